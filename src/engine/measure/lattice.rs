//! The distance to a lattice, as a node of the graph.

use std::fmt::Write;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::MeasureError;
use crate::base::budget::Cancel;
use crate::graph::dag::{Function, Node, Op, to_text};
use crate::graph::eval::Evaluator;
use crate::math::geometry::{Cosets, Lattice, Matrix, Norm};
use crate::math::num::{BigInterval, Interval, Rational, Real, Scalar, Unary};

/// The precision of the basis behind `f64` answers, which leaves room for what a skewed basis cancels.
const BASE_BITS: usize = 256;

/// A lattice whose basis and offset are constants of the graph, so that it can be enclosed at any precision.
pub(crate) struct SymbolicLattice {
    vectors: Vec<Vec<Node>>,
    offset: Vec<Node>,
    base: Arc<Lattice<BigInterval>>,
    /// By precision, which is a power of two.
    finer: Mutex<FxHashMap<usize, Arc<Lattice<BigInterval>>>>,
    /// The lattice's cosets once each coordinate is divided by its unit.
    rectangular: Option<(Vec<Node>, Cosets)>,
    /// One function for each norm, so that equal distances are one node.
    functions: Mutex<FxHashMap<Norm, std::sync::Weak<LatticeDistance>>>,
    cancel: Cancel,
}

impl SymbolicLattice {
    pub fn new(vectors: Vec<Vec<Node>>, offset: Vec<Node>, cancel: &Cancel) -> Result<Arc<Self>, MeasureError> {
        let base = Arc::new(enclose(&vectors, &offset, BASE_BITS, cancel)?);
        let rectangular = rectangular(&vectors);
        let ((finer, functions), cancel) = (Default::default(), cancel.for_keeping());
        Ok(Arc::new(Self { vectors, offset, base, finer, rectangular, functions, cancel }))
    }

    pub fn vectors(&self) -> &[Vec<Node>] {
        &self.vectors
    }

    pub fn offset(&self) -> &[Node] {
        &self.offset
    }

    /// The distance from a point with as many coordinates as the offset.
    pub fn distance(self: &Arc<Self>, point: &[Node], norm: Norm) -> Node {
        let mut functions = self.functions.lock().unwrap_or_else(PoisonError::into_inner);
        let known = functions.entry(norm).or_default();
        let function = known.upgrade().unwrap_or_else(|| {
            let codomain = self.base.range(&vec![Interval::ENTIRE; self.offset.len()], norm);
            Arc::new(LatticeDistance { lattice: self.clone(), norm, codomain })
        });
        *known = Arc::downgrade(&function);
        Node::call(function, point)
    }

    fn at_precision(&self, bits: usize) -> Option<Arc<Lattice<BigInterval>>> {
        let bits = bits.next_power_of_two();
        if bits <= BASE_BITS {
            return Some(self.base.clone());
        }
        let finer = || self.finer.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = finer().get(&bits) {
            return Some(known.clone());
        }
        let lattice = Arc::new(enclose(&self.vectors, &self.offset, bits, &self.cancel).ok()?);
        finer().insert(bits, lattice.clone());
        Some(lattice)
    }
}

fn enclose(
    vectors: &[Vec<Node>],
    offset: &[Node],
    bits: usize,
    cancel: &Cancel,
) -> Result<Lattice<BigInterval>, MeasureError> {
    let values = |nodes: &[Node]| Evaluator::new(nodes, &[])?.with_bits(bits).with_cancel(cancel).numbers(&[]);
    let vectors: Vec<_> = vectors.iter().map(|vector| values(vector)).collect::<Result<_, _>>()?;
    Ok(Lattice::new(&vectors, &values(offset)?, bits)?)
}

/// Succeeds if, in each coordinate, the vectors of a full basis are rational multiples of one unit.
fn rectangular(vectors: &[Vec<Node>]) -> Option<(Vec<Node>, Cosets)> {
    let size = vectors.len();
    let mut units = Vec::new();
    for axis in 0..vectors[0].len() {
        let mut rests = vectors.iter().filter(|vector| !vector[axis].is_zero()).map(|v| v[axis].split_factor().1);
        let unit = rests.next().filter(|unit| !unit.is_vague() && rests.all(|rest| rest == *unit))?;
        units.push(unit);
    }
    let basis = Matrix::from_fn(size, units.len(), |i, j| vectors[i][j].split_factor().0);
    Some((units, Cosets::of(&basis)?))
}

struct LatticeDistance {
    lattice: Arc<SymbolicLattice>,
    norm: Norm,
    codomain: Interval,
}

/// A constant on one line.
fn spell(node: &Node) -> String {
    match (node.op(), node.children()) {
        (op, []) => op.label().into(),
        (Op::Binary(op), [a, b]) if op.name().len() == 1 && node.depth() < 8 => {
            let operand = |x: &Node| if matches!(x.op(), Op::Binary(_)) { format!("({})", spell(x)) } else { spell(x) };
            format!("{} {} {}", operand(a), op.name(), operand(b))
        }
        (Op::Unary(op), [a]) if node.depth() < 8 => format!("{}({})", op.name(), spell(a)),
        _ => format!("{{{}}}", to_text(&[("", node.clone())]).trim().replace('\n', "; ")),
    }
}

impl Function for LatticeDistance {
    fn describe(&self) -> String {
        let tuple = |vector: &[Node]| vector.iter().map(spell).collect::<Vec<_>>().join(", ");
        let mut text = format!("lattice distance, norm {}", self.norm.name());
        for vector in &self.lattice.vectors {
            let _ = write!(text, "\nvector ({})", tuple(vector));
        }
        if !self.lattice.offset.iter().all(Node::is_zero) {
            let _ = write!(text, "\noffset ({})", tuple(&self.lattice.offset));
        }
        text
    }

    fn codomain(&self) -> Interval {
        self.codomain
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        self.lattice.base.range(arguments, self.norm)
    }

    fn precise_range(&self, arguments: &[[Rational; 2]], bits: usize) -> Option<[Rational; 2]> {
        // Moving a far point near the origin cancels as many bits as it is large.
        let size = arguments.iter().flatten().map(Rational::log2_estimate).fold(0, i64::max) as usize;
        let bits = bits + size.min(crate::base::limits::EXACT_BITS) + 32;
        let side = |[lo, hi]: &[Rational; 2]| Scalar::Exact(lo.clone()).hull(&Scalar::Exact(hi.clone()), bits);
        let point: Vec<_> = arguments.iter().map(side).collect();
        match self.lattice.at_precision(bits)?.distance(&point, self.norm) {
            Scalar::Exact(value) => Some([value.clone(), value]),
            Scalar::Enclosed(range, _) => range.ends().and_then(|(lo, hi)| Some([lo?, hi?])),
        }
    }

    fn formula(&self, arguments: &[Node]) -> Option<Node> {
        let (units, cosets) = self.lattice.rectangular.as_ref()?;
        let (each, join) = self.norm.operations();
        let along = |axis: usize, shift: &Rational| {
            let period = Node::from(cosets.periods[axis].clone()) * &units[axis];
            let steps = Node::integer(1) / &period * (&arguments[axis] - &self.lattice.offset[axis]);
            let gap = steps.unary(Unary::DZ);
            // Half a period on, the distance is the rest of that half, so both cosets share one dZ.
            let gap = match shift {
                _ if shift.is_zero() => gap,
                _ if *shift == Rational::ratio(1, 2) => Node::ratio(1, 2) - gap,
                _ => (steps - Node::from(shift.clone())).unary(Unary::DZ),
            };
            period.unary(each) * gap.unary(each)
        };
        let to_coset = |shift: &Vec<Rational>| {
            shift.iter().enumerate().map(|(axis, shift)| along(axis, shift)).reduce(|a, b| a.binary(join, &b))
        };
        let least = cosets.shifts.iter().filter_map(to_coset).reduce(|a, b| a.min(&b))?;
        Some(if self.norm == Norm::Two { least.sqrt() } else { least })
    }
}
