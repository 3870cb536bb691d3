//! The blocks `ifs` and `automaton`.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::letters::{LetterMap, letter_at, named_letter};
use super::machine::{LetterTransition, MapAutomaton, NamedEntry, NamedState, attractor_object};
use super::{AttractorObject, Origin};
use crate::base::diagnostic::{Diagnostic, did_you_mean};
use crate::base::limits::BLOCK_MAPS;
use crate::graph::dag::Node;
use crate::language::lower::values::{BlockContext, Context, Operand, Result, Value, unknown_option};
use crate::math::automata::Letter;
use crate::syntax::ast::{AutomatonEntry, Block, Expression, ExpressionKind, Generated, IfsEntry, Name};

/// One of the values that an entry generates.
struct EntryItem {
    operand: Operand,
    weight: Option<Node>,
    /// The letter that it is already, if it is written as a name.
    letter: Option<LetterMap>,
}

pub(crate) fn ifs(context: &mut dyn BlockContext, block: &Block<IfsEntry>) -> Result<Value> {
    let mut machine = MapAutomaton::default();
    machine.states.push(NamedState { name: block.name.text.clone(), is_final: true, is_barycentric: false });
    for (IfsEntry { name, map }, span) in &block.entries {
        if let Some(name) = name.as_ref().filter(|name| machine.entries.iter().any(|entry| entry.name == name.text)) {
            let message = format!("`{}` has two entries named `{}`", block.name.text, name.text);
            return Err(Diagnostic::error(message).at(name.span).help("give each its own name, or none"));
        }
        let items = entry_items(context, map, machine.transitions.len())?;
        let values: Vec<Value> = items.iter().map(|item| item.operand.value.clone()).collect();
        let is_single = map.clauses.is_empty() && items.len() == 1;
        let mut letters = Vec::new();
        for (index, mut item) in items.into_iter().enumerate() {
            let title = match name {
                Some(name) if is_single => name.text.clone(),
                Some(name) => format!("{}[{index}]", name.text).into(),
                None => format!("{}[{}]", block.name.text, machine.transitions.len() + machine.shapes.len()).into(),
            };
            if matches!(item.operand.value, Value::Shape(_) | Value::Object(_)) {
                machine.shapes.push((title, item.operand));
                continue;
            }
            item.letter = item.letter.filter(|_| name.is_none());
            let owner = name.is_some().then(|| block.name.text.clone());
            letters.push(add_transition(context, &mut machine, [0, 0], item, (title, owner), letter_at(*span, index))?);
        }
        if let Some(name) = name {
            let value = if is_single { values[0].clone() } else { Value::list(values)? };
            machine.entries.push(NamedEntry { name: name.text.clone(), value, letters });
        }
    }
    if machine.transitions.is_empty() && machine.shapes.is_empty() {
        let error = Diagnostic::error(format!("`{}` has no maps", block.name.text)).at(block.name.span);
        return Err(error.help("write one on each line, such as `translate(1/2, 0) * scale(1/2)`"));
    }
    let machine = Arc::new(machine);
    attractor_object(context, &machine, &[0], Origin::Ifs(machine.clone()), block.name.span).map(Value::object)
}

pub(crate) fn automaton(context: &mut dyn BlockContext, block: &Block<AutomatonEntry>) -> Result<Value> {
    let mut machine = MapAutomaton::default();
    let mut numbers: FxHashMap<Arc<str>, usize> = FxHashMap::default();
    for (entry, _) in &block.entries {
        let AutomatonEntry::Transition { from, to, .. } = entry else { continue };
        for name in [from, to] {
            numbers.entry(name.text.clone()).or_insert_with(|| {
                machine.states.push(NamedState { name: name.text.clone(), is_final: false, is_barycentric: false });
                machine.states.len() - 1
            });
        }
    }
    let (mut starts, mut has_finals) = (Vec::new(), false);
    for (entry, _) in &block.entries {
        let states = |names: &[Name]| names.iter().map(|name| state_number(&numbers, name)).collect::<Result<Vec<_>>>();
        match entry {
            AutomatonEntry::Start(names) => starts.extend(states(names)?),
            AutomatonEntry::Final(names) => {
                has_finals = true;
                states(names)?.into_iter().for_each(|state| machine.states[state].is_final = true);
            }
            AutomatonEntry::Barycentric(names) => {
                states(names)?.into_iter().for_each(|state| machine.states[state].is_barycentric = true);
            }
            AutomatonEntry::Transition { .. } => {}
        }
    }
    machine.states.iter_mut().for_each(|state| state.is_final |= !has_finals);
    starts.sort_unstable();
    starts.dedup();
    if starts.is_empty() {
        let first = machine.states.first().map_or("a", |state| &state.name);
        let error = Diagnostic::error(format!("`{}` has no start", block.name.text)).at(block.name.span);
        return Err(error.help(format!(
            "name one, as in `start {first}`, and give it transitions: `{first} -> {first} : scale(1/2)`"
        )));
    }
    for (entry, span) in &block.entries {
        let AutomatonEntry::Transition { from, to, map } = entry else { continue };
        for (index, item) in entry_items(context, map, machine.transitions.len())?.into_iter().enumerate() {
            let title = format!("{}[{}]", block.name.text, machine.transitions.len()).into();
            let states = [numbers[&from.text], numbers[&to.text]];
            add_transition(context, &mut machine, states, item, (title, None), letter_at(*span, index))?;
        }
    }
    warn_of_dead_ends(context, block, &machine, has_finals);
    let machine = Arc::new(machine);
    attractor_object(context, &machine, &starts, Origin::Automaton(machine.clone(), starts.clone()), block.name.span)
        .map(Value::object)
}

/// A state that is only entered, and whose name is near another's, is most likely misspelt.
fn warn_of_dead_ends(
    context: &mut dyn Context,
    block: &Block<AutomatonEntry>,
    machine: &MapAutomaton,
    has_finals: bool,
) {
    let sources: FxHashSet<&str> =
        machine.transitions.iter().map(|transition| &*machine.states[transition.from].name).collect();
    let targets = block.entries.iter().filter_map(|(entry, _)| match entry {
        AutomatonEntry::Transition { to, .. } if !has_finals && to.text.len() > 2 && !sources.contains(&*to.text) => {
            Some(to)
        }
        _ => None,
    });
    for name in targets.take(4) {
        if let Some(question) = did_you_mean(&name.text, sources.iter().copied()) {
            let message = format!("no transition leaves `{}`, so its attractor is empty", name.text);
            context.warn(Diagnostic::warning(message).at(name.span).help(question));
        }
    }
}

/// Adds a transition between two states. Unless the item is a letter already, it becomes `letter`, with a name and
/// the block that qualifies that.
fn add_transition(
    context: &mut dyn Context,
    machine: &mut MapAutomaton,
    [from, to]: [usize; 2],
    item: EntryItem,
    (name, block): (Arc<str>, Option<Arc<str>>),
    letter: Letter,
) -> Result<Letter> {
    let (span, is_barycentric) = (item.operand.span, [from, to].map(|state| machine.states[state].is_barycentric));
    let definition = match item.letter {
        Some(known) => LetterMap { is_barycentric, weight: item.weight.or(known.weight.clone()), ..known },
        None => LetterMap {
            letter,
            name,
            block,
            function: context.function(&item.operand)?,
            span,
            weight: item.weight,
            is_barycentric,
        },
    };
    let letter = definition.letter;
    machine.transitions.push(LetterTransition { from, to, letter, weight: definition.weight.clone(), span });
    machine.alphabet.insert(letter, Arc::new(definition));
    Ok(letter)
}

/// The values of an entry, in a block that has `earlier` maps before it. A list of maps stands for each of them.
fn entry_items(context: &mut dyn BlockContext, entry: &Generated, earlier: usize) -> Result<Vec<EntryItem>> {
    let mut items = Vec::new();
    context.for_each(&entry.clauses, &mut |context| {
        let (operand, weight) = (context.operand(&entry.value)?, weight_of(context, entry)?);
        let is_list = matches!(&operand.value, Value::List(list) if list.iter().all(|item| item.is_matrix() || item.as_point().is_none()));
        if is_list {
            items.extend(operand.items()?.into_iter().map(|operand| EntryItem { operand, weight: weight.clone(), letter: None }));
        } else {
            items.push(EntryItem { letter: written_letter(context, &entry.value, &operand)?, operand, weight });
        }
        if earlier + items.len() >= BLOCK_MAPS {
            return Err(Diagnostic::error(format!("this block is past the limit on its maps, {BLOCK_MAPS}")).at(entry.value.span));
        }
        Ok(())
    })?;
    Ok(items)
}

fn weight_of(context: &mut dyn BlockContext, entry: &Generated) -> Result<Option<Node>> {
    let mut weight = None;
    for (name, operand) in context.named(&entry.options)? {
        if &*name.text != "weight" {
            return Err(unknown_option("a map", &name, &["weight"]));
        }
        weight = Some(operand.number()?);
        if context.estimate(&operand)? < 0.0 || operand.number()?.as_constant().is_some_and(|exact| exact.is_negative())
        {
            return Err(Diagnostic::error("a weight cannot be negative")
                .at(operand.span)
                .help("it is the map's share in the chaos game"));
        }
    }
    Ok(weight)
}

/// The letter that an expression names, if it is `name` or `block.name`.
fn written_letter(
    context: &mut dyn BlockContext,
    expression: &Expression,
    operand: &Operand,
) -> Result<Option<LetterMap>> {
    if !(matches!(operand.value, Value::Function(_)) || operand.value.is_matrix()) {
        return Ok(None);
    }
    match &expression.kind {
        ExpressionKind::Name(name) => named_letter(context, name, operand),
        ExpressionKind::Member(owner, name) if matches!(owner.kind, ExpressionKind::Name(_)) => {
            let owner = context.operand(owner)?.value.as_object::<AttractorObject>();
            Ok(owner.and_then(|owner| owner.letters_named(&name.text)?.first().map(|letter| LetterMap::clone(letter))))
        }
        _ => Ok(None),
    }
}

fn state_number(numbers: &FxHashMap<Arc<str>, usize>, name: &Name) -> Result<usize> {
    numbers.get(&name.text).copied().ok_or_else(|| {
        let help = did_you_mean(&name.text, numbers.keys().map(|known| &**known));
        Diagnostic::error(format!("no transition mentions the state `{}`", name.text))
            .at(name.span)
            .help(help.unwrap_or_else(|| format!("add one, such as `{0} -> {0} : scale(1/2)`", name.text)))
    })
}
