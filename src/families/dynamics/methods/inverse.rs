//! The inverse iteration methods. The preimages of a repelling fixed point lie in the Julia set and are dense in it.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::PixelGrid;
use super::raster::Bitmap;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::julia::JuliaSystem;

/// The points of IIM for each pixel of the picture, if the map is quadratic.
const POINTS_PER_PIXEL: usize = 2;
/// The points of one task for a thread. Each task has its own seed, so the threads do not matter.
const TASK: usize = 1 << 14;
/// MIIM stops using a cell of its lattice after this many points.
const VISITS: u8 = 4;
/// MIIM stops at a point once the whole set has shrunk around it to this share of a pixel.
const SMALLEST_COPY: f64 = 1.0 / 64.0;
/// Off the picture, the lattice of MIIM has at most this many cells along the escape radius.
const OUTER_CELLS: f64 = 1024.0;

/// The most repelling fixed point. A polynomial has one that is repelling or parabolic, and both are in its Julia set.
fn root(system: &JuliaSystem) -> Complex {
    let stretch = |point: &Complex| system.map.value_and_slope(*point).1.norm();
    let fixed = system.map.fixed_points().into_iter();
    fixed.max_by(|left, right| stretch(left).total_cmp(&stretch(right))).unwrap_or_default()
}

/// The function from the map's coordinate to the plane of the script.
fn to_plane(system: &JuliaSystem) -> impl Fn(Complex) -> Complex + Sync {
    let (shift, scale) = system.frame.value_and_slope(Complex::ZERO);
    let reciprocal = Complex::ONE.over(scale);
    move |point| (point - shift) * reciprocal
}

/// About 2^`depth` points from the top of the tree, in the plane of the script.
pub(super) fn first_preimages(system: &JuliaSystem, depth: u32) -> Vec<Complex> {
    let mut points = vec![root(system)];
    while points.len() < 1 << depth {
        points = points.into_iter().flat_map(|point| system.map.preimages(point)).collect();
    }
    points.into_iter().map(to_plane(system)).collect()
}

/// A preimage costs about the square of the degree.
fn point_count(pixels: usize, degree: usize) -> usize {
    (pixels * POINTS_PER_PIXEL * 4 / degree.pow(2)).min(limits::INVERSE_POINTS)
}

/// IIM: random walks of `depth` steps from the root.
pub(super) fn walk(system: &JuliaSystem, raster: PixelGrid, depth: u32, cancel: &Cancel) -> Bitmap {
    let (ink, root, to_plane) = (Bitmap::new(raster.width, raster.height), root(system), to_plane(system));
    let points = point_count(raster.width * raster.height, system.map.degree());
    (0..points.div_ceil(TASK)).into_par_iter().for_each(|task| {
        if cancel.should_stop() {
            return;
        }
        let mut random = fastrand::Rng::with_seed(task as u64);
        let mut point = root;
        for step in 0..TASK as u32 {
            if step % depth == 0 {
                point = root;
            }
            let preimages = system.map.preimages(point);
            point = preimages[random.u32(..preimages.len() as u32) as usize];
            if let Some(pixel) = raster.pixel_at(to_plane(point)) {
                ink.insert(pixel);
            }
        }
    });
    ink
}

/// MIIM: the tree of preimages, level by level, without the subtrees that could only repeat what is drawn.
pub(super) fn prune(system: &JuliaSystem, raster: PixelGrid, depth: u32, cancel: &Cancel) -> Bitmap {
    let (ink, to_plane) = (Bitmap::new(raster.width, raster.height), to_plane(system));
    let pixel = raster.pixel_size() * system.frame.leading().modulus();
    let derivative_bound = (system.escape_radius / (pixel * SMALLEST_COPY)).max(2.0);
    let outer_mesh = pixel.max(system.escape_radius / OUTER_CELLS);
    let mut visits: FxHashMap<(bool, [i32; 2]), u8> = FxHashMap::default();
    let mut pending = VecDeque::from([(root(system), 1.0, 0)]);
    for count in 0..limits::INVERSE_POINTS * 4 / system.map.degree().pow(2) {
        let Some((point, derivative, level)) = pending.pop_front() else { break };
        if count % TASK == 0 && cancel.should_stop() {
            break;
        }
        let place = raster.pixel_at(to_plane(point));
        let cell = match place {
            Some(pixel) => {
                ink.insert(pixel);
                pixel.map(|index| index as i32)
            }
            None => [point.re, point.im].map(|part| (part / outer_mesh).floor() as i32),
        };
        let visits = visits.entry((place.is_some(), cell)).or_default();
        if *visits < VISITS && derivative < derivative_bound && level < depth {
            *visits += 1;
            let stretch = |preimage| system.map.value_and_slope(preimage).1.modulus();
            let preimages = system.map.preimages(point).into_iter();
            pending.extend(preimages.map(|preimage| (preimage, derivative * stretch(preimage), level + 1)));
        }
    }
    ink
}

#[test]
fn a_poster_gets_no_more_points_than_the_limit() {
    assert!(point_count(1 << 20, 2) < limits::INVERSE_POINTS);
    assert_eq!(point_count(1 << 30, 2), limits::INVERSE_POINTS);
}
