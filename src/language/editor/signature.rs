//! How to write the call around the cursor, and which of its arguments is being written.

use std::ops::Range;

use super::{Help, sketch};
use crate::language::lower::{Globals, builtins};
use crate::syntax::statement_around;
use crate::syntax::tokens::Token;

/// The ways to call a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// There is at least one.
    pub forms: Vec<Form>,
    /// The position of the form that fits the arguments so far.
    pub form: usize,
    /// The position in that form of the parameter at the cursor.
    pub parameter: Option<usize>,
    /// What the function does.
    pub help: Help,
}

/// One way to call a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Form {
    /// Such as `log(a, base)`.
    pub text: String,
    /// The bytes of each parameter in that text.
    pub parameters: Vec<Range<usize>>,
}

/// The innermost call around `offset` whose parameters have names.
pub(crate) fn signature(text: &str, offset: usize, globals: &Globals) -> Option<Signature> {
    let words = sketch::words(text, statement_around(text, offset).start..offset);
    let locals = sketch::locals(&words);
    sketch::open_calls(&words).filter(|call| !locals.iter().any(|local| local.text == call.name)).find_map(|call| {
        let help = match globals.get(call.name) {
            Some(binding) => Help::of_value(call.name, binding.value.as_ref()),
            None => Help::of_builtin(builtins::find(call.name)?),
        };
        let forms: Vec<Form> = help.signature.split(" or ").filter_map(Form::read).collect();
        let has_loop = call.arguments[0].iter().any(|word| word.text == "for");
        let fits =
            |form: &Form| form.parameter_for(&call.arguments).is_some() && (!has_loop || form.text.contains(" for "));
        let form = forms.iter().position(fits).unwrap_or(0);
        let parameter = forms.get(form)?.parameter_for(&call.arguments);
        Some(Signature { forms, form, parameter, help })
    })
}

impl Form {
    /// Square brackets only mark what may be left out, so they belong to no parameter.
    fn read(text: &str) -> Option<Self> {
        let mut start = text.find('(')? + 1;
        let mut parameters = Vec::new();
        for piece in text[start..text.rfind(')')?].split(',') {
            // The comma of `decimal = ","` parts nothing.
            if let Some(Range { end, .. }) = parameters.last_mut().filter(|_| piece.starts_with('"')) {
                *end = start + piece.len();
            } else if !piece.is_empty() {
                let from = start + piece.len() - piece.trim_start().len();
                parameters.push(from..from + piece.trim_start().trim_end_matches(['[', ']']).len());
            }
            start += piece.len() + 1;
        }
        Some(Self { text: text.to_owned(), parameters })
    }

    /// The parameter for the last of `arguments`.
    fn parameter_for(&self, arguments: &[&[Token]]) -> Option<usize> {
        let names = || self.parameters.iter().map(|bytes| &self.text[bytes.clone()]);
        if let [.., [option, equals, ..]] = arguments
            && equals.text == "="
        {
            return names().position(|name| name.split_once(" = ").is_some_and(|(name, _)| name == option.text));
        }
        let position = arguments.len() - 1;
        let repeat = names().position(|name| name == "…").filter(|repeat| *repeat <= position);
        repeat.or((position < self.parameters.len()).then_some(position))
    }
}
