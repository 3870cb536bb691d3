//! The dimension of any shape, from its parts.
//!
//! A shape is written as a union of intersections. In each, the affine equations are solved, which leaves a set that
//! answers for itself, the `zeros` of a formula, or a region. A region has the full dimension if it holds a box.

use std::collections::VecDeque;
use std::slice;
use std::sync::Arc;

use super::zeros;
use crate::base::budget::Cancel;
use crate::base::limits::{DIMENSION_BOXES, DIMENSION_TERMS};
use crate::graph::algebra::{Algebra, Echelon};
use crate::graph::dag::{Dimension, DimensionKind, DimensionQuery, Node, Op, Relation, Set, postorder_within};
use crate::graph::eval::Evaluator;
use crate::graph::series;
use crate::math::num::{Binary, Decoration, Interval, Scalar, Unary};

const UNKNOWN: &str = "frac finds no box inside this shape, and no theorem for its kind";

/// Encloses the dimension of a shape in the first `size` coordinates. Of the query it reads the kind and the effort.
pub(crate) fn dimension(shape: &Node, size: usize, query: &DimensionQuery<'_>) -> Dimension {
    let mut found = Dimension::integer(0);
    for term in terms(shape) {
        if found.range().lo() < size as f64 {
            found = found.union(of_term(term, size, query).unwrap_or(Dimension::between(0, size, UNKNOWN)));
        }
    }
    found.at_most(&Node::integer(size as i64))
}

/// The shape without the sets and the curves in it that are proved to have no volume.
pub(crate) fn without_null_parts(shape: &Node, size: usize, cancel: &Cancel) -> Node {
    let query = DimensionQuery { wants_least: false, ..DimensionQuery::whole(DimensionKind::Hausdorff, cancel) };
    let is_null = |part: &Node| match (part.op(), part.as_set()) {
        (_, Some(set)) if part.children().len() == size => set.content(cancel).is_some_and(|content| content.is_zero()),
        (Op::Member(_) | Op::Compare(Relation::Equal), _) => dimension(part, size, &query).range().hi() < size as f64,
        _ => false,
    };
    let parts = leaves(shape, |op| matches!(op, Op::And | Op::Or | Op::Not));
    let null: Vec<Node> = parts.into_iter().filter(|part| !cancel.should_stop() && is_null(part)).collect();
    shape.substitute(&null, &vec![Node::truth(false); null.len()])
}

/// The nodes under those whose operation `joins`.
pub(super) fn leaves(shape: &Node, joins: impl Fn(&Op) -> bool) -> Vec<Node> {
    let mut nodes =
        postorder_within(slice::from_ref(shape), |node| if joins(node.op()) { node.children() } else { &[] });
    nodes.retain(|node| !joins(node.op()));
    nodes
}

/// Lists of conditions, such that the shape is the union of their intersections.
fn terms(shape: &Node) -> Vec<Vec<Node>> {
    let (union, intersection) = (|op: &Op| matches!(op, Op::Or), |op: &Op| matches!(op, Op::And));
    let mut pending: Vec<Vec<Node>> = leaves(shape, union).iter().map(|part| leaves(part, intersection)).collect();
    let (mut terms, most) = (Vec::new(), pending.len() + DIMENSION_TERMS);
    while let Some(mut term) = pending.pop() {
        let choices = |part: &Node| leaves(part, union);
        match term.iter().position(|part| union(part.op()) && terms.len() + pending.len() + choices(part).len() <= most)
        {
            Some(place) => {
                let choices = choices(&term.swap_remove(place));
                pending.extend(choices.iter().map(|choice| [leaves(choice, intersection), term.clone()].concat()));
            }
            None => terms.push(term),
        }
    }
    terms
}

/// The intersection of some conditions.
struct Term {
    /// Affine functions of the coordinates that are 0 on it, as their factors and then the constant.
    planes: Vec<Vec<Node>>,
    /// Other functions that are 0 on it.
    zeros: Vec<Node>,
    /// The conditions that are no equations.
    others: Vec<Node>,
}

fn affine_row(function: &Node, size: usize) -> Option<Vec<Node>> {
    let form = function.affine_form(&Node::coordinates(size))?;
    let row = [form.coefficients, vec![form.constant]].concat();
    row.iter().all(|entry| entry.is_closed() && entry.is_defined_everywhere() && !entry.is_vague()).then_some(row)
}

fn all_of(conditions: &[Node]) -> Node {
    conditions.iter().fold(Node::truth(true), |all, condition| all.and(condition))
}

fn of_term(conditions: Vec<Node>, size: usize, query: &DimensionQuery<'_>) -> Option<Dimension> {
    let mut term = Term { planes: Vec::new(), zeros: Vec::new(), others: Vec::new() };
    for condition in &conditions {
        match (condition.op(), condition.children()) {
            (Op::Truth(false), _) => return Some(Dimension::integer(0)),
            (Op::Compare(relation), [left, right])
                if *relation == Relation::Equal
                    || (*relation == Relation::LessEqual
                        && (conditions.contains(&right.at_most(left)) || (left - right).range().lo() >= 0.0)) =>
            {
                term.add_equation(left - right, size);
            }
            _ => term.others.push(condition.clone()),
        }
    }
    let bounds = series::bounding_box(&all_of(&conditions), size).unwrap_or(vec![Interval::ENTIRE; size]);
    if bounds.iter().any(|side| side.is_empty()) {
        return Some(Dimension::integer(0));
    }
    let plain = term.plain(&bounds, query)?;
    // An equation may hold on a whole region, as `floor(x) == 0` does.
    let may_be_solid = query.wants_least && !term.zeros.is_empty() && plain.range().hi() >= size as f64;
    if may_be_solid && holds_a_box(&all_of(&conditions), &bounds, query.cancel) {
        return Some(Dimension::integer(size));
    }
    let of_set = |place: usize| match term.others[place].op() {
        Op::Member(set) => term.of_set(set, place, &bounds, query),
        _ => None,
    };
    let is_open = plain.least != plain.most;
    let found = (0..term.others.len()).filter(|_| is_open).filter_map(of_set).take(4);
    Some(found.fold(plain, |all, own| match all.range().hi() >= own.range().hi() {
        true => own.at_least(&all.least),
        false => all.at_least(&own.least),
    }))
}

impl Term {
    /// A sum of squares is 0 where each of them is.
    fn add_equation(&mut self, function: Node, size: usize) {
        let squares = leaves(&function, |op| matches!(op, Op::Binary(Binary::Add)));
        let root =
            |square: &Node| matches!(square.op(), Op::Unary(Unary::Square)).then(|| square.children()[0].clone());
        for function in squares.iter().map(root).collect::<Option<_>>().unwrap_or(vec![function]) {
            match affine_row(&function, size) {
                Some(row) => self.planes.push(row),
                None => self.zeros.push(function),
            }
        }
    }

    /// What follows without asking any set.
    fn plain(&self, bounds: &[Interval], query: &DimensionQuery<'_>) -> Option<Dimension> {
        let size = bounds.len();
        let planes = Echelon::of(self.planes.iter().cloned(), &mut Algebra::new(query.cancel))?;
        if planes.pivots.contains(&size) {
            return Some(Dimension::integer(0));
        }
        // The coordinates without a pivot are free, and become the first ones.
        let free: Vec<usize> = (0..size).filter(|axis| !planes.pivots.contains(axis)).collect();
        let point = solved(&planes, size, |axis| free.binary_search(&axis).map_or(Node::integer(1), Node::coordinate));
        let (region, sides) =
            (all_of(&self.others).at(&point), free.iter().map(|&axis| bounds[axis]).collect::<Vec<_>>());
        let room = sides.iter().filter(|side| !side.is_point()).count();
        let zeros: Vec<Node> = self.zeros.iter().map(|function| function.at(&point)).collect();
        let is_thin = zeros.iter().any(|function| zeros::are_thin(function, free.len(), query.kind));
        let most = room.min(free.len().saturating_sub(is_thin.into()));
        let is_attained = query.wants_least
            && match &zeros[..] {
                [] => holds_a_box(&region, &sides, query.cancel),
                [function] => zeros::part_a_box(function, &region, &sides, query.cancel),
                _ => false,
            };
        let least = if is_attained { free.len().saturating_sub(zeros.len()) } else { 0 };
        Some(if least == most { Dimension::integer(most) } else { Dimension::between(least, most, UNKNOWN) })
    }

    /// If the set's arguments q are affine in the coordinates p, the term is a part of the set, on the subspace that q
    /// runs through, times the subspace along which q stays the same.
    fn of_set(
        &self,
        set: &Arc<dyn Set>,
        place: usize,
        bounds: &[Interval],
        query: &DimensionQuery<'_>,
    ) -> Option<Dimension> {
        let (size, arguments) = (bounds.len(), self.others[place].children());
        // The columns are p, q and 1.
        let widened = |row: &Vec<Node>, own: Option<usize>| {
            let middle = (0..arguments.len()).map(|argument| Node::integer(-i64::from(Some(argument) == own)));
            row[..size].iter().cloned().chain(middle).chain([row[size].clone()]).collect::<Vec<_>>()
        };
        let defined =
            arguments.iter().enumerate().map(|(own, argument)| Some(widened(&affine_row(argument, size)?, Some(own))));
        let rows = defined.chain(self.planes.iter().map(|row| Some(widened(row, None)))).collect::<Option<Vec<_>>>()?;
        let system = Echelon::of(rows, &mut Algebra::new(query.cancel))?;
        let spare = (0..size).filter(|axis| !system.pivots.contains(axis)).count();
        let equations: Vec<Vec<Node>> = system.rows[size - spare..].iter().map(|row| row[size..].to_vec()).collect();
        let inputs: Vec<Node> = arguments.iter().map(|_| Node::variable()).collect();
        let value = |column: usize| match column.checked_sub(size) {
            Some(argument) => inputs.get(argument).cloned().unwrap_or(Node::integer(1)),
            None => Node::enclosed(thin_middle(bounds[column])),
        };
        let rest = [&self.others[..place], &self.others[place + 1..]].concat();
        let zeros = self.zeros.iter().map(|function| function.equals(&Node::integer(0)));
        let rest = zeros.fold(all_of(&rest), |rest, zero| rest.and(&zero)).at(&solved(&system, size, value));
        let evaluator =
            std::cell::RefCell::new(Evaluator::new(slice::from_ref(&rest), &inputs).ok()?.with_cancel(query.cancel));
        let holds = |cell: &[Interval]| truth_on(&mut evaluator.borrow_mut(), cell) == Some(true);
        let region = (rest.as_truth() != Some(true)).then_some(&holds as _);
        let room = Node::integer((arguments.len() - equations.len().min(arguments.len())) as i64);
        let found = set.dimension(&DimensionQuery { equations: &equations, region, ..*query })?.at_most(&room);
        // The empty set has the dimension 0 too, and stays empty in a product.
        let is_inhabited = found.range().lo() > 0.0 || spare == 0;
        Some(if is_inhabited { found.plus(spare) } else { found.plus(spare).of_subset(UNKNOWN) })
    }
}

/// The first `size` columns of a solution, in which the columns without a pivot have `value`.
fn solved(system: &Echelon, size: usize, value: impl Fn(usize) -> Node) -> Vec<Node> {
    let values: Vec<Node> = (0..system.rows.first().map_or(size, Vec::len)).map(value).collect();
    let of = |column: usize| match system.pivots.binary_search(&column) {
        Ok(row) => -crate::graph::algebra::dot(&system.rows[row][column + 1..], &values[column + 1..]),
        Err(_) => values[column].clone(),
    };
    (0..size).map(of).collect()
}

/// A short interval well within a side.
fn thin_middle(side: Interval) -> Interval {
    let side = searched(side, 1.0);
    Interval::point(side.mid())
        + Interval::new(0.01, 0.010001) * Interval::point(side.width().max(f64::MIN_POSITIVE * 1e9))
}

/// A bounded part of a side.
fn searched(side: Interval, reach: f64) -> Interval {
    let nearest = 0f64.clamp(side.lo(), side.hi());
    if side.is_bounded() { side } else { side.intersect(Interval::new(nearest - reach, nearest + reach)) }
}

pub(super) fn inputs(cell: &[Interval]) -> Vec<Scalar> {
    cell.iter().map(|&side| Scalar::new(side, Decoration::Continuous)).collect()
}

pub(super) fn truth_on(evaluator: &mut Evaluator, cell: &[Interval]) -> Option<bool> {
    evaluator.truth(&inputs(cell)).ok()?.value
}

/// Looks at ever smaller boxes with an interior, until `test` accepts one. Those that it rejects are not split.
pub(super) fn search_boxes(
    sides: &[Interval],
    cancel: &Cancel,
    mut test: impl FnMut(&[Interval]) -> Option<bool>,
) -> bool {
    let reaches: &[f64] = if sides.iter().all(|side| side.is_bounded()) { &[0.0] } else { &[2.1, 67.0, 9e3] };
    let mut pending: VecDeque<Vec<Interval>> =
        reaches.iter().map(|&reach| sides.iter().map(|&side| searched(side, reach)).collect()).collect();
    for _ in (0..DIMENSION_BOXES).take_while(|_| !cancel.should_stop()) {
        let Some(cell) = pending.pop_front() else { break };
        match (!cell.iter().any(|side| side.is_point())).then(|| test(&cell)) {
            Some(Some(true)) => return true,
            Some(None) => pending.extend(super::search::split(&cell).into_iter().flatten().map(|half| half.to_vec())),
            _ => {}
        }
    }
    false
}

pub(super) fn holds_a_box(region: &Node, sides: &[Interval], cancel: &Cancel) -> bool {
    let Ok(evaluator) = Evaluator::new(slice::from_ref(region), &Node::coordinates(sides.len())) else { return false };
    let mut evaluator = evaluator.with_cancel(cancel).with_max_steps(20_000);
    search_boxes(sides, cancel, |cell| {
        // A tiny box finds the inside of a large cell long before the cell is small.
        let tiny: Vec<Interval> = cell.iter().map(|&side| thin_middle(side)).collect();
        let is_inside = tiny.iter().all(|side| !side.is_point()) && truth_on(&mut evaluator, &tiny) == Some(true);
        if is_inside { Some(true) } else { truth_on(&mut evaluator, cell) }
    })
}
