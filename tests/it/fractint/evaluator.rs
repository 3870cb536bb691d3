//! Fractint's formulas in plain floats, read anew in each round. It shares nothing with frac's translation.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct C(pub f64, pub f64);

impl C {
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }

    fn norm(self) -> f64 {
        self.0 * self.0 + self.1 * self.1
    }

    fn exp(self) -> Self {
        Self(self.0.exp() * self.1.cos(), self.0.exp() * self.1.sin())
    }

    fn log(self) -> Self {
        if self == Self::default() { self } else { Self(self.0.hypot(self.1).ln(), (self.1 + 0.0).atan2(self.0)) }
    }

    fn each(self, function: fn(f64) -> f64) -> Self {
        Self(function(self.0), function(self.1))
    }
}

#[derive(Default)]
struct Machine {
    variables: HashMap<String, C>,
    has_overflowed: bool,
    /// Whether a number has left the range in which floats follow it.
    is_lost: bool,
    text: String,
    at: usize,
}

/// The rounds until the pixel escapes, if it does in `rounds`; or nothing if floats cannot say.
pub fn count(body: &str, pixel: C, p1: C, rounds: u32) -> Option<Option<u32>> {
    let lines: Vec<&str> = body.lines().map(|line| line.split(';').next().unwrap()).collect();
    let text = lines.join("\n").to_lowercase().replace([' ', '\t', '\r'], "").replace("\\\n", "");
    let (start, round) = text.split_once(':').unwrap_or(("", &text));
    let given = [("pixel", pixel), ("p1", p1), ("pi", C(std::f64::consts::PI, 0.0)), ("e", C(1.0, 0.0).exp())];
    let mut machine =
        Machine { variables: given.map(|(name, value)| (name.into(), value)).into(), ..Machine::default() };
    machine.run(start);
    let count = (1..=rounds).find(|_| machine.run(round).0 == 0.0 || machine.has_overflowed);
    (!machine.is_lost).then_some(count)
}

impl Machine {
    fn eat(&mut self, word: &str) -> bool {
        let is_there = self.text[self.at..].starts_with(word);
        self.at += if is_there { word.len() } else { 0 };
        is_there
    }

    fn run(&mut self, text: &str) -> C {
        (self.text, self.at) = (text.to_owned(), 0);
        // For each open block: whether this branch runs, and whether an earlier one has, or none may.
        let (mut blocks, mut last) = (Vec::<(bool, bool)>::new(), C::default());
        while self.at < self.text.len() {
            let runs = blocks.last().is_none_or(|block| block.0);
            let mut value_if = |machine: &mut Self, runs: bool| {
                let before = (machine.variables.clone(), machine.has_overflowed, machine.is_lost);
                let value = machine.assignment();
                if runs {
                    last = value;
                } else {
                    (machine.variables, machine.has_overflowed, machine.is_lost) = before;
                }
                runs && value.0 != 0.0
            };
            if self.eat("endif") {
                blocks.pop();
            } else if self.eat("elseif") {
                let is_done = blocks.pop().unwrap().1;
                let holds = value_if(self, !is_done);
                blocks.push((holds, holds || is_done));
            } else if self.eat("else") {
                let is_done = blocks.pop().unwrap().1;
                blocks.push((!is_done, true));
            } else if self.eat("if") {
                let holds = value_if(self, runs);
                blocks.push((holds, holds || !runs));
            } else if !self.eat(",") && !self.eat("\n") {
                value_if(self, runs);
            }
        }
        last
    }

    fn word(&mut self) -> String {
        let rest = self.text[self.at..].chars();
        let word: String = rest.take_while(|part| part.is_alphanumeric() || "._".contains(*part)).collect();
        self.at += word.len();
        word
    }

    fn assignment(&mut self) -> C {
        let (start, name) = (self.at, self.word());
        if !self.eat("==") && self.eat("=") {
            let value = self.assignment();
            self.variables.insert(name, value);
            return value;
        }
        self.at = start;
        self.level(0)
    }

    fn level(&mut self, level: usize) -> C {
        const SIGNS: [&[&str]; 5] =
            [&["&&", "||"], &["<=", ">=", "==", "!=", "<", ">"], &["+", "-"], &["*", "/"], &["^"]];
        let Some(signs) = SIGNS.get(level) else { return self.atom() };
        let mut a = self.level(level + 1);
        while let Some(sign) = signs.iter().find(|sign| self.eat(sign)) {
            let (b, truth) = (self.level(level + 1), |truth: bool| C(truth.into(), 0.0));
            a = match *sign {
                "&&" => truth(a.0 != 0.0 && b.0 != 0.0),
                "||" => truth(a.0 != 0.0 || b.0 != 0.0),
                "<=" => truth(a.0 <= b.0),
                ">=" => truth(a.0 >= b.0),
                "==" => truth(a.0 == b.0),
                "!=" => truth(a.0 != b.0),
                "<" => truth(a.0 < b.0),
                ">" => truth(a.0 > b.0),
                "+" => a.plus(b),
                "-" => a.plus(C(-b.0, -b.1)),
                "*" => a.times(b),
                "/" => self.divide(a, b),
                _ if b.1 == 0.0 && b.0.fract() == 0.0 && b.0 > 0.0 => {
                    (1..b.0 as u32).fold(a, |power, _| power.times(a))
                }
                _ => {
                    self.has_overflowed |= a == C::default();
                    b.times(a.log()).exp()
                }
            };
            self.watch(a);
        }
        a
    }

    fn watch(&mut self, value: C) {
        let size = value.0.abs() + value.1.abs();
        self.is_lost |= !self.has_overflowed && size != 0.0 && !(1e-9..1e9).contains(&size);
    }

    fn divide(&mut self, a: C, b: C) -> C {
        self.has_overflowed |= b == C::default();
        a.times(C(b.0 / b.norm(), -b.1 / b.norm()))
    }

    fn atom(&mut self) -> C {
        if self.eat("-") {
            return self.atom().each(|part| -part);
        }
        if self.eat("|") {
            let inner = self.level(1);
            assert!(self.eat("|"));
            return C(inner.norm(), 0.0);
        }
        let word = self.word();
        if !self.eat("(") {
            assert!(!word.is_empty(), "{}", &self.text[self.at..]);
            return word
                .parse()
                .map_or_else(|_| self.variables.get(&word).copied().unwrap_or_default(), |re| C(re, 0.0));
        }
        let mut inner = self.assignment();
        if self.eat(",") {
            inner.1 = self.atom().0;
        }
        assert!(self.eat(")"));
        let value = self.call(&word, inner);
        self.watch(value);
        value
    }

    fn call(&mut self, name: &str, w @ C(a, b): C) -> C {
        self.is_lost |= name.contains(['s', 'x', 'n']) && !name.contains("sqr") && a.abs().max(b.abs()) > 600.0;
        let mut quotient = |above, below| {
            let (above, below) = (self.call(above, w), self.call(below, w));
            self.divide(above, below)
        };
        match name {
            "" => w,
            "tan" => quotient("sin", "cos"),
            "cotan" => quotient("cos", "sin"),
            "tanh" => quotient("sinh", "cosh"),
            "cotanh" => quotient("cosh", "sinh"),
            "sin" | "fn1" => C(a.sin() * b.cosh(), a.cos() * b.sinh()),
            "cos" => C(a.cos() * b.cosh(), -a.sin() * b.sinh()),
            "cosxx" => C(a.cos() * b.cosh(), a.sin() * b.sinh()),
            "sinh" | "fn3" => C(a.sinh() * b.cos(), a.cosh() * b.sin()),
            "cosh" | "fn4" => C(a.cosh() * b.cos(), a.sinh() * b.sin()),
            "sqr" | "fn2" => {
                self.variables.insert("lastsqr".into(), C(w.norm(), 0.0));
                w.times(w)
            }
            "exp" => w.exp(),
            "log" => w.log(),
            "sqrt" => w.log().each(|part| part / 2.0).exp(),
            "conj" => C(a, -b),
            "real" => C(a, 0.0),
            "imag" => C(b, 0.0),
            "flip" => C(b, a),
            "cabs" => C(a.hypot(b), 0.0),
            "abs" => w.each(f64::abs),
            "floor" => w.each(f64::floor),
            "ceil" => w.each(f64::ceil),
            "trunc" => w.each(f64::trunc),
            "round" => w.each(|part| (part + 0.5).floor()),
            _ => panic!("no function {name}"),
        }
    }
}
