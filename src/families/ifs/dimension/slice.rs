//! The part of an attractor that lies on an affine subspace, or within a region.
//!
//! The maps pull the subspace back to others, of which those that miss their state's frame are dropped. If finitely many
//! are left, they are the states of an automaton, whose infinite paths are exactly those that end on the subspace.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Known;
use crate::base::limits::{SECTION_STATES, SUBSYSTEM_WORDS};
use crate::families::ifs::attractor::Proof;
use crate::families::ifs::{Attractor, ExactAffine, Graph, Transition};
use crate::graph::algebra::{Algebra, Echelon};
use crate::graph::dag::{Dimension, DimensionQuery, Node, RegionTest};
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

impl Attractor {
    pub(super) fn dimension_of_part(&self, query: &DimensionQuery<'_>) -> Dimension {
        let whole = DimensionQuery { equations: &[], region: None, ..*query };
        let ceiling = |of: &Self, gap| of.dimension(&DimensionQuery { wants_least: false, ..whole }).of_subset(gap);
        if !query.equations.is_empty() {
            return match self.slice(query.equations, &mut Algebra::new(query.cancel)) {
                Some(slice) => slice.dimension(&DimensionQuery { equations: &[], ..*query }),
                None => ceiling(self, "the slice is no attractor that frac can find"),
            };
        }
        let found = ceiling(self, "no piece of the attractor with its whole dimension is proved to lie in the region");
        match query.region.filter(|_| query.wants_least).and_then(|region| self.pieces_within(region)) {
            Some(pieces) => {
                let Dimension { least, gap, .. } = pieces.dimension(&whole);
                Dimension { gap: gap.or(found.gap), ..found.at_least(&least) }
            }
            None => found,
        }
    }

    /// Pieces that lie within a region, one for each state at which any is found.
    fn pieces_within(&self, region: RegionTest<'_>) -> Option<Self> {
        let (mut pending, mut found, mut states) =
            (VecDeque::from(self.paths.to_vec()), Vec::new(), FxHashSet::default());
        for _ in 0..4 * SUBSYSTEM_WORDS {
            let Some(path) = pending.pop_front().filter(|_| !states.contains(&0)) else { break };
            let end = self.system.end_of(&path);
            if states.contains(&end) {
                continue;
            }
            if region(&self.with([path.clone()].into(), self.map.clone()).bare_set().ok()?.extent()) {
                states.insert(end);
                found.push(path);
            } else if pending.len() < 4 * SUBSYSTEM_WORDS {
                pending.extend(self.system.outgoing(end).map(|step| [&path[..], &[step]].concat()));
            }
        }
        (!found.is_empty()).then(|| self.with(found.into(), self.map.clone()))
    }

    fn slice(&self, equations: &[Vec<Node>], algebra: &mut Algebra) -> Option<Self> {
        let system = &self.system;
        let Proof::Linear(frames) = self.proof().ok().filter(|_| self.is_whole() && !self.has_condensation())? else {
            return None;
        };
        // The equations on a state's attractor that `map` takes to these, unless they have no solution in its frame.
        let mut pull_back = |equations: &[Vec<Node>], map: &ExactAffine, state: usize| {
            let size = map.offset.len();
            let matrix = Matrix::from_fn(equations.len(), size, |i, j| equations[i][j].clone());
            let sums =
                ExactAffine { matrix, offset: equations.iter().map(|row| row[size].clone()).collect() }.compose(map);
            let rows = (0..equations.len()).map(|i| [sums.matrix.row(i), &sums.offset[i..=i]].concat());
            let (pulled, cube) = (Echelon::of(rows, algebra)?, frames.out_of_cube(state));
            let may_vanish = |row: &Vec<Node>| {
                let row: Vec<Interval> = row.iter().map(|entry| algebra.enclose(entry)).collect();
                let (factors, constant) = row.split_at(row.len() - 1);
                let sum =
                    crate::math::geometry::Affine::new(Matrix::from_rows(vec![factors.to_vec()]), constant.to_vec());
                sum.compose(&cube).apply(&vec![Interval::new(-1.0, 1.0); factors.len()])[0].contains_zero()
            };
            Some(pulled.rows.iter().all(may_vanish).then_some(pulled))
        };
        let (mut graph, mut numbers) = (Graph::default(), FxHashMap::default());
        let first = pull_back(equations, &self.map, 0)?;
        let mut members = Vec::from_iter(first.map(|first| (0, first)));
        numbers.extend(members.first().map(|first| (first.clone(), 0)));
        while let Some((state, own)) = members.get(graph.states.len()).cloned() {
            (members.len() <= SECTION_STATES + system.states().len()).then_some(())?;
            for step in system.outgoing(state) {
                let transition = &system.transitions()[step];
                let Some(next) = pull_back(&own.rows, system.exact(step), transition.to)? else { continue };
                let to = *numbers.entry((transition.to, next)).or_insert_with_key(|member| {
                    members.push(member.clone());
                    members.len() - 1
                });
                graph.transitions.push(Transition { from: graph.states.len(), to, ..transition.clone() });
            }
            graph.states.push(system.states()[state].in_free_coordinates());
        }
        graph.states.extend(members.is_empty().then(|| system.states()[0].in_free_coordinates()));
        let slice = Self::new(&graph, &[0], self.cancel()).ok()?.transformed(&self.map).ok()?;
        Some(slice.knowing(Known { is_sparse: self.known.is_sparse, ..Known::default() }))
    }
}
