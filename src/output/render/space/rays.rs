//! All the rays of one layer, cast in parallel.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::camera::Camera;
use crate::base::budget::Cancel;
use crate::engine::cover::{Caster, Class, Projection, RAY_TILE, RayTile};
use crate::output::render::Options;
use crate::output::render::rows::for_strips;
use crate::output::render::sheet::TILE;

pub(super) struct Rays {
    /// Row by row.
    pub tiles: Vec<RayTile>,
    size: [usize; 2],
}

impl Rays {
    pub fn cast(caster: &Caster, camera: &Camera, options: &Options) -> Self {
        let size @ [across, down] = camera.voxels.tiles();
        let done = AtomicUsize::new(0);
        let cast = |index: usize| {
            let tile = caster.tile([index % across, index / across], &options.cancel);
            options.report_progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / (across * down) as f64);
            tile
        };
        Self { tiles: (0..across * down).into_par_iter().with_max_len(1).map(cast).collect(), size }
    }

    /// The first slice in which a ray is not proved outside.
    #[inline]
    pub fn first(&self, ray: [i32; 2]) -> Option<u32> {
        let ([p, q], [across, down]) = (ray.map(|index| index as u32 as usize), self.size);
        if p >= across * RAY_TILE || q >= down * RAY_TILE {
            return None;
        }
        self.tiles[q / RAY_TILE * across + p / RAY_TILE].first([p % RAY_TILE, q % RAY_TILE])
    }

    /// Improves `classes`, the pixels of a picture of `size`, by what can be proved just behind the first voxels.
    pub fn prove(
        &self,
        projection: &Projection,
        camera: &Camera,
        size: [u32; 2],
        cancel: &Cancel,
        classes: &mut [Class],
    ) {
        for_strips(&(0..size[1]), size[0], classes, |strip, classes| {
            for corner in (0..size[0]).step_by(TILE as usize).map(|left| [left, strip.rows.start]) {
                let is_shown = |pixel: [u32; 2]| (0..2).all(|k| corner[k] + pixel[k] < size[k]);
                let first = |pixel: [u32; 2]| {
                    let ray = camera.ray([0, 1].map(|k| f64::from(corner[k] + pixel[k]) + 0.5));
                    self.first(ray.map(|coordinate| coordinate.floor() as i32)).filter(|_| is_shown(pixel))
                };
                projection.tile(corner, first, cancel, |pixel, proved| {
                    let index = (pixel[1] * size[0] + corner[0] + pixel[0]) as usize;
                    if is_shown(pixel) && classes[index] != Class::Inside {
                        classes[index] = proved;
                    }
                });
                let index = |pixel: [u32; 2]| (pixel[1] * size[0] + corner[0] + pixel[0]) as usize;
                let first = |at: [f64; 2]| {
                    let pixel = at.map(|coordinate| coordinate as u32);
                    (is_shown(pixel) && classes[index(pixel)] == Class::Unknown).then_some(())?;
                    let ray = camera.ray([0, 1].map(|k| f64::from(corner[k]) + at[k]));
                    self.first(ray.map(|coordinate| coordinate.floor() as i32))
                };
                for pixel in projection.witnessed(corner, first, cancel) {
                    classes[index(pixel)] = Class::Hit;
                }
            }
        });
    }
}
