//! A system's branches, with the tables that only plane pictures need.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::branches::Branches;
use super::hull::Hulls;
use super::sweep::{self, Fan};

/// Each table is made when it is first wanted.
pub(in crate::families::ifs) struct Compiled {
    branches: Branches,
    hulls: OnceLock<Hulls>,
    fans: OnceLock<Option<Vec<Fan>>>,
}

impl Compiled {
    pub(super) fn new(branches: Branches) -> Arc<Self> {
        Arc::new(Self { branches, hulls: OnceLock::new(), fans: OnceLock::new() })
    }

    pub(super) fn hulls(&self) -> &Hulls {
        self.hulls.get_or_init(|| Hulls::new(self))
    }

    pub(super) fn fans(&self) -> Option<&[Fan]> {
        self.fans.get_or_init(|| sweep::fans(self, self.hulls())).as_deref()
    }
}

impl Deref for Compiled {
    type Target = Branches;

    #[inline(always)]
    fn deref(&self) -> &Branches {
        &self.branches
    }
}
