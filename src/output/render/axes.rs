//! Axes: a frame with ticks and labels, laid out once and then drawn into each strip of rows.
//!
//! They stand in margins around the view. Where the view must fill the image, they lie over its edges instead.

use std::ops::Range;

use super::captions::Bar;
use super::color::Color;
use super::ticks::Ticks;
use crate::families::lettering::font::{self, Point};
use crate::math::num::Rational;

/// The length of a labelled tick, and the gap after it, in digit heights.
const TICK: f32 = 0.5;
/// The steps of antialiasing. Few, so that the picture keeps within a palette.
const LEVELS: f32 = 16.0;

/// Which point of a label's baseline is given.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone)]
pub(crate) struct Label {
    pub text: String,
    pub at: Point,
    pub anchor: Anchor,
    /// The height of a digit.
    pub size: f32,
    /// Whether it is read from the bottom up.
    pub is_upright: bool,
}

/// A rectangle, by its top left and bottom right corners, in even bands of colour from the top down.
#[derive(Clone)]
pub(crate) struct Swatch {
    pub corners: [Point; 2],
    pub colors: Vec<Color>,
}

impl Label {
    pub(super) fn new(text: &str, at: Point, anchor: Anchor, size: f32) -> Self {
        Self { text: text.to_owned(), at, anchor, size, is_upright: false }
    }

    fn width(&self) -> f32 {
        font::width(&font::legible(&self.text), self.size)
    }

    /// The point that lies so far along the baseline from the anchor, and so far below it.
    fn place(&self, [along, below]: Point) -> Point {
        if self.is_upright {
            [self.at[0] + below, self.at[1] - along]
        } else {
            [self.at[0] + along, self.at[1] + below]
        }
    }

    /// Where its baseline starts.
    pub fn start(&self) -> Point {
        self.place([-self.anchor.share() * self.width(), 0.0])
    }

    /// Whether the two would touch, with a little room for a wider font.
    fn crowds(&self, other: &Self) -> bool {
        let [first, second] = [self, other].map(|label| {
            let (width, room) = (label.width(), 0.2 * label.size);
            let start = -label.anchor.share() * width;
            [label.place([start - room, room]), label.place([start + width + room, -label.size - room])]
        });
        let span = |[a, b]: [Point; 2], k: usize| (a[k].min(b[k]), a[k].max(b[k]));
        (0..2).all(|k| span(first, k).0 < span(second, k).1 && span(second, k).0 < span(first, k).1)
    }
}

/// Pixels around the view.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Margins {
    pub left: u32,
    pub right: u32,
    pub top: u32,
    pub bottom: u32,
}

/// Axes in the pixels of an image.
#[derive(Clone)]
pub(crate) struct Axes {
    /// The columns and rows that show the view.
    pub window: [Range<u32>; 2],
    pub lines: Vec<[Point; 2]>,
    pub line_width: f32,
    pub labels: Vec<Label>,
    pub swatches: Vec<Swatch>,
    pub(super) bars: Vec<Bar>,
    /// The height of a digit.
    pub size: f32,
    pub color: Color,
    /// The colour that sets labels off from the picture, when they lie over it.
    pub halo: Option<Color>,
    background: Color,
    /// The strokes of the labels.
    pub lettering: Vec<[Point; 2]>,
}

/// The height of a digit in an image whose longer side is `side`.
pub(super) fn digit_size(side: u32) -> f32 {
    (side as f32 / 66.0).round().max(9.0)
}

impl Margins {
    /// Room for the labels of a view that is drawn `pixels` wide and high.
    pub fn for_labels([x, y]: &[[Rational; 2]; 2], [width, height]: [u32; 2], size: f32) -> Self {
        let (across, up) = (Ticks::new('x', x, width, size), Ticks::new('y', y, height, size));
        let title = |ticks: &Ticks| if ticks.title.is_some() { 1.8 * size } else { 0.0 };
        let overhang = across.widest(size) / 2.0 + 0.7 * size;
        Self {
            left: (up.widest(size) + (2.0 * TICK + 1.0) * size).max(overhang) as u32,
            right: overhang.max(1.3 * size) as u32,
            top: (1.3 * size + title(&up)) as u32,
            bottom: ((2.0 * TICK + 2.0) * size + title(&across)) as u32,
        }
    }
}

impl Axes {
    /// Axes without ticks, for a view that is drawn `pixels` wide and high within `margins`.
    pub(super) fn within(margins: Margins, pixels: [u32; 2], size: f32, background: Color) -> Self {
        let window = [margins.left..margins.left + pixels[0], margins.top..margins.top + pixels[1]];
        let halo = (margins == Margins::default()).then(|| background.over(Color::WHITE));
        Self { halo, ..Self::blank(window, size, background) }
    }

    /// Axes that have no lines or labels yet.
    pub(super) fn blank(window: [Range<u32>; 2], size: f32, background: Color) -> Self {
        Self {
            window,
            lines: Vec::new(),
            line_width: (size / 13.0).round().max(1.0),
            labels: Vec::new(),
            swatches: Vec::new(),
            bars: Vec::new(),
            size,
            color: if background.is_dark() { Color::hex(0xe2e4e8) } else { Color::hex(0x2b2f36) },
            halo: None,
            background,
            lettering: Vec::new(),
        }
    }

    /// These axes with their labels set in strokes, ready to paint.
    pub(super) fn lettered(mut self) -> Self {
        let strokes = |label: &Label| {
            let own =
                font::segments(&font::legible(&label.text), [-label.anchor.share() * label.width(), 0.0], label.size);
            own.into_iter().map(|ends| ends.map(|end| label.place(end))).collect::<Vec<_>>()
        };
        self.lettering = self.labels.iter().flat_map(strokes).collect();
        self
    }

    /// A tick goes without its label if that would crowd another.
    pub(super) fn add_tick_label(&mut self, label: Label) {
        if !self.labels.iter().any(|other| other.crowds(&label)) {
            self.labels.push(label);
        }
    }

    pub(super) fn add_frame(&mut self, [[west, north], [east, south]]: [Point; 2]) {
        let corners = [[west, north], [east, north], [east, south], [west, south]];
        self.lines.extend((0..4).map(|k| [corners[k], corners[(k + 1) % 4]]));
    }

    /// Adds the frame and the ticks for `view`.
    pub(super) fn add_ticks(&mut self, view: &[[Rational; 2]; 2]) {
        let ticks = |k: usize| Ticks::new(['x', 'y'][k], &view[k], self.window[k].len() as u32, self.size);
        let (across, up) = (ticks(0), ticks(1));
        let (size, half) = (self.size, self.line_width / 2.0);
        let [[left, right], [top, bottom]] = self.window.clone().map(|range| [range.start as f32, range.end as f32]);
        let is_overlaid = self.halo.is_some();
        let outward = if is_overlaid { -1.0 } else { 1.0 };
        let (west, east) = (left - outward * half, right + outward * half);
        let (north, south) = (top - outward * half, bottom + outward * half);
        self.add_frame([[west, north], [east, south]]);

        // Lines cover whole pixels, and so are sharp. A tick at an end of the axis continues the frame.
        let snap = |at: f32, low: f32, high: f32| match at {
            _ if at <= low + 2.0 * half => low,
            _ if at >= high - 2.0 * half => high,
            _ => (at - half).round() + half,
        };
        let length = |labelled: bool| outward * (size * if labelled { TICK } else { 0.55 * TICK }).round();
        let gap = 2.0 * TICK * size;
        if let Some(text) = across.title {
            let at =
                if is_overlaid { [east - size, south - gap - 1.8 * size] } else { [east, south + gap + 2.8 * size] };
            self.labels.push(Label::new(&text, at, Anchor::End, size));
        }
        if let Some(text) = up.title {
            let at = if is_overlaid { [west + 9.0 * size, north + 1.8 * size] } else { [west, north - size] };
            self.labels.push(Label::new(&text, at, Anchor::Start, size));
        }
        for tick in across.marks {
            let x = snap(left + tick.position * (right - left), west, east);
            self.lines.push([[x, south], [x, south + length(tick.label.is_some())]]);
            let Some(text) = tick.label else { continue };
            let reach = font::width(&text, size) / 2.0 + 0.3 * size;
            if !is_overlaid {
                self.add_tick_label(Label::new(&text, [x, south + gap + size], Anchor::Middle, size));
            } else if x - reach > left && x + reach < right {
                self.add_tick_label(Label::new(&text, [x, south - gap], Anchor::Middle, size));
            }
        }
        for tick in up.marks {
            let y = snap(bottom - tick.position * (bottom - top), north, south);
            self.lines.push([[west, y], [west - length(tick.label.is_some()), y]]);
            let Some(text) = tick.label else { continue };
            let baseline = y + (size / 2.0).round();
            if !is_overlaid {
                self.add_tick_label(Label::new(&text, [west - gap, baseline], Anchor::End, size));
            } else if y - size > top && y + gap + 2.0 * size < bottom {
                self.add_tick_label(Label::new(&text, [west + gap, baseline], Anchor::Start, size));
            }
        }
    }

    /// The thickness of a letter's strokes.
    pub fn letter_width(&self) -> f32 {
        (0.11 * self.size).max(1.1)
    }

    pub fn halo_width(&self) -> f32 {
        self.letter_width() + 0.4 * self.size
    }

    /// Clears the margins of the image rows `rows`, and draws the axes on them.
    pub(super) fn paint(&self, rows: Range<u32>, colors: &mut [Color]) {
        let width = colors.len() / rows.len();
        for (row, line) in rows.clone().zip(colors.chunks_mut(width)) {
            let shown = if self.window[1].contains(&row) { self.window[0].clone() } else { 0..0 };
            line[..shown.start as usize].fill(self.background);
            line[shown.end as usize..].fill(self.background);
            for Swatch { corners: [[left, top], [right, bottom]], colors } in &self.swatches {
                let band = (row as f32 + 0.5 - top) / (bottom - top) * colors.len() as f32;
                let Some(color) = colors.get(band as usize).filter(|_| band >= 0.0) else { continue };
                line.iter_mut()
                    .take(*right as usize)
                    .skip(*left as usize)
                    .for_each(|pixel| *pixel = color.over(*pixel));
            }
        }
        let mut lay = |color: Color, strokes: &[(&[[Point; 2]], f32)]| {
            let mut coverage = vec![0; colors.len()];
            for &(segments, thickness) in strokes {
                segments.iter().for_each(|&segment| cover(segment, thickness, &rows, width, &mut coverage));
            }
            for (pixel, &level) in colors.iter_mut().zip(&coverage).filter(|&(_, &level)| level > 0) {
                *pixel = color.faded(f32::from(level) / LEVELS).over(*pixel);
            }
        };
        if let Some(halo) = self.halo {
            lay(halo, &[(&self.lettering, self.halo_width())]);
        }
        lay(self.color, &[(&self.lines, self.line_width), (&self.lettering, self.letter_width())]);
    }
}

impl Anchor {
    /// The part of the text that lies before the anchor.
    fn share(self) -> f32 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

/// Raises `coverage` to that of a segment with round ends.
fn cover([from, to]: [Point; 2], thickness: f32, rows: &Range<u32>, width: usize, coverage: &mut [u8]) {
    let reach = thickness / 2.0 + 0.5;
    let span = |k: usize| (from[k].min(to[k]) - reach) as u32..(from[k].max(to[k]) + reach).ceil() as u32;
    let along = [to[0] - from[0], to[1] - from[1]];
    let squared_length = (along[0] * along[0] + along[1] * along[1]).max(f32::MIN_POSITIVE);
    for row in span(1).start.max(rows.start)..span(1).end.min(rows.end) {
        for column in span(0).start..span(0).end.min(width as u32) {
            let offset = [column as f32 + 0.5 - from[0], row as f32 + 0.5 - from[1]];
            let t = ((offset[0] * along[0] + offset[1] * along[1]) / squared_length).clamp(0.0, 1.0);
            let distance = (offset[0] - t * along[0]).hypot(offset[1] - t * along[1]);
            let level = &mut coverage[(row - rows.start) as usize * width + column as usize];
            *level = (*level).max(((reach - distance).clamp(0.0, 1.0) * LEVELS).round() as u8);
        }
    }
}
