//! Many boxes at once: a node becomes a tape, and subdivision turns the tape into proved pixels and measures.

pub(crate) mod cover;
pub(crate) mod descent;
pub(crate) mod measure;
pub(crate) mod orbit;
pub(crate) mod tape;
