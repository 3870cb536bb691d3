//! A shape's cover as a tree that grows where it is asked, for the distances from many boxes.
//!
//! A branch depends on its cube alone, so the answers do not depend on what was asked before, or on what is kept.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::sieve::{Cube, Sieve, Sifted};
use crate::dag::set_bits;
use crate::limits;
use crate::num::Interval;

/// Covers the rounding errors of a squared distance: four operations on each axis, none of which cancels an error.
const SLACK: f64 = 8.0 * f64::EPSILON;
/// Covers the squares that underflow.
const UNDERFLOW: f64 = 1e-300;

struct Branch {
    sifted: Sifted,
    /// One for each open cell, in order.
    children: Box<[OnceLock<Arc<Branch>>]>,
}

pub(super) struct Tree {
    cube: Cube,
    sieve: Sieve,
    root: OnceLock<Arc<Branch>>,
    /// Whether the shape may go on beyond the cube.
    is_cut: bool,
    kept: AtomicUsize,
}

/// A box as its low and high corners, with a side of length 0 for each missing axis.
#[derive(Clone, Copy)]
struct Corners([f64; 3], [f64; 3]);

impl Corners {
    fn of(cell: &[Interval]) -> Self {
        let side = |axis: usize| cell.get(axis).copied().unwrap_or(Interval::ZERO);
        Self(std::array::from_fn(|axis| side(axis).lo()), std::array::from_fn(|axis| side(axis).hi()))
    }

    fn of_cube(cube: &Cube) -> Self {
        let reach = |axis| if axis < cube.dimension { cube.side } else { 0.0 };
        Self(cube.corner, std::array::from_fn(|axis| cube.corner[axis] + reach(axis)))
    }

    /// The greatest squared distance from a point of this box to `other`. With the corners of a box swapped, its
    /// nearest point counts in place of its farthest, or the other way round.
    #[inline]
    fn squared_gap(&self, other: &Self) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let gap = |axis: usize| larger(larger(other.0[axis] - self.0[axis], self.1[axis] - other.1[axis]), 0.0);
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }

    fn swapped(&self) -> Self {
        Self(self.1, self.0)
    }
}

/// A cell of the cover that may hold a nearest point.
#[derive(Clone)]
struct Piece {
    cube: Cube,
    is_inhabited: bool,
    /// Where its branch belongs, unless it is inside.
    slot: Option<Slot>,
}

#[derive(Clone)]
struct Slot {
    parent: Arc<Branch>,
    /// Among the parent's children.
    place: u16,
    layer: u8,
    index: u8,
}

impl Piece {
    /// The squared distance within which each point of `from` finds a point of the shape here, if there is one.
    #[inline]
    fn reach(&self, from: &Corners) -> f64 {
        let own = Corners::of_cube(&self.cube);
        from.squared_gap(&if self.slot.is_some() { own.swapped() } else { own })
    }

    #[inline]
    fn nearest(&self, from: &Corners) -> f64 {
        from.swapped().squared_gap(&Corners::of_cube(&self.cube))
    }
}

/// The part of a cover that holds the nearest point to every point of some region.
#[derive(Clone)]
pub(super) struct Front {
    pieces: Vec<Piece>,
    /// Holds a proved point that was the nearest at some stage. Finer cells may fail to prove it again.
    anchor: Option<Piece>,
}

impl Tree {
    pub fn new(sieve: Sieve, cube: Cube, is_cut: bool) -> Self {
        Self { cube, sieve, root: OnceLock::new(), is_cut, kept: AtomicUsize::new(0) }
    }

    fn grow(sieve: &Sieve, cube: &Cube) -> Arc<Branch> {
        let sifted = sieve.sift(cube, true);
        let open = sifted.layers.iter().map(|layer| layer.open().count_ones()).sum();
        Arc::new(Branch { sifted, children: (0..open).map(|_| OnceLock::new()).collect() })
    }

    fn child(&self, slot: &Slot, cube: &Cube) -> Arc<Branch> {
        let (parent, place) = (&slot.parent, usize::from(slot.place));
        if let Some(known) = parent.children[place].get() {
            return known.clone();
        }
        // Growing outside the lock costs some repeated work, and lets the shape use other trees and threads.
        let branch = Self::grow(&parent.sifted.sieve_for(slot.layer.into(), slot.index.into()), cube);
        if self.kept.fetch_add(1, Ordering::Relaxed) < limits::COVER_BRANCHES {
            let _ = parent.children[place].set(branch.clone());
        }
        branch
    }

    /// The whole cover, at its coarsest.
    pub fn whole(&self) -> Front {
        if self.root.get().is_none() {
            let _ = self.root.set(Self::grow(&self.sieve, &self.cube));
        }
        let mut pieces = Vec::new();
        self.root.get().into_iter().for_each(|root| add_parts(root, &self.cube, |_| true, &mut pieces));
        Front { pieces, anchor: None }
    }

    /// Narrows a front to a region within its own, and splits the near pieces until they are no larger than `size`.
    pub fn narrow(&self, front: &Front, region: &[Interval], size: f64) -> Front {
        let from = Corners::of(region);
        let Front { mut pieces, mut anchor } = front.clone();
        let mut splits = 0;
        loop {
            let inhabited = pieces.iter().chain(&anchor).filter(|piece| piece.is_inhabited);
            anchor = inhabited.min_by(|a, b| a.reach(&from).total_cmp(&b.reach(&from))).cloned();
            let proved = anchor.as_ref().map_or(f64::INFINITY, |piece| rounded_up(piece.reach(&from)));
            pieces.retain(|piece| rounded_down(piece.nearest(&from)) <= proved);
            // Beyond a piece that may be inhabited, the others wait until it turns out empty.
            let hoped = pieces.iter().map(|piece| piece.reach(&from)).fold(f64::INFINITY, f64::min);
            let is_due = |piece: &Piece| {
                piece.slot.is_some()
                    && piece.cube.side > size
                    && piece.nearest(&from) <= hoped
                    && piece.cube.is_divisible()
            };
            let due = pieces.iter().filter(|piece| is_due(piece)).count();
            splits += due * if self.cube.dimension == 3 { 4 } else { 1 };
            if due == 0 || splits > limits::DISTANCE_SPLITS {
                return Front { pieces, anchor };
            }
            let is_near = |cube: &Cube| rounded_down(from.swapped().squared_gap(&Corners::of_cube(cube))) <= proved;
            for piece in std::mem::take(&mut pieces) {
                match &piece.slot {
                    Some(slot) if is_due(&piece) => {
                        add_parts(&self.child(slot, &piece.cube), &piece.cube, is_near, &mut pieces);
                    }
                    _ => pieces.push(piece),
                }
            }
        }
    }

    /// Encloses the distances from a box within the front's region.
    pub fn range(&self, front: &Front, cell: &[Interval]) -> Interval {
        let from = Corners::of(cell);
        let smaller = |a: f64, b: f64| if b < a { b } else { a };
        let (mut lo, mut hi) = (f64::INFINITY, front.anchor.as_ref().map_or(f64::INFINITY, |piece| piece.reach(&from)));
        for piece in &front.pieces {
            lo = smaller(lo, piece.nearest(&from));
            if piece.is_inhabited {
                hi = smaller(hi, piece.reach(&from));
            }
        }
        let hi = if front.covers(&from, hi) { 0.0 } else { rounded_up(hi) };
        let mut range = Interval::new(rounded_down(lo.min(f64::MAX)).min(hi), hi).sqrt();
        if self.is_cut {
            let room = |(side, own): (&Interval, Interval)| (Interval::point(own.hi()) - side.abs()).lo().max(0.0);
            let room = cell.iter().zip(self.cube.sides()).map(room).fold(range.lo(), f64::min);
            range = Interval::new(room, range.hi());
        }
        range
    }
}

impl Front {
    /// Whether a box at a squared distance that was computed as `reach` lies within one inside piece.
    fn covers(&self, cell: &Corners, reach: f64) -> bool {
        let holds = |own: Corners| (0..3).all(|axis| own.0[axis] <= cell.0[axis] && cell.1[axis] <= own.1[axis]);
        reach == 0.0 && self.pieces.iter().any(|piece| piece.slot.is_none() && holds(Corners::of_cube(&piece.cube)))
    }
}

fn rounded_up(square: f64) -> f64 {
    square * (1.0 + SLACK) + UNDERFLOW
}

fn rounded_down(square: f64) -> f64 {
    (square * (1.0 - SLACK) - UNDERFLOW).max(0.0)
}

fn add_parts(branch: &Arc<Branch>, cube: &Cube, is_wanted: impl Fn(&Cube) -> bool, pieces: &mut Vec<Piece>) {
    let mut place = 0;
    for (layer, cells) in branch.sifted.layers.iter().enumerate() {
        for index in set_bits(cells.possible) {
            let (cube, is_open) = (cube.part(layer, index), cells.open() >> index & 1 == 1);
            if is_wanted(&cube) {
                let slot =
                    is_open.then(|| Slot { parent: branch.clone(), place, layer: layer as u8, index: index as u8 });
                pieces.push(Piece { cube, is_inhabited: cells.inhabited >> index & 1 == 1, slot });
            }
            place += u16::from(is_open);
        }
    }
}
