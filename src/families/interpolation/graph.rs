//! The graph of an interpolant, as an attractor.

use std::sync::Arc;

use super::{Data, Interpolant};
use crate::families::ifs::{self, Attractor, ExactAffine, Graph, Known, Map, StateKind};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

impl Interpolant {
    /// The points (t, f(t)).
    pub fn graph(&self) -> Result<Attractor, ifs::Error> {
        let data = self.data.clone();
        let box_dimension = (self.width() == 1).then(|| Arc::new(move || data.dimension()) as _);
        let known = Known { is_sparse: false, least_dimension: 1, box_dimension };
        let graph = self.graph.get().cloned().map_or_else(|| Ok(self.data.graph()?.knowing(known)), Ok)?;
        Ok(self.graph.get_or_init(|| graph).clone())
    }

    /// Some coordinates of the graph, in the order given. Coordinate 0 is t.
    pub fn projection(&self, axes: &[usize]) -> Result<Attractor, ifs::Error> {
        let entry = |row: usize, axis: usize| Node::integer(i64::from(axes[row] == axis));
        self.graph()?.transformed(&ExactAffine::linear(Matrix::from_fn(axes.len(), self.width() + 1, entry)))
    }
}

impl Data {
    /// The maps act on (s, g), where each sends (0, 0) and (1, 0) to the ends of its piece. Without the chord, boxes
    /// around the pieces are tight even if the data are steep.
    fn graph(&self) -> Result<Attractor, ifs::Error> {
        let (pieces, size) = (self.pieces(), self.outline.width() + 1);
        let [zero, one] = [0, 1].map(Node::integer);
        let coordinate =
            |row: usize, axis| if axis == 0 { &self.abscissae[row] } else { &self.values[(row, axis - 1)] };
        let start: Vec<Node> = (0..size).map(|axis| coordinate(0, axis).clone()).collect();
        let chord: Vec<Node> = (0..size).map(|axis| coordinate(pieces, axis) - &start[axis]).collect();
        let end = |s: &Node| (0..size).map(|axis| if axis == 0 { s } else { &zero }.clone()).collect();
        let knot = |row: usize| -> Vec<Node> {
            let s = (coordinate(row, 0) - &start[0]) / &chord[0];
            let rest = |axis: usize| coordinate(row, axis) - &start[axis] - &s * &chord[axis];
            std::iter::once(s.clone()).chain((1..size).map(rest)).collect()
        };

        let mut graph = Graph::default();
        let state = graph.add_state("graph", size, StateKind::Plain);
        let mut left: Vec<Node> = end(&zero);
        for piece in 0..pieces {
            let right = if piece + 1 == pieces { end(&one) } else { knot(piece + 1) };
            let matrix = Matrix::from_fn(size, size, |row, column| match (row, column) {
                (_, 0) => &right[row] - &left[row],
                (0, _) => zero.clone(),
                _ => self.factor(piece)[(row - 1, column - 1)].clone(),
            });
            let map = ExactAffine { matrix, offset: std::mem::replace(&mut left, right) };
            graph.add_transition(state, state, &format!("piece {}", piece + 1), Map::Affine(map));
        }
        let matrix = Matrix::from_fn(size, size, |row, column| match column {
            0 => chord[row].clone(),
            _ => Node::integer(i64::from(row == column)),
        });
        Attractor::new(&graph, &[state], &self.cancel)?.transformed(&ExactAffine { matrix, offset: start })
    }
}
