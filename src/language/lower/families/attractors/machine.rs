//! An automaton whose letters are maps, and the way from that to an attractor.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::copies::{condensation, unbounded};
use super::letters::{Alphabet, LetterMap, Words, names, too_large};
use super::{AttractorObject, Origin, locate};
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::families::ifs::{self, Attractor, Graph, Map, StateKind};
use crate::graph::dag::Node;
use crate::language::lower::values::{Context, Object, Operand, Result, Value};
use crate::math::automata::{Letter, Nfa, reachable};

#[derive(Default)]
pub(super) struct MapAutomaton {
    pub states: Vec<NamedState>,
    pub transitions: Vec<LetterTransition>,
    pub alphabet: Alphabet,
    /// The condensation sets of an `ifs`, each with its name.
    pub shapes: Vec<(Arc<str>, Operand)>,
    /// The named entries of an `ifs`.
    pub entries: Vec<NamedEntry>,
}

pub(super) struct NamedState {
    pub name: Arc<str>,
    pub is_final: bool,
    pub is_barycentric: bool,
}

pub(super) struct LetterTransition {
    pub from: usize,
    pub to: usize,
    pub letter: Letter,
    pub weight: Option<Node>,
    pub span: Span,
}

pub(super) struct NamedEntry {
    pub name: Arc<str>,
    /// A map or a shape, or a list of them if it is generated.
    pub value: Value,
    pub letters: Vec<Letter>,
}

impl MapAutomaton {
    /// The words that lead from one of `starts` to a final state.
    pub fn words(&self, starts: &[usize], span: Span, cancel: &Cancel) -> Result<Words> {
        let language = || {
            let mut nfa = Nfa::default();
            self.states.iter().try_for_each(|state| nfa.add_state(state.is_final).map(drop))?;
            starts.iter().for_each(|&start| nfa.add_start(start));
            self.transitions
                .iter()
                .try_for_each(|transition| nfa.add_transition(transition.from, transition.letter, transition.to))?;
            nfa.language(cancel)
        };
        Ok(Words {
            language: Arc::new(language().map_err(|error| too_large(error, span))?),
            alphabet: Arc::new(self.alphabet.clone()),
        })
    }

    /// The transitions that begin an infinite path of which every prefix begins a word.
    fn lasting_transitions(&self) -> Vec<&LetterTransition> {
        let mut sources = vec![Vec::new(); self.states.len()];
        self.transitions.iter().for_each(|transition| sources[transition.to].push(transition.from));
        let is_useful = reachable(&sources, (0..sources.len()).filter(|&state| self.states[state].is_final));
        let useful = || self.transitions.iter().filter(|transition| is_useful[transition.to]);
        let is_live =
            ifs::live_vertices(sources.len(), useful().map(|transition| (transition.from, transition.to)), |_| false);
        useful().filter(|transition| is_live[transition.to]).collect()
    }
}

/// The maps of letters, each lowered once for a dimension.
type Maps = FxHashMap<(Letter, usize), Map>;

/// The attractor of the words that lead from `starts`.
pub(super) fn attractor_object(
    context: &mut dyn Context,
    machine: &MapAutomaton,
    starts: &[usize],
    origin: Origin,
    span: Span,
) -> Result<AttractorObject> {
    let (transitions, mut maps) = (machine.lasting_transitions(), Maps::default());
    context.spend(transitions.len(), span)?;
    let dimensions = dimensions(context, machine, &transitions, &mut maps)?;
    let space = |state: usize| (dimensions[state], machine.states[state].is_barycentric);
    if let Some(&other) = starts.iter().find(|&&start| space(start) != space(starts[0])) {
        let [first, other] = [starts[0], other].map(|state| &machine.states[state].name);
        return Err(Diagnostic::error(format!("the starts `{first}` and `{other}` lie in different spaces")).at(span));
    }
    let (mut graph, mut places, names) = (Graph::default(), Vec::new(), names(&machine.alphabet));
    for (state, &dimension) in machine.states.iter().zip(&dimensions) {
        let kind = if state.is_barycentric { StateKind::Barycentric } else { StateKind::Plain };
        graph.add_state(&state.name, dimension, kind);
    }
    for &&LetterTransition { from, to, letter, ref weight, span } in &transitions {
        let map = letter_map(context, &machine.alphabet[&letter], dimensions[to], &mut maps)?;
        graph.transitions.push(ifs::Transition { from, to, map, name: names[&letter].clone(), weight: weight.clone() });
        places.push(span);
    }
    for (name, operand) in &machine.shapes {
        let given = add_condensation(context, &mut graph, name, operand)?;
        if given != dimensions[0] {
            return Err(Diagnostic::error(format!("this shape is {given}D, but the maps are {}D", dimensions[0]))
                .at(operand.span));
        }
        places.resize(graph.transitions.len(), operand.span);
    }
    let attractor = Attractor::new(&graph, starts, context.cancel()).map_err(|error| locate(&error, &places, span))?;
    Ok(AttractorObject::with_origin(attractor, places.into(), origin))
}

/// Adds a condensation set to the only state of an `ifs`, and returns its dimension.
fn add_condensation(context: &mut dyn Context, graph: &mut Graph, name: &str, operand: &Operand) -> Result<usize> {
    if let Some(object) = operand.value.as_object::<AttractorObject>() {
        graph.add_attractor(0, name, &object.attractor);
        return Ok(object.dimension());
    }
    let condensation = condensation(context, operand, graph.states[0].dimension.min(3))?;
    let dimension = condensation.bounds.len();
    if condensation.bounds.iter().any(|side| !side.is_bounded() && !side.is_empty()) {
        return Err(unbounded("a condensation set", dimension, operand.span));
    }
    graph.add_condensation(0, name, condensation);
    Ok(dimension)
}

/// The dimension of each state. Maps such as `scale(1/2)` pass on that of their neighbours, and else take 2.
fn dimensions(
    context: &mut dyn Context,
    machine: &MapAutomaton,
    transitions: &[&LetterTransition],
    maps: &mut Maps,
) -> Result<Vec<usize>> {
    let mut known = Vec::new();
    let mut neighbours = vec![Vec::new(); machine.states.len()];
    for &&LetterTransition { from, to, letter, .. } in transitions {
        let definition = &machine.alphabet[&letter];
        if let Some(inputs) = definition.function.inputs() {
            known.extend([(to, inputs), (from, letter_map(context, definition, inputs, maps)?.output_dimension())]);
        } else {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
    }
    let of_shape = |(_, shape): &(_, Operand)| match &shape.value {
        Value::Object(object) => (0, object.dimension()),
        other => (0, other.nodes().iter().map(crate::graph::dag::Node::dimension).fold(2, usize::max)),
    };
    known.extend(machine.shapes.iter().map(of_shape));
    // The first word on a state stands, so that an error points at the later map that disagrees.
    let mut dimensions = vec![None; machine.states.len()];
    let mut pending = std::collections::VecDeque::from(known);
    while let Some((state, dimension)) = pending.pop_front() {
        if dimensions[state].is_none() {
            dimensions[state] = Some(dimension);
            pending.extend(neighbours[state].iter().map(|&neighbour| (neighbour, dimension)));
        }
    }
    // Maps such as `scale(s)` have no dimension of their own, but the other letters of their block may.
    let usual = machine.alphabet.values().filter_map(|letter| letter.function.inputs()).max().unwrap_or(2);
    Ok(dimensions.into_iter().map(|dimension| dimension.unwrap_or(usual)).collect())
}

fn letter_map(context: &mut dyn Context, definition: &LetterMap, dimension: usize, maps: &mut Maps) -> Result<Map> {
    let LetterMap { letter, function, span, .. } = definition;
    let key = (*letter, function.inputs().unwrap_or(dimension));
    if let Some(map) = maps.get(&key) {
        return Ok(map.clone());
    }
    let map = match context.affine(function, dimension, *span)? {
        Some(affine) => {
            affine.entries().for_each(|entry| context.assume(entry));
            Map::Affine((&affine).into())
        }
        None => {
            let map = context.plain_map(function, dimension, *span)?;
            map.outputs.iter().for_each(|output| context.assume(output));
            match map.affine() {
                Some(affine) => Map::Affine((&affine).into()),
                None => Map::Curved { inputs: map.variables, outputs: map.outputs },
            }
        }
    };
    Ok(maps.entry(key).or_insert(map).clone())
}
