//! What the rays meet first, merged over layers.

use rayon::prelude::*;

use super::camera::{Camera, Vector, facing};
use super::rays::Rays;
use super::thin;
use crate::base::limits::{LAYERS_3D, SLICES};
use crate::engine::cover::{Passed, RAY_TILE};
use crate::math::geometry::vector::cross;

/// How many rays away the neighbours lie that give a normal.
const NORMAL_REACH: i32 = 2;
/// Neighbours whose depths differ by more slices than this, for each ray between them, are on different surfaces.
const CLIFF: i32 = 7;

/// What is known of a ray: from the high bits down, how near its voxel is, that voxel's layer, and a flag.
/// So of two entries the greater shows, and the later layer wins a tie.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u32);

impl Entry {
    /// The ray is not proved clear.
    const MAYBE: u32 = 1;
    const LAYER_SHIFT: u32 = 1;
    const DEPTH_SHIFT: u32 = Self::LAYER_SHIFT + LAYERS_3D.ilog2();
    /// The slice that has nearness 0. Widened sets can lie a little before the first slice or after the last.
    const FARTHEST: i32 = SLICES as i32 + Surface::SPARE_SLICES;

    pub fn new(slice: i32, layer: usize) -> Self {
        Self(((Self::FARTHEST - slice) as u32) << Self::DEPTH_SHIFT | (layer as u32) << Self::LAYER_SHIFT)
    }

    #[inline]
    pub fn slice(self) -> Option<i32> {
        let nearness = (self.0 >> Self::DEPTH_SHIFT) as i32;
        (nearness != 0).then_some(Self::FARTHEST - nearness)
    }

    #[inline]
    pub fn layer(self) -> usize {
        (self.0 >> Self::LAYER_SHIFT) as usize % LAYERS_3D
    }

    /// Whichever shows, this or the `stored` entry, with the stored flag.
    #[inline]
    fn merged(self, stored: u32) -> u32 {
        self.0.max(stored) | stored & Self::MAYBE
    }
}

/// An entry for each ray.
pub(super) struct Surface<'a> {
    camera: &'a Camera,
    width: usize,
    height: usize,
    /// Plain numbers, so that the memory of rays that meet nothing is never touched.
    entries: Vec<u32>,
    /// For each ray, the worst that it passed without stopping. Empty if none passed anything.
    passed: Vec<Passed>,
    /// The camera's shift for each slice, from the first spare one.
    shifts: Vec<[i32; 2]>,
}

/// A voxel that shows.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub ray: [i32; 2],
    pub voxel: [i32; 3],
    pub layer: usize,
}

impl<'a> Surface<'a> {
    pub const SPARE_SLICES: i32 = 1024;

    pub fn new(camera: &'a Camera) -> Self {
        let [width, height] = camera.voxels.tiles().map(|tiles| tiles * RAY_TILE);
        let slices = -Self::SPARE_SLICES..camera.voxels.counts[2] as i32 + Self::SPARE_SLICES;
        let shifts = slices.map(|slice| camera.voxels.shift(slice.into()).map(|shift| shift as i32)).collect();
        Self { camera, width, height, entries: vec![0; width * height], passed: Vec::new(), shifts }
    }

    /// Adds what the rays met of layer number `layer`, whose thin parts are `width` pixels wide.
    pub fn add(&mut self, rays: &Rays, layer: usize, width: f64) {
        let stride = self.width;
        self.entries.par_chunks_mut(stride * RAY_TILE).zip(rays.tiles.par_chunks(stride / RAY_TILE)).for_each(
            |(entries, tiles)| {
                for tile in tiles.iter().filter(|tile| !tile.is_clear()) {
                    for (row, entries) in entries.chunks_exact_mut(stride).enumerate() {
                        for (column, stored) in entries[tile.corner[0]..][..RAY_TILE].iter_mut().enumerate() {
                            match tile.first([column, row]) {
                                Some(slice) => *stored = Entry::new(slice as i32, layer).merged(*stored) | Entry::MAYBE,
                                None if !tile.is_complete => *stored |= Entry::MAYBE,
                                None => {}
                            }
                        }
                    }
                }
            },
        );
        for tile in rays.tiles.iter().filter(|tile| tile.has_passed()) {
            self.passed.resize(self.entries.len(), Passed::Outside);
            for [column, row] in (0..RAY_TILE * RAY_TILE).map(|index| [index % RAY_TILE, index / RAY_TILE]) {
                let index = (tile.corner[1] + row) * stride + tile.corner[0] + column;
                self.passed[index] = self.passed[index].max(tile.passed([column, row]));
                self.entries[index] |= u32::from(self.passed[index] != Passed::Outside) * Entry::MAYBE;
            }
        }
        let last = self.shifts.len() as i32 - Self::SPARE_SLICES - 2;
        thin::widen(self.camera, rays, width, |ray, slice| {
            if let Some(index) = self.index(ray) {
                self.entries[index] =
                    Entry::new(slice.clamp(-Self::SPARE_SLICES, last), layer).merged(self.entries[index]);
            }
        });
    }

    #[inline]
    fn index(&self, [p, q]: [i32; 2]) -> Option<usize> {
        ((p as usize) < self.width && (q as usize) < self.height).then(|| q as usize * self.width + p as usize)
    }

    #[inline]
    pub fn entry(&self, ray: [i32; 2]) -> Entry {
        self.index(ray).map_or(Entry(0), |index| Entry(self.entries[index]))
    }

    pub fn has_passed(&self) -> bool {
        !self.passed.is_empty()
    }

    fn passed(&self, ray: [i32; 2]) -> Passed {
        self.index(ray).and_then(|index| self.passed.get(index)).copied().unwrap_or_default()
    }

    /// Whether a timeout left a ray unexplored.
    pub fn is_abandoned(&self, ray: [i32; 2]) -> bool {
        self.entry(ray).0 == Entry::MAYBE && self.passed(ray) == Passed::Outside
    }

    /// Whether the ray through a pixel's centre passed a region that nothing settles.
    pub fn is_unsettled(&self, pixel: [u32; 2]) -> bool {
        self.has_passed() && self.passed(self.ray_at(pixel.map(|index| f64::from(index) + 0.5))) == Passed::Unsettled
    }

    /// The ray that shows at a point of the picture.
    #[inline]
    pub fn ray_at(&self, point: [f64; 2]) -> [i32; 2] {
        self.camera.ray(point).map(|coordinate| coordinate.floor() as i32)
    }

    #[inline]
    pub fn spot(&self, ray: [i32; 2]) -> Option<Spot> {
        let entry = self.entry(ray);
        let slice = entry.slice()?;
        let shift = self.shifts[(slice + Self::SPARE_SLICES) as usize];
        Some(Spot { ray, voxel: [ray[0] + shift[0], ray[1] + shift[1], slice], layer: entry.layer() })
    }

    /// The normal at a spot, from the voxels that show around it. It is exact on faces that keep to the axes.
    #[inline]
    pub fn normal(&self, spot: &Spot) -> Vector {
        let normal = facing(cross(self.tangent(spot, 0), self.tangent(spot, 1)));
        if normal[2].is_nan() { [0.0, 0.0, 1.0] } else { normal }
    }

    /// The surface's direction at a spot, along the columns (0) or the rows (1) of rays.
    #[inline(always)]
    fn tangent(&self, spot: &Spot, direction: usize) -> Vector {
        let step = match (self.step(spot, direction, -1), self.step(spot, direction, 1)) {
            (Some(a), Some(b)) if (a[2] - b[2]).abs() <= 2 + (a[2] + b[2]).abs() / 4 => {
                [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
            }
            // At a crease, the two sides would give a normal that belongs to neither.
            (Some(a), Some(b)) => std::cmp::min_by_key(a, b, |step| step[2].abs()),
            (Some(step), None) | (None, Some(step)) => step,
            (None, None) => return [self.camera.steps[direction][0], self.camera.steps[direction][1], 0.0],
        };
        self.camera.displacement([step[0] as f32, step[1] as f32, step[2] as f32])
    }

    /// The voxels from a spot to its neighbour on the side `sign`, times that sign, unless a cliff parts them.
    #[inline(always)]
    fn step(&self, spot: &Spot, direction: usize, sign: i32) -> Option<[i32; 3]> {
        let mut ray = spot.ray;
        ray[direction] += sign * NORMAL_REACH;
        let ([column, row, slice], from) = (self.spot(ray)?.voxel, spot.voxel);
        let step = [sign * (column - from[0]), sign * (row - from[1]), sign * (slice - from[2])];
        (step[2].abs() <= CLIFF * NORMAL_REACH).then_some(step)
    }

    /// Whether the surface ends, or drops away, within `reach` rays of a spot.
    pub fn is_at_edge(&self, spot: &Spot, reach: i32) -> bool {
        (0..2).any(|direction| self.drops(spot, direction, reach) || self.drops(spot, direction, -reach))
    }

    /// Whether it does so on two opposite sides.
    pub fn is_on_wire(&self, spot: &Spot, reach: i32) -> bool {
        (0..2).any(|direction| self.drops(spot, direction, reach) && self.drops(spot, direction, -reach))
    }

    #[inline]
    fn drops(&self, spot: &Spot, direction: usize, rays: i32) -> bool {
        let mut ray = spot.ray;
        ray[direction] += rays;
        self.entry(ray).slice().is_none_or(|slice| slice - spot.voxel[2] > CLIFF * rays.abs())
    }

    /// Whether the rays prove a pixel outside.
    pub fn is_clear(&self, [column, row]: [u32; 2]) -> bool {
        let centre = self.camera.ray([column, row].map(|index| f64::from(index) + 0.5));
        if self.entry(centre.map(|coordinate| coordinate.floor() as i32)).0 & Entry::MAYBE != 0 {
            return false;
        }
        let reach = self.camera.pixel_reach();
        let span = |k: usize, beyond: f64| {
            (centre[k] - reach[k] - beyond).floor() as i32..(centre[k] + reach[k] + beyond).ceil() as i32
        };
        // Beside the box, a pixel may touch a face without having a voxel of its own.
        let beyond =
            self.camera.voxels.spread().map(|spread| if self.camera.is_flush { spread } else { spread + 1e-6 });
        let within = |k: usize, count: usize| {
            let span = span(k, beyond[k]);
            (span.start.max(0) as usize).min(count)..(span.end.max(0) as usize).min(count)
        };
        let (columns, rows) = (within(0, self.width), within(1, self.height));
        let line = |q: usize| &self.entries[q * self.width..][columns.clone()];
        if rows.clone().all(|q| line(q).iter().fold(0, |all, entry| all | entry) & Entry::MAYBE == 0) {
            return true;
        }
        // Among the rays the pixel is a slanted parallelogram, so some in the rectangle around it still miss it.
        let halves = [[0.5 + beyond[0], 0.0], [0.0, 0.5 + beyond[1]]].map(|half| self.camera.unwarp(half));
        let misses = |p: usize, q: usize| {
            let apart = self.camera.unwarp([p as f64 + 0.5 - centre[0], q as f64 + 0.5 - centre[1]]);
            (0..2).any(|k| apart[k].abs() > 0.5 + halves[0][k].abs() + halves[1][k].abs() + 1e-6)
        };
        rows.into_iter()
            .all(|q| columns.clone().zip(line(q)).all(|(p, entry)| entry & Entry::MAYBE == 0 || misses(p, q)))
    }
}
