//! The share of a cell that a shape takes, from the planes between which each of its surfaces lies there.

use super::probe::{Gate, Tangent};
use super::slopes::Sides;
use crate::graph::dag::Relation;
use crate::math::num::Interval;

const ANY_SHARE: Interval = Interval::new(0.0, 1.0);
/// A rise below this share of the steepest counts as an error, since dividing by it would magnify rounding errors.
const FLAT: f64 = 1e-5;

/// Encloses the share of a bounded cell's volume in which the circuit holds.
pub(super) fn share(circuit: &[Gate], cell: &[Interval], tangents: &[Tangent]) -> Interval {
    let mut shares: Vec<Interval> = Vec::with_capacity(circuit.len());
    for &gate in circuit {
        let share = match gate {
            Gate::Test(test) => tangents.iter().find(|t| t.test == test).map_or(ANY_SHARE, |t| share_of_test(t, cell)),
            Gate::Not(a) => Interval::ONE - shares[a],
            // Nothing is known of how the two overlap.
            Gate::Join(true, a, b) => Interval::new(shares[a].max(shares[b]).lo(), (shares[a] + shares[b]).hi()),
            Gate::Join(false, a, b) => {
                Interval::new((shares[a] + shares[b] - Interval::ONE).lo(), shares[a].min(shares[b]).hi())
            }
        };
        shares.push(share.intersect(ANY_SHARE));
    }
    shares[circuit.len() - 1]
}

fn share_of_test(tangent: &Tangent, cell: &[Interval]) -> Interval {
    let rise = |axis: usize| tangent.slopes[axis].mid().abs() * cell[axis].width();
    let steepest = (0..cell.len()).map(rise).fold(0.0, f64::max);
    if !steepest.is_normal() {
        return ANY_SHARE;
    }
    // The number is `base` + Σ rises[i] · uᵢ, where u is uniform in the unit cube.
    let (mut base, mut rises) = (tangent.base, Sides::new());
    for (axis, side) in cell.iter().enumerate() {
        let (slope, centre) = (tangent.slopes[axis], Interval::point(side.mid()));
        let plane = Interval::point(if rise(axis) > FLAT * steepest { slope.mid() } else { 0.0 });
        base += (slope - plane) * (*side - centre);
        if plane != Interval::ZERO {
            let [lo, hi] = [side.lo(), side.hi()].map(Interval::point);
            base += plane * (if plane.lo() > 0.0 { lo } else { hi } - centre);
            rises.push(plane.abs() * (hi - lo) / Interval::point(steepest));
        }
    }
    let level = -base / Interval::point(steepest);
    if !level.is_bounded() {
        return ANY_SHARE;
    }
    let negative = Interval::new(share_below(&rises, level.lo()).lo(), share_below(&rises, level.hi()).hi());
    let zero = Interval::new(0.0, negative.width());
    match tangent.relation {
        Relation::Less | Relation::LessEqual => negative,
        Relation::Equal => zero,
        Relation::NotEqual => Interval::ONE - zero,
    }
}

/// The volume of the unit cube where Σ rises[i] · uᵢ ≤ `level`: a simplex, with those beyond each corner taken off and
/// put back in turn.
fn share_below(rises: &[Interval], level: f64) -> Interval {
    if level >= rises.iter().copied().sum::<Interval>().hi() {
        return Interval::ONE;
    }
    let simplex = |corner: u32| {
        let height: Interval = (0..rises.len()).filter(|i| corner >> i & 1 == 1).map(|i| rises[i]).sum();
        let excess = (Interval::point(level) - height).max(Interval::ZERO);
        if excess == Interval::ZERO {
            return excess;
        }
        let power = (1..rises.len()).fold(excess, |power, _| power * excess);
        if corner.count_ones().is_multiple_of(2) { power } else { -power }
    };
    let scale = rises.iter().zip(1..).fold(Interval::ONE, |scale, (&rise, n)| scale * rise * Interval::point(n.into()));
    ((0..1 << rises.len()).map(simplex).sum::<Interval>() / scale).intersect(ANY_SHARE)
}
