//! GIF, through `image`, which reduces each frame to 256 colours.

use std::io::{self, Write};

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, ImageError, RgbaImage};

/// The most frames a second. Browsers slow down a frame that lasts under two hundredths.
pub(super) const FASTEST: f64 = 50.0;
/// The quantiser learns from one pixel in this many.
const SAMPLING: i32 = 10;

/// Writes frames. The file ends when this is dropped.
pub(super) struct GifWriter<W: Write> {
    encoder: GifEncoder<W>,
    size: [u32; 2],
    /// Frames a second.
    rate: f64,
    written: u32,
}

impl<W: Write> GifWriter<W> {
    /// With a `rate`, it is an animation that loops.
    pub fn new(out: W, size: [u32; 2], rate: Option<f64>) -> io::Result<Self> {
        let mut encoder = GifEncoder::new_with_speed(out, SAMPLING);
        if rate.is_some() {
            encoder.set_repeat(Repeat::Infinite).map_err(io_error)?;
        }
        Ok(Self { encoder, size, rate: rate.unwrap_or(FASTEST), written: 0 })
    }

    pub fn push(&mut self, mut rgba: Vec<u8>) -> io::Result<()> {
        // A GIF pixel is opaque or clear. Were every touched pixel opaque, shapes would grow a ragged fringe.
        for pixel in rgba.as_chunks_mut::<4>().0 {
            *pixel = if pixel[3] < 96 { [0; 4] } else { [pixel[0], pixel[1], pixel[2], 255] };
        }
        let image = RgbaImage::from_raw(self.size[0], self.size[1], rgba).ok_or(io::ErrorKind::InvalidInput)?;
        // A GIF counts in hundredths of a second. Rounding each frame's start keeps the rate true on average.
        let start = |frame: u32| (100.0 * f64::from(frame) / self.rate).round() as u32;
        let delay = Delay::from_numer_denom_ms(10 * (start(self.written + 1) - start(self.written)), 1);
        self.written += 1;
        self.encoder.encode_frame(Frame::from_parts(image, 0, 0, delay)).map_err(io_error)
    }
}

pub(super) fn write_still(out: impl Write, size: [u32; 2], rgba: Vec<u8>) -> io::Result<()> {
    GifWriter::new(out, size, None)?.push(rgba)
}

fn io_error(error: ImageError) -> io::Error {
    match error {
        ImageError::IoError(error) => error,
        other => io::Error::other(other),
    }
}
