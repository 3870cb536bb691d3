//! Advice for the names of other languages and of mathematics that frac lacks.

pub(crate) fn advice(name: &str) -> Option<String> {
    let plain = name.to_lowercase().replace('_', "");
    let lacking =
        |kind| format!("frac does not have {kind}; a series, `sum(… for n in 0..inf)`, may define what you need");
    foreign_name(name)
        .map(str::to_owned)
        .or_else(|| spelling(&plain).map(|spelling| format!("write `{spelling}`")))
        .or_else(|| missing_function(&plain).or_else(|| missing_symbol(name)).map(lacking))
}

/// What to write for a name from another language.
fn foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "e" => "write `exp(1)` for Euler's number, and `exp(x)` for its powers",
        "i" => "the imaginary unit is `1i`; an index is bound by `for`, as in `sum(i^2 for i in 0..9)`",
        "infinity" | "Infinity" | "oo" => "write `inf`",
        "circle" | "disc" => "write `disk(r)`, or `x^2 + y^2 == r^2` for its edge",
        "sphere" => "write `ball(r)`",
        "rect" | "rectangle" | "square" | "cube" => "write `box(0..1, 0..1)`, with a third range in 3D",
        "line" => "write `segment(p, q)`",
        "pow" => "write `a^b`",
        "range" => "write `0..9`, which includes both ends",
        "hypot" => "write `norm(v)` for a vector's length, or `len(v)` to count its items",
        "not" => "write `!`",
        "math" | "Math" | "np" | "numpy" => "built-ins need no prefix: write `sin(x)`",
        "plot" | "draw" => "write `show y == sin(x)` for a graph, or `show disk(1)` for a shape",
        "label" | "title" | "caption" => {
            "write `view title = \"Title\"`, or `show text(\"A\", at = (0, 1), size = 0.1)`"
        }
        "loop" | "while" => {
            "write `f^n` to repeat a map, or `orbit(f, start, until = test)` to repeat it until a test holds"
        }
        "random" | "rand" | "perlin" => "write `noise((x, y), seed = 1)`, which is the same on every run",
        "distance" => "write `dist(shape)`",
        "integrate" => "write `integral(t -> sin(t), 0..1)`",
        "export" => "write `frac render script.frac -o picture.png`; in the REPL, `:help` lists the commands",
        "triangle" => "write `polygon([(0, 0), (1, 0), (0, 1)])`",
        _ => return None,
    })
}

/// How frac writes a function that it has.
fn spelling(plain: &str) -> Option<&'static str> {
    Some(match plain {
        "arcsin" => "asin(a)",
        "arccos" => "acos(a)",
        "arctan" | "arctg" => "atan(a)",
        "arctan2" => "atan2(y, x)",
        "arsinh" | "arcsinh" | "argsinh" => "asinh(a)",
        "arcosh" | "arccosh" | "argcosh" => "acosh(a)",
        "artanh" | "arctanh" | "argtanh" => "atanh(a)",
        "asec" | "arcsec" => "acos(1 / a)",
        "acsc" | "arccsc" => "asin(1 / a)",
        "acot" | "arccot" => "atan(1 / a)",
        "asech" | "arsech" | "arcsech" => "acosh(1 / a)",
        "acsch" | "arcsch" | "arccsch" => "asinh(1 / a)",
        "acoth" | "arcoth" | "arccoth" => "atanh(1 / a)",
        "sech" => "1 / cosh(a)",
        "csch" | "cosech" => "1 / sinh(a)",
        "coth" => "1 / tanh(a)",
        "cosec" => "csc(a)",
        "cotan" | "ctg" => "cot(a)",
        "tg" => "tan(a)",
        "sgn" | "signum" => "sign(a)",
        "ceiling" => "ceil(a)",
        "truncate" | "fix" | "int" => "trunc(a)",
        "frac" | "fract" => "mod(a, 1)",
        "cuberoot" | "curt" => "cbrt(a)",
        "root" | "nthroot" => "a^(1 / n)",
        "log10" | "lg" => "log(a, 10)",
        "log2" | "lb" => "log(a, 2)",
        "logb" | "logn" => "log(a, base)",
        "log1p" => "ln(1 + a)",
        "expm1" => "exp(a) - 1",
        "exp2" => "2^a",
        "choose" | "comb" | "ncr" | "binom" | "nchoosek" => "binomial(n, k)",
        "perm" | "npr" => "binomial(n, k) * factorial(k)",
        "fact" | "fac" => "factorial(n)",
        "gcf" | "hcf" => "gcd(a, b)",
        "tgamma" | "γ" => "gamma(a)",
        "lgamma" | "lngamma" | "loggamma" | "gammaln" => "ln(gamma(a))",
        "erfc" => "1 - erf(a)",
        "normcdf" | "ndtr" => "(1 + erf(a / sqrt(2))) / 2",
        "heaviside" => "if a < 0 then 0 else 1",
        _ => return None,
    })
}

/// The well-known functions that frac lacks.
fn missing_function(plain: &str) -> Option<&'static str> {
    let has = |parts: &[&str]| parts.iter().any(|part| plain.contains(part));
    Some(match plain {
        _ if has(&["bessel", "hankel", "struve"]) => "Bessel functions",
        "j0" | "j1" | "jn" | "jv" | "yn" | "yv" | "iv" | "kv" => "Bessel functions",
        _ if has(&["zeta", "ζ"]) => "zeta functions",
        _ if has(&["lambert", "productlog"]) => "Lambert's W function",
        _ if has(&["elliptic", "jacobi"]) => "elliptic integrals or functions",
        "ellipk" | "ellipe" | "ellipf" | "ellippi" | "ellipj" | "ellipke" | "ellipkinc" | "ellipeinc" => {
            "elliptic integrals or functions"
        }
        _ if plain.starts_with("airy") => "Airy functions",
        "digamma" | "trigamma" | "polygamma" | "psi" => "polygamma functions",
        "gammainc" | "gammaincc" | "igamma" | "uppergamma" | "lowergamma" | "betainc" => {
            "incomplete gamma or beta functions"
        }
        "erfi" | "erfcx" | "erfinv" | "erfcinv" | "inverf" | "inverseerf" | "dawson" | "dawsn" => {
            "error functions other than `erf`"
        }
        _ if has(&["fresnel"]) => "Fresnel integrals",
        "expi" | "expn" | "expint" | "sici" | "sinint" | "cosint" | "logint" | "sinintegral" | "cosintegral"
        | "logintegral" | "expintegralei" => "exponential, logarithmic or trigonometric integrals",
        "polylog" | "dilog" | "spence" => "polylogarithms",
        _ if has(&["hypergeom", "hyp2f1", "hyp1f1", "hyp0f1"]) => "hypergeometric functions",
        _ if has(&["legendre", "chebyshev", "hermite", "laguerre"]) => "orthogonal polynomials",
        _ => return None,
    })
}

/// The same, for symbols whose letter case tells them from a variable.
fn missing_symbol(name: &str) -> Option<&'static str> {
    missing_function(match name {
        "J0" | "J1" | "Y0" | "Y1" | "I0" | "I1" | "K0" | "K1" => "bessel",
        "Ai" | "Bi" => "airy",
        "Si" | "Ci" | "Ei" | "li" | "Li" | "Shi" | "Chi" => "expint",
        _ => return None,
    })
}
