//! The statement `lang`.

use std::sync::Arc;

use super::letters::{Alphabet, LetterMap, Words, named_letter, too_large};
use super::machine::{LetterTransition, MapAutomaton, NamedState, attractor_object};
use super::{AttractorObject, Origin};
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, did_you_mean};
use crate::language::lower::values::{BlockContext, Context, Object, Operand, Result, Value};
use crate::math::automata::Language;
use crate::syntax::ast::{self, Lang, Name, Repeat, WordsKind, WordsOperator};

/// What the words of one `lang` are read with.
struct Vocabulary {
    over: Option<Arc<AttractorObject>>,
    /// The letters met so far.
    alphabet: Alphabet,
}

impl Vocabulary {
    fn one_of(&mut self, letters: Vec<Arc<LetterMap>>) -> Language {
        self.alphabet.extend(letters.iter().map(|definition| (definition.letter, definition.clone())));
        Language::one_of(letters.iter().map(|definition| definition.letter))
    }
}

impl AttractorObject {
    fn alphabet(&self) -> Option<&Alphabet> {
        match &self.origin {
            Origin::Ifs(machine) | Origin::Automaton(machine, _) => Some(&machine.alphabet),
            Origin::Lang(words) => Some(&words.alphabet),
            Origin::Projection(_) | Origin::Other => None,
        }
    }

    /// The letter of this name, or all that a generated entry of this name has.
    pub(super) fn letters_named(&self, name: &str) -> Option<Vec<Arc<LetterMap>>> {
        let alphabet = self.alphabet()?;
        if let Origin::Ifs(machine) = &self.origin
            && let Some(entry) = machine.entries.iter().find(|entry| *entry.name == *name && !entry.letters.is_empty())
        {
            return Some(entry.letters.iter().map(|letter| alphabet[letter].clone()).collect());
        }
        alphabet.values().rfind(|definition| *definition.name == *name).map(|definition| vec![definition.clone()])
    }
}

pub(crate) fn lang(context: &mut dyn BlockContext, lang: &Lang) -> Result<Value> {
    let block = |name: &Name| {
        let operand = context.lookup(&name.text, name.span)?.at(name.span);
        let block = operand.value.as_object::<AttractorObject>().filter(|block| block.alphabet().is_some());
        block.ok_or_else(|| operand.mismatch("an `ifs`, an `automaton` or a `lang`"))
    };
    let over = lang.over.as_ref().map(block).transpose()?;
    let mut vocabulary =
        Vocabulary { alphabet: over.as_ref().and_then(|over| over.alphabet().cloned()).unwrap_or_default(), over };
    let language = Arc::new(language_of(context, &lang.words, &mut vocabulary)?);
    let words = Words { language, alphabet: Arc::new(vocabulary.alphabet) };
    language_object(context, words, lang.name.span).map(Value::object)
}

/// The attractor of a language, from its minimal automaton.
fn language_object(context: &mut dyn Context, words: Words, span: Span) -> Result<AttractorObject> {
    let mut machine = MapAutomaton { alphabet: (*words.alphabet).clone(), ..MapAutomaton::default() };
    let states = words.language.states();
    for number in 0..states.len().max(1) {
        let is_final = states.get(number).is_some_and(|state| state.is_final);
        machine.states.push(NamedState { name: format!("q{number}").into(), is_final, is_barycentric: false });
    }
    for (from, state) in states.iter().enumerate() {
        for &(letter, to) in &state.transitions {
            let LetterMap { ref weight, span, is_barycentric, .. } = *words.alphabet[&letter];
            machine.transitions.push(LetterTransition { from, to, letter, weight: weight.clone(), span });
            machine.states[from].is_barycentric |= is_barycentric[0];
            machine.states[to].is_barycentric |= is_barycentric[1];
        }
    }
    attractor_object(context, &machine, &[0], Origin::Lang(words), span)
}

/// The language of an `ifs`, an `automaton` or a `lang`.
pub(super) fn words_of(operand: &Operand) -> Result<Words> {
    operand.object::<AttractorObject>("an `ifs`, an `automaton` or a `lang`")?.words(operand.span)
}

fn language_of(context: &mut dyn BlockContext, words: &ast::Words, vocabulary: &mut Vocabulary) -> Result<Language> {
    let language = match &words.kind {
        WordsKind::Empty => Language::empty_word(),
        WordsKind::Any => match vocabulary.over.as_ref().and_then(|over| over.alphabet()) {
            Some(alphabet) => Language::one_of(alphabet.keys().copied()),
            None => {
                let error = Diagnostic::error("`any` needs to know its letters").at(words.span);
                return Err(error.help("name their block: `lang L over octree = any*`"));
            }
        },
        WordsKind::Name(name, member) => named_language(context, name, member.as_ref(), vocabulary)?,
        WordsKind::Chain(first, links) => chain_of_languages(context, first, links, vocabulary)?,
        WordsKind::Repeat(inner, repeat) => {
            let (inner, (least, most)) = (language_of(context, inner, vocabulary)?, repeats(context, repeat)?);
            inner.repeat(least, most, context.cancel()).map_err(|error| too_large(error, words.span))?
        }
    };
    context.spend(language.states().iter().map(|state| 1 + state.transitions.len()).sum(), words.span)?;
    Ok(language)
}

fn chain_of_languages(
    context: &mut dyn BlockContext,
    first: &ast::Words,
    links: &[(WordsOperator, ast::Words)],
    vocabulary: &mut Vocabulary,
) -> Result<Language> {
    let mut language = language_of(context, first, vocabulary)?;
    // A run of unions or of concatenations is done at once, which takes linear time.
    let is_run =
        |a: &(_, _), b: &(_, _)| a.0 == b.0 && matches!(a.0, WordsOperator::Union | WordsOperator::Concatenation);
    for run in links.chunk_by(is_run) {
        let (mut operands, span) = (vec![language], first.span.to(run[run.len() - 1].1.span));
        for (_, operand) in run {
            operands.push(language_of(context, operand, vocabulary)?);
        }
        let combined = match run[0].0 {
            WordsOperator::Union => Language::union(&operands, context.cancel()),
            WordsOperator::Concatenation => Language::concatenation(&operands, context.cancel()),
            WordsOperator::Shuffle => operands[0].shuffle(&operands[1], context.cancel()),
            WordsOperator::Intersection => operands[0].intersection(&operands[1], context.cancel()),
            WordsOperator::Difference => operands[0].difference(&operands[1], context.cancel()),
        };
        language = combined.map_err(|error| too_large(error, span))?;
        context.spend(language.states().len(), span)?;
    }
    Ok(language)
}

/// The least and the greatest number of repeats.
fn repeats(context: &mut dyn BlockContext, repeat: &Repeat) -> Result<(u64, Option<u64>)> {
    let mut count = |expression, least: u64| {
        let operand = context.operand(expression)?;
        context.integer(&operand, "the number of repeats", least as i64..=i64::MAX).map(|count| count as u64)
    };
    Ok(match repeat {
        Repeat::Star => (0, None),
        Repeat::Plus => (1, None),
        Repeat::Optional => (0, Some(1)),
        Repeat::Exactly(times) => count(times, 0).map(|times| (times, Some(times)))?,
        Repeat::Between(least, most) => {
            let least = count(least, 0)?;
            (least, most.as_ref().map(|most| count(most, least)).transpose()?)
        }
    })
}

fn named_language(
    context: &mut dyn BlockContext,
    name: &Name,
    member: Option<&Name>,
    vocabulary: &mut Vocabulary,
) -> Result<Language> {
    if let Some(letters) =
        vocabulary.over.as_ref().filter(|_| member.is_none()).and_then(|over| over.letters_named(&name.text))
    {
        return Ok(vocabulary.one_of(letters));
    }
    let owner = context
        .lookup(&name.text, name.span)
        .map_err(|error| suggest_letter(context, error, name, vocabulary))?
        .at(name.span);
    let operand = match member {
        None => owner,
        Some(member) => {
            let block = owner.value.as_object::<AttractorObject>().filter(|block| !block.members().is_empty());
            match block
                .filter(|block| matches!(block.origin, Origin::Ifs(_)))
                .and_then(|block| block.letters_named(&member.text))
            {
                Some(letters) => return Ok(vocabulary.one_of(letters)),
                None => context.member(&owner, member)?.at(name.span.to(member.span)),
            }
        }
    };
    if let Some(object) = operand.value.as_object::<AttractorObject>() {
        let words = object.words(operand.span)?;
        if object.attractor.has_condensation() {
            let warning =
                Diagnostic::warning("a `lang` takes only the maps of an `ifs`, and not its condensation sets");
            context.warn(warning.at(operand.span));
        }
        vocabulary.alphabet.extend(words.alphabet.iter().map(|(&letter, definition)| (letter, definition.clone())));
        return Ok(Language::clone(&words.language));
    }
    let is_map = member.is_none() && (matches!(operand.value, Value::Function(_)) || operand.value.is_matrix());
    match is_map.then(|| named_letter(context, &name.text, &operand)).transpose()?.flatten() {
        Some(definition) => {
            let definition = vocabulary.alphabet.get(&definition.letter).cloned().unwrap_or(Arc::new(definition));
            Ok(vocabulary.one_of(vec![definition]))
        }
        None => Err(suggest_letter(context, operand.mismatch("a letter or a language"), name, vocabulary)),
    }
}

/// Adds help for a name that was most likely meant as a letter.
fn suggest_letter(
    context: &mut dyn BlockContext,
    mut error: Diagnostic,
    name: &Name,
    vocabulary: &Vocabulary,
) -> Diagnostic {
    let has_it = |value: &Value| {
        value.as_object::<AttractorObject>().is_some_and(|block| block.members().contains(&name.text.to_string()))
    };
    let owner = context.name_where(&has_it);
    let letters = vocabulary.over.iter().filter_map(|over| over.alphabet()).flat_map(Alphabet::values);
    let letters: Vec<&str> = letters.map(|definition| &*definition.name).collect();
    let help = owner.map(|owner| format!("write `{owner}.{}`, or `over {owner}` before the `=`", name.text));
    let apart =
        || split_into(&name.text, &letters).map(|word| format!("put spaces between letters: `{}`", abbreviate(&word)));
    if let Some(help) = help.or_else(apart).or_else(|| did_you_mean(&name.text, letters.iter().copied())) {
        error.help = vec![help];
    }
    error
}

/// A name with spaces between the `letters` that it is run together from, taking the longest each time.
fn split_into(mut name: &str, letters: &[&str]) -> Option<String> {
    /// A longer name is no slip.
    const LONGEST: usize = 64;
    let mut parts = Vec::new();
    while !name.is_empty() && parts.len() < LONGEST {
        let letter = letters.iter().filter(|letter| name.starts_with(**letter)).max_by_key(|letter| letter.len())?;
        name = &name[letter.len()..];
        parts.push(*letter);
    }
    name.is_empty().then(|| parts.join(" "))
}
