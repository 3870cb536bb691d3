//! The names and values in a location's file.

use toml::de::{DeTable, DeValue};

use super::Result;
use crate::base::diagnostic::{Diagnostic, abbreviate};
use crate::language::import::fractint::respell;
use crate::language::import::text;
use crate::math::num::Rational;

/// A name within a table is written as a path, such as `location.real` or `formula.0.power`.
pub(super) struct Settings(Vec<(String, String)>);

impl Settings {
    /// Reads lines such as `Zoom: 1e14`.
    pub fn of_lines(bytes: &[u8]) -> Result<Self> {
        let text = text::required(bytes)?;
        let pairs = text::lines(&text).filter_map(|line| line.split_once(':'));
        Ok(Self(pairs.map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned())).collect()))
    }

    pub fn of_toml(bytes: &[u8]) -> Result<Self> {
        let text = text::lines(&text::required(bytes)?).collect::<Vec<_>>().join("\n");
        let table = DeTable::parse(&text).map_err(|error| {
            let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            Diagnostic::error(format!("line {}: {}", before.split('\n').count(), abbreviate(error.message())))
                .help("expected a zoom location in TOML, as Fraktaler 3 and rust-fractal write it")
        })?;
        let mut settings = Self(Vec::new());
        table.get_ref().iter().for_each(|(name, value)| settings.add(name.get_ref(), value.get_ref()));
        Ok(settings)
    }

    fn add(&mut self, path: &str, value: &DeValue) {
        // No path that matters is long, and each item below this one would copy it.
        let mut add_within = |name: &str, inner| self.add(&format!("{path:.100}.{name}"), inner);
        let text = match value {
            DeValue::Table(table) => {
                return table.iter().for_each(|(name, own)| add_within(name.get_ref(), own.get_ref()));
            }
            DeValue::Array(items) => {
                return (0..)
                    .zip(items.iter())
                    .for_each(|(index, own): (u32, _)| add_within(&index.to_string(), own.get_ref()));
            }
            DeValue::String(text) => text.trim().to_owned(),
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            DeValue::Boolean(truth) => truth.to_string(),
            DeValue::Datetime(time) => time.to_string(),
        };
        self.0.push((path.to_owned(), text));
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// The names within a table.
    pub fn names_within(&self, table: &str) -> impl Iterator<Item = &str> {
        let names = self.0.iter().map(|(name, _)| name.as_str());
        // A file could have millions, and each is looked up.
        names.filter(move |name| name.strip_prefix(table).is_some_and(|rest| rest.starts_with('.'))).take(1000)
    }

    /// A number, as frac spells it.
    pub fn number(&self, name: &str) -> Result<Option<String>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let plain = text.split_whitespace().collect::<String>().replacen(',', ".", 1);
        let fault = |fault: String| {
            Diagnostic::error(format!("`{name}` is `{}`: {fault}", abbreviate(text)))
                .maybe_help(text::encoding_help(text))
        };
        let number = respell(&plain).unwrap_or(plain);
        Rational::parse_fraction(&number).map_err(fault)?;
        respell(&number).map(Some).ok_or_else(|| fault("this is not a decimal number".to_owned()))
    }

    /// An angle in degrees, unless it is 0.
    pub fn degrees(&self, name: &str) -> Result<Option<String>> {
        let spell = |angle: String| if angle.contains('/') { angle + " * 1deg" } else { angle + "deg" };
        Ok(self.number(name)?.filter(|angle| angle != "0").map(spell))
    }

    pub fn count(&self, name: &str) -> Result<Option<u64>> {
        let count = |number: String| {
            let whole = Rational::parse_fraction(&number).ok().and_then(|number| number.to_i64());
            whole.filter(|&count| count > 0).map(i64::unsigned_abs).ok_or_else(|| {
                Diagnostic::error(format!("`{name}` is {}, but must be a whole number above 0", abbreviate(&number)))
            })
        };
        self.number(name)?.map(count).transpose()
    }

    /// Fails if any of these settings has another value than `usual`, and so asks for `what`.
    pub fn require(&self, names: &[&str], usual: &str, what: &str) -> Result<()> {
        let is_usual = |value: &str| {
            value.eq_ignore_ascii_case(usual) || respell(&value.replace(',', ".")).is_some_and(|number| number == usual)
        };
        let odd = names.iter().find_map(|name| Some((name, self.text(name).filter(|value| !is_usual(value))?)));
        odd.map_or(Ok(()), |(name, value)| {
            let (name, value) = (abbreviate(name), abbreviate(value));
            let help = match what {
                "a skew" => format!("with `{name}` at {usual}, frac draws the place as it is"),
                _ => "frac reads z^n + c; write any other formula in a script, with `orbit`".to_owned(),
            };
            Err(Diagnostic::error(format!("`{name}` is `{value}`, which asks for {what} that frac does not read"))
                .help(help))
        })
    }
}
