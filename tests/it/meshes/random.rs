//! Properties of the meshes of random solids.

use fastrand::Rng;

use super::reader::{Point, dot, minus};
use super::{assert_near, mesh};

const VIEW: &str = "--view -1..1,-1..1,-1..1";

/// A solid as a script has it, and as a test of points.
struct Model {
    text: String,
    contains: Box<dyn Fn(Point) -> bool>,
}

/// Round numbers put faces and tips on the grid, and make solids touch.
fn number(rng: &mut Rng, low: f64, high: f64) -> f64 {
    let steps = if rng.bool() { 4.0 } else { 1000.0 };
    ((low + rng.f64() * (high - low)) * steps).round() / steps
}

fn primitive(rng: &mut Rng) -> Model {
    let (centre, size) = ([0; 3].map(|_| number(rng, -0.6, 0.6)), number(rng, 0.4, 0.8));
    let (text, contains): (_, fn(Point) -> bool) = match rng.usize(..5) {
        0 => ("ball(1)", |p| dot(p, p) <= 1.0),
        1 => ("box(-1..1, -1..1, -1..1)", |p| p.iter().all(|part| part.abs() <= 1.0)),
        2 => ("(x^2 + y^2 <= z^2 & z in -1..1)", |[x, y, z]| x.hypot(y) <= z.abs() && z.abs() <= 1.0),
        3 => ("(abs(x) + abs(y) + abs(z) <= 1)", |[x, y, z]| x.abs() + y.abs() + z.abs() <= 1.0),
        _ => ("((sqrt(x^2 + y^2) - 1)^2 + z^2 <= 1/4)", |[x, y, z]| (x.hypot(y) - 1.0).hypot(z) <= 0.5),
    };
    let angle = if rng.bool() { 0.0 } else { number(rng, 0.0, 3.0) };
    let (sine, cosine) = angle.sin_cos();
    let [a, b, c] = centre;
    Model {
        text: format!("translate({a}, {b}, {c}) * rotate_x({angle}) * scale({size}, {size}, {size}) * {text}"),
        contains: Box::new(move |point| {
            let [x, y, z] = minus(point, centre).map(|part| part / size);
            contains([x, cosine * y + sine * z, cosine * z - sine * y])
        }),
    }
}

/// A few primitives joined and cut away. The last is joined, so that something is left.
fn solid(rng: &mut Rng) -> Model {
    (0..rng.usize(1..5)).rev().fold(primitive(rng), |Model { text, contains }, left| {
        let (other, joins) = (primitive(rng), left == 0 || rng.bool());
        Model {
            text: format!("({text}) {} {}", if joins { '|' } else { '-' }, other.text),
            contains: Box::new(move |point| if (other.contains)(point) { joins } else { contains(point) }),
        }
    })
}

/// The volume within the view, from points of a sequence of low discrepancy.
fn counted_volume(model: &Model) -> f64 {
    const POINTS: u32 = 400_000;
    const STEPS: Point = [0.819_172_513_396_164_5, 0.671_043_606_703_789_3, 0.549_700_477_901_970_3];
    let point = |index: u32| STEPS.map(|step| 2.0 * (step * f64::from(index)).fract() - 1.0);
    8.0 * (0..POINTS).filter(|index| (model.contains)(point(*index))).count() as f64 / f64::from(POINTS)
}

/// The plain contour converges with its cells. A mesh that halves them where it must is close at any size.
#[test]
fn volumes_converge() {
    let mut rng = Rng::with_seed(7);
    let (mut plain, mut refined) = ([0.0; 3], [0.0; 3]);
    for _ in 0..12 {
        let model = solid(&mut rng);
        let expected = counted_volume(&model);
        for (index, size) in [rng.u32(5..9), rng.u32(14..19), 48].into_iter().enumerate() {
            let volume =
                |option| mesh(&format!("show {}", model.text), &format!("{VIEW} --size {size} {option}")).0.volume();
            let found = volume("");
            assert_near(found, expected, 0.01);
            refined[index] += (found - expected).abs();
            plain[index] += (volume("--refine 0") - expected).abs();
        }
    }
    assert!(plain[1] < plain[0] / 2.0 && plain[2] < plain[1] / 2.0, "{plain:?}");
    assert!(refined[1] < refined[0] && refined[2] < refined[1] / 2.0, "{refined:?}");
}

/// Waves as short as a cell fill the cells at random, which meets every case of a corner many times.
#[test]
fn noise_is_manifold() {
    let mut rng = Rng::with_seed(11);
    for round in 0..12 {
        let mut wave = || {
            let [a, b, c] = [0; 3].map(|_| number(&mut rng, -25.0, 25.0));
            format!("sin({a} * x + {b} * y * x + {c} * z)")
        };
        let noise = [wave(), wave(), wave()].join(" + ");
        let level = number(&mut rng, -1.0, 2.0);
        // A slab with an inside has the noise sampled. Without one, it is covered.
        let script = match round % 3 {
            0 => format!("show {noise} == {}", level.abs() / 4.0 + 2.3),
            _ => format!("show {noise} <= {level} | z < -1/2"),
        };
        mesh(&script, &format!("{VIEW} --size {}", rng.u32(14..24)));
    }
}

/// Cubes that meet along edges and at corners, with the grid's faces on theirs and off them.
#[test]
fn heaps_of_cubes_are_manifold() {
    let mut rng = Rng::with_seed(13);
    for size in [4, 8, 12, 13, 17, 24] {
        let places = (0..64).filter(|_| rng.bool()).map(|index| [index % 4, index / 4 % 4, index / 16]);
        let cubes: Vec<_> = places.map(|place| place.map(|low| format!("{low}..{}", low + 1)).join(", ")).collect();
        let (solid, _) =
            mesh(&format!("show box({})", cubes.join(") | box(")), &format!("--view 0..4,0..4,0..4 --size {size}"));
        assert_near(solid.volume(), cubes.len() as f64, 0.02);
    }
}
