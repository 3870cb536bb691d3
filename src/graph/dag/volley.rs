//! A square of parallel rays, and the first voxel on each that a set may meet.

use std::ops::RangeInclusive;

use crate::base::budget::Cancel;
use crate::math::lanes::Lanes;
use crate::math::num::Interval;

/// The rays along a side of the square.
pub(crate) const RAY_TILE: usize = 256;
/// Spare rays on every side, which a window that reaches the square may hang over.
const BORDER: i32 = 8;
const STRIDE: usize = RAY_TILE + 2 * BORDER as usize;

/// The first and the last column, row and slice of some voxels.
pub(crate) type VoxelSpan = [[i32; 2]; 3];

/// A *window* is 4×4×4 voxels, as the bits 16·slice + 4·row + column.
pub(crate) struct Volley<'a> {
    /// For the column, the row and the slice: the coordinate that gives it, then a factor and an addend.
    pub to_voxels: &'a [(usize, [Interval; 2]); 3],
    pub cancel: &'a Cancel,
    counts: [i32; 3],
    /// For each slice, what to add to a ray's number for its column and row. It changes by at most 1 to the next.
    shifts: &'a [[i32; 2]],
    corner: [i32; 2],
    /// For each ray, the slices from its first voxel to the back of the box. It is 0 while the ray has met nothing.
    nearness: Vec<u32>,
}

impl<'a> Volley<'a> {
    /// The rays from number `corner` on, through a box of `counts` voxels.
    pub fn new(
        to_voxels: &'a [(usize, [Interval; 2]); 3],
        counts: [u32; 3],
        shifts: &'a [[i32; 2]],
        corner: [usize; 2],
        cancel: &'a Cancel,
    ) -> Self {
        let (counts, corner) = (counts.map(|count| count as i32), corner.map(|ray| ray as i32));
        Self { to_voxels, cancel, counts, shifts, corner, nearness: Vec::new() }
    }

    /// For each ray, row by row, its first slice plus one, or 0. It is empty if no ray has met anything.
    pub fn into_firsts(self) -> Vec<u32> {
        let (border, slices) = (BORDER as usize, self.counts[2] as u32);
        let mut firsts = Vec::with_capacity(self.nearness.len());
        for line in self.nearness.chunks(STRIDE).skip(border).take(RAY_TILE) {
            firsts.extend(line[border..][..RAY_TILE].iter().map(|&near| if near == 0 { 0 } else { slices + 1 - near }));
        }
        firsts
    }

    #[inline(always)]
    fn within_box(&self, span: VoxelSpan, axis: usize) -> RangeInclusive<i32> {
        span[axis][0].max(0)..=span[axis][1].min(self.counts[axis] - 1)
    }

    /// The ray, counted from the corner, that crosses a slice in a column (axis 0) or a row (axis 1).
    #[inline(always)]
    fn ray(&self, axis: usize, at: i32, slice: i32) -> i32 {
        at - self.shifts[slice as usize][axis] - self.corner[axis]
    }

    #[inline(always)]
    fn index(column: i32, row: i32) -> usize {
        (row + BORDER) as usize * STRIDE + (column + BORDER) as usize
    }

    /// False only if no voxel of `span` lies before the first of its ray.
    #[inline(always)]
    pub fn may_show(&self, span: VoxelSpan) -> bool {
        let (columns, rows, slices) = (self.within_box(span, 0), self.within_box(span, 1), self.within_box(span, 2));
        if columns.is_empty() | rows.is_empty() | slices.is_empty() {
            return false;
        }
        let (front, back) = slices.into_inner();
        let rays = |axis: usize, (first, last): (i32, i32)| {
            let least = self.ray(axis, first, front).min(self.ray(axis, first, back));
            let most = self.ray(axis, last, front).max(self.ray(axis, last, back));
            (least.max(0), most.min(RAY_TILE as i32 - 1))
        };
        let ((left, right), (top, bottom)) = (rays(0, columns.into_inner()), rays(1, rows.into_inner()));
        // Within a window, `open` says more in less time.
        let fits_window = span.iter().fold(true, |all, &[first, last]| all & (last.saturating_sub(first) < 4));
        if (left > right) | (top > bottom) | fits_window || self.nearness.is_empty() {
            return (left <= right) & (top <= bottom);
        }
        let near = (self.counts[2] - front) as u32;
        (top..bottom + 1).any(|row| {
            let line = &self.nearness[Self::index(left, row)..=Self::index(right, row)];
            line.iter().fold(u32::MAX, |least, &own| least.min(own)) < near
        })
    }

    /// For a span that [may show](Self::may_show) and fits the window at its first voxel: those of its voxels that lie
    /// before the first of their rays.
    #[inline(always)]
    pub fn open<L: Lanes>(&mut self, span: VoxelSpan) -> u64 {
        if self.nearness.is_empty() {
            self.nearness = vec![0; STRIDE * STRIDE];
        }
        let lines = |axis: usize, width: i32| {
            let (first, last) = self.within_box(span, axis).into_inner();
            (1_u64 << (width * (last + 1 - span[axis][0]))) - (1 << (width * (first - span[axis][0])))
        };
        let (square, mut open) = ((lines(0, 1) * 0x1111) & lines(1, 4), 0);
        for slice in self.within_box(span, 2) {
            let start = Self::index(self.ray(0, span[0][0], slice), self.ray(1, span[1][0], slice));
            let (rays, near) = (&self.nearness[start..][..3 * STRIDE + 4], (self.counts[2] - slice) as u32);
            let mut lead = [0; 16];
            for row in 0..4 {
                for column in 0..4 {
                    lead[4 * row + column] = near.saturating_sub(rays[row * STRIDE + column]);
                }
            }
            open |= (u64::from(L::nonzero(&lead)) & square) << (16 * (slice - span[2][0]));
        }
        open
    }

    /// Ends the rays through some of the [open](Self::open) voxels of a span.
    #[inline(always)]
    pub fn close(&mut self, span: VoxelSpan, voxels: u64) {
        for voxel in super::set_bits(voxels).map(|voxel| voxel as i32) {
            let slice = span[2][0] + voxel / 16;
            let (column, row) = (span[0][0] + voxel % 4, span[1][0] + voxel / 4 % 4);
            let index = Self::index(self.ray(0, column, slice), self.ray(1, row, slice));
            self.nearness[index] = self.nearness[index].max((self.counts[2] - slice) as u32);
        }
    }
}
