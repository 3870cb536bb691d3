//! What must be said of a function of one real number. Every part of frac reads it from here, so an entry in `table`
//! is all that a new function needs.

pub(crate) use super::special::Series;
use super::{Formula, Interval, Rational, Unary};
use crate::base::limits::EXACT_BITS;

pub(crate) struct Primitive {
    /// In scripts, and in printed graphs.
    pub name: &'static str,
    /// The signature, the text and an example, if scripts can call it.
    pub help: Option<[&'static str; 3]>,
    /// It is defined nowhere else. Within this, only its enclosure can find a pole or a jump.
    pub domain: Stretch,
    /// Holds every value.
    pub codomain: Stretch,
    /// The value at a rational number, where that is rational.
    pub exact: fn(&Rational) -> Option<Rational>,
    pub enclosure: Enclosure,
    /// The derivative, from the argument and the value, wherever the function is continuous. It must jump at a corner.
    pub slope: Formula,
    pub growth: Growth,
    pub decay: Decay,
    /// Its value at a complex number, given that number and i, unless it has none or needs the two parts.
    pub complex: Option<Formula>,
}

/// The reals between two ends.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub closure: Interval,
    /// Whether each end is left out.
    pub is_open: [bool; 2],
}

impl Stretch {
    pub const REALS: Self = Self::open(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn open(lo: f64, hi: f64) -> Self {
        Self { closure: Interval::new(lo, hi), is_open: [true; 2] }
    }

    pub const fn closed(lo: f64, hi: f64) -> Self {
        Self { closure: Interval::new(lo, hi), is_open: [lo.is_infinite(), hi.is_infinite()] }
    }

    /// Each finite end, after -1 if it is the lower and 1 if it is the upper, and whether it is left out.
    pub fn finite_ends(self) -> impl Iterator<Item = (i64, Rational, bool)> {
        let ends = [(-1, self.closure.lo(), self.is_open[0]), (1, self.closure.hi(), self.is_open[1])];
        ends.into_iter().filter_map(|(side, end, is_open)| Some((side, Rational::from_f64(end)?, is_open)))
    }
}

/// How the range over an interval is found. Each arithmetic has code of its own for all but the last two.
#[derive(Clone, Copy)]
pub(crate) enum Enclosure {
    Negation,
    Magnitude,
    Square,
    Root,
    Floor,
    Ceiling,
    Nearest,
    DistanceToIntegers,
    Triangle {
        rises: bool,
    },
    Sine,
    Cosine,
    Tangent,
    /// From the values at the ends.
    Monotone(Monotone),
    /// By this formula on the whole interval, which also gives the poles and the jumps.
    Composed(Formula),
}

/// A continuous function that is monotone, or if it is even, monotone from 0 up.
#[derive(Clone, Copy)]
pub(crate) struct Monotone {
    pub rises: bool,
    pub symmetry: Symmetry,
    /// An argument, and the exact value there, or the limit if that argument is outside the domain.
    pub through: [f64; 2],
    /// Its value at a point, which is not negative if there is a symmetry. It may cancel near an exact 0.
    pub value: Pointwise,
    /// A function that errs by less than one unit in the last place, if there is one that the proofs trust.
    pub float: Option<fn(f64) -> f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symmetry {
    None,
    Odd,
    Even,
}

#[derive(Clone, Copy)]
pub(crate) enum Pointwise {
    Exp,
    Ln,
    Formula(Formula),
    Series(Series),
}

/// What becomes of an argument that grows, in the terms of a series.
#[derive(Clone, Copy)]
pub(crate) enum Growth {
    /// Nothing is known but the function's range.
    Plain,
    Negated,
    /// f(c·t) = f(c)·tᵈ for t > 0, where d is this numerator over this denominator.
    Homogeneous(i64, i64),
    /// The argument, plus between these many halves.
    Shifted(i64, i64),
    Periodic,
    Exponential,
    Logarithmic,
    /// It is this formula.
    As(Formula),
    /// Its size is at most this formula's.
    Within(Formula),
}

/// The slopes to take where an argument tends to a limit, in the terms of a series.
#[derive(Clone, Copy)]
pub(crate) enum Decay {
    Unknown,
    /// Those of the derivative. The function must be continuous on all of its domain.
    Slope,
    /// These everywhere.
    Between(i64, i64),
    /// These from −1/2 to 1/2.
    NearZero(i64, i64),
}

impl Unary {
    /// `round`, for the arithmetics that have only a floor.
    pub const ROUNDING: Formula = |x, _| (x.max(0.0) + 0.5).floor() + (x.min(0.0) - 0.5).ceil();

    pub fn name(self) -> &'static str {
        self.primitive().name
    }

    /// The value at `x`, if it is defined, rational and within [`EXACT_BITS`].
    pub fn exact(self, x: &Rational) -> Option<Rational> {
        (self.primitive().exact)(x).filter(|value| value.bits() <= EXACT_BITS)
    }

    /// Whether it takes a series or a library to compute, and not just a few operations.
    pub fn is_transcendental(self) -> bool {
        let enclosure = self.primitive().enclosure;
        matches!(enclosure, Enclosure::Sine | Enclosure::Cosine | Enclosure::Tangent | Enclosure::Monotone(_))
            || matches!(self, Self::Sinc | Self::Gamma)
    }
}
