//! A path as a graph of shared pieces, with exact coefficients. Each piece is a row of copies of earlier ones.

use std::sync::Arc;

use crate::families::ifs::ExactAffine;
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

/// What becomes of each pen. Without a table, it stays the same.
#[derive(Clone, Default)]
pub(crate) struct Recolor(Option<Arc<[u8; 256]>>);

impl Recolor {
    pub fn new(change: impl Fn(u8) -> u8) -> Self {
        Self(Some(Arc::new(std::array::from_fn(|pen| change(pen as u8)))))
    }

    #[inline(always)]
    pub fn apply(&self, pen: u8) -> u8 {
        self.0.as_ref().map_or(pen, |table| table[usize::from(pen)])
    }

    pub fn then(&self, later: &Self) -> Self {
        match (&self.0, &later.0) {
            (_, None) => self.clone(),
            (None, _) => later.clone(),
            _ => Self::new(|pen| later.apply(self.apply(pen))),
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.0.is_none()
    }
}

/// The image of a piece within a later one.
#[derive(Clone)]
pub(crate) struct Copy {
    pub piece: usize,
    pub map: ExactAffine,
    /// The factor by which the map multiplies the piece's length, if its structure shows one.
    pub ratio: Option<Node>,
    /// Whether it is drawn from its end to its start.
    pub is_reversed: bool,
    /// From the pen at the start of the later piece to that at the start of this copy.
    pub recolor: Recolor,
}

impl Copy {
    pub fn new(piece: usize, map: ExactAffine, ratio: Option<Node>) -> Self {
        Self { piece, map, ratio, is_reversed: false, recolor: Recolor::default() }
    }

    /// The segment between two points.
    pub fn segment(from: &[Node], to: &[Node]) -> Self {
        let along: Vec<Node> = from.iter().zip(to).map(|(from, to)| to - from).collect();
        let matrix =
            Matrix::from_fn(from.len(), from.len(), |i, j| if j == 0 { along[i].clone() } else { Node::integer(0) });
        let length = Node::sum(along.iter().map(Node::square)).sqrt();
        Self::new(PieceGraph::SEGMENT, ExactAffine { matrix, offset: from.to_vec() }, Some(length))
    }
}

pub(super) struct Row {
    pub copies: Vec<Copy>,
    /// Whether the copies are known to form a connected set.
    pub is_connected: bool,
}

/// The path is the last piece.
pub(crate) struct PieceGraph {
    pub(super) dimension: usize,
    pub(super) rows: Vec<Row>,
}

impl PieceGraph {
    /// The piece that runs from the origin to 1 on the x axis.
    pub const SEGMENT: usize = 0;

    pub fn new(dimension: usize) -> Self {
        Self { dimension, rows: vec![Row { copies: Vec::new(), is_connected: true }] }
    }

    /// Adds a piece, and returns its number. Only the last may have no copies.
    pub fn add(&mut self, copies: Vec<Copy>, is_connected: bool) -> usize {
        self.rows.push(Row { copies, is_connected });
        self.rows.len() - 1
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows[self.rows.len() - 1].copies.is_empty()
    }

    pub(super) fn copies(&self) -> impl Iterator<Item = &Copy> {
        self.rows.iter().flat_map(|row| &row.copies)
    }
}
