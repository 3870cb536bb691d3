//! Tests of frac as its users meet it. They share one binary, which keeps the build short.

mod accept;
mod attractors;
mod command_line;
mod dimensions;
mod docs;
mod drawings;
mod dynamics;
mod figures;
mod formulas;
mod fractint;
mod functions;
mod fuzzed;
mod layers;
mod library;
mod limits;
mod locations;
mod loops;
mod lsystems;
mod measures;
mod meshes;
mod movies;
mod newcomer;
mod options;
mod orbits;
mod pictures;
mod playground;
mod points;
#[cfg(unix)]
mod pseudo_terminal;
mod recipes;
mod repl;
mod scripts;
mod soundness;
mod support;
mod thicken;
mod thresholds;
mod tightness;
mod timeouts;
mod tools;
mod viewer;
mod views;
#[cfg(unix)]
mod writing;
