//! Which stated tails a result rests on, and telling the user.
//!
//! A node knows the tails within it. A number or a choice that lowering has settled does not, so its tails are recorded
//! here, and count for the rest of the input and for every use of a name that is defined there.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Span};
use crate::graph::dag::{Node, StatementId};
use crate::language::lower::{Environment, Lowerer};

pub(crate) type Assumed = BTreeSet<StatementId>;

/// The tails that have been stated.
#[derive(Clone, Default)]
pub(crate) struct Tails {
    /// Each `tail = …`, by its place.
    stated: FxHashMap<Span, StatementId>,
    /// Those behind what this input has settled, or has read by name.
    pub assumed: Assumed,
    /// The same for all earlier inputs.
    assumed_earlier: Assumed,
    /// Those that the user has been told of.
    noted: BTreeSet<Span>,
}

impl Tails {
    /// The identity of the tail that is stated at `place`.
    pub fn state(&mut self, place: Span) -> StatementId {
        *self.stated.entry(place).or_insert_with(StatementId::fresh)
    }

    pub fn place_of(&self, statement: StatementId) -> Option<Span> {
        self.stated.iter().find(|(_, id)| **id == statement).map(|(place, _)| *place)
    }

    /// Starts an input that depends on the earlier ones only through names, and gets notes of its own.
    pub fn start_input(&mut self) {
        self.assumed_earlier.append(&mut self.assumed);
        self.forget_notes();
    }

    /// Takes on what all earlier inputs assumed, as a picture must: its layers and its view have no names.
    pub fn assume_earlier(&mut self) {
        self.assumed.extend(&self.assumed_earlier);
    }

    /// Has each tail noted again, by the next result that rests on it.
    pub fn forget_notes(&mut self) {
        self.noted.clear();
    }

    /// The places of the tails that `nodes` may rest on.
    fn behind(&self, nodes: &[Node]) -> Vec<Span> {
        if self.stated.is_empty() {
            return Vec::new();
        }
        let used: Assumed = nodes.iter().flat_map(Node::assumptions).chain(self.assumed.iter().copied()).collect();
        let mut spans: Vec<_> = self.stated.iter().filter(|(_, id)| used.contains(id)).map(|(span, _)| *span).collect();
        spans.sort_unstable();
        spans
    }
}

impl Environment {
    /// Each tail that `nodes` may rest on, on one line: its place and its text.
    pub fn describe_assumptions(&self, nodes: &[Node]) -> Vec<String> {
        let describe = |tail| {
            let words: Vec<&str> = self.sources.text(tail).split_whitespace().collect();
            format!("{}: {}", self.sources.place(tail), words.join(" "))
        };
        self.tails.behind(nodes).into_iter().map(describe).collect()
    }
}

impl Lowerer<'_> {
    /// Records that later results may rest on the tails stated in `node`. Call it when a node is replaced by a number.
    pub fn assume(&mut self, node: &Node) {
        let tails = &mut self.environment.tails;
        if !tails.stated.is_empty() {
            tails.assumed.extend(node.assumptions());
        }
    }

    /// Tells the user about each stated tail that a result rests on, unless that was done already.
    pub fn note_assumptions(&mut self, nodes: &[Node]) {
        for tail in self.environment.tails.behind(nodes) {
            if self.environment.tails.noted.insert(tail) {
                let note = Diagnostic::note("results rest on an assumption");
                self.warn(note.label(tail, "this tail is stated, not proved"));
            }
        }
    }
}
