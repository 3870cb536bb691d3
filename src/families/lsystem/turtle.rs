//! What symbols do, and the turtle's frame in exact numbers.

use crate::families::ifs::ExactAffine;
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::{Rational, Unary};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    /// To the left, about the turtle's back.
    Yaw,
    /// Downward, about its left side.
    Pitch,
    /// To the left, about its heading.
    Roll,
    /// Anticlockwise in the plane, even when the turtle is mirrored.
    Fixed,
    /// Its second heading to the left. That is Fractint's: no other turn changes it.
    Second,
}

#[derive(Clone)]
pub(crate) enum Action {
    Step {
        draws: bool,
        is_second: bool,
    },
    Turn(Axis, Node),
    Scale(Node),
    /// Swaps left and right.
    Mirror,
    Pen(u8),
    /// Adds to the number of the pen, modulo 256, and skips 0.
    NextPen(i16),
    Push,
    Pop,
}

/// A sum of multiples of the angles that a system names. Equal sums give one node, in whatever way they came about.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Angle {
    /// The multiple of π, from 0 up to 2.
    half_turns: Rational,
    others: Vec<(Node, Rational)>,
}

impl Angle {
    pub fn of(angle: &Node) -> Self {
        let (factor, unit) = angle.split_factor();
        let own = match unit == Node::pi() {
            true => Self { half_turns: factor, others: Vec::new() },
            false => Self { half_turns: Rational::zero(), others: vec![(unit, factor)] },
        };
        Self::default().plus(&own, false)
    }

    /// The sum, or if `is_negated` the difference.
    pub fn plus(&self, other: &Self, is_negated: bool) -> Self {
        let signed = |count: &Rational| if is_negated { -count } else { count.clone() };
        let (half_turns, two) = (&self.half_turns + signed(&other.half_turns), Rational::from(2));
        let mut others = self.others.clone();
        for (unit, count) in &other.others {
            match others.iter_mut().find(|(own, _)| own == unit) {
                Some((_, own)) => *own += signed(count),
                None => others.push((unit.clone(), signed(count))),
            }
        }
        others.retain(|(_, count)| !count.is_zero());
        Self { half_turns: &half_turns - (&half_turns / &two).floor() * two, others }
    }

    /// The rotation that turns the first of two axes towards the second.
    fn rotation(&self, dimension: usize, [from, to]: [usize; 2]) -> Matrix<Node> {
        let terms = self.others.iter().map(|(unit, count)| Node::from(count.clone()) * unit);
        let angle = Node::from(self.half_turns.clone()) * Node::pi() + Node::sum(terms);
        let (cos, sin) = (angle.unary(Unary::Cos), angle.unary(Unary::Sin));
        let mut matrix = ExactAffine::identity(dimension).matrix;
        for (place, entry) in [((from, from), cos.clone()), ((from, to), -&sin), ((to, from), sin), ((to, to), cos)] {
            matrix[place] = entry;
        }
        matrix
    }
}

/// The turtle's axes and step: `scale` times `tilt`, after a turn by `angle` in the plane, after perhaps a mirror.
#[derive(Clone, PartialEq)]
pub(super) struct Frame {
    pub scale: Node,
    tilt: Option<Matrix<Node>>,
    angle: Angle,
    is_mirrored: bool,
}

fn product(outer: &Matrix<Node>, inner: &Matrix<Node>) -> Matrix<Node> {
    ExactAffine::linear(outer.clone()).compose(&ExactAffine::linear(inner.clone())).matrix
}

impl Default for Frame {
    fn default() -> Self {
        Self { scale: Node::integer(1), tilt: None, angle: Angle::default(), is_mirrored: false }
    }
}

impl Frame {
    pub fn turned(angle: Angle) -> Self {
        Self { angle, ..Self::default() }
    }

    /// What an action does to a turtle that is not mirrored.
    pub fn of(action: Option<&Action>) -> Self {
        let tilted = |angle: &Node, axes| Self { tilt: Some(Angle::of(angle).rotation(3, axes)), ..Self::default() };
        match action {
            Some(Action::Turn(Axis::Yaw | Axis::Fixed, angle)) => Self::turned(Angle::of(angle)),
            Some(Action::Turn(Axis::Pitch, angle)) => tilted(angle, [2, 0]),
            Some(Action::Turn(Axis::Roll, angle)) => tilted(angle, [2, 1]),
            Some(Action::Scale(factor)) => Self { scale: factor.clone(), ..Self::default() },
            Some(Action::Mirror) => Self { is_mirrored: true, ..Self::default() },
            _ => Self::default(),
        }
    }

    /// The frame of a turtle that makes the change `later` from this one.
    pub fn then(&self, later: &Self) -> Self {
        let scale = &self.scale * &later.scale;
        match &later.tilt {
            Some(tilt) => Self { scale, tilt: Some(product(&self.axes(3), tilt)), ..later.clone() },
            None => Self {
                scale,
                tilt: self.tilt.clone(),
                angle: self.angle.plus(&later.angle, self.is_mirrored),
                is_mirrored: self.is_mirrored != later.is_mirrored,
            },
        }
    }

    fn axes(&self, dimension: usize) -> Matrix<Node> {
        let mut turn = self.angle.rotation(dimension, [0, 1]);
        for row in (0..2).filter(|_| self.is_mirrored) {
            turn[(row, 1)] = -&turn[(row, 1)];
        }
        self.tilt.as_ref().map(|tilt| product(tilt, &turn)).unwrap_or(turn)
    }

    /// The map from the turtle's own coordinates, when it stands at `position`.
    pub fn at(&self, position: &[Node]) -> ExactAffine {
        ExactAffine { matrix: self.axes(position.len()).map(|entry| entry * &self.scale), offset: position.to_vec() }
    }
}
