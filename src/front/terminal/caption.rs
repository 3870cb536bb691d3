//! Windows in words.

use crate::math::num::{Direction, Rational};

/// The most characters of a number that a caption shows exactly.
const SHORT: usize = 12;
/// The significant digits of a longer one.
const DIGITS: usize = 8;

/// `x = 0..1, y = 1/3..0.5`, as a `view` statement takes it.
pub(crate) fn exact_ranges(window: &[[Rational; 2]]) -> String {
    let range = |([low, high], axis): (&[Rational; 2], &str)| format!("{axis} = {}..{}", exact(low), exact(high));
    window.iter().zip(["x", "y", "z"]).map(range).collect::<Vec<_>>().join(", ")
}

/// The exact ranges if they are short, or else the width and roughly the centre.
pub(super) fn caption(window: &[[Rational; 2]]) -> String {
    if window.as_flattened().iter().all(|edge| exact(edge).len() <= SHORT) {
        return exact_ranges(window);
    }
    let centre =
        |[low, high]: &[Rational; 2]| ((low + high) * Rational::ratio(1, 2)).to_decimal(DIGITS, Direction::Down);
    let centre: Vec<String> = window.iter().map(centre).collect();
    let width = (&window[0][1] - &window[0][0]).to_decimal(3, Direction::Up);
    format!("{width} wide, near ({})", centre.join(", "))
}

fn exact(number: &Rational) -> String {
    number.to_exact_decimal().unwrap_or_else(|| number.to_string())
}
