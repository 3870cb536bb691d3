//! The smooth count of an orbit, its estimate of distance, and `escape`. Each is a plain formula in its readings.

use super::orbit::{OrbitValue, length};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::graph::complex::Complex;
use crate::graph::dag::{Node, Op, OpenOrbit, Reading, Relation, postorder_within};
use crate::language::lower::values::{Arguments, Context, Result, Value};
use crate::math::num::{Rational, Unary};

fn ln(number: Node) -> Node {
    number.unary(Unary::Ln)
}

/// The count, and the share of the last step that was needed to pass. On the edge between two counts that share is 0
/// on one side and 1 on the other, so there are no bands, whatever the map and the threshold.
pub(super) fn smooth(orbit: &Node) -> Result<Node> {
    let open = orbit.as_orbit().expect("only an orbit has a count").opened();
    let margin = margin(&open.test).ok_or_else(|| {
        Diagnostic::error("`smooth` needs an orbit whose test is made of inequalities")
            .help("give it one such as `until = z -> abs(z) > 100`, or use `count`")
    })?;
    let (count, zero, one) = (orbit.reading(Reading::Count), Node::integer(0), Node::integer(1));
    let at = |reading: fn(usize) -> Reading| {
        margin.substitute(&open.state, &Vec::from_iter((0..open.state.len()).map(|part| orbit.reading(reading(part)))))
    };
    let (excess, lack) = (at(Reading::Exit).max(&zero), (-at(Reading::Before)).max(&zero));
    let lack = count.less(&Node::ratio(1, 2)).select(&one, &lack);
    let step = (&lack + excess).max(&Rational::power_of_two(-100).into());
    Ok(count + (lack / step).min(&one))
}

/// A number that is positive where a test passes and negative where it fails. It grows by about as much in each step
/// near infinity or a fixed point, at any degree.
fn margin(test: &Node) -> Option<Node> {
    Some(match (test.op(), test.children()) {
        (Op::Not, [operand]) => -margin(operand)?,
        (Op::And, [left, right]) => margin(left)?.min(&margin(right)?),
        (Op::Or, [left, right]) => margin(left)?.max(&margin(right)?),
        (Op::Compare(Relation::Less | Relation::LessEqual), [left, right]) => {
            let is_size = |side: &Node| side.range().lo() >= 0.0;
            let level = |size: Node| ln(ln(size + Node::integer(2)));
            let is_tolerance = |side: &Node| side.is_closed() && side.range().lo() > 0.0 && side.range().hi() < 1.0;
            match () {
                // The cube keeps a state that hits its goal from being infinitely near.
                () if is_size(left) && is_size(right) && (is_tolerance(left) || is_tolerance(right)) => {
                    let floor = if is_tolerance(right) { right } else { left }.pow(&Node::integer(3));
                    level(Node::integer(1) / (left + &floor)) - level(Node::integer(1) / (right + floor))
                }
                () if is_size(left) && is_size(right) => level(right.clone()) - level(left.clone()),
                () => right.unary(Unary::Asinh).unary(Unary::Asinh) - left.unary(Unary::Asinh).unary(Unary::Asinh),
            }
        }
        _ => return None,
    })
}

/// |z|·|ln|z||/|z′| at the state that passes, where z′ is its derivative in the point. If the test is of another
/// complex number's modulus, that number takes the place of z.
pub(super) fn distance(orbit: &OrbitValue) -> Result<Node> {
    let mut open = orbit.opened();
    let refusal = |reason: &str| {
        Diagnostic::error(format!("`distance` needs {reason}"))
            .help("it suits maps such as `z -> z^3 + c` with `c = x + 1i * y`; for others, colour by `smooth`")
    };
    if !(open.course.pairs & 1 == 1 || open.state.len() == 2) || orbit.node.dimension() == 0 {
        return Err(refusal("a complex state that depends on the point"));
    }
    let (dimension, tested) = (open.state.len(), tested_number(&open));
    let slopes: Vec<Node> = (0..dimension).map(|_| Node::state_variable()).collect();
    let along = |axis: usize, parts: &[Node], slopes: &[Node]| {
        let seeds =
            open.state.iter().cloned().zip(slopes.iter().cloned()).chain([(Node::coordinate(axis), Node::integer(1))]);
        Complex::derivatives(parts, seeds.collect()).ok_or_else(|| refusal("a map that has a derivative"))
    };
    let (starts, images) = (along(0, &open.start, &[])?, along(0, &open.image, &slopes)?);
    let tested_slope = Complex::of_parts(&along(0, &[tested.re.clone(), tested.im.clone()], &slopes)?);
    if !is_holomorphic(&open, &slopes, &images) {
        return Err(refusal("a holomorphic map, and this one mirrors or folds the plane"));
    }
    for ((slope, start), image) in slopes.iter().zip(starts).zip(images) {
        open.carry(slope, start, image);
    }
    open.course.pairs |= (open.course.pairs | u64::from(dimension == 2)).checked_shl(dimension as u32).unwrap_or(0);
    let (whole, size) = (open.closed(), tested.abs());
    let exits = Vec::from_iter((0..open.state.len()).map(|part| whole.reading(Reading::Exit(part))));
    // In a deep view the square of the derivative would overflow.
    let (re, im) = (tested_slope.re.abs(), tested_slope.im.abs());
    let steepness = re.max(&im) * ((re.min(&im) / re.max(&im)).square() + Node::integer(1)).sqrt();
    Ok((&size * ln(size.clone()).abs() / steepness).substitute(&open.state, &exits))
}

/// The complex number whose modulus the test takes, or else the first of the state.
fn tested_number(open: &OpenOrbit) -> Complex {
    let squared = |node: &Node| matches!(node.op(), Op::Unary(Unary::Square)).then(|| node.children()[0].clone());
    let pair = |node: &Node| match (node.op(), node.children()) {
        (Op::Binary(crate::math::num::Binary::Add), [re, im]) => Some(Complex { re: squared(re)?, im: squared(im)? }),
        _ => None,
    };
    let parts = postorder_within(std::slice::from_ref(&open.test), Node::own_children);
    parts
        .iter()
        .rev()
        .filter(|part| part.has_state())
        .find_map(pair)
        .unwrap_or_else(|| Complex::of_parts(&open.state[..2]))
}

/// Whether the Cauchy–Riemann equations are not refuted at a few states. No proof rests on it: the estimate is a
/// formula, which means nothing for other maps.
fn is_holomorphic(open: &OpenOrbit, slopes: &[Node], images: &[Node]) -> bool {
    [[3, 5], [-7, 2], [4, -9], [-6, -11]].into_iter().all(|[re, im]| {
        let state = (0..slopes.len() as i64).map(|part| Node::ratio(if part % 2 == 0 { re } else { im }, 13 + part));
        let state: Vec<Node> = state.collect();
        let moved = |part: Option<usize>| {
            let seeds = (0..slopes.len()).map(|own| Node::integer((Some(own) == part).into()));
            let values: Vec<Node> = state.iter().cloned().chain(seeds).collect();
            let images = Node::substitute_all(&images[..2], &[&open.state[..], slopes].concat(), &values);
            Complex::of_parts(&Vec::from_iter(
                images.iter().map(|image| image.at(&[5, 3, 2].map(|at| Node::ratio(at, 17)))),
            ))
        };
        let [along, across] = [0, 1].map(|part| moved(Some(part)).subtract(&moved(None)));
        [&along.re - &across.im, along.im + across.re]
            .iter()
            .all(|gap| gap.range().is_empty() || gap.range().contains_zero())
    })
}

pub(super) fn escape(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [set] = arguments.exactly()?;
    let shape = context.shape(&set)?.node;
    let Some((mut set, _)) = shape.as_escaping() else {
        return Err(Diagnostic::error("`escape` needs the Mandelbrot set or a Julia set, moved or not")
            .label(set.span, "this is another shape")
            .help("for a map of your own, write `orbit(map, start, until = test).smooth`"));
    };
    if let Some(steps) = arguments.named.take("steps") {
        let mut open = set.orbit.as_orbit().expect("it is one").opened();
        open.course.steps = Some(length(context, &steps, "the number of steps", limits::ORBIT_LENGTH)?);
        set.orbit = open.closed();
    }
    let Some((degree, lead)) = set.growth else { return smooth(&set.orbit).map(Value::Number) };
    // Far out, ln|z| + ln|lead|/(degree − 1) grows by the degree in each step. It is measured against that of 2.
    let degree = Node::integer(degree as i64);
    let exit = Complex::of_parts(&[0, 1].map(|part| set.orbit.reading(Reading::Exit(part))));
    let height = ln(exit.squared_length()) / Node::integer(2) + ln(lead) / (&degree - Node::integer(1));
    let count = set.orbit.reading(Reading::Count) + Node::integer(1);
    Ok(Value::Number(count - ln(height / ln(Node::integer(2))) / ln(degree)))
}
