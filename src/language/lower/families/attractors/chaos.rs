//! The layer of the chaos game.

use std::sync::Arc;

use crate::base::budget::Cancel;
use crate::base::limits::CHAOS_ITERATIONS;
use crate::families::ifs::{self, Attractor};
use crate::language::lower::values::Shown;
use crate::math::num::Interval;
use crate::output::render::{Density, Landings, PixelGrid, SampleRows, Sampler, Shading};

/// Iterations for each pixel, and at least, unless the script gives their number. A flame needs more to be smooth.
const ITERATIONS_PER_PIXEL: usize = 12;
const FLAME_ITERATIONS_PER_PIXEL: usize = 48;
const FEWEST_ITERATIONS: usize = 1 << 20;
/// Iterations between two looks at the clock. Each batch has its own seed.
const BATCH: usize = 1 << 19;

#[derive(Clone, Copy)]
pub(super) struct ChaosSettings {
    pub iterations: Option<usize>,
    pub seed: u64,
}

/// The chaos game, seen along all coordinates after the first two.
pub(super) struct Chaos {
    attractor: Attractor,
    settings: ChaosSettings,
    /// The layers that share the iterations.
    parts: usize,
    shading: Shading,
    /// For [`Shading::MeanShade`], the range of the third coordinate that the palette spans.
    depth: Option<Interval>,
}

impl Chaos {
    /// The layer of a game, framed by a short run of it.
    pub fn layer(
        attractor: Attractor,
        settings: ChaosSettings,
        parts: usize,
        shading: Shading,
    ) -> Result<Shown, ifs::Error> {
        let sides = attractor.sampled_bounds()?;
        let depth = sides.get(2).copied().filter(|_| matches!(shading, Shading::MeanShade));
        Ok(Shown::sampled(Arc::new(Self { attractor, settings, parts, shading, depth }), &sides))
    }
}

impl Sampler for Chaos {
    fn name(&self) -> &str {
        "chaos"
    }

    fn has_shades(&self, _: bool) -> bool {
        matches!(self.shading, Shading::Tint | Shading::MeanShade)
    }

    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        let each = if let Shading::Flame(_) = self.shading { FLAME_ITERATIONS_PER_PIXEL } else { ITERATIONS_PER_PIXEL };
        let usual = (each * grid.width * grid.height).clamp(FEWEST_ITERATIONS, CHAOS_ITERATIONS / 16);
        let iterations = self.settings.iterations.unwrap_or(usual).div_ceil(self.parts);
        let batch = |done: usize| {
            move |landings: &mut Landings| {
                let visit = |point: &[f64], shade: f64| {
                    let deep = |range: Interval| (point[2] - range.lo()) / range.width().max(f64::MIN_POSITIVE);
                    landings.add([point[0], *point.get(1).unwrap_or(&0.0)], self.depth.map_or(shade, deep));
                };
                let seed = self.settings.seed.wrapping_mul(CHAOS_ITERATIONS as u64).wrapping_add(done as u64);
                // The game was played for the frame, so only an interruption can fail it.
                _ = self.attractor.sample(BATCH.min(iterations - done), seed, visit);
                false
            }
        };
        let mut density = Density::new(grid, &self.shading);
        density.gather(
            (0..iterations).step_by(BATCH).map(batch),
            ("chaos game", iterations.div_ceil(BATCH) as u64),
            cancel,
        );
        density.into_rows()
    }
}
