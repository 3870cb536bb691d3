//! The names and values in a location's file.

use super::Result;
use crate::base::diagnostic::{Diagnostic, abbreviate};
use crate::language::import::fractint::respell;
use crate::language::import::text;
use crate::math::num::Rational;

/// In the file's order. A name within a table is written as a path, such as `location.real` or `formula.0.power`.
pub(super) struct Settings(Vec<(String, String)>);

impl Settings {
    /// Reads lines such as `Zoom: 1e14`.
    pub fn of_lines(bytes: &[u8]) -> Result<Self> {
        let text = text::required(bytes)?;
        let pairs = text::lines(&text).filter_map(|line| line.split_once(':'));
        Ok(Self(pairs.map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned())).collect()))
    }

    pub fn of_toml(bytes: &[u8]) -> Result<Self> {
        let text = text::lines(&text::required(bytes)?).collect::<Vec<_>>().join("\n").replace("\\\n", "");
        let (mut settings, mut table, mut steps) = (Vec::new(), String::new(), 0..);
        for line in text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()) {
            match line.split_once('=') {
                Some((name, value)) => {
                    settings.push((table.clone() + name.trim(), value.trim().trim_matches('"').trim().to_owned()));
                }
                None if line.starts_with("[[") => {
                    table = format!("{}.{}.", line.trim_matches(['[', ']']), steps.next().unwrap_or(0));
                }
                None if line.starts_with('[') => table = format!("{}.", line.trim_matches(['[', ']'])),
                None => {}
            }
        }
        Ok(Self(settings))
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
