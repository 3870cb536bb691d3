//! Fractint's functions and constants, in frac's terms.

use super::term::{Kind, Term};

/// What a script defines if it needs it. Adding `0i` makes a root or a logarithm complex.
pub(super) const GIVEN: &[(&str, &str)] = &[
    ("p1", "param p1 = 0"),
    ("p2", "param p2 = 0"),
    ("p3", "param p3 = 0"),
    ("p4", "param p4 = 0"),
    ("p5", "param p5 = 0"),
    ("maxit", "param maxit = 150"),
    ("pixel", "let pixel = x + 1i * y"),
    ("fn1", "let fn1(w) = sin(w)"),
    ("fn2", "let fn2(w) = w^2"),
    ("fn3", "let fn3(w) = sinh(w)"),
    ("fn4", "let fn4(w) = cosh(w)"),
    ("modulus2", "let modulus2(w) = re(w)^2 + im(w)^2"),
    ("flip", "let flip(w) = im(w) + 1i * re(w)"),
    ("abs_parts", "let abs_parts(w) = abs(re(w)) + 1i * abs(im(w))"),
    ("floor_parts", "let floor_parts(w) = floor(re(w)) + 1i * floor(im(w))"),
    ("ceil_parts", "let ceil_parts(w) = ceil(re(w)) + 1i * ceil(im(w))"),
    ("trunc_parts", "let trunc_parts(w) = trunc(re(w)) + 1i * trunc(im(w))"),
    ("round_parts", "let round_parts(w) = floor(re(w) + 1/2) + 1i * floor(im(w) + 1/2)"),
    ("log_or_0", "let log_or_0(w) = ln(if w == 0 then 1 + 0i else w + 0i)"),
];

/// The words of frac that the script uses or may be asked about, which a variable must not hide.
pub(super) const RESERVED: &str = "if then else for in with x y z pi re im conj abs ln orbit formula step done begun";

/// The variables of which frac has no value to give.
pub(super) const UNAVAILABLE: [&str; 7] = ["rand", "scrnpix", "scrnmax", "whitesq", "center", "magxmag", "rotskew"];

const FUNCTIONS: &str = "sin cos tan cotan sinh cosh tanh cotanh asin acos atan asinh acosh atanh exp log sqrt sqr conj \
                         real imag abs cabs flip cosxx floor ceil trunc round ident recip zero one fn1 fn2 fn3 fn4";

pub(super) fn is_function(name: &str) -> bool {
    FUNCTIONS.split_whitespace().any(|function| function == name)
}

/// The value of a variable before anything is assigned to it.
pub(super) fn predefined(name: &str) -> Term {
    match name {
        "pixel" | "p1" | "p2" | "p3" | "p4" | "p5" => Term::named(name, Kind::Complex),
        "maxit" => Term::named(name, Kind::Real),
        "pi" => Term::atom("pi", Kind::Real),
        "e" => Term::atom("exp(1)", Kind::Real),
        "ismand" => Term::integer(1),
        _ if UNAVAILABLE.contains(&name) => Term::named(name, Kind::Complex),
        _ => Term::integer(0),
    }
}

/// The value of a function, and what it divides by.
pub(super) fn apply(name: &str, argument: &Term) -> (Term, Option<Term>) {
    let given = |name: &str, kind| argument.call(name, kind).needing(name);
    let complex = || argument.arithmetic("+", &Term::atom("0i", Kind::Complex));
    let (one, square) = (Term::integer(1), || argument.raised(&Term::integer(2)));
    let value = match name {
        "sqr" => square(),
        "ident" => argument.clone(),
        "zero" => Term::integer(0),
        "one" => one.clone(),
        "real" => argument.real_part(),
        "imag" => argument.call("im", Kind::Real),
        "cabs" => argument.call("abs", Kind::Real),
        "recip" => one.arithmetic("/", argument),
        "cotan" => argument.call("cos", argument.kind).arithmetic("/", &argument.call("sin", argument.kind)),
        "cotanh" => argument.call("cosh", argument.kind).arithmetic("/", &argument.call("sinh", argument.kind)),
        "cosxx" => argument.call("cos", argument.kind).call("conj", argument.kind),
        "log" => given("log_or_0", Kind::Complex),
        "sqrt" | "asin" | "acos" | "acosh" | "atanh" => complex().call(name, Kind::Complex),
        "abs" | "floor" | "ceil" | "trunc" if argument.kind == Kind::Real => argument.call(name, Kind::Real),
        "abs" | "floor" | "ceil" | "trunc" | "round" => given(&format!("{name}_parts"), Kind::Complex),
        "flip" | "fn1" | "fn2" | "fn3" | "fn4" => given(name, Kind::Complex),
        _ => argument.call(name, argument.kind),
    };
    let divisor = match name {
        "recip" | "cotan" | "cotanh" => Some(argument.clone()),
        "atanh" => Some(square().arithmetic("-", &one)),
        "atan" if argument.kind == Kind::Complex => Some(square().arithmetic("+", &one)),
        _ => None,
    };
    (value, divisor)
}

/// The power, and the base if 0 there ends the orbit. A whole, positive power of a variable is a product, as in
/// Fractint's releases, or `z = 0: z = z^2 + pixel` would draw nothing.
pub(super) fn power(base: &Term, exponent: &Term) -> (Term, Option<Term>) {
    let whole = exponent.known.as_ref().filter(|[re, im]| re.is_integer() && im.is_zero());
    let is_product = whole.is_some_and(|[count, _]| count.is_positive()) && base.text != "0";
    let value = match whole {
        Some(_) => base.raised(exponent),
        None => base.arithmetic("+", &Term::atom("0i", Kind::Complex)).raised(exponent),
    };
    (value, (!is_product).then(|| base.clone()))
}
