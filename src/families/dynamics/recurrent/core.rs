//! One large strongly connected component of a level, found by floods on a bitmap of its grid.
//!
//! Most cells of a cover lie in one component, and have dozens of edges each. Here the edges are never listed: a row of an
//! image is one or two words. Only the other cells then need a graph.

use super::level::{IndexBox, Level, Position, is_somewhere};
use crate::base::budget::Cancel;
use crate::graph::dag::set_bits;

/// A bitmap has at most 2 to this many bits, and at most 256 for each cell of its level.
const MOST_HALVINGS: u32 = 26;
const BITS_FOR_CELL: usize = 256;
/// Cells that are tried as the start of a flood.
const PIVOTS: usize = 4;
/// A pivot has a path of this many steps that leads to it, and one that leads on.
const PIVOT_STEPS: usize = 4;
/// A flood that takes more sweeps, as along a slowly turning circle, is given up.
const MOST_SWEEPS: usize = 256;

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

    #[inline(always)]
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

    #[inline(always)]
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
    spans: &'a [IndexBox],
    boxes: usize,
    cancel: &'a Cancel,
}

impl Core {
    /// `spans` has an entry for each cell and map. There is no core if the grid is too large, or no pivot has one.
    pub fn find(level: &Level, spans: &[IndexBox], cancel: &Cancel) -> Option<Self> {
        let halvings = level.depth * level.axes.len() as u32;
        (level.depth >= 6 && halvings <= MOST_HALVINGS && 1 << halvings <= BITS_FOR_CELL * level.len()).then_some(())?;
        let mut cells = Bitmap { depth: level.depth, words: vec![0; 1 << (halvings - 6)] };
        level.positions().for_each(|position| cells.insert(cells.bit(position)));
        let count = |sum: &mut u32, word: &u64| Some(std::mem::replace(sum, *sum + word.count_ones()));
        let numbers = cells.words.iter().scan(0, count).collect();
        let flood = Flood { cells, numbers, spans, boxes: spans.len() / level.len(), cancel };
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
    fn spans_of(&self, bit: usize) -> &[IndexBox] {
        let before = (self.cells.words[bit / 64] & ((1 << (bit % 64)) - 1)).count_ones();
        &self.spans[(self.numbers[bit / 64] + before) as usize * self.boxes..][..self.boxes]
    }

    /// The middle of a path that starts at a cell, unless that soon ends.
    fn pivot_after(&self, start: usize) -> Option<usize> {
        let step = |&bit: &usize| {
            let mut targets = Vec::new();
            for span in self.spans_of(bit).iter().copied().filter(is_somewhere) {
                Bitmap::each_word(self.cells.depth, span, |word, mask| {
                    targets.extend(set_bits(self.cells.words[word] & mask).take(2).map(|own| 64 * word + own));
                });
            }
            targets.get(targets.len() / 2).copied()
        };
        let mut path = std::iter::successors(Some(start), step);
        path.nth(PIVOT_STEPS).filter(|_| path.nth(PIVOT_STEPS).is_some())
    }

    /// Makes members of those `cells` of a word that have an edge to a member, and counts them.
    #[inline(always)]
    fn join(&self, word: usize, cells: u64, members: &mut Bitmap) -> usize {
        let mut joining = 0;
        for own in set_bits(cells) {
            for span in self.spans_of(64 * word + own) {
                joining |= u64::from(is_somewhere(span) && members.meets(*span)) << own;
            }
        }
        members.words[word] |= joining;
        joining.count_ones() as usize
    }

    /// The core around a pivot, if it has a fair share of the cells.
    ///
    /// A cell that the pivot leads to joins once it has an edge to a member. Members soon lie everywhere, so a round or
    /// two after the flood find nearly all.
    fn from(&self, pivot: usize) -> Option<Core> {
        let (depth, mut unseen) = (self.cells.depth, self.cells.clone());
        let mut members = Bitmap { depth, words: vec![0; unseen.words.len()] };
        members.insert(pivot);
        unseen.words[pivot / 64] &= !(1 << (pivot % 64));
        // Cells are taken in sweeps, which read their edges in the order of memory.
        let (mut waiting, mut joined, mut sweeps) = (members.words.clone(), 0, 0);
        while waiting.iter().any(|word| *word != 0) {
            for word in 0..waiting.len() {
                let cells = std::mem::take(&mut waiting[word]);
                if cells == 0 {
                    continue;
                }
                for own in set_bits(cells) {
                    for span in self.spans_of(64 * word + own).iter().copied().filter(is_somewhere) {
                        Bitmap::each_word(depth, span, |word, mask| {
                            waiting[word] |= unseen.words[word] & mask;
                            unseen.words[word] &= !mask;
                        });
                    }
                }
                joined += self.join(word, cells, &mut members);
            }
            sweeps += 1;
            (sweeps < MOST_SWEEPS && !self.cancel.should_stop()).then_some(())?;
        }
        unseen.words.iter_mut().zip(&self.cells.words).for_each(|(word, all)| *word ^= all);
        // Further rounds go on while they pay. What they leave is left to the graph.
        while !self.cancel.should_stop() {
            let (mut tried, before) = (0, joined);
            for (word, reached) in unseen.words.iter().enumerate() {
                let strays = reached & !members.words[word];
                (tried, joined) =
                    (tried + strays.count_ones() as usize, joined + self.join(word, strays, &mut members));
            }
            if joined - before <= (tried / 16).min(joined / 4) {
                break;
            }
        }
        // The first cell to join has closed a cycle through the pivot.
        (joined > self.spans.len() / self.boxes / 16).then_some(Core { members, reached: unseen })
    }
}
