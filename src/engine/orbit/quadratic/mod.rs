//! z² + c with a test of |z|, where the start or c is affine in the point. It has code of its own at every depth.
//!
//! Each sample is an offset from a table of reference points. It starts from a series, runs on `lanes`, takes `leaps`
//! where its offset is tiny, and keeps a `watch` for a trap.

mod lanes;
mod leaps;
mod watch;

pub(super) use self::lanes::run;
use self::leaps::Leaps;
use super::perturb::{Perturbation, at_centre};
use super::program::{Code, Slot};
use super::series::{self, MARGIN, Model, Shortcut};
use super::translate::Translation;
use super::{Window, reference};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::complex as nodes;
use crate::graph::dag::{Node, OpenOrbit, Relation};
use crate::math::complex::Complex;
use crate::math::digits::{Digits, Double, Long, LongDisc, SLACK, Size, Vast};
use crate::math::num::{Interval, Unary};

/// No reference point is nearer than this share to the bailout, so the test needs no more digits than a float has.
const CLEARANCE: f64 = 1.0 / (1_u64 << 30) as f64;
/// In a view that is not so deep, no offset is small enough for a leap.
const LEAPING_DEPTH: usize = 64;
/// How often the series may run through the reference.
const SERIES_PERIODS: usize = 16;

/// An orbit that is z² + c.
pub(super) struct Form {
    start: nodes::Complex,
    constant: nodes::Complex,
    bailout: Interval,
    /// What a unit along each tape coordinate adds to the start, or to c, or to both.
    steps: [LongDisc; 3],
    moves: [bool; 2],
    bits: usize,
}

pub(super) struct Quadratic {
    /// The orbit of 0, and then that of the start if that is another.
    points: Vec<Complex<Long>>,
    /// Their high and their low floats.
    floats: [Vec<[f64; 2]>; 2],
    /// The first row of the start's orbit, and the last of each of the two.
    first: usize,
    ends: [usize; 2],
    bailout: Interval,
    /// A point is t = Σ coordinate · edge. It adds t times `shift` to c, which is 0 or a power of two.
    /// Each edge is given by the floats of its parts, with a bound on its length. `unit` is that of the first.
    edges: [([[f64; 3]; 2], f64); 3],
    unit: f64,
    shift: Vast,
    defect: Vast,
    shortcuts: [Shortcut; 2],
    leaps: Option<Leaps>,
}

impl Form {
    pub fn of(translation: &Translation) -> Option<Self> {
        let ([variable], items) = (&translation.variables[..], &translation.builder.items) else { return None };
        let operands = |slot: Slot, code: Code| (items[slot].code == code).then(|| &items[slot].operands[..]);
        let is_square = |slot: Slot| operands(slot, Code::Square) == Some(&[variable.slot]) && variable.is_pair;
        // The meaning of a slot is its value where it has one.
        let is_needed = translation.builder.needed([variable.start, variable.next]);
        items.iter().zip(is_needed).all(|(item, is_needed)| !is_needed || item.code.is_polynomial()).then_some(())?;
        let (mut meanings, _) = Perturbation::new(translation.clone())?;
        let constant = match operands(variable.next, Code::Add) {
            Some(&[square, constant]) if is_square(square) => meanings.meaning(constant)?,
            _ => is_square(variable.next).then(|| nodes::Complex::real(Node::integer(0)))?,
        };

        // Whether the test is strict shows only at a tie, which no ball decides.
        let negated = operands(translation.test, Code::Not).map(|operands| operands[0]);
        let test = negated.unwrap_or(translation.test);
        let gap = operands(test, Code::Test(Relation::Less)).or(operands(test, Code::Test(Relation::LessEqual)))?[0];
        let (sides, side) = (operands(gap, Code::Sub)?, usize::from(negated.is_some()));
        let mut measured = operands(sides[side], Code::Norm)?[0];
        while let Code::Turn(_) = items[measured].code {
            measured = items[measured].operands[0];
        }
        let [square, _] = translation.builder.constants.get(&sides[1 - side])?.0.parts();
        (measured == variable.slot && square.lo() > 3.999_999 && square.hi() < 1e100).then_some(())?;
        let bailout = square.sqrt();

        let start = meanings.meaning(variable.start)?;
        let [of_start, of_constant] = [affine_steps(&start)?, affine_steps(&constant)?];
        let moves = [&of_start, &of_constant].map(|steps| steps.iter().any(|step| !step.is_zero()));
        (moves != [true; 2] || of_start == of_constant).then_some(())?;
        let moved = if moves[0] { of_start } else { of_constant };
        let step = |axis: usize| {
            translation.evaluate(&nodes::Complex { re: moved[axis].clone(), im: moved[3 + axis].clone() })
        };
        let steps = [step(0)?, step(1)?, step(2)?];
        let longest = steps.iter().fold(Vast::fixed(0.0), |longest, step| longest.most(step.centre.bulk()));
        let is_sharp = steps.iter().all(|step| step.radius.is_below(longest.times(Long::UNIT / 4.0)));
        is_sharp.then_some(Self { start, constant, bailout, steps, moves, bits: translation.bits })
    }

    /// The steps along u and v, in units of the length of the first.
    pub fn edges(&self) -> [Complex; 2] {
        let share = self.steps[0].centre.length().inverse();
        [0, 1].map(|axis| self.steps[axis].centre.rough().map(|part| (*part * share).to_float()))
    }

    /// The reference from `start`, for as long as it serves: until a neighbouring pixel has strayed from it by more than
    /// its own size, so that nothing is lost by going on from 0.
    fn follow(
        &self,
        start: &nodes::Complex,
        steps: Option<u32>,
        depth: usize,
        cancel: &Cancel,
    ) -> Option<Vec<Complex<Long>>> {
        let state = [Node::state_variable(), Node::state_variable()];
        let z = nodes::Complex::of_parts(&state);
        let image = z.unary(Unary::Square)?.add(&self.constant);
        let orbit = OpenOrbit::plain(
            &state,
            &[at_centre(&start.re), at_centre(&start.im)],
            &[at_centre(&image.re), at_centre(&image.im)],
        );

        let pixel = self.steps.iter().fold(Vast::fixed(0.0), |longest, step| longest.most(step.centre.bulk()));
        let real = |is_moved: bool| Complex::new(if is_moved { pixel } else { Vast::fixed(0.0) }, Vast::fixed(0.0));
        let (mut neighbour, shift, mut gain) = (real(self.moves[0]), real(self.moves[1]), Vast::fixed(1.0));
        let (faint, bailout) = ((pixel * pixel).times(1e-20), Vast::of(self.bailout.hi()));
        let longest = (1_usize << (depth / 2).clamp(6, 30)).min(limits::REFERENCE_NUMBERS / 2);
        let (mut row, mut is_cut, mut farthest) = (0, false, pixel.exponent());
        let rows = reference::rows(&orbit, &[z], self.bits, cancel, |point| {
            let (point, is_first) = (point[0].centre.rough(), row == 0);
            let size = point.length();
            if !is_first
                && (size.is_below(neighbour.length())
                    || bailout.is_below(size)
                    || steps.is_some_and(|steps| row >= steps as usize))
            {
                return None;
            }
            neighbour = (point + point + neighbour).times_plus(neighbour, shift);
            gain = if is_first { gain } else { gain * (size + size) };
            (row, farthest) = (row + 1, farthest.max(neighbour.bulk().exponent()));
            is_cut = !is_first && (row > longest || gain.is_below(faint));
            (!is_cut).then(|| 1.0 - farthest / pixel.exponent())
        })?;
        let mut points: Vec<Complex<Long>> = rows.into_iter().map(|row| row.centre).collect();
        // An orbit that has come to rest is left where it is nearest to 0, which costs the fewest digits.
        if is_cut {
            let nearer =
                |best: usize, row: usize| if points[row].bulk().is_below(points[best].bulk()) { row } else { best };
            points.truncate((points.len() / 2..points.len()).reduce(nearer)? + 1);
        }
        (points.len() > 1).then_some(points)
    }
}

/// The row after some steps, for a sample that goes on from 0 only where the table ends.
fn row_after(steps: usize, first: usize, [critical_end, end]: [usize; 2]) -> usize {
    if first + steps <= end { first + steps } else { (first + steps - end - 1) % critical_end + 1 }
}

/// The coefficients of the three coordinates in the real part, and then in the imaginary part.
fn affine_steps(number: &nodes::Complex) -> Option<Vec<Node>> {
    let forms = [&number.re, &number.im].map(|part| part.affine_form(&Node::coordinates(3)));
    let [re, im] = forms.map(|form| form.filter(|form| form.constant.is_closed()).map(|form| form.coefficients));
    Some([re?, im?].concat())
}

impl Quadratic {
    pub fn new(form: &Form, steps: Option<u32>, window: &Window, cancel: &Cancel) -> Option<Self> {
        let follow = |start: &nodes::Complex| form.follow(start, steps, window.depth, cancel);
        let mut points = follow(&nodes::Complex::real(Node::integer(0)))?;
        let (mut first, critical_end) = (0, points.len() - 1);
        if !at_centre(&form.start.re).is_zero() || !at_centre(&form.start.im).is_zero() {
            first = points.len();
            points.extend(follow(&form.start)?);
        }
        let (ends, bailout) = ([critical_end, points.len() - 1], form.bailout);
        let floats: [Vec<[f64; 2]>; 2] = [0, 1].map(|part| {
            points.iter().map(|point| [point.re, point.im].map(|own| Double::<f64>::parts_of(own)[part])).collect()
        });
        let is_clear = |[re, im]: &[f64; 2]| ((re * re + im * im).sqrt() / bailout.lo() - 1.0).abs() > 2.0 * CLEARANCE;
        floats[0].iter().all(is_clear).then_some(())?;

        let [across, down, deep] = [0, 1, 2].map(|axis| form.steps[axis].centre.scaled(Long::of(window.half[axis])));
        let corner = (across + down).length().most((across - down).length());
        let span = (corner + deep.length()).times(MARGIN * 1.001);
        let radius = Vast::scaled(1.0, span.exponent() + 1.0);
        let edges = form.steps.map(|step| step.centre.scaled(radius.inverse().lengthened()));
        let edges =
            edges.map(|edge| ([edge.re, edge.im].map(Double::<f64>::parts_of), edge.length().to_float() * SLACK));
        let [start, shift] = form.moves.map(|is_moved| if is_moved { radius } else { Vast::fixed(0.0) });

        let defect = reference::defect(form.bits);
        let [start_model, shift_model] = [start, shift].map(|slope| Model::linear(slope.lengthened(), defect));
        let longest = (SERIES_PERIODS * (ends[1] - first)).min(steps.unwrap_or(limits::ENDLESS_STEPS) as usize);
        let exactly = |centre: Complex<Long>| Model::constant(LongDisc { centre, radius: Vast::fixed(0.0) });
        let shortcuts = series::shortcuts(vec![start_model], longest, cancel, |count, offsets| {
            let row = row_after(count, first, ends);
            let (point, offset) = (points[row], &offsets[0]);
            (point.length() + offset.reach()).times(SLACK).is_below(Vast::of(bailout.lo())).then_some(())?;
            let square = if ends.contains(&row) {
                let state = exactly(point).plus(offset);
                state.times(&state)
            } else {
                exactly(point + point).plus(offset).times(offset)
            };
            Some(vec![square.plus(&shift_model)])
        })?;
        let mut this = Self {
            points,
            floats,
            first,
            ends,
            bailout,
            edges,
            unit: edges[0].1,
            shift,
            defect,
            shortcuts,
            leaps: None,
        };
        this.leaps = (window.depth >= LEAPING_DEPTH).then(|| Leaps::new(&this));
        Some(this)
    }

    /// The steps that every sample skips, and the length of the reference.
    pub fn lengths(&self) -> [usize; 2] {
        [self.shortcuts[0].steps, self.ends[1] - self.first]
    }
}
