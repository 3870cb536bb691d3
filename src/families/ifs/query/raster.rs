//! Classifying a whole block of cells in one walk.
//!
//! Each piece has a mask of the cells that it may meet. Splitting it marks the cells of its children's witnesses, and a
//! piece is dropped once all of its cells are marked. The walk is breadth first, so that coarse witnesses from all over
//! the block spare the work on fine pieces. Cells that it leaves open are searched one at a time.

use super::cell::classify;
use super::copies::{Remnant, filled};
use super::grid::EvenBlock;
use crate::base::budget::Budget;
use crate::base::limits::{ATTRACTOR_BLOCK_SPLITS, ATTRACTOR_CELL_SPLITS};
use crate::families::ifs::tree::{Extent, Extents, LANES, Tree};
use crate::graph::dag::{Block, Boxes, Verdict, set_bits};

/// Pieces are split down to this share of a cell: further when a hit would be of use than when only misses are.
const FINE: f64 = 1.0 / 16.0;
const COARSE: f64 = 1.0 / 2.0;
/// Splits for the walk over the whole block.
const SHARED_SPLITS: usize = 1024;

/// A child that has not been built yet.
#[derive(Clone, Copy, Default)]
struct Pending {
    cells: u64,
    parent: u32,
    lane: u32,
}

struct BlockWalk<'a, const N: usize, T: Tree<N>> {
    tree: &'a T,
    block: &'a Block<'a>,
    /// Where witnesses must lie.
    targets: &'a [Boxes],
    grid: EvenBlock,
    /// These two bound only the coordinates that all cells share.
    slab: Extent<N>,
    target_slab: Extent<N>,
    resolution: [f64; N],
    /// Cells whose target holds a witness.
    hit: u64,
    /// Cells that are not hit, and have not been given up.
    open: u64,
    parents: Vec<T::Piece>,
    /// Only the first `queued` count. The rest is room to write without a branch.
    queue: Vec<Pending>,
    queued: usize,
}

/// Classifies a block, if its cells form an even grid.
pub(in crate::families::ifs) fn classify_grid<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    block: &Block<'_>,
) -> Option<Verdict<u64>> {
    let first = set_bits(block.wanted).next()?;
    let has_room = |inner: &&[Boxes]| inner.iter().all(|boxes| boxes.lo[first] <= boxes.hi[first]);
    let inner = block.inner.filter(has_room);
    let targets = inner.unwrap_or(block.outer);
    let grid = EvenBlock::new(block, targets)?;
    let share = if inner.is_some() { FINE } else { COARSE };
    let slab_of = |boxes: &[Boxes]| {
        let mut slab = Extent::<N>::of_cell(boxes, first);
        for axis in (0..N).filter(|&axis| grid.spacing(axis).is_some()) {
            (slab.low[axis], slab.high[axis]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        slab
    };
    let (slab, target_slab) = (slab_of(block.outer), slab_of(targets));
    let least = (0..N).filter_map(|axis| grid.spacing(axis)).fold(f64::MAX, f64::min);
    let resolution = std::array::from_fn(|axis| share * grid.spacing(axis).unwrap_or(slab.width(axis).max(least)));
    let mut walk = BlockWalk {
        tree,
        block,
        targets,
        grid,
        slab,
        target_slab,
        resolution,
        hit: 0,
        open: block.wanted,
        parents: Vec::with_capacity(64),
        queue: vec![Pending::default(); 256],
        queued: 0,
    };
    let (all_in, roots) = walk.roots(pieces, inner.is_some());
    let unfinished = walk.run(roots);
    let mut verdict = Verdict { all_in, all_out: walk.open & !unfinished, some_in: walk.hit, some_out: 0 };
    walk.finish(pieces, unfinished, inner.is_some(), &mut verdict);
    if inner.is_none() {
        verdict.some_in = 0;
    }
    Some(verdict)
}

impl<const N: usize, T: Tree<N>> BlockWalk<'_, N, T> {
    /// In the plane the cells share no coordinate, so the slabs need no test.
    const FIRST_SHARED: usize = if N == 2 { N } else { 0 };

    /// The cells that lie within copies of shapes, and the pieces to walk from, each with the cells that it may meet.
    fn roots(&mut self, pieces: &[T::Piece], wants_hits: bool) -> (u64, Vec<(T::Piece, u64)>) {
        let near = |extent: &Extent<N>| match extent.meets(&self.slab) {
            true => self.grid.meeting_one(&extent.low, &extent.high) & self.block.wanted,
            false => 0,
        };
        if !self.tree.has_shapes() {
            let meeting = pieces.iter().map(|piece| (piece, near(&self.tree.extent(piece))));
            return (0, meeting.filter(|own| own.1 != 0).map(|(piece, cells)| (piece.clone(), cells)).collect());
        }
        let near_each = |extents: &Extents<N>| {
            let (mut cells, present) = (self.grid.meeting(extents), extents.meeting(&self.slab, Self::FIRST_SHARED));
            (0..LANES).for_each(|lane| cells[lane] &= u64::from(present >> lane & 1).wrapping_neg());
            cells
        };
        let (mut roots, mut edges) = (Vec::new(), 0);
        // Splitting a copy along its edge would find witnesses, and little else.
        let leave = |Remnant { piece, cells, is_edge }| match is_edge && !wants_hits {
            true => edges |= cells,
            false => roots.push((piece, cells)),
        };
        let (cells, budget) = ((self.block.outer, self.open), &mut Budget::new(SHARED_SPLITS as u64));
        let all_in = filled(self.tree, pieces, cells, (near, near_each), budget, leave);
        self.open &= !all_in & !edges;
        (all_in, roots)
    }

    /// Walks the tree, and returns the open cells that pieces were still left in at the end of the budget.
    fn run(&mut self, roots: Vec<(T::Piece, u64)>) -> u64 {
        for (piece, cells) in roots {
            if cells & self.open != 0 {
                self.split(piece, cells);
            }
        }
        let most = self.parents.len() + SHARED_SPLITS;
        let mut next = 0;
        while next < self.queued && self.parents.len() < most {
            let Pending { cells, parent, lane } = self.queue[next];
            next += 1;
            if cells & self.open != 0 {
                self.split(self.tree.child(&self.parents[parent as usize], lane as usize % LANES), cells);
            }
        }
        self.queue[next..self.queued].iter().fold(0, |all, pending| all | pending.cells) & self.open
    }

    /// Marks the witnesses of the children of a piece that may meet `cells`, and queues those children that matter.
    #[inline(always)]
    fn split(&mut self, piece: T::Piece, cells: u64) {
        let children = self.tree.children(&piece);
        let witnessed = children.witnessed & children.witnesses.within(&self.target_slab, Self::FIRST_SHARED);
        let holding = self.grid.holding(&children.witnesses);
        self.hit |=
            (0..LANES).fold(0, |hit, lane| hit | holding[lane] & u64::from(witnessed >> lane & 1).wrapping_neg());
        self.open &= !self.hit;
        let present = children.present & children.extents.meeting(&self.slab, Self::FIRST_SHARED);

        if self.tree.extent(&piece).fits(&self.resolution) | self.tree.is_spent(&piece) {
            // The last word goes to exact comparisons, which also see a flat attractor on the edge between two cells.
            for index in set_bits(cells & self.open) {
                if witnessed & children.witnesses.within(&Extent::of_cell(self.targets, index), 0) != 0 {
                    self.hit |= 1 << index;
                    self.open ^= 1 << index;
                } else if present & children.extents.meeting(&Extent::of_cell(self.block.outer, index), 0) != 0 {
                    self.open ^= 1 << index;
                }
            }
            return;
        }
        if self.queue.len() < self.queued + LANES {
            self.queue.resize(2 * self.queue.len(), Pending::default());
        }
        let (meeting, live, parent) =
            (self.grid.meeting(&children.extents), cells & self.open, self.parents.len() as u32);
        let (room, mut count) = (&mut self.queue[self.queued..][..LANES], 0);
        for (lane, met) in meeting.into_iter().enumerate() {
            let cells = met & live & u64::from(present >> lane & 1).wrapping_neg();
            room[count % LANES] = Pending { cells, parent, lane: lane as u32 };
            count += usize::from(cells != 0);
        }
        self.queued += count;
        self.parents.push(piece);
    }

    /// Searches each of `cells` by itself. What one leaves of its share of the budget goes to the others.
    fn finish(&self, pieces: &[T::Piece], cells: u64, wants_hits: bool, verdict: &mut Verdict<u64>) {
        let mut left = ATTRACTOR_BLOCK_SPLITS;
        for (done, index) in set_bits(cells).enumerate() {
            let share = (left / (u64::from(cells.count_ones()) - done as u64)).min(ATTRACTOR_CELL_SPLITS);
            let (outer, target) = (Extent::of_cell(self.block.outer, index), Extent::of_cell(self.targets, index));
            let mut budget = Budget::new(share);
            let inner = wants_hits.then_some(&target);
            verdict.set(index, classify(self.tree, pieces, &outer, inner, &self.resolution, &mut budget));
            left -= share - budget.left();
        }
    }
}
