//! Volumes that intervals leave undecided, since the terms of a comparison cancel.
//!
//! Blocks of voxels at scattered places find such comparisons. Those are then taken at samples, and all others on whole
//! voxels as before, so that a thin surface shows beside a fog, or cut by one.

use super::parts::Parts;
use super::{Boards, Compile, Findings, NO_CELLS, SAMPLE, picked, possible, with, within, without, witnessed};
use crate::engine::descent::with_machine;
use crate::engine::tape::{Machine, Pass, Tape, TapeError, Trace};
use crate::graph::dag::{Node, Op, Relation};

/// The blocks that are tried. They find a fog that fills about a hundredth of the view.
const PROBES: usize = 256;
/// The steps of a sequence that fills a cube evenly.
const STEPS: [f64; 3] = [0.819_172_513_396_164_5, 0.671_043_606_703_789_3, 0.549_700_477_901_970_3];
/// A comparison with one sign, such as `x^2 - 2*x*y + y^2 == 0`, is a thick trace and no fog, if it leaves fewer probes
/// than this undecided. No sample could find it.
const TRACE_PROBES: usize = PROBES / 4;
/// More comparisons than this are probed only where the whole shape is undecided, which misses a fog on a thin surface.
const FEW_SUSPECTS: usize = 16;
/// With more foggy comparisons than this, the ways in which they may fall are not tried one by one.
const MOST_SPLIT: usize = 3;

pub(super) struct Fog {
    shape: Tape,
    /// Ways to be in the shape: by what whole voxels must leave possible, and what a point must prove.
    cases: Vec<[Tape; 2]>,
    /// Whether it has one case, whose orbits are all left to samples.
    pub is_by_orbits: bool,
}

/// The front and the back of a brick, and their voxels within the frame.
#[derive(Clone, Copy)]
struct Probe {
    slices: [Pass; 2],
    voxels: u64,
}

impl Probe {
    fn new(number: usize, size: [f64; 3]) -> Self {
        let [u, v, w] = [0, 1, 2].map(|k| ((STEPS[k] * number as f64).fract() * (size[k] - 7.0).max(0.0)).floor());
        let slices =
            [w as u32, (w + 7.0).min(size[2] - 1.0) as u32].map(|slice| Pass::new([u, v], 0).through(slice..slice + 1));
        Self { slices, voxels: within([u, v], size) }
    }

    fn is_undecided(&self, machine: &mut Machine, tape: &Tape, trace: &mut Trace) -> bool {
        self.slices.iter().all(|pass| {
            let verdict = machine.block(tape, pass, self.voxels, trace);
            verdict.all_in | verdict.all_out == 0
        })
    }

    fn holds_at_samples(&self, machine: &mut Machine, tape: &Tape) -> bool {
        let mut voxels = NO_CELLS;
        voxels[0] = self.voxels;
        machine.points(tape, &self.slices[0], None, &voxels, SAMPLE).block(0).all_in & self.voxels == self.voxels
    }
}

impl Fog {
    pub fn new(parts: &Parts, tape: &Tape, size: [f64; 3], compile: &Compile) -> Result<Option<Self>, TapeError> {
        let mut suspects = parts.conditions();
        suspects.retain(|node| {
            matches!(node.op(), Op::Compare(_)) && parts.facts(node).is_loose && !parts.facts(node).is_endless
        });
        // A plate could fill so thin a frame.
        if suspects.is_empty() || size.iter().any(|side| *side < 3.0) {
            return Ok(None);
        }
        let probes: Vec<Probe> = (0..PROBES).map(|number| Probe::new(number, size)).collect();
        let undecided = |tape: &Tape, probes: &[Probe]| -> Vec<Probe> {
            let mut trace = Trace::default();
            with_machine(|machine| {
                probes.iter().copied().filter(|probe| probe.is_undecided(machine, tape, &mut trace)).collect()
            })
        };
        let holds_everywhere = |condition: Node| {
            compile(&condition)
                .map(|tape| with_machine(|machine| probes.iter().all(|probe| probe.holds_at_samples(machine, &tape))))
        };
        let foggy_probes = if suspects.len() <= FEW_SUSPECTS { probes.clone() } else { undecided(tape, &probes) };
        let (mut foggy, mut has_trace) = (Vec::new(), false);
        for comparison in suspects.into_iter().filter(|_| !foggy_probes.is_empty()) {
            let (count, sides) = (undecided(&compile(&comparison)?, &foggy_probes).len(), comparison.children());
            let is_strict = matches!(comparison.op(), Op::Compare(Relation::Less));
            if count == 0 {
                continue;
            }
            let is_trace = count < TRACE_PROBES
                && (holds_everywhere(sides[0].less(&sides[1]))?
                    || (!is_strict && holds_everywhere(sides[1].less(&sides[0]))?));
            has_trace |= is_trace;
            foggy.extend((!is_trace).then_some(comparison));
        }
        if foggy.is_empty() && !has_trace {
            return Ok(None);
        }
        let mut cases = vec![[parts.regardless_of(|condition| foggy.contains(condition)), Node::truth(true)]];
        if foggy.len() > MOST_SPLIT {
            cases.push([Node::truth(true), parts.shape.clone()]);
        } else if !foggy.is_empty() {
            cases.extend((0..1 << foggy.len()).map(|way| case(&parts.shape, &foggy, way)));
        }
        cases.retain(|[rest, _]| rest.as_truth() != Some(false));
        let cases = cases.iter().map(|[rest, proved]| Ok([compile(rest)?, compile(proved)?]));
        let cases: Vec<[Tape; 2]> = cases.collect::<Result<_, TapeError>>()?;
        let is_sampled = matches!(&cases[..], [[rest, proved]] if rest.orbits().is_none() && proved.orbits().is_some());
        Ok(Some(Self { shape: tape.clone(), is_by_orbits: is_sampled && !tape.has_equality(), cases }))
    }

    pub fn judge(
        &self,
        machine: &mut Machine,
        pass: &Pass,
        undecided: &Boards,
        samples: &[[f64; 3]],
    ) -> Findings<Boards> {
        if self.is_by_orbits {
            return self.sampled(machine, pass, undecided, samples);
        }
        let (open, mut shown) = (possible(machine, &self.shape, pass, undecided), NO_CELLS);
        for [rest, proved] in &self.cases {
            let allowed = possible(machine, rest, pass, &without(&open, &shown));
            shown = with(&shown, &witnessed(machine, proved, pass, &allowed, samples));
        }
        let left = without(&open, &shown);
        let unsettled = picked(
            &left,
            || machine.points(&self.shape, pass, None, &left, SAMPLE),
            |verdict| !(verdict.all_in | verdict.all_out),
        );
        Findings { shown, unsettled }
    }

    fn sampled(
        &self,
        machine: &mut Machine,
        pass: &Pass,
        undecided: &Boards,
        samples: &[[f64; 3]],
    ) -> Findings<Boards> {
        let [rest, proved] = &self.cases[0];
        let allowed = possible(machine, rest, pass, undecided);
        let (mut left, mut unsettled) = (allowed, allowed);
        for sample in samples {
            if left != NO_CELLS {
                let sheet = machine.points(proved, pass, None, &left, *sample);
                for (block, (left, unsettled)) in
                    left.iter_mut().zip(&mut unsettled).enumerate().filter(|own| *own.1.0 != 0)
                {
                    *left &= !sheet.block(block).all_in;
                    *unsettled &= *left & !sheet.block(block).all_out;
                }
            }
        }
        Findings { shown: without(&allowed, &left), unsettled }
    }
}

/// What is left of a shape where its `foggy` comparisons hold as the bits of `way` say, and the condition that they do.
fn case(shape: &Node, foggy: &[Node], way: u32) -> [Node; 2] {
    let holds = |index: usize| way >> index & 1 == 1;
    let truths: Vec<Node> = (0..foggy.len()).map(|index| Node::truth(holds(index))).collect();
    let literals = foggy.iter().enumerate().map(|(index, own)| if holds(index) { own.clone() } else { own.not() });
    [shape.substitute(foggy, &truths), literals.fold(Node::truth(true), |all, literal| all.and(&literal))]
}
