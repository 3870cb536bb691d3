//! The ink of an escape-time set, by its distance from each pixel's centre.
//!
//! Such a set may meet every pixel, and its cover is then a solid square. Its distance still shows where it is thick.

use rayon::prelude::*;

use super::ink::FULL;
use super::sheet::{Strip, TILE};
use crate::base::budget::Cancel;
use crate::engine::cover::{Class, EscapeSet, Grid};
use crate::engine::orbit::{Fate, Sighting, Wants};

const SURVEY_SIDE: u32 = 32;
/// However dense the set is, only a quarter of the pixels around it get more ink than this.
const DENSE_INK: f64 = 0.35;

pub(super) struct Nearness {
    set: EscapeSet,
    /// The estimate of distance, in pixels, at which the ink ends.
    reach: f64,
    /// The ink is 1 less this power of the share of that reach.
    exponent: f64,
    cancel: Cancel,
}

impl Nearness {
    /// A lone filament gets as much ink as a stroke of this `width`.
    pub fn new(set: EscapeSet, width: f64, grid: &Grid, cancel: &Cancel) -> Self {
        let spread = |index: u32, pixels: u32| f64::from((2 * index + 1) * pixels / (2 * SURVEY_SIDE)) + 0.5;
        let points = (0..SURVEY_SIDE.pow(2))
            .map(|index| [spread(index % SURVEY_SIDE, grid.width), spread(index / SURVEY_SIDE, grid.height)]);
        let sightings = set.gauge.sight(points, Wants::ESTIMATES, cancel);
        let mut estimates = Vec::from_iter(sightings.iter().map(|own| own.estimate).filter(|own| *own > 0.0));
        estimates.sort_unstable_by(f64::total_cmp);
        let reach = 1.2 * width;
        let near = estimates.get(estimates.len() / 4).filter(|near| **near < reach);
        let exponent = near.map_or(0.5, |near| (pxfm::f_log(1.0 - DENSE_INK) / pxfm::f_log(near / reach)).min(0.5));
        Self { set, reach, exponent, cancel: cancel.clone() }
    }

    pub fn is_complement(&self) -> bool {
        self.set.is_complement
    }

    /// Fills in the ink of a strip whose pixels have these classes.
    pub fn ink(&self, strip: &Strip, classes: &[Class], ink: &mut [u8]) {
        let (width, gauge) = (classes.len() / strip.rows.len(), &self.set.gauge);
        let within = if self.set.is_complement { Class::Outside } else { Class::Inside };
        let tile = |left: usize| {
            let lines =
                (0..strip.rows.len()).map(|row| row * width + left..row * width + width.min(left + TILE as usize));
            let places: Vec<usize> = lines.flatten().filter(|place| classes[*place] != within).collect();
            let centre = |place: &usize| {
                [(place % width) as f64 + 0.5, (place / width) as f64 + f64::from(strip.rows.start) + 0.5]
            };
            let sightings = gauge.sight(places.iter().map(centre), Wants::ESTIMATES, &self.cancel);
            places
                .into_iter()
                .zip(sightings)
                .map(|(place, sighting)| (place, self.share(&sighting)))
                .collect::<Vec<_>>()
        };
        ink.fill(FULL);
        let tiles: Vec<_> = (0..width).into_par_iter().step_by(TILE as usize).map(tile).collect();
        tiles.into_iter().flatten().for_each(|(place, share)| ink[place] = (share * f64::from(FULL)).ceil() as u8);
        if self.set.is_complement {
            ink.iter_mut().for_each(|ink| *ink = FULL - *ink);
        }
    }

    fn share(&self, sighting: &Sighting) -> f64 {
        match sighting.fate {
            Fate::Stops if sighting.estimate < self.reach => {
                1.0 - pxfm::f_pow(sighting.estimate / self.reach, self.exponent)
            }
            Fate::Stays | Fate::Lasts if self.set.gauge.is_filled() => 1.0,
            _ => 0.0,
        }
    }
}
