//! Ending a whole volley of rays on an attractor in space, in one walk.
//!
//! The walk goes front to back, and drops each piece that is hidden already. A piece of a few voxels is not split any
//! further: a table of its branch's `leaves` stamps all the voxels that it may meet, sixteen leaves at a time.

mod leaves;

pub(super) use leaves::{LeafCover, Leaves};

use self::leaves::Column;
use super::compiled::Compiled;
use super::row::{AnyWidth, Coefficients, Row};
use crate::base::budget::Budget;
use crate::families::ifs::tree::{self, LANES, lanes};
use crate::graph::dag::{RAY_TILE, Volley, VoxelSpan};
use crate::math::lanes::{Kernel, Lanes, dispatch};
use crate::math::num::Interval;

/// A piece whose box is fewer voxels across than this is measured again, in `f32`, by its branch's outline.
const MEASURED: i32 = 12;
/// Boxes grow by this share of a voxel, which covers the roundings of `f32` within such a piece.
const MARGIN: f64 = 1.0 / 1024.0;
/// Pieces to visit for each ray. Only heavy overlaps take more, and those are better searched voxel by voxel.
const PIECES_FOR_RAY: u64 = 8;

/// Ends the rays on the union of `roots`, each the rows of a piece and its branch. It fails if floats are too coarse for
/// the voxels, or the pieces too many.
pub(super) fn cast<'a, C: Coefficients>(
    branches: &Compiled,
    roots: impl Iterator<Item = (&'a [Row<C>], u32)>,
    volley: &mut Volley<'_>,
) -> Option<()> {
    let in_voxels = |row: &Row<C>, [factor, addend]: [Interval; 2]| {
        let linear = Vec::from_iter(row.linear.as_ref().iter().map(|&entry| Interval::point(entry) * factor));
        let centre = Interval::point(row.centre) + Interval::new(-row.error, row.error);
        Row::enclosing(&linear, centre * factor + addend, linear.len())
    };
    let placed =
        |(rows, branch): (&[Row<C>], u32)| (volley.to_voxels.map(|(axis, by)| in_voxels(&rows[axis], by)), branch);
    let mut roots: Vec<([Row<AnyWidth>; 3], u32)> = roots.map(placed).collect();
    roots.sort_by(|a, b| a.0[2].range().0.total_cmp(&b.0[2].range().0));
    dispatch(Walk { branches, roots, volley })
}

struct Walk<'a, 'b> {
    branches: &'a Compiled,
    /// From the front.
    roots: Vec<([Row<AnyWidth>; 3], u32)>,
    volley: &'a mut Volley<'b>,
}

/// The rows of all children of a piece.
#[derive(Default)]
struct Brood {
    /// For each row, its coefficients and then its centre.
    columns: [Vec<tree::Lanes>; 3],
    errors: [f64; 3],
    targets: [u32; LANES],
}

/// A child that has not been looked at yet.
#[derive(Clone, Copy)]
struct Pending {
    span: VoxelSpan,
    /// The place of its brood on the path from the root.
    depth: u32,
    lane: u32,
}

/// The first and the last of the closed voxels that a range meets.
#[inline(always)]
fn ends(low: f64, high: f64) -> [i32; 2] {
    [(low - MARGIN).floor() as i32, (high + MARGIN).floor() as i32]
}

#[inline(always)]
fn is_within(span: VoxelSpan, voxels: i32) -> bool {
    span.iter().fold(true, |all, &[first, last]| all & (last.saturating_sub(first) < voxels))
}

impl Kernel for Walk<'_, '_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Option<()> {
        let Self { branches, roots, volley } = self;
        let mut budget = Budget::until(PIECES_FOR_RAY * RAY_TILE.pow(2) as u64, volley.cancel);
        let (mut broods, mut pending, mut small) = (vec![Brood::default()], Vec::new(), Small::new(branches.width));
        for (mut rows, branch) in roots {
            broods[0].hold(&rows, branch);
            pending.push(Pending { span: broods[0].spans()[0], depth: 0, lane: 0 });
            while let Some(Pending { mut span, depth, lane }) = pending.pop() {
                if !volley.may_show(span) {
                    continue;
                }
                let (brood, lane) = (&broods[depth as usize], lane as usize % LANES);
                (budget.spend(1) && brood.errors.iter().all(|&error| error < leaves::RADIUS / 4.0)).then_some(())?;
                let branch = brood.targets[lane];
                if is_within(span, MEASURED) {
                    small.take(brood, lane, span);
                    if !is_within(span, 4) {
                        span = small.measure(branches.outline(branch), span);
                        if !volley.may_show(span) {
                            continue;
                        }
                    }
                    if is_within(span, 4) && small.stamp::<L>(branches.leaves(branch), span, volley) {
                        continue;
                    }
                }
                brood.copy_rows(lane, &mut rows);
                broods.resize_with(broods.len().max(depth as usize + 2), Brood::default);
                let brood = &mut broods[depth as usize + 1];
                brood.split(branches, &rows, branch);
                let (spans, first) = (brood.spans(), pending.len());
                for lane in lanes(branches.heads[branch as usize].present) {
                    // The nearest goes last.
                    let mut place = pending.len();
                    pending.push(Pending { span: spans[lane], depth: depth + 1, lane: lane as u32 });
                    while place > first && pending[place - 1].span[2][0] < spans[lane][2][0] {
                        pending.swap(place - 1, place);
                        place -= 1;
                    }
                }
            }
        }
        Some(())
    }
}

impl Brood {
    /// Makes a piece its own only child.
    fn hold(&mut self, rows: &[Row<AnyWidth>; 3], branch: u32) {
        for ((columns, error), row) in self.columns.iter_mut().zip(&mut self.errors).zip(rows) {
            (*columns, *error) = (row.linear.iter().chain([&row.centre]).map(|&own| [own; LANES]).collect(), row.error);
        }
        self.targets = [branch; LANES];
    }

    #[inline(always)]
    fn split(&mut self, branches: &Compiled, rows: &[Row<AnyWidth>; 3], branch: u32) {
        let table = branches.table(branch, branches.width);
        for (axis, row) in rows.iter().enumerate() {
            self.columns[axis].resize(branches.width + 1, [0.0; LANES]);
            self.errors[axis] = row.all_children(table, &mut self.columns[axis]);
        }
        self.targets = branches.heads[branch as usize].targets;
    }

    #[inline(always)]
    fn copy_rows(&self, lane: usize, rows: &mut [Row<AnyWidth>; 3]) {
        for (axis, row) in rows.iter_mut().enumerate() {
            let (linear, columns) = (&mut row.linear[..], &self.columns[axis]);
            (0..linear.len()).for_each(|k| linear[k] = columns[k][lane]);
            (row.centre, row.error) = (columns[linear.len()][lane], self.errors[axis]);
        }
    }

    #[inline(always)]
    fn spans(&self) -> [VoxelSpan; LANES] {
        let mut spans = [[[0; 2]; 3]; LANES];
        for (axis, columns) in self.columns.iter().enumerate() {
            let [linear @ .., centres] = &columns[..] else { unreachable!("a row has a centre") };
            let mut radii = [self.errors[axis]; LANES];
            for column in linear {
                (0..LANES).for_each(|lane| radii[lane] += column[lane].abs());
            }
            (0..LANES)
                .for_each(|lane| spans[lane][axis] = ends(centres[lane] - radii[lane], centres[lane] + radii[lane]));
        }
        spans
    }
}

/// A piece of a few voxels in `f32`, in coordinates from the corner of its box.
struct Small {
    columns: Vec<Column>,
    centre: [f32; 3],
    error: [f32; 3],
    corner: [i32; 3],
}

impl Small {
    fn new(width: usize) -> Self {
        Self { columns: vec![[[0.0; 3]; 2]; width], centre: [0.0; 3], error: [0.0; 3], corner: [0; 3] }
    }

    #[inline(always)]
    fn take(&mut self, brood: &Brood, lane: usize, span: VoxelSpan) {
        for (axis, [first, _]) in span.into_iter().enumerate() {
            let own = &brood.columns[axis][..=self.columns.len()];
            (0..self.columns.len()).for_each(|k| {
                let entry = own[k][lane] as f32;
                (self.columns[k][0][axis], self.columns[k][1][axis]) = (entry, entry.abs());
            });
            self.centre[axis] = (own[self.columns.len()][lane] - f64::from(first)) as f32;
            (self.error[axis], self.corner[axis]) = ((brood.errors[axis] + MARGIN) as f32, first);
        }
    }

    /// Narrows its span.
    #[inline(always)]
    fn measure(&self, outline: &LeafCover, mut span: VoxelSpan) -> VoxelSpan {
        for (axis, [first, last]) in span.iter_mut().enumerate() {
            let [low, high] = outline.reach(|k| self.columns[k][0][axis]);
            *first = (*first).max(self.corner[axis] + (low + self.centre[axis] - self.error[axis]).floor() as i32);
            *last = (*last).min(self.corner[axis] + (high + self.centre[axis] + self.error[axis]).floor() as i32);
        }
        span
    }

    /// Ends the rays that it may meet within the window of its span, unless it is too large for any of the `leaves`.
    #[inline(always)]
    fn stamp<L: Lanes>(&self, leaves: &Leaves, span: VoxelSpan, volley: &mut Volley<'_>) -> bool {
        let open = volley.open::<L>(span);
        if open == 0 {
            return true;
        }
        let mut centre = self.centre;
        (0..3).for_each(|axis| centre[axis] -= (span[axis][0] - self.corner[axis]) as f32);
        let Some(met) = leaves.stamp::<L>(&self.columns, centre, self.error, open) else { return false };
        volley.close(span, met);
        true
    }
}
