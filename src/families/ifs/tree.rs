//! An attractor as a tree of pieces, each the union of its children. Every certified query walks this tree.

use std::hash::Hash;

use crate::graph::dag::{Boxes, Raster, Rasterised, Volley, set_bits};
use crate::math::num::Interval;

/// The most children of a piece. They are computed together, one in each lane.
pub(super) const LANES: usize = 8;

pub(super) type Lanes = [f64; LANES];

/// A box, by its two corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent<const N: usize> {
    pub low: [f64; N],
    pub high: [f64; N],
}

/// A box for each lane.
#[derive(Clone, Copy)]
pub(super) struct Extents<const N: usize> {
    pub low: [Lanes; N],
    pub high: [Lanes; N],
}

/// What is known of the children of a piece before any is built.
#[derive(Clone, Copy)]
pub(super) struct Children<const N: usize> {
    /// The lanes that hold a child.
    pub present: u8,
    /// Boxes that hold the children.
    pub extents: Extents<N>,
    /// The lanes that have a witness.
    pub witnessed: u8,
    /// Boxes that each hold a point of their child.
    pub witnesses: Extents<N>,
}

/// The pieces of an attractor in a space of `N` coordinates. Spare coordinates are 0.
pub(super) trait Tree<const N: usize>: Send + Sync + 'static {
    type Piece: Clone + Send + Sync;

    /// A box that holds the piece.
    fn extent(&self, piece: &Self::Piece) -> Extent<N>;

    fn children(&self, piece: &Self::Piece) -> Children<N>;

    fn child(&self, piece: &Self::Piece, lane: usize) -> Self::Piece;

    /// Whether the piece is so small beside its rounding errors that its descendants would tell nothing more.
    fn is_spent(&self, piece: &Self::Piece) -> bool;

    /// Classifies a sheet against the union of `pieces`, if this tree has a faster way than block by block.
    fn rasterise(&self, _pieces: &[Self::Piece], _raster: &Raster<'_>) -> Option<Rasterised> {
        None
    }

    /// The same for rays in space.
    fn cast(&self, _pieces: &[Self::Piece], _volley: &mut Volley<'_>) -> Option<()> {
        None
    }

    /// An upper bound of `direction` · p over the piece.
    fn support(&self, piece: &Self::Piece, direction: &[f64; N]) -> f64 {
        self.extent(piece).support(direction)
    }

    /// How far `cell`, which meets the piece's extent, is outside the piece, as a share of the piece's size.
    ///
    /// A positive value proves that they are apart. Any other is an estimate, and is lower the deeper the cell lies.
    fn clearance(&self, piece: &Self::Piece, cell: &Extent<N>) -> f64 {
        let extent = self.extent(piece);
        let depth = |axis: usize| {
            (cell.high[axis] - extent.low[axis]).min(extent.high[axis] - cell.low[axis]) / extent.width(axis)
        };
        -(0..N).map(depth).fold(1.0, f64::min).max(0.0)
    }

    /// A key that two pieces share if, along `axis`, they look like shifted copies of each other.
    fn likeness(&self, _piece: &Self::Piece, _axis: usize) -> Option<impl Hash + Eq + use<Self, N>> {
        None::<()>
    }

    /// For two pieces of one likeness, encloses how far along `axis` each point of `piece` is from its twin in `other`.
    fn shift(&self, _piece: &Self::Piece, _other: &Self::Piece, _axis: usize) -> Interval {
        Interval::ENTIRE
    }

    /// Whether some pieces may be [copies of shapes](Self::is_shape).
    fn has_shapes(&self) -> bool {
        false
    }

    /// Whether the piece is a whole copy of a condensation set.
    fn is_shape(&self, _piece: &Self::Piece) -> bool {
        false
    }

    /// If it [has shapes](Self::has_shapes): about the size of the largest copy within a piece, as a share of the piece's.
    fn copy_share(&self, _piece: &Self::Piece) -> f64 {
        1.0
    }

    /// Compares a piece that [is a shape](Self::is_shape) with some `cells` of a block, unless it is flat.
    fn sides_of_copy(&self, _piece: &Self::Piece, _boxes: &[Boxes], _cells: u64) -> Option<Sides> {
        None
    }
}

/// The cells that are proved to lie within a copy of a shape, and those proved to miss it.
#[derive(Default)]
pub(super) struct Sides {
    pub inside: u64,
    pub outside: u64,
    /// Whether the copy's edge passes through the other cells, or very near.
    pub is_tight: bool,
}

/// The positions of the ones in a mask of lanes.
#[inline(always)]
pub(super) fn lanes(mask: u8) -> impl Iterator<Item = usize> {
    set_bits(mask.into()).map(|lane| lane % LANES)
}

impl<const N: usize> Extent<N> {
    pub const ENTIRE: Self = Self { low: [f64::NEG_INFINITY; N], high: [f64::INFINITY; N] };

    /// The box with these sides, and `spare` for any further ones.
    pub fn new(sides: &[Interval], spare: Interval) -> Self {
        let side = |axis: usize| sides.get(axis).copied().unwrap_or(spare);
        Self { low: std::array::from_fn(|axis| side(axis).lo()), high: std::array::from_fn(|axis| side(axis).hi()) }
    }

    /// One cell of a block. It is unbounded along any further coordinates.
    #[inline(always)]
    pub fn of_cell(coordinates: &[Boxes], index: usize) -> Self {
        let mut cell = Self::ENTIRE;
        for (axis, boxes) in coordinates.iter().enumerate().take(N) {
            (cell.low[axis], cell.high[axis]) = (boxes.lo[index], boxes.hi[index]);
        }
        cell
    }

    pub fn side(&self, axis: usize) -> Interval {
        Interval::new(self.low[axis], self.high[axis])
    }

    #[inline(always)]
    pub fn width(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    #[inline(always)]
    pub fn longest_side(&self) -> f64 {
        (0..N).map(|axis| self.width(axis)).fold(0.0, f64::max)
    }

    #[inline(always)]
    pub fn centre(&self) -> [f64; N] {
        std::array::from_fn(|axis| 0.5 * (self.low[axis] + self.high[axis]))
    }

    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        (0..N).fold(true, |all, axis| all & (self.low[axis] <= other.high[axis]) & (other.low[axis] <= self.high[axis]))
    }

    #[inline(always)]
    pub fn contains(&self, other: &Self) -> bool {
        (0..N).fold(true, |all, axis| all & (self.low[axis] <= other.low[axis]) & (other.high[axis] <= self.high[axis]))
    }

    /// Whether no side is longer than its limit.
    #[inline(always)]
    pub fn fits(&self, limits: &[f64; N]) -> bool {
        (0..N).fold(true, |all, axis| all & (self.width(axis) <= limits[axis]))
    }

    /// Limits for [`fits`](Self::fits): this share of each side. A flat side takes the shortest of the others.
    pub fn resolution(&self, share: f64) -> [f64; N] {
        let widths = (0..N).map(|axis| self.width(axis)).filter(|width| width.is_normal());
        let shortest = widths.reduce(f64::min).unwrap_or(0.0);
        std::array::from_fn(|axis| share * if self.width(axis) > 0.0 { self.width(axis) } else { shortest })
    }

    /// An upper bound of `direction` · p over a bounded box.
    #[inline]
    pub fn support(&self, direction: &[f64; N]) -> f64 {
        let terms = (0..N).map(|axis| (direction[axis] * self.low[axis]).max(direction[axis] * self.high[axis]));
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        sum + (size * (N + 1) as f64 * f64::EPSILON + f64::MIN_POSITIVE)
    }
}

impl<const N: usize> Extents<N> {
    pub const ZERO: Self = Self { low: [[0.0; LANES]; N], high: [[0.0; LANES]; N] };

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Extent<N> {
        Extent {
            low: std::array::from_fn(|axis| self.low[axis][lane]),
            high: std::array::from_fn(|axis| self.high[axis][lane]),
        }
    }

    pub fn set(&mut self, lane: usize, extent: &Extent<N>) {
        for axis in 0..N {
            (self.low[axis][lane], self.high[axis][lane]) = (extent.low[axis], extent.high[axis]);
        }
    }

    /// The lanes whose box meets `cell`, judged by the coordinates from `first` on.
    #[inline(always)]
    pub fn meeting(&self, cell: &Extent<N>, first: usize) -> u8 {
        (first..N).fold(u8::MAX, |mask, axis| {
            mask & mask_of(|lane| (self.low[axis][lane] <= cell.high[axis]) & (cell.low[axis] <= self.high[axis][lane]))
        })
    }

    /// The lanes whose box lies within `cell`, judged by the coordinates from `first` on.
    #[inline(always)]
    pub fn within(&self, cell: &Extent<N>, first: usize) -> u8 {
        (first..N).fold(u8::MAX, |mask, axis| {
            mask & mask_of(|lane| (cell.low[axis] <= self.low[axis][lane]) & (self.high[axis][lane] <= cell.high[axis]))
        })
    }
}

#[inline(always)]
fn mask_of(test: impl Fn(usize) -> bool) -> u8 {
    (0..LANES).fold(0, |mask, lane| mask | u8::from(test(lane)) << lane)
}
