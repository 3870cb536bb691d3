//! How a family of fractals joins the graph: as a [`Set`] or as a [`Function`].
//!
//! Every answer must be proved, and must depend on the question alone, never on what was asked before: that is what
//! makes pictures the same on any number of threads. An implementation bounds its own work for each cell, and says
//! "unknown" past that.

use std::any::Any;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Dimension, DimensionQuery, Escaping, Node, Volley};
use crate::base::budget::Cancel;
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

/// The cells in a block: 8 rows of 8. Cell `8 * row + column` is that bit of a mask.
pub(crate) const BLOCK_CELLS: usize = 64;

/// What a search for one point costs, in operations of a tape.
pub(crate) const SEARCH_STEPS: u64 = 4096;

/// A set of points that answers for boxes.
pub(crate) trait Set: Any + Send + Sync {
    /// Stable text for printed graphs. Its first line names the set; any others give details.
    fn describe(&self) -> String;

    /// A box around the set, one interval for each of its coordinates. It may be loose, but must be cheap.
    fn extent(&self) -> Vec<Interval>;

    /// Classifies one box, which may be unbounded.
    fn classify(&self, cell: Cell<'_>) -> Verdict<bool>;

    /// Classifies the wanted cells of a block. The other bits of the result are ignored.
    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        let mut verdicts = Verdict::default();
        for index in set_bits(block.wanted) {
            let outer = Boxes::cell(block.outer, index);
            let inner = block.inner.map(|inner| Boxes::cell(inner, index));
            let inner = inner.as_deref().filter(|inner| !inner.iter().any(|side| side.is_empty()));
            verdicts.set(index, self.classify(Cell { outer: &outer, inner, cancel: block.cancel }));
        }
        verdicts
    }

    /// Classifies a whole sheet of a set in the plane, where that is faster than block by block.
    fn rasterise(&self, _raster: &Raster<'_>) -> Option<Rasterised> {
        None
    }

    /// Ends each ray at the first voxel that a set in space may meet, where that is faster than block by block. If it
    /// fails, the volley is of no more use.
    fn cast(&self, _volley: &mut Volley<'_>) -> Option<()> {
        None
    }

    /// About what an answer for one point costs, in operations of a tape.
    fn steps(&self) -> u64 {
        SEARCH_STEPS
    }

    /// Whether a cell may stay unknown for lack of effort, however far it is from the set's edge. A picture then takes
    /// no area for the set without a hit.
    fn gives_up(&self) -> bool {
        false
    }

    /// Whether its witnesses cost more than the work that they spare. A picture then seeks them only to count them.
    fn has_dear_witnesses(&self) -> bool {
        false
    }

    /// Decides an exact point, where that can be done better than for the box around it.
    fn contains(&self, _point: &[Rational]) -> Option<bool> {
        None
    }

    /// A set that has the same points within `region`, and answers faster there. Subdivision calls this on its way
    /// down, and afterwards asks only about cells in the region, up to rounding.
    fn restrict(&self, _region: &[Interval]) -> Option<Arc<dyn Set>> {
        None
    }

    /// (set − centre) / radius, which needs to be right only within [−1, 1] on each axis. A view too narrow for
    /// floats draws this in place of the set.
    fn magnify(&self, _centre: &[Rational], _radius: &Rational) -> Option<Arc<dyn Set>> {
        None
    }

    /// For an escape-time set, the orbit that decides whether this point is in it.
    fn escaping(&self, _point: &[Node]) -> Option<Escaping> {
        None
    }

    /// For a set on which some coordinates have one exact value. Floats can then put its witnesses on the very edge
    /// between two cells.
    fn flattened(&self) -> Option<Flattened> {
        None
    }

    /// The image by p ↦ `matrix` · p + `offset`, which may be singular or change the number of coordinates.
    fn image(&self, _matrix: &Matrix<Node>, _offset: &[Node]) -> Option<Arc<dyn Set>> {
        None
    }

    /// The distance to the set, aiming at enclosures as narrow as `tolerance` at a point. Without it, the distance
    /// comes from the set's cover.
    fn distance(self: Arc<Self>, _tolerance: f64) -> Option<Arc<dyn Function>> {
        None
    }

    /// Enclosures of the least and the greatest value of each coordinate. Without it, they come from the cover.
    fn bounds(&self, _tolerance: f64, _cancel: &Cancel) -> Option<Vec<[Interval; 2]>> {
        None
    }

    /// Encloses the dimension of the part that is asked about.
    fn dimension(&self, _query: &DimensionQuery<'_>) -> Option<Dimension> {
        None
    }

    /// Its exact measure in the space of its coordinates. Only a closed set may answer.
    fn content(&self, _cancel: &Cancel) -> Option<Node> {
        None
    }

    /// A way to enclose its area that is better than counting cells.
    fn plots(&self) -> Option<Plots> {
        None
    }

    /// Its corners in order, if it is a polygon whose edges are proved not to cross.
    fn simple_corners(&self) -> Option<&[Vec<Node>]> {
        None
    }

    /// Its boundary, where that is a set of its own family.
    fn boundary(&self) -> Option<Arc<dyn Set>> {
        None
    }

    /// A part of it that holds its boundary.
    fn rim(&self) -> Option<Arc<dyn Set>> {
        self.boundary()
    }

    /// For a set in the plane that a pen draws: its strokes in order, as far as they may meet `window`. They may stray by
    /// `tolerance` along each axis.
    fn strokes(&self, _window: [Interval; 2], _tolerance: [f64; 2]) -> Option<Vec<Stroke>> {
        None
    }
}

/// A straight line of a pen, or a dot.
pub(crate) struct Stroke {
    pub ends: [[f64; 2]; 2],
    pub pen: u8,
}

/// A set in parts, whose areas add up to its own.
#[derive(Clone, Copy)]
pub(crate) struct Plots {
    pub count: usize,
    /// Encloses the area of a part, on a scale that halves with each pass, and tells the steps taken. It fails if stopped.
    pub measure: fn(usize, u32, &Cancel) -> Option<(Interval, u64)>,
}

pub(crate) struct Flattened {
    /// For each coordinate, its only value on the set, if it has just one.
    pub levels: Vec<Option<Rational>>,
    /// The set, moved so that those values are 0.
    pub set: Arc<dyn Set>,
}

/// A real function that is defined and continuous everywhere. One with a smaller domain extends itself as it likes,
/// and states the domain with [`Node::where_defined`].
pub(crate) trait Function: Any + Send + Sync {
    /// Stable text for printed graphs. Its first line names the function; any others give details.
    fn describe(&self) -> String;

    /// Encloses every value. It must be cheap, and must not build nodes.
    fn codomain(&self) -> Interval;

    /// Encloses the values over a box, which may be unbounded but is never empty. Effort should suit the box's size.
    fn range(&self, arguments: &[Interval]) -> Interval;

    /// Encloses the values over the wanted cells of a block. The other cells of `ranges` may stay as they are.
    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        for index in set_bits(block.wanted) {
            ranges.set(index, self.range(&Boxes::cell(block.outer, index)));
        }
    }

    /// For any two points p and q of a box, f(p) − f(q) lies in these times p − q. A function has them on all boxes or none.
    fn slopes(&self, _arguments: &[Interval]) -> Option<SmallVec<[Interval; 4]>> {
        None
    }

    /// Encloses the values in elementary operations, which show how they grow far from the origin.
    fn far_form(&self, _arguments: &[Node]) -> Option<Node> {
        None
    }

    /// Encloses the values over a box with exact ends, aiming at `bits` correct bits. Equal ends mean an exact value.
    fn precise_range(&self, _arguments: &[[Rational; 2]], _bits: usize) -> Option<[Rational; 2]> {
        None
    }

    /// About what an answer for one point costs, in operations of a tape.
    fn steps(&self) -> u64 {
        SEARCH_STEPS
    }

    /// For a function of one argument, where in an interval it is about least and greatest. These are only guesses.
    fn peaks(&self, _argument: Interval) -> Option<[f64; 2]> {
        None
    }

    /// The same function in elementary operations, if there is a short way to write it. Tapes prefer this.
    fn formula(&self, _arguments: &[Node]) -> Option<Node> {
        None
    }

    /// A function that has the same values within `region`, and answers faster there.
    fn restrict(&self, _region: &[Interval]) -> Option<Arc<dyn Function>> {
        None
    }

    /// The nodes that it was made from, whose assumptions it shares.
    fn sources(&self) -> &[Node] {
        &[]
    }
}

/// One piece of space, which lies between two boxes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<'a> {
    /// Holds the whole cell.
    pub outer: &'a [Interval],
    /// Lies within the cell, so a witness must be found here. Absent when a witness would be of no use.
    pub inner: Option<&'a [Interval]>,
    /// For a set whose answer may take long.
    pub cancel: &'a Cancel,
}

/// The cells of a block, each between two boxes as in [`Cell`], with one [`Boxes`] for each coordinate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<'a> {
    pub outer: &'a [Boxes],
    /// An inner side whose ends are reversed is empty.
    pub inner: Option<&'a [Boxes]>,
    /// The cells to answer for.
    pub wanted: u64,
    /// The first coordinate depends on the column alone and rises with it, the second depends on the row alone and
    /// falls with it, and any others are the same in every cell. Neighbours may overlap or be equal.
    pub is_grid: bool,
    pub cancel: &'a Cancel,
}

/// A sheet of 8×8 blocks of closed square cells, as a set in the plane sees it.
pub(crate) struct Raster<'a> {
    /// Encloses the rows of the map from (x, y, 1) to a column and a row. The sheet is [0, 64]² there.
    pub to_cells: [[Interval; 3]; 2],
    /// Holds the wanted cells, in the set's coordinates.
    pub region: [Interval; 2],
    /// The blocks to answer for, and the cells of each.
    pub blocks: u64,
    pub cells: &'a [u64],
    pub wants_hits: bool,
    pub cancel: &'a Cancel,
}

impl Raster<'_> {
    /// Each wanted block, with its wanted cells.
    pub fn wanted(&self) -> impl Iterator<Item = (usize, u64)> {
        set_bits(self.blocks).map(|block| (block, self.cells[block]))
    }
}

/// What is proved about the wanted cells of a [`Raster`], block by block.
pub(crate) struct Rasterised {
    pub inside: [u64; 64],
    pub hit: [u64; 64],
    pub outside: [u64; 64],
    /// Cells that [`Set::classify_block`] may do better on.
    pub left: [u64; 64],
}

/// One interval for each cell of a block.
#[derive(Clone, Debug)]
pub(crate) struct Boxes {
    pub lo: [f64; BLOCK_CELLS],
    pub hi: [f64; BLOCK_CELLS],
}

impl Boxes {
    pub const ENTIRE: Self = Self { lo: [f64::NEG_INFINITY; BLOCK_CELLS], hi: [f64::INFINITY; BLOCK_CELLS] };

    #[inline]
    pub fn get(&self, index: usize) -> Interval {
        let (lo, hi) = (self.lo[index], self.hi[index]);
        if lo <= hi { Interval::new(lo, hi) } else { Interval::EMPTY }
    }

    pub fn set(&mut self, index: usize, interval: Interval) {
        self.lo[index] = interval.lo();
        self.hi[index] = interval.hi();
    }

    /// The box of one cell.
    pub fn cell(coordinates: &[Boxes], index: usize) -> SmallVec<[Interval; 3]> {
        coordinates.iter().map(|boxes| boxes.get(index)).collect()
    }
}

/// What is proved about a cell (`bool`) or about each cell of a block (`u64`). The default proves nothing.
///
/// `all_in` and `all_out` speak of the outer box. `some_in` and `some_out` speak of the inner one, and need not be set
/// where the former imply them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Verdict<Cells> {
    pub all_in: Cells,
    pub all_out: Cells,
    pub some_in: Cells,
    pub some_out: Cells,
}

impl Verdict<bool> {
    pub const UNKNOWN: Self = Self { all_in: false, all_out: false, some_in: false, some_out: false };
    pub const INSIDE: Self = Self { all_in: true, ..Self::UNKNOWN };
    pub const OUTSIDE: Self = Self { all_out: true, ..Self::UNKNOWN };
    pub const HIT: Self = Self { some_in: true, ..Self::UNKNOWN };
}

impl Verdict<u64> {
    /// Adds what `other` proves about these cells.
    #[inline(always)]
    pub fn add(&mut self, other: Self, cells: u64) {
        self.all_in |= other.all_in & cells;
        self.all_out |= other.all_out & cells;
        self.some_in |= other.some_in & cells;
        self.some_out |= other.some_out & cells;
    }

    /// Adds what is proved about one cell.
    pub fn set(&mut self, index: usize, verdict: Verdict<bool>) {
        self.all_in |= u64::from(verdict.all_in) << index;
        self.all_out |= u64::from(verdict.all_out) << index;
        self.some_in |= u64::from(verdict.some_in) << index;
        self.some_out |= u64::from(verdict.some_out) << index;
    }
}

/// The positions of the ones in `mask`, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}
