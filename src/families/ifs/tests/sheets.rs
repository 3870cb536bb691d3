//! Whole sheets, against orbits and against a search in exact integers.

use super::*;
use crate::graph::dag::{Raster, Rasterised};

/// A sheet whose column and row are these affine functions of (x, y).
fn sheet(set: &Arc<dyn Set>, rows: [[f64; 3]; 2], wants_hits: bool) -> Rasterised {
    let [[a, b, e], [c, d, f]] = rows.map(|row| row.map(Interval::point));
    let (across, down, determinant) = (Interval::new(0.0, 64.0) - e, Interval::new(0.0, 64.0) - f, a * d - b * c);
    let region = [(d * across - b * down) / determinant, (a * down - c * across) / determinant];
    let raster = Raster {
        to_cells: [[a, b, e], [c, d, f]],
        region,
        blocks: !0,
        cells: &[!0; 64],
        wants_hits,
        cancel: Cancel::never(),
    };
    set.restrict(&region).unwrap().rasterise(&raster).expect("the pieces are small enough")
}

fn has(masks: &[u64; 64], [column, row]: [usize; 2]) -> bool {
    masks[row / 8 * 8 + column / 8] >> (row % 8 * 8 + column % 8) & 1 == 1
}

fn cells() -> impl Iterator<Item = [usize; 2]> {
    (0..4096).map(|cell| [cell % 64, cell / 64])
}

#[test]
fn a_turned_sheet_loses_no_orbit_point_and_is_hit_only_near_one() {
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..40 {
        let random_maps = (0..[2, 3, 4, 12][round % 4]).map(|_| [(); 6].map(|()| random.f64() * 0.9 - 0.45));
        let maps: Vec<Plane> = if round == 0 { FERN.into() } else { random_maps.collect() };
        let (set, points) = (set_of(&plane(&maps)), plane_orbit(&maps, 30_000));
        let size = set.extent().iter().map(|side| side.width()).fold(0.0, f64::max);
        let (turn, scale, [x, y]) = (7.0 * random.f64(), (20.0 + 200.0 * random.f64()) / size, points[round]);
        let rows = [[turn.cos(), turn.sin()], [-0.7 * turn.sin(), 0.7 * turn.cos()]]
            .map(|[a, b]| [scale * a, scale * b, 31.5 - scale * (a * x + b * y)]);
        let found = sheet(&set, rows, round % 3 != 1);
        for [x, y] in &points {
            let at = rows.map(|[a, b, offset]| a * x + b * y + offset);
            let is_on_sheet = at.iter().all(|at| (0.0..64.0).contains(at));
            assert!(!is_on_sheet || !has(&found.outside, at.map(|at| at as usize)), "{at:?} is lost in {round}");
        }
        let [[a, b, e], [c, d, f]] = rows;
        let hits: Vec<_> = cells().filter(|cell| has(&found.hit, *cell)).collect();
        assert!(!hits.is_empty());
        for [column, row] in hits.into_iter().step_by(29) {
            let (across, down) = (column as f64 + 0.5 - e, row as f64 + 0.5 - f);
            let centre = [d * across - b * down, a * down - c * across].map(|part| part / (a * d - b * c));
            let reach = 0.5 * 1f64.hypot(1.0 / 0.7) / scale;
            assert!(set.clone().distance(reach / 16.0).unwrap().range(&centre.map(Interval::point)).lo() <= reach);
        }
    }
}

/// Whether a closed box meets the part of the carpet in the square at `corner`. `size` has enough factors of 3.
fn meets_carpet(sides: [[i128; 2]; 2], corner: [i128; 2], size: i128) -> bool {
    if (0..2).any(|axis| sides[axis][1] < corner[axis] || corner[axis] + size < sides[axis][0]) {
        return false;
    }
    // The edges of each square belong to the carpet.
    (0..2).any(|axis| sides[axis][0] <= corner[axis] || corner[axis] + size <= sides[axis][1])
        || CARPET.iter().any(|&(x, y)| {
            meets_carpet(sides, [corner[0] + i128::from(x) * size / 3, corner[1] + i128::from(y) * size / 3], size / 3)
        })
}

#[test]
fn sheets_of_the_carpet_agree_with_exact_integers() {
    let (set, mut random) = (set_of(&digits(3, &CARPET)), fastrand::Rng::with_seed(8));
    for round in 0..24 {
        // Every second sheet has edges that lie exactly on those of the holes.
        let (scale, quarters) = match round % 2 {
            0 => (3_i128.pow(random.u32(3..7)), 4),
            _ => (random.i128(30..3000), 1),
        };
        let offsets = [(); 2].map(|()| 4 * random.i128(-8..=scale / 6) + random.i128(0..4) / quarters);
        let [e, f] = offsets.map(|offset| -offset as f64 / 4.0);
        let found = sheet(&set, [[scale as f64, 0.0, e], [0.0, scale as f64, f]], true);
        let (unit, mut undecided) = (3_i128.pow(12), 0);
        for cell in cells() {
            let sides = [0, 1].map(|axis| [0, 4].map(|end| (4 * cell[axis] as i128 + end + offsets[axis]) * unit));
            let (hit, outside) = (has(&found.hit, cell), has(&found.outside, cell));
            assert!(!if meets_carpet(sides, [0; 2], 4 * scale * unit) { outside } else { hit }, "{cell:?} in {round}");
            undecided += usize::from(!hit && !outside);
        }
        assert!(round % 2 == 0 || undecided < 200, "{undecided} in {round}");
    }
}
