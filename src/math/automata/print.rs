//! A language's minimal automaton as text and as Graphviz. Equal languages print alike.

use super::{Language, Letter};

impl Language {
    /// The automaton in the syntax of an `automaton` block.
    pub fn to_text(&self, name_of: &dyn Fn(Letter) -> String) -> String {
        if self.states.is_empty() {
            return "automaton {}\n".to_owned();
        }
        let finals = self.states.iter().enumerate().filter(|(_, state)| state.is_final);
        let finals: Vec<String> = finals.map(|(number, _)| format!("q{number}")).collect();
        let mut text = format!("automaton {{\n  start q0\n  final {}\n", finals.join(", "));
        for (source, state) in self.states.iter().enumerate() {
            for &(letter, target) in &state.transitions {
                text += &format!("  q{source} -> q{target} : {}\n", name_of(letter));
            }
        }
        text + "}\n"
    }

    /// The automaton in Graphviz's language, with one arrow for each pair of states.
    pub fn to_dot(&self, name_of: &dyn Fn(Letter) -> String) -> String {
        let mut text = "digraph automaton {\n  rankdir = LR;\n".to_owned();
        if !self.states.is_empty() {
            text += "  start [shape = point];\n  start -> q0;\n";
        }
        for (source, state) in self.states.iter().enumerate() {
            text += &format!("  q{source} [shape = {}];\n", if state.is_final { "doublecircle" } else { "circle" });
            let mut transitions = state.transitions.clone();
            transitions.sort_by_key(|&(_, target)| target);
            for group in transitions.chunk_by(|a, b| a.1 == b.1) {
                let names: Vec<String> = group.iter().map(|&(letter, _)| name_of(letter)).collect();
                let label = names.join(", ").replace('\\', "\\\\").replace('"', "\\\"");
                text += &format!("  q{source} -> q{} [label = \"{label}\"];\n", group[0].1);
            }
        }
        text + "}\n"
    }
}
