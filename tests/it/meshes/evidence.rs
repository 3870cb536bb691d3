//! No undecided region passes for the shape, in a mesh or in a 3D picture.

use std::f64::consts::PI;

use serde_json::Value;

use super::{assert_near, mesh, render};
use crate::support::Folder;

const BOX: &str = "--view -1.2..1.2,-1.2..1.2,-1.2..1.2";
const IDENTITY: &str = "sin(x)^2 + cos(z)^2 + cos(x)^2 + sin(z)^2 > 2";
/// It is zero, but its intervals are wide.
const NOUGHT: &str = "((x + z + 30)^3 - (x + z)^3 - 90 * (x + z)^2 - 2700 * (x + z) - 27000)";

/// The number of pixels in which a shape shows, and the report.
fn picture(shape: &str) -> (f64, Value) {
    let folder = Folder::with(&[]);
    let options = format!("{BOX} --size 96 -o a.png --json");
    let report = render(&folder, &format!("show {shape} with color = \"blue\""), &options).success();
    let image = image::open(folder.path("a.png")).unwrap().into_rgb8();
    let blue = image.pixels().filter(|pixel| pixel[2].saturating_sub(pixel[0]) > 60).count();
    (blue as f64, serde_json::from_str(&report).unwrap())
}

#[test]
fn a_shape_is_drawn_as_its_plain_form_is() {
    for (shape, plain) in [
        ("max(abs(x / (1 - z)), abs(y / (1 - z))) <= 1 & z in 0..1", "max(abs(x), abs(y)) <= 1 - z & z in 0..1"),
        ("z == (x^2 - 1/9) / (x - 1/3) & y in 0..1/4", "z == x + 1/3 & y in 0..1/4"),
        ("abs(floor(z + 0.3) - 1/2) < 0.1 | ball(1/2)", "ball(1/2)"),
        ("atan2(y, x) == 1 & z < 1", "y * cos(1) == x * sin(1) & x >= 0 & z < 1"),
        ("mod(z + 0.3, 2) == 0", "z == -0.3"),
        (&format!("x^2 + y^2 + z^2 + {NOUGHT} <= 1"), "ball(1)"),
        (&format!("x^2 + y^2 + z^2 + {NOUGHT} == 1"), "ball(1)"),
        (&format!("x^2 + y^2 + {NOUGHT} <= 1 & z == 0.1"), "disk(1) & z == 0.1"),
    ] {
        let ((found, report), (expected, _)) = (picture(shape), picture(plain));
        assert!((found - expected).abs() <= 0.06 * expected, "{found} for {expected} in {shape}");
        assert_eq!(report["undecided"], 0.0, "{shape}");
    }
}

#[test]
fn what_no_sample_settles_is_hatched_and_left_out() {
    let shape = format!("{IDENTITY} | ball(1/2)");
    let (found, report) = picture(&shape);
    assert_near(found, picture("ball(1/2)").0, 0.1);
    assert!(report["undecided"].as_f64() > Some(0.4), "{report}");
    let (solid, report) = mesh(&format!("show {shape}"), &format!("{BOX} --size 32"));
    assert_near(solid.volume(), PI / 6.0, 0.03);
    assert!(report["undecided"].as_f64() > Some(0.9), "{report}");
    render(&Folder::with(&[]), &format!("show {IDENTITY}"), &format!("{BOX} --size 16 -o a.stl"))
        .failure(1, "could be decided");
}

#[test]
fn a_mesh_has_no_false_blocks_or_plates_and_no_slits() {
    let options = format!("{BOX} --size 32");
    let (solid, _) = mesh(&format!("show x^2 + y^2 + z^2 + {NOUGHT} <= 1"), &options);
    assert_near(solid.volume(), 4.0 * PI / 3.0, 0.01);
    let (solid, _) = mesh("show abs(floor(z + 0.3) - 1/2) < 0.1 | ball(1/2)", &options);
    assert_near(solid.volume(), PI / 6.0, 0.03);
    let (solid, report) = mesh("show z == x^2 / (8 * x)", &options);
    assert!(report["pieces"] == 1 && solid.bounds()[2][1] < 0.4, "{report}");
}
