//! Animations, as GIF or animated PNG. Each frame is drawn, written and dropped before the next.

use std::io::{self, Write};
use std::path::Path;

use png::{Writer, chunk};

use super::Targets;
use super::atomic::AtomicFile;
use super::deflate::Stream;
use super::format::Format;
use super::gif::{FRAMES_A_SECOND, GifWriter};
use super::png::{colors_of, encoder, io_error, true_color_pieces, true_color_type};
use crate::base::limits::FRAMES;
use crate::output::render::{self, Error, Layout, Options, Picture, Report, Scene, View, timed};

/// Writes `frames` pictures, all in `view`, as an animation that loops. `scene` gives each frame's layers.
///
/// After a timeout the animation ends with the frame that was cut short.
pub(crate) fn animate<E: From<Error>>(
    view: &View,
    frames: usize,
    mut scene: impl FnMut(usize) -> Result<Scene, E>,
    options: &Options,
    targets: &Targets,
) -> Result<Report, E> {
    let (path, format) = check_animation(frames, targets)?;
    let layout = Layout::new(view, options.size)?;
    layout.check_held(1)?;
    let size = [layout.grid.width, layout.grid.height];
    let mut file = AtomicFile::create(path)?;
    let mut film = match format {
        Format::Gif => GifWriter::new(&mut file, size, true).map(Film::Gif),
        _ => Apng::new(&mut file, size, view.background.is_opaque(), frames, targets.text).map(Film::Png),
    }
    .map_err(Error::writing(path))?;
    let mut whole: Option<Report> = None;
    for index in 0..frames {
        let scene = Scene { view: view.clone(), ..scene(index)? };
        let report = options.for_piece(index, frames).run(|options| {
            let picture = render::picture_in(&scene, &layout, options)?;
            let mut report = picture.report.clone();
            report.complete &= index + 1 == frames || !options.cancel.should_stop();
            timed(&mut report.seconds.write, || film.push(picture)).map_err(Error::writing(path))?;
            Ok(report)
        })?;
        match &mut whole {
            Some(whole) => whole.add(&report),
            None => whole = Some(report.clone()),
        }
        if !report.complete {
            break;
        }
    }
    film.finish().map_err(Error::writing(path))?;
    options.checkpoint(1.0)?;
    file.commit()?;
    Ok(whole.unwrap_or_default())
}

/// The path and format of an animation, if one can be written to `targets`.
pub(crate) fn check_animation<'a>(frames: usize, targets: &Targets<'a>) -> Result<(&'a Path, Format), Error> {
    if !(1..=FRAMES).contains(&frames) {
        let message = format!("{frames} frames are not between 1 and the limit on frames, {FRAMES}");
        return Err(Error::invalid(message, "choose another --frames"));
    }
    let (Some(path), None) = (targets.picture, targets.mask) else {
        return Err(Error::invalid(
            "an animation has no mask",
            "for the mask of one frame, use --set in place of --animate",
        ));
    };
    match Format::of(path)? {
        format @ (Format::Gif | Format::Png) => Ok((path, format)),
        _ => Err(Error::invalid(format!("{} cannot hold an animation", path.display()), "write a .gif or a .png")),
    }
}

enum Film<W: Write> {
    Gif(GifWriter<W>),
    Png(Apng<W>),
}

impl<W: Write> Film<W> {
    fn push(&mut self, picture: Picture) -> io::Result<()> {
        match self {
            Self::Gif(gif) => gif.push(picture.rgba),
            Self::Png(png) => png.push(&picture),
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::Gif(_) => Ok(()),
            Self::Png(png) => png.finish(),
        }
    }
}

/// An animated PNG. Its chunks are put together here so that frames are compressed in parallel.
struct Apng<W: Write> {
    writer: Writer<W>,
    opaque: bool,
    frames_left: usize,
    /// The number of the next chunk of the animation.
    sequence: u32,
    /// The first pixel of the last frame.
    corner: render::Color,
}

impl<W: Write> Apng<W> {
    fn new(out: W, size: [u32; 2], opaque: bool, frames: usize, text: &[(String, String)]) -> io::Result<Self> {
        let mut encoder = encoder(out, size, true_color_type(opaque), text)?;
        encoder.set_animated(frames as u32, 0).map_err(io_error)?;
        let writer = encoder.write_header().map_err(io_error)?;
        Ok(Self { writer, opaque, frames_left: frames, sequence: 0, corner: render::Color::NONE })
    }

    fn push(&mut self, picture: &Picture) -> io::Result<()> {
        let colors = colors_of(picture);
        self.corner = colors[0];
        self.frame(&colors, [picture.report.width, picture.report.height])
    }

    /// Writes a frame that replaces the top left of the one before.
    fn frame(&mut self, colors: &[render::Color], [width, height]: [u32; 2]) -> io::Result<()> {
        let is_first = self.sequence == 0;
        let place = [width, height, 0, 0].map(u32::to_be_bytes).concat();
        let (delay, keep_and_replace) = ([1, FRAMES_A_SECOND].map(u16::to_be_bytes).concat(), [0, 0]);
        self.numbered(chunk::fcTL, &[&place[..], &delay, &keep_and_replace].concat())?;
        let mut stream = Stream::default();
        let pieces = true_color_pieces(colors, width as usize, self.opaque);
        let mut data: Vec<u8> = pieces.iter().flat_map(|piece| stream.append(piece)).collect();
        data.extend(stream.end());
        self.frames_left -= 1;
        if is_first {
            self.writer.write_chunk(chunk::IDAT, &data).map_err(io_error)
        } else {
            self.numbered(chunk::fdAT, &data)
        }
    }

    fn numbered(&mut self, kind: chunk::ChunkType, data: &[u8]) -> io::Result<()> {
        self.sequence += 1;
        self.writer.write_chunk(kind, &[&(self.sequence - 1).to_be_bytes(), data].concat()).map_err(io_error)
    }

    fn finish(mut self) -> io::Result<()> {
        // The header promised a number of frames. Those that a timeout took change nothing.
        while self.frames_left > 0 {
            self.frame(&[self.corner], [1, 1])?;
        }
        self.writer.finish().map_err(io_error)
    }
}
