//! Paths: shapes that are drawn in an order, with a pen.
//!
//! A path has one of three forms: a `graph` of shared pieces, such as a generation of an L-system; a list of `links`,
//! which `rounding` also makes; or a parametric `curve`. Each is a `track`: a tree of pieces, every one of them within a
//! `sleeve`. Each `query` walks that tree, and `set` offers the queries to the expression graph. `zoom` finds the pieces
//! of a narrow view in big numbers, and `length` measures each form.

mod constants;
mod curve;
mod graph;
mod length;
mod links;
mod query;
mod rounding;
mod set;
mod shared;
mod sleeve;
mod track;
mod zoom;

use std::sync::Arc;

use self::curve::{Curve, CurveTrack};
pub(crate) use self::graph::{Copy, PieceGraph, Recolor};
pub(crate) use self::links::Points;
use self::links::{LinkTrack, Links};
pub(crate) use self::query::Tint;
pub(crate) use self::set::PathSet;
use self::shared::{Compiled, SharedTrack};
use crate::base::budget::Cancel;
use crate::base::limits::{ATTRACTOR_MAGNITUDE, PATH_SEGMENTS};
use crate::families::ifs::ExactAffine;
use crate::graph::dag::Node;
use crate::graph::eval::EvalError;
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

/// The image of a form by an affine map. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Path {
    form: Form,
    /// From the form's coordinates to the path's, of which there are 2 or 3.
    map: ExactAffine,
    /// The factor by which the map multiplies every length, if its structure shows one.
    ratio: Option<Node>,
    cancel: Cancel,
}

#[derive(Clone)]
enum Form {
    Shared(Arc<Compiled>),
    Links(Arc<Links>),
    Curve(Arc<Curve>),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error("a coordinate of this path is undefined, or larger than the limit of {ATTRACTOR_MAGNITUDE:e}")]
    Magnitude,
    #[error("this needs each segment by itself, and the path is past the limit on those, {PATH_SEGMENTS}")]
    TooManySegments,
    /// This and the next say where, as a share of the parameter's range.
    #[error("this curve is undefined")]
    Undefined(f64),
    #[error("this curve could not be proved to be bounded and without a jump")]
    Broken(f64),
    #[error("only a path of straight segments has corners to round")]
    NoCorners,
    #[error(transparent)]
    Eval(#[from] EvalError),
}

impl Path {
    fn new(form: Form, dimension: usize, cancel: &Cancel) -> Self {
        let (map, ratio) = (ExactAffine::identity(dimension), Some(Node::integer(1)));
        Self { form, map, ratio, cancel: cancel.for_keeping() }
    }

    /// The last piece of a graph.
    pub fn of_graph(graph: PieceGraph, cancel: &Cancel) -> Result<Self, Error> {
        let dimension = graph.dimension;
        Ok(Self::new(Form::Shared(Arc::new(Compiled::new(graph, cancel)?)), dimension, cancel))
    }

    /// The points, one after the other: joined by segments, or else each by itself.
    pub fn through(points: Points, is_joined: bool, cancel: &Cancel) -> Self {
        let dimension = points.dimension;
        Self::new(Form::Links(Arc::new(Links::through(points, is_joined))), dimension, cancel)
    }

    /// The points that have these `coordinates` as `parameter` runs from 0 to 1.
    pub fn parametric(parameter: Node, coordinates: Vec<Node>, cancel: &Cancel) -> Self {
        let dimension = coordinates.len();
        Self::new(Form::Curve(Arc::new(Curve { parameter, coordinates })), dimension, cancel)
    }

    pub fn dimension(&self) -> usize {
        self.map.offset.len()
    }

    pub fn is_empty(&self) -> bool {
        match &self.form {
            Form::Shared(compiled) => compiled.graph.is_empty(),
            Form::Links(links) => links.links.is_empty(),
            Form::Curve(_) => false,
        }
    }

    /// Its image by a map with 2 or 3 rows. In a map of space, a path of the plane lies at z = 0.
    pub fn transformed(&self, map: &ExactAffine, ratio: Option<&Node>) -> Self {
        let matrix = Matrix::from_fn(map.matrix.rows(), self.dimension(), |i, j| map.matrix[(i, j)].clone());
        let map = ExactAffine { matrix, offset: map.offset.clone() }.compose(&self.map);
        Self { map, ratio: self.ratio.as_ref().zip(ratio).map(|(inner, outer)| inner * outer), ..self.clone() }
    }

    /// The same path with arcs of this radius in place of its corners.
    pub fn rounded(&self, radius: Interval) -> Result<Self, Error> {
        let links = rounding::rounded(&self.links()?, radius)?;
        Ok(Self::new(Form::Links(Arc::new(links)), self.dimension(), &self.cancel))
    }

    /// Its segments one by one, where the map puts them.
    fn links(&self) -> Result<Links, Error> {
        match &self.form {
            Form::Shared(compiled) => SharedTrack::placed(compiled, &self.map, &self.cancel)?.links(),
            Form::Links(links) => links.placed(&self.map, &self.cancel),
            Form::Curve(_) => Err(Error::NoCorners),
        }
    }

    /// The certified set of a path that is not empty.
    pub fn set(&self) -> Result<Arc<dyn PathSet>, Error> {
        let Self { map, cancel, .. } = self;
        match &self.form {
            Form::Shared(compiled) => set::whole(self, SharedTrack::placed(compiled, map, cancel)?),
            Form::Links(links) if *map == ExactAffine::identity(links.dimension) => {
                set::whole(self, LinkTrack::new(links.clone()))
            }
            Form::Links(_) => set::whole(self, LinkTrack::new(Arc::new(self.links()?))),
            Form::Curve(curve) => set::whole(self, CurveTrack::new(&curve.placed(map), cancel)?),
        }
    }

    /// What it is made of, for people and for printed graphs.
    pub fn summary(&self) -> String {
        match &self.form {
            Form::Shared(compiled) => compiled.summary(),
            Form::Links(links) => links.summary(),
            Form::Curve(_) => "one curve".to_owned(),
        }
    }
}
