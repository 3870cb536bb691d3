//! The IEEE 1788 test vectors in `../shared/data/itl`, as cases for the operations that frac has.

use std::path::Path;

use super::{Binary, Decoration, Interval, Rational, Unary};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Call {
    Unary(Unary, Interval),
    Binary(Binary, Interval, Interval),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub call: Call,
    /// The tightest enclosure.
    pub expected: Interval,
    /// The most that can be claimed, where the vector tells.
    pub decoration: Option<Decoration>,
    /// False where frac defines more than the standard (powers of bases up to 0), so its result may be larger.
    pub same_domain: bool,
    pub line: String,
}

pub(crate) fn cases() -> Vec<Case> {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().map(|folder| folder.join("shared/data/itl"));
    let folder = folders.find(|folder| folder.is_dir()).expect("../shared/data/itl is missing");
    let text = std::fs::read_to_string(folder.join("libieeep1788_elem.itl")).unwrap();
    let cases: Vec<Case> = text.lines().filter_map(|line| case(line.trim())).collect();
    assert!(cases.len() > 3000, "only {} vectors were read", cases.len());
    cases
}

fn case(line: &str) -> Option<Case> {
    let (name, rest) = line.split_once(';')?.0.split_once(' ').filter(|_| !line.contains("nai"))?;
    let (inputs, output) = rest.split_once('=').filter(|_| !name.starts_with("//"))?;
    let (arguments, (expected, decoration)) = (intervals(inputs), *intervals(output).first()?);
    let x = arguments[0].0;
    let unary = |op| Call::Unary(op, x);
    let binary = |op| Call::Binary(op, x, arguments[1].0);
    let call = match name {
        "sqr" => unary(Unary::Square),
        "log" => unary(Unary::Ln),
        "roundTiesToAway" => unary(Unary::Round),
        "add" => binary(Binary::Add),
        "sub" => binary(Binary::Sub),
        "mul" => binary(Binary::Mul),
        "div" => binary(Binary::Div),
        "pow" => binary(Binary::Pow),
        "recip" => Call::Binary(Binary::Div, Interval::ONE, x),
        "pown" => Call::Binary(Binary::Pow, x, Interval::point(number(inputs.split_whitespace().last()?))),
        "exp2" => Call::Binary(Binary::Pow, Interval::point(2.0), x),
        "exp10" => Call::Binary(Binary::Pow, Interval::point(10.0), x),
        _ => match Unary::ALL.into_iter().find(|op| op.name() == name) {
            Some(op) => unary(op),
            None => binary(Binary::ALL.into_iter().find(|op| op.name() == name)?),
        },
    };
    let same_domain = name != "pow" || x.lo() > 0.0;
    // A result's decoration tells about the operation only where the arguments' do not limit it.
    let unlimited = arguments.iter().all(|(_, limit)| *limit == Some(Decoration::Continuous) || *limit > decoration);
    let decoration = decoration.filter(|_| unlimited && same_domain);
    Some(Case { call, expected, decoration, same_domain, line: line.into() })
}

fn intervals(text: &str) -> Vec<(Interval, Option<Decoration>)> {
    let parse = |piece: &str| {
        let (inside, suffix) = piece.split_once(']').unwrap();
        let interval = match inside.split_once(',') {
            Some((lo, hi)) => Interval::new(number(lo), number(hi)),
            None if inside.trim() == "empty" => Interval::EMPTY,
            None if inside.trim() == "entire" => Interval::ENTIRE,
            None => Interval::point(number(inside)),
        };
        let decoration = match suffix.get(..4) {
            Some("_com" | "_dac") => Some(Decoration::Continuous),
            Some("_def") => Some(Decoration::Defined),
            Some("_trv") => Some(Decoration::Partial),
            _ => None,
        };
        (interval, decoration)
    };
    text.split('[').skip(1).map(parse).collect()
}

/// The vectors were made from C++ literals, so a decimal stands for the nearest `f64`.
fn number(text: &str) -> f64 {
    let text = text.trim().to_lowercase();
    let Some((sign, hexadecimal)) = text.split_once("0x") else { return text.parse().unwrap() };
    let (digits, exponent) = hexadecimal.split_once('p').unwrap();
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = i64::from_str_radix(&[sign, whole, fraction].concat(), 16).unwrap();
    let exponent = exponent.parse::<i64>().unwrap() - 4 * fraction.len() as i64;
    (Rational::from(mantissa) * Rational::power_of_two(exponent)).to_f64()
}
