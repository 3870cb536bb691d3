//! Animations, as GIF or animated PNG. Each frame is drawn, written and dropped before the next.

use std::io::{self, Write};
use std::path::Path;

use png::{DeflateCompression, Filter, Writer};

use super::Targets;
use super::deflate::LEVEL;
use super::format::Format;
use super::gif::{FRAMES_A_SECOND, GifWriter};
use super::png::{encoder, io_error, true_color_type};
use super::text::{self, Carried};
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
    let mut file = targets.create(path)?;
    let mut film = match format {
        Format::Gif => GifWriter::new(&mut file, size, true).map(Film::Gif),
        _ => Apng::new(&mut file, size, view.background.is_opaque(), frames, targets.carried).map(Film::Png),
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
    film.finish(targets.carried, whole.as_ref().is_some_and(|whole| whole.complete)).map_err(Error::writing(path))?;
    options.checkpoint(1.0)?;
    file.commit().map_err(Error::from)?;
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

    fn finish(self, carried: Option<&Carried>, is_complete: bool) -> io::Result<()> {
        match self {
            Self::Gif(_) => Ok(()),
            Self::Png(png) => png.finish(carried, is_complete),
        }
    }
}

/// An animated PNG.
struct Apng<W: Write> {
    writer: Writer<W>,
    channels: usize,
    frames_left: usize,
    /// The first pixel of the last frame.
    corner: Vec<u8>,
}

impl<W: Write> Apng<W> {
    fn new(out: W, size: [u32; 2], opaque: bool, frames: usize, carried: Option<&Carried>) -> io::Result<Self> {
        let color_type = true_color_type(opaque);
        let mut encoder = encoder(out, size, color_type);
        text::before_pixels(&mut encoder, carried)?;
        encoder.set_deflate_compression(DeflateCompression::Level(LEVEL as u8));
        encoder.set_filter(Filter::Paeth);
        encoder.set_animated(frames as u32, 0).map_err(io_error)?;
        encoder.set_frame_delay(1, FRAMES_A_SECOND).map_err(io_error)?;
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
