//! The ink of an escape-time set, by its distance from each pixel's centre.
//!
//! Such a set may meet every pixel, and its cover is then a solid square. Its distance still shows where it is thick.

use rayon::prelude::*;

use super::ink::FULL;
use super::sheet::{Strip, TILE};
use crate::base::budget::Cancel;
use crate::engine::cover::{Class, EscapeSet};
use crate::engine::orbit::{Fate, Sighting};

pub(super) struct Nearness {
    set: EscapeSet,
    /// The estimate of distance, in pixels, at which the ink ends.
    reach: f64,
    cancel: Cancel,
}

impl Nearness {
    /// A lone filament gets as much ink as a stroke of this `width`.
    pub fn new(set: EscapeSet, width: f64, cancel: &Cancel) -> Self {
        Self { set, reach: 1.2 * width, cancel: cancel.clone() }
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
            let sightings = gauge.sight(places.iter().map(centre), true, &self.cancel);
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
            Fate::Stops => (1.0 - (sighting.estimate / self.reach).sqrt()).max(0.0),
            Fate::Stays | Fate::Lasts if self.set.gauge.is_filled() => 1.0,
            _ => 0.0,
        }
    }
}
