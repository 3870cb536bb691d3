//! The ways to build a language from others.

use super::minimize::minimize;
use super::nfa::explore;
use super::{Language, LanguageError, Letter, Nfa, State};
use crate::base::budget::Cancel;

impl Language {
    /// The language whose only word is empty.
    pub fn empty_word() -> Self {
        Self { states: vec![State { is_final: true, transitions: Vec::new() }] }
    }

    /// The words that are one of `letters`.
    pub fn one_of(letters: impl IntoIterator<Item = Letter>) -> Self {
        let mut transitions: Vec<_> = letters.into_iter().map(|letter| (letter, 1)).collect();
        transitions.sort_unstable();
        transitions.dedup();
        minimize(vec![State { is_final: false, transitions }, State { is_final: true, transitions: Vec::new() }])
    }

    /// The words of any of `languages`.
    pub fn union(languages: &[Self], cancel: &Cancel) -> Result<Self, LanguageError> {
        let (mut nfa, start) = started()?;
        let mut exits = Vec::new();
        for language in languages {
            exits.extend(nfa.append(&[start], language)?);
        }
        nfa.finish(&exits, cancel)
    }

    /// A word of each of `languages`, one after another.
    pub fn concatenation(languages: &[Self], cancel: &Cancel) -> Result<Self, LanguageError> {
        let (mut nfa, start) = started()?;
        let mut exits = vec![start];
        for language in languages {
            exits = nfa.append(&exits, language)?;
        }
        nfa.finish(&exits, cancel)
    }

    /// From `least` to `most` words of this language, one after another. `None` sets no upper limit.
    pub fn repeat(&self, least: u64, most: Option<u64>, cancel: &Cancel) -> Result<Self, LanguageError> {
        let Some(first) = self.states.first() else {
            return Ok(if least == 0 { Self::empty_word() } else { self.clone() });
        };
        if first.transitions.is_empty() {
            return Ok(self.clone());
        }
        let (mut nfa, start) = started()?;
        let mut exits = vec![start];
        for _ in 0..least {
            exits = nfa.append(&exits, self)?;
        }
        let mut finals = exits.clone();
        if let Some(most) = most {
            for _ in least..most {
                exits = nfa.append(&exits, self)?;
                finals.extend(&exits);
            }
        } else {
            let hub = nfa.add_state(true)?;
            exits.extend(nfa.append(&[hub], self)?);
            exits.iter().for_each(|&exit| nfa.add_jump(exit, hub));
        }
        nfa.finish(&finals, cancel)
    }

    /// The words of both languages.
    pub fn intersection(&self, other: &Self, cancel: &Cancel) -> Result<Self, LanguageError> {
        self.filter(other, true, cancel)
    }

    /// The words of this language that `other` lacks.
    pub fn difference(&self, other: &Self, cancel: &Cancel) -> Result<Self, LanguageError> {
        self.filter(other, false, cancel)
    }

    /// The words of this language for which membership of `other` equals `wanted`.
    fn filter(&self, other: &Self, wanted: bool, cancel: &Cancel) -> Result<Self, LanguageError> {
        if self.states.is_empty() {
            return Ok(self.clone());
        }
        // `None` is the other automaton's sink.
        let start = (0, (!other.states.is_empty()).then_some(0));
        explore(start, cancel, |&(ours, theirs): &(usize, Option<usize>), budget| {
            let (ours, theirs) = (&self.states[ours], theirs.map(|state| &other.states[state]));
            budget.spend(ours.transitions.len() as u64);
            let successors = ours.transitions.iter().filter_map(|&(letter, target)| {
                let followed = theirs.and_then(|state| state.follow(letter));
                (followed.is_some() || !wanted).then_some((letter, (target, followed)))
            });
            (ours.is_final && theirs.is_some_and(|state| state.is_final) == wanted, successors.collect())
        })
    }

    /// Every interleaving of a word of this language with a word of `other`.
    pub fn shuffle(&self, other: &Self, cancel: &Cancel) -> Result<Self, LanguageError> {
        let mut nfa = Nfa::default();
        let pair = |ours: usize, theirs: usize| ours * other.states.len() + theirs;
        for (row, ours) in self.states.iter().enumerate() {
            for (column, theirs) in other.states.iter().enumerate() {
                let state = nfa.add_state(ours.is_final && theirs.is_final)?;
                if state == 0 {
                    nfa.add_start(state);
                }
                for &(letter, target) in &ours.transitions {
                    nfa.add_transition(state, letter, pair(target, column))?;
                }
                for &(letter, target) in &theirs.transitions {
                    nfa.add_transition(state, letter, pair(row, target))?;
                }
            }
        }
        nfa.language(cancel)
    }
}

impl State {
    /// The state that `letter` leads to.
    pub(super) fn follow(&self, letter: Letter) -> Option<usize> {
        let index = self.transitions.binary_search_by_key(&letter, |&(letter, _)| letter).ok()?;
        Some(self.transitions[index].1)
    }
}

/// An automaton with only a start state, and that state.
fn started() -> Result<(Nfa, usize), LanguageError> {
    let mut nfa = Nfa::default();
    let start = nfa.add_state(false)?;
    nfa.add_start(start);
    Ok((nfa, start))
}
