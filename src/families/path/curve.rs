//! A parametric curve, and its track: the halves of the parameter's range, again and again.
//!
//! Over a range of length h, a continuous coordinate whose slope lies between m and M keeps within h (M − m) / 4 of its
//! chord. So a smooth piece is soon as good as a segment, and any other still has its box.

use std::sync::{Arc, OnceLock};

use super::sleeve::{Sleeve, Vector};
use super::track::{Mark, Piece, Track};
use super::{Error, zoom};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{ATTRACTOR_MAGNITUDE, CURVE_STEPS};
use crate::families::ifs::ExactAffine;
use crate::graph::dag::{Node, Set};
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::num::{Decoration, Interval, Rational, Scalar};

/// The shortest range of the parameter that is looked at.
pub(super) const FINEST: f64 = 1.0 / (1u64 << 50) as f64;
/// The halves of ranges longer than this are kept.
const REMEMBERED: f64 = 1.0 / (1 << 16) as f64;
/// Where a curve is not proved continuous, a smaller step than this share of its size is no jump.
const JUMP: f64 = 1e-4;

/// The parameter runs from 0 to 1.
#[derive(Clone)]
pub(super) struct Curve {
    pub parameter: Node,
    pub coordinates: Vec<Node>,
}

impl Curve {
    pub fn placed(&self, map: &ExactAffine) -> Self {
        Self { parameter: self.parameter.clone(), coordinates: map.apply(&self.coordinates) }
    }

    pub fn velocity(&self) -> Option<Vec<Node>> {
        self.coordinates.iter().map(|coordinate| coordinate.derivative(&self.parameter)).collect()
    }

    pub fn gauge(&self, outputs: &[Node], cancel: &Cancel) -> Result<Gauge, EvalError> {
        Ok(Gauge(Evaluator::new(outputs, std::slice::from_ref(&self.parameter))?.with_cancel(cancel).never_exact()))
    }
}

/// Some functions of the parameter.
#[derive(Clone)]
pub(super) struct Gauge(Evaluator);

impl Gauge {
    /// Their ranges, and what holds of all of them.
    pub fn over(&mut self, range: Interval) -> Result<(Vec<Interval>, Decoration), EvalError> {
        let values = self.0.numbers(&[Scalar::new(range, Decoration::Continuous)])?;
        let least = values.iter().map(Scalar::decoration).fold(Decoration::Continuous, Ord::min);
        Ok((values.iter().map(Scalar::to_interval).collect(), least))
    }

    pub fn spent(&self) -> u64 {
        self.0.spent() + 16
    }
}

pub(super) struct Stretch {
    range: Interval,
    /// Its first and last point, where those are proved defined.
    tips: [Option<Vec<Interval>>; 2],
    halves: OnceLock<Vec<Piece<Arc<Stretch>>>>,
}

pub(super) struct CurveTrack {
    curve: Curve,
    position: Gauge,
    velocity: Option<Gauge>,
    extent: Vec<Interval>,
    roots: Vec<Piece<Arc<Stretch>>>,
}

impl CurveTrack {
    pub fn new(curve: &Curve, cancel: &Cancel) -> Result<Self, Error> {
        let extent = extent(curve.gauge(&curve.coordinates, cancel)?, cancel)?;
        let position = curve.gauge(&curve.coordinates, Cancel::never())?;
        let velocity = curve.velocity().map(|velocity| curve.gauge(&velocity, Cancel::never())).transpose()?;
        let mut track = Self { curve: curve.clone(), position, velocity, extent, roots: Vec::new() };
        track.roots = track.piece(Interval::new(0.0, 1.0), [0.0, 1.0].map(|at| track.point(at))).into_iter().collect();
        Ok(track)
    }

    fn point(&self, at: f64) -> Option<Vec<Interval>> {
        let (point, decoration) = self.position.clone().over(Interval::point(at)).ok()?;
        (decoration >= Decoration::Defined && point.iter().all(|side| side.is_bounded())).then_some(point)
    }

    fn piece(&self, range: Interval, tips: [Option<Vec<Interval>>; 2]) -> Option<Piece<Arc<Stretch>>> {
        let (sides, decoration) =
            self.position.clone().over(range).unwrap_or((self.extent.clone(), Decoration::Partial));
        let sides: Vec<Interval> = sides.iter().zip(&self.extent).map(|(side, all)| side.intersect(*all)).collect();
        if sides.iter().any(|side| side.is_empty()) {
            return None;
        }
        let boxed = Sleeve { spans: tips.iter().any(Option::is_some), ..Sleeve::of_box(&sides) };
        let chord = || {
            let (slopes, own) = self.velocity.clone()?.over(range).ok()?;
            (decoration == Decoration::Continuous && own >= Decoration::Defined).then_some(())?;
            let sag = Vector::of(|axis| slopes.get(axis).map_or(0.0, |slope| slope.width() * range.width() / 4.0));
            Some(Sleeve::of_chord([tips[0].as_ref()?, tips[1].as_ref()?], sag))
        };
        let sleeve = chord().filter(|chord| chord.margin.size() < boxed.margin.size()).unwrap_or(boxed);
        let blur = tips.iter().flatten().map(|tip| Vector::centre_and_reach(tip).1).fold(Vector::ZERO, Vector::max);
        let is_final = range.width() <= FINEST || sleeve.margin.fits(blur * 2.0);
        Some(Piece { sleeve, is_final, data: Arc::new(Stretch { range, tips, halves: OnceLock::new() }) })
    }

    fn halves(&self, Stretch { range, tips: [start, end], .. }: &Stretch) -> Vec<Piece<Arc<Stretch>>> {
        let ([first, second], middle) = (range.bisect(), self.point(range.mid()));
        self.piece(first, [start.clone(), middle.clone()])
            .into_iter()
            .chain(self.piece(second, [middle, end.clone()]))
            .collect()
    }
}

/// A box around a curve. It fails where no pen could follow: the picture would show a line across a jump or a pole.
fn extent(mut position: Gauge, cancel: &Cancel) -> Result<Vec<Interval>, Error> {
    let mut budget = Budget::until(CURVE_STEPS, cancel);
    let (mut pending, mut extent, mut widest) = (vec![Interval::new(0.0, 1.0)], Vec::new(), (0.0, 0.0));
    let longest = |sides: &[Interval]| sides.iter().map(|side| side.width()).fold(0.0, f64::max);
    while let Some(range) = pending.pop() {
        let (sides, decoration) = position.over(range)?;
        let is_bounded = sides.iter().all(|side| side.mag() <= ATTRACTOR_MAGNITUDE);
        if sides.iter().any(|side| side.is_empty()) {
            return Err(Error::Undefined(range.mid()));
        } else if !budget.spend(position.spent()) || !is_bounded && range.width() <= FINEST {
            return Err(Error::Broken(range.mid()));
        } else if !is_bounded || decoration < Decoration::Continuous && range.width() > FINEST {
            pending.extend(range.bisect().into_iter().rev());
            continue;
        } else if decoration < Decoration::Continuous && longest(&sides) > widest.0 {
            widest = (longest(&sides), range.mid());
        }
        extent.resize(sides.len(), Interval::EMPTY);
        extent.iter_mut().zip(sides).for_each(|(all, side)| *all = all.hull(side));
    }
    if widest.0 > JUMP * longest(&extent) { Err(Error::Broken(widest.1)) } else { Ok(extent) }
}

impl Track for CurveTrack {
    type Data = Arc<Stretch>;

    fn roots(&self) -> &[Piece<Self::Data>] {
        &self.roots
    }

    fn split(&self, Piece { data: stretch, .. }: &Piece<Self::Data>, child: impl FnMut(Piece<Self::Data>)) {
        if stretch.range.width() > REMEMBERED {
            stretch.halves.get_or_init(|| self.halves(stretch)).iter().cloned().for_each(child);
        } else {
            self.halves(stretch).into_iter().for_each(child);
        }
    }

    fn witness(&self, piece: &Piece<Self::Data>) -> Option<Sleeve> {
        piece.data.tips.iter().flatten().next().map(|tip| Sleeve::of_box(tip))
    }

    fn mark(&self, piece: &Piece<Self::Data>) -> Mark {
        Mark { along: [piece.data.range.lo(), piece.data.range.hi()], pen: 0 }
    }

    fn chord(&self, piece: &Piece<Self::Data>) -> [Vector; 2] {
        let tip = |end: usize| piece.data.tips[end].as_ref().map(|tip| Vector::centre_and_reach(tip).0);
        [0, 1].map(|end| tip(end).unwrap_or(piece.sleeve.ends[end]))
    }

    fn magnified(&self, centre: &[Rational], radius: &Rational, cancel: &Cancel) -> Option<Arc<dyn Set>> {
        zoom::of_curve(&self.curve, centre, radius, cancel)
    }
}
