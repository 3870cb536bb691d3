//! Any orbit in a view that is too narrow for floats: its perturbed program, the table that this runs along, and the
//! series that skips its first steps.

use std::slice;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::balls::Bases;
use super::feed::Track;
use super::perturb::{Perturbation, at_centre};
use super::program::{Code, Program, Rebasing, Slot, Stage, Turn, Variable};
use super::series::{self, MARGIN, Model, Shortcut};
use super::translate::Translation;
use super::{Window, centred, reference};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::complex::Complex;
use crate::graph::dag::{Node, OpenOrbit};
use crate::graph::eval::Evaluator;
use crate::math::complex;
use crate::math::digits::{Digits, Long, LongDisc, Vast};
use crate::math::num::{Decoration, Interval, Scalar};

pub(super) struct Deep {
    /// For floats, and for double floats.
    pub programs: [Program; 2],
    /// About the base-2 logarithm of the offsets with which lanes start.
    pub start_exponent: f64,
    numbers: Vec<LongDisc>,
    columns: usize,
    ends: [usize; 2],
    defect: Vast,
    /// The table in each kind of digits.
    bases: [OnceLock<Bases>; 3],
}

/// A variable that is no passenger, perturbed.
struct Moving {
    offset: Variable,
    anchored: Slot,
    /// The next offset, without the mean value form.
    unnarrowed: Slot,
    /// The next plain value.
    plain: Slot,
    column: usize,
}

impl Deep {
    pub fn new(orbit: &OpenOrbit, translation: &Translation, window: &Window, cancel: &Cancel) -> Option<Self> {
        let (core, bits) = (orbit.course.core, translation.bits);
        let fixed = |nodes: &[Node]| nodes[..core].iter().map(at_centre).collect();
        let (start, image, state) = (fixed(&orbit.start), fixed(&orbit.image), orbit.state[..core].to_vec());
        let centre = OpenOrbit { start, image, state, test: at_centre(&orbit.test), ..*orbit };
        // Samples that pass near the usual critical point go on along its orbit, where their offsets are small again.
        let zeros = vec![Node::integer(0); core];
        let is_defined =
            Node::substitute_all(&centre.image, &centre.state, &zeros).iter().all(Node::is_defined_everywhere);
        let critical = (is_defined && centre.start != zeros).then(|| OpenOrbit { start: zeros, ..centre.clone() });

        let (mut perturbation, slots) = Perturbation::new(translation.clone())?;
        let defect = reference::defect(bits);
        let moving = moving(&mut perturbation, &slots, &critical.as_ref().unwrap_or(&centre).start, defect)?;
        let test = perturbation.offset(translation.test)?;

        let columns = perturbation.columns.clone();
        let longest = orbit.course.steps.map_or(16 * window.depth.pow(2), |steps| steps as usize + 1);
        let longest = longest.min(limits::REFERENCE_NUMBERS / 2 / columns.len());
        let table = |orbit: &OpenOrbit| {
            let mut rows = 0;
            reference::rows(orbit, &columns, bits, cancel, |_| {
                rows += 1;
                (rows < longest).then(|| rows as f64 / longest as f64)
            })
        };
        let mut numbers = table(&centre)?;
        let rows = numbers.len() / columns.len();
        if let Some(critical) = &critical {
            numbers.extend(table(critical)?);
        }
        let ends = [rows - 1, numbers.len() / columns.len() - 1];
        let anchor = if critical.is_some() { rows } else { 0 };

        let mut expansion = Expansion { perturbation, moving, test, numbers: &numbers, window };
        let shortcuts = expansion.shortcuts(orbit, rows - 1, cancel);
        (!cancel.should_stop()).then_some(())?;
        let reach = |(_, [coarse, _]): &(Slot, [Shortcut; 2])| coarse.offsets[0].reach().exponent();
        let start_exponent = shortcuts.as_ref().map_or(-(window.depth as f64), reach);
        let programs =
            [0, 1].map(|fine| expansion.program(shortcuts.as_ref().map(|(t, both)| (*t, &both[fine])), anchor));
        Some(Self {
            programs,
            start_exponent,
            numbers,
            columns: columns.len(),
            ends,
            defect,
            bases: Default::default(),
        })
    }

    /// `kind` tells one kind of digits from the others.
    pub fn track<N: Digits>(&self, kind: usize) -> Track<'_> {
        let bases = self.bases[kind].get_or_init(|| Bases::new::<N>(&self.numbers, self.columns));
        Track { bases, ends: self.ends, defect: self.defect }
    }

    /// The steps that every sample skips, and the length of the reference.
    pub fn lengths(&self) -> [usize; 2] {
        [self.programs[0].rebasing.as_ref().map_or(0, |rebasing| rebasing.first), self.ends[0]]
    }
}

fn moving(perturbation: &mut Perturbation, slots: &[Slot], anchor: &[Node], defect: Vast) -> Option<Vec<Moving>> {
    let (mut moving, mut anchor) = (Vec::new(), anchor);
    let doubt = LongDisc { centre: complex::Complex::nought(), radius: defect };
    let doubt = perturbation.translation.builder.constant(doubt, true);
    for (variable, &slot) in perturbation.translation.variables.clone().into_iter().zip(slots) {
        let own = Complex::of_parts(anchor.split_off(..1 + usize::from(variable.is_pair))?);
        let (start, unnarrowed) = (perturbation.offset(variable.start)?, perturbation.offset(variable.next)?);
        let mut next = unnarrowed;
        if !centred::is_tight(&perturbation.translation) {
            let state = perturbation.moved(variable.slot)?;
            next = centred::narrowed(&mut perturbation.translation, state, [slot, next]).unwrap_or(next);
        }
        let base = perturbation.base(variable.next)?;
        let from_anchor = perturbation.meaning(variable.next)?.subtract(&own);
        let (from_anchor, state) = (perturbation.base_of(&from_anchor)?, perturbation.base(variable.slot)?);
        let Code::Base(column) = perturbation.translation.builder.items[state].code else { return None };
        moving.push(Moving {
            offset: Variable { slot, start: perturbation.push(Code::Add, &[start, doubt]), next, ..variable },
            anchored: perturbation.push(Code::Moved, &[from_anchor, next]),
            unnarrowed,
            plain: perturbation.push(Code::Moved, &[base, next]),
            column,
        });
    }
    Some(moving)
}

struct Expansion<'a> {
    perturbation: Perturbation,
    moving: Vec<Moving>,
    test: Slot,
    numbers: &'a [LongDisc],
    window: &'a Window,
}

impl Expansion<'_> {
    fn row(&self, row: usize) -> &[LongDisc] {
        &self.numbers[row * self.perturbation.columns.len()..]
    }

    /// A power of two that is more than the distance to any point of the view, in its own units.
    fn radius(&self) -> f64 {
        let [across, down, _] = self.window.half;
        ((across.hypot(down) * MARGIN).ceil() as u64).next_power_of_two() as f64
    }

    /// The slot of the complex number in which the map is a polynomial, and the shortcuts, if there is such a number.
    fn shortcuts(&mut self, orbit: &OpenOrbit, rows: usize, cancel: &Cancel) -> Option<(Slot, [Shortcut; 2])> {
        (orbit.course.core == orbit.state.len()).then_some(())?;
        let plane = self.perturbation.translation.inputs[0];
        let inputs = [&orbit.state[..], &Node::coordinates(3)].concat();
        let mut test = Evaluator::<Interval>::new(slice::from_ref(&orbit.test), &inputs).ok()?;
        let (starts, images): (Vec<Slot>, Vec<Slot>) =
            self.moving.iter().map(|own| (own.offset.start, own.unnarrowed)).unzip();
        let candidates = [self.perturbation.push(Code::Turn(Turn::MIRROR), &[plane]), plane];
        candidates.into_iter().find_map(|point| {
            let given = (point, Model::linear(Long::of(self.radius()), Vast::fixed(0.0)));
            let start = self.models(&starts, 0, [given.clone()].into_iter().collect())?;
            let defect = Model::linear(Long::fixed(0.0), reference::defect(self.perturbation.translation.bits));
            let found = series::shortcuts(start, rows, cancel, |row, offsets| {
                let mut ranges = Vec::new();
                for (own, offset) in self.moving.iter().zip(offsets) {
                    let base = self.row(row)[own.column];
                    let parts = LongDisc { radius: base.radius + offset.reach(), ..base }.parts();
                    ranges.extend(&parts[..1 + usize::from(own.offset.is_pair)]);
                }
                ranges.extend(self.window.half.map(|half| Interval::new(-half, half)));
                let ranges: Vec<_> =
                    ranges.into_iter().map(|range| Scalar::Enclosed(range, Decoration::Continuous)).collect();
                (test.truth(&ranges).ok()?.value == Some(false)).then_some(())?;
                let state = self.moving.iter().map(|own| own.offset.slot).zip(offsets.iter().cloned());
                let images = self.models(&images, row, state.chain([given.clone()]).collect())?;
                Some(images.iter().map(|image| image.plus(&defect)).collect())
            })?;
            (found[0].steps > 0).then_some((point, found))
        })
    }

    fn models(&self, slots: &[Slot], row: usize, mut known: FxHashMap<Slot, Model>) -> Option<Vec<Model>> {
        slots.iter().map(|slot| self.model(*slot, row, &mut known)).collect()
    }

    /// Absent unless the slot is a polynomial in those that are `known`.
    fn model(&self, slot: Slot, row: usize, known: &mut FxHashMap<Slot, Model>) -> Option<Model> {
        let builder = &self.perturbation.translation.builder;
        let constant = |value: &LongDisc| value.is_known().then(|| Model::constant(*value));
        if let Some(model) = known.get(&slot) {
            return Some(model.clone());
        }
        let item = &builder.items[slot];
        let of: Vec<Model> =
            item.operands.iter().map(|operand| self.model(*operand, row, known)).collect::<Option<_>>()?;
        let turned = |turn: Turn, model: &Model| {
            model.map(|term| {
                let (re, im) = turn.of(term.re, term.im, |part| -part);
                complex::Complex::new(re, im)
            })
        };
        let model = match (item.code, &of[..]) {
            (Code::Given, _) if item.stage == Stage::Fixed => constant(&builder.constants[&slot].0)?,
            (Code::Base(column), _) => constant(&self.row(row)[column])?,
            (Code::Turn(turn), [a]) if turn.is_rotation() => turned(turn, a),
            (Code::Guard, [a, _]) => a.clone(),
            (Code::Add, [a, b]) => a.plus(b),
            (Code::Sub, [a, b]) => a.plus(&turned(Turn::HALF, b)),
            (Code::Mul, [a, b]) => a.times(b),
            (Code::OffsetOfSquare, [base, a]) => base.plus(base).plus(a).times(a),
            (Code::OffsetOfProduct, [base, a, other, b]) => base.plus(a).times(b).plus(&a.times(other)),
            _ => return None,
        };
        known.insert(slot, model.clone());
        Some(model)
    }

    fn program(&mut self, shortcut: Option<(Slot, &Shortcut)>, anchor: usize) -> Program {
        let mut program = Program { test: self.test, ..self.perturbation.translation.outline() };
        let first = shortcut.map_or(0, |(_, shortcut)| shortcut.steps);
        let mut offsets = Vec::new();
        for index in 0..self.moving.len() {
            let Moving { mut offset, anchored, plain, column, .. } = self.moving[index];
            if let Some((point, shortcut)) = shortcut {
                offset.start = self.polynomial(point, &shortcut.offsets[index]);
                let base = self.row(first)[column];
                let base = self.perturbation.translation.builder.base(base);
                program.variables[index].start = self.perturbation.push(Code::Moved, &[base, offset.start]);
            }
            program.variables[index].next = plain;
            offsets.push((program.variables.len(), anchored));
            program.variables.push(offset);
        }
        program.rebasing = Some(Rebasing { offsets, first, anchor });
        self.perturbation.translation.builder.finish(program)
    }

    /// Horner's rule.
    fn polynomial(&mut self, point: Slot, model: &Model) -> Slot {
        let (radius, builder, zero) = (self.radius(), &mut self.perturbation.translation.builder, Vast::fixed(0.0));
        let centre = complex::Complex::new(Long::of(1.0 / radius), Long::fixed(0.0));
        let share = builder.constant(LongDisc { centre, radius: zero }, true);
        let (t, mut value) = (builder.push(Code::Mul, &[share, point]), None);
        for (power, term) in model.terms.iter().enumerate().rev() {
            let term = builder
                .constant(LongDisc { centre: *term, radius: if power == 0 { model.remainder() } else { zero } }, false);
            let higher = value.map(|value| builder.push(Code::Mul, &[value, t]));
            value = Some(higher.map_or(term, |higher| builder.push(Code::Add, &[higher, term])));
        }
        value.expect("a model has a constant term")
    }
}
