use super::tail::NoTailBound;
use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::{FoldKind, Node, StatementId};
use crate::graph::eval::{self, EvalError};
use crate::math::num::{Decoration, Interval, Powers, Rational, Unary};

fn int(value: i64) -> Node {
    Node::integer(value)
}

fn fold(kind: FoldKind, from: i64, term: impl Fn(&Node) -> Node) -> Result<Node, NoTailBound> {
    let index = Node::variable();
    infinite(kind, &index, &int(from), &term(&index))
}

fn sum(from: i64, term: impl Fn(&Node) -> Node) -> Node {
    fold(FoldKind::Sum, from, term).unwrap()
}

#[track_caller]
fn assert_near(node: &Node, expected: f64, width: f64) {
    let value = eval::number(node, &Cancel::new()).unwrap();
    let range = value.to_interval();
    let slack = 4e-16 * expected.abs();
    assert!(range.lo() - slack <= expected && expected <= range.hi() + slack, "{range:?} misses {expected}");
    assert!(range.width() <= width, "{range:?} is wider than {width}");
    assert!(value.decoration() >= Decoration::Defined, "{value:?} is not proved defined");
}

#[track_caller]
fn assert_exact(node: &Node, numerator: i64, denominator: i64) {
    assert_eq!(eval::number(node, &Cancel::new()).unwrap().exact(), Some(&Rational::ratio(numerator, denominator)));
}

fn takagi(t: &Node) -> Node {
    sum(0, |i| (int(2).pow(i) * t).unary(Unary::DZ) / int(2).pow(i))
}

fn staircase(t: &Node) -> Node {
    sum(1, |i| (i * t).unary(Unary::Floor) / int(2).pow(i))
}

#[test]
fn sums_enclose_their_closed_forms() {
    use std::f64::consts::{E, LN_2, PI};
    assert_near(&takagi(&(int(2).sqrt() - int(1))), 0.664_824_931_003_394_1, 1e-13);
    assert_near(&staircase(&((int(5).sqrt() - int(1)) / int(2))), 0.709_803_442_861_291_3, 1e-13);
    assert_near(&sum(1, |i| int(1) / i.square()), PI * PI / 6.0, 1e-12);
    assert_near(&sum(0, |i| int(1) / (int(2) * i + int(1)).square()), PI * PI / 8.0, 1e-9);
    assert_near(&sum(1, |i| int(1) / (i * (i + int(1)))), 1.0, 1e-9);
    assert_near(&sum(1, |i| int(1) / (i * int(2).pow(i))), LN_2, 1e-13);
    assert_near(&sum(1, |i| int(-1).pow(i) / i.square()), -PI * PI / 12.0, 1e-4);
    assert_near(&sum(0, |i| (-i).unary(Unary::Exp)), E / (E - 1.0), 1e-13);
    assert_near(&sum(1, |i| int(1) / i.pow(i)), 1.291_285_997_062_663_6, 1e-13);
    assert_near(&sum(0, |i| int(1) / int(2).pow(&i.square())), 1.564_468_413_605_938_6, 1e-13);
    assert_near(&sum(1, |i| (int(1) + int(1) / i.square()).unary(Unary::Ln)), (PI.sinh() / PI).ln(), 1e-8);
    assert_near(&sum(1, |i| i.unary(Unary::Ln) / i.square()), 0.937_548_254_315_843_8, 1e-3);
    assert_near(&sum(1, |i| (int(2) / i.square()).unary(Unary::Atan)), 0.75 * PI, 1e-4);
    assert_near(&sum(0, |i| i.pow(&int(5)) * Node::pi().pow(&-i)), polylog(5, 1.0 / PI), 1e-11);
    assert_near(&sum(1, |i| (Node::pi() / int(4)).pow(&(i - int(1)))), 1.0 / (1.0 - PI / 4.0), 1e-12);
}

/// Σ iᵖ·rⁱ by brute force, small terms first.
fn polylog(power: i32, ratio: f64) -> f64 {
    (1..200).rev().map(|i| f64::from(i).to_power(power) * ratio.to_power(i)).sum()
}

#[test]
fn repeating_terms_fold_exactly() {
    assert_exact(&takagi(&Node::ratio(1, 3)), 2, 3);
    assert_exact(&takagi(&Node::ratio(1, 10)), 11, 30);
    assert_exact(&takagi(&Node::ratio(1, 7)), 22, 49);
    assert_exact(&staircase(&Node::ratio(1, 3)), 2, 7);
    assert_exact(&staircase(&Node::ratio(-1, 2)), -4, 3);
    assert_exact(&sum(0, |i| i.square() / int(-2).pow(i)), -2, 27);
    assert_exact(&sum(-3, |i| int(2).pow(&-i)), 16, 1);
    let cantor = |t: Node| {
        fold(FoldKind::Max, 0, |i| ((int(3).pow(i) * &t).unary(Unary::DZ) - Node::ratio(1, 3)) / int(3).pow(i))
    };
    assert_exact(&cantor(Node::ratio(1, 7)).unwrap(), 2, 63);
    assert_exact(&cantor(Node::ratio(1, 4)).unwrap(), 0, 1);
}

#[test]
fn series_nest() {
    let root = int(2).sqrt();
    assert_near(&sum(0, |i| sum(0, |j| root.pow(&-(i + j)))), (2.0 + 2.0_f64.sqrt()).to_power(2), 1e-11);
    assert_near(&sum(0, |i| takagi(&(int(2).pow(i) / int(3))) / int(4).pow(i)), 8.0 / 9.0, 1e-12);
    let (outer, inner) = (Node::variable(), Node::variable());
    let from_outer = infinite(FoldKind::Sum, &inner, &outer, &int(3).pow(&-&inner)).unwrap();
    assert_near(&infinite(FoldKind::Sum, &outer, &int(0), &from_outer).unwrap(), 2.25, 1e-13);
    let up_to_outer = Node::finite_fold(FoldKind::Sum, &inner, &int(0), &outer, &inner) / int(2).pow(&outer);
    assert_near(&infinite(FoldKind::Sum, &outer, &int(0), &up_to_outer).unwrap(), 4.0, 1e-13);
}

#[test]
fn a_ratio_may_depend_on_the_point() {
    let series = sum(1, |i| Node::coordinate(0).pow(&(i - int(1))));
    for (at, expected) in [(0, 1.0), (1, 4.0 / 3.0), (-3, 4.0 / 7.0)] {
        assert_near(&series.at(&[Node::ratio(at, 4)]), expected, 1e-12);
    }
    assert_eq!(eval::number(&series.at(&[int(2)]), &Cancel::new()).unwrap().decoration(), Decoration::Partial);
}

#[test]
fn extrema_include_their_limits() {
    assert_near(&fold(FoldKind::Min, 1, |i| Node::pi() / i).unwrap(), 0.0, 1e-4);
    assert_near(&fold(FoldKind::Max, 0, |i| int(1) - Node::pi().pow(&-i)).unwrap(), 1.0, 1e-13);
    assert_exact(&fold(FoldKind::Min, 0, |i| (i - int(5)).square()).unwrap(), 0, 1);
}

#[test]
fn series_without_a_bound_are_refused() {
    let x = Node::coordinate(0);
    let refusal = |kind, term: &dyn Fn(&Node) -> Node| fold(kind, 1, term).unwrap_err();
    assert!(matches!(refusal(FoldKind::Sum, &|i| int(1) / i), NoTailBound::Diverges(_)));
    assert!(matches!(refusal(FoldKind::Sum, &|_| x.clone()), NoTailBound::Diverges(_)));
    assert!(matches!(refusal(FoldKind::Sum, &|i| (i * &x).unary(Unary::Sin) / i), NoTailBound::TooSlow(_)));
    assert_eq!(refusal(FoldKind::Sum, &|i| (i * &x).unary(Unary::Tan) / int(2).pow(i)), NoTailBound::UnboundedFactor);
    assert_eq!(refusal(FoldKind::Max, &|i| i + &x), NoTailBound::UnboundedSide("upper"));
}

#[test]
fn a_false_stated_tail_is_caught() {
    let (index, id) = (Node::variable(), StatementId::fresh());
    let with_tail = |hi: Node| stated(FoldKind::Sum, &index, &int(0), &int(2).pow(&-&index), &int(0), &hi, id);
    assert_near(&with_tail(int(2) * int(2).pow(&-&index)), 2.0, 1e-13);
    let error = eval::number(&with_tail(int(2).pow(&-&index)), &Cancel::new());
    assert!(matches!(error, Err(EvalError::Contradicted { statement, .. }) if statement == id));
    assert_eq!(with_tail(int(9)).assumptions(), [id]);
}

/// Every tail must hold the next few hundred terms, whatever the term looks like.
#[test]
fn random_terms_stay_within_their_tails() {
    fn random_term(random: &mut fastrand::Rng, index: &Node, depth: u32) -> Node {
        use crate::math::num::Binary;
        if depth == 0 {
            return match random.u8(..5) {
                0 | 1 => index.clone(),
                2 => Node::ratio(random.i64(-5..6), random.i64(1..4)).pow(index),
                _ => Node::ratio(random.i64(-9..10), random.i64(1..5)),
            };
        }
        let mut next = || random_term(&mut random.fork(), index, depth - 1);
        let (first, second, third) = (next(), next(), random_term(random, index, 0));
        match random.u8(..9) {
            0..3 => first.unary(*random.choice(&Unary::ALL).unwrap()),
            3 => first.less(&third).select(&second, &third),
            _ => first.binary(*random.choice(&Binary::ALL).unwrap(), &second),
        }
    }
    let mut random = fastrand::Rng::with_seed(2);
    let mut bounded = 0;
    for _ in 0..1500 {
        let index = Node::variable();
        let depth = random.u32(1..4);
        let term = random_term(&mut random, &index, depth);
        let hull = super::analysis::Analysis::new(&index, true).hull(&term);
        let at = |node: &Node, value: i64| node.substitute(std::slice::from_ref(&index), &[int(value)]);
        let start = random.i64(1..12);
        let hull = eval::number(&at(&hull, start), &Cancel::new()).unwrap();
        bounded += usize::from(hull.to_interval().is_bounded());
        for later in (start..start + 6).chain([40, 101]) {
            let value = eval::number(&at(&term, later), &Cancel::new()).unwrap();
            let is_within = !value.to_interval().intersect(hull.to_interval()).is_empty();
            assert!(
                value.decoration() == Decoration::Partial || is_within,
                "{value:?} at {later}, {hull:?} from {start}\n{term:?}"
            );
            assert!(
                !value.is_undefined() || hull.decoration() == Decoration::Partial,
                "undefined at {later}\n{term:?}"
            );
        }
    }
    assert!(bounded > 500, "only {bounded} hulls said anything");
}

#[test]
fn shapes_are_proved_bounded() {
    let (x, y) = (Node::coordinate(0), Node::coordinate(1));
    let within = |value: &Node, size: i64| value.abs().at_most(&int(size));
    let holds = |shape: &Node, point: [f64; 2]| {
        let extent = bounding_box(shape, 2).expect("the shape is bounded");
        assert!(extent[0].contains(point[0]) && extent[1].contains(point[1]), "{extent:?}");
    };
    holds(&((&x - int(100)).square() + y.square()).at_most(&int(1)), [101.0, 1.0]);
    holds(&within(&(&x + &y), 3).and(&within(&(&x - &y), 3)), [3.0, -3.0]);
    holds(&y.equals(&x.square()).and(&within(&x, 3)), [3.0, 9.0]);
    holds(&y.equals(&takagi(&x)).and(&within(&x, 1)), [1.0, 0.66]);
    holds(&(x.pow(&int(4)) + y.pow(&int(4))).at_most(&(int(10) * &x * &y)), [2.2, 2.2]);
    assert_eq!(bounding_box(&within(&(&x + &y), 1), 2), None);
    assert_eq!(bounding_box(&(&x * &y).equals(&int(1)), 2), None::<Vec<Interval>>);
}

#[test]
fn a_spiral_of_discs_has_a_tail_that_ends() {
    let (u, v) = (Node::variable(), Node::variable());
    let outward = [&u - &v, &u + &v];
    let spiral = fold(FoldKind::Union, 0, |i| {
        let point = Node::iterate(&[u.clone(), v.clone()], &outward, i, &Node::coordinates(2));
        ((&point[0] - int(4)).square() + point[1].square()).at_most(&int(1))
    });
    let spiral = spiral.unwrap();
    let truth = |x: Node, y: Node| eval::decide(&spiral.at(&[x, y]), &Cancel::new()).unwrap().truth;
    assert_eq!(truth(Node::ratio(1, 4), int(0)), Some(true));
    assert_eq!(truth(Node::ratio(1, 100), Node::ratio(1, 250)), Some(false));
    assert!(bounding_box(&spiral, 2).is_some());
}
