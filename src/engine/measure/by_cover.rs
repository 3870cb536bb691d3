//! The distance to a shape, or to its complement, from the shape's cover.

use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::MeasureError;
use super::bounds::rough_box;
use super::front::Front;
use super::probe::Probe;
use super::search::{Effort, Goal, Search};
use super::sieve::{Cube, Sieve};
use super::slopes::{Sides, longest_side};
use super::tree::{Target, Tree};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::engine::tape::TapeError;
use crate::graph::dag::{Block, Boxes, Function, Node, set_bits};
use crate::math::num::Interval;

/// The cover of an unbounded shape is kept within this distance of the origin.
const HORIZON: f64 = (1u64 << 17) as f64;
/// Series get the terms for cells this many halvings below the shape's size, if a tape can hold them.
const HALVINGS: u32 = 24;
/// A box no wider than this share of its distance from the origin is a point, for which the search is worth its time.
const POINT_WIDTH: f64 = 1e-13;
/// At most this many distances from points are remembered.
const REMEMBERED_POINTS: usize = 1024;
/// A cover reaches this share of its size beyond a bounded shape, so that it holds the complement's nearest points.
const MARGIN: f64 = 1.0 / 64.0;
/// A point gets this many times the splits of a block.
const POINT_EFFORT: usize = 4;

/// From a box it uses the cover's tree, and from a point a search.
pub(super) struct ByCover {
    shape: Node,
    /// Holds the shape. It has no length along an axis that the shape ignores.
    pub extent: Sides,
    /// The box that the trees cover, unless the shape is unbounded.
    region: Option<Sides>,
    tree: Tree,
    /// A tree's cells shrink eightfold at each level. These have twice and four times the cells of the first.
    coarser: [OnceLock<Option<Tree>>; 2],
    probe: Probe,
    wants_points: bool,
    tolerance: f64,
    cancel: Cancel,
    points: Mutex<FxHashMap<(Target, Sides), Interval>>,
}

impl ByCover {
    /// Without `wants_points` it serves only the complement.
    pub fn new(shape: &Node, wants_points: bool, tolerance: f64, cancel: &Cancel) -> Result<Self, MeasureError> {
        let dimension = shape.dimension().max(2);
        let probe = Probe::new(shape, dimension, cancel)?;
        let mut extent: Sides = match rough_box(shape, dimension, cancel) {
            Err(MeasureError::Unbounded) => vec![Interval::ENTIRE; dimension].into(),
            extent => extent?.into(),
        };
        let margin = Interval::new(-MARGIN, MARGIN) * Interval::new(0.0, longest_side(&extent));
        let region = Some(extent.iter().map(|&side| side + margin).collect::<Sides>())
            .filter(|region| region.iter().all(|side| side.is_bounded()) && Cube::around(region, 2).is_some());
        let tree = grow(shape, region.as_ref(), 0, wants_points.then_some(&probe), cancel)?;
        for axis in (0..dimension).filter(|&axis| !shape.uses_coordinate(axis)) {
            extent[axis] = Interval::ZERO;
        }
        let (shape, cancel, (coarser, points)) = (shape.clone(), cancel.clone(), Default::default());
        Ok(Self { shape, extent, region, tree, coarser, probe, wants_points, tolerance, cancel, points })
    }

    /// The front of the tree that has the largest cells within `size`.
    fn front(&self, target: Target, region: &[Interval], size: f64) -> Front {
        let binade = |length: f64| (length.to_bits() >> 52) as i32;
        let doublings = (binade(size) - binade(self.tree.side())).rem_euclid(3) as usize;
        let coarser = doublings.checked_sub(1).and_then(|slot| {
            let probe = self.wants_points.then_some(&self.probe);
            let grown =
                || grow(&self.shape, self.region.as_ref(), doublings as u32, probe, &self.cancel.for_keeping()).ok();
            self.coarser[slot].get_or_init(grown).as_ref()
        });
        coarser.unwrap_or(&self.tree).front(target, region, size, limits::DISTANCE_SPLITS)
    }

    fn search_from(&self, target: Target, point: &[Interval]) -> Interval {
        let (key, points) = ((target, point.into()), || self.points.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(&known) = points().get(&key) {
            return known;
        }
        let by_tree = |splits| self.tree.front(target, point, self.tolerance / 4.0, splits).range(point);
        let range = match target {
            Target::Complement => by_tree(POINT_EFFORT * limits::DISTANCE_SPLITS),
            Target::Shape => {
                let (mut probe, effort) = (self.probe.clone(), Effort::careful(self.tolerance));
                let found = Search::new(&mut probe, Goal::Distance(point), effort).run(&self.extent, &self.cancel);
                let Ok(found) = found else { return Interval::NON_NEGATIVE };
                let range = Interval::new(found.lower.clamp(0.0, f64::MAX), found.upper);
                if range.width() > 2.0 * self.tolerance {
                    range.intersect(by_tree(limits::DISTANCE_SPLITS))
                } else {
                    range
                }
            }
        };
        let mut points = points();
        if points.len() < REMEMBERED_POINTS && !self.cancel.should_stop() {
            points.insert(key, range);
        }
        range
    }

    /// Encloses the distances from a box. Arguments past those of the shape are 0.
    pub fn distance(&self, target: Target, cell: &[Interval]) -> Interval {
        let size = longest_side(cell);
        if size.is_finite() && size <= POINT_WIDTH * cell.iter().map(|side| side.mag()).fold(0.0, f64::max) {
            self.search_from(target, cell)
        } else {
            self.front(target, cell, size / 4.0).range(cell)
        }
    }

    pub fn distances(&self, target: Target, block: &Block<'_>, ranges: &mut Boxes) {
        let hull = |cells: u64| -> Sides {
            let side = |boxes: &Boxes| set_bits(cells).fold(Interval::EMPTY, |hull, index| hull.hull(boxes.get(index)));
            block.outer.iter().map(side).collect()
        };
        let region = hull(block.wanted);
        let size =
            set_bits(block.wanted).map(|index| longest_side(&Boxes::cell(block.outer, index))).fold(0.0, f64::max);
        // Cells that are far apart share no pieces. The points of a grid get the accuracy of the cells between them.
        let spread = longest_side(&if block.is_grid { hull(1 | 1 << 63) } else { region.clone() });
        let is_scattered = !block.is_grid && spread > 32.0 * size;
        let size = (1.01 * size).max(spread / if is_scattered { 256.0 } else { 8.0 }).max(self.tolerance);
        let shared = (!is_scattered).then(|| self.front(target, &region, size));
        match shared {
            Some(front) if block.is_grid => front.grid_ranges(block, ranges),
            _ => set_bits(block.wanted).for_each(|index| {
                let cell = Boxes::cell(block.outer, index);
                let own = || self.front(target, &cell, size).range(&cell);
                ranges.set(index, shared.as_ref().map_or_else(own, |front| front.range(&cell)));
            }),
        }
    }
}

/// A tree over a region, or else as far as the horizon, whose cube is doubled so often.
fn grow(
    shape: &Node,
    region: Option<&Sides>,
    doublings: u32,
    probe: Option<&Probe>,
    cancel: &Cancel,
) -> Result<Tree, TapeError> {
    let (dimension, horizon) = (shape.dimension().max(2), HORIZON * f64::from(1 << doublings));
    let corner = std::array::from_fn(|axis| if axis < dimension { -horizon } else { 0.0 });
    let around = region.and_then(|region| Cube::around(region, doublings));
    let cube = around.unwrap_or(Cube::new(corner, 2.0 * horizon, dimension));
    let sieve = |halvings| Sieve::new(shape, &cube, halvings + if around.is_none() { 15 } else { 0 }, cancel);
    let sieve = sieve(HALVINGS).or_else(|_| sieve(HALVINGS / 2))?;
    Ok(Tree::new(&sieve, cube, probe.map(|probe| probe.exact.clone()), around.is_none()))
}

impl Function for ByCover {
    fn describe(&self) -> String {
        "distance".into()
    }

    fn codomain(&self) -> Interval {
        Interval::NON_NEGATIVE
    }

    fn range(&self, cell: &[Interval]) -> Interval {
        self.distance(Target::Shape, cell)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        self.distances(Target::Shape, block, ranges);
    }
}
