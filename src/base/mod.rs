//! What everything else stands on: limits, budgets and cancellation, errors as data, and the seam to the host.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod host;
pub(crate) mod limits;
