//! Pictures of the special functions, against integers and against values that are found in other ways.

use crate::support::{HIT, INSIDE, OUTSIDE, UNKNOWN, square_mask};

/// Holds the squares of a picture of `floor(x)` and `floor(y)` from `first` on against `truth`.
#[track_caller]
fn assert_squares(shape: &str, first: i64, truth: impl Fn(i64, i64) -> bool) {
    const SQUARES: i64 = 48;
    let side = format!("{first}..{}", first + SQUARES);
    let mask =
        square_mask(&format!("view x = {side}, y = {side}\nshow {shape}"), 4 * SQUARES as usize, &["--refine", "0"]);
    for (column, row) in (0..SQUARES).flat_map(|column| (0..SQUARES).map(move |row| (column, row))) {
        let class = mask[((4 * (SQUARES - row) - 2) * 4 * SQUARES + 4 * column + 1) as usize];
        let (x, y) = (first + column, first + row);
        assert_eq!(class, if truth(x, y) { INSIDE } else { OUTSIDE }, "{shape} at {x}, {y}");
    }
}

#[test]
fn functions_of_integers_decide_each_square() {
    let divisor = |a: i64, b: i64| (1..=a.abs().max(b.abs())).rfind(|k| a % k == 0 && b % k == 0).unwrap_or(0);
    assert_squares("gcd(floor(x), floor(y)) == 1", -24, |x, y| divisor(x, y) == 1);
    assert_squares("lcm(floor(x), floor(y)) == 60", -24, |x, y| x * y != 0 && (x * y).abs() == 60 * divisor(x, y));
    // Lucas's theorem, which in two's complement also holds for a negative row.
    assert_squares("mod(binomial(floor(y), floor(x)), 2) == 1", 0, |k, n| n & k == k);
    assert_squares("mod(binomial(floor(y), floor(x)), 2) == 1", -24, |k, n| k >= 0 && n & k == k);
}

/// Simpson's rule.
fn integral(function: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let step = (to - from) / 2000.0;
    let weight = |k: i32| if k % 2000 == 0 { 1.0 } else { f64::from(2 + 2 * (k % 2)) };
    (0..=2000).map(|k| weight(k) * function(from + f64::from(k) * step)).sum::<f64>() * step / 3.0
}

fn gamma(x: f64) -> f64 {
    if x < 5.0 { gamma(x + 1.0) / x } else { integral(|t| t.powf(x - 1.0) * (-t).exp(), 0.0, 80.0) }
}

#[test]
fn graphs_pass_through_their_points_and_leave_little_unknown() {
    const SIZE: usize = 96;
    let erf = |x| integral(|t| (-t * t).exp(), 0.0, x) * std::f64::consts::FRAC_2_SQRT_PI;
    type Function<'a> = &'a dyn Fn(f64) -> f64;
    let graphs: [(&str, f64, Function); 9] = [
        ("gamma(x + 3.1) / 4", 3.0, &|x| gamma(x + 3.1) / 4.0),
        ("gamma(x / 7 - 1.5) - 3", 3.0, &|x| gamma(x / 7.0 - 1.5) - 3.0),
        ("ln(gamma(x + 1001)) - ln(gamma(x + 1000)) - 6", 3.0, &|x| (x + 1000.0).ln() - 6.0),
        ("erf(x) * 1.3", 7.0, &|x| erf(x) * 1.3),
        ("cbrt(x)", 3.0, &f64::cbrt),
        ("7 * sinc(x) - 1", 10.0, &|x| 7.0 * x.sin() / x - 1.0),
        ("(sinc(x) - 1) * 5000 + 1/999", 0.003, &|x| (x.sin() / x - 1.0) * 5000.0 + 1.0 / 999.0),
        ("sum(x^(2 * n) / factorial(2 * n) for n in 0..inf) / 999 - 3", 10.0, &|x| x.cosh() / 999.0 - 3.0),
        ("binomial(x, 3)", 3.0, &|x| x * (x - 1.0) * (x - 2.0) / 6.0),
    ];
    for (formula, reach, function) in graphs {
        let mask =
            square_mask(&format!("view x = -{reach}..{reach}, y = -{reach}..{reach}\nshow y == {formula}"), SIZE, &[]);
        for column in 0..SIZE {
            let height = function(((column as f64 + 0.37) / SIZE as f64 * 2.0 - 1.0) * reach);
            let row = (1.0 - height / reach) / 2.0 * SIZE as f64;
            assert!(!(0.0..SIZE as f64).contains(&row) || mask[row as usize * SIZE + column] != OUTSIDE, "{formula}");
        }
        let count = |class: u8| mask.iter().filter(|&&own| own == class).count();
        assert!(20 * count(UNKNOWN) <= count(HIT), "{formula}: {} unknown, {} hit", count(UNKNOWN), count(HIT));
    }
}
