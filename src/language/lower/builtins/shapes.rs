//! The simple shapes, each with its exact distance field, and R-functions.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Arguments, Builtin, Definition};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::families::polygon::Polygon;
use crate::graph::dag::{FoldKind, Node, Op, Relation, postorder_within};
use crate::graph::series;
use crate::language::lower::Lowerer;
use crate::language::lower::families::measures::{
    LENGTH_TOLERANCE, depth_field, distance_field, signed_distance_field,
};
use crate::language::lower::values::compare::{all, within};
use crate::language::lower::values::{
    Context, Operand, Result, Shape, Value, balanced, difference, dot, infinite_sign, listed_points,
    points_of_one_dimension, squared_length,
};

pub(super) const TABLE: &[Builtin] = &[
    Builtin {
        name: "disk",
        signature: "disk(r)",
        text: "The closed disk of radius `r` about the origin.",
        example: "show translate(1, 0) * disk(1/2)",
        definition: Definition::Function(|lowerer, arguments| round(lowerer, 2, arguments)),
    },
    Builtin {
        name: "ball",
        signature: "ball(r)",
        text: "The closed ball of radius `r` about the origin.",
        example: "assert ball(3)(1, 2, 2)",
        definition: Definition::Function(|lowerer, arguments| round(lowerer, 3, arguments)),
    },
    Builtin {
        name: "box",
        signature: "box(xs, ys[, zs])",
        text: "The closed box with a range for each coordinate.",
        example: "show box(0..2, 0..1) - disk(1/2)",
        definition: Definition::Function(cuboid),
    },
    Builtin {
        name: "segment",
        signature: "segment(p, q)",
        text: "The straight line from `p` to `q`, in the plane or in space.",
        example: "show segment((0, 0), (2, 1))",
        definition: Definition::Function(segment),
    },
    Builtin {
        name: "polygon",
        signature: "polygon(points)",
        text: "The closed region that the points enclose. Where its edges cross, the even-odd rule holds.",
        example: "show polygon([(0, 0), (2, 0), (1, 1/2), (1, 2)])",
        definition: Definition::Function(polygon),
    },
    Builtin {
        name: "text",
        signature: "text(values, at = point, size = height, align = \"center\", digits = n)",
        text: "A line of text as a shape, for a label or a title. The values are spelled as by `print`, with no spaces between them. `at` is on the baseline, and `size` is the height of capitals.",
        example: "show text(\"√2 = \", sqrt(2), at = (0, 1), size = 0.2, digits = 4)",
        definition: Definition::Function(super::text::text),
    },
    Builtin {
        name: "thicken",
        signature: "thicken(shape, r)",
        text: "The points within `r` of the shape. A negative `r` keeps the points that lie at least that deep in it.",
        example: "show thicken(segment((0, 0), (2, 1)), 1/4)",
        definition: Definition::Function(thicken),
    },
    Builtin {
        name: "field",
        signature: "field(shape)",
        text: "The shape's Rvachev function: negative inside and positive outside, with `min` for `|` and `max` for `&`. For an attractor, a Julia set or the Mandelbrot set it is the signed distance. A comparison counts as 1 where it is undefined.",
        example: "assert field(disk(1) | disk(2))(0, 0) < 0",
        definition: Definition::Function(field),
    },
    Builtin {
        name: "r_union",
        signature: "r_union(f, g)",
        text: "A smooth field that is negative where `f` or `g` is.",
        example: "show r_union(field(disk(1)), field(box(0..2, 0..1))) <= 0.1",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "r_intersect",
        signature: "r_intersect(f, g)",
        text: "A smooth field that is negative where both `f` and `g` are.",
        example: "show r_intersect(field(disk(1)), x - y) <= -0.1",
        definition: Definition::Prelude,
    },
];

/// A shape whose `sizes` must be fixed in space for its distance to be right.
fn simple<'a>(node: Node, distance: Node, mut sizes: impl Iterator<Item = &'a Node>) -> Value {
    Value::Shape(Shape { node, distance: sizes.all(|size| size.dimension() == 0).then_some(distance) })
}

/// A radius, and the condition that it is not negative.
fn radius(lowerer: &mut Lowerer, operand: &Operand) -> Result<(Node, Node)> {
    let radius = operand.number()?;
    let is_usable = Node::integer(0).at_most(&radius);
    if lowerer.decide(&radius.less(&Node::integer(0)), operand.span)? == Some(true) {
        return Err(Diagnostic::error("a radius cannot be negative").at(operand.span).help("give one of 0 or more"));
    }
    let is_sure = radius.range().lo() >= 0.0 || lowerer.decide(&is_usable, operand.span)? == Some(true);
    Ok((radius, if is_sure { Node::truth(true) } else { is_usable }))
}

fn round(lowerer: &mut Lowerer, dimension: usize, mut arguments: Arguments) -> Result<Value> {
    let [operand] = arguments.exactly().map_err(|error| error.help("move it with `translate(a, b) * shape`"))?;
    let (radius, is_usable) = radius(lowerer, &operand)?;
    let square = squared_length(&Node::coordinates(dimension));
    let distance = (square.sqrt() - &radius).max(&Node::integer(0)).where_defined(&is_usable);
    Ok(simple(square.at_most(&radius.square()).and(&is_usable), distance, [&radius].into_iter()))
}

fn cuboid(_: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let sides =
        if arguments.positional.len() == 1 { arguments.spread() } else { std::mem::take(&mut arguments.positional) };
    if !(2..=3).contains(&sides.len()) {
        return Err(arguments.wrong_count("2 or 3 ranges", sides.len()));
    }
    // A pair is what `bounds` gives for each axis.
    let ends = |side: &Operand| match (&side.value, side.value.as_point().and_then(|pair| pair.try_into().ok())) {
        (Value::Tuple(_), Some(pair)) if side.span == sides[0].span && side.span == sides[1].span => Ok(pair),
        _ => side.interval(),
    };
    let sides: Vec<[Node; 2]> = sides.iter().map(ends).collect::<Result<_>>()?;
    let axes = || sides.iter().enumerate().map(|(axis, [low, high])| (Node::coordinate(axis), low, high));
    let gap = |(at, low, high): (Node, &Node, &Node)| {
        let beyond = [(low, low - &at), (high, &at - high)].into_iter().filter(|(end, _)| infinite_sign(end).is_none());
        beyond.fold(Node::integer(0), |gap, (_, excess)| gap.max(&excess))
    };
    let node = all(axes().map(|(at, low, high)| within(&at, low, high)).collect());
    Ok(simple(node, squared_length(&axes().map(gap).collect::<Vec<_>>()).sqrt(), sides.iter().flatten()))
}

/// The squared distance from the coordinates to a segment.
fn squared_distance_to_segment(start: &[Node], end: &[Node]) -> Node {
    let (along, offset) = (difference(end, start), difference(&Node::coordinates(start.len()), start));
    let (zero, length) = (Node::integer(0), squared_length(&along));
    let fraction = (dot(&offset, &along) / &length).max(&zero).min(&Node::integer(1));
    let fraction = length.equals(&zero).select(&zero, &fraction);
    squared_length(&offset.iter().zip(&along).map(|(offset, along)| offset - &fraction * along).collect::<Vec<_>>())
}

/// Positive where the coordinates are to the left of the line from `start` to `end`, seen in the plane of two axes.
fn side(start: &[Node], end: &[Node], [first, second]: [usize; 2]) -> Node {
    let offset = |axis: usize| Node::coordinate(axis) - &start[axis];
    (&end[first] - &start[first]) * offset(second) - (&end[second] - &start[second]) * offset(first)
}

fn segment(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let ends = points_of_one_dimension(lowerer, &arguments.exactly::<2>()?)?;
    let (start, end) = (&ends[0], &ends[1]);
    let planes: &[[usize; 2]] = match start.len() {
        2 => &[[0, 1]],
        3 => &[[0, 1], [1, 2], [2, 0]],
        _ => {
            return Err(Diagnostic::error("the ends of a segment need 2 or 3 coordinates")
                .help("write `segment((0, 0), (1, 2))`"));
        }
    };
    // The line, cut by the ball that has the segment as a diameter. Unlike a box, that has an inside along any line.
    let middle: Vec<Node> = start.iter().zip(end).map(|(start, end)| (start + end) / Node::integer(2)).collect();
    let from_middle = squared_length(&difference(&Node::coordinates(start.len()), &middle));
    let mut conditions = vec![from_middle.at_most(&squared_length(&difference(end, &middle)))];
    // Two planes through an axis along which the line moves are enough. A third would hide that they cross.
    let speed = |axis: usize| (&end[axis] - &start[axis]).range().mig();
    let along = (0..start.len()).filter(|&axis| speed(axis) > 0.0).max_by(|&a, &b| speed(a).total_cmp(&speed(b)));
    let needed = planes.iter().filter(|plane| along.is_none_or(|axis| plane.contains(&axis)));
    conditions.extend(needed.map(|plane| side(start, end, *plane).equals(&Node::integer(0))));
    Ok(simple(all(conditions), squared_distance_to_segment(start, end).sqrt(), ends.iter().flatten()))
}

fn edges(corners: &[Vec<Node>]) -> impl Iterator<Item = (&Vec<Node>, &Vec<Node>)> {
    corners.iter().zip(corners.iter().cycle().skip(1))
}

fn distance_to_edges(corners: &[Vec<Node>]) -> Node {
    let squares = edges(corners).map(|(start, end)| squared_distance_to_segment(start, end)).collect();
    balanced(squares, |one, other| one.min(&other)).unwrap_or_else(Node::undefined).sqrt()
}

fn polygon(lowerer: &mut Lowerer, arguments: Arguments) -> Result<Value> {
    let (corners, span) = (points_of_one_dimension(lowerer, &listed_points(&arguments)?)?, arguments.span);
    if corners.len() < 3 || corners[0].len() != 2 {
        return Err(Diagnostic::error("a polygon needs at least 3 points of the plane")
            .help("write `polygon([(0, 0), (1, 0), (0, 1)])`"));
    }
    lowerer.spend(20 * corners.len(), span)?;
    let zero = Node::integer(0);
    let node = if corners.len() == 3 {
        let sides: Vec<Node> = edges(&corners).map(|(start, end)| side(start, end, [0, 1])).collect();
        let (left, right) = (
            all(sides.iter().map(|side| zero.at_most(side)).collect()),
            all(sides.iter().map(|side| side.at_most(&zero)).collect()),
        );
        let turn = sides[0].at(&corners[2]);
        match (lowerer.decide(&zero.less(&turn), span)?, lowerer.decide(&turn.less(&zero), span)?) {
            (Some(true), _) => left,
            (_, Some(true)) => right,
            // The sides of a flat triangle cut out a whole line.
            _ => {
                let extreme = |axis: usize, pick: fn(&Node, &Node) -> Node| {
                    pick(&pick(&corners[0][axis], &corners[1][axis]), &corners[2][axis])
                };
                let extent =
                    |axis| within(&Node::coordinate(axis), &extreme(axis, Node::min), &extreme(axis, Node::max));
                all(vec![left.or(&right), extent(0), extent(1)])
            }
        }
    } else {
        let mut enclose =
            |corner: &Vec<Node>| Ok([lowerer.enclose(&corner[0], span)?, lowerer.enclose(&corner[1], span)?]);
        let enclosures = corners.iter().map(&mut enclose).collect::<Result<_>>()?;
        Node::shape(Arc::new(Polygon::new(corners.clone(), enclosures)), 2)
    };
    let distance = node.select(&zero, &distance_to_edges(&corners));
    Ok(simple(node, distance, corners.iter().flatten()))
}

fn thicken(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let [shape, operand] = arguments.exactly()?;
    let (radius, zero, node) = (operand.number()?, Node::integer(0), lowerer.shape(&shape)?.node);
    if radius.range().hi() < 0.0 || lowerer.decide(&radius.less(&zero), operand.span)? == Some(true) {
        return Ok(Value::condition(thinned(lowerer, &node, &radius, shape.span)?));
    }
    let distance = distance_field(lowerer, &shape, LENGTH_TOLERANCE)?;
    let is_outward = zero.at_most(&radius);
    if radius.range().lo() >= 0.0 || lowerer.decide(&is_outward, operand.span)? == Some(true) {
        return Ok(simple(distance.at_most(&radius), (&distance - &radius).max(&zero), [&radius].into_iter()));
    }
    // The depth of a shape that moves with a series' index cannot be measured, but such radii are seldom negative.
    let inward = if node.has_variables() { Node::undecided() } else { thinned(lowerer, &node, &radius, shape.span)? };
    Ok(Value::condition(distance.at_most(&radius).or(&radius.less(&zero).and(&inward))))
}

/// The points of a shape that are at least minus a negative `radius` from its complement.
fn thinned(lowerer: &mut Lowerer, shape: &Node, radius: &Node, span: Span) -> Result<Node> {
    let depth = depth_field(lowerer, shape.clone(), span)?;
    Ok(shape.and(&(-radius).at_most(&depth)))
}

fn field(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let [shape] = arguments.exactly()?;
    let node = lowerer.shape(&shape)?.node;
    rvachev(lowerer, &node, shape.span).map(Value::Number)
}

fn rvachev(lowerer: &mut Lowerer, shape: &Node, span: Span) -> Result<Node> {
    let mut fields: FxHashMap<Node, Node> = FxHashMap::default();
    let is_connective = |node: &Node| matches!(node.op(), Op::Not | Op::And | Op::Or);
    for node in
        postorder_within(std::slice::from_ref(shape), |node| if is_connective(node) { node.children() } else { &[] })
    {
        lowerer.spend(1, span)?;
        let field = match (node.op(), node.children()) {
            (Op::Truth(holds), _) => Node::integer(if *holds { -1 } else { 1 }),
            (Op::Compare(Relation::Less | Relation::LessEqual), [left, right]) => left - right,
            (Op::Compare(Relation::Equal), [left, right]) => (left - right).abs(),
            (Op::Compare(Relation::NotEqual), [left, right]) => -(left - right).abs(),
            (Op::Not, [inner]) => -&fields[inner],
            (Op::And, [left, right]) => fields[left].max(&fields[right]),
            (Op::Or, [left, right]) => fields[left].min(&fields[right]),
            (Op::Member(set), point) => match (&**set as &dyn Any).downcast_ref::<Polygon>() {
                Some(polygon) => {
                    let distance = distance_to_edges(polygon.corners()).at(point);
                    node.select(&-&distance, &distance)
                }
                None => signed_distance_field(lowerer, Node::shape(set.clone(), point.len()), span)?.at(point),
            },
            _ => rvachev_of_fold(lowerer, &node, span)?,
        };
        // No comparison holds, and no set has a point, where an operand is undefined.
        let is_leaf = matches!(node.op(), Op::Compare(_) | Op::Member(_));
        let field = match is_leaf && !field.is_defined_everywhere() {
            true => field.less(&Node::infinity()).select(&field, &Node::integer(1)),
            false => field,
        };
        fields.insert(node, field);
    }
    Ok(fields[shape].clone())
}

fn rvachev_of_fold(lowerer: &mut Lowerer, shape: &Node, span: Span) -> Result<Node> {
    let no_field = |reason: String| Diagnostic::error("this shape has no Rvachev function").label(span, reason);
    let fold = shape.as_fold().ok_or_else(|| no_field("nothing is known about it".into()))?;
    let (index, kind) = (Node::variable(), if fold.kind == FoldKind::Union { FoldKind::Min } else { FoldKind::Max });
    let term = lowerer.deeper(span, |lowerer| rvachev(lowerer, &fold.term(&index), span))?;
    match fold.to {
        Some(to) => Ok(Node::finite_fold(kind, &index, fold.from, to, &term)),
        None => series::infinite(kind, &index, fold.from, &term).map_err(|reason| {
            no_field(reason.to_string()).help(
                "write the field as a series whose terms shrink: `min(f(3^i * x, 3^i * y) / 3^i for i in 0..inf)`",
            )
        }),
    }
}
