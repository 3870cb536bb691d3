//! The pixels of a picture, in floats.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{PixelGrid, Sample};
use crate::families::dynamics::complex::Complex;

impl PixelGrid {
    /// The point this many pixels to the right of the corner and below it.
    pub(super) fn point(&self, column: f64, row: f64) -> Complex {
        let ([cos, sin], right, down) = (self.direction, column * self.pixel[0], row * self.pixel[1]);
        Complex::new(self.corner[0] + (cos * right + sin * down), self.corner[1] + (sin * right - cos * down))
    }

    pub(super) fn pixel_at(&self, point: Complex) -> Option<[usize; 2]> {
        self.pixel_holding(self.place([point.re, point.im]))
    }

    pub(super) fn pixel_size(&self) -> f64 {
        self.pixel[0].max(self.pixel[1])
    }
}

/// A bit for each pixel, which any thread may set.
pub(super) struct Bitmap {
    width: usize,
    words: Vec<AtomicU64>,
}

impl Bitmap {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, words: (0..(width * height).div_ceil(64)).map(|_| AtomicU64::new(0)).collect() }
    }

    pub fn get(&self, [column, row]: [usize; 2]) -> bool {
        let index = row * self.width + column;
        self.words[index / 64].load(Ordering::Relaxed) >> (index % 64) & 1 == 1
    }

    /// Sets a bit, and returns whether it was clear.
    pub fn insert(&self, place @ [column, row]: [usize; 2]) -> bool {
        let index = row * self.width + column;
        !self.get(place)
            && self.words[index / 64].fetch_or(1 << (index % 64), Ordering::Relaxed) >> (index % 64) & 1 == 0
    }

    pub fn marks(&self, rows: Range<usize>) -> Vec<Sample> {
        let places = rows.flat_map(|row| (0..self.width).map(move |column| [column, row]));
        places.map(|place| if self.get(place) { Sample::FULL } else { Sample::Empty }).collect()
    }
}
