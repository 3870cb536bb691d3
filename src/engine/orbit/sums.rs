//! Putting a complex number together from its two parts.
//!
//! Each part is a sum of terms with steady coefficients. The terms that come from one complex number w form a real
//! 2×2 matrix, which is α·w + β·w̄. That widens a ball by |α| + |β|, which is the matrix's norm.

use super::program::{Code, Slot, Turn};
use super::translate::Translation;
use crate::graph::complex::Complex;
use crate::graph::dag::{Node, Op};
use crate::math::num::{Binary, Decoration, Unary};

/// Σ coefficient · term + constant, where all of the guards are defined.
#[derive(Clone)]
pub(super) struct Sum {
    terms: Vec<(Node, Node)>,
    constant: Node,
    guards: Vec<Node>,
}

impl Sum {
    fn scaled(self, change: impl Fn(&Node) -> Node) -> Self {
        let terms = self.terms.into_iter().map(|(term, coefficient)| (term, change(&coefficient))).collect();
        Self { terms, constant: change(&self.constant), ..self }
    }

    fn plus(mut self, other: Self) -> Self {
        for (term, coefficient) in other.terms {
            match self.terms.iter_mut().find(|(known, _)| *known == term) {
                Some((_, known)) => *known = &*known + coefficient,
                None => self.terms.push((term, coefficient)),
            }
        }
        self.guard(other.guards);
        Self { constant: self.constant + other.constant, ..self }
    }

    fn guard(&mut self, guards: Vec<Node>) {
        for guard in guards {
            if !self.guards.contains(&guard) {
                self.guards.push(guard);
            }
        }
    }
}

/// A multiple of one part of a ball, or of that part's absolute value.
#[derive(Clone)]
struct Term {
    slot: Slot,
    part: usize,
    is_folded: bool,
    coefficient: Node,
}

/// All that one ball adds: for each of its parts, whether that is folded, and its coefficient in each of the two sums.
struct Share {
    slot: Slot,
    columns: [Option<(bool, [Node; 2])>; 2],
}

impl Translation {
    pub(super) fn assembled(&mut self, number: &Complex) -> Option<Slot> {
        let is_state = number.re.has_state() || number.im.has_state();
        let mut sums = [&number.re, &number.im].map(|part| self.sum(part, is_state));
        let mut terms = [self.terms(&mut sums[0], is_state)?, self.terms(&mut sums[1], is_state)?];
        self.pair_up(&mut sums, &mut terms)?;
        let mut shares: Vec<Share> = Vec::new();
        for (row, (sum, mut terms)) in sums.iter().zip(terms).enumerate() {
            for (term, coefficient) in &sum.terms {
                terms.push(Term {
                    slot: self.real(term)?,
                    part: 0,
                    is_folded: false,
                    coefficient: coefficient.clone(),
                });
            }
            for Term { slot, part, is_folded, coefficient } in terms {
                let fits = |share: &Share| {
                    share.slot == slot && share.columns[part].as_ref().is_none_or(|column| column.0 == is_folded)
                };
                let place = shares.iter().position(fits).unwrap_or_else(|| {
                    shares.push(Share { slot, columns: [None, None] });
                    shares.len() - 1
                });
                let (_, entries) = shares[place].columns[part].get_or_insert((is_folded, [0, 0].map(Node::integer)));
                entries[row] = &entries[row] + coefficient;
            }
        }

        let mut addends = Vec::new();
        for share in shares {
            self.add_share(share, &mut addends)?;
        }
        let constant = Complex { re: sums[0].constant.clone(), im: sums[1].constant.clone() };
        if addends.is_empty() || !constant.re.is_zero() || !constant.im.is_zero() {
            addends.push(self.number(&constant)?);
        }
        let total = addends.into_iter().reduce(|total, addend| self.builder.push(Code::Add, &[total, addend]))?;
        self.guarded(total, &[&sums[0].guards[..], &sums[1].guards].concat())
    }

    /// Multiplies out what varies: with the state if `is_state`, and otherwise at all.
    fn sum(&mut self, node: &Node, is_state: bool) -> Sum {
        let varies = |node: &Node| if is_state { node.has_state() } else { !node.is_closed() };
        if !varies(node) {
            return Sum { terms: Vec::new(), constant: node.clone(), guards: Vec::new() };
        }
        if let Some(known) = self.sums.get(&(node.clone(), is_state)) {
            return known.clone();
        }
        let mut of = |part: &Node| self.sum(part, is_state);
        let sum = match (node.op(), node.children()) {
            (Op::Unary(Unary::Neg), [operand]) => of(operand).scaled(|factor| -factor),
            (Op::Binary(Binary::Add), [left, right]) => of(left).plus(of(right)),
            (Op::Binary(Binary::Sub), [left, right]) => of(left).plus(of(right).scaled(|factor| -factor)),
            (Op::Binary(op @ (Binary::Mul | Binary::Div)), [left, right]) if !varies(right) => {
                of(left).scaled(|factor| factor.binary(*op, right))
            }
            (Op::Binary(Binary::Mul), [left, right]) if !varies(left) => of(right).scaled(|factor| factor * left),
            (Op::Guarded(Decoration::Continuous), [value, guards @ ..]) => {
                let mut sum = of(value);
                sum.guard(guards.to_vec());
                sum
            }
            _ => Sum { terms: vec![(node.clone(), Node::integer(1))], constant: Node::integer(0), guards: Vec::new() },
        };
        self.sums.insert((node.clone(), is_state), sum.clone());
        sum
    }

    /// Takes from a sum the terms that are parts of balls.
    fn terms(&mut self, sum: &mut Sum, is_state: bool) -> Option<Vec<Term>> {
        let (cancelled, kept) = std::mem::take(&mut sum.terms).into_iter().partition(|(_, factor)| factor.is_zero());
        let (all, mut terms): (Vec<(Node, Node)>, _) = (kept, Vec::new());
        sum.guard(Vec::into_iter(cancelled).map(|(term, _)| term).collect());
        let mut squares = Vec::new();
        for (node, _) in &all {
            squares.push(match (node.op(), node.children()) {
                (Op::Unary(Unary::Square), [base]) => self.source(base),
                _ => None,
            });
        }
        for (index, (node, coefficient)) in all.iter().enumerate() {
            // u² − v² is the real part of (u + iv)².
            let has_partner = |(slot, part): &(Slot, usize)| {
                let mut others = squares.iter().zip(&all);
                others.any(|(own, (_, other))| *own == Some((*slot, 1 - part)) && (other + coefficient).is_zero())
            };
            if let Some((slot, part)) = squares[index].filter(has_partner) {
                let slot = self.builder.push(Code::Square, &[slot]);
                terms.extend((part == 0).then(|| Term {
                    slot,
                    part,
                    is_folded: false,
                    coefficient: coefficient.clone(),
                }));
            } else if let Some(term) = self.term(node, is_state) {
                terms.push(Term { coefficient: coefficient * &term.coefficient, ..term });
            } else {
                sum.terms.push((node.clone(), coefficient.clone()));
            }
        }
        Some(terms)
    }

    /// A number that is no sum, as a multiple of a part of a ball.
    fn term(&mut self, node: &Node, is_state: bool) -> Option<Term> {
        if let Some((slot, part)) = self.source(node) {
            return Some(Term { slot, part, is_folded: false, coefficient: Node::integer(1) });
        }
        match (node.op(), node.children()) {
            (Op::Unary(Unary::Abs), [inner]) => {
                let term = self.only_term(inner, is_state)?;
                Some(Term { is_folded: true, coefficient: term.coefficient.abs(), ..term })
            }
            // u·v is half the imaginary part of (u + iv)².
            (Op::Binary(Binary::Mul), [left, right]) => {
                let (left, right) = (self.only_term(left, is_state)?, self.only_term(right, is_state)?);
                (left.slot == right.slot && left.part != right.part && left.is_folded == right.is_folded).then(|| {
                    Term {
                        slot: self.builder.push(Code::Square, &[left.slot]),
                        part: 1,
                        coefficient: left.coefficient * right.coefficient / Node::integer(2),
                        ..left
                    }
                })
            }
            _ => None,
        }
    }

    fn only_term(&mut self, node: &Node, is_state: bool) -> Option<Term> {
        let mut sum = self.sum(node, is_state);
        let terms = self.terms(&mut sum, is_state)?;
        let is_all = sum.terms.is_empty() && sum.guards.is_empty() && sum.constant.is_zero();
        <[Term; 1]>::try_from(terms).ok().filter(|_| is_all).map(|[only]| only)
    }

    /// Two absolute values, or two choices by one condition, of which each sum has one, are taken for one ball.
    fn pair_up(&mut self, sums: &mut [Sum; 2], terms: &mut [Vec<Term>; 2]) -> Option<()> {
        let are_alike = |re: &Node, im: &Node| match (re.op(), im.op()) {
            (Op::Unary(Unary::Abs), Op::Unary(Unary::Abs)) => true,
            (Op::Select, Op::Select) => re.children()[0] == im.children()[0],
            _ => false,
        };
        while let Some(places) = sums[0]
            .terms
            .iter()
            .enumerate()
            .find_map(|(place, (re, _))| Some([place, sums[1].terms.iter().position(|(im, _)| are_alike(re, im))?]))
        {
            let [(re, first), (im, second)] = [0, 1].map(|row| sums[row].terms.remove(places[row]));
            let mut pair =
                |at: usize| self.number(&Complex { re: re.children()[at].clone(), im: im.children()[at].clone() });
            let is_folded = re.children().len() == 1;
            let slot = if is_folded {
                pair(0)?
            } else {
                let operands = [pair(1)?, pair(2)?, self.condition(&re.children()[0])?];
                self.builder.push(Code::Select, &operands)
            };
            for (part, coefficient) in [first, second].into_iter().enumerate() {
                terms[part].push(Term { slot, part, is_folded, coefficient });
            }
        }
        Some(())
    }

    fn add_share(&mut self, Share { slot, columns }: Share, addends: &mut Vec<Slot>) -> Option<()> {
        let folds = columns.each_ref().map(|column| column.as_ref().is_some_and(|column| column.0));
        let slot = self.builder.push(Code::Fold(folds), &[slot]);
        let multiples = match columns.map(|column| column.map(|column| column.1)) {
            [Some([a, c]), Some([b, d])] => {
                let half = |twice: Node| twice / Node::integer(2);
                let mirrored = self.builder.turned(Turn::MIRROR, slot);
                let direct = Complex { re: half(&a + &d), im: half(&c - &b) };
                vec![(direct, slot), (Complex { re: half(a - d), im: half(c + b) }, mirrored)]
            }
            [Some([re, im]), None] => vec![(Complex { re, im }, self.part((slot, 0)))],
            [_, column] => Vec::from_iter(column.map(|[re, im]| (Complex { re, im }, self.part((slot, 1))))),
        };
        for (factor, slot) in multiples {
            let whole = |part: &Node| part.as_constant().and_then(|part| part.to_i64());
            let turn = match (whole(&factor.re), whole(&factor.im)) {
                (Some(0), Some(0)) => continue,
                (Some(1), Some(0)) => Some(Turn::NONE),
                (Some(-1), Some(0)) => Some(Turn::HALF),
                (Some(0), Some(1)) => Some(Turn::LEFT),
                (Some(0), Some(-1)) => Some(Turn::RIGHT),
                _ => None,
            };
            addends.push(match turn {
                Some(turn) => self.builder.turned(turn, slot),
                None => {
                    let factor = self.number(&factor)?;
                    self.builder.push(Code::Mul, &[factor, slot])
                }
            });
        }
        Some(())
    }
}
