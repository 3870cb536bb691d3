//! Letters, which are maps with an identity, and languages over them.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits::{BLOCK_MAPS, SOURCE_BYTES};
use crate::graph::dag::Node;
use crate::language::lower::values::{BlockContext, Function, Operand, Result};
use crate::math::automata::{Language, LanguageError, Letter};

/// What a letter stands for.
#[derive(Clone)]
pub(super) struct LetterMap {
    pub letter: Letter,
    pub name: Arc<str>,
    /// The block that defines it, to tell it from another of the same name.
    pub block: Option<Arc<str>>,
    pub function: Function,
    pub span: Span,
    pub weight: Option<Node>,
    /// Whether an automaton has it leave, and enter, a barycentric state.
    pub is_barycentric: [bool; 2],
}

pub(super) type Alphabet = BTreeMap<Letter, Arc<LetterMap>>;

/// A language, with at least the letters that it uses.
#[derive(Clone)]
pub(super) struct Words {
    pub language: Arc<Language>,
    pub(super) alphabet: Arc<Alphabet>,
}

/// The letter that is number `ordinal` of the definition at `place`. Letters sort in the order of their definitions.
pub(super) fn letter_at(place: Span, ordinal: usize) -> Letter {
    let offset = place.file.index() as u64 * (SOURCE_BYTES as u64 + 1) + place.start() as u64;
    Letter((offset + 1) * BLOCK_MAPS as u64 + ordinal as u64)
}

/// What to call each letter: by its own name, unless another has that too.
pub(super) fn names(alphabet: &Alphabet) -> FxHashMap<Letter, Arc<str>> {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    alphabet.values().for_each(|definition| *uses.entry(&definition.name).or_default() += 1);
    let name = |definition: &LetterMap| match &definition.block {
        Some(block) if uses[&*definition.name] > 1 => format!("{block}.{}", definition.name).into(),
        _ => definition.name.clone(),
    };
    alphabet.iter().map(|(&letter, definition)| (letter, name(definition))).collect()
}

pub(super) fn too_large(error: LanguageError, span: Span) -> Diagnostic {
    let help = match error {
        LanguageError::WordCount => "ask for a shorter length; `dimension` tells how fast the count grows",
        _ => {
            "a pattern such as `any* a any{30}` needs a state for each choice of the last letters; shorten its repeats"
        }
    };
    Diagnostic::error(error.to_string()).at(span).help(help)
}

impl Words {
    /// The minimal automaton, as text or as Graphviz.
    pub(super) fn print(&self, dot: bool) -> String {
        let names = names(&self.alphabet);
        let name_of = |letter| names[&letter].to_string();
        if dot { self.language.to_dot(&name_of) } else { self.language.to_text(&name_of) }
    }
}

/// The letter that a bare name is, given its value, unless the name is local.
pub(super) fn named_letter(
    context: &mut dyn BlockContext,
    name: &Arc<str>,
    operand: &Operand,
) -> Result<Option<LetterMap>> {
    let (letter, span) = match (context.definition(name), context.builtin_number(name)) {
        (Some(place), _) => (letter_at(place, 0), place),
        (None, Some(position)) => (Letter(position as u64), operand.span),
        (None, None) => return Ok(None),
    };
    let function = context.function(operand)?;
    let name = name.clone();
    Ok(Some(LetterMap { letter, name, block: None, function, span, weight: None, is_barycentric: [false; 2] }))
}
