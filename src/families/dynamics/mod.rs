//! Iterated maps: Julia sets, the Mandelbrot set and chain-recurrent sets.
//!
//! A map written with nodes is multiplied out by `expand` into a [`Formula`], which is rounded into a `polynomial` that
//! bounds the image of a `disc` from outside and from inside. `julia` and `mandelbrot` iterate eight discs at a time
//! to classify cells. For a view too narrow for floats, they follow the view's centre in `precise` numbers and each
//! cell as a small offset from it. `rational` has the Julia sets of quotients. `recurrent` covers the points that return under any map. `methods` has the
//! classical ways to draw these sets, which prove nothing.

mod algebraic;
mod disc;
mod effort;
mod error;
mod expand;
mod formula;
mod gather;
mod julia;
mod mandelbrot;
mod methods;
mod polynomial;
mod precise;
mod rational;
mod recurrent;
#[cfg(test)]
mod tests;
mod trail;
mod zoom;

use crate::math::{complex, float};
pub(crate) use error::Error;
pub(crate) use formula::Formula;
pub(crate) use julia::Julia;
pub(crate) use mandelbrot::Mandelbrot;
pub(crate) use methods::{Method, MethodDrawing, Subject};
pub(crate) use rational::RationalJulia;
pub(crate) use recurrent::{PeriodicError, Recurrent, periodic_points};
pub(crate) use trail::{Prover, Trail, Walker};
