//! Pictures made of points, which are counted in each pixel and shaded on a logarithmic scale.

use rayon::prelude::*;

use super::color::Color;
use super::sampler::{PixelGrid, Sample, SampleRows};
use crate::base::budget::Cancel;

/// A pixel's colour is the mean of this many points at most, whose sums fit in 32 bits.
const BLENDED_POINTS: u32 = 1 << 24;

/// What the points of a pixel become.
#[derive(Clone)]
pub(crate) enum Shading {
    /// Their density is the opacity of the layer's colour.
    Ink,
    /// Their density is a place in the layer's palette.
    Tint,
    /// Each point has a shade, and their mean is a place in the layer's palette.
    MeanShade,
    /// Each point's shade picks one of these colours. They are blended, and their density is the opacity.
    Flame(Box<[Color; 256]>),
}

/// The points that have fallen on each pixel.
pub(crate) struct Density<'a> {
    grid: PixelGrid,
    shading: &'a Shading,
    visits: Vec<u32>,
    /// Of the points' colours, if those count.
    sums: Vec<[u32; 3]>,
}

/// Points on their way to a picture, each as its pixel and its shade.
pub(crate) struct Landings {
    grid: PixelGrid,
    points: Vec<(u32, u8)>,
}

impl Landings {
    /// Adds a point, with a shade from 0 to 1, if it falls on the picture.
    #[inline]
    pub fn add(&mut self, point: [f64; 2], shade: f64) {
        self.add_at(self.grid.place(point), shade);
    }

    /// The same for a point that is given in pixels.
    #[inline]
    pub fn add_at(&mut self, place: [f64; 2], shade: f64) {
        if let Some([column, row]) = self.grid.pixel_holding(place) {
            self.points.push(((row * self.grid.width + column) as u32, (shade * 256.0) as u8));
        }
    }
}

impl<'a> Density<'a> {
    pub fn new(grid: PixelGrid, shading: &'a Shading) -> Self {
        let pixels = grid.width * grid.height;
        let has_sums = matches!(shading, Shading::MeanShade | Shading::Flame(_));
        Self { grid, shading, visits: vec![0; pixels], sums: vec![[0; 3]; if has_sums { pixels } else { 0 }] }
    }

    /// Has each of `sources` give batch after batch of points, until it returns false, and reports them to `cancel` as
    /// the `batches` of `task`. They run on all threads, and are added in their order, so the threads do not matter.
    pub fn gather<S: FnMut(&mut Landings) -> bool + Send>(
        &mut self,
        mut sources: impl Iterator<Item = S>,
        (task, batches): (&'static str, u64),
        cancel: &Cancel,
    ) {
        let (mut running, mut landed, mut spare, mut done) = (Vec::new(), Vec::new(), Vec::new(), 0);
        while !cancel.should_stop() {
            let free = rayon::current_num_threads() - running.len();
            running.extend(sources.by_ref().take(free).map(|source| (source, true)));
            if running.is_empty() {
                break;
            }
            // The last batches are added while the next are made.
            spare.resize_with(running.len(), || Landings { grid: self.grid, points: Vec::new() });
            let batch = |((source, has_more), landings): (&mut (S, bool), _)| *has_more = source(landings);
            rayon::join(|| running.par_iter_mut().zip(&mut spare).for_each(batch), || self.add(&mut landed));
            std::mem::swap(&mut landed, &mut spare);
            done += running.len() as u64;
            running.retain(|(_, has_more)| *has_more);
            cancel.report(task, done.min(batches), batches);
        }
        self.add(&mut landed);
        cancel.report(task, batches, batches);
    }

    fn add(&mut self, batches: &mut [Landings]) {
        batches.iter_mut().for_each(|landings| self.add_one(landings));
    }

    fn add_one(&mut self, landings: &mut Landings) {
        for (pixel, shade) in landings.points.drain(..) {
            let visits = &mut self.visits[pixel as usize];
            *visits = visits.saturating_add(1);
            let color = match self.shading {
                _ if *visits > BLENDED_POINTS => continue,
                Shading::Ink | Shading::Tint => continue,
                Shading::MeanShade => [shade; 4],
                Shading::Flame(colors) => colors[usize::from(shade)].0,
            };
            self.sums[pixel as usize].iter_mut().zip(color).for_each(|(sum, part)| *sum += u32::from(part));
        }
    }

    /// The samples of the picture. The scale is full for the busiest tenth of the pixels. A palette or a flame has more
    /// steps than ink, so it is full for fewer.
    pub fn into_rows(self) -> SampleRows<'a> {
        let share = match self.shading {
            Shading::Ink => 10,
            Shading::Flame(_) => 100,
            Shading::Tint | Shading::MeanShade => 1000,
        };
        let mut visited: Vec<u32> = self.visits.iter().copied().filter(|&visits| visits > 0).collect();
        let rank = visited.len() - visited.len().div_ceil(share);
        let full = if visited.is_empty() { 1 } else { *visited.select_nth_unstable(rank).1 };
        let scale = log_of(full).recip();
        Box::new(move |rows| {
            let pixels = rows.start as usize * self.grid.width..rows.end as usize * self.grid.width;
            pixels.into_par_iter().map(|pixel| self.sample(pixel, scale)).collect()
        })
    }

    fn sample(&self, pixel: usize, scale: f32) -> Sample {
        let visits = self.visits[pixel];
        if visits == 0 {
            return Sample::Empty;
        }
        let density = (log_of(visits) * scale).min(1.0);
        let mean = || self.sums[pixel].map(|sum| sum as f32 / visits.min(BLENDED_POINTS) as f32);
        match self.shading {
            Shading::Ink => Sample::Ink(0.15 + 0.85 * density),
            Shading::Tint => Sample::Tint(density),
            Shading::MeanShade => Sample::Tint((mean()[0] + 0.5) / 256.0),
            // Stray points stay faint, or they would be noise around the flame.
            Shading::Flame(_) => Sample::Glow(mean().map(|part| part.round() as u8), density * density.sqrt()),
        }
    }
}

fn log_of(visits: u32) -> f32 {
    pxfm::f_logf(visits as f32 + 1.0)
}
