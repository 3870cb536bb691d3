//! The maps of a system, with exact coefficients.

use crate::base::budget::Cancel;
use crate::base::limits::ATTRACTOR_MAGNITUDE;
use crate::graph::algebra::{Algebra, dot};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{BigInterval, Decoration, Interval};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Map {
    Affine(ExactAffine),
    /// Any other map: its `outputs` are formulas in the variables `inputs`.
    Curved {
        inputs: Vec<Node>,
        outputs: Vec<Node>,
    },
}

impl Map {
    pub fn as_affine(&self) -> Option<&ExactAffine> {
        if let Self::Affine(map) = self { Some(map) } else { None }
    }

    pub fn input_dimension(&self) -> usize {
        match self {
            Self::Affine(map) => map.matrix.columns(),
            Self::Curved { inputs, .. } => inputs.len(),
        }
    }

    pub fn output_dimension(&self) -> usize {
        match self {
            Self::Affine(map) => map.matrix.rows(),
            Self::Curved { outputs, .. } => outputs.len(),
        }
    }

    pub fn apply(&self, point: &[Node]) -> Vec<Node> {
        match self {
            Self::Affine(map) => map.apply(point),
            Self::Curved { inputs, outputs } => Node::substitute_all(outputs, inputs, point),
        }
    }

    /// The map that applies `inner` first.
    pub fn compose(&self, inner: &Self) -> Self {
        if let (Self::Affine(outer), Self::Affine(inner)) = (self, inner) {
            return Self::Affine(outer.compose(inner));
        }
        let inputs: Vec<Node> = (0..inner.input_dimension()).map(|_| Node::variable()).collect();
        let outputs = self.apply(&inner.apply(&inputs));
        Self::Curved { inputs, outputs }
    }
}

/// The map p ↦ `matrix` · p + `offset`, whose coefficients depend on no coordinate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExactAffine {
    pub matrix: Matrix<Node>,
    pub offset: Vec<Node>,
}

impl ExactAffine {
    pub fn linear(matrix: Matrix<Node>) -> Self {
        Self { offset: vec![Node::integer(0); matrix.rows()], matrix }
    }

    pub fn identity(dimension: usize) -> Self {
        Self::first_coordinates(dimension, dimension)
    }

    /// Keeps the first `kept` of `dimension` coordinates.
    pub(super) fn first_coordinates(kept: usize, dimension: usize) -> Self {
        Self::linear(Matrix::from_fn(kept, dimension, |i, j| Node::integer(i64::from(i == j))))
    }

    /// Appends the coordinate that makes all `dimension` of them sum to 1.
    pub(super) fn onto_barycentric_plane(dimension: usize) -> Self {
        let is_last = |i: usize| i + 1 == dimension;
        let entry = |i, j| Node::integer(if is_last(i) { -1 } else { i64::from(i == j) });
        let offset = (0..dimension).map(|i| Node::integer(i64::from(is_last(i)))).collect();
        Self { matrix: Matrix::from_fn(dimension, dimension - 1, entry), offset }
    }

    pub fn apply(&self, point: &[Node]) -> Vec<Node> {
        let coordinate = |(i, offset): (usize, &Node)| dot(self.matrix.row(i), point) + offset;
        self.offset.iter().enumerate().map(coordinate).collect()
    }

    /// The map that applies `inner` first.
    pub fn compose(&self, inner: &Self) -> Self {
        let columns = inner.matrix.transpose();
        let entry = |i, j| dot(self.matrix.row(i), columns.row(j));
        Self { matrix: Matrix::from_fn(self.matrix.rows(), columns.rows(), entry), offset: self.apply(&inner.offset) }
    }

    /// The same map with entries that are equal only if they are one node.
    pub(super) fn canonical(&self, algebra: &mut Algebra) -> Option<Self> {
        let mut entries = algebra.canonical_all(self.matrix.entries())?.into_iter();
        let matrix = self.matrix.map(|_| entries.next().expect("there is one for each"));
        Some(Self { matrix, offset: algebra.canonical_all(&self.offset)? })
    }

    pub(super) fn inverse(&self, algebra: &mut Algebra) -> Option<Self> {
        let size = self.offset.len();
        let side = |i: usize, j| if j == size { -&self.offset[i] } else { Node::integer(i64::from(i == j)) };
        let both = algebra.solve(&self.matrix, &Matrix::from_fn(size, size + 1, side))?;
        Some(Self { matrix: Matrix::from_fn(size, size, |i, j| both[(i, j)].clone()), offset: both.column(size) })
    }

    pub(super) fn fixed_point(&self, algebra: &mut Algebra) -> Option<Vec<Node>> {
        let size = self.offset.len();
        let matrix = Matrix::from_fn(size, size, |i, j| Node::integer(i64::from(i == j)) - &self.matrix[(i, j)]);
        Some(algebra.solve(&matrix, &Matrix::from_fn(size, 1, |i, _| self.offset[i].clone()))?.column(0))
    }

    /// Encloses the coefficients narrowly, however much cancels in them.
    pub(super) fn enclose_by(&self, algebra: &mut Algebra) -> Affine {
        let matrix = self.matrix.map(|entry| algebra.enclose(entry));
        Affine::new(matrix, self.offset.iter().map(|entry| algebra.enclose(entry)).collect())
    }

    /// About the work of composing with it, where a plane map with short rational entries takes 1.
    pub(super) fn cost(&self) -> u64 {
        let entries = self.matrix.entries().iter().chain(&self.offset);
        let words: usize = entries.map(|entry| entry.as_constant().map_or(3, |exact| 1 + exact.bits() / 64)).sum();
        (words * self.offset.len()).div_ceil(12) as u64
    }

    /// Encloses the coefficients, if all are defined and of a sensible size.
    pub(super) fn enclose(&self, cancel: &Cancel) -> Option<Affine> {
        let enclose = |constant: &Node| enclose(constant, cancel);
        let map = Affine::new(self.matrix.map(enclose), self.offset.iter().map(enclose).collect());
        let is_sensible = |entry: &Interval| !entry.is_empty() && entry.mag() <= ATTRACTOR_MAGNITUDE;
        map.matrix.entries().iter().chain(&map.offset).all(is_sensible).then_some(map)
    }

    /// The rows of the matrix and the offset, each coefficient exact or to 12 digits.
    pub fn describe(&self) -> String {
        let number = |node: &Node| match node.as_constant() {
            Some(exact) => exact.to_string(),
            None => format!(
                "~{}",
                format!("{:.12}", enclose(node, Cancel::never()).mid()).replace("-0.000000000000", "0.000000000000")
            ),
        };
        let list = |nodes: &[Node]| nodes.iter().map(number).collect::<Vec<_>>().join(", ");
        let rows: Vec<String> = (0..self.matrix.rows()).map(|i| format!("[{}]", list(self.matrix.row(i)))).collect();
        format!("affine([{}], ({}))", rows.join(", "), list(&self.offset))
    }
}

/// Encloses a constant. The result is empty unless it is proved defined.
pub(super) fn enclose(constant: &Node, cancel: &Cancel) -> Interval {
    let range = constant.range();
    if constant.is_defined_everywhere() && range.is_bounded() && range.width() <= 1e-14 * range.mag().max(0.1) {
        return range;
    }
    let range = match eval::number(constant, cancel) {
        Ok(value) if value.decoration() >= Decoration::Defined => value.to_interval(),
        _ => return Interval::EMPTY,
    };
    // A long formula loses digits in floats.
    let precise = || {
        let mut evaluator = eval::Evaluator::<BigInterval>::new(std::slice::from_ref(constant), &[])
            .ok()?
            .with_bits(192)
            .with_cancel(cancel);
        Some(evaluator.numbers(&[]).ok()?[0].to_interval())
    };
    (range.width() > 1e-13 * range.mag().max(0.1)).then(precise).flatten().map_or(range, |own| own.intersect(range))
}
