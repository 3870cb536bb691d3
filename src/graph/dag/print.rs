//! Graphs as text and as Graphviz. Nodes are numbered by traversal, so scripts that differ only in names and layout
//! print the same.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::{Node, Op};

/// One line for each operation, with plain leaves written in place, and then a line for each named root. In the body
/// of a series `$0` is its index, `$1` that of the series around it, and so on.
pub(crate) fn to_text(roots: &[(&str, Node)]) -> String {
    let roots = &without_hints(roots);
    let mut text = String::new();
    let mut names: FxHashMap<Node, String> = FxHashMap::default();
    let mut count = 0;
    for node in nodes_of(roots) {
        let label = node.op().label();
        if node.children().is_empty() {
            names.insert(node, label.into_owned());
            continue;
        }
        let (head, details) = label.split_once('\n').unwrap_or((&label, ""));
        let _ = write!(text, "%{count} = {head}");
        for (role, child) in roles(&node) {
            let _ = write!(text, " {role}{}{}", if role.is_empty() { "" } else { "=" }, names[child]);
        }
        text.push('\n');
        for line in details.lines() {
            let _ = writeln!(text, "    {line}");
        }
        names.insert(node, format!("%{count}"));
        count += 1;
    }
    for (name, root) in roots {
        let _ = writeln!(text, "{name}{}{}", if name.is_empty() { "" } else { " " }, names[root]);
    }
    text
}

pub(crate) fn to_dot(roots: &[(&str, Node)]) -> String {
    let roots = &without_hints(roots);
    let mut text = String::from("digraph frac {\n  ordering = out\n");
    let mut numbers: FxHashMap<Node, usize> = FxHashMap::default();
    for (number, node) in nodes_of(roots).into_iter().enumerate() {
        let outline = if node.children().is_empty() {
            "plaintext"
        } else if node.is_condition() {
            "box"
        } else {
            "ellipse"
        };
        let _ = writeln!(text, "  n{number} [label = \"{}\", shape = {outline}]", escape(&node.op().label()));
        for (role, child) in roles(&node) {
            let label = if role.is_empty() { String::new() } else { format!(" [label = \"{role}\"]") };
            let _ = writeln!(text, "  n{number} -> n{}{label}", numbers[child]);
        }
        numbers.insert(node, number);
    }
    for (number, (name, root)) in roots.iter().enumerate().filter(|(_, (name, _))| !name.is_empty()) {
        let _ = writeln!(text, "  root{number} [label = \"{}\", shape = note]", escape(name));
        let _ = writeln!(text, "  root{number} -> n{}", numbers[root]);
    }
    text + "}\n"
}

fn without_hints<'a>(roots: &[(&'a str, Node)]) -> Vec<(&'a str, Node)> {
    let (names, nodes): (Vec<&str>, Vec<Node>) = roots.iter().cloned().unzip();
    names.into_iter().zip(Node::without_hints(&nodes)).collect()
}

fn nodes_of(roots: &[(&str, Node)]) -> Vec<Node> {
    let roots: Vec<Node> = roots.iter().map(|(_, root)| root.clone()).collect();
    super::postorder_within(&roots, shown_children)
}

/// A finite fold has no tail to show.
fn shown_children(node: &Node) -> &[Node] {
    match node.as_fold() {
        Some(fold) if fold.to.is_some() => &node.children()[..3],
        _ => node.children(),
    }
}

fn roles(node: &Node) -> impl Iterator<Item = (&'static str, &Node)> {
    let count = node.children().len();
    shown_children(node).iter().enumerate().map(move |(position, child)| {
        let role = match node.op() {
            Op::Fold(..) => ["from", "to", "term", "tail"][position],
            Op::Iterate if position == 0 => "count",
            Op::Iterate if position <= count / 2 => "start",
            Op::Orbit(_) if position < count / 2 => "start",
            Op::Orbit(_) if position + 1 == count => "until",
            Op::Iterate | Op::Orbit(_) => "map",
            _ => "",
        };
        (role, child)
    })
}

fn escape(label: &str) -> String {
    label.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}

impl fmt::Debug for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(to_text(&[("", self.clone())]).trim_end())
    }
}
