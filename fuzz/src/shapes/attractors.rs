//! Small `ifs` and `automaton` blocks, whose maps keep the square from -1 to 1.
//!
//! The image of a fixed point by a word is in the attractor. A box is outside it if all its preimages leave the square.

use std::cell::RefCell;
use std::rc::Rc;

use num_traits::{Signed, Zero};

use super::maker::{Maker, Place, Shape};
use super::number::{Number, ratio};
use super::sets::{Affine, Pair};

/// The preimages that the oracle follows for one question.
const PREIMAGES: usize = 150;

struct Transition {
    from: usize,
    to: usize,
    map: Affine,
    inverse: Affine,
}

/// The attractor of the state 0. Transition number n is a loop at the state n, for each state.
struct System {
    transitions: Vec<Transition>,
    /// The points that have been shown to be in it.
    members: RefCell<Vec<[Number; 2]>>,
}

impl System {
    fn leaving(&self, state: usize) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(move |transition| transition.from == state)
    }

    /// The point whose address is a path from the state 0, and then a loop for ever.
    fn member(&self, path: &[&Transition]) -> [Number; 2] {
        let mut map = self.transitions[path.last().map_or(0, |last| last.to)].map.clone();
        // The fixed point is the zero of the map minus the identity.
        (0..2).for_each(|axis| map.rows[axis][axis] -= ratio(1, 1));
        let point =
            path.iter().rev().fold(map.inverse().offset.map(Number::from), |point, step| step.map.apply(&point));
        self.members.borrow_mut().push(point.clone());
        point
    }

    /// The transitions from a state whose images of the square may meet the box, with the box's preimages.
    fn pieces_at(&self, state: usize, point: &[Number; 2]) -> impl Iterator<Item = (&Transition, [Number; 2])> {
        let preimages = self.leaving(state).map(|transition| (transition, transition.inverse.apply(point)));
        preimages.filter(|(_, point)| point.iter().all(|part| part.abs().compare(">", &1.into()) != Some(true)))
    }

    fn holds(&self, place: &Place) -> Option<bool> {
        let point = [0, 1].map(|axis| place.point[axis].clone());
        if self.members.borrow().contains(&point) {
            return Some(true);
        }
        let mut open = vec![(0, point)];
        for _ in 0..PREIMAGES {
            let Some((state, point)) = open.pop() else { return Some(false) };
            if !place.spend(20) {
                break;
            }
            open.extend(self.pieces_at(state, &point).map(|(transition, preimage)| (transition.to, preimage)));
        }
        None
    }

    /// A member in a small piece around the place.
    fn member_near(&self, place: &Place) -> [Number; 2] {
        let (mut point, mut path) = ([0, 1].map(|axis| place.point[axis].clone()), Vec::<&Transition>::new());
        for _ in 0..place.terms {
            let Some((step, preimage)) = self.pieces_at(path.last().map_or(0, |last| last.to), &point).last() else {
                break;
            };
            path.push(step);
            point = preimage;
        }
        self.member(&path)
    }
}

impl Maker<'_> {
    /// An image of an attractor that holds the focus.
    pub fn attractor(&mut self) -> Shape {
        let states = self.dice.pick(&[1, 1, 2, 3]);
        let count = states + 1 + self.dice.below(3);
        let transition = |index: usize| {
            let [from, to] = [0, 1].map(|_| if index < states { index } else { self.dice.below(states) });
            let map = self.contraction();
            Transition { from, to, inverse: map.inverse(), map }
        };
        let system = Rc::new(System { transitions: (0..count).map(transition).collect(), members: RefCell::default() });
        let name = format!("block{}", self.definitions.len());
        let entries = system.transitions.iter().map(|Transition { from, to, map, .. }| match states {
            1 => format!("  {}\n", map.spell()),
            _ => format!("  s{from} -> s{to} : {}\n", map.spell()),
        });
        let header = if states == 1 { format!("ifs {name} {{") } else { format!("automaton {name} {{\n  start s0") };
        self.definitions.push(format!("{header}\n{}}}\n", entries.collect::<String>()));

        let mut path: Vec<&Transition> = Vec::new();
        for _ in 0..self.dice.pick(&[2, 0, 1, 5, 30]) {
            path.push(self.dice.pick(&system.leaving(path.last().map_or(0, |last| last.to)).collect::<Vec<_>>()));
        }
        let source = system.member(&path).map(|part| part.exact().cloned().unwrap_or_else(|| ratio(0, 1)));
        let other = system.clone();
        let attractor = Shape::new(name, move |place| system.holds(place));
        self.map_to_focus(&source)
            .image(attractor.with_landmarks(move |place| vec![place.moved(other.member_near(place)).point]))
    }

    fn contraction(&mut self) -> Affine {
        let sizes = [ratio(1, 2), ratio(1, 3), ratio(-1, 2), ratio(1, 4), ratio(2, 5), ratio(-1, 3), ratio(1, 1000)];
        let [a, b, c, d] = [0; 4].map(|_| self.dice.pick(&sizes));
        let (zero, half) = (ratio(0, 1), ratio(1, 2));
        let rows: [Pair; 2] = match self.dice.below(5) {
            0 => [[a.clone(), zero.clone()], [zero, a]],
            1 => [[a, zero.clone()], [zero, b]],
            2 => [[zero.clone(), a], [b, zero]],
            3 => [[a.clone(), -&b * &half], [b * half, a]],
            _ => [[a, b * &half], [c * half, d]],
        };
        let room = |[a, b]: &Pair| ratio(1, 1) - a.abs() - b.abs();
        let offset = rows.each_ref().map(|row| room(row) * ratio(self.dice.pick(&[-3, 3, 0, 1]), 3));
        let mut map = Affine { rows, offset };
        if map.determinant().is_zero() {
            map.rows[0][1] = ratio(0, 1);
        }
        map
    }
}
