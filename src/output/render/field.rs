//! Colouring by a field: its values on the shape are spread over a palette.

use std::ops::Range;

use super::color::Color;
use super::error::Error;
use super::palette::Palette;
use crate::base::budget::Cancel;
use crate::engine::cover::{Class, Cover, Grid, Samples, Settings};
use crate::graph::dag::Node;

/// The side of the coarse picture in which the field's range is found.
const SURVEY_SIDE: u32 = 192;
/// The colour where a field is undefined.
const UNDEFINED: Color = Color::hex(0x9a9a9a);

/// A palette laid over a range of values.
pub(super) struct Scale {
    colors: [Color; 256],
    low: f64,
    /// Colours for each unit of value.
    rate: f64,
}

impl Scale {
    /// Spreads `palette` over `values`. A few far values, as near a pole, do not use it up.
    pub fn new(palette: Option<&Palette>, mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        let without = |count: usize| Some((*values.get(count)?, values[values.len() - 1 - count]));
        let (all, most) = (without(0).unwrap_or_default(), without(values.len() / 50).unwrap_or_default());
        let (low, high) = if most.0 < most.1 && 3.0 * (most.1 - most.0) < all.1 - all.0 { most } else { all };
        let colors = palette.cloned().unwrap_or_default().steps();
        if low < high {
            Self { colors, low, rate: colors.len() as f64 / (high - low) }
        } else {
            Self { colors: [colors[colors.len() / 2]; 256], low, rate: 0.0 }
        }
    }

    /// The values at the two ends of a colour bar.
    pub fn ends(&self) -> [f64; 2] {
        [self.low, if self.rate > 0.0 { self.low + self.colors.len() as f64 / self.rate } else { self.low }]
    }

    #[inline]
    pub fn color(&self, value: f64) -> Color {
        // The cast saturates, so values past the range get its end colours.
        if value.is_nan() { UNDEFINED } else { self.colors[usize::from(((value - self.low) * self.rate) as u8)] }
    }
}

/// The colours of a field at the pixels of a grid.
pub(super) struct FieldColors {
    samples: Samples,
    pub scale: Scale,
    width: usize,
    cancel: Cancel,
}

impl FieldColors {
    /// Surveys `field` on `shape`, or on the whole grid if there is none.
    pub fn new(
        field: &Node,
        shape: Option<&Node>,
        palette: Option<&Palette>,
        grid: &Grid,
        cancel: &Cancel,
    ) -> Result<Self, Error> {
        let coarse = Grid { width: grid.width.min(SURVEY_SIDE), height: grid.height.min(SURVEY_SIDE), ..grid.clone() };
        let mut values = Samples::new(field, &coarse, cancel)?.rows(0..coarse.height);
        if let Some(shape) = shape {
            let settings = Settings { refine: 1, subcells: false, ..Settings::default() };
            let band = Cover::compile(shape, &coarse, &settings, cancel)?.band(0..coarse.height, cancel);
            let mut classes = vec![Class::Unknown; coarse.width as usize];
            for (row, values) in (0..).zip(values.chunks_mut(coarse.width as usize)) {
                band.classes(row, &mut classes);
                let outside = values.iter_mut().zip(&classes).filter(|&(_, &class)| class == Class::Outside);
                outside.for_each(|(value, _)| *value = f64::NAN);
            }
        }
        let samples = Samples::new(field, grid, cancel)?;
        Ok(Self { samples, scale: Scale::new(palette, values), width: grid.width as usize, cancel: cancel.clone() })
    }

    /// After the deadline they are all that of an undefined value.
    pub fn rows(&self, rows: Range<u32>) -> Vec<Color> {
        if self.cancel.should_stop() {
            return vec![UNDEFINED; rows.len() * self.width];
        }
        let values = self.samples.rows(rows);
        // A pixel on the shape's edge can have its centre where the field is not defined.
        let neighbour = |index: usize| {
            let column = index % self.width;
            let sideways = [(column > 0).then(|| index - 1), (column + 1 < self.width).then_some(index + 1)];
            let around = sideways.into_iter().chain([index.checked_sub(self.width), Some(index + self.width)]);
            around.filter_map(|index| values.get(index?).copied()).find(|value| !value.is_nan()).unwrap_or(f64::NAN)
        };
        let defined =
            values.iter().enumerate().map(|(index, &value)| if value.is_nan() { neighbour(index) } else { value });
        defined.map(|value| self.scale.color(value)).collect()
    }
}
