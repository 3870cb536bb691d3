//! Loops on random maps, against their rounds in exact rationals, or in 200 bits once those grow too long.

use fastrand::Rng;

use super::*;
use crate::graph::dag::{ComplexOp, Hint};

type Pair = [Node; 2];

fn complex(op: ComplexOp, [a, b]: &Pair, [c, d]: &Pair) -> Pair {
    let parts = match op {
        ComplexOp::Product | ComplexOp::Square => [a * c - b * d, a * d + b * c],
        ComplexOp::Quotient => [a * c + b * d, b * c - a * d].map(|part| part / (c.square() + d.square())),
        ComplexOp::Function(_) | ComplexOp::Power => unreachable!("these maps are rational"),
    };
    [0, 1].map(|part| parts[part].hinted(Hint::Complex(op, part), &[a, b, c, d].map(Node::clone)))
}

fn constant(rng: &mut Rng) -> Node {
    Node::ratio(rng.i64(-12..=12), 10)
}

/// A complex rational map, perhaps folded, in which the coordinates are a parameter.
fn complex_map(rng: &mut Rng, state: &[Node]) -> Vec<Node> {
    let mut values: Vec<Pair> = vec![[0, 1].map(Node::coordinate), [constant(rng), constant(rng)]];
    values.extend(state.chunks(2).map(|pair| [pair[0].clone(), pair[1].clone()]));
    for step in 0..rng.u8(1..5) {
        let (last @ [re, im], other) = (&values[values.len() - 1], rng.choice(&values).unwrap());
        values.push(match rng.u8(..if step == 0 { 3 } else { 6 }) {
            0 => complex(ComplexOp::Square, last, last),
            1 => complex(ComplexOp::Product, last, other),
            2 => complex(ComplexOp::Quotient, other, last),
            3 => [re.abs(), -im],
            _ => [re + &other[0], im + &other[1]],
        });
    }
    let ([re, im], shift) = (&values[values.len() - 1], &values[rng.usize(..2)]);
    [&state[2..], &[re + &shift[0], im + &shift[1]]].concat()
}

/// Any operations and choices.
fn real_map(rng: &mut Rng, state: &[Node]) -> Vec<Node> {
    let mut nodes = [&Node::coordinates(2)[..], &[constant(rng), Node::integer(1)], state].concat();
    for _ in 0..rng.usize(2..7) + state.len() {
        let (a, b) = (&nodes[nodes.len() - rng.usize(1..=state.len() + 1)], rng.choice(&nodes).unwrap());
        nodes.push(match rng.u8(..12) {
            0 | 1 => a.unary(rng.choice(Unary::ALL).unwrap()),
            2 => a.binary(rng.choice(Binary::ALL).unwrap(), b),
            3 => a.less(b).select(rng.choice(&nodes).unwrap(), a),
            4 => a.square() + b,
            5..=8 => a * b,
            _ => a * constant(rng) - b,
        });
    }
    nodes.split_off(nodes.len() - state.len())
}

/// A number that reads two counts of a random sequence, or the squared length of one state.
fn random_number(rng: &mut Rng) -> Node {
    let is_complex = rng.bool();
    let dimension = *rng.choice(if is_complex { &[2, 2, 2, 4][..] } else { &[1, 1, 1, 2, 2, 3, 5] }).unwrap();
    let state: Vec<Node> = (0..dimension).map(|_| Node::state_variable()).collect();
    let map = if is_complex { complex_map(rng, &state) } else { real_map(rng, &state) };
    let start: Vec<Node> =
        (0..dimension).map(|axis| if rng.bool() { Node::coordinate(axis % 2) } else { constant(rng) }).collect();
    let [early, late] =
        [rng.i64(3..7), rng.i64(3..40)].map(|count| Node::iterate(&state, &map, &Node::integer(count), &start));
    match rng.u8(..3) {
        0 => Node::sum(late.iter().map(|part| (part - constant(rng)).square())),
        1 => rng.choice(&late).unwrap() - rng.choice(&early).unwrap(),
        _ => rng.choice(&early).unwrap() - Node::coordinate(0),
    }
}

/// The same at every width.
fn on_lanes<T: PartialEq + std::fmt::Debug>(run: impl Fn(&mut Machine) -> T) -> T {
    let at_width = |width| {
        let mut machine = Machine::default();
        machine.set_width(width);
        run(&mut machine)
    };
    let mut results: Vec<T> = Width::available().into_iter().map(at_width).collect();
    assert!(results.iter().all(|result| *result == results[0]), "the widths differ: {results:?}");
    results.remove(0)
}

fn values(tape: &Tape, numbers: Numbers, point: Option<[f64; 3]>) -> Vec<Interval> {
    on_lanes(|machine| {
        let (pass, mut ranges) = (Pass { numbers, ..Pass::new([0.0; 2], 0) }, Vec::new());
        machine.values(tape, &pass, 1, point, |_, boxes| ranges.extend((0..64).map(|cell| boxes.get(cell))));
        ranges
    })
}

#[test]
fn loops_hold_the_orbits_of_random_maps() {
    let (mut rng, cancel) = (Rng::with_seed(5), Cancel::new());
    let (mut sharp_cells, mut sharp_points, mut decided) = (0, 0, 0);
    for _ in 0..300 {
        let (number, side) = (random_number(&mut rng), Rational::power_of_two(-rng.i64(2..20)));
        let lows = [0; 2].map(|_| Rational::ratio(rng.i64(-24..24), 16));
        let at = |axis: usize, units: Rational| &lows[axis] + &(&side * &units);
        let frame = Frame::aligned(&[0, 1].map(|axis| [0, 8].map(|units| at(axis, units.into()))), &[8, 8], 0);
        let tape = Tape::of_number(&number, &frame, &cancel);
        if !tape.has_loops() {
            continue;
        }
        let cells = [Numbers::Intervals, Numbers::Centred].map(|numbers| values(&tape, numbers, None));
        let unbroken = values(&Tape::of_continuous_field(&number, &frame, &cancel).unwrap(), Numbers::Intervals, None);
        let shape = Tape::of_shape(&number.less(&Node::integer(4)), &frame, &cancel).unwrap();
        let verdict = Machine::default().block(&shape, &Pass::new([0.0; 2], 0), u64::MAX, &mut Trace::default());
        let quarters = [rng.u8(..=4), rng.u8(..=4), 0];
        let [points, estimates] = [Numbers::Intervals, Numbers::Estimates]
            .map(|numbers| values(&tape, numbers, Some(quarters.map(|quarter| f64::from(quarter) / 4.0))));

        let mut exact =
            Evaluator::<BigInterval>::new(std::slice::from_ref(&number), &Node::coordinates(2)).unwrap().with_bits(200);
        for cell in [0; 3].map(|_| rng.usize(..64)) {
            let units =
                |axis: usize| Rational::ratio(4 * [cell % 8, cell / 8][axis] as i64 + i64::from(quarters[axis]), 4);
            let value = exact.numbers(&[0, 1].map(|axis| Scalar::Exact(at(axis, units(axis))))).unwrap().remove(0);
            let [is_in, is_out] = [verdict.all_in, verdict.all_out].map(|cells| cells >> cell & 1 == 1);
            let context = format!("{value:?} in cell {cell} from {lows:?} by {side}\n{number:?}");
            assert!(!value.is_undefined() || !(is_in || unbroken[cell].is_bounded()), "{context}");
            if value.decoration() == Decoration::Partial {
                continue;
            }
            let meets =
                |range: Interval| !value.enclosure(200).intersect(&BigInterval::from_interval(range)).is_empty();
            for range in [cells[0][cell], cells[1][cell], unbroken[cell], points[cell]] {
                assert!(meets(range), "{range:?} misses {context}");
            }
            let range = value.to_interval();
            assert!(!(is_in && range.lo() >= 4.0 || is_out && range.hi() < 4.0), "{context}");
            if points[cell].width() < 1e-9 && range.mag() > 1e-3 {
                assert!((estimates[cell].mid() - range.mid()).abs() < 1e-6, "{:?} for {context}", estimates[cell]);
                sharp_points += 1;
            }
            sharp_cells += u32::from(cells[1][cell].width() < 0.1);
            decided += u32::from(is_in || is_out);
        }
    }
    assert!(sharp_cells > 200 && sharp_points > 250 && decided > 350, "{sharp_cells}, {sharp_points}, {decided}");
}
