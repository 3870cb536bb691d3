//! A graph's maps in floats, and a capsule around each of its pieces.

use super::{Frame, Placed};
use crate::base::budget::Cancel;
use crate::base::diagnostic::count;
use crate::base::limits::ATTRACTOR_MAGNITUDE;
use crate::families::path::Error;
use crate::families::path::constants::enclose_maps;
use crate::families::path::graph::{Copy, PieceGraph, Recolor, Row};
use crate::families::path::sleeve::{ROUNDING, Sleeve, Vector};
use crate::math::geometry::Affine;

/// A capsule is fitted to this many parts of its piece. Around the children alone it would be twice as wide.
const FITTED_PARTS: usize = 96;
/// The parts for all the pieces of a graph.
const ALL_FITTED_PARTS: usize = 1 << 18;
/// The point of a segment that serves as its witness. It is off centre, to stay off the edges of pixels.
const WITNESS: f64 = 0.4618;

/// The points within `radius` of a segment.
#[derive(Clone, Copy)]
pub(super) struct Capsule {
    pub ends: [Vector; 2],
    pub radius: f64,
}

/// A copy in floats.
pub(super) struct Step {
    pub frame: Frame,
    /// Bounds how much the frame stretches.
    pub norm: f64,
    /// Bounds how far the frame puts a point of the piece from its true place, with the rounding of a product with it.
    pub slack: f64,
    /// The share of the later piece's length that comes before each end.
    pub along: [f64; 2],
    pub piece: u32,
    pub is_reversed: bool,
    pub recolor: Recolor,
}

/// A piece of the graph, in its own coordinates.
pub(in crate::families::path) struct Shape {
    pub(super) steps: Vec<Step>,
    /// Holds the piece.
    pub(super) capsule: Capsule,
    /// Whether the piece comes within the capsule's radius of each point of its segment.
    pub(super) spans: bool,
    /// Holds a point of the piece.
    pub(super) witness: Capsule,
    /// Its first and its last point are within this radius of these ends.
    pub(super) tips: Capsule,
    pub(super) first_pen: Recolor,
    /// Bounds the length of every point that is named here, and of each origin below.
    pub reach: f64,
    /// An estimate of the logarithm of its length.
    log_length: f64,
    segments: f64,
}

pub(in crate::families::path) struct Compiled {
    pub graph: PieceGraph,
    pub shapes: Vec<Shape>,
    /// The precision that encloses its coefficients to the last place.
    pub bits: usize,
    /// Their number, which may be far past any integer type.
    pub(super) segments: f64,
    pub(super) is_integral: bool,
    pub(super) has_pens: bool,
}

impl Compiled {
    pub fn new(graph: PieceGraph, cancel: &Cancel) -> Result<Self, Error> {
        let (maps, bits) = enclose_maps(&graph.copies().map(|copy| &copy.map).collect::<Vec<_>>(), cancel)?;
        let is_integral = maps.iter().all(|map| {
            let mut entries = map.matrix.entries().iter().chain(&map.offset);
            entries.all(|entry| entry.is_point() && entry.lo().fract() == 0.0)
        });
        let (mut shapes, mut maps) = (vec![Shape::segment()], maps.iter());
        let parts = FITTED_PARTS.min(ALL_FITTED_PARTS / graph.rows.len());
        for row in &graph.rows[1..] {
            let steps = row.copies.iter().zip(&mut maps).map(|(copy, map)| Step::new(copy, map, &shapes[copy.piece]));
            let shape = Shape::new(row, steps.collect(), &shapes, parts);
            if shape.reach.is_nan() || shape.reach > ATTRACTOR_MAGNITUDE {
                return Err(Error::Magnitude);
            }
            shapes.push(shape);
        }
        let has_pens = graph.copies().any(|copy| !copy.recolor.is_idle());
        Ok(Self { segments: shapes[shapes.len() - 1].segments, graph, shapes, bits, is_integral, has_pens })
    }

    pub fn summary(&self) -> String {
        if self.segments < 1e15 {
            count(self.segments as usize, "segment")
        } else {
            format!("about {:.1e} segments", self.segments)
        }
    }
}

impl Step {
    fn new(copy: &Copy, map: &Affine, target: &Shape) -> Self {
        let [frame, blur] = Frame::around(map);
        let norm = map.matrix.spectral_norm() * (1.0 + ROUNDING);
        let error = blur.columns.iter().map(|column| column.size()).sum::<f64>() * target.reach + blur.offset.size();
        let slack = 1.01 * error + ROUNDING * (norm * target.reach + frame.offset.size());
        let Copy { piece, is_reversed, recolor, .. } = copy.clone();
        Self { frame, norm, slack, along: [0.0; 2], piece: piece as u32, is_reversed, recolor }
    }
}

impl Capsule {
    fn point(at: Vector, radius: f64) -> Self {
        Self { ends: [at; 2], radius }
    }

    /// Its image in the piece in whose own coordinates `placed` is.
    fn under(&self, placed: &Placed) -> Self {
        let radius = (placed.stretch.0[0] * self.radius + placed.error.size()) * (1.0 + ROUNDING);
        Self { ends: self.ends.map(|end| placed.frame.apply(end)), radius }
    }

    /// The narrowest one on this segment that holds the `parts`. It is convex, so their ends decide.
    fn around(ends: [Vector; 2], parts: &[Self]) -> Self {
        let axis = Sleeve { ends, margin: Vector::ZERO, spans: false };
        let reach = |part: &Self| {
            part.ends.map(|end| axis.axis_distance(end)).map(|(distance, error)| distance + error + part.radius)
        };
        Self { ends, radius: parts.iter().flat_map(reach).fold(0.0, f64::max) * (1.0 + ROUNDING) }
    }

    fn area(&self) -> f64 {
        self.radius * (std::f64::consts::PI * self.radius + 2.0 * (self.ends[1] - self.ends[0]).length())
    }

    /// A small one that holds the `parts`: a ball, or one along their longest way.
    fn fitted(parts: &[Self]) -> Self {
        let points = || parts.iter().flat_map(|part| part.ends);
        let corner = |pick: fn(Vector, Vector) -> Vector| points().reduce(pick).unwrap_or_default();
        let centre = (corner(Vector::min) + corner(Vector::max)) * 0.5;
        let farthest = |from: Vector| {
            points().max_by(|&a, &b| (a - from).length().total_cmp(&(b - from).length())).unwrap_or(from)
        };
        let first = farthest(centre);
        let way = farthest(first) - first;
        let lengths = [0.0, 0.15, 0.3, 0.42, 0.5].map(|share| [centre - way * share, centre + way * share]);
        let candidates = lengths.into_iter().chain([[first, first + way]]).map(|ends| Self::around(ends, parts));
        candidates.min_by(|a, b| a.area().total_cmp(&b.area())).expect("there are candidates")
    }
}

impl Shape {
    fn segment() -> Self {
        let on_axis = |x: f64| Vector([x, 0.0, 0.0, 0.0]);
        let capsule = Capsule { ends: [on_axis(0.0), on_axis(1.0)], radius: 0.0 };
        Self {
            steps: Vec::new(),
            capsule,
            spans: true,
            witness: Capsule::point(on_axis(WITNESS), 0.0),
            tips: capsule,
            first_pen: Recolor::default(),
            reach: 1.0,
            log_length: 0.0,
            segments: 1.0,
        }
    }

    fn new(row: &Row, mut steps: Vec<Step>, earlier: &[Self], most_parts: usize) -> Self {
        let Some(last) = steps.len().checked_sub(1) else { return Self { segments: 0.0, ..Self::segment() } };
        let of = |placed: &Placed| &earlier[placed.piece as usize];
        let log_length = share_out(&mut steps, earlier);
        let own = Placed { error: Vector::ZERO, ..Placed::new(0, &Affine::identity(3), 0.0) };
        let mut parts: Vec<Placed> = steps.iter().map(|step| own.child(step)).collect();
        let tip = |index: usize, is_end: bool| {
            let tips = of(&parts[index]).tips.under(&parts[index]);
            (tips.ends[usize::from(is_end != steps[index].is_reversed)], tips.radius)
        };
        let ((start, start_error), (end, end_error)) = (tip(0, false), tip(last, true));
        let tips = Capsule { ends: [start, end], radius: start_error.max(end_error) };
        while parts.len() < most_parts {
            let width = |index: &usize| parts[*index].stretch.0[0] * of(&parts[*index]).capsule.radius;
            let whole = (0..parts.len()).filter(|&index| of(&parts[index]).steps.len() > 1);
            let Some(widest) = whole.max_by(|a, b| width(a).total_cmp(&width(b))) else { break };
            let part = parts.swap_remove(widest);
            parts.extend(of(&part).steps.iter().map(|step| part.child(step)));
        }
        let capsules: Vec<Capsule> = parts.iter().map(|part| of(part).capsule.under(part)).collect();
        let (fitted, mut chord) = (Capsule::fitted(&capsules), Capsule::around(tips.ends, &capsules));
        // A connected set crosses each plane between its tips, and does so within the capsule.
        chord.radius += 2.0 * tips.radius;
        let spans =
            row.is_connected && (chord.area() <= 1.25 * fitted.area() || chord.radius < 1e-6 * (end - start).length());
        let capsule = if spans { chord } else { fitted };
        let aim = capsule.ends[0] + (capsule.ends[1] - capsule.ends[0]) * WITNESS;
        let miss = |witness: &Capsule| (witness.ends[0] - aim).length();
        let witnesses = parts.iter().map(|part| of(part).witness.under(part));
        let witness = witnesses.min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("there are parts");
        let target = |step: &Step| &earlier[step.piece as usize];
        let below = steps.iter().map(|step| step.frame.offset.length() + step.norm * target(step).reach + step.slack);
        let reach = below.chain(capsule.ends.map(Vector::length)).fold(0.0, f64::max) * (1.0 + ROUNDING);
        let (first_pen, segments) =
            (steps[0].recolor.then(&target(&steps[0]).first_pen), steps.iter().map(|step| target(step).segments).sum());
        Self { steps, capsule, spans, witness, tips, first_pen, reach, log_length, segments }
    }
}

/// Gives each step its share of the length, and returns the logarithm of the whole.
fn share_out(steps: &mut [Step], earlier: &[Shape]) -> f64 {
    let log_length = |step: &Step| step.norm.max(f64::MIN_POSITIVE).ln() + earlier[step.piece as usize].log_length;
    let longest = steps.iter().map(log_length).fold(f64::MIN, f64::max);
    let (total, mut done) = (steps.iter().map(|step| (log_length(step) - longest).exp()).sum::<f64>(), 0.0);
    for step in steps {
        let next = done + (log_length(step) - longest).exp() / total;
        (step.along, done) = (if step.is_reversed { [next, done] } else { [done, next] }, next);
    }
    longest + total.ln()
}
