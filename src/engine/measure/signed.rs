//! The depth of a point in a shape, which is its distance to the complement, and the signed distance.
//!
//! At each point one of the two distances is 0. So their difference is as continuous as they are. Both come from the
//! shape's cover, unless a set knows its boundary.

use std::slice;
use std::sync::Arc;

use smallvec::SmallVec;

use super::MeasureError;
use super::by_cover::ByCover;
use super::distance::{call, distance};
use super::quadric::Quadric;
use super::slopes::{Sides, centre};
use super::thickened::Distance;
use super::tree::Target;
use crate::base::budget::Cancel;
use crate::graph::dag::{
    BLOCK_CELLS, Block, Boxes, Cell, Function, Node, Op, Relation, Set, postorder_within, set_bits, to_text,
};
use crate::math::num::Interval;

/// The distance to a set less the depth in it, aiming at a width of `tolerance` at a point.
pub(crate) fn signed_distance(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Node, MeasureError> {
    if let Some(known) = by_boundary(shape, tolerance, cancel)? {
        return Ok(known);
    }
    let own = shape.as_set().filter(|_| shape.dimension() > 1).and_then(|set| set.clone().distance(tolerance));
    let cover = Arc::new(ByCover::new(shape, own.is_none(), tolerance, cancel)?);
    let (extent, dimension) = (cover.extent.to_vec(), cover.extent.len());
    let method = Arc::new(Signed { outside: own.unwrap_or_else(|| cover.clone()), cover });
    Ok(call(shape, Arc::new(Distance { shape: shape.clone(), method, extent }), dimension))
}

/// The signed distance to a set that has no interior, or whose boundary has a distance of its own.
fn by_boundary(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Option<Node>, MeasureError> {
    let Some(set) = shape.as_set() else { return Ok(None) };
    if set.content(cancel).is_some_and(|content| content.is_zero()) {
        return distance(shape, tolerance, cancel).map(Some);
    }
    Ok(set.boundary().and_then(|boundary| boundary.distance(tolerance)).map(|edge| {
        let method = Arc::new(ByBoundary { set: set.clone(), edge, cancel: cancel.for_keeping() });
        call(shape, Arc::new(Distance { shape: shape.clone(), method, extent: set.extent() }), shape.dimension())
    }))
}

/// The distance from the coordinates to the complement of a shape. In an intersection that is the least of its parts'.
pub(crate) fn depth(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Node, MeasureError> {
    let (mut depths, mut others) = (Vec::new(), Vec::new());
    for part in conjuncts(shape) {
        match (part.op(), by_formula(&part, cancel)) {
            (_, Some(depth)) => depths.push(depth.max(&Node::integer(0))),
            (Op::Not, _) if part.children()[0].as_set().is_some() => {
                depths.push(distance(&part.children()[0], tolerance, cancel)?)
            }
            _ => match by_boundary(&part, tolerance, cancel)? {
                Some(signed) => depths.push((-signed).max(&Node::integer(0))),
                None => others.push(part),
            },
        }
    }
    if let Some(rest) = others.into_iter().reduce(|a, b| a.and(&b)) {
        let cover = ByCover::new(&rest, false, tolerance, cancel)?;
        let dimension = cover.extent.len();
        depths.push(call(&rest, Arc::new(Depth { shape: rest.clone(), cover }), dimension));
    }
    Ok(depths.into_iter().reduce(|a, b| a.min(&b)).expect("a shape has a part"))
}

/// The shapes of which it is the intersection.
pub(super) fn conjuncts(shape: &Node) -> Vec<Node> {
    let is_and = |node: &Node| matches!(node.op(), Op::And);
    let mut nodes = postorder_within(slice::from_ref(shape), |node| if is_and(node) { node.children() } else { &[] });
    nodes.retain(|node| !is_and(node));
    nodes
}

/// For a comparison, a number that is defined everywhere, and is negative in the shape and positive outside, or else 0.
pub(super) fn excess(shape: &Node) -> Option<Node> {
    let is_negated = matches!(shape.op(), Op::Not);
    let test = if is_negated { &shape.children()[0] } else { shape };
    let (Op::Compare(Relation::Less | Relation::LessEqual), [left, right]) = (test.op(), test.children()) else {
        return None;
    };
    Some(if is_negated { right - left } else { left - right })
        .filter(|excess| excess.is_defined_everywhere() && !excess.is_vague())
}

/// For a half-space, a ball or the outside of a ball: the depth, or a negative number where that is 0.
fn by_formula(shape: &Node, cancel: &Cancel) -> Option<Node> {
    let (excess, coordinates) = (excess(shape)?, Node::coordinates(3));
    if let Some(form) = excess.affine_form(&coordinates) {
        let slope = Node::sum(form.coefficients.iter().map(Node::square)).sqrt();
        return (slope.range().lo() > 0.0).then(|| -excess / slope);
    }
    let ball = |excess: &Node| {
        let quadric = Quadric::of(excess, excess.dimension(), cancel)?;
        Some(quadric.radius()? - quadric.distance_from_centre())
    };
    ball(&excess).or_else(|| Some(-ball(&-excess)?))
}

struct Signed {
    /// The distance to the set.
    outside: Arc<dyn Function>,
    cover: Arc<ByCover>,
}

/// The signed distance from the two distances. Where one is positive, the other is 0.
fn signed(outside: Interval, depth: Interval) -> Interval {
    if depth.lo() > 0.0 { -depth } else { outside - depth }
}

impl Function for Signed {
    fn describe(&self) -> String {
        "signed distance".into()
    }

    fn codomain(&self) -> Interval {
        Interval::ENTIRE
    }

    fn range(&self, cell: &[Interval]) -> Interval {
        match self.outside.range(cell) {
            outside if outside.lo() > 0.0 => outside,
            outside => signed(outside, self.cover.distance(Target::Complement, cell)),
        }
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        self.outside.range_block(block, ranges);
        let wanted = set_bits(block.wanted).fold(0, |near, index| near | u64::from(ranges.lo[index] <= 0.0) << index);
        if wanted != 0 {
            let mut depths = Boxes::ENTIRE;
            self.cover.distances(Target::Complement, &Block { wanted, ..*block }, &mut depths);
            set_bits(wanted).for_each(|index| ranges.set(index, signed(ranges.get(index), depths.get(index))));
        }
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        Some(Arc::new(Self { outside: self.outside.restrict(region)?, cover: self.cover.clone() }))
    }
}

struct ByBoundary {
    set: Arc<dyn Set>,
    /// The distance to its boundary.
    edge: Arc<dyn Function>,
    cancel: Cancel,
}

impl ByBoundary {
    /// Whether a box that is `clear` of the boundary lies in the set. A cube in the ball about its middle will tell.
    fn is_inside(&self, cell: &[Interval], clear: f64) -> Option<bool> {
        let reach = Interval::new(-clear / 4.0, clear / 4.0);
        let cube: Sides = cell.iter().map(|side| Interval::point(side.mid()) + reach).collect();
        let verdict = self.set.classify(Cell { outer: &cube, inner: None, cancel: &self.cancel });
        (verdict.all_in || verdict.all_out).then_some(verdict.all_in)
    }
}

fn with_sign(edge: Interval, is_inside: Option<bool>) -> Interval {
    is_inside.map_or(edge.hull(-edge), |is_inside| if is_inside { -edge } else { edge })
}

impl Function for ByBoundary {
    fn describe(&self) -> String {
        "signed distance".into()
    }

    fn codomain(&self) -> Interval {
        Interval::ENTIRE
    }

    fn range(&self, cell: &[Interval]) -> Interval {
        let edge = self.edge.range(cell);
        with_sign(edge, (edge.lo() > 0.0).then(|| self.is_inside(cell, edge.lo())).flatten())
    }

    /// Two boxes lie on one side if the way between their middles is shorter than the sum of their clearances.
    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        self.edge.range_block(block, ranges);
        let mut order: SmallVec<[usize; BLOCK_CELLS]> = set_bits(block.wanted).collect();
        order.sort_by(|&a, &b| ranges.lo[b].total_cmp(&ranges.lo[a]));
        let mut decided: SmallVec<[(Sides, f64, Option<bool>); 8]> = SmallVec::new();
        for index in order {
            let (cell, edge) = (Boxes::cell(block.outer, index), ranges.get(index));
            let middle = centre(&cell);
            let is_linked = |(other, clear, _): &&(Sides, f64, Option<bool>)| {
                let way: f64 = middle.iter().zip(other).map(|(a, b)| (a.lo() - b.lo()) * (a.lo() - b.lo())).sum();
                1.001 * way.sqrt() + 1e-150 < clear + edge.lo()
            };
            let is_inside = match decided.iter().find(is_linked) {
                _ if edge.lo() <= 0.0 => None,
                Some(&(_, _, is_inside)) => is_inside,
                None => {
                    let is_inside = self.is_inside(&cell, edge.lo());
                    decided.push((middle, edge.lo(), is_inside));
                    is_inside
                }
            };
            ranges.set(index, with_sign(edge, is_inside));
        }
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        Some(Arc::new(Self { set: self.set.clone(), edge: self.edge.restrict(region)?, cancel: self.cancel.clone() }))
    }
}

struct Depth {
    shape: Node,
    cover: ByCover,
}

impl Function for Depth {
    fn describe(&self) -> String {
        format!("depth\n{}", to_text(&[("in", self.shape.clone())]).trim_end())
    }

    fn codomain(&self) -> Interval {
        Interval::NON_NEGATIVE
    }

    fn range(&self, cell: &[Interval]) -> Interval {
        self.cover.distance(Target::Complement, cell)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        self.cover.distances(Target::Complement, block, ranges);
    }

    fn sources(&self) -> &[Node] {
        slice::from_ref(&self.shape)
    }
}
