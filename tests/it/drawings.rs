//! Features of a drawing that are smaller than a pixel, read back from SVG and DXF.

use std::f64::consts::PI;

use fastrand::Rng;

use crate::support::Folder;

type Outline = Vec<[f64; 2]>;

/// The areas of a script's outlines, smallest first. Both formats must agree on them.
fn areas(script: &str, options: &str) -> Vec<f64> {
    let folder = Folder::with(&[("a.frac", script)]);
    let [svg, dxf] = ["a.svg", "a.dxf"].map(|name| {
        folder
            .frac(&["render", "a.frac", "-o", name].into_iter().chain(options.split_whitespace()).collect::<Vec<_>>())
            .success();
        String::from_utf8(folder.read(name)).unwrap()
    });
    assert!(!dxf.contains("$INSUNITS") && !dxf.contains("$MEASUREMENT"));
    let vertex = |text: &str| [4, 6].map(|line| text.lines().nth(line).unwrap().parse().unwrap());
    let from_dxf = dxf.split("POLYLINE").skip(1).map(|line| line.split("VERTEX").skip(1).map(vertex).collect());
    let point = |text: &str| text.split_once(' ').map(|(x, y)| [x, y].map(|number| number.parse().unwrap())).unwrap();
    let path = svg.split(" d=\"").nth(1).unwrap().split('"').next().unwrap();
    let from_svg = path.lines().map(|line| line[1..line.len() - 1].split('L').map(point).collect());
    let [first, second] = [from_dxf.collect::<Vec<Outline>>(), from_svg.collect()].map(|outlines| {
        let mut areas: Vec<f64> = outlines.iter().map(area).collect();
        areas.sort_by(f64::total_cmp);
        areas
    });
    assert!(first.len() == second.len() && first.iter().zip(&second).all(|(a, b)| (a / b - 1.0).abs() < 0.03));
    first
}

fn area(outline: &Outline) -> f64 {
    let next = outline.iter().cycle().skip(1);
    outline.iter().zip(next).map(|(from, to)| from[0] * to[1] - to[0] * from[1]).sum::<f64>().abs() / 2.0
}

#[test]
fn a_plate_keeps_its_small_hole() {
    let areas = areas("show box(-100..100, -100..100) - translate(30, 30) * disk(0.04)", "");
    assert!(areas.len() == 2 && (areas[0] / (PI * 0.0016) - 1.0).abs() < 0.02, "{areas:?}");
}

/// Pixels are units here.
#[test]
fn features_of_a_sixteenth_of_a_pixel_keep_their_size() {
    let mut rng = Rng::with_seed(3);
    for round in 0..32 {
        let radius = if round < 16 { 1.0 / 32.0 } else { 0.04 + rng.f64() };
        let ([a, b], turn) = ([0; 2].map(|_| rng.f64() - 0.5), if round % 5 == 0 { 0.0 } else { 6.0 * rng.f64() });
        let (feature, expected) = match round % 2 {
            0 => (format!("disk({radius})"), PI * radius * radius),
            _ => (format!("box(-3..3, -{radius}..{radius})"), 12.0 * radius),
        };
        let others = if round % 4 < 2 { "disk(7) -" } else { "box(-7..7, -7.5..-4.5) |" };
        let script = format!("show {others} translate({a}, {b}) * rotate({turn}) * {feature}");
        let areas = areas(&script, "--view -8..8,-8..8 --size 16");
        assert!(areas.len() == 2 && (areas[0] / expected - 1.0).abs() < 0.06, "{areas:?} for {expected} in {script}");
    }
}

#[test]
fn small_holes_beside_a_plain_edge_are_kept() {
    let script = "show disk(20) - translate(19.8, 0) * disk(0.04) - translate(0, 8) * disk(0.04) - disk(5)";
    let areas = areas(script, "--view -32..32,-32..32 --size 64");
    let expected = [0.0016, 0.0016, 25.0, 400.0].map(|square| PI * square);
    assert!(areas.len() == 4 && areas.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 0.06), "{areas:?}");
}

#[test]
fn a_curve_keeps_its_stroke_beside_a_small_hole() {
    let strokes = crate::figures::strokes("view x = -8..8, y = -8..8\nshow (disk(3) - disk(0.002)) | y == 6 + x / 9");
    let (closed, open): (Vec<_>, Vec<_>) = strokes.into_iter().partition(|(_, is_closed)| *is_closed);
    assert!(closed.len() == 2 && open.len() == 1, "{closed:?} {open:?}");
    assert!(closed.iter().any(|(outline, _)| (area(outline) / (PI * 4e-6) - 1.0).abs() < 0.05), "{closed:?}");
}
