//! The range and decoration of each operation over intervals, at any precision.

use super::Decoration::{self, Continuous, Defined, Partial};
use super::endpoints::{End, Endpoints};
use super::primitive::{Enclosure, Monotone, Pointwise, Primitive, Symmetry};
use super::{Binary, Interval, Unary, gamma};

/// A formula for a monotone function gets this many bits more, for what it may cancel.
const FORMULA_GUARD: usize = 32;

#[inline]
pub(super) fn unary<I: Endpoints>(x: &I, op: Unary, bits: usize) -> (I, Decoration) {
    if x.is_empty() {
        return undefined();
    }
    match &op.primitive().enclosure {
        Enclosure::Negation => (negate(x), Continuous),
        Enclosure::Magnitude => (abs(x), Continuous),
        Enclosure::Square => {
            let size = abs(x);
            (size.product(&size, bits), Continuous)
        }
        Enclosure::Root => (x.root(bits), continuous_if(!x.sign().negative)),
        Enclosure::Floor => steps(x, End::floor),
        Enclosure::Ceiling => steps(x, End::ceil),
        Enclosure::Nearest => steps(x, End::round),
        Enclosure::DistanceToIntegers => (abs(&triangle_wave(x, bits)), Continuous),
        Enclosure::Triangle { rises: true } => (triangle_wave(x, bits), Continuous),
        Enclosure::Triangle { rises: false } => (negate(&triangle_wave(x, bits)), Continuous),
        Enclosure::Sine | Enclosure::Cosine | Enclosure::Tangent => trigonometric(x, op, bits),
        Enclosure::Monotone(course) => monotone(x, op.primitive(), course, bits),
        Enclosure::Composed(formula) => I::of_formula(*formula, [x, x], bits),
    }
}

#[inline]
pub(super) fn binary<I: Endpoints>(a: &I, op: Binary, b: &I, bits: usize) -> (I, Decoration) {
    if a.is_empty() || b.is_empty() {
        return undefined();
    }
    match op {
        Binary::Add => (a.sum(b, bits), Continuous),
        Binary::Sub => (difference(a, b, bits), Continuous),
        Binary::Mul => (a.product(b, bits), Continuous),
        Binary::Div => (a.quotient(b, bits), continuous_if(!b.sign().zero)),
        Binary::Pow => power(a, b, bits),
        Binary::Mod => modulo(a, b, bits),
        Binary::Atan2 => atan2(a, b, bits),
        Binary::Log => I::of_formula(Binary::LOGARITHM, [a, b], bits),
        Binary::Gcd => common_divisor(a, b, bits),
        Binary::Binomial => gamma::binomial(a, b, bits),
        Binary::Min | Binary::Max => {
            let pick = |p: I::End, q: I::End| if (p < q) == (op == Binary::Min) { p } else { q };
            let ((a_lo, a_hi), (b_lo, b_hi)) = (a.bounds(), b.bounds());
            (I::between(pick(a_lo, b_lo), pick(a_hi, b_hi)), Continuous)
        }
    }
}

pub(super) fn constant<I: Endpoints>(lo: f64, hi: f64) -> I {
    I::between(lo.into(), hi.into())
}

fn point<I: Endpoints>(x: &I::End) -> I {
    I::between(x.clone(), x.clone())
}

fn empty<I: Endpoints>() -> I {
    I::from_interval(Interval::EMPTY)
}

fn undefined<I: Endpoints>() -> (I, Decoration) {
    (empty(), Partial)
}

fn continuous_if(defined: bool) -> Decoration {
    if defined { Continuous } else { Partial }
}

pub(super) fn negate<I: Endpoints>(x: &I) -> I {
    let (lo, hi) = x.bounds();
    I::between(-hi, -lo)
}

pub(super) fn difference<I: Endpoints>(a: &I, b: &I, bits: usize) -> I {
    a.sum(&negate(b), bits)
}

fn non_negative<I: Endpoints>(x: &I) -> I {
    x.intersect(&constant(0.0, f64::INFINITY))
}

fn abs<I: Endpoints>(x: &I) -> I {
    non_negative(x).hull(&non_negative(&negate(x)))
}

fn is_point<I: Endpoints>(x: &I) -> bool {
    let (lo, hi) = x.bounds();
    lo == hi
}

/// The hull of `f` at the distinct ends of `x`.
fn over_ends<I: Endpoints>(x: &I, f: impl Fn(&I::End) -> I) -> I {
    let (lo, hi) = x.bounds();
    if x.is_empty() {
        empty()
    } else if lo == hi {
        f(&lo)
    } else {
        f(&lo).hull(&f(&hi))
    }
}

fn monotone<I: Endpoints>(x: &I, primitive: &Primitive, course: &Monotone, bits: usize) -> (I, Decoration) {
    let (closure, [is_open_below, is_open_above]) = (primitive.domain.closure, primitive.domain.is_open);
    let is_past = |end: &I::End, edge: f64, is_open: bool| is_open && edge.is_finite() && *end == edge.into();
    let within = x.intersect(&I::from_interval(closure));
    let (lo, hi) = within.bounds();
    if within.is_empty() || is_past(&hi, closure.lo(), is_open_below) || is_past(&lo, closure.hi(), is_open_above) {
        return undefined();
    }
    let is_defined = within.bounds() == x.bounds()
        && !is_past(&lo, closure.lo(), is_open_below)
        && !is_past(&hi, closure.hi(), is_open_above);

    let (lo, hi) = if course.symmetry == Symmetry::Even { abs(&within).bounds() } else { (lo, hi) };
    let first: I = value_at(&lo, primitive, course, bits);
    let last = if lo == hi { first.clone() } else { value_at(&hi, primitive, course, bits) };
    let (least, greatest) = if course.rises { (first, last) } else { (last, first) };
    let range = I::between(least.bounds().0, greatest.bounds().1);
    (range.intersect(&I::from_interval(primitive.codomain.closure)), continuous_if(is_defined))
}

/// Encloses a monotone function at a point. Where that is an open end of the domain, only the outer end counts.
fn value_at<I: Endpoints>(x: &I::End, primitive: &Primitive, course: &Monotone, bits: usize) -> I {
    let [anchor, level] = course.through;
    if *x == anchor.into() {
        return constant(level, level);
    }
    if course.symmetry == Symmetry::Odd && *x < 0.0.into() {
        return negate(&value_at(&-x.clone(), primitive, course, bits));
    }
    let value = match (course.float.and_then(|float| I::around(float, x)), course.value) {
        (Some(value), _) => value,
        (_, Pointwise::Exp) => I::exp_at(x, bits),
        (_, Pointwise::Ln) => I::ln_at(x, bits),
        (_, Pointwise::Formula(formula)) => {
            guarded(x, primitive, course, bits, |at, bits| I::of_formula(formula, [at, at], bits).0)
        }
        (_, Pointwise::Series(series)) => {
            guarded(x, primitive, course, bits, |at, bits| I::series_at(series, at, bits))
        }
    };
    let is_above = (*x > anchor.into()) == course.rises;
    value.intersect(&if is_above { constant(level, f64::INFINITY) } else { constant(f64::NEG_INFINITY, level) })
}

/// Near an exact 0, `value` may cancel. More bits make up for that, and nearer still the slope does.
fn guarded<I: Endpoints>(
    x: &I::End,
    primitive: &Primitive,
    course: &Monotone,
    bits: usize,
    value: impl FnOnce(&I, usize) -> I,
) -> I {
    let [anchor, level] = course.through;
    let at: I = if x.is_finite() { point(x) } else { constant(f64::MAX, f64::INFINITY) };
    let offset = difference(&at, &constant(anchor, anchor), bits);
    let nearness = if level == 0.0 { (-offset.to_interval().mag().log2()) as usize } else { 0 };
    let value = value(&at, bits + FORMULA_GUARD + nearness.min(bits));
    let value = if value.is_empty() { I::from_interval(Interval::ENTIRE) } else { value };
    let between = [at.hull(&constant(anchor, anchor)), value.hull(&constant(level, level))];
    match (nearness > 8).then(|| I::of_formula(primitive.slope, between.each_ref(), bits)) {
        Some((slope, Continuous)) => value.intersect(&slope.product(&offset, bits).sum(&constant(level, level), bits)),
        _ => value,
    }
}

fn steps<I: Endpoints>(x: &I, step: impl Fn(&I::End) -> I::End) -> (I, Decoration) {
    let (lo, hi) = x.bounds();
    let (first, last) = (step(&lo), step(&hi));
    let decoration = if first == last { Continuous } else { Defined };
    (I::between(first, last), decoration)
}

/// dZ1, which is (−1)ⁿ(x − n) for the integer n nearest to x. Its absolute value is dZ.
fn triangle_wave<I: Endpoints>(x: &I, bits: usize) -> I {
    let (lo, hi) = x.bounds();
    let (first, last) = (lo.round(), hi.round());
    let turns = if first == last { 0.0 } else { I::between(first.clone(), last).width() };
    if turns > 1.0 {
        return constant(-0.5, 0.5);
    }
    let ends = over_ends(x, |end| {
        let nearest = end.round();
        let offset = difference::<I>(&point(end), &point(&nearest), bits);
        if nearest.is_odd() { negate(&offset) } else { offset }
    });
    let peak = if first.is_odd() { -0.5 } else { 0.5 };
    if turns == 0.0 { ends } else { ends.hull(&constant(peak, peak)) }
}

fn trigonometric<I: Endpoints>(x: &I, op: Unary, bits: usize) -> (I, Decoration) {
    let anything = || match op {
        Unary::Tan => (I::from_interval(Interval::ENTIRE), Partial),
        _ => (constant(-1.0, 1.0), Continuous),
    };
    let width = x.width();
    if width >= 7.0 {
        return anything();
    }
    let value_and_quadrant = |end: &I::End| {
        let (sin, cos) = I::sin_cos_at(end, bits)?;
        let (below, left) = (sin.sign().negative, cos.sign().negative);
        let value = match op {
            Unary::Sin => sin,
            Unary::Cos => cos,
            _ if sin.sign() == constant::<I>(0.0, 0.0).sign() => sin,
            _ => I::around(pxfm::f_tan, end).unwrap_or_else(|| sin.quotient(&cos, bits)),
        };
        Some((value, 2 * u8::from(below) + u8::from(below != left)))
    };
    let (lo, hi) = x.bounds();
    let Some((start, first)) = value_and_quadrant(&lo) else { return anything() };
    if lo == hi {
        return (start, Continuous);
    }
    let Some((end, last)) = value_and_quadrant(&hi) else { return anything() };
    // An interval that crosses n multiples of π/2 is between n − 1 and n + 1 of them wide, which tells n from n + 4.
    let crossings = (last + 4 - first) % 4;
    if width > f64::from(crossings + 2) * std::f64::consts::FRAC_PI_2 {
        return anything();
    }
    let mut range = start.hull(&end);
    for crossing in 1..=crossings {
        match (op, (first + crossing) % 4) {
            (Unary::Tan, 1 | 3) => return anything(),
            (Unary::Sin, 1) | (Unary::Cos, 0) => range = range.hull(&constant(1.0, 1.0)),
            (Unary::Sin, 3) | (Unary::Cos, 2) => range = range.hull(&constant(-1.0, -1.0)),
            _ => {}
        }
    }
    (range, Continuous)
}

fn power<I: Endpoints>(base: &I, exponent: &I, bits: usize) -> (I, Decoration) {
    // A power of a positive base is monotone in each argument, so its extremes are at corners.
    let corners = |sizes: &I, exponents: &I| over_ends(sizes, |b| over_ends(exponents, |e| I::pow_at(b, e, bits)));
    let (base_sign, exponent_sign) = (base.sign(), exponent.sign());
    let (lo, hi) = exponent.bounds();
    let (first, last) = (lo.ceil(), hi.floor());

    let mut range = if base_sign.positive { corners(&non_negative(base), exponent) } else { empty() };
    if base_sign.zero && exponent_sign.positive {
        range = range.hull(&constant(0.0, 0.0));
    }
    if base_sign.zero && exponent_sign.zero {
        range = range.hull(&constant(1.0, 1.0));
    }
    if base_sign.negative && first <= last {
        let sizes = non_negative(&negate(base));
        let of_parity = |odd: bool| {
            if first == last && first.is_odd() != odd {
                return empty();
            }
            // The least integer of this parity from `end` on, rounded down.
            let start = |end: I::End| {
                let fits = !end.is_finite() || end.is_odd() == odd;
                if fits { end } else { point::<I>(&end).sum(&constant(1.0, 1.0), bits).bounds().0 }
            };
            corners(&sizes, &I::between(start(first.clone()), -start(-last.clone())))
        };
        range = range.hull(&of_parity(false)).hull(&negate(&of_parity(true)));
    }

    let is_integer = lo == hi && first == last;
    let decoration = if (base_sign.negative && !is_integer) || (base_sign.zero && exponent_sign.negative) {
        Partial
    } else if base_sign.zero && exponent_sign.zero && exponent_sign.positive {
        Defined
    } else {
        Continuous
    };
    (range, decoration)
}

fn modulo<I: Endpoints>(a: &I, modulus: &I, bits: usize) -> (I, Decoration) {
    // Over the positive moduli: the range, and whether it has no jump.
    let positive_side = |a: &I, modulus: &I| {
        if !modulus.sign().positive {
            return (empty(), true);
        }
        let modulus = non_negative(modulus);
        let periods = unary(&a.quotient(&modulus, bits), Unary::Floor, bits).0;
        let remainder = difference(a, &modulus.product(&periods, bits), bits);
        (remainder.intersect(&modulus.hull(&constant(0.0, 0.0))), is_point(&periods))
    };
    let (above, smooth_above) = positive_side(a, modulus);
    let (below, smooth_below) = positive_side(&negate(a), &negate(modulus));
    let decoration = if smooth_above && smooth_below { Continuous } else { Defined };
    (above.hull(&negate(&below)), if modulus.sign().zero { Partial } else { decoration })
}

fn common_divisor<I: Endpoints>(a: &I, b: &I, bits: usize) -> (I, Decoration) {
    let sizes = [a, b].map(|x| abs(&x.integers()));
    if sizes.iter().any(I::is_empty) {
        return undefined();
    }
    let decoration = continuous_if(is_point(a) && is_point(b));
    if let (Some(a), Some(b)) = (sizes[0].to_exact(), sizes[1].to_exact()) {
        return (I::from_rational(&a.gcd(&b), bits), decoration);
    }
    // A divisor of a number other than 0 lies between 1 and that number.
    let divisors =
        |size: &I| if size.sign().zero { constant(0.0, f64::INFINITY) } else { size.hull(&constant(1.0, 1.0)) };
    let either = sizes[0].hull(&sizes[1]).hull(&constant(1.0, 1.0));
    (either.intersect(&divisors(&sizes[0])).intersect(&divisors(&sizes[1])), decoration)
}

fn atan2<I: Endpoints>(y: &I, x: &I, bits: usize) -> (I, Decoration) {
    let (y_sign, x_sign) = (y.sign(), x.sign());
    let decoration = continuous_if(!(x_sign.zero && y_sign.zero));
    if x_sign.negative && y_sign.negative && y_sign.zero {
        let pi = I::pi(bits);
        return (negate(&pi).hull(&pi), decoration.min(Defined));
    }
    // Away from the cut, the extreme angles of a box are at corners.
    let zero = I::End::from(0.0);
    let corner = |y: &I::End, x: &I::End| if *y == zero && *x == zero { empty() } else { I::atan2_at(y, x, bits) };
    (over_ends(y, |y| over_ends(x, |x| corner(y, x))), decoration)
}
