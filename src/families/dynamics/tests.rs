//! The proved sets against plain orbits in floats and in big integers, and against sets with known equations.

use std::sync::Arc;

use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::complex::Complex;
use super::disc::Disc;
use super::polynomial::Polynomial;
use super::{Error, Formula, Julia, Mandelbrot};
use crate::base::budget::Cancel;
use crate::graph::dag::{Block, Boxes, Cell, Node, Set, Verdict};
use crate::math::num::{Interval, Powers, Rational, Unary};

type Pair = (f64, f64);

fn exact(value: f64) -> Rational {
    Rational::from_f64(value).unwrap()
}

/// The formula with these coefficients, from the constant up, by way of the map's two parts.
pub(super) fn formula(coefficients: &[Pair]) -> Formula {
    let z = Complex::new(Node::variable(), Node::variable());
    let terms = coefficients.iter().rev().map(|&(re, im)| Complex::new(exact(re).into(), exact(im).into()));
    let Complex { re, im } = terms.reduce(|sum, term| sum * z.clone() + term).unwrap();
    Formula::of_map(&[z.re, z.im], &[re, im], Cancel::never()).unwrap()
}

pub(super) fn quadratic(c: Pair) -> [Pair; 3] {
    [c, (0.0, 0.0), (1.0, 0.0)]
}

fn julia(coefficients: &[Pair], is_filled: bool) -> Julia {
    Julia::new(formula(coefficients), is_filled, Cancel::never()).unwrap()
}

fn escapes(coefficients: &[Pair], mut z: Pair, steps: usize) -> bool {
    (0..steps).any(|_| {
        z = coefficients
            .iter()
            .rev()
            .fold((0.0, 0.0), |(re, im), a| (re * z.0 - im * z.1 + a.0, re * z.1 + im * z.0 + a.1));
        z.0 * z.0 + z.1 * z.1 > 1e12
    })
}

fn between(random: &mut Rng, side: Interval) -> f64 {
    side.lo() + random.f64() * side.width()
}

fn square((x, y): Pair, radius: f64) -> [Interval; 2] {
    [Interval::new(x - radius, x + radius), Interval::new(y - radius, y + radius)]
}

/// The cells of a grid of `blocks` by `blocks` blocks, with their verdicts.
fn survey(set: &dyn Set, view: [Interval; 2], blocks: usize) -> Vec<([Interval; 2], Verdict<bool>)> {
    let piece = |side: Interval, index: usize| {
        let edge = |index: usize| side.lo() + side.width() * index as f64 / (8 * blocks) as f64;
        Interval::new(edge(index), edge(index + 1))
    };
    let mut cells = Vec::new();
    for block in 0..blocks * blocks {
        let mut boxes = [Boxes::ENTIRE, Boxes::ENTIRE];
        for index in 0..64 {
            boxes[0].set(index, piece(view[0], 8 * (block % blocks) + index % 8));
            boxes[1].set(index, piece(view[1], 8 * (block / blocks) + 7 - index / 8));
        }
        let all = set.classify_block(&Block {
            outer: &boxes,
            inner: Some(&boxes),
            wanted: u64::MAX,
            is_grid: true,
            cancel: Cancel::never(),
        });
        cells.extend((0..64).map(|index| {
            let [all_in, all_out, some_in, some_out] =
                [all.all_in, all.all_out, all.some_in, all.some_out].map(|bits| bits >> index & 1 == 1);
            ([boxes[0].get(index), boxes[1].get(index)], Verdict { all_in, all_out, some_in, some_out })
        }));
    }
    cells
}

/// The numbers of cells that are proved inside, hit and outside.
fn tally(cells: &[([Interval; 2], Verdict<bool>)]) -> [usize; 3] {
    let count = |has: fn(&Verdict<bool>) -> bool| cells.iter().filter(|(_, verdict)| has(verdict)).count();
    [count(|verdict| verdict.all_in), count(|verdict| verdict.some_in), count(|verdict| verdict.all_out)]
}

fn random_polynomial(random: &mut Rng) -> Vec<Pair> {
    let mut number = |size: f64| ((random.f64() - 0.5) * size, (random.f64() - 0.5) * size);
    let (c, degree) = (number(2.4), 2 + (number(8.0).0.abs() as usize));
    if degree == 2 {
        return quadratic((c.0 - 0.4, c.1)).into();
    }
    (0..degree).map(|power| number(if power == degree - 1 { 4.0 } else { 1.6 })).collect()
}

#[test]
fn discs_bound_the_exact_image() {
    let mut random = Rng::with_seed(1);
    let big = |z: Complex| z.map(|&part| BigRational::from_float(part).unwrap());
    for _ in 0..300 {
        let coefficients: Vec<_> =
            random_polynomial(&mut random).iter().map(|&(re, im)| Complex::new(re, im)).collect();
        let map =
            Polynomial::new(&coefficients.iter().map(|a| a.map(|&part| Interval::point(part))).collect::<Vec<_>>())
                .unwrap();
        let centre = Complex::polar(2.0 * random.f64(), 7.0 * random.f64());
        let disc = Disc { centre, radius: 0.5_f64.to_power(random.i32(0..60)) };
        let (outer, inner) = (map.outer(disc), map.inner(disc));
        // An exact point of the circle, whose image lies between the two discs.
        let turn = big(Complex::polar(1.0, 7.0 * random.f64()));
        let radius = BigRational::from_float(disc.radius).unwrap();
        let point = big(centre) + turn.clone().square().scaled(radius / turn.norm());
        let image = coefficients.iter().rev().map(|&a| big(a)).reduce(|sum, a| sum * point.clone() + a).unwrap();
        let squared = |radius: f64| big(Complex::new(radius, 0.0)).norm();
        assert!((image.clone() - big(outer.centre)).norm() <= squared(outer.radius), "{coefficients:?} {disc:?}");
        assert!((image - big(inner.centre)).norm() >= squared(inner.radius), "{coefficients:?} {disc:?}");
    }
}

#[test]
fn no_backward_orbit_enters_a_decided_cell() {
    let mut random = Rng::with_seed(2);
    for _ in 0..60 {
        let c = (random.f64() * 3.0 - 2.2, random.f64() * 2.4 - 1.2);
        let sets = [julia(&quadratic(c), false), julia(&quadratic(c), true)];
        let mut z = (3.0, 1.0);
        for step in 0..600 {
            let (modulus, angle) = (f64::hypot(z.0 - c.0, z.1 - c.1).sqrt(), f64::atan2(z.1 - c.1, z.0 - c.0) / 2.0);
            let modulus = if random.bool() { modulus } else { -modulus };
            z = (modulus * angle.cos(), modulus * angle.sin());
            let radius = 0.5_f64.to_power(random.i32(1..36));
            let [x, y] = square(z, 0.999 * radius);
            let cell = square((between(&mut random, x), between(&mut random, y)), radius);
            for set in sets.iter().filter(|_| step >= 300) {
                let verdict = set.classify(Cell { outer: &cell, inner: None, cancel: Cancel::never() });
                assert!(!verdict.all_in && !verdict.all_out, "c = {c:?}, {cell:?}");
            }
        }
    }
}

#[test]
fn sampled_orbits_agree_with_decided_cells() {
    let mut random = Rng::with_seed(3);
    let mut totals = [0; 3];
    for _ in 0..40 {
        let coefficients = random_polynomial(&mut random);
        let set = julia(&coefficients, true);
        let view = [0, 1].map(|axis| set.extent()[axis] + Interval::new(-0.1, 0.1));
        let cells = survey(&set, view, 6);
        for (cell, verdict) in &cells {
            let point = (between(&mut random, cell[0]), between(&mut random, cell[1]));
            if verdict.all_in || verdict.all_out {
                assert_eq!(escapes(&coefficients, point, 2000), verdict.all_out, "{coefficients:?} at {point:?}");
            } else if verdict.some_in && random.u8(..8) == 0 {
                assert!(tally(&survey(&set, *cell, 2))[2] < 256, "{coefficients:?}: a false hit in {cell:?}");
            }
        }
        totals = [0, 1, 2].map(|class| totals[class] + tally(&cells)[class]);
    }
    assert!(totals.iter().all(|&total| total > 1000), "{totals:?}");
}

#[test]
fn circles_and_segments_are_hit_only_where_they_are() {
    let (zero, one) = ((0.0, 0.0), (1.0, 0.0));
    let on_circle = |centre: f64, radius: f64| {
        move |[x, y]: [Interval; 2]| ((x - Interval::point(centre)).square() + y.square()).contains(radius * radius)
    };
    let on_segment = |[x, y]: [Interval; 2]| y.contains_zero() && x.mig() <= 2.0;
    type Meets<'a> = &'a dyn Fn([Interval; 2]) -> bool;
    let cases: [(&[Pair], Meets); 5] = [
        (&[zero, zero, one], &on_circle(0.0, 1.0)),
        (&[zero, zero, zero, zero, zero, (0.0, 16.0)], &on_circle(0.0, 0.5)),
        (&[(1.5, 0.0), (-1.0, 0.0), (0.5, 0.0)], &on_circle(1.0, 2.0)),
        (&[(-2.0, 0.0), zero, one], &on_segment),
        (&[zero, (-3.0, 0.0), zero, one], &on_segment),
    ];
    for (coefficients, meets) in cases {
        for view in [square((0.0, 0.0), 3.1), square((0.03, 0.017), 3.3)] {
            let cells = survey(&julia(coefficients, false), view, 12);
            for (cell, verdict) in &cells {
                assert!(
                    !verdict.all_in && if meets(*cell) { !verdict.all_out } else { !verdict.some_in },
                    "{coefficients:?} {cell:?}"
                );
            }
            let met = cells.iter().filter(|(cell, _)| meets(*cell)).count();
            assert!(2 * tally(&cells)[1] > met, "{coefficients:?}: {:?} of {met}", tally(&cells));
        }
    }
}

#[test]
fn a_nearly_neutral_cycle_has_a_proved_interior() {
    let coefficients = quadratic((-0.48176, -0.53165));
    let cells = survey(&julia(&coefficients, true), square((-0.4, -0.29), 0.3), 16);
    let inside: Vec<_> = cells.iter().filter(|(_, verdict)| verdict.all_in).collect();
    assert!(2 * inside.len() > cells.len(), "{:?}", tally(&cells));
    for (cell, _) in inside.iter().step_by(16) {
        assert!(!escapes(&coefficients, (cell[0].lo(), cell[1].hi()), 30_000), "{cell:?}");
    }
}

#[test]
fn exact_points_are_decided_on_the_boundary_too() {
    let point = |re: &str, im: &str| [re, im].map(|text| Rational::parse_decimal(text).unwrap());
    let contains = |c, is_filled, re, im| julia(&quadratic((c, 0.0)), is_filled).contains(&point(re, im));
    assert_eq!(contains(-2.0, false, "0", "0"), Some(true));
    assert_eq!(contains(0.25, false, "-0.5", "0"), Some(true));
    assert_eq!(contains(-1.0, false, "1", "0"), Some(false));
    assert_eq!(contains(0.0, true, "0.6", "0.8000000000000000000000000001"), Some(false));
    assert_eq!(contains(0.0, true, "0.6", "0.7999999999999999999999999999"), Some(true));
    for (re, im, expected) in [
        ("0", "1", true),
        ("0.25", "0.5", true),
        ("-0.12", "0.75", true),
        ("-2", "1e-40", false),
        ("1e-40", "1", false),
    ] {
        assert_eq!(Mandelbrot::default().contains(&point(re, im)), Some(expected), "{re} {im}");
    }
}

#[test]
fn the_mandelbrot_set_agrees_with_sampled_orbits() {
    let mut random = Rng::with_seed(4);
    let set = Mandelbrot::default();
    // The whole set, the bulb of period 3, the copy of period 3, and a copy of period 4.
    for (centre, radius) in
        [((-0.7, 0.01), 1.5), ((-0.12, 0.78), 0.2), ((-1.76, 0.001), 0.03), ((-0.158, 1.034), 0.012)]
    {
        let cells = survey(&set, square(centre, radius), 10);
        for (cell, verdict) in &cells {
            let c = (between(&mut random, cell[0]), between(&mut random, cell[1]));
            if verdict.all_in || verdict.all_out {
                assert_eq!(escapes(&quadratic(c), (0.0, 0.0), 3000), verdict.all_out, "{c:?}");
            } else if verdict.some_in {
                assert!(tally(&survey(&set, *cell, 1))[2] < 64, "a false hit in {cell:?}");
            }
        }
        assert!(tally(&cells).iter().all(|&count| count > 100), "{centre:?}: {:?}", tally(&cells));
    }
}

/// A fixed-point number with this many bits after the point.
const POINT: usize = 1200;

fn fixed(text: &str) -> BigInt {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    (format!("{whole}{fraction}").parse::<BigInt>().unwrap() << POINT) / BigInt::from(10).pow(fraction.len() as u32)
}

fn escapes_precisely([mut x, mut y]: [BigInt; 2], c: &[BigInt; 2], steps: usize) -> bool {
    (0..steps).any(|_| {
        (x, y) = ((((&x + &y) * (&x - &y)) >> POINT) + &c[0], ((&x * &y) >> (POINT - 1)) + &c[1]);
        x.abs().bits().max(y.abs().bits()) > POINT as u64 + 2
    })
}

/// Checks a corner of some decided cells of a zoom by 2 to the `depth`, and returns the tally.
fn check_zoom(set: &dyn Set, centre: [&str; 2], depth: usize, escapes: impl Fn([BigInt; 2]) -> bool) -> [usize; 3] {
    let exact_centre = centre.map(|text| Rational::parse_decimal(text).unwrap());
    let magnified: Arc<dyn Set> = set.magnify(&exact_centre, &Rational::power_of_two(-(depth as i64))).unwrap();
    let cells = survey(&*magnified, square((0.0, 0.0), 1.0), 4);
    let is_decided = |index: usize| cells.get(index).is_none_or(|(_, verdict)| verdict.all_in || verdict.all_out);
    // The cells that come right before an undecided one are the likeliest to be wrong.
    for index in (0..cells.len()).filter(|&index| is_decided(index) && !is_decided(index + 1)).take(40) {
        let ([x, y], verdict) = cells[index];
        let offset = |side: f64| BigInt::from((side * 16.0) as i64) << (POINT - depth - 4);
        let point = [fixed(centre[0]) + offset(x.hi()), fixed(centre[1]) + offset(y.lo())];
        assert_eq!(escapes(point), verdict.all_out, "{centre:?} at depth {depth}: {x:?} {y:?}");
    }
    tally(&cells)
}

#[test]
fn deep_zooms_of_julia_sets_agree_with_big_integers() {
    for depth in [10, 110, 800] {
        let circle = julia(&quadratic((0.0, 0.0)), true);
        let [inside, hit, outside] = check_zoom(&circle, ["0.6", "0.8"], depth, |z| {
            &z[0] * &z[0] + &z[1] * &z[1] > BigInt::from(1) << (2 * POINT)
        });
        assert!(inside > 450 && hit > 20 && outside > 450, "{depth}: {inside} {hit} {outside}");
    }
    // The critical point lies in this dendrite, so the zoom squares its width.
    for (centre, depth) in [(["0", "0"], 110), (["0", "-1"], 300)] {
        let c = [fixed("0"), fixed("1")];
        let [_, hit, outside] =
            check_zoom(&julia(&quadratic((0.0, 1.0)), true), centre, depth, |z| escapes_precisely(z, &c, 3000));
        assert!(hit > 20 && outside > 600, "{depth}: {hit} {outside}");
    }
}

#[test]
fn deep_zooms_of_the_mandelbrot_set_agree_with_big_integers() {
    let escapes = |c: [BigInt; 2]| escapes_precisely([BigInt::zero(), BigInt::zero()], &c, 2500);
    for depth in [20, 110, 700] {
        let [_, hit, outside] = check_zoom(&Mandelbrot::default(), ["0", "1"], depth, escapes);
        assert!(hit > 0 && outside > 700, "{depth}: {hit} {outside}");
    }
    // The last real centre of period 30, by Newton's method. Its copy of the set is about 2^-112 wide.
    let mut c = fixed("-2");
    for _ in 0..12 {
        let (mut z, mut slope) = (BigInt::zero(), BigInt::zero());
        for _ in 0..30 {
            (z, slope) = (((&z * &z) >> POINT) + &c, ((z * slope) >> (POINT - 1)) + fixed("1"));
        }
        c -= (z << POINT) / slope;
    }
    let digits = ((c.abs() * BigInt::from(10).pow(60)) >> POINT).to_string();
    let centre = format!("-{}.{}", &digits[..1], &digits[1..]);
    // Filaments cross every cell that is as near as that, so the outside shows only from farther away.
    let [[inside, hit, _], [_, _, outside]] =
        [113, 95].map(|depth| check_zoom(&Mandelbrot::default(), [&centre, "0"], depth, escapes));
    assert!(inside > 20 && hit > 10 && outside > 100, "{inside} {hit} {outside}");
}

#[test]
fn only_polynomials_in_z_are_accepted() {
    let (x, y) = (Node::variable(), Node::variable());
    let of = |re: Node, im: Node| {
        Formula::of_map(&[x.clone(), y.clone()], &[re, im], Cancel::never()).map(|formula| formula.text)
    };
    let (re, im) = (x.square() - y.square(), Node::integer(2) * &x * &y);
    assert_eq!(of(&re - Node::ratio(1, 2), im.clone()).unwrap(), "z^2 - 1/2");
    assert!(of(&re / Node::pi(), &y * (Node::integer(2) / Node::pi() * &x)).is_ok());
    assert_eq!(of(re.clone(), -&im), Err(Error::NotHolomorphic));
    assert_eq!(of(&re + &x * Node::constant(Rational::power_of_two(-900)), im.clone()), Err(Error::NotHolomorphic));
    assert_eq!(of(&re - &re + &x, y.clone()), Err(Error::LowDegree(1)));
    assert!(matches!(of(x.unary(Unary::Sin), im.clone()), Err(Error::NotPolynomial(_))));
    assert_eq!(of(&re + Node::integer(-1).sqrt(), im.clone()), Err(Error::Undefined));
}
