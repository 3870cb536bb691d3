//! `show`: layers and their options.

use crate::base::diagnostic::{Diagnostic, abbreviate};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::language::import;
use crate::language::lower::builtins::ColorValue;
use crate::language::lower::families::dynamics::{self, OrbitValue};
use crate::language::lower::provenance::file_name;
use crate::language::lower::values::{
    Context, Function, Named, Operand, Result, SHOW_OPTIONS, Shown, Value, unknown_option,
};
use crate::language::lower::{Fault, Lowerer};
use crate::output::render::{self, Color, Layer, Paint, Palette, Source, Spread, Style};
use crate::syntax::ast::{Expression, ExpressionKind, Name};

const METHODS: &str =
    "methods draw a Julia set, the Mandelbrot set or an attractor by itself; other shapes are always certified";

type Change = Box<dyn Fn(&mut Layer)>;

impl Lowerer<'_> {
    /// The value of an option. An unknown name there is most likely a word that lacks its quotes.
    pub fn option_value(&mut self, expression: &Expression) -> Result<Operand> {
        self.operand(expression).map_err(|mut error| {
            if let (ExpressionKind::Name(word), Some(Fault::UnknownName(_))) = (&expression.kind, &self.fault)
                && (word.parse::<Color>().is_ok()
                    || word.parse::<Style>().is_ok()
                    || word.parse::<Spread>().is_ok()
                    || Palette::named(word).is_ok())
            {
                error.help = vec![format!("put it in quotes: `\"{word}\"`")];
            }
            error
        })
    }

    pub fn show(&mut self, shape: &Operand, mut options: Named) -> Result<()> {
        let mut layers = None;
        if let Value::Object(object) = &shape.value {
            if let Some(method) = &self.overrides.method {
                options.set(
                    Name { text: "method".into(), span: shape.span },
                    Value::String(method.as_str().into()).at(shape.span),
                );
            }
            layers = object.clone().layers(self, &mut options, shape.span)?;
            if self.overrides.method.is_some() {
                self.environment.has_taken_method |= options.take("method").is_none();
            }
        }
        let takes_method = layers.is_some();
        let mut layers = match layers {
            Some(layers) => layers,
            None => vec![Shown::certified(self.drawable(shape)?)],
        };
        // Drawings and meshes carry the name.
        let (source, provenance) = (self.environment.sources.text(shape.span), &self.environment.files.provenance);
        let name = Some(abbreviate(&provenance.without_folders(source, |path| file_name(path).to_owned())));
        for shown in layers.iter_mut().filter(|shown| shown.layer.name.is_none()) {
            shown.layer.name.clone_from(&name);
        }
        if let Some(legend) = options.take("legend") {
            // Each part of an attractor that is coloured by parts has a key of its own.
            let (text, has_parts) = (self.caption(&legend)?.unwrap_or_default(), layers.len() > 1);
            for Shown { layer, .. } in &mut layers {
                let part = layer.name.as_deref().filter(|_| has_parts).unwrap_or_default();
                layer.legend = Some(format!("{text} {part}").trim().to_owned());
            }
        }
        let is_lenient = self.environment.files.is_sealed || self.overrides.method.is_some();
        if is_lenient && takes_method {
            ["iterations", "seed"].into_iter().for_each(|name| _ = options.take(name));
        }
        for (name, operand) in &options.0 {
            let change = self.option(name, operand)?;
            layers.iter_mut().for_each(|shown| change(&mut shown.layer));
        }
        // A picture's script has been drawn as it is, and another method need not use the options of the script's own.
        for (name, _) in options.0.iter().filter(|_| !is_lenient) {
            if let Some(help) = layers.first().and_then(|shown| why_idle(&name.text, &shown.layer)) {
                let error = Diagnostic::error(format!("`{}` has no effect on this layer", name.text));
                return Err(error.at(name.span).help(help));
            }
        }
        self.environment.view.has_shown_space |= layers.iter().any(|shown| shown.shape.dimension() > 2);
        layers.iter_mut().for_each(|shown| dynamics::make_room(shown, &self.environment.shown, self.cancel()));
        self.environment.shown.extend(layers);
        self.environment.files.provenance.layers.append(&mut self.needs);
        Ok(())
    }

    /// Fails if the caller asked for a method that no layer has.
    pub fn check_method(&self) -> Result<()> {
        match &self.overrides.method {
            Some(method) if !self.environment.has_taken_method => {
                Err(Diagnostic::error(format!("no layer can be drawn by the method `{}`", abbreviate(method)))
                    .help(METHODS))
            }
            _ => Ok(()),
        }
    }

    fn drawable(&mut self, shape: &Operand) -> Result<Node> {
        let text = self.quote(shape.span);
        let help = match &shape.value {
            Value::Number(field) if field.dimension() == 1 => {
                format!("write `show y == {text}` for its graph, or `show {text} <= 0` for a region")
            }
            Value::Number(_) => format!(
                "write `show {text} <= 0` for a region, or `show {text} == 0` for its edge; a graph is `y == f(x)`"
            ),
            Value::Function(Function::Builtin(builtin)) if !builtin.signature.ends_with("(a)") => {
                format!("it needs its arguments: `{}`", builtin.signature)
            }
            Value::Function(Function::Affine(_) | Function::Scale(_)) => {
                format!("apply it to one: `show {text} * disk(1)`")
            }
            Value::Function(_) => {
                format!("write `show y == {text}(x)` for its graph, or `show {text}(x, y) <= 0` for a region")
            }
            _ => return Ok(self.shape(shape)?.node),
        };
        let kind = shape.value.kind();
        Err(Diagnostic::error(format!("`show` draws shapes, but this is {kind}")).at(shape.span).help(help))
    }

    /// What a common option does to a layer.
    fn option(&mut self, name: &Name, operand: &Operand) -> Result<Change> {
        let locate = |error: render::Error| Diagnostic::from(error).at(operand.span);
        Ok(match &*name.text {
            "color" => {
                let paint = paint(operand)?;
                Box::new(move |layer| layer.color = paint.clone())
            }
            "range" => {
                let [low, high] = operand.interval()?.map(|end| Value::Number(end).at(operand.span));
                let range @ [low, high] = [self.estimate(&low)?, self.estimate(&high)?];
                if low >= high {
                    return Err(Diagnostic::error("this range has no width")
                        .at(operand.span)
                        .help("give two different ends: `0..1`"));
                }
                Box::new(move |layer| layer.mapping.range = Some(range))
            }
            "cycle" => {
                let period = self.estimate(operand)?;
                if period <= 0.0 {
                    let error = Diagnostic::error("the period of a palette must be positive").at(operand.span);
                    return Err(error.help("to run it backwards, add `_r` to its name"));
                }
                Box::new(move |layer| layer.mapping.cycle = Some(period))
            }
            "spread" => {
                let spread = operand.string()?.parse().map_err(locate)?;
                Box::new(move |layer| layer.mapping.spread = Some(spread))
            }
            "samples" => {
                let samples = self.integer(operand, "the number of samples", 1..=limits::COLOR_SAMPLES.into())? as u32;
                Box::new(move |layer| layer.samples = Some(samples))
            }
            "opacity" => {
                let opacity = self.estimate_within(operand, "the opacity", 1.0)?;
                Box::new(move |layer| layer.opacity = opacity)
            }
            "width" => {
                let width =
                    self.estimate_within(operand, "the width in pixels", limits::STROKE_WIDTH).map_err(|error| {
                        let is_wide = self.estimate(operand).is_ok_and(|width| width > limits::STROKE_WIDTH);
                        error.maybe_help(is_wide.then_some("past the limit on stroke width, use `thicken(shape, r)`"))
                    })?;
                Box::new(move |layer| layer.width = Some(width))
            }
            "style" => {
                let style = operand.string()?.parse().map_err(locate)?;
                Box::new(move |layer| layer.style = Some(style))
            }
            "palette" => {
                let palette = self.palette(operand)?;
                Box::new(move |layer| layer.palette = Some(palette.clone()))
            }
            "method" | "iterations" | "seed" | "depth" => {
                return Err(Diagnostic::error(format!("`{}` does not apply to this layer", name.text))
                    .at(name.span)
                    .help(METHODS));
            }
            _ => return Err(unknown_option("`show`", name, &SHOW_OPTIONS)),
        })
    }

    fn estimate_within(&mut self, operand: &Operand, what: &str, most: f64) -> Result<f64> {
        let number = self.estimate(operand)?;
        if (0.0..=most).contains(&number) {
            Ok(number)
        } else {
            Err(Diagnostic::error(format!("{what} must lie between 0 and {most}")).at(operand.span).maybe_help(
                (most == 1.0 && (2.0..=100.0).contains(&number))
                    .then(|| format!("for {number}%, write `{}`", number / 100.0)),
            ))
        }
    }

    /// A palette's name, the path of a `.map` file, or a list of colours.
    pub fn palette(&mut self, operand: &Operand) -> Result<Palette> {
        let locate = |error: render::Error| Diagnostic::from(error).at(operand.span);
        match &operand.value {
            Value::String(path) if path.contains('.') => {
                let rows = self.read_numbers(path, "palette", operand.span, |bytes| {
                    let palette = import::palette::read(&abbreviate(path), bytes).map_err(locate)?;
                    let row = |color: &Color| Value::point(color.0[..3].iter().map(|&part| Node::integer(part.into())));
                    Value::list(palette.colors().iter().map(row).collect())
                })?;
                let channels =
                    rows.nodes().into_iter().filter_map(|node| node.as_constant()?.to_i64()?.try_into().ok());
                let channels: Vec<u8> = channels.collect();
                let colors = channels.as_chunks().0.iter().map(|&[red, green, blue]| Color::rgb(red, green, blue));
                Palette::from_table(colors.collect()).map_err(locate)
            }
            Value::String(name) => Palette::named(name).map_err(locate),
            Value::List(_) => {
                let colors = operand.items()?.into_iter().map(|item| match paint(&item)? {
                    Paint::Solid(color) => Ok(color),
                    _ => Err(item
                        .mismatch("a colour")
                        .help("write a name such as `\"teal\"`, or `rgb` of three constants")),
                });
                Palette::from_colors(colors.collect::<Result<_>>()?).map_err(locate)
            }
            _ => Err(operand
                .mismatch("a palette")
                .help("write a name such as `\"viridis\"`, a `.map` file, or a list of colours")),
        }
    }
}

fn paint(operand: &Operand) -> Result<Paint> {
    match (&operand.value, operand.value.as_object::<ColorValue>()) {
        (_, Some(color)) => Ok(color.0.clone()),
        (Value::String(color), _) => {
            Ok(Paint::Solid(color.parse().map_err(|error| Diagnostic::from(error).at(operand.span))?))
        }
        (Value::Number(field), _) => Ok(Paint::Field(field.clone())),
        (_, None) if operand.value.as_object::<OrbitValue>().is_some() => {
            Err(operand.mismatch("a colour or a field").help("take one of its parts, as in `o.smooth`"))
        }
        _ => Err(operand.mismatch("a colour or a field").help("write a name such as `\"teal\"`, or `\"#rrggbb\"`")),
    }
}

/// What to do instead, if the layer would look the same without this option.
fn why_idle(option: &str, layer: &Layer) -> Option<&'static str> {
    let style = layer.style.unwrap_or_default();
    let has_field = matches!(layer.color, Paint::Field(_));
    match (option, &layer.source) {
        ("color" | "palette" | "range" | "cycle" | "spread" | "samples", Source::Shape(_)) if style == Style::Cover => {
            Some("the style \"cover\" has a colour of its own for each class")
        }
        ("samples", Source::Shape(shape)) if shape.dimension() > 2 => Some("a 3D picture takes one for each ray"),
        ("palette" | "range" | "cycle" | "spread", _) if has_field => None,
        ("samples", _) if !layer.color.fields().is_empty() => None,
        ("palette", Source::Sampled(sampler)) if sampler.has_shades(style == Style::Outline) => None,
        ("palette" | "range" | "cycle" | "spread" | "samples", _) => {
            Some("give it values to colour, as in `color = x`, or leave it out")
        }
        ("width", Source::Sampled(_)) => Some("a method draws single pixels; leave it out for a certified picture"),
        ("width", Source::Shape(shape)) if shape.dimension() < 3 && matches!(style, Style::Cover | Style::Cells) => {
            Some("only the styles \"fill\" and \"outline\" widen thin sets")
        }
        ("style", _) if !layer.has_style(style) => {
            Some("this method has no such style; a certified picture has them all")
        }
        _ => None,
    }
}
