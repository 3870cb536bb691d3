//! Orbits: a map applied until a state passes a test.

use smallvec::smallvec;

use super::binder::{close, open};
use super::{Node, Op, postorder};
use crate::graph::complex::Complex;
use crate::math::num::Rational;

/// What an orbit's children leave unsaid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Course {
    /// The index of the last state, if there is one.
    pub steps: Option<u32>,
    /// The first so many components of the state, and the test, do not depend on the others, which are passengers.
    pub core: usize,
    /// Bit `k` says that components `k` and `k + 1` are the parts of a complex number. It changes no value.
    pub pairs: u64,
}

/// What is read of an orbit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reading {
    /// 1 where it stops, −1 where it stays, and 0 where a state is undefined before any has passed.
    Fate,
    /// The index of the state that passes.
    Count,
    /// A component of that state.
    Exit(usize),
    /// Of the state before it, or of itself if it is the first.
    Before(usize),
    /// Of the final state, which an orbit also has if it stays for a finite number of steps.
    Last(usize),
}

/// A view of an [`Op::Orbit`].
#[derive(Clone, Copy)]
pub(crate) struct Orbit<'a> {
    pub course: Course,
    pub start: &'a [Node],
    bodies: &'a [Node],
}

/// One round of an orbit, on variables that are its own.
#[derive(Clone)]
pub(crate) struct OpenOrbit {
    pub course: Course,
    pub start: Vec<Node>,
    pub state: Vec<Node>,
    pub image: Vec<Node>,
    pub test: Node,
}

impl Orbit<'_> {
    /// The next state, and then whether this one passes.
    pub fn round(&self, state: &[Node]) -> Vec<Node> {
        open(self.bodies, state)
    }

    pub fn opened(&self) -> OpenOrbit {
        let state: Vec<Node> = self.start.iter().map(|_| Node::state_variable()).collect();
        let mut image = self.round(&state);
        let test = image.pop().expect("a round ends with the test");
        OpenOrbit { course: self.course, start: self.start.to_vec(), state, image, test }
    }

    /// Whether any state could pass.
    pub fn has_test(&self) -> bool {
        self.bodies[self.start.len()].as_truth() != Some(false)
    }
}

impl OpenOrbit {
    /// Of one complex number, without an end.
    pub fn plain(state: &[Node; 2], start: &[Node; 2], image: &[Node; 2]) -> Self {
        let course = Course { steps: None, core: 2, pairs: 1 };
        Self { course, start: start.into(), state: state.into(), image: image.into(), test: Node::truth(false) }
    }

    pub fn closed(&self) -> Node {
        let bodies = close(&[&self.image[..], std::slice::from_ref(&self.test)].concat(), &self.state);
        Node::build(Op::Orbit(self.course), [&self.start[..], &bodies].concat().into())
    }

    /// Adds a component to the state, and returns its position. The image may use `variable`.
    pub fn carry(&mut self, variable: &Node, start: Node, image: Node) -> usize {
        self.state.push(variable.clone());
        self.start.push(start);
        self.image.push(image);
        self.state.len() - 1
    }
}

/// A set that is the points whose orbit stays, or the edge of those.
pub(crate) struct Escaping {
    /// It is endless.
    pub orbit: Node,
    /// For a polynomial, its degree and the modulus of its leading coefficient. The orbit stops where that term rules.
    pub growth: Option<(usize, Node)>,
    /// Whether the points that stay are known to form a connected set.
    pub is_connected: bool,
    pub is_filled: bool,
}

impl Escaping {
    /// The orbit of `start` under a map, until its modulus is past 2 to the power `bits`.
    pub fn orbit(start: &Complex, bits: i64, map: impl FnOnce(&Complex) -> Complex) -> Node {
        let state = [Node::state_variable(), Node::state_variable()];
        let z = Complex::of_parts(&state);
        let (image, test) = (map(&z), Node::from(Rational::power_of_two(bits)).less(&z.abs()));
        OpenOrbit { test, ..OpenOrbit::plain(&state, &[start.re.clone(), start.im.clone()], &[image.re, image.im]) }
            .closed()
    }
}

impl Node {
    pub fn as_orbit(&self) -> Option<Orbit<'_>> {
        let Op::Orbit(course) = self.op() else { return None };
        let (start, bodies) = self.children().split_at(self.children().len() / 2);
        Some(Orbit { course: *course, start, bodies })
    }

    /// A number of this orbit.
    pub fn reading(&self, reading: Reading) -> Node {
        Node::build(Op::Reading(reading), smallvec![self.clone()])
    }

    /// Where some state of this orbit passes.
    pub fn stops(&self) -> Node {
        Node::ratio(1, 2).less(&self.reading(Reading::Fate))
    }

    /// Where all states of this orbit are defined and none passes. The tests of the first two are also spelled out,
    /// which shows most such shapes to be bounded.
    pub fn stays(&self) -> Node {
        let stays = self.reading(Reading::Fate).less(&Node::ratio(-1, 2));
        let orbit = self.as_orbit().expect("only an orbit stays");
        let (mut state, mut spelled) = (orbit.start.to_vec(), Node::truth(true));
        for _ in 0..if orbit.course.steps == Some(0) { 1 } else { 2 } {
            state = orbit.round(&state);
            let passes = state.pop().expect("a round ends with the test");
            if passes.is_defined_everywhere() {
                spelled = spelled.and(&passes.not());
            }
        }
        spelled.and(&stays)
    }

    /// Whether the two shapes leave no gap between them, but for the points at which an orbit is undefined.
    pub fn is_counterpart_of(&self, other: &Node) -> bool {
        let stays_where = |stops: &Node, stays: &Node| {
            let orbit = stops.children().get(1).and_then(|fate| fate.children().first());
            orbit.is_some_and(|orbit| orbit.as_orbit().is_some() && orbit.stops() == *stops && orbit.stays() == *stays)
        };
        self.not() == *other || stays_where(self, other) || stays_where(other, self)
    }

    /// If this shape is an escape-time set or its complement: that set's orbit, and whether it is the complement.
    pub fn as_escaping(&self) -> Option<(Escaping, bool)> {
        match (self.op(), self.children()) {
            (Op::Member(set), point) => Some((set.escaping(point)?, false)),
            (Op::Not, [set]) => Some((set.as_escaping()?.0, true)),
            _ => None,
        }
    }

    /// Whether this number is made from the count of an orbit.
    pub fn is_escape_time(&self) -> bool {
        postorder(std::slice::from_ref(self)).iter().any(|part| matches!(part.op(), Op::Reading(Reading::Count)))
    }
}
