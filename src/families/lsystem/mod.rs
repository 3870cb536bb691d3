//! L-systems: symbols that are rewritten all at once, and a turtle that reads them.
//!
//! A `generation` is a path made of shared pieces, one for each symbol and depth, so no word is ever written out in order
//! to draw it. The `limit` of the generations is an attractor. Both follow the `turtle`.

mod generation;
mod limit;
mod turtle;

use std::sync::Arc;

pub(crate) use self::generation::Error;
pub(crate) use self::limit::NoLimit;
pub(crate) use self::turtle::{Action, Axis};
use crate::base::limits::WORD_SYMBOLS;
use crate::graph::dag::Node;

/// The numbers of some symbols. Its brackets are balanced.
pub(crate) type Word = Arc<[usize]>;

pub(crate) struct Symbol {
    pub letter: char,
    /// What it is rewritten to. Without a rule it stays.
    pub rule: Option<Word>,
    pub action: Option<Action>,
}

pub(crate) struct LSystem {
    pub symbols: Vec<Symbol>,
    pub start: Word,
    /// The turtle's first direction, as an angle from the x axis.
    pub heading: Node,
    /// The turtle's first pen, if any symbol changes pens.
    pub pen: Option<u8>,
}

impl LSystem {
    /// 3 if the turtle can leave the plane, or else 2.
    pub fn dimension(&self) -> usize {
        2 + usize::from(self.acts(|action| matches!(action, Action::Turn(Axis::Pitch | Axis::Roll, _))))
    }

    /// Whether a symbol of some generation has such an action.
    fn acts(&self, test: impl Fn(&Action) -> bool) -> bool {
        self.symbols
            .iter()
            .zip(self.reachable())
            .any(|(symbol, occurs)| occurs && symbol.action.as_ref().is_some_and(&test))
    }

    fn reachable(&self) -> Vec<bool> {
        let (mut occurs, mut pending) = (vec![false; self.symbols.len()], self.start.to_vec());
        while let Some(symbol) = pending.pop() {
            if !std::mem::replace(&mut occurs[symbol], true) {
                pending.extend(self.symbols[symbol].rule.iter().flat_map(|rule| rule.iter()));
            }
        }
        occurs
    }

    /// What one rewriting makes of a symbol.
    fn rewritten<'a>(&'a self, symbol: &'a usize) -> &'a [usize] {
        self.symbols[*symbol].rule.as_deref().unwrap_or(std::slice::from_ref(symbol))
    }

    /// The word after `depth` rewritings. Past the limit, it fails with the place in the start that grows most.
    pub fn word(&self, depth: usize) -> Result<String, usize> {
        let sum = |word: &[usize], lengths: &[usize]| {
            word.iter().fold(0, |sum: usize, &symbol| sum.saturating_add(lengths[symbol]))
        };
        let mut lengths = vec![vec![1; self.symbols.len()]];
        for level in 0..depth {
            lengths.push((0..self.symbols.len()).map(|symbol| sum(self.rewritten(&symbol), &lengths[level])).collect());
        }
        if sum(&self.start, &lengths[depth]) > WORD_SYMBOLS {
            return Err((0..self.start.len())
                .rev()
                .max_by_key(|&place| lengths[depth][self.start[place]])
                .unwrap_or(0));
        }
        // Each symbol is spelled once for each depth, and copied after that.
        let (mut text, mut spelled) = (String::new(), rustc_hash::FxHashMap::default());
        let mut pending: Vec<_> = self.start.iter().rev().map(|&symbol| (symbol, depth, None)).collect();
        while let Some((symbol, depth, begun)) = pending.pop() {
            match (begun, &self.symbols[symbol].rule, spelled.get(&(symbol, depth)).cloned()) {
                (Some(start), ..) => _ = spelled.insert((symbol, depth), start..text.len()),
                (_, _, Some(earlier)) => text.extend_from_within(earlier),
                (_, Some(rule), _) if depth > 0 => {
                    pending.push((symbol, depth, Some(text.len())));
                    pending.extend(rule.iter().rev().map(|&inner| (inner, depth - 1, None)));
                }
                _ => text.push(self.symbols[symbol].letter),
            }
        }
        Ok(text)
    }
}
