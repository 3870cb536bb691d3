//! Ambient occlusion, from the mean position of what shows around a point, at several scales.
//!
//! On a plane that mean lies in the plane. In a crease or a hole it lies above the surface, and the higher it is the
//! less sky the point sees. Unlike scattered probes, this has no noise.

use rayon::prelude::*;

use super::camera::{Camera, Vector};
use super::surface::Surface;
use crate::math::geometry::vector::dot;

/// Positions summed with weights, and then the sum of the weights.
type Sum = [f32; 4];

/// The pixels along the side of the finest texel, in a picture of ordinary size.
const FINEST: usize = 2;
const SCALES: usize = 5;
/// Heights below this, in pixels, come from the voxels' steps and not from the shape.
const ROUGHNESS: f32 = 0.3;
const STRENGTH: f32 = 0.42;

/// The sums about one point, at each scale.
pub(super) type Around = [Sum; SCALES];

/// Sums over ever larger squares.
pub(super) struct Occlusion {
    levels: Vec<Level>,
}

struct Level {
    /// Of a texel, in pixels.
    side: f32,
    size: [usize; 2],
    sums: Vec<Sum>,
}

impl Occlusion {
    pub fn new(surface: &Surface, camera: &Camera, size: [u32; 2]) -> Self {
        // Larger pictures get the same shadows, larger.
        let side = FINEST * (size[0].max(size[1]) as usize / 1024).max(1);
        // A curve in front hides almost no sky, but would pull the mean far towards the viewer.
        let position = |point: [f64; 2]| {
            let spot = surface.spot(surface.ray_at(point))?;
            (!surface.is_on_wire(&spot, 3 * camera.density as i32)).then(|| camera.position(spot.voxel))
        };
        let finest = Level::new(side as f32, size.map(|pixels| (pixels as usize).div_ceil(side)), |[column, row]| {
            let quarters = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]];
            let points = quarters.map(|[x, y]| [(column as f64 + x) * side as f64, (row as f64 + y) * side as f64]);
            points.into_iter().filter_map(position).fold([0.0; 4], |sum, [x, y, z]| add(sum, [x, y, z, 1.0], 0.25))
        });
        let halved = std::iter::successors(Some(finest), |level| Some(level.halved()));
        Self { levels: halved.skip(1).take(SCALES).collect() }
    }

    /// The part of the sky that a point sees, from 0 to 1.
    #[inline]
    pub fn openness(&self, around: &Around, position: Vector, normal: Vector) -> f32 {
        let mut hidden = 0.0;
        for (level, &[x, y, z, weight]) in self.levels.iter().zip(around) {
            let height = (dot([x, y, z], normal) - weight * dot(position, normal) - ROUGHNESS).max(0.0) / level.side;
            hidden += height / (0.5 + 1.3 * height);
        }
        1.0 / (1.0 + STRENGTH * hidden * (1.0 + 0.5 * hidden))
    }

    /// The sums about a point of the picture.
    #[inline]
    pub fn around(&self, point: [f32; 2]) -> Around {
        std::array::from_fn(|scale| self.levels[scale].at(point))
    }
}

impl Level {
    fn new(side: f32, size: [usize; 2], sum: impl Fn([usize; 2]) -> Sum + Sync) -> Self {
        let mut sums = vec![[0.0; 4]; size[0] * size[1]];
        sums.par_chunks_mut(size[0]).enumerate().for_each(|(row, sums)| {
            sums.iter_mut().enumerate().for_each(|(column, texel)| *texel = sum([column, row]));
        });
        Self { side, size, sums }
    }

    /// Texels of twice the side, each a smooth blend of the 4x4 around it.
    fn halved(&self) -> Self {
        const WEIGHTS: [f32; 4] = [0.125, 0.375, 0.375, 0.125];
        Self::new(2.0 * self.side, self.size.map(|texels| texels.div_ceil(2)), |[column, row]| {
            let texel =
                |k: usize| self.texel([(2 * column + k % 4).saturating_sub(1), (2 * row + k / 4).saturating_sub(1)]);
            (0..16).fold([0.0; 4], |sum, k| add(sum, texel(k), WEIGHTS[k % 4] * WEIGHTS[k / 4]))
        })
    }

    #[inline]
    fn texel(&self, [column, row]: [usize; 2]) -> Sum {
        self.sums[row.min(self.size[1] - 1) * self.size[0] + column.min(self.size[0] - 1)]
    }

    #[inline]
    fn at(&self, point: [f32; 2]) -> Sum {
        let [x, y] = point.map(|coordinate| (coordinate / self.side - 0.5).max(0.0));
        let (column, row) = (x as u32, y as u32);
        let (right, down) = (x - column as f32, y - row as f32);
        let line = |row: u32| {
            let [left_texel, right_texel] =
                [column, column + 1].map(|column| self.texel([column as usize, row as usize]));
            add(add([0.0; 4], left_texel, 1.0 - right), right_texel, right)
        };
        add(add([0.0; 4], line(row), 1.0 - down), line(row + 1), down)
    }
}

#[inline]
fn add(sum: Sum, term: Sum, weight: f32) -> Sum {
    std::array::from_fn(|k| sum[k] + weight * term[k])
}
