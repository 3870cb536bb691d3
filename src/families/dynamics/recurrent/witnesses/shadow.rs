//! Proving that a true cycle runs beside a loop of points, in time that is linear in its length.
//!
//! Each point c gets an orthogonal frame that the slopes carry along the loop, so that its first axes expand and its last
//! ones contract. In those frames a step is u′ = G(u) ∈ δ + M·u. A cycle is a fixed point of the map T that sets the
//! contracting part of each u′ to that of G(u), and adds N·(u′ − G(u)) to the expanding part of each u, where N is near the
//! inverse of the expanding block of M. Both ways errors shrink. Sweeping T's linear part is Newton's method. Sweeping its
//! absolute values finds boxes that T takes into themselves, and then Brouwer's theorem gives the cycle.

use std::array::from_fn;

use super::super::stepper::{Linearised, Region, Stepper};
use crate::base::budget::Budget;
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

type Vector = [f64; 3];
/// By rows.
type Square<Entry> = [[Entry; 3]; 3];

/// A shorter loop is repeated, so that a frame which does not close up is met seldom.
const SHORTEST: usize = 48;
const NEWTON_STEPS: usize = 8;
const SWEEPS: usize = 3;
/// The transpose of a frame is this near its inverse, once their product is a tenth as near the identity.
const SKEW: f64 = 1e-13;
/// Covers the rounding of the few sums and products of positive numbers in one row of T.
const ROUNDING: f64 = 1.0 + 1e-14;

/// A point of the loop, the map that leaves it, and what that does within reach of it.
#[derive(Clone)]
pub(super) struct Station {
    map: usize,
    pub step: Linearised,
}

impl Station {
    pub fn new(steppers: &mut [Stepper], map: usize, at: Vector, reach: f64, budget: &mut Budget) -> Option<Self> {
        let stepper = &mut steppers[map];
        let step = (!budget.is_exhausted()).then(|| stepper.over(&stepper.around(at, reach)).ok())??;
        (budget.spend(4 + stepper.spent()) && step.is_smooth).then_some(Self { map, step })
    }
}

/// The rows of T for one step: each is `offset` + `own`·u + `next`·u′.
struct Rows<Entry> {
    offset: [Entry; 3],
    own: Square<Entry>,
    next: Square<Entry>,
}

struct Loop {
    stations: Vec<Station>,
    dimension: usize,
    /// The axes at each station, one in each row.
    frames: Vec<Square<f64>>,
    /// How many of those expand.
    expanding: usize,
}

/// Boxes that hold the points of one cycle of the maps, in order.
pub(super) fn shadow(
    steppers: &mut [Stepper],
    stations: Vec<Station>,
    reach: f64,
    budget: &mut Budget,
) -> Option<Vec<Region>> {
    let period = stations.len();
    let stations = stations.iter().cycle().take(SHORTEST.next_multiple_of(period)).cloned().collect();
    let mut chain = Loop { stations, dimension: steppers[0].dimension, frames: Vec::new(), expanding: 0 };
    for _ in 0..NEWTON_STEPS {
        chain.carry_frames();
        let rows: Vec<Rows<f64>> =
            (0..chain.stations.len()).map(|k| chain.rows(k, Interval::mid, |at| at)).collect::<Option<_>>()?;
        let mut is_moved = false;
        for (k, offset) in chain.sweep(&rows).into_iter().enumerate() {
            let Station { map, step } = &chain.stations[k];
            // A point that is off by less has only that much more of a radius.
            if !offset.iter().all(|along| along.abs() < 1e-3 * reach) {
                let moved = from_fn(|axis| {
                    step.centre[axis] + (0..3).map(|own| chain.frames[k][own][axis] * offset[own]).sum::<f64>()
                });
                moved.iter().all(|at| at.is_finite()).then_some(())?;
                (chain.stations[k], is_moved) = (Station::new(steppers, *map, moved, reach, budget)?, true);
            }
        }
        if !is_moved {
            return chain.prove(reach);
        }
    }
    None
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Loop {
    /// Gram and Schmidt's process, twice around the loop, from axes in no special direction.
    fn carry_frames(&mut self) {
        const START: Square<f64> = [[0.8, 0.5, 0.3], [-0.4, 0.9, 0.2], [-0.1, -0.3, 0.7]];
        let (count, dimension) = (self.stations.len(), self.dimension);
        let start = START.map(|axis| from_fn(|own| if own < dimension { axis[own] } else { 0.0 }));
        let orthogonal = |mut axes: Square<f64>| {
            let mut lengths = [1.0; 3];
            for own in 0..dimension {
                for attempt in 0..3 {
                    for earlier in 0..own {
                        let along = dot(&axes[own], &axes[earlier]);
                        axes[own] = from_fn(|axis| axes[own][axis] - along * axes[earlier][axis]);
                    }
                    let length = dot(&axes[own], &axes[own]).sqrt();
                    lengths[own] *= length;
                    // A singular map leaves an axis without a direction, and then any will do.
                    axes[own] = if length > 1e-12 { axes[own].map(|at| at / length) } else { start[own] };
                    if attempt > 0 && (0.5..2.0).contains(&length) || own == 0 && length > 1e-12 {
                        break;
                    }
                }
            }
            axes[dimension..].fill([0.0; 3]);
            (axes, lengths)
        };
        let (mut frame, mut growth) = (orthogonal(start).0, [0.0; 3]);
        self.frames.clear();
        for k in count - SHORTEST..2 * count {
            let slopes = self.stations[k % count].step.slopes.map(|row| row.map(Interval::mid));
            let (next, lengths) = orthogonal(frame.map(|axis| slopes.map(|row| dot(&row, &axis))));
            if k >= count {
                self.frames.push(frame);
                (0..dimension).for_each(|own| {
                    growth[own] += f64::from((lengths[own] as f32).max(1e-30).to_bits() as i32 - (127 << 23))
                });
            }
            frame = next;
        }
        self.expanding = growth[..dimension].iter().take_while(|growth| **growth > 0.0).count();
    }

    /// The rows of T for step k, in floats or in intervals. `exact` makes an entry of a float.
    fn rows<Entry>(
        &self,
        k: usize,
        entry: impl Fn(Interval) -> Entry,
        exact: impl Fn(f64) -> Entry,
    ) -> Option<Rows<Entry>>
    where
        Entry: Copy + std::iter::Sum + std::ops::Mul<Output = Entry> + std::ops::Sub<Output = Entry> + Into<Estimate>,
    {
        let (after, axes, expanding) = ((k + 1) % self.stations.len(), 0..self.dimension, self.expanding);
        let (step, zero) = (&self.stations[k].step, exact(0.0));
        let square = |of: &dyn Fn(usize, usize) -> Entry| -> Square<Entry> {
            from_fn(|i| from_fn(|j| if i.max(j) < self.dimension { of(i, j) } else { zero }))
        };
        let into_frame =
            square(&|i, j| entry(Interval::new(self.frames[after][i][j] - SKEW, self.frames[after][i][j] + SKEW)));
        let carried =
            square(&|i, j| axes.clone().map(|axis| entry(step.slopes[i][axis]) * exact(self.frames[k][j][axis])).sum());
        let slopes = square(&|i, j| axes.clone().map(|axis| into_frame[i][axis] * carried[axis][j]).sum());
        let gap: [Entry; 3] = from_fn(|axis| entry(step.value[axis]) - exact(self.stations[after].step.centre[axis]));
        let defect: [Entry; 3] = from_fn(|i| axes.clone().map(|axis| into_frame[i][axis] * gap[axis]).sum());
        let estimate = |i: usize, j: usize| slopes[i][j].into().0;
        let mut inverse = [[0.0; 3]; 3];
        if expanding == 1 {
            inverse[0][0] = Some(1.0 / estimate(0, 0)).filter(|inverse| inverse.is_normal())?;
        } else if expanding > 1 {
            let block = Matrix::from_fn(expanding, expanding, estimate).inverse()?;
            (0..expanding).for_each(|i| inverse[i][..expanding].copy_from_slice(block.row(i)));
        }
        let undone =
            |i: usize, of: &dyn Fn(usize) -> Entry| (0..expanding).map(|own| exact(inverse[i][own]) * of(own)).sum();
        Some(Rows {
            offset: from_fn(|i| if i < expanding { zero - undone(i, &|own| defect[own]) } else { defect[i] }),
            own: square(&|i, j| {
                if i < expanding { exact(f64::from(i == j)) - undone(i, &|own| slopes[own][j]) } else { slopes[i][j] }
            }),
            next: square(&|i, j| exact(inverse[i][j])),
        })
    }

    /// About the fixed point of the rows: the expanding parts backwards, and the contracting parts forwards.
    fn sweep(&self, rows: &[Rows<f64>]) -> Vec<Vector> {
        let count = rows.len();
        let mut offsets = vec![[0.0; 3]; count];
        for _ in 0..SWEEPS {
            for (k, i) in (0..count).rev().flat_map(|k| (0..self.expanding).map(move |i| (k, i))) {
                offsets[k][i] = rows[k].apply(i, &offsets[k], &offsets[(k + 1) % count]);
            }
            for (k, i) in (0..count).flat_map(|k| (self.expanding..self.dimension).map(move |i| (k, i))) {
                offsets[(k + 1) % count][i] = rows[k].apply(i, &offsets[k], &[0.0; 3]);
            }
        }
        offsets
    }

    /// The rows of I − N·M shrink the radii, so N·M is invertible, and so is N. Then a fixed point of T is a cycle.
    fn prove(&self, reach: f64) -> Option<Vec<Region>> {
        let count = self.stations.len();
        let is_orthogonal = |frame: &Square<f64>| {
            (0..self.dimension)
                .all(|i| (0..=i).all(|j| (dot(&frame[i], &frame[j]) - f64::from(i == j)).abs() < SKEW / 10.0))
        };
        self.frames.iter().all(is_orthogonal).then_some(())?;
        let size = |own: Interval| if own.is_bounded() { own.mag() } else { f64::INFINITY };
        let sizes = |rows: Rows<Interval>| Rows {
            offset: rows.offset.map(size),
            own: rows.own.map(|row| row.map(size)),
            next: rows.next.map(|row| row.map(size)),
        };
        let rows: Vec<Rows<f64>> =
            (0..count).map(|k| self.rows(k, |own| own, Interval::point).map(sizes)).collect::<Option<_>>()?;
        // Offsets with room to spare leave that room for what a few sweeps miss.
        let roomy = |rows: &Rows<f64>| Rows { offset: rows.offset.map(|own| 2.0 * own + 1e-5 * reach), ..*rows };
        let radii = self.sweep(&rows.iter().map(roomy).collect::<Vec<_>>());
        let enclose = |k: usize| {
            let (own, next) = (&radii[k], &radii[(k + 1) % count]);
            let is_kept =
                |i: usize| rows[k].apply(i, own, next) * ROUNDING < if i < self.expanding { own[i] } else { next[i] };
            // No entry of a frame is above 1, but for its skew.
            let radius = own.iter().sum::<f64>() * 1.01;
            let side = |at: f64| Interval::point(at) + Interval::new(-radius, radius);
            ((0..self.dimension).all(is_kept) && radius < 0.9 * reach).then(|| self.stations[k].step.centre.map(side))
        };
        (0..count).map(enclose).collect()
    }
}

impl Rows<f64> {
    fn apply(&self, i: usize, own: &Vector, next: &Vector) -> f64 {
        self.offset[i] + dot(&self.own[i], own) + dot(&self.next[i], next)
    }
}

/// A float near a number of either kind.
struct Estimate(f64);

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self(value)
    }
}

impl From<Interval> for Estimate {
    fn from(value: Interval) -> Self {
        Self(value.mid())
    }
}
