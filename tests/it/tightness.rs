//! The proofs that leave little unknown, each against brute force: none may be wrong, and few may be missing.

use crate::support::{HIT, INSIDE, OUTSIDE, UNKNOWN, square_mask};

/// The pixels along each side of a mask.
const SIZE: i64 = 24;

/// How many pixels are truly hit, and how many were left unknown.
#[derive(Default)]
struct Tally {
    hit: usize,
    unknown: usize,
}

impl Tally {
    /// Holds a mask against `truth`, which takes a column and a row from the bottom, and gives a class if it knows one.
    #[track_caller]
    fn check(&mut self, script: &str, refine: &str, truth: impl Fn(i64, i64) -> Option<u8>) {
        for (index, class) in (0..).zip(square_mask(script, SIZE as usize, &["--refine", refine])) {
            let (column, row) = (index % SIZE, SIZE - 1 - index / SIZE);
            let Some(expected) = truth(column, row) else { continue };
            let is_sound = class == expected || class == UNKNOWN || (class, expected) == (HIT, INSIDE);
            assert!(is_sound, "{class} for {expected} at {column}, {row} of\n{script}");
            self.hit += usize::from(expected == HIT);
            self.unknown += usize::from(class == UNKNOWN);
        }
    }

    #[track_caller]
    fn assert_unknown_within(&self, percent: usize) {
        assert!(self.hit > 0 && 100 * self.unknown <= percent * self.hit, "{} unknown, {} hit", self.unknown, self.hit);
    }
}

fn class(some_in: bool, all_in: bool) -> u8 {
    if all_in { INSIDE } else { [OUTSIDE, HIT][usize::from(some_in)] }
}

/// dZ of `value` / `unit`, times the unit.
fn dz(value: i64, unit: i64) -> i64 {
    value.rem_euclid(unit).min((-value).rem_euclid(unit))
}

#[test]
fn graphs_with_jumps_get_their_exact_pixels() {
    let (mut random, mut tallies) = (fastrand::Rng::with_seed(1), [Tally::default(), Tally::default()]);
    for round in 0..48 {
        let ([a, b, c, d], k, m) = ([(); 4].map(|()| random.i64(-3..=3)), random.i64(1..=3), random.i64(1..=5));
        let (is_turned, relation) = (random.bool(), ["==", "<=", "<", ">="][round % 4]);
        // Half of the views put edges of pixels on the graph's jumps, corners and plateaus, which may stay unknown.
        let is_tied = random.bool();
        let [free, solved] = if is_turned { ["y", "x"] } else { ["x", "y"] };
        let shift = if is_tied { 0 } else { 2 };
        let script = format!(
            "view {free} = (-1 + {shift}/120)..(1 + {shift}/120)
             view {solved} = (-1 + {shift}/3840)..(1 + {shift}/3840)
             show 4 * {solved} {relation} {a} * floor({k} * {free} + {c}/4) + {b} * dZ({m} * {free}) + {d} * {free}"
        );
        // The function is linear between multiples of 1/120. Heights are in units of 1/3840, and multiples of 8.
        let height =
            |at: i64, step: i64| 8 * (120 * a * (k * step + 30 * c).div_euclid(120) + b * dz(m * at, 120) + d * at);
        tallies[usize::from(is_tied)].check(&script, "8", |column, row| {
            let (along, across) = if is_turned { (row, column) } else { (column, row) };
            let (first, lo) = (10 * along - 120 + shift, 320 * across - 3840 + shift);
            let pieces = (first..=first + 10).map(|at| {
                let (start, limit) = (height(at, at), height((at + 1).min(first + 10), at));
                // A piece comes as near to its far end as one likes, without reaching it.
                let end = limit - (limit - start).signum();
                [start.min(end), start.max(end)]
            });
            let (hi, ends) = (lo + 320, || pieces.clone().flatten());
            let (least, greatest) = (ends().min()?, ends().max()?);
            Some(match relation {
                "==" => class(pieces.clone().any(|[low, high]| low <= hi && lo <= high), false),
                "<=" => class(lo <= greatest, hi <= least),
                "<" => class(lo < greatest, hi < least),
                _ => class(hi >= least, lo >= greatest),
            })
        });
    }
    tallies[0].assert_unknown_within(1);
}

#[test]
fn slanted_stripes_get_their_exact_pixels() {
    let (mut random, mut tally) = (fastrand::Rng::with_seed(2), Tally::default());
    for round in 0..32 {
        let [a, b] = [(); 2].map(|()| random.i64(1..=5) * [-1, 1][random.usize(..2)]);
        let (c, level) = (random.i64(-9..9), random.i64(1..8));
        let (wave, relation) = (["dZ", "dZ1"][round / 4 % 2], ["<", "<=", ">", ">="][round % 4]);
        let script =
            format!("view x = 0..3/2, y = 0..3/2\nshow {wave}({a} * x + {b} * y + {c}/16) {relation} {level}/16");
        tally.check(&script, "3", |column, row| {
            // In 32nds, so that some point lies between any two corners of the wave or crossings of the level.
            let least = 2 * (a * column + a.min(0) + b * row + b.min(0) + c);
            let truths = (least..=least + 2 * (a.abs() + b.abs())).map(|at| {
                let excess = if wave == "dZ" { dz(at, 32) } else { dz(at + 16, 64) - 16 } - 2 * level;
                if excess == 0 { relation.ends_with('=') } else { (excess < 0) == relation.starts_with('<') }
            });
            Some(class(truths.clone().any(|holds| holds), truths.clone().all(|holds| holds)))
        });
    }
    tally.assert_unknown_within(5);
}

#[test]
fn a_tolerance_keeps_the_corners_that_a_stripe_only_touches() {
    let mut tally = Tally::default();
    tally.check("view x = 0..2, y = 0..2\nshow dZ(x + y) < 1e-9", "3", |column, row| {
        Some(class((0..=2).any(|step| (column + row + step) % 12 == 0), false))
    });
    tally.assert_unknown_within(0);
}

#[test]
fn smooth_functions_that_cancel_leave_a_sharp_disc() {
    let mut tally = Tally::default();
    for zero in [
        "sin(x + y) - sin(x) * cos(y) - cos(x) * sin(y)",
        "exp(x - y) * exp(y) - exp(x)",
        "cosh(x * y)^2 - sinh(x * y)^2 - 1",
        "tan(atan(x + y)) - ln(exp(x + y))",
    ] {
        tally.check(&format!("view x = -1..1, y = -1..1\nshow x^2 + y^2 + {zero} <= 99/144"), "6", |column, row| {
            let sides = [column, row].map(|at| [at - 12, at - 11]);
            let nearest: i64 = sides.iter().map(|[lo, hi]| lo.max(&-hi).max(&0).pow(2)).sum();
            let farthest: i64 = sides.iter().map(|[lo, hi]| hi.max(&-lo).pow(2)).sum();
            Some(class(nearest <= 99, farthest <= 99))
        });
    }
    tally.assert_unknown_within(1);
}

#[test]
fn self_similar_sums_keep_every_point_of_their_graphs() {
    type Profile = fn(f64) -> f64;
    let profiles: [(&str, Profile); 3] = [
        ("dZ(T)", |t| (t - t.round()).abs()),
        ("cos(2 * pi * T) / 3", |t| (std::f64::consts::TAU * t).cos() / 3.0),
        ("(dZ(T + 1/3) - dZ(2 * T))", |t| {
            (t + 1.0 / 3.0 - (t + 1.0 / 3.0).round()).abs() - (2.0 * t - (2.0 * t).round()).abs()
        }),
    ];
    let mut tally = Tally::default();
    for ((term, profile), (base, ratio)) in
        profiles.into_iter().flat_map(|one| [(2, 0.5), (3, -0.5)].map(|by| (one, by)))
    {
        const STEPS: i64 = 10_007;
        // The phase is kept as an exact fraction, so 40 terms are right to 1e-11.
        let value = |step: i64| {
            let phases = std::iter::successors(Some(step), |phase| Some(phase * base % (SIZE * STEPS)));
            (0..40)
                .zip(phases)
                .map(|(i, phase)| f64::powf(ratio, f64::from(i)) * profile(phase as f64 / (SIZE * STEPS) as f64))
                .sum()
        };
        let range = |column: i64| {
            let values = (column * STEPS..=(column + 1) * STEPS).map(value);
            values.fold([f64::MAX, f64::MIN], |[least, most], value: f64| [least.min(value), most.max(value)])
        };
        let ranges: Vec<[f64; 2]> = (0..SIZE).map(range).collect();
        let term = term.replace('T', &format!("{base}^i * x"));
        let script = format!("view x = 0..1, y = -0.999..1.001\nshow y == sum(({ratio})^i * {term} for i in 0..inf)");
        tally.check(&script, "8", |column, row| {
            let ([least, most], lo) = (ranges[column as usize], row as f64 / 12.0 - 0.999);
            // Between samples, a function of this roughness moves by less than 0.005.
            let gap = (lo - most).max(least - lo - 1.0 / 12.0);
            (!(-1e-9..=0.005).contains(&gap)).then(|| class(gap < 0.0, false))
        });
    }
    tally.assert_unknown_within(1);
}

/// Looks down on 0..1, with a margin.
const FROM_ABOVE: &str = "view x = -0.021..1.035, y = -0.022..1.034, z = -1..2, from = (0, 0, 1)";
/// A pixel's side, in thousandths like its least corner.
const PIXEL: i64 = 44;

fn corner(column: i64, row: i64) -> [i64; 2] {
    [PIXEL * column - 21, PIXEL * row - 22]
}

#[test]
fn the_shadow_of_the_sponge_is_the_carpet() {
    let sponge = "let median(a, b, c) = max(min(a, b), min(max(a, b), c))
        let tunnel(p) = median(dZ(p[0]), dZ(p[1]), dZ(p[2])) - 1/3
        show box(0..1, 0..1, 0..1) & max(tunnel(3^i * (x, y, z)) / 3^i for i in 0..inf) <= 0";
    let mut tally = Tally::default();
    tally.check(&format!("{FROM_ABOVE}\n{sponge}"), "8", |column, row| {
        let is_in_hole = |scale: i64| {
            let starts = corner(column, row).map(|lo| 3 * (lo * scale).rem_euclid(1000));
            starts.iter().all(|lo| *lo > 1000 && lo + 3 * PIXEL * scale < 2000)
        };
        Some(class(![1, 3, 9].into_iter().any(is_in_hole), false))
    });
    // A solid's witnesses are sought only in whole voxels, so a pixel that holds a mere sliver has none.
    tally.assert_unknown_within(20);
}

#[test]
fn the_shadow_of_the_tetrahedron_is_the_triangle() {
    let tetrahedron = "let corners = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
        ifs solid { translate(corner / 2) * scale(1/2) for corner in corners }
        show solid";
    let mut tally = Tally::default();
    tally.check(&format!("{FROM_ABOVE}\n{tetrahedron}"), "8", |column, row| {
        // A pixel that meets a piece smaller than itself meets the piece's edges, which are in the triangle.
        let [x, y] = corner(column, row).map(|lo| 64 * lo);
        let meets =
            |(a, b): (i64, i64)| x + 64 * PIXEL >= a && y + 64 * PIXEL >= b && (x - a).max(0) + (y - b).max(0) <= 1000;
        let pieces = (0..64 * 64).map(|both| (both / 64, both % 64)).filter(|(a, b)| a & b == 0);
        Some(class(pieces.map(|(a, b)| (1000 * a, 1000 * b)).any(meets), false))
    });
    tally.assert_unknown_within(2);
}

#[test]
fn copies_of_a_condensation_set_get_their_pixels() {
    let mut tally = Tally::default();
    let views = [(-1.03, 2.0), (0.11, 0.7), (0.42, 0.13)];
    for ((corner, side), is_round) in views.into_iter().flat_map(|view| [(view, true), (view, false)]) {
        let shape = if is_round { "disk(0.3)" } else { "box(-0.3..0.3, -0.2..0.2)" };
        let script = format!(
            "ifs spiral {{ {shape}; translate(0.5, 0.4) * rotate(0.7) * scale(0.6) }}
             view x = {corner}..{0}, y = {corner}..{0}\nshow spiral",
            corner + side
        );
        // The copy that holds a point, if any does.
        let copy = |point: [f64; 2]| {
            let (sin, cos) = 0.7_f64.sin_cos();
            let back = |&[x, y]: &[f64; 2]| {
                let (x, y) = ((x - 0.5) / 0.6, (y - 0.4) / 0.6);
                Some([cos * x + sin * y, cos * y - sin * x])
            };
            let holds = |[x, y]: [f64; 2]| if is_round { x.hypot(y) <= 0.3 } else { x.abs() <= 0.3 && y.abs() <= 0.2 };
            std::iter::successors(Some(point), back).take(30).position(holds)
        };
        tally.check(&script, "3", |column, row| {
            let at = |cell: i64, step: i64| corner + side * (cell as f64 + step as f64 / 16.0) / SIZE as f64;
            let copies = Vec::from_iter((0..17 * 17).map(|k| copy([at(column, k % 17), at(row, k / 17)])));
            // Samples cannot show that a pixel is outside. The copies are convex, so its corners show that it is inside.
            let is_inside = copies[0].is_some() && copies.iter().all(|own| *own == copies[0]);
            (is_inside || (copies.contains(&None) && copies.iter().any(Option::is_some)))
                .then(|| class(true, is_inside))
        });
    }
    tally.assert_unknown_within(3);
}

#[test]
fn a_flat_slanted_copy_keeps_its_outline() {
    let mut tally = Tally::default();
    for thickness in ["0.05", "0.001"] {
        let script = format!(
            "ifs flat {{
               ball(1)
               (x, y, z) -> (3 + 0.3*x + 0.2*y + 0.1*z, -0.1*x + 0.3*y + 0.2*z, 0.1*x + 0.25*y + (0.15 + {thickness})*z)
             }}
             view x = 2.52..3.48, y = -0.48..0.48, z = -0.48..0.48, from = (0, 0, 1)\nshow flat"
        );
        tally.check(&script, "3", |column, row| {
            // Only the first copy is in view. Its shadow is the ellipse of the Gram matrix of the first two rows.
            let at = |cell: i64, step: i64| 0.04 * (cell as f64 + step as f64 / 8.0) - 0.48;
            let norm = |x: f64, y: f64| (0.14 * (x * x + y * y) - 0.1 * x * y) / (0.14 * 0.14 - 0.05 * 0.05);
            let norms = (0..81).map(|k| norm(at(column, k % 9), at(row, k / 9)));
            let (least, most) = (norms.clone().fold(f64::INFINITY, f64::min), norms.fold(0.0, f64::max));
            (!(0.9..1.1).contains(&least)).then(|| class(least < 1.0, most <= 1.0))
        });
    }
    tally.assert_unknown_within(5);
}

#[test]
fn a_jump_does_not_fill_a_recurrent_set() {
    let bakers = [
        "(mod(2 * x, 1), y / 3 + floor(2 * x) * 2/3)",
        "if x < 1/2 then (2 * x, y / 3) else (2 * x - 1, (y + 2) / 3)",
        "(2 * x - trunc(2 * x), (y + 2 * sign(trunc(2 * x))) / 3)",
    ];
    for baker in bakers {
        let script =
            format!("view x = 0.01..0.97, y = 0.01..0.97\nshow recurrent((x, y) -> {baker}, x = 0..1, y = 0..1)");
        for (index, class) in square_mask(&script, 24, &[]).into_iter().enumerate() {
            // The set is 0..1 times the Cantor set.
            let lo = 0.01 + 0.04 * (23 - index / 24) as f64;
            let starts = (0..32).map(|word: i32| (0..5).fold(0.0, |at, k| (at + f64::from(word >> k & 1) * 2.0) / 3.0));
            let gap = starts.map(|start: f64| (start - lo - 0.04).max(lo - start)).fold(f64::INFINITY, f64::min);
            assert!(gap > 0.0 || class != OUTSIDE, "{index} of {baker}");
            assert!(gap < 0.02 || class == OUTSIDE, "{index} of {baker}");
        }
    }
}
