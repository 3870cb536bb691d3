//! Dimensions, tiles and limit sets, against counting and against orbits in plain floats.

use std::collections::HashSet;

use frac::{Interpreter, Script};

use crate::support::{Folder, INSIDE, OUTSIDE, square_mask};

/// The ends of the number that a script prints.
fn printed(script: &str) -> [f64; 2] {
    let text = Interpreter::new().run(&Script::new(script)).unwrap_or_else(|error| panic!("{error}")).remove(0);
    let number = |text: &str| match text.split_once('/') {
        Some((above, below)) => above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap(),
        None => text.parse().unwrap(),
    };
    text.split_once("..").map_or_else(|| [number(&text); 2], |(lo, hi)| [number(lo), number(hi)])
}

/// The pixel of a point, in a square view from `-reach` to `reach`.
fn pixel([x, y]: [f64; 2], reach: f64, size: usize) -> usize {
    let [column, row] = [x + reach, reach - y].map(|at| (at / (2.0 * reach) * size as f64) as usize);
    row * size + column
}

#[test]
fn overlapping_digits_grow_as_their_different_sums_do() {
    let mut random = fastrand::Rng::with_seed(20);
    for _ in 0..16 {
        let base = random.i64(4..=6);
        let digits: Vec<i64> = (0..random.usize(3..=4)).map(|_| random.i64(0..2 * base)).collect();
        let [lo, hi] = printed(&format!("ifs a {{ z -> (z + d) / {base} for d in {digits:?} }}\nprint dimension(a)"));
        let longer =
            |sums: &HashSet<i64>| sums.iter().flat_map(|sum| digits.iter().map(move |d| sum * base + d)).collect();
        let sums = std::iter::successors(Some(HashSet::from([0])), |sums| Some(longer(sums)));
        let counts: Vec<f64> = sums.take(9).map(|sums| sums.len() as f64).collect();
        let rate = (counts[8] / counts[7]).log(base as f64);
        assert!(hi - lo < 1e-14 && (rate - lo).abs() < 0.01, "{base} {digits:?}: {lo}..{hi}, counted {rate}");
    }
}

#[test]
fn a_lower_bound_never_passes_the_set_that_a_repeated_word_leaves_alone() {
    let plain = "mobius(0, 1, 1, 2); mobius(0, 1, 1, 3)";
    let truth = printed(&format!("ifs a {{ {plain} }}\nprint dimension(a)"));
    let [lo, hi] =
        printed(&format!("ifs a {{ {plain}; mobius(0, 1, 1, 2) * mobius(0, 1, 1, 3) }}\nprint dimension(a)"));
    assert!(0.2 < lo && lo <= truth[0] && truth[1] <= hi && hi < 0.6, "{lo}..{hi} against {truth:?}");
}

/// With a digit from each class modulo 2, the area is a whole number (Lagarias and Wang).
#[test]
fn the_inside_pixels_of_a_tile_are_full_of_its_points_and_bound_its_area() {
    const SIZE: usize = 96;
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..4 {
        let digits =
            [[0, 0], [1, 0], [0, 1], [1, 1]].map(|class: [i32; 2]| class.map(|at| at - 2 * random.i32(0..=1) * at));
        let listed = digits.map(|[x, y]| format!("{x} + {y} * 1i")).join(", ");
        let tile = format!("ifs tile {{ z -> 1i * (z + d) / 2 for d in [{listed}] }}\n");
        let mask = square_mask(&format!("{tile}view x = -1.51..1.51, y = -1.51..1.51\nshow tile"), SIZE, &[]);
        let (mut visits, mut point) = (vec![0u32; SIZE * SIZE], [0.0; 2]);
        for step in 0..1_000_000 {
            let [x, y] = digits[random.usize(..4)].map(f64::from);
            point = [-(point[1] + y) / 2.0, (point[0] + x) / 2.0];
            visits[pixel(point, 1.51, SIZE)] += u32::from(step > 60);
        }
        let ([area, upper], cell) =
            (printed(&format!("{tile}print area(tile)")), (3.02 / SIZE as f64) * (3.02 / SIZE as f64));
        let count = |test: fn(u8) -> bool| mask.iter().filter(|&&class| test(class)).count() as f64 * cell;
        assert!(area == upper && area.fract() == 0.0, "{listed}: {area}");
        assert!(
            (0.1..=area).contains(&count(|class| class == INSIDE)) && area <= count(|class| class != OUTSIDE),
            "{listed}"
        );
        // The orbit is spread evenly over the tile.
        let expected = 1e6 * cell / area;
        for (&class, &visits) in mask.iter().zip(&visits) {
            assert!(class != OUTSIDE || visits == 0, "{listed}");
            assert!(class != INSIDE || f64::from(visits) > expected - 6.0 * expected.sqrt(), "{listed}");
        }
    }
}

#[test]
fn the_gasket_holds_the_orbits_of_its_reflections_and_little_else() {
    const SIZE: usize = 64;
    let script = include_str!("../../examples/apollonian.frac").replace("show gasket with color = \"map\"", "");
    let mask = square_mask(&format!("{script}view x = -1.01..1.01, y = -1.01..1.01\nshow gasket"), SIZE, &[]);
    let root = 3f64.sqrt();
    let circles = [[2.0, 0.0, 3.0], [-1.0, root, 3.0], [-1.0, -root, 3.0], [0.0, 0.0, 7.0 - 4.0 * root]];
    let (mut random, mut point, mut last, mut seen) = (fastrand::Rng::with_seed(1), [0.6, 0.8], 3, HashSet::new());
    for _ in 0..400_000 {
        last = (last + random.usize(1..4)) % 4;
        let [x, y, square] = circles[last];
        let factor = square / ((point[0] - x) * (point[0] - x) + (point[1] - y) * (point[1] - y));
        point = [x + factor * (point[0] - x), y + factor * (point[1] - y)];
        seen.insert(pixel(point, 1.01, SIZE));
    }
    assert!(seen.iter().all(|&place| mask[place] != OUTSIDE));
    assert!(mask.iter().filter(|&&class| class != OUTSIDE).count() < 2 * seen.len());
}

/// At a distance t from the cusp at 1, the gasket lies between two circles that are t²/√3 apart.
#[test]
fn a_deep_zoom_beside_a_cusp_finds_both_of_its_circles() {
    let script = "let w = exp(2i * pi / 3)
        ifs gasket { z -> w^k * mobius(sqrt(3) - 1, 1, -1, sqrt(3) + 1)(z) for k in 0..2 }
        view center = (1 - 1e-20, 0), width = 2e-40
        show gasket";
    let mask = square_mask(script, 32, &[]);
    let edge = |sign: f64| pixel([0.0, sign * 0.5 / 3f64.sqrt()], 1.0, 32) / 32;
    for (row, classes) in mask.chunks(32).enumerate() {
        let marked = classes.iter().filter(|&&class| class != OUTSIDE).count();
        assert!(marked == 32 || (row != edge(1.0) && row != edge(-1.0)), "row {row}");
        assert!(marked == 0 || (edge(1.0)..=edge(-1.0)).contains(&row), "row {row}");
    }
}

/// Pixel counting puts the area at 1.50659.
#[test]
fn the_area_of_the_mandelbrot_set_reaches_a_width_that_is_asked_for() {
    let [lo, hi] = printed("print area(mandelbrot, tol = 0.25)");
    assert!(lo < 1.5065 && 1.5067 < hi && hi - lo <= 0.25, "{lo}..{hi}");
}

#[test]
fn the_neighbour_graph_is_printed_and_a_wide_dimension_says_why() {
    let folder = Folder::with(&[("a.frac", "ifs halves { left = z -> z / 2; right = z -> (z + 1) / 2 }")]);
    let graph = folder.frac(&["dag", "a.frac", "-e", "neighbours(halves)"]).success();
    assert!(
        graph.contains("n1 = affine([[1, 0], [0, 1]], (1, 0))") && graph.contains("n1 -> n1 : right, left"),
        "{graph}"
    );
    assert!(folder.frac(&["dag", "a.frac", "-e", "neighbours(halves)", "--dot"]).success().starts_with("digraph"));
    let outcome = folder.frac(&["eval", "-e", "dimension(julia(1i))"]);
    assert!(outcome.stdout.trim() == "1..2" && outcome.stderr.contains("not proved hyperbolic"), "{outcome:?}");
}
