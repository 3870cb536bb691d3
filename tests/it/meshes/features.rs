//! Holes, ribs, gaps and islands that are smaller than a cell.

use std::f64::consts::PI;

use fastrand::Rng;

use super::{assert_near, mesh};

const PLATE: &str = "box(-100..100, -100..100, 0..10)";

#[test]
fn a_plate_keeps_its_small_hole() {
    let (solid, report) = mesh(&format!("show {PLATE} - translate(30, 30) * disk(0.5)"), "");
    solid.check_embedded("the plate");
    assert_eq!(solid.euler_characteristic(), 0);
    assert_near(400_000.0 - solid.volume(), PI * 0.25 * 10.0, 0.02);
    let radii = solid.vertices.iter().map(|[x, y, _]| (x - 30.0).hypot(y - 30.0));
    radii.filter(|radius| *radius < 0.9).for_each(|radius| assert_near(radius, 0.5, 0.02));
    assert_near(report["thinnest_wall"].as_f64().unwrap(), 10.0, 1e-4);
    assert_near(report["detail"].as_f64().unwrap(), 200.0 / 128.0 / 16.0, 0.1);
    assert!(solid.triangles.len() < 2000, "{report}");
}

#[test]
fn a_plate_keeps_its_thin_rib() {
    let (solid, report) = mesh(&format!("show {PLATE} | box(0..0.8, -50..50, 0..13.5)"), "");
    assert_near(solid.volume() - 400_000.0, 0.8 * 100.0 * 3.5, 0.01);
    assert_near(report["thinnest_wall"].as_f64().unwrap(), 0.8, 1e-3);
    assert!(solid.euler_characteristic() == 2 && solid.triangles.len() < 200, "{report}");
}

/// Cells are units here. Each feature is put at a random place and slant: in a block, through it, on it, or alone.
#[test]
fn features_of_a_sixteenth_of_a_cell_keep_their_size() {
    let mut rng = Rng::with_seed(5);
    for round in 0..27 {
        let width = if round < 18 { 1.0 / 16.0 } else { 0.07 + rng.f64() * 0.9 };
        let (radius, mut number) = (width / 2.0, |reach: f64| (reach * (rng.f64() - 0.5) * 1000.0).round() / 1000.0);
        let [a, b, c] = [0; 3].map(|_| number(1.0));
        let [tilt, turn] = if round % 4 == 0 { [0.0; 2] } else { [number(1.2), number(6.0)] };
        let placed =
            |shape: &str| format!("translate({a}, {b}, {c}) * rotate_z({turn}) * rotate_x({tilt}) * ({shape})");
        let block = "box(-4..4, -4..4, -2..2)";
        let (rod, ball) = (placed(&format!("disk({radius}) & z in -9..9")), placed(&format!("ball({radius})")));
        let half_rod = placed(&format!("disk({radius}) & z in 0..9"));
        let strip = |low: i32| placed(&format!("box(-1..1, -{radius}..{radius}, {low}..9)"));
        let plate = placed(&format!("box(-1..1, -{radius}..{radius}, -1..1)"));
        let (disk, sphere) = (PI * radius * radius, PI * width * width * width / 6.0);
        let [through, to_top, to_view] = [4.0, 2.0 - c, 3.0].map(|height| height / tilt.cos());
        // The script, its Euler characteristic, the block's volume, and what the feature adds to that.
        let (shape, euler, base, change) = match round % 9 {
            0 => (format!("{block} - {rod}"), 0, 256.0, -disk * through),
            1 => (format!("{block} - {half_rod}"), 2, 256.0, -disk * to_top),
            2 => (format!("{block} - {ball}"), 4, 256.0, -sphere),
            3 => (format!("{block} - {}", strip(-9)), 0, 256.0, -2.0 * width * through),
            4 => (format!("box(-4..4, -4..4, -3..-1) | ({rod} & z in -2..2)"), 2, 128.0, disk * to_view),
            5 => (format!("box(-4..4, -4..4, -3..-1) | ({} & z in -2..2)", strip(-9)), 2, 128.0, 2.0 * width * to_view),
            6 => (plate, 2, 0.0, 4.0 * width),
            7 => (format!("{rod} & z in -2..2"), 2, 0.0, disk * through),
            _ => (format!("box(-4..4, -4..4, -3..-1) | {ball}"), 4, 128.0, sphere),
        };
        let script = format!("show {shape}");
        let (solid, report) = mesh(&script, "--view -5..5,-5..5,-5..5 --size 10");
        solid.check_embedded(&script);
        assert_eq!((solid.euler_characteristic(), &report["cover_cells"]), (euler, &0.into()), "{script}");
        // The block's own corners are rounded to single precision.
        let found = solid.volume() - base;
        assert!((found - change).abs() < 0.1 * change.abs() + 3e-7 * base, "{found} for {change} in {script}");
    }
}

/// No finer feature is in these, so they have the few triangles of the plain contour.
#[test]
fn edges_between_broad_faces_are_no_features() {
    for shape in [
        "(ball(1) - disk(0.4)) | translate(1, 0, 0.3) * ball(0.5)",
        "polygon([(0, 0), (2, 0.3), (1.2, 0.9), (0.1, 1.7)]) & z in 0..1",
    ] {
        let [plain, sought] =
            ["--refine 0", ""].map(|option| mesh(&format!("show {shape}"), &format!("--size 48 {option}")).1);
        assert_eq!(plain["triangles"], sought["triangles"], "{shape}");
        assert!(sought["detail"].as_f64() < Some(0.01), "{sought}");
    }
}

#[test]
fn an_extruded_polygon_keeps_its_slit() {
    let corners = "(-4, -4), (4, -4), (4, 0.3), (-1, 0), (-1, 0.1), (4, 0.4), (4, 4), (-4, 4)";
    let (solid, _) = mesh(&format!("show polygon([{corners}]) & z in -3..3"), "--view -5..5,-5..5,-5..5 --size 10");
    solid.check_embedded("the slit");
    assert_near(384.0 - solid.volume(), 0.1 * 5.0 * 6.0, 0.02);
}

#[test]
fn endless_detail_stops_at_a_size_that_is_reported() {
    let script = "show sin(40 * x) + sin(41 * y) + sin(43 * z) < 0 | z < 0";
    let (_, report) = mesh(script, "--view -9..9,-9..9,-9..9 --size 36");
    assert_eq!(report["detail"], 0.5);
}

#[test]
fn a_pole_is_no_plate() {
    let script = "show max(abs(x / (1 - z)), abs(y / (1 - z))) <= 1 & z in 0..1";
    let (solid, report) = mesh(script, "--view -1.2..1.2,-1.2..1.2,-0.2..1.2 --size 32");
    assert_near(solid.volume(), 4.0 / 3.0, 2e-3);
    assert_eq!((solid.euler_characteristic(), &report["cover_cells"]), (2, &0.into()));
}
