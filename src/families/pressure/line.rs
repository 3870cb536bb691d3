//! Analytic maps of intervals. On each interval g is a sum of Chebyshev polynomials of degree up to N.
//!
//! The residual is enclosed at the N + 1 Chebyshev points. Its interpolant is at most the Lebesgue constant times the
//! largest of those values. If Lg is analytic and at most M in size within the Bernstein ellipse of ρ, it is within
//! 4Mρ⁻ᴺ/(ρ − 1) of its own interpolant (Trefethen, "Approximation Theory and Approximation Practice", 8.2 and 15.2).

use std::slice;

use dashu_base::Abs;
use dashu_int::IBig;

use super::patches::{LineMap, Patches};
use super::solve::{Operator, Solver, to_fixed};
use super::{STRIDE, enclose_root, in_floats};
use crate::base::budget::Cancel;
use crate::base::limits::PRESSURE_STEPS;
use crate::graph::dag::Node;
use crate::graph::eval::{self, Evaluator};
use crate::math::num::{Big, BigInterval, Decoration, Interval, Rational, Scalar, Unary};

/// The bits that rounding and the Lebesgue constant take from the working precision.
const SPARE_BITS: usize = 16;

impl Patches {
    /// The root of the pressure, to any digits.
    pub fn exponent(self, cancel: &Cancel) -> Option<Node> {
        let first = in_floats(&self.root(64, cancel)?);
        let most = (2..).map(|words| 64 * words).take_while(|&bits| self.cost(bits) <= PRESSURE_STEPS as f64).last();
        let cancel = cancel.for_keeping();
        Some(Node::computed("conformal dimension", first, most.unwrap_or(64), move |bits| self.root(bits, &cancel)))
    }

    fn degree(&self, bits: usize) -> usize {
        (bits as f64 / pxfm::f_log2(self.ellipse)) as usize + 3
    }

    /// About the products of machine words that some precision takes.
    pub fn cost(&self, bits: usize) -> f64 {
        let (degree, words) = (self.degree(bits) as f64, (bits / 64 + 8) as f64);
        (self.maps.len() + self.sides.len()) as f64 * degree * (degree + 200.0) * words * words * (bits / 32 + 2) as f64
    }

    fn root(&self, bits: usize, cancel: &Cancel) -> Option<[Rational; 2]> {
        (self.cost(bits) <= PRESSURE_STEPS as f64).then_some(())?;
        let table = Collocation::new(self, self.degree(bits), bits + SPARE_BITS, cancel)?;
        let mut solver = Solver::new(table.in_floats(), 0.5, 1e-14, cancel)?;
        let lowered = to_fixed(&solver.lowered_function(), table.bits as i64)?;
        let transform = table.in_floats();
        let residual = |function: &[IBig], exponent: &Big| table.residual(function, exponent, cancel);
        let (function, exponent, excess) =
            solver.refine(table.bits, residual, |values| transform.coefficients(&values))?;
        let values = table.values(&function);
        let least = table.least(&function, &values)?;
        let defect = table.bound(&excess, &function, &exponent)? / &least;
        // With r = Lh − h + g, Lh is at most h − (g − |r|), and so at most h times 1 − (min g − max |r|)/max h.
        let beyond = &exponent + Big::of(Interval::point(STRIDE));
        let rest: Vec<Big> =
            residual(&lowered, &beyond)?.iter().zip(values).map(|(excess, value)| excess + value).collect();
        let fall = (least - table.bound(&rest, &lowered, &beyond)?).to_interval();
        table.least(&lowered, &table.values(&lowered))?;
        let greatest =
            table.patches_of(&lowered).map(|own| table.weighted(own, 1.0).to_interval()).reduce(Interval::max)?;
        enclose_root(&exponent, &defect, (Interval::ONE - Interval::point(fall.lo()) / greatest).hi())
    }
}

/// A point of −1..1 in fixed point, and a bound of its error.
type Place = (IBig, Big);

/// The maps at the Chebyshev points.
struct Collocation<'a> {
    patches: &'a Patches,
    bits: usize,
    nodes: Vec<Place>,
    /// For each map and node, the place of the image, and the logarithm of the size of the slope.
    images: Vec<Vec<(Place, Big)>>,
}

impl<'a> Collocation<'a> {
    fn new(patches: &'a Patches, degree: usize, bits: usize, cancel: &Cancel) -> Option<Self> {
        let angle = |k: usize| (Node::ratio(k as i64, degree as i64) * Node::pi()).unary(Unary::Cos);
        let nodes = eval::big_numbers(&(0..=degree).map(angle).collect::<Vec<_>>(), bits + 32, cancel)?;
        let place = |at: &Big| {
            let fixed = at.to_fixed(bits)?;
            let error = (at - Big::from_fixed(&fixed, bits + 32).scaled(32)).unary(Unary::Abs);
            // The ends are nodes and the maps are monotone, so this proves that they keep to the intervals.
            (at.to_interval().mag() <= 1.0).then_some((fixed, error))
        };
        let of_map = |LineMap { formula, slope, .. }: &LineMap| {
            let outputs = [formula.clone(), slope.abs().unary(Unary::Ln)];
            let evaluator = Evaluator::<BigInterval>::new(&outputs, slice::from_ref(&patches.variable)).ok()?;
            let mut evaluator = evaluator.with_bits(bits + 32).with_cancel(cancel);
            let of_node = |node: &Big| {
                let values = evaluator.numbers(&[Scalar::Enclosed(node.enclosure(), Decoration::Continuous)]).ok()?;
                let [image, rate] = [0, 1].map(|output| Big::new(values[output].enclosure(bits + 32), bits + 32));
                Some((place(&image)?, rate))
            };
            nodes.iter().map(of_node).collect()
        };
        let images = patches.maps.iter().map(of_map).collect::<Option<_>>()?;
        Some(Self { patches, bits, nodes: nodes.iter().map(place).collect::<Option<_>>()?, images })
    }

    fn patches_of<'f, T>(&self, function: &'f [T]) -> std::slice::Chunks<'f, T> {
        function.chunks(self.nodes.len())
    }

    /// Σ |cₖ| · `base`ᵏ, which bounds the polynomial within that Bernstein ellipse.
    fn weighted(&self, coefficients: &[IBig], base: f64) -> Big {
        let term = |own: &IBig| Big::from_fixed(&own.clone().abs(), 64).scaled(64 - self.bits as i64);
        coefficients
            .iter()
            .rev()
            .fold(Big::of(Interval::ZERO), |sum, own| sum * Big::of(Interval::point(base)) + term(own))
    }

    /// Σ |cₖ| · k^`power`.
    fn moment(&self, coefficients: &[IBig], power: u32) -> Big {
        let terms = coefficients.iter().zip(0u64..).map(|(own, k)| own.clone().abs() * k.pow(power));
        Big::from_fixed(&terms.sum(), 64).scaled(64 - self.bits as i64)
    }

    /// Clenshaw's recurrence. A rounding in it changes one coefficient by a last place, and |Tₖ′| is at most k².
    fn evaluator(&self, coefficients: &[IBig]) -> impl Fn(&Place) -> Big {
        let steepest = self.moment(coefficients, 2);
        let rounding = Big::from_fixed(&IBig::from(coefficients.len()), self.bits);
        move |(at, error)| {
            let (mut later, mut next) = (IBig::ZERO, IBig::ZERO);
            for coefficient in coefficients[1..].iter().rev() {
                let value = ((at * &next) >> (self.bits - 1)) - later + coefficient;
                later = std::mem::replace(&mut next, value);
            }
            let value = ((at * next) >> self.bits) - later + &coefficients[0];
            Big::from_fixed(&value, self.bits) + (&steepest * error + &rounding) * Big::of(Interval::new(-1.0, 1.0))
        }
    }

    fn values(&self, function: &[IBig]) -> Vec<Big> {
        self.patches_of(function).flat_map(|own| self.nodes.iter().map(self.evaluator(own))).collect()
    }

    /// Lg − g at the nodes.
    fn residual(&self, function: &[IBig], exponent: &Big, cancel: &Cancel) -> Option<Vec<Big>> {
        let mut excess: Vec<Big> = self.values(function).iter().map(|value| -value).collect();
        for (map, images) in self.patches.maps.iter().zip(&self.images) {
            let value = self.evaluator(self.patches_of(function).nth(map.from).filter(|_| !cancel.should_stop())?);
            for (sum, (place, rate)) in excess[map.to * images.len()..].iter_mut().zip(images) {
                *sum = &*sum + (rate * exponent).unary(Unary::Exp) * value(place);
            }
        }
        Some(excess)
    }

    /// A positive lower bound. Every angle is within π/2N of a node's, and the slope of Tₖ in the angle is at most k.
    fn least(&self, function: &[IBig], values: &[Big]) -> Option<Big> {
        let step = Interval::PI / Interval::point(2.0 * (self.nodes.len() - 1) as f64);
        let of_patch = |(own, values): (&[IBig], &[Big])| {
            values.iter().map(Big::to_interval).fold(Interval::point(f64::MAX), Interval::min)
                - step * self.moment(own, 1).to_interval()
        };
        let least = self.patches_of(function).zip(self.patches_of(values)).map(of_patch).reduce(Interval::min)?.lo();
        (least > 0.0).then(|| Big::of(Interval::point(least)))
    }

    /// Bounds the size of Lg plus a polynomial of degree N, from its values at the nodes.
    fn bound(&self, values: &[Big], function: &[IBig], exponent: &Big) -> Option<Big> {
        let Patches { ellipse, maps, sides, .. } = self.patches;
        let sizes: Vec<Big> = self.patches_of(function).map(|own| self.weighted(own, *ellipse)).collect();
        let mut sums = vec![Big::of(Interval::ZERO); sides.len()];
        for map in maps {
            sums[map.to] =
                &sums[map.to] + Big::of(Interval::point(map.steepest).pow(exponent.to_interval())) * &sizes[map.from];
        }
        let (rho, hull) =
            (Big::of(Interval::point(*ellipse)), |all: &[Big]| all.iter().cloned().reduce(|a, b| a.hull(&b)));
        let first = hull(&sums)?.scaled(2) / (&rho - Big::of(Interval::ONE));
        let lebesgue = Big::of(Interval::point(2.0 + f64::from(values.len().ilog2())));
        Some(lebesgue * hull(values)?.unary(Unary::Abs) + self.nodes[1..].iter().fold(first, |tail, _| tail / &rho))
    }

    fn in_floats(&self) -> FloatCollocation<'a> {
        let of_map = |images: &Vec<(Place, Big)>| {
            let place = |((at, _), _): &(Place, Big)| Big::from_fixed(at, self.bits).to_interval().mid();
            [images.iter().map(place).collect(), images.iter().map(|(_, rate)| rate.to_interval().mid()).collect()]
        };
        let degree = self.nodes.len() - 1;
        let cosines = (0..2 * degree).map(|k| pxfm::f_cospi(k as f64 / degree as f64)).collect();
        FloatCollocation {
            patches: self.patches,
            images: self.images.iter().map(of_map).collect(),
            weights: Vec::new(),
            cosines,
        }
    }
}

struct FloatCollocation<'a> {
    patches: &'a Patches,
    /// For each map, the places of the nodes' images, and the logarithms of the slopes.
    images: Vec<[Vec<f64>; 2]>,
    weights: Vec<Vec<f64>>,
    /// Of the multiples of π/N in one turn.
    cosines: Vec<f64>,
}

impl FloatCollocation<'_> {
    fn degree(&self) -> usize {
        self.cosines.len() / 2
    }

    /// From the values at the nodes.
    fn coefficients(&self, values: &[f64]) -> Vec<f64> {
        let degree = self.degree();
        let share = |k: usize| if k == 0 || k == degree { 0.5 } else { 1.0 };
        let coefficient = |own: &[f64], k: usize| {
            let (mut sum, mut angle) = (0.0, 0);
            for (j, value) in own.iter().enumerate() {
                sum += share(j) * value * self.cosines[angle];
                angle = if angle + k < 2 * degree { angle + k } else { angle + k - 2 * degree };
            }
            2.0 * share(k) * sum / degree as f64
        };
        values.chunks(degree + 1).flat_map(|own| (0..=degree).map(move |k| coefficient(own, k))).collect()
    }
}

impl Operator for FloatCollocation<'_> {
    fn one(&self) -> Vec<f64> {
        (0..self.patches.sides.len()).flat_map(|_| (0..=self.degree()).map(|k| f64::from(k == 0))).collect()
    }

    fn set_exponent(&mut self, exponent: f64) {
        self.weights = self
            .images
            .iter()
            .map(|[_, rates]| rates.iter().map(|rate| pxfm::f_exp(exponent * rate)).collect())
            .collect();
    }

    fn apply(&self, function: &[f64]) -> Vec<f64> {
        let (count, mut values) = (self.degree() + 1, vec![0.0; function.len()]);
        for ((map, [places, _]), weights) in self.patches.maps.iter().zip(&self.images).zip(&self.weights) {
            let (mut later, mut next) = (vec![0.0; count], vec![0.0; count]);
            for coefficient in function[map.from * count..][..count].iter().rev() {
                later
                    .iter_mut()
                    .zip(&next)
                    .zip(places)
                    .for_each(|((own, next), at)| *own = 2.0 * at * next - *own + coefficient);
                std::mem::swap(&mut later, &mut next);
            }
            for (k, sum) in values[map.to * count..][..count].iter_mut().enumerate() {
                *sum += weights[k] * (next[k] - places[k] * later[k]);
            }
        }
        self.coefficients(&values)
    }
}
