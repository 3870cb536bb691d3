//! Taylor forms, for formulas in which so much cancels that a plane is not enough, such as (x − 3)⁴ multiplied out.
//!
//! About the centre c of each cell, f(p) is the sum of ∂ᵅf(c)·(p − c)ᵅ/α! over the orders below some k, and of the same
//! of order k with a point between c and p in place of c. Cancellation then costs only the k-th power of the cell's size.

use std::slice;

use super::Compiler;
use super::form::{Form, exact};
use super::functions::Field;
use super::unroll::Unrolled;
use crate::engine::tape::TapeError;
use crate::engine::tape::instruction::Code;
use crate::graph::dag::{Node, postorder, postorder_within};
use crate::math::num::Decoration;

const ORDER: usize = 8;
/// Orders are added while all derivatives together have at most this many nodes.
const SIZE: usize = 600;

impl Compiler<'_> {
    /// The field of a number, with its Taylor form for a bound if it has one.
    pub fn expanded(&mut self, number: &Node, field: Field) -> Result<Field, TapeError> {
        let Some(mut orders) = derivatives(&self.without_loops(number)) else { return Ok(field) };
        // A polynomial is first written about the middle of the view. That is exact, so rounding cancels no digits.
        let is_smooth = |partial: &Node| partial.decoration() == Decoration::Continuous;
        if orders[orders.len() - 1].iter().all(Node::is_closed) && orders.iter().flatten().all(is_smooth) {
            let [x, y, _] = self.frame.enclose([0.0; 3], self.frame.size);
            let middle = [x, y].map(|[low, high]| Node::from(low + high) / Node::integer(2));
            orders = derivatives(&taylor_form(&orders, &middle, &middle)).unwrap_or(orders);
        }
        let (point, centre) = (Node::coordinates(2), [0, 1].map(|axis| self.centre(axis)));
        let between = [0, 1].map(|axis| centre[axis].hull(&point[axis]));
        let lower = Node::substitute_all(&orders[..orders.len() - 1].concat(), &point, &between);
        let bound = taylor_form(&orders, &centre, &between).guarded(Decoration::Continuous, &lower);
        let (variant, quotients_left) = (self.variant.take(), std::mem::take(&mut self.quotients_left));
        self.compile(&bound)?;
        (self.variant, self.quotients_left, self.is_vague, self.has_varied) = (variant, quotients_left, false, true);
        Ok(self.bounded(&field, &self.field(&bound)))
    }

    /// The same number with its finite folds written out, as they were when it was compiled.
    fn without_loops(&self, number: &Node) -> Node {
        let written = |node: Node| match self.unrolled.get(&node).map(|unrolled| &**unrolled) {
            Some(Unrolled::Same(same)) if !node.is_closed() => Some((node, same.clone())),
            _ => None,
        };
        let nodes = postorder_within(slice::from_ref(number), Node::operands);
        let (loops, plain): (Vec<Node>, Vec<Node>) = nodes.into_iter().filter_map(written).unzip();
        number.substitute(&loops, &plain)
    }

    /// A node for one coordinate of the centre of each cell.
    fn centre(&mut self, axis: usize) -> Node {
        if let Some(centre) = &self.centres[axis] {
            return centre.clone();
        }
        let mut form = Form::constant(exact(self.frame.origin[axis].clone()));
        for input in 0..3 {
            let register = self.builder.number(Code::Middle, &[self.atoms[input].register]);
            let middle = self.atom(register, false, None);
            form = self.sum(form, &self.scaled(&middle, &exact(self.frame.axes[input][axis].clone())));
        }
        let centre = self.centres[axis].insert(Node::variable()).clone();
        self.done.insert(centre.clone(), super::Compiled::Number(Field::from(form).into()));
        centre
    }
}

/// The sum of the terms about `centre`, with the derivatives of the last order taken at `between`.
fn taylor_form(orders: &[Vec<Node>], centre: &[Node; 2], between: &[Node; 2]) -> Node {
    let point = Node::coordinates(2);
    let monomial = |axis: usize, count: usize| {
        (&point[axis] - &centre[axis]).pow(&Node::integer(count as i64)) / Node::integer((1..=count as i64).product())
    };
    let terms = |(order, partials): (usize, &Vec<Node>)| {
        let values = Node::substitute_all(partials, &point, if order + 1 == orders.len() { between } else { centre });
        (0..).zip(values).map(move |(in_y, value)| value * monomial(0, order - in_y) * monomial(1, in_y))
    };
    Node::sum(orders.iter().enumerate().flat_map(terms))
}

/// The derivatives of each order from 0 up, each by how often it is taken in y. There are at least three orders.
fn derivatives(number: &Node) -> Option<Vec<Vec<Node>>> {
    let [x, y] = [0, 1].map(Node::coordinate);
    let mut orders = vec![vec![number.clone()]];
    while orders.len() <= ORDER && postorder(&orders.concat()).len() <= SIZE {
        let last = &orders[orders.len() - 1];
        if last.iter().all(Node::is_closed) {
            break;
        }
        let in_x = last.iter().map(|partial| partial.derivative(&x));
        orders.push(in_x.chain([last[last.len() - 1].derivative(&y)]).collect::<Option<_>>()?);
    }
    (orders.len() >= 3).then_some(orders)
}
