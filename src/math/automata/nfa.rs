//! Nondeterministic automata, and the subset construction.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::minimize::minimize;
use super::{Language, LanguageError, Letter, State};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{AUTOMATON_STATES, AUTOMATON_STEPS};

/// The cost of a stored transition, in steps. It keeps memory in check as well as time.
const TRANSITION_STEPS: u64 = 32;

/// An automaton under construction. It may have several starts, repeated letters and transitions without a letter.
#[derive(Debug, Default)]
pub(crate) struct Nfa {
    states: Vec<NfaState>,
    starts: Vec<usize>,
    transition_count: u64,
}

#[derive(Debug, Default)]
struct NfaState {
    is_final: bool,
    transitions: Vec<(Letter, usize)>,
    jumps: Vec<usize>,
}

impl Nfa {
    pub fn add_state(&mut self, is_final: bool) -> Result<usize, LanguageError> {
        if self.states.len() >= AUTOMATON_STATES {
            return Err(LanguageError::States);
        }
        self.states.push(NfaState { is_final, ..NfaState::default() });
        Ok(self.states.len() - 1)
    }

    pub fn add_start(&mut self, state: usize) {
        self.starts.push(state);
    }

    pub fn add_transition(&mut self, from: usize, letter: Letter, to: usize) -> Result<(), LanguageError> {
        self.transition_count += 1;
        if self.transition_count * TRANSITION_STEPS > AUTOMATON_STEPS {
            return Err(LanguageError::Steps);
        }
        self.states[from].transitions.push((letter, to));
        Ok(())
    }

    /// Adds a transition that reads no letter.
    pub(super) fn add_jump(&mut self, from: usize, to: usize) {
        self.states[from].jumps.push(to);
    }

    /// Adds a copy of `language` that is entered from the states `entries`, and returns the copies of its final
    /// states. None is final here until [`finish`](Self::finish) says so.
    pub(super) fn append(&mut self, entries: &[usize], language: &Language) -> Result<Vec<usize>, LanguageError> {
        let offset = self.states.len();
        let mut exits = Vec::new();
        for state in &language.states {
            let copy = self.add_state(false)?;
            for &(letter, target) in &state.transitions {
                self.add_transition(copy, letter, offset + target)?;
            }
            if state.is_final {
                exits.push(copy);
            }
        }
        if !language.states.is_empty() {
            entries.iter().for_each(|&entry| self.add_jump(entry, offset));
        }
        Ok(exits)
    }

    /// Makes the states `exits` final, and returns the language.
    pub(super) fn finish(mut self, exits: &[usize], cancel: &Cancel) -> Result<Language, LanguageError> {
        exits.iter().for_each(|&exit| self.states[exit].is_final = true);
        self.language(cancel)
    }

    /// The words that lead from a start to a final state.
    pub fn language(&self, cancel: &Cancel) -> Result<Language, LanguageError> {
        let mut seen = vec![false; self.states.len()];
        let start = self.closure(self.starts.clone(), &mut seen, &mut Budget::new(u64::MAX));
        explore(start, cancel, |subset, budget| {
            let members = || subset.iter().map(|&state| &self.states[state as usize]);
            let mut moves: Vec<_> = members().flat_map(|state| state.transitions.iter().copied()).collect();
            budget.spend(4 * moves.len() as u64);
            moves.sort_unstable();
            let mut successors = Vec::new();
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                if !budget.is_exhausted() {
                    let targets = group.iter().map(|&(_, target)| target).collect();
                    successors.push((group[0].0, self.closure(targets, &mut seen, budget)));
                }
            }
            (members().any(|state| state.is_final), successors)
        })
    }

    /// The states that jumps lead to from `pending`, sorted, less those that only pass on to others.
    /// `seen` is scratch space, all false before and after.
    fn closure(&self, mut pending: Vec<usize>, seen: &mut [bool], budget: &mut Budget) -> Vec<u32> {
        let mut found = Vec::new();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                found.push(state as u32);
                pending.extend(&self.states[state].jumps);
            }
        }
        budget.spend(4 * found.len() as u64);
        found.iter().for_each(|&state| seen[state as usize] = false);
        found.retain(|&state| {
            let state = &self.states[state as usize];
            state.is_final || !state.transitions.is_empty()
        });
        found.sort_unstable();
        found
    }
}

/// The language of the deterministic automaton whose states are the keys reached from `start`.
/// `visit` tells whether a key is final, and gives its successors sorted by letter.
pub(super) fn explore<Key: Clone + Eq + Hash>(
    start: Key,
    cancel: &Cancel,
    mut visit: impl FnMut(&Key, &mut Budget) -> (bool, Vec<(Letter, Key)>),
) -> Result<Language, LanguageError> {
    let mut budget = Budget::until(AUTOMATON_STEPS, cancel);
    let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
    let mut pending = std::collections::VecDeque::from([start]);
    let mut states = Vec::new();
    while let Some(key) = pending.pop_front() {
        let (is_final, successors) = visit(&key, &mut budget);
        budget.spend(TRANSITION_STEPS * successors.len() as u64);
        if budget.is_exhausted() {
            return Err(LanguageError::Steps);
        }
        let mut transitions = Vec::with_capacity(successors.len());
        for (letter, successor) in successors {
            let next_number = numbers.len();
            let number = numbers.entry(successor).or_insert_with_key(|key| {
                pending.push_back(key.clone());
                next_number
            });
            transitions.push((letter, *number));
        }
        if numbers.len() > AUTOMATON_STATES {
            return Err(LanguageError::States);
        }
        states.push(State { is_final, transitions });
    }
    Ok(minimize(states))
}
