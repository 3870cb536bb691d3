//! Numbers: exact rationals, outward-rounded intervals, and the operations of the language on both.
//!
//! An interval type supplies arithmetic and the elementary functions at a point (`primitives`). `ranges` builds from
//! these the range and the [`Decoration`] of every [`Unary`] and [`Binary`] operation, once for all precisions. A
//! [`Scalar`] stays a [`Rational`] while it can, and becomes such an interval when it must.

mod arithmetic;
mod big;
mod decimal;
mod elementary;
mod interval;
mod operation;
mod primitives;
mod ranges;
mod rational;
mod real;
pub(crate) mod rounding;
mod scalar;
mod slopes;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(crate) mod vectors;

pub(crate) use big::BigInterval;
pub(crate) use decimal::DecimalError;
pub(crate) use interval::Interval;
pub(crate) use operation::{Binary, Unary};
pub(crate) use rational::Rational;
pub(crate) use real::{Decoration, Real, Signs};
pub(crate) use rounding::{Direction, add_rd, add_ru, div_rd, div_ru, mul_rd, mul_ru, sqrt_rd, sqrt_ru};
pub(crate) use scalar::Scalar;
