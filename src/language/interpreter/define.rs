//! Giving a name to a value that comes from a program, and not from a script.

use std::sync::Arc;

use super::{Error, Interpreter};
use crate::base::diagnostic::{Diagnostic, Source, Span, abbreviate};
use crate::graph::complex::Complex;
use crate::graph::dag::Node;
use crate::language::lower::{self, Answer, Enclosure, Lowerer, Range, Role, Value};
use crate::math::num::Rational;
use crate::syntax::{self, ast::Name};

impl Interpreter {
    /// Does what `let name = value` would, for a value of any size. A number that is not exact becomes a range.
    ///
    /// ```
    /// use frac::{Answer, Enclosure, Interpreter};
    ///
    /// let mut interpreter = Interpreter::new();
    /// interpreter.define("third", &Answer::Number(Enclosure::exactly("1/3".into())))?;
    /// assert_eq!(interpreter.eval("3 * third == 1", 1)?, Answer::Truth(Some(true)));
    /// # Ok::<(), frac::Error>(())
    /// ```
    pub fn define(&mut self, name: &str, value: &Answer) -> Result<(), Error> {
        let file = self.attempt(None, |lowerer| {
            syntax::check_name(name)?;
            // The text is for pictures to carry, and is not parsed here.
            let text = format!("let {name} = {}", Literal(value));
            let file = lowerer.environment.sources.add(Source::new("<value>".into(), None, text));
            let span = Span::new(file, "let ".len().."let ".len() + name.len());
            let value = lowerer.in_time(|lowerer| value_of(lowerer, value, span))?;
            lowerer.define(&Name { text: name.into(), span }, value);
            Ok(file)
        })?;
        self.history.push((file, Role::Script));
        Ok(())
    }
}

fn value_of(lowerer: &mut Lowerer, answer: &Answer, span: Span) -> lower::Result<Value> {
    lowerer.spend(0, span)?;
    let mut each =
        |items: &[Answer]| items.iter().map(|item| value_of(lowerer, item, span)).collect::<lower::Result<Vec<_>>>();
    match answer {
        Answer::Number(Enclosure { exact: Some(exact), .. }) => number(exact).map(Value::Number),
        Answer::Number(Enclosure { lo, hi, defined: true, .. }) if lo == hi => number(lo).map(Value::Number),
        Answer::Number(Enclosure { lo, hi, defined: true, .. }) => {
            let (low, high) = (number(lo)?, number(hi)?);
            if lo == "inf"
                || hi == "-inf"
                || low.as_constant().zip(high.as_constant()).is_some_and(|(low, high)| low > high)
            {
                return Err(Diagnostic::error("the ends of this number are reversed"));
            }
            Ok(Value::Range(Arc::new(Range { number: Node::unknown(&low, &high), low, high })))
        }
        Answer::Complex(parts) => match each(&**parts)?.iter().map(Value::as_number).collect::<Vec<_>>()[..] {
            [Some(re), Some(im)] => Ok(Value::Complex(Complex { re: re.clone(), im: im.clone() })),
            _ => Err(Diagnostic::error("the parts of a complex number must be real")),
        },
        Answer::Tuple(items) => Value::tuple(each(items)?),
        Answer::List(items) => Value::list(each(items)?),
        Answer::Truth(Some(truth)) => Ok(Value::condition(Node::truth(*truth))),
        Answer::Text(text) if text.contains(['"', '\n', '\r']) => {
            Err(Diagnostic::error("a string cannot hold `\"` or a line end"))
        }
        Answer::Text(text) => Ok(Value::String(text.as_str().into())),
        other => Err(Diagnostic::error(format!("`{}` is not a definite value", abbreviate(&other.to_string())))),
    }
}

fn number(text: &str) -> lower::Result<Node> {
    match text {
        "inf" => Ok(Node::infinity()),
        "-inf" => Ok(-Node::infinity()),
        _ => Rational::parse_fraction(text).map(Node::from).map_err(Diagnostic::error),
    }
}

/// A value as a script would write it.
struct Literal<'a>(&'a Answer);

impl std::fmt::Display for Literal<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (open, items, close) = match self.0 {
            Answer::Tuple(items) => ("(", items, if items.len() == 1 { ",)" } else { ")" }),
            Answer::List(items) => ("[", items, "]"),
            Answer::Text(text) => return write!(formatter, "\"{text}\""),
            // The words `true` and `false` may have been defined again.
            Answer::Truth(Some(truth)) => return formatter.write_str(if *truth { "0 < 1" } else { "1 < 0" }),
            Answer::Number(Enclosure { lo, hi, exact: None, .. }) if lo == hi => return formatter.write_str(lo),
            other => return other.fmt(formatter),
        };
        formatter.write_str(open)?;
        for (index, item) in items.iter().enumerate() {
            write!(formatter, "{}{}", if index == 0 { "" } else { ", " }, Literal(item))?;
        }
        formatter.write_str(close)
    }
}
