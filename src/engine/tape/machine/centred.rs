//! A centred form: a second, slower way through a tape, for shapes that use one value many times.
//!
//! Beside its range, each number has a form c + g·(p − centre) that holds at every point p of the cell, with intervals
//! for c and g. Linear steps and single pieces of `abs`, `min`, `max` and dZ carry it along without loss, so a map that
//! folds the plane no longer widens a cell at every turn. Smooth functions carry it by their slopes, unless the cell is
//! too large for those to tell anything. Any other step starts again from its range. So in a sum of ever faster waves
//! the slow terms cancel as planes, and each fast one adds only its oscillation.

use super::{Machine, Pass};
use crate::engine::tape::Tape;
use crate::engine::tape::instruction::{Code, Instruction, NONE, PLANE, ScalarOp};
use crate::graph::dag::Verdict;
use crate::math::lanes::{Kernel, Lanes, Range, Ranges};
use crate::math::num::{Decoration, Interval, Real, Unary};

impl Tape {
    /// Whether a centred form can be tighter than plain intervals, and is not too slow to try.
    pub fn suits_centred_form(&self) -> bool {
        let mut is_used = vec![false; self.len()];
        let mut has_shared = false;
        for Instruction { code, operands, .. } in &self.instructions {
            if matches!(code, Code::Call(_) | Code::Member(_)) {
                return false;
            }
            // Slopes can cancel only where two numbers that meet vary along the same axis.
            let axes = |position: usize| self.instructions[operands[position] as usize].axes;
            has_shared |= matches!(code, Code::Add | Code::Mul | Code::Less | Code::LessEqual | Code::Equal)
                && axes(0) & axes(1) & PLANE != 0;
            for operand in operands.iter().filter(|operand| **operand != NONE && !code.is_condition()) {
                let operand = *operand as usize;
                has_shared |=
                    std::mem::replace(&mut is_used[operand], true) && self.instructions[operand].axes == PLANE;
            }
        }
        has_shared
    }
}

impl Machine {
    /// Classifies the `wanted` cells of a flat block by the centred form. It proves no hits.
    pub fn centred(&mut self, tape: &Tape, pass: &Pass, wanted: u64) -> Verdict<u64> {
        let memory = &mut self.memory;
        memory.numbers.resize(memory.numbers.len().max(PARTS * tape.len()), Ranges::default());
        let mut truths = vec![[0; 2]; tape.len()];
        let mut verdict = Verdict::default();
        for row in (0..8).filter(|row| wanted >> (8 * row) & 0xff != 0) {
            let is_first = row == wanted.trailing_zeros() as usize / 8;
            self.width.run(Row { tape, pass, row, is_first, numbers: &mut memory.numbers, truths: &mut truths });
            let [all_in, all_out] = truths[tape.len() - 1].map(|bits| u64::from(bits) << (8 * row) & wanted);
            verdict = Verdict { all_in: verdict.all_in | all_in, all_out: verdict.all_out | all_out, ..verdict };
        }
        verdict
    }
}

/// The range, c, and g along u and along v.
const PARTS: usize = 4;

#[derive(Clone, Copy)]
struct Form<L>([Range<L>; PARTS]);

/// One row of cells, all the way through a tape.
struct Row<'a> {
    tape: &'a Tape,
    pass: &'a Pass,
    row: usize,
    /// If not, what does not depend on v is still there from the row before.
    is_first: bool,
    numbers: &'a mut [Ranges],
    /// For each condition, the lanes where it is true and where it is false.
    truths: &'a mut [[u8; 2]],
}

impl Kernel for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        for (register, instruction) in self.tape.instructions.iter().enumerate() {
            if !self.is_first && instruction.axes & 0b10 == 0 {
                continue;
            }
            if instruction.code.is_condition() {
                self.truths[register] = L::outlined(
                    #[inline(always)]
                    || self.condition::<L>(instruction),
                );
            } else {
                L::outlined(
                    #[inline(always)]
                    || {
                        let form = self.tightened(self.number::<L>(instruction));
                        for (part, range) in form.0.into_iter().enumerate() {
                            self.numbers[PARTS * register + part] = range.store();
                        }
                    },
                );
            }
        }
    }
}

impl Row<'_> {
    #[inline(always)]
    fn form<L: Lanes>(&self, register: u32) -> Form<L> {
        let parts = &self.numbers[if register == NONE { 0 } else { PARTS * register as usize }..][..PARTS];
        Form([Range::load(&parts[0]), Range::load(&parts[1]), Range::load(&parts[2]), Range::load(&parts[3])])
    }

    #[inline(always)]
    fn tightened<L: Lanes>(&self, Form([range, centre, along_u, along_v]): Form<L>) -> Form<L> {
        let reach = along_u.abs().hi.add_ru(along_v.abs().hi).mul_ru(L::splat(self.pass.merged_side() / 2.0));
        let both = Range { lo: range.lo.max(centre.lo.add_rd(-reach)), hi: range.hi.min(centre.hi.add_ru(reach)) };
        // The two can miss each other only where the value is undefined.
        Form([Range::select(both.lo.le(both.hi), both, range), centre, along_u, along_v])
    }

    #[inline(always)]
    fn number<L: Lanes>(&self, instruction: &Instruction) -> Form<L> {
        let [first, second, third] = instruction.operands;
        let (left, right) = (self.form::<L>(first), self.form::<L>(second));
        let (range, other) = (left.0[0], right.0[0]);
        let zero = L::splat(0.0);
        match instruction.code {
            Code::Constant(value) => Form::plain(Range::of(value)),
            Code::Input(2) => Form::plain(Range::of(self.pass.depth)),
            Code::Input(axis) => {
                let (axis, merged) = (usize::from(axis), self.pass.merged);
                let mut starts = [0.0; 8];
                for (lane, start) in starts.iter_mut().enumerate() {
                    *start =
                        self.pass.origin[axis] + ([lane, self.row][axis] >> merged << merged) as f64 * self.pass.side();
                }
                let lo = L::load(&starts);
                let middle = lo + L::splat(self.pass.merged_side() / 2.0);
                let mut form = Form::plain(Range { lo: middle, hi: middle });
                (form.0[0], form.0[2 + axis]) =
                    (Range { lo, hi: lo + L::splat(self.pass.merged_side()) }, Range::splat(1.0, 1.0));
                form
            }
            Code::Affine { negate, factor, offset } => {
                let Form([range, centre, along_u, along_v]) = if negate { left.negated() } else { left };
                let factor = Range::of(factor);
                Form([range.scaled(factor), centre.scaled(factor), along_u.scaled(factor), along_v.scaled(factor)])
                    .shifted(Range::of(offset))
            }
            Code::Add => left.plus(right),
            // a·b − c·d = (a − c)·b + c·(b − d)
            Code::Mul => {
                let (mut form, rest) = (left.with_slopes_times(other), right.with_slopes_times(left.0[1]));
                (form.0[0], form.0[1]) = (product(range, other), product(left.0[1], right.0[1]));
                (form.0[2], form.0[3]) = (form.0[2].plus(rest.0[2]), form.0[3].plus(rest.0[3]));
                form
            }
            Code::Square => {
                let mut form = left.with_slopes_times(range.plus(left.0[1]));
                (form.0[0], form.0[1]) = (range.square(), left.0[1].square());
                form
            }
            Code::Sqrt => {
                let (root, centre) = (range.sqrt(), left.0[1].sqrt());
                let mut form = left.with_slopes_times(root.plus(centre).reciprocal());
                (form.0[0], form.0[1]) = (root, centre);
                Form::select(zero.lt(left.0[1].lo), form, Form::plain(root))
            }
            Code::Abs => left.or_negated(zero.le(range.lo), range.hi.le(zero), range.abs()),
            Code::DistanceToIntegers => {
                let nearest = range.lo.round_ties_even();
                let offset = left.shifted(Range { lo: -nearest, hi: -nearest });
                let (lo, hi, half) = (offset.0[0].lo, offset.0[0].hi, L::splat(0.5));
                offset.or_negated(zero.le(lo) & hi.le(half), hi.le(zero) & (-half).le(lo), range.distance_to_integers())
            }
            Code::Min => left.or(range.hi.le(other.lo), right, other.hi.le(range.lo), range.min(other)),
            Code::Max => left.or(other.hi.le(range.lo), right, range.hi.le(other.lo), range.max(other)),
            Code::Select => {
                let [holds, fails] = self.truths[third as usize];
                left.or(L::mask(holds), right, L::mask(fails), range.hull(other))
            }
            // Both enclose the same number, so they can miss each other only where it is undefined.
            Code::Level(_) => {
                let both = Range { lo: range.lo.max(other.lo), hi: range.hi.min(other.hi) };
                Form([Range::select(both.lo.le(both.hi), both, other), right.0[1], right.0[2], right.0[3]])
            }
            Code::Scalar(ScalarOp::Unary(op)) => {
                let (mut form, [values, centres, slopes]) = (left, expand(op, &range.store(), &left.0[1].store()));
                let (values, slopes) = (Range::load(&values), Range::<L>::load(&slopes));
                form = form.with_slopes_times(slopes);
                (form.0[0], form.0[1]) = (values, Range::load(&centres));
                let width = |part: Range<L>| part.hi - part.lo;
                let doubt =
                    width(form.0[1]) + (width(form.0[2]) + width(form.0[3])) * L::splat(self.pass.merged_side() / 2.0);
                Form::select(doubt.lt(width(values)), form, Form::plain(values))
            }
            Code::Scalar(op) => {
                let (first, second, mut values) = (range.store(), other.store(), Ranges::default());
                (0..8).for_each(|lane| values.set(lane, op.apply(first.get(lane), second.get(lane)).0));
                Form::plain(Range::load(&values))
            }
            Code::Hull => Form::plain(range.hull(other)),
            Code::Reciprocal => Form::plain(range.reciprocal()),
            Code::Floor => Form::plain(range.floor()),
            Code::Fraction => Form::plain(range.fraction()),
            Code::TriangleWave => Form::plain(range.triangle_wave()),
            _ => Form::plain(Range::of(Interval::ENTIRE)),
        }
    }

    #[inline(always)]
    fn condition<L: Lanes>(&self, instruction: &Instruction) -> [u8; 2] {
        let [first, second, _] = instruction.operands;
        let of = |register: u32| self.truths[register as usize];
        match instruction.code {
            Code::Less | Code::LessEqual | Code::Equal => {
                let Range { lo, hi } = self.tightened(self.form::<L>(first).plus(self.form(second).negated())).0[0];
                let zero = L::splat(0.0);
                let [holds, fails] = match instruction.code {
                    Code::Less => [hi.lt(zero), zero.le(lo)],
                    Code::LessEqual => [hi.le(zero), zero.lt(lo)],
                    _ => [hi.le(zero) & zero.le(lo), hi.lt(zero) | zero.lt(lo)],
                };
                [L::bits(holds), L::bits(fails)]
            }
            Code::Striped(stripes) => stripes.test_lanes(self.form::<L>(first).0[0], self.form(second).0[0]),
            Code::Known(Some(value)) => {
                if value {
                    [0xff, 0]
                } else {
                    [0, 0xff]
                }
            }
            Code::Not => [of(first)[1], of(first)[0]],
            Code::And => [of(first)[0] & of(second)[0], of(first)[1] | of(second)[1]],
            Code::Or => [of(first)[0] | of(second)[0], of(first)[1] & of(second)[1]],
            Code::LevelOfConditions(_) => [of(first)[0] | of(second)[0], of(first)[1] | of(second)[1]],
            _ => [0; 2],
        }
    }
}

impl<L: Lanes> Form<L> {
    /// The form that knows only a range.
    #[inline(always)]
    fn plain(range: Range<L>) -> Self {
        Self([range, range, Range::splat(0.0, 0.0), Range::splat(0.0, 0.0)])
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self([self.0[0].negated(), self.0[1].negated(), self.0[2].negated(), self.0[3].negated()])
    }

    #[inline(always)]
    fn shifted(self, offset: Range<L>) -> Self {
        Self([self.0[0].plus(offset), self.0[1].plus(offset), self.0[2], self.0[3]])
    }

    #[inline(always)]
    fn plus(self, Self(other): Self) -> Self {
        Self([self.0[0].plus(other[0]), self.0[1].plus(other[1]), self.0[2].plus(other[2]), self.0[3].plus(other[3])])
    }

    #[inline(always)]
    fn with_slopes_times(self, factor: Range<L>) -> Self {
        Self([self.0[0], self.0[1], product(self.0[2], factor), product(self.0[3], factor)])
    }

    #[inline(always)]
    fn select(mask: L::Mask, Self(mut then): Self, otherwise: Self) -> Self {
        for (part, otherwise) in then.iter_mut().zip(otherwise.0) {
            *part = Range::select(mask, *part, otherwise);
        }
        Self(then)
    }

    /// This form where `here` holds, `other` where `there` does, and elsewhere just the range.
    #[inline(always)]
    fn or(self, here: L::Mask, other: Self, there: L::Mask, range: Range<L>) -> Self {
        Self::select(here, self, Self::select(there, other, Self::plain(range)))
    }

    #[inline(always)]
    fn or_negated(self, here: L::Mask, there: L::Mask, range: Range<L>) -> Self {
        self.or(here, self.negated(), there, range)
    }
}

/// A function's values on `ranges` and on `centres`, and its slopes between the two. By the mean value theorem f(a) is
/// f(c) plus such a slope times a − c. Where f may jump, or the centre is no sharper than the range, those two are unbounded.
#[inline(never)]
fn expand(op: Unary, ranges: &Ranges, centres: &Ranges) -> [Ranges; 3] {
    let mut parts = [Ranges::default(); 3];
    for lane in 0..8 {
        let (range, centre) = (ranges.get(lane), centres.get(lane));
        let around = range.hull(centre);
        let (values, decoration) = around.unary(op, 0);
        let [at_centre, slopes] = match decoration == Decoration::Continuous && centre.width() < range.width() {
            true => [centre.unary(op, 0).0, op.slopes(around, values)],
            false => [Interval::ENTIRE; 2],
        };
        let values = if around == range { values } else { range.unary(op, 0).0 };
        parts.iter_mut().zip([values, at_centre, slopes]).for_each(|(part, value)| part.set(lane, value));
    }
    parts
}

#[inline(always)]
fn product<L: Lanes>(left: Range<L>, right: Range<L>) -> Range<L> {
    L::outlined(
        #[inline(always)]
        || left.times(right),
    )
}
