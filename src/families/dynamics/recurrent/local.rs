//! Finer covers of small patches of the box, for a zoom.
//!
//! A chain that returns through a patch has earlier points and later ones, and all of them are recurrent too. So a patch
//! keeps *layers* of cells that hold the points 1, 2, 3, … steps before it, and others for those after it. A cell goes if
//! no image of the layer before touches it, or if its own image misses the layer after. The outermost layers come from a
//! cover of the whole box. Where the map contracts, the earlier layers make the patch's cover thin, and where it expands,
//! the later ones. That shrinks their own errors too, so layers may be the coarser the farther they are from the patch.
//!
//! Each patch comes from the one of twice its size that holds it, so it does not depend on what was asked before.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::Recurrent;
use super::level::{IndexBox, Level, Position};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::math::num::Interval;

/// The cells along a side of a patch, as a power of two, in one, two and three dimensions.
const PATCH_DEPTHS: [u32; 3] = [10, 8, 5];
/// At most this many patches are kept. Others are computed again.
const KEPT_PATCHES: usize = 512;

/// Images that cross more rows than this, on average, thin nothing out.
const RUNS_PER_CELL: usize = 16;

/// It holds `None` if the patch has no cells, and is not set if there was no time.
type PatchSlot = Arc<OnceLock<Option<Patch>>>;

#[derive(Default)]
pub(super) struct Patches {
    known: Mutex<FxHashMap<(u32, Position), PatchSlot>>,
    /// The images of the cells of the level that patches start from.
    base_images: OnceLock<Vec<Interval>>,
}

struct Patch {
    own: Level,
    /// The layers before it and those after it, the nearest first.
    wings: [Vec<Level>; 2],
}

/// How many halvings coarser than the patch a layer is, if it is so many steps away.
fn lag(steps: usize) -> u32 {
    steps as u32 - 1
}

impl Recurrent {
    /// Shows `visit` the cover of each patch of this depth that a box may touch. Returns false if there was no time.
    pub(super) fn visit_patches(
        &self,
        base: &Level,
        depth: u32,
        sides: &[Interval],
        cancel: &Cancel,
        mut visit: impl FnMut(&Level),
    ) -> bool {
        let Some(span) = Level::without_cells(&self.sides, depth).span(sides.iter().copied()) else { return true };
        let [xs, ys, zs] = span.map(|[first, last]| first >> self.patch_depth()..=last >> self.patch_depth());
        for (z, y) in zs.flat_map(|z| ys.clone().map(move |y| (z, y))) {
            for x in xs.clone() {
                match self.patch(base, depth, Position { x, y, z }, cancel).get() {
                    Some(patch) => patch.iter().for_each(|patch| visit(&patch.own)),
                    None => return false,
                }
            }
        }
        true
    }

    fn patch_depth(&self) -> u32 {
        PATCH_DEPTHS[self.sides.len() - 1]
    }

    fn patch(&self, base: &Level, depth: u32, position: Position, cancel: &Cancel) -> PatchSlot {
        let slot = {
            let mut known = self.patches.known.lock().unwrap_or_else(PoisonError::into_inner);
            if known.len() >= KEPT_PATCHES {
                known.clear();
            }
            known.entry((depth, position)).or_default().clone()
        };
        if slot.get().is_some() || cancel.should_stop() {
            return slot;
        }
        let Position { x, y, z } = position;
        let span = |halvings: u32| -> IndexBox {
            let shift = self.patch_depth() - halvings;
            [x, y, z].map(|at| [at << shift, (at << shift) + ((1 << shift) - 1)])
        };
        let patch = if depth == base.depth {
            Some(Patch { own: base.within(span(0)), wings: Default::default() })
        } else {
            let parent = self.patch(base, depth - 1, Position { x: x / 2, y: y / 2, z: z / 2 }, cancel);
            match parent.get() {
                Some(Some(parent)) => self.finer(base, parent.own.within(span(1)), &parent.wings, cancel),
                Some(None) => Some(Patch { own: Level::without_cells(&self.sides, depth), wings: Default::default() }),
                None => None,
            }
        };
        if let Some(patch) = patch.filter(|_| !cancel.should_stop()) {
            _ = slot.set(Some(patch).filter(|patch| patch.own.len() > 0));
        }
        slot
    }

    /// The patch whose cells are halves of `own`, given the layers of a patch that holds those.
    fn finer(&self, base: &Level, own: Level, wings: &[Vec<Level>; 2], cancel: &Cancel) -> Option<Patch> {
        let (depth, mut patch) = (own.depth + 1, Patch { own, wings: Default::default() });
        let count = (1..).find(|&steps| depth <= base.depth + lag(steps)).unwrap_or(0);
        for (is_after, wing) in [false, true].into_iter().zip(wings).filter(|_| patch.own.len() > 0) {
            let layers = &mut patch.wings[usize::from(is_after)];
            // Outwards, what no longer leads to the patch goes.
            for steps in 0..count {
                let inner = layers.last().unwrap_or(&patch.own);
                let layer = match wing.get(steps) {
                    Some(outer) if is_after => outer.retain(&self.link(inner, &self.images(inner, cancel)?, outer)[1]),
                    Some(outer) => outer.retain(&self.link(outer, &self.images(outer, cancel)?, inner)[0]),
                    None if is_after => base.retain(&self.link(inner, &self.images(inner, cancel)?, base)[1]),
                    None => base.retain(&self.link(base, self.base_images(base, cancel)?, inner)[0]),
                };
                // Any layer may be left out, with those beyond it.
                if layer.len() > limits::LAYER_CELLS {
                    break;
                }
                layers.push(layer);
            }
        }
        patch.own = patch.own.subdivided(&self.sides);
        for (is_after, layers) in [false, true].into_iter().zip(&mut patch.wings) {
            for (steps, layer) in (1..).zip(layers.iter_mut()) {
                if layer.depth + lag(steps) < depth && layer.len() << self.sides.len() <= limits::LAYER_CELLS {
                    *layer = layer.subdivided(&self.sides);
                }
            }
            // Inwards, each layer thins the next.
            for steps in (0..layers.len()).rev() {
                let (nearer, [outer, ..]) = layers.split_at_mut(steps) else { continue };
                let inner = nearer.last_mut().unwrap_or(&mut patch.own);
                let (from, to) = if is_after { (inner, outer) } else { (outer, inner) };
                let [leads, is_reached] = self.link(from, &self.images(from, cancel)?, to);
                (*from, *to) = (from.retain(&leads), to.retain(&is_reached));
            }
        }
        Some(patch)
    }

    fn base_images(&self, base: &Level, cancel: &Cancel) -> Option<&[Interval]> {
        if self.patches.base_images.get().is_none() {
            _ = self.patches.base_images.set(self.images(base, cancel)?);
        }
        self.patches.base_images.get().map(Vec::as_slice)
    }

    /// Marks the cells of one layer with an image that may touch another, and the cells that those may touch.
    fn link(&self, from: &Level, images: &[Interval], to: &Level) -> [Vec<bool>; 2] {
        let (mut leads, mut is_reached, mut row) = (vec![false; from.len()], vec![false; to.len()], 0);
        let (hull, mut runs) = (to.hull(), RUNS_PER_CELL * (from.len() + to.len()));
        for (leads, images) in leads.iter_mut().zip(images.chunks(self.boxes * self.sides.len())) {
            let is_near = |image: &&[Interval]| {
                image.iter().zip(&hull).all(|(own, all)| own.lo() <= all.hi() && all.lo() <= own.hi())
            };
            for span in
                images.chunks(self.sides.len()).filter(is_near).filter_map(|image| to.span(image.iter().copied()))
            {
                row = to.first_row(span, row);
                for (_, cells) in to.runs(span, row) {
                    let Some(left) = runs.checked_sub(1) else { return [from, to].map(|own| vec![true; own.len()]) };
                    (*leads, runs) = (true, left);
                    is_reached[cells.start as usize..cells.end as usize].fill(true);
                }
            }
        }
        [leads, is_reached]
    }
}
