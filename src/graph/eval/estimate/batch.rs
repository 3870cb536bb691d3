//! The steps of an [`Estimator`] on many points at once.

use super::{Estimator, Step};
use crate::math::lanes::{Kernel, LANES, Lanes, Range, dispatch, kernels};
use crate::math::num::{Binary, Unary};

/// The most points in one run.
pub(crate) const BATCH: usize = 128;
/// Fewer points are faster one at a time.
const FEWEST_FOR_LANES: usize = 3;

/// One number for each point of a run.
pub(crate) type Batch = [f64; BATCH];

impl Estimator {
    /// Where the inputs of [`run_batch`](Self::run_batch) go.
    pub fn batch_inputs(&mut self) -> &mut [Batch] {
        if self.batches.is_empty() {
            self.batches = self.values.iter().map(|&value| [value; BATCH]).collect();
        }
        &mut self.batches[..self.inputs]
    }

    /// The outputs at the first `count` points of the inputs. They may differ from those of `run` in the last digits.
    pub fn run_batch(&mut self, count: usize) -> impl Iterator<Item = &Batch> {
        dispatch(Run { estimator: self, count });
        self.outputs.iter().map(|&slot| &self.batches[slot])
    }
}

struct Run<'a> {
    estimator: &'a mut Estimator,
    count: usize,
}

impl Kernel for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let (Estimator { batches, steps, inputs, .. }, count) = (self.estimator, self.count.min(BATCH));
        let (zero, undefined) = (L::splat(0.0), L::splat(f64::NAN));
        for (slot, step) in steps {
            let (known, [out, ..]) = batches.split_at_mut(*slot) else { unreachable!("each step has a slot") };
            macro_rules! each {
                ($($name:ident),* => $result:expr) => {
                    for (row, out) in out.as_chunks_mut::<LANES>().0[..count.div_ceil(LANES)].iter_mut().enumerate() {
                        $(let $name = L::load(&known[$name].as_chunks().0[row]);)*
                        *out = $result.store();
                    }
                };
            }
            match *step {
                _ if count < FEWEST_FOR_LANES => one_by_one(step, known, *inputs, &mut out[..count]),
                Step::Binary(Binary::Add, [a, b]) => each!(a, b => a + b),
                Step::Binary(Binary::Sub, [a, b]) => each!(a, b => a - b),
                Step::Binary(Binary::Mul, [a, b]) => each!(a, b => a * b),
                Step::Binary(Binary::Div, [a, b]) => each!(a, b => L::select(b.eq(zero), undefined, a / b)),
                Step::Binary(Binary::Atan2, [a, b]) => {
                    each!(a, b => L::select(zero.lt(a.abs() + b.abs()), mean(kernels::angle(a, b)), undefined))
                }
                // Whole exponents keep exact powers exact.
                Step::Binary(Binary::Pow, [a, b]) if known[b][..count].iter().all(|power| power.floor() < *power) => {
                    each!(a, b => {
                        let is_defined = zero.lt(a) | a.eq(zero) & zero.lt(b);
                        L::select(is_defined, mean(kernels::exp(b * mean(kernels::ln(a)))), undefined)
                    })
                }
                Step::Unary(Unary::Neg, a) => each!(a => -a),
                Step::Unary(Unary::Square, a) => each!(a => a * a),
                Step::Function(Unary::Abs, _, a) => each!(a => a.abs()),
                Step::Function(Unary::Sqrt, _, a) => each!(a => a.sqrt()),
                Step::Function(Unary::Exp, _, a) => each!(a => L::select(a.eq(a), mean(kernels::exp(a)), undefined)),
                Step::Function(Unary::Ln, _, a) => each!(a => L::select(zero.lt(a), mean(kernels::ln(a)), undefined)),
                Step::Function(op @ (Unary::Sin | Unary::Cos), _, a) => each!(a => {
                    let is_near = a.abs().le(L::splat(kernels::LARGEST_ANGLE));
                    L::select(is_near, mean(kernels::sin(a, f64::from(op == Unary::Cos)).0), undefined)
                }),
                _ => one_by_one(step, known, *inputs, &mut out[..count]),
            }
        }
    }
}

#[inline(always)]
fn mean<L: Lanes>(range: Range<L>) -> L {
    range.lo.mul_add(L::splat(0.5), range.hi * L::splat(0.5))
}

#[inline(never)]
fn one_by_one(step: &mut Step, known: &[Batch], inputs: usize, out: &mut [f64]) {
    out.iter_mut().enumerate().for_each(|(point, out)| *out = step.value(|slot| known[slot][point], inputs));
}

#[test]
fn a_batch_agrees_with_single_points() {
    use crate::graph::dag::Node;
    let inputs = Node::coordinates(2);
    let (x, y) = (&inputs[0], &inputs[1]);
    let binary = [Binary::Sub, Binary::Div, Binary::Atan2, Binary::Pow, Binary::Max].map(|op| x.binary(op, y));
    let outputs = Vec::from_iter(Unary::ALL.map(|op| x.unary(op)).into_iter().chain(binary));
    let mut estimator = Estimator::new(&outputs, &inputs, crate::base::budget::Cancel::never()).unwrap();
    let points = [[0.0, 0.7], [-1.3, 2.5], [2.6, -0.4], [0.3, 0.5], [f64::NAN, 1.5], [17.25, -3.1]];
    for (axis, batch) in estimator.batch_inputs().iter_mut().enumerate() {
        points.iter().zip(batch).for_each(|(point, at)| *at = point[axis]);
    }
    let batches: Vec<Batch> = estimator.run_batch(points.len()).copied().collect();
    for (index, point) in points.iter().enumerate() {
        for (output, (expected, batch)) in estimator.run(point).zip(&batches).enumerate() {
            let is_near = (batch[index] - expected).abs() <= 1e-13 * expected.abs() + 1e-200;
            assert!(is_near || (expected.is_nan() && batch[index].is_nan()), "output {output} at {point:?}");
        }
    }
}
