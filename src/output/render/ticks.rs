//! Ticks at round numbers, found exactly so that they hold at any zoom.

use crate::families::lettering::font;
use crate::math::num::Rational;

/// Labels with more significant digits than this give way to offsets from a round number.
const LABEL_DIGITS: usize = 6;
/// Longer numbers in a title lose their middle.
const TITLE_DIGITS: usize = 36;

/// The ticks of one axis.
#[derive(Debug, Default)]
pub(super) struct Ticks {
    pub marks: Vec<Tick>,
    /// What the labels measure, such as `x − 0.75`, when that is not the coordinate itself.
    pub title: Option<String>,
}

#[derive(Debug)]
pub(super) struct Tick {
    /// From 0 at the low end of the axis to 1 at the high end.
    pub position: f32,
    /// Minor ticks have none.
    pub label: Option<String>,
}

/// A step of `digit` · 10^`exponent`, where the digit is 1, 2 or 5.
#[derive(Clone, Copy)]
struct Step {
    digit: i64,
    exponent: i64,
}

impl Step {
    /// The smallest step that is at least `least`.
    fn at_least(least: &Rational) -> Self {
        let exponent = (least.log2_estimate() as f64 * std::f64::consts::LOG10_2).floor() as i64 - 2;
        let mut step = Self { digit: 1, exponent };
        while step.length() < *least {
            step = step.next();
        }
        step
    }

    fn next(self) -> Self {
        match self.digit {
            1 => Self { digit: 2, ..self },
            2 => Self { digit: 5, ..self },
            _ => Self { digit: 1, exponent: self.exponent + 1 },
        }
    }

    fn length(self) -> Rational {
        Rational::from(self.digit) * Rational::power_of_ten(self.exponent)
    }

    /// The text of `count` steps. All labels of an axis get the same decimal places.
    fn label(self, count: i64) -> String {
        let (sign, digits) = (if count < 0 { "−" } else { "" }, (count * self.digit).abs());
        match self.exponent {
            -6..0 => {
                let places = -self.exponent as usize;
                let digits = format!("{digits:0>width$}", width = places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                format!("{sign}{whole}.{fraction}")
            }
            _ if count == 0 => "0".to_owned(),
            0..5 => format!("{sign}{digits}{}", "0".repeat(self.exponent as usize)),
            exponent => format!("{sign}{digits}e{exponent}").replace('-', "−"),
        }
    }
}

impl Ticks {
    /// Ticks for the coordinate `name` over `range`, which is `pixels` long, for labels whose digits are `size` high.
    pub fn new(name: char, range: &[Rational; 2], pixels: u32, size: f32) -> Self {
        let pixel = (&range[1] - &range[0]) / Rational::from(i64::from(pixels));
        let spaced = |gap: f32| Step::at_least(&(&pixel * Rational::from(gap.ceil() as i64)));
        // A short axis gets closer ticks, so that it still has two labels.
        let mut step = spaced((6.5 * size).min(pixels as f32 / 4.0).max(1.8 * size));
        if Self::with_step(name, range, step).marks.iter().filter(|tick| tick.label.is_some()).count() < 2 {
            step = spaced((pixels as f32 / 7.0).max(1.4 * size));
        }
        loop {
            let ticks = Self::with_step(name, range, step);
            let room = (step.length() / &pixel).to_f64() as f32;
            if name != 'x' || ticks.widest(size) + size <= room {
                return ticks;
            }
            step = step.next();
        }
    }

    fn with_step(name: char, [low, high]: &[Rational; 2], step: Step) -> Self {
        let origin = origin([low, high], step);
        let parts = if step.digit == 2 { 4 } else { 5 };
        let minor = step.length() / Rational::from(parts);
        let (from, to) = ((low - &origin) / &minor, (high - &origin) / &minor);
        // The origin keeps both small.
        let (first, last) = (from.ceil().to_i64().unwrap_or(1), to.floor().to_i64().unwrap_or(0));
        let tick = |count: i64| Tick {
            position: ((Rational::from(count) - &from) / (&to - &from)).to_f64() as f32,
            label: (count % parts == 0).then(|| step.label(count / parts)),
        };
        Self { marks: (first..=last).map(tick).collect(), title: (!origin.is_zero()).then(|| title(name, &origin)) }
    }

    /// The width of the widest label.
    pub fn widest(&self, size: f32) -> f32 {
        let labels = self.marks.iter().filter_map(|tick| tick.label.as_deref());
        labels.map(|label| font::width(label, size)).fold(0.0, f32::max)
    }
}

/// The number from which labels count: 0, or in a zoom a round number in or near the range.
fn origin([low, high]: [&Rational; 2], step: Step) -> Rational {
    if low.abs().max(high.abs()) < Rational::power_of_ten(step.exponent + LABEL_DIGITS as i64) {
        return Rational::zero();
    }
    let middle = (low + high) / Rational::from(2);
    let rounded = |places| middle.round_to_place(step.exponent + places);
    Some(rounded(2)).filter(|coarse| low <= coarse && coarse <= high).unwrap_or_else(|| rounded(1))
}

fn title(name: char, origin: &Rational) -> String {
    let mut number = origin.abs().to_exact_decimal().unwrap_or_default();
    if number.len() > TITLE_DIGITS {
        number.replace_range(TITLE_DIGITS / 2..number.len() - TITLE_DIGITS / 3, "…");
    }
    format!("{name} {} {}", if origin.is_negative() { '+' } else { '−' }, number.replace('-', "−"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(low: &str, high: &str) -> Ticks {
        Ticks::new('x', &[low, high].map(|text| Rational::parse_decimal(text).unwrap()), 600, 12.0)
    }

    fn labels(ticks: &Ticks) -> String {
        ticks.marks.iter().filter_map(|tick| tick.label.as_deref()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_fall_on_round_numbers() {
        assert_eq!(labels(&ticks("0", "1")), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(&ticks("-2.3", "2.9")), "−2 −1 0 1 2");
        assert_eq!(labels(&ticks("100", "1400")), "200 400 600 800 1000 1200 1400");
        assert_eq!(labels(&ticks("-1e-30", "1e-30")), "−10e−31 −5e−31 0 5e−31 10e−31");
        let labelled = ticks("-1", "3").marks.into_iter().filter(|tick| tick.label.is_some());
        assert_eq!(labelled.map(|tick| tick.position).collect::<Vec<_>>(), [0.0, 0.25, 0.5, 0.75, 1.0]);
    }

    #[test]
    fn a_deep_zoom_counts_from_a_round_number() {
        let (centre, radius) = (Rational::ratio(-3, 4), Rational::power_of_ten(-100) * Rational::from(3));
        let ticks = Ticks::new('y', &[&centre - &radius, &centre + &radius], 500, 12.0);
        assert_eq!(ticks.title.as_deref(), Some("y + 0.75"));
        assert_eq!(labels(&ticks), "−3e−100 −2e−100 −1e−100 0 1e−100 2e−100 3e−100");
    }
}
