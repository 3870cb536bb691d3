//! A path as a tree of pieces, each the union of its children. Every query walks this tree.

use std::sync::Arc;

use super::query;
use super::sleeve::{Sleeve, Vector};
use crate::base::budget::Cancel;
use crate::base::limits::PATH_SPLITS;
use crate::graph::dag::Set;
use crate::math::num::{Interval, Rational};

/// A part of a path, which is not empty.
#[derive(Clone)]
pub(super) struct Piece<Data> {
    pub sleeve: Sleeve,
    /// Whether it has no children, or they would tell nothing more.
    pub is_final: bool,
    pub data: Data,
}

/// How a piece is coloured. No proof rests on it.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// The share of the path that comes before each end of its sleeve.
    pub along: [f64; 2],
    pub pen: u8,
}

pub(super) trait Track: Send + Sync + Sized + 'static {
    type Data: Clone + Send + Sync;

    fn roots(&self) -> &[Piece<Self::Data>];

    /// Gives each child of a piece that is not final.
    fn split(&self, piece: &Piece<Self::Data>, child: impl FnMut(Piece<Self::Data>));

    /// A sleeve that spans one point of the piece.
    fn witness(&self, piece: &Piece<Self::Data>) -> Option<Sleeve>;

    fn mark(&self, piece: &Piece<Self::Data>) -> Mark;

    /// Pieces whose descendants come in the order in which they are drawn.
    fn in_order(&self) -> impl Iterator<Item = Piece<Self::Data>> {
        self.roots().iter().cloned()
    }

    /// The segment that a pen draws for a piece that is small or thin.
    fn chord(&self, piece: &Piece<Self::Data>) -> [Vector; 2] {
        piece.sleeve.ends
    }

    /// Whether a drawing splits every piece down to its segments, however small those are.
    fn is_drawn_in_full(&self) -> bool {
        false
    }

    /// The splits that one question may take.
    fn splits(&self) -> u64 {
        PATH_SPLITS
    }

    /// The most pieces that a region keeps.
    fn inherited(&self) -> usize {
        128
    }

    /// Encloses the greatest value of `direction` · p.
    fn support(&self, direction: Vector, tolerance: f64, cancel: &Cancel) -> Interval {
        query::support(self, direction, tolerance, cancel)
    }

    /// See [`Set::magnify`].
    fn magnified(&self, centre: &[Rational], radius: &Rational, cancel: &Cancel) -> Option<Arc<dyn Set>>;
}
