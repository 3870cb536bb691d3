//! The track of a graph of shared pieces.
//!
//! `compile` gives each piece of the graph a capsule, and each copy a map in floats with a bound on its error. A piece
//! of the track is a piece of the graph under a product of those maps. Errors are bounded in the Euclidean norm, in which
//! a turn costs nothing, so they only add up.

mod compile;
mod support;

use std::sync::Arc;

pub(super) use self::compile::Compiled;
use self::compile::{Capsule, Step};
use super::constants::enclose_map;
use super::graph::PieceGraph;
use super::links::Links;
use super::sleeve::{ROUNDING, Sleeve, Vector, both};
use super::track::{Mark, Piece, Track};
use super::{Error, zoom};
use crate::base::budget::Cancel;
use crate::base::limits::PATH_SEGMENTS;
use crate::families::ifs::ExactAffine;
use crate::graph::dag::Set;
use crate::math::geometry::Affine;
use crate::math::num::{Interval, Rational};

/// More than all that underflow can lose, times the largest coordinate.
const UNDERFLOW: f64 = 1e-200;

/// An affine map in floats.
#[derive(Clone, Copy)]
struct Frame {
    columns: [Vector; 3],
    offset: Vector,
}

impl Frame {
    /// The middle of each coefficient, and how far the coefficient reaches from there.
    fn around(map: &Affine) -> [Self; 2] {
        let column = |j: usize| if j < map.matrix.columns() { map.matrix.column(j) } else { Vec::new() };
        let (columns, offset) =
            ([0, 1, 2].map(|j| Vector::centre_and_reach(&column(j))), Vector::centre_and_reach(&map.offset));
        [
            Self { columns: columns.map(|column| column.0), offset: offset.0 },
            Self { columns: columns.map(|column| column.1), offset: offset.1 },
        ]
    }

    #[inline(always)]
    fn turn(&self, vector: Vector) -> Vector {
        self.columns[0] * vector.0[0] + self.columns[1] * vector.0[1] + self.columns[2] * vector.0[2]
    }

    #[inline(always)]
    fn apply(&self, point: Vector) -> Vector {
        self.turn(point) + self.offset
    }

    fn is_integral(&self) -> bool {
        self.columns.iter().chain([&self.offset]).flat_map(|vector| vector.0).all(|entry| entry.fract() == 0.0)
    }
}

/// A piece of the graph, and where it lies.
#[derive(Clone)]
pub(super) struct Placed {
    frame: Frame,
    /// Bounds the length of each row of the frame's matrix.
    stretch: Vector,
    /// For each coordinate, bounds how far the frame puts a point of the piece from its true place. It has room for the
    /// rounding of that application too.
    error: Vector,
    along: [f64; 2],
    piece: u32,
    pen: u8,
    is_reversed: bool,
}

impl Placed {
    fn new(piece: usize, map: &Affine, reach: f64) -> Self {
        let [frame, blur] = Frame::around(map);
        let size = |frame: &Frame| frame.columns[0].abs() + frame.columns[1].abs() + frame.columns[2].abs();
        let row = |axis: usize| Vector::of(|j| frame.columns[j].0[axis]);
        let stretch = Vector::of(|axis| (row(axis).length() + 1e-150).min(row(axis).size())) * (1.0 + ROUNDING);
        let floor = Vector::of(|axis| if stretch.0[axis] > 0.0 { UNDERFLOW } else { 0.0 });
        let error = (size(&blur) * reach + blur.offset) * 1.01 + (stretch * reach + frame.offset.abs()) * ROUNDING;
        Self {
            frame,
            stretch,
            error: error + floor,
            along: [0.0, 1.0],
            piece: piece as u32,
            pen: 0,
            is_reversed: false,
        }
    }

    #[inline(always)]
    fn child(&self, step: &Step) -> Self {
        let frame = &self.frame;
        let ([start, end], [x, y, z]) = (self.along, step.frame.columns);
        Self {
            frame: Frame {
                columns: [frame.turn(x), frame.turn(y), frame.turn(z)],
                offset: frame.apply(step.frame.offset),
            },
            stretch: self.stretch * step.norm,
            error: self.error + self.stretch * step.slack + frame.offset.abs() * ROUNDING,
            along: both(step.along, |share| start + (end - start) * share),
            piece: step.piece,
            pen: step.recolor.apply(self.pen),
            is_reversed: self.is_reversed != step.is_reversed,
        }
    }

    #[inline(always)]
    fn sleeve(&self, capsule: &Capsule, spans: bool) -> Sleeve {
        let ends = [self.frame.apply(capsule.ends[0]), self.frame.apply(capsule.ends[1])];
        Sleeve { ends, margin: self.stretch * capsule.radius + self.error, spans }
    }
}

pub(super) struct SharedTrack {
    compiled: Arc<Compiled>,
    roots: Vec<Piece<Placed>>,
    /// The map of the one root, unless the track is magnified.
    placement: Option<ExactAffine>,
    /// Whether all coefficients are small integers, so that no segment is rounded.
    is_exact: bool,
}

impl SharedTrack {
    /// The image of the last piece.
    pub fn placed(compiled: &Arc<Compiled>, map: &ExactAffine, cancel: &Cancel) -> Result<Self, Error> {
        let (enclosure, last) = (enclose_map(map, cancel)?, compiled.shapes.len() - 1);
        let root = Placed::new(last, &enclosure, compiled.shapes[last].reach);
        let is_sharp = enclosure.matrix.entries().iter().chain(&enclosure.offset).all(|entry| entry.is_point());
        let is_small = (root.stretch * compiled.shapes[last].reach + root.frame.offset.abs()).size() < 1e15;
        let is_exact = compiled.is_integral && is_sharp && root.frame.is_integral() && is_small;
        let mut track = Self { compiled: compiled.clone(), roots: Vec::new(), placement: Some(map.clone()), is_exact };
        track.roots = (!compiled.graph.is_empty()).then(|| track.piece(root)).into_iter().collect();
        Ok(track)
    }

    /// The union of some pieces of the graph, each with its map and its pen.
    pub fn of_pieces(compiled: &Arc<Compiled>, pieces: &[(usize, Affine, u8)]) -> Self {
        let mut track = Self { compiled: compiled.clone(), roots: Vec::new(), placement: None, is_exact: false };
        let root = |(piece, map, pen): &(usize, Affine, u8)| {
            track.piece(Placed { pen: *pen, ..Placed::new(*piece, map, compiled.shapes[*piece].reach) })
        };
        track.roots = pieces.iter().map(root).collect();
        track
    }

    #[inline(always)]
    fn piece(&self, data: Placed) -> Piece<Placed> {
        let (shape, is_segment) =
            (&self.compiled.shapes[data.piece as usize], data.piece as usize == PieceGraph::SEGMENT);
        // Only its segments can be proved to lie on the very edge of a cell, or have just one pen.
        let spans = is_segment || shape.spans && !self.is_exact && !self.compiled.has_pens;
        let mut sleeve = data.sleeve(&shape.capsule, spans);
        if is_segment && self.is_exact {
            sleeve.margin = Vector::ZERO;
        }
        let is_spent = !self.is_exact && (data.stretch * shape.reach).fits(data.error);
        Piece { sleeve, is_final: is_segment || is_spent, data }
    }

    /// Each segment by itself.
    pub fn links(&self) -> Result<Links, Error> {
        if self.compiled.segments > PATH_SEGMENTS as f64 {
            return Err(Error::TooManySegments);
        }
        let dimension = self.placement.as_ref().map_or(3, |map| map.offset.len());
        let (mut links, mut pending) = (Links::empty(dimension), self.roots.clone());
        while let Some(piece) = pending.pop() {
            if piece.data.piece as usize == PieceGraph::SEGMENT {
                let around = |end: Vector, axis: usize| {
                    let margin = piece.sleeve.margin.0[axis];
                    Interval::point(end.0[axis]) + Interval::new(-margin, margin)
                };
                links
                    .add_segment(self.chord(&piece).map(|end| [0, 1, 2].map(|axis| around(end, axis))), piece.data.pen);
            } else {
                let first = pending.len();
                self.split(&piece, |child| pending.push(child));
                pending[first..].reverse();
            }
        }
        Ok(links)
    }
}

impl Track for SharedTrack {
    type Data = Placed;

    fn roots(&self) -> &[Piece<Placed>] {
        &self.roots
    }

    #[inline(always)]
    fn split(&self, piece: &Piece<Placed>, mut child: impl FnMut(Piece<Placed>)) {
        let steps = &self.compiled.shapes[piece.data.piece as usize].steps;
        for index in 0..steps.len() {
            let step = &steps[if piece.data.is_reversed { steps.len() - 1 - index } else { index }];
            child(self.piece(piece.data.child(step)));
        }
    }

    #[inline(always)]
    fn witness(&self, piece: &Piece<Placed>) -> Option<Sleeve> {
        Some(piece.data.sleeve(&self.compiled.shapes[piece.data.piece as usize].witness, true))
    }

    fn mark(&self, piece: &Piece<Placed>) -> Mark {
        let (Placed { along: [start, end], pen, .. }, shape) =
            (piece.data.clone(), &self.compiled.shapes[piece.data.piece as usize]);
        Mark {
            along: if shape.spans { [start, end] } else { [start.midpoint(end); 2] },
            pen: shape.first_pen.apply(pen),
        }
    }

    fn chord(&self, piece: &Piece<Placed>) -> [Vector; 2] {
        let [start, end] =
            self.compiled.shapes[piece.data.piece as usize].tips.ends.map(|tip| piece.data.frame.apply(tip));
        if piece.data.is_reversed { [end, start] } else { [start, end] }
    }

    fn is_drawn_in_full(&self) -> bool {
        self.compiled.segments <= PATH_SEGMENTS as f64
    }

    fn support(&self, direction: Vector, tolerance: f64, cancel: &Cancel) -> Interval {
        let reach = |root: &Piece<Placed>| support::greatest(self, root, direction, tolerance, cancel);
        self.roots.iter().map(reach).reduce(Interval::max).unwrap_or(Interval::EMPTY)
    }

    fn magnified(&self, centre: &[Rational], radius: &Rational, cancel: &Cancel) -> Option<Arc<dyn Set>> {
        zoom::of_graph(&self.compiled, self.placement.as_ref()?, centre, radius, cancel)
    }
}
