//! Colouring by fields. Each pixel is sampled at its centre, and at more points where it differs from a neighbour.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::color::Color;
use super::error::Error;
use super::mixing::ColorSpace;
use super::scale::{Scale, UNDEFINED};
use super::scene::{Layer, Paint, Source};
use crate::base::budget::Cancel;
use crate::engine::cover::{CENTRE, Class, Cover, Doubts, Grid, Sampled, Samples, Settings};
use crate::graph::dag::{Node, Op, postorder};
use crate::math::num::{Interval, Rational};

/// The most points along a side of the survey in which a field's range is found.
const SURVEY_SIDE: u32 = 192;
/// In a pixel, and in one of a deep view.
const DEFAULT_SAMPLES: [u32; 2] = [5, 3];
/// Neighbours that differ by more than this, in a channel, get more samples.
const CONTRAST: u8 = 16;

/// How the values of a layer's fields give a colour.
pub(super) enum Tint {
    Scaled(Scale),
    Mixed(ColorSpace),
}

impl Tint {
    /// Absent for a layer of one colour. `survey` gives typical values of a field.
    pub fn of(layer: &Layer, survey: impl FnOnce(&Node) -> Result<Vec<f64>, Error>) -> Result<Option<Self>, Error> {
        Ok(match &layer.color {
            Paint::Field(_) if layer.has_pens => layer.palette.as_ref().map(Scale::of_pens).map(Self::Scaled),
            Paint::Field(field) => {
                let values = match &layer.typical {
                    _ if !layer.needs_survey() => Vec::new(),
                    Some(typical) => typical.to_vec(),
                    None => survey(field)?,
                };
                Some(Self::Scaled(Scale::new(layer.palette.as_ref(), layer.mapping, field.is_escape_time(), values)))
            }
            Paint::Mixed(space, _) => Some(Self::Mixed(*space)),
            Paint::Auto | Paint::Solid(_) => None,
        })
    }

    /// Absent where a field is undefined. `value` gives that of each field, by its position.
    #[inline]
    pub fn color(&self, value: impl Fn(usize) -> f64) -> Option<Color> {
        match self {
            Self::Scaled(scale) => Some(value(0)).filter(|value| !value.is_nan()).map(|value| scale.color(value)),
            Self::Mixed(space) => Some([0, 1, 2].map(value))
                .filter(|parts| !parts.iter().any(|part| part.is_nan()))
                .map(|parts| space.color(parts)),
        }
    }

    pub fn scale(&self) -> Option<&Scale> {
        match self {
            Self::Scaled(scale) => Some(scale),
            Self::Mixed(_) => None,
        }
    }

    fn is_certain(&self, field: usize, values: Interval) -> bool {
        match self {
            Self::Scaled(scale) => scale.is_certain(values),
            Self::Mixed(space) => values.width() < space.tolerances()[field],
        }
    }
}

/// The colours of a layer at the pixels of a grid.
pub(super) struct FieldColors {
    fields: Vec<Samples>,
    pub tint: Tint,
    /// Where a pixel is sampled beside its centre.
    points: Vec<[f64; 2]>,
    size: [u32; 2],
    /// The samples so far that were proved, and those that were not.
    counts: [AtomicU64; 2],
}

/// The values of a layer's field at some of the pixels that it is drawn on.
pub(crate) fn survey(layer: &Layer, field: &Node, grid: &Grid, cancel: &Cancel) -> Result<Vec<f64>, Error> {
    let exponent = grid.width.max(grid.height).div_ceil(SURVEY_SIDE).next_power_of_two().ilog2();
    let values = |field: &Node| Ok::<_, Error>(Samples::new(field, grid, cancel)?.survey(exponent as i32));
    let Source::Shape(shape) = &layer.source else { return values(field) };
    // Large cells decide little of an orbit, and points much.
    let escaping = shape.as_escaping().filter(|(set, is_complement)| set.is_filled || *is_complement);
    let by_points =
        escaping.map(|(set, is_complement)| if is_complement { set.orbit.stops() } else { set.orbit.stays() });
    let has_orbits = || postorder(std::slice::from_ref(shape)).iter().any(|part| matches!(part.op(), Op::Orbit(_)));
    if let Some(shape) = by_points.or_else(|| has_orbits().then(|| shape.clone())) {
        let found = values(&field.where_defined(&shape))?;
        return if found.iter().any(|value| !value.is_nan()) { Ok(found) } else { values(field) };
    }

    let [width, height] = [grid.width, grid.height].map(|count| count.div_ceil(1 << exponent));
    let stretched = |from: &Rational, to: &Rational, cells: u32, pixels: u32| {
        from + (to - from) * Rational::ratio((cells << exponent).into(), pixels.into())
    };
    let x = [grid.x[0].clone(), stretched(&grid.x[0], &grid.x[1], width, grid.width)];
    let coarse =
        Grid { x, y: [stretched(&grid.y[1], &grid.y[0], height, grid.height), grid.y[1].clone()], width, height };
    let settings = Settings { refine: 1, subcells: false, ..Settings::default() };
    let band = Cover::compile(shape, &coarse, &settings, cancel)?.band(0..height, cancel);
    let (mut values, mut classes) = (values(field)?, vec![Class::Unknown; width as usize]);
    for (row, values) in (0..).zip(values.chunks_mut(width as usize)) {
        band.classes(row, &mut classes);
        values
            .iter_mut()
            .zip(&classes)
            .filter(|&(_, &class)| class == Class::Outside)
            .for_each(|(value, _)| *value = f64::NAN);
    }
    Ok(values)
}

/// The first `count` of some points that spread evenly over a pixel: four on a turned grid, and then by the plastic number.
fn sample_points(count: u32) -> Vec<[f64; 2]> {
    let turned = [[0.375, 0.125], [0.625, 0.875], [0.875, 0.375], [0.125, 0.625]];
    let spread = (1..).map(|index: u32| [193, 146].map(|step| f64::from((128 + index * step) % 256) / 256.0));
    turned.into_iter().chain(spread).take(count as usize).collect()
}

fn differ(one: Option<Color>, other: Option<Color>) -> bool {
    match one.zip(other) {
        Some((one, other)) => (0..4).any(|part| one.0[part].abs_diff(other.0[part]) > CONTRAST),
        None => one != other,
    }
}

impl FieldColors {
    /// Absent for a layer of one colour.
    pub fn new(layer: &Layer, grid: &Grid, cancel: &Cancel) -> Result<Option<Self>, Error> {
        // They are compiled first, so that the survey shares their orbits.
        let fields: Vec<Samples> =
            layer.color.fields().iter().map(|field| Samples::new(field, grid, cancel)).collect::<Result<_, _>>()?;
        let usual = DEFAULT_SAMPLES[usize::from(fields.iter().any(Samples::is_deep))];
        let points = sample_points(layer.samples.unwrap_or(usual) - 1);
        let tint = Tint::of(layer, |field| survey(layer, field, grid, cancel))?;
        Ok(tint.map(|tint| Self { fields, tint, points, size: [grid.width, grid.height], counts: Default::default() }))
    }

    pub fn doubts(&self) -> Doubts {
        let [sampled, estimated] = self.counts.each_ref().map(|count| count.load(Ordering::Relaxed));
        Doubts { sampled, estimated, unsettled: 0 }
    }

    /// The colour at one point of each wanted pixel, unless a field is undefined there.
    fn take(&self, rows: Range<u32>, point: [f64; 2], wanted: &[bool]) -> Vec<Option<Color>> {
        let sampled = |(field, samples): (usize, &Samples)| {
            samples.rows(rows.clone(), point, |index| wanted[index], &|values| self.tint.is_certain(field, values))
        };
        let (samples, mut counts): (Vec<Vec<Sampled>>, _) =
            (self.fields.iter().enumerate().map(sampled).collect(), [0; 2]);
        let is_spare = self.fields.iter().any(|field| field.is_spare(point));
        let color = |(index, is_wanted): (usize, &bool)| {
            let is_proved = samples.iter().all(|samples| samples[index].is_proved);
            (*is_wanted && (is_proved || !is_spare)).then_some(())?;
            counts[usize::from(!is_proved)] += 1;
            self.tint.color(|field| samples[field][index].value)
        };
        let colors = wanted.iter().enumerate().map(color).collect();
        self.counts.iter().zip(counts).for_each(|(total, count)| _ = total.fetch_add(count, Ordering::Relaxed));
        colors
    }

    /// The colours of the wanted pixels of a strip. After the deadline they are all that of an undefined value.
    pub fn rows(&self, rows: Range<u32>, wanted: &[bool]) -> Vec<Color> {
        let (width, count) = (self.size[0] as usize, wanted.len());
        let centres = self.take(rows.clone(), CENTRE, wanted);
        // Beyond the picture, or where no more samples would be taken, a row stands for its neighbour.
        let beyond = |row: Option<u32>, own: Range<usize>| match row
            .filter(|row| *row < self.size[1] && !self.points.is_empty())
        {
            Some(row) => self.take(row..row + 1, CENTRE, &wanted[own]),
            None => centres[own].to_vec(),
        };
        let (above, below) =
            (beyond(rows.start.checked_sub(1), 0..width), beyond(Some(rows.end), count - width..count));
        let around = |index: usize| {
            let (column, within) = (index % width, |other: usize| wanted[other].then(|| centres[other]));
            [
                (column > 0).then(|| within(index - 1)).flatten(),
                (column + 1 < width).then(|| within(index + 1)).flatten(),
                if index < width { Some(above[column]) } else { within(index - width) },
                if index + width < count { within(index + width) } else { Some(below[column]) },
            ]
        };
        let is_rough = |index: usize| {
            wanted[index]
                && (centres[index].is_none() && around(index).contains(&None)
                    || around(index).into_iter().flatten().any(|other| differ(centres[index], other)))
        };
        let rough: Vec<bool> = (0..count).map(is_rough).collect();
        let places: Vec<usize> = (0..count).filter(|index| rough[*index]).collect();
        let mut means: Vec<Mean> = places.iter().map(|index| Mean::default().with(centres[*index])).collect();
        for point in self.points.iter().filter(|_| !places.is_empty()) {
            let colors = self.take(rows.clone(), *point, &rough);
            means.iter_mut().zip(&places).for_each(|(mean, index)| *mean = mean.with(colors[*index]));
        }

        let mut colors = centres.clone();
        places.iter().zip(means).for_each(|(index, mean)| colors[*index] = mean.color());
        // A pixel on the shape's edge can have all its samples where the field is not defined.
        let borrowed = |index: usize| around(index).into_iter().flatten().flatten().next();
        (0..count)
            .map(|index| {
                colors[index].or_else(|| wanted[index].then(|| borrowed(index)).flatten()).unwrap_or(UNDEFINED)
            })
            .collect()
    }
}

/// The sum of some colours' light, each weighted by its opacity; the sum of those weights; and their count.
#[derive(Clone, Copy, Default)]
struct Mean([f32; 3], f32, f32);

impl Mean {
    fn with(self, color: Option<Color>) -> Self {
        let Some(color) = color else { return self };
        let (light, alpha) = (color.light(), f32::from(color.alpha()));
        Self([0, 1, 2].map(|part| self.0[part] + alpha * light[part]), self.1 + alpha, self.2 + 1.0)
    }

    fn color(self) -> Option<Color> {
        (self.2 > 0.0)
            .then(|| Color::of_light(self.0.map(|light| light / self.1.max(1.0)), (self.1 / self.2).round() as u8))
    }
}
