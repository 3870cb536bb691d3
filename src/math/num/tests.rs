use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::arithmetic::portable;
use super::vectors::{Call, cases};
use super::*;

type Big = Scalar<BigInterval>;

/// Small fractions, values at the edges of the format, and arbitrary bit patterns.
fn float(rng: &mut Rng) -> f64 {
    let edges = [0.0, 1.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1e-160, 1e154, 2f64.to_power(52), 0.5f64.next_down()];
    let size = match rng.u8(..8) {
        0 => rng.choice(edges).unwrap(),
        1 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        2 => f64::from_bits(rng.u64(..1 << 54)),
        3 | 4 => f64::from(rng.u8(..20)) / 4.0,
        _ => rng.f64() * 8.0,
    };
    if rng.bool() { size } else { -size }
}

fn interval(rng: &mut Rng) -> Interval {
    let (a, b) = (float(rng), float(rng));
    match rng.u8(..12) {
        0 => Interval::new(a, f64::INFINITY),
        1 => Interval::new(f64::NEG_INFINITY, a),
        2 | 3 => Interval::point(a),
        4..=6 => Interval::new(a, a + rng.f64()),
        _ => Interval::new(a.min(b), a.max(b)),
    }
}

fn member(rng: &mut Rng, x: Interval) -> f64 {
    let (lo, hi) = (x.lo().max(f64::MIN), x.hi().min(f64::MAX));
    let share = rng.f64();
    let inner = lo * share + hi * (1.0 - share);
    rng.choice([lo, hi, inner, inner.round(), 0.0]).unwrap().clamp(lo, hi)
}

fn reference(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

fn exact(text: &str) -> Rational {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    Rational::parse_decimal(top).unwrap() / Rational::parse_decimal(bottom).unwrap()
}

/// Checks that `lo` and `hi` are the neighbours of the number that `compare` compares with.
fn assert_tightest(lo: f64, hi: f64, compare: impl Fn(BigRational) -> std::cmp::Ordering) {
    if lo == hi {
        return assert!(compare(reference(lo)).is_eq(), "{lo:e} is not exact");
    }
    assert_eq!(lo.next_up(), hi);
    assert!(lo.is_infinite() || compare(reference(lo)).is_lt(), "{lo:e} is too high");
    assert!(hi.is_infinite() || compare(reference(hi)).is_gt(), "{hi:e} is too low");
}

#[test]
fn directed_rounding_gives_the_neighbours_of_the_exact_result() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let (a, b) = (float(&mut rng), float(&mut rng));
        let (p, q) = (reference(a), reference(b));
        assert_tightest(add_rd(a, b), add_ru(a, b), |x| x.cmp(&(&p + &q)));
        assert_tightest(mul_rd(a, b), mul_ru(a, b), |x| x.cmp(&(&p * &q)));
        assert_tightest(sqrt_rd(a.abs()), sqrt_ru(a.abs()), |x| (&x * &x).cmp(&p.abs()));
        if !q.is_zero() {
            assert_tightest(div_rd(a, b), div_ru(a, b), |x| x.cmp(&(&p / &q)));
            let quotient = Rational::from_f64(a).unwrap() / Rational::from_f64(b).unwrap();
            assert_eq!(quotient.enclose(), Interval::new(div_rd(a, b), div_ru(a, b)));
            assert_eq!(quotient.to_f64(), a / b);
        }
    }
    assert!(add_rd(1.0, -1.0).is_sign_negative() && add_ru(1.0, -1.0).is_sign_positive());
}

#[test]
fn portable_and_big_arithmetic_agree_with_the_scalar_type() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..30_000 {
        let (a, b) = (interval(&mut rng), if rng.u8(..) == 0 { Interval::EMPTY } else { interval(&mut rng) });
        let portable = [portable::add(a, b), portable::mul(a, b), portable::div(a, b)];
        assert_eq!([a + b, a * b, a / b], portable, "{a:?} {b:?}");
        assert_eq!(b.sqrt(), portable::sqrt(b));
        let (x, y) = (BigInterval::from_interval(a), BigInterval::from_interval(b));
        let big = [Binary::Add, Binary::Mul, Binary::Div].map(|op| x.binary(op, &y, 64).0.to_interval());
        assert_eq!(big, portable, "{a:?} {b:?}");
        assert_eq!(y.unary(Unary::Sqrt, 64).0.to_interval(), b.sqrt());
    }
}

fn apply<N: Real>(call: Call, bits: usize) -> (N, Decoration) {
    match call {
        Call::Unary(op, x) => N::from_interval(x).unary(op, bits),
        Call::Binary(op, a, b) => N::from_interval(a).binary(op, &N::from_interval(b), bits),
    }
}

fn evaluate<N: Real>(call: Call) -> (Interval, Decoration) {
    let (range, decoration) = apply::<N>(call, 100);
    (range.to_interval(), decoration)
}

/// The value at a point, from the standard library and the definitions; NaN where undefined.
fn plain(call: Call) -> Option<f64> {
    let dz = |x: f64| (x - x.round()).abs();
    Some(match call {
        Call::Unary(op, x) => {
            let x = x.lo();
            let wave = 2.0 * dz(x % 2.0 / 2.0 + 0.25) - 0.5;
            let names =
                "neg abs square sqrt exp ln sin cos tan asin acos atan sinh cosh tanh floor ceil round dZ dZ0 dZ1";
            let algebraic = [-x, x.abs(), x * x, x.sqrt(), x.exp(), if x == 0.0 { f64::NAN } else { x.ln() }];
            let circular = [x.sin(), x.cos(), x.tan(), x.asin(), x.acos(), x.atan(), x.sinh(), x.cosh(), x.tanh()];
            let values = [&algebraic[..], &circular, &[x.floor(), x.ceil(), x.round(), dz(x), -wave, wave]].concat();
            values[names.split(' ').position(|name| name == op.name())?]
        }
        Call::Binary(op, a, b) => match (op, a.lo(), b.lo()) {
            (Binary::Div | Binary::Mod, _, 0.0) | (Binary::Atan2, 0.0, 0.0) => f64::NAN,
            (Binary::Pow, 0.0, b) if b < 0.0 => f64::NAN,
            (_, a, b) => {
                let modulo = if a % b != 0.0 && (a < 0.0) != (b < 0.0) { a % b + b } else { a % b };
                [a + b, a - b, a * b, a / b, a.powf(b), modulo, a.atan2(b), a.min(b), a.max(b)]
                    .get(op as usize)
                    .copied()?
            }
        },
    })
}

#[test]
fn ranges_hold_the_value_at_every_member() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..3000 {
        let (a, b) = (interval(&mut rng), interval(&mut rng));
        let (p, q) = (member(&mut rng, a), member(&mut rng, b));
        let (x, y) = (Interval::point(p), Interval::point(q));
        let (r, s) = (Rational::from_f64(p).unwrap(), Rational::from_f64(q).unwrap());
        let unary = Unary::ALL.map(|op| (Call::Unary(op, a), Call::Unary(op, x), op.exact(&r)));
        let binary = Binary::ALL.map(|op| (Call::Binary(op, a, b), Call::Binary(op, x, y), op.exact(&r, &s)));
        for (call, at_point, exact) in unary.into_iter().chain(binary) {
            let precise = exact.map_or_else(|| apply(at_point, 300).0, |value| BigInterval::from_rational(&value, 300));
            let value = precise.to_interval();
            assert!(plain(at_point).is_none_or(|estimate| value.is_empty() == estimate.is_nan()), "{at_point:?}");
            if let Some(estimate) = plain(at_point).filter(|estimate| estimate.abs() < f64::MAX) {
                let error = (value - Interval::point(estimate)).mag();
                assert!(error <= 1e-14 * estimate.abs().max(1.0), "{at_point:?}: {value:?}, not {estimate:e}");
            }
            for (range, decoration) in [evaluate::<Interval>(call), evaluate::<BigInterval>(call)] {
                let is_missed = precise.intersect(&BigInterval::from_interval(range)).is_empty();
                assert!(value.is_empty() || !is_missed, "{call:?} gives {range:?}, but {at_point:?} is {value:?}");
                assert!(!value.is_empty() || decoration == Decoration::Partial, "{call:?}");
            }
        }
    }
}

/// Where the `pxfm` crate has most to lose: results very near a float or halfway between two, arguments very near a
/// multiple of π/2, the edges of overflow and underflow, and huge powers of bases near 1.
#[test]
fn floats_enclose_the_hard_cases() {
    let assert_encloses = |call: Call| {
        let (floats, precise) = (evaluate::<Interval>(call).0, apply::<BigInterval>(call, 300).0.to_interval());
        assert!(precise.is_subset(floats), "{call:?} gives {floats:?}, but is {precise:?}");
    };
    let around = |x: f64| [x.next_down(), x, x.next_up(), -x].map(Interval::point);
    let near_turns =
        [6_381_956_970_095_103.0 * 2.0_f64.to_power(797), 5_920_787_228_742_393.0 * 2.0_f64.to_power(-47), 1e22];
    let edges =
        [709.782_712_893_384, 710.475_860_073_943_9, 745.133_219_101_941_1, 708.396_418_532_264, 19.061_547_465];
    let beside_one = (1..54)
        .flat_map(|bits| [0.0, 1.0, -1.0].map(|base| base + 1.5_f64.to_power(bits % 2) * 0.5_f64.to_power(bits)));
    let turns = (1..40).map(|count| f64::from(count * count * count) * std::f64::consts::FRAC_PI_2);
    for x in beside_one.chain(turns).chain(near_turns).chain(edges).chain([1e-308, 1e308]).flat_map(around) {
        Unary::ALL.into_iter().filter(|op| op.is_transcendental()).for_each(|op| assert_encloses(Call::Unary(op, x)));
        let reach = 709.0 / x.mag().ln();
        for other in [reach, -1.05 * reach, 0.5_f64.next_up(), 3.0, 1e300].into_iter().filter(|other| other.is_finite())
        {
            [Binary::Pow, Binary::Atan2]
                .into_iter()
                .for_each(|op| assert_encloses(Call::Binary(op, x, Interval::point(other))));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn ieee_1788_vectors_are_enclosed_within_two_ulp() {
    let mut failures = Vec::new();
    for case in cases() {
        let (lo, hi) = (case.expected.lo(), case.expected.hi());
        let allowed = Interval::new(lo.next_down().next_down(), hi.next_up().next_up());
        for (range, decoration) in [evaluate::<Interval>(case.call), evaluate::<BigInterval>(case.call)] {
            let is_tight = !case.same_domain || range.is_subset(allowed);
            // The standard leaves open whether a restriction that ends at a jump counts as continuous.
            let is_step = matches!(case.call, Call::Unary(Unary::Floor | Unary::Ceil | Unary::Round, _));
            let is_right = case.decoration.is_none_or(|best| best == decoration) || (is_step && range.is_point());
            if !(case.expected.is_subset(range) && is_tight && is_right) {
                failures.push(format!("{} gave {range:?} {decoration:?}", case.line));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn periodic_and_stepped_functions_give_their_exact_range() {
    use Decoration::*;
    let range = Interval::new;
    for (call, expected) in [
        (Call::Unary(Unary::DZ, range(2.125, 2.25)), (range(0.125, 0.25), Continuous)),
        (Call::Unary(Unary::DZ, range(-0.625, -0.25)), (range(0.25, 0.5), Continuous)),
        (Call::Unary(Unary::DZ, range(0.875, 1.25)), (range(0.0, 0.25), Continuous)),
        (Call::Unary(Unary::DZ1, range(0.25, 1.25)), (range(-0.25, 0.5), Continuous)),
        (Call::Unary(Unary::DZ0, range(1.25, 1.75)), (range(0.25, 0.5), Continuous)),
        (Call::Unary(Unary::Floor, range(1.0, 1.5)), (range(1.0, 1.0), Continuous)),
        (Call::Unary(Unary::Floor, range(1.5, 2.0)), (range(1.0, 2.0), Defined)),
        (Call::Binary(Binary::Mod, range(-2.0, -1.0), range(3.0, 3.0)), (range(1.0, 2.0), Continuous)),
        (Call::Binary(Binary::Mod, range(2.0, 3.0), range(-3.0, -3.0)), (range(-1.0, 0.0), Continuous)),
        (Call::Binary(Binary::Mod, range(2.0, 3.0), range(3.0, 3.0)), (range(0.0, 3.0), Defined)),
        (Call::Binary(Binary::Pow, range(-2.0, -2.0), range(1.5, 5.5)), (range(-32.0, 16.0), Partial)),
        (Call::Binary(Binary::Pow, range(0.0, 0.0), range(0.0, 1.0)), (range(0.0, 1.0), Defined)),
        (Call::Binary(Binary::Pow, range(-8.0, -1.0), range(0.25, 0.75)), (Interval::EMPTY, Partial)),
    ] {
        assert_eq!([evaluate::<Interval>(call), evaluate::<BigInterval>(call)], [expected; 2], "{call:?}");
    }
}

#[test]
fn scalars_stay_exact_while_they_can() {
    let number = |text| Scalar::<Interval>::Exact(exact(text));
    let pi = Scalar::new(Interval::PI, Decoration::Continuous);
    let power = |base, exponent| number(base).binary(Binary::Pow, &number(exponent), 0);
    assert_eq!(power("8/27", "-2/3"), number("9/4"));
    assert_eq!(power("0", "0"), number("1"));
    assert_eq!(power("-1", "1e30"), number("1"));
    assert_eq!(power("3", "1e9").to_interval(), Interval::new(f64::MAX, f64::INFINITY));
    assert!(power("-8", "1/3").is_undefined() && power("0", "-1").is_undefined());
    assert_eq!(number("-5/2").unary(Unary::Round, 0), number("-3"));
    assert_eq!(pi.unary(Unary::Floor, 0), number("3"));
    assert_eq!(pi.binary(Binary::Min, &number("1/3"), 0), number("1/3"));
    assert_eq!(pi.binary(Binary::Mul, &number("0"), 0), number("0"));
    assert!(number("0").binary(Binary::Mul, &number("-1").unary(Unary::Sqrt, 0), 0).is_undefined());
    assert_eq!(exact("4/9").gcd(&exact("-2/15")), exact("2/45"));
    assert_eq!(exact("4/9").lcm(&exact("-2/15")), exact("4/3"));
}

#[test]
fn decimals_are_read_exactly_and_written_outward() {
    assert_eq!(exact("-1.25E+02"), Rational::from(-125));
    for text in ["", ".", "1e", "1_0", "--1", "1.2.3", "0x10"] {
        assert_eq!(Rational::parse_decimal(text), Err(DecimalError::Malformed));
    }
    assert_eq!(Rational::parse_decimal("1e-99999999999999999999"), Err(DecimalError::Exponent));
    for (value, down, up) in [
        ("2/3", "0.6666", "0.6667"),
        ("-200/3", "-66.67", "-66.66"),
        ("99999", "99990", "100000"),
        ("1/8000", "0.000125", "0.000125"),
        ("1e-30/3", "3.333e-31", "3.334e-31"),
        ("1e400", "1e400", "1e400"),
    ] {
        assert_eq!([Direction::Down, Direction::Up].map(|way| exact(value).to_decimal(4, way)), [down, up]);
    }
    assert_eq!(exact("-3/40").to_exact_decimal().as_deref(), Some("-0.075"));
    assert_eq!(exact("1/30").to_exact_decimal(), None);
}

#[test]
fn identities_hold_to_a_thousand_digits() {
    use Unary::*;
    const BITS: usize = 3400;
    let apply = |x: &Big, ops: &[Unary]| ops.iter().fold(x.clone(), |x, &op| x.unary(op, BITS));
    let assert_same = |a: Big, b: &Big| {
        let (lo, hi) = a.binary(Binary::Div, b, BITS).enclosure(BITS).ends().unwrap();
        let (lo, hi) = (lo.unwrap(), hi.unwrap());
        assert!(lo <= Rational::one() && Rational::one() <= hi && hi - lo < exact("1e-1000"), "{a:?} and {b:?}");
    };
    for text in ["1/3", "0.99", "1e-5", "5/7"] {
        let x = Big::Exact(exact(text));
        for ops in [[Exp, Ln], [Ln, Exp], [Sin, Asin], [Acos, Cos], [Tan, Atan], [Sqrt, Square]] {
            assert_same(apply(&x, &ops), &x);
        }
        assert_same(apply(&x, &[Sinh]).binary(Binary::Add, &apply(&x, &[Cosh]), BITS), &apply(&x, &[Exp]));
        assert_same(apply(&x, &[Tanh]).binary(Binary::Mul, &apply(&x, &[Cosh]), BITS), &apply(&x, &[Sinh]));
        assert_same(apply(&x, &[Sin]).binary(Binary::Atan2, &apply(&x, &[Cos]), BITS), &x);
        let root = x.binary(Binary::Pow, &Big::Exact(exact("1/7")), BITS);
        assert_same(root.binary(Binary::Pow, &Big::Exact(exact("7")), BITS), &x);
    }
    let pi = Big::new(BigInterval::pi(BITS), Decoration::Continuous);
    assert_same(apply(&Big::Exact(exact("1/2")), &[Asin]).binary(Binary::Mul, &Big::Exact(exact("6")), BITS), &pi);
}

#[test]
fn huge_exponents_cost_nothing() {
    let apply = |text, ops: &[Unary]| ops.iter().fold(Big::Exact(exact(text)), |x, &op| x.unary(op, 200));
    assert!(apply("1e10", &[Unary::Exp, Unary::Ln]).to_interval().is_subset(Interval::new(1e10 - 1e-5, 1e10 + 1e-5)));
    assert_eq!(apply("1e10", &[Unary::Exp, Unary::Sin]).to_interval(), Interval::new(-1.0, 1.0));
    assert_eq!(apply("100", &[Unary::Exp, Unary::Exp, Unary::Exp]).enclosure(200).ends().unwrap().1, None);
    for op in Unary::ALL.into_iter().filter(|op| op.primitive().domain.closure.contains_zero()) {
        assert!(!apply("-1e100", &[Unary::Exp, op]).is_undefined());
    }
    let sine = apply("1e22", &[Unary::Sin]).enclosure(200).ends().unwrap().0.unwrap();
    assert_eq!(sine.to_decimal(18, Direction::Down), "-0.852200849767188802");
}
