//! Numbers while they are compiled: linear forms over the results of instructions, with exact or precise coefficients.
//!
//! Linear steps thus cost nothing and round nothing. When a form has to become a register, its parts in u and in v are
//! summed apart, once for each column and row. And since the constant is kept apart from the rest, a view far narrower
//! than a float's last digit still has all its digits.

use super::Compiler;
use super::builder::Flag;
use crate::engine::tape::instruction::{Code, Register};
use crate::math::num::{BigInterval, Binary, Interval, Rational, Real, Scalar, Signs, Unary};

pub(super) type Number = Scalar<BigInterval>;

/// A longer form has its terms summed into registers, so that each step takes constant time.
const MAX_TERMS: usize = 6;

/// Σ coefficient · atom + constant. A coefficient that is an interval may differ from point to point.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Form {
    pub terms: Vec<(AtomId, Number)>,
    pub constant: Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct AtomId(pub usize);

/// One true value, and the register that encloses it. Two atoms may share a register and still differ.
pub(super) struct Atom {
    pub register: Register,
    /// Two uses of a vague atom may be different numbers.
    pub is_vague: bool,
    pub parts: Option<Parts>,
    /// Whether it never takes the lower end of its register's range, and the upper.
    pub is_open: [bool; 2],
    /// The comparisons that were pushed into the parts.
    pub answers: Vec<(Question, Option<Flag>)>,
}

/// How an atom is made, where a comparison can make use of that.
#[derive(Clone)]
pub(super) enum Parts {
    Min(Form, Form),
    Max(Form, Form),
    /// Two enclosures of it, and what joins the answers of the two.
    Versions(Code, Form, Form),
    Sqrt(Form),
}

/// Whether ±atom + offset is below 0, or at most 0.
#[derive(Clone, PartialEq)]
pub(super) struct Question {
    pub is_negated: bool,
    pub offset: Number,
    pub is_strict: bool,
}

pub(super) fn exact(value: impl Into<Rational>) -> Number {
    Scalar::Exact(value.into())
}

/// Some exact number in or near `number`.
pub(super) fn representative(number: &Number) -> Rational {
    match number {
        Scalar::Exact(value) => value.clone(),
        Scalar::Enclosed(range, _) => match range.ends() {
            Some((Some(lo), Some(_))) => lo,
            _ => Rational::zero(),
        },
    }
}

/// About the base-2 logarithm of the magnitude. Absent for 0 and for an unbounded number.
fn log2_size(number: &Number) -> Option<i64> {
    let ends = match number {
        Scalar::Exact(value) => [value.clone(), Rational::zero()],
        Scalar::Enclosed(range, _) => range.ends().and_then(|(lo, hi)| Some([lo?, hi?]))?,
    };
    ends.iter().filter(|end| !end.is_zero()).map(Rational::log2_estimate).max()
}

impl Form {
    pub fn constant(constant: Number) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn as_constant(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The form without its constant.
    pub fn variation(&self) -> Self {
        Self { terms: self.terms.clone(), constant: exact(0) }
    }
}

impl Compiler<'_> {
    pub fn arithmetic(&self, left: &Number, op: Binary, right: &Number) -> Number {
        match op {
            Binary::Add if right.exact().is_some_and(Rational::is_zero) => left.clone(),
            Binary::Mul if right.exact().is_some_and(Rational::is_one) => left.clone(),
            Binary::Mul if left.exact().is_some_and(Rational::is_zero) => left.clone(),
            _ => left.binary(op, right, self.bits),
        }
    }

    pub fn atom(&mut self, register: Register, is_vague: bool, parts: Option<Parts>) -> Form {
        self.atoms.push(Atom { register, is_vague, parts, is_open: [false; 2], answers: Vec::new() });
        Form { terms: vec![(AtomId(self.atoms.len() - 1), exact(1))], constant: exact(0) }
    }

    /// The result of an instruction on forms.
    pub fn apply(&mut self, code: Code, operands: &[&Form], parts: Option<Parts>) -> Form {
        let registers: Vec<Register> = operands.iter().map(|operand| self.register(operand)).collect();
        self.builder.jump = if code.may_jump() { self.jump(code, operands) } else { 0 };
        let register = self.builder.number(code, &registers);
        let range = self.builder.range(register);
        match Rational::from_f64(range.lo()).filter(|_| range.is_point()) {
            Some(only) => Form::constant(exact(only)),
            None => {
                let (is_open, form) =
                    (self.open_ends_of(code, operands, range), self.atom(register, self.is_vague, parts));
                self.atoms[form.terms[0].0.0].is_open = is_open;
                form
            }
        }
    }

    /// The number of a jump. Two instructions share one only if their operands are surely the same true value.
    pub fn jump(&mut self, code: Code, operands: &[&Form]) -> u8 {
        let is_sure = |form: &Form| {
            form.constant.exact().is_some()
                && form.terms.iter().all(|(atom, part)| part.exact().is_some() && !self.atoms[atom.0].is_vague)
        };
        let key = match operands {
            _ if self.is_vague => return 0,
            [only] if is_sure(only) => Some((code, Form::clone(only))),
            _ => None,
        };
        let known = self.jumps.iter().position(|jump| key.is_some() && *jump == key);
        if known.is_none() && self.jumps.len() < usize::from(u8::MAX) {
            self.jumps.push(key);
            return self.jumps.len() as u8;
        }
        known.map_or(0, |place| place as u8 + 1)
    }

    /// For each atom that two forms share, the ratio of its coefficients, if that is exact.
    pub fn shared_ratios(&self, above: &Form, below: &Form) -> impl Iterator<Item = Rational> {
        above.terms.iter().filter(|(atom, _)| !self.atoms[atom.0].is_vague).filter_map(|(atom, part)| {
            let (_, other) = below.terms.iter().find(|(other, _)| other == atom)?;
            Binary::Div.exact(part.exact()?, other.exact()?)
        })
    }

    pub fn scaled(&self, form: &Form, factor: &Number) -> Form {
        let scale = |part: &Number| self.arithmetic(part, Binary::Mul, factor);
        let is_zero = factor.exact().is_some_and(Rational::is_zero);
        let terms =
            form.terms.iter().filter(|_| !is_zero).map(|(atom, coefficient)| (*atom, scale(coefficient))).collect();
        Form { terms, constant: scale(&form.constant) }
    }

    pub fn negated(&self, form: &Form) -> Form {
        let negate = |part: &Number| part.unary(Unary::Neg, self.bits);
        Form {
            terms: form.terms.iter().map(|(atom, part)| (*atom, negate(part))).collect(),
            constant: negate(&form.constant),
        }
    }

    pub fn shifted(&self, mut form: Form, offset: &Number) -> Form {
        form.constant = self.arithmetic(&form.constant, Binary::Add, offset);
        form
    }

    pub fn sum(&mut self, left: Form, right: &Form) -> Form {
        let mut sum = self.shifted(left, &right.constant);
        for (atom, coefficient) in &right.terms {
            match sum.terms.iter_mut().find(|(known, _)| known == atom && !self.atoms[atom.0].is_vague) {
                Some((_, known)) => *known = self.arithmetic(known, Binary::Add, coefficient),
                None => sum.terms.push((*atom, coefficient.clone())),
            }
        }
        sum.terms.retain(|(_, coefficient)| !coefficient.exact().is_some_and(Rational::is_zero));
        if sum.terms.len() > MAX_TERMS { self.grouped(sum) } else { sum }
    }

    pub fn difference(&mut self, left: &Form, right: &Form) -> Form {
        self.sum(self.negated(right), left)
    }

    /// The same form with one atom for each set of axes. The coordinates stay, so that they can still cancel.
    fn grouped(&mut self, form: Form) -> Form {
        let (mut terms, mut rest): (Vec<_>, Vec<_>) = form.terms.into_iter().partition(|(atom, _)| atom.0 < 3);
        while let Some(axes) = rest.first().map(|(atom, _)| self.axes_of(*atom)) {
            let group: Vec<_> = rest.extract_if(.., |(atom, _)| self.axes_of(*atom) == axes).collect();
            let is_vague = group
                .iter()
                .any(|(atom, part)| self.atoms[atom.0].is_vague || (self.is_vague && part.exact().is_none()));
            if group.len() == 1 {
                terms.extend(group);
                continue;
            }
            let (unit, scale) = self.normalised(&Form { terms: group, constant: exact(0) });
            let register = self.register(&unit);
            terms.push((self.atom(register, is_vague, None).terms[0].0, scale));
        }
        Form { terms, constant: form.constant }
    }

    pub fn axes_of(&self, atom: AtomId) -> u8 {
        self.builder.axes(self.atoms[atom.0].register)
    }

    /// Emits the form, adding like axes first so that as little as possible is done for every cell.
    pub fn register(&mut self, form: &Form) -> Register {
        if let Some(exponent) = self.overflow(form) {
            let unit = self.register(&self.scaled(form, &exact(Rational::power_of_two(-exponent))));
            return self.builder.affine(unit, Rational::power_of_two(exponent).enclose(), Interval::ZERO);
        }
        let mut terms: Vec<(Register, Interval)> =
            form.terms.iter().map(|(atom, part)| (self.atoms[atom.0].register, part.to_interval())).collect();
        terms.sort_by_key(|(register, _)| (self.builder.axes(*register) & 0b11, *register));
        let mut offset = form.constant.to_interval();
        let mut groups: [Option<Register>; 4] = [None; 4];
        for (register, factor) in terms {
            let term = self.builder.affine(register, factor, std::mem::replace(&mut offset, Interval::ZERO));
            // What is the same in all cells joins the first group that is not.
            let before = groups[0].take();
            let group = &mut groups[usize::from(self.builder.axes(register) & 0b11)];
            *group = Some(before.or(*group).map_or(term, |sum| self.builder.number(Code::Add, &[sum, term])));
        }
        let sum = groups.into_iter().flatten().reduce(|sum, group| self.builder.number(Code::Add, &[sum, group]));
        sum.unwrap_or_else(|| self.builder.number(Code::Constant(offset), &[]))
    }

    /// An exponent to take out of a form whose coefficients are too large for floats, and would hide where it is 0.
    fn overflow(&self, form: &Form) -> Option<i64> {
        let huge = form.terms.iter().filter(|(_, part)| part.to_interval().mag() > 1e280);
        huge.filter_map(|(_, part)| log2_size(part)).max().filter(|exponent| (900..1 << 24).contains(exponent))
    }

    /// The values over the view, in floats.
    pub fn range(&self, form: &Form) -> Interval {
        let term =
            |(atom, part): &(AtomId, Number)| part.to_interval() * self.builder.range(self.atoms[atom.0].register);
        form.terms.iter().map(term).fold(form.constant.to_interval(), |sum, term| sum + term)
    }

    /// The signs over the view, however small the form is.
    pub fn sign(&self, form: &Form) -> Signs {
        match form.as_constant() {
            Some(constant) => constant.sign(),
            None if self.is_deep => self.range(&self.normalised(form).0).sign(),
            None => self.range(form).sign(),
        }
    }

    /// About the base-2 logarithm of the form's largest part.
    pub fn log2_size(&self, form: &Form) -> Option<i64> {
        let term = |(atom, part): &(AtomId, Number)| {
            let size = self.builder.range(self.atoms[atom.0].register).mag();
            Some(log2_size(part)? + if size.is_normal() { size.log2() as i64 } else { 0 })
        };
        form.terms.iter().filter_map(term).chain(log2_size(&form.constant)).max()
    }

    /// In a deep view, the form as a power of 4 times a form of about size 1, which floats can hold.
    pub fn normalised(&self, form: &Form) -> (Form, Number) {
        let exponent = if self.is_deep { self.log2_size(form).unwrap_or(0) & !1 } else { 0 };
        (self.scaled(form, &exact(Rational::power_of_two(-exponent))), exact(Rational::power_of_two(exponent)))
    }

    /// Whether floats would lose the form's variation beside its constant.
    pub fn is_narrow(&self, form: &Form) -> bool {
        let sizes = || self.log2_size(&form.variation()).zip(log2_size(&form.constant));
        self.is_deep
            && self.range(form).is_bounded()
            && sizes().is_some_and(|(variation, constant)| variation < constant - 20)
    }
}
