//! Meshes of shapes with features that the samples miss or blur.
//!
//! The samples are the corners of cubes, and each cube holds a lattice of 32³ nodes. A feature of a sixteenth of a cell
//! is two nodes thick, so it holds a chain of nodes wherever it lies. `survey` lists the cubes that the surface may pass,
//! and suspects those in which `sighting` cannot account for all that the tape leaves undecided. `carve` finds every
//! crossing on a cube's edges, `face` joins them across its faces, and the cube is halved until those loops tell all that is in
//! it. An edge may have many crossings, so a thin plate needs small cubes only along its rim. `weave` spans each loop
//! within its own cube, which is why the surface is closed and does not cut itself.
//!
//! If no suspect hides anything, the plain contour is right, and is used instead.

mod carve;
mod face;
mod lattice;
mod nodes;
mod sighting;
mod survey;
mod weave;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use self::carve::{Carver, Meter, Patch};
use self::lattice::{Lattice, NODES};
use self::survey::{Brick, Root};
use super::grid::Grid;
use super::solid::Solid;
use super::voxels::Voxels;
use super::{Mesh, simplify};
use crate::base::limits::DETAIL_STEPS;
use crate::engine::tape::Tape;
use crate::graph::dag::Node;
use crate::output::render::{Error, Options};

/// The nodes between two that are used, as long as the budget does not suffice.
const STRIDES: [i32; 3] = [1, 2, 4];
/// A trial on about this many suspects tells whether all of them would fit the budget.
const TRIAL: usize = 96;
/// The least that a cube costs, in evaluations of the tape.
const LEAST_POINTS: u64 = 100;
/// Suspects in more than one of this many cells of a cube around the grid are noise or endless detail,
const CELLS_PER_SUSPECT: usize = 8;
/// which gets only this part of the budget.
const NOISE_SHARE: u64 = 32;

pub(super) struct Detail {
    /// In cells. None if the plain contour is as good, or is all that can be had.
    pub mesh: Option<Mesh>,
    /// The cells that stand whole in that mesh.
    pub cover_cells: u64,
    /// The size of the smallest features that were looked for, in cells.
    pub size: f64,
}

impl Detail {
    pub const FINEST: f64 = 2.0 / NODES as f64;
    const NONE: Self = Self { mesh: None, cover_cells: 0, size: 1.0 };

    /// `coarse` is the tape that `solid` came from.
    pub fn find(shape: &Node, grid: &Grid, coarse: &Tape, solid: &Solid, options: &Options) -> Result<Self, Error> {
        let least_steps = (solid.classes.hit + solid.classes.unknown) * LEAST_POINTS * coarse.steps();
        let is_hopeless = coarse.searches() && (solid.sampled.is_none() || least_steps > DETAIL_STEPS);
        let is_foggy = solid.passed as usize * CELLS_PER_SUSPECT > grid.counts.iter().product();
        if !coarse.may_be_inside()
            || is_foggy
            || is_hopeless
            || options.refine == Some(0)
            || options.cancel.should_stop()
        {
            return Ok(Self::NONE);
        }
        let Ok(lattice) = Lattice::new(shape, grid, &options.cancel) else { return Ok(Self::NONE) };
        let Some(bricks) = survey::bricks(&lattice, &solid.samples, &Meter::new(DETAIL_STEPS, &options.cancel)) else {
            return Ok(Self::NONE);
        };
        let suspects = bricks.iter().flat_map(|brick| &brick.roots).filter(|root| root.is_suspect()).count();
        let is_noise =
            suspects > 8 * TRIAL && suspects * CELLS_PER_SUSPECT > grid.counts.into_iter().fold(0, usize::max).pow(3);
        let (thin, budget) = (solid.thin(), if is_noise { DETAIL_STEPS / NOISE_SHARE } else { DETAIL_STEPS });
        let attempt = |stride| {
            Attempt { lattice: &lattice, stride, budget, thin: &thin, intricate: FxHashSet::default(), options }
                .run(&bricks, suspects)
        };
        let detail = STRIDES.into_iter().find_map(attempt);
        options.checkpoint(1.0)?;
        Ok(detail.unwrap_or(Self::NONE))
    }
}

/// Its methods give `None` if the budget or the time runs out.
struct Attempt<'a> {
    lattice: &'a Lattice,
    stride: i32,
    /// In steps.
    budget: u64,
    /// The cells that the plain contour would fill for parts too thin for its samples.
    thin: &'a Voxels,
    /// The columns in which a suspect had to be looked into. Only there need the roots that repeat it be.
    intricate: FxHashSet<[i32; 2]>,
    options: &'a Options,
}

impl Attempt<'_> {
    fn run(mut self, bricks: &[Brick], suspects: usize) -> Option<Detail> {
        if suspects > 8 * TRIAL {
            // Scattering the places keeps the trial from falling in step with a pattern.
            let share = (suspects / TRIAL) as u64;
            self.carve(bricks, None, &self.meter(self.budget / share), |root| {
                root.is_suspect() && root.lot().is_multiple_of(share)
            })?;
        }
        let (meter, size) = (Meter::new(self.budget, &self.options.cancel), Detail::FINEST * f64::from(self.stride));
        let mut patches = self.carve(bricks, None, &meter, Root::is_suspect)?;
        if !patches.iter().any(|patch| patch.has_detail) {
            return Some(Detail { mesh: None, cover_cells: 0, size });
        }
        self.intricate.extend(patches.iter().flat_map(|patch| &patch.intricate));
        patches.extend(self.carve(bricks, None, &meter, |root| !root.is_suspect())?);
        let cover = self.still_thin(&patches);
        if !cover.is_empty() {
            let bricks = survey::with_cover(self.lattice, bricks, &cover);
            patches = self.carve(&bricks, Some(&cover), &self.meter(self.budget), |_| true)?;
        }
        let mesh = weave::mesh(patches, self.lattice, self.stride).filter(|mesh| !mesh.triangles.is_empty())?;
        Some(Detail { mesh: Some(simplify::merged(mesh, &self.options.cancel)), cover_cells: cover.count(), size })
    }

    fn meter(&self, steps: u64) -> Meter<'_> {
        Meter::new(steps, &self.options.cancel)
    }

    fn carve(
        &self,
        bricks: &[Brick],
        cover: Option<&Voxels>,
        meter: &Meter,
        is_due: impl Fn(&Root) -> bool + Sync,
    ) -> Option<Vec<Patch>> {
        let carve = |brick: &Brick| {
            let roots: Vec<Root> = brick.roots.iter().copied().filter(&is_due).collect();
            (!roots.is_empty()).then(|| Carver::new(self, brick, cover, meter).carve(&roots))
        };
        bricks.par_iter().filter_map(carve).collect()
    }

    /// The thin cells in which the lattice finds no body either, unless one lies beside them, as it does at a knife's edge.
    /// They grow back to what they stand on.
    fn still_thin(&self, patches: &[Patch]) -> Voxels {
        let mut unseen = self.thin.clone();
        for cell in patches.iter().flat_map(|patch| &patch.seen).flat_map(|root| root.cells()) {
            if unseen.contains(cell) {
                unseen.flip(cell);
            }
        }
        let seen = self.thin.clone().without(&unseen);
        (0..4).fold(unseen.without(&seen.spread()), |cover, _| cover.spread().within(self.thin))
    }
}
