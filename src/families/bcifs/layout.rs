//! The splines that a cell could be: curves, grids, triangles and solids with its number of control points.

use super::Draft;
use super::spline::{self, SplinePart};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

/// A curve with more control points is not tried.
const LONGEST_CURVE: usize = 24;

/// A cell read as a tensor product of splines.
pub(super) struct SplineLayout {
    /// The parts to choose from for each factor.
    factors: Vec<Vec<SplinePart>>,
    /// For each control point of the cell, its number in the product, where the first factor's runs fastest.
    labels: Vec<usize>,
}

impl SplineLayout {
    /// Each way to pick a part of every factor.
    pub fn choices(&self) -> Vec<Vec<&SplinePart>> {
        self.factors.iter().fold(vec![Vec::new()], |earlier, parts| {
            parts.iter().flat_map(|part| earlier.iter().map(move |choice| [&choice[..], &[part]].concat())).collect()
        })
    }

    /// The entries of the chosen parts whose product is an entry of the cell's operator.
    pub fn entries<'a>(
        &self,
        choice: &[&'a SplinePart],
        row: usize,
        column: usize,
    ) -> impl Iterator<Item = (&'a SplinePart, (usize, usize))> {
        choice.iter().scan((self.labels[row], self.labels[column]), |(row, column), &part| {
            let size = part.matrix.rows();
            let at = (*row % size, *column % size);
            (*row, *column) = (*row / size, *column / size);
            Some((part, at))
        })
    }
}

impl Draft {
    /// The ways to read a cell with so many `splits`, the likeliest first.
    pub(super) fn layouts(&self, cell: usize, splits: usize) -> Vec<SplineLayout> {
        let size = self.cells[cell].dimension;
        let sides = self.bounds.iter().filter(|bound| bound.from == cell);
        let mut cuts: Vec<usize> =
            sides.map(|bound| self.splits_of(bound.to).count()).filter(|&count| (2..=16).contains(&count)).collect();
        cuts.sort_unstable();
        cuts.dedup();
        // A cell is cut as its sides are, or else evenly into enough parts.
        let cuts_in = |axes: u32| {
            if cuts.is_empty() {
                Vec::from_iter((2..).find(|count: &usize| count.pow(axes) >= splits))
            } else {
                cuts.clone()
            }
        };
        let curve = |size, axes| {
            cuts_in(axes).into_iter().flat_map(|count| spline::curve_parts(size, count)).collect::<Vec<_>>()
        };
        let divisors = |size: usize| (2..size).filter(move |&divisor| size.is_multiple_of(divisor));

        let mut layouts = Vec::new();
        let mut add = |factors: Vec<Vec<SplinePart>>, rim: Option<Vec<usize>>| {
            layouts.extend(rim.map(|labels| SplineLayout { factors: factors.clone(), labels }));
            layouts.push(SplineLayout { factors, labels: (0..size).collect() });
        };
        if cuts.is_empty() && size <= LONGEST_CURVE {
            add(vec![curve(size, 1)], self.labels_from_ends(cell));
        }
        for width in divisors(size).filter(|&width| width.max(size / width) <= LONGEST_CURVE) {
            let (last, top) = (size - 1, size - width);
            let rim = (0..width - 1).chain((width - 1..last).step_by(width)).chain((top + 1..=last).rev());
            let rim: Vec<usize> = rim.chain((1..size / width).rev().map(|row| row * width)).collect();
            add(vec![curve(width, 2), curve(size / width, 2)], self.labels_from_rim(cell, &rim));
            for depth in divisors(size / width).filter(|_| cuts_in(3).iter().sum::<usize>() <= 5) {
                add(vec![curve(width, 3), curve(depth, 3), curve(size / width / depth, 3)], None);
            }
        }
        if let Some(degree) = (1..=6).find(|degree| (degree + 1) * (degree + 2) == 2 * size) {
            let points = spline::indices(3, degree);
            let on_side = |side: usize, step: usize| {
                points.iter().position(|point| point[side] == degree - step && point[(side + 1) % 3] == step)
            };
            let rim: Vec<usize> = (0..3 * degree).filter_map(|step| on_side(step / degree, step % degree)).collect();
            let parts = cuts_in(2).into_iter().flat_map(|count| spline::triangle_parts(degree, count)).collect();
            add(vec![parts], self.labels_from_rim(cell, &rim));
        }
        add(vec![spline::corner_parts(size)], None);
        layouts
    }

    /// For each bound of a cell that only picks control points, those that it picks.
    fn sides(&self, cell: usize) -> Vec<Vec<usize>> {
        let picked = |matrix: &Matrix<Node>| {
            (0..matrix.columns()).map(|column| (0..matrix.rows()).find(|&row| matrix[(row, column)].is_one())).collect()
        };
        self.bounds.iter().filter(|bound| bound.from == cell).filter_map(|bound| picked(&bound.matrix)).collect()
    }

    /// The labels of a curve that runs between its two vertices, if they are not its first and last control points.
    fn labels_from_ends(&self, cell: usize) -> Option<Vec<usize>> {
        let ends: Vec<usize> = self.sides(cell).into_iter().filter(|side| side.len() == 1).flatten().collect();
        self.relabel(cell, &ends, &[0, self.cells[cell].dimension - 1])
    }

    /// The labels of a face whose sides, joined end to end, are the layout's `rim`.
    fn labels_from_rim(&self, cell: usize, rim: &[usize]) -> Option<Vec<usize>> {
        let mut sides = self.sides(cell);
        sides.retain(|side| side.len() > 1);
        sides.reverse();
        let mut path = sides.pop()?;
        while !sides.is_empty() {
            let end = path.pop()?;
            let mut side = sides.remove(sides.iter().position(|side| side[0] == end || side.last() == Some(&end))?);
            if side[0] != end {
                side.reverse();
            }
            path.extend(side);
        }
        path.pop().filter(|&end| end == path[0])?;
        self.relabel(cell, &path, rim)
    }

    /// Gives `points` these `labels`, and the other points the other labels in order. The result is absent if it is no
    /// permutation, or if it changes nothing.
    fn relabel(&self, cell: usize, points: &[usize], labels: &[usize]) -> Option<Vec<usize>> {
        let all = 0..self.cells[cell].dimension;
        let mut spare = all.clone().filter(|label| !labels.contains(label));
        let label = |point| match points.iter().position(|&other| other == point) {
            Some(position) => labels.get(position).copied(),
            None => spare.next(),
        };
        let result: Vec<usize> = all.clone().map(label).collect::<Option<_>>()?;
        (points.len() == labels.len() && !result.iter().copied().eq(all)).then_some(result)
    }
}
