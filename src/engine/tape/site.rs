//! Where a tape asks a family's set or function, or runs a loop.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Register;
use super::loops::Loop;
use crate::base::budget::Cancel;
use crate::graph::dag::{Function, Set};
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{Interval, div_rd};

#[derive(Clone)]
pub(super) struct Site {
    pub target: Target,
    pub arguments: SmallVec<[Register; 3]>,
    /// Present if the arguments are affine in the tape's coordinates.
    pub placement: Option<Arc<Placement>>,
    /// Once it says to stop, nothing more is asked.
    pub cancel: Cancel,
}

#[derive(Clone)]
pub(super) enum Target {
    Set(Arc<dyn Set>),
    Function(Arc<dyn Function>),
    Loop(Arc<Loop>),
}

impl Site {
    pub fn is_set(&self) -> bool {
        matches!(self.target, Target::Set(_))
    }

    pub fn steps(&self) -> u64 {
        match &self.target {
            Target::Set(set) => set.steps(),
            Target::Function(function) => function.steps(),
            Target::Loop(map) => map.cost(),
        }
    }

    pub fn restricted(&self, region: &[Interval]) -> Option<Target> {
        match &self.target {
            Target::Set(set) => set.restrict(region).map(Target::Set),
            Target::Function(function) => function.restrict(region).map(Target::Function),
            Target::Loop(_) => None,
        }
    }
}

/// How a cell lies in a set's space, which tells what box lies within its image.
pub(super) struct Placement {
    /// Argument `k` is `rows[k]` · (u, v, w, 1).
    pub rows: Vec<[Interval; 4]>,
    pub inner: Inner,
    /// See [`Block::is_grid`](crate::graph::dag::Block::is_grid).
    pub is_grid: bool,
    /// For two arguments that determine u and v and are free of w: the rows of the map from (x, y, 1) back to those.
    pub inverse: Option<[[Interval; 3]; 2]>,
}

pub(super) enum Inner {
    /// Each argument follows a coordinate of its own, so the image is a box.
    Aligned,
    /// Around the image of the centre of a cube of side s, the box with these half-widths times s.
    Inscribed(Vec<f64>),
    /// The image is flat, and not along the axes.
    Empty,
}

impl Placement {
    pub fn new(rows: Vec<[Interval; 4]>) -> Self {
        let uses = |row: &[Interval; 4]| {
            (0..3).fold(0_u8, |mask, input| mask | u8::from(row[input] != Interval::ZERO) << input)
        };
        let masks: Vec<u8> = rows.iter().map(uses).collect();
        let used = masks.iter().fold(0, |all, mask| all | mask).count_ones();
        let is_aligned = masks.iter().all(|mask| mask.count_ones() <= 1)
            && masks.iter().map(|mask| mask.count_ones()).sum::<u32>() == used;
        let is_grid = matches!(masks[..], [0b001, 0b010, ..])
            && rows[0][0].lo() > 0.0
            && rows[1][1].hi() < 0.0
            && masks[2..].iter().all(|mask| mask & 0b011 == 0);
        let inner =
            if is_aligned { Inner::Aligned } else { inscribe(&rows, &masks).map_or(Inner::Empty, Inner::Inscribed) };
        Self { inverse: invert(&rows), rows, inner, is_grid }
    }
}

fn invert(rows: &[[Interval; 4]]) -> Option<[[Interval; 3]; 2]> {
    let &[[a, b, e, x], [c, d, f, y]] = rows else { return None };
    ([e, f] == [Interval::ZERO; 2]).then_some(())?;
    let inverse = Affine::new(Matrix::from_rows(vec![vec![a, b], vec![c, d]]), vec![x, y]).inverse()?;
    let rows = [0, 1].map(|k| [inverse.matrix[(k, 0)], inverse.matrix[(k, 1)], inverse.offset[k]]);
    rows.as_flattened().iter().all(|entry| entry.is_bounded()).then_some(rows)
}

/// Shrinks the image's bounding box until a right inverse takes it into the cube.
fn inscribe(rows: &[[Interval; 4]], masks: &[u8]) -> Option<Vec<f64>> {
    let moving: Vec<Vec<Interval>> =
        rows.iter().zip(masks).filter(|(_, mask)| **mask != 0).map(|(row, _)| row[..3].to_vec()).collect();
    let matrix = Matrix::from_rows(moving);
    let inverse = &matrix.transpose() * &(&matrix * &matrix.transpose()).inverse()?;
    let spread = |row: &[Interval]| row.iter().map(|entry| entry.mag()).sum::<f64>();
    let reach = |input: usize| {
        (0..matrix.rows())
            .map(|row| inverse[(input, row)].abs() * Interval::point(spread(matrix.row(row))))
            .sum::<Interval>()
            .hi()
    };
    let overshoot = (0..3).map(reach).fold(0.0, f64::max);
    (overshoot > 0.0 && overshoot.is_finite())
        .then(|| rows.iter().map(|row| div_rd(spread(&row[..3]), 2.0 * overshoot)).collect())
}
