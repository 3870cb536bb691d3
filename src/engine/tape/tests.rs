//! One suite for both evaluators, in every arithmetic.

mod loops;

use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::lanes::Width;
use crate::math::num::vectors::{self, Call};
use crate::math::num::{BigInterval, Binary, Decoration, Detail, Interval, Jet, Powers, Rational, Real, Scalar, Unary};

type Cell = [Interval; 2];

fn on_one_box<N: Real>(number: &Node, sides: [N; 2]) -> Scalar<N> {
    let evaluator = Evaluator::new(std::slice::from_ref(number), &Node::coordinates(2)).unwrap();
    evaluator
        .with_bits(200)
        .numbers(&sides.map(|side| Scalar::Enclosed(side, Decoration::Continuous)))
        .unwrap()
        .remove(0)
}

fn jet(number: &Node, cell: &Cell, detail: Detail) -> Scalar<Jet> {
    on_one_box(number, [0, 1].map(|axis| Jet::coordinate(cell, axis, detail)))
}

/// What each arithmetic says of a number over a cell, with its name.
fn enclosures(number: &Node, cell: &Cell) -> Vec<(String, Interval)> {
    let mut found = vec![
        ("floats".to_owned(), on_one_box(number, *cell).to_interval()),
        ("big numbers".to_owned(), on_one_box(number, cell.map(BigInterval::from_interval)).to_interval()),
        ("jets".to_owned(), jet(number, cell, Detail::Form).to_interval()),
    ];
    let sides = cell.map(|side| [side.lo(), side.hi()].map(|end| Rational::from_f64(end).unwrap()));
    let tape = Tape::of_number(number, &Frame::aligned(&sides, &[1, 1], 0), &Cancel::new());
    for numbers in [Numbers::Intervals, Numbers::Centred] {
        let on_lanes = |width| {
            let (mut machine, mut range) = (Machine::default(), Interval::EMPTY);
            machine.set_width(width);
            machine
                .values(&tape, &Pass { numbers, ..Pass::new([0.0; 2], 0) }, 1, None, |_, values| range = values.get(0));
            range
        };
        let ranges: Vec<Interval> = Width::available().into_iter().map(on_lanes).collect();
        assert!(ranges.iter().all(|range| *range == ranges[0]), "the widths differ: {ranges:?}\n{number:?}");
        found.push((format!("{numbers:?} on lanes"), ranges[0]));
    }
    found
}

#[test]
fn every_arithmetic_holds_the_values_of_random_formulas() {
    let (mut rng, mut checked) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..2_500 {
        let mut nodes = [Node::coordinates(2), vec![Node::ratio(3, 10), Node::integer(2), Node::integer(-3)]].concat();
        for _ in 0..rng.u8(1..7) {
            let (a, b) = (&nodes[nodes.len().saturating_sub(rng.usize(1..6))], rng.choice(&nodes).unwrap());
            let (unary, binary) = (rng.choice(Unary::ALL).unwrap(), rng.choice(Binary::ALL).unwrap());
            nodes.push(if rng.bool() { a.unary(unary) } else { a.binary(binary, b) });
        }
        let (number, scale) =
            (nodes.pop().unwrap(), *rng.choice(&[0.125, 0.125, 0.125, 32.0, 0.5_f64.to_power(20)]).unwrap());
        let lows = [0; 2].map(|_| f64::from(rng.i8(-16..16)) * scale);
        let cell = lows.map(|lo| Interval::new(lo, lo + 8.0 * scale * 0.5_f64.to_power(rng.i32(0..12))));
        let (found, form) = (enclosures(&number, &cell), jet(&number, &cell, Detail::Derivative));
        let mut earlier: Option<(Cell, Interval)> = None;
        for _ in 0..4 {
            let point = cell.map(|side| Interval::point(side.lo() + side.width() * f64::from(rng.u8(..=4)) / 4.0));
            let value = on_one_box(&number, point.map(BigInterval::from_interval));
            if value.decoration() == Decoration::Partial {
                continue;
            }
            let meets =
                |range: Interval| !value.enclosure(200).intersect(&BigInterval::from_interval(range)).is_empty();
            for (name, range) in &found {
                assert!(meets(*range), "{name} give {range:?} on {cell:?}, but {value:?} at {point:?}\n{number:?}");
            }
            let jet = form.enclosure(0);
            let rise = |from: Cell| (0..2).map(|axis| jet.slope(axis) * (point[axis] - from[axis])).sum();
            assert!(meets(jet.base + rise(cell.map(|side| Interval::point(side.mid())))), "{jet:?}\n{number:?}");
            if let Some((other, there)) = earlier.replace((point, value.to_interval())).filter(|_| jet.is_derivative) {
                assert!(meets(there + rise(other)), "{jet:?} from {other:?} to {point:?}\n{number:?}");
            }
            checked += 1;
        }
    }
    assert!(checked > 5_000, "only {checked} points were checked");
}

#[test]
fn every_arithmetic_is_sharp_on_a_small_cell() {
    let (x, y) = (Node::coordinate(0), Node::coordinate(1));
    let numbers = Unary::ALL.map(|op| x.unary(op)).into_iter().chain(Binary::ALL.map(|op| x.binary(op, &y)));
    let mut rng = fastrand::Rng::with_seed(4);
    for number in numbers.flat_map(|number| std::iter::repeat_n(number, 12)) {
        let cell = [0; 2].map(|_| 6.0 * rng.f64() - 3.0).map(|lo| Interval::new(lo, lo + 1e-8));
        if on_one_box(&number, cell).decoration() == Decoration::Continuous {
            for (name, range) in enclosures(&number, &cell) {
                assert!(range.width() < 1e-4 * (1.0 + range.mag()), "{name} give {range:?} on {cell:?}\n{number:?}");
            }
        }
    }
}

/// A number that the compiler cannot fold, and that takes the values of `range` where coordinate `axis` is 0..1.
fn spanning(range: Interval, axis: usize) -> Node {
    let (ends, coordinate) = (Node::enclosed(range), Node::coordinate(axis));
    let end = |position: usize| ends.children().get(position).unwrap_or(&ends).clone();
    coordinate.less(&Node::ratio(1, 2)).select(&end(0), &end(1))
}

#[test]
#[ignore = "needs ../shared"]
fn the_ieee_1788_vectors_are_enclosed_in_the_lanes() {
    let unit = [Rational::zero(), Rational::one()];
    let frame = Frame::aligned(&[unit.clone(), unit], &[1, 1], 0);
    let mut checked = 0;
    for case in vectors::cases().into_iter().filter(|case| !case.expected.is_empty() && case.same_domain) {
        let node = match case.call {
            Call::Unary(op, operand) => spanning(operand, 0).unary(op),
            Call::Binary(op, left, right) => spanning(left, 0).binary(op, &spanning(right, 1)),
        };
        let tape = Tape::of_number(&node, &frame, &Cancel::new());
        for width in Width::available() {
            let mut machine = Machine::default();
            machine.set_width(width);
            machine.values(&tape, &Pass::new([0.0; 2], 0), 1, None, |_, values| {
                assert!(
                    case.expected.is_subset(values.get(0)),
                    "{width:?} gives {:?} for {}",
                    values.get(0),
                    case.line
                );
                checked += 1;
            });
        }
    }
    assert!(checked > 1_000, "only {checked} vectors ran");
}
