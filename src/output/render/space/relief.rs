//! Where in its box the surface of a 3D picture lies, so that a viewer can zoom to what is under the cursor.

use super::camera::Camera;
use super::surface::Surface;
use crate::output::render::stage::Stage;

/// The most cells along a side.
const CELLS: u32 = 160;

/// Points are given from 0 to 1 along each axis of the box.
pub(crate) struct Relief {
    /// The columns and rows of a grid over the picture.
    pub size: [u32; 2],
    /// What shows in each cell, row by row, or NaNs.
    pub points: Vec<[f32; 3]>,
    /// How a point moves as it crosses the picture's width, as it crosses its height, and as it comes a width nearer.
    pub strides: [[f64; 3]; 3],
}

impl Relief {
    pub(super) fn new(surfaces: &[Surface], camera: &Camera, stage: &Stage, [width, height]: [u32; 2]) -> Self {
        let step = width.max(height).div_ceil(CELLS);
        let size = [width, height].map(|side| side.div_ceil(step));
        let per_pixel = stage.basis.0.map(|direction| [0, 1, 2].map(|axis| direction[axis] / stage.lengths[axis]));
        let nearest = |at: [f64; 2]| {
            let spots = surfaces.iter().filter_map(|surface| surface.spot(surface.ray_at(at)));
            spots.map(|spot| camera.position(spot.voxel)).max_by(|a, b| a[2].total_cmp(&b[2]))
        };
        let point = |index: u32| {
            let place = |cell: u32, count: u32, side: u32, within: f64| {
                (f64::from(cell) + within) * f64::from(side) / f64::from(count)
            };
            // A thin set may miss the middle of a cell.
            let seen = [[0.5, 0.5], [0.2, 0.3], [0.7, 0.2], [0.8, 0.7], [0.3, 0.8]].into_iter().find_map(|[u, v]| {
                nearest([place(index % size[0], size[0], width, u), place(index / size[0], size[1], height, v)])
            });
            let [column, row, nearness] = seen.unwrap_or([f32::NAN; 3]).map(f64::from);
            let offset = [column - stage.centre[0], row - stage.centre[1], nearness];
            [0, 1, 2].map(|axis| (0.5 + (0..3).map(|k| offset[k] * per_pixel[k][axis]).sum::<f64>()) as f32)
        };
        let strides = [(0, width), (1, height), (2, width)].map(|(k, side)| per_pixel[k].map(|a| a * f64::from(side)));
        Self { size, points: (0..size[0] * size[1]).map(point).collect(), strides }
    }
}
