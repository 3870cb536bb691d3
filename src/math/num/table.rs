//! The functions of one real number. To add one, add its entry and name that in the list.
//!
//! By the Lindemann–Weierstrass theorem, each elementary transcendental one has a rational value at just one rational number.

use std::f64::consts::{FRAC_PI_2, PI};

use super::formula::Term;
use super::primitive::{Decay, Enclosure, Growth, Monotone, Pointwise, Primitive, Series, Stretch, Symmetry};
use super::{Formula, Rational, gamma};

macro_rules! primitives {
    ($($variant:ident: $entry:ident),* $(,)?) => {
        /// A function of one real number.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Unary {
            $($variant),*
        }

        impl Unary {
            pub const ALL: [Self; [$(stringify!($variant)),*].len()] = [$(Self::$variant),*];

            #[inline]
            pub const fn primitive(self) -> &'static Primitive {
                match self {
                    $(Self::$variant => &$entry),*
                }
            }
        }
    };
}

primitives! {
    Neg: NEG, Square: SQUARE, DZ: DZ, DZ0: DZ0, DZ1: DZ1, Abs: ABS, Sign: SIGN, Floor: FLOOR, Ceil: CEIL, Round: ROUND,
    Sqrt: SQRT, Exp: EXP, Ln: LN, Sin: SIN, Cos: COS, Tan: TAN, Asin: ASIN, Acos: ACOS, Atan: ATAN,
    Sinh: SINH, Cosh: COSH, Tanh: TANH, Asinh: ASINH, Acosh: ACOSH, Atanh: ATANH,
    Trunc: TRUNC, Cbrt: CBRT, Sinc: SINC, Erf: ERF, Gamma: GAMMA,
    CentralSinc: CENTRAL_SINC, CentralSincSlope: CENTRAL_SINC_SLOPE, LnGamma: LN_GAMMA, Digamma: DIGAMMA,
}

const NOT_NEGATIVE: Stretch = Stretch::closed(0.0, f64::INFINITY);
const POSITIVE: Stretch = Stretch::open(0.0, f64::INFINITY);
const UNIT: Stretch = Stretch::closed(-1.0, 1.0);
const HALF_TURN: Stretch = Stretch::open(-FRAC_PI_2.next_up(), FRAC_PI_2.next_up());

const fn rising(symmetry: Symmetry, through: [f64; 2], value: Pointwise, float: Option<fn(f64) -> f64>) -> Enclosure {
    Enclosure::Monotone(Monotone { rises: true, symmetry, through, value, float })
}

const fn falling(symmetry: Symmetry, through: [f64; 2], series: Series) -> Enclosure {
    Enclosure::Monotone(Monotone { rises: false, symmetry, through, value: Pointwise::Series(series), float: None })
}

/// The slope of a function that itself serves only as a slope: a number of which nothing is known.
const UNKNOWN: Formula = |x, _| 1.0 / x.number(0.0);

const NEG: Primitive = Primitive {
    name: "neg",
    help: None,
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: |x| Some(-x),
    enclosure: Enclosure::Negation,
    slope: |x, _| x.number(-1.0),
    growth: Growth::Negated,
    decay: Decay::Unknown,
    complex: None,
};

const SQUARE: Primitive = Primitive {
    name: "square",
    codomain: NOT_NEGATIVE,
    exact: |x| x.powi(2),
    enclosure: Enclosure::Square,
    slope: |x, _| 2.0 * x,
    growth: Growth::Homogeneous(2, 1),
    ..NEG
};

const DZ: Primitive = Primitive {
    name: "dZ",
    help: Some(["dZ(a)", "The distance to the nearest integer.", "assert dZ(7/4) == 1/4"]),
    domain: Stretch::REALS,
    codomain: Stretch::closed(0.0, 0.5),
    exact: |x| Some((x - x.round()).abs()),
    enclosure: Enclosure::DistanceToIntegers,
    slope: |x, _| (2.0 * x).unary(Unary::DZ1).sign(),
    growth: Growth::Periodic,
    decay: Decay::Between(-1, 1),
    complex: None,
};

const DZ0: Primitive = Primitive {
    name: "dZ0",
    help: Some([
        "dZ0(a)",
        "The signed distance to the integers that falls through the even ones: `-dZ1(a)`.",
        "assert dZ0(3/2) == 1/2",
    ]),
    exact: |x| Some(-triangle_wave(x)),
    enclosure: Enclosure::Triangle { rises: false },
    slope: |x, _| (x + 0.5).unary(Unary::DZ0).sign(),
    ..DZ1
};

const DZ1: Primitive = Primitive {
    name: "dZ1",
    help: Some([
        "dZ1(a)",
        "The signed distance to the integers that rises through the even ones: a triangle wave of period 2.",
        "assert dZ1(3/2) == -1/2",
    ]),
    codomain: Stretch::closed(-0.5, 0.5),
    exact: |x| Some(triangle_wave(x)),
    enclosure: Enclosure::Triangle { rises: true },
    slope: |x, _| (x + 0.5).unary(Unary::DZ1).sign(),
    ..DZ
};

fn triangle_wave(x: &Rational) -> Rational {
    let nearest = x.round();
    if nearest.is_odd() { nearest - x } else { x - nearest }
}

const ABS: Primitive = Primitive {
    name: "abs",
    help: Some(["abs(a)", "The absolute value of a real or complex number.", "assert abs(3 + 4i) == 5"]),
    exact: |x| Some(x.abs()),
    enclosure: Enclosure::Magnitude,
    slope: |x, _| x.sign(),
    growth: Growth::Homogeneous(1, 1),
    ..SQUARE
};

const SIGN: Primitive = Primitive {
    name: "sign",
    help: Some(["sign(a)", "-1, 0 or 1, as `a` is negative, zero or positive.", "assert sign(-2) == -1"]),
    codomain: UNIT,
    exact: |x| Some((i64::from(x.is_positive()) - i64::from(x.is_negative())).into()),
    enclosure: Enclosure::Composed(|x, _| x.max(0.0).min(1.0).ceil() + x.min(0.0).max(-1.0).floor()),
    growth: Growth::Plain,
    ..FLOOR
};

const FLOOR: Primitive = Primitive {
    name: "floor",
    help: Some(["floor(a)", "The greatest integer that is not above `a`.", "assert floor(-1/2) == -1"]),
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: |x| Some(x.floor()),
    enclosure: Enclosure::Floor,
    slope: |x, _| x.number(0.0),
    growth: Growth::Shifted(-2, 0),
    decay: Decay::Unknown,
    complex: None,
};

const CEIL: Primitive = Primitive {
    name: "ceil",
    help: Some(["ceil(a)", "The least integer that is not below `a`.", "assert ceil(1/2) == 1"]),
    exact: |x| Some(x.ceil()),
    enclosure: Enclosure::Ceiling,
    growth: Growth::Shifted(0, 2),
    ..FLOOR
};

const ROUND: Primitive = Primitive {
    name: "round",
    help: Some(["round(a)", "The nearest integer. Ties go away from 0.", "assert round(-5/2) == -3"]),
    exact: |x| Some(x.round()),
    enclosure: Enclosure::Nearest,
    growth: Growth::Shifted(-1, 1),
    ..FLOOR
};

const SQRT: Primitive = Primitive {
    name: "sqrt",
    help: Some([
        "sqrt(a)",
        "The square root. It is undefined for a negative real number; a complex one has its principal root.",
        "assert sqrt(9/4) == 3/2 & sqrt(-4 + 0i) == 2i",
    ]),
    domain: NOT_NEGATIVE,
    codomain: NOT_NEGATIVE,
    exact: |x| x.root(2),
    enclosure: Enclosure::Root,
    slope: |_, y| 0.5 / y,
    growth: Growth::Homogeneous(1, 2),
    decay: Decay::Unknown,
    complex: None,
};

const EXP: Primitive = Primitive {
    name: "exp",
    help: Some(["exp(a)", "The exponential of a real or complex number.", "assert near(exp(1), 2.718281828, 1e-9)"]),
    domain: Stretch::REALS,
    codomain: POSITIVE,
    exact: |x| x.is_zero().then(Rational::one),
    enclosure: rising(Symmetry::None, [0.0, 1.0], Pointwise::Exp, None),
    slope: |_, y| y,
    growth: Growth::Exponential,
    decay: Decay::Slope,
    complex: None,
};

const LN: Primitive = Primitive {
    name: "ln",
    help: Some([
        "ln(a)",
        "The natural logarithm; for a complex number, its principal value.",
        "assert near(ln(exp(2)), 2, 1e-12)",
    ]),
    domain: POSITIVE,
    codomain: Stretch::REALS,
    exact: |x| x.is_one().then(Rational::zero),
    enclosure: rising(Symmetry::None, [1.0, 0.0], Pointwise::Ln, None),
    slope: |x, _| 1.0 / x,
    growth: Growth::Logarithmic,
    decay: Decay::Slope,
    complex: None,
};

const SIN: Primitive = Primitive {
    name: "sin",
    help: Some(["sin(a)", "The sine. Angles are in radians; `30deg` converts.", "assert sin(30deg) == 1/2"]),
    domain: Stretch::REALS,
    codomain: UNIT,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: Enclosure::Sine,
    slope: |x, _| x.cos(),
    growth: Growth::Periodic,
    decay: Decay::Slope,
    complex: None,
};

const COS: Primitive = Primitive {
    name: "cos",
    help: Some(["cos(a)", "The cosine.", "assert cos(60deg) == 1/2"]),
    exact: |x| x.is_zero().then(Rational::one),
    enclosure: Enclosure::Cosine,
    slope: |x, _| -x.sin(),
    ..SIN
};

const TAN: Primitive = Primitive {
    name: "tan",
    help: Some(["tan(a)", "The tangent.", "assert tan(45deg) == 1"]),
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: Enclosure::Tangent,
    slope: |_, y| 1.0 + y.square(),
    growth: Growth::Plain,
    decay: Decay::NearZero(1, 2),
    complex: Some(|z, _| z.sin() / z.cos()),
};

const ASIN: Primitive = Primitive {
    name: "asin",
    help: Some(["asin(a)", "The angle from -π/2 to π/2 whose sine is `a`.", "assert near(asin(1/2), 30deg, 1e-12)"]),
    domain: UNIT,
    codomain: HALF_TURN,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(
        Symmetry::Odd,
        [0.0, 0.0],
        Pointwise::Formula(|x, _| x.atan2(((1.0 - x) * (1.0 + x)).sqrt())),
        Some(pxfm::f_asin),
    ),
    slope: |x, _| 1.0 / (1.0 - x.square()).sqrt(),
    growth: Growth::Plain,
    decay: Decay::NearZero(1, 2),
    complex: None,
};

const ACOS: Primitive = Primitive {
    name: "acos",
    help: Some(["acos(a)", "The angle from 0 to π whose cosine is `a`.", "assert near(acos(0), 90deg, 1e-12)"]),
    domain: UNIT,
    codomain: Stretch::closed(0.0, PI.next_up()),
    exact: |x| x.is_one().then(Rational::zero),
    enclosure: Enclosure::Monotone(Monotone {
        rises: false,
        symmetry: Symmetry::None,
        through: [1.0, 0.0],
        value: Pointwise::Formula(|x, _| ((1.0 - x) * (1.0 + x)).sqrt().atan2(x)),
        float: Some(pxfm::f_acos),
    }),
    slope: |x, _| -1.0 / (1.0 - x.square()).sqrt(),
    growth: Growth::Plain,
    decay: Decay::Unknown,
    complex: None,
};

const ATAN: Primitive = Primitive {
    name: "atan",
    help: Some([
        "atan(a)",
        "The angle between -π/2 and π/2 whose tangent is `a`.",
        "assert near(atan(1), 45deg, 1e-12)",
    ]),
    domain: Stretch::REALS,
    codomain: HALF_TURN,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(Symmetry::Odd, [0.0, 0.0], Pointwise::Formula(|x, _| x.atan2(1.0)), Some(pxfm::f_atan)),
    slope: |x, _| 1.0 / (1.0 + x.square()),
    growth: Growth::Plain,
    decay: Decay::Between(0, 1),
    complex: None,
};

const SINH: Primitive = Primitive {
    name: "sinh",
    help: Some(["sinh(a)", "The hyperbolic sine.", "assert near(sinh(ln(2)), 3/4, 1e-12)"]),
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(
        Symmetry::Odd,
        [0.0, 0.0],
        Pointwise::Formula(|x, _| (x.exp() - (-x).exp()) / 2.0),
        Some(pxfm::f_sinh),
    ),
    slope: |x, _| x.unary(Unary::Cosh),
    growth: Growth::As(|x, _| (x.exp() - (-x).exp()) / 2.0),
    decay: Decay::Slope,
    complex: None,
};

const COSH: Primitive = Primitive {
    name: "cosh",
    help: Some(["cosh(a)", "The hyperbolic cosine.", "assert near(cosh(ln(2)), 5/4, 1e-12)"]),
    codomain: Stretch::closed(1.0, f64::INFINITY),
    exact: |x| x.is_zero().then(Rational::one),
    enclosure: rising(
        Symmetry::Even,
        [0.0, 1.0],
        Pointwise::Formula(|x, _| (x.exp() + (-x).exp()) / 2.0),
        Some(pxfm::f_cosh),
    ),
    slope: |x, _| x.unary(Unary::Sinh),
    growth: Growth::As(|x, _| (x.exp() + (-x).exp()) / 2.0),
    ..SINH
};

const TANH: Primitive = Primitive {
    name: "tanh",
    help: Some(["tanh(a)", "The hyperbolic tangent.", "assert near(tanh(ln(2)), 3/5, 1e-12)"]),
    domain: Stretch::REALS,
    codomain: Stretch::open(-1.0, 1.0),
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(
        Symmetry::Odd,
        [0.0, 0.0],
        Pointwise::Formula(|x, _| 2.0 / (1.0 + (-2.0 * x).exp()) - 1.0),
        Some(pxfm::f_tanh),
    ),
    slope: |_, y| 1.0 - y.square(),
    growth: Growth::Plain,
    decay: Decay::Between(0, 1),
    complex: Some(|z, _| z.unary(Unary::Sinh) / z.unary(Unary::Cosh)),
};

const ASINH: Primitive = Primitive {
    name: "asinh",
    help: Some(["asinh(a)", "The inverse of `sinh`.", "assert near(asinh(3/4), ln(2), 1e-30)"]),
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(Symmetry::Odd, [0.0, 0.0], Pointwise::Formula(inverse_sinh), Some(pxfm::f_asinh)),
    slope: |x, _| 1.0 / (1.0 + x.square()).sqrt(),
    growth: Growth::Within(|x, _| (1.0 + 2.0 * x.abs()).ln()),
    decay: Decay::Between(0, 1),
    complex: None,
};

/// ln(x + √(x² + 1)), with a factor taken out so that no square overflows.
fn inverse_sinh<'a>(x: Term<'a>, _: Term<'a>) -> Term<'a> {
    let (size, share) = (x.max(1.0), x.min(1.0));
    size.ln() + (share + (share.square() + (1.0 / size).square()).sqrt()).ln()
}

const ACOSH: Primitive = Primitive {
    name: "acosh",
    help: Some(["acosh(a)", "The inverse of `cosh`, from 1 up.", "assert near(acosh(5/4), ln(2), 1e-30)"]),
    domain: Stretch::closed(1.0, f64::INFINITY),
    codomain: NOT_NEGATIVE,
    exact: |x| x.is_one().then(Rational::zero),
    enclosure: rising(
        Symmetry::None,
        [1.0, 0.0],
        Pointwise::Formula(|x, _| 2.0 * ((x - 1.0) * 0.5).sqrt().unary(Unary::Asinh)),
        Some(pxfm::f_acosh),
    ),
    slope: |x, _| 1.0 / ((x - 1.0) * (x + 1.0)).sqrt(),
    growth: Growth::As(|x, _| (x + (x - 1.0).sqrt() * (x + 1.0).sqrt()).ln()),
    decay: Decay::Slope,
    complex: None,
};

const ATANH: Primitive = Primitive {
    name: "atanh",
    help: Some(["atanh(a)", "The inverse of `tanh`, between -1 and 1.", "assert near(atanh(3/5), ln(2), 1e-30)"]),
    domain: Stretch::open(-1.0, 1.0),
    codomain: Stretch::REALS,
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(
        Symmetry::Odd,
        [0.0, 0.0],
        Pointwise::Formula(|x, _| ((1.0 + x) / (1.0 - x)).ln() * 0.5),
        Some(pxfm::f_atanh),
    ),
    slope: |x, _| 1.0 / (1.0 - x.square()),
    growth: Growth::Plain,
    decay: Decay::Slope,
    complex: None,
};

const TRUNC: Primitive = Primitive {
    name: "trunc",
    help: Some(["trunc(a)", "The integer part: `a` rounded towards 0.", "assert trunc(-7/2) == -3"]),
    exact: |x| Some(if x.is_negative() { x.ceil() } else { x.floor() }),
    enclosure: Enclosure::Composed(|x, _| x.max(0.0).floor() + x.min(0.0).ceil()),
    growth: Growth::Shifted(-2, 2),
    ..FLOOR
};

const CBRT: Primitive = Primitive {
    name: "cbrt",
    help: Some([
        "cbrt(a)",
        "The cube root, which has the sign of a real `a`. A complex number has its principal root.",
        "assert cbrt(-8) == -2",
    ]),
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: |x| x.abs().root(3).map(|size| if x.is_negative() { -size } else { size }),
    enclosure: rising(Symmetry::Odd, [0.0, 0.0], Pointwise::Formula(|x, _| (x.ln() / 3.0).exp()), None),
    slope: |_, y| 1.0 / (3.0 * y.square()),
    growth: Growth::Homogeneous(1, 3),
    decay: Decay::Unknown,
    complex: Some(|z, _| z.pow(z.number(1.0) / 3.0)),
};

/// Both its value and its slope join a series up to 1 to a quotient from there on, so that nothing divides by 0.
const SINC: Primitive = Primitive {
    name: "sinc",
    help: Some(["sinc(a)", "`sin(a) / a`, and 1 at 0.", "assert sinc(0) == 1 & sinc(pi) == 0"]),
    domain: Stretch::REALS,
    codomain: Stretch::closed(-0.25, 1.0),
    exact: |x| x.is_zero().then(Rational::one),
    enclosure: Enclosure::Composed(|x, _| {
        let (near, far) = (x.abs().min(1.0), x.abs().max(1.0));
        near.unary(Unary::CentralSinc) * (far.sin() / far) / x.number(1.0).sin()
    }),
    slope: |x, _| {
        let (near, far) = (x.max(-1.0).min(1.0), x.abs().max(1.0));
        let change = (far.cos() - far.sin() / far) / far - x.number(1.0).unary(Unary::CentralSincSlope);
        near.unary(Unary::CentralSincSlope) + near * change
    },
    growth: Growth::Within(|x, _| 1.0 / x.abs().max(1.0)),
    decay: Decay::Between(-1, 1),
    complex: None,
};

const CENTRAL_SINC: Primitive = Primitive {
    name: "central_sinc",
    help: None,
    domain: Stretch::closed(-2.0, 2.0),
    enclosure: falling(Symmetry::Even, [0.0, 1.0], Series::Sinc),
    slope: |x, _| x.unary(Unary::CentralSincSlope),
    growth: Growth::Plain,
    decay: Decay::Unknown,
    ..SINC
};

const CENTRAL_SINC_SLOPE: Primitive = Primitive {
    name: "central_sinc_slope",
    codomain: Stretch::closed(-0.5, 0.5),
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: falling(Symmetry::Odd, [0.0, 0.0], Series::SincSlope),
    slope: UNKNOWN,
    ..CENTRAL_SINC
};

const ERF: Primitive = Primitive {
    name: "erf",
    help: Some([
        "erf(a)",
        "The error function: the area under `2 / sqrt(pi) * exp(-t^2)` from 0 to `a`.",
        "assert near(erf(1), 0.8427007929, 1e-10)",
    ]),
    domain: Stretch::REALS,
    codomain: Stretch::open(-1.0, 1.0),
    exact: |x| x.is_zero().then(Rational::zero),
    enclosure: rising(Symmetry::Odd, [0.0, 0.0], Pointwise::Series(Series::Erf), None),
    slope: |x, _| 2.0 / x.pi().sqrt() * (-x.square()).exp(),
    growth: Growth::Plain,
    decay: Decay::Between(0, 2),
    complex: None,
};

const GAMMA: Primitive = Primitive {
    name: "gamma",
    help: Some([
        "gamma(a)",
        "Euler's gamma function. It is undefined at 0 and at the negative integers.",
        "assert gamma(5) == 24 & near(gamma(1/2)^2, pi, 1e-30)",
    ]),
    domain: Stretch::REALS,
    codomain: Stretch::REALS,
    exact: gamma::exact_gamma,
    enclosure: Enclosure::Composed(gamma::gamma),
    slope: |x, y| y * gamma::digamma(x),
    growth: Growth::Plain,
    decay: Decay::Slope,
    complex: None,
};

/// ln Γ, where it rises. Its least value is at 1.46.
const LN_GAMMA: Primitive = Primitive {
    name: "ln_gamma",
    help: None,
    domain: Stretch::closed(1.5, f64::INFINITY),
    exact: |x| (*x == Rational::from(2)).then(Rational::zero),
    enclosure: rising(Symmetry::None, [2.0, 0.0], Pointwise::Series(Series::LnGamma), None),
    slope: |x, _| x.unary(Unary::Digamma),
    ..GAMMA
};

const DIGAMMA: Primitive = Primitive {
    name: "digamma",
    exact: |_| None,
    enclosure: rising(Symmetry::None, [0.0, f64::NEG_INFINITY], Pointwise::Series(Series::Digamma), None),
    slope: UNKNOWN,
    decay: Decay::Unknown,
    ..LN_GAMMA
};
