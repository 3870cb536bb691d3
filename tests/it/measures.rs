//! Distance fields, noise, recurrent sets and tables, against brute force in plain floats.

use crate::support::{Folder, HIT, INSIDE, OUTSIDE, UNKNOWN, square_mask};

type Point = [f64; 2];

fn count(mask: &[u8], class: u8) -> usize {
    mask.iter().filter(|&&own| own == class).count()
}

/// The point at some share of a pixel's sides, in a square picture of the view with these ranges.
fn point_of(pixel: usize, share: Point, size: usize, [xs, ys]: [Point; 2]) -> Point {
    let (across, down) = ((pixel % size) as f64 + share[0], (pixel / size) as f64 + share[1]);
    [xs[0] + (xs[1] - xs[0]) * across / size as f64, ys[1] - (ys[1] - ys[0]) * down / size as f64]
}

fn pixel_of([x, y]: Point, size: usize, [xs, ys]: [Point; 2]) -> Option<usize> {
    let shares = [(x - xs[0]) / (xs[1] - xs[0]), (ys[1] - y) / (ys[1] - ys[0])];
    let [column, row] = shares.map(|share| (share * size as f64) as usize);
    shares.iter().all(|share| (0.0..1.0).contains(share)).then_some(row * size + column)
}

fn mask_in(script: &str, size: usize, [xs, ys]: [Point; 2]) -> Vec<u8> {
    square_mask(&format!("{script}\nview x = {}..{}, y = {}..{}", xs[0], xs[1], ys[0], ys[1]), size, &[])
}

/// Draws `field <= level`, and holds each pixel's class against the true field at its corners and its middle.
fn check_level(script: &str, level: f64, view: [Point; 2], error: f64, field: impl Fn(Point) -> f64) {
    const SIZE: usize = 64;
    let mask = mask_in(&format!("{script} <= {level}"), SIZE, view);
    for (pixel, &class) in mask.iter().enumerate() {
        for share in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [0.5, 0.5]] {
            let excess = field(point_of(pixel, share, SIZE, view)) - level;
            assert!(
                (class != INSIDE || excess <= error) && (class != OUTSIDE || excess >= -error),
                "{script}: {pixel}"
            );
        }
    }
    assert!(count(&mask, INSIDE) > 200 && count(&mask, OUTSIDE) > 200, "{script}");
    assert!(count(&mask, UNKNOWN) < count(&mask, HIT), "{script}: {} unknown", count(&mask, UNKNOWN));
}

#[test]
fn levels_of_the_distance_to_a_dust_are_those_of_its_points() {
    let dust = "ifs dust { z -> (1 + 2i) / 8 * z; z -> z / 4 + 1; z -> 1i * z / 5 + 1i }\nshow dist(dust)";
    let images = |[x, y]: Point| {
        [[(x - 2.0 * y) / 8.0, (2.0 * x + y) / 8.0], [x / 4.0 + 1.0, y / 4.0], [-y / 5.0, x / 5.0 + 1.0]]
    };
    let points = (0..6).fold(vec![[0.0; 2]], |points, _| points.into_iter().flat_map(images).collect());
    let distance = |[x, y]: Point| {
        points.iter().map(|[u, v]| (x - u) * (x - u) + (y - v) * (y - v)).fold(f64::MAX, f64::min).sqrt()
    };
    check_level(dust, 0.15, [[-0.6, 1.6], [-0.5, 1.7]], 1e-3, distance);
    check_level(dust, 2.0, [[-3.0, 4.0], [-3.0, 4.0]], 1e-3, distance);
}

#[test]
fn a_signed_distance_is_negative_inside() {
    let square = "ifs square { z -> z / 2 + d for d in [0, 1/2, 1i/2, (1 + 1i)/2] }\nshow field(square)";
    let to_square = |point: Point| {
        let [u, v] = point.map(|at| (at - 0.5).abs() - 0.5);
        (u.max(0.0) * u.max(0.0) + v.max(0.0) * v.max(0.0)).sqrt() + u.max(v).min(0.0)
    };
    for level in [-0.2, 0.1] {
        check_level(square, level, [[-0.31, 1.33], [-0.27, 1.37]], 1e-12, to_square);
        let to_disk = |[x, y]: Point| (x * x + y * y).sqrt() - 1.0;
        check_level("show field(filled_julia(0))", level, [[-1.31, 1.33], [-1.27, 1.37]], 1e-12, to_disk);
    }
}

/// The rows of a table of numbers, without its header.
fn numbers(table: &str) -> Vec<Vec<f64>> {
    table.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// At a rational point noise is computed exactly, by code that its enclosures do not use.
#[test]
fn noise_over_a_box_holds_its_exact_values_and_is_tight() {
    for place in ["(p)", "(p, 3 * p + 1/7)", "(p, 1/3 - p, 2 * p + 1/5)"] {
        let mut script = format!("let at(p) = {place}\nlet f(p) = noise(at(p), seed = 5)\n");
        script += "let row(p, w) = [f(p..p + w), min(f(p + k * w / 4) for k in 0..4), max(f(p + k * w / 4) for k in 0..4), w]";
        let rows = "[row(k * 0.377, 2^-mod(k, 9)) for k in -40..40]";
        let output = Folder::with(&[("a.frac", &script)]).frac(&["eval", "a.frac", "-e", rows, "--json"]).success();
        let rows: Vec<[serde_json::Value; 4]> = serde_json::from_str(&output).unwrap();
        let mut highest = 0.0_f64;
        for row in rows {
            let [all, least, most, width] =
                row.map(|cell| ["lo", "hi"].map(|end| cell[end].as_str().unwrap().parse::<f64>().unwrap()));
            assert!(-1.0 <= all[0] && all[0] <= least[1] && most[0] <= all[1] && all[1] <= 1.0, "{place}: {all:?}");
            assert!(width[0] > 0.01 || all[1] - all[0] < 12.0 * width[0], "{place}: {all:?}");
            highest = highest.max(most[0]);
        }
        assert!(highest > 0.4, "{place}");
    }
}

#[test]
fn a_coastline_agrees_with_the_values_of_its_series() {
    const SIZE: usize = 48;
    let relief = "let relief = sum(noise(2^i * (x, y)) / 2^i for i in 0..inf)";
    let mask = mask_in(&format!("{relief}\nshow relief > 0"), SIZE, [[0.0, 1.5], [-1.5, 0.0]]);
    // At these points all but the first six octaves are 0.
    let middles = "[sum(noise(2^i * (2 * c + 1, -2 * r - 1) / 64) / 2^i for i in 0..5) for r in 0..47 for c in 0..47]";
    let values = numbers(&Folder::with(&[]).frac(&["eval", "--csv", "-e", middles]).success());
    for (pixel, (&class, value)) in mask.iter().zip(&values).enumerate() {
        assert!((class != INSIDE || value[0] > 0.0) && (class != OUTSIDE || value[0] <= 0.0), "{pixel}");
    }
    assert!(values.len() == mask.len() && count(&mask, INSIDE) > 300 && count(&mask, OUTSIDE) > 300);
}

const HENON: &str = "show recurrent((x, y) -> (1 + y - 1.4 * x^2, 0.3 * x), x = -1.5..1.5, y = -0.5..0.5)";

/// Marks the pixels that a long orbit visits.
fn visited(size: usize, view: [Point; 2], steps: usize) -> Vec<bool> {
    let orbit = std::iter::successors(Some([0.1, 0.1]), |[x, y]| Some([1.0 + y - 1.4 * x * x, 0.3 * x]));
    let mut is_visited = vec![false; size * size];
    orbit
        .skip(100)
        .take(steps)
        .filter_map(|point| pixel_of(point, size, view))
        .for_each(|pixel| is_visited[pixel] = true);
    is_visited
}

#[test]
fn most_of_henons_cover_is_hit_and_only_where_orbits_go() {
    let view = [[-1.5, 1.5], [-0.5, 0.5]];
    let (mask, is_visited) = (mask_in(HENON, 128, view), visited(128, view, 4_000_000));
    let saddle = pixel_of([-1.131_354, -0.339_406], 128, view).unwrap();
    for (pixel, (&class, is_visited)) in mask.iter().zip(is_visited).enumerate().filter(|(pixel, _)| *pixel != saddle) {
        assert!(if is_visited { class != OUTSIDE } else { class != HIT }, "{pixel}");
    }
    assert!(mask[saddle] != OUTSIDE && count(&mask, HIT) > 4 * count(&mask, UNKNOWN));
}

#[test]
fn a_zoom_into_henons_attractor_shows_its_strands() {
    let view = [[0.6298, 0.6328], [0.1889, 0.1899]];
    let (mask, is_visited) = (mask_in(HENON, 128, view), visited(128, view, 10_000_000));
    assert!(is_visited.iter().filter(|own| **own).count() > 300);
    assert!(mask.iter().zip(is_visited).all(|(&class, is_visited)| !is_visited || class != OUTSIDE));
    let column: Vec<bool> = mask.chunks(128).map(|row| row[20] != OUTSIDE).collect();
    assert!(column.windows(2).filter(|pair| pair == &[false, true]).count() >= 3 && count(&mask, OUTSIDE) > 14_000);
}

#[test]
fn a_table_has_a_header_both_ends_and_text_that_stays_text() {
    let table = |expressions: &[&str]| {
        let options = expressions.iter().flat_map(|expression| ["-e", expression]);
        let arguments: Vec<&str> = ["eval", "a.frac", "--csv", "--digits", "4"].into_iter().chain(options).collect();
        Folder::with(&[("a.frac", "let roots = [sqrt(k) for k in 1..2]")]).frac(&arguments)
    };
    assert_eq!(table(&["roots"]).success(), "roots_lo,roots_hi\n1,1\n1.414,1.415\n");
    assert_eq!(
        table(&["[(k, -k / 3) for k in 1..2]"]).success(),
        "x,y_lo,y_hi\n1,-0.3334,-0.3333\n2,-0.6667,-0.6666\n"
    );
    assert_eq!(table(&["[1/2, 2]", "1 + 2i"]).success(), "value1,value2_re,value2_im\n0.5,1,2\n2,,\n");
    assert_eq!(table(&[r#"["=1+1", "a, b", "-2", "1/2"]"#]).success(), "value\n'=1+1\n\"a, b\"\n'-2\n'1/2\n");
    table(&["[disk(1)]"]).failure(1, "writes numbers and text");
}

#[test]
fn a_convergent_integral_is_never_said_to_diverge() {
    for field in ["if y <= x then 1/x else 0", "max(0, y - 2) / x + 1", "floor(y) / x"] {
        let script = format!("print integral({field}, box(0..1, 0..1), tol = 0.1)");
        let outcome = Folder::with(&[("a.frac", &script)]).frac(&["run", "a.frac"]);
        assert!(!outcome.stderr.contains("integral diverges"), "{field}: {}", outcome.stderr);
        assert!(outcome.stderr.contains("may diverge") || !outcome.stdout.is_empty(), "{field}: {}", outcome.stderr);
    }
}
