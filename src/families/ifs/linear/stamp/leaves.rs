//! Ever finer covers of a branch's attractor by small boxes of its cube, and the voxels that their images meet.

use crate::families::ifs::linear::branches::Branches;
use crate::families::ifs::linear::compiled::Compiled;
use crate::families::ifs::linear::row::{AnyWidth, Row};
use crate::families::ifs::tree::lanes;
use crate::math::lanes::{Lanes, outlined};

/// The most that the image of a leaf may reach from its centre, in voxels.
pub(super) const RADIUS: f64 = 1.0 / 8.0;
/// The most leaves in one cover, and about the most numbers in the finest covers of all branches.
const MOST_LEAVES: usize = 1024;
const MOST_NUMBERS: usize = 1 << 19;
const OUTLINE_LEAVES: usize = 2 * GROUP;
/// The leaves of each cover are at most this share as large as those of the one before.
const SHRINKING: f64 = 0.8;
/// Stamping stops once it has met all the voxels that matter. It looks after so many groups of leaves.
const GROUPS_IN_A_ROW: usize = 8;

const GROUP: usize = 16;

/// At most a group of covers, from the coarsest.
pub(in crate::families::ifs::linear) struct Leaves {
    covers: Vec<LeafCover>,
    /// For each coordinate, the radius of each cover. Spare lanes repeat the finest.
    radii: Vec<[f32; GROUP]>,
}

pub(in crate::families::ifs::linear) struct LeafCover {
    /// For each coordinate, how far any leaf reaches from its centre.
    radii: Vec<f32>,
    /// For each group of leaves and each coordinate, their centres. Spare lanes repeat leaves.
    centres: Vec<[f32; GROUP]>,
}

/// A descendant: the map from its cube to the branch's, and its own branch.
type Leaf = (Vec<Row<AnyWidth>>, u32);

/// Ever finer sets of descendants that make up a branch, from the branch itself on, as long as they are at most so many.
fn generations(branches: &Branches, branch: u32, most: usize) -> impl Iterator<Item = Vec<Leaf>> {
    let most = most.min(MOST_NUMBERS / (branches.heads.len() * branches.width));
    let size = |(rows, _): &Leaf| rows.iter().map(|row| row.spread() + row.error).fold(0.0, f64::max);
    let mut splits = 0;
    std::iter::successors(Some(vec![(branches.identity(), branch)]), move |leaves| {
        let goal = SHRINKING * leaves.iter().map(size).fold(0.0, f64::max);
        let (mut coarse, mut leaves) = (leaves.clone(), Vec::new());
        while let Some(leaf) = coarse.pop() {
            if size(&leaf) < goal {
                leaves.push(leaf);
                continue;
            }
            let (head, table) = (&branches.heads[leaf.1 as usize], branches.table(leaf.1, branches.width));
            let child = |lane: usize| (leaf.0.iter().map(|row| row.child(table, lane)).collect(), head.targets[lane]);
            coarse.extend(lanes(head.present).map(child));
            splits += 1;
            // A piece of a window needs no smaller leaves than this.
            (coarse.len() + leaves.len() <= most && splits <= most && goal >= RADIUS / 16.0).then_some(())?;
        }
        Some(leaves)
    })
}

impl Leaves {
    pub fn new(branches: &Compiled, branch: u32) -> Self {
        let range = |row: &Row<AnyWidth>, own: u32| {
            let [low, high] = branches.outline(own).reach(|k| row.linear[k] as f32).map(f64::from);
            // Each term is under four times its coefficient, and rounds a few times.
            let rounding = 4.0 * (branches.width + 4) as f64 * f64::from(f32::EPSILON) * row.spread() + 1e-30;
            let (error, (least, most)) = (row.error + rounding, row.range());
            (least.max(row.centre + low - error), most.min(row.centre + high + error))
        };
        let all = Vec::from_iter(generations(branches, branch, MOST_LEAVES));
        let covers =
            Vec::from_iter(all[all.len().saturating_sub(GROUP)..].iter().map(|own| LeafCover::new(own, range)));
        let radii = |k: usize| std::array::from_fn(|lane| covers[lane.min(covers.len() - 1)].radii[k]);
        Self { radii: (0..branches.width).map(radii).collect(), covers }
    }

    /// Those of the `open` voxels of a window that the image of the attractor may meet, unless no cover is fine enough.
    /// The map has these `columns` and this `centre`, is right within `error`, and keeps the attractor in the window.
    #[inline(always)]
    pub fn stamp<L: Lanes>(&self, columns: &[[f32; 3]], centre: [f32; 3], error: [f32; 3], open: u64) -> Option<u64> {
        let [mut xs, mut ys, mut zs] = [[error[0]; GROUP], [error[1]; GROUP], [error[2]; GROUP]];
        for (&[x, y, z], radii) in columns.iter().zip(&self.radii) {
            for lane in 0..GROUP {
                xs[lane] += x.abs() * radii[lane];
                ys[lane] += y.abs() * radii[lane];
                zs[lane] += z.abs() * radii[lane];
            }
        }
        let (mut fits, most) = ([0; GROUP], RADIUS as f32);
        (0..GROUP)
            .for_each(|lane| fits[lane] = u32::from((xs[lane] <= most) & (ys[lane] <= most) & (zs[lane] <= most)));
        let first = L::nonzero(&fits).trailing_zeros() as usize;
        let (cover, radius) = (self.covers.get(first)?, [xs[first % GROUP], ys[first % GROUP], zs[first % GROUP]]);
        Some(outlined!(L, cover.stamp::<L>(columns, centre, radius, open)))
    }
}

impl LeafCover {
    /// A coarse cover. Its images have far smaller boxes than those of the cube, which an attractor seldom fills.
    pub fn outline(branches: &Branches, branch: u32) -> Self {
        let leaves = generations(branches, branch, OUTLINE_LEAVES).last().expect("the branch itself is the first");
        Self::new(&leaves, |row, _| row.range())
    }

    /// `range` gives the ends of one coordinate of a leaf, from its row and its branch.
    fn new(leaves: &[Leaf], range: impl Fn(&Row<AnyWidth>, u32) -> (f64, f64)) -> Self {
        let (width, groups) = (leaves[0].0.len(), leaves.len().div_ceil(GROUP));
        let mut cover = Self { radii: vec![0.0; width], centres: vec![[0.0; GROUP]; groups * width] };
        // Each group is spread over the whole attractor, so that the first few already meet most of its voxels.
        for (index, (rows, branch)) in leaves.iter().cycle().take(groups * GROUP).enumerate() {
            for (k, row) in rows.iter().enumerate() {
                let (low, high) = range(row, *branch);
                let (low, high) = (low.max(-1.0), high.min(1.0));
                let centre = (0.5 * (low + high)) as f32;
                let radius = (high - f64::from(centre)).max(f64::from(centre) - low) + 4.0 * f64::EPSILON;
                cover.centres[index % groups * width + k][index / groups] = centre;
                cover.radii[k] = cover.radii[k].max((radius as f32).next_up());
            }
        }
        cover
    }

    /// The least and the greatest value on the cover of the linear function with these coefficients, up to rounding.
    #[inline(always)]
    pub fn reach(&self, coefficient: impl Fn(usize) -> f32) -> [f32; 2] {
        let (mut lows, mut highs, mut radius) = ([f32::MAX; GROUP], [f32::MIN; GROUP], 0.0);
        for group in self.centres.chunks_exact(self.radii.len()) {
            let mut values = [0.0; GROUP];
            for (k, centres) in group.iter().enumerate() {
                let factor = coefficient(k);
                (0..GROUP).for_each(|lane| values[lane] += factor * centres[lane]);
            }
            for lane in 0..GROUP {
                lows[lane] = if values[lane] < lows[lane] { values[lane] } else { lows[lane] };
                highs[lane] = if values[lane] > highs[lane] { values[lane] } else { highs[lane] };
            }
        }
        (0..self.radii.len()).for_each(|k| radius += coefficient(k).abs() * self.radii[k]);
        // Integers have a minimum that vectorises. These are in the order of the floats.
        let flipped = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
        let (mut low, mut high) = (i32::MAX, i32::MIN);
        for lane in 0..GROUP {
            (low, high) =
                (low.min(flipped(lows[lane].to_bits() as i32)), high.max(flipped(highs[lane].to_bits() as i32)));
        }
        [f32::from_bits(flipped(low) as u32) - radius, f32::from_bits(flipped(high) as u32) + radius]
    }

    #[inline(always)]
    fn stamp<L: Lanes>(&self, columns: &[[f32; 3]], centre: [f32; 3], radius: [f32; 3], open: u64) -> u64 {
        // From 4 to 8, the first two bits after a float's point are its integer part less 4.
        let line = |at: f32| at.to_bits().clamp(4.0_f32.to_bits(), 8.0_f32.to_bits() - 1) >> 21 & 3;
        let (mut halves, mut met) = ([[0_u32; GROUP]; 2], 0);
        for groups in self.centres.chunks(GROUPS_IN_A_ROW * columns.len()) {
            for group in groups.chunks_exact(columns.len()) {
                let [mut xs, mut ys, mut zs] =
                    [[centre[0] + 4.0; GROUP], [centre[1] + 4.0; GROUP], [centre[2] + 4.0; GROUP]];
                for (&[x, y, z], own) in columns.iter().zip(group) {
                    for lane in 0..GROUP {
                        xs[lane] = L::fused(x, own[lane], xs[lane]);
                        ys[lane] = L::fused(y, own[lane], ys[lane]);
                        zs[lane] = L::fused(z, own[lane], zs[lane]);
                    }
                }
                // A leaf is less than a voxel across, so its two ends along each axis name all that it meets.
                for lane in 0..GROUP {
                    let row = 1_u32 << line(xs[lane] - radius[0]) | 1 << line(xs[lane] + radius[0]);
                    let square = row << (4 * line(ys[lane] - radius[1])) | row << (4 * line(ys[lane] + radius[1]));
                    let (front, back) = (16 * line(zs[lane] - radius[2]), 16 * line(zs[lane] + radius[2]));
                    halves[0][lane] |= square.unbounded_shl(front) | square.unbounded_shl(back);
                    halves[1][lane] |= square.unbounded_shl(front ^ 32) | square.unbounded_shl(back ^ 32);
                }
            }
            let all = |half: &[u32; GROUP]| u64::from(half.iter().fold(0, |all, voxels| all | voxels));
            met = (all(&halves[0]) | all(&halves[1]) << 32) & open;
            if met == open {
                break;
            }
        }
        met
    }
}
