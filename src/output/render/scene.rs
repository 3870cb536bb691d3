//! What to draw: layers, and the window onto them.

use std::str::FromStr;
use std::sync::Arc;

use super::captions::{Captions, Legend};
use super::color::Color;
use super::error::Error;
use super::mixing::ColorSpace;
use super::palette::Palette;
use super::sampler::Sampler;
use super::scale::Mapping;
use super::turn::Turn;
use crate::base::diagnostic::{abbreviate, did_you_mean};
use crate::graph::dag::Node;
use crate::math::num::Rational;

/// A picture's content. Later layers lie over earlier ones.
#[derive(Clone)]
pub(crate) struct Scene {
    pub layers: Vec<Layer>,
    pub view: View,
}

impl Scene {
    /// Whether every layer is drawn from proofs.
    pub fn is_certified(&self) -> bool {
        self.layers.iter().all(|layer| matches!(layer.source, Source::Shape(_)))
    }

    /// The one colour of each layer: its own, or else the next default.
    pub fn solid_colors(&self) -> impl Iterator<Item = Color> {
        self.layers.iter().scan(0, |automatic, layer| {
            let color = Color::series(*automatic);
            *automatic += usize::from(matches!(layer.color, Paint::Auto));
            Some(match layer.color {
                Paint::Solid(own) => own,
                _ if self.view.background.is_dark() => color.mix(Color::WHITE, 0.45),
                _ => color,
            })
        })
    }

    /// The legends of the layers that have one.
    pub fn legends(&self) -> Vec<Legend> {
        let legend = |(index, (layer, color)): (usize, (&Layer, Color))| {
            // A method's shades have no one colour, so one from late in their palette stands for them.
            let color = layer.palette.as_ref().map_or(color, |palette| palette.at(0.7));
            let color = (!matches!(layer.color, Paint::Field(_))).then(|| color.faded(layer.opacity as f32));
            Some(Legend { text: layer.legend.clone()?, layer: index, color })
        };
        self.layers.iter().zip(self.solid_colors()).enumerate().filter_map(legend).collect()
    }

    /// Whether a later layer fills in all that this one leaves. Where both have a share of a pixel, the background must
    /// then not show between them.
    pub fn is_completed(&self, index: usize, forced: Option<Style>) -> bool {
        let (Source::Shape(shape), Some(next)) = (&self.layers[index].source, self.layers.get(index + 1)) else {
            return false;
        };
        let is_opaque = next.opacity >= 1.0 && !matches!(next.color, Paint::Solid(color) if !color.is_opaque());
        let is_counterpart = matches!(&next.source, Source::Shape(other) if shape.is_counterpart_of(other));
        is_counterpart
            && is_opaque
            && [&self.layers[index], next].iter().all(|layer| layer.style_under(forced) == Style::Fill)
    }

    pub fn solid_color(&self, index: usize) -> Color {
        self.solid_colors().nth(index).expect("the scene has this layer")
    }
}

/// One shown shape, and its look.
#[derive(Clone)]
pub(crate) struct Layer {
    pub source: Source,
    pub color: Paint,
    /// For a field's values or a method's shades.
    pub palette: Option<Palette>,
    pub mapping: Mapping,
    /// Values of the field that take the place of those in the picture, so that the frames of an animation agree.
    pub typical: Option<Arc<[f64]>>,
    /// Of a field, in each pixel whose colour differs from a neighbour's.
    pub samples: Option<u32>,
    /// From 0 to 1.
    pub opacity: f64,
    /// The width of thin sets and outlines, in pixels.
    pub width: Option<f64>,
    pub style: Option<Style>,
    /// What vector files call the layer.
    pub name: Option<String>,
    /// Whether its field only tells the pens of a path, so that each stroke has the colour of one row of the palette.
    pub has_pens: bool,
    /// What a figure calls it, beside its colour or its colour bar.
    pub legend: Option<String>,
}

impl Layer {
    /// The width of thin sets in a flat picture, where a layer gives none.
    pub const DEFAULT_WIDTH: f64 = 1.25;

    pub fn new(source: Source) -> Self {
        Self {
            source,
            color: Paint::Auto,
            palette: None,
            mapping: Mapping::default(),
            typical: None,
            samples: None,
            opacity: 1.0,
            width: None,
            style: None,
            name: None,
            has_pens: false,
            legend: None,
        }
    }

    /// Whether its colours depend on the values that its field has in the picture.
    pub fn needs_survey(&self) -> bool {
        matches!(self.color, Paint::Field(_)) && self.mapping.needs_survey()
    }

    /// Whether it can be drawn in `style`. A method proves nothing, so it has no classes or cells to show.
    pub fn has_style(&self, style: Style) -> bool {
        match &self.source {
            Source::Shape(_) => true,
            Source::Sampled(sampler) => style == Style::Fill || (style == Style::Outline && sampler.has_outline()),
        }
    }

    /// The style to draw in, when the whole picture is asked for in the style `forced`.
    pub fn style_under(&self, forced: Option<Style>) -> Style {
        forced.or(self.style).unwrap_or_default()
    }
}

/// Where a layer's pixels come from.
#[derive(Clone)]
pub(crate) enum Source {
    /// A condition on the coordinates, covered with proofs.
    Shape(Node),
    Sampled(Arc<dyn Sampler>),
}

/// How a layer is coloured.
#[derive(Clone)]
pub(crate) enum Paint {
    Auto,
    Solid(Color),
    /// A field, whose values on the shape are spread over the layer's palette.
    Field(Node),
    /// Three fields, which are the coordinates of a colour.
    Mixed(ColorSpace, [Node; 3]),
}

impl Paint {
    pub fn fields(&self) -> &[Node] {
        match self {
            Self::Auto | Self::Solid(_) => &[],
            Self::Field(field) => std::slice::from_ref(field),
            Self::Mixed(_, fields) => fields,
        }
    }

    /// The same, with `point` for the first coordinates.
    pub fn at(&self, point: &[Node]) -> Self {
        match self {
            Self::Auto | Self::Solid(_) => self.clone(),
            Self::Field(field) => Self::Field(field.at(point)),
            Self::Mixed(space, fields) => Self::Mixed(*space, fields.each_ref().map(|field| field.at(point))),
        }
    }
}

/// How a shape is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    /// The shape itself.
    #[default]
    Fill,
    /// Its boundary.
    Outline,
    /// The class of each pixel, in four colours.
    Cover,
    /// The subdivision.
    Cells,
}

impl Style {
    pub(crate) const ALL: [Self; 4] = [Self::Fill, Self::Outline, Self::Cover, Self::Cells];

    /// The style's name in scripts and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fill => "fill",
            Self::Outline => "outline",
            Self::Cover => "cover",
            Self::Cells => "cells",
        }
    }
}

impl FromStr for Style {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_lowercase();
        Self::ALL.into_iter().find(|style| style.name() == name).ok_or_else(|| {
            let help = match did_you_mean(&name, Self::ALL.map(Self::name)) {
                Some(question) => question,
                None => "the styles are fill, outline, cover and cells".to_owned(),
            };
            Error::invalid(format!("unknown style \"{}\"", abbreviate(text)), help)
        })
    }
}

/// The window, with exact edges, and what surrounds the layers.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub x: [Rational; 2],
    pub y: [Rational; 2],
    /// Present in a 3D picture, which shows what lies in the box.
    pub z: Option<[Rational; 2]>,
    /// Whether frac chose the window. It then widens to fit any size; a user's window is kept exactly.
    pub fitted: bool,
    /// The axis along which the user gave no size. The window is square, unless the picture must have another aspect.
    pub free_axis: Option<usize>,
    /// The layers of a scene have been turned by it already.
    pub turn: Option<Turn>,
    pub axes: bool,
    pub captions: Captions,
    pub background: Color,
    /// The direction from the scene to the 3D camera.
    pub from: Option<[f64; 3]>,
}

impl View {
    pub fn new(x: [Rational; 2], y: [Rational; 2]) -> Self {
        Self {
            x,
            y,
            z: None,
            fitted: false,
            free_axis: None,
            turn: None,
            axes: false,
            captions: Captions::default(),
            background: Color::WHITE,
            from: None,
        }
    }

    pub fn centre(&self) -> [Rational; 2] {
        [&self.x, &self.y].map(|[low, high]| (low + high) * Rational::ratio(1, 2))
    }

    /// Whether anything is drawn around the layers.
    pub fn is_figure(&self) -> bool {
        self.axes || !self.captions.is_empty()
    }

    /// The same window, with nothing around the layers.
    pub fn bare(&self) -> Self {
        Self { axes: false, captions: Captions::default(), ..self.clone() }
    }

    /// The ranges of x and y, and of z if there is one.
    pub fn ranges(&self) -> Vec<[Rational; 2]> {
        [&self.x, &self.y].into_iter().chain(&self.z).cloned().collect()
    }
}
