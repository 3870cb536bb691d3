//! Bounds for a quotient near a place where both of its sides vanish, such as sin(x)/x at 0.
//!
//! Let N and D depend on some node t, and let their derivatives in t below the order m all be 0 at t = r. By Taylor's
//! theorem N is (t − r)ᵐ/m! times N⁽ᵐ⁾(r) + N⁽ᵐ⁺¹⁾(ξ)·(t − r)/(m + 1) for some ξ between r and t, and so is D. The powers
//! cancel, and what is left has no hole. If D vanishes to a higher order, what is left is over a power of t − r, whose
//! sides can be followed. Sums and products with poles are first put over one divisor.

use std::slice;

use super::Compiler;
use super::functions::Field;
use crate::engine::tape::TapeError;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::math::num::{Binary, Decoration, Rational, Unary};

/// The highest order of a hole.
const ORDER: i64 = 6;
/// The holes of one quotient that get a bound, and the quotients of one tape that are searched.
const HOLES: usize = 8;
pub(super) const QUOTIENTS: u32 = 48;
/// A side of more nodes than this is left alone, and so is a derivative of ten times as many.
const SIZE: usize = 120;
/// Roots are also sought among the multiples of 1/2 and of π/2, up to this many.
const MULTIPLES: i64 = 24;

/// A number is `regular` over `pole`, wherever it is defined and `regular` is continuous.
struct Bound {
    regular: Node,
    pole: Option<Node>,
}

impl Bound {
    fn plain(regular: Node) -> Self {
        Self { regular, pole: None }
    }
}

impl Compiler<'_> {
    /// The field of a node, with a bound for each hole that it has in the view.
    pub fn filled(&mut self, node: &Node, mut field: Field) -> Result<Field, TapeError> {
        let is_candidate =
            [field.domain, field.smooth] != [super::TRUE; 2] && !node.is_vague() && node.depth() as usize <= SIZE;
        if !is_candidate || self.quotients_left == 0 || !may_have_hole(node) {
            return Ok(field);
        }
        let quotients_left = std::mem::take(&mut self.quotients_left) - 1;
        for Bound { regular, pole } in self.bounds(node)? {
            let bound = pole.map_or_else(|| regular.clone(), |pole| &regular / pole);
            self.compile(&regular)?;
            self.compile(&bound)?;
            self.is_vague = false;
            field = self.bounded(&field, &Field { form: self.field(&bound).form.clone(), ..*self.field(&regular) });
        }
        (self.quotients_left, self.is_vague) = (quotients_left, false);
        Ok(field)
    }

    fn bounds(&mut self, node: &Node) -> Result<Vec<Bound>, TapeError> {
        if node.size() > SIZE {
            return Ok(Vec::new());
        }
        match (node.op(), node.children()) {
            (Op::Binary(Binary::Pow), [base, exponent]) => {
                // The only power of a negative base with an exponent between −1 and 1 is 1.
                let is_positive = Node::integer(0).at_most(base).or(&exponent.abs().less(&Node::integer(1)));
                let power = |logarithm: &Node| Bound::plain(logarithm.unary(Unary::Exp).where_defined(&is_positive));
                return Ok(self.times_logarithm(exponent, &base.abs())?.iter().map(power).collect());
            }
            (Op::Binary(Binary::Mul), [left, right]) => {
                if let Some((factor, logarithm)) =
                    [(left, right), (right, left)].into_iter().find(|pair| is_logarithm(pair.1))
                {
                    return Ok(self
                        .times_logarithm(factor, &logarithm.children()[0])?
                        .into_iter()
                        .map(Bound::plain)
                        .collect());
                }
            }
            _ => {}
        }
        self.quotients(&fraction(node))
    }

    /// a·ln b is a/b times b·ln b, which lies from −√b to b². Where ln b vanishes, it may also fill a pole of a.
    fn times_logarithm(&mut self, factor: &Node, argument: &Node) -> Result<Vec<Node>, TapeError> {
        let ([above, below], root, square) = (fraction(factor), argument.abs().sqrt(), argument.square());
        let (base, small) = match (argument.op(), argument.children()) {
            (Op::Unary(Unary::Abs), [inner]) => (inner, (-root.max(&square)).hull(&root.max(&square))),
            _ => (argument, (-root).hull(&square)),
        };
        let mut finite = |sides: [Node; 2]| {
            let bounds = self.quotients(&sides)?.into_iter();
            Ok::<Vec<Node>, TapeError>(bounds.filter(|bound| bound.pole.is_none()).map(|bound| bound.regular).collect())
        };
        let mut bounds = finite([&above * argument.unary(Unary::Ln), below.clone()])?;
        bounds.extend(finite([above, below * base])?.iter().map(|ratio| ratio * &small));
        Ok(bounds)
    }

    fn quotients(&mut self, sides: &[Node; 2]) -> Result<Vec<Bound>, TapeError> {
        let mut bounds = Vec::new();
        for (pivot, root) in roots(&sides[1]) {
            let vanishes = |side: &Node| side.substitute(slice::from_ref(&pivot), slice::from_ref(&root)).is_zero();
            if bounds.len() < HOLES && sides.iter().all(vanishes) {
                let offset = &pivot - &root;
                self.compile(&offset)?;
                if self.sign(&self.field(&offset).form).zero {
                    bounds.extend(cancelled(sides, &pivot, &root));
                }
            }
        }
        Ok(bounds)
    }
}

fn is_logarithm(node: &Node) -> bool {
    matches!(node.op(), Op::Unary(Unary::Ln))
}

fn may_have_hole(node: &Node) -> bool {
    let has_pole =
        |part: &Node| !part.is_defined_everywhere() && (is_logarithm(part) || !fraction(part)[1].is_closed());
    match (node.op(), node.children()) {
        (Op::Binary(_), [left, right]) if left.is_closed() || right.is_closed() => false,
        (Op::Binary(Binary::Div | Binary::Pow), _) => true,
        (Op::Binary(Binary::Mul), operands) => operands.iter().any(has_pole),
        (Op::Binary(Binary::Add | Binary::Sub), operands) => operands.iter().all(has_pole),
        _ => false,
    }
}

/// A numerator and a divisor whose quotient is the number, wherever that is defined.
fn fraction(node: &Node) -> [Node; 2] {
    fn within(node: &Node, depth: u32) -> [Node; 2] {
        let of = |position: usize| within(&node.children()[position], depth - 1);
        match (node.op(), node.children()) {
            _ if depth == 0 || node.is_defined_everywhere() || node.is_closed() => [node.clone(), Node::integer(1)],
            (Op::Unary(Unary::Tan), [angle]) => [Unary::Sin, Unary::Cos].map(|op| angle.unary(op)),
            (Op::Unary(Unary::Square), _) => of(0).map(|side| side.square()),
            (Op::Unary(Unary::Neg), _) => {
                let [above, below] = of(0);
                [-above, below]
            }
            (Op::Binary(Binary::Pow), [_, count]) if count.as_constant().is_some_and(Rational::is_integer) => {
                let [above, below] = of(0).map(|side| side.pow(&count.abs()));
                if count.range().lo() < 0.0 { [below, above] } else { [above, below] }
            }
            (Op::Binary(op @ (Binary::Add | Binary::Sub | Binary::Mul | Binary::Div)), _) => {
                let ([a, b], [c, d]) = (of(0), of(1));
                match op {
                    Binary::Mul => [a * c, b * d],
                    Binary::Div => [a * d, b * c],
                    _ => [(a * &d).binary(*op, &(c * &b)), b * d],
                }
            }
            _ => [node.clone(), Node::integer(1)],
        }
    }
    within(node, 6)
}

/// Parts of a divisor, each with a value at which the divisor may vanish. Small parts and small values come first.
fn roots(divisor: &Node) -> Vec<(Node, Node)> {
    let mut parts = postorder_within(slice::from_ref(divisor), Node::operands);
    parts.retain(|part| !part.is_closed() && !part.is_condition() && !matches!(part.op(), Op::Iterate | Op::Orbit(_)));
    let coordinates: Vec<Node> = parts.iter().filter(|part| matches!(part.op(), Op::Coordinate(_))).cloned().collect();
    let mut roots: Vec<(Node, Node)> = Vec::new();
    for part in &parts {
        let solved = |coordinate: &Node| {
            let form = part.affine_form(slice::from_ref(coordinate))?;
            let factor = form.coefficients[0].as_constant()?.recip()?;
            Some((coordinate.clone(), -Node::from(factor) * form.constant))
        };
        roots.push(coordinates.iter().find_map(solved).unwrap_or_else(|| (part.clone(), Node::integer(0))));
    }
    for half in (1..=MULTIPLES).flat_map(|count| [count, -count]).map(|count| Node::ratio(count, 2)) {
        for root in [&half * Node::pi(), half] {
            roots.extend(coordinates.iter().map(|coordinate| (coordinate.clone(), root.clone())));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    roots.retain(|root| seen.insert(root.clone()));
    roots
}

/// The quotient of two sides that vanish where `pivot` is `root`.
fn cancelled(sides: &[Node; 2], pivot: &Node, root: &Node) -> Option<Bound> {
    let (variable, between, offset) = (Node::variable(), root.hull(pivot), pivot - root);
    let at = |node: &Node, value: &Node| node.substitute(slice::from_ref(&variable), slice::from_ref(value));
    let mut guards: Vec<Node> = Vec::new();
    // A side as a power of the offset, of an order up to `most`, times a factor.
    let mut factored = |side: &Node, most: i64| {
        let (mut side, mut factorial) = (side.substitute(slice::from_ref(pivot), slice::from_ref(&variable)), 1);
        for order in 0..=most {
            guards.push(at(&side, &between));
            let slope = side.derivative(&variable).filter(|slope| slope.size() <= 10 * SIZE)?;
            let value = at(&side, root);
            if order == most || !value.is_zero() {
                let rest = at(&slope, &between) * (&offset / Node::integer(order + 1));
                return Some((order, (value + rest) / Node::integer(factorial)));
            }
            (side, factorial) = (slope, factorial * (order + 1));
        }
        None
    };
    let (highest, below) = factored(&sides[1], ORDER)?;
    let (order, above) = factored(&sides[0], highest)?;
    Some(Bound {
        regular: (above / below).guarded(Decoration::Continuous, &guards),
        pole: (order < highest).then(|| offset.pow(&Node::integer(highest - order))),
    })
}
