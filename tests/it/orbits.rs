//! Escape times against plain iteration in big integers, and rational Julia sets against their geometry.

use num_bigint::BigInt;

use crate::support::{Folder, HIT, INSIDE, OUTSIDE, square_mask};

const SIDE: usize = 16;
const STEPS: usize = 400;
/// Far more than these orbits can lose.
const BITS: usize = 2048;

/// What a map does to the imaginary part of a square.
type Twist = fn(BigInt) -> BigInt;

const MAPS: [(&str, Twist); 3] = [
    ("z^2", |part| part),
    ("conj(z)^2", |part| -part),
    ("(abs(re(z)) + 1i * abs(im(z)))^2", |part| part.magnitude().clone().into()),
];

fn count(twist: Twist, [a, b]: &[BigInt; 2]) -> Option<usize> {
    let (mut re, mut im) = (BigInt::ZERO, BigInt::ZERO);
    (1..=STEPS).find(|_| {
        (re, im) = (((&re * &re - &im * &im) >> BITS) + a, twist((&re * &im) >> (BITS - 1)) + b);
        &re * &re + &im * &im > BigInt::from(4) << (2 * BITS)
    })
}

/// The view is 2^(2 - depth) wide, about a point with whole coordinates.
fn check_counts((map, twist): (&str, Twist), centre: [i32; 2], depth: usize) {
    let script = format!(
        "let o = orbit(z -> {map} + x + 1i * y, 0, until = z -> abs(z) > 2, steps = {STEPS})
        view center = ({}, {}), width = 4 / 2^{depth}
        show o.stops with color = o.count",
        centre[0], centre[1]
    );
    let folder = Folder::with(&[("a.frac", &script)]);
    folder.frac(&["render", "a.frac", "--size", &format!("{SIDE}x{SIDE}"), "--values", "a.npy"]).success();
    let bytes = folder.read("a.npy");
    let ends = bytes[bytes.len() - 16 * SIDE * SIDE..].chunks(8).map(|end| f64::from_le_bytes(end.try_into().unwrap()));
    let (ends, mut proved) = (Vec::from_iter(ends), 0);
    for (index, ends) in ends.chunks(2).enumerate() {
        let halves = [2 * (index % SIDE) as i32 + 1 - SIDE as i32, SIDE as i32 - 1 - 2 * (index / SIDE) as i32];
        let c = [0, 1]
            .map(|axis| (BigInt::from(centre[axis]) << BITS) + (BigInt::from(halves[axis]) << (BITS - depth - 3)));
        let truth = count(twist, &c);
        if ends != [f64::NEG_INFINITY, f64::INFINITY] {
            let is_right = truth.map_or(ends[0].is_nan(), |truth| ends == [truth as f64; 2]);
            assert!(is_right, "{map} at depth {depth}, pixel {index}: {ends:?} for {truth:?}");
            proved += 1;
        }
    }
    assert!(100 * proved >= 95 * SIDE * SIDE, "{map} at depth {depth}: {proved}");
}

#[test]
fn counts_are_those_of_big_integers() {
    for map in MAPS {
        check_counts(map, [0, 0], 0);
    }
}

#[test]
fn deep_counts_are_those_of_big_integers() {
    for depth in [45, 100, 330] {
        check_counts(MAPS[0], [0, 1], depth);
        check_counts(MAPS[1], [-2, 0], depth);
        check_counts(MAPS[2], [-2, 0], depth);
    }
}

/// The least and the greatest coordinates of a pixel, in a picture of 48 across -1.3..1.7.
fn pixel(index: usize) -> [[f64; 2]; 2] {
    [index % 48, 47 - index / 48].map(|at| [at, at + 1].map(|edge| -1.3 + edge as f64 / 16.0))
}

#[test]
fn a_rational_julia_set_that_is_a_circle_or_a_line_has_its_pixels() {
    let on_circle = |sides: [[f64; 2]; 2]| {
        let square = |pick: fn([f64; 2]) -> f64| sides.map(pick).iter().map(|part| part * part).sum::<f64>();
        square(|[lo, hi]| 0.0_f64.clamp(lo, hi)) <= 1.0 && square(|[lo, hi]| hi.max(-lo)) >= 1.0
    };
    let on_axis = |[[lo, hi], _]: [[f64; 2]; 2]| lo <= 0.0 && hi >= 0.0;
    let cases: [(&str, &dyn Fn(_) -> bool); 3] =
        [("1 / z^2", &on_circle), ("z^2 * (z - 1/5) / (1 - z / 5)", &on_circle), ("(z + 1 / z) / 2", &on_axis)];
    for (map, meets) in cases {
        let mask =
            square_mask(&format!("view x = -1.3..1.7, y = -1.3..1.7\nshow julia(z -> {map})"), 48, &["--refine", "6"]);
        for (index, &class) in mask.iter().enumerate() {
            let wrong = if meets(pixel(index)) { OUTSIDE } else { HIT };
            assert!(class != wrong && class != INSIDE, "{map}: pixel {index} is {class}");
        }
        let count = |class: u8| mask.iter().filter(|&&own| own == class).count();
        assert!(
            count(HIT) >= 40 && mask.len() - count(HIT) - count(OUTSIDE) < count(HIT) / 10,
            "{map}: {}",
            count(HIT)
        );
    }
}

/// The first ends of `--values`, for an orbit `o`.
fn low_counts(orbit: &str, view: &str) -> Vec<f64> {
    let script = format!("let o = orbit({orbit})\nview {view}\nshow o.stops with color = o.count");
    let folder = Folder::with(&[("a.frac", &script)]);
    folder.frac(&["render", "a.frac", "--size", "4x4", "--values", "a.npy"]).success();
    folder.read("a.npy")[128..].chunks(16).map(|ends| f64::from_le_bytes(ends[..8].try_into().unwrap())).collect()
}

#[test]
fn an_undefined_term_that_adds_nothing_still_leaves_an_orbit_undefined() {
    for view in ["center = (0, 0), width = 4", "center = (0, 1), width = 1e-30"] {
        let counts = low_counts("z -> z^2 + x + 1i * y + 0 * ln(x), 0, until = z -> abs(z) > 2, steps = 200", view);
        assert!(counts.chunks(4).all(|row| !row[0].is_finite() && !row[1].is_finite()), "{view}: {counts:?}");
    }
}

/// The map is w ↦ w³ for z = w + 1/w, so |z| passes 3 once 3^k·ln|w| passes a level between 0.9 and 1.2.
#[test]
fn a_map_that_uses_its_state_twice_keeps_its_proofs_at_depth() {
    let counts =
        low_counts("z -> z^3 - 3 * z, x + 1i * y, until = z -> abs(z) > 3", "center = (1/2, 0), width = 1e-100");
    for (index, count) in counts.into_iter().enumerate() {
        let logarithm = [0.375, 0.125, 0.125, 0.375][index / 4] * 1e-100 / 3.75_f64.sqrt();
        let level = (0..count as usize).fold(logarithm, |level, _| 3.0 * level);
        assert!((0.9..3.6).contains(&level), "pixel {index}: {count}");
    }
}
