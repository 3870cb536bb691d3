//! Where a view falls in an image: the image's size, its exact pixel grid, and the margins for axes.

use super::axes::{Axes, Margins, digit_size};
use super::error::Error;
use super::options::Size;
use super::scene::View;
use super::stage::Stage;
use crate::base::limits::{HELD_PIXELS, PICTURE_PIXELS, PICTURE_SIDE};
use crate::engine::cover::Grid;
use crate::math::num::Rational;

/// The longer side of a picture, where no size is given.
const DEFAULT_SIDE: u32 = 1024;
/// A window that frac chose is widened until its sides differ by no more than this factor.
const FITTED_ASPECT: i64 = 6;
/// Where no size is given and a true aspect would leave a side shorter than this, the view is stretched.
const SHORTEST_SIDE: f64 = 8.0;

/// The ranges of x and y.
type Window = [[Rational; 2]; 2];

/// An image's pixels, and what is drawn around the layers.
pub(crate) struct Layout {
    /// The whole image. Under margins it reaches past the view.
    pub grid: Grid,
    pub axes: Option<Axes>,
    /// Present for a 3D view. The grid then gives only the size.
    pub stage: Option<Stage>,
}

impl Layout {
    /// The layout of a view that has no range of z.
    pub(super) fn flat(view: &View, size: Size) -> Result<Self, Error> {
        check_extent(view)?;
        let (mut window, mut pixels) = fit(view, size, Margins::default())?;
        let mut margins = Margins::default();
        let digits = digit_size(pixels[0].max(pixels[1]));
        let is_pinned = matches!(size, Size::Exact(..)) && !view.fitted;
        let for_ticks = |window: &Window, pixels| {
            if view.axes { Margins::for_labels(&labelled(view, window), pixels, digits) } else { Margins::default() }
        };
        if view.is_figure() && !is_pinned {
            // The labels set the margins, and the margins can change the labels.
            for _ in 0..2 {
                let (ticks, [width, height]) = (for_ticks(&window, pixels), bounds(size).map(u64::from));
                let (wanted, sixths) =
                    if view.captions.is_empty() { (ticks, 3) } else { (view.captions.widen(ticks, pixels, digits), 4) };
                if 6 * u64::from(wanted.left + wanted.right) > sixths * width
                    || 6 * u64::from(wanted.top + wanted.bottom) > sixths * height
                {
                    break;
                }
                margins = wanted;
                (window, pixels) = fit(view, size, margins)?;
            }
        }
        let image = [pixels[0] + margins.left + margins.right, pixels[1] + margins.top + margins.bottom];
        let axes = view.is_figure().then(|| {
            let mut axes = Axes::within(margins, pixels, digits, view.background);
            view.captions.arrange(&mut axes, for_ticks(&window, pixels), image);
            if view.axes {
                axes.add_ticks(&labelled(view, &window));
            }
            axes.lettered()
        });
        let [x, y] = window;
        let grid = Grid {
            x: extend(x, pixels[0], [margins.left, margins.right]),
            y: extend(y, pixels[1], [margins.bottom, margins.top]),
            width: image[0],
            height: image[1],
        };
        Ok(Self { grid, axes, stage: None })
    }

    /// Fails if `copies` images of this size are too much to hold in memory.
    pub fn check_held(&self, copies: usize) -> Result<(), Error> {
        let Grid { width, height, .. } = self.grid;
        if u64::from(width) * u64::from(height) * copies as u64 <= HELD_PIXELS {
            return Ok(());
        }
        let layers = if copies > 1 { format!(" in {copies} layers") } else { String::new() };
        Err(Error::invalid(
            format!("{width}x{height} pixels{layers} pass this format's limit on pixels in memory, {HELD_PIXELS}"),
            "choose a smaller --size, or write a still .png, which can be larger",
        ))
    }
}

pub(super) fn check_extent(view: &View) -> Result<(), Error> {
    for (name, [low, high]) in [("x", &view.x), ("y", &view.y)].into_iter().chain(view.z.iter().map(|z| ("z", z))) {
        if low >= high {
            let help = format!("give it a range from a smaller number to a larger one, such as {name} = 0..1");
            return Err(Error::invalid(format!("the view has no extent in {name}"), help));
        }
    }
    Ok(())
}

/// What the axes show. The sides of a turned window do not run along x and y, so they count from its centre.
fn labelled(view: &View, window: &Window) -> Window {
    let origin = view.turn.as_ref().map(|turn| turn.centre.clone()).unwrap_or_default();
    [0, 1].map(|axis| window[axis].each_ref().map(|edge| edge - &origin[axis]))
}

/// The greatest width and height that a size allows.
fn bounds(size: Size) -> [u32; 2] {
    match size {
        Size::Auto => [DEFAULT_SIDE; 2],
        Size::Width(width) => [width, u32::MAX],
        Size::Exact(width, height) | Size::Within(width, height) => [width, height],
    }
}

/// The window to show within `margins`, and its size in pixels.
fn fit(view: &View, size: Size, margins: Margins) -> Result<(Window, [u32; 2]), Error> {
    let taken = [margins.left + margins.right, margins.top + margins.bottom];
    let room = [0, 1].map(|k| (bounds(size)[k] - taken[k]).max(1));
    let mut window = [view.x.clone(), view.y.clone()];
    if view.fitted {
        let [across, up] = window.each_ref().map(length);
        let least = match size {
            Size::Exact(..) => {
                let aspect = Rational::ratio(room[1].into(), room[0].into());
                [up / &aspect, across * aspect]
            }
            _ => [up, across].map(|other| other / Rational::from(FITTED_ASPECT)),
        };
        window = [0, 1].map(|k| widen(&window[k], &least[k]));
    }
    if let (Some(free), Size::Exact(..)) = (view.free_axis, size) {
        let side = length(&window[1 - free]) * Rational::ratio(room[free].into(), room[1 - free].into());
        let middle = view.centre()[free].clone();
        window[free] = widen(&[middle.clone(), middle], &side);
    }
    let aspect = (length(&window[1]) / length(&window[0])).to_f64();
    let [width, height] = room.map(f64::from);
    let pixels = match size {
        Size::Exact(..) => [width, height],
        Size::Auto if aspect.min(1.0 / aspect) * f64::from(DEFAULT_SIDE) < SHORTEST_SIDE => [width, 0.75 * height],
        Size::Auto | Size::Within(..) if aspect * width > height => [height / aspect, height],
        _ => [width, aspect * width],
    };
    let pixels = pixels.map(|side| side.round().max(1.0) as u32);
    check([0, 1].map(|k| pixels[k].saturating_add(taken[k])), size)?;
    Ok((window, pixels))
}

fn check([width, height]: [u32; 2], size: Size) -> Result<(), Error> {
    let limit = if width.max(height) > PICTURE_SIDE {
        format!("a side, {PICTURE_SIDE} pixels")
    } else if u64::from(width) * u64::from(height) > PICTURE_PIXELS {
        format!("picture size, {PICTURE_PIXELS} pixels")
    } else {
        return Ok(());
    };
    let help = match size {
        Size::Width(_) if height > width => "the view is tall: give both sides, as in --size 800x600, to stretch it",
        _ => "choose a smaller --size",
    };
    Err(Error::invalid(format!("the picture is past the limit on {limit}"), help))
}

fn length([low, high]: &[Rational; 2]) -> Rational {
    high - low
}

/// `range`, grown about its middle to a length of at least `least`.
fn widen(range: &[Rational; 2], least: &Rational) -> [Rational; 2] {
    let growth = ((least - length(range)) / Rational::from(2)).max(Rational::zero());
    [&range[0] - &growth, &range[1] + &growth]
}

/// A range that is `pixels` long, with further pixels below and above it.
fn extend(range: [Rational; 2], pixels: u32, [below, above]: [u32; 2]) -> [Rational; 2] {
    let margin = |count: u32| length(&range) * Rational::ratio(count.into(), pixels.into());
    [&range[0] - margin(below), &range[1] + margin(above)]
}
