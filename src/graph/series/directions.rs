//! Rational relations between affine functions whose own coefficients may be irrational.
//!
//! A function is multiplied out into a rational combination of products, whose factors are coordinates and constants
//! that are left as they are. A relation between those combinations holds whatever the factors' values.

use rustc_hash::FxHashMap;

use crate::graph::dag::{Node, Op, postorder_within};
use crate::math::geometry::Matrix;
use crate::math::num::{Binary, Rational, Unary};

/// A longer combination is not multiplied out any further.
const MAX_PRODUCTS: usize = 64;

/// Each product is given by the positions of its factors in a list, in order.
type Combination = Vec<(Vec<usize>, Rational)>;

/// Some of `functions`, and for each function the multiples of those that add up to it, apart from a constant.
pub(super) fn relations(functions: &[Node]) -> Option<(Vec<Node>, Vec<Vec<Rational>>)> {
    let is_opened = |node: &Node| match node.op() {
        Op::Binary(Binary::Div) => node.children()[1].is_closed(),
        op => matches!(op, Op::Unary(Unary::Neg) | Op::Binary(Binary::Add | Binary::Sub | Binary::Mul)),
    };
    let mut factors: Vec<Node> = Vec::new();
    let mut factor = |node: &Node| {
        let position = factors.iter().position(|known| known == node).unwrap_or(factors.len());
        factors.extend((position == factors.len()).then(|| node.clone()));
        vec![(vec![position], Rational::one())]
    };
    let number = |value: Rational| vec![(Vec::new(), value)];
    let mut known: FxHashMap<Node, Combination> = FxHashMap::default();
    for node in postorder_within(functions, |node| if is_opened(node) { node.children() } else { &[] }) {
        let of = |position: usize| &known[&node.children()[position]];
        let negated = |position: usize| product(of(position), &number(-Rational::one()));
        let combination = match node.op() {
            Op::Constant(value) => number(value.clone()),
            _ if !is_opened(&node) => factor(&node),
            Op::Unary(_) => negated(0)?,
            Op::Binary(Binary::Add) => collected([of(0).clone(), of(1).clone()].concat())?,
            Op::Binary(Binary::Sub) => collected([of(0).clone(), negated(1)?].concat())?,
            Op::Binary(Binary::Mul) => product(of(0), of(1))?,
            _ => {
                let (size, rest) = node.children()[1].split_factor();
                product(&product(of(0), &number(size.recip()?))?, &factor(&(Node::integer(1) / rest)))?
            }
        };
        known.insert(node, combination);
    }
    let mut products: Vec<&Vec<usize>> = functions.iter().flat_map(|node| &known[node]).map(|part| &part.0).collect();
    products.retain(|product| product.iter().any(|factor| !factors[*factor].is_closed()));
    products.sort();
    products.dedup();
    let share = |row: usize, column: usize| {
        let part = known[&functions[column]].iter().find(|part| part.0 == *products[row]);
        part.map_or_else(Rational::zero, |part| part.1.clone())
    };
    // Row operations keep the relations between columns, and the reduced form shows them.
    let (reduced, pivots) = Matrix::from_fn(products.len(), functions.len(), share).row_reduce();
    let multiples = (0..functions.len()).map(|column| reduced.column(column)[..pivots.len()].to_vec()).collect();
    Some((pivots.iter().map(|pivot| functions[*pivot].clone()).collect(), multiples))
}

fn product(left: &Combination, right: &Combination) -> Option<Combination> {
    let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
    let parts = pairs.map(|(left, right)| {
        let mut factors = [&left.0[..], &right.0].concat();
        factors.sort_unstable();
        (factors.len() <= MAX_PRODUCTS).then_some(())?;
        Some((factors, Binary::Mul.exact(&left.1, &right.1)?))
    });
    collected(parts.collect::<Option<_>>()?)
}

fn collected(mut parts: Combination) -> Option<Combination> {
    parts.sort();
    let add = |like: &[(Vec<usize>, Rational)]| (like[0].0.clone(), like.iter().map(|part| part.1.clone()).sum());
    let sums: Combination = parts.chunk_by(|left, right| left.0 == right.0).map(add).collect();
    (sums.len() <= MAX_PRODUCTS).then_some(sums)
}
