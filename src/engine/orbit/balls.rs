//! Runs instructions on a few rows of balls.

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
    parts: Vec<[Lines; MOST_PARTS]>,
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

impl Balls {
    pub fn reserve(&mut self, slots: usize) {
        self.parts.resize(self.parts.len().max(slots), Default::default());
        self.truths.resize(self.truths.len().max(slots), Default::default());
    }

    #[inline(always)]
    pub fn get<L: Lanes, N: Digits<Float = L>>(&self, slot: Slot, row: usize) -> Ball<N> {
        let parts = &self.parts[slot];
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

    /// Writes all but the size.
    #[inline(always)]
    pub fn set<L: Lanes, N: Digits<Float = L>>(&mut self, slot: Slot, row: usize, ball: Ball<N>) {
        self.write(slot, row, 0, ball.centre.re);
        self.write(slot, row, N::PARTS, ball.centre.im);
        self.write(slot, row, 2 * N::PARTS, ball.radius);
    }

    #[inline(always)]
    pub fn set_size<L: Lanes, N: Digits<Float = L>>(&mut self, slot: Slot, row: usize, ball: Ball<N>) {
        self.write(slot, row, 2 * N::PARTS + N::Size::PARTS, ball.size);
    }

    #[inline(always)]
    fn write<L: Lanes, N: Digits<Float = L>>(&mut self, slot: Slot, row: usize, first: usize, number: N) {
        for index in 0..N::PARTS {
            self.parts[slot][first + index].0[row % ROWS] = number.part(index).store();
        }
    }

    /// Copies some lanes of a ball, with its size.
    #[inline(always)]
    pub fn copy_lanes<N: Digits, const COUNT: usize>(
        &mut self,
        (slot, place): (Slot, usize),
        from: &Self,
        (source, origin): (Slot, usize),
    ) {
        let (ours, theirs) = (&mut self.parts[slot], &from.parts[source]);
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
        let part = |index: usize| self.parts[slot][index % MOST_PARTS].0[place / LANES % ROWS][place % LANES];
        let float = |first: usize| match N::Size::PARTS {
            1 => part(first),
            _ => Long::rough(N::Size::long([part(first), part(first + 1), 0.0])).to_float(),
        };
        [float(0), float(N::PARTS), float(2 * N::PARTS)]
    }

    #[inline(always)]
    pub fn run<L: Lanes, N: Digits<Float = L>>(&mut self, instructions: &[Instruction], setting: Setting<'_>) {
        for instruction in instructions {
            let Instruction { code, out, operands: [first, second, third, fourth] } = *instruction;
            macro_rules! each {
                ($($name:ident = $operand:ident),* => $result:expr $(, $also:ident)?) => {
                    for row in 0..setting.rows {
                        $(let $name: Ball<N> = self.get($operand, row);)*
                        let result: Ball<N> = $result;
                        self.set(out, row, result);
                        $(self.$also(out, row, result);)?
                    }
                };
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
                    for row in 0..setting.rows {
                        let ball: Ball<N> = self.get(out, row);
                        self.set_size(out, row, if is_real { ball.measured_as_real() } else { ball.measured() });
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
        let (parts, count) = (&mut self.parts[out], Ball::<N>::PARTS - N::Size::PARTS);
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
