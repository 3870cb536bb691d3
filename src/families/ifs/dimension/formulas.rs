//! Conformal maps of the plane that are written as any formulas.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::curved::first_point;
use crate::base::budget::Cancel;
use crate::families::ifs::Attractor;
use crate::families::pressure::{Analytic, Branch, Conformal, Series, without_cases};
use crate::graph::algebra::Algebra;
use crate::graph::dag::Node;
use crate::math::complex::Complex;
use crate::math::num::Interval;

/// A map's outputs and their slopes in x, and whether it is mirrored.
type Compiled = (Analytic, bool);

/// Maps of the plane by their real formulas, which are proved to satisfy the Cauchy–Riemann equations or their mirror image.
pub(super) struct Formulas {
    inputs: [Node; 2],
    /// For each transition, its two states and its outputs.
    maps: Vec<(usize, usize, Vec<Node>)>,
    /// By the outputs without cases.
    compiled: Mutex<FxHashMap<Vec<Node>, Option<Arc<Compiled>>>>,
    seed: Series,
    size: f64,
    cancel: Cancel,
}

impl Formulas {
    pub fn new(part: &Attractor) -> Option<Self> {
        let (system, inputs) = (&part.system, [Node::variable(), Node::variable()]);
        system.states().iter().all(|state| state.dimension == 2).then_some(())?;
        let maps = system.transitions().iter().map(|step| (step.from, step.to, step.map.apply(&inputs))).collect();
        let (sides, extent) = (first_point(part)?.1, part.piece(0, &[])?.extent());
        let (seed, size) =
            (Series::constant(Complex::new(sides[0], sides[1])), extent[0].width().max(extent[1].width()));
        Some(Self { inputs, maps, compiled: Mutex::default(), seed, size, cancel: system.cancel.clone() })
    }

    fn compile(&self, outputs: &[Node]) -> Option<Compiled> {
        let [[ux, uy], [vx, vy]] =
            [0, 1].map(|part| self.inputs.each_ref().map(|input| outputs[part].derivative(input)));
        let (ux, uy, vx, vy, algebra) = (ux?, uy?, vx?, vy?, &mut Algebra::new(&self.cancel));
        let mut holds = |sign: Node| algebra.is_zero(&(&ux - &sign * &vy)) && algebra.is_zero(&(&uy + sign * &vx));
        let is_mirrored =
            [false, true].into_iter().find(|&is_mirrored| holds(Node::integer(if is_mirrored { -1 } else { 1 })))?;
        Some((Analytic::new(&[outputs[0].clone(), outputs[1].clone(), ux, vx], &self.inputs), is_mirrored))
    }
}

impl Conformal for Formulas {
    /// An analytic map is known by its values along the horizontal line through the centre, where x may be complex.
    fn branches(&self, state: usize, disc: &Series, _: usize) -> Option<Vec<Branch>> {
        let (Complex { re, im }, height) = (disc.sides(), disc.centre().im);
        let mut along = disc.clone();
        along.terms[0].im = 0.0;
        let branch = |(from, _, outputs): &(usize, usize, Vec<Node>)| {
            let plain = without_cases(outputs, &self.inputs, &[re, im])?;
            let mut known = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
            let (program, is_mirrored) =
                &*known.entry(plain).or_insert_with_key(|plain| self.compile(plain).map(Into::into)).clone()?;
            let parts = program.apply(&[along.clone(), Series::real(Interval::point(height))])?;
            let unit = Series::point(Complex::new(0.0, if *is_mirrored { -1.0 } else { 1.0 }));
            let [image, slope] = [0, 2].map(|first| &parts[first] + &(&unit * &parts[first + 1]));
            Some(Branch { state: *from, image, is_mirrored: *is_mirrored, rate: slope.ln()?, tail: None })
        };
        self.maps.iter().filter(|(_, to, _)| *to == state).map(branch).collect()
    }

    /// The logarithm of a slope changes by about 1 on the way to a singularity.
    fn reach(&self, state: usize, point: Complex) -> f64 {
        let step = 1e-4 * self.size;
        let branches = self.branches(state, &Series::onto(point, step, 2), 0).unwrap_or_default();
        let change = |branch: &Branch| branch.rate.terms.get(1).map_or(0.0, |term| term.modulus());
        branches.iter().map(|branch| 0.5 * step / change(branch)).fold(self.size, f64::min)
    }

    fn seed(&self) -> (usize, Series) {
        (0, self.seed.clone())
    }
}
