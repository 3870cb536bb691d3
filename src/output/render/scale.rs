//! How the values of a field are spread over a palette.

use std::str::FromStr;

use super::color::Color;
use super::error::Error;
use super::palette::Palette;
use crate::base::diagnostic::{abbreviate, did_you_mean};
use crate::math::num::Interval;

/// The colour where a field is undefined.
pub(super) const UNDEFINED: Color = Color::hex(0x9a9a9a);
const SHADES: usize = 1024;
/// A value has its colour once it is known to this share of the palette.
const CERTAIN: f64 = 1.0 / 256.0;
/// The pieces of an equal spread.
const QUANTILES: usize = 64;
/// How often an escape time goes round a palette that has no ends, over the values that a picture mostly has.
const ROUNDS: f64 = 2.0;

/// What a layer says of its scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Mapping {
    pub range: Option<[f64; 2]>,
    /// The palette repeats after so much of the value, of its logarithm, or of the picture.
    pub cycle: Option<f64>,
    pub spread: Option<Spread>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spread {
    Linear,
    Log,
    /// Each colour gets as many pixels.
    Equal,
}

impl FromStr for Spread {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        const NAMES: [(&str, Spread); 3] = [("linear", Spread::Linear), ("log", Spread::Log), ("equal", Spread::Equal)];
        let name = text.trim().to_lowercase();
        NAMES.into_iter().find(|known| known.0 == name).map(|known| known.1).ok_or_else(|| {
            let help = did_you_mean(&name, NAMES.map(|known| known.0));
            Error::invalid(
                format!("unknown spread \"{}\"", abbreviate(text)),
                help.unwrap_or("the spreads are linear, log and equal".into()),
            )
        })
    }
}

/// A rising function of the value.
#[derive(Clone, Debug)]
enum Curve {
    /// value − origin
    Linear(f64),
    /// ln(1 + (value − origin)/unit)
    Log { origin: f64, unit: f64 },
    /// The share of the picture that is below the value, from evenly spaced quantiles.
    Equal(Vec<f64>),
}

/// A palette laid over the values of a field.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    /// One round of the palette. If it repeats, the last shade is followed by the first.
    shades: Vec<Color>,
    repeats: bool,
    curve: Curve,
    /// Rounds for each unit of the curve.
    rate: f64,
    /// Values past these get their colours.
    limits: [f64; 2],
    /// The values that the picture mostly has.
    range: [f64; 2],
}

impl Curve {
    #[inline]
    fn at(&self, value: f64) -> f64 {
        match self {
            Self::Linear(origin) => value - origin,
            Self::Log { origin, unit } => pxfm::f_log(((value - origin) / unit + 1.0).max(f64::MIN_POSITIVE)),
            Self::Equal(knots) => {
                // A value that many pixels share lies in the middle of their ranks.
                let (first, last) =
                    (knots.partition_point(|knot| *knot < value), knots.partition_point(|knot| *knot <= value));
                let rank = match (first.checked_sub(1), knots.get(first)) {
                    _ if first < last => (first + last - 1) as f64 / 2.0,
                    (Some(below), Some(above)) => below as f64 + (value - knots[below]) / (above - knots[below]),
                    _ => first.min(QUANTILES) as f64,
                };
                rank / QUANTILES as f64
            }
        }
    }
}

impl Mapping {
    /// Whether the scale depends on the values in the picture.
    pub fn needs_survey(&self) -> bool {
        self.spread == Some(Spread::Equal)
            || (self.range.is_none() && (self.cycle.is_none() || self.spread == Some(Spread::Log)))
    }
}

impl Scale {
    /// What `mapping` leaves open is chosen to suit `values`.
    pub fn new(palette: Option<&Palette>, mapping: Mapping, is_escape_time: bool, mut values: Vec<f64>) -> Self {
        let within = |value: &f64| mapping.range.is_none_or(|[low, high]| (low..=high).contains(value));
        values.retain(|value| value.is_finite() && within(value));
        values.sort_unstable_by(f64::total_cmp);
        let quantile =
            |share: f64| values.get((share * (values.len() as f64 - 1.0)).round() as usize).copied().unwrap_or(0.0);
        let is_free = is_escape_time && mapping == Mapping::default();
        let palette = palette
            .cloned()
            .unwrap_or_else(|| if is_escape_time { Palette::for_escape_times() } else { Palette::default() });

        // A few far values, as near a pole, do not use the palette up.
        let (all, most) = ([0.0, 1.0].map(quantile), [0.02, 0.98].map(quantile));
        let has_outliers = most[0] < most[1] && 3.0 * (most[1] - most[0]) < all[1] - all[0];
        let range @ [low, high] = match (mapping.range, mapping.spread) {
            (Some(range), _) => range,
            (None, None | Some(Spread::Linear)) if !is_free => {
                if has_outliers {
                    most
                } else {
                    all
                }
            }
            _ => [0.002, 0.995].map(quantile),
        };
        let middle = (quantile(0.5) - low).max((high - low) / 1000.0);
        let curve = match mapping.spread {
            // Escape times pile up just above the least, at any depth, and have a long tail.
            None if is_free => Curve::Log { origin: low, unit: middle / 2.0 },
            Some(Spread::Log) if low > 0.0 && mapping.range.is_none() && mapping.cycle.is_some() => {
                Curve::Log { origin: 1.0, unit: 1.0 }
            }
            Some(Spread::Log) if low > 0.0 => Curve::Log { origin: low, unit: low },
            Some(Spread::Log) => Curve::Log {
                origin: low,
                unit: if mapping.range.is_some() { (high - low) / 32.0 } else { middle / 4.0 },
            },
            Some(Spread::Equal) => {
                Curve::Equal((0..=QUANTILES).map(|knot| quantile(knot as f64 / QUANTILES as f64)).collect())
            }
            _ => Curve::Linear(if mapping.range.is_none() && mapping.cycle.is_some() { 0.0 } else { low }),
        };
        let span = if matches!(curve, Curve::Equal(_)) { 1.0 } else { curve.at(high) };
        let repeats = is_free || mapping.cycle.is_some();
        let rate = match mapping.cycle {
            Some(period) => 1.0 / period,
            // The tail of an escape time comes back down a palette that has ends.
            None if is_free => (if palette.is_cyclic() { ROUNDS } else { 0.5 }) / span,
            None => 1.0 / span,
        };
        let is_flat = !(rate.is_finite() && (low < high || mapping.cycle.is_some()));
        let shade = |index: usize| match () {
            () if is_flat => palette.at(0.5),
            () if repeats => palette.around(index as f32 / SHADES as f32),
            () => palette.shade(index, SHADES),
        };
        let limits = mapping.range.unwrap_or([if is_free { low } else { f64::NEG_INFINITY }, f64::INFINITY]);
        let (curve, rate) = if is_flat { (Curve::Linear(0.0), 0.0) } else { (curve, rate) };
        let range = if low < high { range } else { mapping.cycle.map_or(range, |period| [low, low + period]) };
        Self { shades: (0..SHADES).map(shade).collect(), repeats, curve, rate, limits, range }
    }

    /// Each whole number below 256 has a level of the palette to itself.
    pub fn of_pens(palette: &Palette) -> Self {
        let range = [0.0, 256.0];
        let shades = (0..SHADES).map(|index| palette.level((index * 256 / SHADES) as _)).collect();
        Self { shades, repeats: false, curve: Curve::Linear(0.0), rate: 1.0 / range[1], limits: range, range }
    }

    /// The values at the two ends of a colour bar.
    pub fn ends(&self) -> [f64; 2] {
        self.range
    }

    /// In rounds of the palette.
    #[inline]
    pub fn position(&self, value: f64) -> f64 {
        let position =
            self.curve.at(value.max(self.limits[0]).min(self.limits[1]).clamp(f64::MIN, f64::MAX)) * self.rate;
        if self.repeats { position } else { position.clamp(0.0, 1.0) }
    }

    #[inline]
    pub fn color(&self, value: f64) -> Color {
        let position = self.position(value);
        let share = if self.repeats { position - position.floor() } else { position };
        if value.is_nan() { UNDEFINED } else { self.shades[((share * SHADES as f64) as usize).min(SHADES - 1)] }
    }

    /// Whether all values of an enclosure have one colour, as far as the eye can tell.
    #[inline]
    pub fn is_certain(&self, values: Interval) -> bool {
        let is_narrow = (values.hi() - values.lo()) * 1e9 < self.range[1] - self.range[0];
        let is_defined = values != Interval::ENTIRE;
        is_defined
            && (is_narrow || values.is_point() || self.position(values.hi()) - self.position(values.lo()) < CERTAIN)
    }
}
