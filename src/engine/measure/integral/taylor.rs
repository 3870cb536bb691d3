//! Taylor coefficients of any order over a box, from the derivatives in the table of primitives.
//!
//! Coefficient k of f along a vector v is the k-th derivative of t ↦ f(p + t·v), over k!. Sums, products and quotients
//! have their usual recurrences. Any other y = f(a, b) has y′ = f₁·a′ + f₂·b′, whose slopes f₁ and f₂ are nodes with
//! steps of their own. Equal nodes are one, so the sine's slope leads back to the sine, and the steps are finite.
//!
//! Only coefficient 0 decides on which side of a corner a box lies, so only that is computed at full precision.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op};
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::num::{Binary, Decoration, Interval, Rational, Real, Scalar, Unary};

/// A field of more nodes than this is taken to be rough.
const MOST_STEPS: usize = 20_000;

/// How a node's coefficients follow from those of other steps.
#[derive(Clone)]
enum Step {
    Constant,
    Coordinate(usize),
    Same(usize),
    Sum(usize, usize, f64),
    Product(usize, usize),
    Quotient(usize, usize),
    /// Each operand, with the slope in it.
    Chain(SmallVec<[[usize; 2]; 2]>),
    /// It rises as the first step does where the second is not negative, and falls as that rises where it is not positive.
    Corner(usize, usize),
    /// The first step where the third is not negative, and the second where it is not positive.
    Choice(usize, usize, usize),
    /// It is constant wherever it is continuous.
    Flat,
    /// The digamma function of an operand above 0.
    Digamma(usize),
    Rough,
}

/// A field, compiled for its Taylor coefficients.
pub(crate) struct Taylor<N> {
    /// An operand comes before the steps that read its newest coefficient.
    order: Vec<usize>,
    steps: Vec<Step>,
    /// For each step, a bit for each coordinate that it depends on.
    axes: Vec<u8>,
    evaluator: Evaluator<N>,
    /// The coefficients so far. Those past the end of a list are 0.
    series: Vec<Vec<Interval>>,
    is_continuous: Vec<bool>,
    /// The steps that the field needs on this box.
    active: Vec<usize>,
    direction: [Interval; 3],
    degree: usize,
    /// The operations so far.
    pub spent: u64,
}

/// Gives each node a number as it is met.
#[derive(Default)]
struct Numbering {
    nodes: Vec<Node>,
    numbers: FxHashMap<Node, usize>,
    /// Those whose coefficients are read. A number may be here twice.
    pending: Vec<usize>,
}

impl Numbering {
    fn of(&mut self, node: &Node) -> usize {
        let number = self.test(node);
        self.pending.push(number);
        number
    }

    /// For a node of which only the values are read.
    fn test(&mut self, node: &Node) -> usize {
        *self.numbers.entry(node.clone()).or_insert_with(|| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn step(&mut self, node: &Node) -> Step {
        use Unary::{Abs, Ceil, DZ, DZ0, DZ1, Digamma, Floor, Neg, Round, Sign, Sinc, Square, Trunc};
        let one = Node::integer(1);
        match (node.op(), node.children()) {
            _ if node.is_vague() || self.nodes.len() > MOST_STEPS => Step::Rough,
            _ if node.dimension() == 0 => Step::Constant,
            (Op::Coordinate(axis), _) => Step::Coordinate(*axis),
            (Op::Hinted(_) | Op::Guarded(_) | Op::Bounded, [value, ..]) => Step::Same(self.of(value)),
            (Op::Unary(Neg), [a]) => Step::Sum(self.of(&Node::integer(0)), self.of(a), -1.0),
            (Op::Unary(Square), [a]) => Step::Product(self.of(a), self.of(a)),
            (Op::Unary(Floor | Ceil | Round | Trunc | Sign), _) => Step::Flat,
            (Op::Unary(Sinc), [a]) => Step::Same(self.of(&(a.unary(Unary::Sin) / a))),
            (Op::Unary(Digamma), [a]) => Step::Digamma(self.of(a)),
            // The slope of each of these is the sign of a number that is 0 just at its corners.
            (Op::Unary(Abs), [a]) => Step::Corner(self.of(a), self.of(a)),
            (Op::Unary(DZ), [a]) => Step::Corner(self.of(a), self.test(&(a + a).unary(DZ1))),
            (Op::Unary(op @ (DZ0 | DZ1)), [a]) => {
                Step::Corner(self.of(a), self.test(&(a + Node::ratio(1, 2)).unary(*op)))
            }
            (Op::Unary(op), [a]) => self.chain([(a, Node::of_formula(op.primitive().slope, [a, node]))]),
            (Op::Binary(Binary::Add), [a, b]) => Step::Sum(self.of(a), self.of(b), 1.0),
            (Op::Binary(Binary::Sub), [a, b]) => Step::Sum(self.of(a), self.of(b), -1.0),
            (Op::Binary(Binary::Mul), [a, b]) => Step::Product(self.of(a), self.of(b)),
            (Op::Binary(Binary::Div), [a, b]) => Step::Quotient(self.of(a), self.of(b)),
            (Op::Binary(Binary::Min), [a, b]) => Step::Choice(self.of(a), self.of(b), self.test(&(b - a))),
            (Op::Binary(Binary::Max), [a, b]) => Step::Choice(self.of(a), self.of(b), self.test(&(a - b))),
            (Op::Binary(Binary::Pow), [a, b]) => match b.as_constant().and_then(Rational::to_i64) {
                Some(count @ 3..) if count % 2 == 0 => Step::Product(
                    self.of(&a.pow(&Node::integer(count / 2))),
                    self.of(&a.pow(&Node::integer(count / 2))),
                ),
                Some(count @ 3..) => Step::Product(self.of(&a.pow(&Node::integer(count - 1))), self.of(a)),
                Some(..0) => Step::Quotient(self.of(&one), self.of(&a.pow(&-b))),
                _ => self.chain([(a, b * node / a), (b, node * a.unary(Unary::Ln))]),
            },
            (Op::Binary(op), [a, b]) => {
                let [first, second] = op.slopes().map(|slope| Node::of_formula(slope, [a, b]));
                self.chain([(a, first), (b, second)])
            }
            (Op::Select, [condition, then, otherwise]) => {
                Step::Choice(self.of(then), self.of(otherwise), self.test(&condition.select(&one, &-&one)))
            }
            _ => Step::Rough,
        }
    }

    fn chain<const COUNT: usize>(&mut self, slopes: [(&Node, Node); COUNT]) -> Step {
        let moving = slopes.iter().filter(|(operand, _)| operand.dimension() > 0);
        Step::Chain(moving.map(|(operand, slope)| [self.of(operand), self.of(slope)]).collect())
    }
}

impl Step {
    /// The steps whose newest coefficient it may read.
    fn operands(&self) -> SmallVec<[usize; 2]> {
        match *self {
            Self::Same(a) | Self::Corner(a, ..) | Self::Digamma(a) => [a][..].into(),
            Self::Sum(a, b, _) | Self::Product(a, b) | Self::Quotient(a, b) | Self::Choice(a, b, _) => [a, b].into(),
            Self::Chain(ref slopes) => slopes.iter().map(|[operand, _]| *operand).collect(),
            Self::Constant | Self::Coordinate(_) | Self::Flat | Self::Rough => SmallVec::new(),
        }
    }
}

impl<N: Real> Taylor<N> {
    pub fn new(field: &Node, dimension: usize, bits: usize, cancel: &Cancel) -> Result<Self, EvalError> {
        let (mut numbering, mut found) = (Numbering::default(), FxHashMap::default());
        numbering.of(field);
        while let Some(number) = numbering.pending.pop() {
            found.entry(number).or_insert_with(|| numbering.step(&numbering.nodes[number].clone()));
        }
        let steps: Vec<Step> =
            (0..numbering.nodes.len()).map(|number| found.remove(&number).unwrap_or(Step::Rough)).collect();
        let (mut order, mut is_placed) = (Vec::new(), vec![false; steps.len()]);
        let mut pending: Vec<usize> = (0..steps.len()).collect();
        while let Some(&number) = pending.last() {
            match steps[number].operands().into_iter().find(|&operand| !is_placed[operand]) {
                Some(operand) => pending.push(operand),
                None => order.extend(pending.pop().filter(|&number| !std::mem::replace(&mut is_placed[number], true))),
            }
        }
        let nodes = numbering.nodes;
        let axes =
            nodes.iter().map(|node| (0..3).map(|axis| u8::from(node.uses_coordinate(axis)) << axis).sum()).collect();
        let evaluator =
            Evaluator::new(&nodes, &Node::coordinates(dimension))?.with_bits(bits).with_cancel(cancel).never_exact();
        let (series, is_continuous) = (vec![Vec::new(); steps.len()], vec![false; steps.len()]);
        Ok(Self {
            order,
            steps,
            axes,
            evaluator,
            series,
            is_continuous,
            active: Vec::new(),
            direction: [Interval::ZERO; 3],
            degree: 0,
            spent: 0,
        })
    }

    /// Takes the box that the coefficients are to hold on, and gives the field's values there.
    pub fn enter(&mut self, cell: &[N]) -> Result<Scalar<N>, EvalError> {
        let inputs = cell.iter().map(|side| Scalar::Enclosed(side.clone(), Decoration::Continuous));
        let mut field = None;
        for ((value, series), is_continuous) in
            self.evaluator.run(inputs)?.zip(&mut self.series).zip(&mut self.is_continuous)
        {
            series.clear();
            series.push(value.to_interval());
            *is_continuous = value.decoration() == Decoration::Continuous && series[0].is_bounded();
            field.get_or_insert_with(|| value.clone());
        }
        self.spent += self.evaluator.spent();
        Ok(field.expect("the field is the first step"))
    }

    /// Starts on the coefficients along every vector in `direction`. Returns whether the field is smooth that way.
    pub fn aim(&mut self, direction: &[Interval]) -> bool {
        self.direction = std::array::from_fn(|axis| direction.get(axis).copied().unwrap_or(Interval::ZERO));
        let moving: u8 = (0..3).map(|axis| u8::from(self.direction[axis] != Interval::ZERO) << axis).sum();
        self.series.iter_mut().for_each(|series| series.truncate(1));
        let (mut is_active, mut pending) = (vec![false; self.steps.len()], vec![0]);
        while let Some(number) = pending.pop() {
            let is_fixed = self.axes[number] & moving == 0 && !matches!(self.steps[number], Step::Rough);
            if is_fixed && self.series[number][0].is_bounded() || std::mem::replace(&mut is_active[number], true) {
                continue;
            }
            match self.steps[number] {
                Step::Choice(a, b, test) => match self.side(test) {
                    Some(side) => pending.push([a, b][side]),
                    None => return false,
                },
                Step::Rough => return false,
                _ if !self.is_continuous[number] => return false,
                Step::Corner(_, test) if self.side(test).is_none() => return false,
                Step::Chain(ref slopes) => pending.extend(slopes.as_flattened()),
                ref step => pending.extend(step.operands()),
            }
        }
        self.active = self.order.iter().copied().filter(|&number| is_active[number]).collect();
        self.degree = 0;
        true
    }

    /// 0 if a step is nowhere negative, and 1 if it is nowhere positive.
    fn side(&self, test: usize) -> Option<usize> {
        let range = self.series[test][0];
        [range.lo() >= 0.0, range.hi() <= 0.0].into_iter().position(|holds| holds && !range.is_empty())
    }

    /// The field's next coefficient, from the first on. It is not bounded if some step has none.
    pub fn next_coefficient(&mut self) -> Interval {
        self.degree += 1;
        for position in 0..self.active.len() {
            let number = self.active[position];
            let (coefficient, series) = (self.coefficient(number), &mut self.series[number]);
            if !coefficient.is_bounded() {
                return Interval::ENTIRE;
            }
            if coefficient != Interval::ZERO {
                series.resize(self.degree, Interval::ZERO);
                series.push(coefficient);
            }
            self.spent += 1 + series.len() as u64 / 8;
        }
        self.series[0].get(self.degree).copied().unwrap_or(Interval::ZERO)
    }

    fn coefficient(&self, number: usize) -> Interval {
        let k = self.degree;
        let of = |step: usize, j: usize| self.series[step].get(j).copied().unwrap_or(Interval::ZERO);
        // The j from `first` on for which neither a[j] nor b[k − j] is known to be 0.
        let shared = |a: usize, b: usize, first: usize| {
            first.max((k + 1).saturating_sub(self.series[b].len()))..self.series[a].len().min(k + 1)
        };
        let whole = |j: usize| Interval::point(j as f64);
        match self.steps[number] {
            Step::Coordinate(axis) if k == 1 => self.direction[axis],
            Step::Constant | Step::Coordinate(_) | Step::Flat | Step::Rough => Interval::ZERO,
            Step::Same(a) => of(a, k),
            Step::Sum(a, b, sign) => of(a, k) + Interval::point(sign) * of(b, k),
            Step::Product(a, b) => shared(a, b, 0).map(|j| of(a, j) * of(b, k - j)).sum(),
            Step::Quotient(a, b) => {
                (of(a, k) - shared(b, number, 1).map(|j| of(b, j) * of(number, k - j)).sum()) / of(b, 0)
            }
            Step::Chain(ref slopes) => {
                let along =
                    |&[a, slope]: &[usize; 2]| shared(a, slope, 1).map(move |j| whole(j) * of(a, j) * of(slope, k - j));
                slopes.iter().flat_map(along).sum::<Interval>() / whole(k)
            }
            Step::Corner(a, test) => self.side(test).map_or(Interval::ENTIRE, |side| [of(a, k), -of(a, k)][side]),
            Step::Choice(a, b, test) => self.side(test).map_or(Interval::ENTIRE, |side| of([a, b][side], k)),
            // Coefficient m of ψ at u has the size Σ (u + i)^(−m − 1) ≤ u^(−m)·(1/u + 1). If each coefficient j of the
            // operand is at most u·rʲ, its powers over u^m have coefficients k that add up to at most 2^(k − 1)·r^k.
            Step::Digamma(a) => {
                let least = Interval::point(of(a, 0).lo());
                let rate = |j: usize| (Interval::point(of(a, j).mag()) / least).pow(Interval::ONE / whole(j)).hi();
                let rate = Interval::new(0.0, (1..self.series[a].len()).map(rate).fold(0.0, f64::max));
                let size = (Interval::ONE / least + Interval::ONE) * (rate + rate).pow(whole(k));
                Interval::new(-size.hi(), size.hi())
            }
        }
    }
}
