//! Writing folds and iterations out as plain nodes.

use std::ops::RangeInclusive;

use super::{Fold, FoldKind, Iterate, Node};

impl Fold<'_> {
    /// The indices of a finite fold whose ends are constants.
    pub fn indices(&self) -> Option<RangeInclusive<i64>> {
        Some(self.first_index()?..=self.to?.as_constant()?.to_i64()?)
    }

    pub fn first_index(&self) -> Option<i64> {
        self.from.as_constant()?.to_i64().filter(|from| from.unsigned_abs() < 1 << 32)
    }

    /// What changes no fold of this kind.
    pub fn neutral(&self) -> Node {
        match self.kind {
            FoldKind::Min => Node::infinity(),
            FoldKind::Max => -Node::infinity(),
            kind => kind.of_nothing(),
        }
    }

    /// After each of `indices`, the fold of `start` and the terms so far. A term counts only between the fold's ends.
    pub fn partial_results(
        &self,
        start: Option<Node>,
        indices: impl Iterator<Item = i64>,
    ) -> impl Iterator<Item = Node> {
        indices.map(Node::integer).scan(start, |total, index| {
            let counts = self.to.iter().fold(self.from.at_most(&index), |counts, to| counts.and(&index.at_most(to)));
            let term = counts.select(&self.term(&index), &self.neutral());
            *total = Some(total.take().map_or(term.clone(), |total| self.kind.join(&total, &term)));
            total.clone()
        })
    }
}

impl Iterate<'_> {
    /// The count, if that is a constant and a natural number.
    pub fn rounds(&self) -> Option<usize> {
        self.count.as_constant()?.to_i64()?.try_into().ok()
    }

    /// The states that follow `state`. Each is built only when it is asked for.
    pub fn states_after(&self, state: Vec<Node>) -> impl Iterator<Item = Vec<Node>> {
        std::iter::repeat(()).scan(state, |state, ()| {
            *state = self.step(state);
            Some(state.clone())
        })
    }

    /// The final state, unless that takes more than `most` rounds.
    pub fn written_out(&self, most: usize) -> Option<Vec<Node>> {
        let rounds = self.rounds().filter(|rounds| *rounds <= most)?;
        Some(self.states_after(self.start.to_vec()).take(rounds).last().unwrap_or_else(|| self.start.to_vec()))
    }
}
