//! A polygon around each plane attractor, by its support function.
//!
//! A turned box overshoots its attractor by a fixed share, and where pieces overlap heavily that share holds very many
//! of them. The support function h(n) = max n·u satisfies h(n) = max over children of n·t + h(Tᵀn), and is convex, so a
//! table of upper bounds can be interpolated and improved by iterating that.

use super::branches::Branches;
use crate::families::ifs::tree::lanes;
use crate::math::num::Powers;

/// The directions are the points that cut each side of the square [−1, 1]² into this many steps.
const STEPS: usize = 32;
/// Evaluations of one child in one direction, for all sweeps together.
const WORK: usize = 8_000_000;
const FEWEST_SWEEPS: usize = 8;

/// One hull for each branch, or none if the system is too large or not plane.
pub(super) struct Hulls(Vec<Hull>);

/// Upper bounds of the support function, by side and step.
#[derive(Clone)]
pub(super) struct Hull([[f64; STEPS + 1]; 4]);

impl Hulls {
    pub fn new(branches: &Branches) -> Self {
        let sweeps = WORK / (branches.heads.len() * 4 * STEPS * 8);
        if branches.width != 2 || sweeps < FEWEST_SWEEPS {
            return Self(Vec::new());
        }
        let square = Hull([std::array::from_fn(|step| 1.0 + direction(0, step)[1].abs()); 4]);
        let mut hulls = vec![square; branches.heads.len()];
        for _ in 0..sweeps {
            let mut gain: f64 = 0.0;
            for (branch, head) in branches.heads.iter().enumerate().rev() {
                let table = branches.table(branch as u32, 2);
                for (side, step) in (0..4).flat_map(|side| (0..=STEPS).map(move |step| (side, step))) {
                    let [x, y] = direction(side, step);
                    let reach = |lane: usize| {
                        let along = |j: usize| x * table.column(j)[0][lane] + y * table.column(j)[1][lane];
                        along(2) + hulls[head.targets[lane] as usize].support([along(0), along(1)])
                    };
                    // The table's errors have room for the rounding of these products and sums.
                    let reach = lanes(head.present).map(reach).fold(-2.0, f64::max);
                    let bound = reach + (table.errors()[0] + table.errors()[1] + 8.0 * f64::EPSILON);
                    let stored = &mut hulls[branch].0[side][step];
                    gain = gain.max(*stored - bound);
                    *stored = stored.min(bound);
                }
            }
            if gain < 1e-5 {
                break;
            }
        }
        Self(hulls)
    }

    pub fn get(&self, branch: u32) -> Option<&Hull> {
        self.0.get(branch as usize)
    }
}

impl Hull {
    /// An upper bound of `[x, y]` · u over the attractor.
    #[inline]
    pub fn support(&self, [x, y]: [f64; 2]) -> f64 {
        let (side, length, across) = if x.abs() >= y.abs() {
            (usize::from(x < 0.0), x.abs(), y)
        } else {
            (2 + usize::from(y < 0.0), y.abs(), x)
        };
        if length == 0.0 {
            return 0.0;
        }
        let position = (across / length + 1.0) * (STEPS / 2) as f64;
        let step = (position as usize).min(STEPS - 1);
        let (before, after) = (self.0[side][step], self.0[side][step + 1]);
        length * (before + (after - before) * (position - step as f64) + 16.0 * f64::EPSILON)
    }

    /// A direction of the table in which `gap`, given the direction and its support, is nearly greatest.
    #[inline]
    pub fn best_direction(&self, gap: impl Fn([f64; 2], f64) -> f64) -> [f64; 2] {
        let score = |side: usize, step: usize| {
            // Near enough to the reciprocal of the direction's length.
            let scale = 1.0 - 0.3 * direction(0, step)[1].to_power(2);
            scale * gap(direction(side, step), self.0[side][step])
        };
        let mut best = (f64::NEG_INFINITY, 0, 4);
        let consider = |best: &mut (f64, usize, usize), side, step| {
            let score = score(side, step);
            if score > best.0 {
                *best = (score, side, step);
            }
        };
        (0..4).for_each(|side| (4..STEPS).step_by(8).for_each(|step| consider(&mut best, side, step)));
        for stride in [4, 2, 1] {
            let (_, side, step) = best;
            consider(&mut best, side, step.saturating_sub(stride));
            consider(&mut best, side, (step + stride).min(STEPS));
        }
        direction(best.1, best.2)
    }
}

#[inline(always)]
fn direction(side: usize, step: usize) -> [f64; 2] {
    let across = step as f64 / (STEPS / 2) as f64 - 1.0;
    [[1.0, across], [-1.0, across], [across, 1.0], [across, -1.0]][side]
}
