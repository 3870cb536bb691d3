//! Views that are placed by their centre, turned, and deep.

use num_bigint::BigInt;
use num_rational::BigRational;
use serde_json::Value;

use crate::support::{Folder, INSIDE, OUTSIDE, square_mask};

/// The ranges of x and y in the report of a picture.
fn window(script: &str, size: &str) -> [[BigRational; 2]; 2] {
    let report = Folder::with(&[("a.frac", script)]).frac(&["render", "a.frac", "--size", size, "--json"]).success();
    let report: Value = serde_json::from_str(&report).unwrap();
    ["x", "y"].map(|axis| [0, 1].map(|end| report["view"][axis][end].as_str().unwrap().parse().unwrap()))
}

fn whole(edges: [[i32; 2]; 2]) -> [[BigRational; 2]; 2] {
    edges.map(|range| range.map(|edge| BigRational::from_integer(edge.into())))
}

#[test]
fn the_side_that_is_left_out_follows_the_picture() {
    for (view, size, edges) in [
        ("center = (1, 2), width = 4", "32", [[-1, 3], [0, 4]]),
        ("center = (1, 2), width = 4", "32x16", [[-1, 3], [1, 3]]),
        ("center = 1 + 2i, height = 4", "32x16", [[-3, 5], [0, 4]]),
        ("center = (1, 2), width = 4, height = 2", "16x32", [[-1, 3], [1, 3]]),
        ("center = (1, 2), width = 4\nview width = 2", "32", [[0, 2], [1, 3]]),
        ("x = 0..4, y = 0..2\nview center = (0, 0)", "32", [[-2, 2], [-1, 1]]),
        ("center = (1, 2), width = 4\nview x = 0..2", "32x32", [[0, 2], [0, 4]]),
    ] {
        assert_eq!(window(&format!("view {view}\nshow disk(1)"), size), whole(edges), "{view} at {size}");
    }
}

#[test]
fn the_deepest_view_is_exact() {
    let script = "view center = (1/3, 0), width = 1e-10000, axes = true\nshow x <= 1/3 + 1e-10000 / 5";
    let [[left, right], _] = window(script, "16x16");
    assert_eq!((&left + &right) * BigInt::from(3), BigRational::from_integer(2.into()));
    assert_eq!((right - left).recip().to_integer(), BigInt::from(10).pow(10_000));
    let mask = square_mask(script, 16, &[]);
    assert_eq!((mask[10], mask[12]), (INSIDE, OUTSIDE));
    let mask = square_mask("view center = (sqrt(2), 0), width = 10^-(3000 + 1/3)\nshow x^2 <= 2", 16, &[]);
    assert_eq!((mask[6], mask[9]), (INSIDE, OUTSIDE));
}

#[test]
fn a_turned_window_sees_shapes_and_methods_alike() {
    // The window's rows run up the plane, so what lies above the centre is on the right.
    for depth in [0, 200] {
        let script = format!("view center = (1/3, 5), width = 1e-{depth}, angle = 90deg\nshow y >= 5 & x <= 1/3");
        let mask = square_mask(&script, 8, &[]);
        assert_eq!([mask[0], mask[7], mask[56], mask[63]], [OUTSIDE, INSIDE, OUTSIDE, OUTSIDE]);
    }
    let set = "view center = (0.3, 0.2), width = 3, angle = 1\nshow filled_julia(-0.12 + 0.75i)";
    let (proved, sampled) = (square_mask(set, 48, &[]), square_mask(set, 48, &["--method", "lsm"]));
    assert!(proved.contains(&INSIDE));
    for (proved, sampled) in proved.into_iter().zip(sampled) {
        assert!(![(INSIDE, true), (OUTSIDE, false)].contains(&(proved, sampled == OUTSIDE)));
    }
}

#[test]
fn a_faulty_view_says_why() {
    for (view, words) in [
        ("x = 0..1, width = 2", "both place the window"),
        ("width = 0", "above 0"),
        ("width = inf", "finite"),
        ("center = 1", "2 or 3 coordinates"),
        ("center = (x, 0)", "a constant is needed"),
        ("center = (0..1, 0)", "not known closely enough"),
        ("width = 0.9e-10000", "limit on zooms"),
        ("angle = 1\nshow ball(1)", "flat view"),
    ] {
        let folder = Folder::with(&[("a.frac", &format!("view {view}\nshow disk(1)"))]);
        folder.frac(&["render", "a.frac", "--size", "8"]).failure(1, words);
    }
}

#[test]
fn the_repl_gives_a_deep_view_by_its_centre() {
    let view = |lines: &str| Folder::with(&[]).pipe(&[], &format!("show disk(2)\n{lines}\n:view")).success();
    assert_eq!(
        view(":view -1..1, -1..1\n:zoom 1e10 at (sqrt(2), 1/3)"),
        "view center = (1.4142135623731, 1/3), width = 2e-10, height = 2e-10\n"
    );
    let turned = "view center = (1.5e-10000, 0), height = 1e-10000, angle = 0.5\n";
    assert_eq!(view(turned), turned);
}

#[test]
fn the_classical_methods_zoom_until_their_floats_give_out() {
    let render = |set: &str, centre: &str, width: &str| {
        let script = format!("view center = {centre}, width = {width}\nshow {set} with method = \"cpm\"");
        let folder = Folder::with(&[("a.frac", &script)]);
        (folder.frac(&["render", "a.frac", "--size", "48"]), folder)
    };
    let valley = "(-0.7436438870371587, 0.1318259042053120)";
    for width in ["1e-6", "1e-11"] {
        let (outcome, folder) = render("mandelbrot", valley, width);
        outcome.success();
        let picture = image::load_from_memory(&folder.read("a.png")).unwrap().to_rgb8();
        let colors: std::collections::BTreeSet<_> = picture.pixels().map(|pixel| pixel.0).collect();
        assert!(colors.len() > 60, "{} colours at {width}", colors.len());
    }
    render("mandelbrot", valley, "1e-16").0.failure(1, "escape(set)");
    render("julia(1i)", "(0, 0)", "1e-9").0.failure(1, "cannot resolve this view");
}
