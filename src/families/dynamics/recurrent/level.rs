//! The cells that are left of one grid over the box, stored by rows.

use std::ops::Range;

use crate::families::dynamics::disc::{DOWN, UP};
use crate::math::num::{Interval, add_rd, add_ru, mul_rd, mul_ru};

/// A cell's index along each axis; 0 along those that the box lacks. Positions sort row by row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub z: u32,
    pub y: u32,
    pub x: u32,
}

/// The first and the last index along x, y and z.
pub(super) type IndexBox = [[u32; 2]; 3];

/// Stands for no part of the grid, in lists too long for options.
pub(super) const NOWHERE: IndexBox = [[1, 0]; 3];

#[inline]
pub(super) fn is_somewhere([[first, last], ..]: &IndexBox) -> bool {
    first <= last
}

/// One side of the box, cut into equal closed pieces.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    side: Interval,
    last: u32,
    /// Encloses the width of a piece.
    step: Interval,
    /// Its reciprocal, within three roundings.
    density: f64,
}

impl Axis {
    fn new(side: Interval, depth: u32) -> Self {
        let width = Interval::point(side.hi()) - Interval::point(side.lo());
        let count = Interval::point(f64::from(1_u32 << depth));
        Self { side, last: (1 << depth) - 1, step: width / count, density: (count / width).mid() }
    }

    fn piece(&self, index: u32) -> Interval {
        let (start, index) = (self.side.lo(), f64::from(index));
        Interval::new(add_rd(start, mul_rd(index, self.step.lo())), add_ru(start, mul_ru(index + 1.0, self.step.hi())))
    }

    /// The first and the last piece that `range` may touch.
    #[inline]
    pub fn indices(&self, range: Interval) -> Option<[u32; 2]> {
        (range.lo() <= self.side.hi() && self.side.lo() <= range.hi()).then_some(())?;
        let lo = (range.lo() - self.side.lo()) * self.density * DOWN;
        let hi = (range.hi() - self.side.lo()) * self.density * UP;
        // The margin makes `lo` strictly lower, so a point on an edge is in the pieces on both sides.
        Some([(lo as u32).min(self.last), (hi as u32).min(self.last)])
    }
}

pub(super) struct Level {
    pub depth: u32,
    pub axes: Vec<Axis>,
    /// Each row that has cells, in order: its position with x = 0, and its part of `columns`.
    rows: Vec<(Position, Range<u32>)>,
    /// The x index of each cell, rising within a row. A cell's number is its place here.
    columns: Vec<u32>,
}

impl Level {
    /// The box as one cell.
    pub fn whole(sides: &[Interval]) -> Self {
        Self::new(0, sides.iter().map(|&side| Axis::new(side, 0)).collect(), [Position::default()])
    }

    /// The grid of this depth, for its indices.
    pub fn without_cells(sides: &[Interval], depth: u32) -> Self {
        Self::new(depth, sides.iter().map(|&side| Axis::new(side, depth)).collect(), [])
    }

    fn new(depth: u32, axes: Vec<Axis>, sorted: impl IntoIterator<Item = Position>) -> Self {
        let mut level = Self { depth, axes, rows: Vec::new(), columns: Vec::new() };
        for position in sorted {
            let (row, number) = (Position { x: 0, ..position }, level.columns.len() as u32);
            match level.rows.last_mut() {
                Some((last, cells)) if *last == row => cells.end += 1,
                _ => level.rows.push((row, number..number + 1)),
            }
            level.columns.push(position.x);
        }
        level
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn positions(&self) -> impl Iterator<Item = Position> {
        self.positions_from(0)
    }

    /// Those from cell number `first` on.
    pub fn positions_from(&self, first: usize) -> impl Iterator<Item = Position> {
        let rows = &self.rows[self.rows.partition_point(|(_, cells)| cells.end as usize <= first)..];
        rows.iter().flat_map(move |(row, cells)| {
            (cells.start.max(first as u32)..cells.end).map(|cell| self.position(*row, cell))
        })
    }

    pub fn position(&self, row: Position, cell: u32) -> Position {
        Position { x: self.columns[cell as usize], ..row }
    }

    /// Encloses the sides of a cell.
    pub fn cell(&self, Position { x, y, z }: Position) -> impl Iterator<Item = Interval> {
        self.axes.iter().zip([x, y, z]).map(|(axis, index)| axis.piece(index))
    }

    /// Every cell, halved along each axis.
    pub fn subdivided(&self, sides: &[Interval]) -> Self {
        let halves = |axis: usize, index: u32| 2 * index..=2 * index + u32::from(axis < sides.len());
        let mut rows = Vec::new();
        for (row, cells) in &self.rows {
            for z in halves(2, row.z) {
                rows.extend(halves(1, row.y).map(|y| (Position { z, y, x: 0 }, cells.clone())));
            }
        }
        rows.sort_unstable_by_key(|(row, _)| *row);
        let positions = rows.into_iter().flat_map(|(row, cells)| {
            cells.flat_map(|cell| halves(0, self.columns[cell as usize])).map(move |x| Position { x, ..row })
        });
        Self::new(self.depth + 1, sides.iter().map(|&side| Axis::new(side, self.depth + 1)).collect(), positions)
    }

    /// The cells whose numbers are marked.
    pub fn retain(&self, keep: &[bool]) -> Self {
        let kept = self.positions().zip(keep).filter_map(|(position, keep)| keep.then_some(position));
        Self::new(self.depth, self.axes.clone(), kept)
    }

    /// The cells in a part of the grid.
    pub fn within(&self, span: IndexBox) -> Self {
        let runs = self.runs(span, self.first_row(span, 0));
        Self::new(
            self.depth,
            self.axes.clone(),
            runs.flat_map(|(row, cells)| cells.map(move |cell| self.position(row, cell))),
        )
    }

    /// A box around its cells.
    pub fn hull(&self) -> Vec<Interval> {
        let mut hull = vec![Interval::EMPTY; self.axes.len()];
        for end in
            self.rows.iter().flat_map(|(row, cells)| [cells.start, cells.end - 1].map(|cell| self.position(*row, cell)))
        {
            hull.iter_mut().zip(self.cell(end)).for_each(|(all, own)| *all = all.hull(own));
        }
        hull
    }

    /// The part of the grid that a box may touch.
    pub fn span(&self, sides: impl Iterator<Item = Interval>) -> Option<IndexBox> {
        let mut span = IndexBox::default();
        for ((indices, axis), side) in span.iter_mut().zip(&self.axes).zip(sides) {
            *indices = axis.indices(side)?;
        }
        Some(span)
    }

    pub fn touches(&self, sides: &[Interval]) -> bool {
        self.span(sides.iter().copied()).is_some_and(|span| self.runs(span, self.first_row(span, 0)).next().is_some())
    }

    /// The number of the first row that is not before `span`. It is found at once if it is `guess`.
    pub fn first_row(&self, [_, ys, zs]: IndexBox, guess: usize) -> usize {
        let is_before = |(row, _): &(Position, Range<u32>)| (row.z, row.y) < (zs[0], ys[0]);
        match self.rows.get(guess.wrapping_sub(1)..guess + 1) {
            Some([previous, guessed]) if is_before(previous) && !is_before(guessed) => guess,
            _ => self.rows.partition_point(is_before),
        }
    }

    /// Each row that has cells within `span`, and their numbers, given the [`first_row`](Self::first_row).
    pub fn runs(&self, [xs, ys, zs]: IndexBox, mut next: usize) -> impl Iterator<Item = (Position, Range<u32>)> {
        let seek = move |z| self.first_row([xs, ys, [z; 2]], 0);
        std::iter::from_fn(move || {
            loop {
                let (row, cells) = self.rows.get(next).filter(|(row, _)| (row.z, row.y) <= (zs[1], ys[1]))?;
                if row.y < ys[0] || row.y > ys[1] {
                    next = seek(row.z + u32::from(row.y > ys[1]));
                    continue;
                }
                next += 1;
                let cells = self.columns_within(cells.clone(), xs);
                if !cells.is_empty() {
                    return Some((*row, cells));
                }
            }
        })
    }

    /// For each of some `rows` of boxes, the `columns` in which it has a cell of `span`. Each is given by its first and last
    /// index, if it has any. There are at most 64 of each, and the columns rise.
    pub fn touched(&self, span: IndexBox, columns: &[Option<[u32; 2]>], rows: &[Option<[u32; 2]>]) -> [u64; 64] {
        let mut touched = [0; 64];
        for (Position { y, .. }, cells) in self.runs(span, self.first_row(span, 0)) {
            let (mut own, mut line) = (&self.columns[cells.start as usize..cells.end as usize], 0);
            for (column, [first, last]) in columns.iter().enumerate().filter_map(|(at, own)| Some((at, (*own)?))) {
                own = &own[own.iter().take_while(|&&x| x < first).count()..];
                line |= u64::from(own.first().is_some_and(|&x| x <= last)) << column;
            }
            for (touched, row) in touched.iter_mut().zip(rows) {
                *touched |= if row.is_some_and(|[first, last]| first <= y && y <= last) { line } else { 0 };
            }
        }
        touched
    }

    /// Those of some cells of one row whose x index is from `first` to `last`.
    fn columns_within(&self, cells: Range<u32>, [first, last]: [u32; 2]) -> Range<u32> {
        let columns = &self.columns[cells.start as usize..cells.end as usize];
        let start = columns.partition_point(|&x| x < first);
        // Most runs are unbroken, which one look shows.
        let rest = &columns[start..columns.len().min(start + (last - first) as usize + 1)];
        let count =
            if rest.last().is_none_or(|&x| x <= last) { rest.len() } else { rest.partition_point(|&x| x <= last) };
        cells.start + start as u32..cells.start + (start + count) as u32
    }
}
