//! The classes of some rows of pixels, stored tile by tile as bit masks.

use std::ops::Range;

use super::TILE;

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

/// The subcells of some undecided pixels, block by block.
pub(super) struct Subcells {
    present: [u64; 64],
    starts: [u16; 64],
    /// Proved inside, and not proved outside.
    boards: Vec<[u64; 2]>,
}

impl Subcells {
    pub fn with_capacity(pixels: usize) -> Self {
        Self { present: [0; 64], starts: [0; 64], boards: Vec::with_capacity(pixels) }
    }

    /// Stores these pixels of a block.
    #[inline]
    pub fn add(&mut self, block: usize, pixels: u64, boards: impl Fn(usize) -> [u64; 2]) {
        (self.present[block], self.starts[block]) = (pixels, self.boards.len() as u16);
        self.boards.extend(crate::graph::dag::set_bits(pixels).map(boards));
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

    /// The class of all pixels of a tile, if subdivision decided it at once. Tile rows count from the grid's top.
    pub fn uniform(&self, tile_column: u32, tile_row: u32) -> Option<Class> {
        match self.tiles[self.index([tile_column * TILE, tile_row * TILE])] {
            Tile::Uniform(class) => Some(class),
            Tile::Mixed(..) => None,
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

    /// Writes, for each pixel from there on, which of its 8×8 subcells are proved inside and which are not proved outside.
    pub fn subcells(&self, column: u32, row: u32, inside: &mut [u64], maybe: &mut [u64]) {
        let (tiles, first, shift) = self.line(column, row);
        let all_if = |bit: u64| (bit & 1).wrapping_neg();
        for ((tile, inside), maybe) in
            tiles.iter().zip(inside.chunks_mut(TILE as usize)).zip(maybe.chunks_mut(TILE as usize))
        {
            let (pixels, subcells) = match tile {
                Tile::Uniform(class) => {
                    inside.fill(all_if((*class == Class::Inside).into()));
                    maybe.fill(all_if((*class != Class::Outside).into()));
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
                for (column, boards) in
                    crate::graph::dag::set_bits(present >> shift & 0xff).zip(&subcells.boards[start..])
                {
                    [inside[column], maybe[column]] = *boards;
                }
            }
        }
    }
}

/// Writes a full or an empty board for each of the first bits.
#[inline]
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
