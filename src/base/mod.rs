//! What everything else stands on: limits, budgets and cancellation, and errors as data.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod limits;
