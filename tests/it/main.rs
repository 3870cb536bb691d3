//! Tests of frac as its users meet it. They share one binary, which keeps the build short.

mod accept;
mod command_line;
mod docs;
mod dynamics;
mod limits;
mod scripts;
mod support;
