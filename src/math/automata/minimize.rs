//! Trimming, minimisation and canonical numbering of a deterministic automaton.
//!
//! States and transitions are both partitioned, and each partition refines the other. Only the smaller half of a split
//! is used as a splitter, so m transitions take O(m log m) time, with no sink and no pass over absent letters.

use super::{Language, State, reachable};

/// The language that `states` accept from state 0.
pub(super) fn minimize(mut states: Vec<State>) -> Language {
    let mut predecessors = vec![Vec::new(); states.len()];
    for (source, state) in states.iter().enumerate() {
        state.transitions.iter().for_each(|&(_, target)| predecessors[target].push(source));
    }
    let useful = reachable(&predecessors, (0..states.len()).filter(|&state| states[state].is_final));
    if useful.first() != Some(&true) {
        return Language { states: Vec::new() };
    }
    states.iter_mut().for_each(|state| state.transitions.retain(|&(_, target)| useful[target]));

    let classes = equivalence_classes(&states);
    let mut number_of_class = vec![None; states.len()];
    number_of_class[classes[0]] = Some(0);
    let mut representatives = vec![0];
    let mut minimal = Vec::new();
    while let Some(&representative) = representatives.get(minimal.len()) {
        let mut state = std::mem::take(&mut states[representative]);
        for (_, target) in &mut state.transitions {
            *target = *number_of_class[classes[*target]].get_or_insert_with(|| {
                representatives.push(*target);
                representatives.len() - 1
            });
        }
        minimal.push(state);
    }
    Language { states: minimal }
}

/// A number for each state, equal for those that accept the same words. Every transition must lead towards a final state.
fn equivalence_classes(states: &[State]) -> Vec<usize> {
    let mut incoming = vec![Vec::new(); states.len()];
    let mut sources = Vec::new();
    let mut letters = Vec::new();
    for (source, state) in states.iter().enumerate() {
        for &(letter, target) in &state.transitions {
            incoming[target].push(sources.len());
            sources.push(source);
            letters.push(letter);
        }
    }
    let mut classes = Partition::by_key(states.len(), |state| states[state].is_final);
    let mut bundles = Partition::by_key(letters.len(), |transition| letters[transition]);
    // Class 0 need not split the bundles: it is what the others leave over.
    let (mut next_class, mut next_bundle) = (1, 0);
    while next_bundle < bundles.parts.len() {
        bundles.members(next_bundle).iter().for_each(|&transition| classes.mark(sources[transition]));
        classes.split();
        next_bundle += 1;
        while next_class < classes.parts.len() {
            for &state in classes.members(next_class) {
                incoming[state].iter().for_each(|&transition| bundles.mark(transition));
            }
            bundles.split();
            next_class += 1;
        }
    }
    classes.part_of
}

/// A partition of `0..n` that can be refined in time proportional to the elements marked.
struct Partition {
    /// Each part's members are adjacent, with the marked ones first.
    elements: Vec<usize>,
    position: Vec<usize>,
    part_of: Vec<usize>,
    parts: Vec<PartitionBlock>,
    touched: Vec<usize>,
}

#[derive(Clone, Copy)]
struct PartitionBlock {
    start: usize,
    end: usize,
    marked: usize,
}

impl Partition {
    fn by_key<Key: Ord>(count: usize, key: impl Fn(usize) -> Key) -> Self {
        let mut elements: Vec<usize> = (0..count).collect();
        elements.sort_by_key(|&element| key(element));
        let (mut position, mut part_of, mut parts) = (vec![0; count], vec![0; count], Vec::new());
        let mut start = 0;
        for group in elements.chunk_by(|&a, &b| key(a) == key(b)) {
            for (offset, &element) in group.iter().enumerate() {
                position[element] = start + offset;
                part_of[element] = parts.len();
            }
            parts.push(PartitionBlock { start, end: start + group.len(), marked: 0 });
            start += group.len();
        }
        Self { elements, position, part_of, parts, touched: Vec::new() }
    }

    fn members(&self, part: usize) -> &[usize] {
        &self.elements[self.parts[part].start..self.parts[part].end]
    }

    /// Marks an element that is not marked yet.
    fn mark(&mut self, element: usize) {
        let part = &mut self.parts[self.part_of[element]];
        let (from, to) = (self.position[element], part.start + part.marked);
        if part.marked == 0 {
            self.touched.push(self.part_of[element]);
        }
        part.marked += 1;
        self.elements.swap(from, to);
        self.position[self.elements[from]] = from;
        self.position[element] = to;
    }

    /// Separates each part's marked members from the rest. The smaller side becomes a new part.
    fn split(&mut self) {
        while let Some(index) = self.touched.pop() {
            let PartitionBlock { start, end, marked } = self.parts[index];
            let mut smaller = PartitionBlock { start, end: start + marked, marked: 0 };
            let mut larger = PartitionBlock { start: start + marked, end, marked: 0 };
            if 2 * marked > end - start {
                std::mem::swap(&mut smaller, &mut larger);
            }
            self.parts[index] = larger;
            if smaller.start < smaller.end {
                for &element in &self.elements[smaller.start..smaller.end] {
                    self.part_of[element] = self.parts.len();
                }
                self.parts.push(smaller);
            }
        }
    }
}
