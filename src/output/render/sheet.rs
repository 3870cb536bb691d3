//! A flat scene, classified band by band.
//!
//! A stroke reaches across the edge of a band. So the rows handed on trail the classified ones by a tile, and a band
//! is kept until no stroke can reach it.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use rayon::prelude::*;

use super::error::Error;
use super::options::Options;
use super::sampler::{Chart, Proved, Sample, SampleRows};
use super::scene::{Scene, Source};
use crate::base::budget::Cancel;
use crate::base::host;
pub(super) use crate::engine::cover::TILE;
use crate::engine::cover::{Band, Class, Cover, Doubts, Grid, Settings};

/// The pixels in a band, over all layers, unless one row of tiles has more.
const BAND_PIXELS: u32 = 1 << 21;
const BAND_ROWS: u32 = 512;
/// While someone watches the progress, bands start small and grow only as long as they take less than this.
const PROMPT: Duration = Duration::from_millis(50);

/// The layers of a scene, as far as they are classified.
pub(super) struct Sheet<'a> {
    pub feeds: Vec<Feed<'a>>,
    grid: &'a Grid,
    cancel: &'a Cancel,
    /// The most rows in the next band.
    pace: u32,
    /// When the last band was begun. Painting it counts towards its time.
    began: Option<Duration>,
    classified: u32,
    handed_on: u32,
    /// False once the deadline has cut something short.
    pub complete: bool,
}

pub(super) enum Feed<'a> {
    Proved(Box<Bands>),
    Sampled {
        source: SampleRows<'a>,
        samples: Vec<Sample>,
        /// Of all pixels, if the method has proved them.
        classes: Option<Vec<Class>>,
    },
}

/// A shape's cover, and the bands of it that are still needed.
pub(super) struct Bands {
    cover: Cover,
    size: [u32; 2],
    kept: VecDeque<(Range<u32>, Band)>,
    /// The columns and rows in which those bands are not all outside.
    reaches: Vec<[Range<u32>; 2]>,
    /// Of all bands so far.
    pub doubts: Doubts,
}

/// A rectangle of pixels that starts at the left edge of a block of 8×8.
pub(super) struct Crop {
    pub columns: Range<u32>,
    pub rows: Range<u32>,
}

impl Crop {
    /// Where each of its rows lies among the pixels of `strip`, in an image of this width.
    pub fn lines(&self, strip: &Strip, width: u32) -> impl Iterator<Item = Range<usize>> {
        self.rows.clone().map(move |row| {
            let start = ((row - strip.rows.start) * width + self.columns.start) as usize;
            start..start + self.columns.len()
        })
    }
}

impl<'a> Sheet<'a> {
    /// Compiles the layers. `subcells` says of each whether its ink will be asked for, and not just its classes.
    pub fn new(
        scene: &'a Scene,
        grid: &'a Grid,
        options: &'a Options,
        subcells: impl Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let cancel = &options.cancel;
        let feed = |(index, source): (usize, &'a Source)| match source {
            Source::Shape(shape) => {
                let shows_classes =
                    matches!(scene.layers[index].style_under(options.style), super::Style::Cover | super::Style::Cells);
                let witnesses = !options.is_uncounted || options.is_for_mask || shows_classes;
                let settings = Settings { witnesses, ..options.cover_settings(subcells(index)) };
                let cover = Cover::compile(shape, grid, &settings, cancel)?;
                Ok(Feed::Proved(Box::new(Bands {
                    cover,
                    size: [grid.width, grid.height],
                    kept: VecDeque::new(),
                    reaches: Vec::new(),
                    doubts: Doubts::default(),
                })))
            }
            // Preparing a method is most of its work, so that waits for the first rows.
            Source::Sampled(sampler) => {
                let chart = Chart { grid, turn: scene.view.turn.as_ref() };
                let grid = chart.in_floats();
                sampler.check(grid)?;
                if let Some(Proved { classes, rows }) = sampler.prove(&chart, grid, cancel) {
                    return Ok(Feed::Sampled { source: rows, samples: Vec::new(), classes: Some(classes) });
                }
                let prepared = std::sync::OnceLock::new();
                let prepare = move || match scene.layers[index].style_under(options.style) {
                    super::Style::Outline => sampler.prepare_outline(grid, cancel),
                    _ => sampler.prepare(grid, cancel),
                };
                let source = move |rows| prepared.get_or_init(prepare)(rows);
                Ok(Feed::Sampled { source: Box::new(source), samples: Vec::new(), classes: None })
            }
        };
        let feeds =
            scene.layers.iter().map(|layer| &layer.source).enumerate().map(feed).collect::<Result<_, Error>>()?;
        let pace = if options.progress.is_some() { TILE } else { BAND_ROWS };
        Ok(Self { feeds, grid, cancel, pace, began: None, classified: 0, handed_on: 0, complete: true })
    }

    /// Classifies further rows, and returns those that are ready. They start at the top of a tile.
    pub fn advance(&mut self) -> Option<Range<u32>> {
        let Grid { width, height, .. } = *self.grid;
        let start = self.handed_on;
        if start == height {
            return None;
        }
        let band_rows = (BAND_PIXELS / width / self.feeds.len().max(1) as u32).clamp(TILE, BAND_ROWS);
        while self.handed_on == start {
            if self.began.replace(host::now()).is_some_and(|began| host::now() - began < PROMPT) && start > 0 {
                self.pace = BAND_ROWS.min(2 * self.pace);
            }
            let rows = self.classified..(self.classified + self.pace.min(1 << band_rows.ilog2())).min(height);
            let classify = |feed: &mut Feed| {
                let Feed::Proved(bands) = feed else { return true };
                bands.kept.retain(|(rows, _)| rows.end + TILE > start);
                bands.reaches.retain(|[_, rows]| rows.end + TILE > start);
                let band = bands.cover.band(rows.clone(), self.cancel);
                let is_complete = band.is_complete() && !self.cancel.should_stop();
                bands.doubts.add(band.doubts());
                bands.reaches.extend(band.reaches());
                bands.kept.push_back((rows.clone(), band));
                is_complete
            };
            // Side by side, two layers would both follow each orbit.
            let has_orbits = self.feeds.iter().any(|feed| matches!(feed, Feed::Proved(own) if own.cover.has_orbits()));
            let feeds = self.feeds.par_iter_mut().with_min_len(if has_orbits { usize::MAX / 2 } else { 1 });
            self.complete &= feeds.map(classify).reduce(|| true, |all, one| all && one);
            self.classified = rows.end;
            self.handed_on = if rows.end == height { height } else { rows.end - TILE };
        }
        for feed in &mut self.feeds {
            if let Feed::Sampled { source, samples, .. } = feed {
                *samples = source(start..self.handed_on);
                samples.resize((self.handed_on - start) as usize * width as usize, Sample::Empty);
                self.complete &= !self.cancel.should_stop();
            }
        }
        Some(start..self.handed_on)
    }

    pub fn is_certified(&self) -> bool {
        !self.feeds.iter().any(|feed| matches!(feed, Feed::Sampled { classes: None, .. }))
    }

    /// The part of the work that is done.
    pub fn progress(&self) -> f64 {
        f64::from(self.classified + self.handed_on) / f64::from(2 * self.grid.height)
    }
}

/// Some of the rows that are ready.
#[derive(Clone)]
pub(super) struct Strip {
    pub rows: Range<u32>,
    /// The pixels that come before these in the ready rows.
    pub offset: usize,
}

impl Strip {
    /// Strip number `index` of the rows `ready`, which are `width` wide.
    pub fn new(ready: &Range<u32>, index: usize, width: u32) -> Self {
        let start = ready.start + index as u32 * TILE;
        Self { rows: start..(start + TILE).min(ready.end), offset: index * (TILE * width) as usize }
    }
}

impl Feed<'_> {
    /// The classes of a strip. A method proves nothing, so for one of those they only say what it drew.
    pub fn classes(&self, strip: &Strip, out: &mut [Class]) {
        match self {
            Self::Proved(bands) => {
                for (row, out) in strip.rows.clone().zip(out.chunks_exact_mut(bands.width() as usize)) {
                    bands.band(row).classes(row, out);
                }
            }
            Self::Sampled { classes: Some(classes), .. } => {
                out.copy_from_slice(
                    &classes[strip.rows.start as usize * (out.len() / strip.rows.len())..][..out.len()],
                );
            }
            Self::Sampled { samples, .. } => {
                for (out, sample) in out.iter_mut().zip(&samples[strip.offset..]) {
                    *out = if matches!(sample, Sample::Ink(_) | Sample::Tint(_) | Sample::Glow(..)) {
                        Class::Hit
                    } else {
                        Class::Outside
                    };
                }
            }
        }
    }

    /// Joins the classes of a strip to those in `union`. `own` is scratch memory.
    pub fn add_classes(&self, strip: &Strip, own: &mut Vec<Class>, union: &mut [Class]) {
        let Self::Proved(bands) = self else {
            own.resize(union.len(), Class::Outside);
            self.classes(strip, own);
            return unite(union, own);
        };
        let Some(crop) = bands.crop(&strip.rows, 0) else { return };
        own.resize(crop.columns.len(), Class::Outside);
        for (row, line) in crop.rows.clone().zip(crop.lines(strip, bands.width())) {
            bands.band(row).classes_from(crop.columns.start, row, own);
            unite(&mut union[line], own);
        }
    }
}

/// Makes `union` the classes of the union of its shape and that of `other`.
fn unite(union: &mut [Class], other: &[Class]) {
    for (union, &other) in union.iter_mut().zip(other) {
        *union = if (other as u8) < *union as u8 { other } else { *union };
    }
}

impl Bands {
    pub fn width(&self) -> u32 {
        self.size[0]
    }

    pub fn height(&self) -> u32 {
        self.size[1]
    }

    fn band(&self, row: u32) -> &Band {
        let (_, band) = self.kept.iter().find(|(rows, _)| rows.contains(&row)).expect("rows near ready ones are kept");
        band
    }

    /// The subcells of a row that are drawn as inside, and those not drawn as outside. Unsettled pixels have neither.
    #[inline(always)]
    pub fn subcells(&self, crop: &Crop, row: u32, inside: &mut [u64], maybe: &mut [u64]) {
        self.band(row).subcells(crop.columns.start, row, inside, maybe);
    }

    /// The columns of the pixels in `row` of which nothing is known.
    pub fn unsettled(&self, row: u32) -> impl Iterator<Item = usize> {
        let band = self.band(row);
        (self.doubts.unsettled > 0).then(|| band.unsettled(row)).into_iter().flatten()
    }

    /// The part of `rows` that comes within `halo` pixels of something that is not outside. So a small layer costs
    /// little, however large the picture is.
    pub fn crop(&self, rows: &Range<u32>, halo: u32) -> Option<Crop> {
        let near = |[across, down]: &[Range<u32>; 2]| Crop {
            columns: across.start.saturating_sub(halo) / TILE * TILE..(across.end + halo).min(self.width()),
            rows: down.start.saturating_sub(halo).max(rows.start)..(down.end + halo).min(rows.end),
        };
        let hull = |one: Range<u32>, other: Range<u32>| one.start.min(other.start)..one.end.max(other.end);
        let crops = self.reaches.iter().map(near).filter(|crop| !crop.rows.is_empty());
        crops.reduce(|one, other| Crop { columns: hull(one.columns, other.columns), rows: hull(one.rows, other.rows) })
    }
}
