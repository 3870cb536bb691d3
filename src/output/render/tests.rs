//! Pictures of shapes whose areas and widths are known.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::base::budget::Cancel;
use crate::engine::cover::Class;
use crate::graph::dag::{FoldKind, Node};
use crate::math::num::{Rational, Unary};

const BLACK: Color = Color::hex(0);

pub(crate) fn x() -> Node {
    Node::coordinate(0)
}

pub(crate) fn y() -> Node {
    Node::coordinate(1)
}

pub(crate) fn disk(tenths: i64) -> Node {
    (x().square() + y().square()).at_most(&Node::ratio(tenths * tenths, 100))
}

pub(crate) fn layer(shape: Node) -> Layer {
    Layer { color: Paint::Solid(BLACK), ..Layer::new(Source::Shape(shape)) }
}

/// A scene of the square from -1 to 1.
pub(crate) fn scene(layers: impl IntoIterator<Item = Layer>) -> Scene {
    let side = [-1, 1].map(Rational::from);
    Scene { layers: layers.into_iter().collect(), view: View::new(side.clone(), side) }
}

pub(crate) fn sized(width: u32) -> Options {
    Options { size: Size::Width(width), ..Options::default() }
}

pub(crate) fn pixel(picture: &Picture, column: usize, row: usize) -> Color {
    Color(picture.rgba.as_chunks().0[row * picture.report.width as usize + column])
}

/// The black in a picture on white, in pixels.
fn ink(rgba: &[u8]) -> f64 {
    rgba.iter().step_by(4).map(|&red| f64::from(255 - red) / 255.0).sum()
}

fn ink_of(layer: Layer, options: &Options) -> f64 {
    ink(&picture(&scene([layer]), options).unwrap().rgba)
}

#[test]
fn a_solid_keeps_its_area_and_has_smooth_edges() {
    let picture = picture(&scene([layer(disk(8))]), &sized(200)).unwrap();
    let (area, perimeter) = (std::f64::consts::PI * 80.0 * 80.0, std::f64::consts::TAU * 80.0);
    assert!((ink(&picture.rgba) - area).abs() < 0.02 * perimeter, "{}", ink(&picture.rgba));
    let greys: std::collections::HashSet<_> = picture.rgba.iter().step_by(4).collect();
    assert!(greys.len() > 20);
}

#[test]
fn a_curve_has_its_width_at_every_refinement() {
    let circle = (x().square() + y().square()).equals(&Node::ratio(1, 2));
    let length = std::f64::consts::TAU * 0.5f64.sqrt() * 100.0;
    for (refine, width) in [(0, 1.25), (1, 1.25), (3, 1.25), (5, 1.25), (3, 4.0), (3, 20.0)] {
        let options = Options { refine: Some(refine), ..sized(200) };
        let drawn = ink_of(Layer { width: Some(width), ..layer(circle.clone()) }, &options) / length;
        assert!((drawn / width - 1.0).abs() < 0.12, "refine {refine}: {drawn} for {width}");
    }
}

#[test]
fn a_single_point_shows() {
    let point = x().equals(&Node::ratio(1, 7)).and(&y().equals(&Node::ratio(1, 9)));
    assert!(ink_of(layer(point), &Options { refine: Some(6), ..sized(100) }) > 1.0);
}

#[test]
fn strokes_cross_strips_and_bands_unbroken() {
    // Every row of this picture holds the same stroke, moved along by one pixel.
    let line = Layer { width: Some(9.0), ..layer(y().equals(&(x() + Node::ratio(1, 7001)))) };
    let picture = picture(&scene([line]), &sized(1100)).unwrap();
    let rows: Vec<f64> = picture.rgba.chunks(4 * 1100).map(ink).collect();
    assert!(rows[20] > 12.0 && rows[20..1080].iter().all(|row| (row - rows[20]).abs() < 1e-9));
}

#[test]
fn solids_that_touch_leave_no_seam() {
    let slant = y() - x() * Node::ratio(3, 7);
    let halves = slant.at_most(&Node::integer(0)).or(&Node::integer(0).at_most(&(&slant * Node::integer(3))));
    assert_eq!(ink_of(layer(halves), &sized(64)), 64.0 * 64.0);
}

#[test]
fn the_gaps_of_a_dense_set_are_lighter_than_its_pieces() {
    // Stripes of a few subcells, between which nothing can be proved of a series.
    let index = Node::variable();
    let scale = Node::integer(2).pow(&index);
    let term = (&scale * x()).unary(Unary::DZ) / scale;
    let series = crate::graph::series::infinite(FoldKind::Sum, &index, &Node::integer(0), &term).unwrap();
    let gaps = Node::undecided().and(&series.less(&Node::ratio(3, 4)));
    let stripes = (x() * Node::integer(43)).unary(Unary::DZ).less(&Node::ratio(1, 4));
    let picture = picture(&scene([layer(disk(5).or(&stripes).or(&gaps))]), &sized(64)).unwrap();
    assert_eq!(pixel(&picture, 32, 32), BLACK);
    assert!(ink(&picture.rgba[..4 * 64]) < 0.5 * 64.0);
}

#[test]
fn the_styles_differ_as_they_should() {
    let styled = |style| picture(&scene([layer(disk(9))]), &Options { style: Some(style), ..sized(256) }).unwrap();
    let outline = styled(Style::Outline);
    assert_eq!(pixel(&outline, 128, 128), Color::WHITE);
    assert!((ink(&outline.rgba) / (std::f64::consts::TAU * 0.9 * 128.0) - 1.25).abs() < 0.1);

    let cover = styled(Style::Cover);
    for (rgba, &class) in cover.rgba.as_chunks().0.iter().zip(&cover.classes) {
        assert_eq!(Color(*rgba), paint::class_color(class).over(Color::WHITE));
    }
    // The tile from (64, 64) to (128, 128) is one cell, with a border on its top and left.
    let cells = styled(Style::Cells);
    let [border, face, far_corner] =
        [(64, 100), (100, 100), (127, 127)].map(|(column, row)| pixel(&cells, column, row).0[0]);
    assert!(border < face && face == far_corner && face < 255);
}

#[test]
fn layers_blend_and_their_classes_unite() {
    let veil =
        Layer { color: Paint::Solid(Color::hex(0xff0000)), opacity: 0.5, ..layer(Node::integer(0).at_most(&x())) };
    let mut scene = scene([layer(disk(5)), veil]);
    scene.view.background = Color::NONE;
    let picture = picture(&scene, &sized(40)).unwrap();
    let colors = [2, 15, 25, 38].map(|column| pixel(&picture, column, 20).0);
    assert_eq!(colors, [[0; 4], [0, 0, 0, 255], [128, 0, 0, 255], [255, 0, 0, 128]]);
    let classes = [2, 15, 25, 38].map(|column| picture.classes[20 * 40 + column]);
    assert_eq!(classes, [Class::Outside, Class::Inside, Class::Inside, Class::Inside]);
    let inside = picture.classes.iter().filter(|&&class| class == Class::Inside).count();
    assert_eq!(picture.report.pixels.inside, inside as u64);
}

#[test]
fn a_palette_spans_the_values_on_the_shape() {
    let graded = Layer { color: Paint::Field(x()), palette: Palette::named("gray").ok(), ..layer(disk(5)) };
    let picture = picture(&scene([graded]), &sized(200)).unwrap();
    let [left, middle, right] = [52, 100, 147].map(|column| pixel(&picture, column, 100).0[0]);
    assert!(left < 16 && middle.abs_diff(128) < 4 && right > 240, "{left} {middle} {right}");
}

pub(crate) struct Stripes;

impl Sampler for Stripes {
    fn name(&self) -> &str {
        "stripes"
    }

    fn prepare<'a>(&'a self, grid: PixelGrid, _: &'a Cancel) -> SampleRows<'a> {
        let sample = |row: u32| [Sample::Empty, Sample::Ink(1.0), Sample::Shade(0.5)][row as usize % 3];
        Box::new(move |rows| rows.flat_map(|row| vec![sample(row); grid.width]).collect())
    }
}

#[test]
fn a_sampled_layer_is_drawn_and_not_certified() {
    let source = Source::Sampled(Arc::new(Stripes));
    let sampled = Layer { source, palette: Palette::named("gray").ok(), ..layer(disk(1)) };
    let picture = picture(&scene([sampled]), &Options { size: Size::Exact(5, 700), ..Options::default() }).unwrap();
    assert!(!picture.report.certified);
    assert!((0..700).all(|row| pixel(&picture, 4, row).0[0] == [255, 0, 128][row % 3]));
}

#[test]
fn sizes_keep_a_true_aspect_unless_pinned() {
    let mut view = View::new([0, 2].map(Rational::from), [0, 4].map(Rational::from));
    let grid = |view: &View, size| Layout::new(view, size).unwrap().grid;
    let sides = |size| (grid(&view, size).width, grid(&view, size).height);
    assert_eq!([Size::Auto, Size::Width(100), Size::Within(80, 60)].map(sides), [(512, 1024), (100, 200), (30, 60)]);
    assert_eq!(grid(&view, Size::Exact(50, 50)).x, view.x);
    view.fitted = true;
    assert_eq!(grid(&view, Size::Exact(50, 50)).x, [-1, 3].map(Rational::from));
    let refusal = |size| Layout::new(&view, size).err().unwrap().to_string();
    assert!(refusal(Size::Width(40_000)).contains("limit on a side"));
    assert!(refusal(Size::Exact(40_000, 40_000)).contains("limit on picture size"));
}

#[test]
fn axes_take_margins_or_lie_over_a_pinned_view() {
    let mut scene = scene([layer(Node::truth(true))]);
    scene.view.axes = true;
    let layout = Layout::new(&scene.view, Size::Width(400)).unwrap();
    let [columns, rows] = layout.axes.unwrap().window;
    assert_eq!((layout.grid.width, columns.len()), (400, rows.len()));
    let [low, high] = layout.grid.x;
    assert_eq!(&low + (high - &low) * Rational::ratio(columns.start.into(), 400), Rational::from(-1));

    let framed = picture(&scene, &sized(400)).unwrap();
    assert_eq!([pixel(&framed, 0, 0), pixel(&framed, 200, 200)], [Color::WHITE, BLACK]);
    let labels = ink(&framed.rgba[4 * 400 * (rows.end as usize + 7)..]);
    assert!((50.0..2000.0).contains(&labels), "{labels}");
    assert_eq!(Layout::new(&scene.view, Size::Exact(400, 300)).unwrap().grid.x, scene.view.x);
}

#[test]
fn a_timeout_leaves_a_sound_picture_and_cancelling_leaves_none() {
    let options = sized(128);
    options.cancel.set_timeout(Duration::ZERO);
    let hurried = picture(&scene([layer(disk(5))]), &options).unwrap();
    assert!(!hurried.report.complete);
    assert_ne!(hurried.classes[64 * 128 + 64], Class::Outside);
    let options = sized(128);
    options.cancel.cancel();
    assert!(picture(&scene([layer(disk(5))]), &options).is_err_and(|error| error.is_interrupted()));
}

#[test]
fn strokes_and_threads_have_limits() {
    let refusal = |layer, options| picture(&scene([layer]), &options).err().unwrap().to_string();
    assert!(refusal(Layer { width: Some(101.0), ..layer(disk(5)) }, sized(8)).contains("limit on stroke width"));
    assert!(refusal(layer(disk(5)), Options { threads: Some(5000), ..sized(8) }).contains("limit on threads"));
}
