//! The abstract interpretation of a term: a growth for each number, and a three-valued condition for each condition.

use rustc_hash::FxHashMap;

use super::factorials::Tower;
use super::growth::{Growth, Monomial, Rate, anything, between, int, whole_range};
use super::probe;
use crate::graph::dag::{Node, Op, Relation};
use crate::math::num::{Binary, Decoration, Unary};

pub(super) struct Analysis {
    /// The variable i.
    pub index: Node,
    /// Where the tail starts, in terms of the same variable. Its form shows that it is at least 1.
    pub n: Node,
    /// Whether i takes only integer values.
    pub is_discrete: bool,
    facts: FxHashMap<Node, Fact>,
    /// The nodes that have a factorial as a factor.
    pub towers: FxHashMap<Node, Tower>,
}

#[derive(Clone)]
enum Fact {
    /// The node does not depend on i.
    Fixed,
    Number(Growth),
    /// Where this is proved true, so is the node for every i ≥ n, and likewise false.
    Condition(Node),
    /// The state of an iteration, which its components analyse.
    State,
}

impl Analysis {
    pub fn new(index: &Node, is_discrete: bool) -> Self {
        let facts =
            [(index.clone(), Fact::Number(Growth::new(int(1), Rate::polynomial(int(1)))))].into_iter().collect();
        Self { index: index.clone(), n: index.max(&int(1)), is_discrete, facts, towers: FxHashMap::default() }
    }

    pub fn growth(&mut self, node: &Node) -> Growth {
        match self.fact(node) {
            Fact::Number(growth) => growth,
            _ => Growth::constant(node.clone()),
        }
    }

    /// A node in n that encloses this number or condition for every i ≥ n.
    pub fn hull(&mut self, node: &Node) -> Node {
        match self.fact(node) {
            Fact::Number(growth) => growth.hull(&self.n),
            Fact::Condition(condition) => condition,
            _ => node.clone(),
        }
    }

    pub fn is_fixed(&mut self, node: &Node) -> bool {
        matches!(self.fact(node), Fact::Fixed)
    }

    /// Whether the node depends on nothing but i, so that its jumps are none of the term's.
    pub fn is_index_only(&self, node: &Node) -> bool {
        node.dimension() == 0
            && !node.substitute(std::slice::from_ref(&self.index), &[int(1).hull(&int(2))]).has_variables()
    }

    fn fact(&mut self, root: &Node) -> Fact {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            if node.has_variables() && !self.facts.contains_key(node) {
                let waiting = stack.len();
                stack.extend(
                    node.operands()
                        .iter()
                        .filter(|operand| operand.has_variables() && !self.facts.contains_key(operand)),
                );
                if stack.len() > waiting {
                    continue;
                }
                let fact = self.derive(node);
                self.facts.insert(node.clone(), fact);
            }
            stack.pop();
        }
        self.facts.get(root).cloned().unwrap_or(Fact::Fixed)
    }

    fn derive(&mut self, node: &Node) -> Fact {
        let is_fixed = match node.op() {
            Op::Hinted(_) => return self.fact(&node.children()[0]),
            op if op.is_binder() => !node.depends_on(&self.index),
            _ => node.children().iter().all(|child| self.is_fixed(child)),
        };
        match node.op() {
            _ if is_fixed => Fact::Fixed,
            Op::Iterate | Op::Orbit(_) => Fact::State,
            _ if node.is_condition() => Fact::Condition(self.condition(node)),
            _ => Fact::Number(self.with_factorials(node).unwrap_or_else(|| self.number(node))),
        }
    }

    /// The node's own operation, applied to all that its operands may be.
    pub fn apply_to_hulls(&mut self, node: &Node) -> Node {
        Node::build(node.op().clone(), node.children().iter().map(|child| self.hull(child)).collect())
    }

    fn condition(&mut self, node: &Node) -> Node {
        match (node.op(), node.children()) {
            (Op::Compare(relation), [left, right]) => {
                // A positive rate does not change the sign, and leaving it out keeps a limit of 0 out of the hull.
                let Monomial { coefficient, rate } = self.growth(&(left - right)).collapse(&self.n);
                let difference = coefficient.guarded(Decoration::Defined, &[rate.power, rate.ratio]);
                let zero = int(0);
                // A sign change of the hull is no point of any one term, so no equality may remain to find one.
                match relation {
                    Relation::Equal => difference.at_most(&zero).and(&zero.at_most(&difference)),
                    Relation::NotEqual => difference.less(&zero).or(&zero.less(&difference)),
                    _ => difference.compare(*relation, &zero),
                }
            }
            (Op::Fold(..), _) => {
                let enclosure = self.enclose_fold(node);
                self.hull(&enclosure)
            }
            _ => self.apply_to_hulls(node),
        }
    }

    fn number(&mut self, node: &Node) -> Growth {
        let n = self.n.clone();
        match (node.op(), node.children()) {
            (Op::Unary(op), [operand]) => self.unary(*op, operand),
            (Op::Binary(Binary::Add), [left, right]) => self.growth(left).plus(&self.growth(right), &n),
            (Op::Binary(Binary::Sub), [left, right]) => {
                self.growth(left).plus(&self.growth(right).map(|part| -part), &n)
            }
            (Op::Binary(Binary::Mul), [left, right]) => self.growth(left).times(&self.growth(right), &n),
            (Op::Binary(Binary::Div), [left, right]) => self.growth(left).times(&self.reciprocal(right, 8), &n),
            (Op::Binary(Binary::Pow), [base, exponent]) => self.power(base, exponent),
            (Op::Binary(op @ (Binary::Min | Binary::Max)), [left, right]) => self.extremum(*op, left, right),
            (Op::Binary(Binary::Mod), [_, modulus]) => self.remainder(node, modulus),
            (Op::Binary(Binary::Log), [a, base]) => self.growth(&Node::of_formula(Binary::LOGARITHM, [a, base])),
            (Op::Binary(Binary::Gcd), [a, b]) if self.is_integer(a) && self.is_integer(b) => self.common_divisor(a, b),
            (Op::Hull | Op::Unknown(_), [left, right]) => self.growth(left).zip(&self.growth(right), Node::hull),
            (Op::Select, [condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (Op::Guarded(limit), [value, guards @ ..]) => {
                let guards: Vec<Node> = guards.iter().map(|guard| self.hull(guard)).collect();
                self.growth(value).map(|part| part.guarded(*limit, &guards))
            }
            (Op::Fold(..), _) => {
                let enclosure = self.enclose_fold(node);
                self.growth(&enclosure)
            }
            (Op::Component(position), [iterate]) => {
                let enclosure = self.enclose_iterate(iterate, *position);
                self.growth(&enclosure)
            }
            (Op::Reading(_), _) => {
                let reach = if node.range().is_bounded() { int(1) } else { Node::infinity() };
                Growth::constant((-&reach).hull(&reach).guarded(node.decoration(), &[]))
            }
            (Op::Call(function), arguments) if arguments.iter().any(|part| self.growth(part).dominant().grows()) => {
                match function.far_form(arguments) {
                    Some(form) => self.growth(&form),
                    None => Growth::constant(whole_range(&self.apply_to_hulls(node), node)),
                }
            }
            _ => Growth::constant(self.apply_to_hulls(node)),
        }
    }

    /// Looks into products and powers, up to `depth`, because an interval that holds ±1 cannot say that it avoids 0.
    pub fn reciprocal(&mut self, divisor: &Node, depth: u32) -> Growth {
        let n = self.n.clone();
        match (divisor.op(), divisor.children()) {
            _ if self.is_fixed(divisor) => return Growth::constant(int(1) / divisor),
            (Op::Binary(Binary::Mul), [left, right]) if depth > 0 => {
                return self.reciprocal(left, depth - 1).times(&self.reciprocal(right, depth - 1), &n);
            }
            (Op::Unary(Unary::Neg), [operand]) if depth > 0 => {
                return self.reciprocal(operand, depth - 1).map(|part| -part);
            }
            // 1/0ᵉ and 0⁻ᵉ differ only in that the latter may be defined.
            (Op::Binary(Binary::Pow), [base, exponent]) if self.is_fixed(base) => {
                let inverse = self.power(base, &-exponent);
                return if base.range().contains_zero() {
                    inverse.map(|part| unless_zero(part, base))
                } else {
                    inverse
                };
            }
            _ => {}
        }
        let growth = self.growth(divisor);
        let (Monomial { coefficient, rate }, hull) = (growth.collapse(&n), growth.hull(&n));
        if growth.may_grow()
            && probe::range(&coefficient, &self.index).contains_zero()
            && !probe::range(&hull, &self.index).contains_zero()
        {
            return Growth::constant(int(1) / hull);
        }
        Growth::new(int(1) / coefficient, Rate::constant().over(&rate))
    }

    /// It is at most the size of either integer, unless that is 0.
    fn common_divisor(&mut self, a: &Node, b: &Node) -> Growth {
        for (fixed, other) in [(a, b), (b, a)] {
            if self.is_fixed(fixed) && !fixed.range().contains_zero() {
                return Growth::constant(
                    int(1).hull(&fixed.abs()).guarded(Decoration::Continuous, &[self.hull(other)]),
                );
            }
        }
        self.growth(&(a.abs() + b.abs())).map(|part| part * between(0, 1))
    }

    /// A positive rate can be taken out of both operands. The slower is better, if what is left is bounded.
    fn extremum(&mut self, op: Binary, left: &Node, right: &Node) -> Growth {
        let (left, right) = (self.growth(left), self.growth(right));
        let (mut slower, mut faster) = (left.dominant(), right.dominant());
        if slower.outgrows(faster) {
            (slower, faster) = (faster, slower);
        }
        let over = |rate: &Rate| left.relative_to(rate, &self.n).binary(op, &right.relative_to(rate, &self.n));
        let coefficient = over(slower);
        if slower == faster || probe::range(&coefficient, &self.index).is_bounded() {
            return Growth::new(coefficient, slower.clone());
        }
        Growth::new(over(faster), faster.clone())
    }

    fn remainder(&mut self, node: &Node, modulus: &Node) -> Growth {
        let over_hulls = self.apply_to_hulls(node);
        let is_regular = self.is_index_only(node) && node.is_defined_everywhere();
        if modulus.as_constant().is_some_and(|modulus| !modulus.is_zero())
            && !is_regular
            && self.growth(&node.children()[0]).dominant().grows()
        {
            let argument = [self.hull(&node.children()[0])];
            return Growth::constant(int(0).hull(modulus).guarded(Decoration::Defined, &argument));
        }
        if self.is_fixed(modulus) && !is_regular {
            return Growth::constant(over_hulls);
        }
        let guards = if is_regular { Vec::new() } else { vec![over_hulls] };
        let fraction = Growth::constant(between(0, 1).guarded(Decoration::Continuous, &guards));
        self.growth(modulus).times(&fraction, &self.n)
    }

    /// The growth of a branch, with rates that are defined also where it is not `taken`.
    fn branch(&mut self, node: &Node, taken: &Node) -> Growth {
        let growth = self.growth(node);
        if growth.monomials().iter().all(|monomial| monomial.rate.is_defined_everywhere()) {
            return growth;
        }
        if taken.is_vague() {
            return Growth::constant(growth.hull(&self.n));
        }
        let or_else = |part: &Node, otherwise: Node| {
            if part.is_defined_everywhere() { part.clone() } else { taken.select(part, &otherwise) }
        };
        Growth::of(growth.monomials().iter().map(|Monomial { coefficient, rate }| Monomial {
            coefficient: coefficient.clone(),
            rate: Rate { power: or_else(&rate.power, int(-2)), ratio: or_else(&rate.ratio, Node::ratio(1, 2)) },
        }))
    }

    fn choice(&mut self, condition: &Node, then: &Node, otherwise: &Node) -> Growth {
        let test = self.hull(condition);
        let is_index_only = self.is_index_only(condition);
        let (then, otherwise) = (self.branch(then, &test), self.branch(otherwise, &test.not()));
        then.zip(&otherwise, |then, otherwise| {
            // Where the index alone picks, an undecided test is no jump. A test that gets decided keeps its use.
            let is_regular = is_index_only && then.is_defined_everywhere() && otherwise.is_defined_everywhere();
            if is_regular && !probe::is_decided(&test, &self.index) {
                then.hull(otherwise)
            } else {
                test.select(then, otherwise)
            }
        })
    }
}

/// `value`, but not proved defined where `base` may be 0.
fn unless_zero(value: &Node, base: &Node) -> Node {
    base.compare(Relation::NotEqual, &int(0)).select(value, &anything())
}
