//! Projections of shapes whose shadows are known.

use super::*;
use crate::math::num::Rational;
use crate::output::render::tests::{layer, pixel, scene, sized, x, y};
use crate::output::render::{Color, Paint, Picture, Size, picture};

fn z() -> Node {
    Node::coordinate(2)
}

/// A ball, with its centre and radius in hundredths.
fn ball(centre: [i64; 3], radius: i64) -> Node {
    let squares = (0..3).map(|axis| (Node::coordinate(axis) - Node::ratio(centre[axis], 100)).square());
    Node::sum(squares).at_most(&Node::ratio(radius * radius, 10_000))
}

fn space(layers: impl IntoIterator<Item = Layer>, from: [f64; 3]) -> Scene {
    let mut scene = scene(layers);
    (scene.view.z, scene.view.from) = (Some([-1, 1].map(Rational::from)), Some(from));
    scene
}

/// Where a point of the world falls in the picture, and the pixels in a unit of length.
fn place(scene: &Scene, options: &Options, point: [f64; 3]) -> ([f64; 2], f64) {
    let stage = Layout::new(&scene.view, options.size).unwrap().stage.unwrap();
    let [column, row, _] = stage.project(point.map(|coordinate| (coordinate + 1.0) / 2.0));
    ([column, row], stage.lengths[0] / 2.0)
}

fn class(picture: &Picture, [column, row]: [f64; 2]) -> Class {
    picture.classes[row as usize * picture.report.width as usize + column as usize]
}

fn directions() -> impl Iterator<Item = [f64; 3]> {
    let mut random = fastrand::Rng::with_seed(7);
    let special = [[1.0, 1.0, 1.0], [0.0, 0.0, -1.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [-1.0, 1.0, 0.0]];
    special.into_iter().chain((0..12).map(move |_| [(); 3].map(|()| 2.0 * random.f64() - 1.0)))
}

#[test]
fn the_mask_of_a_ball_is_its_disc_from_every_side() {
    for (index, from) in (0..).zip(directions()) {
        let options = Options { refine: Some(index % 6), ..sized(90) };
        let scene = space([layer(ball([20, -10, 15], 60))], from);
        let (centre, unit) = place(&scene, &options, [0.2, -0.1, 0.15]);
        let (picture, radius) = (picture(&scene, &options).unwrap(), 0.6 * unit);
        for (index, &class) in picture.classes.iter().enumerate() {
            let [dx, dy] = [(index % 90) as f64 + 0.5 - centre[0], (index / 90) as f64 + 0.5 - centre[1]].map(f64::abs);
            let (nearest, farthest) = ((dx - 0.5).max(0.0).hypot((dy - 0.5).max(0.0)), (dx + 0.5).hypot(dy + 0.5));
            let is_right = match class {
                Class::Inside => farthest <= radius + 1e-4,
                Class::Hit => nearest <= radius + 1e-4 && farthest > radius - 4.0,
                Class::Unknown => nearest < radius + 4.0 && farthest > radius - 4.0,
                Class::Outside => nearest > radius - 1e-4,
            };
            assert!(is_right, "from {from:?}: {class:?} at {nearest}..{farthest}, radius {radius}");
        }
    }
}

#[test]
fn no_point_of_a_curve_is_lost_and_it_stays_visible() {
    let curve = y().equals(&x().square()).and(&z().equals(&(x().square() * x())));
    for from in directions() {
        let (scene, options) = (space([layer(curve.clone())], from), sized(120));
        let picture = picture(&scene, &options).unwrap();
        for t in (-99..100).map(|step| f64::from(step) / 100.0) {
            let (at, _) = place(&scene, &options, [t, t * t, t * t * t]);
            assert_ne!(class(&picture, at), Class::Outside, "from {from:?} at {t}");
            assert!(
                pixel(&picture, at[0] as usize, at[1] as usize).0[0] < 150,
                "from {from:?} at {t}, which is {at:?}"
            );
        }
        assert!(picture.report.pixels.inside == 0 && picture.report.pixels.unknown < 1500);
    }
}

#[test]
fn seen_from_above_a_prism_has_the_mask_of_its_base() {
    let base = (x() * Node::ratio(3, 7) + Node::ratio(1, 11)).at_most(&y());
    let options = Options { size: Size::Exact(70, 50), ..Options::default() };
    let flat = picture(&scene([layer(base.clone())]), &options).unwrap();
    let prism =
        picture(&space([layer(base.and(&z().abs().at_most(&Node::ratio(1, 3))))], [0.0, 0.0, 1.0]), &options).unwrap();
    let decided = |picture: &Picture| -> Vec<u8> {
        picture.classes.iter().map(|&class| if class == Class::Hit { Class::Unknown } else { class } as u8).collect()
    };
    assert_eq!(decided(&prism), decided(&flat));
}

#[test]
fn near_layers_hide_far_ones_unless_they_are_translucent() {
    let painted = |shape, rgb, opacity| Layer { color: Paint::Solid(Color::hex(rgb)), opacity, ..layer(shape) };
    let middle = |opacity, from| {
        let layers = [painted(ball([0, 0, 50], 30), 0xff0000, opacity), painted(ball([0, 0, -50], 40), 0x0000ff, 1.0)];
        let [red, _, blue, _] = pixel(&picture(&space(layers, from), &sized(64)).unwrap(), 32, 32).0;
        [red > 60, blue > 60]
    };
    assert_eq!(middle(1.0, [0.0, 0.1, 1.0]), [true, false]);
    assert_eq!(middle(1.0, [0.0, 0.1, -1.0]), [false, true]);
    assert_eq!(middle(0.5, [0.0, 0.1, 1.0]), [true, true]);
}

#[test]
fn a_ball_is_shaded_smoothly_and_fills_a_fitted_picture() {
    let mut scene =
        space([Layer { color: Paint::Solid(Color::hex(0xc0c0c0)), ..layer(ball([0; 3], 100)) }], [1.0, 2.0, 1.5]);
    scene.view.fitted = true;
    let picture = picture(&scene, &sized(200)).unwrap();
    assert!(picture.report.pixels.inside > 200 * 200 * 6 / 10);
    let line: Vec<u8> = (40..160).map(|row| pixel(&picture, 100, row).0[0]).collect();
    assert!(line.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 4), "{line:?}");
    assert!(line[10] > line[119] + 40);
}

#[test]
fn a_view_without_a_direction_or_too_large_is_refused() {
    let refusal = |scene: &Scene, size| picture(scene, &sized(size)).err().unwrap().to_string();
    assert!(refusal(&space([], [0.0; 3]), 10).contains("not a direction"));
    assert!(refusal(&space(vec![layer(ball([0; 3], 1)); LAYERS_3D + 1], [1.0; 3]), 10).contains("limit on layers"));
    let stage = Layout::new(&space([], [1.0; 3]).view, Size::Width(20_000)).unwrap().stage.unwrap();
    assert!(Camera::new(&stage, 2, 1.0, 1).is_err_and(|error| error.to_string().contains("limit on 3D pictures")));
}
