//! Sets of cells, one bit each.

use std::array::from_fn;

use rayon::prelude::*;

/// The position of a cell, or of the corner at its low end. Cells outside the grid are in no set.
pub(super) type Cell = [i32; 3];

/// The cells of a tile of 64×64 in one layer, as the tape has them: 8×8 blocks of 8×8 bits.
pub(super) type Boards = [u64; 64];

/// Rows run along the first axis, and have a spare bit so that their corners fit as well.
#[derive(Clone)]
pub(super) struct Voxels {
    pub counts: [usize; 3],
    /// The words in a row.
    pub stride: usize,
    pub words: Vec<u64>,
}

impl Voxels {
    pub fn empty(counts: [usize; 3]) -> Self {
        let stride = counts[0] / 64 + 1;
        Self { counts, stride, words: vec![0; stride * counts[1] * counts[2]] }
    }

    pub fn full(counts: [usize; 3]) -> Self {
        let mut all = Self::empty(counts);
        for row in all.words.chunks_mut(all.stride) {
            row.fill(u64::MAX);
            row[counts[0] / 64] = (1 << (counts[0] % 64)) - 1;
        }
        all
    }

    pub fn layer_words(&self) -> usize {
        self.stride * self.counts[1]
    }

    /// The 64 cells from `64 * word` on.
    #[inline]
    pub fn word(&self, [word, row, layer]: [i32; 3]) -> u64 {
        let (word, row, layer) = (word as usize, row as usize, layer as usize);
        let is_within = word < self.stride && row < self.counts[1] && layer < self.counts[2];
        if is_within { self.words[(layer * self.counts[1] + row) * self.stride + word] } else { 0 }
    }

    #[inline]
    pub fn contains(&self, [column, row, layer]: Cell) -> bool {
        self.word([column >> 6, row, layer]) >> (column & 63) & 1 == 1
    }

    pub fn flip(&mut self, cell: Cell) {
        let [column, row, layer] = cell.map(|index| index as usize);
        self.words[(layer * self.counts[1] + row) * self.stride + column / 64] ^= 1 << (column % 64);
    }

    pub fn count(&self) -> u64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|word| *word == 0)
    }

    pub fn with(self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours | theirs)
    }

    pub fn without(self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours & !theirs)
    }

    pub fn within(self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours & theirs)
    }

    fn combined(mut self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        self.words.iter_mut().zip(&other.words).for_each(|(ours, theirs)| *ours = combine(*ours, *theirs));
        self
    }

    /// The cells that are in the set or touch it, if only at a corner. The spare bits may be set too.
    pub fn spread(&self) -> Self {
        let mut spread = Self::empty(self.counts);
        spread.words.par_chunks_mut(self.layer_words()).enumerate().for_each(|(layer, words)| {
            for (row, words) in (0..).zip(words.chunks_mut(self.stride)) {
                let bundle = |word| {
                    (0..9).fold(0, |any, near| any | self.word([word, row + near % 3 - 1, layer as i32 + near / 3 - 1]))
                };
                let (mut before, mut here) = (0, bundle(0));
                for (next, word) in (1..).zip(words) {
                    let after = bundle(next);
                    *word = here | here << 1 | here >> 1 | before >> 63 | after << 63;
                    (before, here) = (here, after);
                }
            }
        });
        spread
    }

    /// Visits the corners of one layer, 64 at a time, with the first of them and the eight cells around each. Bit `k` of a
    /// cell's number among the eight says that it lies on the high side along axis `k`.
    #[inline]
    pub fn for_corners(&self, layer: i32, mut visit: impl FnMut(Cell, [u64; 8])) {
        for row in 0..=self.counts[1] as i32 {
            let mut before = [0; 4];
            for word in 0..self.stride as i32 {
                let here: [u64; 4] = from_fn(|n| self.word([word, row - 1 + n as i32 % 2, layer - 1 + n as i32 / 2]));
                let eight = from_fn(|n| if n % 2 == 1 { here[n / 2] } else { here[n / 2] << 1 | before[n / 2] >> 63 });
                visit([64 * word, row, layer], eight);
                before = here;
            }
        }
    }

    fn count_at_corners(&self, marks: impl Fn([u64; 8]) -> [u64; 3] + Sync) -> u64 {
        let in_layer = |layer| {
            let mut count = 0;
            self.for_corners(layer, |_, eight| count += marks(eight).map(u64::count_ones).iter().sum::<u32>());
            u64::from(count)
        };
        (0..self.counts[2] as i32 + 1).into_par_iter().map(in_layer).sum()
    }

    /// The number of faces between a cell of the set and one outside it.
    pub fn faces(&self) -> u64 {
        self.count_at_corners(|cells| [6, 5, 3].map(|neighbour| cells[7] ^ cells[neighbour]))
    }

    /// Whether some row along an axis has a run of at most this many cells, which is less than 64.
    pub fn has_run(&self, axis: usize, length: i32) -> bool {
        let (rows, layers) = (self.counts[1] as i32, self.counts[2] as i32);
        let beside = |mut place: [i32; 3], step: i32| {
            let here = self.word(place);
            place[axis] += if axis == 0 { step.signum() } else { step };
            match (axis, step) {
                (0, 1..) => here >> step | self.word(place) << (64 - step),
                (0, _) => here << -step | self.word(place) >> (64 + step),
                _ => self.word(place),
            }
        };
        let mut places =
            (0..rows * layers).flat_map(|row| (0..self.stride as i32).map(move |word| [word, row % rows, row / rows]));
        places.any(|place| self.word(place) & !beside(place, -1) & !beside(place, length) != 0)
    }

    /// The number of edges at which just two cells of the set meet, across from each other.
    pub fn pinches(&self) -> u64 {
        self.count_at_corners(|cells| {
            [[6, 4, 5], [6, 2, 3], [5, 1, 3]]
                .map(|[a, b, c]| (cells[7] ^ cells[a]) & (cells[a] ^ cells[b]) & (cells[b] ^ cells[c]))
        })
    }
}

/// Turns 64 rows of 64 cells into [`Boards`], and back: each 8×8 bytes are transposed.
pub(super) fn transposed(mut words: [u64; 64]) -> [u64; 64] {
    for group in words.as_chunks_mut::<8>().0 {
        for (step, mask) in [(1, 0x00ff_00ff_00ff_00ff), (2, 0x0000_ffff_0000_ffff), (4, 0xffff_ffff_u64)] {
            for low in (0..8).filter(|index| index & step == 0) {
                let swapped = (group[low] >> (8 * step) ^ group[low + step]) & mask;
                group[low] ^= swapped << (8 * step);
                group[low + step] ^= swapped;
            }
        }
    }
    words
}
