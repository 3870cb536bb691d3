//! Proved cells become pictures and meshes, and those become bytes.

mod boundary;
pub(crate) mod export;
pub(crate) mod mesh;
pub(crate) mod render;
