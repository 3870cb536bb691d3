//! What a shape's graph tells of where its intervals may mislead.

use std::slice;

use rustc_hash::FxHashMap;

use crate::graph::dag::{Node, Op, postorder_within};

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// A bit for each coordinate that it uses.
    axes: u8,
    /// Whether it uses one twice, so that its intervals may be wider than its values.
    pub is_loose: bool,
    /// Whether a series, a family or a vague number has a say, which no sample need settle.
    pub is_endless: bool,
}

pub(super) struct Parts {
    pub shape: Node,
    /// All nodes outside the bodies of folds and loops, each after its children.
    pub nodes: Vec<Node>,
    facts: FxHashMap<Node, Facts>,
}

impl Parts {
    pub fn of(shape: &Node) -> Self {
        let is_binder = |node: &Node| node.op().is_binder();
        let nodes =
            postorder_within(slice::from_ref(shape), |node| if is_binder(node) { &[] } else { node.children() });
        let mut facts: FxHashMap<Node, Facts> = FxHashMap::default();
        for node in &nodes {
            let mut own = Facts {
                axes: 0,
                is_loose: is_binder(node),
                is_endless: node.is_vague() || matches!(node.op(), Op::Fold(..) | Op::Call(_) | Op::Member(_)),
            };
            for child in node.children().iter().filter(|_| !is_binder(node)).map(|child| facts[child]) {
                own.is_loose |= child.is_loose || own.axes & child.axes != 0;
                own.is_endless |= child.is_endless;
                own.axes |= child.axes;
            }
            own.axes = (0..3).fold(0, |axes, axis| axes | u8::from(node.uses_coordinate(axis)) << axis);
            facts.insert(node.clone(), own);
        }
        Self { shape: shape.clone(), nodes, facts }
    }

    pub fn facts(&self, node: &Node) -> Facts {
        self.facts[node]
    }

    /// The conditions that the shape joins by `!`, `&` and `|`, and those joints, each after its children.
    pub fn conditions(&self) -> Vec<Node> {
        postorder_within(slice::from_ref(&self.shape), |node| if is_joint(node) { node.children() } else { &[] })
    }

    /// What is in the shape whichever way the doubtful conditions fall.
    pub fn regardless_of(&self, is_doubtful: impl Fn(&Node) -> bool) -> Node {
        // Where each condition surely holds, and where it may.
        let mut bounds: FxHashMap<Node, [Node; 2]> = FxHashMap::default();
        for node in self.conditions() {
            let of = |child: usize, side: usize| &bounds[&node.children()[child]][side];
            let pair = [0, 1].map(|side| match node.op() {
                Op::Not => of(0, 1 - side).not(),
                Op::And => of(0, side).and(of(1, side)),
                Op::Or => of(0, side).or(of(1, side)),
                _ if is_doubtful(&node) => Node::truth(side == 1),
                _ => node.clone(),
            });
            bounds.insert(node, pair);
        }
        bounds[&self.shape][0].clone()
    }
}

fn is_joint(node: &Node) -> bool {
    matches!(node.op(), Op::Not | Op::And | Op::Or)
}
