//! Pictures of Julia sets and recurrent sets.

use serde_json::Value;

use crate::support::{Folder, INSIDE, OUTSIDE};

/// The report and the mask of a script.
fn render(script: &str, options: &[&str]) -> (Value, image::GrayImage) {
    let folder = Folder::with(&[("set.frac", script)]);
    let report = folder.frac(&[&["render", "set.frac", "--mask", "mask.png", "--json"], options].concat()).success();
    (serde_json::from_str(&report).unwrap(), image::open(folder.path("mask.png")).unwrap().into_luma8())
}

/// The class of the pixel at a point, in a view that is centred on 0.
fn class_at(mask: &image::GrayImage, [half_width, half_height]: [f64; 2], (x, y): (f64, f64)) -> u8 {
    let index = |share: f64, count: u32| ((share + 1.0) / 2.0 * f64::from(count)) as u32;
    mask.get_pixel(index(x / half_width, mask.width()), index(-y / half_height, mask.height()))[0]
}

fn count(report: &Value, class: &str) -> u64 {
    report["pixels"][class].as_u64().unwrap()
}

#[test]
fn the_rabbit_has_few_unknown_pixels() {
    for shape in ["julia", "filled_julia"] {
        let (report, _) =
            render(&format!("show {shape}(-0.12 + 0.75i)"), &["--size", "1024x768", "--view=-1.6..1.6,-1.2..1.2"]);
        assert!(report["certified"] == true && 4 * count(&report, "unknown") < count(&report, "hit"), "{report}");
    }
}

#[test]
fn pictures_agree_with_backward_and_escaping_orbits() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..8 {
        let c = (f64::from(random.i32(-1500..500)) / 1000.0, f64::from(random.i32(-900..900)) / 1000.0);
        let (_, mask) =
            render(&format!("show filled_julia({} + {} * 1i)", c.0, c.1), &["--size", "160x160", "--view=-2..2,-2..2"]);
        let mut z = (1.0, 1.0);
        for step in 0..5_000 {
            let (modulus, angle) = (f64::hypot(z.0 - c.0, z.1 - c.1).sqrt(), f64::atan2(z.1 - c.1, z.0 - c.0) / 2.0);
            let modulus = if random.bool() { modulus } else { -modulus };
            z = (modulus * angle.cos(), modulus * angle.sin());
            assert!(step < 100 || ![INSIDE, OUTSIDE].contains(&class_at(&mask, [2.0; 2], z)), "c = {c:?}, z = {z:?}");
            let start = (4.0 * random.f64() - 2.0, 4.0 * random.f64() - 2.0);
            let orbit = std::iter::successors(Some(start), |(x, y)| Some((x * x - y * y + c.0, 2.0 * x * y + c.1)));
            if class_at(&mask, [2.0; 2], start) == INSIDE {
                assert!(orbit.take(1_000).all(|(x, y)| x * x + y * y < 9.0), "c = {c:?}, z = {start:?}");
            }
        }
    }
}

#[test]
fn a_siegel_disc_ends_with_unknown_pixels() {
    let script = "show filled_julia(z -> exp(1i * pi * (sqrt(5) - 1)) * z + z^2)";
    let (report, _) = render(script, &["--size", "64x64", "--view=-2..2,-2..2"]);
    assert!(
        count(&report, "unknown") > 100 && count(&report, "outside") > 2_500 && count(&report, "hit") > 50,
        "{report}"
    );
}

#[test]
fn the_henon_cover_holds_an_orbit_and_the_saddle() {
    let script = "show recurrent((x, y) -> (1 + y - 1.4 * x^2, 0.3 * x), x = -1.5..1.5, y = -0.5..0.5)";
    for (size, most) in [("256x256", 3_765), ("1024x1024", 19_186)] {
        let (report, mask) = render(script, &["--size", size, "--view=-1.5..1.5,-0.5..0.5"]);
        assert!(count(&report, "unknown") + count(&report, "hit") <= most, "{report}");
        let orbit = std::iter::successors(Some((0.1, 0.1)), |(x, y)| Some((1.0 + y - 1.4 * x * x, 0.3 * x)));
        let mut points = orbit.skip(100).take(200_000).chain([(-1.131_354, -0.339_406)]);
        assert!(points.all(|point| class_at(&mask, [1.5, 0.5], point) != OUTSIDE));
    }
}

#[test]
fn methods_are_not_certified_and_repeat() {
    for method in ["iim", "miim", "bsm", "mbsm", "lsm", "cpm", "dem"] {
        let draw = |threads| {
            render("show julia(-0.12 + 0.75i)", &["--size", "120x90", "--method", method, "--threads", threads])
        };
        let ((report, mask), (_, again)) = (draw("1"), draw("3"));
        assert!(report["certified"] == false && count(&report, "hit") > 300 && mask == again, "{method}: {report}");
    }
}

/// At such a width the unit circle is the line 3u + 4v = 0, to within far less than a pixel.
#[test]
fn a_deep_zoom_of_the_unit_circle_is_its_tangent() {
    for width in ["1e-12", "1e-30", "1e-200"] {
        let script = format!("let w = {width}\nview x = 0.6 - w..0.6 + w, y = 0.8 - w..0.8 + w\nshow filled_julia(0)");
        let (_, mask) = render(&script, &["--size", "64x64"]);
        for (column, row, class) in mask.enumerate_pixels() {
            let least = 3 * (column as i32 - 32) + 4 * (31 - row as i32);
            let allowed: &[u8] = match least {
                1.. => &[OUTSIDE],
                ..=-8 => &[INSIDE],
                -6..=-1 => &[85],
                _ => &[INSIDE, 85, 170, OUTSIDE],
            };
            assert!(allowed.contains(&class[0]), "{width}: {column}, {row} is {class:?}");
        }
    }
}

#[test]
fn parabolic_sets_are_curves_around_a_proved_interior() {
    let fifth = std::f64::consts::TAU * 2.0 / 5.0;
    // Each map is z ↦ λz + z².
    for (factor, (re, im)) in
        [("1", (1.0, 0.0)), ("-1", (-1.0, 0.0)), ("1i", (0.0, 1.0)), ("exp(4i * pi / 5)", (fifth.cos(), fifth.sin()))]
    {
        let options = ["--size", "128x128", "--view=-2.1..2.1,-2.1..2.1"];
        let (report, mask) = render(&format!("show filled_julia(z -> {factor} * z + z^2)"), &options);
        assert!(count(&report, "inside") > 500 && 4 * count(&report, "unknown") < count(&report, "hit"), "{report}");
        for (column, row, class) in mask.enumerate_pixels().filter(|(.., class)| class[0] == INSIDE) {
            let at = |index: u32| f64::from(index) / 128.0 * 4.2 - 2.1;
            let step = |(x, y): (f64, f64), _| (x * (x + re) - y * (y + im), x * (y + im) + y * (x + re));
            let (x, y) = (0..5000).fold((at(column), -at(row)), step);
            assert!(x.hypot(y) < 0.5, "{factor}: {class:?} at {column}, {row}");
        }
    }
}

#[test]
fn the_necks_of_the_mandelbrot_set_are_solid() {
    let folder = Folder::with(&[("set.frac", "show mandelbrot with color = \"black\"")]);
    // The neck between the cardioid and the bulb of period 3, where the gaps are far thinner than a pixel.
    folder
        .frac(&["render", "set.frac", "-o", "set.png", "--size", "32x32", "--view=-0.189..-0.061,0.585..0.713"])
        .success();
    let picture = image::open(folder.path("set.png")).unwrap().into_luma8();
    let mut neck = (12..20).flat_map(|column| (12..20).map(move |row| (column, row)));
    assert_eq!(neck.find(|&(column, row)| picture.get_pixel(column, row)[0] > 40), None);
}
