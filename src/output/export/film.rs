//! One file that holds all the frames of an animation: a GIF, an animated PNG or an MP4.

use std::io::{self, Write};

use png::{DeflateCompression, Filter, Writer};

use super::deflate::LEVEL;
use super::gif::GifWriter;
use super::mp4::Mp4Writer;
use super::png::{encoder, io_error, true_color_type};
use super::text::{self, Carried};
use crate::output::render::Picture;

pub(super) enum Film<W: Write> {
    Gif(GifWriter<W>),
    Png(Apng<W>),
    Mp4(Mp4Writer<W>),
}

impl<W: Write> Film<W> {
    pub fn push(&mut self, picture: Picture) -> io::Result<()> {
        match self {
            Self::Gif(gif) => gif.push(picture.rgba),
            Self::Png(png) => png.push(&picture),
            Self::Mp4(mp4) => mp4.push(&picture),
        }
    }

    pub fn finish(self, carried: Option<&Carried>, is_complete: bool) -> io::Result<()> {
        match self {
            Self::Gif(_) => Ok(()),
            Self::Png(png) => png.finish(carried, is_complete),
            Self::Mp4(mp4) => mp4.finish(),
        }
    }
}

/// An animated PNG.
pub(super) struct Apng<W: Write> {
    writer: Writer<W>,
    channels: usize,
    frames_left: usize,
    /// The first pixel of the last frame.
    corner: Vec<u8>,
}

impl<W: Write> Apng<W> {
    /// `rate` is in frames a second.
    pub fn new(
        out: W,
        size: [u32; 2],
        opaque: bool,
        frames: usize,
        rate: f64,
        carried: Option<&Carried>,
    ) -> io::Result<Self> {
        let color_type = true_color_type(opaque);
        let mut encoder = encoder(out, size, color_type);
        text::before_pixels(&mut encoder, carried)?;
        encoder.set_deflate_compression(DeflateCompression::Level(LEVEL as u8));
        encoder.set_filter(Filter::Paeth);
        encoder.set_animated(frames as u32, 0).map_err(io_error)?;
        let seconds: u16 = if rate.fract() == 0.0 { 1 } else { 100 };
        encoder.set_frame_delay(seconds, (rate * f64::from(seconds)).round() as u16).map_err(io_error)?;
        let writer = encoder.write_header().map_err(io_error)?;
        Ok(Self { writer, channels: color_type.samples(), frames_left: frames, corner: Vec::new() })
    }

    fn push(&mut self, picture: &Picture) -> io::Result<()> {
        let mut samples = Vec::with_capacity(picture.rgba.len());
        picture.rgba.chunks_exact(4).for_each(|pixel| samples.extend_from_slice(&pixel[..self.channels]));
        self.corner = samples[..self.channels].to_vec();
        self.frames_left -= 1;
        self.writer.write_image_data(&samples).map_err(io_error)
    }

    fn finish(mut self, carried: Option<&Carried>, is_complete: bool) -> io::Result<()> {
        // The header promised a number of frames. Those that a timeout took change nothing.
        for _ in 0..self.frames_left {
            self.writer.set_frame_dimension(1, 1).map_err(io_error)?;
            self.writer.write_image_data(&self.corner).map_err(io_error)?;
        }
        text::after_pixels(&mut self.writer, carried, is_complete)?;
        self.writer.finish().map_err(io_error)
    }
}
