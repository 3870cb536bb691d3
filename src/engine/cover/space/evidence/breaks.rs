//! Voxels along a pole, a jump or a hole, where intervals hold values that the formula never takes.
//!
//! Such a voxel shows if it has a point of the shape, if the shape comes up to it from a side, or if the formula's
//! value on the jump itself allows it, as for the planes of `mod(x, 1) == 0`.

use std::array::from_fn;
use std::slice;

use rustc_hash::FxHashSet;

use super::parts::Parts;
use super::{Boards, Compile, NO_CELLS, SAMPLE, picked, possible, with, within, without, witnessed};
use crate::engine::tape::{Machine, Pass, Tape, TapeError};
use crate::graph::dag::{Node, Op};
use crate::math::num::{Binary, Interval, Unary};

/// How many voxels away a side is. A break on a face touches two.
const SIDE: f64 = 2.0;
/// Each jump takes two tapes of the whole shape. With more than these, the formula is not taken on them.
const MOST_JUMPS: usize = 8;

pub(super) struct Breaks {
    shape: Tape,
    /// Where some operation breaks.
    places: Tape,
    /// The part of the shape that no break has a say in.
    unbroken: Tape,
    /// For each jump: the shape on it, and where any other operation breaks.
    jumps: Vec<[Tape; 2]>,
    size: [f64; 3],
}

struct Break {
    node: Node,
    place: Node,
    /// The node's value there, by a formula that is continuous nearby. None for a pole.
    value: Option<Node>,
}

impl Break {
    fn of(node: &Node, is_loose: bool) -> Option<Self> {
        let (zero, half) = (Node::integer(0), Node::ratio(1, 2));
        let vanishes = |number: &Node| number.range().contains_zero().then(|| number.equals(&zero));
        let is_whole = |number: &Node| number.unary(Unary::DZ).at_most(&zero);
        let (place, value) = match (node.op(), node.children()) {
            (Op::Binary(Binary::Div), [_, divisor]) => (vanishes(divisor)?, None),
            (Op::Binary(Binary::Pow), [base, power]) if power.range().lo() < 0.0 => (vanishes(base)?, None),
            (Op::Binary(Binary::Log), [_, base]) => (vanishes(&(base - &Node::integer(1)))?, None),
            (Op::Unary(Unary::Tan), [angle]) => (vanishes(&angle.unary(Unary::Cos))?, None),
            (Op::Unary(Unary::Gamma), [number]) => (is_whole(number).and(&number.less(&half)), None),
            // A logarithm falls on one side only, so it misleads only where something else may cancel it.
            (Op::Unary(Unary::Ln), [number]) if is_loose => (vanishes(number)?, None),
            (Op::Binary(Binary::Atan2), [y, x]) => (vanishes(y)?.and(&x.at_most(&zero)), Some(Node::pi())),
            (Op::Unary(Unary::Sign), [number]) => (vanishes(number)?, Some(zero.clone())),
            (Op::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc), [number]) => {
                (is_whole(number), Some(number.unary(Unary::Round)))
            }
            (Op::Unary(Unary::Round), [number]) => (is_whole(&(number + &half)), None),
            (Op::Binary(Binary::Mod), [number, modulus]) => {
                let periods = number.binary(Binary::Div, modulus);
                (is_whole(&periods), Some(number - &(modulus * &periods.unary(Unary::Round))))
            }
            // Intervals allow this just where they do not decide the condition.
            (Op::Select, [condition, ..]) => (is_whole(&condition.select(&-&half, &half)), None),
            _ => return None,
        };
        Some(Self { node: node.clone(), place, value })
    }
}

impl Breaks {
    pub fn new(parts: &Parts, tape: &Tape, size: [f64; 3], compile: &Compile) -> Result<Option<Self>, TapeError> {
        let is_loose = parts.nodes.iter().any(|node| matches!(node.op(), Op::Compare(_)) && parts.facts(node).is_loose);
        let varying = parts.nodes.iter().filter(|node| node.dimension() > 0 && !parts.facts(node).is_endless);
        let breaks: Vec<Break> = varying.filter_map(|node| Break::of(node, is_loose)).collect();
        if breaks.is_empty() {
            return Ok(None);
        }
        let places_but = |except: Option<&Node>| {
            let others = breaks.iter().filter(|other| Some(&other.node) != except);
            compile(&others.fold(Node::truth(false), |places, other| places.or(&other.place)))
        };
        let mut broken: FxHashSet<&Node> = breaks.iter().map(|own| &own.node).collect();
        for node in &parts.nodes {
            if node.children().iter().any(|child| broken.contains(child)) {
                broken.insert(node);
            }
        }
        let mut jumps = Vec::new();
        let valued = breaks.iter().filter_map(|own| Some((own, own.value.as_ref()?)));
        for (Break { node, place, .. }, value) in valued.take(MOST_JUMPS) {
            let on_jump = parts.shape.substitute(slice::from_ref(node), slice::from_ref(value)).and(place);
            jumps.push([compile(&on_jump)?, places_but(Some(node))?]);
        }
        let unbroken = compile(&parts.regardless_of(|condition| broken.contains(condition)))?;
        Ok(Some(Self { shape: tape.clone(), places: places_but(None)?, unbroken, jumps, size }))
    }

    /// The cells in which some operation may break.
    pub fn broken(&self, machine: &mut Machine, pass: &Pass, cells: &Boards) -> Boards {
        picked(cells, || machine.sheet_of(&self.places, pass, None, cells), |verdict| !verdict.all_out)
    }

    /// Those of the `undecided` voxels that show.
    pub fn judge(&self, machine: &mut Machine, pass: &Pass, undecided: &Boards) -> Boards {
        let mut left = without(undecided, &self.traced(machine, pass, undecided));
        left = without(&left, &possible(machine, &self.unbroken, pass, &left));
        left = without(&left, &witnessed(machine, &self.shape, pass, &left, &[SAMPLE]));
        for (axis, way) in (0..3).flat_map(|axis| [(axis, -SIDE), (axis, SIDE)]) {
            let [u, v, w] =
                from_fn(|k| [pass.origin[0], pass.origin[1], pass.depth.lo()][k] + if k == axis { way } else { 0.0 });
            if left != NO_CELLS && (0.0..self.size[2]).contains(&w) {
                let corner = |block: usize| [u + (block % 8 * 8) as f64, v + (block / 8 * 8) as f64];
                let in_frame =
                    from_fn(|block| if left[block] == 0 { 0 } else { left[block] & within(corner(block), self.size) });
                let beside = Pass { origin: [u, v], depth: Interval::new(w, w + 1.0), ..*pass };
                left = without(&left, &self.traced(machine, &beside, &in_frame));
            }
        }
        without(undecided, &left)
    }

    /// The voxels that a continuous formula leaves possible: the shape's own, or that on one jump.
    fn traced(&self, machine: &mut Machine, pass: &Pass, voxels: &Boards) -> Boards {
        let broken = self.broken(machine, pass, voxels);
        let whole = possible(machine, &self.shape, pass, &without(voxels, &broken));
        self.jumps.iter().fold(whole, |traced, [on_jump, others]| {
            let alone = picked(&broken, || machine.sheet_of(others, pass, None, &broken), |verdict| verdict.all_out);
            with(&traced, &possible(machine, on_jump, pass, &alone))
        })
    }
}
