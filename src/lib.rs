//! A language for fractals that proves what it prints and draws.

// Removed once the front end reaches every layer.
#![allow(dead_code, unused_imports)]

mod budget;

mod cover;

mod dag;

mod diagnostic;

mod dynamics;

mod eval;

mod tape;

mod lanes;

mod series;

mod syntax;

mod limits;

mod automata;

mod ifs;

mod import;

mod render;

mod export;

mod num;

mod geometry;

mod measure;
