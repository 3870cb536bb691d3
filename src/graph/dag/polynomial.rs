//! Seeing whether a number is a polynomial, and multiplying it out.

use std::collections::BTreeMap;
use std::slice;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Node, Op, postorder_within};
use crate::base::budget::Budget;
use crate::math::num::{Binary, Unary};

/// The power of each variable in a monomial.
pub(crate) type Exponents = SmallVec<[u32; 3]>;

/// A higher power is left as it is.
const HIGHEST_DEGREE: u32 = 1024;

/// The coefficient of each monomial. None depends on the variables, and none is the constant 0.
#[derive(Clone, Default)]
pub(crate) struct Expansion(BTreeMap<Exponents, Node>);

impl Expansion {
    pub fn constant(value: Node, variables: usize) -> Self {
        Self::from_iter([(smallvec![0; variables], value)])
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Exponents, &Node)> {
        self.0.iter()
    }

    pub fn coefficient(&self, exponents: &[u32]) -> Node {
        self.0.get(exponents).cloned().unwrap_or_else(|| Node::integer(0))
    }

    pub fn degree(&self) -> u32 {
        self.0.keys().map(|exponents| exponents.iter().sum()).max().unwrap_or(0)
    }

    fn map(&self, change: impl Fn(&Node) -> Node) -> Self {
        self.terms().map(|(exponents, coefficient)| (exponents.clone(), change(coefficient))).collect()
    }

    fn plus(&self, other: &Self) -> Self {
        self.0.clone().into_iter().chain(other.0.clone()).collect()
    }

    /// The product, if the budget has a step for each pair of monomials.
    pub fn times(&self, other: &Self, budget: &mut Budget) -> Option<Self> {
        let is_short = self.degree() + other.degree() <= HIGHEST_DEGREE;
        (is_short && budget.spend((self.0.len() * other.0.len()) as u64)).then_some(())?;
        let pairs = self.terms().flat_map(|left| other.terms().map(move |right| (left, right)));
        Some(pairs.map(|((a, p), (b, q))| (a.iter().zip(b).map(|(a, b)| a + b).collect(), p * q)).collect())
    }
}

/// Adds like terms.
impl FromIterator<(Exponents, Node)> for Expansion {
    fn from_iter<Terms: IntoIterator<Item = (Exponents, Node)>>(terms: Terms) -> Self {
        let mut sum: BTreeMap<Exponents, Node> = BTreeMap::new();
        for (exponents, coefficient) in terms {
            sum.entry(exponents).and_modify(|known| *known = &*known + &coefficient).or_insert(coefficient);
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Self(sum)
    }
}

impl Node {
    /// This number as a polynomial in `variables` (or in coordinates), if its structure shows that it is one.
    pub fn expansion(&self, variables: &[Node], budget: &mut Budget) -> Option<Expansion> {
        let constant = |value: &Node| Expansion::constant(value.clone(), variables.len());
        // Only nodes that depend on a variable get an entry.
        let mut known: FxHashMap<Node, Expansion> = FxHashMap::default();
        let nodes =
            postorder_within(slice::from_ref(self), |node| if node.is_closed() { &[] } else { node.own_children() });
        for node in nodes {
            if variables.contains(&node) {
                let exponents = variables.iter().map(|variable| u32::from(*variable == node)).collect();
                known.insert(node, Expansion::from_iter([(exponents, Node::integer(1))]));
                continue;
            }
            if !node.own_children().iter().any(|child| known.contains_key(child)) {
                continue;
            }
            // A vague coefficient may differ from point to point, and an undefined one might drop out.
            let is_fixed = |child: &Node| !child.is_vague() && child.is_defined_everywhere();
            node.own_children().iter().all(|child| known.contains_key(child) || is_fixed(child)).then_some(())?;
            let of = |child: &Node| known.get(child).cloned().unwrap_or_else(|| constant(child));
            let expansion = match (node.op(), node.children()) {
                (Op::Hinted(_), [value, ..]) => of(value),
                (Op::Unary(Unary::Neg), [operand]) => of(operand).map(|part| -part),
                (Op::Unary(Unary::Square), [operand]) => known[operand].times(&known[operand], budget)?,
                (Op::Binary(Binary::Add), [left, right]) => of(left).plus(&of(right)),
                (Op::Binary(Binary::Sub), [left, right]) => of(left).plus(&of(right).map(|part| -part)),
                (Op::Binary(Binary::Mul), [left, right]) => of(left).times(&of(right), budget)?,
                (Op::Binary(Binary::Div), [left, right])
                    if !known.contains_key(right) && !right.range().contains_zero() =>
                {
                    of(left).map(|part| part / right)
                }
                (Op::Binary(Binary::Pow), [base, exponent]) => {
                    let count =
                        exponent.as_constant()?.to_i64().filter(|count| (0..=HIGHEST_DEGREE.into()).contains(count))?;
                    (0..count).try_fold(constant(&Node::integer(1)), |power, _| power.times(&known[base], budget))?
                }
                _ => return None,
            };
            budget.spend(expansion.0.len() as u64).then_some(())?;
            known.insert(node, expansion);
        }
        known.remove(self).or_else(|| (!self.is_vague()).then(|| constant(self)))
    }
}
