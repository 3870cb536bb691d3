//! The operations that are not linear.
//!
//! Each first does on forms what it can: it drops whole periods, follows a single linear piece, and in a deep view
//! takes out the constant and the scale, so that floats see only what varies across the view.

use super::Compiler;
use super::builder::{Flag, TRUE};
use super::form::{Form, Number, Parts, exact, representative};
use crate::engine::tape::instruction::{Code, Register, ScalarOp};
use crate::graph::dag::Relation;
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
        match op {
            Unary::Neg => self.negated(form).into(),
            Unary::Abs => self.abs(form).into(),
            Unary::Square => self.square(form).into(),
            Unary::DZ => self.distance_to_integers(form).into(),
            Unary::DZ1 => self.triangle_wave(form).into(),
            Unary::DZ0 => {
                let wave = self.triangle_wave(form);
                self.negated(&wave).into()
            }
            Unary::Floor => self.floor(form),
            Unary::Ceil => {
                let floor = self.floor(&self.negated(form));
                Field { form: self.negated(&floor.form), ..floor }
            }
            // Away from ties to the left of 0, rounding is a shifted floor.
            Unary::Round if !self.sign(form).negative => {
                self.floor(&self.shifted(form.clone(), &exact(Rational::ratio(1, 2))))
            }
            Unary::Round if !self.sign(form).positive => {
                self.unary(Unary::Ceil, &self.shifted(form.clone(), &exact(Rational::ratio(-1, 2))))
            }
            _ => self.linearised(op, form).map_or_else(|| self.elementary(op, form), Field::from),
        }
    }

    fn elementary(&mut self, op: Unary, form: &Form) -> Field {
        let (unit, scale) = self.normalised(form);
        let scalar = Code::Scalar(ScalarOp::Unary(op));
        match op {
            Unary::Sqrt => {
                let root = self.apply(Code::Sqrt, &[&unit], Some(Parts::Sqrt(unit.clone())));
                Field {
                    form: self.scaled(&root, &scale.unary(op, self.bits)),
                    domain: self.below(self.negated(form), false),
                    smooth: TRUE,
                }
            }
            Unary::Ln => {
                let logarithm = self.apply(scalar, &[&unit], None);
                Field {
                    form: self.shifted(logarithm, &scale.unary(op, self.bits)),
                    domain: self.below(self.negated(form), true),
                    smooth: TRUE,
                }
            }
            Unary::Asin | Unary::Acos => {
                let size = self.abs(form);
                Field {
                    form: self.apply(scalar, &[form], None),
                    domain: self.below(self.shifted(size, &exact(-1)), false),
                    smooth: TRUE,
                }
            }
            Unary::Sin | Unary::Cos | Unary::Tan => {
                let turn = Scalar::Enclosed(BigInterval::pi(self.bits), Decoration::Continuous).binary(
                    Binary::Mul,
                    &exact(2),
                    self.bits,
                );
                let reduced = self.reduced(form, &turn);
                self.lanewise(ScalarOp::Unary(op), &[&reduced])
            }
            _ => self.lanewise(ScalarOp::Unary(op), &[form]),
        }
    }

    /// An operation of the scalar evaluator, with the decorations that it finds for each cell.
    pub fn lanewise(&mut self, op: ScalarOp, operands: &[&Form]) -> Field {
        let registers: Vec<Register> = operands.iter().map(|operand| self.register(operand)).collect();
        let (_, everywhere) =
            op.apply(self.builder.range(registers[0]), self.builder.range(registers[registers.len() - 1]));
        let mut flag = |least: Decoration| {
            if everywhere >= least { TRUE } else { self.builder.condition(Code::Regular(op, least), &registers) }
        };
        let (domain, smooth) = (flag(Decoration::Defined), flag(Decoration::Continuous));
        Field { form: self.apply(Code::Scalar(op), operands, None), domain, smooth }
    }

    /// f(c + δ) ∈ f(c) + f′(c + δ)·δ, where δ is too small for floats to see beside c or beside 1.
    fn linearised(&mut self, op: Unary, form: &Form) -> Option<Form> {
        let is_tiny = self.is_deep && self.log2_size(&form.variation())? < -24;
        if !(if matches!(op, Unary::Sqrt | Unary::Ln) { self.is_narrow(form) } else { is_tiny }) {
            return None;
        }
        let (bits, one) = (self.bits, exact(1));
        let all = self.precise_range(form);
        let of = |op: Unary| all.unary(op, bits);
        let over = |divisor: Number| one.binary(Binary::Div, &divisor, bits);
        let circle = || over(one.binary(Binary::Sub, &of(Unary::Square), bits).unary(Unary::Sqrt, bits));
        let slope = match op {
            Unary::Sqrt => over(of(Unary::Sqrt).binary(Binary::Mul, &exact(2), bits)),
            Unary::Exp => of(op),
            Unary::Ln => over(all.clone()),
            Unary::Sin => of(Unary::Cos),
            Unary::Cos => of(Unary::Sin).unary(Unary::Neg, bits),
            Unary::Tan => over(of(Unary::Cos).unary(Unary::Square, bits)),
            Unary::Asin => circle(),
            Unary::Acos => circle().unary(Unary::Neg, bits),
            Unary::Atan => over(one.binary(Binary::Add, &of(Unary::Square), bits)),
            Unary::Sinh => of(Unary::Cosh),
            Unary::Cosh => of(Unary::Sinh),
            Unary::Tanh => over(of(Unary::Cosh).unary(Unary::Square, bits)),
            _ => return None,
        };
        let is_regular = slope.decoration().min(of(op).decoration()) == Decoration::Continuous;
        is_regular.then(|| self.shifted(self.scaled(&form.variation(), &slope), &form.constant.unary(op, bits)))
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
            Binary::Div => {
                let inverse = self.reciprocal(right);
                Field { form: self.product(left, &inverse.form), ..inverse }
            }
            Binary::Min | Binary::Max => self.extremum(op, left, right).into(),
            Binary::Mod => self.remainder(left, right),
            Binary::Pow => self.power(left, right),
            Binary::Atan2 => self.lanewise(ScalarOp::Binary(op), &[left, right]),
        }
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
        self.lanewise(ScalarOp::Binary(Binary::Pow), &[base, exponent])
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
