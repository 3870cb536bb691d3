//! The pixels of a picture, in floats.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Sample;
use crate::families::dynamics::complex::Complex;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PixelGrid {
    pub width: usize,
    pub height: usize,
    /// The top left corner.
    pub corner: [f64; 2],
    /// The width and the height of a pixel.
    pub pixel: [f64; 2],
}

impl PixelGrid {
    /// The point this many pixels to the right of the corner and below it.
    pub(super) fn point(&self, column: f64, row: f64) -> Complex {
        Complex::new(self.corner[0] + column * self.pixel[0], self.corner[1] - row * self.pixel[1])
    }

    /// The column and the row of a point, on the picture or off it.
    fn place(&self, point: Complex) -> [f64; 2] {
        [((point.re - self.corner[0]) / self.pixel[0]).floor(), ((self.corner[1] - point.im) / self.pixel[1]).floor()]
    }

    pub(super) fn pixel_at(&self, point: Complex) -> Option<[usize; 2]> {
        let [column, row] = self.place(point);
        let is_within = (0.0..self.width as f64).contains(&column) && (0.0..self.height as f64).contains(&row);
        is_within.then_some([column as usize, row as usize])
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
