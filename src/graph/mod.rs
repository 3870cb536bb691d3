//! The graph of expressions, its value on one box, the tails of its series, and exact identities.

pub(crate) mod algebra;
pub(crate) mod complex;
pub(crate) mod dag;
pub(crate) mod eval;
pub(crate) mod series;
