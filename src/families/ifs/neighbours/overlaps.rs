//! Leaving out each word that has the same map as an earlier one.
//!
//! A word is followed together with its *rivals*: the pairs that it makes with earlier words and that may yet coincide.
//! The first word of each map is never dropped, nor are its prefixes, so the attractor stays the same. If the pairs came
//! to an end, no other word is kept.

use rustc_hash::FxHashMap;

use super::Pairs;
use crate::base::limits::NEIGHBOUR_STATES;
use crate::families::ifs::{Graph, Transition};
use crate::math::automata::reachable;

impl Pairs<'_> {
    /// The graph of the words that are kept, from state 0, and the system's number of each of its transitions.
    pub fn without_repeats(&self) -> Option<(Graph, Vec<usize>)> {
        let (system, coincidences) = (self.system, self.coincidences());
        let mut parents = vec![Vec::new(); self.pairs.len()];
        (0..self.pairs.len()).for_each(|pair| self.children(pair).for_each(|child| parents[child.pair].push(pair)));
        let may_coincide = reachable(&parents, coincidences.iter().copied());
        let (mut graph, mut origins) = (Graph::default(), Vec::new());
        let mut members = vec![(0, Vec::new())];
        let mut numbers = FxHashMap::from_iter([(members[0].clone(), 0)]);
        while let Some((state, rivals)) = members.get(graph.states.len()).cloned() {
            (members.len() <= NEIGHBOUR_STATES && !system.cancel.should_stop()).then_some(())?;
            for number in system.outgoing(state) {
                let new = self.children(state).filter(|child| child.transition == number && child.other < Some(number));
                let mut rivals = self.children_by(&rivals, number);
                rivals.extend(new.map(|child| child.pair));
                rivals.retain(|&pair| may_coincide[pair]);
                rivals.sort_unstable();
                rivals.dedup();
                if rivals.iter().any(|pair| coincidences.contains(pair)) {
                    continue;
                }
                let transition = &system.transitions()[number];
                let to = *numbers.entry((transition.to, rivals)).or_insert_with_key(|member| {
                    members.push(member.clone());
                    members.len() - 1
                });
                graph.transitions.push(Transition { from: graph.states.len(), to, ..transition.clone() });
                origins.push(number);
            }
            graph.states.push(system.states()[state].in_free_coordinates());
        }
        Some((graph, origins))
    }
}
