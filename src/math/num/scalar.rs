//! A number that is exact while it can be, and otherwise a decorated interval.

use std::borrow::Cow;

use super::{Binary, Decoration, Interval, Rational, Real, Signs, Unary};

/// The value of an expression over a box.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Scalar<N = Interval> {
    /// Defined everywhere, with this one value.
    Exact(Rational),
    /// Encloses the values where it is defined.
    Enclosed(N, Decoration),
}

impl<N: Real> Scalar<N> {
    /// A value that is nowhere defined.
    pub fn undefined() -> Self {
        Self::Enclosed(N::from_interval(Interval::EMPTY), Decoration::Partial)
    }

    /// An enclosure, which becomes exact if it is a continuous one of a single number.
    pub fn new(range: N, decoration: Decoration) -> Self {
        if range.is_empty() {
            return Self::undefined();
        }
        let exact = if decoration == Decoration::Continuous { range.to_exact() } else { None };
        exact.map_or_else(|| Self::Enclosed(range, decoration), Self::Exact)
    }

    pub fn unary(&self, op: Unary, bits: usize) -> Self {
        if let Some(value) = self.exact().and_then(|x| op.exact(x)) {
            return Self::Exact(value);
        }
        let (range, decoration) = self.range(bits).unary(op, bits);
        Self::new(range, decoration.min(self.decoration()))
    }

    pub fn binary(&self, op: Binary, other: &Self, bits: usize) -> Self {
        let exact = match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => op.exact(a, b),
            (Self::Exact(exact), Self::Enclosed(range, decoration))
            | (Self::Enclosed(range, decoration), Self::Exact(exact)) => {
                absorbs(exact, op, range, *decoration, bits).then(|| exact.clone())
            }
            _ => None,
        };
        if let Some(value) = exact {
            return Self::Exact(value);
        }
        let (range, decoration) = self.range(bits).binary(op, &other.range(bits), bits);
        Self::new(range, decoration.min(self.decoration()).min(other.decoration()))
    }

    /// What two enclosures of one value say together, or nothing if they contradict each other.
    pub fn meet(&self, other: &Self, bits: usize) -> Option<Self> {
        if other.is_undefined() {
            return Some(other.clone());
        }
        self.binary(Binary::Sub, other, bits).sign().zero.then(|| match (self, other) {
            (Self::Exact(_), _) => self.clone(),
            (_, Self::Exact(_)) => other.clone(),
            _ => Self::new(self.range(bits).intersect(&other.range(bits)), self.decoration().max(other.decoration())),
        })
    }

    /// A value that is one of the two. If which one varies over the box, the caller must limit the decoration.
    pub fn hull(&self, other: &Self, bits: usize) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) if a == b => self.clone(),
            _ => {
                Self::new(self.enclosure(bits).hull(&other.enclosure(bits)), self.decoration().min(other.decoration()))
            }
        }
    }

    pub fn decoration(&self) -> Decoration {
        match self {
            Self::Exact(_) => Decoration::Continuous,
            Self::Enclosed(_, decoration) => *decoration,
        }
    }

    /// The same range, claiming no more than `limit`.
    pub fn limit_decoration(self, limit: Decoration, bits: usize) -> Self {
        if limit >= self.decoration() { self } else { Self::Enclosed(self.enclosure(bits), limit) }
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self, Self::Enclosed(range, _) if range.is_empty())
    }

    pub fn exact(&self) -> Option<&Rational> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Enclosed(..) => None,
        }
    }

    pub fn enclosure(&self, bits: usize) -> N {
        self.range(bits).into_owned()
    }

    fn range(&self, bits: usize) -> Cow<'_, N> {
        match self {
            Self::Exact(value) => Cow::Owned(N::from_rational(value, bits)),
            Self::Enclosed(range, _) => Cow::Borrowed(range),
        }
    }

    pub fn to_interval(&self) -> Interval {
        match self {
            Self::Exact(value) => value.enclose(),
            Self::Enclosed(range, _) => range.to_interval(),
        }
    }

    /// The width, rounded up.
    pub fn width(&self) -> f64 {
        match self {
            Self::Exact(_) => 0.0,
            Self::Enclosed(range, _) => range.width(),
        }
    }

    /// About the base-2 logarithm of the width, also where that is too small for a float.
    pub fn log2_width(&self) -> f64 {
        match self {
            Self::Enclosed(range, _) if range.width() < 1e-300 => match range.ends() {
                Some((Some(lo), Some(hi))) if lo < hi => {
                    let width = hi - lo;
                    let exponent = width.log2_estimate();
                    exponent as f64 + (width * Rational::power_of_two(-exponent)).to_f64().log2()
                }
                _ => range.width().log2(),
            },
            _ => self.width().log2(),
        }
    }

    pub fn sign(&self) -> Signs {
        match self {
            Self::Exact(x) => Signs { negative: x.is_negative(), zero: x.is_zero(), positive: x.is_positive() },
            Self::Enclosed(range, _) => range.sign(),
        }
    }
}

/// Whether the commutative `op` gives `exact` with every member of `range`.
fn absorbs<N: Real>(exact: &Rational, op: Binary, range: &N, decoration: Decoration, bits: usize) -> bool {
    match op {
        Binary::Mul => exact.is_zero() && decoration >= Decoration::Defined && range.to_interval().is_bounded(),
        Binary::Min | Binary::Max if decoration == Decoration::Continuous && !range.is_empty() => {
            let excess = range.binary(Binary::Sub, &N::from_rational(exact, bits), bits).0.sign();
            if op == Binary::Min { !excess.negative } else { !excess.positive }
        }
        _ => false,
    }
}

impl<N> From<Rational> for Scalar<N> {
    fn from(value: Rational) -> Self {
        Self::Exact(value)
    }
}
