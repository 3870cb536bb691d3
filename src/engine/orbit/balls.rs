//! Runs instructions on a few rows of balls.

use std::ops::Range;

use super::program::{Code, Instruction, Slot};
use crate::graph::dag::Relation;
use crate::math::complex::Complex;
use crate::math::digits::{Ball, Digits, Long, LongDisc, Size};
use crate::math::lanes::{LANES, Lanes, outlined};

/// The rows of lanes that run together. So few keep a short round in the nearest cache.
pub(super) const ROWS: usize = 4;
const MOST_PARTS: usize = 8;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Lines([[f64; LANES]; ROWS]);

/// The parts of a ball are those of its real part, its imaginary part, its radius and its size.
#[derive(Default)]
pub(super) struct Balls {
    /// Each slot takes just its own, so that none of the nearest cache is passed over.
    parts: Vec<Lines>,
    /// The lanes where a condition holds, and those where it fails.
    pub truths: Vec<[[u8; 2]; ROWS]>,
}

/// The bases of a reference orbit, row by row, each as the parts of a ball without its size.
pub(super) struct Bases {
    floats: Vec<f64>,
    columns: usize,
}

impl Bases {
    pub fn new<N: Digits>(numbers: &[LongDisc], columns: usize) -> Self {
        let mut floats = Vec::with_capacity(numbers.len() * (Ball::<N>::PARTS - N::Size::PARTS));
        for LongDisc { centre, radius } in numbers {
            [centre.re, centre.im].into_iter().for_each(|part| floats.extend(&N::parts_of(part)[..N::PARTS]));
            floats.extend(&N::Size::parts_of(radius.lengthened())[..N::Size::PARTS]);
        }
        Self { floats, columns }
    }
}

/// What a run knows beside its instructions.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    /// The rows that have a job are among the first so many.
    pub rows: usize,
    /// Whether centres alone decide, which proves nothing.
    pub is_estimate: bool,
    /// With the row that each lane has reached.
    pub bases: Option<(&'a Bases, &'a [[usize; LANES]; ROWS])>,
}

#[inline(always)]
fn place_of<N: Digits>(slot: Slot) -> Range<usize> {
    slot * Ball::<N>::PARTS..slot * Ball::<N>::PARTS + Ball::<N>::PARTS
}

#[inline(always)]
fn read<L: Lanes, N: Digits<Float = L>>(parts: &[Lines], row: usize) -> Ball<N> {
    macro_rules! read {
        ($kind:ty, $first:expr) => {
            <$kind>::from_parts(
                #[inline(always)]
                |index| L::load(&parts[$first + index].0[row % ROWS]),
            )
        };
    }
    let centre = Complex::new(read!(N, 0), read!(N, N::PARTS));
    Ball { centre, radius: read!(N::Size, 2 * N::PARTS), size: read!(N::Size, 2 * N::PARTS + N::Size::PARTS) }
}

#[inline(always)]
fn set<L: Lanes, N: Digits<Float = L>>(parts: &mut [Lines], row: usize, ball: Ball<N>) {
    write(parts, row, 0, ball.centre.re);
    write(parts, row, N::PARTS, ball.centre.im);
    write(parts, row, 2 * N::PARTS, ball.radius);
}

#[inline(always)]
fn set_size<L: Lanes, N: Digits<Float = L>>(parts: &mut [Lines], row: usize, ball: Ball<N>) {
    write(parts, row, 2 * N::PARTS + N::Size::PARTS, ball.size);
}

#[inline(always)]
fn write<L: Lanes, N: Digits<Float = L>>(parts: &mut [Lines], row: usize, first: usize, number: N) {
    for index in 0..N::PARTS {
        parts[first + index].0[row % ROWS] = number.part(index).store();
    }
}

impl Balls {
    pub fn reserve(&mut self, slots: usize) {
        self.parts.resize(self.parts.len().max(slots * MOST_PARTS), Default::default());
        self.truths.resize(self.truths.len().max(slots), Default::default());
    }

    #[inline(always)]
    pub fn get<L: Lanes, N: Digits<Float = L>>(&self, slot: Slot, row: usize) -> Ball<N> {
        read(&self.parts[place_of::<N>(slot)], row)
    }

    /// Writes all but the size.
    #[inline(always)]
    pub fn set<L: Lanes, N: Digits<Float = L>>(&mut self, slot: Slot, row: usize, ball: Ball<N>) {
        set(&mut self.parts[place_of::<N>(slot)], row, ball);
    }

    #[inline(always)]
    pub fn set_size<L: Lanes, N: Digits<Float = L>>(&mut self, slot: Slot, row: usize, ball: Ball<N>) {
        set_size(&mut self.parts[place_of::<N>(slot)], row, ball);
    }

    /// Copies some lanes of a ball, with its size.
    #[inline(always)]
    pub fn copy_lanes<N: Digits, const COUNT: usize>(
        &mut self,
        (slot, place): (Slot, usize),
        from: &Self,
        (source, origin): (Slot, usize),
    ) {
        let (ours, theirs) = (&mut self.parts[place_of::<N>(slot)], &from.parts[place_of::<N>(source)]);
        for part in 0..Ball::<N>::PARTS {
            let lanes = &theirs[part].0.as_flattened()[origin..][..COUNT];
            ours[part].0.as_flattened_mut()[place..][..COUNT].copy_from_slice(lanes);
        }
    }

    pub fn copy_truth(&mut self, slot: Slot, place: usize, from: &Self, origin: usize) {
        for (ours, theirs) in self.truths[slot][place / LANES].iter_mut().zip(from.truths[slot][origin / LANES]) {
            *ours = *ours & !(1 << (place % LANES)) | (theirs >> (origin % LANES) & 1) << (place % LANES);
        }
    }

    /// The parts of the centre of one lane, and its radius, in floats. They may have overflowed or underflowed.
    #[inline(always)]
    pub fn lane<N: Digits>(&self, slot: Slot, place: usize) -> [f64; 3] {
        let parts = &self.parts[place_of::<N>(slot)];
        let part = |index: usize| parts[index].0[place / LANES % ROWS][place % LANES];
        let float = |first: usize| match N::Size::PARTS {
            1 => part(first),
            _ => Long::rough(N::Size::long([part(first), part(first + 1), 0.0])).to_float(),
        };
        [float(0), float(N::PARTS), float(2 * N::PARTS)]
    }

    #[inline(always)]
    pub fn run<L: Lanes, N: Digits<Float = L>>(&mut self, instructions: &[Instruction], setting: Setting<'_>) {
        let rows = setting.rows.min(ROWS);
        for instruction in instructions {
            let Instruction { code, out, operands: [first, second, third, fourth] } = *instruction;
            macro_rules! each {
                ($($name:ident = $operand:ident),* => $result:expr $(, $also:ident)?) => {{
                    // Operands come before their result.
                    let (known, parts) = self.parts[..place_of::<N>(out).end].split_at_mut(place_of::<N>(out).start);
                    $(let $name = &known[place_of::<N>($operand)];)*
                    for row in 0..rows {
                        $(let $name: Ball<N> = read($name, row);)*
                        let result: Ball<N> = $result;
                        set(parts, row, result);
                        $($also(parts, row, result);)?
                    }
                }};
            }
            // Only the plain floats' commonest operations are worth their size in one function.
            macro_rules! common {
                ($($work:tt)*) => {
                    if N::PARTS == 1 { each!($($work)*) } else { outlined!(L, each!($($work)*)) }
                };
            }
            macro_rules! rare {
                ($($work:tt)*) => { outlined!(L, each!($($work)*)) };
            }
            match code {
                Code::Add => common!(a = first, b = second => a.plus(b)),
                Code::Sub => common!(a = first, b = second => a.minus(b)),
                Code::Mul => common!(a = first, b = second => a.times(b), set_size),
                Code::Square => common!(a = first => a.square(), set_size),
                Code::Norm => common!(a = first => a.norm()),
                Code::Turn(turn) => each!(a = first => {
                    let (re, im) = turn.of(a.centre.re, a.centre.im, #[inline(always)] |part| -part);
                    Ball { centre: Complex::new(re, im), ..a }
                }, set_size),
                Code::Fold(parts) => each!(a = first => {
                    let Complex { re, im } = a.centre;
                    let (re, im) = (if parts[0] { re.unsigned() } else { re }, if parts[1] { im.unsigned() } else { im });
                    Ball { centre: Complex::new(re, im), ..a }
                }, set_size),
                Code::RealPart => each!(a = first => Ball::new(Complex::new(a.centre.re, N::fixed(0.0)), a.radius)),
                Code::Measure { is_real } => {
                    let parts = &mut self.parts[place_of::<N>(out)];
                    for row in 0..rows {
                        let ball: Ball<N> = read(parts, row);
                        set_size(parts, row, if is_real { ball.measured_as_real() } else { ball.measured() });
                    }
                }
                Code::Inverse => rare!(a = first => a.inverse()),
                Code::Least => rare!(a = first, b = second => a.least(b)),
                Code::Exp => rare!(a = first => a.exp()),
                Code::Sine(quarter_turns) => rare!(a = first => a.sine(quarter_turns.into())),
                Code::Ln => rare!(a = first => a.ln()),
                Code::Unary(op, is_total) => rare!(a = first => setting.sharp(a).unary(op, is_total)),
                Code::Binary(op, is_total) => {
                    rare!(a = first, b = second => setting.sharp(a).binary(op, setting.sharp(b), is_total))
                }
                Code::Around => rare!(a = first => a.around()),
                Code::Better => rare!(a = first, b = second => a.better(b)),
                Code::Centre => each!(a = first => Ball::new(a.centre, N::Size::fixed(0.0))),
                Code::Spread => rare!(a = first, b = second, c = third => a.spread(b, c.radius)),
                Code::Guard => rare!(a = first, b = second => a.only_where(b.is_known())),
                Code::Moved => rare!(a = first, b = second => a.moved(b)),
                Code::OffsetOfProduct => {
                    rare!(a = first, b = second, c = third, d = fourth => Ball::offset_of_product([a, b], [c, d]))
                }
                Code::OffsetOfSquare => rare!(a = first, b = second => a.offset_of_square(b)),
                Code::OffsetOfFold(parts) => rare!(a = first, b = second => a.offset_of_fold(b, parts)),
                Code::Select => outlined!(L, {
                    for row in 0..setting.rows {
                        let [holds, fails] = self.truths[third][row % ROWS];
                        let chosen = Ball::<N>::choose(L::mask(holds), self.get(first, row), self.get(second, row));
                        self.set(out, row, chosen.only_where(L::mask(holds | fails)));
                    }
                }),
                Code::Base(column) => self.load::<N>(out, column, setting),
                Code::Test(relation) => {
                    for row in 0..setting.rows {
                        let [positive, negative] = setting.lenient(self.get::<L, N>(first, row)).signs();
                        self.truths[out][row % ROWS] = setting.judge(relation, L::bits(positive), L::bits(negative));
                    }
                }
                _ => self.connect(instruction),
            }
        }
    }

    fn connect(&mut self, &Instruction { code, out, operands: [first, second, ..] }: &Instruction) {
        self.truths[out] = std::array::from_fn(|row| {
            let ([holds, fails], [other_holds, other_fails]) = (self.truths[first][row], self.truths[second][row]);
            match code {
                Code::Not => [fails, holds],
                Code::And => [holds & other_holds, fails | other_fails],
                Code::Or => [holds | other_holds, fails & other_fails],
                _ => [true, false].map(|value| u8::from(code == Code::Truth(value)).wrapping_neg()),
            }
        });
    }

    fn load<N: Digits>(&mut self, out: Slot, column: usize, setting: Setting<'_>) {
        let (Bases { floats, columns }, reached) = setting.bases.expect("a perturbed round has a reference");
        let (parts, count) = (&mut self.parts[place_of::<N>(out)], Ball::<N>::PARTS - N::Size::PARTS);
        for (row, reached) in reached.iter().enumerate().take(setting.rows) {
            for (lane, index) in reached.iter().enumerate() {
                for (part, float) in parts.iter_mut().zip(&floats[(index * columns + column) * count..][..count]) {
                    part.0[row][lane] = *float;
                }
            }
        }
    }
}

impl Setting<'_> {
    /// For an estimate, the centre alone.
    #[inline(always)]
    fn sharp<N: Digits>(self, ball: Ball<N>) -> Ball<N> {
        if self.is_estimate { Ball::new(ball.centre, N::Size::fixed(0.0)) } else { ball }
    }

    /// For an estimate, a gap that is only the rounding of this round is a tie.
    #[inline(always)]
    fn lenient<N: Digits>(self, ball: Ball<N>) -> Ball<N> {
        if self.is_estimate { Ball::choose(ball.is_known(), ball, self.sharp(ball)) } else { ball }
    }

    /// Where 0 is proved to stand in a relation to a number, and where not. An estimate takes the rest for 0.
    #[inline(always)]
    fn judge(self, relation: Relation, positive: u8, negative: u8) -> [u8; 2] {
        let zero = if self.is_estimate { !(positive | negative) } else { 0 };
        match relation {
            Relation::Less => [positive, negative | zero],
            Relation::LessEqual => [positive | zero, negative],
            Relation::Equal => [zero, positive | negative],
            Relation::NotEqual => [positive | negative, zero],
        }
    }
}
