//! Attractors against plain orbits and exact arithmetic.

mod languages;
mod sheets;
mod volleys;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::{Block, Boxes, Node, Set, set_bits};
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

/// A plane map (ax + by + e, cx + dy + f), as `[a, b, c, d, e, f]`.
type Plane = [f64; 6];

const FERN: [Plane; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44],
];

fn exact(value: f64) -> Node {
    Node::constant(Rational::from_f64(value).unwrap())
}

fn plane_map(entries: [Node; 6]) -> Map {
    let matrix = Matrix::from_fn(2, 2, |i, j| entries[2 * i + j].clone());
    Map::Affine(ExactAffine { matrix, offset: entries[4..].to_vec() })
}

fn attractor_of(maps: impl IntoIterator<Item = Map>) -> Attractor {
    let mut graph = Graph::default();
    graph.add_state("only", 2, StateKind::Plain);
    maps.into_iter().enumerate().for_each(|(number, map)| graph.add_transition(0, 0, &format!("t{number}"), map));
    Attractor::new(&graph, &[0], Cancel::never()).unwrap()
}

fn plane(maps: &[Plane]) -> Attractor {
    attractor_of(maps.iter().map(|map| plane_map(map.map(exact))))
}

/// The maps of ratio 1/`base` onto these cells of the unit square.
fn digits(base: i64, cells: &[(i64, i64)]) -> Attractor {
    attractor_of(cells.iter().map(|&(x, y)| plane_map([1, 0, 0, 1, x, y].map(|above| Node::ratio(above, base)))))
}

const CARPET: [(i64, i64); 8] = [(0, 0), (1, 0), (2, 0), (0, 1), (2, 1), (0, 2), (1, 2), (2, 2)];

fn set_of(attractor: &Attractor) -> Arc<dyn Set> {
    attractor.set().unwrap().unwrap()
}

fn orbit(count: usize, mut step: impl FnMut([f64; 2]) -> [f64; 2]) -> Vec<[f64; 2]> {
    std::iter::successors(Some([0.0; 2]), |&point| Some(step(point))).skip(2000).take(count).collect()
}

fn plane_orbit(maps: &[Plane], count: usize) -> Vec<[f64; 2]> {
    let mut random = fastrand::Rng::with_seed(5);
    orbit(count, |[x, y]| {
        let [a, b, c, d, e, f] = maps[random.usize(..maps.len())];
        [a * x + b * y + e, c * x + d * y + f]
    })
}

/// The cells, of a square of `SIDE` by `SIDE`, that are hit and that are not proved outside. Rows count upwards.
struct Raster {
    corner: [f64; 2],
    step: f64,
    hit: FxHashSet<[usize; 2]>,
    cover: FxHashSet<[usize; 2]>,
}

const SIDE: usize = 64;

impl Raster {
    fn new(set: &Arc<dyn Set>, corner: [f64; 2], size: f64) -> Self {
        let mut raster =
            Self { corner, step: size / SIDE as f64, hit: FxHashSet::default(), cover: FxHashSet::default() };
        for origin in (0..SIDE).step_by(8).flat_map(|x| (0..SIDE).step_by(8).map(move |y| [x, y])) {
            let cell = |index: usize| [origin[0] + index % 8, origin[1] + 7 - index / 8];
            let side = |axis: usize, from: usize, count: usize| {
                Interval::new(
                    corner[axis] + from as f64 * raster.step,
                    corner[axis] + (from + count) as f64 * raster.step,
                )
            };
            let mut boxes = [Boxes::ENTIRE, Boxes::ENTIRE];
            (0..128).for_each(|at| boxes[at / 64].set(at % 64, side(at / 64, cell(at % 64)[at / 64], 1)));
            let near = set.restrict(&[0, 1].map(|axis| side(axis, origin[axis], 8))).unwrap();
            let verdict = near.classify_block(&Block {
                outer: &boxes,
                inner: Some(&boxes),
                wanted: !0,
                is_grid: true,
                cancel: Cancel::never(),
            });
            raster.hit.extend(set_bits(verdict.some_in | verdict.all_in).map(cell));
            raster.cover.extend(set_bits(!verdict.all_out).map(cell));
        }
        raster
    }

    fn framing(set: &Arc<dyn Set>) -> Self {
        let extent = set.extent();
        let size = 1.03 * extent[0].width().max(extent[1].width());
        Self::new(set, [extent[0].lo() - 0.011 * size, extent[1].lo() - 0.013 * size], size)
    }

    fn cell_of(&self, point: [f64; 2]) -> [usize; 2] {
        [0, 1].map(|axis| ((point[axis] - self.corner[axis]) / self.step) as usize)
    }
}

fn distance(set: &Arc<dyn Set>, point: [f64; 2]) -> Interval {
    set.clone().distance(1e-9).unwrap().range(&point.map(Interval::point))
}

/// Every point of the orbit is in the cover and the bounds, and none is nearer to a probe than the distance allows.
fn check_against_orbit(attractor: &Attractor, points: &[[f64; 2]]) -> Raster {
    let set = set_of(attractor);
    let raster = Raster::framing(&set);
    let bounds = set.bounds(1e-6, &Cancel::new()).unwrap();
    let probe = [bounds[0][1].hi() + 0.1, bounds[1][0].lo() + 0.2];
    let least = distance(&set, probe);
    assert!(least.width() < 1e-8 && bounds.iter().flatten().all(|end| end.width() < 2e-6), "{least:?} {bounds:?}");
    for &point in points {
        assert!(raster.cover.contains(&raster.cell_of(point)), "{point:?} is lost");
        assert!(
            (0..2).all(|axis| (bounds[axis][0].lo() - 1e-12..=bounds[axis][1].hi() + 1e-12).contains(&point[axis]))
        );
        assert!((point[0] - probe[0]).hypot(point[1] - probe[1]) >= least.lo() - 1e-12);
    }
    raster
}

#[test]
fn no_orbit_point_of_a_random_system_is_lost() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let mut maps: Vec<Plane> =
            (0..[2, 3, 4, 12][random.usize(..4)]).map(|_| [(); 6].map(|()| random.f64() * 0.96 - 0.48)).collect();
        if random.bool() {
            (maps[0][0], maps[0][1]) = (0.0, 0.0);
        }
        let raster = check_against_orbit(&plane(&maps), &plane_orbit(&maps, 20_000));
        assert!(raster.hit.len() * 100 >= raster.cover.len() * 90, "{} of {}", raster.hit.len(), raster.cover.len());
    }
}

#[test]
fn hard_systems_are_proved_and_tight() {
    let (cosine, sine) = (0.88 * 1f64.cos(), 0.88 * 1f64.sin());
    let systems: [&[Plane]; 5] = [
        &FERN,
        // Neither map contracts, but their products do.
        &[[0.0, 0.5, 1.0, 0.0, 0.0, 0.0], [0.0, 0.5, 1.0, 0.0, 0.5, 0.0]],
        // A turn along ellipses, of norm about 3.
        &[[0.6, -3.0, 0.18, 0.6, 0.0, 0.0], [0.2, 0.0, 0.0, 0.2, 1.0, 0.0]],
        // A shear that no short product undoes.
        &[[0.5, 0.0, 50.0, 0.9, 0.0, 0.0], [0.5, 0.0, -50.0, 0.9, 0.5, 50.0]],
        // Heavy overlap.
        &[
            [cosine, -sine, sine, cosine, 0.0, 0.0],
            [cosine, sine, -sine, cosine, 1.0, 0.0],
            [0.88, 0.0, 0.0, 0.88, 0.0, 1.0],
        ],
    ];
    for maps in systems {
        let raster = check_against_orbit(&plane(maps), &plane_orbit(maps, 20_000));
        assert!(raster.hit.len() * 100 >= raster.cover.len() * 95, "{} of {}", raster.hit.len(), raster.cover.len());
    }
}

#[test]
fn maps_that_are_not_affine_lose_no_orbit_point() {
    let formula = |formulas: fn(&Node, &Node) -> [Node; 2]| {
        let (x, y) = (Node::variable(), Node::variable());
        Map::Curved { outputs: formulas(&x, &y).into(), inputs: vec![x, y] }
    };
    let attractor = attractor_of([
        formula(|x, y| [x * exact(0.4) + y.square() * exact(0.125), y * exact(0.4)]),
        formula(|x, y| [exact(1.0) / (x + exact(1.5)), y * exact(0.3) + exact(0.5)]),
        formula(|x, y| [y * exact(-0.4) + exact(1.0), x.unary(crate::math::num::Unary::Sin) * exact(0.4)]),
    ]);
    let mut random = fastrand::Rng::with_seed(1);
    let points = orbit(50_000, |[x, y]| {
        [[0.4 * x + y * y / 8.0, 0.4 * y], [1.0 / (x + 1.5), 0.3 * y + 0.5], [1.0 - 0.4 * y, 0.4 * x.sin()]]
            [random.usize(..3)]
    });
    let raster = check_against_orbit(&attractor, &points);
    let visited: FxHashSet<_> = points.iter().map(|&point| raster.cell_of(point)).collect();
    assert!(raster.hit.difference(&visited).count() <= 3 && raster.hit.len() * 100 >= visited.len() * 95);
}

/// Whether the carpet meets a closed box, by its digits. `sides` are in the coordinates of the current square.
fn carpet_meets(sides: [[Rational; 2]; 2]) -> bool {
    let (zero, one) = (Rational::zero(), Rational::one());
    if sides.iter().any(|[low, high]| *high < zero || *low > one) {
        return false;
    }
    // The edges of every square that is kept are in the carpet.
    sides.iter().any(|[low, high]| *low <= zero || *high >= one)
        || CARPET.iter().any(|&(x, y)| {
            carpet_meets(
                [(0, x), (1, y)].map(|(axis, digit)| {
                    sides[axis].clone().map(|end| end * Rational::from(3) - Rational::from(digit))
                }),
            )
        })
}

#[test]
fn the_carpet_has_its_exact_pixels_at_any_depth() {
    let carpet = set_of(&digits(3, &CARPET));
    let mut random = fastrand::Rng::with_seed(9);
    for depth in [0, 25, 210] {
        // The view is off the centre of a random square of that depth, in which the carpet is a copy of itself.
        let (mut corner, mut size) = ([Rational::zero(), Rational::zero()], Rational::one());
        for _ in 0..depth {
            let (x, y) = CARPET[random.usize(..8)];
            size = &size * Rational::ratio(1, 3);
            corner = [&corner[0] + &size * Rational::from(x), &corner[1] + &size * Rational::from(y)];
        }
        let (middle, radius) = ([Rational::ratio(4003, 10007), Rational::ratio(5501, 10007)], Rational::ratio(2, 7));
        let centre = [0, 1].map(|axis| &corner[axis] + &size * &middle[axis]);
        let raster = Raster::new(&carpet.magnify(&centre, &(&size * &radius)).unwrap(), [-1.0; 2], 2.0);
        for cell in (0..SIDE).flat_map(|x| (0..SIDE).map(move |y| [x, y])) {
            let edge = |axis: usize, past: usize| {
                &middle[axis] + &radius * Rational::ratio(2 * (cell[axis] + past) as i64 - 64, 64)
            };
            let meets = carpet_meets([0, 1].map(|axis| [edge(axis, 0), edge(axis, 1)]));
            assert!(
                if meets { raster.cover.contains(&cell) } else { !raster.hit.contains(&cell) },
                "{cell:?} at {depth}"
            );
        }
        assert!(raster.hit.len() * 100 >= raster.cover.len() * 99, "{} of {}", raster.hit.len(), raster.cover.len());
    }
}

#[test]
fn a_flat_attractor_hits_the_cells_on_both_sides_of_an_edge() {
    let raster = Raster::new(&set_of(&digits(3, &[(0, 0), (2, 0)])), [-0.001, -0.5], 1.0);
    assert!(raster.hit.contains(&[0, 31]) && raster.hit.contains(&[0, 32]) && !raster.cover.contains(&[32, 32]));
}

#[test]
fn exact_points_are_decided() {
    let carpet = set_of(&digits(3, &CARPET));
    let holds = |x: (i64, i64), y: (i64, i64)| carpet.contains(&[Rational::ratio(x.0, x.1), Rational::ratio(y.0, y.1)]);
    assert_eq!(
        [holds((1, 4), (1, 2)), holds((1, 3), (1, 2)), holds((1, 6), (1, 2))],
        [Some(true), Some(true), Some(false)]
    );
}

#[test]
fn a_flat_edge_at_an_angle_has_narrow_bounds() {
    let turn = ExactAffine::linear(Matrix::from_fn(2, 2, |i, j| Node::integer(if i + j == 2 { -1 } else { 1 })));
    let bounds =
        set_of(&digits(2, &[(0, 0), (1, 0), (0, 1)]).transformed(&turn).unwrap()).bounds(1e-9, &Cancel::new()).unwrap();
    assert!(bounds[0][1].contains(1.0) && bounds[0][1].width() <= 1e-9, "{bounds:?}");
}

#[test]
fn the_error_names_a_cycle_that_does_not_contract() {
    let (shrink, mirror) = ([0.5, 0.0, 0.0, 0.5, 0.0, 0.0], [-1.0, 0.0, 0.0, -1.0, 1.0, 0.0]);
    let (up, down) = ([0.0, 2.0, 0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 2.0, 0.0, 1.0, 0.0]);
    for (maps, mut expected) in [([shrink, mirror], vec![1]), ([up, down], vec![0, 1])] {
        let mut blamed = plane(&maps).set().err().unwrap().transitions().to_vec();
        blamed.sort_unstable();
        expected.sort_unstable();
        assert_eq!(blamed, expected);
    }
}

#[test]
fn dimensions_match_their_formulas() {
    let cases: [(&[Plane], f64); 4] = [
        (&[[0.25, 0.0, 0.0, 0.25, 0.0, 0.0], [0.0, -0.5, 0.5, 0.0, 1.0, 0.0]], (1.25f64.sqrt() + 0.5).log2()),
        // A Bedford–McMullen carpet, whose box dimension this is.
        (
            &[[0.5, 0.0, 0.0, 0.25, 0.0, 0.0], [0.5, 0.0, 0.0, 0.25, 0.5, 0.0], [0.5, 0.0, 0.0, 0.25, 0.0, 0.75]],
            1.0 + 1.5f64.log(4.0),
        ),
        // An interpolation, by Barnsley's formula.
        (&[[0.5, 0.0, 1.0, 0.75, 0.0, 0.0], [0.5, 0.0, -1.0, 0.75, 0.5, 1.0]], 1.0 + 1.5f64.log2()),
        (&[[0.0, 0.5, 1.0, 0.0, 0.0, 0.0], [0.0, 0.5, 1.0, 0.0, 0.5, 0.0]], 2.0),
    ];
    for (maps, expected) in cases {
        let dimension = plane(maps).affinity_dimension().unwrap();
        assert!(dimension.contains(expected) && dimension.width() < 1e-10, "{dimension:?} for {expected}");
    }
    // The Bedford–McMullen maps in sheared coordinates, where their structure is hidden.
    let hidden = [0.0, 1.0, 2.0].map(|shift| [0.75, -0.25, 0.5, 0.0, shift, shift * shift]);
    let dimension = plane(&hidden).affinity_dimension().unwrap();
    assert!(dimension.contains(cases[1].1) && dimension.width() < 5e-3, "{dimension:?}");
}
