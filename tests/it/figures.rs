//! Strokes and captions, read back from SVG, DXF and PDF.

use std::collections::BTreeSet;

use crate::lsystems::System;
use crate::support::{Folder, square_mask};

type Stroke = Vec<[f64; 2]>;

fn written(script: &str, name: &str, options: &[&str]) -> String {
    let folder = Folder::with(&[("a.frac", script)]);
    folder.frac(&[&["render", "a.frac", "-o", name], options].concat()).success();
    String::from_utf8_lossy(&folder.read(name)).into_owned()
}

/// The polylines of a DXF, each with whether it is closed.
pub fn strokes(script: &str) -> Vec<(Stroke, bool)> {
    let value = |text: &str, code: &str| -> f64 {
        let lines: Vec<&str> = text.lines().skip(1).map(str::trim).collect();
        lines.chunks(2).find(|pair| pair[0] == code).map_or(0.0, |pair| pair[1].parse().unwrap())
    };
    let polyline = |text: &str| {
        let mut parts = text.split("VERTEX");
        let is_closed = value(parts.next().unwrap(), "70") == 1.0;
        (parts.map(|vertex| ["10", "20"].map(|code| value(vertex, code))).collect(), is_closed)
    };
    written(script, "a.dxf", &[]).split("POLYLINE").skip(1).map(polyline).collect()
}

fn length((points, is_closed): &(Stroke, bool)) -> f64 {
    let next = points.iter().skip(1).chain(is_closed.then_some(&points[0]));
    points.iter().zip(next).map(|(from, to)| (to[0] - from[0]).hypot(to[1] - from[1])).sum()
}

#[test]
fn the_hilbert_curve_is_one_open_stroke() {
    let hilbert = System::new("A", &[('A', "+BF-AFA-FB+"), ('B', "-AF+BFB+FA-")], 90);
    let script = format!("{}show path(s, depth = 4)", hilbert.block());
    let strokes = strokes(&script);
    assert!(strokes.len() == 1 && !strokes[0].1 && (length(&strokes[0]) - 255.0).abs() < 1e-3, "{strokes:?}");
    let svg = written(&script, "a.svg", &[]);
    let data = svg.split(" d=\"").nth(1).unwrap().split('"').next().unwrap();
    assert!(data.matches('M').count() == 1 && !data.contains('Z') && svg.contains("fill=\"none\""), "{svg}");
}

/// A connected drawing needs a stroke for every two points at which an odd number of segments meet.
#[test]
fn each_segment_is_drawn_once_in_the_fewest_strokes() {
    let plant = System::new("X", &[('X', "F+[[X]-X]-F[-FX]+X"), ('F', "FF")], 25);
    let retraced = System::new("F", &[('F', "F[+F][-F]F[|F]")], 90);
    for system in [plant, retraced] {
        let key = |end: [f64; 2]| end.map(|at| (at * 1e5).round() as i64);
        let ends = system.segments(3).into_iter().map(|[from, to]| [key(from).min(key(to)), key(from).max(key(to))]);
        let (edges, mut odd) = (ends.collect::<BTreeSet<_>>(), BTreeSet::new());
        for end in edges.iter().flatten() {
            _ = odd.remove(end) || odd.insert(*end);
        }
        let strokes = strokes(&format!("{}show path(s, depth = 3)", system.block()));
        assert_eq!(strokes.len(), odd.len() / 2);
        assert!((strokes.iter().map(length).sum::<f64>() - edges.len() as f64).abs() < 0.01);
    }
}

#[test]
fn thin_curves_are_written_as_their_centre_lines() {
    let wave = strokes("view x = 0..6, y = -2..2\nshow y == sin(x)");
    assert!(wave.len() == 1 && !wave[0].1 && wave[0].0.iter().all(|[x, y]| (y - x.sin()).abs() < 0.006), "{wave:?}");
    let circle = strokes("show x^2 + y^2 == 1");
    assert!(circle.len() == 1 && circle[0].1 && (length(&circle[0]) / std::f64::consts::TAU - 1.0).abs() < 0.01);
    let koch = System::new("F", &[('F', "F+F--F+F")], 60).block() + "show s";
    for script in [&koch, "show y == sum(dZ(2^i * x) / 2^i for i in 0..inf) & x in 0..1"] {
        let arc = strokes(script);
        assert!(arc.len() == 1 && !arc[0].1, "{script}");
    }
    let gasket = strokes("ifs a { z -> z / 2; z -> (z + 1) / 2; z -> (z + 1i) / 2 }\nshow a");
    assert!(gasket.iter().all(|(_, is_closed)| *is_closed));
}

const FIGURE: &str = "view x = 0..1, y = 0..1, title = \"Tents & <peaks>\", labels = (\"time\", \"height\")\n\
    show y < 1/2 - abs(x - 1/2) with color = x, legend = \"share\"\n\
    show path([(0, 1), (1, 0.6)]) with color = \"red\", legend = \"roof\"";

#[test]
fn a_figure_has_its_captions_and_a_width_for_print() {
    let svg = written(FIGURE, "a.svg", &[]);
    for words in [">Tents &#38; &#60;peaks&#62;<", ">time<", ">height<", ">share<", ">roof<", "width=\"160mm\""] {
        assert!(svg.contains(words), "{words}");
    }
    for (options, millimetres) in [(&[][..], 160.0), (&["--mm", "85"], 85.0)] {
        let pdf = written(FIGURE, "a.pdf", options);
        let points: f64 = pdf.split("/MediaBox [0 0 ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert!((points * 25.4 / 72.0 - millimetres).abs() < 0.01);
    }
}

#[test]
fn a_moved_set_keeps_its_method() {
    let mask =
        |shape: &str, view: &str| square_mask(&format!("show {shape} with method = \"bsm\""), 40, &["--view", view]);
    let plain = mask("julia(-0.12 + 0.75i)", "-1..2,-1..2");
    let differs = |other: Vec<u8>| plain.iter().zip(other).filter(|&(one, other)| *one != other).count();
    assert!(differs(mask("translate(5, 0) * (scale(2) * julia(-0.12 + 0.75i))", "3..9,-2..4")) < 8);
    assert!(differs(mask("scale(1, -1) * julia(-0.12 - 0.75i)", "-1..2,-1..2")) < 8);
    assert!(differs(mask("rotate(90deg) * julia(z -> 1i * z^2 + 0.75 + 0.12i)", "-1..2,-1..2")) < 8);
    assert!(differs(mask("julia(-0.12 - 0.75i)", "-1..2,-1..2")) > 50);
}

#[test]
fn tick_labels_keep_apart() {
    for size in ["200", "500", "1024"] {
        let svg = written("view x = 0..30, y = -1..1, axes = true\nshow y == sin(x)", "a.svg", &["--size", size]);
        let number =
            |tag: &str, name: &str| tag.split(&format!(" {name}=\"")).nth(1)?.split('"').next()?.parse::<f64>().ok();
        let height = number(&svg, "font-size").unwrap();
        let left = svg.split("<text").skip(1).filter(|tag| tag.contains("\"end\""));
        let mut levels: Vec<f64> = left.map(|tag| number(tag, "y").unwrap()).collect();
        levels.sort_by(f64::total_cmp);
        assert!(!levels.is_empty() && levels.windows(2).all(|pair| pair[1] - pair[0] > 0.7 * height), "{svg}");
    }
}
