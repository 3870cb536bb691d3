//! An attractor as a node of the graph: a [`Set`], and the [`Function`] that is the distance to it.

use std::sync::Arc;

use super::query::{self, hull};
use super::tree::{Extent, Tree};
use super::zoom::Coverage;
use super::{Attractor, ExactAffine, flat};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{ATTRACTOR_CELL_SPLITS, ATTRACTOR_MAGNITUDE, ATTRACTOR_QUERY_SPLITS};
use crate::graph::dag::{
    Block, Boxes, Cell, Dimension, DimensionQuery, Flattened, Function, Node, Raster, Rasterised, Set, Verdict, Volley,
    set_bits,
};
use crate::math::geometry::{Matrix, Norm};
use crate::math::num::{Interval, Rational};

/// A lone box is classified with pieces down to this share of it.
const CELL_RESOLUTION: f64 = 1.0 / 64.0;
/// The distance from a box is found to this share of the box's size.
const DISTANCE_RESOLUTION: f64 = 1.0 / 2.0;

/// The distances from the points of a block are found to this share of the block's size, if they form a grid, and if not.
const GRID_RESOLUTION: f64 = 1.0 / 32.0;
const SCATTERED_RESOLUTION: f64 = 1.0 / 512.0;

/// A whole attractor, or what a magnified view holds of one.
pub(super) struct Whole<const N: usize, T: Tree<N>> {
    pub attractor: Attractor,
    pub tree: T,
    pub roots: Vec<T::Piece>,
    pub scope: Coverage,
}

/// The pieces that matter in one region.
struct LocalPieces<const N: usize, T: Tree<N>> {
    whole: Arc<Whole<N, T>>,
    region: Extent<N>,
    pieces: Vec<T::Piece>,
}

struct AttractorDistance<const N: usize, T: Tree<N>> {
    part: LocalPieces<N, T>,
    tolerance: f64,
}

impl<const N: usize, T: Tree<N>> Whole<N, T> {
    pub fn into_set(self) -> Arc<dyn Set> {
        Arc::new(LocalPieces { region: Extent::ENTIRE, pieces: self.roots.clone(), whole: Arc::new(self) })
    }
}

impl<const N: usize, T: Tree<N>> LocalPieces<N, T> {
    fn pieces_for(&self, cell: &Extent<N>) -> &[T::Piece] {
        if self.region.contains(cell) { &self.pieces } else { &self.whole.roots }
    }

    fn classify_with(&self, cell: Cell<'_>, splits: u64) -> Verdict<bool> {
        let outer = Extent::new(cell.outer, Interval::ENTIRE);
        let inner = cell.inner.map(|inner| Extent::new(inner, Interval::ENTIRE));
        let (resolution, budget) = (outer.resolution(CELL_RESOLUTION), &mut Budget::new(splits));
        let verdict =
            query::classify(&self.whole.tree, self.pieces_for(&outer), &outer, inner.as_ref(), &resolution, budget);
        Verdict { all_out: verdict.all_out && self.whole.scope != Coverage::Partial, ..verdict }
    }
}

/// A region with room for the rounding of the cells that will be asked about.
fn padded<const N: usize>(region: &[Interval], spare: Interval) -> Extent<N> {
    let mut region = Extent::<N>::new(region, spare);
    for axis in 0..N {
        let margin = 1e-6 * region.width(axis) + 1e-15 * region.low[axis].abs();
        if margin.is_finite() {
            (region.low[axis], region.high[axis]) = (region.low[axis] - margin, region.high[axis] + margin);
        }
    }
    region
}

impl<const N: usize, T: Tree<N>> Set for LocalPieces<N, T> {
    fn describe(&self) -> String {
        self.whole.attractor.describe()
    }

    fn extent(&self) -> Vec<Interval> {
        let Whole { attractor, tree, roots, scope } = &*self.whole;
        let side = |axis| roots.iter().fold(Interval::EMPTY, |hull, root| hull.hull(tree.extent(root).side(axis)));
        (0..attractor.ambient_dimension())
            .map(|axis| if *scope == Coverage::Entire { side(axis) } else { Interval::ENTIRE })
            .collect()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        self.classify_with(cell, ATTRACTOR_CELL_SPLITS)
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        let region = hull(block, Interval::ENTIRE);
        if (2..=3).contains(&block.outer.len())
            && let Some(verdict) = query::classify_grid(&self.whole.tree, self.pieces_for(&region), block)
        {
            let all_out = if self.whole.scope == Coverage::Partial { 0 } else { verdict.all_out };
            return Verdict { all_out, ..verdict };
        }
        let pieces = query::pieces_within(&self.whole.tree, self.pieces_for(&region), &region);
        let part = LocalPieces { whole: self.whole.clone(), region, pieces };
        let mut verdicts = Verdict::default();
        for index in set_bits(block.wanted) {
            let (outer, inner) = (Boxes::cell(block.outer, index), block.inner.map(|inner| Boxes::cell(inner, index)));
            let inner = inner.as_deref().filter(|inner| !inner.iter().any(|side| side.is_empty()));
            let cell = Cell { outer: &outer, inner, cancel: block.cancel };
            verdicts.set(index, part.classify_with(cell, ATTRACTOR_CELL_SPLITS / 8));
        }
        verdicts
    }

    fn rasterise(&self, raster: &Raster<'_>) -> Option<Rasterised> {
        let pieces = self.pieces_for(&Extent::new(&raster.region, Interval::ENTIRE));
        let mut cells = self.whole.tree.rasterise(pieces, raster)?;
        if self.whole.scope == Coverage::Partial {
            cells.outside.fill(0);
        }
        Some(cells)
    }

    fn cast(&self, volley: &mut Volley<'_>) -> Option<()> {
        (self.whole.scope == Coverage::Entire).then(|| self.whole.tree.cast(&self.whole.roots, volley))?
    }

    fn contains(&self, point: &[Rational]) -> Option<bool> {
        (self.whole.scope == Coverage::Entire).then(|| self.whole.attractor.contains(point)).flatten()
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        let exact = Extent::new(region, Interval::ENTIRE);
        let mut region = padded(region, Interval::ENTIRE);
        if self.region.contains(&exact) {
            for axis in 0..N {
                region.low[axis] = region.low[axis].max(self.region.low[axis]);
                region.high[axis] = region.high[axis].min(self.region.high[axis]);
            }
        }
        let pieces = query::pieces_within(&self.whole.tree, self.pieces_for(&region), &region);
        Some(Arc::new(LocalPieces { whole: self.whole.clone(), region, pieces }))
    }

    fn magnify(&self, centre: &[Rational], radius: &Rational) -> Option<Arc<dyn Set>> {
        (self.whole.scope == Coverage::Entire).then(|| self.whole.attractor.magnified(centre, radius)).flatten()
    }

    fn flattened(&self) -> Option<Flattened> {
        let Whole { attractor, scope, .. } = &*self.whole;
        (*scope == Coverage::Entire).then_some(())?;
        // The extent only spares the proof where it is sure to fail.
        let extent = self.extent();
        let size = extent.iter().map(|side| side.mag()).fold(1.0, f64::max);
        let level = |(axis, side): (usize, &Interval)| {
            (side.width() <= 1e-3 * size).then(|| flat::level(&attractor.system, &attractor.map, axis))?
        };
        let levels: Vec<Option<Rational>> = extent.iter().enumerate().map(level).collect();
        levels.iter().any(Option::is_some).then_some(())?;
        let kept = |i: usize, j: usize| Node::integer(i64::from(i == j && levels[i].is_none()));
        let projection = ExactAffine::linear(Matrix::from_fn(levels.len(), levels.len(), kept));
        Some(Flattened { levels, set: attractor.transformed(&projection).ok()?.set().ok()?? })
    }

    fn image(&self, matrix: &Matrix<Node>, offset: &[Node]) -> Option<Arc<dyn Set>> {
        let map = ExactAffine { matrix: matrix.clone(), offset: offset.to_vec() };
        (self.whole.scope == Coverage::Entire)
            .then(|| self.whole.attractor.transformed(&map).ok()?.set().ok()?)
            .flatten()
    }

    fn distance(self: Arc<Self>, tolerance: f64) -> Option<Arc<dyn Function>> {
        let part = LocalPieces { whole: self.whole.clone(), region: Extent::ENTIRE, pieces: self.whole.roots.clone() };
        (self.whole.scope == Coverage::Entire).then(|| Arc::new(AttractorDistance { part, tolerance }) as _)
    }

    fn bounds(&self, tolerance: f64, cancel: &Cancel) -> Option<Vec<[Interval; 2]>> {
        let Whole { attractor, tree, roots, scope } = &*self.whole;
        let extremes = |axis| query::extremes(tree, roots, axis, tolerance, ATTRACTOR_QUERY_SPLITS, cancel);
        (*scope == Coverage::Entire).then(|| (0..attractor.ambient_dimension()).map(extremes).collect())
    }

    fn dimension(&self, query: &DimensionQuery<'_>) -> Option<Dimension> {
        (self.whole.scope == Coverage::Entire).then(|| self.whole.attractor.dimension(query))
    }

    fn content(&self, _: &Cancel) -> Option<Node> {
        (self.whole.scope == Coverage::Entire).then(|| self.whole.attractor.content())?
    }

    fn boundary(&self) -> Option<Arc<dyn Set>> {
        (self.whole.scope == Coverage::Entire).then(|| self.whole.attractor.boundary()?.set().ok()?)?
    }
}

impl<const N: usize, T: Tree<N>> AttractorDistance<N, T> {
    fn is_moderate(cell: &Extent<N>) -> bool {
        cell.low.iter().chain(&cell.high).all(|end| end.abs() <= ATTRACTOR_MAGNITUDE)
    }

    fn range_to(&self, pieces: &[T::Piece], cell: &Extent<N>, tolerance: f64, splits: u64) -> Interval {
        if !Self::is_moderate(cell) {
            let to_root =
                |root| Norm::Two.of((0..N).map(|axis| cell.side(axis) - self.part.whole.tree.extent(root).side(axis)));
            let least = self.part.whole.roots.iter().map(|root| to_root(root).lo()).fold(f64::MAX, f64::min);
            return Interval::new(least, f64::INFINITY);
        }
        let tolerance = tolerance.max(DISTANCE_RESOLUTION * cell.longest_side());
        let Whole { attractor, tree, .. } = &*self.part.whole;
        query::nearest(tree, pieces, cell, tolerance, &mut Budget::until(splits, &attractor.system.cancel)).range
    }

    fn near(&self, region: Extent<N>) -> Option<LocalPieces<N, T>> {
        let LocalPieces { whole, .. } = &self.part;
        let pieces =
            || query::pieces_near(&whole.tree, self.part.pieces_for(&region), &region, region.longest_side() / 2.0).0;
        Self::is_moderate(&region).then(|| LocalPieces { whole: whole.clone(), region, pieces: pieces() })
    }
}

impl<const N: usize, T: Tree<N>> Function for AttractorDistance<N, T> {
    fn describe(&self) -> String {
        format!("distance to {}", self.part.describe())
    }

    fn codomain(&self) -> Interval {
        Interval::NON_NEGATIVE
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        let cell = Extent::new(arguments, Interval::ZERO);
        let splits = if cell.longest_side() <= self.tolerance { ATTRACTOR_QUERY_SPLITS } else { ATTRACTOR_CELL_SPLITS };
        self.range_to(self.part.pieces_for(&cell), &cell, 0.9 * self.tolerance, splits)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let region = hull(block, Interval::ZERO);
        let cell = |index: usize| (index, Extent::<N>::new(&Boxes::cell(block.outer, index), Interval::ZERO));
        let mut cells: Vec<_> = set_bits(block.wanted).map(cell).collect();
        if !Self::is_moderate(&region) {
            for (index, cell) in cells {
                ranges.set(
                    index,
                    self.range_to(&self.part.whole.roots, &cell, self.tolerance, ATTRACTOR_CELL_SPLITS / 8),
                );
            }
            return;
        }
        let spacing = match block.is_grid {
            true => GRID_RESOLUTION * hull::<N>(&Block { wanted: u64::MAX, ..*block }, Interval::ZERO).longest_side(),
            false => SCATTERED_RESOLUTION * region.longest_side(),
        };
        let size = cells.iter().map(|(_, cell)| cell.longest_side()).fold(f64::MAX, f64::min);
        let tolerance = self.tolerance.max(spacing).max(DISTANCE_RESOLUTION * size);
        query::distances(&self.part.whole.tree, self.part.pieces_for(&region), &mut cells, tolerance, ranges);
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        Some(Arc::new(Self { part: self.near(padded(region, Interval::ZERO))?, tolerance: self.tolerance }))
    }
}
