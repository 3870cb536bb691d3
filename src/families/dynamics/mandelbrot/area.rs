//! The area of the set. Nearly all the doubt lies outside it, among filaments, where one point proves a whole disc.
//!
//! The outside is the conformal image of |w| > 1, with the potential G = ln |w|. Koebe's theorem on the half plane that
//! touches the unit circle puts the set at least (1 − e⁻ᴳ)/(2|∇G|) from a point, which is at least G/(2|∇G|(1 + G)).
//! Only the cells whose centre does not escape are given to the tests for the inside.

use super::orbit;
use super::parameters::Parameters;
use super::{Complex, Disc, closed_forms};
use crate::base::budget::Cancel;
use crate::graph::dag::{Plots, set_bits};
use crate::math::lanes::{self, Kernel, LANES, Lanes};
use crate::math::num::Interval;

/// The plots cover the upper half of the set's extent. Pass 0 halves them this often.
const COLUMNS: usize = 48;
const ROWS: usize = 24;
const PLOT_SIDE: f64 = 1.0 / 16.0;
const FIRST_HALVINGS: u32 = 4;
/// Cells that are followed together.
const BATCH: usize = 1024;
/// The square of the modulus at which an orbit has escaped.
const ESCAPE: f64 = 1024.0;
/// The steps of an orbit in the smallest cells, in the next, and in all others; and those of a test for the inside.
const ESCAPE_STEPS: [usize; 3] = [100, 300, 600];
const TRAP_STEPS: usize = 2000;
/// A cell is split at once where the square of its orbit's spread passes this.
const STEEPEST: f64 = 1e3;

pub(super) const PLOTS: Plots = Plots { count: COLUMNS * ROWS, measure };

#[derive(Default)]
struct Tally {
    /// Areas that are proved inside, and that are not proved outside.
    inside: f64,
    possible: f64,
    steps: u64,
}

fn measure(plot: usize, pass: u32, cancel: &Cancel) -> Option<(Interval, u64)> {
    let centre = Complex::new((plot % COLUMNS) as f64 + 0.5, (plot / COLUMNS) as f64 + 0.5).scaled(PLOT_SIDE)
        - Complex::new(2.0, 0.0);
    let mut tally = Tally::default();
    // Beyond 36 halvings the centres would not be exact.
    tally.add(&[centre], PLOT_SIDE / 2.0, (FIRST_HALVINGS + pass).min(36), cancel)?;
    // A sum of n terms of one sign is right to n roundings, and each term took a step. A step of a tape takes 64 cells.
    let rounding =
        Interval::ONE + Interval::new(-f64::EPSILON, f64::EPSILON) * Interval::point(tally.steps as f64 + 8.0);
    Some((Interval::new(2.0 * tally.inside, 2.0 * (tally.inside + tally.possible)) * rounding, tally.steps / 16))
}

impl Tally {
    /// Measures squares with these centres, which reach `half` each way.
    fn add(&mut self, centres: &[Complex], half: f64, halvings: u32, cancel: &Cancel) -> Option<()> {
        (!cancel.should_stop()).then_some(())?;
        // The float is a little above √2.
        let (area, radius) = (4.0 * half * half, std::f64::consts::SQRT_2 * half);
        let steps = ESCAPE_STEPS[halvings.min(2) as usize];
        let (distances, spent) = lanes::dispatch(Distances { centres, steps, steepest: STEEPEST / (radius * radius) });
        self.steps += spent;
        let (mut open, mut lasting) = (Vec::new(), Vec::new());
        for (&centre, distance) in centres.iter().zip(distances) {
            match distance {
                Some(distance) if distance > radius => {}
                Some(distance) if halvings == 0 => self.possible += area * (1.0 - covered_share(distance / half)),
                Some(_) => open.push(centre),
                None if halvings == 0 => self.possible += area,
                None => lasting.push(centre),
            }
        }
        let sides = |centre: &Complex| [centre.re, centre.im].map(|at| Interval::new(at - half, at + half));
        let count = lasting.len();
        lasting.retain(|centre| !closed_forms::classify(sides(centre), None).all_in);
        let discs: Vec<_> =
            lasting.iter().map(|&centre| Parameters { disc: Disc { centre, radius }, inner_radius: 0.0 }).collect();
        self.inside += area * (count - lasting.len()) as f64;
        for (centre, outcome) in lasting.into_iter().zip(orbit::follow(&discs, None, TRAP_STEPS)) {
            self.steps += 4 * outcome.cost as u64;
            match outcome.verdict {
                verdict if verdict.all_in => self.inside += area,
                verdict if verdict.all_out => {}
                _ if halvings == 1 => self.possible += area,
                _ => open.push(centre),
            }
        }
        open.chunks(BATCH / 4).try_for_each(|parents| {
            let corners =
                [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]].map(|[re, im]| Complex::new(re, im).scaled(half));
            let children: Vec<Complex> =
                parents.iter().flat_map(|&parent| corners.map(|corner| parent + corner)).collect();
            self.add(&children, half / 2.0, halvings - 1, cancel)
        })
    }
}

/// At most the share of the square [−1, 1]² within `radius` of its centre. Past 1 that is concave, up to √2.
fn covered_share(radius: f64) -> f64 {
    0.785 * radius.min(1.0) * radius.min(1.0) + 0.518 * (radius - 1.0).max(0.0)
}

/// For each centre, a lower bound of its distance from the set, or nothing if its orbit lasts. Then the steps taken.
struct Distances<'a> {
    centres: &'a [Complex],
    steps: usize,
    /// An orbit is given up where the square of its slope passes this.
    steepest: f64,
}

impl Kernel for Distances<'_> {
    type Output = (Vec<Option<f64>>, u64);

    /// With z′ = z² + c and d′ = 2zd + 1, the errors obey e′ ≤ 2|z|e + e² + 2ε(|z|² + 3) and
    /// f′ ≤ 2|z|f + 2e(|d| + f) + 2ε(2|z||d| + 1). Their squares need no root, as (a + b)² ≤ (1 + 1/256)a² + 257b².
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        const NOISE: f64 = 520.0 * 8.0 * f64::EPSILON * f64::EPSILON;
        let mut distances = vec![None; self.centres.len()];
        // For each lane: c, z, d, e², f² and the count of steps.
        let (mut state, mut owners) = ([[0.0; LANES]; 9], [0; LANES]);
        let (mut free, mut busy, mut next, mut spent) = (u8::MAX, 0u8, 0, 0);
        loop {
            for lane in set_bits(free.into()) {
                state.iter_mut().for_each(|row| row[lane] = 0.0);
                if let Some(centre) = self.centres.get(next) {
                    (state[0][lane], state[1][lane], owners[lane]) = (centre.re, centre.im, next);
                    (busy, next) = (busy | 1 << lane, next + 1);
                }
            }
            if busy == 0 {
                return (distances, spent);
            }
            // A closure would not be compiled for the lanes' instructions.
            let (a, b, mut count) = (L::load(&state[0]), L::load(&state[1]), L::load(&state[8]));
            let (mut x, mut y, mut u) = (L::load(&state[2]), L::load(&state[3]), L::load(&state[4]));
            let (mut v, mut e, mut f) = (L::load(&state[5]), L::load(&state[6]), L::load(&state[7]));
            free = 0;
            while free == 0 {
                for _ in 0..4 {
                    let (size, slope, [p, q]) = (x.mul_add(x, y * y), u.mul_add(u, v * v), [x + x, y + y]);
                    let rounding = (size * slope).mul_add(L::splat(4.0 * NOISE), L::splat(NOISE));
                    f = (size * L::splat(4.02)).mul_add(f, (e * L::splat(520.0 * 8.0)).mul_add(slope + f, rounding));
                    let rounding = (size * size).mul_add(L::splat(NOISE), L::splat(9.0 * NOISE));
                    e = e.mul_add(L::splat(520.0), size * L::splat(4.02)).mul_add(e, rounding);
                    (u, v) = (p.mul_add(u, L::splat(1.0) - q * v), p.mul_add(v, q * u));
                    (x, y) = (x.mul_add(x, a - y * y), p.mul_add(y, b));
                }
                (count, spent) = (count + L::splat(4.0), spent + 4 * LANES as u64);
                let size = x.mul_add(x, y * y);
                let is_hopeful = u.mul_add(u, v * v).lt(L::splat(self.steepest)) | L::splat(4.0).lt(size);
                free = busy & !L::bits(size.lt(L::splat(ESCAPE)) & is_hopeful & count.lt(L::splat(self.steps as f64)));
            }
            (state[2], state[3], state[4], state[5]) = (x.store(), y.store(), u.store(), v.store());
            (state[6], state[7], state[8]) = (e.store(), f.store(), count.store());
            for lane in set_bits(free.into()) {
                let square =
                    |row: usize| state[row][lane] * state[row][lane] + state[row + 1][lane] * state[row + 1][lane];
                let (size, errors, count) = (square(2), [state[6][lane], state[7][lane]], state[8][lane]);
                distances[owners[lane]] =
                    (size >= ESCAPE || count < self.steps as f64).then(|| distance(size, square(4), errors, count));
            }
            busy &= !free;
        }
    }
}

/// From the squares of |z| and |d| and of their errors, after `count` steps.
///
/// Once |z| > 31, with |c| ≤ 2.5, the further steps change ln |z|/2ⁿ by under 0.002/2ⁿ, and |d/z|/2ⁿ to at most
/// 1.003 · (|d/z| + 0.001)/2ⁿ. The limits are half of G and of |∇G|.
#[inline(always)]
fn distance(size: f64, slope: f64, [error, slope_error]: [f64; 2], count: f64) -> f64 {
    if !((ESCAPE..1e200).contains(&size) && error <= 1e-6 * size && slope_error <= 1e-6 * slope) {
        return 0.0;
    }
    // The bits of a float, read as a number, are at most 0.09 below its binary logarithm.
    let logarithm = 0.3465 * (size.to_bits() as f64 / (1u64 << 52) as f64 - 1023.0);
    let potential = 2.1 * logarithm / f64::from(1u32 << (count as u32).min(24));
    0.99 * (logarithm - 0.004) / (2.0 * ((slope / size).sqrt() + 0.001) * (1.0 + potential))
}
