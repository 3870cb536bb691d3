//! Windows in words.

use crate::base::limits::DECIMAL_EXPONENT;
use crate::math::num::{Direction, Rational};
use crate::output::render::{Report, View};

/// The most characters of a number that a caption shows exactly.
const SHORT: usize = 12;
/// The significant digits of a longer one.
const DIGITS: usize = 8;
/// A window is deep if it is under 10 to this power wide.
const DEEP: i64 = -4;
/// A deep window is given to this many places below its leading digit, which is within a pixel of any screen.
const NEEDED_PLACES: i64 = 4;

/// `x = 0..1, y = 1/3..0.5`, as a `view` statement takes it.
pub(crate) fn exact_ranges(window: &[[Rational; 2]]) -> String {
    let range = |([low, high], axis): (&[Rational; 2], &str)| format!("{axis} = {}..{}", exact(low), exact(high));
    window.iter().zip(["x", "y", "z"]).map(range).collect::<Vec<_>>().join(", ")
}

/// The statement that sets a view's window. One that is deep is given by its centre, and unless `is_exact` with no more
/// digits than it needs.
pub(crate) fn view_statement(view: &View, is_exact: bool) -> String {
    let sides = [&view.x, &view.y].map(|[low, high]| high - low);
    let leading = sides[0].clone().min(sides[1].clone()).decade();
    if view.z.is_some() || (leading >= DEEP && view.free_axis.is_none() && view.turn.is_none()) {
        return format!("view {}", exact_ranges(&view.ranges()));
    }
    let spell = |number: &Rational| {
        let rounded = (!is_exact).then(|| exact(&number.round_to_place(leading - NEEDED_PLACES)));
        [exact(number)].into_iter().chain(rounded).min_by_key(String::len).unwrap_or_default()
    };
    let [a, b] = view.centre().each_ref().map(spell);
    let mut text = format!("view center = ({a}, {b})");
    for axis in (0..2).filter(|&axis| view.free_axis != Some(axis)) {
        text += &format!(", {} = {}", ["width", "height"][axis], spell(&sides[axis]));
    }
    // A replay has the statement that turned the view.
    text.extend(view.turn.iter().filter(|_| !is_exact).map(|turn| format!(", angle = {}", turn.angle)));
    text
}

/// The exact ranges if they are short, or else the width and roughly the centre.
pub(super) fn caption(report: &Report) -> String {
    let window = &report.view;
    if report.angle.is_none() && window.as_flattened().iter().all(|edge| exact(edge).len() <= SHORT) {
        return exact_ranges(window);
    }
    let centre =
        |[low, high]: &[Rational; 2]| ((low + high) * Rational::ratio(1, 2)).to_decimal(DIGITS, Direction::Down);
    let centre: Vec<String> = window.iter().map(centre).collect();
    let width = (&window[0][1] - &window[0][0]).to_decimal(3, Direction::Up);
    let turn = report.angle.map(|angle| format!(", turned by {angle:.4}")).unwrap_or_default();
    format!("{width} wide, near ({}){turn}", centre.join(", "))
}

/// A number as a script can hold it.
fn exact(number: &Rational) -> String {
    match number.to_exact_decimal() {
        Some(text) if Rational::parse_decimal(&text).is_ok() => text,
        Some(_) if (-DECIMAL_EXPONENT - 7..0).contains(&number.decade()) => {
            format!("{}e-{DECIMAL_EXPONENT}", exact(&(number * Rational::power_of_ten(DECIMAL_EXPONENT))))
        }
        _ => number.to_string(),
    }
}
