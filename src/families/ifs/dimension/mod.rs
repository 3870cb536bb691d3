//! The Hausdorff and the box dimension of an attractor.
//!
//! An attractor is a countable union of images of its shapes, and of the attractors of its strongly connected parts. So
//! its Hausdorff dimension is the greatest of theirs, where the maps that lead to them lose nothing. `span` finds
//! coordinates in which that is so. Each part is then `similar`, a `carpet` or `curved`, or else is bounded from above
//! by its `affinity` dimension and from below by a `subsystem`. A `slice` is an attractor of its own.

mod affinity;
mod carpet;
mod curved;
mod formulas;
mod growth;
mod similar;
mod slice;
mod span;
mod subsystem;
mod volumes;
mod words;

use std::collections::VecDeque;
use std::sync::Arc;

pub(super) use affinity::affinity_dimension;
pub(super) use similar::square_of_ratio;
pub(super) use span::spanned;
pub(super) use volumes::{balanced_volumes, volume_ratio, volume_trend};

use super::neighbours::{ConvexHulls, is_connected, is_locally_injective};
use super::{Attractor, Graph, Map, StateKind};
use crate::base::limits::{NEIGHBOUR_FIRST_STEPS, NEIGHBOUR_STATES};
use crate::engine::measure;
use crate::graph::algebra::Algebra;
use crate::graph::dag::{Dimension, DimensionKind, DimensionQuery, Node};
use crate::math::num::{Interval, Rational};

const UNPROVED: &str = "a part of the system could not be proved to contract";
const FLATTENED: &str = "a map flattens the set, and the image is no attractor that frac can find";
const AFFINE: &str = "the maps are not similarities, and make neither a carpet nor a tile";
const CROWDED: &str = "copies of other sets may crowd together more than the maps' own attractor does";

/// What the maker of an attractor has proved of it.
#[derive(Clone, Default)]
pub(crate) struct Known {
    /// Only boundedly many pieces of one size come near any point.
    pub is_sparse: bool,
    pub least_dimension: usize,
    pub box_dimension: Option<Arc<dyn Fn() -> Node + Send + Sync>>,
}

impl Attractor {
    /// Its cycles must be proved to contract.
    pub fn dimension(&self, query: &DimensionQuery<'_>) -> Dimension {
        if self.is_empty() {
            return Dimension::integer(0);
        }
        if !query.is_whole() {
            return self.dimension_of_part(query);
        }
        let algebra = &mut Algebra::new(query.cancel);
        let is_faithful = self.is_whole() && algebra.rank(&self.map.matrix) == Some(self.map.matrix.columns());
        let least = Node::integer(if is_faithful { self.known.least_dimension as i64 } else { 0 });
        if let Some(most) = self.known.box_dimension.as_ref().filter(|_| is_faithful).map(|find| find()) {
            let gap = Some("only the box dimension of a graph has a formula: ask for `kind = \"box\"`");
            return if query.kind == DimensionKind::Box {
                Dimension::exactly(most)
            } else {
                Dimension { least, most, gap }
            };
        }
        let rooted = self.rooted();
        let span = spanned(&rooted, algebra);
        let has_extent = span.as_ref().is_some_and(|span| span.states[0].dimension > 0) && !self.has_condensation();
        let (mut graph, mut is_sparse) = (span.unwrap_or(rooted), self.known.is_sparse);
        let mut losses = self.losses(&graph, algebra);
        if losses.iter().any(|&loss| loss > 0)
            && let Some(quotient) = span::quotient(&graph, algebra)
        {
            (losses, graph, is_sparse) = (vec![0; quotient.states.len()], quotient, false);
        }
        let found = Analysis { query, algebra, is_sparse }.of_graph(&graph, &losses);
        let found = found.at_least(&least).at_most(&Node::integer(graph.states[0].dimension as i64));
        // A connected set of more than one point has a projection that is an interval.
        let is_open = query.wants_least && has_extent && found.range().lo() < 1.0 && found.range().hi() >= 1.0;
        let whole = self.unplaced().filter(|_| is_open);
        match whole.and_then(|whole| is_connected(&whole, NEIGHBOUR_FIRST_STEPS, algebra)) {
            Some(true) => found.at_least(&Node::integer(1)),
            _ => found,
        }
    }

    /// For each state, the fewest dimensions that the maps of a path to it flatten. A set of dimension d keeps at least
    /// d − k under a map that flattens k, since it lies in its image times ℝᵏ.
    fn losses(&self, graph: &Graph, algebra: &mut Algebra) -> Vec<usize> {
        // The first transitions are the root's, and the others are the system's.
        let loss = |(number, transition): (usize, &super::Transition)| {
            let kept = match &transition.map {
                Map::Affine(map) => algebra.rank(&map.matrix),
                Map::Curved { inputs, .. } => {
                    let steps = self.paths.get(number).cloned().unwrap_or_else(|| vec![number - self.paths.len()]);
                    let is_placed =
                        number >= self.paths.len() || algebra.rank(&self.map.matrix) == Some(self.map.matrix.columns());
                    (is_placed && steps.iter().all(|&step| is_locally_injective(self, step))).then_some(inputs.len())
                }
            };
            transition.map.input_dimension() - kept.unwrap_or(0)
        };
        let own: Vec<usize> = graph.transitions.iter().enumerate().map(loss).collect();
        let (leaving, mut losses) = (graph.leaving(), vec![usize::MAX; graph.states.len()]);
        let mut pending = VecDeque::from([(0, 0)]);
        while let Some((state, loss)) = pending.pop_front() {
            if loss < losses[state] {
                losses[state] = loss;
                pending.extend(leaving[state].iter().map(|&step| (graph.transitions[step].to, loss + own[step])));
            }
        }
        losses
    }
}

struct Analysis<'a> {
    query: &'a DimensionQuery<'a>,
    algebra: &'a mut Algebra,
    is_sparse: bool,
}

impl Analysis<'_> {
    fn of_graph(&mut self, graph: &Graph, losses: &[usize]) -> Dimension {
        // A constant map adds one point, whatever follows it.
        let is_constant = |map: &Map| matches!(map, Map::Affine(map) if map.matrix.entries().iter().all(Node::is_zero));
        let (mut moving, leaving) = (graph.clone(), graph.leaving());
        moving.transitions.retain(|transition| !is_constant(&transition.map));
        let mut found = Dimension::integer(0);
        for (members, part) in moving.parts() {
            let own = match &part.states[0].kind {
                StateKind::Shape(shape) => measure::dimension(&shape.shape, shape.bounds.len(), self.query),
                _ if part.transitions.is_empty() => continue,
                _ => self.of_part(&part),
            };
            let has_exits = members.iter().map(|&state| leaving[state].len()).sum::<usize>() > part.transitions.len();
            let own =
                if has_exits && self.query.kind == DimensionKind::Box { self.with_copies(own, &part) } else { own };
            found = found.union(match losses[members[0]] {
                0 => own,
                loss => {
                    let least = own.least - Node::integer(loss as i64);
                    Dimension { least, most: own.most, gap: Some(FLATTENED) }.at_least(&Node::integer(0))
                }
            });
        }
        found
    }

    /// The box dimension of all the copies of a set C is at most the greater of C's and the s past which the sum of φˢ
    /// over the different maps converges. For a copy by T takes at most a constant times φˢ(T) · δ⁻ˢ boxes of side δ.
    fn with_copies(&mut self, own: Dimension, part: &Graph) -> Dimension {
        let growth = match Attractor::new(part, &[0], self.query.cancel) {
            Ok(part) if !part.system.is_affine() => curved::ceiling(&part),
            Ok(part) => match similar::squares_of_ratios(&part.system, self.algebra) {
                Some(squares) => similar::growth_of_maps(&part, &squares, NEIGHBOUR_FIRST_STEPS, self.algebra).0.most,
                None => upper_end(affinity_dimension(&part.system)),
            },
            Err(_) => Node::infinity(),
        };
        Dimension { least: Node::integer(0), most: growth, gap: Some(CROWDED) }.union(own)
    }

    /// For a strongly connected graph: a lower bound for the attractor of its first state, and an upper bound for all.
    fn of_part(&mut self, part: &Graph) -> Dimension {
        let span = spanned(part, self.algebra);
        let graph = span.as_ref().unwrap_or(part);
        let room = graph.states.iter().map(|state| state.dimension).max().unwrap_or(0);
        if room == 0 || graph.transitions.len() == graph.states.len() {
            return Dimension::integer(0);
        }
        let part = Attractor::new(graph, &[0], self.query.cancel);
        let Some(part) = part.ok().filter(|part| part.prove_contraction().is_ok()) else {
            return Dimension::between(0, room, UNPROVED);
        };
        let found = if !part.system.is_affine() {
            curved::dimension(&part, self.algebra)
        } else if let Some(squares) = similar::squares_of_ratios(&part.system, self.algebra) {
            similar::dimension(&part, &squares, self.is_sparse, self.algebra)
        } else {
            self.of_affine(&part)
        };
        let found = found.at_most(&Node::integer(room as i64));
        let is_open = |found: &Dimension| found.gap.is_some() && found.range().width() > 1e-3;
        if !self.query.wants_least || !is_open(&found) || graph.states.len() > NEIGHBOUR_STATES {
            return found;
        }
        let is_curve = span.is_some() && is_connected(&part, NEIGHBOUR_FIRST_STEPS, self.algebra) == Some(true);
        let found = found.at_least(&Node::integer(is_curve.into()));
        if is_open(&found) { found.at_least(&lower_end(subsystem::dimension(&part))) } else { found }
    }

    fn of_affine(&mut self, part: &Attractor) -> Dimension {
        if let Some(dimension) = carpet::dimension(&part.system, self.query.kind, self.algebra) {
            return Dimension::exactly(dimension);
        }
        if part.tiling().is_some() {
            return Dimension::integer(part.ambient_dimension());
        }
        let (system, affinity) = (&part.system, affinity_dimension(&part.system));
        // The interior of the hull meets the attractor, which lies on no finite set of lines.
        let mut has_disjoint_hulls =
            || ConvexHulls::find(system, self.algebra).is_some_and(|hulls| hulls.are_disjoint(system, self.algebra));
        let is_attained = self.query.wants_least
            && system.states().len() == 1
            && subsystem::is_irreducible(system.enclosures.iter().flatten().map(|map| &map.matrix))
            && (part.is_separated() || has_disjoint_hulls());
        let (least, gap) = match is_attained {
            true => (lower_end(affinity), "the dimension is the affinity dimension, which is known only this well"),
            false => (Node::integer(0), AFFINE),
        };
        Dimension { least, most: upper_end(affinity), gap: Some(gap) }
    }
}

fn lower_end(range: Interval) -> Node {
    Rational::from_f64(range.lo()).map_or(Node::integer(0), Node::from)
}

fn upper_end(range: Interval) -> Node {
    Rational::from_f64(range.hi()).map_or(Node::infinity(), Node::from)
}
