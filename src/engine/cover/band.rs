//! The classes of some rows of pixels, stored tile by tile as bit masks.

use std::ops::Range;

use super::TILE;
use super::bitboard::{self, Boards};
use crate::graph::dag::set_bits;

/// What is proved about a pixel's closed rectangle. The values are those of the mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub(crate) enum Class {
    Inside = 0,
    Hit = 85,
    Unknown = 170,
    Outside = 255,
}

pub(super) enum Tile {
    Uniform(Class),
    Mixed(Box<Pixels>, Option<Box<Subcells>>),
}

impl Tile {
    /// The blocks in which some pixel is not proved outside.
    fn reached_blocks(&self) -> u64 {
        match self {
            Self::Uniform(Class::Outside) => 0,
            Self::Uniform(_) => u64::MAX,
            Self::Mixed(pixels, _) => (0..64)
                .fold(0, |blocks, block| blocks | u64::from(pixels.met[block] | !pixels.whole[block] != 0) << block),
        }
    }
}

/// Two bits for each pixel, in 8×8 blocks. Inside has both, hit and outside one each, and unknown none.
pub(super) struct Pixels {
    /// Proved to meet the shape.
    pub met: [u64; 64],
    /// Proved to be wholly in it or wholly out of it.
    pub whole: [u64; 64],
}

/// How to draw some undecided pixels. One that is not among them has only undecided subcells.
pub(super) struct Subcells {
    present: Boards,
    starts: [u16; 64],
    /// For each pixel, the subcells that are drawn as inside, and those that are not drawn as outside.
    boards: Vec<[u64; 2]>,
    /// The pixels of which nothing is known, not even by a sample.
    unsettled: Option<Box<Boards>>,
    /// How many pixels are drawn from proved samples, and how many from estimates.
    pub samples: [u32; 2],
}

impl Default for Subcells {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl Subcells {
    pub fn with_capacity(pixels: usize) -> Self {
        Self { present: [0; 64], starts: [0; 64], boards: Vec::with_capacity(pixels), unsettled: None, samples: [0; 2] }
    }

    /// Stores these pixels of a block, in place of any others.
    #[inline]
    pub fn add(&mut self, block: usize, pixels: u64, boards: impl Fn(usize) -> [u64; 2]) {
        (self.present[block], self.starts[block]) = (pixels, self.boards.len() as u16);
        self.boards.extend(set_bits(pixels).map(boards));
    }

    #[inline]
    pub fn get(&self, block: usize, pixel: usize) -> [u64; 2] {
        let (present, start) = (self.present[block], usize::from(self.starts[block]));
        if present >> pixel & 1 == 0 {
            [0, u64::MAX]
        } else {
            self.boards[start + (present & ((1 << pixel) - 1)).count_ones() as usize]
        }
    }

    /// Stores a block anew.
    fn rewrite(&mut self, block: usize, pixels: u64, change: impl Fn(usize, [u64; 2]) -> [u64; 2]) {
        let old: [[u64; 2]; 64] = std::array::from_fn(|pixel| self.get(block, pixel));
        self.add(block, pixels, |pixel| change(pixel, old[pixel]));
    }

    /// `change` takes a block, a pixel and its subcells.
    pub fn change(&mut self, pixels: &Boards, change: impl Fn(usize, usize, [u64; 2]) -> [u64; 2]) {
        for block in (0..64).filter(|block| pixels[*block] != 0) {
            let changed =
                |pixel: usize, old| if pixels[block] >> pixel & 1 == 1 { change(block, pixel, old) } else { old };
            self.rewrite(block, self.present[block] | pixels[block], changed);
        }
    }

    pub fn retain(&mut self, pixels: &Boards) {
        for (block, pixels) in pixels.iter().enumerate() {
            if self.present[block] & !pixels != 0 {
                self.rewrite(block, self.present[block] & pixels, |_, old| old);
            }
        }
    }

    pub fn unsettle(&mut self, pixels: &Boards) {
        if *pixels != [0; 64] {
            self.change(pixels, |_, _, _| [0; 2]);
            let unsettled = self.unsettled.get_or_insert_with(|| Box::new([0; 64]));
            unsettled.iter_mut().zip(pixels).for_each(|(unsettled, pixels)| *unsettled |= pixels);
        }
    }

    /// Frees the subcells, unless a picture will be shaded from them.
    pub fn forget_unless(&mut self, is_shaded: bool) {
        if !is_shaded {
            (self.present, self.boards) = ([0; 64], Vec::new());
        }
    }
}

/// The pixels of a band that are not drawn from enclosures.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Doubts {
    /// Drawn from samples that are proved, and from estimates.
    pub sampled: u64,
    pub estimated: u64,
    /// Not drawn at all.
    pub unsettled: u64,
}

impl Doubts {
    pub fn add(&mut self, other: Self) {
        self.sampled += other.sampled;
        self.estimated += other.estimated;
        self.unsettled += other.unsettled;
    }
}

pub(crate) struct Band {
    width: u32,
    rows: Range<u32>,
    tiles: Vec<Tile>,
    is_complete: bool,
}

/// The classes of four pixels, by their bits in `met` and then in `whole`.
const CLASSES: [[Class; 4]; 256] = {
    let mut table = [[Class::Unknown; 4]; 256];
    let mut entry = 0;
    while entry < 1024 {
        let (bits, pixel) = (entry / 4, entry % 4);
        table[bits][pixel] =
            [[Class::Unknown, Class::Outside], [Class::Hit, Class::Inside]][bits >> pixel & 1][bits >> (4 + pixel) & 1];
        entry += 1;
    }
    table
};

impl Band {
    pub(super) fn new(width: u32, rows: Range<u32>) -> Self {
        let count = width.div_ceil(TILE) as usize * rows.len().div_ceil(TILE as usize);
        Self { width, rows, tiles: (0..count).map(|_| Tile::Uniform(Class::Unknown)).collect(), is_complete: true }
    }

    /// False if it was cancelled, so that some pixels are unknown for lack of time.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    fn index(&self, [x, y]: [u32; 2]) -> usize {
        ((y - self.rows.start) / TILE * self.width.div_ceil(TILE) + x / TILE) as usize
    }

    pub(super) fn put(&mut self, position: [u32; 2], tile: Tile, is_complete: bool) {
        let index = self.index(position);
        self.tiles[index] = tile;
        self.is_complete &= is_complete;
    }

    /// Gives one class to the part of a square of whole tiles that lies in the band.
    pub(super) fn fill(&mut self, [left, top]: [u32; 2], side: u32, class: Class) {
        for y in (top.max(self.rows.start)..(top + side).min(self.rows.end)).step_by(TILE as usize) {
            for x in (left..(left + side).min(self.width)).step_by(TILE as usize) {
                self.put([x, y], Tile::Uniform(class), true);
            }
        }
    }

    /// For each row of tiles that has any, the columns and rows of the blocks that are not proved outside.
    pub fn reaches(&self) -> impl Iterator<Item = [Range<u32>; 2]> {
        let lines = self.tiles.chunks(self.width.div_ceil(TILE) as usize).zip(self.rows.clone().step_by(TILE as usize));
        lines.filter_map(|(tiles, top)| {
            let reach = |(tile, left): (&Tile, u32)| {
                let blocks = tile.reached_blocks();
                let columns = blocks.to_le_bytes().into_iter().fold(0, |all, row| all | row);
                let across = left + 8 * columns.trailing_zeros()..left + TILE - 8 * columns.leading_zeros();
                let down = top + blocks.trailing_zeros() / 8 * 8..top + TILE - blocks.leading_zeros() / 8 * 8;
                (blocks != 0).then_some([across, down])
            };
            let placed = tiles.iter().zip((0..).step_by(TILE as usize));
            placed.filter_map(reach).reduce(|[first, above], [last, below]| {
                [first.start..last.end, above.start.min(below.start)..above.end.max(below.end)]
            })
        })
    }

    /// A tile that a deadline left untouched is unsettled too.
    pub fn doubts(&self) -> Doubts {
        let (mut doubts, columns) = (Doubts::default(), self.width.div_ceil(TILE));
        for (index, tile) in (0..).zip(&self.tiles) {
            if let Tile::Uniform(Class::Unknown) = tile {
                let room = [self.width - index % columns * TILE, self.rows.len() as u32 - index / columns * TILE];
                doubts.unsettled += u64::from(room[0].min(TILE) * room[1].min(TILE));
            } else if let Tile::Mixed(_, Some(subcells)) = tile {
                let [sampled, estimated] = subcells.samples.map(u64::from);
                doubts.add(Doubts {
                    sampled,
                    estimated,
                    unsettled: subcells.unsettled.as_deref().map_or(0, bitboard::count).into(),
                });
            }
        }
        doubts
    }

    /// The columns of the unsettled pixels in a row of the grid.
    pub fn unsettled(&self, row: u32) -> impl Iterator<Item = usize> {
        let (tiles, first, shift) = self.line(0, row);
        let columns = move |(index, tile): (usize, &Tile)| {
            let line = match tile {
                Tile::Uniform(class) => u64::from(*class == Class::Unknown).wrapping_neg(),
                Tile::Mixed(_, subcells) => {
                    subcells.as_ref().and_then(|subcells| subcells.unsettled.as_ref()).map_or(0, |boards| {
                        u64::from_le_bytes(std::array::from_fn(|block| (boards[first + block] >> shift) as u8))
                    })
                }
            };
            set_bits(line).map(move |column| index * TILE as usize + column)
        };
        tiles.iter().enumerate().flat_map(columns).take_while(|column| *column < self.width as usize)
    }

    /// The tiles along a row of the grid, the first of its blocks in each, and where its byte is in their masks.
    fn line(&self, column: u32, row: u32) -> (&[Tile], usize, u32) {
        (
            &self.tiles[self.index([column, row])..][..(self.width - column).div_ceil(TILE) as usize],
            (row % TILE / 8 * 8) as usize,
            row % 8 * 8,
        )
    }

    /// Writes the classes of one row of the grid.
    pub fn classes(&self, row: u32, classes: &mut [Class]) {
        self.classes_from(0, row, classes);
    }

    /// The same from a column on, at which a tile starts.
    pub fn classes_from(&self, column: u32, row: u32, classes: &mut [Class]) {
        let (tiles, first, shift) = self.line(column, row);
        for (tile, classes) in tiles.iter().zip(classes.chunks_mut(TILE as usize)) {
            let pixels = match tile {
                Tile::Uniform(class) => {
                    classes.fill(*class);
                    continue;
                }
                Tile::Mixed(pixels, _) => pixels,
            };
            let line: [[Class; 4]; 16] = std::array::from_fn(|half| {
                let nibble =
                    |masks: &[u64; 64]| (masks[first + half / 2] >> (shift + half as u32 % 2 * 4) & 0xf) as usize;
                CLASSES[nibble(&pixels.met) | nibble(&pixels.whole) << 4]
            });
            classes.copy_from_slice(&line.as_flattened()[..classes.len()]);
        }
    }

    /// Writes, for each pixel from a column on at which a block starts, which of its 8×8 subcells are proved inside and
    /// which are not proved outside.
    #[inline(always)]
    pub fn subcells(&self, column: u32, row: u32, mut inside: &mut [u64], mut maybe: &mut [u64]) {
        let (tiles, first, shift) = self.line(column / TILE * TILE, row);
        let mut skipped = (column % TILE) as usize;
        for tile in tiles {
            let (count, first) =
                ((TILE as usize - skipped).min(inside.len()), first + std::mem::take(&mut skipped) / 8);
            let (Some(inside), Some(maybe), 1..) = (inside.split_off_mut(..count), maybe.split_off_mut(..count), count)
            else {
                return;
            };
            let (pixels, subcells) = match tile {
                Tile::Uniform(class) => {
                    inside.fill(u64::from(*class == Class::Inside).wrapping_neg());
                    maybe.fill(u64::from(*class == Class::Inside).wrapping_neg());
                    continue;
                }
                Tile::Mixed(pixels, subcells) => (pixels, subcells),
            };
            for (block, (inside, maybe)) in (first..).zip(inside.chunks_mut(8).zip(maybe.chunks_mut(8))) {
                let (met, whole) = (pixels.met[block] >> shift, pixels.whole[block] >> shift);
                expand(met & whole, inside);
                expand(met | !whole, maybe);
                let Some(subcells) = subcells else { continue };
                let present = subcells.present[block];
                let start = usize::from(subcells.starts[block]) + (present & ((1 << shift) - 1)).count_ones() as usize;
                let columns = present >> shift & 0xff >> (8 - inside.len());
                for (column, boards) in set_bits(columns).zip(&subcells.boards[start..]) {
                    [inside[column], maybe[column]] = *boards;
                }
            }
        }
    }
}

/// Writes a full or an empty board for each of the first bits.
#[inline(always)]
fn expand(bits: u64, boards: &mut [u64]) {
    const NIBBLES: [[u64; 4]; 16] = {
        let mut table = [[0; 4]; 16];
        let mut entry = 0;
        while entry < 64 {
            table[entry / 4][entry % 4] = ((entry as u64 / 4) >> (entry % 4) & 1).wrapping_neg();
            entry += 1;
        }
        table
    };
    let both = [NIBBLES[(bits & 0xf) as usize], NIBBLES[(bits >> 4 & 0xf) as usize]];
    match <&mut [u64; 8]>::try_from(&mut *boards) {
        Ok(whole) => whole.copy_from_slice(both.as_flattened()),
        Err(_) => boards.copy_from_slice(&both.as_flattened()[..boards.len()]),
    }
}
