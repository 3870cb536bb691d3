//! Interned nodes, and the facts that each knows about itself.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Op, Reading};
use crate::math::num::{Decoration, Interval, Rational, Real};

pub(super) type Children = SmallVec<[Node; 2]>;

/// The bit that marks the id of a state variable.
pub(super) const STATE: u64 = 1 << 63;

/// A shared, immutable expression.
#[derive(Clone)]
pub(crate) struct Node(Arc<Data>);

struct Data {
    op: Op,
    children: Children,
    /// A hash of the structure alone, which is the same in every run.
    shape: u64,
    depth: u32,
    /// One more than the largest de Bruijn index that points outside this node.
    loose: u32,
    /// Bit `k` is set if coordinate `k` occurs.
    coordinates: u8,
    has_variables: bool,
    has_state: bool,
    has_hints: bool,
    is_vague: bool,
    range: Interval,
    decoration: Decoration,
}

impl Node {
    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn children(&self) -> &[Node] {
        &self.0.children
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        match self.op() {
            Op::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_truth(&self) -> Option<bool> {
        match self.op() {
            Op::Truth(value) => Some(*value),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(Rational::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_constant().is_some_and(Rational::is_one)
    }

    pub fn is_condition(&self) -> bool {
        self.op().is_condition()
    }

    /// Whether it is plain arithmetic on its children.
    pub fn is_plain(&self) -> bool {
        matches!(self.op(), Op::Unary(_) | Op::Binary(_) | Op::Bounded)
    }

    /// Whether it calls a function that has [slopes](super::Function::slopes).
    pub fn is_sloped_call(&self) -> bool {
        matches!(self.op(), Op::Call(function) if function.slopes(&vec![Interval::ZERO; self.children().len()]).is_some())
    }

    pub fn uses_coordinate(&self, axis: usize) -> bool {
        self.0.coordinates >> axis & 1 == 1
    }

    /// The number of coordinates up to the last one that occurs: 2 if that is `y`, 0 if none does.
    pub fn dimension(&self) -> usize {
        (u8::BITS - self.0.coordinates.leading_zeros()) as usize
    }

    pub fn has_variables(&self) -> bool {
        self.0.has_variables
    }

    /// Whether a [state variable](Self::state_variable) occurs.
    pub fn has_state(&self) -> bool {
        self.0.has_state
    }

    pub(super) fn has_hints(&self) -> bool {
        self.0.has_hints
    }

    /// Whether the node depends on no coordinate and no variable.
    pub fn is_closed(&self) -> bool {
        self.0.coordinates == 0 && !self.0.has_variables && self.0.loose == 0
    }

    /// Whether two uses of this node may stand for different values, which forbids cancelling it or squaring it.
    pub fn is_vague(&self) -> bool {
        self.0.is_vague
    }

    /// A free enclosure of all values, whatever the coordinates and variables. It is tight for plain constants; it
    /// says nothing about a series.
    pub fn range(&self) -> Interval {
        self.0.range
    }

    /// What holds everywhere. For a condition, `Defined` says that all it compares is.
    pub fn decoration(&self) -> Decoration {
        self.0.decoration
    }

    pub fn is_defined_everywhere(&self) -> bool {
        self.0.decoration >= Decoration::Defined
    }

    /// The length of the longest path to a leaf.
    pub fn depth(&self) -> u32 {
        self.0.depth
    }

    pub(super) fn loose(&self) -> u32 {
        self.0.loose
    }

    /// The canonical order of commutative operands: constants first, then by structure.
    pub(super) fn order(&self) -> (bool, u8, u32, u64) {
        (self.as_constant().is_none(), self.0.coordinates, self.0.depth, self.0.shape)
    }

    /// The one node with this operation and these children, as given.
    pub(super) fn intern(op: Op, children: Children) -> Node {
        let own = own_shape(&op);
        let exact = if let Op::Constant(value) = &op { FxBuildHasher.hash_one(value) } else { op.identity() };
        let key = children.iter().fold(mix(own, exact), |key, child| mix(key, child.address()));

        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        let known = table.nodes.get(&key).and_then(Weak::upgrade);
        if let Some(data) = known.filter(|data| data.children == children && data.op.is_same(&op)) {
            return Node(data);
        }
        let data = Arc::new(Data::new(op, children, own));
        table.insert(key, Arc::downgrade(&data));
        Node(data)
    }

    /// The nodes that this thread has made, less those that it has freed. A long number counts as several.
    pub fn held_by_thread() -> isize {
        HELD.get()
    }

    fn address(&self) -> u64 {
        Arc::as_ptr(&self.0).addr() as u64
    }
}

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
}

/// The memory of a node, where a plain one takes 1.
fn weight(op: &Op) -> isize {
    if let Op::Constant(value) = op { 1 + value.bits() as isize / 1024 } else { 1 }
}

/// Every live node, by a hash of its parts. A collision costs only sharing: nothing relies on two nodes differing.
static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);

#[derive(Default)]
struct Table {
    nodes: FxHashMap<u64, Weak<Data>>,
    sweep_at: usize,
}

impl Table {
    fn insert(&mut self, key: u64, node: Weak<Data>) {
        if self.nodes.len() >= self.sweep_at {
            self.nodes.retain(|_, node| node.strong_count() > 0);
            self.sweep_at = 2 * self.nodes.len() + 4096;
        }
        self.nodes.insert(key, node);
    }
}

impl Data {
    fn new(op: Op, children: Children, own_shape: u64) -> Self {
        HELD.set(HELD.get() + weight(&op));
        let (range, decoration) = static_enclosure(&op, &children);
        let loose_in =
            |(position, child): (usize, &Node)| child.loose().saturating_sub(op.binds(position, children.len()));
        // A fold has one true value, however vague the bound on its tail.
        let defines = |(position, child): &(usize, &Node)| match op {
            Op::Fold(..) => *position < 3 && !matches!(child.op(), Op::Infinity),
            Op::Bounded | Op::Hinted(_) => *position == 0,
            _ => true,
        };
        Self {
            shape: children.iter().fold(own_shape, |shape, child| mix(shape, child.0.shape)),
            depth: children.iter().map(|child| child.depth() + 1).max().unwrap_or(0),
            loose: match op {
                Op::Bound(index) => index + 1,
                _ => children.iter().enumerate().map(loose_in).max().unwrap_or(0),
            },
            coordinates: match op {
                Op::Coordinate(axis) => 1 << axis,
                _ => children.iter().fold(0, |mask, child| mask | child.0.coordinates),
            },
            has_variables: matches!(op, Op::Variable(_)) || children.iter().any(Node::has_variables),
            has_state: matches!(op, Op::Variable(id) if id & STATE != 0) || children.iter().any(Node::has_state),
            has_hints: matches!(op, Op::Hinted(_)) || children.iter().any(Node::has_hints),
            is_vague: matches!(op, Op::Hull | Op::Envelope(_) | Op::Infinity | Op::Undecided)
                || children.iter().enumerate().filter(defines).any(|(_, child)| child.is_vague()),
            range,
            decoration,
            op,
            children,
        }
    }
}

fn static_enclosure(op: &Op, children: &[Node]) -> (Interval, Decoration) {
    const SMOOTH: Decoration = Decoration::Continuous;
    let range = |position: usize| children[position].range();
    let (enclosure, own) = match op {
        Op::Constant(value) => (value.enclose(), SMOOTH),
        Op::Pi => (Interval::pi(0), SMOOTH),
        Op::Infinity => (Interval::new(f64::MAX, f64::INFINITY), SMOOTH),
        Op::Coordinate(_) | Op::Variable(_) | Op::Bound(_) => (Interval::ENTIRE, SMOOTH),
        Op::Unknown(_) | Op::Hull => (Real::hull(&range(0), &range(1)), SMOOTH),
        Op::Unary(op) => Real::unary(&range(0), *op, 0),
        Op::Binary(op) => Real::binary(&range(0), *op, &range(1), 0),
        Op::Envelope(envelope) => (envelope.over(range(0)), SMOOTH),
        Op::Select => (Real::hull(&range(1), &range(2)), Decoration::Defined),
        Op::Guarded(_) if children.iter().any(Node::is_condition) => (range(0), Decoration::Partial),
        Op::Guarded(limit) => (range(0), *limit),
        Op::Bounded | Op::Hinted(_) => return (range(0), children[0].decoration()),
        Op::Call(function) => (function.codomain(), SMOOTH),
        Op::Reading(Reading::Fate) => return (Interval::new(-1.0, 1.0), Decoration::Defined),
        Op::Reading(Reading::Count) => (Interval::NON_NEGATIVE, Decoration::Partial),
        Op::Fold(..) | Op::Iterate | Op::Component(_) | Op::Orbit(_) | Op::Reading(_) | Op::Undecided => {
            (Interval::ENTIRE, Decoration::Partial)
        }
        Op::Truth(_) | Op::Compare(_) | Op::Not | Op::And | Op::Or | Op::Member(_) => (Interval::ENTIRE, SMOOTH),
    };
    (enclosure, children.iter().map(Node::decoration).fold(own, Ord::min))
}

fn own_shape(op: &Op) -> u64 {
    match op {
        // Printing a long constant is slow, and its nearest floats order it well enough.
        Op::Constant(value) => {
            let enclosure = value.enclose();
            mix(mix(0, enclosure.lo().to_bits()), enclosure.hi().to_bits())
        }
        _ => op.label().bytes().fold(1, |hash, byte| mix(hash, byte.into())),
    }
}

/// One round of SplitMix64. Printed graphs depend on it, so it cannot come from a crate that may change its hash.
fn mix(state: u64, word: u64) -> u64 {
    let mut bits = state.rotate_left(23).wrapping_add(word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Frees a long chain in a loop, where the derived drop would recurse.
impl Drop for Data {
    fn drop(&mut self) {
        HELD.set(HELD.get() - weight(&self.op));
        let mut pending = std::mem::take(&mut self.children);
        while let Some(Node(child)) = pending.pop() {
            if let Some(mut orphan) = Arc::into_inner(child) {
                pending.append(&mut orphan.children);
            }
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}
