//! The oracle's arithmetic: intervals with rational ends, which are points while the value is exact.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// Past this many bits in an end, the oracle gives up.
const LONGEST: u64 = 5000;
const ROOT_BITS: usize = 160;

pub fn ratio(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

pub fn power(base: &BigRational, exponent: i32) -> BigRational {
    base.pow(exponent)
}

/// What an expression is at a point, or all over a box.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// Defined, and between these ends.
    Within(BigRational, BigRational),
    Undefined,
    /// Anything, and perhaps undefined.
    Unknown,
}

use Number::{Undefined, Unknown, Within};

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Self {
        Within(value.clone(), value)
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        ratio(value, 1).into()
    }
}

impl Number {
    pub fn exact(&self) -> Option<&BigRational> {
        match self {
            Within(low, high) if low == high => Some(low),
            _ => None,
        }
    }

    fn map(&self, apply: impl FnOnce(&BigRational, &BigRational) -> Self) -> Self {
        match self {
            Within(low, high) if low.numer().bits().max(high.denom().bits()) > LONGEST => Unknown,
            Within(low, high) => apply(low, high),
            other => other.clone(),
        }
    }

    fn zip(&self, other: &Self, apply: impl FnOnce([&BigRational; 2], [&BigRational; 2]) -> Self) -> Self {
        match other {
            Undefined => Undefined,
            _ => self.map(|a, b| other.map(|c, d| apply([a, b], [c, d]))),
        }
    }

    /// The image by a function that never falls.
    fn rising(&self, function: impl Fn(&BigRational) -> BigRational) -> Self {
        self.map(|low, high| Within(function(low), function(high)))
    }

    /// One or the other.
    pub fn hull(&self, other: &Self) -> Self {
        match (self, other) {
            (Within(a, b), Within(c, d)) => Within(a.min(c).clone(), b.max(d).clone()),
            (Undefined, Undefined) => Undefined,
            _ => Unknown,
        }
    }

    pub fn min(&self, other: &Self) -> Self {
        self.zip(other, |[a, b], [c, d]| Within(a.min(c).clone(), b.min(d).clone()))
    }

    pub fn max(&self, other: &Self) -> Self {
        self.zip(other, |[a, b], [c, d]| Within(a.max(c).clone(), b.max(d).clone()))
    }

    pub fn abs(&self) -> Self {
        self.max(&-self).max(&0.into())
    }

    pub fn floor(&self) -> Self {
        self.rising(BigRational::floor)
    }

    pub fn ceil(&self) -> Self {
        self.rising(BigRational::ceil)
    }

    pub fn round(&self) -> Self {
        self.rising(BigRational::round)
    }

    pub fn modulo(&self, modulus: &Self) -> Self {
        let turns = (self / modulus).floor();
        match turns {
            Within(..) if turns.exact().is_none() => modulus.hull(&0.into()),
            _ => self - &(modulus * &turns),
        }
    }

    /// `dZ`
    pub fn integer_distance(&self) -> Self {
        (self - &self.round()).abs().min(&ratio(1, 2).into())
    }

    /// `dZ1`
    pub fn triangle_wave(&self) -> Self {
        let half = Self::from(ratio(1, 2));
        &(&(&(self + &half) * &half).integer_distance() * &2.into()) - &half
    }

    pub fn pow(&self, exponent: i32) -> Self {
        match exponent {
            ..0 => &Self::from(1) / &self.pow(-exponent),
            _ if exponent % 2 == 0 => self.abs().rising(|end| power(end, exponent)),
            _ => self.rising(|end| power(end, exponent)),
        }
    }

    pub fn sqrt(&self) -> Self {
        // The root of p/q is that of pq over q.
        let root = |square: &BigRational, is_upper: bool| {
            let scaled: BigInt = (square.numer() * square.denom()) << (2 * ROOT_BITS);
            let floor = scaled.sqrt();
            let is_short = is_upper && &floor * &floor != scaled;
            BigRational::new(floor + u8::from(is_short), square.denom() << ROOT_BITS)
        };
        self.map(|low, high| match (low.is_negative(), high.is_negative()) {
            (_, true) => Undefined,
            (true, _) => Unknown,
            _ => Within(root(low, false), root(high, true)),
        })
    }

    /// The image by a function of the standard library that never falls, with a wide margin for its error.
    pub fn through(&self, function: fn(f64) -> f64) -> Self {
        let end = |end: &BigRational, side: f64| {
            let away = |value: f64| value + side * (value.abs() * 1e-13 + 1e-300);
            BigRational::from_float(away(function(away(end.to_f64().filter(|end| end.is_finite())?))))
        };
        self.map(|low, high| end(low, -1.0).zip(end(high, 1.0)).map_or(Unknown, |(low, high)| Within(low, high)))
    }

    pub fn ln(&self) -> Self {
        self.map(|_, high| if high.is_positive() { self.through(f64::ln) } else { Undefined })
    }

    /// The image by `sin` or `cos`, whose slopes are at most 1.
    pub fn wave(&self, function: fn(f64) -> f64) -> Self {
        self.map(|low, high| {
            let near = low.to_f64().unwrap_or(0.0).clamp(-1e15, 1e15);
            let exact = |float| Self::from(BigRational::from_float(float).expect("it is finite"));
            let error = &(&Within(low.clone(), high.clone()) - &exact(near)).abs() + &exact(1e-14);
            (&exact(function(near)) + &error.hull(&-&error)).max(&(-1).into()).min(&1.into())
        })
    }

    /// Whether `self relation other` holds. It does not where a side is undefined.
    pub fn compare(&self, relation: &str, other: &Self) -> Option<bool> {
        let (low, high) = match self - other {
            Within(low, high) => (low, high),
            Undefined => return Some(false),
            Unknown => return None,
        };
        let zero = BigRational::zero();
        let signs = [(low < zero, "<"), (low <= zero && zero <= high, "="), (high > zero, ">")];
        let holds = |sign| if relation == "!=" { sign != "=" } else { relation.contains(sign) };
        let mut truths = signs.into_iter().filter(|(is_possible, _)| *is_possible).map(|(_, sign)| holds(sign));
        let first = truths.next()?;
        truths.all(|truth| truth == first).then_some(first)
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        self.map(|low, high| Within(-high, -low))
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: Self) -> Number {
        self.zip(other, |[a, b], [c, d]| if a == b && c == d { (a + c).into() } else { Within(a + c, b + d) })
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: Self) -> Number {
        self + &-other
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: Self) -> Number {
        self.zip(other, |[a, b], [c, d]| {
            if a == b && c == d {
                return (a * c).into();
            }
            let mut products = [a * c, a * d, b * c, b * d];
            products.sort();
            let [low, _, _, high] = products;
            Within(low, high)
        })
    }
}

impl Div for &Number {
    type Output = Number;

    fn div(self, other: Self) -> Number {
        let reciprocal = other.map(|low, high| match low.signum() * high.signum() {
            sign if sign.is_positive() => Within(high.recip(), low.recip()),
            _ if low == high => Undefined,
            _ => Unknown,
        });
        Mul::mul(self, &reciprocal)
    }
}

pub fn both(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

pub fn not(a: Option<bool>) -> Option<bool> {
    a.map(|truth| !truth)
}

pub fn either(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    not(both(not(a), not(b)))
}
