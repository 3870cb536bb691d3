//! Regular languages over abstract letters. This layer knows nothing of geometry.
//!
//! Every [`Language`] is held as its minimal automaton, numbered canonically, so `==` is equality of languages. An
//! operation builds an [`Nfa`] from its operands, determinises it (`nfa`) and minimises the result (`minimize`).

mod minimize;
mod nfa;
mod operations;
mod print;
#[cfg(test)]
mod tests;

use dashu_base::BitTest;
use dashu_int::UBig;

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{AUTOMATON_STATES, AUTOMATON_STEPS, WORD_COUNT_STEPS};

pub(crate) use nfa::Nfa;

/// A letter of the alphabet. What it stands for is the caller's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Letter(pub u64);

/// A limit that an operation on languages reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LanguageError {
    #[error("the automaton needs more than the limit of {AUTOMATON_STATES} states")]
    States,
    #[error(
        "the automaton is too large: building it passed the limit of {AUTOMATON_STEPS} steps \
         (the limit on states is {AUTOMATON_STATES})"
    )]
    Steps,
    #[error("counting words of this length passed the limit of {WORD_COUNT_STEPS} steps")]
    WordCount,
}

/// A state of a deterministic automaton.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub is_final: bool,
    /// Letters and the states that they lead to, sorted by letter. A missing letter leads nowhere.
    pub transitions: Vec<(Letter, usize)>,
}

/// A regular language.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Language {
    /// Minimal, each on a path from state 0 to a final one, and in breadth-first order. The empty language has none.
    states: Vec<State>,
}

impl Language {
    /// The states of the minimal automaton, without a sink. The first is the start.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The exact number of words of `length` letters.
    pub fn count_words(&self, length: u64, cancel: &Cancel) -> Result<UBig, LanguageError> {
        let mut budget = Budget::until(WORD_COUNT_STEPS, cancel);
        // counts[q] is the number of words, of the length reached so far, that state q accepts.
        let mut counts: Vec<UBig> = self.states.iter().map(|state| UBig::from(u8::from(state.is_final))).collect();
        for _ in 0..length {
            let mut longer = Vec::with_capacity(counts.len());
            for state in &self.states {
                let mut sum = UBig::ZERO;
                for &(_, target) in &state.transitions {
                    sum += &counts[target];
                    if !budget.spend(16 + sum.bit_len() as u64 / 64) {
                        return Err(LanguageError::WordCount);
                    }
                }
                longer.push(sum);
            }
            if !budget.spend(16 * longer.len() as u64) {
                return Err(LanguageError::WordCount);
            }
            if longer == counts {
                break;
            }
            counts = longer;
        }
        Ok(counts.into_iter().next().unwrap_or_default())
    }
}

/// Marks the vertices that a path leads to from one of `roots`, given each vertex's successors.
pub(crate) fn reachable(successors: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut reached = vec![false; successors.len()];
    let mut pending: Vec<usize> = roots.into_iter().collect();
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut reached[vertex], true) {
            pending.extend(&successors[vertex]);
        }
    }
    reached
}
