//! Big intervals that carry their precision, so that they form a ring.

use std::ops::{Add, Mul, Sub};

use super::complex::Complex;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Binary, Interval, Rational, Real};

#[derive(Clone, Debug)]
pub(super) struct BigNumber {
    value: BigInterval,
    bits: usize,
}

impl BigNumber {
    /// The precision for a reference orbit in a view of this radius. A pass by a critical point squares the radius.
    pub fn bits_for(radius: &Rational) -> usize {
        2 * radius.log2_estimate().min(0).unsigned_abs() as usize + 96
    }

    pub fn new(value: &Rational, bits: usize) -> Self {
        Self { value: BigInterval::from_rational(value, bits), bits }
    }
}

impl Complex<BigNumber> {
    pub(super) fn of_constant(constant: &Complex<Node>, bits: usize) -> Option<Self> {
        let parts = [constant.re.clone(), constant.im.clone()];
        let values = Evaluator::<BigInterval>::new(&parts, &[]).ok()?.with_bits(bits).numbers(&[]).ok()?;
        Some(Complex::new(&values[0], &values[1]).map(|part| BigNumber { value: part.enclosure(bits), bits }))
    }

    pub(super) fn enclose(&self) -> Complex<Interval> {
        self.map(|part| part.value.to_interval())
    }

    /// One exact member, and an enclosure of what the others exceed it by. Orbits restart from such a point at each
    /// step, since the interval itself would grow without bound.
    pub(super) fn split(&self) -> (Self, Complex<Interval>) {
        let point = self.map(|part| BigNumber { value: part.value.lower_end(), bits: part.bits });
        (point, self.map(|part| Interval::new(0.0, part.value.width())))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl $name for BigNumber {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self { value: self.value.binary(Binary::$name, &other.value, self.bits).0, bits: self.bits }
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);
