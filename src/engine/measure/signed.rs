//! The depth of a point in a shape, which is its distance to the complement, and the signed distance.
//!
//! At each point one of the two distances is 0. So their difference is as continuous as they are.

use std::slice;
use std::sync::Arc;

use super::MeasureError;
use super::by_cover::ByCover;
use super::distance::{call, distance};
use super::quadric::Quadric;
use super::thickened::Distance;
use super::tree::Target;
use crate::base::budget::Cancel;
use crate::graph::dag::{Block, Boxes, Function, Node, Op, Relation, postorder_within, set_bits, to_text};
use crate::math::num::Interval;

/// The distance to a set less the depth in it, aiming at a width of `tolerance` at a point.
pub(crate) fn signed_distance(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Node, MeasureError> {
    let own = shape.as_set().filter(|_| shape.dimension() > 1).and_then(|set| set.clone().distance(tolerance));
    let cover = Arc::new(ByCover::new(shape, own.is_none(), tolerance, cancel)?);
    let (extent, dimension) = (cover.extent.to_vec(), cover.extent.len());
    let method = Arc::new(Signed { outside: own.unwrap_or_else(|| cover.clone()), cover });
    Ok(call(shape, Arc::new(Distance { shape: shape.clone(), method, extent }), dimension))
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
            _ => others.push(part),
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
