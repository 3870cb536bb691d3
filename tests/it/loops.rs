//! Pictures of iterated maps, against plain orbits.

use std::collections::BTreeSet;

use frac::{Interpreter, RenderOptions, Script};
use num_rational::BigRational;

use crate::support::{Folder, INSIDE, OUTSIDE, UNKNOWN, square_mask};

const SIDE: usize = 32;

type Point = [BigRational; 2];

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

/// Checks a mask on ±2 against `holds` at a point of each pixel, and that at most `share` of it is unknown.
#[track_caller]
fn check(shape: &str, share: f64, holds: impl Fn([f64; 2]) -> bool) {
    let mask = square_mask(&format!("let c = x + 1i * y\nshow {shape}"), SIDE, &["--view=-2..2,-2..2"]);
    for (pixel, class) in mask.iter().enumerate().filter(|(_, class)| [INSIDE, OUTSIDE].contains(class)) {
        let [column, row] = [pixel % SIDE, pixel / SIDE].map(|index| (index as f64 + 0.25) * 4.0 / SIDE as f64);
        assert_eq!(holds([column - 2.0, 2.0 - row]), *class == INSIDE, "{shape} at pixel {pixel}");
    }
    let count = |class: u8| mask.iter().filter(|own| **own == class).count();
    assert!(count(INSIDE) > 0 && count(UNKNOWN) as f64 <= share * mask.len() as f64, "{shape}: {}", count(UNKNOWN));
}

/// Whether the orbit of `start` is within 2 of 0 after some rounds. One that gets far away must never come back.
fn stays(start: [f64; 2], rounds: usize, map: impl Fn([f64; 2]) -> [f64; 2]) -> bool {
    let [u, v] = (0..rounds).fold(start, |[u, v], _| if u.hypot(v) > 1e9 { [u, v] } else { map([u, v]) });
    u.hypot(v) <= 2.0
}

#[test]
fn a_lemniscate_agrees_with_exact_orbits() {
    check("abs(((w -> w^2 + c)^5)(0)) <= 2", 0.01, |point| {
        let [x, y]: Point = point.map(|part| BigRational::from_float(part).unwrap());
        let [u, v] =
            (0..5).fold([ratio(0, 1), ratio(0, 1)], |[u, v], _| [&u * &u - &v * &v + &x, ratio(2, 1) * u * v + &y]);
        &u * &u + &v * &v <= ratio(4, 1)
    });
}

#[test]
fn orbits_that_overflow_are_proved_to_escape() {
    let ship = |[x, y]: [f64; 2]| stays([0.0; 2], 30, |[u, v]| [u * u - v * v + x, 2.0 * (u * v).abs() + y]);
    check("abs(((w -> (abs(re(w)) + 1i * abs(im(w)))^2 + c)^30)(0)) <= 2", 0.05, ship);
    check("norm((((u, v) -> (u^2 - v^2 + x, 2 * abs(u * v) + y))^30)(0, 0)) <= 2", 0.05, ship);
    let cubic = |[u, v]: [f64; 2], [x, y]: [f64; 2]| [u * (u * u - 3.0 * v * v) + x, v * (3.0 * u * u - v * v) + y];
    check("abs(((w -> w^3 + c)^100)(0)) <= 2", 0.07, |c| stays([0.0; 2], 100, |z| cubic(z, c)));
    // No one radius serves the whole view, as the leading coefficient comes to 0 in it.
    check("abs(((w -> c * w^2)^20)(1)) <= 2", 0.03, |[x, y]| x.hypot(y) <= 1.0);
}

#[test]
fn newtons_basin_is_decided_through_its_divisions() {
    check("abs(((z -> (2 * z^3 + 1) / (3 * z^2))^6)(c) - 1) < 0.1", 0.25, |start| {
        let [u, v] = (0..6).fold(start, |[u, v], _| {
            let divisor = 3.0 * (u * u + v * v) * (u * u + v * v);
            [2.0 * u / 3.0 + (u * u - v * v) / divisor, 2.0 * v / 3.0 - 2.0 * u * v / divisor]
        });
        (u - 1.0).hypot(v) < 0.1
    });
}

#[test]
fn a_component_may_be_defined_where_another_is_not() {
    let map = "(((u, v) -> (u^2 / 4, sqrt(v)))^70)(x, y)";
    check(&format!("{map}[0] < 1"), 0.0, |_| true);
    check(&format!("{map}[1] < 2"), 0.04, |[_, y]| y >= 0.0);
}

#[test]
fn a_chaotic_orbit_stays_within_its_bands() {
    let script = "show union(y == ((t -> x * t * (1 - t))^n)(1/2) for n in 100..140)";
    let mask = square_mask(script, SIDE, &["--view=2.8..4,0..1"]);
    for column in 0..SIDE {
        let [rate, most] = [0.5, 1.0].map(|side| 2.8 + 1.2 * (column as f64 + side) / SIDE as f64);
        let orbit = std::iter::successors(Some(0.5), |t| Some(rate * t * (1.0 - t)));
        let class = |height: f64| mask[((1.0 - height) * SIDE as f64) as usize * SIDE + column];
        // Rounding moves a chaotic orbit, but not out of its bands.
        assert!(orbit.skip(100).take(41).all(|height| class(height) != OUTSIDE), "column {column}");
        let (top, pixel) = (most / 4.0, 1.0 / SIDE as f64);
        let beyond = [top + 1.5 * pixel, most * top * (1.0 - top) - 1.5 * pixel];
        assert!(
            beyond.iter().filter(|height| (0.0..1.0).contains(*height)).all(|height| class(*height) == OUTSIDE),
            "column {column}"
        );
    }
}

#[test]
fn a_field_has_a_colour_where_its_orbit_overflows() {
    for field in ["arg((f^40)(c))", "min(abs((f^k)(c) - 0.3) for k in 1..40)", "arg(((w -> w^2)^20)(c + 0.001))"] {
        let script = format!(
            "let c = x + 1i * y\nlet f = w -> w^2 - 0.8 + 0.156i\nview x = -2..2, y = -2..2, axes = false
            show box(-3..3, -3..3) with color = {field}"
        );
        let (mut interpreter, mut options) = (Interpreter::new(), RenderOptions::default());
        options.size = Some("32x32".into());
        interpreter.run(&Script::new(&script)).unwrap();
        let rgba = interpreter.picture(&options).unwrap().rgba;
        let colours: BTreeSet<&[u8]> = rgba.chunks(4).collect();
        assert!(colours.len() > 50 && colours.iter().all(|colour| colour[..3] != [0x9a; 3]), "{field}");
    }
}

#[test]
fn few_rounds_print_as_they_are_written_out() {
    let graph = |expression: &str| {
        let script = format!("let c = x + 1i * y\nlet f = w -> sqrt(w^3 / (w + c))\nshow abs({expression}) <= 2");
        Folder::with(&[("shape.frac", &script)]).frac(&["dag", "shape.frac"]).success()
    };
    assert_eq!(graph("(f^3)(c)"), graph("f(f(f(c)))"));
}
