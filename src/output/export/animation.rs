//! Animations, as one file or as numbered pictures. Each frame is drawn, written and dropped before the next.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::film::{Apng, Film};
use super::format::Format;
use super::gif::{self, GifWriter};
use super::mp4::Mp4Writer;
use super::numbered::numbered_path;
use super::text::Carried;
use super::{Targets, write_in};
use crate::base::host;
use crate::base::limits::{FRAME_RATES, FRAMES};
use crate::output::render::{self, Error, Layout, Options, Report, Scene, Size, View, timed};

/// The frames a second, where no number is given. It divides 100, as a GIF counts in hundredths.
const DEFAULT_RATE: f64 = 20.0;

/// Which frames to write, and where.
pub(crate) struct Reel<'a> {
    /// Counted from 0. Users count from 1.
    pub frames: Range<usize>,
    rate: f64,
    path: &'a Path,
    /// None for numbered pictures.
    format: Option<Format>,
}

impl<'a> Reel<'a> {
    /// The frames numbered `only`, or else all `count`, if they can be written to `targets`.
    pub fn new(
        count: usize,
        only: Option<[usize; 2]>,
        rate: Option<f64>,
        targets: &Targets<'a>,
    ) -> Result<Self, Error> {
        if !(1..=FRAMES).contains(&count) {
            let message = format!("{count} frames are not between 1 and the limit on frames, {FRAMES}");
            return Err(Error::invalid(message, "choose another --frames"));
        }
        let [first, last] = only.unwrap_or([1, count]);
        if first < 1 || first > last || last > count {
            let message = format!("the animation has no frames {first}..{last}: its frames are 1..{count}");
            return Err(Error::invalid(message, "`--frames` counts the whole animation, and `--only` picks from it"));
        }
        let (Some(path), None) = (targets.picture, targets.mask) else {
            let help = "for the mask of one frame, use --set in place of --animate";
            return Err(Error::invalid("an animation has no mask", help));
        };
        let format = match (Format::of(path)?, numbered_path(path, 1)) {
            (Format::Png | Format::Gif | Format::Svg | Format::Pdf, Some(_)) => None,
            (format @ (Format::Gif | Format::Png | Format::Mp4), None) => Some(format),
            _ => {
                let help = "write a .gif or a .png, an .mp4, or numbered frames such as frames/%04d.png";
                return Err(Error::invalid(format!("{} cannot hold an animation", path.display()), help));
            }
        };
        rate.map_or(Ok(()), |rate| check_rate(rate, format))?;
        Ok(Self { frames: first - 1..last, rate: rate.unwrap_or(DEFAULT_RATE), path, format })
    }

    /// The file of each frame, if they have their own.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.frames.clone().filter_map(|index| numbered_path(self.path, index + 1))
    }
}

fn check_rate(rate: f64, format: Option<Format>) -> Result<(), Error> {
    let (least, most) = FRAME_RATES.into_inner();
    let (message, help) = match format {
        None => ("`--fps` has no effect here".to_owned(), "numbered frames have no speed; give it to what joins them"),
        _ if !FRAME_RATES.contains(&rate) => {
            (format!("that is past the limit on frames a second, {least} to {most}"), "choose another --fps")
        }
        Some(Format::Gif) if rate > gif::FASTEST => {
            (format!("a GIF plays at most {} frames a second", gif::FASTEST), "write an .mp4 or a .png")
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(message, help))
}

/// One picture of an animation.
pub(crate) struct Frame {
    pub scene: Scene,
    /// What it carries if it gets a PNG of its own.
    pub carried: Option<Carried>,
}

/// Writes the frames of `reel`, each at the size that the view `still` has. If the view `is_moving`, its axes take no
/// margins, which would jump about with the labels.
///
/// After a timeout the animation ends with the frame that was cut short.
pub(crate) fn animate<E: From<Error>>(
    still: &View,
    is_moving: bool,
    reel: &Reel,
    mut frame: impl FnMut(usize) -> Result<Frame, E>,
    options: &Options,
    targets: &Targets,
) -> Result<Report, E> {
    let grid = Layout::new(&if is_moving { still.bare() } else { still.clone() }, options.size)?.grid;
    let size = match reel.format {
        // Players keep one colour for each 2×2 pixels.
        Some(Format::Mp4) => [grid.width, grid.height].map(|side| side.next_multiple_of(2)),
        _ => [grid.width, grid.height],
    };
    let layout = |view: &View| {
        let own = Layout::new(view, options.size).ok();
        let own = own.filter(|own| [own.grid.width, own.grid.height] == size && !(is_moving && view.is_figure()));
        own.map_or_else(|| Layout::new(view, Size::Exact(size[0], size[1])), Ok)
    };
    let failed =
        |error| if options.cancel.is_cancelled() { Error::Interrupted } else { Error::writing(reel.path)(error) };
    let mut file = reel.format.map(|_| targets.create(reel.path)).transpose()?;
    let mut film = match &mut file {
        Some(file) => {
            layout(still)?.check_held(1)?;
            Some(start_film(file, reel, size, still, targets)?)
        }
        None => host::create_folder_of(reel.path).map(|()| None).map_err(failed)?,
    };
    let mut whole: Option<Report> = None;
    for (piece, index) in reel.frames.clone().enumerate() {
        let Frame { scene, carried } = frame(index)?;
        let layout = layout(&scene.view)?;
        let mut report = options.for_piece(piece, reel.frames.len()).run(|options| {
            let Some(film) = &mut film else {
                let path = numbered_path(reel.path, index + 1);
                let own = Targets { picture: path.as_deref(), carried: carried.as_ref(), ..*targets };
                return write_in(&scene, &layout, options, &own);
            };
            let picture = render::picture_in(&scene, &layout, options)?;
            let mut report = picture.report.clone();
            timed(&mut report.seconds.write, || film.push(picture)).map_err(failed)?;
            Ok(report)
        })?;
        report.complete &= index + 1 == reel.frames.end || !options.cancel.should_stop();
        let whole = match &mut whole {
            Some(whole) => {
                whole.add(&report);
                whole
            }
            None => whole.insert(report),
        };
        whole.frames = Some(piece + 1);
        if !whole.complete {
            break;
        }
    }
    let whole = whole.unwrap_or_default();
    film.map_or(Ok(()), |film| film.finish(targets.carried, whole.complete)).map_err(failed)?;
    options.checkpoint(1.0)?;
    file.map_or(Ok(()), |file| file.commit()).map_err(Error::from)?;
    Ok(whole)
}

fn start_film<W: std::io::Write>(
    file: W,
    reel: &Reel,
    size: [u32; 2],
    still: &View,
    targets: &Targets,
) -> Result<Film<W>, Error> {
    match reel.format {
        Some(Format::Mp4) => {
            let neighbour = targets.memory.map_or(reel.path.to_owned(), |_| std::env::temp_dir().join(reel.path));
            return Mp4Writer::new(file, &neighbour, size, reel.rate).map(Film::Mp4);
        }
        Some(Format::Gif) => GifWriter::new(file, size, Some(reel.rate)).map(Film::Gif),
        _ => Apng::new(file, size, still.background.is_opaque(), reel.frames.len(), reel.rate, targets.carried)
            .map(Film::Png),
    }
    .map_err(Error::writing(reel.path))
}
