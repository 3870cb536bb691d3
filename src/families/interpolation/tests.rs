//! Interpolants against the paper's own maps (equations 8 to 14), applied in independent rationals.

use num_rational::BigRational;
use num_traits::Zero;

use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::Cell;
use crate::math::num::Rational;

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn ours(number: &BigRational) -> Rational {
    let parse = |integer: String| Rational::parse_decimal(&integer).unwrap();
    parse(number.numer().to_string()) / parse(number.denom().to_string())
}

fn nodes(rows: &[Vec<BigRational>]) -> Matrix<Node> {
    Matrix::from_fn(rows.len(), rows[0].len(), |i, j| ours(&rows[i][j]).into())
}

struct Sample {
    points: Vec<Vec<BigRational>>,
    factors: Vec<Vec<Vec<BigRational>>>,
}

impl Sample {
    fn random(random: &mut fastrand::Rng) -> Self {
        let (width, pieces) = (random.usize(1..=2), [2, 2, 3, 4, 7, 40][random.usize(..6)]);
        let (mut abscissa, height) = (fraction(random.i64(-50..50), 7), [1, 1000][random.usize(..2)]);
        let mut point = |_| {
            abscissa += fraction(random.i64(1..30), random.i64(1..12));
            let value = (0..width).map(|_| fraction(height * random.i64(-20..20), random.i64(1..9)));
            std::iter::once(abscissa.clone()).chain(value).collect()
        };
        let points = (0..=pieces).map(&mut point).collect();
        let mut row = || (0..width).map(|_| fraction(random.i64(-19..=19), 20 * width as i64)).collect();
        Self { points, factors: (0..pieces).map(|_| (0..width).map(|_| row()).collect()).collect() }
    }

    fn interpolant(&self) -> Interpolant {
        Interpolant::new(
            &nodes(&self.points),
            self.factors.iter().map(|factor| nodes(factor)).collect(),
            Cancel::never(),
        )
        .unwrap()
    }

    fn map(&self, piece: usize, point: &[BigRational]) -> Vec<BigRational> {
        let (first, last) = (&self.points[0], self.points.last().unwrap());
        let (left, right) = (&self.points[piece], &self.points[piece + 1]);
        let coordinate = |axis: usize| {
            let scaled = |point: &[BigRational]| match axis {
                0 => BigRational::zero(),
                _ => self.factors[piece][axis - 1].iter().zip(&point[1..]).map(|(a, b)| a * b).sum(),
            };
            let (start, end) = (&left[axis] - scaled(first), &right[axis] - scaled(last));
            let linear = (&end - &start) * &point[0] + &last[0] * start - &first[0] * end;
            linear / (&last[0] - &first[0]) + scaled(point)
        };
        (0..point.len()).map(coordinate).collect()
    }

    fn point_of_graph(&self, random: &mut fastrand::Rng) -> Vec<BigRational> {
        let start = self.points[random.usize(..self.points.len())].clone();
        (0..random.usize(..9)).fold(start, |point, _| self.map(random.usize(..self.factors.len()), &point))
    }
}

fn simple(points: &[(Node, Node)], factors: &[Node]) -> Result<Interpolant, Error> {
    let rows = points.iter().map(|(t, u)| vec![t.clone(), u.clone()]).collect();
    Interpolant::new(
        &Matrix::from_rows(rows),
        factors.iter().map(|d| Matrix::from_rows(vec![vec![d.clone()]])).collect(),
        Cancel::never(),
    )
}

fn integers(points: &[(i64, i64)]) -> Vec<(Node, Node)> {
    points.iter().map(|&(t, u)| (Node::integer(t), Node::integer(u))).collect()
}

fn takagi() -> Interpolant {
    let [zero, half, one] = [0, 1, 2].map(|halves| Node::ratio(halves, 2));
    simple(&[(zero.clone(), zero.clone()), (half.clone(), half.clone()), (one, zero)], &[half]).unwrap()
}

fn value(node: &Node) -> Scalar {
    eval::number(node, &Cancel::new()).unwrap()
}

#[test]
fn encloses_the_images_of_its_data_under_random_words() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..60 {
        let sample = Sample::random(&mut random);
        let interpolant = sample.interpolant();
        for _ in 0..12 {
            let point: Vec<Rational> = sample.point_of_graph(&mut random).iter().map(ours).collect();
            let mut reach = || Rational::ratio(random.i64(0..4), 1 << random.u32(..50));
            let ends = [&point[0] - reach(), &point[0] + reach()];
            for (component, truth) in interpolant.components.iter().zip(&point[1..]) {
                for argument in [point[0].enclose(), ends[0].enclose().hull(ends[1].enclose())] {
                    assert!(truth.enclose().is_subset(component.range(&[argument])), "{point:?} in {argument:?}");
                }
                let [lo, hi] = component.precise_range(std::slice::from_ref(&ends), 100).unwrap();
                assert!(lo <= *truth && *truth <= hi, "{point:?} in {ends:?}");
                let [lo, hi] = component.precise_range(&[[point[0].clone(), point[0].clone()]], 100).unwrap();
                assert_eq!([&lo, &hi], [truth; 2]);
            }
        }
    }
}

#[test]
fn the_graph_holds_the_images_of_its_data_and_nothing_far_above() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..12 {
        let sample = Sample::random(&mut random);
        let graph = sample.interpolant().graph().unwrap().set().unwrap().unwrap();
        for _ in 0..8 {
            let mut outer: Vec<Interval> =
                sample.point_of_graph(&mut random).iter().map(|at| ours(at).enclose()).collect();
            assert!(!graph.classify(Cell { outer: &outer, inner: None, cancel: Cancel::never() }).all_out, "{outer:?}");
            outer[1] += Interval::point(0.25 * graph.extent()[1].width());
            assert!(graph.classify(Cell { outer: &outer, inner: None, cancel: Cancel::never() }).all_out, "{outer:?}");
        }
    }
}

#[test]
fn periodic_points_have_exact_values() {
    for (denominator, expected) in [(3, (2, 3)), (5, (8, 15)), (7, (22, 49))] {
        let found = value(&takagi().at(&Node::ratio(1, denominator))[0]);
        assert_eq!(found.exact(), Some(&Rational::ratio(expected.0, expected.1)));
    }
}

#[test]
fn irrational_arguments_and_data_get_many_digits() {
    // With the factor 1/4, these points give the parabola t(π − t).
    let (pi, two) = (Node::pi(), Node::integer(2));
    let points =
        [(Node::integer(0), Node::integer(0)), (&pi / &two, (&pi / &two).square()), (pi.clone(), Node::integer(0))];
    let parabola = simple(&points, &[Node::ratio(1, 4)]).unwrap();
    for argument in [two.sqrt(), &pi / Node::integer(4), Node::integer(3)] {
        let error = (&parabola.at(&argument)[0] - &argument * (&pi - &argument)).abs();
        let tolerance = Node::from(Rational::power_of_two(-300));
        assert_eq!(eval::decide(&error.less(&tolerance), &Cancel::new()).unwrap().truth, Some(true));
    }
}

#[test]
fn ranges_are_tight_and_end_with_the_data() {
    let range = takagi().components[0].range(&[Interval::new(0.0, 1.0)]);
    assert!(Interval::new(0.0, 2.0 / 3.0).is_subset(range) && range.is_subset(Interval::new(-0.02, 0.68)), "{range:?}");
    assert!(takagi().components[0].range(&[Interval::point(0.1)]).width() < 1e-14);
    assert!(value(&takagi().at(&Node::ratio(11, 10))[0]).is_undefined());
}

#[test]
fn the_dimension_follows_barnsleys_formula() {
    let dimension =
        |points, factor| value(&simple(&integers(points), &[factor]).unwrap().dimension().unwrap()).to_interval();
    assert_eq!(value(&takagi().dimension().unwrap()).to_interval(), Interval::ONE);
    assert_eq!(dimension(&[(0, 0), (1, 2), (3, 6)], Node::ratio(9, 10)), Interval::ONE);
    let even = dimension(&[(0, 0), (1, 1), (2, 0), (3, 5), (4, 0)], Node::ratio(-1, 2));
    assert!(even.contains(1.5) && even.width() < 1e-14);
    // 5/7 · (√(9/25) + √(16/25)) = 1.
    let uneven = dimension(&[(0, 0), (9, 1), (25, 0)], Node::ratio(5, 7));
    assert!(uneven.contains(1.5) && uneven.width() < 1e-14, "{uneven:?}");
}

#[test]
fn errors_name_the_row_or_the_piece() {
    let message = |points, factors: &[i64]| {
        let factors: Vec<Node> = factors.iter().map(|&tenths| Node::ratio(tenths, 10)).collect();
        simple(&integers(points), &factors).err().unwrap().to_string()
    };
    assert_eq!(message(&[(0, 0), (1, 1), (1, 0)], &[5]), "row 3 repeats the abscissa 1 of row 2");
    assert_eq!(
        message(&[(0, 0), (2, 1), (1, 0)], &[5]),
        "row 3 is out of order: its abscissa 1 is below the 2 of row 2"
    );
    assert_eq!(
        message(&[(0, 0), (1, 1), (2, 0)], &[5, 5, 5]),
        "3 points make 2 pieces, but the number of factors is 3"
    );
    assert_eq!(
        message(&[(0, 0), (1, 1), (2, 0)], &[5, -10]),
        "the factor of piece 2 (from row 2 to row 3) does not contract: its size is 1"
    );
}
