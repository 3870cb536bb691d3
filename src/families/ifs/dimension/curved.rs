//! Strongly connected systems with maps that are not affine.

use smallvec::smallvec;

use super::growth::{Link, critical_exponent};
use super::upper_end;
use crate::base::limits::SUBSYSTEM_WORDS;
use crate::families::ifs::Attractor;
use crate::families::ifs::program::Program;
use crate::graph::algebra::Algebra;
use crate::graph::dag::{Dimension, DimensionQuery, Node};
use crate::math::num::Interval;

const NOT_CONFORMAL: &str = "the maps are neither affine nor proved conformal";

pub(super) fn dimension(part: &Attractor, _: &DimensionQuery<'_>, _: &mut Algebra) -> Dimension {
    Dimension { least: Node::integer(0), most: ceiling(part), gap: Some(NOT_CONFORMAL) }
}

/// An upper bound of both dimensions. A piece's diameter is at most the product of its maps' Lipschitz constants, each on
/// the box around a piece of some fixed depth that holds its argument.
pub(super) fn ceiling(part: &Attractor) -> Node {
    let system = &part.system;
    let of_depth = |depth: usize| {
        let of_state = |state| system.paths_from(state, depth, SUBSYSTEM_WORDS / system.states().len());
        let mut paths: Vec<Vec<usize>> = (0..system.states().len()).map(of_state).collect::<Option<Vec<_>>>()?.concat();
        paths.sort_unstable();
        let start = |path: &[usize]| system.transitions()[path[0]].from;
        let boxes: Vec<_> =
            paths.iter().map(|path| Some(part.piece(start(path), path)?.extent())).collect::<Option<_>>()?;
        let mut links = Vec::new();
        for (step, transition) in system.transitions().iter().enumerate() {
            let program = Program::new(&transition.map, &system.cancel)?;
            let mut jacobian = program.jacobian();
            for (to, path) in paths.iter().enumerate().filter(|(_, path)| start(path) == transition.to) {
                let from = paths.binary_search(&[&[step], &path[..depth - 1]].concat()).ok()?;
                let stretch = Some(jacobian(&boxes[to])?.spectral_norm()).filter(|norm| norm.is_finite())?;
                links.push(Link { from, to: smallvec![to], volumes: smallvec![Interval::point(stretch)] });
            }
        }
        Some(critical_exponent(paths.len(), &links, 1e-6, &system.cancel))
    };
    upper_end((1..=12).rev().find_map(of_depth).unwrap_or(Interval::NON_NEGATIVE))
}
