use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::{FoldKind, Node, Op};
use crate::graph::eval;
use crate::graph::series;
use crate::math::geometry::Norm;
use crate::math::num::{Decoration, Interval, Rational, Unary};

fn n(value: f64) -> Node {
    Rational::parse_decimal(&value.to_string()).unwrap().into()
}

fn xyz() -> [Node; 3] {
    [0, 1, 2].map(Node::coordinate)
}

fn within(value: &Node, lo: f64, hi: f64) -> Node {
    n(lo).at_most(value).and(&value.at_most(&n(hi)))
}

fn square() -> Node {
    let [x, y, _] = xyz();
    within(&x, 0.0, 1.0).and(&within(&y, 0.0, 1.0))
}

/// The shape turned by 45° about the z axis.
fn turned(shape: &Node) -> Node {
    let [x, y, _] = xyz();
    shape.at(&[(&x + &y) / n(2.0).sqrt(), (&y - &x) / n(2.0).sqrt()])
}

fn radius_squared(dimension: usize) -> Node {
    Node::sum(Node::coordinates(dimension).iter().map(Node::square))
}

fn carpet() -> Node {
    let ([x, y, _], i) = (xyz(), Node::variable());
    let scale = n(3.0).pow(&i);
    let hole = (&scale * x).unary(Unary::DZ).min(&(&scale * y).unary(Unary::DZ)) - Node::ratio(1, 3);
    series::infinite(FoldKind::Max, &i, &n(0.0), &(hole / scale)).unwrap().at_most(&n(0.0)).and(&square())
}

fn takagi() -> Node {
    let ([x, ..], i) = (xyz(), Node::variable());
    let scale = n(2.0).pow(&i);
    series::infinite(FoldKind::Sum, &i, &n(0.0), &((&scale * x).unary(Unary::DZ) / &scale)).unwrap()
}

#[track_caller]
fn assert_near(found: Interval, expected: f64, tolerance: f64) {
    let holds = (found + Interval::new(-1e-15, 1e-15)).contains(expected);
    assert!(holds && found.width() <= tolerance, "{found:?} for {expected}");
}

#[track_caller]
fn assert_bounds(shape: &Node, expected: &[[f64; 2]], tolerance: f64) {
    let found = bounds(shape, expected.len(), tolerance, &Cancel::new()).unwrap();
    assert!(found.is_inhabited, "{found:?}");
    for (end, expected) in found.ends.iter().flatten().zip(expected.iter().flatten()) {
        assert_near(*end, *expected, tolerance);
    }
}

#[test]
fn bounds_of_smooth_and_flat_shapes() {
    let [x, y, z] = xyz();
    assert_bounds(&radius_squared(2).equals(&n(2.0)), &[[-SQRT_2, SQRT_2]; 2], 1e-9);
    assert_bounds(&turned(&square()), &[[-FRAC_1_SQRT_2, FRAC_1_SQRT_2], [0.0, SQRT_2]], 1e-9);
    let ellipsoid = turned(&(x.square() / n(49.0) + y.square() + z.square() / n(2.0)).at_most(&n(1.0)));
    assert_bounds(&ellipsoid, &[[-5.0, 5.0], [-5.0, 5.0], [-SQRT_2, SQRT_2]], 1e-9);
    let cube = turned(&square()).and(&within(&z, 0.1, 0.3));
    assert_bounds(&cube, &[[-FRAC_1_SQRT_2, FRAC_1_SQRT_2], [0.0, SQRT_2], [0.1, 0.3]], 1e-9);
}

#[test]
fn bounds_of_thin_shapes() {
    let [x, y, z] = xyz();
    assert_bounds(&y.equals(&x.unary(Unary::Sin)).and(&within(&x, 0.1, 3.0)), &[[0.1, 3.0], [0.1f64.sin(), 1.0]], 1e-9);
    assert_bounds(&x.equals(&Node::pi()).and(&y.equals(&n(2.0).sqrt())), &[[PI; 2], [SQRT_2; 2]], 1e-9);
    assert_bounds(&radius_squared(2).at(&[&x - n(0.3), &y - n(7.0)]).at_most(&n(0.0)), &[[0.3; 2], [7.0; 2]], 1e-9);
    let ring = radius_squared(3).equals(&n(1.0)).and(&z.equals(&x));
    assert_bounds(&ring, &[[-FRAC_1_SQRT_2, FRAC_1_SQRT_2], [-1.0, 1.0], [-FRAC_1_SQRT_2, FRAC_1_SQRT_2]], 1e-9);
}

#[test]
fn bounds_of_fractals() {
    let ([x, y, _], i) = (xyz(), Node::variable());
    assert_bounds(&carpet(), &[[0.0, 1.0]; 2], 1e-9);
    assert_bounds(&y.equals(&takagi()).and(&within(&x, 0.0, 1.0)), &[[0.0, 1.0], [0.0, 2.0 / 3.0]], 1e-4);
    let copy = radius_squared(2).at(&[n(2.0).pow(&i) * x - n(3.0), n(2.0).pow(&i) * y]).at_most(&n(1.0));
    assert_bounds(&series::infinite(FoldKind::Union, &i, &n(0.0), &copy).unwrap(), &[[0.0, 4.0], [-1.0, 1.0]], 1e-9);
}

#[test]
fn empty_and_unbounded_shapes_say_so() {
    let ([x, y, _], cancel) = (xyz(), Cancel::new());
    let nothing = square().and(&n(3.0).at_most(&radius_squared(2)));
    assert_eq!(bounds(&nothing, 2, 1e-9, &cancel).err(), Some(MeasureError::Empty));
    assert_eq!(content(&nothing, 2, Tolerance::Usual(1e-3), &cancel), Ok(Interval::ZERO));
    assert_eq!(content(&x.at_most(&y), 2, Tolerance::Usual(1e-3), &cancel), Err(MeasureError::Unbounded));
}

#[test]
fn frames_hold_the_shape_with_a_margin() {
    let [x, y, _] = xyz();
    let ends =
        |shape: Node| frame(&[shape], 2, &Cancel::new()).unwrap().concat().iter().map(Rational::to_f64).collect();
    let point: Vec<f64> = ends(x.equals(&n(5.0)).and(&y.equals(&n(0.0))));
    assert_eq!(point, [4.0, 6.0, -1.0, 1.0]);
    let dash: Vec<f64> = ends(within(&x, 1000.0, 1000.001).and(&y.equals(&n(0.0))));
    assert!((999.9999..1000.0).contains(&dash[0]) && (1000.001..1000.0011).contains(&dash[1]), "{dash:?}");
    assert!(dash[2] < -1e-4 && dash[3] > 1e-4 && dash[3] < 1e-3, "{dash:?}");
}

#[test]
fn areas_and_volumes() {
    let measure = |shape: &Node, tolerance| {
        content(shape, shape.dimension(), Tolerance::Usual(tolerance), &Cancel::new()).unwrap()
    };
    let [x, y, z] = xyz();
    assert_near(measure(&radius_squared(2).at_most(&n(1.0)), 1e-6), PI, 1e-6);
    assert_near(measure(&radius_squared(3).at_most(&n(1.0)), 2e-2), 4.0 * PI / 3.0, 2e-2);
    assert_near(measure(&turned(&square()).and(&within(&z, 0.1, 0.4)), 1e-3), 0.3, 1e-3);
    assert_near(measure(&square().and(&y.at_most(&x.sqrt()).not()), 1e-6), 1.0 / 3.0, 1e-6);
    assert_near(measure(&radius_squared(2).equals(&n(1.0)), 1e-4), 0.0, 1e-4);
    assert_near(measure(&y.at_most(&takagi()).and(&square()), 1e-3), 0.5, 1e-3);
}

#[test]
fn distances_from_points() {
    let ([x, y, z], cancel) = (xyz(), Cancel::new());
    let from = |shape: &Node, point: &[f64]| {
        let field = distance(shape, 1e-9, &cancel).unwrap();
        eval::number(&field.at(&point.iter().map(|&p| n(p)).collect::<Vec<_>>()), &cancel).unwrap().to_interval()
    };
    assert_near(from(&radius_squared(2).equals(&n(1.0)), &[0.3, 0.4]), 0.5, 1e-9);
    assert_near(from(&radius_squared(2).at_most(&n(1.0)), &[0.3, 0.4]), 0.0, 1e-9);
    assert_near(from(&radius_squared(3).at_most(&n(1.0)), &[2.0, 3.0, 6.0]), 6.0, 1e-9);
    assert_near(from(&y.equals(&x.square()), &[0.0, 2.5]), 1.5, 1e-9);
    assert_near(from(&turned(&square()).and(&within(&z, 0.0, 1.0)), &[1.0, 0.0, 2.0]), 1.5f64.sqrt(), 1e-9);
    assert_near(from(&within(&x, 0.0, 1.0), &[1e6]), 999_999.0, 1e-8);
    assert_near(from(&carpet(), &[0.41, 0.52]), 0.41 - 1.0 / 3.0, 1e-9);
    let thick = distance(&square(), 1e-9, &cancel).unwrap().at_most(&n(0.25));
    assert_near(from(&thick, &[4.0, 5.0]), 4.75, 1e-9);
    assert_bounds(&thick, &[[-0.25, 1.25]; 2], 1e-9);
}

#[test]
fn distances_from_boxes_hold_those_from_their_points() {
    let (mut rng, cancel) = (fastrand::Rng::with_seed(1), Cancel::new());
    let field = distance(&radius_squared(2).at_most(&n(1.0)), 1e-9, &cancel).unwrap();
    let Op::Call(function) = field.op() else { panic!("a distance is a call") };
    for _ in 0..200 {
        let (corner, size) = ([rng.f64() * 4.0 - 2.0, rng.f64() * 4.0 - 2.0], 0.1f64.powf(3.0 * rng.f64()));
        let cell = corner.map(|lo| Interval::new(lo, lo + size));
        let (found, exact) = (function.range(&cell), (Norm::Two.of(cell) - Interval::ONE).max(Interval::ZERO));
        assert!(exact.is_subset(found + Interval::new(-1e-15, 1e-15)), "{found:?} for {exact:?}");
        assert!(found.width() <= exact.width() + 3.0 * size, "{found:?} for {exact:?}");
    }
}

#[test]
fn a_lattice_formula_agrees_with_the_search() {
    let (mut rng, cancel) = (fastrand::Rng::with_seed(2), Cancel::new());
    let triangular = vec![vec![n(1.0), n(0.0)], vec![n(0.5), n(3.0).sqrt() / n(2.0)]];
    let skewed = vec![vec![n(0.5), -Node::pi()], vec![n(3.0), n(-2.0) * Node::pi()]];
    for vectors in [triangular, skewed] {
        let lattice = SymbolicLattice::new(vectors, vec![n(0.1), n(2.0).sqrt()], Cancel::never()).unwrap();
        for norm in [Norm::One, Norm::Two, Norm::Infinity].repeat(20) {
            let point = [0; 2].map(|_| Node::ratio(rng.i64(-500..500), 97));
            let call = lattice.distance(&point, norm);
            let Op::Call(function) = call.op() else { panic!("a distance is a call") };
            let value = |node: &Node| eval::number(node, &cancel).unwrap().to_interval();
            let (searched, closed) = (value(&call), value(&function.formula(&point).unwrap()));
            assert!(!searched.intersect(closed).is_empty() && searched.hull(closed).width() < 1e-13);
        }
    }
}

#[test]
fn subdividing_finds_the_true_range() {
    let cancel = Cancel::new();
    let (s, t) = (Node::unknown(&n(0.0), &n(1.0)), Node::unknown(&n(-1.0), &n(3.0)));
    let range = |number: Node| {
        let range = true_range(&number, &cancel).unwrap().unwrap();
        (range.to_interval(), range.decoration() >= Decoration::Defined)
    };
    let hump = &s * (n(1.0) - &s);
    for (number, lo, hi) in [
        (hump.clone(), 0.0, 0.25),
        (t.unary(Unary::Sin) + t.unary(Unary::Cos), 3f64.sin() + 3f64.cos(), SQRT_2),
        (&hump * &t - &hump, -0.5, 0.5),
    ] {
        let (found, is_defined) = range(number);
        assert_near(Interval::new(found.lo(), lo + 1e-15), lo, 1e-9);
        assert_near(Interval::new(hi - 1e-15, found.hi()), hi, 1e-9);
        assert!(is_defined);
    }
    let curve = takagi().at(&[s]);
    assert_near(Interval::new(2.0 / 3.0, range(curve).0.hi()), 2.0 / 3.0, 1e-4);
    assert!(!range(t.sqrt()).1);
    assert_eq!(decide_over_ranges(&hump.less(&n(0.26)), &cancel), Ok(Some(true)));
    assert_eq!(decide_over_ranges(&hump.less(&n(0.24)), &cancel), Ok(None));
}
