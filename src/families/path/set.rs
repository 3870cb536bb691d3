//! A path as nodes of the graph: a [`Set`], the [`Function`] that is the distance to it, and those that colour it.

use std::sync::Arc;

use super::query::{self, Tint};
use super::sleeve::{Corners, ROUNDING, Vector, corners};
use super::track::{Piece, Track};
use super::{Error, Path};
use crate::base::budget::Cancel;
use crate::base::limits::ATTRACTOR_MAGNITUDE;
use crate::families::ifs::ExactAffine;
use crate::graph::dag::{
    Block, Boxes, Cell, Dimension, DimensionQuery, Function, Node, Raster, Rasterised, Set, Stroke, Verdict, set_bits,
};
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

pub(crate) trait PathSet: Set {
    /// A field that has at each point the tint of the nearest part of the path. It jumps, so it serves only as a colour.
    fn tint(&self, tint: Tint) -> Arc<dyn Function>;

    /// Encloses the greatest value of `direction` · p.
    fn support(&self, direction: [f64; 3], tolerance: f64, cancel: &Cancel) -> Interval;
}

struct Whole<T> {
    track: T,
    /// A magnified track is not a whole path.
    path: Option<Path>,
    extent: Vec<Interval>,
    cancel: Cancel,
}

/// The pieces that matter in one region.
struct Local<T: Track> {
    whole: Arc<Whole<T>>,
    region: Corners,
    pieces: Vec<Piece<T::Data>>,
}

pub(super) fn whole<T: Track>(path: &Path, track: T) -> Result<Arc<dyn PathSet>, Error> {
    let side = |axis: usize| {
        let sides = track.roots().iter().map(|root| root.sleeve.corners());
        sides.fold(Interval::EMPTY, |hull, [low, high]| hull.hull(Interval::new(low.0[axis], high.0[axis])))
    };
    let extent: Vec<Interval> = (0..path.dimension()).map(side).collect();
    if !extent.iter().all(|side| !side.is_empty() && side.mag() <= ATTRACTOR_MAGNITUDE) {
        return Err(Error::Magnitude);
    }
    Ok(Arc::new(Local::of(&Arc::new(Whole { track, path: Some(path.clone()), extent, cancel: path.cancel.clone() }))))
}

pub(super) fn magnified<T: Track>(track: T, dimension: usize, cancel: &Cancel) -> Arc<dyn Set> {
    Arc::new(Local::of(&Arc::new(Whole {
        track,
        path: None,
        extent: vec![Interval::ENTIRE; dimension],
        cancel: cancel.clone(),
    })))
}

impl<T: Track> Local<T> {
    fn of(whole: &Arc<Whole<T>>) -> Self {
        Self { whole: whole.clone(), region: corners(&[]), pieces: whole.track.roots().to_vec() }
    }

    fn pieces_for(&self, cell: &[Interval]) -> &[Piece<T::Data>] {
        let [low, high] = corners(cell);
        if self.region[0].fits(low) && high.fits(self.region[1]) { &self.pieces } else { self.whole.track.roots() }
    }

    /// A region with room for the rounding of the cells that will be asked about, as far as its own pieces reach.
    fn padded(&self, region: &[Interval]) -> Vec<Interval> {
        let is_within = std::ptr::eq(self.pieces_for(region), &self.pieces[..]);
        let pad = |(axis, &side): (usize, &Interval)| {
            let margin = 1e-6 * side.width() + 1e-15 * side.mag();
            let own = Interval::new(self.region[0].0[axis], self.region[1].0[axis]);
            (side + Interval::new(-margin, margin)).intersect(if is_within { own } else { Interval::ENTIRE })
        };
        region.iter().enumerate().map(pad).collect()
    }

    /// The pieces that hold the nearest point of the path to each point of a region.
    fn near(&self, region: &[Interval]) -> Option<Self> {
        let region = self.padded(region);
        is_moderate(&region).then_some(())?;
        let pieces = query::pieces_near(&self.whole.track, self.pieces_for(&region), &region);
        Some(Self { whole: self.whole.clone(), region: corners(&region), pieces })
    }

    fn finite_length(&self, cancel: &Cancel) -> Option<Interval> {
        let length = self.whole.path.as_ref()?.length(self.size() / 16.0, cancel).ok()?;
        Some(length.range()).filter(|length| length.is_bounded())
    }

    fn size(&self) -> f64 {
        self.whole.extent.iter().map(|side| side.width()).fold(0.0, f64::max)
    }
}

fn is_moderate(cell: &[Interval]) -> bool {
    cell.iter().all(|side| !side.is_empty() && side.mag() <= 4.0 * ATTRACTOR_MAGNITUDE)
}

/// A box around the wanted cells of a block.
fn hull(block: &Block<'_>) -> Vec<Interval> {
    let side = |boxes: &Boxes| set_bits(block.wanted).fold(Interval::EMPTY, |hull, index| hull.hull(boxes.get(index)));
    block.outer.iter().map(side).collect()
}

impl<T: Track> PathSet for Local<T> {
    fn tint(&self, tint: Tint) -> Arc<dyn Function> {
        Arc::new(PathTint { part: Self::of(&self.whole), tint })
    }

    fn support(&self, direction: [f64; 3], tolerance: f64, cancel: &Cancel) -> Interval {
        self.whole.track.support(Vector::of(|axis| direction[axis]), tolerance, cancel)
    }
}

impl<T: Track> Set for Local<T> {
    fn describe(&self) -> String {
        let Some(path) = &self.whole.path else { return "magnified path".to_owned() };
        let sides: Vec<String> =
            self.whole.extent.iter().map(|side| format!("{:.2e}..{:.2e}", side.lo(), side.hi())).collect();
        format!("path of {}\nwithin {}", path.summary(), sides.join(", "))
    }

    fn extent(&self) -> Vec<Interval> {
        self.whole.extent.clone()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let boxes = |sides: &[Interval]| -> Vec<Boxes> {
            sides.iter().map(|side| Boxes { lo: [side.lo(); 64], hi: [side.hi(); 64] }).collect()
        };
        let (outer, inner) = (boxes(cell.outer), cell.inner.map(boxes));
        let block = Block { outer: &outer, inner: inner.as_deref(), wanted: 1, is_grid: false, cancel: cell.cancel };
        let Verdict { all_in, all_out, some_in, .. } = self.classify_block(&block);
        Verdict { all_in: all_in & 1 == 1, all_out: all_out & 1 == 1, some_in: some_in & 1 == 1, some_out: false }
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        query::classify(&self.whole.track, self.pieces_for(&hull(block)), block)
    }

    fn rasterise(&self, raster: &Raster<'_>) -> Option<Rasterised> {
        query::rasterise(&self.whole.track, self.pieces_for(&raster.region), raster)
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        let region = self.padded(region);
        let pieces = query::pieces_within(&self.whole.track, self.pieces_for(&region), &corners(&region));
        Some(Arc::new(Self { whole: self.whole.clone(), region: corners(&region), pieces }))
    }

    fn magnify(&self, centre: &[Rational], radius: &Rational) -> Option<Arc<dyn Set>> {
        self.whole.track.magnified(centre, radius, &self.whole.cancel)
    }

    fn image(&self, matrix: &Matrix<Node>, offset: &[Node]) -> Option<Arc<dyn Set>> {
        let map =
            (2..=3).contains(&offset.len()).then(|| ExactAffine { matrix: matrix.clone(), offset: offset.to_vec() })?;
        Some(self.whole.path.as_ref()?.transformed(&map, None).set().ok()?)
    }

    fn distance(self: Arc<Self>, tolerance: f64) -> Option<Arc<dyn Function>> {
        self.whole.path.is_some().then(|| Arc::new(PathDistance { part: Self::of(&self.whole), tolerance }) as _)
    }

    fn bounds(&self, tolerance: f64, cancel: &Cancel) -> Option<Vec<[Interval; 2]>> {
        let reach = |axis: usize, sign: f64| {
            self.support([0, 1, 2].map(|k| if k == axis { sign } else { 0.0 }), tolerance, cancel)
        };
        Some((0..self.whole.path.as_ref()?.dimension()).map(|axis| [-reach(axis, -1.0), reach(axis, 1.0)]).collect())
    }

    /// A path of finite length has at most dimension 1, and one that has any length holds an arc.
    fn dimension(&self, query: &DimensionQuery<'_>) -> Option<Dimension> {
        let length = self.finite_length(query.cancel)?;
        Some(match query.is_whole() && length.lo() > 0.0 {
            true => Dimension::integer(1),
            false if length == Interval::ZERO => Dimension::integer(0),
            false => Dimension::between(0, 1, "frac finds no arc in this part of the path"),
        })
    }

    fn content(&self, cancel: &Cancel) -> Option<Node> {
        self.finite_length(cancel).map(|_| Node::integer(0))
    }

    fn strokes(&self, window: [Interval; 2], tolerance: [f64; 2]) -> Option<Vec<Stroke>> {
        query::strokes(&self.whole.track, window, tolerance, &self.whole.cancel)
    }
}

struct PathDistance<T: Track> {
    part: Local<T>,
    tolerance: f64,
}

impl<T: Track> PathDistance<T> {
    /// A distance changes no faster than the point moves.
    fn range_from(&self, part: &Local<T>, cell: &[Interval], tolerance: f64) -> Interval {
        if !is_moderate(cell) {
            let gaps = cell.iter().zip(&part.whole.extent).map(|(&side, &own)| (side - own).abs().square());
            return gaps.sum::<Interval>().sqrt();
        }
        let (centre, reach) = Vector::centre_and_reach(cell);
        let reach = reach.size().min(reach.length() + 1e-150) * (1.0 + ROUNDING);
        let nearest = query::nearest(&part.whole.track, part.pieces_for(cell), centre, tolerance.max(reach / 4.0));
        (nearest.distance + Interval::new(-reach, reach)).intersect(Interval::NON_NEGATIVE)
    }
}

impl<T: Track> Function for PathDistance<T> {
    fn describe(&self) -> String {
        format!("distance to {}", self.part.describe())
    }

    fn codomain(&self) -> Interval {
        Interval::NON_NEGATIVE
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        self.range_from(&self.part, arguments, 0.9 * self.tolerance)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let region = hull(block);
        let near = self.part.near(&region);
        // No cell of a block is worth a finer answer than this.
        let spread = region.iter().map(|side| side.width()).fold(0.0, f64::max);
        let tolerance = self.tolerance.max(spread.min(self.part.size() / 64.0) / 512.0);
        for index in set_bits(block.wanted) {
            ranges.set(
                index,
                self.range_from(near.as_ref().unwrap_or(&self.part), &Boxes::cell(block.outer, index), tolerance),
            );
        }
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        Some(Arc::new(Self { part: self.part.near(region)?, tolerance: self.tolerance }))
    }
}

struct PathTint<T: Track> {
    part: Local<T>,
    tint: Tint,
}

impl<T: Track> Function for PathTint<T> {
    fn describe(&self) -> String {
        format!("{:?} of {}", self.tint, self.part.describe()).to_lowercase()
    }

    fn codomain(&self) -> Interval {
        self.tint.range()
    }

    fn range(&self, _: &[Interval]) -> Interval {
        self.tint.range()
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let (track, region) = (&self.part.whole.track, hull(block));
        if is_moderate(&region) {
            let points = set_bits(block.wanted)
                .map(|index| (index, Vector::centre_and_reach(&Boxes::cell(block.outer, index)).0));
            let tinted = |index: usize, value: f64| ranges.set(index, Interval::point(value));
            self.tint.at_points(track, self.part.pieces_for(&region), &region, self.part.size(), points, tinted);
        }
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        Some(Arc::new(Self { part: self.part.near(region)?, tint: self.tint }))
    }
}
