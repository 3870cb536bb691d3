use super::*;
use crate::base::budget::Cancel;
use crate::families::dynamics::tests::{formula, quadratic};

const RASTER: PixelGrid =
    PixelGrid { width: 101, height: 90, corner: [-1.7, 1.6], pixel: [0.034, 0.035], direction: [1.0, 0.0] };

fn draw(subject: Subject, method: Method) -> Vec<Sample> {
    let drawing = MethodDrawing { subject, method, iterations: Some(203), has_shades: false };
    let cancel = Cancel::new();
    let rows = drawing.rows(RASTER, false, &cancel);
    [rows(0..37), rows(37..RASTER.height)].concat()
}

fn julia(coefficients: &[(f64, f64)]) -> Subject {
    Subject::Julia(Julia::new(formula(coefficients), false, Cancel::never()).unwrap())
}

fn centres() -> impl Iterator<Item = (f64, f64)> {
    (0..RASTER.width * RASTER.height).map(|index| {
        (-1.7 + ((index % RASTER.width) as f64 + 0.5) * 0.034, 1.6 - ((index / RASTER.width) as f64 + 0.5) * 0.035)
    })
}

#[test]
fn each_method_draws_a_circle() {
    let zero = (0.0, 0.0);
    // The second is 1/4 + 4(z − 1/4)³.
    let circles: [(&[_], f64, f64); 2] =
        [(&[zero, zero, (1.0, 0.0)], 0.0, 1.0), (&[(0.1875, 0.0), (0.75, 0.0), (-3.0, 0.0), (4.0, 0.0)], 0.25, 0.5)];
    for ((coefficients, centre, radius), method) in
        circles.iter().flat_map(|&circle| Method::ALL.map(|method| (circle, method)))
    {
        let is_solid = matches!(method, Method::LevelSets | Method::ContinuousPotential);
        for ((x, y), mark) in centres().zip(draw(julia(coefficients), method)) {
            let pixels = (f64::hypot(x - centre, y) - radius) / 0.035;
            let (must, may) =
                if is_solid { (pixels < -1e-6, pixels < 1e-6) } else { (pixels.abs() < 0.3, pixels.abs() < 1.01) };
            assert!(if mark == Sample::FULL { may } else { !must }, "{method:?} at ({x}, {y}), {pixels} pixels off");
        }
    }
}

#[test]
fn levels_are_those_of_a_plain_loop() {
    let level = |mut z: (f64, f64), c: (f64, f64)| {
        let time = (0..203).position(|_| {
            let is_out = z.0 * z.0 + z.1 * z.1 > 4.0;
            z = (z.0 * z.0 - z.1 * z.1 + c.0, 2.0 * z.0 * z.1 + c.1);
            is_out
        });
        time.map_or(Sample::FULL, |time| Sample::Level(time as u32))
    };
    let c = (-0.48176, -0.53165);
    assert_eq!(draw(julia(&quadratic(c)), Method::LevelSets), centres().map(|z| level(z, c)).collect::<Vec<_>>());
    assert_eq!(draw(Subject::Mandelbrot, Method::LevelSets), centres().map(|c| level(c, c)).collect::<Vec<_>>());
}

#[test]
fn tracing_finds_only_what_scanning_does_and_most_of_it() {
    let [scanned, traced] = [Method::BoundaryScanning, Method::ModifiedBoundaryScanning]
        .map(|method| draw(julia(&quadratic((-0.12, 0.75))), method));
    assert!(traced.iter().zip(&scanned).all(|(traced, scanned)| *traced == Sample::Empty || *scanned == Sample::FULL));
    let inked = |marks: &[Sample]| marks.iter().filter(|mark| **mark == Sample::FULL).count();
    assert!(10 * inked(&traced) > 9 * inked(&scanned));
}

#[test]
fn output_is_the_same_on_any_number_of_threads() {
    for method in Method::ALL {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| draw(julia(&quadratic((-0.12, 0.75))), method))
        });
        assert!(one == three, "{method:?}");
    }
}
