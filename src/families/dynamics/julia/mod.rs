//! The Julia set J and the filled Julia set K of a polynomial, as proved sets.
//!
//! `approach` takes the disc around a cell to the polynomial's own coordinate, and `orbit` iterates it. If it passes
//! the escape radius, the cell is outside K. If it falls into a `trap` around an attracting cycle, into the `basin` of
//! a slow one, or into the `petals` of a `parabolic` one, the cell is in the interior of K. Otherwise a disc within the
//! cell is iterated from inside, and the cell meets J if that image comes to hold one of the `landmarks`, or both a
//! trapped and an escaping point.

mod approach;
mod basin;
mod dimension;
mod landmarks;
mod orbit;
mod parabolic;
mod petals;
mod system;
mod trap;

use std::sync::Arc;

use self::approach::Approach;
use self::orbit::{Fate, Side};
pub(super) use self::system::JuliaSystem;
use super::complex::Complex;
use super::disc::Disc;
use super::effort::{Patch, Stalled, classify_together, steps_for};
use super::{Error, Formula, zoom};
use crate::base::budget::Cancel;
use crate::graph::complex as nodes;
use crate::graph::dag::{Block, Cell, Dimension, DimensionQuery, Escaping, Node, Set, Verdict};
use crate::math::lanes::LANES;
use crate::math::num::{Interval, Rational};

#[derive(Clone)]
pub(crate) struct Julia {
    pub(super) system: Arc<JuliaSystem>,
    pub(super) is_filled: bool,
    approach: Arc<Approach>,
    /// Whether the orbits of the region in hand outlast their steps.
    is_stalled: bool,
}

impl Julia {
    pub fn new(formula: Formula, is_filled: bool, cancel: &Cancel) -> Result<Self, Error> {
        let system = Arc::new(JuliaSystem::new(formula, cancel)?);
        Ok(Self { approach: Arc::new(Approach::direct(&system)), system, is_filled, is_stalled: false })
    }

    /// Follows discs of the set's own coordinates, and leaves each inner one where its fate was found.
    fn follow(&self, discs: &mut [Disc], side: Side) -> Vec<Fate> {
        self.approach.carry(discs, side);
        let smallest = discs.iter().map(|disc| disc.radius).filter(|&radius| radius > 0.0).fold(1.0, f64::min);
        orbit::follow(&self.system, discs, side, steps_for(smallest))
    }

    fn classify_all(&self, patches: &[Patch], verdicts: &mut [Verdict<bool>]) {
        if self.is_stalled {
            return;
        }
        let (mut numbers, mut discs) = (Vec::with_capacity(patches.len()), Vec::with_capacity(patches.len()));
        let Complex { re: xs, im: ys } = self.approach.extent;
        for (number, Patch { outer: [x, y], .. }) in patches.iter().enumerate() {
            // A cell that is cut keeps an escaping point from the edge of the extent, so it is never found trapped.
            let (x, y) = (x.intersect(xs), y.intersect(ys));
            if x.is_empty() || y.is_empty() {
                verdicts[number] = Verdict::OUTSIDE;
            } else if let Some(disc) = Disc::around(x, y).filter(|&disc| self.approach.admits(disc)) {
                numbers.push(number);
                discs.push(disc);
            }
        }
        let mut fates = self.follow(&mut discs, Side::Outer).into_iter();
        numbers.retain(|&number| {
            let fate = fates.next();
            verdicts[number] = match fate {
                Some(Fate::Trapped) if self.is_filled => Verdict::INSIDE,
                Some(Fate::Trapped | Fate::Escaped) => Verdict::OUTSIDE,
                _ => Verdict::UNKNOWN,
            };
            fate == Some(Fate::Spread) && patches[number].inner.is_some()
        });
        if !numbers.is_empty() {
            self.find_witnesses(patches, &numbers, verdicts);
        }
    }

    fn find_witnesses(&self, patches: &[Patch], numbers: &[usize], verdicts: &mut [Verdict<bool>]) {
        let (mut purposes, mut discs) = (Vec::with_capacity(numbers.len()), Vec::with_capacity(numbers.len()));
        for &number in numbers {
            let Some([x, y]) = patches[number].inner else { continue };
            // Sets on the real axis lie along the edges of cells in a symmetric view, where no inner disc reaches.
            let on_axis = Disc::along_real_axis(x, y).filter(|_| self.approach.is_real);
            for (disc, is_real) in [(Disc::within(x, y), false), (on_axis, true)] {
                if let Some(disc) = disc.filter(|&disc| self.approach.admits(disc)) {
                    purposes.push((number, is_real));
                    discs.push(disc);
                }
            }
        }
        self.follow(&mut discs, Side::Inner);
        for ((number, is_real), disc) in purposes.into_iter().zip(discs) {
            let found = orbit::search(&self.system, disc, is_real);
            let verdict = &mut verdicts[number];
            verdict.some_in |= found.boundary || self.is_filled && found.trapped;
            // J has no interior, and escaping points come arbitrarily close to each of its points.
            verdict.some_out |= found.escaping || !is_real && (found.boundary || !self.is_filled);
        }
    }

    /// Whether the orbits of points all around the edge of a region outlast their steps. It proves nothing.
    fn stalls(&self, [x, y]: [Interval; 2]) -> bool {
        let Some(whole) = Disc::around(x, y).filter(|&disc| self.approach.admits(disc)) else { return false };
        let mut carried = [whole];
        self.approach.carry(&mut carried, Side::Outer);
        let steps = steps_for(carried[0].radius / 64.0);
        (0..4).all(|round| {
            let mut samples: [Disc; LANES] = std::array::from_fn(|lane| {
                let along = (4 * (lane % 2) + round) as f64 / 8.0;
                let (u, v) = [(along, 0.0), (1.0, along), (1.0 - along, 1.0), (0.0, 1.0 - along)][lane / 2];
                Disc::point(Complex::new(x.lo() + u * x.width(), y.lo() + v * y.width()))
            });
            self.approach.carry(&mut samples, Side::Outer);
            orbit::follow(&self.system, &mut samples, Side::Outer, steps).iter().all(|&fate| fate == Fate::Stalled)
        })
    }
}

impl Set for Julia {
    fn gives_up(&self) -> bool {
        true
    }

    fn describe(&self) -> String {
        format!("{}julia set of {}", if self.is_filled { "filled " } else { "" }, self.system.formula.text)
    }

    fn extent(&self) -> Vec<Interval> {
        vec![self.approach.extent.re, self.approach.extent.im]
    }

    fn escaping(&self, point: &[Node]) -> Option<Escaping> {
        let Formula { coefficients, scale, shift, .. } = &self.system.formula;
        let number = |number: &Complex<Node>| nodes::Complex { re: number.re.clone(), im: number.im.clone() };
        let start = number(scale).multiply(&nodes::Complex::of_parts(point)).add(&number(shift));
        // The square of the state that passes must still be a float.
        let degree = coefficients.len() - 1;
        let bits = zoom::BAILOUT_BITS.min(240 / degree as i64)
            + (self.system.escape_radius.max(2.0) / 2.0).log2().ceil() as i64;
        let orbit = Escaping::orbit(&start, bits, |z| z.polynomial(&Vec::from_iter(coefficients.iter().map(number))));
        let growth = Some((degree, number(&coefficients[degree]).abs()));
        Some(Escaping { orbit, growth, is_connected: false, is_filled: self.is_filled })
            .filter(|_| !self.approach.is_magnified)
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let mut verdict = [Verdict::UNKNOWN];
        self.classify_all(&[Patch::of_cell(cell)], &mut verdict);
        verdict[0]
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        classify_together(block, |patches, verdicts| self.classify_all(patches, verdicts))
    }

    fn contains(&self, point: &[Rational]) -> Option<bool> {
        if self.approach.is_magnified {
            return None;
        }
        let z = Complex::new(point[0].clone(), point[1].clone());
        let mut disc = [Disc::around(z.re.enclose(), z.im.enclose())?];
        if !(self.approach.extent.re.contains(disc[0].centre.re) && self.approach.extent.im.contains(disc[0].centre.im))
        {
            return None;
        }
        let fate = self.follow(&mut disc, Side::Outer)[0];
        if matches!(fate, Fate::Escaped | Fate::Trapped) {
            return Some(fate == Fate::Trapped && self.is_filled);
        }
        match self.system.formula.exact_cycle(&z) {
            Some(_) if self.is_filled => Some(true),
            Some(cycle) => cycle.is_in_julia_set(),
            None if fate == Fate::Spread => zoom::magnified_at(self, point),
            None => None,
        }
    }

    fn dimension(&self, query: &DimensionQuery<'_>) -> Option<Dimension> {
        Some(self.dimension_of(query))
    }

    fn content(&self, cancel: &Cancel) -> Option<Node> {
        self.is_null(cancel).then(|| Node::integer(0))
    }

    fn boundary(&self) -> Option<Arc<dyn Set>> {
        Some(Arc::new(Self { is_filled: false, ..self.clone() }))
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        if !self.system.attractors().may_stall {
            return None;
        }
        // The samples are as far apart as the next cells, so one stall speaks for those alone.
        match (self.is_stalled, self.stalls([region[0], region[1]])) {
            (false, false) => None,
            (true, true) => Some(Arc::new(Stalled)),
            (_, is_stalled) => Some(Arc::new(Self { is_stalled, ..self.clone() })),
        }
    }

    fn magnify(&self, centre: &[Rational], radius: &Rational) -> Option<Arc<dyn Set>> {
        if self.approach.is_magnified || !zoom::is_within_reach(radius) {
            return None;
        }
        let approach = Approach::magnified(&self.system, Complex::new(&centre[0], &centre[1]), radius)?;
        Some(Arc::new(Self { approach: Arc::new(approach), is_stalled: false, ..self.clone() }))
    }
}
