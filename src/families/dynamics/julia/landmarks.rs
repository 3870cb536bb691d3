//! Small discs that are each proved to hold a point of the Julia set, spread over all of it.
//!
//! They are a repelling periodic point and its preimages, at most one in each cell of a grid.

use std::collections::VecDeque;

use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{Disc, SLACK};
use crate::families::dynamics::polynomial::Polynomial;

/// Cells along each side of the grid, which spans the escape radius.
const SIDE: usize = 96;
/// Preimages that are taken for each cell. More than one reach the parts that few backward orbits visit.
const VISITS: u8 = 2;
const NONE: u16 = u16::MAX;

pub(super) struct Landmarks {
    discs: Vec<Disc>,
    /// For each cell, the number of a disc near it.
    nearest: Vec<u16>,
    half_width: f64,
}

impl Landmarks {
    /// With `is_real` the map must be real, and so is each point: a disc centred on the axis holds it alone, and would
    /// hold its conjugate too.
    pub fn find(map: &Polynomial, escape_radius: f64, is_real: bool) -> Self {
        let mut found = Self { discs: Vec::new(), nearest: vec![NONE; SIDE * SIDE], half_width: escape_radius };
        let place = |z: Complex| if is_real { (z.im.abs() < 1e-9).then_some(Complex::new(z.re, 0.0)) } else { Some(z) };
        let mut pending: VecDeque<Disc> = repelling_points(map, escape_radius, place).into();
        let mut visits = vec![0; SIDE * SIDE];
        // Solving for preimages costs the square of the degree.
        let mut solves = 0..(1 << 17) / map.degree().pow(2);
        while let Some(disc) = pending.pop_front() {
            let cell = found.cell(disc.centre);
            if visits[cell] == 0 {
                found.nearest[cell] = found.discs.len() as u16;
                found.discs.push(disc);
            }
            if visits[cell] < VISITS {
                visits[cell] += 1;
                if solves.next().is_some() {
                    let roots = map.preimages(disc.centre).into_iter().filter_map(place);
                    pending.extend(roots.filter_map(|root| map.preimage_near(root, disc)));
                }
            }
        }
        found.spread();
        found
    }

    /// Whether `disc` is proved to hold a point of the Julia set.
    pub fn has_one_in(&self, disc: Disc) -> bool {
        self.discs.get(usize::from(self.nearest[self.cell(disc.centre)])).is_some_and(|&landmark| disc.holds(landmark))
    }

    fn cell(&self, z: Complex) -> usize {
        let density = SIDE as f64 / (2.0 * self.half_width);
        let index = |part: f64| (((part + self.half_width) * density) as usize).min(SIDE - 1);
        index(z.im) * SIDE + index(z.re)
    }

    /// Gives each cell the nearest of its neighbours' discs, in a sweep each way.
    fn spread(&mut self) {
        let cells = SIDE * SIDE;
        let middle = |index: usize| ((2 * index + 1) as f64 / SIDE as f64 - 1.0) * self.half_width;
        for (cell, direction) in (0..cells).map(|cell| (cell, -1)).chain((0..cells).rev().map(|cell| (cell, 1))) {
            let here = Complex::new(middle(cell % SIDE), middle(cell / SIDE));
            let neighbours = [0, 1, SIDE - 1, SIDE, SIDE + 1].into_iter();
            let numbers =
                neighbours.filter_map(|step| self.nearest.get(cell.checked_add_signed(direction * step as isize)?));
            let distances = numbers
                .filter_map(|&number| Some(((self.discs.get(usize::from(number))?.centre - here).norm(), number)));
            self.nearest[cell] = distances.min_by(|left, right| left.0.total_cmp(&right.0)).map_or(NONE, |best| best.1);
        }
    }
}

/// Discs around repelling points of the least period that has some.
fn repelling_points(map: &Polynomial, escape_radius: f64, place: impl Fn(Complex) -> Option<Complex>) -> Vec<Disc> {
    let fixed = map.fixed_points().into_iter().filter_map(&place);
    let found: Vec<Disc> = fixed.filter_map(|point| repelling(map, point, 1)).collect();
    if !found.is_empty() {
        return found;
    }
    let starts = (0..8).map(|index| Complex::polar(escape_radius, 0.3 + 0.8 * f64::from(index)));
    let attempts = (2..=4).flat_map(|period| starts.clone().map(move |start| (start, period)));
    let prove = |(start, period)| repelling(map, place(map.periodic_point(start, period)?.0)?, period);
    attempts.filter_map(prove).take(1).collect()
}

/// A small disc that `period` steps map over a larger one. The inverse contracts it, so it holds a repelling point.
fn repelling(map: &Polynomial, centre: Complex, period: usize) -> Option<Disc> {
    let radii = std::iter::successors(Some(SLACK * (1.0 + centre.taxicab())), |radius| Some(2.0 * radius));
    let mut discs = radii.take_while(|&radius| radius < 1.0 + centre.taxicab()).map(|radius| Disc { centre, radius });
    discs.find(|&disc| (0..period).fold(disc, |image, _| map.inner(image)).holds(disc))
}
