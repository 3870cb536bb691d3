//! `show` of an attractor: in one colour or by parts, certified or by the chaos game.

use super::AttractorObject;
use super::chaos::{Chaos, ChaosSettings};
use crate::base::diagnostic::{Diagnostic, Span, abbreviate};
use crate::base::limits::CHAOS_ITERATIONS;
use crate::families::ifs::{self, Attractor, Partition};
use crate::language::lower::values::{Context, Named, Result, Shown, Value};
use crate::output::render::{Color, Paint, Palette, Shading};

/// More parts than this share colours, in turn.
const COLORS: usize = 20;

pub(super) fn layers(
    object: &AttractorObject,
    context: &mut dyn Context,
    options: &mut Named,
    span: Span,
) -> Result<Vec<Shown>> {
    let game = chaos_settings(context, options)?;
    let locate = |error: ifs::Error| object.error(&error, span);
    if let Some(settings) = game.filter(|_| options.get("color").is_none())
        && let Some(attractor) = object.projection().and_then(|projection| projection.with_hidden_coordinate())
    {
        return Ok(vec![Chaos::layer(attractor, settings, 1, Shading::MeanShade).map_err(locate)?]);
    }
    let is_tinted = options.get("palette").is_some() && options.get("color").is_none();
    let shading = if is_tinted { Shading::Tint } else { Shading::Ink };
    let layer = |attractor: &Attractor, parts: usize| match game {
        Some(settings) => Chaos::layer(attractor.clone(), settings, parts, shading.clone()).map_err(locate),
        None => attractor.shape().map(Shown::certified).map_err(locate),
    };
    let is_cut = options.get("depth").is_some();
    let partition = partition(context, options)?;
    let palette = partition.as_ref().and_then(|_| options.take("palette"));
    let palette = palette.map(|palette| context.palette(&palette)).transpose()?;
    let Some((partition, depth)) = partition.filter(|_| !object.attractor.is_empty()) else {
        return Ok(vec![match object.written.as_ref().filter(|_| game.is_none()) {
            Some(union) => Shown::certified(union.node.clone()),
            None => layer(&object.attractor, 1)?,
        }]);
    };
    if let (Some(settings), Partition::ByMap, false) = (game, partition, is_cut) {
        let own =
            || Palette::from_colors((0..object.attractor.maps().clamp(1, COLORS / 2)).map(Color::series).collect());
        let colors = Box::new(palette.map_or_else(own, Ok)?.steps());
        return Ok(vec![Chaos::layer(object.attractor.clone(), settings, 1, Shading::Flame(colors)).map_err(locate)?]);
    }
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
