//! Points of a set that has no interior, such as the carpet.
//!
//! Let a series depend on the point only through periodic functions of bⁱ·u, for an integer b and coordinates u of its
//! own. At u = (L·m + c)/bᵏ, with integers m and a common period L, all terms from k on are the same as at c/bᵏ, so
//! their fold is one constant, which the evaluator finds exactly. Every cell that is large enough holds such a point.
//! The offset c is chosen so that those terms leave a margin, since rounding would hide a point on the edge of a hole.

use std::slice;

use super::directions;
use crate::graph::dag::{AffineForm, FoldKind, Node, Op, postorder, postorder_within};
use crate::graph::eval::Evaluator;
use crate::math::num::{Binary, Decoration, Interval, Rational, Scalar, Unary};

/// A shape with more series than this looks for witnesses in the first few only.
const MAX_FAMILIES: usize = 4;
/// Offsets are tried with denominators up to this, and against this many terms.
const MAX_DENOMINATOR: i64 = 9;
const TRIED_TERMS: i64 = 12;

/// Some series of a shape that repeat on one lattice.
pub(crate) struct Witnesses {
    shape: Node,
    /// 2 in the plane, and 3 in space.
    dimension: usize,
    folds: Vec<Node>,
    /// The folds' terms, in `index` and `variables` alone.
    terms: Vec<Node>,
    index: Node,
    variables: Vec<Node>,
    /// What the variables stand for: independent affine functions of the coordinates.
    basis: Vec<Node>,
    base: Rational,
    period: Rational,
}

/// A periodic node of a term, whose argument is bⁱ·`direction` + `phase`.
pub(super) struct Wave {
    pub node: Node,
    pub period: Rational,
    pub direction: Node,
    pub phase: Node,
}

/// A term, with a variable in place of its powers bⁱ.
pub(super) struct Term {
    pub node: Node,
    pub base: Rational,
    pub waves: Vec<Wave>,
}

impl Witnesses {
    /// All series together if they share a lattice, and otherwise each alone.
    pub fn of(shape: &Node, dimension: usize) -> Vec<Self> {
        let is_candidate = |node: &Node| {
            let fold = node.as_fold().filter(|fold| fold.to.is_none() && fold.statement.is_none());
            fold.is_some_and(|fold| fold.from.as_constant().is_some())
                && (1..=dimension).contains(&node.dimension())
                && !node.is_vague()
        };
        let folds: Vec<Node> =
            postorder_within(slice::from_ref(shape), Node::operands).into_iter().filter(is_candidate).collect();
        let is_sum = |fold: &Node| matches!(fold.op(), Op::Fold(FoldKind::Sum, _));
        let is_mixed = folds.iter().any(is_sum) && !folds.iter().all(is_sum);
        match Self::new(shape, dimension, &folds).filter(|_| !is_mixed) {
            Some(together) => vec![together],
            None if folds.len() > 1 => {
                folds.chunks(1).filter_map(|fold| Self::new(shape, dimension, fold)).take(MAX_FAMILIES).collect()
            }
            None => Vec::new(),
        }
    }

    fn new(shape: &Node, dimension: usize, folds: &[Node]) -> Option<Self> {
        let (index, scale) = (Node::variable(), Node::variable());
        let terms: Vec<Term> =
            folds.iter().map(|fold| Term::new(&fold.as_fold()?.term(&index), &index, &scale)).collect::<Option<_>>()?;
        let base = terms.first()?.base.clone();
        let waves: Vec<&Wave> = terms.iter().filter(|term| term.base == base).flat_map(|term| &term.waves).collect();
        let mut directions: Vec<Node> = Vec::new();
        for wave in &waves {
            directions.extend((!directions.contains(&wave.direction)).then(|| wave.direction.clone()));
        }
        directions.sort_by_key(Node::depth);
        lattices(&directions, dimension).filter(|_| terms.iter().all(|term| term.base == base)).find_map(
            |(basis, forms)| {
                let variables: Vec<Node> = basis.iter().map(|_| Node::variable()).collect();
                let mut period = Rational::zero();
                let mut rewritten = Vec::new();
                for wave in &waves {
                    let form = &forms[directions.iter().position(|direction| *direction == wave.direction)?];
                    for coefficient in form.coefficients.iter().filter(|coefficient| !coefficient.is_zero()) {
                        let own = (&wave.period / coefficient.as_constant()?).abs();
                        period = if period.is_zero() {
                            own
                        } else {
                            period.numerator().lcm(&own.numerator()) / period.denominator().gcd(&own.denominator())
                        };
                    }
                    let direction =
                        Node::sum(form.coefficients.iter().zip(&variables).map(|(factor, variable)| factor * variable))
                            + &form.constant;
                    rewritten.push(wave.with_argument(&scale * direction + &wave.phase));
                }
                let nodes: Vec<Node> = waves.iter().map(|wave| wave.node.clone()).collect();
                let power = [Node::from(base.clone()).pow(&index)];
                let own =
                    |term: &Term| term.node.substitute(&nodes, &rewritten).substitute(slice::from_ref(&scale), &power);
                let terms: Vec<Node> = terms.iter().map(own).collect();
                let found = Self {
                    shape: shape.clone(),
                    dimension,
                    folds: folds.to_vec(),
                    terms,
                    index: index.clone(),
                    variables,
                    basis,
                    base: base.clone(),
                    period,
                };
                (found.terms.iter().all(|term| term.dimension() == 0)
                    && !found.period.is_zero()
                    && found.inverse().is_some())
                .then_some(found)
            },
        )
    }

    /// For each coordinate, how far to move for a unit change in each of the basis.
    fn inverse(&self) -> Option<Vec<Vec<Node>>> {
        let rows: Vec<Vec<Node>> = self
            .basis
            .iter()
            .map(|part| Some(part.affine_form(&Node::coordinates(self.dimension))?.coefficients))
            .collect::<Option<_>>()?;
        let dot = |left: &[Node], right: &[Node]| Node::sum(left.iter().zip(right).map(|(a, b)| a * b));
        let cross = |a: &[Node], b: &[Node]| -> Vec<Node> {
            (0..3).map(|k| &a[(k + 1) % 3] * &b[(k + 2) % 3] - &a[(k + 2) % 3] * &b[(k + 1) % 3]).collect()
        };
        // Each move is across all rows but its own, and all have the same product with their own.
        let moves = match (&rows[..], self.dimension) {
            ([only], _) => vec![only.clone()],
            ([a, b], 2) => vec![vec![b[1].clone(), -&b[0]], vec![-&a[1], a[0].clone()]],
            ([a, b], 3) => vec![cross(b, &cross(a, b)), cross(&cross(a, b), a)],
            ([a, b, c], 3) => vec![cross(b, c), cross(c, a), cross(a, b)],
            _ => return None,
        };
        let divisor = dot(&rows[0], &moves[0]);
        let is_regular = divisor.is_defined_everywhere() && !divisor.range().contains_zero();
        is_regular
            .then(|| (0..self.dimension).map(|axis| moves.iter().map(|own| &own[axis] / &divisor).collect()).collect())
    }

    /// A condition that, where it holds at the centre of a cell with these sides, proves that the cell meets the shape.
    pub fn near_centres(&self, sides: &[Rational]) -> Option<Node> {
        let inverse = self.inverse()?;
        // Rounding moves each of the basis by at most half a step of the lattice.
        let reach =
            |row: &[Node]| Rational::from_f64(row.iter().map(|entry| entry.range().abs()).sum::<Interval>().hi());
        let fineness = inverse
            .iter()
            .zip(sides)
            .try_fold(Rational::zero(), |most, (row, side)| Some(most.max(&self.period * &reach(row)? / side)))?;
        let (level, scale) = self.level(|scale| *scale >= fineness)?;
        let offset = self.offset(level, &scale)?;
        let step = Node::from(&self.period / &scale);
        let snap = |(part, offset): (&Node, &Node)| {
            ((part - offset) / &step + Node::ratio(1, 2)).unary(Unary::Floor) * &step + offset
        };
        let snapped: Vec<Node> = self.basis.iter().zip(&offset).map(snap).collect();
        let moved = |axis: usize| {
            let moves = inverse[axis]
                .iter()
                .zip(snapped.iter().zip(&self.basis))
                .map(|(entry, (to, from))| entry * (to - from));
            Node::coordinate(axis) + Node::sum(moves)
        };
        self.at_lattice(level, &offset, &snapped, &(0..self.dimension).map(moved).collect::<Vec<_>>())
    }

    /// The shape as it is at the corners of a flat grid, if they all lie on the lattice. They need no margin, and so prove
    /// the pixels that only touch the shape.
    pub fn at_corners(&self, origin: &[Rational; 2], sides: &[Rational; 2]) -> Option<Node> {
        let corner = |across: i64, down: i64| {
            [&origin[0] + &(&sides[0] * &across.into()), &origin[1] + &(&sides[1] * &down.into())].map(Node::from)
        };
        let corners = [corner(0, 0), corner(1, 0), corner(0, 1)];
        let periods = |part: &Node, corner: &[Node; 2]| Some(part.at(corner).as_constant()? / &self.period);
        let values: Vec<Rational> = self
            .basis
            .iter()
            .flat_map(|part| corners.iter().map(move |corner| periods(part, corner)))
            .collect::<Option<_>>()?;
        let denominator = values.iter().fold(Rational::one(), |common, value| common.lcm(&value.denominator()));
        // No prime divides the denominator more often than it has bits.
        let (level, scale) =
            self.level(|scale| (scale / &denominator).is_integer() || scale.bits() > 4 * denominator.bits() + 8)?;
        (scale / denominator).is_integer().then(|| {
            self.at_lattice(level, &vec![Node::integer(0); self.basis.len()], &self.basis, &Node::coordinates(2))
        })?
    }

    /// The least k, among the indices of every fold, whose bᵏ passes the test.
    fn level(&self, passes: impl Fn(&Rational) -> bool) -> Option<(i64, Rational)> {
        let first = self.folds.iter().filter_map(|fold| fold.as_fold()?.from.as_constant()?.to_i64()).fold(0, i64::max);
        let scales = std::iter::successors(Binary::Pow.exact(&self.base, &first.into()), |scale| {
            Binary::Mul.exact(scale, &self.base)
        });
        (first..).zip(scales).find(|(_, scale)| passes(scale))
    }

    /// A point c/bᵏ around which the terms from `level` on leave the extremum to the limit.
    fn offset(&self, level: i64, scale: &Rational) -> Option<Vec<Node>> {
        let zero = Node::integer(0);
        let is_neutral = |(fold, term): (&Node, &Node)| match fold.as_fold().map(|fold| fold.kind) {
            Some(FoldKind::Max) => term.less(&zero),
            Some(FoldKind::Min) => zero.less(term),
            Some(FoldKind::Union) => term.not(),
            Some(FoldKind::Intersect) => term.clone(),
            // No term of a sum is without effect.
            _ => Node::truth(false),
        };
        let all_neutral = self.folds.iter().zip(&self.terms).map(is_neutral).reduce(|all, next| all.and(&next))?;
        if all_neutral.as_truth() == Some(false) {
            return None;
        }
        // By periodicity the first level stands for any, where small numbers keep floats from underflowing.
        let (tried_level, tried_scale) = if level <= 40 { (level, scale.clone()) } else { self.level(|_| true)? };
        let mut evaluator =
            Evaluator::<Interval>::new(&[all_neutral], &[&self.variables[..], slice::from_ref(&self.index)].concat())
                .ok()?;
        let blur = Interval::new(1.0 - 1e-13, 1.0 + 1e-13);
        let mut is_good = |offset: &Vec<Rational>| {
            let around =
                |part: &Rational| Scalar::Enclosed((part / &tried_scale).enclose() * blur, Decoration::Continuous);
            let mut inputs: Vec<Scalar> = offset.iter().map(around).chain([Scalar::undefined()]).collect();
            (tried_level..tried_level + TRIED_TERMS).all(|index| {
                inputs[offset.len()] = Scalar::Exact(index.into());
                evaluator.truth(&inputs).is_ok_and(|truth| truth.value == Some(true))
            })
        };
        let count = self.basis.len() as u32;
        let candidates = (1..=MAX_DENOMINATOR).flat_map(|denominator| {
            let part = move |digits: i64, place: u32| {
                &self.period * &Rational::ratio(1 + digits / denominator.pow(place) % denominator, denominator)
            };
            (0..denominator.pow(count))
                .map(move |digits| (0..count).map(|place| part(digits, place)).collect::<Vec<_>>())
        });
        Some(
            candidates
                .into_iter()
                .find(|offset| is_good(offset))?
                .iter()
                .map(|part| Node::from(part / scale))
                .collect(),
        )
    }

    /// The shape at `point`, where the basis has the values `own`, which differ from `offset` by steps of the lattice.
    fn at_lattice(&self, level: i64, offset: &[Node], own: &[Node], point: &[Node]) -> Option<Node> {
        let value = |(fold, term): (&Node, &Node)| {
            let fold = fold.as_fold()?;
            let rest = super::infinite(
                fold.kind,
                &self.index,
                &Node::integer(level),
                &term.substitute(&self.variables, offset),
            )
            .ok()?;
            let head = Node::finite_fold(
                fold.kind,
                &self.index,
                fold.from,
                &Node::integer(level - 1),
                &term.substitute(&self.variables, own),
            );
            Some(if *fold.from == Node::integer(level) { rest } else { fold.kind.join(&head, &rest) })
        };
        let values: Vec<Node> = self.folds.iter().zip(&self.terms).map(value).collect::<Option<_>>()?;
        Some(self.shape.substitute(
            &[&self.folds[..], &Node::coordinates(self.dimension)].concat(),
            &[&values[..], point].concat(),
        ))
    }
}

/// Bases to try, each with the directions as affine functions of it: the first directions, the coordinates, and those
/// that multiplying out shows to be enough.
fn lattices(directions: &[Node], dimension: usize) -> impl Iterator<Item = (Vec<Node>, Vec<AffineForm>)> {
    let firsts = (1..=dimension.min(directions.len())).map(|count| directions[..count].to_vec());
    let plain = firsts.chain([Node::coordinates(dimension)]).filter_map(|basis| {
        let form = |direction: &Node| direction.affine_form(&basis).filter(|form| form.constant.is_closed());
        directions.iter().map(form).collect::<Option<_>>().map(|forms| (basis, forms))
    });
    let related = std::iter::once_with(move || {
        let (basis, multiples) = directions::relations(directions)?;
        let origin = vec![Node::integer(0); dimension];
        let form = |(direction, multiples): (&Node, Vec<Rational>)| {
            let coefficients: Vec<Node> = multiples.into_iter().map(Node::from).collect();
            let constant = direction - Node::sum(coefficients.iter().zip(&basis).map(|(factor, part)| factor * part));
            AffineForm { coefficients, constant: constant.at(&origin) }
        };
        let forms = directions.iter().zip(multiples).map(form).collect();
        directions.iter().all(Node::is_defined_everywhere).then_some((basis, forms))
    });
    plain.chain(related.flatten())
}

impl Wave {
    pub fn with_argument(&self, argument: Node) -> Node {
        let others = self.node.children()[1..].iter().cloned();
        Node::build(self.node.op().clone(), std::iter::once(argument).chain(others).collect())
    }
}

impl Term {
    pub fn new(term: &Node, index: &Node, scale: &Node) -> Option<Self> {
        let term = with_formulas(term);
        let is_wave = |node: &Node| node.dimension() > 0 && period(node).is_some();
        let within_waves =
            postorder(&postorder(slice::from_ref(&term)).into_iter().filter(is_wave).collect::<Vec<_>>());
        // Each power b^(i + n) becomes bⁿ times the scale.
        let mut base = None;
        let (mut powers, mut scaled) = (Vec::new(), Vec::new());
        for node in
            within_waves.iter().filter(|node| matches!(node.op(), Op::Binary(Binary::Pow)) && node.has_variables())
        {
            let (own, exponent) = (&node.children()[0], node.children()[1].affine_form(slice::from_ref(index))?);
            let factor = Binary::Pow.exact(own.as_constant()?, exponent.coefficients[0].as_constant()?)?;
            (factor.is_integer() && factor > Rational::one() && *base.get_or_insert(factor.clone()) == factor)
                .then_some(())?;
            powers.push(node.clone());
            scaled.push(own.pow(&exponent.constant) * scale);
        }
        let node = term.substitute(&powers, &scaled);
        let wave = |node: Node| {
            let form = node.children()[0].affine_form(slice::from_ref(scale))?;
            let (direction, phase) = (form.coefficients[0].clone(), form.constant);
            (phase.dimension() == 0 && !direction.has_variables()).then_some(Wave {
                period: period(&node)?,
                node,
                direction,
                phase,
            })
        };
        let waves: Vec<Wave> =
            postorder(slice::from_ref(&node)).into_iter().filter(is_wave).map(wave).collect::<Option<_>>()?;
        (!waves.is_empty()).then_some(Self { node, base: base?, waves })
    }
}

/// The period of a node in its first child.
fn period(node: &Node) -> Option<Rational> {
    match node.op() {
        Op::Unary(Unary::DZ) => Some(Rational::one()),
        Op::Unary(Unary::DZ0 | Unary::DZ1) => Some(2.into()),
        Op::Binary(Binary::Mod) => node.children()[1].as_constant().filter(|modulus| !modulus.is_zero()).cloned(),
        _ => None,
    }
}

/// Spells out the calls that have a formula, such as the distance to a lattice.
fn with_formulas(term: &Node) -> Node {
    let formula = |node: Node| match node.op() {
        Op::Call(function) if node.is_defined_everywhere() => {
            function.formula(node.children()).map(|formula| (node.clone(), formula))
        }
        _ => None,
    };
    let (calls, formulas): (Vec<Node>, Vec<Node>) =
        postorder_within(slice::from_ref(term), Node::operands).into_iter().filter_map(formula).unzip();
    term.substitute(&calls, &formulas)
}
