//! A recurrent set as a [`Set`]: which of its covers answers each question.

use std::array::from_fn;
use std::sync::Arc;

use super::Recurrent;
use super::level::Level;
use super::stepper::Region;
use super::witnesses::Terrain;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Block, Boxes, Cell, Raster, Rasterised, Set, Verdict, set_bits, to_text};
use crate::math::num::Interval;

/// A level with no more cells than this is cheap to refine, so it is refined beyond the size of the question. The first
/// with more is the base, from which patches start.
const FEW_CELLS: usize = 50_000;
/// A picture whose pixels need at most this depth, or one level past the base, gets levels of the whole box, as far as the
/// limits allow. Any other is a zoom, and gets patches.
const WHOLE_DEPTH: u32 = 10;
/// Walks in search of witnesses keep to the first level that has more cells than this, or is this deep.
const WALKED_CELLS: usize = 4_096;
const WALKED_DEPTH: u32 = 16;
/// The pixels along a side of the first region that a picture names.
const REGION_PIXELS: f64 = 512.0;
/// Patches get this many halvings more than the pixels need.
const SUBPIXEL_HALVINGS: u32 = 3;
/// The first walk serves pixels of this depth, and each later one those of the next.
const FIRST_WALK_DEPTH: u32 = 2;

type Accepts<'a> = &'a mut dyn FnMut(&Region) -> bool;

/// The set, as one picture sees it.
struct RecurrentView {
    set: Arc<Recurrent>,
    /// The depth that its pixels need, if there is a picture.
    pixel_depth: Option<u32>,
}

impl Recurrent {
    pub fn into_set(self) -> Arc<dyn Set> {
        Arc::new(RecurrentView { set: Arc::new(self), pixel_depth: None })
    }

    /// The size of a box, as a share of the whole.
    fn share(&self, question: &[Interval]) -> f64 {
        let shares = || question.iter().zip(&self.sides).map(|(side, whole)| side.width() / whole.width());
        shares().fold(f64::INFINITY, f64::min).max(shares().fold(0.0, f64::max) / 8.0)
    }

    /// The depth at which cells are at most a few times as large as this share of the whole.
    fn depth_for(share: f64) -> u32 {
        let deepest = limits::RECURRENT_DEPTH as u32;
        (0..deepest).find(|depth| share * f64::from(1_u32 << depth) >= 0.375).unwrap_or(deepest)
    }

    /// Whether `accepts` takes a periodic point that so many `walks` prove to lie in a box.
    fn has_witness(&self, inner: &[Interval], walks: usize, accepts: Accepts, cancel: &Cancel) -> bool {
        let is_coarse = |level: &Level| level.len() <= WALKED_CELLS && level.depth < WALKED_DEPTH;
        let terrain = || Terrain {
            components: &self.components,
            sides: &self.sides,
            cover: self.levels(is_coarse, Cancel::never()).last().expect("the whole box is a level"),
        };
        !inner.iter().any(|side| side.is_empty()) && self.witnesses.any_within(inner, walks, terrain, accepts, cancel)
    }
}

impl RecurrentView {
    fn is_zoom(&self, base: u32) -> bool {
        self.pixel_depth.is_some_and(|depth| depth > WHOLE_DEPTH.max(base + 1))
    }

    /// The levels of the whole box that a question about boxes like this one consults.
    fn levels_for(&self, question: &[Interval], cancel: &Cancel) -> impl Iterator<Item = &Level> {
        let (share, base) = (self.set.share(question), std::cell::Cell::new(None));
        // The cells of a level are closed, so a box is only clear of them if they are a good deal smaller than it.
        let wants_finer = move |level: &Level| {
            base.set(base.get().or((level.len() > FEW_CELLS).then_some(level.depth)));
            match base.get() {
                None => share * f64::from(1_u32 << level.depth) < 3.0,
                Some(base) => level.depth < Recurrent::depth_for(share) && !self.is_zoom(base),
            }
        };
        self.set.levels(wants_finer, cancel)
    }

    /// The depth of the patches for a question, if it needs them beyond the last level that it consults.
    fn patch_depth(&self, last: &Level, question: &[Interval], cancel: &Cancel) -> Option<u32> {
        let depth = Recurrent::depth_for(self.set.share(question)).min(self.pixel_depth? + SUBPIXEL_HALVINGS);
        let is_base = || {
            self.set
                .levels(|level| level.len() <= FEW_CELLS, cancel)
                .last()
                .is_some_and(|base| base.depth == last.depth)
        };
        (depth > last.depth && self.is_zoom(last.depth) && is_base()).then_some(depth)
    }

    /// Walks go over the whole set, so long ones would be lost on a zoom, or on the tiny boxes of a search.
    fn has_witness(&self, inner: &[Interval], accepts: Accepts, cancel: &Cancel) -> bool {
        let depth = self.pixel_depth.filter(|depth| *depth <= WHOLE_DEPTH).unwrap_or(0);
        self.set.has_witness(inner, depth.saturating_sub(FIRST_WALK_DEPTH) as usize + 1, accepts, cancel)
    }

    fn may_touch(&self, outer: &[Interval], cancel: &Cancel) -> bool {
        let mut last = None;
        if self.levels_for(outer, cancel).any(|level| !last.insert(level).touches(outer)) {
            return false;
        }
        let Some((base, depth)) = last.and_then(|last| Some((last, self.patch_depth(last, outer, cancel)?))) else {
            return true;
        };
        let mut is_touched = false;
        !self.set.visit_patches(base, depth, outer, cancel, |cover| is_touched |= cover.touches(outer)) || is_touched
    }

    /// The wanted cells of a grid that the cover may touch.
    fn touched(&self, block: &Block<'_>, question: &[Interval]) -> u64 {
        let Some(last) = self.levels_for(question, block.cancel).last() else { return block.wanted };
        let coarse = touched_in_grid(last, block.outer, block.wanted) & block.wanted;
        let Some(depth) = self.patch_depth(last, question, block.cancel).filter(|_| coarse != 0) else { return coarse };
        let hull = |boxes: &Boxes| set_bits(coarse).fold(Interval::EMPTY, |hull, index| hull.hull(boxes.get(index)));
        let (region, mut touched): (Vec<Interval>, _) = (block.outer.iter().map(hull).collect(), 0);
        let visit = |cover: &Level| touched |= touched_in_grid(cover, block.outer, coarse);
        if self.set.visit_patches(last, depth, &region, block.cancel, visit) { touched & coarse } else { coarse }
    }
}

impl Set for RecurrentView {
    fn describe(&self) -> String {
        let sides = self.set.sides.iter().zip(["x", "y", "z"]);
        let sides: Vec<_> = sides.map(|(side, name)| format!("{name} = {}..{}", side.lo(), side.hi())).collect();
        let names = ["x'", "y'", "z'"][..self.set.sides.len()].iter().copied().cycle();
        let maps: Vec<_> = names.zip(self.set.components.iter().cloned()).collect();
        format!("recurrent set in {}\n{}", sides.join(", "), to_text(&maps).trim_end())
    }

    fn extent(&self) -> Vec<Interval> {
        self.set.sides.clone()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        if !self.may_touch(cell.outer, cell.cancel) {
            return Verdict::OUTSIDE;
        }
        Verdict {
            some_in: cell.inner.is_some_and(|inner| self.has_witness(inner, &mut |_| true, cell.cancel)),
            ..Verdict::UNKNOWN
        }
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        let Some(first) = set_bits(block.wanted).next() else { return Verdict::default() };
        let those = |cells: u64, test: &dyn Fn(usize) -> bool| {
            set_bits(cells).fold(0, |all, index| all | u64::from(test(index)) << index)
        };
        let touched = match block.is_grid && self.set.sides.len() >= 2 {
            true => self.touched(block, &Boxes::cell(block.outer, first)),
            false => those(block.wanted, &|index| self.may_touch(&Boxes::cell(block.outer, index), block.cancel)),
        };
        // One search serves all cells.
        let mut hit = 0;
        if let Some(inner) = block.inner.filter(|_| touched != 0) {
            let hull =
                |boxes: &Boxes| set_bits(touched).fold(Interval::EMPTY, |hull, index| hull.hull(boxes.get(index)));
            let mut marks = |point: &Region| {
                let holds = |index: usize| {
                    inner
                        .iter()
                        .zip(point)
                        .all(|(boxes, own)| boxes.lo[index] <= own.lo() && own.hi() <= boxes.hi[index])
                };
                hit |= those(touched & !hit, &holds);
                hit == touched
            };
            self.has_witness(&Vec::from_iter(inner.iter().map(hull)), &mut marks, block.cancel);
        }
        Verdict { all_out: !touched, some_in: hit, ..Verdict::default() }
    }

    fn rasterise(&self, raster: &Raster<'_>) -> Option<Rasterised> {
        let [[across, skew, left], [shear, down, top]] = raster.to_cells;
        let is_upright = [skew, shear] == [Interval::ZERO; 2] && across.lo() > 0.0;
        (is_upright && !raster.wants_hits && self.set.sides.len() == 2).then_some(())?;
        let [across, down] = [across, down].map(|factor| Interval::ONE / factor);
        let side =
            |line: usize, step: Interval, at: Interval| (Interval::new(line as f64, line as f64 + 1.0) - at) * step;
        let question = [side(0, across, left), side(0, down, top)];
        let level = self.levels_for(&question, raster.cancel).last()?;
        self.patch_depth(level, &question, raster.cancel).is_none().then_some(())?;
        let columns: [_; 64] = from_fn(|column| level.axes[0].indices(side(column, across, left)));
        let rows: [_; 64] = from_fn(|row| level.axes[1].indices(side(row, down, top)));
        let lines = level.span(raster.region.into_iter()).map_or([0; 64], |span| level.touched(span, &columns, &rows));
        let outside =
            from_fn(|block| !u64::from_le_bytes(from_fn(|row| (lines[block / 8 * 8 + row] >> (block % 8 * 8)) as u8)));
        Some(Rasterised { inside: [0; 64], hit: [0; 64], outside, left: [0; 64] })
    }

    fn has_dear_witnesses(&self) -> bool {
        true
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        let pixel_depth = Some(Recurrent::depth_for(self.set.share(region) / REGION_PIXELS));
        self.pixel_depth.is_none().then(|| Arc::new(Self { set: self.set.clone(), pixel_depth }) as _)
    }
}

/// Goes once through the level's cells under a grid, in place of a search for each cell of the grid.
fn touched_in_grid(level: &Level, boxes: &[Boxes], wanted: u64) -> u64 {
    const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
    const FIRST_ROW: u64 = 0xff;
    let indices = |axis: usize, line: u64| level.axes[axis].indices(boxes[axis].get(set_bits(line & wanted).next()?));
    let columns: [_; 8] = from_fn(|column| indices(0, FIRST_COLUMN << column));
    let rows: [_; 8] = from_fn(|row| indices(1, FIRST_ROW << (8 * row)));
    let hull = |boxes: &Boxes| set_bits(wanted).fold(Interval::EMPTY, |hull, index| hull.hull(boxes.get(index)));
    let Some(span) = level.span(boxes.iter().map(hull)) else { return 0 };
    let lines = level.touched(span, &columns, &rows);
    u64::from_le_bytes(from_fn(|row| lines[row] as u8))
}
