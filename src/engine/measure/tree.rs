//! A shape's cover as a tree that grows where it is asked, for the distances from many boxes.
//!
//! A branch depends on its cube alone, so the answers do not depend on what was asked before, or on what is kept.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::exact::ExactPoints;
use super::front::Front;
use super::gaps::{Corners, Rival, corners, swapped, total_gap};
use super::sieve::{Cube, Layer, Sieve, Sifted};
use crate::base::limits;
use crate::graph::dag::set_bits;
use crate::math::num::Interval;

/// Cells are split in search of a nearer proof only down to this share of what is in doubt.
const DOUBT_SHARE: f64 = 1.0 / 8.0;

struct Branch {
    cube: Cube,
    sifted: Sifted,
    /// One for each open cell, in order.
    children: Box<[OnceLock<Arc<Branch>>]>,
    /// Holds an exact point of the shape near the cube, if one was found.
    point: OnceLock<Option<Corners>>,
}

/// What a distance is measured to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Shape,
    Complement,
}

pub(super) struct Tree {
    root: Arc<Branch>,
    /// Absent if the tree serves only the complement, and so needs no points of the shape.
    exact: Option<ExactPoints>,
    /// Whether the shape may go on beyond the root's cube.
    is_cut: bool,
    kept: AtomicUsize,
}

/// A cell of the cover that may hold a nearest point.
#[derive(Clone, Copy)]
struct NearCell {
    cell: Corners,
    /// Its branch, among those that the walk has entered.
    parent: u32,
    layer: u8,
    index: u8,
    is_inhabited: bool,
    is_inside: bool,
    /// Whether it should be split if it is near.
    is_coarse: bool,
}

impl Branch {
    fn grow(sieve: &Sieve, cube: Cube, wants_points: bool) -> Arc<Self> {
        let sifted = sieve.sift(&cube, wants_points);
        let open = sifted.layers.iter().map(|layer| layer.open().count_ones()).sum();
        Arc::new(Self { cube, sifted, children: (0..open).map(|_| OnceLock::new()).collect(), point: OnceLock::new() })
    }
}

/// One descent, towards the nearest points of a region.
struct NearWalk {
    target: Target,
    region: Corners,
    size: f64,
    entered: Vec<Arc<Branch>>,
    pieces: Vec<NearCell>,
    /// Holds the nearest proved point so far. Finer cells may fail to prove it again.
    anchor: Option<Corners>,
}

impl Tree {
    pub fn new(sieve: &Sieve, cube: Cube, exact: Option<ExactPoints>, is_cut: bool) -> Self {
        Self { root: Branch::grow(sieve, cube, exact.is_some()), exact, is_cut, kept: AtomicUsize::new(0) }
    }

    pub fn side(&self) -> f64 {
        self.root.cube.side
    }

    fn child(&self, parent: &Branch, layer: usize, index: usize) -> Arc<Branch> {
        let layers = &parent.sifted.layers;
        let earlier: u32 = layers[..layer].iter().map(|layer| layer.open().count_ones()).sum();
        let slot = &parent.children[(earlier + (layers[layer].open() & ((1 << index) - 1)).count_ones()) as usize];
        if let Some(known) = slot.get() {
            return known.clone();
        }
        // Growing outside the lock costs some repeated work, and lets the shape use other trees and threads.
        let branch =
            Branch::grow(&parent.sifted.sieve_for(layer, index), parent.cube.part(layer, index), self.exact.is_some());
        if self.kept.fetch_add(1, Ordering::Relaxed) < limits::COVER_BRANCHES {
            let _ = slot.set(branch.clone());
        }
        branch
    }

    /// The cells that hold the nearest point to every point of a region, split until they are no larger than `size`.
    pub fn front(&self, target: Target, region: &[Interval], size: f64, most_splits: usize) -> Front {
        let mut walk =
            NearWalk { target, region: corners(region), size, entered: Vec::new(), pieces: Vec::new(), anchor: None };
        walk.enter(self.root.clone(), None);
        let (mut splits, mut hoped, mut is_hopeful) = (0, None, true);
        while let Some(nearest) = walk.nearest(|_| true) {
            walk.offer(walk.nearest(|piece| piece.is_inhabited).map(|piece| walk.place(&piece)));
            // Beyond a piece that may be inhabited, the others wait until it turns out empty.
            let hope = Rival::new(&walk.place(&nearest), &walk.region);
            let proof = walk.anchor.map(|anchor| Rival::new(&anchor, &walk.region));
            let is_beaten = |piece: &NearCell| proof.as_ref().is_some_and(|proof| proof.beats(&piece.cell));
            let side = |piece: &NearCell| piece.cell[0][1] - piece.cell[0][0];
            let coarse = walk.pieces.iter().filter(|piece| !is_hopeful && piece.is_coarse && !is_beaten(piece));
            let distance = |place: &Corners| walk.reach(place).sqrt();
            let doubt = walk.anchor.map_or(0.0, |anchor| distance(&anchor) - distance(&walk.place(&nearest)));
            let (least_side, mut due) = (coarse.map(side).fold(doubt * DOUBT_SHARE, f64::max) / 2.0, Vec::new());
            walk.pieces.retain(|piece| {
                let is_beaten = is_beaten(piece);
                let is_next = || if is_hopeful { !hope.beats(&piece.cell) } else { side(piece) > least_side };
                let is_due = !is_beaten && piece.is_coarse && is_next();
                due.extend(is_due.then_some(*piece));
                !is_beaten && !is_due
            });
            hoped = Some(nearest);
            splits += due.len() * if region.len() == 3 { 4 } else { 1 };
            if due.is_empty() || splits > most_splits {
                walk.pieces.append(&mut due);
                let is_stuck = splits > most_splits || target == Target::Complement && !walk.is_anchored_near(&nearest);
                if !is_stuck || !is_hopeful {
                    break;
                }
                // The nearest pieces will not settle, as in a cusp. The largest may yet give a nearer proof.
                (splits, is_hopeful) = (most_splits / 2, false);
            }
            for NearCell { parent, layer, index, .. } in due {
                walk.enter(self.child(&walk.entered[parent as usize], layer.into(), index.into()), proof.as_ref());
            }
        }
        if let Some(piece) =
            hoped.filter(|piece| target == Target::Shape && !piece.is_inhabited && !walk.is_anchored_near(piece))
        {
            walk.offer(self.exact_point(&walk, &piece));
        }
        let place = |piece: &NearCell| if piece.is_inside { piece.cell } else { swapped(&piece.cell) };
        let proved = walk.pieces.iter().filter(|piece| piece.is_inhabited).map(place);
        Front {
            proved: proved.chain(walk.anchor.as_ref().map(swapped)).collect(),
            possible: walk.pieces.iter().map(|piece| piece.cell).collect(),
            horizon: (self.is_cut || target == Target::Complement).then(|| self.root.cube.sides()),
        }
    }

    /// The lanes prove no point of some sets without interior, so the nearest piece is searched for an exact one.
    fn exact_point(&self, walk: &NearWalk, piece: &NearCell) -> Option<Corners> {
        let branch = self.child(&walk.entered[piece.parent as usize], piece.layer.into(), piece.index.into());
        if let Some(known) = branch.point.get() {
            return *known;
        }
        let point = self.exact.clone()?.find(&branch.cube.sides(), &mut 0).ok().flatten();
        *branch.point.get_or_init(|| point.map(|point| corners(&point)))
    }
}

impl NearWalk {
    /// A box that holds a point of the piece, if that has any.
    fn place(&self, piece: &NearCell) -> Corners {
        let nearest = |axis: usize| {
            let middle = Interval::new(self.region[axis][0], self.region[axis][1]).mid();
            [middle.max(piece.cell[axis][0]).min(piece.cell[axis][1]); 2]
        };
        if piece.is_inside { std::array::from_fn(nearest) } else { piece.cell }
    }

    /// The squared distance within which each point of the region has all of `place`.
    fn reach(&self, place: &Corners) -> f64 {
        total_gap(&self.region, &swapped(place))
    }

    fn nearest(&self, counts: impl Fn(&NearCell) -> bool) -> Option<NearCell> {
        let reaches =
            self.pieces.iter().filter(|piece| counts(piece)).map(|piece| (self.reach(&self.place(piece)), piece));
        reaches.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, piece)| *piece)
    }

    fn offer(&mut self, place: Option<Corners>) {
        self.anchor = self.anchor.into_iter().chain(place).min_by(|a, b| self.reach(a).total_cmp(&self.reach(b)));
    }

    fn is_anchored_near(&self, piece: &NearCell) -> bool {
        let slack = 2.0 * (piece.cell[0][1] - piece.cell[0][0]).max(self.size);
        self.anchor.is_some_and(|anchor| self.reach(&anchor).sqrt() <= self.reach(&piece.cell).sqrt() + slack)
    }

    fn enter(&mut self, branch: Arc<Branch>, proof: Option<&Rival>) {
        let (cube, parent) = (&branch.cube, self.entered.len() as u32);
        let is_last = cube.side / 8.0 <= self.size || !cube.is_divisible();
        let facing = |cells: u64| if is_last { facing(cells, &cube.part_corners(None), &self.region) } else { cells };
        for (layer, &cells) in branch.sifted.layers.iter().enumerate() {
            // The open cells are the same for both.
            let cells = match self.target {
                Target::Shape => cells,
                Target::Complement => {
                    Layer { inside: !cells.possible, inhabited: !cells.possible, possible: !cells.inside }
                }
            };
            for index in set_bits(facing(cells.possible) | facing(cells.inhabited)) {
                let cell = cube.part_corners(Some((layer, index)));
                if !proof.is_some_and(|proof| proof.beats(&cell)) {
                    let (is_inhabited, is_inside) = (cells.inhabited >> index & 1 == 1, cells.inside >> index & 1 == 1);
                    let (layer, index, is_coarse) = (layer as u8, index as u8, !is_last && !is_inside);
                    self.pieces.push(NearCell { cell, parent, layer, index, is_inhabited, is_inside, is_coarse });
                }
            }
        }
        self.entered.push(branch);
    }
}

/// Of the cells of a layer, those that no other hides from a region that lies to one side of their cube.
fn facing(cells: u64, cube: &Corners, region: &Corners) -> u64 {
    let mut rows = cells.to_le_bytes();
    if region[0][1] <= cube[0][0] {
        rows = rows.map(|row| row & row.wrapping_neg());
    } else if region[0][0] >= cube[0][1] {
        rows = rows.map(|row| row.checked_ilog2().map_or(0, |last| 1 << last));
    }
    let mut seen = 0;
    let uncover = |row: &mut u8| (*row, seen) = (*row & !seen, seen | *row);
    if region[1][0] >= cube[1][1] {
        rows.iter_mut().for_each(uncover);
    } else if region[1][1] <= cube[1][0] {
        rows.iter_mut().rev().for_each(uncover);
    }
    u64::from_le_bytes(rows)
}
