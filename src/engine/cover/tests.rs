//! Covers against exact rational arithmetic that shares no code with the engine.

use num_rational::BigRational as Exact;
use num_traits::{One, Signed, Zero};

use super::*;
use crate::graph::dag::{FoldKind, Relation};
use crate::graph::eval::Evaluator;
use crate::graph::series;
use crate::math::num::{Binary, Decoration, Interval, Scalar, Unary};

fn exact(numerator: i64, denominator: i64) -> Exact {
    Exact::new(numerator.into(), denominator.into())
}

fn ours(value: &Exact) -> Rational {
    let part = |part: &num_bigint::BigInt| Rational::parse_decimal(&part.to_string()).unwrap();
    part(value.numer()) / part(value.denom())
}

fn int(value: i64) -> Node {
    Node::integer(value)
}

fn xy() -> (Node, Node) {
    (Node::coordinate(0), Node::coordinate(1))
}

struct View {
    x: [Exact; 2],
    y: [Exact; 2],
    size: [u32; 2],
}

impl View {
    fn square(centre: [Exact; 2], radius: &Exact, size: u32) -> Self {
        let [x, y] = centre.map(|centre| [&centre - radius, &centre + radius]);
        Self { x, y, size: [size; 2] }
    }

    fn classes(&self, shape: &Node, settings: Settings) -> Vec<Vec<Class>> {
        let [width, height] = self.size;
        let grid = Grid { x: self.x.each_ref().map(ours), y: self.y.each_ref().map(ours), width, height };
        let band = Cover::compile(shape, &grid, &settings, &Cancel::new()).unwrap().band(0..height, &Cancel::new());
        let row = |row| {
            let mut classes = vec![Class::Unknown; width as usize];
            band.classes(row, &mut classes);
            classes
        };
        (0..height).map(row).collect()
    }

    /// The point at a position in pixels.
    fn point(&self, column: Exact, row: Exact) -> [Exact; 2] {
        let [width, height] = self.size.map(|count| exact(count.into(), 1));
        [&self.x[0] + (&self.x[1] - &self.x[0]) * column / width, &self.y[1] - (&self.y[1] - &self.y[0]) * row / height]
    }

    /// The ends of a pixel along x and along y.
    fn pixel(&self, column: usize, row: usize) -> [[Exact; 2]; 2] {
        let [left, top] = self.point(exact(column as i64, 1), exact(row as i64, 1));
        let [right, bottom] = self.point(exact(column as i64 + 1, 1), exact(row as i64 + 1, 1));
        [[left, right], [bottom, top]]
    }
}

fn count(classes: &[Vec<Class>], class: Class) -> usize {
    classes.iter().flatten().filter(|other| **other == class).count()
}

fn refined(refine: u32) -> Settings {
    Settings { refine, ..Settings::default() }
}

/// A node with an independent way to evaluate it, which gives nothing where it is undefined.
type Twin<T> = (Node, std::rc::Rc<dyn Fn(&[Exact; 2]) -> T>);

type ExactUnary = fn(&Exact) -> Exact;
type ExactBinary = fn(Exact, Exact) -> Option<Exact>;
type ExactRelation = fn(&Exact, &Exact) -> bool;

fn dz(value: &Exact) -> Exact {
    (value - value.round()).abs()
}

fn random_number(random: &mut fastrand::Rng, depth: u32) -> Twin<Option<Exact>> {
    use std::rc::Rc;
    if depth == 0 {
        let (axis, value) = (random.usize(..3), exact(random.i64(-6..7), random.i64(1..5)));
        return match axis {
            2 => (ours(&value).into(), Rc::new(move |_| Some(value.clone()))),
            _ => (Node::coordinate(axis), Rc::new(move |point| Some(point[axis].clone()))),
        };
    }
    let (node, first) = random_number(random, depth - 1);
    let unary: [(Unary, ExactUnary); 8] = [
        (Unary::Neg, |a| -a),
        (Unary::Abs, Exact::abs),
        (Unary::Square, |a| a * a),
        (Unary::Floor, Exact::floor),
        (Unary::Ceil, Exact::ceil),
        (Unary::Round, Exact::round),
        (Unary::DZ, dz),
        (Unary::DZ0, |a| exact(1, 2) - dz(&(a / exact(2, 1) + exact(1, 4))) * exact(2, 1)),
    ];
    let binary: [(Binary, ExactBinary); 7] = [
        (Binary::Add, |a, b| Some(a + b)),
        (Binary::Sub, |a, b| Some(a - b)),
        (Binary::Mul, |a, b| Some(a * b)),
        (Binary::Div, |a, b| (!b.is_zero()).then(|| a / b)),
        (Binary::Mod, |a, b| (!b.is_zero()).then(|| &a - (&a / &b).floor() * b)),
        (Binary::Min, |a, b| Some(a.min(b))),
        (Binary::Max, |a, b| Some(a.max(b))),
    ];
    let lower = random.u32(..depth);
    match random.u8(..12) {
        0..3 => {
            let (op, apply) = unary[random.usize(..unary.len())];
            (node.unary(op), Rc::new(move |point| first(point).map(|a| apply(&a))))
        }
        3 => (node.sqrt().square(), Rc::new(move |point| first(point).filter(|a| !a.is_negative()))),
        4 => {
            let power = random.i32(-2..5);
            (
                node.pow(&int(power.into())),
                Rc::new(move |point| first(point).filter(|a| power >= 0 || !a.is_zero()).map(|a| a.pow(power))),
            )
        }
        5 => {
            let ((condition, holds), (other, second)) = (random_shape(random, 0, lower), random_number(random, lower));
            (
                condition.select(&node, &other),
                Rc::new(move |point| if holds(point) { first(point) } else { second(point) }),
            )
        }
        _ => {
            let ((op, apply), (other, second)) = (binary[random.usize(..binary.len())], random_number(random, lower));
            (node.binary(op, &other), Rc::new(move |point| apply(first(point)?, second(point)?)))
        }
    }
}

fn random_shape(random: &mut fastrand::Rng, connectives: u32, depth: u32) -> Twin<bool> {
    use std::rc::Rc;
    if connectives == 0 {
        let ((left, first), (right, second)) = (random_number(random, depth), random_number(random, depth / 2));
        let relations: [(Relation, ExactRelation); 4] = [
            (Relation::Less, Exact::lt),
            (Relation::LessEqual, Exact::le),
            (Relation::Equal, Exact::eq),
            (Relation::NotEqual, Exact::ne),
        ];
        let (relation, holds) = relations[random.usize(..6) % 4];
        return (
            left.compare(relation, &right),
            Rc::new(move |point| first(point).zip(second(point)).is_some_and(|(a, b)| holds(&a, &b))),
        );
    }
    let ((left, first), (right, second)) =
        (random_shape(random, connectives - 1, depth), random_shape(random, connectives / 2, depth));
    match random.u8(..3) {
        0 => (left.and(&right), Rc::new(move |point| first(point) && second(point))),
        1 => (left.or(&right), Rc::new(move |point| first(point) || second(point))),
        _ => (left.not(), Rc::new(move |point| !first(point))),
    }
}

/// Views of all kinds: with edges on and off the integers, and some too narrow for floats.
fn random_view(random: &mut fastrand::Rng) -> View {
    let denominator = *random.choice(&[1, 2, 7]).unwrap();
    let centre = [(); 2].map(|()| exact(random.i64(-3..4), denominator));
    let radius =
        if random.u8(..4) == 0 { exact(1, 10).pow(random.i32(12..400)) } else { exact(random.i64(1..9), denominator) };
    View { size: [random.u32(1..100), random.u32(1..40)], ..View::square(centre, &radius, 0) }
}

#[test]
fn no_exact_point_contradicts_its_pixel() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut decided = 0;
    for _ in 0..400 {
        let (connectives, depth, refine) =
            (random.u32(..3), random.u32(1..5), *random.choice(&[0, 0, 0, 1, 3]).unwrap());
        let ((shape, holds), view) = (random_shape(&mut random, connectives, depth), random_view(&mut random));
        let classes = view.classes(&shape, refined(refine));
        let [width, height] = view.size.map(|count| count as usize);
        // Mistakes hide next to a change of class.
        let cells = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
        let is_edge = |(column, row): &(usize, usize)| {
            let class = classes[*row][*column];
            class != classes[row.saturating_sub(1)][*column]
                || class != classes[*row][(column + 1).min(width - 1)]
                || column * row % 97 == 1
        };
        for (column, row) in random.choose_multiple(cells.filter(is_edge), 12) {
            let class = classes[row][column];
            for _ in (0..3).filter(|_| matches!(class, Class::Inside | Class::Outside)) {
                let mut within =
                    |start: usize| exact(start as i64, 1) + exact(random.i64(0..=2) * random.i64(2..=3), 6);
                let point = view.point(within(column), within(row));
                assert_eq!(holds(&point), class == Class::Inside, "{point:?} in a pixel that is {class:?}\n{shape:?}");
                decided += 1;
            }
        }
    }
    assert!(decided > 5_000, "only {decided} points were checked");
}

#[test]
fn no_exact_point_leaves_its_enclosure() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..2_000 {
        let depth = random.u32(1..5);
        let (number, value) = random_number(&mut random, depth);
        let corners = [(); 2].map(|()| [(); 2].map(|()| exact(random.i64(-20..21), random.i64(1..8))));
        let side = |[first, second]: &[Exact; 2]| {
            Scalar::Enclosed(ours(first).enclose().hull(ours(second).enclose()), Decoration::Continuous)
        };
        let mut evaluator = Evaluator::<Interval>::new(std::slice::from_ref(&number), &Node::coordinates(2)).unwrap();
        let enclosure = evaluator.numbers(&corners.each_ref().map(side)).unwrap().remove(0);
        for _ in 0..4 {
            let point =
                corners.each_ref().map(|[first, second]| first + (second - first) * exact(random.i64(0..=4), 4));
            match value(&point) {
                Some(value) => assert!(
                    ours(&value).enclose().is_subset(enclosure.to_interval()),
                    "{value} at {point:?}\n{number:?}"
                ),
                None => assert_eq!(enclosure.decoration(), Decoration::Partial, "at {point:?}\n{number:?}"),
            }
        }
    }
}

#[test]
fn threads_and_lanes_never_change_a_pixel() {
    let mut random = fastrand::Rng::with_seed(5);
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for round in 0..60 {
        let shape = if round == 0 { carpet(3) } else { random_shape(&mut random, 2, 3).0 };
        let view = random_view(&mut random);
        let expected = view.classes(&shape, Settings::default());
        for (lanes, pool) in Width::available().into_iter().zip(pools.iter().cycle()) {
            assert!(
                pool.install(|| view.classes(&shape, Settings { lanes, ..Settings::default() })) == expected,
                "{lanes:?}\n{shape:?}"
            );
        }
    }
}

fn fold(kind: FoldKind, from: i64, term: impl Fn(&Node) -> Node) -> Node {
    let index = Node::variable();
    series::infinite(kind, &index, &int(from), &term(&index)).unwrap()
}

/// The carpet whose holes are the middle one of base × base squares.
fn carpet(base: i64) -> Node {
    let (x, y) = xy();
    let gap = fold(FoldKind::Max, 0, |i| {
        let scale = int(base).pow(i);
        ((&scale * &x).unary(Unary::DZ).min(&(&scale * &y).unary(Unary::DZ)) - Node::ratio(base / 2, base)) / scale
    });
    gap.at_most(&int(0))
}

/// For each pixel, whether it meets the carpet: it does unless it lies within one open hole.
fn meets_carpet(view: &View, base: i64) -> Vec<Vec<bool>> {
    let levels_in_holes = |[lo, hi]: [Exact; 2]| {
        let (mut lo, mut width, mut levels) = (&lo - lo.floor(), hi - lo, Vec::new());
        while width < Exact::one() {
            levels.push(lo > exact(base / 2, base) && &lo + &width < exact(base / 2 + 1, base));
            (lo, width) = ((lo * exact(base, 1)).fract(), width * exact(base, 1));
        }
        levels
    };
    let [columns, rows] = [0, 1].map(|axis| {
        (0..view.size[axis] as usize).map(|at| levels_in_holes(view.pixel(at, at)[axis].clone())).collect::<Vec<_>>()
    });
    rows.iter()
        .map(|row| columns.iter().map(|column| !row.iter().zip(column).any(|(a, b)| *a && *b)).collect())
        .collect()
}

#[track_caller]
fn assert_is_the_carpet(view: &View, base: i64, refine: u32) -> Vec<Vec<Class>> {
    let (classes, expected) = (view.classes(&carpet(base), refined(refine)), meets_carpet(view, base));
    let pairs = || classes.iter().flatten().zip(expected.iter().flatten());
    assert!(
        pairs().all(|(class, meets)| *class != Class::Inside && (*class != Class::Outside || !meets)),
        "a pixel is lost"
    );
    assert!(pairs().all(|(class, meets)| *class != Class::Hit || *meets), "a hit is false");
    let (extra, met) = (
        pairs().filter(|(class, meets)| **class != Class::Outside && !**meets).count(),
        pairs().filter(|pair| *pair.1).count(),
    );
    assert!(met > 0 && extra * 1000 <= met, "{extra} pixels too many beside {met}");
    classes
}

#[test]
fn the_carpets_cover_is_exact() {
    let awkward =
        View { x: [exact(-137, 1000), exact(1093, 997)], y: [exact(29, 701), exact(883, 1009)], size: [701, 523] };
    for (base, refine) in [(3, 0), (3, 3), (5, 0), (5, 1)] {
        assert_is_the_carpet(&awkward, base, refine);
    }
    let classes = assert_is_the_carpet(&View { size: [120, 90], ..awkward }, 3, 8);
    assert!(count(&classes, Class::Unknown) * 100 <= count(&classes, Class::Hit), "too few witnesses");
    assert_is_the_carpet(&View::square([exact(1, 2), exact(1, 2)], &exact(1, 2), 243), 3, 0);
}

#[test]
fn the_carpets_cover_is_exact_at_any_zoom() {
    let mut random = fastrand::Rng::with_seed(6);
    for exponent in [10, 17, 60, 200] {
        // A point of the carpet with random digits.
        let mut centre = [Exact::zero(), Exact::zero()];
        for _ in 0..exponent * 21 / 10 + 8 {
            let digits = *random.choice(&[0, 1, 2, 3, 5, 6, 7, 8]).unwrap();
            centre =
                [(&centre[0] + exact(digits % 3, 1)) / exact(3, 1), (&centre[1] + exact(digits / 3, 1)) / exact(3, 1)];
        }
        let classes = assert_is_the_carpet(&View::square(centre, &exact(1, 10).pow(exponent), 24), 3, 0);
        assert!(count(&classes, Class::Outside) > 0);
    }
}

#[test]
fn a_circles_pixels_are_exactly_those_that_it_meets() {
    let (x, y) = xy();
    let view = View::square([exact(1, 13), exact(1, 17)], &exact(5, 4), 70);
    let distance = (x.square() + y.square()).sqrt();
    let (circle, disc) =
        (view.classes(&distance.equals(&int(1)), refined(6)), view.classes(&distance.at_most(&int(1)), refined(6)));
    for (row, column) in (0..70).flat_map(|row| (0..70).map(move |column| (row, column))) {
        let sides = view.pixel(column, row);
        let nearest: Exact = sides.iter().map(|[lo, hi]| lo.clone().max(-hi).max(Exact::zero()).pow(2)).sum();
        let farthest: Exact = sides.iter().map(|[lo, hi]| hi.clone().max(-lo).pow(2)).sum();
        let expected = match (nearest > Exact::one(), farthest < Exact::one()) {
            (true, _) => [Class::Outside; 2],
            (_, true) => [Class::Outside, Class::Inside],
            _ => [Class::Hit; 2],
        };
        assert_eq!([circle[row][column], disc[row][column]], expected, "at {column}, {row}");
    }
}

#[test]
fn a_jump_or_a_pole_draws_no_vertical_line() {
    let (x, y) = xy();
    // The jumps lie inside the middle column, and the view avoids the values on either side.
    let view = View { x: [exact(-1, 100), exact(1, 100)], y: [exact(1, 10), exact(9, 10)], size: [5, 9] };
    let step = x.less(&int(0)).select(&int(0), &int(1));
    let pole = (&x + Node::pi() / int(2)).unary(Unary::Tan);
    for jumpy in [x.unary(Unary::Floor) + int(1), x.binary(Binary::Mod, &int(1)), int(1) / &x, &x / x.abs(), step, pole]
    {
        assert_eq!(count(&view.classes(&y.equals(&jumpy), refined(6)), Class::Outside), 5 * 9, "{jumpy:?}");
    }
}

#[test]
fn two_hits_do_not_make_an_intersection() {
    let (x, y) = xy();
    let parallel = y.equals(&x).and(&y.equals(&(&x + Node::ratio(1, 1_000_000))));
    assert_eq!(
        count(&View::square([exact(1, 7), exact(0, 1)], &exact(1, 1), 40).classes(&parallel, refined(3)), Class::Hit),
        0
    );
}

#[test]
fn smooth_curves_stay_sharp_at_any_zoom() {
    let (x, y) = xy();
    let radius = exact(1, 10).pow(120);
    let curves = [
        (y.equals(&x.unary(Unary::Sin)), View::square([exact(10, 1).pow(15), exact(0, 1)], &exact(2, 1), 64)),
        (y.equals(&x.unary(Unary::Exp)), View::square([exact(0, 1), exact(1, 1)], &radius, 64)),
        ((x.square() + y.square()).sqrt().equals(&int(1)), View::square([exact(3, 5), exact(4, 5)], &radius, 64)),
        (y.equals(&(int(1) / &x)), View::square([exact(3, 2), exact(2, 3)], &radius, 64)),
    ];
    for (curve, view) in curves {
        let classes = view.classes(&curve, refined(3));
        let (hit, unknown) = (count(&classes, Class::Hit), count(&classes, Class::Unknown));
        assert!(hit >= 64 && hit + unknown <= 3 * 64, "{hit} hit and {unknown} unknown\n{curve:?}");
    }
}

#[test]
fn the_takagi_curve_is_covered_and_mostly_hit() {
    let (x, y) = xy();
    let takagi = fold(FoldKind::Sum, 0, |i| (int(2).pow(i) * &x).unary(Unary::DZ) / int(2).pow(i));
    let view = View { x: [exact(0, 1), exact(1, 1)], y: [exact(-1, 100), exact(99, 100)], size: [128; 2] };
    let classes = view.classes(&y.equals(&takagi), refined(8));
    for step in 0..1024 {
        let value: Exact = (0..10).map(|i| dz(&exact(step << i, 1024)) / exact(1 << i, 1)).sum();
        let row = ((exact(99, 100) - value) * exact(128, 1)).floor().to_integer();
        assert_ne!(classes[usize::try_from(row).unwrap()][step as usize / 8], Class::Outside);
    }
    assert!(count(&classes, Class::Unknown) * 100 <= count(&classes, Class::Hit));
}

#[test]
fn a_cancelled_band_is_unknown_and_says_so() {
    let grid = Grid { x: [0.into(), 1.into()], y: [0.into(), 1.into()], width: 100, height: 100 };
    let cancel = Cancel::new();
    cancel.cancel();
    let band = Cover::compile(&carpet(3), &grid, &Settings::default(), &Cancel::new()).unwrap().band(0..100, &cancel);
    assert!(!band.is_complete());
    assert_eq!(band.doubts().unsettled, 100 * 100);
}

#[test]
fn the_staircase_has_no_risers() {
    let (x, y) = xy();
    let staircase = fold(FoldKind::Sum, 1, |i| (i * &x).unary(Unary::Floor) / int(2).pow(i));
    // It jumps from 1/3 to 2/3 at 1/2, and from 1/7 to 2/7 at 1/3.
    let views = [(exact(1, 2), exact(1, 2), exact(1, 7)), (exact(1, 3), exact(3, 14), exact(1, 30))];
    for (x, y_centre, radius) in views {
        let classes = View::square([x, y_centre], &radius, 21).classes(&y.equals(&staircase), refined(3));
        assert_eq!(count(&classes, Class::Outside), 21 * 21);
    }
}

#[test]
fn pixels_that_only_touch_the_triangle_are_hit() {
    let (x, y) = xy();
    let gap = fold(FoldKind::Max, 0, |i| {
        let scale = int(2).pow(i);
        let [a, b, c] = [x.clone(), y.clone(), &x + &y].map(|side| (&scale * side).unary(Unary::DZ0));
        let stripes = [a.max(&b).max(&c), a.max(&-&b).max(&-&c), (-&a).max(&b).max(&-&c), (-&a).max(&-&b).max(&c)];
        stripes.iter().fold(stripes[0].clone(), |least, next| least.min(next)) / scale
    });
    let classes = View::square([exact(1, 2), exact(1, 2)], &exact(1, 2), 64).classes(&gap.at_most(&int(0)), refined(3));
    // A corner (a, b)/64 is in the triangle if a and b, or their other binary expansions, share no bit.
    let expansions = |at: usize| [at % 64, (at + 63) % 64];
    let holds =
        |a: usize, b: usize| [(0, 0), (0, 1), (1, 0)].iter().any(|(s, t)| expansions(a)[*s] & expansions(b)[*t] == 0);
    for (row, column) in (0..64).flat_map(|row| (0..64).map(move |column| (row, column))) {
        let meets = (0..4).any(|corner| holds(column + corner % 2, 63 - row + corner / 2));
        assert_eq!(classes[row][column], if meets { Class::Hit } else { Class::Outside }, "at {column}, {row}");
    }
}

#[test]
fn folding_the_plane_does_not_blur_it() {
    // Twelve reflections in lines through the origin leave a disc as it is.
    let mut point = [Node::coordinate(0), Node::coordinate(1)];
    for turn in 0..12 {
        let normal = [[3, 4], [-4, 3], [4, 3]][turn % 3].map(|part| Node::ratio(part, 5));
        let depth = (&point[0] * &normal[0] + &point[1] * &normal[1]).max(&int(0));
        point = [0, 1].map(|axis| &point[axis] - int(2) * &depth * &normal[axis]);
    }
    let ((x, y), view) = (xy(), View::square([exact(1, 13), exact(1, 17)], &exact(5, 4), 70));
    let folded = view.classes(&(point[0].square() + point[1].square()).at_most(&int(1)), refined(3));
    let plain = view.classes(&(x.square() + y.square()).at_most(&int(1)), refined(3));
    let pairs = || folded.iter().flatten().zip(plain.iter().flatten());
    assert!(pairs().all(|(folded, plain)| folded == plain
        || matches!(folded, Class::Hit | Class::Unknown)
        || *plain == Class::Unknown));
    assert!(count(&folded, Class::Unknown) * 4 <= count(&folded, Class::Hit));
}
