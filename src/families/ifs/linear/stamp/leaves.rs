//! Ever finer covers of a branch's attractor by small boxes of its cube, and the voxels that their images meet.

use std::array::from_fn;

use crate::families::ifs::linear::compiled::Compiled;
use crate::families::ifs::linear::row::{AnyWidth, Row};
use crate::families::ifs::tree::lanes;
use crate::math::lanes::{Lanes, Singles, outlined};

/// How far the image of a typical leaf may reach from its centre, in voxels, and how far that of any leaf.
pub(super) const RADIUS: f64 = 1.0 / 8.0;
const GREATEST_RADIUS: f32 = 0.49;
/// The most leaves in one cover, and about the most numbers in the finest covers of all branches.
const MOST_LEAVES: usize = 1024;
const MOST_NUMBERS: usize = 1 << 19;
const OUTLINE_LEAVES: usize = 2 * GROUP;
/// The leaves of each cover are at most this share as large as those of the one before.
const SHRINKING: f64 = 0.8;
/// Stamping stops once it has met all the voxels that matter. It looks after so many groups of leaves.
const GROUPS_IN_A_ROW: usize = 4;

const GROUP: usize = 16;

type Group = [f32; GROUP];

/// A column of a map into voxels, and the same without its signs.
pub(super) type Column = [[f32; 3]; 2];

/// At most a group of covers, from the coarsest.
pub(in crate::families::ifs::linear) struct Leaves {
    covers: Vec<LeafCover>,
    /// For each coordinate, the typical and the greatest radius in each cover. Spare lanes repeat the finest.
    radii: Vec<[Group; 2]>,
}

pub(in crate::families::ifs::linear) struct LeafCover {
    width: usize,
    /// For each group of leaves and each coordinate, their centres and radii. Spare lanes repeat leaves.
    sides: Vec<[Group; 2]>,
}

/// A descendant: the map from its cube to the branch's, and its own branch.
type Leaf = (Vec<Row<AnyWidth>>, u32);

/// Ever finer sets of descendants that make up a branch, from the branch itself on, as long as they are at most so many.
fn generations(branches: &Compiled, branch: u32, most: usize) -> impl Iterator<Item = Vec<Leaf>> {
    let (most, weights) = (most.min(MOST_NUMBERS / (branches.heads.len() * branches.width)), branches.weights(branch));
    let size =
        move |(rows, _): &Leaf| rows.iter().zip(&weights).map(|(row, weight)| weight * row.spread()).sum::<f64>();
    let mut splits = 0;
    std::iter::successors(Some(vec![(branches.identity(), branch)]), move |leaves| {
        let goal = SHRINKING * leaves.iter().map(&size).fold(0.0, f64::max);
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

/// Three affine functions of each side of some `lines`, in each lane. Side k takes the factors `kinds[k]` of the `columns`.
#[inline(always)]
fn sums<L: Lanes>(
    starts: [[f32; 3]; 2],
    columns: &[Column],
    kinds: [usize; 2],
    lines: &[[Group; 2]],
) -> [[Group; 3]; 2] {
    let [[x, y, z], [u, v, w]] = starts;
    let [mut xs, mut ys, mut zs] = [L::Singles::splat(x), L::Singles::splat(y), L::Singles::splat(z)];
    let [mut us, mut vs, mut ws] = [L::Singles::splat(u), L::Singles::splat(v), L::Singles::splat(w)];
    for (column, [first, second]) in columns.iter().zip(lines) {
        let ([x, y, z], [u, v, w]) = (column[kinds[0]], column[kinds[1]]);
        (xs, ys, zs) = (xs.plus(x, first), ys.plus(y, first), zs.plus(z, first));
        (us, vs, ws) = (us.plus(u, second), vs.plus(v, second), ws.plus(w, second));
    }
    [[xs.store(), ys.store(), zs.store()], [us.store(), vs.store(), ws.store()]]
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
        let radii = |k: usize| {
            let each: [[f32; 2]; GROUP] = from_fn(|lane| covers[lane.min(covers.len() - 1)].radii(k));
            [0, 1].map(|kind| each.map(|radii| radii[kind]))
        };
        Self { radii: (0..branches.width).map(radii).collect(), covers }
    }

    /// Those of the `open` voxels of a window that the image of the attractor may meet, unless no cover is fine enough.
    /// The map has these `columns` and this `centre`, is right within `error`, and keeps the attractor in the window.
    #[inline(always)]
    pub fn stamp<L: Lanes>(&self, columns: &[Column], centre: [f32; 3], error: [f32; 3], open: u64) -> Option<u64> {
        let [typical, greatest] = sums::<L>([error; 2], columns, [1, 1], &self.radii);
        let mut fits = [1; GROUP];
        for (typical, greatest) in typical.iter().zip(&greatest) {
            for lane in 0..GROUP {
                fits[lane] &= u32::from((typical[lane] <= RADIUS as f32) & (greatest[lane] <= GREATEST_RADIUS));
            }
        }
        let cover = self.covers.get(L::nonzero(&fits).trailing_zeros() as usize)?;
        Some(outlined!(L, cover.stamp::<L>(columns, centre, error, open)))
    }
}

impl LeafCover {
    /// A coarse cover. Its images have far smaller boxes than those of the cube, which an attractor seldom fills.
    pub fn outline(branches: &Compiled, branch: u32) -> Self {
        let leaves = generations(branches, branch, OUTLINE_LEAVES).last().expect("the branch itself is the first");
        Self::new(&leaves, |row, _| row.range())
    }

    /// `range` gives the ends of one coordinate of a leaf, from its row and its branch.
    fn new(leaves: &[Leaf], range: impl Fn(&Row<AnyWidth>, u32) -> (f64, f64)) -> Self {
        let (width, groups) = (leaves[0].0.len(), leaves.len().div_ceil(GROUP));
        let mut sides = vec![[[0.0; GROUP]; 2]; groups * width];
        // Each group is spread over the whole attractor, so that the first few already meet most of its voxels.
        for (index, (rows, branch)) in leaves.iter().cycle().take(groups * GROUP).enumerate() {
            for (row, [centres, radii]) in rows.iter().zip(&mut sides[index % groups * width..]) {
                let (low, high) = range(row, *branch);
                let (low, high) = (low.max(-1.0), high.min(1.0));
                let centre = (0.5 * (low + high)) as f32;
                let radius = (high - f64::from(centre)).max(f64::from(centre) - low) + 4.0 * f64::EPSILON;
                (centres[index / groups], radii[index / groups]) = (centre, (radius as f32).next_up());
            }
        }
        Self { width, sides }
    }

    /// Along a coordinate: the mean radius of the leaves, each weighted by that, and the greatest.
    fn radii(&self, k: usize) -> [f32; 2] {
        let all = || self.sides[k..].iter().step_by(self.width).flat_map(|[_, radii]| radii);
        [all().map(|radius| radius * radius).sum::<f32>() / all().sum::<f32>(), all().copied().fold(0.0, f32::max)]
    }

    /// The least and the greatest value on the cover of the linear function with these coefficients, up to rounding.
    #[inline(always)]
    pub fn reach(&self, coefficient: impl Fn(usize) -> f32) -> [f32; 2] {
        // Integers have a minimum that vectorises. These are in the order of the floats.
        let flipped = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
        let (mut lows, mut highs) = ([i32::MAX; GROUP], [i32::MIN; GROUP]);
        for group in self.sides.chunks_exact(self.width) {
            let [mut values, mut reaches] = [[0.0; GROUP]; 2];
            for (k, [centres, radii]) in group.iter().enumerate() {
                let factor = coefficient(k);
                for lane in 0..GROUP {
                    values[lane] += factor * centres[lane];
                    reaches[lane] += factor.abs() * radii[lane];
                }
            }
            for lane in 0..GROUP {
                lows[lane] = lows[lane].min(flipped((values[lane] - reaches[lane]).to_bits() as i32));
                highs[lane] = highs[lane].max(flipped((values[lane] + reaches[lane]).to_bits() as i32));
            }
        }
        let (mut low, mut high) = (i32::MAX, i32::MIN);
        (0..GROUP).for_each(|lane| (low, high) = (low.min(lows[lane]), high.max(highs[lane])));
        [f32::from_bits(flipped(low) as u32), f32::from_bits(flipped(high) as u32)]
    }

    #[inline(always)]
    fn stamp<L: Lanes>(&self, columns: &[Column], [x, y, z]: [f32; 3], error: [f32; 3], open: u64) -> u64 {
        // From 4 to 8, the first two bits after a float's point are its integer part less 4.
        let line = |at: f32| at.to_bits().clamp(4.0_f32.to_bits(), 8.0_f32.to_bits() - 1) >> 21 & 3;
        let (mut halves, mut met) = ([[0_u32; GROUP]; 2], 0);
        for groups in self.sides.chunks(GROUPS_IN_A_ROW * self.width) {
            for group in groups.chunks_exact(self.width) {
                let [[xs, ys, zs], [across, down, deep]] =
                    sums::<L>([[x + 4.0, y + 4.0, z + 4.0], error], columns, [0, 1], group);
                // A leaf is less than a voxel across, so its two ends along each axis name all that it meets.
                for lane in 0..GROUP {
                    let row = 1_u32 << line(xs[lane] - across[lane]) | 1 << line(xs[lane] + across[lane]);
                    let square = row << (4 * line(ys[lane] - down[lane])) | row << (4 * line(ys[lane] + down[lane]));
                    let (front, back) = (16 * line(zs[lane] - deep[lane]), 16 * line(zs[lane] + deep[lane]));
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
