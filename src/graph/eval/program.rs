//! Lays a graph out as steps. Each step goes in the outermost loop that has all its operands.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::EvalError;
use crate::base::limits;
use crate::graph::dag::{FoldKind, Node, Op, StatementId};

/// Where a step keeps its value.
pub(super) type Slot = usize;

pub(super) struct Program {
    pub inputs: Vec<Slot>,
    /// The steps that depend on no input, and then the others.
    pub constants: Vec<Step>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Slot>,
    /// For each slot, whether its node is vague.
    pub vague: Vec<bool>,
    /// For each start and map, the constant counts at which it is read.
    pub stops: Vec<FxHashSet<i64>>,
}

pub(super) struct Step {
    pub out: Slot,
    pub work: Work,
}

pub(super) enum Work {
    Apply(Op, SmallVec<[Slot; 3]>),
    Fold(Box<FoldLoop>),
    Iterate(Box<IterateLoop>),
    Orbit(Box<OrbitLoop>),
}

/// The steps that depend on a binder's variables.
pub(super) struct Body {
    /// How many bodies this one is in, counting itself.
    pub level: usize,
    pub variables: Vec<Slot>,
    pub steps: Vec<Step>,
    pub results: Vec<Slot>,
}

pub(super) struct FoldLoop {
    pub kind: FoldKind,
    pub statement: Option<StatementId>,
    pub from: Slot,
    pub end: End,
    pub term: Body,
}

pub(super) enum End {
    At(Slot),
    Tail(Body),
}

pub(super) struct IterateLoop {
    pub count: Slot,
    /// Whether the count is a constant.
    pub is_fixed: bool,
    /// The same for all iterations of one start and map.
    pub orbit: usize,
    pub start: Vec<Slot>,
    pub map: Body,
    /// The innermost level that the start and the map depend on. While that level's variables stay as they are, a
    /// larger count can go on from a smaller one.
    pub level: usize,
}

pub(super) struct OrbitLoop {
    pub start: Vec<Slot>,
    /// Its results are the next state, and then whether this one passes.
    pub round: Body,
    pub steps: Option<u32>,
}

impl Program {
    /// A coordinate or variable that is not among `inputs` may be any number.
    pub fn new(outputs: &[Node], inputs: &[Node]) -> Result<Self, EvalError> {
        let mut builder = Builder { levels: vec![Vec::new()], ..Builder::default() };
        let inputs = inputs.iter().map(|input| builder.declare(input, 1)).collect();
        let outputs = builder.place_all(outputs)?;
        let (constants, steps) = builder.levels.remove(0).into_iter().partition(|step| builder.uses[step.out] == 0);
        Ok(Self { inputs, constants, steps, outputs, vague: builder.vague, stops: builder.stops })
    }
}

/// Bit `k` says that a value depends on the variables of level `k`. Those of level 0 are the inputs.
type Levels = u64;

#[derive(Default)]
struct Builder {
    /// The steps of each body that is open, outermost first.
    levels: Vec<Vec<Step>>,
    slots: FxHashMap<Node, Slot>,
    uses: Vec<Levels>,
    vague: Vec<bool>,
    orbits: FxHashMap<Vec<Node>, usize>,
    stops: Vec<FxHashSet<i64>>,
}

impl Builder {
    fn declare(&mut self, node: &Node, uses: Levels) -> Slot {
        let slot = self.uses.len();
        self.uses.push(uses);
        self.vague.push(node.is_vague());
        self.slots.insert(node.clone(), slot);
        slot
    }

    fn uses_of<'a>(&self, slots: impl IntoIterator<Item = &'a Slot>) -> Levels {
        slots.into_iter().fold(0, |uses, slot| uses | self.uses[*slot])
    }

    fn place_all(&mut self, roots: &[Node]) -> Result<Vec<Slot>, EvalError> {
        let mut stack: Vec<&Node> = roots.iter().collect();
        while let Some(&node) = stack.last() {
            let waiting = stack.len();
            if !self.slots.contains_key(node) {
                stack.extend(node.operands().iter().filter(|operand| !self.slots.contains_key(operand)));
                if stack.len() > waiting {
                    continue;
                }
                self.place(node)?;
            }
            stack.pop();
        }
        Ok(roots.iter().map(|root| self.slots[root]).collect())
    }

    /// Adds the step of a node whose operands have theirs.
    fn place(&mut self, node: &Node) -> Result<(), EvalError> {
        let operands: SmallVec<[Slot; 3]> = node.operands().iter().map(|operand| self.slots[operand]).collect();
        let mut uses = self.uses_of(&operands);
        let work = if let Some(fold) = node.as_fold() {
            let term = self.body(1, &mut uses, |index| vec![fold.term(&index[0])])?;
            let end = match fold.to {
                Some(_) => End::At(operands[1]),
                None => End::Tail(self.body(1, &mut uses, |index| vec![fold.tail(&index[0])])?),
            };
            Work::Fold(Box::new(FoldLoop { kind: fold.kind, statement: fold.statement, from: operands[0], end, term }))
        } else if let Some(iterate) = node.as_iterate() {
            let mut fixed = self.uses_of(&operands[1..]);
            let map = self.body(iterate.start.len(), &mut fixed, |state| iterate.step(state))?;
            uses |= fixed;
            let (count, start) = (operands[0], operands[1..].to_vec());
            let orbit = *self.orbits.entry(node.children()[1..].to_vec()).or_insert_with(|| {
                self.stops.push(FxHashSet::default());
                self.stops.len() - 1
            });
            let is_fixed = iterate.rounds().is_some();
            self.stops[orbit].extend(iterate.rounds().map(|rounds| rounds as i64));
            Work::Iterate(Box::new(IterateLoop { count, is_fixed, orbit, start, map, level: innermost(fixed) }))
        } else if let Some(orbit) = node.as_orbit() {
            let round = self.body(orbit.start.len(), &mut uses, |state| orbit.round(state))?;
            Work::Orbit(Box::new(OrbitLoop { start: operands.to_vec(), round, steps: orbit.course.steps }))
        } else if let Op::Hinted(_) = node.op() {
            self.slots.insert(node.clone(), operands[0]);
            return Ok(());
        } else if matches!(node.op(), Op::Coordinate(_) | Op::Variable(_)) {
            let everything = self.place_all(&[(-Node::infinity()).hull(&Node::infinity())])?[0];
            self.slots.insert(node.clone(), everything);
            return Ok(());
        } else {
            Work::Apply(node.op().clone(), operands)
        };
        let out = self.declare(node, uses);
        self.levels[innermost(uses)].push(Step { out, work });
        Ok(())
    }

    /// Opens a binder on new variables, and adds to `uses` the outer levels that its body depends on.
    fn body(
        &mut self,
        arity: usize,
        uses: &mut Levels,
        open: impl FnOnce(&[Node]) -> Vec<Node>,
    ) -> Result<Body, EvalError> {
        let level = self.levels.len();
        if level > limits::SERIES_NESTING {
            return Err(EvalError::TooDeep);
        }
        self.levels.push(Vec::new());
        let nodes: Vec<Node> = (0..arity).map(|_| Node::variable()).collect();
        let variables = nodes.iter().map(|variable| self.declare(variable, 1 << level)).collect();
        let results = self.place_all(&open(&nodes))?;
        *uses |= self.uses_of(&results) & !(1 << level);
        Ok(Body { level, variables, steps: self.levels.pop().unwrap_or_default(), results })
    }
}

fn innermost(uses: Levels) -> usize {
    uses.checked_ilog2().unwrap_or(0) as usize
}
