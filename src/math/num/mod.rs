//! Numbers: exact rationals, outward-rounded intervals, and the operations of the language on both.
//!
//! `table` declares each [`Unary`] function once, as a `primitive`, in [`Formula`]s that any arithmetic can compute.
//! An interval type supplies arithmetic and a few functions at a point (`endpoints`). `ranges` builds from these the
//! range and the [`Decoration`] of every operation, once for all precisions. A [`Scalar`] stays a [`Rational`] while it
//! can, and becomes such an interval when it must. A [`Jet`] is an interval that also knows its slopes.

mod arithmetic;
mod big;
mod binary;
mod decimal;
mod elementary;
mod endpoints;
mod formula;
mod gamma;
mod interval;
mod jet;
pub(crate) mod primitive;
mod ranges;
mod rational;
mod real;
pub(crate) mod rounding;
mod scalar;
mod special;
mod table;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(crate) mod vectors;

pub(crate) use big::{Big, BigInterval};
pub(crate) use binary::Binary;
pub(crate) use decimal::DecimalError;
pub(crate) use formula::{Formula, Operation, compute};
pub(crate) use interval::Interval;
pub(crate) use jet::{Detail, Jet};
pub(crate) use rational::Rational;
pub(crate) use real::{Decoration, Real, Signs};
pub(crate) use rounding::{
    Direction, Powers, add_rd, add_ru, div_rd, div_ru, fma, fmaf, mul_rd, mul_ru, sqrt_rd, sqrt_ru,
};
pub(crate) use scalar::Scalar;
pub(crate) use table::Unary;
