//! What makes a picture a figure: a title, the names of its axes, and legends.
//!
//! Like the ticks, they stand in margins, or lie over the view where that must fill the image. Legends stand to the right:
//! first a colour bar for each field, then the keys of the plain colours.

use super::axes::{Anchor, Axes, Label, Margins, Swatch};
use super::color::Color;
use super::scale::Scale;
use super::ticks::Ticks;
use crate::families::lettering::font::{self, Point};
use crate::math::num::Rational;

/// These are in digit heights: the title's size, a line of text with its gap, a bar's width, and the room for its numbers.
const TITLE: f32 = 1.25;
const LINE: f32 = 2.0;
const BAR: f32 = 1.2;
const NUMBERS: f32 = 4.2;
/// From one bar to the next, without its name.
const COLUMN: f32 = BAR + 1.0 + NUMBERS;
const SHORTEST_BAR: f32 = 9.0;
/// The colours along a bar.
const STEPS: usize = 256;

#[derive(Clone, Debug, Default)]
pub(crate) struct Captions {
    pub title: Option<String>,
    /// The names of x, y and z.
    pub labels: [Option<String>; 3],
    pub legends: Vec<Legend>,
}

#[derive(Clone, Debug)]
pub(crate) struct Legend {
    pub text: String,
    pub layer: usize,
    /// Without one, the layer is coloured by a field.
    pub color: Option<Color>,
}

/// A colour bar, whose colours and numbers are known only once its layer has been surveyed.
#[derive(Clone)]
pub(super) struct Bar {
    legend: Legend,
    corners: [Point; 2],
}

impl Legend {
    fn column(&self) -> f32 {
        COLUMN + if self.text.is_empty() { 0.0 } else { LINE }
    }
}

impl Captions {
    pub fn is_empty(&self) -> bool {
        self.title.is_none() && self.labels.iter().all(Option::is_none) && self.legends.is_empty()
    }

    fn bars(&self) -> impl Iterator<Item = &Legend> {
        self.legends.iter().filter(|legend| legend.color.is_none())
    }

    fn keys(&self) -> impl Iterator<Item = (&str, Color)> {
        self.legends.iter().filter_map(|legend| Some((legend.text.as_str(), legend.color?)))
    }

    /// The width and the least height of the legends.
    fn legend_size(&self, size: f32) -> [f32; 2] {
        let keys = self.keys().map(|(text, _)| (BAR + 1.4) * size + width(text, size)).fold(0.0, f32::max);
        let bars = self.bars().map(|bar| width(&bar.text, size).clamp(SHORTEST_BAR * size, 3.0 * SHORTEST_BAR * size));
        [
            self.bars().map(Legend::column).sum::<f32>() * size + keys,
            bars.fold(self.keys().count() as f32 * LINE * size, f32::max),
        ]
    }

    /// The `margins` of the ticks, with room for these too, around a view that is drawn `pixels` wide and high.
    pub(super) fn widen(&self, margins: Margins, pixels: [u32; 2], size: f32) -> Margins {
        let ([across, down], [columns, rows]) = (self.legend_size(size), pixels.map(|side| side as f32));
        let room = |text: &Option<String>, lines: f32| if text.is_some() { lines * size } else { 0.0 };
        let length = |text: &Option<String>, scale: f32| text.as_ref().map_or(0.0, |text| width(text, scale * size));
        let [left, right, top, bottom] =
            [margins.left, margins.right, margins.top, margins.bottom].map(|own| (own as f32).max(size));
        // Beside a narrow view, a long text takes some room and then shrinks.
        let wide =
            ((length(&self.title, TITLE).max(length(&self.labels[0], 1.0)) - columns) / 2.0 + size).min(8.0 * size);
        let high = ((length(&self.labels[1], 1.0) - rows) / 2.0 + size).min(6.0 * size);
        Margins {
            left: (left + room(&self.labels[1], LINE)).max(wide) as u32,
            right: (if across > 0.0 { across + 2.0 * size } else { right }).max(right).max(wide) as u32,
            top: (top + room(&self.title, LINE * TITLE)).max(high) as u32,
            bottom: (bottom + room(&self.labels[0], LINE)).max(high).max(down - rows + size) as u32,
        }
    }

    /// Adds them to `axes`, whose ticks take the margins `ticks`, in an image of `image` pixels.
    pub(super) fn arrange(&self, axes: &mut Axes, ticks: Margins, image: [u32; 2]) {
        let (size, is_overlaid) = (axes.size, axes.halo.is_some());
        let [[left, right], [top, bottom]] = axes.window.clone().map(|range| [range.start as f32, range.end as f32]);
        let ([columns, rows], [across, down]) = (image.map(|side| side as f32), self.legend_size(size));
        let (middle, level) = (left.midpoint(right), top.midpoint(bottom));
        let [beside, below, above] = [ticks.left, ticks.bottom, ticks.top].map(|own| (own as f32).max(size));
        let fitted = |text: &str, scale: f32, centre: f32, side: f32| {
            (scale * size).min(size * (2.0 * centre.min(side - centre) - size).max(size) / width(text, size).max(1.0))
        };
        if let Some(text) = &self.title {
            let at = [middle, if is_overlaid { top + 2.4 * size } else { top - above - 0.2 * size }];
            axes.labels.push(Label::new(text, at, Anchor::Middle, fitted(text, TITLE, middle, columns)));
        }
        if let Some(text) = &self.labels[0] {
            let at = [middle, if is_overlaid { bottom - below } else { bottom + below + 1.0 * size }];
            axes.labels.push(Label::new(text, at, Anchor::Middle, fitted(text, 1.0, middle, columns)));
        }
        if let Some(text) = &self.labels[1] {
            let at = [if is_overlaid { left + beside + size } else { left - beside - 0.1 * size }, level];
            axes.labels.push(Label {
                is_upright: true,
                ..Label::new(text, at, Anchor::Middle, fitted(text, 1.0, level, rows))
            });
        }
        let (mut x, top, bottom) = match is_overlaid {
            true => (
                (right - across - 0.5 * size).max(left).round(),
                top + (4.0 * size).round(),
                (bottom - 4.0 * size).round(),
            ),
            false => ((right + 1.5 * size).round(), top, bottom.max((top + down).round()).min(rows - size)),
        };
        for legend in self.bars() {
            let corners = [[x, top], [x + (BAR * size).round(), bottom.max(top + size)]];
            axes.bars.push(Bar { legend: legend.clone(), corners });
            x += (legend.column() * size).round();
        }
        for (index, (text, color)) in self.keys().enumerate() {
            let (side, y) = ((BAR * size).round(), top + (index as f32 * LINE * size).round());
            axes.swatches.push(Swatch { corners: [[x, y], [x + side, y + side]], colors: vec![color] });
            axes.labels.push(Label::new(text, [x + side + 0.7 * size, y + side.midpoint(size)], Anchor::Start, size));
        }
    }
}

fn width(text: &str, size: f32) -> f32 {
    font::width(&font::legible(text), size).max(0.0)
}

impl Axes {
    /// These axes with their colour bars filled in, from the scale of each layer.
    pub(super) fn with_scales<'a>(&self, scale_of: impl Fn(usize) -> Option<&'a Scale>) -> Self {
        let (mut axes, size) = (self.clone(), self.size);
        for Bar { legend, corners: corners @ [[left, top], [right, bottom]] } in std::mem::take(&mut axes.bars) {
            let Some(scale) = scale_of(legend.layer) else { continue };
            let [low, high] = scale.ends();
            let color = |step: usize| scale.color(high + (low - high) * (step as f64 + 0.5) / STEPS as f64);
            axes.swatches.push(Swatch { corners, colors: (0..STEPS).map(color).collect() });
            let half = axes.line_width / 2.0;
            axes.add_frame([[left - half, top - half], [right + half, bottom + half]]);
            // A field that has one value gets a range about it, in one colour.
            let spare = if low < high { 0.0 } else { low.abs().max(1.0) };
            let range = [low - spare, high + spare].map(|end| Rational::from_f64(end).unwrap_or_default());
            let ticks = if range[0] < range[1] {
                Ticks::new('v', &range, (bottom - top) as u32, size)
            } else {
                Ticks::default()
            };
            let small = size * (NUMBERS * size / ticks.widest(size).max(1.0)).min(1.0);
            let (mut text, beyond) = (legend.text, right + 0.9 * size + ticks.widest(small));
            if let Some(offset) = &ticks.title {
                text += offset.trim_start_matches('v');
            }
            for tick in ticks.marks {
                let (Some(number), y) = (tick.label, (bottom - tick.position * (bottom - top) - half).round() + half)
                else {
                    continue;
                };
                axes.lines.push([[right + half, y], [right + half + (0.4 * size).round(), y]]);
                axes.add_tick_label(Label::new(
                    &number,
                    [right + 0.9 * size, y + (small / 2.0).round()],
                    Anchor::Start,
                    small,
                ));
            }
            let fitted = size * ((bottom - top + size) / width(&text, size).max(1.0)).min(1.0);
            axes.labels.push(Label {
                is_upright: true,
                ..Label::new(&text, [beyond + 1.8 * size, top.midpoint(bottom)], Anchor::Middle, fitted)
            });
        }
        axes.lettered()
    }
}
