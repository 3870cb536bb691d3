//! How much of each pixel a shape covers, from its subcells.
//!
//! Subcells proved inside are drawn and those proved outside are not. What an undecided one gets depends on what lies
//! around it:
//!
//! | Around it | It is taken for | It is drawn |
//! |---|---|---|
//! | Nothing inside | A thin set | Widened to the layer's width |
//! | Inside and outside | The edge of a solid | At half strength, so that the solid keeps its size |
//! | Inside only, and a narrow band undecided | A seam or a neck between two solids | In full |
//! | Inside only, and much undecided | The gaps of a dense set | Faintly, so that the set's pieces show |

use std::ops::Range;

use super::sheet::{Bands, Crop, TILE};
use super::stroke;
use crate::math::lanes::{Kernel, Lanes, dispatch, outlined};

/// The ink of a covered pixel. With so few levels, several layers fit in one PNG palette.
pub(super) const FULL: u8 = 32;
/// The strength at which an undecided subcell counts as a whole one.
const WHOLE: u32 = 16;
/// How many pixels away an outside or thin subcell shows that a set is not dense.
const DENSE_REACH: usize = 3;

/// The columns that are worked on at a time. So few keep their planes in the processor's cache.
const COLUMNS: u32 = 8 * TILE;

const HAS_INSIDE: u8 = 1;
const HAS_OUTSIDE: u8 = 2;
const IS_THIN: u8 = 4;

/// What is drawn of one pixel.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    solid: u64,
    partial: u64,
    /// Of the partial subcells, up to [`WHOLE`].
    strength: u32,
}

impl Mark {
    #[inline(always)]
    fn solid(solid: u64) -> Self {
        Self { solid, partial: 0, strength: 0 }
    }

    /// From 0 to [`FULL`].
    #[inline(always)]
    pub fn ink(self) -> u8 {
        let partial = if self.partial == 0 { 0 } else { self.partial.count_ones() * self.strength };
        ((self.solid.count_ones() * WHOLE + partial + WHOLE) / (2 * WHOLE)) as u8
    }

    /// The subcells that are drawn at half strength or more.
    #[inline(always)]
    pub fn silhouette(self) -> u64 {
        if 2 * self.strength >= WHOLE { self.solid | self.partial } else { self.solid }
    }
}

/// The subcells of a strip of rows and of the pixels around it. Past the image's edges, the edge pixels repeat.
///
/// One of these serves many strips, so that its memory is claimed once.
#[derive(Default)]
pub(super) struct Subcells {
    stride: usize,
    /// The rows above and below the strip.
    halo: usize,
    /// The rows that are in the image.
    real: Range<usize>,
    inside: Vec<u64>,
    undecided: Vec<u64>,
    stroke: Vec<u64>,
    flags: Vec<u8>,
}

/// The rows beyond a strip that its ink depends on, for strokes of this radius.
pub(super) fn halo(radius: u32) -> u32 {
    radius.div_ceil(8).max(DENSE_REACH as u32) + 1
}

/// The work of [`Subcells::fill`].
struct Filling<'a, T, F> {
    subcells: &'a mut Subcells,
    bands: &'a Bands,
    crop: &'a Crop,
    radius: u32,
    out: &'a mut [T],
    convert: F,
}

impl<T, F: Fn(Mark) -> T> Kernel for Filling<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { subcells, bands, crop: Crop { columns, rows }, radius, out, convert } = self;
        let margin = halo(radius).next_multiple_of(8);
        for left in columns.clone().step_by(COLUMNS as usize) {
            let right = (left + COLUMNS).min(columns.end);
            let loaded = left.saturating_sub(margin).max(columns.start)..(right + margin).min(columns.end);
            outlined!(L, subcells.load(bands, &Crop { columns: loaded.clone(), rows: rows.clone() }, radius));
            outlined!(L, subcells.widen_thin_parts(radius));
            for (row, out) in (subcells.halo..).zip(out.chunks_exact_mut(columns.len())) {
                let out = &mut out[(left - columns.start) as usize..(right - columns.start) as usize];
                subcells.mark(row, (left - loaded.start) as usize + 1, out, &convert);
            }
        }
    }
}

impl Subcells {
    #[inline(always)]
    fn load(&mut self, bands: &Bands, crop: &Crop, radius: u32) {
        let (rows, width, halo) = (&crop.rows, crop.columns.len(), halo(radius));
        (self.stride, self.halo) = (width + 2, halo as usize);
        let count = rows.len() + 2 * self.halo;
        self.real = halo.saturating_sub(rows.start) as usize..count.min((bands.height() - rows.start + halo) as usize);
        for plane in [&mut self.inside, &mut self.undecided, &mut self.stroke] {
            plane.resize(count * self.stride, 0);
        }
        self.flags.resize(count * self.stride, 0);
        let planes = self.inside.chunks_exact_mut(self.stride).zip(self.undecided.chunks_exact_mut(self.stride));
        for (row, ((inside, undecided), flags)) in
            (rows.start..).zip(planes.zip(self.flags.chunks_exact_mut(self.stride)))
        {
            let row = row.saturating_sub(halo).min(bands.height() - 1);
            bands.subcells(crop, row, &mut inside[1..=width], &mut undecided[1..=width]);
            for plane in [&mut *inside, &mut *undecided] {
                (plane[0], plane[width + 1]) = (plane[1], plane[width]);
            }
            for ((&inside, maybe), flags) in inside.iter().zip(undecided).zip(flags) {
                *flags = u8::from(inside != 0) * HAS_INSIDE + u8::from(*maybe != u64::MAX) * HAS_OUTSIDE;
                *maybe &= !inside;
            }
        }
    }

    /// The flags of each pixel of `row` together with those of its eight neighbours.
    #[inline(always)]
    fn around(&self, row: usize, near: &mut Vec<u8>) {
        let width = self.stride - 2;
        near.clear();
        near.resize(width, 0);
        for start in [row - 1, row, row + 1].map(|row| row * self.stride) {
            let [left, middle, right] = [0, 1, 2].map(|shift| &self.flags[start + shift..][..width]);
            for (k, near) in near.iter_mut().enumerate().take(width) {
                *near |= left[k] | middle[k] | right[k];
            }
        }
    }

    /// The indices of the pixels of `row`, without the repeated edges.
    #[inline(always)]
    fn line(&self, row: usize) -> Range<usize> {
        row * self.stride + 1..(row + 1) * self.stride - 1
    }

    /// Draws the shape in `crop`, giving each pixel's mark to `convert`.
    pub fn fill<T>(&mut self, bands: &Bands, crop: &Crop, radius: u32, out: &mut [T], convert: impl Fn(Mark) -> T) {
        dispatch(Filling { subcells: self, bands, crop, radius, out, convert });
    }

    /// Makes `stroke` the undecided subcells that have nothing inside near them, widened.
    #[inline(always)]
    fn widen_thin_parts(&mut self, radius: u32) {
        let mut near = Vec::new();
        self.stroke.fill(0);
        let last = self.flags.len() / self.stride - 1;
        for row in self.real.start.max(1)..self.real.end.min(last) {
            self.around(row, &mut near);
            let line = self.line(row);
            let pixels = self.undecided[line.clone()].iter().zip(&near);
            for ((&undecided, near), (stroke, flags)) in
                pixels.zip(self.stroke[line.clone()].iter_mut().zip(&mut self.flags[line]))
            {
                *stroke = if near & HAS_INSIDE == 0 { undecided } else { 0 };
                *flags |= u8::from(*stroke != 0) * IS_THIN;
            }
        }
        stroke::widen(&mut self.stroke, self.stride, radius);
    }

    /// Draws the pixels of a row from column `first` on.
    #[inline(always)]
    fn mark<T>(&self, row: usize, first: usize, out: &mut [T], convert: impl Fn(Mark) -> T) {
        let line = row * self.stride + first..row * self.stride + first + out.len();
        let (inside, stroke, undecided) =
            (&self.inside[line.clone()], &self.stroke[line.clone()], &self.undecided[line]);
        let mut any_partial = 0;
        for (((inside, stroke), undecided), out) in inside.iter().zip(stroke).zip(undecided).zip(&mut *out) {
            *out = convert(Mark::solid(inside | stroke));
            any_partial |= undecided & !(inside | stroke);
        }
        if any_partial == 0 {
            return;
        }
        let mut near = Vec::new();
        self.around(row, &mut near);
        for (index, (((inside, stroke), undecided), out)) in
            inside.iter().zip(stroke).zip(undecided).zip(out).enumerate()
        {
            let (solid, partial, column) = (inside | stroke, undecided & !(inside | stroke), first + index);
            if partial != 0 {
                *out = convert(Mark { solid, partial, strength: self.strength(row, column, near[column - 1]) });
            }
        }
    }

    /// How strongly to draw the undecided subcells of a pixel that has something inside near it.
    fn strength(&self, row: usize, column: usize, near: u8) -> u32 {
        if near & IS_THIN != 0 {
            return WHOLE;
        }
        if near & HAS_OUTSIDE != 0 {
            return WHOLE / 2;
        }
        let square = |reach: usize| {
            let columns = column.saturating_sub(reach)..(column + reach + 1).min(self.stride);
            (row - reach..=row + reach)
                .map(move |row| row * self.stride + columns.start..row * self.stride + columns.end)
        };
        if square(DENSE_REACH).any(|line| self.flags[line].iter().fold(0, |all, flags| all | flags) != HAS_INSIDE) {
            return WHOLE;
        }
        // Of the 576 subcells around, a seam leaves at most 48 undecided.
        let undecided: u32 = square(1).flat_map(|line| &self.undecided[line]).map(|board| board.count_ones()).sum();
        // A wider seam, such as the neck between two bulbs, has solid on both sides. Of the 24 pixels at the reach's
        // edge it leaves 16 or more inside, where the shore of one piece of a dense set leaves about 11.
        let rim = square(DENSE_REACH).enumerate().flat_map(|(number, line)| {
            let is_side = (1..2 * DENSE_REACH).contains(&number);
            self.undecided[line].iter().step_by(if is_side { 2 * DENSE_REACH } else { 1 })
        });
        let solid = rim.filter(|&&board| board == 0).count() as u32;
        WHOLE.saturating_sub(undecided.saturating_sub(48) / 4).max(4 * solid.saturating_sub(12)).clamp(1, WHOLE)
    }

    /// Draws the shape's boundary in `crop`: the undecided subcells that touch decided ones, widened.
    pub fn outline(&mut self, bands: &Bands, crop: &Crop, radius: u32, out: &mut [u8]) {
        self.load(bands, crop, radius);
        // Samples leave nothing undecided between inside and outside, so there the last subcells inside are the boundary.
        for ((stroke, inside), undecided) in self.stroke.iter_mut().zip(&self.inside).zip(&self.undecided) {
            *stroke = !inside & !undecided;
        }
        stroke::widen(&mut self.stroke, self.stride, 1);
        for ((stroke, inside), undecided) in self.stroke.iter_mut().zip(&self.inside).zip(&mut self.undecided) {
            *undecided |= *stroke & inside;
            *stroke = !*undecided;
        }
        stroke::widen(&mut self.stroke, self.stride, 1);
        let real = self.real.start * self.stride..self.real.end * self.stride;
        for (index, (stroke, undecided)) in self.stroke.iter_mut().zip(&self.undecided).enumerate() {
            *stroke &= if real.contains(&index) { *undecided } else { 0 };
        }
        for row in self.stroke.chunks_exact_mut(self.stride) {
            (row[0], row[self.stride - 1]) = (0, 0);
        }
        stroke::widen(&mut self.stroke, self.stride, radius);
        for (row, out) in (self.halo..).zip(out.chunks_exact_mut(self.stride - 2)) {
            out.iter_mut()
                .zip(&self.stroke[self.line(row)])
                .for_each(|(out, &stroke)| *out = Mark::solid(stroke).ink());
        }
    }
}
