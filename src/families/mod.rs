//! Each kind of set or function that no formula gives. A family joins the graph as a node.

pub(crate) mod bcifs;
pub(crate) mod dynamics;
pub(crate) mod ifs;
pub(crate) mod interpolation;
pub(crate) mod lettering;
pub(crate) mod lsystem;
pub(crate) mod noise;
pub(crate) mod path;
pub(crate) mod polygon;
mod pressure;
pub(crate) mod sample;
