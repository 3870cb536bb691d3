//! The carpets of Bedford and McMullen, and the sponges of Kenyon and Peres.
//!
//! All maps have one diagonal matrix. Along the axis that shrinks least, the pieces fall into rows that do not overlap;
//! within each row they do so along the next axis, and so on. The rows need not lie on a grid (Lalley and Gatzouras).

use rustc_hash::FxHashMap;

use crate::families::ifs::system::System;
use crate::graph::algebra::{Algebra, determinant, dot};
use crate::graph::dag::{DimensionKind, Node};
use crate::math::geometry::Matrix;
use crate::math::num::Unary;

struct Axis {
    /// The logarithm of the size of its ratio.
    rate: Node,
    /// The offset of each map, canonical.
    offsets: Vec<Node>,
    /// The width of a piece.
    width: Node,
}

pub(super) fn dimension(system: &System, kind: DimensionKind, algebra: &mut Algebra) -> Option<Node> {
    let (steps, matrix) = (0..system.transitions().len(), &system.exact(0).matrix);
    let mut is_alike = |step| {
        let entries = system.exact(step).matrix.entries().iter().zip(matrix.entries());
        entries.into_iter().all(|(own, first)| algebra.is_zero(&(own - first)))
    };
    (system.states().len() == 1 && steps.clone().all(&mut is_alike)).then_some(())?;
    let mut ratios = eigenvectors(matrix, algebra)?;
    ratios.sort_by(|a, b| b.0.range().mid().total_cmp(&a.0.range().mid()));
    let mut axes = Vec::new();
    for (number, (ratio, function)) in ratios.iter().enumerate() {
        let next = ratios.get(number + 1).map_or(Node::integer(0), |(next, _)| next.clone());
        (algebra.sign(ratio)?.is_gt() && algebra.sign(&(ratio - next))?.is_ge()).then_some(())?;
        let offsets: Vec<Node> = steps.clone().map(|step| dot(function, &system.exact(step).offset)).collect();
        let offsets = algebra.canonical_all(&offsets)?;
        let rows = rows(&offsets, steps.clone(), &Node::integer(0), algebra)?;
        let width = (&offsets[rows[rows.len() - 1][0]] - &offsets[rows[0][0]]) * ratio / (Node::integer(1) - ratio);
        axes.push(Axis { rate: ratio.unary(Unary::Ln), offsets, width });
    }
    let mut counts = vec![0; axes.len()];
    let weight = weight(&axes, steps.collect(), &mut counts, algebra)?;
    Some(match kind {
        DimensionKind::Hausdorff => weight.unary(Unary::Ln) / -&axes[0].rate,
        DimensionKind::Box => Node::sum(axes.iter().enumerate().map(|(level, axis)| {
            Node::ratio(counts[level], level.checked_sub(1).map_or(1, |above| counts[above])).unary(Unary::Ln)
                / -&axis.rate
        })),
    })
}

/// McMullen's sum over the rows of some maps along the first axis. `counts` gains the number of rows along each.
fn weight(axes: &[Axis], maps: Vec<usize>, counts: &mut [i64], algebra: &mut Algebra) -> Option<Node> {
    let rows = rows(&axes[0].offsets, maps, &axes[0].width, algebra)?;
    counts[0] += rows.len() as i64;
    let Some(next) = axes.get(1) else { return Some(Node::integer(rows.len() as i64)) };
    let of_row = |row| Some(weight(&axes[1..], row, &mut counts[1..], algebra)?.pow(&(&axes[0].rate / &next.rate)));
    rows.into_iter().map(of_row).collect::<Option<Vec<_>>>().map(Node::sum)
}

/// The maps gathered by their offsets, in rising order, if those are proved at least `gap` apart.
fn rows(
    offsets: &[Node],
    maps: impl IntoIterator<Item = usize>,
    gap: &Node,
    algebra: &mut Algebra,
) -> Option<Vec<Vec<usize>>> {
    let mut rows: FxHashMap<&Node, Vec<usize>> = FxHashMap::default();
    maps.into_iter().for_each(|map| rows.entry(&offsets[map]).or_default().push(map));
    let mut rows: Vec<Vec<usize>> = rows.into_values().collect();
    let place = |row: &Vec<usize>| offsets[row[0]].range().mid();
    rows.sort_by(|a, b| place(a).total_cmp(&place(b)).then(a[0].cmp(&b[0])));
    let mut is_clear = |pair: &[Vec<usize>]| algebra.sign(&(&offsets[pair[1][0]] - &offsets[pair[0][0]] - gap));
    rows.windows(2).all(|pair| is_clear(pair).is_some_and(|sign| sign.is_ge())).then_some(rows)
}

/// Coordinates in which the matrix is diagonal, each with the size of its ratio.
fn eigenvectors(matrix: &Matrix<Node>, algebra: &mut Algebra) -> Option<Vec<(Node, Vec<Node>)>> {
    let size = matrix.rows();
    if (0..size).all(|i| (0..size).all(|j| i == j || algebra.is_zero(&matrix[(i, j)]))) {
        let axis = |i: usize| (matrix[(i, i)].abs(), (0..size).map(|j| Node::integer(i64::from(i == j))).collect());
        return Some((0..size).map(axis).collect());
    }
    let [a, b, c, d] = matrix.entries() else { return None };
    let mean = (a + d) / Node::integer(2);
    let spread = mean.square() - determinant(matrix);
    algebra.sign(&spread)?.is_gt().then_some(())?;
    let is_upper = algebra.sign(c)?.is_eq();
    let with_vector =
        |ratio: Node| (ratio.abs(), if is_upper { vec![&ratio - d, b.clone()] } else { vec![c.clone(), &ratio - a] });
    Some(vec![with_vector(&mean + spread.sqrt()), with_vector(&mean - spread.sqrt())])
}
