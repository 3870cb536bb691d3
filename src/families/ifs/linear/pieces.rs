//! The pieces of an affine system.

use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;

use smallvec::SmallVec;

use super::compiled::Compiled;
use super::copy::pulled_back;
use super::hull::Hull;
use super::row::{Coefficients, Row};
use super::{stamp, sweep};
use crate::families::ifs::shape::{Address, Shape};
use crate::families::ifs::tree::{Children, Extent, Extents, Sides, Tree, lanes};
use crate::graph::dag::{Boxes, Raster, Rasterised, Volley};
use crate::math::geometry::Affine;
use crate::math::num::{Interval, Powers};

pub(in crate::families::ifs) struct LinearTree<const N: usize, C> {
    branches: Arc<Compiled>,
    coefficients: PhantomData<C>,
}

/// The image of a branch's attractor by a composed map.
#[derive(Clone)]
pub(in crate::families::ifs) struct LinearPiece<const N: usize, C> {
    rows: [Row<C>; N],
    branch: u32,
    /// The number of steps from its root.
    depth: u32,
    /// If the branch is a shape, the cell of it that this piece is.
    address: Address,
}

impl<const N: usize, C: Coefficients> LinearTree<N, C> {
    pub fn new(branches: Arc<Compiled>) -> Self {
        Self { branches, coefficients: PhantomData }
    }

    /// The image by `map` of a state's attractor.
    pub fn piece(&self, state: usize, map: &Affine) -> LinearPiece<N, C> {
        self.piece_of_cube(state, &map.compose(&self.branches.out_of_cube(state)))
    }

    /// The same, for a map from the state's cube.
    pub fn piece_of_cube(&self, state: usize, map: &Affine) -> LinearPiece<N, C> {
        let rows = std::array::from_fn(|axis| match map.offset.get(axis) {
            Some(&offset) => Row::enclosing(map.matrix.row(axis), offset, self.branches.width),
            None => Row::enclosing(&[], Interval::ZERO, self.branches.width),
        });
        LinearPiece { rows, branch: state as u32, depth: 0, address: Address::WHOLE }
    }

    #[inline(always)]
    fn shape(&self, piece: &LinearPiece<N, C>) -> Option<&Shape> {
        self.branches.shapes.get(piece.branch as usize)?.as_deref()
    }

    fn hull(&self, piece: &LinearPiece<N, C>) -> Option<&Hull> {
        // A tree of one coordinate is there to measure a frame, and is gone before a hull could pay.
        (N > 1).then(|| self.branches.hulls().get(piece.branch)).flatten()
    }

    /// A direction in which the box around `centre` with half-sides `reach` may lie beyond a plane piece's hull.
    fn across_hull(piece: &LinearPiece<N, C>, hull: &Hull, offset: [f64; N], reach: [f64; N]) -> [f64; N] {
        let ([a, b], [c, d]) = ([0, 1].map(|j| piece.entry(0, j)), [0, 1].map(|j| piece.entry(1, j)));
        let determinant = a * d - b * c;
        let sign = 1f64.copysign(determinant);
        // The adjugate takes an edge's normal to its image's, and is there for singular maps too.
        let normal = |[x, y]: [f64; 2]| [sign * (d * x - c * y), sign * (a * y - b * x)];
        let gap = |direction, support: f64| {
            let [x, y] = normal(direction);
            x * offset[0] + y * offset[1] - x.abs() * reach[0] - y.abs() * reach[1] - determinant.abs() * support
        };
        let best = normal(hull.best_direction(gap));
        std::array::from_fn(|axis| best[axis % 2])
    }
}

impl<const N: usize, C: Coefficients> LinearPiece<N, C> {
    #[inline(always)]
    fn width(&self) -> usize {
        self.rows[0].linear.as_ref().len()
    }

    #[inline(always)]
    fn entry(&self, axis: usize, j: usize) -> f64 {
        self.rows[axis].linear.as_ref()[j]
    }

    /// Coefficient `j` of `direction` · p, as a function on the cube.
    #[inline(always)]
    fn pulled_back(&self, direction: &[f64; N], j: usize) -> f64 {
        (0..N).map(|axis| direction[axis] * self.entry(axis, j)).sum()
    }

    /// `offset`, then that less its part along the piece's longest edge, then less that along the next.
    fn across_edges(&self, mut offset: [f64; N]) -> SmallVec<[[f64; N]; 3]> {
        let mut directions = smallvec::smallvec![offset];
        let dot = |a: &[f64; N], b: &[f64; N]| (0..N).map(|axis| a[axis] * b[axis]).sum::<f64>();
        let mut edges: SmallVec<[[f64; N]; 4]> =
            (0..self.width()).map(|j| std::array::from_fn(|axis| self.entry(axis, j))).collect();
        for _ in 1..N.min(3) {
            let longest = edges.iter().copied().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or([0.0; N]);
            let length = dot(&longest, &longest);
            if !length.is_normal() {
                break;
            }
            for vector in edges.iter_mut().chain([&mut offset]) {
                let share = dot(vector, &longest) / length;
                (0..N).for_each(|axis| vector[axis] -= share * longest[axis]);
            }
            directions.push(offset);
        }
        directions
    }
}

impl<const N: usize, C: Coefficients> Tree<N> for LinearTree<N, C> {
    type Piece = LinearPiece<N, C>;

    #[inline(always)]
    fn extent(&self, piece: &Self::Piece) -> Extent<N> {
        let mut extent = Extent::ENTIRE;
        for axis in 0..N {
            (extent.low[axis], extent.high[axis]) = piece.rows[axis].range();
        }
        extent
    }

    #[inline(always)]
    fn children(&self, piece: &Self::Piece) -> Children<N> {
        let (head, table) =
            (&self.branches.heads[piece.branch as usize], self.branches.table(piece.branch, piece.width()));
        let (mut extents, mut witnesses) = (Extents::ZERO, Extents::ZERO);
        for axis in 0..N {
            [extents.low[axis], extents.high[axis], witnesses.low[axis], witnesses.high[axis]] =
                piece.rows[axis].children(table);
        }
        let mut children = Children { present: head.present, extents, witnessed: head.witnessed, witnesses };
        if let Some(shape) = self.shape(piece) {
            let cells = shape.cells(piece.address);
            (children.present, children.witnessed) = (cells.possible, cells.probed | cells.occupied);
            lanes(cells.occupied & !cells.probed).for_each(|lane| children.witnesses.set(lane, &extents.get(lane)));
        }
        children
    }

    #[inline(always)]
    fn child(&self, piece: &Self::Piece, lane: usize) -> Self::Piece {
        let (head, table) =
            (&self.branches.heads[piece.branch as usize], self.branches.table(piece.branch, piece.width()));
        let mut rows = piece.rows.clone();
        for row in &mut rows {
            *row = row.child(table, lane);
        }
        let (mut branch, mut address) = (head.targets[lane], Address::WHOLE);
        if let (Some(solid), Some(shape)) = (head.solid, self.shape(piece)) {
            if shape.cells(piece.address).solid >> lane & 1 == 1 {
                branch = solid;
            } else {
                address = piece.address.child(lane);
            }
        }
        LinearPiece { rows, branch, depth: piece.depth + 1, address }
    }

    #[inline(always)]
    fn is_spent(&self, piece: &Self::Piece) -> bool {
        piece.rows.iter().fold(true, |all, row| all & (row.spread() <= row.error)) | piece.address.is_deepest()
    }

    fn rasterise(&self, pieces: &[Self::Piece], raster: &Raster<'_>) -> Option<Rasterised> {
        let branches = &*self.branches;
        (N == 2 && !branches.steps.is_empty()).then_some(())?;
        let fans = branches.fans()?;
        sweep::sweep(fans, pieces.iter().map(|piece| ([&piece.rows[0], &piece.rows[N - 1]], piece.branch)), raster)
    }

    fn cast(&self, pieces: &[Self::Piece], volley: &mut Volley<'_>) -> Option<()> {
        let roots = pieces.iter().map(|piece| (&piece.rows[..], piece.branch));
        (N == 3 && !self.has_shapes()).then(|| stamp::cast(&self.branches, roots, volley))?
    }

    fn support(&self, piece: &Self::Piece, direction: &[f64; N]) -> f64 {
        let pulled = |j: usize| piece.pulled_back(direction, j);
        let linear = match self.hull(piece) {
            Some(hull) => hull.support([pulled(0), pulled(1)]),
            None => (0..piece.width()).map(|j| pulled(j).abs()).sum(),
        };
        let rounding = (N + piece.width() + 4) as f64 * f64::EPSILON;
        let (mut centre, mut slack) = (0.0, f64::MIN_POSITIVE);
        for (row, &along) in piece.rows.iter().zip(direction) {
            centre += along * row.centre;
            slack += along.abs() * (row.error + rounding * (row.centre.abs() + row.spread() + row.error));
        }
        centre + (linear + slack)
    }

    fn clearance(&self, piece: &Self::Piece, cell: &Extent<N>) -> f64 {
        let extent = self.extent(piece);
        let cell = Extent {
            low: std::array::from_fn(|axis| cell.low[axis].max(extent.low[axis])),
            high: std::array::from_fn(|axis| cell.high[axis].min(extent.high[axis])),
        };
        let along = |direction: [f64; N]| {
            let gap = -cell.support(&direction.map(|along| -along)) - self.support(piece, &direction);
            let size = (0..piece.width()).map(|j| piece.pulled_back(&direction, j).to_power(2)).sum::<f64>().sqrt();
            gap / (size + f64::MIN_POSITIVE)
        };
        let centre = cell.centre();
        let offset = std::array::from_fn(|axis| centre[axis] - piece.rows[axis].centre);
        match self.hull(piece) {
            Some(hull) if N == 2 => {
                along(Self::across_hull(piece, hull, offset, std::array::from_fn(|axis| 0.5 * cell.width(axis))))
            }
            _ => piece.across_edges(offset).into_iter().map(along).fold(f64::MIN, f64::max),
        }
    }

    fn likeness(&self, piece: &Self::Piece, axis: usize) -> Option<impl Hash + Eq + use<N, C>> {
        // With the depth in the key, no piece can stand in for its own descendant.
        let row = &piece.rows[axis];
        let spread = row.spread();
        let rounded = |coefficient: &f64| (coefficient / spread * 1e10).round() as i64;
        let key: SmallVec<[i64; 4]> = row.linear.as_ref().iter().map(rounded).collect();
        Some((piece.branch, piece.depth, piece.address, (spread.to_bits() + (1 << 19)) >> 20, key))
    }

    fn shift(&self, piece: &Self::Piece, other: &Self::Piece, axis: usize) -> Interval {
        let (row, other) = (&piece.rows[axis], &other.rows[axis]);
        let difference = |a: f64, b: f64| Interval::point(a) - Interval::point(b);
        let pairs = row.linear.as_ref().iter().zip(other.linear.as_ref());
        let blur = pairs.map(|(&a, &b)| difference(a, b).abs()).sum::<Interval>() + difference(row.error, -other.error);
        difference(row.centre, other.centre) + Interval::new(-blur.hi(), blur.hi())
    }

    #[inline(always)]
    fn has_shapes(&self) -> bool {
        !self.branches.shapes.is_empty()
    }

    #[inline(always)]
    fn is_shape(&self, piece: &Self::Piece) -> bool {
        self.shape(piece).is_some() && piece.address == Address::WHOLE
    }

    #[inline(always)]
    fn copy_share(&self, piece: &Self::Piece) -> f64 {
        self.branches.copy_shares[piece.branch as usize]
    }

    fn sides_of_copy(&self, piece: &Self::Piece, boxes: &[Boxes], cells: u64) -> Option<Sides> {
        let shape = self.shape(piece).filter(|shape| shape.dimension() == N && boxes.len() == N && N <= 3)?;
        let (centres, radii) = pulled_back(&piece.rows, boxes, cells)?;
        let [inside, outside] = shape.sides(&centres, &radii, cells)?;
        // The way there and back widens a cube at most N times under a similarity, and far more under a flat, slanted map.
        let cell = Extent::<N>::of_cell(boxes, cells.trailing_zeros() as usize);
        let reach = |axis: usize| (0..N).map(|k| piece.entry(axis, k).abs() * radii[k]).sum::<f64>();
        let is_tight = (0..N).all(|axis| 2.0 * reach(axis) <= (N as f64 + 0.1) * cell.width(axis));
        Some(Sides { inside, outside, is_tight })
    }
}
