//! The graph of expressions, its value on one box, and the tails of its series.

pub(crate) mod dag;
pub(crate) mod eval;
pub(crate) mod series;
