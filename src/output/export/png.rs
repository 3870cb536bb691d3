//! PNG, written as the rows arrive and compressed on all cores.
//!
//! An indexed picture is a third of the data, but its palette comes first in the file and is known only at the end.
//! So strips are indexed and kept, compressed, for as long as the colours fit in a palette. If a 257th turns up, they
//! are turned into true colour, and from then on strips go straight to the file.

use std::io::{self, Write};

use png::{BitDepth, ColorType, Encoder, Writer, chunk};
use rayon::prelude::*;

use super::deflate::{Piece, Stream};
use super::text::{self, Carried};
use crate::output::render::{Color, Error, Picture};

/// The rows that are compressed together.
pub(super) const STRIP: usize = 64;
/// The byte before each row that says how it is predicted.
pub(super) const NO_FILTER: u8 = 0;
const PAETH_FILTER: u8 = 4;

/// Writes a picture whose rows come from the top.
pub(super) struct PngEncoder<'a, W: Write> {
    size: [u32; 2],
    opaque: bool,
    carried: Option<&'a Carried>,
    palette: Indexer,
    indexed: Vec<Piece>,
    /// The file, until the colour type is settled and `body` takes it.
    out: Option<W>,
    body: Option<Body<W>>,
}

impl<'a, W: Write> PngEncoder<'a, W> {
    /// `opaque` promises that every colour will be.
    pub fn new(out: W, size: [u32; 2], opaque: bool, carried: Option<&'a Carried>) -> Self {
        Self { size, opaque, carried, palette: Indexer::new(), indexed: Vec::new(), out: Some(out), body: None }
    }

    pub fn push(&mut self, colors: &[Color]) -> io::Result<()> {
        let (width, opaque) = (self.size[0] as usize, self.opaque);
        if self.body.is_none() {
            if let Some(pieces) = self.index(colors) {
                self.indexed.extend(pieces);
                return Ok(());
            }
            self.start(true_color_type(opaque))?;
        }
        let Some(body) = &mut self.body else { return Ok(()) };
        let palette = &self.palette.colors;
        for kept in std::mem::take(&mut self.indexed).chunks(rayon::current_num_threads()) {
            let restore = |piece: &Piece| {
                let data = piece.data();
                let indices = data.chunks_exact(width + 1).flat_map(|row| &row[1..]);
                true_color(&indices.map(|&index| palette[usize::from(index)]).collect::<Vec<_>>(), width, opaque)
            };
            body.write(&kept.par_iter().map(restore).collect::<Vec<_>>())?;
        }
        body.write(&true_color_pieces(colors, width, opaque))
    }

    pub fn finish(mut self, is_complete: bool) -> io::Result<()> {
        self.start(ColorType::Indexed)?;
        let Some(mut body) = self.body else { return Ok(()) };
        body.write(&self.indexed)?;
        body.finish(self.carried, is_complete)
    }

    /// Rows as indices into the palette, if it has room for their colours.
    fn index(&mut self, colors: &[Color]) -> Option<Vec<Piece>> {
        let width = self.size[0] as usize;
        let local = |strip: &[Color]| {
            let (mut indexer, mut data) = (Indexer::new(), vec![NO_FILTER; strip.len() + strip.len() / width]);
            for (row, data) in strip.chunks_exact(width).zip(data.chunks_exact_mut(width + 1)) {
                for (&color, index) in row.iter().zip(&mut data[1..]) {
                    *index = indexer.index(color)?;
                }
            }
            Some((indexer.colors, data))
        };
        let strips: Vec<_> = colors.par_chunks(STRIP * width).map(local).collect::<Option<_>>()?;
        // The strips' palettes are merged in order, so the file does not depend on the threads.
        let mut renumbered = Vec::new();
        for (colors, data) in strips {
            let mut numbers = [0; 256];
            for (number, color) in numbers.iter_mut().zip(colors) {
                *number = self.palette.index(color)?;
            }
            renumbered.push((numbers, data));
        }
        let compress = |(numbers, mut data): ([u8; 256], Vec<u8>)| {
            for row in data.chunks_exact_mut(width + 1) {
                row[1..].iter_mut().for_each(|index| *index = numbers[usize::from(*index)]);
            }
            Piece::new(&data)
        };
        Some(renumbered.into_par_iter().map(compress).collect())
    }

    /// Writes the header, unless that is done.
    fn start(&mut self, color_type: ColorType) -> io::Result<()> {
        let Some(out) = self.out.take() else { return Ok(()) };
        let mut encoder = encoder(out, self.size, color_type);
        text::before_pixels(&mut encoder, self.carried)?;
        if color_type == ColorType::Indexed {
            let colors = &self.palette.colors;
            encoder.set_palette(colors.iter().flat_map(|color| &color.0[..3]).copied().collect::<Vec<_>>());
            if !self.opaque {
                encoder.set_trns(colors.iter().map(|color| color.alpha()).collect::<Vec<_>>());
            }
        }
        self.body = Some(Body::new(encoder)?);
        Ok(())
    }
}

/// Numbers up to 256 colours, in the order in which they come. It is a hash table that is never more than a quarter full.
struct Indexer {
    colors: Vec<Color>,
    /// A colour's bytes, then its index plus one; or 0.
    slots: Box<[u64; 1024]>,
}

impl Indexer {
    fn new() -> Self {
        Self { colors: Vec::new(), slots: Box::new([0; 1024]) }
    }

    #[inline]
    fn index(&mut self, color: Color) -> Option<u8> {
        let key = u32::from_le_bytes(color.0);
        let mut slot = (key.wrapping_mul(0x9e37_79b1) >> 22) as usize;
        loop {
            let entry = self.slots[slot];
            if entry == 0 {
                let index = u8::try_from(self.colors.len()).ok()?;
                self.colors.push(color);
                self.slots[slot] = u64::from(key) | (u64::from(index) + 1) << 32;
                return Some(index);
            }
            if entry as u32 == key {
                return Some(((entry >> 32) - 1) as u8);
            }
            slot = (slot + 1) % self.slots.len();
        }
    }
}

pub(super) fn true_color_type(opaque: bool) -> ColorType {
    if opaque { ColorType::Rgb } else { ColorType::Rgba }
}

fn true_color_pieces(colors: &[Color], width: usize, opaque: bool) -> Vec<Piece> {
    colors.par_chunks(STRIP * width).map(|strip| true_color(strip, width, opaque)).collect()
}

/// A strip in true colour. Its first row is not predicted, since the row above belongs to another strip.
fn true_color(colors: &[Color], width: usize, opaque: bool) -> Piece {
    let channels = if opaque { 3 } else { 4 };
    let length = width * channels;
    let mut data = vec![NO_FILTER; colors.len() / width * (length + 1)];
    // Each row has a pixel of zeros before it.
    let (mut above, mut bytes) = (vec![0; length + channels + 1], vec![0; length + channels + 1]);
    for (index, (row, data)) in colors.chunks_exact(width).zip(data.chunks_exact_mut(length + 1)).enumerate() {
        for (column, color) in row.iter().enumerate() {
            bytes[(column + 1) * channels..][..4].copy_from_slice(&color.0);
        }
        let (left, here) = (&bytes[..length], &bytes[channels..][..length]);
        if index == 0 {
            data[1..].copy_from_slice(here);
        } else {
            data[0] = PAETH_FILTER;
            let (corner, up, data) = (&above[..length], &above[channels..][..length], &mut data[1..][..length]);
            for k in 0..length {
                data[k] = here[k].wrapping_sub(paeth(left[k], up[k], corner[k]));
            }
        }
        std::mem::swap(&mut above, &mut bytes);
    }
    Piece::new(&data)
}

/// Whichever neighbour is nearest to left + up − corner.
#[inline]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (rise, run) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
    let (to_left, to_up, to_corner) = (rise.abs(), run.abs(), (rise + run).abs());
    let other = if to_up <= to_corner { up } else { corner };
    if to_left <= to_up.min(to_corner) { left } else { other }
}

/// The header of a PNG with 8-bit samples.
pub(super) fn encoder<W: Write>(out: W, [width, height]: [u32; 2], color_type: ColorType) -> Encoder<'static, W> {
    let mut encoder = Encoder::new(out, width, height);
    encoder.set_color(color_type);
    encoder.set_depth(BitDepth::Eight);
    encoder
}

/// Keeps the kind of an I/O error, such as a full disk.
pub(super) fn io_error(error: png::EncodingError) -> io::Error {
    match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

/// The image data of a PNG whose header is written.
pub(super) struct Body<W: Write> {
    writer: Writer<W>,
    stream: Stream,
}

impl<W: Write> Body<W> {
    pub fn new(encoder: Encoder<W>) -> io::Result<Self> {
        Ok(Self { writer: encoder.write_header().map_err(io_error)?, stream: Stream::default() })
    }

    pub fn write(&mut self, pieces: &[Piece]) -> io::Result<()> {
        pieces
            .iter()
            .try_for_each(|piece| self.writer.write_chunk(chunk::IDAT, &self.stream.append(piece)))
            .map_err(io_error)
    }

    pub fn finish(mut self, carried: Option<&Carried>, is_complete: bool) -> io::Result<()> {
        self.writer.write_chunk(chunk::IDAT, &self.stream.end()).map_err(io_error)?;
        text::after_pixels(&mut self.writer, carried, is_complete)?;
        self.writer.finish().map_err(io_error)
    }
}

/// The pixels of a picture in memory.
pub(super) fn colors_of(picture: &Picture) -> Vec<Color> {
    picture.rgba.as_chunks().0.iter().map(|&rgba| Color(rgba)).collect()
}

/// The bytes of a PNG file of `picture`.
pub(crate) fn encode_png(picture: &Picture) -> Result<Vec<u8>, Error> {
    encode_pixels(&picture.rgba, [picture.report.width, picture.report.height], None, true)
}

pub(crate) fn encode_pixels(
    rgba: &[u8],
    size: [u32; 2],
    carried: Option<&Carried>,
    is_complete: bool,
) -> Result<Vec<u8>, Error> {
    let colors: Vec<Color> = rgba.as_chunks().0.iter().map(|&rgba| Color(rgba)).collect();
    let mut bytes = Vec::new();
    let mut encoder = PngEncoder::new(&mut bytes, size, colors.iter().all(|color| color.is_opaque()), carried);
    encoder.push(&colors).and_then(|()| encoder.finish(is_complete)).map_err(Error::plain)?;
    Ok(bytes)
}
