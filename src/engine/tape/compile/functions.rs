//! The operations that are not linear.
//!
//! Each first does on forms what it can: it drops whole periods, follows a single linear piece, and in a deep view
//! takes out the constant and the scale, so that floats see only what varies across the view.

use super::builder::{Flag, TRUE};
use super::form::{Form, Number, Parts, exact, representative};
use super::{Compiler, Variant};
use crate::engine::tape::instruction::{Code, Operator};
use crate::graph::dag::Relation;
use crate::math::num::primitive::Enclosure;
use crate::math::num::{BigInterval, Binary, Decoration, Interval, Rational, Real, Scalar, Unary};

/// A number: its value where it is defined, its domain, and where it is also continuous on the whole cell.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub form: Form,
    pub domain: Flag,
    pub smooth: Flag,
}

impl From<Form> for Field {
    fn from(form: Form) -> Self {
        Self { form, domain: TRUE, smooth: TRUE }
    }
}

/// Integer powers up to this are multiplied out on the lanes.
const MAX_UNROLLED_POWER: i64 = 64;

impl Compiler<'_> {
    pub fn constant(&mut self, value: Number) -> Field {
        let mut flag = |least: Decoration| if value.decoration() >= least { TRUE } else { self.builder.unknown() };
        let (domain, smooth) = (flag(Decoration::Defined), flag(Decoration::Continuous));
        match value {
            _ if value.is_undefined() => Field { form: Form::constant(exact(0)), domain: Flag::Known(false), smooth },
            Scalar::Enclosed(range, _) => {
                Field { form: Form::constant(Scalar::new(range, Decoration::Continuous)), domain, smooth }
            }
            exact => Form::constant(exact).into(),
        }
    }

    /// The result's flags are the operation's own, without its operand's.
    pub fn unary(&mut self, op: Unary, form: &Form) -> Field {
        if let Some(constant) = form.as_constant() {
            return self.constant(constant.unary(op, self.bits));
        }
        let half = |sign: i64| exact(Rational::ratio(sign, 2));
        match op.primitive().enclosure {
            Enclosure::Negation => self.negated(form).into(),
            Enclosure::Magnitude => self.abs(form).into(),
            Enclosure::Square => self.square(form).into(),
            Enclosure::DistanceToIntegers => self.distance_to_integers(form).into(),
            Enclosure::Triangle { rises } => {
                let wave = self.triangle_wave(form);
                if rises { wave } else { self.negated(&wave) }.into()
            }
            Enclosure::Floor => self.floor(form),
            Enclosure::Ceiling => {
                let floor = self.floor(&self.negated(form));
                Field { form: self.negated(&floor.form), ..floor }
            }
            // Away from ties to the left of 0, rounding is a shifted floor.
            Enclosure::Nearest if !self.sign(form).negative => self.floor(&self.shifted(form.clone(), &half(1))),
            Enclosure::Nearest if !self.sign(form).positive => {
                self.unary(Unary::Ceil, &self.shifted(form.clone(), &half(-1)))
            }
            Enclosure::Nearest => self.formula(Unary::ROUNDING, form),
            Enclosure::Composed(formula) => self.formula(formula, form),
            Enclosure::Tangent => self.formula(|x, _| x.sin() / x.cos(), form),
            Enclosure::Root | Enclosure::Sine | Enclosure::Cosine | Enclosure::Monotone(_) => {
                self.linearised(op, form).map_or_else(|| self.smooth(op, form), Field::from)
            }
        }
    }

    /// A function that is continuous on all of its domain.
    fn smooth(&mut self, op: Unary, form: &Form) -> Field {
        let (unit, scale) = self.normalised(form);
        let code = Code::Function(Operator::Unary(op));
        let value = if op == Unary::Sqrt {
            let root = self.apply(Code::Sqrt, &[&unit], Some(Parts::Sqrt(unit.clone())));
            self.scaled(&root, &scale.unary(op, self.bits))
        } else if op == Unary::Ln {
            let logarithm = self.apply(code, &[&unit], None);
            self.shifted(logarithm, &scale.unary(op, self.bits))
        } else if matches!(op, Unary::Sin | Unary::Cos) {
            let half_turn = Scalar::Enclosed(BigInterval::pi(self.bits), Decoration::Continuous);
            self.apply(code, &[&self.reduced(form, &self.arithmetic(&half_turn, Binary::Mul, &exact(2)))], None)
        } else {
            self.apply(code, &[form], None)
        };
        let mut domain = TRUE;
        // At an end that its domain includes, a function is as regular as within.
        let matters = |(_, _, is_open): &(i64, Rational, bool)| *is_open || self.variant != Some(Variant::Regularity);
        for (side, end, is_open) in op.primitive().domain.finite_ends().filter(matters).collect::<Vec<_>>() {
            let excess = self.scaled(&self.shifted(form.clone(), &exact(-end)), &exact(side));
            let is_within = self.below(excess, is_open);
            domain = self.builder.and(domain, is_within);
        }
        Field { form: value, domain, smooth: TRUE }
    }

    /// f(c + δ) ∈ f(c) + f′(c + δ)·δ, where δ is too small for floats to see beside c or beside 1.
    fn linearised(&mut self, op: Unary, form: &Form) -> Option<Form> {
        let is_tiny = self.is_deep && self.log2_size(&form.variation())? < -24;
        if !(if matches!(op, Unary::Sqrt | Unary::Cbrt | Unary::Ln) { self.is_narrow(form) } else { is_tiny }) {
            return None;
        }
        let (bits, all) = (self.bits, self.precise_range(form).enclosure(self.bits));
        let (values, of_values) = all.unary(op, bits);
        let (slopes, of_slopes) = BigInterval::of_formula(op.primitive().slope, [&all, &values], bits);
        let change = self.scaled(&form.variation(), &Scalar::new(slopes, of_slopes));
        (of_values.min(of_slopes) == Decoration::Continuous)
            .then(|| self.shifted(change, &form.constant.unary(op, bits)))
    }

    /// Encloses the form's constant and all its values over the view.
    fn precise_range(&self, form: &Form) -> Number {
        let (unit, scale) = self.normalised(&form.variation());
        let variation = Scalar::Enclosed(
            BigInterval::from_interval(self.range(&unit).hull(Interval::ZERO)),
            Decoration::Continuous,
        );
        form.constant.binary(Binary::Add, &variation.binary(Binary::Mul, &scale, self.bits), self.bits)
    }

    /// The form less as many whole periods as its constant holds, if that is more than a few.
    fn reduced(&self, form: &Form, period: &Number) -> Form {
        if form.constant.to_interval().mig() < 64.0 && !self.is_deep {
            return form.clone();
        }
        let periods = representative(&form.constant.binary(Binary::Div, period, self.bits)).round();
        self.shifted(form.clone(), &self.arithmetic(&exact(-periods), Binary::Mul, period))
    }

    pub fn abs(&mut self, form: &Form) -> Form {
        let signs = self.sign(form);
        if !signs.negative || !signs.positive {
            return if signs.negative { self.negated(form) } else { form.clone() };
        }
        let (unit, scale) = self.normalised(form);
        let size = self.apply(Code::Abs, &[&unit], Some(Parts::Max(self.negated(&unit), unit.clone())));
        self.scaled(&size, &scale)
    }

    fn square(&mut self, form: &Form) -> Form {
        if self.is_narrow(form) {
            let (centre, variation) = (&form.constant, form.variation());
            let linear = self.scaled(&variation, &self.arithmetic(centre, Binary::Mul, &exact(2)));
            let quadratic = self.square(&variation);
            return self.sum(self.shifted(linear, &centre.unary(Unary::Square, self.bits)), &quadratic);
        }
        let (unit, scale) = self.normalised(form);
        let square = self.apply(Code::Square, &[&unit], None);
        self.scaled(&square, &scale.unary(Unary::Square, self.bits))
    }

    pub fn product(&mut self, left: &Form, right: &Form) -> Form {
        for (first, second) in [(left, right), (right, left)] {
            if let Some(factor) = first.as_constant() {
                return self.scaled(second, factor);
            }
        }
        if let Some((first, second)) =
            [(left, right), (right, left)].into_iter().find(|(first, _)| self.is_narrow(first))
        {
            let rest = self.product(second, &first.variation());
            return self.sum(self.scaled(second, &first.constant), &rest);
        }
        let ((left, left_scale), (right, right_scale)) = (self.normalised(left), self.normalised(right));
        let product = self.apply(Code::Mul, &[&left, &right], None);
        self.scaled(&product, &self.arithmetic(&left_scale, Binary::Mul, &right_scale))
    }

    fn reciprocal(&mut self, form: &Form) -> Field {
        let inverse = |number: &Number| exact(1).binary(Binary::Div, number, self.bits);
        if let Some(constant) = form.as_constant() {
            return self.constant(inverse(constant));
        }
        if self.is_narrow(form) && !self.precise_range(form).sign().zero {
            let slope = inverse(&self.precise_range(form).unary(Unary::Square, self.bits)).unary(Unary::Neg, self.bits);
            return self.shifted(self.scaled(&form.variation(), &slope), &inverse(&form.constant)).into();
        }
        let (unit, scale) = self.normalised(form);
        let scale = inverse(&scale);
        let reciprocal = self.apply(Code::Reciprocal, &[&unit], None);
        let (below, above) = (self.below(form.clone(), true), self.below(self.negated(form), true));
        Field { form: self.scaled(&reciprocal, &scale), domain: self.builder.or(below, above), smooth: TRUE }
    }

    /// Within half a unit of a multiple of 1/2, dZ is an absolute value, and on one side of it a line.
    fn distance_to_integers(&mut self, form: &Form) -> Form {
        let form = self.reduced(form, &exact(1));
        let range = self.range(&form);
        if range.width() <= 1.0
            && let Some(halves) = Rational::from_f64((2.0 * range.mid()).round())
        {
            let offset = self.shifted(form.clone(), &exact(-(&halves * &Rational::ratio(1, 2))));
            let signs = self.sign(&offset);
            if self.range(&offset).mag() <= 0.5 && (self.is_deep || !signs.negative || !signs.positive) {
                let size = self.abs(&offset);
                return if halves.is_odd() {
                    self.shifted(self.negated(&size), &exact(Rational::ratio(1, 2)))
                } else {
                    size
                };
            }
        }
        self.apply(Code::DistanceToIntegers, &[&form], None)
    }

    fn triangle_wave(&mut self, form: &Form) -> Form {
        let form = self.reduced(form, &exact(2));
        if self.range(&form).width() > 1.0 {
            return self.apply(Code::TriangleWave, &[&form], None);
        }
        let half = self.shifted(self.scaled(&form, &exact(Rational::ratio(1, 2))), &exact(Rational::ratio(1, 4)));
        let distance = self.distance_to_integers(&half);
        self.shifted(self.scaled(&distance, &exact(2)), &exact(Rational::ratio(-1, 2)))
    }

    fn floor(&mut self, form: &Form) -> Field {
        let whole = if self.is_deep { representative(&form.constant).round() } else { Rational::zero() };
        let mut rest = self.shifted(form.clone(), &exact(-&whole));
        // Near 0 only the sign counts, so the rest may be magnified as long as it stays below 1.
        let magnified = self.scaled(&self.normalised(&rest).0, &exact(Rational::ratio(1, 256)));
        if self.is_deep && self.range(&rest).mag() < 1.0 && self.range(&magnified).mag() < 1.0 {
            rest = magnified;
        }
        let floor = self.apply(Code::Floor, &[&rest], None);
        let smooth = match floor.as_constant() {
            Some(_) => TRUE,
            None => {
                let register = self.register(&floor);
                self.builder.condition(Code::Flat, &[register])
            }
        };
        Field { form: self.shifted(floor, &exact(whole)), domain: TRUE, smooth }
    }

    /// The result's flags are the operation's own, without its operands'.
    pub fn binary(&mut self, op: Binary, left: &Form, right: &Form) -> Field {
        if let (Some(left), Some(right)) = (left.as_constant(), right.as_constant()) {
            return self.constant(left.binary(op, right, self.bits));
        }
        match op {
            Binary::Add => self.sum(left.clone(), right).into(),
            Binary::Sub => self.difference(left, right).into(),
            Binary::Mul => self.product(left, right).into(),
            Binary::Div => self.quotient(left, right),
            Binary::Min | Binary::Max => self.extremum(op, left, right).into(),
            Binary::Mod => self.remainder(left, right),
            Binary::Pow => self.power(left, right),
            Binary::Atan2 => self.angle(left, right),
            Binary::Log => {
                let [above, below] = [left, right].map(|form| self.unary(Unary::Ln, form));
                self.join(Binary::Div, &above, &below)
            }
            Binary::Gcd => self.common_divisor(left, right),
            Binary::Binomial => self.binomial(left, right),
        }
    }

    /// Where the two share a term, a/b is also k + (a − k·b)/b, in which that term is used once. So x/(1 + x) stays tight,
    /// and eˣ/(1 + eˣ) does not mind an overflow.
    fn quotient(&mut self, above: &Form, below: &Form) -> Field {
        let inverse = self.reciprocal(below);
        let mut form = self.product(above, &inverse.form);
        let ratios: Vec<Rational> = self.shared_ratios(above, below).take(2).collect();
        for ratio in ratios.into_iter().map(exact) {
            let rest = self.difference(above, &self.scaled(below, &ratio));
            let rest = self.product(&rest, &inverse.form);
            form = self.versions([Code::Meet, Code::Agree], &form, &self.shifted(rest, &ratio));
        }
        Field { form, ..inverse }
    }

    fn angle(&mut self, y: &Form, x: &Form) -> Field {
        let [is_below, is_above, is_left, is_right] =
            [y.clone(), self.negated(y), x.clone(), self.negated(x)].map(|form| self.below(form, true));
        let builder = &mut self.builder;
        let domain = [is_above, is_left, is_right].into_iter().fold(is_below, |domain, side| builder.or(domain, side));
        let sides = [builder.not(is_below), builder.not(is_left)];
        let smooth = sides.into_iter().fold(is_below, |smooth, side| builder.or(smooth, side));
        // An angle does not change with the scale.
        let exponent = if self.is_deep { self.log2_size(y).max(self.log2_size(x)).unwrap_or(0) } else { 0 };
        let [y, x] = [y, x].map(|form| self.scaled(form, &exact(Rational::power_of_two(-exponent))));
        Field { form: self.apply(Code::Function(Operator::Binary(Binary::Atan2)), &[&y, &x], None), domain, smooth }
    }

    fn remainder(&mut self, value: &Form, modulus: &Form) -> Field {
        let quotient = self.binary(Binary::Div, value, modulus);
        let periods = self.reduced(&quotient.form, &exact(1));
        let floor = self.unary(Unary::Floor, &periods);
        let fraction = match floor.form.as_constant() {
            Some(_) if floor.smooth == TRUE => self.difference(&periods, &floor.form),
            _ => self.apply(Code::Fraction, &[&periods], None),
        };
        Field { form: self.product(&fraction, modulus), domain: quotient.domain, smooth: floor.smooth }
    }

    fn power(&mut self, base: &Form, exponent: &Form) -> Field {
        let count = exponent
            .as_constant()
            .and_then(Scalar::exact)
            .filter(|count| count.is_integer())
            .and_then(Rational::to_i64);
        if let Some(count) = count.filter(|count| count.unsigned_abs() <= MAX_UNROLLED_POWER.unsigned_abs()) {
            let mut power = Form::constant(exact(1));
            for bit in (0..i64::BITS - count.abs().leading_zeros()).rev() {
                power = self.unary(Unary::Square, &power).form;
                power = if count.abs() >> bit & 1 == 1 { self.product(&power, base) } else { power };
            }
            return if count < 0 { self.reciprocal(&power) } else { power.into() };
        }
        let signs = self.sign(base);
        if self.is_deep && !signs.negative && !signs.zero {
            let logarithm = self.unary(Unary::Ln, base).form;
            let product = self.product(&logarithm, exponent);
            return self.unary(Unary::Exp, &product).form.into();
        }
        let (op, registers) = (Operator::Binary(Binary::Pow), [self.register(base), self.register(exponent)]);
        let form = self.apply(Code::Function(op), &[base, exponent], None);
        if exponent.as_constant().is_some_and(|only| only.unary(Unary::DZ, self.bits).to_interval().lo() > 0.0) {
            return Field { form, domain: self.below(self.negated(base), self.sign(exponent).negative), smooth: TRUE };
        }
        let (_, everywhere) = op.apply(self.builder.range(registers[0]), self.builder.range(registers[1]));
        let mut flag = |least: Decoration| {
            if everywhere >= least { TRUE } else { self.builder.condition(Code::Regular(op, least), &registers) }
        };
        Field { form, domain: flag(Decoration::Defined), smooth: flag(Decoration::Continuous) }
    }

    fn is_whole(&mut self, form: &Form) -> Flag {
        let distance = self.unary(Unary::DZ, form).form;
        self.below(distance, false)
    }

    /// Where the number is one integer on the whole cell.
    fn is_one_integer(&mut self, form: &Form) -> Flag {
        let (is_whole, is_flat) = (self.is_whole(form), self.unary(Unary::Floor, form).smooth);
        self.builder.and(is_whole, is_flat)
    }

    fn common_divisor(&mut self, left: &Form, right: &Form) -> Field {
        let form = self.apply(Code::Function(Operator::Binary(Binary::Gcd)), &[left, right], None);
        let whole = [left, right].map(|form| self.is_whole(form));
        let flat = [left, right].map(|form| self.is_one_integer(form));
        Field { form, domain: self.builder.and(whole[0], whole[1]), smooth: self.builder.and(flat[0], flat[1]) }
    }

    /// It has a pole along each negative integer n, but for each whole k it is a polynomial.
    fn binomial(&mut self, n: &Form, k: &Form) -> Field {
        let form = self.apply(Code::Function(Operator::Binary(Binary::Binomial)), &[n, k], None);
        let (is_negative, is_whole) = (self.below(self.shifted(n.clone(), &exact(1)), false), self.is_whole(n));
        let is_pole = self.builder.and(is_negative, is_whole);
        let (is_regular, is_whole, is_fixed) = (self.builder.not(is_pole), self.is_whole(k), self.is_one_integer(k));
        Field { form, domain: self.builder.or(is_regular, is_whole), smooth: self.builder.or(is_regular, is_fixed) }
    }

    fn extremum(&mut self, op: Binary, left: &Form, right: &Form) -> Form {
        let signs = match self.is_deep {
            true => {
                let difference = self.difference(left, right);
                self.sign(&difference)
            }
            false => (self.range(left) - self.range(right)).sign(),
        };
        if let Some(left_is_less) = Relation::LessEqual.decide(signs).or((!signs.negative).then_some(false)) {
            return if left_is_less == (op == Binary::Min) { left } else { right }.clone();
        }
        self.either(left, right, |this, left, right| match op {
            Binary::Min => this.apply(Code::Min, &[&left, &right], Some(Parts::Min(left.clone(), right.clone()))),
            _ => this.apply(Code::Max, &[&left, &right], Some(Parts::Max(left.clone(), right.clone()))),
        })
    }

    /// An operation that picks between two forms, and so commutes with shifting and scaling both.
    pub fn either(&mut self, left: &Form, right: &Form, pick: impl FnOnce(&mut Self, Form, Form) -> Form) -> Form {
        if !self.is_deep {
            return pick(self, left.clone(), right.clone());
        }
        let centre = representative(&left.constant);
        let [left, right] = [left, right].map(|form| self.shifted(form.clone(), &exact(-&centre)));
        let exponent = self.log2_size(&left).max(self.log2_size(&right)).unwrap_or(0);
        let [left, right] = [left, right].map(|form| self.scaled(&form, &exact(Rational::power_of_two(-exponent))));
        let picked = pick(self, left, right);
        self.shifted(self.scaled(&picked, &exact(Rational::power_of_two(exponent))), &exact(centre))
    }
}
