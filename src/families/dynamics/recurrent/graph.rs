//! A directed graph whose edges come in runs of consecutive targets, and the vertices that lie on its cycles.

use std::ops::Range;

use crate::base::limits;

pub(super) struct CellGraph {
    /// Where each vertex's runs start, and at the end their number.
    starts: Vec<u32>,
    runs: Vec<Range<u32>>,
    edges: usize,
}

/// A vertex on the path of the depth-first search.
struct OpenVertex {
    vertex: u32,
    /// The run in hand, and how many of its targets have been dealt with.
    run: u32,
    done: u32,
    /// Whether no edge has yet led back above it.
    is_root: bool,
    has_loop: bool,
}

impl CellGraph {
    pub fn with_capacity(vertices: usize) -> Self {
        let mut starts = Vec::with_capacity(vertices + 1);
        starts.push(0);
        Self { starts, runs: Vec::with_capacity(vertices), edges: 0 }
    }

    /// Adds edges from the vertex that is being built.
    pub fn add_edges(&mut self, targets: Range<u32>) {
        self.edges += targets.len();
        self.runs.push(targets);
    }

    pub fn end_vertex(&mut self) {
        self.starts.push(self.runs.len() as u32);
    }

    /// A run takes memory and an edge only time, so runs count for more.
    pub fn is_over_limit(&self) -> bool {
        self.edges + 16 * self.runs.len() > limits::RECURRENT_EDGES
    }

    /// Marks the strongly connected components that have a cycle, by Pearce's form of Tarjan's method.
    pub fn on_cycles(&self) -> Vec<bool> {
        const UNSEEN: u32 = 0;
        const FINISHED: u32 = u32::MAX;
        let count = self.starts.len() - 1;
        // The earliest time of arrival among the open vertices that each vertex is known to reach.
        let mut earliest = vec![UNSEEN; count];
        let mut on_cycle = vec![false; count];
        let (mut path, mut open) = (Vec::<OpenVertex>::new(), Vec::<u32>::new());
        let mut time = 0;
        for root in 0..count as u32 {
            let mut arrival = (earliest[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = arrival.take() {
                    time += 1;
                    earliest[vertex as usize] = time;
                    path.push(OpenVertex {
                        vertex,
                        run: self.starts[vertex as usize],
                        done: 0,
                        is_root: true,
                        has_loop: false,
                    });
                }
                let Some(visit) = path.last_mut() else { break };
                let vertex = visit.vertex as usize;
                let mut least = earliest[vertex];
                while visit.run < self.starts[vertex + 1] {
                    let Range { start, end } = self.runs[visit.run as usize];
                    visit.has_loop |= (start..end).contains(&visit.vertex);
                    let times = earliest[(start + visit.done) as usize..end as usize].iter();
                    for &time in times.take_while(|&&time| time != UNSEEN) {
                        (least, visit.done) = (least.min(time), visit.done + 1);
                    }
                    if start + visit.done < end {
                        // The same edge is looked at again on the way back.
                        arrival = Some(start + visit.done);
                        break;
                    }
                    (visit.run, visit.done) = (visit.run + 1, 0);
                }
                visit.is_root &= least == earliest[vertex];
                earliest[vertex] = least;
                if arrival.is_some() {
                    continue;
                }
                on_cycle[vertex] = visit.has_loop || !visit.is_root;
                if visit.is_root {
                    while let Some(member) = open.pop_if(|member| earliest[*member as usize] >= earliest[vertex]) {
                        earliest[member as usize] = FINISHED;
                        on_cycle[vertex] = true;
                    }
                    earliest[vertex] = FINISHED;
                } else {
                    open.push(visit.vertex);
                }
                path.pop();
            }
        }
        on_cycle
    }
}
