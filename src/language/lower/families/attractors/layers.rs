//! `show` of an attractor: in one colour or by parts, certified or by the chaos game.

use std::ops::Range;
use std::sync::Arc;

use super::AttractorObject;
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span, abbreviate};
use crate::base::limits::CHAOS_ITERATIONS;
use crate::families::ifs::{self, Attractor, Partition};
use crate::graph::dag::Node;
use crate::language::lower::values::{Context, Named, Result, Shown, Value};
use crate::math::num::{Interval, Rational};
use crate::output::render::{Color, Layer, Paint, PixelGrid, Sample, SampleRows, Sampler, Source};

/// More parts than this share colours, in turn.
const COLORS: usize = 20;
/// Iterations for each pixel, and at least, unless the script gives their number.
const ITERATIONS_PER_PIXEL: usize = 12;
const FEWEST_ITERATIONS: usize = 1 << 20;
/// Iterations between two looks at the clock. Each batch has its own seed.
const BATCH: usize = 1 << 21;

pub(super) fn layers(
    object: &AttractorObject,
    context: &mut dyn Context,
    options: &mut Named,
    span: Span,
) -> Result<Vec<Shown>> {
    let game = chaos_settings(context, options)?;
    let locate = |error: ifs::Error| object.error(&error, span);
    if let Some(ChaosSettings { iterations, seed }) = game.filter(|_| options.get("color").is_none())
        && let Some(attractor) = object.projection().and_then(|projection| projection.with_hidden_coordinate())
    {
        let shaded = attractor.sampled_bounds().map_err(locate)?.get(2).copied();
        return Ok(vec![
            sampled(Chaos { attractor, iterations, seed, parts: 1, shaded, is_tinted: false }).map_err(locate)?,
        ]);
    }
    let is_tinted = options.get("palette").is_some() && options.get("color").is_none();
    let layer = |attractor: &Attractor, parts: usize| match game {
        Some(ChaosSettings { iterations, seed }) => {
            sampled(Chaos { attractor: attractor.clone(), iterations, seed, parts, shaded: None, is_tinted })
                .map_err(locate)
        }
        None => attractor.shape().map(Shown::certified).map_err(locate),
    };
    let partition = partition(context, options)?;
    let palette = partition.as_ref().and_then(|_| options.take("palette"));
    let palette = palette.map(|palette| context.palette(&palette)).transpose()?;
    let Some((partition, depth)) = partition.filter(|_| !object.attractor.is_empty()) else {
        return Ok(vec![match object.written.as_ref().filter(|_| game.is_none()) {
            Some(union) => Shown::certified(union.node.clone()),
            None => layer(&object.attractor, 1)?,
        }]);
    };
    let parts = object.attractor.parts(partition, depth).map_err(locate)?;
    let count = parts.len().min(COLORS);
    let colored = |index: usize| {
        let sharing: Vec<Attractor> = parts[index..].iter().step_by(COLORS).map(|(_, part)| part.clone()).collect();
        let mut shown = layer(&Attractor::joined(&sharing), count)?;
        shown.layer.color =
            Paint::Solid(palette.as_ref().map_or(Color::series(index), |palette| palette.pick(index, count)));
        shown.layer.name = Some(parts[index].0.to_string());
        Ok(shown)
    };
    (0..count).map(colored).collect()
}

/// Takes `color = "map"` or `"state"`, and the `depth` at which to cut.
fn partition(context: &mut dyn Context, options: &mut Named) -> Result<Option<(Partition, usize)>> {
    let partition = match options.get("color").map(|color| &color.value) {
        Some(Value::String(word)) if matches!(&**word, "map" | "maps" | "first map") => Partition::ByMap,
        Some(Value::String(word)) if matches!(&**word, "state" | "states") => Partition::ByState,
        _ => {
            return options.get("depth").map_or(Ok(None), |depth| {
                Err(Diagnostic::error("`depth` says where to cut an attractor into coloured parts")
                    .at(depth.span)
                    .help("add `color = \"map\"` or `color = \"state\"`; for an approximation, show `approx(…)`"))
            });
        }
    };
    options.take("color");
    let depth = options.take("depth").map(|depth| context.integer(&depth, "the depth", 1..=64)).transpose()?;
    Ok(Some((partition, depth.unwrap_or(1) as usize)))
}

#[derive(Clone, Copy)]
struct ChaosSettings {
    iterations: Option<usize>,
    seed: u64,
}

/// Takes `method = "chaos"` and its options.
fn chaos_settings(context: &mut dyn Context, options: &mut Named) -> Result<Option<ChaosSettings>> {
    let Some(method) = options.take("method") else {
        return options.get("iterations").or(options.get("seed")).map_or(Ok(None), |option| {
            Err(Diagnostic::error("this option belongs to the chaos game")
                .at(option.span)
                .help("add `method = \"chaos\"`"))
        });
    };
    match method.string()?.to_lowercase().as_str() {
        "certified" => return Ok(None),
        "chaos" => {}
        other => {
            let error =
                Diagnostic::error(format!("an attractor has no method \"{}\"", abbreviate(other))).at(method.span);
            return Err(error.help("its methods are \"certified\", which is the default, and \"chaos\""));
        }
    }
    let (iterations, seed) = (options.take("iterations"), options.take("seed"));
    let iterations = iterations.map(|count| context.iterations(&count, CHAOS_ITERATIONS as i64));
    let seed = seed.map(|seed| context.integer(&seed, "the seed", 0..=i64::MAX));
    Ok(Some(ChaosSettings {
        iterations: iterations.transpose()?.map(|count| count as usize),
        seed: seed.transpose()?.unwrap_or(0) as u64,
    }))
}

/// The layer of a chaos game, framed by a short run of it.
fn sampled(chaos: Chaos) -> std::result::Result<Shown, ifs::Error> {
    let within = |(axis, side): (usize, &Interval)| {
        let ([low, high], at) =
            ([side.lo(), side.hi()].map(|end| Rational::from_f64(end).map(Node::from)), Node::coordinate(axis));
        low.zip(high).map_or(Node::truth(false), |(low, high)| low.at_most(&at).and(&at.at_most(&high)))
    };
    let sides = chaos.attractor.sampled_bounds()?;
    let shape = sides.iter().take(2).enumerate().map(within).fold(Node::truth(true), |all, side| all.and(&side));
    Ok(Shown { layer: Layer::new(Source::Sampled(Arc::new(chaos))), shape })
}

/// The chaos game, seen along all coordinates after the first two.
struct Chaos {
    attractor: Attractor,
    iterations: Option<usize>,
    seed: u64,
    /// The layers that share the iterations.
    parts: usize,
    /// If the third coordinate picks the colour, the range of it that the palette spans.
    shaded: Option<Interval>,
    /// Whether the density picks the colour, and not the opacity.
    is_tinted: bool,
}

impl Chaos {
    /// How often the game visits each pixel.
    fn visits(&self, grid: PixelGrid, cancel: &Cancel) -> Vec<u16> {
        let mut visits = vec![0u16; grid.width * grid.height];
        self.play(grid, cancel, |pixel, _| visits[pixel] = visits[pixel].saturating_add(1));
        visits
    }

    /// Each pixel's mean third coordinate, as a place in `range`.
    fn tints(&self, grid: PixelGrid, cancel: &Cancel, range: Interval) -> Vec<Sample> {
        let mut sums = vec![[0f32; 2]; grid.width * grid.height];
        self.play(grid, cancel, |pixel, point| {
            let ([visits, sum], place) = (sums[pixel], (point[2] - range.lo()) / range.width().max(f64::MIN_POSITIVE));
            sums[pixel] = [visits + 1.0, sum + place.clamp(0.0, 1.0) as f32];
        });
        sums.into_iter()
            .map(|[visits, sum]| if visits > 0.0 { Sample::Tint(sum / visits) } else { Sample::Empty })
            .collect()
    }

    /// Shows `land` each point of the game that falls on the picture, with its pixel.
    fn play(&self, grid: PixelGrid, cancel: &Cancel, mut land: impl FnMut(usize, &[f64])) {
        let (width, height) = (grid.width, grid.height);
        let usual = (ITERATIONS_PER_PIXEL * width * height).clamp(FEWEST_ITERATIONS, CHAOS_ITERATIONS / 16);
        let iterations = self.iterations.unwrap_or(usual).div_ceil(self.parts);
        for done in (0..iterations).step_by(BATCH).take_while(|_| !cancel.should_stop()) {
            let visit = |point: &[f64]| {
                if let Some([column, row]) = grid.pixel_of([point[0], *point.get(1).unwrap_or(&0.0)]) {
                    land(row * width + column, point);
                }
            };
            let seed = self.seed.wrapping_mul(CHAOS_ITERATIONS as u64).wrapping_add(done as u64);
            self.attractor
                .sample(BATCH.min(iterations - done), seed, visit)
                .expect("the game was played for the frame");
        }
    }
}

impl Sampler for Chaos {
    fn name(&self) -> &str {
        "chaos"
    }

    fn has_shades(&self, _: bool) -> bool {
        self.shaded.is_some() || self.is_tinted
    }

    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        let width = grid.width;
        if let Some(range) = self.shaded {
            let tints = self.tints(grid, cancel, range);
            return Box::new(move |rows: Range<u32>| {
                tints[rows.start as usize * width..rows.end as usize * width].to_vec()
            });
        }
        let visits = self.visits(grid, cancel);
        let inks = inks(&visits, self.is_tinted);
        Box::new(move |rows: Range<u32>| {
            let visits = &visits[rows.start as usize * width..rows.end as usize * width];
            visits.iter().map(|&count| inks[usize::from(count)]).collect()
        })
    }
}

/// The sample for each number of visits: a logarithmic scale, which is full for the busiest tenth of the pixels. A
/// palette has more steps than ink, so it is full only for the busiest thousandth.
fn inks(visits: &[u16], is_tinted: bool) -> Vec<Sample> {
    let mut pixels = vec![0usize; 1 << 16];
    visits.iter().for_each(|&count| pixels[usize::from(count)] += 1);
    let (mut busier, share) = (0, if is_tinted { 1000 } else { 10 });
    let is_enough = |&count: &usize| {
        busier += pixels[count];
        share * busier > visits.len() - pixels[0]
    };
    let full = (1..pixels.len()).rev().find(is_enough).unwrap_or(1);
    let ink = |count: usize| {
        let density = ((count as f32).ln_1p() / (full as f32).ln_1p()).min(1.0);
        if is_tinted { Sample::Tint(density) } else { Sample::Ink(0.15 + 0.85 * density) }
    };
    (0..pixels.len()).map(|count| if count == 0 { Sample::Empty } else { ink(count) }).collect()
}
