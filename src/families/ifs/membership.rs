//! Whether an exact point is in an attractor, by following its preimages in rationals.
//!
//! If they return to an earlier one, that is the fixed point of a cycle, so the point is in. If all leave their states'
//! frames, it is out.

use rustc_hash::FxHashMap;

use super::graph::{Condensation, StateKind};
use super::linear::Branches;
use super::{ExactAffine, Map, system::System};
use crate::base::budget::Budget;
use crate::base::limits::MEMBERSHIP_STEPS;
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::Rational;

/// A point, and the state whose attractor it may be in.
type Claim = (usize, Vec<Rational>);

pub(super) fn contains(
    system: &System,
    branches: &Branches,
    placement: &ExactAffine,
    point: &[Rational],
) -> Option<bool> {
    let mut budget = Budget::new(MEMBERSHIP_STEPS);
    let first = match preimage(placement, point)? {
        Preimage::Missing => return Some(false),
        Preimage::Only(first) => first,
        Preimage::OneOfMany(_) => return None,
    };
    let mut is_exhaustive = true;
    // For each claim met, whether it is still on the path. The path has each one's transitions that are yet to be tried.
    let mut is_on_path: FxHashMap<Claim, bool> = FxHashMap::from_iter([((0, first.clone()), true)]);
    let mut path = vec![((0, first), system.outgoing(0))];
    while let Some(((state, point), transitions)) = path.last_mut() {
        if let StateKind::Shape(Condensation { shape, .. }) = &system.states()[*state].kind {
            match shape.at(&point.iter().cloned().map(Node::constant).collect::<Vec<_>>()).as_truth() {
                Some(true) => return Some(true),
                truth => is_exhaustive &= truth.is_some(),
            }
        }
        let Some(transition) = transitions.next().map(|number| &system.transitions()[number]) else {
            is_on_path.extend(path.pop().map(|(claim, _)| (claim, false)));
            continue;
        };
        let Map::Affine(map) = &transition.map else { return None };
        if !budget.spend(1 + point.iter().map(|at| at.bits() as u64).sum::<u64>() / 64) {
            return None;
        }
        let before = match preimage(map, point)? {
            Preimage::Missing => continue,
            Preimage::Only(before) => before,
            Preimage::OneOfMany(before) => {
                is_exhaustive = false;
                before
            }
        };
        if branches.may_hold(transition.to, &before.iter().map(Rational::enclose).collect::<Vec<_>>()) {
            let claim = (transition.to, before);
            match is_on_path.get(&claim) {
                Some(true) => return Some(true),
                Some(false) => {}
                None => {
                    is_on_path.insert(claim.clone(), true);
                    path.push((claim, system.outgoing(transition.to)));
                }
            }
        }
    }
    is_exhaustive.then_some(false)
}

enum Preimage {
    Missing,
    Only(Vec<Rational>),
    OneOfMany(Vec<Rational>),
}

/// A point that `map` takes to `point`. It fails if the map is not rational.
fn preimage(map: &ExactAffine, point: &[Rational]) -> Option<Preimage> {
    let columns = map.matrix.columns();
    let equation = |(i, at): (usize, &Rational)| {
        let known = map.offset[i].as_constant().map(|offset| at - offset);
        map.matrix.row(i).iter().map(|entry| entry.as_constant().cloned()).chain([known]).collect()
    };
    let (reduced, pivots) =
        Matrix::from_rows(point.iter().enumerate().map(equation).collect::<Option<_>>()?).row_reduce();
    if pivots.contains(&columns) {
        return Some(Preimage::Missing);
    }
    let mut solution = vec![Rational::zero(); columns];
    pivots.iter().enumerate().for_each(|(row, &column)| solution[column] = reduced[(row, columns)].clone());
    Some(if pivots.len() == columns { Preimage::Only(solution) } else { Preimage::OneOfMany(solution) })
}
