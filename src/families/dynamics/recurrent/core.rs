//! One large strongly connected component of a level, found by floods on a bitmap of its grid.
//!
//! Most cells of a cover lie in one component, and have a hundred edges each. Here the edges are never listed: a row of an
//! image is one or two words. Only the other cells then need a graph.

use super::level::{IndexBox, Level, Position};
use crate::base::budget::Cancel;
use crate::graph::dag::set_bits;

/// A bitmap has at most 2 to this many bits, and at most 256 for each cell of its level.
const MOST_HALVINGS: u32 = 26;
const BITS_FOR_CELL: usize = 256;
/// Cells that are tried as the start of a flood.
const PIVOTS: usize = 4;
/// A pivot has a path of this many steps that leads to it, and one that leads on.
const PIVOT_STEPS: usize = 4;
const CELLS_UNTIMED: usize = 4096;

/// A set of the cells of a grid, row by row.
#[derive(Clone)]
pub(super) struct Bitmap {
    depth: u32,
    words: Vec<u64>,
}

impl Bitmap {
    fn bit(&self, Position { z, y, x }: Position) -> usize {
        (((z as usize) << self.depth | y as usize) << self.depth) | x as usize
    }

    fn insert(&mut self, bit: usize) {
        self.words[bit / 64] |= 1 << (bit % 64);
    }

    pub fn has(&self, position: Position) -> bool {
        self.words[self.bit(position) / 64] >> (self.bit(position) % 64) & 1 == 1
    }

    /// Shows `visit` each word that a part of the grid lies in, with its mask there.
    #[inline(always)]
    fn each_word(depth: u32, [[left, right], ys, zs]: IndexBox, mut visit: impl FnMut(usize, u64)) {
        let (first, last) = (left as usize / 64, right as usize / 64);
        for word in first..last + 1 {
            let (from, to) = (if word == first { left % 64 } else { 0 }, if word == last { right % 64 } else { 63 });
            let mask = u64::MAX << from & u64::MAX >> (63 - to);
            for z in zs[0] as usize..zs[1] as usize + 1 {
                (ys[0] as usize..ys[1] as usize + 1).for_each(|y| visit((z << depth | y) << (depth - 6) | word, mask));
            }
        }
    }

    pub fn meets(&self, span: IndexBox) -> bool {
        let mut met = 0;
        Self::each_word(self.depth, span, |word, mask| met |= self.words[word] & mask);
        met != 0
    }
}

pub(super) struct Core {
    /// Cells that all lie on cycles through each other. Their component may have more.
    pub members: Bitmap,
    /// The cells that paths from those lead to, and those themselves.
    pub reached: Bitmap,
}

/// The edges of a level, each cell's as the parts of the grid that its images may touch.
struct Flood<'a> {
    cells: Bitmap,
    /// For each word of that, the number of its first cell.
    numbers: Vec<u32>,
    spans: &'a [Option<IndexBox>],
    maps: usize,
    cancel: &'a Cancel,
}

impl Core {
    /// `spans` has an entry for each cell and map. There is no core if the grid is too large, or no pivot has one.
    pub fn find(level: &Level, spans: &[Option<IndexBox>], cancel: &Cancel) -> Option<Self> {
        let halvings = level.depth * level.axes.len() as u32;
        (level.depth >= 6 && halvings <= MOST_HALVINGS && 1 << halvings <= BITS_FOR_CELL * level.len()).then_some(())?;
        let mut cells = Bitmap { depth: level.depth, words: vec![0; 1 << (halvings - 6)] };
        level.positions().for_each(|position| cells.insert(cells.bit(position)));
        let count = |sum: &mut u32, word: &u64| Some(std::mem::replace(sum, *sum + word.count_ones()));
        let numbers = cells.words.iter().scan(0, count).collect();
        let flood = Flood { cells, numbers, spans, maps: spans.len() / level.len(), cancel };
        let starts = level.positions().skip(level.len() / 128).step_by(level.len().div_ceil(64));
        let mut pivots: Vec<usize> = starts.filter_map(|start| flood.pivot_after(flood.cells.bit(start))).collect();
        // Those in the middle come first, since the rim of a cover tends to be transient.
        let middle = pivots.len() / 2;
        pivots.rotate_left(middle);
        pivots.iter().step_by(pivots.len().div_ceil(PIVOTS).max(1)).find_map(|&pivot| flood.from(pivot))
    }
}

impl Flood<'_> {
    #[inline(always)]
    fn spans_of(&self, bit: usize) -> impl Iterator<Item = IndexBox> {
        let before = (self.cells.words[bit / 64] & ((1 << (bit % 64)) - 1)).count_ones();
        self.spans[(self.numbers[bit / 64] + before) as usize * self.maps..][..self.maps].iter().flatten().copied()
    }

    /// The middle of a path that starts at a cell, unless that soon ends.
    fn pivot_after(&self, start: usize) -> Option<usize> {
        let step = |&bit: &usize| {
            let mut targets = Vec::new();
            for span in self.spans_of(bit) {
                Bitmap::each_word(self.cells.depth, span, |word, mask| {
                    targets.extend(set_bits(self.cells.words[word] & mask).take(2).map(|own| 64 * word + own));
                });
            }
            targets.get(targets.len() / 2).copied()
        };
        let mut path = std::iter::successors(Some(start), step);
        path.nth(PIVOT_STEPS).filter(|_| path.nth(PIVOT_STEPS).is_some())
    }

    /// The core around a pivot, if it has a fair share of the cells.
    ///
    /// A cell that the pivot leads to joins once it has an edge to a member. Members soon lie everywhere, so the flood
    /// itself finds most of them.
    fn from(&self, pivot: usize) -> Option<Core> {
        let (depth, mut unseen) = (self.cells.depth, self.cells.clone());
        let mut members = Bitmap { depth, words: vec![0; unseen.words.len()] };
        members.insert(pivot);
        unseen.words[pivot / 64] &= !(1 << (pivot % 64));
        let (mut pending, mut strays, mut joined) = (vec![pivot as u32], Vec::new(), 0);
        while let Some(bit) = pending.pop().map(|bit| bit as usize) {
            let mut met = 0;
            for span in self.spans_of(bit) {
                Bitmap::each_word(depth, span, |word, mask| {
                    let new = unseen.words[word] & mask;
                    met |= members.words[word] & mask;
                    if new != 0 {
                        unseen.words[word] ^= new;
                        pending.extend(set_bits(new).map(|own| (64 * word + own) as u32));
                    }
                });
            }
            if met == 0 {
                strays.push(bit);
            } else {
                members.insert(bit);
                joined += 1;
            }
            if (joined + strays.len()) % CELLS_UNTIMED == 0 && self.cancel.should_stop() {
                return None;
            }
        }
        // Further rounds go on while they pay. What they leave is left to the graph.
        loop {
            let before = strays.len();
            strays.retain(|&bit| {
                let joins = self.spans_of(bit).any(|span| members.meets(span));
                members.words[bit / 64] |= u64::from(joins) << (bit % 64);
                !joins
            });
            let gained = before - strays.len();
            joined += gained;
            if gained <= (before / 16).min(joined / 4) || self.cancel.should_stop() {
                break;
            }
        }
        unseen.words.iter_mut().zip(&self.cells.words).for_each(|(word, all)| *word ^= all);
        // The first cell to join has closed a cycle through the pivot.
        (joined > self.spans.len() / self.maps / 16).then_some(Core { members, reached: unseen })
    }
}
