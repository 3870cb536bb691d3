//! What is said of a name, in a hover, beside a completion and under a signature.

use crate::language::lower::builtins::{self, Builtin, Definition, STATEMENTS};
use crate::language::lower::{Function, Value};

/// What sort of thing a name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A word of the language.
    Keyword,
    /// A function, built in or not.
    Function,
    /// A built-in that is no function.
    Constant,
    /// What `let` or `for` names, or an argument within its function.
    Variable,
    /// A `param`.
    Parameter,
    /// An `ifs`, an `automaton`, a `lang`, a `bcifs` or an `lsystem`.
    System,
    /// What follows a dot.
    Part,
    /// What comes before `=` in a call, a `view` or a `show`.
    Option,
    /// One of the strings that an option takes.
    Choice,
    /// The name of a colour.
    Color,
    /// The path of a file.
    File,
    /// The path of a folder.
    Folder,
}

impl Kind {
    /// Its name in lower case.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn of(value: Option<&Value>) -> Self {
        match value {
            Some(Value::Function(_)) => Self::Function,
            _ => Self::Variable,
        }
    }
}

/// An explanation. Any of its parts may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Help {
    /// How it is written or defined, in frac.
    pub signature: String,
    /// What it is, with code between backticks.
    pub text: String,
    /// Its proved value, as `print` gives it.
    pub value: Option<String>,
    /// The comment at its definition, as plain text.
    pub comment: String,
    /// A script that uses it.
    pub example: String,
}

impl Help {
    pub(super) fn of_builtin(builtin: &Builtin) -> Self {
        Self::entry(builtin.signature, builtin.text, builtin.example)
    }

    pub(super) fn of_statement(word: &str) -> Self {
        let entry =
            |statement: &builtins::Statement| Self::entry(statement.signature, statement.text, statement.example);
        STATEMENTS.iter().find(|statement| statement.name == word).map(entry).unwrap_or_default()
    }

    /// For a name that a script defines.
    pub(super) fn of_value(name: &str, value: Option<&Value>) -> Self {
        let signature = value.and_then(|value| call_of(name, value)).unwrap_or_default();
        Self { signature, text: value.map(Value::kind).unwrap_or_default(), ..Self::default() }
    }

    fn entry(signature: &str, text: &str, example: &str) -> Self {
        Self { signature: signature.into(), text: text.into(), example: example.into(), ..Self::default() }
    }
}

pub(super) fn kind_of_builtin(builtin: &Builtin) -> Kind {
    if matches!(builtin.definition, Definition::Constant(_)) { Kind::Constant } else { Kind::Function }
}

/// How to call the value of `name`, if it has parameters with names.
pub(crate) fn call_of(name: &str, value: &Value) -> Option<String> {
    let own = match value {
        Value::Function(Function::Closure(closure)) => closure.signature(),
        Value::Function(Function::Builtin(builtin)) => builtin.signature.to_owned(),
        _ => return None,
    };
    Some(format!("{name}{}", own[own.find('(')?..].trim_end_matches(" -> …")))
}
