//! A system's branches, with the tables that only pictures need.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::branches::Branches;
use super::hull::Hulls;
use super::stamp::{LeafCover, Leaves};
use super::sweep::{self, Fan};

/// Each table is made when it is first wanted.
pub(in crate::families::ifs) struct Compiled {
    branches: Branches,
    hulls: OnceLock<Hulls>,
    fans: OnceLock<Option<Vec<Fan>>>,
    /// For each state, how much each coordinate counts in the rows of its small pieces. Empty if the states are many.
    weights: OnceLock<Vec<Vec<f64>>>,
    covers: OnceLock<Vec<(OnceLock<LeafCover>, OnceLock<Leaves>)>>,
}

impl Compiled {
    pub(super) fn new(branches: Branches) -> Arc<Self> {
        Arc::new(Self {
            branches,
            hulls: OnceLock::new(),
            fans: OnceLock::new(),
            weights: OnceLock::new(),
            covers: OnceLock::new(),
        })
    }

    pub(super) fn hulls(&self) -> &Hulls {
        self.hulls.get_or_init(|| Hulls::new(self))
    }

    pub(super) fn fans(&self) -> Option<&[Fan]> {
        self.fans.get_or_init(|| sweep::fans(self, self.hulls())).as_deref()
    }

    /// An estimate of each coordinate's share in the size of a branch's pieces.
    pub(super) fn weights(&self, branch: u32) -> Vec<f64> {
        let total = |list: &Vec<f64>| list.iter().map(|entry| entry.abs()).sum();
        let sampled = self.weights.get_or_init(|| {
            let samples = if self.frames.len() <= super::TURNED_STATES { self.samples() } else { Vec::new() };
            samples.iter().map(|own| own.rows.iter().map(total).collect()).collect()
        });
        // Every coordinate counts for a little, since the rows of a view may be unlike the samples.
        let own = |k: usize| 1.0 + sampled.get(branch as usize).map_or(0.0, |totals| totals[k]);
        let sum: f64 = (0..self.width).map(own).sum();
        (0..self.width).map(|k| own(k) / sum).collect()
    }

    #[inline]
    fn covers(&self, branch: u32) -> &(OnceLock<LeafCover>, OnceLock<Leaves>) {
        &self.covers.get_or_init(|| self.heads.iter().map(|_| Default::default()).collect())[branch as usize]
    }

    #[inline]
    pub(super) fn outline(&self, branch: u32) -> &LeafCover {
        self.covers(branch).0.get_or_init(|| LeafCover::outline(self, branch))
    }

    #[inline]
    pub(super) fn leaves(&self, branch: u32) -> &Leaves {
        self.covers(branch).1.get_or_init(|| Leaves::new(self, branch))
    }
}

impl Deref for Compiled {
    type Target = Branches;

    #[inline(always)]
    fn deref(&self) -> &Branches {
        &self.branches
    }
}
