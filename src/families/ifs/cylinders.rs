//! A system with its states split by the next few transitions. Their attractors are smaller, and so fit in regions that
//! the maps can keep to.

use std::ops::Range;

use super::system::System;
use super::{Graph, Transition};

#[derive(Clone)]
pub(super) struct Cylinders {
    depth: usize,
    /// Each is a state and a path from it, which is shorter than the depth only if it ends at a shape. They are sorted.
    pub vertices: Vec<(usize, Vec<usize>)>,
    /// Sorted by the vertex that they leave.
    pub edges: Vec<CylinderEdge>,
}

#[derive(Clone, Copy)]
pub(super) struct CylinderEdge {
    pub from: usize,
    pub to: usize,
    /// The transition whose map it has.
    pub step: usize,
}

impl Cylinders {
    /// It fails if there would be more than `most` edges.
    pub fn new(system: &System, depth: usize, most: usize) -> Option<Self> {
        let mut own = Self { depth, vertices: Vec::new(), edges: Vec::new() };
        for state in 0..system.states().len() {
            let paths = system.paths_from(state, depth, most.checked_sub(own.vertices.len())?)?;
            own.vertices.extend(paths.into_iter().map(|path| (state, path)));
        }
        for state in 0..system.states().len() {
            for path in
                system.paths_from(state, depth + 1, most - own.edges.len())?.iter().filter(|path| !path.is_empty())
            {
                let (from, to) = (own.vertex(state, path), own.vertex(system.transitions()[path[0]].to, &path[1..]));
                own.edges.push(CylinderEdge { from, to, step: path[0] });
            }
        }
        Some(own)
    }

    /// The vertex that a long enough path starts in.
    pub fn vertex(&self, state: usize, path: &[usize]) -> usize {
        let path = &path[..path.len().min(self.depth)];
        self.vertices.partition_point(|(own, start)| (*own, &start[..]) < (state, path))
    }

    /// The vertices whose attractors make up that of a state.
    pub fn of_state(&self, state: usize) -> Range<usize> {
        self.vertex(state, &[])..self.vertex(state + 1, &[])
    }

    pub fn outgoing(&self, vertex: usize) -> Range<usize> {
        let first = |vertex: usize| self.edges.partition_point(|edge| edge.from < vertex);
        first(vertex)..first(vertex + 1)
    }

    /// The piece at the end of a path from `start`, as pieces of this graph: each a first vertex and the edges from there.
    pub fn lifted(&self, system: &System, start: usize, path: &[usize]) -> Vec<(usize, Vec<usize>)> {
        let lift = |last: usize| {
            let word = [path, &self.vertices[last].1].concat();
            let first = self.vertex(start, &word);
            let edge = |vertex: &mut usize, place: usize| {
                let to = self.vertex(system.transitions()[word[place]].to, &word[place + 1..]);
                let mut edges = self.outgoing(std::mem::replace(vertex, to));
                edges.find(|&edge| (self.edges[edge].step, self.edges[edge].to) == (word[place], to))
            };
            (first, (0..path.len()).scan(first, edge).collect())
        };
        self.of_state(if path.is_empty() { start } else { system.end_of(path) }).map(lift).collect()
    }

    /// The system with these vertices as its states, and these edges as its transitions.
    pub fn system(&self, system: &System) -> Result<System, super::Error> {
        let transition =
            |&CylinderEdge { from, to, step }| Transition { from, to, ..system.transitions()[step].clone() };
        let states = self.vertices.iter().map(|(state, _)| system.states()[*state].clone()).collect();
        let origins = self.edges.iter().map(|edge| system.origins[edge.step]).collect();
        System::from_reduced(
            Graph { states, transitions: self.edges.iter().map(transition).collect() },
            origins,
            &system.cancel,
        )
    }
}
