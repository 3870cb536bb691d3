//! The pieces of a Möbius system in a view too narrow for floats. Big numbers follow them until they are of its size.

use super::MobiusDiscs;
use super::ball::{Ball, Enclosure};
use super::cusp::Runs;
use super::form::Form;
use super::map::big;
use super::pieces::{Forms, Roots};
use crate::base::budget::Budget;
use crate::base::limits::ZOOM_STEPS;
use crate::families::ifs::Attractor;
use crate::graph::algebra::Algebra;
use crate::graph::dag::Node;
use crate::math::complex::Complex;
use crate::math::num::{Big, Interval, Rational, Unary};

/// Floats take over from pieces of this size, where the view has the radius 1.
const HANDOVER_SIZE: f64 = 256.0;
/// How far from the centre the pieces must be right: the corners of the view, and strokes at its edge.
const VIEW: f64 = 2.25;

type BigComplex = Complex<Big>;
/// Its numbers and its exits.
type BigCusp = ([BigComplex; 3], Vec<Form<BigComplex>>);

struct BigForms {
    edges: Vec<Form<BigComplex>>,
    cusps: Vec<Option<BigCusp>>,
}

impl Forms<BigComplex> for BigForms {
    fn edge(&self, edge: usize) -> Form<BigComplex> {
        self.edges[edge].clone()
    }

    fn exit(&self, vertex: usize, exit: usize) -> Form<BigComplex> {
        self.cusps[vertex].as_ref().expect("only a cusp has exits").1[exit].clone()
    }

    fn runs(&self, vertex: usize) -> Runs<'_, BigComplex> {
        Runs(&self.cusps[vertex].as_ref().expect("only a cusp has runs").0)
    }
}

fn in_floats(number: &BigComplex) -> Ball {
    Ball::around(number.map(Big::to_interval))
}

impl MobiusDiscs {
    /// Pieces that the matrix which places `attractor` takes to (attractor − `centre`) / `radius`, near the unit cube.
    pub(in crate::families::ifs) fn pieces_in_view(
        &self,
        attractor: &Attractor,
        centre: &[Rational],
        radius: &Rational,
    ) -> Option<Roots> {
        let cancel = attractor.cancel();
        // A product of boxes loses up to half a bit, and a piece shrinks by about a bit with each few products.
        let bits = 256 + 4 * (-radius.log2_estimate()).max(0) as usize;
        let point: Vec<Node> = centre.iter().cloned().map(Node::from).collect();
        let [re, im] = attractor.map.inverse(&mut Algebra::new(cancel))?.apply(&point).try_into().ok()?;
        let (origin, zoom) = (big(&Complex::new(re, im), bits, cancel)?, Big::exact(&radius.recip()?, bits));
        let view =
            Big::of(Interval::point(attractor.placement().inverse()?.matrix.spectral_norm()) * Interval::point(VIEW));
        let cusp = |cusp: &super::Cusp| {
            let [a, b, c] = cusp.numbers.each_ref().map(|number| big(number, bits, cancel));
            Some((
                [a?, b?, c?],
                cusp.exits.iter().map(|(_, map, _)| map.big_form(bits, cancel)).collect::<Option<_>>()?,
            ))
        };
        let forms = BigForms {
            edges: self.edges.iter().map(|map| map.big_form(bits, cancel)).collect::<Option<_>>()?,
            cusps: self
                .cusps
                .iter()
                .map(|own| own.as_ref().map_or(Some(None), |own| cusp(own).map(Some)))
                .collect::<Option<_>>()?,
        };
        let chart = |vertex: usize| {
            let Form { place, scale, .. } = self.charts[vertex].big_form(bits, cancel)?;
            Some(Form::affine((place - origin.clone()).scaled(zoom.clone()), scale.scaled(zoom.clone())))
        };
        let lifted = attractor.paths.iter().flat_map(|path| self.cylinders.lifted(&attractor.system, 0, path));
        let (mut pending, mut pieces) = (self.roots(&forms, lifted, chart)?, Vec::new());
        let mut budget = Budget::until(ZOOM_STEPS, cancel);
        while let Some((form, part)) = pending.pop() {
            budget.spend(64 + (bits as u64 / 512).pow(2)).then_some(())?;
            if in_floats(&form.bend).size() < 1.0 {
                let [offset, size] = form
                    .circle()
                    .map(|own| own.map(|part| part.unary(Unary::Square)))
                    .map(|own| (own.re + own.im).unary(Unary::Sqrt));
                if (offset / (&size + &view)).to_interval().lo() > 1.0 {
                    continue;
                }
                if (size / &view).to_interval().hi() <= HANDOVER_SIZE {
                    let [place, scale, bend] = [&form.place, &form.scale, &form.bend].map(in_floats);
                    pieces.push((Form { place, scale, bend, is_mirrored: form.is_mirrored }, part));
                    continue;
                }
            }
            for number in self.children(part) {
                let (inner, child) = self.child(&forms, part, number);
                pending.push((form.compose(&inner), child));
            }
        }
        let level = if self.is_real { (origin.conjugate().im * zoom).to_interval() } else { Interval::ENTIRE };
        Some(Roots { pieces, level })
    }
}
