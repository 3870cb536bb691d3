//! The walk over the pieces in one sheet, largest first.
//!
//! Work goes in batches and stage by stage, so that the processor need not wait for one piece's results.

use super::cells::{CellSpan, Cells};
use super::fan::{CHILDREN, Fan};
use super::piece::{Aim, Brood, FIRST_SMALL, FanPiece, RANKS, rank_of};
use crate::graph::dag::set_bits;
use crate::math::lanes::{Kernel, Lanes};

const BATCH: usize = 16;
/// Neighbours close each other's cells, so a batch takes pieces that are this far apart in their list. It is prime.
const STRIDE: usize = 37;

/// Each wanted cell ends as one of these, or else it is hit.
pub(super) struct SweptCells {
    /// Not hit. These are outside, but for those that are also `doubtful`.
    pub open: Cells,
    /// Cells that a piece too small to split may meet.
    pub doubtful: Cells,
    /// Cells that this walk has nothing to say about.
    pub left: Cells,
}

/// A child that has not been built yet.
#[derive(Clone, Copy, Default)]
struct UnbuiltPiece {
    span: CellSpan,
    /// Its parent's place among the pieces, times 32, plus its lane.
    origin: u32,
}

/// The pieces that were split, and their children that wait, by rank.
#[derive(Default)]
pub(super) struct Queues {
    pieces: Vec<FanPiece>,
    waiting: [Vec<UnbuiltPiece>; RANKS],
    spare: Vec<UnbuiltPiece>,
}

impl Queues {
    pub fn clear(&mut self) {
        self.pieces.clear();
        self.waiting.iter_mut().for_each(Vec::clear);
    }

    /// Adds a piece that lies within `span`, and is at most `size` cells across.
    #[inline(always)]
    pub fn add_root(&mut self, piece: FanPiece, span: CellSpan, size: f32) {
        let origin = (32 * self.pieces.len() + CHILDREN) as u32;
        self.waiting[rank_of(size) as usize].push(UnbuiltPiece { span, origin });
        self.pieces.push(piece);
    }
}

pub(super) struct SweepWalk<'a> {
    pub fans: &'a [Fan],
    pub queues: &'a mut Queues,
    pub outcome: &'a mut SweptCells,
    /// Pieces of this rank and beyond are not split.
    pub last_rank: usize,
    pub splits: usize,
}

impl Kernel for SweepWalk<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        let mut waiting = std::mem::take(&mut self.queues.spare);
        for rank in 0..RANKS {
            while !self.queues.waiting[rank].is_empty() {
                waiting.clear();
                waiting.append(&mut self.queues.waiting[rank]);
                if rank >= self.last_rank {
                    self.doubt::<L>(&waiting);
                } else if rank < FIRST_SMALL {
                    self.split_all::<L, false>(&waiting, rank);
                } else {
                    self.split_all::<L, true>(&waiting, rank);
                }
            }
        }
        self.queues.spare = waiting;
    }
}

impl SweepWalk<'_> {
    #[inline(always)]
    fn build<L: Lanes>(&self, UnbuiltPiece { origin, .. }: UnbuiltPiece) -> FanPiece {
        let parent = &self.queues.pieces[origin as usize / 32];
        parent.child::<L>(&self.fans[usize::from(parent.fan)], origin as usize % 32)
    }

    #[inline(always)]
    fn doubt<L: Lanes>(&mut self, waiting: &[UnbuiltPiece]) {
        for &pending in waiting {
            let corner = pending.span.corner();
            let cells = pending.span.mask() & self.outcome.open.window(corner);
            if cells != 0 {
                self.outcome.doubtful.insert(corner, cells & self.build::<L>(pending).strip::<L>(corner));
            }
        }
    }

    #[inline(always)]
    fn split_all<L: Lanes, const IS_SMALL: bool>(&mut self, waiting: &[UnbuiltPiece], rank: usize) {
        let (mut chosen, mut aims) = ([UnbuiltPiece::default(); BATCH], [Aim::default(); BATCH]);
        let mut broods = [Brood::default(); BATCH];
        let stride = if waiting.len().is_multiple_of(STRIDE) { 1 } else { STRIDE % waiting.len() };
        let (mut next, mut unseen) = (0, waiting.len());
        while unseen > 0 {
            let mut count = 0;
            while (count < BATCH) & (unseen > 0) {
                let is_open = |span: CellSpan| self.outcome.open.window(span.corner()) & span.mask() != 0;
                let UnbuiltPiece { span, .. } = waiting[next];
                chosen[count] = waiting[next];
                count += usize::from(if IS_SMALL { is_open(span) } else { span.windows().any(is_open) });
                next = (next + stride).min((next + stride).wrapping_sub(waiting.len()));
                unseen -= 1;
            }

            let (first, mut thin) = (self.queues.pieces.len(), 0);
            self.splits = self.splits.saturating_sub(count);
            for &pending in &chosen[..count] {
                let (mut piece, span) = (self.build::<L>(pending), pending.span);
                if !piece.admit(&self.fans[usize::from(piece.fan)], span) | (self.splits == 0) {
                    self.leave(span);
                    continue;
                }
                let slot = (self.queues.pieces.len() - first) % BATCH;
                aims[slot] = Aim { span, reach: u64::MAX, sectors: piece.sectors() };
                thin |= u64::from(IS_SMALL & piece.is_thin()) << slot;
                self.queues.pieces.push(piece);
            }
            let batch = &self.queues.pieces[first..];
            for slot in set_bits(thin) {
                aims[slot].reach = batch[slot].strip::<L>(aims[slot].span.corner());
            }

            let (mut alive, fans, open) = ([0; BATCH], self.fans, &mut self.outcome.open);
            for (((piece, aim), brood), alive) in batch.iter().zip(&aims).zip(&mut broods).zip(&mut alive) {
                *alive = L::outlined(
                    #[inline(always)]
                    || piece.split::<L, IS_SMALL>(&fans[usize::from(piece.fan)], aim, open, brood),
                );
            }
            for (quarter, alive) in alive.as_chunks::<4>().0.iter().enumerate() {
                for bit in set_bits(alive.iter().rev().fold(0, |all, &lanes| all << CHILDREN | u64::from(lanes))) {
                    let (slot, lane) = ((4 * quarter + bit / CHILDREN) % BATCH, bit % CHILDREN);
                    let Brood { spans, ranks } = &broods[slot];
                    let pending = UnbuiltPiece {
                        span: CellSpan(spans[lane].to_le_bytes()),
                        origin: (32 * (first + slot) + lane) as u32,
                    };
                    self.queues.waiting[rank.max(ranks[lane] as usize) % RANKS].push(pending);
                }
            }
        }
    }

    #[cold]
    fn leave(&mut self, span: CellSpan) {
        for part in span.windows() {
            let cells = self.outcome.open.window(part.corner()) & part.mask();
            self.outcome.left.insert(part.corner(), cells);
            self.outcome.open.remove(part.corner(), cells);
        }
    }
}
