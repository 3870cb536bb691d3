//! Complex numbers, as pairs of nodes. Roots, logarithms and powers take the principal branch.

use super::dag::{ComplexOp, Hint, Node, Op};
use crate::math::num::{Binary, Decoration, Interval, Operation, Unary, compute};

/// The largest integer exponent that is multiplied out. That keeps rational powers exact.
const MULTIPLIED_EXPONENT: u64 = 1 << 16;

#[derive(Clone)]
pub(crate) struct Complex {
    pub re: Node,
    pub im: Node,
}

impl Complex {
    pub fn real(re: Node) -> Self {
        Self { re, im: Node::integer(0) }
    }

    /// From one part or two.
    pub fn of_parts(parts: &[Node]) -> Self {
        Self { re: parts[0].clone(), im: parts.get(1).cloned().unwrap_or_else(|| Node::integer(0)) }
    }

    pub fn add(&self, other: &Self) -> Self {
        Self { re: &self.re + &other.re, im: &self.im + &other.im }
    }

    pub fn subtract(&self, other: &Self) -> Self {
        Self { re: &self.re - &other.re, im: &self.im - &other.im }
    }

    pub fn multiply(&self, other: &Self) -> Self {
        let product = self.plain_product(other);
        if self.is_linear_factor() || other.is_linear_factor() {
            product
        } else {
            product.hinted(ComplexOp::Product, self, other)
        }
    }

    fn plain_product(&self, other: &Self) -> Self {
        Self { re: &self.re * &other.re - &self.im * &other.im, im: &self.re * &other.im + &self.im * &other.re }
    }

    /// Whether the real formula of a product with it is as good as a complex one.
    fn is_linear_factor(&self) -> bool {
        self.re.is_zero() || self.im.is_zero() || (self.re.is_closed() && self.im.is_closed())
    }

    /// This result of an operation, which a loop may compute on discs.
    fn hinted(self, op: ComplexOp, left: &Self, right: &Self) -> Self {
        let sources = [&left.re, &left.im, &right.re, &right.im].map(Node::clone);
        Self { re: self.re.hinted(Hint::Complex(op, 0), &sources), im: self.im.hinted(Hint::Complex(op, 1), &sources) }
    }

    pub fn divide(&self, other: &Self) -> Self {
        let (product, divisor) = match other.im.is_zero() {
            true => (self.clone(), other.re.clone()),
            false => (self.plain_product(&other.conjugate()), other.squared_length()),
        };
        let quotient = Self { re: product.re / &divisor, im: product.im / divisor };
        if other.is_linear_factor() { quotient } else { quotient.hinted(ComplexOp::Quotient, self, other) }
    }

    pub fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: -&self.im }
    }

    /// `part`, wherever the whole number is defined.
    pub fn guard(&self, part: &Node) -> Node {
        let doubtful =
            [&self.re, &self.im].into_iter().filter(|other| *other != part && !other.is_defined_everywhere());
        part.guarded(Decoration::Continuous, &doubtful.cloned().collect::<Vec<_>>())
    }

    pub fn abs(&self) -> Node {
        if self.im.is_zero() { self.re.abs() } else { self.squared_length().sqrt() }
    }

    pub fn arg(&self) -> Node {
        self.im.binary(Binary::Atan2, &self.re)
    }

    pub fn squared_length(&self) -> Node {
        self.re.square() + self.im.square()
    }

    fn polar(length: &Node, angle: &Node) -> Self {
        Self { re: length * angle.unary(Unary::Cos), im: length * angle.unary(Unary::Sin) }
    }

    /// The function's value, if it has a complex form here.
    pub fn unary(&self, function: Unary) -> Option<Self> {
        let mixed = |of_re, of_im| self.re.unary(of_re) * self.im.unary(of_im);
        let hinted = |re, im| Self { re, im }.hinted(ComplexOp::Function(function), self, self);
        Some(match function {
            Unary::Neg => Self { re: -&self.re, im: -&self.im },
            Unary::Square => self.natural_power(2),
            Unary::Sqrt => self.power(&Self::real(Node::ratio(1, 2))),
            Unary::Exp => self.exp(),
            Unary::Ln => self.ln(),
            Unary::Sin => hinted(mixed(Unary::Sin, Unary::Cosh), mixed(Unary::Cos, Unary::Sinh)),
            Unary::Cos => hinted(mixed(Unary::Cos, Unary::Cosh), -mixed(Unary::Sin, Unary::Sinh)),
            Unary::Sinh => hinted(mixed(Unary::Sinh, Unary::Cos), mixed(Unary::Cosh, Unary::Sin)),
            Unary::Cosh => hinted(mixed(Unary::Cosh, Unary::Cos), mixed(Unary::Sinh, Unary::Sin)),
            _ => {
                let unit = Self { re: Node::integer(0), im: Node::integer(1) };
                compute(function.primitive().complex?, [Some(self.clone()), Some(unit)], Self::of_operation)?
            }
        })
    }

    fn of_operation(operation: Operation<&Option<Self>>) -> Option<Self> {
        Some(match operation {
            Operation::Number(number) => Self::real(Node::enclosed(Interval::point(number))),
            Operation::Unary(op, operand) => operand.as_ref()?.unary(op)?,
            Operation::Binary(op, left, right) => {
                let (left, right) = left.as_ref().zip(right.as_ref())?;
                match op {
                    Binary::Add => left.add(right),
                    Binary::Sub => left.subtract(right),
                    Binary::Mul => left.multiply(right),
                    Binary::Div => left.divide(right),
                    Binary::Pow => left.power(right),
                    _ => return None,
                }
            }
        })
    }

    fn exp(&self) -> Self {
        Self::polar(&self.re.unary(Unary::Exp), &self.im).hinted(ComplexOp::Function(Unary::Exp), self, self)
    }

    fn ln(&self) -> Self {
        let logarithm = Self { re: self.squared_length().unary(Unary::Ln) / Node::integer(2), im: self.arg() };
        logarithm.hinted(ComplexOp::Function(Unary::Ln), self, self)
    }

    fn sqrt(&self) -> Self {
        let (zero, two) = (Node::integer(0), Node::integer(2));
        // |z| ± re is never negative, but its enclosure may be.
        let half_root = |sum: Node| (sum.max(&zero) / &two).sqrt();
        let (re, height) = (half_root(self.abs() + &self.re), half_root(self.abs() - &self.re));
        let signed = |magnitude: Node| self.im.less(&zero).select(&-&magnitude, &magnitude);
        // Away from the imaginary axis one of the two sums cancels, and 2 · re · height = |im| avoids it.
        if self.re.range().lo() > 0.0 {
            Self { im: &self.im / (&two * &re), re }
        } else if self.re.range().hi() < 0.0 {
            Self { re: self.im.abs() / (&two * &height), im: signed(height) }
        } else if self.re.has_variables() && self.im.has_variables() {
            // For a map's parameter, a form that is plainly smooth off the branch cut lets contraction be proved.
            Self { im: re.equals(&zero).select(&height, &(&self.im / (&two * &re))), re }
        } else {
            Self { re, im: signed(height) }
        }
    }

    pub fn power(&self, exponent: &Self) -> Self {
        if !exponent.im.is_zero() {
            return exponent.multiply(&self.ln()).exp();
        }
        let exponent = &exponent.re;
        let integer = exponent.as_constant().and_then(|exponent| exponent.to_i64());
        if let Some(count) = integer.filter(|count| count.unsigned_abs() <= MULTIPLIED_EXPONENT) {
            let power = self.natural_power(count.unsigned_abs());
            return if count < 0 { Self::real(Node::integer(1)).divide(&power) } else { power };
        }
        self.real_power(exponent).hinted(ComplexOp::Power, self, &Self::real(exponent.clone()))
    }

    fn real_power(&self, exponent: &Node) -> Self {
        if *exponent == Node::ratio(1, 2) {
            return self.sqrt();
        }
        // 0 has no angle, but its powers need none.
        let zero = Node::integer(0);
        let angle = self.squared_length().equals(&zero).select(&zero, &self.arg());
        Self::polar(&self.abs().pow(exponent), &(exponent * angle))
    }

    /// The derivatives of the parts of a map, given those of its variables. Its complex operations stay such.
    pub fn derivatives(parts: &[Node], slopes: Vec<(Node, Node)>) -> Option<Vec<Node>> {
        Node::derivatives(parts, slopes, |node, [a, b, c, d]| {
            let (Op::Hinted(Hint::Complex(op, part)), [_, re, im, other_re, other_im]) = (node.op(), node.children())
            else {
                return None;
            };
            let pair = |re: &Node, im: &Node| Self { re: re.clone(), im: im.clone() };
            let Self { re, im } = pair(re, im).slope(*op, &pair(other_re, other_im), [pair(&a, &b), pair(&c, &d)])?;
            Some(if *part == 0 { re } else { im })
        })
    }

    /// The derivative of an operation on this number and another, given theirs.
    fn slope(&self, op: ComplexOp, other: &Self, [slope, other_slope]: [Self; 2]) -> Option<Self> {
        let one = Self::real(Node::integer(1));
        let factor = match op {
            ComplexOp::Product => return Some(slope.multiply(other).add(&self.multiply(&other_slope))),
            ComplexOp::Quotient => {
                return Some(slope.subtract(&self.divide(other).multiply(&other_slope)).divide(other));
            }
            ComplexOp::Square => self.add(self),
            ComplexOp::Power if other_slope.re.is_zero() => other.multiply(&self.power(&other.subtract(&one))),
            ComplexOp::Function(Unary::Exp) => self.exp(),
            ComplexOp::Function(Unary::Ln) => one.divide(self),
            ComplexOp::Function(Unary::Sin) => self.unary(Unary::Cos)?,
            ComplexOp::Function(Unary::Cos) => self.unary(Unary::Sin)?.unary(Unary::Neg)?,
            ComplexOp::Function(Unary::Sinh) => self.unary(Unary::Cosh)?,
            ComplexOp::Function(Unary::Cosh) => self.unary(Unary::Sinh)?,
            _ => return None,
        };
        Some(factor.multiply(&slope))
    }

    /// With these coefficients, from the constant up. Each term by itself encloses better in discs than Horner's rule.
    pub fn polynomial(&self, coefficients: &[Self]) -> Self {
        let terms = coefficients.iter().zip(0..).filter(|(factor, _)| !factor.re.is_zero() || !factor.im.is_zero());
        let terms = terms.map(|(factor, power)| factor.multiply(&self.natural_power(power)));
        terms.fold(Self::real(Node::integer(0)), |total, term| total.add(&term))
    }

    pub fn natural_power(&self, count: u64) -> Self {
        match count {
            0 => Self::real(self.guard(&Node::integer(1))),
            1 => self.clone(),
            _ if count % 2 == 1 => self.natural_power(count - 1).multiply(self),
            _ => {
                let root @ Self { re, im } = &self.natural_power(count / 2);
                let square = Self { re: re.square() - im.square(), im: Node::integer(2) * (re * im) };
                if root.is_linear_factor() { square } else { square.hinted(ComplexOp::Square, root, root) }
            }
        }
    }
}
