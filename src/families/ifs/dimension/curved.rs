//! Strongly connected systems with maps that are not affine.
//!
//! If the maps are conformal, both dimensions are at most the root of the pressure, and equal it under the open set
//! condition (Bowen; Mauldin and Urbański).

use std::slice;

use smallvec::smallvec;

use super::formulas::Formulas;
use super::growth::{Link, critical_exponent};
use super::upper_end;
use crate::base::limits::{CURVED_TRANSITIONS, SUBSYSTEM_WORDS};
use crate::families::ifs::Attractor;
use crate::families::ifs::attractor::Proof;
use crate::families::ifs::cylinders::Cylinders;
use crate::families::ifs::mobius::InducedMaps;
use crate::families::ifs::program::Program;
use crate::families::ifs::system::System;
use crate::families::pressure::{Patches, plane_exponent, without_cases};
use crate::graph::algebra::Algebra;
use crate::graph::dag::{Dimension, Node};
use crate::math::num::{Interval, Rational};

const NOT_CONFORMAL: &str = "the maps are not affine, and frac has no transfer operator for them";
const OVERLAPPING: &str = "the pieces may overlap";
/// The length of a word whose piece stands for a point.
const LONG_WORD: usize = 200;

pub(super) fn dimension(part: &Attractor, algebra: &mut Algebra) -> Dimension {
    let (system, cancel, x) = (&part.system, part.cancel(), Node::variable());
    let Ok(proof) = part.proof() else { return Dimension::between(0, part.ambient_dimension(), NOT_CONFORMAL) };
    let line = match proof {
        Proof::Mobius(discs) => {
            discs.on_line(system, &x, algebra).map(|(maps, seed)| (maps, seed, discs.first_path().to_vec()))
        }
        _ => on_first_axis(part, &x, algebra),
    };
    let patches = line.as_ref().and_then(|(maps, seed, path)| cheapest_patches(system, maps, &x, *seed, path));
    let on_line = patches.and_then(|patches| patches.exponent(cancel));
    let is_side_by_side = |algebra: &mut Algebra| {
        line.as_ref().is_some_and(|(maps, seed, _)| lie_side_by_side(system, maps, &x, *seed, algebra).is_some())
    };
    let exponent = on_line.or_else(|| match proof {
        Proof::Mobius(discs) => plane_exponent(InducedMaps::new(discs.clone()), cancel),
        _ => plane_exponent(Formulas::new(part)?, cancel),
    });
    match exponent.map(Dimension::exactly) {
        Some(found) if part.touching(algebra).is_some() || part.is_separated() || is_side_by_side(algebra) => found,
        Some(found) => found.of_subset(OVERLAPPING),
        None => Dimension { least: Node::integer(0), most: ceiling(part), gap: Some(NOT_CONFORMAL) },
    }
}

/// The path from state 0 that always takes the first transition, and a box around its piece.
pub(super) fn first_point(part: &Attractor) -> Option<(Vec<usize>, Vec<Interval>)> {
    let first = |state: usize| part.system.outgoing(state).start;
    let path = std::iter::successors(Some(first(0)), |&step| Some(first(part.system.transitions()[step].to)));
    let path: Vec<usize> = path.take(LONG_WORD).collect();
    part.piece(0, &path).map(|piece| (path, piece.extent()))
}

/// The maps as formulas in `x`, if they keep the first axis and their regions meet that, so that the attractor lies on it.
fn on_first_axis(part: &Attractor, x: &Node, algebra: &mut Algebra) -> Option<(Vec<Node>, Interval, Vec<usize>)> {
    let Ok(Proof::Curved(regions)) = part.proof() else { return None };
    let formula = |transition: &crate::families::ifs::Transition| {
        let zeros = (1..transition.map.input_dimension()).map(|_| Node::integer(0));
        let image = transition.map.apply(&[x.clone()].into_iter().chain(zeros).collect::<Vec<_>>());
        let sides = part.piece(transition.to, &[])?.extent();
        let across = without_cases(&image[1..], slice::from_ref(x), &sides[..1]).unwrap_or_else(|| image[1..].to_vec());
        across.iter().all(|own| algebra.is_zero(own)).then(|| image[0].clone())
    };
    let maps =
        part.system.transitions().iter().map(formula).collect::<Option<_>>().filter(|_| regions.meet_first_axis())?;
    first_point(part).map(|(path, sides)| (maps, sides[0], path))
}

/// `seed` holds a point of the piece at the end of `path`.
fn patches(system: &System, maps: &[Node], x: &Node, seed: Interval, path: &[usize], depth: usize) -> Option<Patches> {
    let (cylinders, mut seed, mut path) = (Cylinders::new(system, depth, CURVED_TRANSITIONS)?, seed, path.to_vec());
    // Transitions before the path take the seed to a point whose cylinder is known.
    let mut start = 0;
    while path.len() < depth {
        let step = system.transitions().iter().position(|transition| transition.to == start)?;
        seed = maps[step].substitute(slice::from_ref(x), &[Node::enclosed(seed)]).range();
        start = system.transitions()[step].from;
        path.insert(0, step);
    }
    let first = cylinders.vertex(start, &path);
    let maps: Vec<_> = cylinders.edges.iter().map(|edge| (edge.from, edge.to, maps[edge.step].clone())).collect();
    Patches::new(x, cylinders.vertices.len(), &maps, (first, seed), &system.cancel)
}

/// Deeper cylinders have larger ellipses, but are more.
fn cheapest_patches(system: &System, maps: &[Node], x: &Node, seed: Interval, path: &[usize]) -> Option<Patches> {
    let mut best: Option<Patches> = None;
    for depth in 0..6 {
        match (patches(system, maps, x, seed, path, depth), &best) {
            (Some(own), _) if own.is_roomy() && best.is_none() => return Some(own),
            (Some(own), Some(known)) if own.cost(256) >= known.cost(256) => break,
            (Some(own), _) => best = Some(own),
            (None, Some(_)) => break,
            (None, None) => {}
        }
    }
    best
}

/// The open set condition on a line, with intervals between simple rationals, on which the maps are monotone.
fn lie_side_by_side(system: &System, maps: &[Node], x: &Node, seed: Interval, algebra: &mut Algebra) -> Option<()> {
    let Patches { sides, .. } = patches(system, maps, x, seed, &[], 0)?;
    let simple = |end: f64, side: Interval| {
        let near = (1..=720)
            .map(|below| ((end * below as f64).round() as i64, below))
            .map(|(above, below)| Rational::ratio(above, below));
        near.into_iter().find(|own| (own.to_f64() - end).abs() < 1e-7 && own.enclose().is_subset(side)).map(Node::from)
    };
    let ends: Vec<[Node; 2]> =
        sides.iter().map(|&side| Some([simple(side.lo(), side)?, simple(side.hi(), side)?])).collect::<Option<_>>()?;
    for (state, [low, high]) in ends.iter().enumerate() {
        let middle = |end: &Node| end.range().mid();
        let image = |step: usize| {
            let mut image = ends[system.transitions()[step].to]
                .clone()
                .map(|end| maps[step].substitute(slice::from_ref(x), &[end]));
            image.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            image
        };
        let mut images: Vec<[Node; 2]> = system.outgoing(state).map(image).collect();
        images.sort_by(|a, b| middle(&a[0]).total_cmp(&middle(&b[0])));
        let chain = [slice::from_ref(low), images.as_flattened(), slice::from_ref(high)].concat();
        chain
            .windows(2)
            .try_for_each(|pair| algebra.sign(&(&pair[1] - &pair[0])).filter(|sign| sign.is_ge()).map(drop))?;
    }
    Some(())
}

/// An upper bound of both dimensions. A piece's diameter is at most the product of its maps' Lipschitz constants, each on
/// the box around a cylinder that holds its argument.
pub(super) fn ceiling(part: &Attractor) -> Node {
    let system = &part.system;
    let of_depth = |depth: usize| {
        let Cylinders { vertices, edges, .. } = Cylinders::new(system, depth, SUBSYSTEM_WORDS)?;
        let boxes: Vec<_> =
            vertices.iter().map(|(state, path)| Some(part.piece(*state, path)?.extent())).collect::<Option<_>>()?;
        let mut links = Vec::new();
        for (step, transition) in system.transitions().iter().enumerate() {
            let program = Program::new(&transition.map, &system.cancel)?;
            let mut jacobian = program.jacobian();
            for edge in edges.iter().filter(|edge| edge.step == step) {
                let stretch = Some(jacobian(&boxes[edge.to])?.spectral_norm()).filter(|norm| norm.is_finite())?;
                links.push(Link {
                    from: edge.from,
                    to: smallvec![edge.to],
                    volumes: smallvec![Interval::point(stretch)],
                });
            }
        }
        Some(critical_exponent(vertices.len(), &links, 1e-6, &system.cancel))
    };
    upper_end((0..=10).rev().find_map(of_depth).unwrap_or(Interval::NON_NEGATIVE))
}
