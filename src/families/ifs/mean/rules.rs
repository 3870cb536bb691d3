//! Rules that give the mean of every polynomial up to some degree, over the states of an affine system.

use smallvec::smallvec;

use super::moments::Moments;
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::measure::simple_fraction;
use crate::families::ifs::attractor::Proof;
use crate::families::ifs::system::System;
use crate::families::ifs::{Attractor, ExactAffine, Map, Transition};
use crate::graph::dag::{Expansion, Exponents, Node};
use crate::graph::eval::Evaluator;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{BigInterval, Interval, Rational};

/// A rule has at most this many points.
const MOST_POINTS: usize = 70;
/// Their coordinates, in 32nds. Each is about the farthest from those before it, as in Leja's order.
const STATIONS: [i64; 13] = [0, 32, -32, 18, -21, 27, -28, 10, -10, 30, -31, -15, 23];
pub(super) const CUBE: Interval = Interval::new(-1.0, 1.0);

/// Points around a state's attractor, with weights that give the mean of every polynomial up to a degree.
pub(super) struct Rule {
    /// From the cube −1..1, which holds the points and the attractor, to the state's coordinates.
    pub out_of_cube: Affine,
    pub points: Vec<(Vec<Interval>, Interval)>,
    pub degree: u32,
    /// 1 and the sizes of the weights, added up.
    pub gain: Interval,
}

/// A box around each state's attractor, if the system is affine. Simple fractions serve as the ends if the maps take those
/// boxes into themselves, so that a field such as `sqrt(x)` is seen to be defined.
pub(super) fn state_boxes(attractor: &Attractor) -> Vec<Vec<Interval>> {
    let (system, Ok(Proof::Linear(branches))) = (&attractor.system, attractor.proof()) else { return Vec::new() };
    let around = |state: usize| branches.out_of_cube(state).apply(&vec![CUBE; system.states()[state].free_dimension()]);
    let boxes: Vec<Vec<Interval>> = (0..system.states().len()).map(around).collect();
    let simple = |side: &Interval| {
        let [lo, hi] = [side.lo(), side.hi()]
            .map(|end| simple_fraction(Interval::point(end) + CUBE * Interval::point(1e-3 * side.width() + 1e-12)));
        Some([lo?, hi?]).filter(|[lo, hi]| lo <= hi)
    };
    let simple: Option<Vec<Vec<[Rational; 2]>>> =
        boxes.iter().map(|sides| sides.iter().map(simple).collect()).collect();
    let is_kept = |simple: &Vec<Vec<[Rational; 2]>>| {
        system.transitions().iter().all(|transition| {
            let Map::Affine(ExactAffine { matrix, offset }) = &transition.map else { return false };
            simple[transition.from].iter().enumerate().all(|(axis, [lo, hi])| {
                let reach = |pick: fn(&Node, &Node) -> Node| {
                    let term = |(entry, [lo, hi]): (&Node, &[Rational; 2])| {
                        pick(&(entry * Node::from(lo.clone())), &(entry * Node::from(hi.clone())))
                    };
                    Node::sum(matrix.row(axis).iter().zip(&simple[transition.to]).map(term)) + &offset[axis]
                };
                Node::from(lo.clone())
                    .at_most(&reach(Node::min))
                    .and(&reach(Node::max).at_most(&hi.clone().into()))
                    .as_truth()
                    == Some(true)
            })
        })
    };
    let enclosed = |sides: Vec<[Rational; 2]>| sides.iter().map(|[lo, hi]| lo.enclose().hull(hi.enclose())).collect();
    simple.filter(is_kept).map_or(boxes, |simple| simple.into_iter().map(enclosed).collect())
}

/// The monomials in so many variables, up to a degree.
fn monomials(variables: usize, degree: u32) -> Vec<Exponents> {
    let longer = |start: Exponents| {
        (0..=degree - start.iter().sum::<u32>()).map(move |power| start.iter().copied().chain([power]).collect())
    };
    (0..variables).fold(vec![smallvec![]], |all, _| all.into_iter().flat_map(longer).collect())
}

impl Rule {
    /// A rule for each state, of the highest degree whose moments can be had.
    pub fn of_states(system: &System, boxes: &[Vec<Interval>], chances: &[Node], cancel: &Cancel) -> Option<Vec<Self>> {
        let variables = boxes.iter().map(Vec::len).max()?;
        let cubes: Vec<[ExactAffine; 2]> = boxes.iter().map(|sides| cube_around(sides)).collect::<Option<_>>()?;
        let within_cubes = |transition: &Transition| {
            let Map::Affine(map) = &transition.map else { return None };
            Some(cubes[transition.from][1].compose(map).compose(&cubes[transition.to][0]))
        };
        let maps: Vec<ExactAffine> = system.transitions().iter().map(within_cubes).collect::<Option<_>>()?;
        let highest = (1..STATIONS.len() as u32)
            .take_while(|&degree| monomials(variables, degree).len() <= MOST_POINTS)
            .last()?;
        let (degree, moments) = [highest, highest / 2, highest / 4].into_iter().find_map(|degree| {
            let of_state =
                |state: usize| monomials(boxes[state].len(), degree).into_iter().map(move |own| (state, own));
            let budget = &mut Budget::until(limits::MOMENT_STEPS / 2, cancel);
            Some((degree, Moments::new(system, &maps, chances, (0..boxes.len()).flat_map(of_state), budget)?))
        })?;
        let weights: Vec<Vec<Node>> = (0..boxes.len())
            .map(|state| weights(&moments, state, boxes[state].len(), degree))
            .collect::<Option<_>>()?;
        let mut evaluator =
            Evaluator::<BigInterval>::new(&weights.concat(), &[]).ok()?.with_bits(256).with_cancel(cancel);
        let mut weights = evaluator.numbers(&[]).ok()?.into_iter().map(|weight| weight.to_interval());
        let rule = |(sides, [out_of_cube, _]): (&Vec<Interval>, &[ExactAffine; 2])| {
            let out_of_cube = out_of_cube.enclose(cancel)?;
            let point = |stations: Exponents| {
                out_of_cube.apply(&stations.iter().map(|&at| station(at).enclose()).collect::<Vec<_>>())
            };
            let points: Vec<_> = monomials(sides.len(), degree).into_iter().map(point).zip(weights.by_ref()).collect();
            let gain = points.iter().fold(Interval::ONE, |sum, (_, weight)| sum + weight.abs());
            gain.is_bounded().then_some(Self { out_of_cube, points, degree, gain })
        };
        boxes.iter().zip(&cubes).map(rule).collect()
    }
}

fn station(number: u32) -> Rational {
    Rational::ratio(STATIONS[number as usize], 32)
}

/// The map from the cube −1..1 onto a box with short ends that holds `sides`, and its inverse.
fn cube_around(sides: &[Interval]) -> Option<[ExactAffine; 2]> {
    let longest = Rational::from_f64(sides.iter().map(|side| side.width()).fold(1e-30, f64::max))?;
    let grain = Rational::power_of_two(longest.log2_estimate() - 5);
    let mut axes = Vec::new();
    for side in sides {
        let (lo, hi) =
            ((Rational::from_f64(side.lo())? / &grain).floor(), (Rational::from_f64(side.hi())? / &grain).ceil());
        let radius = (&hi - &lo).max(Rational::one());
        axes.push([hi + lo, radius].map(|own| Node::from(own * &grain) / Node::integer(2)));
    }
    let diagonal = |entry: &dyn Fn(&Node) -> Node| {
        Matrix::from_fn(axes.len(), axes.len(), |i, j| if i == j { entry(&axes[i][1]) } else { Node::integer(0) })
    };
    Some([
        ExactAffine { matrix: diagonal(&Node::clone), offset: axes.iter().map(|[middle, _]| middle.clone()).collect() },
        ExactAffine {
            matrix: diagonal(&|radius| Node::integer(1) / radius),
            offset: axes.iter().map(|[middle, radius]| -middle / radius).collect(),
        },
    ])
}

/// The weight of each point, by Newton's form of the polynomial through them. That is the sum, over the monomials α, of
/// a divided difference of the values at the points β ≤ α, times the product of (u − station) over the stations before α.
fn weights(moments: &Moments, state: usize, variables: usize, degree: u32) -> Option<Vec<Node>> {
    let all = monomials(variables, degree);
    let mut weights = vec![Node::integer(0); all.len()];
    for alpha in &all {
        let mut product = Expansion::constant(Node::integer(1), variables);
        for (axis, number) in (0..variables).flat_map(|axis| (0..alpha[axis]).map(move |number| (axis, number))) {
            let unit = |power: u32| (0..variables).map(|other| if other == axis { power } else { 0 }).collect();
            let factor = [(unit(1), Node::integer(1)), (unit(0), Node::from(-station(number)))].into_iter().collect();
            product = product.times(&factor, &mut Budget::new(u64::MAX))?;
        }
        let mean = Node::sum(product.terms().map(|(exponents, factor)| factor * moments.of(state, exponents)));
        for (beta, weight) in
            all.iter().zip(&mut weights).filter(|(beta, _)| beta.iter().zip(alpha).all(|(b, a)| b <= a))
        {
            let gaps = beta
                .iter()
                .zip(alpha)
                .flat_map(|(&b, &a)| (0..=a).filter(move |&j| j != b).map(move |j| station(b) - station(j)));
            *weight = &*weight + &mean / Node::from(gaps.fold(Rational::one(), |product, gap| product * gap));
        }
    }
    Some(weights)
}
