//! Keeping curves and dust visible in space: each of their voxels becomes a small ball.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::camera::Camera;
use super::rays::Rays;
use crate::engine::cover::{RAY_TILE, RayTile};

/// A voxel is thin if, this many rays to either side of it, there is nothing near.
const REACH: i32 = 3;
/// The slices behind a voxel that count as near.
const NEAR: u32 = 24;

/// Calls `draw` with the rays and slices of balls, `width` pixels wide, about the thin voxels of one layer.
pub(super) fn widen(camera: &Camera, rays: &Rays, width: f64, mut draw: impl FnMut([i32; 2], i32)) {
    // The centres of a curve's voxels stray from it by about this much.
    let radius = (width as f32 - 0.3 / camera.density as f32).max(0.0) / 2.0;
    // A voxel's centre lies up to half a ray from its ray's. There is a ball for each half step of that offset.
    let offsets = [-0.5, 0.0, 0.5];
    let balls = offsets.map(|across| offsets.map(|down| ball(camera, radius, [across, down])));
    if balls[1][1].len() <= 1 {
        return;
    }
    // Wide balls overlap so much that one for each few voxels will do.
    let spacing = ((radius * camera.density as f32 / 4.0) as i32).max(1);
    let thin = |tile: &RayTile| {
        let mut seen = FxHashSet::default();
        let mut voxels = Vec::new();
        for local in (0..RAY_TILE * RAY_TILE).map(|index| [index % RAY_TILE, index / RAY_TILE]) {
            let Some(slice) = tile.first(local) else { continue };
            let [p, q] = [0, 1].map(|k| (tile.corner[k] + local[k]) as i32);
            let is_open = |[dp, dq]: [i32; 2]| rays.first([p + dp, q + dq]).is_none_or(|other| other > slice + NEAR);
            let is_thin = [[REACH, 0], [0, REACH], [REACH, REACH], [REACH, -REACH]]
                .iter()
                .any(|&[dp, dq]| is_open([dp, dq]) && is_open([-dp, -dq]));
            if is_thin && (spacing == 1 || seen.insert([p, q, slice as i32].map(|index| index / spacing))) {
                voxels.push([p, q, slice as i32]);
            }
        }
        voxels
    };
    let voxels: Vec<_> = rays.tiles.par_iter().filter(|tile| !tile.is_clear()).map(thin).collect();
    for [p, q, slice] in voxels.into_iter().flatten() {
        let (shift, drift) = (camera.voxels.shift(slice.into()), camera.voxels.drift(f64::from(slice) + 0.5));
        let [across, down] = [0, 1].map(|k| (2.0 * (shift[k] as f64 - drift[k]) + 1.0).round() as usize);
        balls[across][down].iter().for_each(|[dp, dq, deeper]| draw([p + dp, q + dq], slice + deeper));
    }
}

/// The rays and slices of the front of a ball, whose centre is at `offset` from ray 0 and slice 0.
fn ball(camera: &Camera, radius: f32, offset: [f32; 2]) -> Vec<[i32; 3]> {
    let [across, down] = camera.voxels.shear.map(|shear| shear as f32);
    let approach = -camera.displacement([across, down, 1.0])[2];
    let reach = (2.0 * radius * camera.density as f32) as i32 + 1;
    let front = |[p, q]: [i32; 2]| {
        let [x, y, nearness] = camera.displacement([p as f32 - offset[0], q as f32 - offset[1], 0.0]);
        let squared_height = radius * radius - x * x - y * y;
        (squared_height >= 0.0).then(|| [p, q, ((nearness - squared_height.sqrt()) / approach).round() as i32])
    };
    (-reach..=reach).flat_map(|q| (-reach..=reach).map(move |p| [p, q])).filter_map(front).collect()
}
