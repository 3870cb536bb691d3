//! Series whose terms repeat up to a factor, as those in bⁱx do at a rational x. They fold exactly.
//!
//! The term is interpreted abstractly to find a start, a period P and a ratio r. The terms themselves are then computed
//! as usual, and the blocks of P of them form a geometric series.

use rustc_hash::FxHashMap;

use super::EvalError;
use super::machine::Machine;
use super::program::{FoldLoop, Slot, Work};
use super::value::Value;
use crate::base::limits::PERIODIC_TERMS;
use crate::graph::dag::{FoldKind, Op};
use crate::math::num::{Binary, Rational, Real, Scalar, Unary};

const MAX_DEGREE: u32 = 8;
const MAX_MONOMIALS: usize = 16;

/// What is known of a sequence s(i), for i ≥ `start`. "Periodic" means with the period `period`.
#[derive(Clone)]
struct Pattern {
    start: u64,
    period: u64,
    /// s(i) = ratioⁱ · (a polynomial in i of at most this degree, with periodic coefficients), with a positive ratio.
    scaling: Option<(Rational, u32)>,
    /// s(i) is the sum of these and a periodic rest.
    monomials: Option<Vec<Monomial>>,
    /// The periodic rest is 0.
    is_pure: bool,
}

/// factor · i^power · baseⁱ
#[derive(Clone)]
struct Monomial {
    factor: Rational,
    power: u32,
    base: Rational,
}

impl<N: Real> Machine<N> {
    pub fn fold_periodic(&mut self, fold: &FoldLoop, from: &Rational) -> Result<Option<Value<N>>, EvalError> {
        let Some(Pattern { start, period, scaling: Some((ratio, degree)), .. }) = self.pattern_of_term(fold) else {
            return Ok(None);
        };
        let start = from.clone().max((start as i64).into());
        let converges = match fold.kind {
            FoldKind::Sum => ratio < Rational::one(),
            _ => ratio <= Rational::one() && degree == 0,
        };
        let count = &start - from + Rational::from((period * u64::from(degree + 1)) as i64);
        let shrink = Binary::Pow.exact(&ratio, &(period as i64).into());
        let Some(shrink) = shrink.filter(|_| converges && count <= (PERIODIC_TERMS as i64).into()) else {
            return Ok(None);
        };

        let mut between = |first: &Rational, count: &Rational| {
            let last = first + count - Rational::one();
            self.finite(fold, &[first.clone(), first.clone()], &[last.clone(), last])
        };
        let head = between(from, &(&start - from))?;
        let mut blocks = Vec::new();
        for block in 0..=u64::from(degree) {
            blocks.extend(between(&(&start + &Rational::from((block * period) as i64)), &(period as i64).into())?);
        }
        let rest = match fold.kind {
            FoldKind::Sum => match self.sum_blocks(&blocks, &shrink) {
                Some(sum) => Value::Number(sum),
                None => return Ok(None),
            },
            // Shrinking copies of a block add nothing to its extremum but their limit.
            FoldKind::Min | FoldKind::Max if !shrink.is_one() => {
                self.join(fold.kind, blocks.pop(), Value::Number(Rational::zero().into()))
            }
            _ => blocks.remove(0),
        };
        Ok(Some(self.join(fold.kind, head, rest)))
    }

    /// Block m is Rᵐ·q(m) for a polynomial q, and Σ Rᵐ·q(m) = Σ Δᵏq(0) · Rᵏ / (1 − R)ᵏ⁺¹.
    fn sum_blocks(&self, blocks: &[Value<N>], shrink: &Rational) -> Option<Scalar<N>> {
        let geometric = (Rational::one() - shrink).recip()?;
        if let [only] = blocks {
            return Some(only.number().binary(Binary::Mul, &geometric.into(), self.bits));
        }
        // Differences would magnify the widths of inexact blocks. Entry m is Rᵐ⁺ᵏ·Δᵏq(m) in round k.
        let mut differences: Vec<Rational> =
            blocks.iter().map(|block| block.number().exact().cloned()).collect::<Option<_>>()?;
        let (mut sum, mut weight) = (Rational::zero(), geometric.clone());
        while let Some(first) = differences.first() {
            sum += first * &weight;
            weight *= &geometric;
            differences = differences.windows(2).map(|pair| &pair[1] - &(shrink * &pair[0])).collect();
        }
        Some(sum.into())
    }

    fn pattern_of_term(&self, fold: &FoldLoop) -> Option<Pattern> {
        let index = Monomial { factor: Rational::one(), power: 1, base: Rational::one() };
        let mut patterns: FxHashMap<Slot, Pattern> = FxHashMap::default();
        patterns.insert(fold.term.variables[0], Pattern::of_monomial(index));
        let pattern_of =
            |patterns: &FxHashMap<Slot, Pattern>, slot: Slot| match (patterns.get(&slot), &self.values[slot]) {
                _ if self.program.vague[slot] => None,
                (Some(pattern), _) => Some(pattern.clone()),
                (None, Value::Number(Scalar::Exact(value))) => Some(Pattern::constant(value)),
                (None, _) => Some(Pattern::periodic(&[])),
            };
        for step in &fold.term.steps {
            let Work::Apply(op, slots) = &step.work else { return None };
            let operands: Vec<Pattern> =
                slots.iter().map(|slot| pattern_of(&patterns, *slot)).collect::<Option<_>>()?;
            let pattern = Pattern::of_op(op, &operands).filter(|pattern| pattern.period <= PERIODIC_TERMS)?;
            patterns.insert(step.out, pattern);
        }
        pattern_of(&patterns, fold.term.results[0])
    }
}

impl Pattern {
    fn of_monomial(monomial: Monomial) -> Self {
        let period = if monomial.base.is_negative() { 2 } else { 1 };
        let scaling = Some((monomial.base.abs(), monomial.power));
        Self { start: 0, period, scaling, monomials: Some(vec![monomial]), is_pure: true }
    }

    fn constant(value: &Rational) -> Self {
        Self::of_monomial(Monomial { factor: value.clone(), power: 0, base: Rational::one() })
    }

    /// A periodic sequence whose period and start suit all of `parts`.
    fn periodic(parts: &[Self]) -> Self {
        let start = parts.iter().map(|part| part.start).max().unwrap_or(0);
        let period = parts.iter().fold(1, |period, part| lcm(period, part.period));
        Self { start, period, scaling: Some((Rational::one(), 0)), monomials: Some(Vec::new()), is_pure: false }
    }

    fn is_periodic(&self) -> bool {
        self.scaling == Some((Rational::one(), 0))
    }

    fn as_monomial(&self) -> Option<&Monomial> {
        match self.monomials.as_deref() {
            Some([only]) if self.is_pure => Some(only),
            _ => None,
        }
    }

    fn as_constant(&self) -> Option<&Rational> {
        self.as_monomial().filter(|only| only.power == 0 && only.base.is_one()).map(|only| &only.factor)
    }

    fn of_op(op: &Op, operands: &[Self]) -> Option<Self> {
        let base = Self::periodic(operands);
        let scaled = |scaling| Some(Self { scaling: Some(scaling), monomials: None, ..base.clone() });
        let special = match (op, operands) {
            (Op::Unary(Unary::Neg), [operand]) => operand.times(&Self::constant(&-Rational::one())),
            (Op::Unary(Unary::Square), [operand]) => operand.times(operand),
            (Op::Unary(Unary::DZ), [operand]) => operand.reduced(&Rational::one()),
            (Op::Unary(Unary::DZ0 | Unary::DZ1), [operand]) => operand.reduced(&2.into()),
            (Op::Unary(Unary::Floor | Unary::Ceil), [operand]) => {
                operand.reduced(&Rational::one()).and_then(|fraction| operand.plus(&fraction))
            }
            (Op::Unary(Unary::Sqrt), [Self { scaling: Some((ratio, 0)), .. }]) => scaled((ratio.root(2)?, 0)),
            (Op::Binary(Binary::Add), [left, right]) => left.plus(right),
            (Op::Binary(Binary::Sub), [left, right]) => {
                left.plus(&Self::of_op(&Op::Unary(Unary::Neg), std::slice::from_ref(right))?)
            }
            (Op::Binary(Binary::Mul), [left, right]) => left.times(right),
            (Op::Binary(Binary::Div), [left, right]) => right.reciprocal().and_then(|inverse| left.times(&inverse)),
            (Op::Binary(Binary::Pow), [left, right]) => left.power(right),
            (Op::Binary(Binary::Mod), [left, right]) => right.as_constant().and_then(|modulus| left.reduced(modulus)),
            (Op::Unary(Unary::Abs) | Op::Binary(Binary::Min | Binary::Max), _) => {
                common_ratio(operands).and_then(|ratio| scaled((ratio, 0)))
            }
            (Op::Compare(_), _) => common_ratio(operands).map(|_| base.clone()),
            (Op::Select, [condition, branches @ ..]) if condition.is_periodic() => {
                common_ratio(branches).and_then(|ratio| scaled((ratio, 0)))
            }
            _ => None,
        };
        match special {
            Some(pattern) if pattern.is_periodic() && pattern.monomials.is_none() => Some(Self::periodic(&[pattern])),
            Some(pattern) => Some(pattern),
            None => operands.iter().all(Self::is_periodic).then_some(base),
        }
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        let scaling = match (&self.scaling, &other.scaling) {
            (Some((ratio, left)), Some((same, right))) if ratio == same => Some((ratio.clone(), *left.max(right))),
            _ => None,
        };
        let monomials =
            self.monomials.as_ref().zip(other.monomials.as_ref()).map(|(left, right)| [&left[..], right].concat());
        Self::combined([self, other], scaling, monomials)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let scaling = self.scaling.as_ref().zip(other.scaling.as_ref());
        let scaling = scaling.and_then(|(left, right)| Some((Binary::Mul.exact(&left.0, &right.0)?, left.1 + right.1)));
        // A periodic rest stays periodic only under a constant factor.
        let distributes =
            (self.is_pure && other.is_pure) || self.as_constant().is_some() || other.as_constant().is_some();
        let monomials = self.monomials.as_ref().zip(other.monomials.as_ref()).filter(|_| distributes);
        let monomials = monomials.and_then(|(left, right)| {
            let product = |(left, right): (&Monomial, &Monomial)| {
                let (factor, base) =
                    (Binary::Mul.exact(&left.factor, &right.factor)?, Binary::Mul.exact(&left.base, &right.base)?);
                Some(Monomial { factor, power: left.power + right.power, base })
                    .filter(|product| product.power <= MAX_DEGREE)
            };
            left.iter().flat_map(|left| right.iter().map(move |right| (left, right))).map(product).collect()
        });
        Self::combined([self, other], scaling, monomials)
    }

    fn combined(parts: [&Self; 2], scaling: Option<(Rational, u32)>, monomials: Option<Vec<Monomial>>) -> Option<Self> {
        let scaling = scaling.filter(|(_, degree)| *degree <= MAX_DEGREE);
        let monomials = monomials.filter(|monomials| monomials.len() <= MAX_MONOMIALS);
        let is_pure = parts.iter().all(|part| part.is_pure);
        (scaling.is_some() || monomials.is_some()).then(|| Self {
            scaling,
            monomials,
            is_pure,
            ..Self::periodic(&parts.map(Self::clone))
        })
    }

    fn reciprocal(&self) -> Option<Self> {
        if let Some(Monomial { factor, power: 0, base }) = self.as_monomial() {
            return Some(Self::of_monomial(Monomial { factor: factor.recip()?, power: 0, base: base.recip()? }));
        }
        let Some((ratio, 0)) = &self.scaling else { return None };
        Some(Self { scaling: Some((ratio.recip()?, 0)), monomials: None, is_pure: false, ..*self })
    }

    fn power(&self, exponent: &Self) -> Option<Self> {
        if let Some(count) = exponent.as_constant() {
            let count = count
                .to_i64()
                .filter(|whole| count.is_integer() && (1..=MAX_DEGREE.into()).contains(&whole.unsigned_abs()))?;
            let factor = if count < 0 { self.reciprocal()? } else { self.clone() };
            return (1..count.abs()).try_fold(factor.clone(), |product, _| product.times(&factor));
        }
        let constant = self.as_constant().filter(|constant| !constant.is_zero() && exponent.is_pure)?;
        let mut result = Monomial { factor: Rational::one(), power: 0, base: Rational::one() };
        for Monomial { factor, power, base } in exponent.monomials.as_ref()? {
            let part = match power {
                0 if base.is_one() => &mut result.factor,
                1 if base.is_one() => &mut result.base,
                _ => return None,
            };
            *part = Binary::Mul.exact(part, &Binary::Pow.exact(constant, factor)?)?;
        }
        Some(Self::of_monomial(result))
    }

    /// Any function of this sequence that has the period `modulus`.
    fn reduced(&self, modulus: &Rational) -> Option<Self> {
        let mut result = Self::periodic(std::slice::from_ref(self));
        for Monomial { factor, power, base } in self.monomials.as_ref()? {
            // With factor / modulus = n/d, only i^power · baseⁱ modulo d matters.
            let denominator = (factor * &modulus.recip()?).denominator();
            if *power > 0 {
                result.period = lcm(result.period, denominator.to_i64()? as u64);
            }
            if !base.is_one() {
                let start = denominator.bits() as u64;
                result.period = lcm(result.period, order(base, &denominator, start)?);
                result.start = result.start.max(start);
            }
        }
        Some(result)
    }
}

/// The ratio of sequences that all scale alike and have degree 0. The constant 0 scales with anything.
fn common_ratio(patterns: &[Pattern]) -> Option<Rational> {
    let mut scalings = patterns
        .iter()
        .filter(|pattern| !pattern.as_constant().is_some_and(Rational::is_zero))
        .map(|pattern| &pattern.scaling);
    let first = scalings.next()?;
    let Some((ratio, 0)) = first else { return None };
    scalings.all(|scaling| scaling == first).then(|| ratio.clone())
}

/// The period of baseⁱ modulo `modulus` from `start` on. No prime divides the modulus more than `start` times, so the
/// sequence is in its cycle by then.
fn order(base: &Rational, modulus: &Rational, start: u64) -> Option<u64> {
    if !base.is_integer() || start > PERIODIC_TERMS {
        return None;
    }
    let next = |residue: &Rational| Binary::Mod.exact(&(residue * base), modulus);
    let mut residues = std::iter::successors(Some(Rational::one()), next).skip(start as usize);
    let first = residues.next()?;
    residues.take(PERIODIC_TERMS as usize).position(|residue| residue == first).map(|position| position as u64 + 1)
}

/// Saturates, so that too long a period stays too long.
fn lcm(left: u64, right: u64) -> u64 {
    let (mut divisor, mut rest) = (left, right);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (left / divisor).saturating_mul(right)
}
