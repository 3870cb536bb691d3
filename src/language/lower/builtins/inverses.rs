//! The inverse trigonometric and hyperbolic functions of complex numbers, on their principal branches.
//!
//! The forms are those of Kahan, "Branch cuts for complex elementary functions", in which nothing cancels. On a cut,
//! each has the value that it tends to as the argument goes anticlockwise round the end of that cut.

use crate::graph::dag::Node;
use crate::language::lower::complex::Complex;
use crate::math::num::{Binary, Unary};

/// The function's value, if it is one of these.
pub(super) fn of(function: Unary, z: &Complex) -> Option<Complex> {
    let one = Complex::real(Node::integer(1));
    let root = |z: Complex| z.unary(Unary::Sqrt);
    let twice_angle = |y: &Node, x: &Node| Node::integer(2) * y.binary(Binary::Atan2, x);
    Some(match function {
        Unary::Asin | Unary::Acos => {
            let (below, above) = (root(one.subtract(z))?, root(one.add(z))?);
            let height = below.conjugate().multiply(&above).im.unary(Unary::Asinh);
            match function {
                Unary::Asin => Complex { re: z.re.binary(Binary::Atan2, &below.multiply(&above).re), im: height },
                _ => Complex { re: twice_angle(&below.re, &above.re), im: -height },
            }
        }
        Unary::Acosh => {
            let (below, above) = (root(z.subtract(&one))?, root(z.add(&one))?);
            let re = below.conjugate().multiply(&above).re.unary(Unary::Asinh);
            Complex { re, im: twice_angle(&below.im, &above.re) }
        }
        Unary::Atanh => {
            let twice = one.add(z).unary(Unary::Ln)?.subtract(&one.subtract(z).unary(Unary::Ln)?);
            twice.divide(&Complex::real(Node::integer(2)))
        }
        Unary::Asinh => turned(Unary::Asin, z)?,
        Unary::Atan => turned(Unary::Atanh, z)?,
        _ => return None,
    })
}

/// −i·f(iz)
fn turned(function: Unary, z: &Complex) -> Option<Complex> {
    let value = of(function, &Complex { re: -&z.im, im: z.re.clone() })?;
    Some(Complex { re: value.im, im: -value.re })
}
