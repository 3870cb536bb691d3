//! A polynomial map with exact coefficients, moved to the coordinate in which it is best iterated.

use rustc_hash::FxHashMap;

use super::complex::Complex;
use super::{Error, expand};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::{Decoration, Interval, Rational};

/// The map p, as the conjugate q with q(w) = `scale`·p(z) + `shift` for w = `scale`·z + `shift`.
///
/// The critical points of q average to 0 and its leading coefficient is near 1, so its Julia set has a known place and
/// size. Every quadratic becomes exactly w² + c.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// Those of q, from the constant up.
    pub(super) coefficients: Vec<Complex<Node>>,
    pub(super) scale: Complex<Node>,
    pub(super) shift: Complex<Node>,
    /// p, as text.
    pub(super) text: String,
}

/// An orbit that was followed exactly until it repeated.
pub(super) struct Cycle {
    /// The derivative around the cycle.
    multiplier: Complex<Rational>,
}

impl Cycle {
    /// Repelling and parabolic cycles are in it, and attracting ones are not.
    pub fn is_in_julia_set(&self) -> Option<bool> {
        let expansion = self.multiplier.clone().norm();
        // The only roots of unity with rational parts are ±1 and ±i.
        let is_parabolic = self.multiplier.re.is_zero() || self.multiplier.im.is_zero();
        (!expansion.is_one() || is_parabolic).then(|| expansion >= Rational::one())
    }
}

impl Formula {
    /// z² + c.
    pub fn quadratic([re, im]: [Node; 2], cancel: &Cancel) -> Result<Self, Error> {
        Self::new(vec![Complex::new(re, im), real(Node::integer(0)), real(Node::integer(1))], cancel)
    }

    /// The polynomial that takes the real and imaginary parts `variables` to `map`.
    pub fn of_map(variables: &[Node; 2], map: &[Node; 2], cancel: &Cancel) -> Result<Self, Error> {
        let (coefficients, constants) = expand::coefficients(variables, map, cancel)?;
        for constant in &constants {
            enclose_part(constant, cancel)?;
        }
        Self::new(coefficients, cancel)
    }

    fn new(original: Vec<Complex<Node>>, cancel: &Cancel) -> Result<Self, Error> {
        let degree = original.len() - 1;
        if degree < 2 {
            return Err(Error::LowDegree(degree));
        }
        let text = describe(&original, cancel)?;
        let leading = enclose(&original[degree], cancel)?;
        if leading.re.contains_zero() && leading.im.contains_zero() {
            return Err(Error::VanishingLead);
        }
        let next = original[degree - 1].clone().scaled(Node::ratio(1, degree as i64));
        let (zero, one) = (real(Node::integer(0)), real(Node::integer(1)));
        if degree == 2 {
            let constant = original[2].clone() * original[0].clone() + next.clone() - next.clone().square();
            return Ok(Self { coefficients: vec![constant, zero, one], scale: original[2].clone(), shift: next, text });
        }
        // Any origin and scale are sound, so both are short exact numbers near the ideal ones.
        let ideal = enclose(&next, cancel)?.map(|part| -part.mid()).over(leading.map(|part| part.mid()));
        let origin = ideal.try_map(|&part| Rational::from_f64(part).map(Node::constant)).ok_or(Error::OutOfRange)?;
        let size = Rational::from_f64(leading.re.mag().max(leading.im.mag())).ok_or(Error::OutOfRange)?;
        let exponent = (size.log2_estimate() as f64 / (degree - 1) as f64).round() as i64;
        let scale = |power: i64| Node::constant(Rational::power_of_two(exponent * power));
        let mut shifted = origin.expand_around(&original);
        shifted[0] = shifted[0].clone() - origin.clone();
        let coefficients = shifted.into_iter().zip(0..).map(|(term, power)| term.scaled(scale(1 - power))).collect();
        Ok(Self { coefficients, scale: real(scale(1)), shift: (zero - origin).scaled(scale(1)), text })
    }

    /// Whether the map and the change of coordinate both keep the real axis.
    pub(super) fn is_real(&self) -> bool {
        self.coefficients.iter().chain([&self.scale, &self.shift]).all(|number| number.im.is_zero())
    }

    /// Follows the orbit of z in exact arithmetic, for as long as its numbers stay short.
    pub(super) fn exact_cycle(&self, z: &Complex<Rational>) -> Option<Cycle> {
        let exact = |number: &Complex<Node>| number.try_map(|part| part.as_constant().cloned());
        let coefficients: Vec<_> = self.coefficients.iter().map(exact).collect::<Option<_>>()?;
        exact_cycle(&coefficients, exact(&self.scale)? * z.clone() + exact(&self.shift)?)
    }
}

pub(super) fn exact_cycle(coefficients: &[Complex<Rational>], mut point: Complex<Rational>) -> Option<Cycle> {
    let mut seen = FxHashMap::default();
    let mut slopes: Vec<Complex<Rational>> = Vec::new();
    while (point.re.bits() + point.im.bits()) * coefficients.len() <= limits::EXACT_ORBIT_BITS
        && slopes.len() < limits::EXACT_ORBIT_STEPS
    {
        if let Some(start) = seen.insert(point.clone(), slopes.len()) {
            return Some(Cycle { multiplier: slopes.drain(start..).reduce(|all, slope| all * slope)? });
        }
        let mut expansion = point.expand_around(coefficients).into_iter();
        point = expansion.next()?;
        slopes.push(expansion.next()?);
    }
    None
}

fn real(re: Node) -> Complex<Node> {
    Complex::new(re, Node::integer(0))
}

pub(super) fn enclose(constant: &Complex<Node>, cancel: &Cancel) -> Result<Complex<Interval>, Error> {
    Ok(Complex::new(enclose_part(&constant.re, cancel)?, enclose_part(&constant.im, cancel)?))
}

pub(super) fn enclose_part(constant: &Node, cancel: &Cancel) -> Result<Interval, Error> {
    let value = eval::number(constant, cancel).map_err(Error::Evaluation)?;
    if value.is_undefined() || value.decoration() == Decoration::Partial {
        return Err(Error::Undefined);
    }
    Some(value.to_interval()).filter(|range| range.is_bounded()).ok_or(Error::OutOfRange)
}

pub(super) fn describe(coefficients: &[Complex<Node>], cancel: &Cancel) -> Result<String, Error> {
    let number = |node: &Node| -> Result<String, Error> {
        let range = enclose_part(node, cancel)?;
        Ok(node.as_constant().map_or_else(|| format!("({}..{})", range.lo(), range.hi()), Rational::to_string))
    };
    let mut terms = Vec::new();
    for (power, Complex { re, im }) in coefficients.iter().enumerate().rev() {
        let factor = if im.is_zero() { number(re)? } else { format!("({} + {} * 1i)", number(re)?, number(im)?) };
        let monomial = if power == 1 { "z".into() } else { format!("z^{power}") };
        match (factor.as_str(), power) {
            ("0", _) => {}
            (_, 0) => terms.push(factor),
            ("1", _) => terms.push(monomial),
            _ => terms.push(format!("{factor} * {monomial}")),
        }
    }
    Ok(terms.join(" + ").replace("+ -", "- "))
}
