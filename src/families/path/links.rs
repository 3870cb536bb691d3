//! A path as a list of dots, segments and arcs, and its track: a hierarchy of boxes over those that lie together.

use std::sync::Arc;

use super::constants::enclose_map;
use super::sleeve::{Corners, ROUNDING, Sleeve, Vector};
use super::track::{Mark, Piece, Track};
use super::{Error, zoom};
use crate::base::budget::Cancel;
use crate::base::diagnostic::count;
use crate::base::limits::PATH_SPLITS;
use crate::families::ifs::ExactAffine;
use crate::graph::dag::{Node, Set};
use crate::math::num::{Interval, Rational};

/// The children of a group.
const GROUP: usize = 8;

/// Encloses a point. In the plane z is 0.
pub(super) type Spot = [Interval; 3];

/// Gives the exact coordinates of the point with a number. As nodes, they would all take ten times the room.
pub(super) type ExactPoints = Arc<dyn Fn(usize) -> Vec<Node> + Send + Sync>;

pub(crate) struct Points {
    pub dimension: usize,
    pub enclosures: Vec<Spot>,
    pub exact: ExactPoints,
}

/// It starts at the point with the number `first`, and takes the points after that which it needs.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub first: u32,
    pub pen: u8,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Dot,
    Segment,
    /// A [`Conic`] with this weight.
    Arc(Interval),
}

pub(super) struct Links {
    pub dimension: usize,
    pub points: Vec<Spot>,
    pub links: Vec<Link>,
    pub exact: Option<ExactPoints>,
    /// The length, if it was found on the way.
    pub length: Option<Interval>,
}

pub(super) fn may_coincide(one: &Spot, other: &Spot) -> bool {
    one.iter().zip(other).all(|(one, other)| !one.intersect(*other).is_empty())
}

impl Links {
    pub fn empty(dimension: usize) -> Self {
        Self { dimension, points: Vec::new(), links: Vec::new(), exact: None, length: None }
    }

    pub fn through(Points { dimension, enclosures, exact }: Points, is_joined: bool) -> Self {
        let (kind, count) = if is_joined && enclosures.len() > 1 {
            (Kind::Segment, enclosures.len() - 1)
        } else {
            (Kind::Dot, enclosures.len())
        };
        let links = (0..count as u32).map(|first| Link { first, pen: 0, kind }).collect();
        Self { dimension, points: enclosures, links, exact: Some(exact), length: None }
    }

    /// Adds a link from `start` over further points. It shares its start with the link before, if the two may meet.
    pub fn add(&mut self, kind: Kind, pen: u8, start: Spot, further: &[Spot]) {
        match self.points.last_mut().filter(|last| may_coincide(last, &start)) {
            Some(last) => *last = [0, 1, 2].map(|axis| last[axis].hull(start[axis])),
            None => self.points.push(start),
        }
        self.links.push(Link { first: self.points.len() as u32 - 1, pen, kind });
        self.points.extend(further);
    }

    pub fn add_segment(&mut self, [start, end]: [Spot; 2], pen: u8) {
        self.add(Kind::Segment, pen, start, &[end]);
    }

    pub fn points_of(&self, link: &Link) -> &[Spot] {
        let count = match link.kind {
            Kind::Dot => 1,
            Kind::Segment => 2,
            Kind::Arc(_) => 3,
        };
        &self.points[link.first as usize..][..count]
    }

    pub fn conic(&self, link: &Link) -> Option<Conic> {
        let (Kind::Arc(weight), &[start, corner, end]) = (link.kind, self.points_of(link)) else { return None };
        Some(Conic { points: [start, corner, end], weight })
    }

    pub fn placed(&self, map: &ExactAffine, cancel: &Cancel) -> Result<Self, Error> {
        let (enclosure, dimension) = (enclose_map(map, cancel)?, map.offset.len());
        let coordinate = |point: &Spot, axis: usize| match enclosure.offset.get(axis) {
            Some(&offset) => enclosure.matrix.row(axis).iter().zip(point).fold(offset, |sum, (&a, &b)| sum + a * b),
            None => Interval::ZERO,
        };
        let points = self.points.iter().map(|point| [0, 1, 2].map(|axis| coordinate(point, axis))).collect();
        let map = map.clone();
        let exact = self.exact.clone().map(|exact| Arc::new(move |index| map.apply(&exact(index))) as ExactPoints);
        Ok(Self { dimension, points, links: self.links.clone(), exact, length: None })
    }

    pub fn summary(&self) -> String {
        let number = |test: fn(Kind) -> bool| self.links.iter().filter(|link| test(link.kind)).count();
        match (number(|kind| matches!(kind, Kind::Dot)), number(|kind| matches!(kind, Kind::Arc(_)))) {
            (0, 0) => count(self.links.len(), "segment"),
            (0, arcs) => format!("{} and {}", count(self.links.len() - arcs, "segment"), count(arcs, "arc")),
            (dots, _) => count(dots, "dot"),
        }
    }
}

/// An arc of an ellipse, as a rational quadratic Bézier curve: from the first point to the last, with its tangents there
/// through the second. Its weight lies in 0..=1, and stays the same under affine maps.
#[derive(Clone)]
pub(super) struct Conic {
    pub points: [Spot; 3],
    weight: Interval,
}

impl Conic {
    pub fn halves(&self) -> [Self; 2] {
        let ([start, corner, end], half) = (self.points, Interval::point(0.5));
        let share = self.weight / (Interval::ONE + self.weight);
        let between = |from: Spot, to: Spot, share: Interval| [0, 1, 2].map(|k| from[k] + (to[k] - from[k]) * share);
        let (before, after) = (between(start, corner, share), between(end, corner, share));
        let middle = [0, 1, 2].map(|k| (before[k] + after[k]) * half);
        let weight = ((Interval::ONE + self.weight) * half).sqrt();
        [[start, before, middle], [middle, after, end]].map(|points| Self { points, weight })
    }

    /// Each of its points is one of the chord, plus at most half the way from the chord's middle to the corner.
    fn sleeve(&self) -> Sleeve {
        let ([start, corner, end], half) = (&self.points, Interval::point(0.5));
        Sleeve::of_chord([start, end], Vector::of(|k| ((corner[k] - (start[k] + end[k]) * half) * half).mag()))
    }
}

#[derive(Clone)]
pub(super) enum Part {
    /// The group with this number on a level. Those of level 0 hold links.
    Group(usize, usize),
    Link(usize),
    /// A part of the arc with this number, and the share of that arc before each of its ends.
    Arc(usize, Box<(Conic, [f64; 2])>),
}

pub(super) struct LinkTrack {
    links: Arc<Links>,
    /// The numbers of the links, with those that lie together next to each other.
    order: Vec<u32>,
    levels: Vec<Vec<Corners>>,
    /// The share of the path before each link, and then 1.
    along: Vec<f64>,
    roots: Vec<Piece<Part>>,
}

impl LinkTrack {
    pub fn new(links: Arc<Links>) -> Self {
        let mut track = Self { links, order: Vec::new(), levels: Vec::new(), along: vec![0.0], roots: Vec::new() };
        let (count, mut middles) = (track.links.links.len(), Vec::new());
        for index in 0..count {
            let [start, end] = track.link(index).sleeve.ends;
            let is_dot = matches!(track.links.links[index].kind, Kind::Dot);
            track.along.push(track.along[index] + if is_dot { 1.0 } else { (end - start).length() });
            middles.push((start + end) * 0.5);
        }
        let total = track.along[count].max(f64::MIN_POSITIVE);
        track.along.iter_mut().for_each(|share| *share /= total);
        track.order = z_order(middles);
        let hull = |[low, high]: Corners, [other_low, other_high]: Corners| [low.min(other_low), high.max(other_high)];
        let of_links =
            |group: &[u32]| group.iter().map(|&index| track.link(index as usize).sleeve.corners()).reduce(hull);
        let lowest: Vec<Corners> = track.order.chunks(GROUP).filter_map(of_links).collect();
        let above = |level: &Vec<Corners>| {
            (level.len() > 1)
                .then(|| level.chunks(GROUP).filter_map(|group| group.iter().copied().reduce(hull)).collect())
        };
        track.levels = std::iter::successors(Some(lowest), above).collect();
        track.roots = (count > 0).then(|| track.group(track.levels.len() - 1, 0)).into_iter().collect();
        track
    }

    fn group(&self, level: usize, index: usize) -> Piece<Part> {
        let [low, high] = self.levels[level][index];
        let middle = (low + high) * 0.5;
        let margin = (high - middle).max(middle - low) * (1.0 + ROUNDING);
        Piece {
            sleeve: Sleeve { ends: [middle; 2], margin, spans: true },
            is_final: false,
            data: Part::Group(level, index),
        }
    }

    fn link(&self, index: usize) -> Piece<Part> {
        let link = &self.links.links[index];
        if let Some(conic) = self.links.conic(link) {
            return arc(index, conic, [0.0, 1.0]);
        }
        let points = self.links.points_of(link);
        let sleeve = Sleeve::of_chord([&points[0], &points[points.len() - 1]], Vector::ZERO);
        Piece { sleeve, is_final: true, data: Part::Link(index) }
    }

    /// The number of one of the links in a piece.
    fn member(&self, piece: &Piece<Part>) -> usize {
        match piece.data {
            Part::Group(level, index) => self.order[index * GROUP.pow(level as u32 + 1)] as usize,
            Part::Link(index) | Part::Arc(index, _) => index,
        }
    }
}

fn arc(index: usize, conic: Conic, shares: [f64; 2]) -> Piece<Part> {
    let (sleeve, blur) = (conic.sleeve(), Vector::centre_and_reach(&conic.points[1]).1);
    let is_final = sleeve.margin.fits(blur * 4.0) || shares[1] - shares[0] < 1e-9;
    Piece { sleeve, is_final, data: Part::Arc(index, Box::new((conic, shares))) }
}

/// The numbers of the points, along a curve that fills their box.
fn z_order(points: Vec<Vector>) -> Vec<u32> {
    let corner = |pick: fn(Vector, Vector) -> Vector| points.iter().copied().reduce(pick).unwrap_or_default();
    let (low, high) = (corner(Vector::min), corner(Vector::max));
    let key = |point: &Vector| {
        let cell = |k: usize| ((point.0[k] - low.0[k]) / (high.0[k] - low.0[k]) * f64::from(u16::MAX)) as u64;
        let spread = |bits: u64| (0..16).fold(0, |spread, bit| spread | (bits >> bit & 1) << (3 * bit));
        spread(cell(0)) | spread(cell(1)) << 1 | spread(cell(2)) << 2
    };
    let mut keyed: Vec<(u64, u32)> = points.iter().map(key).zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, index)| index).collect()
}

impl Track for LinkTrack {
    type Data = Part;

    fn roots(&self) -> &[Piece<Part>] {
        &self.roots
    }

    fn split(&self, piece: &Piece<Part>, mut child: impl FnMut(Piece<Part>)) {
        let members = |index: usize, count: usize| GROUP * index..count.min(GROUP * (index + 1));
        match &piece.data {
            Part::Group(0, index) => {
                members(*index, self.order.len()).for_each(|place| child(self.link(self.order[place] as usize)));
            }
            Part::Group(level, index) => {
                members(*index, self.levels[level - 1].len()).for_each(|inner| child(self.group(level - 1, inner)));
            }
            Part::Arc(index, part) => {
                let ([first, second], [start, end]) = (part.0.halves(), part.1);
                child(arc(*index, first, [start, start.midpoint(end)]));
                child(arc(*index, second, [start.midpoint(end), end]));
            }
            Part::Link(_) => {}
        }
    }

    fn witness(&self, piece: &Piece<Part>) -> Option<Sleeve> {
        Some(Sleeve::of_box(match &piece.data {
            Part::Arc(_, part) => &part.0.points[0],
            _ => &self.links.points[self.links.links[self.member(piece)].first as usize],
        }))
    }

    fn mark(&self, piece: &Piece<Part>) -> Mark {
        let index = self.member(piece);
        let shares = if let Part::Arc(_, part) = &piece.data { part.1 } else { [0.0, 1.0] };
        let along = shares.map(|share| self.along[index] + (self.along[index + 1] - self.along[index]) * share);
        Mark { along, pen: self.links.links[index].pen }
    }

    fn in_order(&self) -> impl Iterator<Item = Piece<Part>> {
        (0..self.order.len()).map(|index| self.link(index))
    }

    /// Long segments overlap in any hierarchy, so a question may have to look at them all.
    fn splits(&self) -> u64 {
        PATH_SPLITS + self.order.len() as u64
    }

    fn inherited(&self) -> usize {
        1 << 16
    }

    fn magnified(&self, centre: &[Rational], radius: &Rational, cancel: &Cancel) -> Option<Arc<dyn Set>> {
        zoom::of_links(&self.links, centre, radius, cancel)
    }
}
