//! Pieces of frac source, each with what it rests on.

use std::collections::BTreeSet;

use crate::math::num::Rational;

/// The longest constant that is kept track of, in bits.
const KNOWN_BITS: usize = 512;

/// How tightly a term holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Negation,
    Power,
    Atom,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Where Fractint has 1 or 0.
    Condition,
    Real,
    /// It may be either.
    Complex,
}

#[derive(Clone)]
pub(super) struct Term {
    pub text: String,
    pub level: Level,
    pub kind: Kind,
    /// The names in it that the script must define.
    pub names: BTreeSet<String>,
    /// The variables on whose values from the last round it depends.
    pub carried: BTreeSet<String>,
    /// Its real and imaginary parts, if it is a constant that is easy to work out.
    pub known: Option<[Rational; 2]>,
}

impl Term {
    pub fn atom(text: &str, kind: Kind) -> Self {
        let (names, carried) = Default::default();
        Self { text: text.to_owned(), level: Level::Atom, kind, names, carried, known: None }
    }

    /// A name that the script defines.
    pub fn named(name: &str, kind: Kind) -> Self {
        Self::atom(name, kind).needing(name)
    }

    pub fn needing(mut self, name: &str) -> Self {
        self.names.insert(name.to_owned());
        self
    }

    pub fn integer(value: i64) -> Self {
        Self::number(&[value.to_string(), "0".to_owned()])
    }

    /// The number with these decimals for its parts.
    pub fn number([re, im]: &[String; 2]) -> Self {
        let signed = |text: &str| if text.starts_with('-') { Level::Negation } else { Level::Atom };
        let (text, level) = match (re.as_str(), im.as_str(), im.strip_prefix('-')) {
            (_, "0", _) => (re.clone(), signed(re)),
            ("0", ..) => (format!("{im}i"), signed(im)),
            (.., Some(size)) => (format!("{re} - {size}i"), Level::Sum),
            _ => (format!("{re} + {im}i"), Level::Sum),
        };
        let parts = Rational::parse_decimal(re).ok().zip(Rational::parse_decimal(im).ok());
        let kind = if im == "0" { Kind::Real } else { Kind::Complex };
        Self { level, ..Self::atom(&text, kind) }.known_as(parts.map(Into::into))
    }

    /// A term with this text, in which `parts` occur.
    pub fn of(text: String, level: Level, kind: Kind, parts: &[&Self]) -> Self {
        let names = parts.iter().flat_map(|part| part.names.iter().cloned()).collect();
        let carried = parts.iter().flat_map(|part| part.carried.iter().cloned()).collect();
        Self { text, level, kind, names, carried, known: None }
    }

    pub fn known_as(self, parts: Option<[Rational; 2]>) -> Self {
        Self { known: parts.filter(|parts| parts.iter().all(|part| part.bits() <= KNOWN_BITS)), ..self }
    }

    fn known_to_be(self, truth: Option<bool>) -> Self {
        self.known_as(truth.map(|truth| [i64::from(truth).into(), Rational::zero()]))
    }

    /// Whether Fractint takes it as true, if that is known.
    pub fn truth(&self) -> Option<bool> {
        self.known.as_ref().map(|[re, _]| !re.is_zero())
    }

    /// The text, in brackets unless it holds together as tightly as `level`.
    pub fn at(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn call(&self, function: &str, kind: Kind) -> Self {
        Self::of(format!("{function}({})", self.text), Level::Atom, kind, &[self])
    }

    pub fn to_number(&self) -> Self {
        match self.kind {
            Kind::Condition => self.choose(&Self::integer(1), &Self::integer(0)).known_as(self.known.clone()),
            _ => self.clone(),
        }
    }

    pub fn to_condition(&self) -> Self {
        if self.kind == Kind::Condition { self.clone() } else { self.compare("!=", &Self::integer(0)) }
    }

    pub fn real_part(&self) -> Self {
        let known = self.known.clone().map(|[re, _]| [re, Rational::zero()]);
        if self.kind == Kind::Complex { self.call("re", Kind::Real).known_as(known) } else { self.to_number() }
    }

    pub fn negated(&self) -> Self {
        let negative = Self::of(format!("-{}", self.at(Level::Power)), Level::Negation, self.kind, &[self]);
        negative.known_as(self.known.clone().map(|parts| parts.map(|part| -part)))
    }

    pub fn squared_modulus(&self) -> Self {
        let known = self.known.as_ref().map(|[re, im]| [re * re + im * im, Rational::zero()]);
        match self.kind {
            Kind::Complex => self.call("modulus2", Kind::Real).needing("modulus2"),
            _ => self.raised(&Self::integer(2)),
        }
        .known_as(known)
    }

    /// For one of `+ - * /`.
    pub fn arithmetic(&self, sign: &str, other: &Self) -> Self {
        let (level, right) =
            if matches!(sign, "+" | "-") { (Level::Sum, Level::Product) } else { (Level::Product, Level::Power) };
        let known = self.known.as_ref().zip(other.known.as_ref()).and_then(|([a, b], [c, d])| match sign {
            "+" => Some([a + c, b + d]),
            "-" => Some([a - c, b - d]),
            "*" => Some([a * c - b * d, a * d + b * c]),
            _ => c.recip().filter(|_| d.is_zero()).map(|inverse| [a * &inverse, b * inverse]),
        });
        let text = format!("{} {sign} {}", self.at(level), other.at(right));
        Self::of(text, level, self.joint_kind(other), &[self, other]).known_as(known)
    }

    /// The power, as frac takes it.
    pub fn raised(&self, exponent: &Self) -> Self {
        let text = format!("{}^{}", self.at(Level::Atom), exponent.at(Level::Atom));
        Self::of(text, Level::Power, self.joint_kind(exponent), &[self, exponent])
    }

    /// Compares the real parts.
    pub fn compare(&self, sign: &str, other: &Self) -> Self {
        let (left, right) = (self.real_part(), other.real_part());
        let truth = left.known.as_ref().zip(right.known.as_ref()).map(|([a, _], [b, _])| match sign {
            "<" => a < b,
            "<=" => a <= b,
            ">" => a > b,
            ">=" => a >= b,
            _ => (a == b) == (sign == "=="),
        });
        left.relation(sign, &right).known_to_be(truth)
    }

    /// The condition that both parts are 0.
    pub fn is_zero(&self) -> Self {
        let truth = self.known.as_ref().map(|parts| parts.iter().all(Rational::is_zero));
        self.relation("==", &Self::integer(0)).known_to_be(truth)
    }

    fn relation(&self, sign: &str, other: &Self) -> Self {
        let text = format!("{} {sign} {}", self.at(Level::Sum), other.at(Level::Sum));
        Self::of(text, Level::Comparison, Kind::Condition, &[self, other])
    }

    pub fn and(&self, other: &Self) -> Self {
        self.joined("&", Level::And, other, |a, b| a && b)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.joined("|", Level::Or, other, |a, b| a || b)
    }

    fn joined(&self, sign: &str, level: Level, other: &Self, rule: fn(bool, bool) -> bool) -> Self {
        let (left, right) = (self.to_condition(), other.to_condition());
        let truth = left.truth().zip(right.truth()).map(|(left, right)| rule(left, right));
        let text = format!("{} {sign} {}", left.at(level), right.at(level));
        Self::of(text, level, Kind::Condition, &[&left, &right]).known_to_be(truth)
    }

    /// The opposite of a condition whose sides are defined.
    pub fn not(&self) -> Self {
        const OPPOSITES: [[&str; 2]; 3] = [[" <= ", " > "], [" >= ", " < "], [" == ", " != "]];
        let pairs = || OPPOSITES.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]);
        let signs: Vec<_> = pairs().flat_map(|pair| self.text.matches(pair.0).map(move |_| pair)).collect();
        let text = match (self.level, &signs[..]) {
            (Level::Comparison, [(sign, opposite)]) => self.text.replace(sign, opposite),
            _ => format!("!{}", self.at(Level::Atom)),
        };
        Self::of(text, Level::Comparison, Kind::Condition, &[self]).known_to_be(self.truth().map(|truth| !truth))
    }

    /// `then` where this condition holds, and else `otherwise`.
    pub fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        let (then, otherwise) = match then.kind == otherwise.kind {
            true => (then.clone(), otherwise.clone()),
            false => (then.to_number(), otherwise.to_number()),
        };
        let text = format!("if {} then {} else {}", self.at(Level::Or), then.at(Level::Or), otherwise.text);
        Self::of(text, Level::Choice, then.joint_kind(&otherwise), &[self, &then, &otherwise])
    }

    fn joint_kind(&self, other: &Self) -> Kind {
        if self.kind == other.kind { self.kind } else { Kind::Complex }
    }
}
