//! Rays on attractors in space, against plain orbits.

use super::*;
use crate::graph::dag::{RAY_TILE, Volley};

const SLICES: u32 = 40;

/// A map's rows, each with its offset last.
type Rows = Vec<Vec<f64>>;

/// The first three coordinates of the attractor of maps in a space of any dimension.
fn projected(maps: &[Rows]) -> Attractor {
    let (dimension, mut graph) = (maps[0].len(), Graph::default());
    graph.add_state("only", dimension, StateKind::Plain);
    for rows in maps {
        let matrix = Matrix::from_fn(dimension, dimension, |i, j| exact(rows[i][j]));
        let offset = rows.iter().map(|row| exact(row[dimension])).collect();
        graph.add_transition(0, 0, "t", Map::Affine(ExactAffine { matrix, offset }));
    }
    let projection = ExactAffine::linear(Matrix::from_fn(3, dimension, |i, j| Node::integer((i == j).into())));
    Attractor::new(&graph, &[0], Cancel::never()).unwrap().transformed(&projection).unwrap()
}

#[test]
fn no_ray_passes_an_orbit_point_and_most_end_at_one() {
    let mut random = fastrand::Rng::with_seed(11);
    let (mut ended, mut confirmed) = (0, 0);
    for round in 0..24 {
        let (dimension, count) = ([3, 3, 5][round % 3], [2, 3, 4, 11][round % 4]);
        let spread = if count > 4 { 0.7 } else { 1.5 } / dimension as f64;
        let mut entry = |is_offset: bool| (random.f64() - 0.5) * if is_offset { 2.0 } else { spread };
        let mut rows = || (0..dimension).map(|_| (0..=dimension).map(|j| entry(j == dimension)).collect()).collect();
        let maps: Vec<Rows> = (0..count).map(|_| rows()).collect();

        // The box cuts off a part of the attractor, and the rays cross it aslant.
        let numbering =
            [(2, 17.0), (0, -23.0), (1, 19.0)].map(|(axis, factor)| (axis, [factor, 20.3].map(Interval::point)));
        let shear = [0; 2].map(|_| 2.0 * random.f64() - 1.0);
        let shifts =
            Vec::from_iter((0..SLICES).map(|slice| shear.map(|by| (by * f64::from(slice)).round() as i32 - 41)));
        let corner = [round % 5 * 13, 0];
        let mut volley = Volley::new(&numbering, [SLICES; 3], &shifts, corner, Cancel::never());
        set_of(&projected(&maps)).cast(&mut volley).expect("the pieces are few enough");
        let firsts = volley.into_firsts();

        let (mut point, mut met) = (vec![0.0; dimension], FxHashSet::default());
        for step in 0..40_000 {
            let image = |row: &Vec<f64>| row.iter().zip(&point).fold(row[dimension], |sum, (a, b)| sum + a * b);
            point = maps[random.usize(..count)].iter().map(image).collect();
            let voxel =
                numbering.map(|(axis, [factor, addend])| (factor.lo() * point[axis] + addend.lo()).floor() as i32);
            if step < 200 || !voxel.iter().all(|at| (0..SLICES as i32).contains(at)) {
                continue;
            }
            let [column, row] = [0, 1].map(|k| voxel[k] - shifts[voxel[2] as usize][k] - corner[k] as i32);
            if column >= 0 {
                let ray = row as usize * RAY_TILE + column as usize;
                assert!((1..=voxel[2] + 1).contains(&(firsts[ray] as i32)), "{voxel:?} is lost in round {round}");
                met.extend((firsts[ray] as i32 == voxel[2] + 1).then_some(ray));
            }
        }
        ended += firsts.iter().filter(|first| **first != 0).count();
        confirmed += met.len();
    }
    assert!(ended > 1000 && 10 * confirmed > 7 * ended, "{confirmed} of {ended}");
}
