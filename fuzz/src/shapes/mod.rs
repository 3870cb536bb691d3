//! Well-formed shapes, made from the bytes, and checked against an oracle that shares no code with frac.
//!
//! The oracle works in the rationals of `num-rational`. It may answer "unknown", and then nothing is checked.

mod attractors;
mod dice;
mod fields;
mod folds;
mod maker;
mod number;
mod sets;

use std::time::Duration;

use frac::{Answer, Enclosure, Interpreter, Script};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::mask::{Class, Grid, Mask, Pixel};
use super::with_interpreter;
use dice::Dice;
use maker::{Field, Maker, Place, Point, Shape};
use number::{Number, power, ratio};

/// The pixels of a mask that are sampled, of each kind.
const SAMPLED_PIXELS: usize = 10;

/// Returns the number of claims of frac's that the oracle could judge.
pub fn check(bytes: &[u8], patience: Duration) -> usize {
    let case = Case::new(Dice(bytes));
    with_interpreter(patience, |interpreter| {
        // frac may refuse a series whose tail it cannot bound, and a constant that is undefined.
        if interpreter.run(&Script::new(&case.script)).is_err() {
            return 0;
        }
        case.check_mask(interpreter) + case.check_values(interpreter) + case.check_measure(interpreter).unwrap_or(0)
    })
}

struct Case {
    /// It defines `shape` and `value`.
    script: String,
    shape: Shape,
    value: Field,
    focus: Place,
    grid: Grid,
    /// The range of `z`, for a solid.
    depth: Option<[BigRational; 2]>,
    refine: [u32; 2],
    measure: Option<Measure>,
}

#[derive(Clone, Copy)]
enum Measure {
    Bounds,
    Distance,
    Area,
}

impl Case {
    fn new(mut dice: Dice) -> Self {
        let focus = [0; 3].map(|_| dice.constant());
        let side = if dice.one_in(3) { dice.magnitude().recip() } else { ratio(1, 1) };
        let side = if dice.one_in(24) { side.recip() } else { side };
        let is_solid = dice.one_in(12);
        let size = [0; 2].map(|_| dice.pick(&[8, 9, 5, 16, 3, 1, 12, 7, 17, 27, if is_solid { 4 } else { 70 }]));
        let step = [0; 2].map(|_| &side * ratio(1, dice.pick(&[8, 9, 4, 3, 10, 1, 7, 64, 81, 1000])));
        let corner = [0, 1].map(|axis| {
            // The focus lies on an edge of a pixel, or within one, or a hair from an edge.
            let hair = power(&ratio(1, 10), dice.pick(&[3, 9, 15, 17, 30]));
            let within = dice.pick(&[ratio(0, 1), ratio(1, 2), ratio(0, 1), ratio(1, 3), ratio(5, 8), -&hair, hair]);
            &focus[axis] - (within + BigInt::from(dice.below(size[axis] + 1))) * &step[axis]
        });
        let reach = &step[0] * ratio(4, 1);
        let depth = is_solid.then(|| [&focus[2] - &reach * ratio(dice.below(3) as i64, 2), &focus[2] + &reach]);
        let refine = [0; 2].map(|_| dice.pick(&[3, 0, 1, 2, 3, 4, 6]));
        let measure = dice.one_in(8).then(|| dice.pick(&[Measure::Bounds, Measure::Distance, Measure::Area]));

        let terms = 16 + side.denom().bits().min(100) as i32;
        let focus = Place::new(focus.map(Number::from), terms);
        let levels = dice.pick(&[2, 3, 1, 3, 4, 5]);
        let dimension = if is_solid { 3 } else { 2 };
        let mut maker =
            Maker { dice, focus: focus.clone(), dimension, is_tame: false, made: Vec::new(), definitions: Vec::new() };
        let shape = maker.shape(levels);
        let value = maker.made.pop().unwrap_or_else(|| maker.field(levels));
        // Without `z`, the picture would be flat.
        let slab = depth.as_ref().map(|[low, high]| format!(" & z in {low}..{high}\nview from = (0, 0, 1)"));
        let script = format!(
            "{}let value(x, y, z) = {value}\nlet shape = {shape}{}\n",
            maker.definitions.concat(),
            slab.unwrap_or_default()
        );
        Self { script, shape, value, focus, grid: Grid { corner, step, size }, depth, refine, measure }
    }

    fn place(&self, point: Point) -> Place {
        Place::new(point, self.focus.terms)
    }

    /// Points of a pixel: on its edges, and within it.
    fn samples(&self, pixel: Pixel) -> impl Iterator<Item = Point> {
        [(0, 0), (6, 6), (0, 6), (6, 0), (3, 2)].into_iter().map(move |(right, up)| {
            let [x, y] = self.grid.point(pixel, &[ratio(right, 6), ratio(up, 6)]);
            let z = match &self.depth {
                Some([low, high]) if right == 0 => low + (high - low) * ratio(up, 6),
                _ => self.focus.point[2].exact().expect("the focus is a point").clone(),
            };
            [x, y, z].map(Number::from)
        })
    }

    fn check_mask(&self, interpreter: &mut Interpreter) -> usize {
        let depth = self.depth.as_ref().map(|[low, high]| format!("{low}..{high}"));
        let mut render = |grid, refine| Mask::render(interpreter, "shape", grid, depth.as_deref(), refine);
        let Some(mask) = render(self.grid.clone(), self.refine[0]) else { return 0 };
        if let Some(finer) = render(self.grid.divided(1 + self.refine[1] as usize % 3), self.refine[1]) {
            mask.check_finer(&finer, &self.script);
            self.check_point(&finer, &self.focus.point);
        }
        let mut judged = usize::from(self.check_point(&mask, &self.focus.point));
        for pixel in mask.suspects().into_iter().take(SAMPLED_PIXELS) {
            for (index, sample) in self.samples(pixel).enumerate() {
                let landmarks =
                    if index % 4 == 0 { self.shape.landmarks(&self.place(sample.clone())) } else { Vec::new() };
                judged += landmarks.iter().chain([&sample]).filter(|point| self.check_point(&mask, point)).count();
            }
        }
        let hits = self.grid.pixels().filter(|&pixel| matches!(mask.class(pixel), Class::Hit));
        let hits: Vec<Pixel> = hits.collect();
        for &pixel in hits.iter().step_by(hits.len() / SAMPLED_PIXELS + 1) {
            let sides = [0, 1].map(|axis| self.grid.ends(axis, pixel[axis]));
            assert!(!self.is_empty(sides, 2), "pixel {pixel:?} is Hit, but empty\n{}\n{}", mask.options, self.script);
        }
        judged
    }

    /// Returns whether the oracle could judge the point.
    fn check_point(&self, mask: &Mask, point: &Point) -> bool {
        let (Some(x), Some(y)) = (point[0].exact(), point[1].exact()) else { return false };
        if self.grid.pixels_at([x, y]).is_empty() {
            return false;
        }
        // One point that is not in a solid says nothing of its line of sight.
        let truth = self.shape.at(&self.place(point.clone())).filter(|&is_member| is_member || self.depth.is_none());
        truth.inspect(|&is_member| mask.check_point([x, y], is_member, &self.script)).is_some()
    }

    /// Whether the oracle proves that a rectangle holds no point of the shape.
    fn is_empty(&self, sides: [[BigRational; 2]; 2], halvings: usize) -> bool {
        let [x, y] = sides.clone().map(|[low, high]| Number::Within(low, high));
        let z = self.depth.clone().map_or(0.into(), |[low, high]| Number::Within(low, high));
        let [columns, rows] = sides.map(|[low, high]| {
            let middle = (&low + &high) / ratio(2, 1);
            [[low, middle.clone()], [middle, high]]
        });
        let is_part_empty =
            |part: usize| self.is_empty([columns[part % 2].clone(), rows[part / 2].clone()], halvings - 1);
        self.shape.at(&self.place([x, y, z])).map_or_else(|| halvings > 0 && (0..4).all(is_part_empty), |truth| !truth)
    }

    /// Compares the exact evaluator with the oracle.
    fn check_values(&self, interpreter: &mut Interpreter) -> usize {
        let mut judged = 0;
        for point in [self.focus.point.clone()].into_iter().chain(self.samples([0, 0]).last()) {
            let parts: Vec<String> = point.iter().filter_map(Number::exact).map(ToString::to_string).collect();
            let [member, value] = ["shape", "value"].map(|name| format!("{name}({})", parts.join(", ")));
            if let Some(expected) = self.shape.at(&self.place(point.clone()))
                && let Ok(Answer::Truth(Some(truth))) = interpreter.eval(&member, 20)
            {
                assert_eq!(truth, expected, "{member}\n{}", self.script);
                judged += 1;
            }
            let expected = self.value.at(&self.place(point));
            if expected != Number::Unknown
                && let Ok(answer) = interpreter.eval(&value, 20)
            {
                let agrees = match (&answer, &expected) {
                    (Answer::Number(enclosure), Number::Within(low, high)) => meets(enclosure, low, high),
                    (Answer::Number(enclosure), _) => !enclosure.defined,
                    (other, _) => *other == Answer::Undefined && expected == Number::Undefined,
                };
                assert!(agrees, "{value} is {answer}, not {expected:?}\n{}", self.script);
                judged += 1;
            }
        }
        judged
    }

    /// Compares a measure of the shape's part in the window with the mask, which has been checked.
    fn check_measure(&self, interpreter: &mut Interpreter) -> Option<usize> {
        let (measure, grid) = (self.measure.filter(|_| self.depth.is_none())?, &self.grid);
        let mask = Mask::render(interpreter, "shape", grid.clone(), None, 3)?;
        let part = format!("shape & box({}, {})", grid.range(0), grid.range(1));
        let having = |classes: &[Class]| grid.pixels().filter(|&pixel| classes.contains(&mask.class(pixel))).collect();
        let (inside, met, cover): (Vec<Pixel>, Vec<Pixel>, Vec<Pixel>) = (
            having(&[Class::Inside]),
            having(&[Class::Inside, Class::Hit]),
            having(&[Class::Inside, Class::Hit, Class::Unknown]),
        );
        let ([dx, dy], [left, bottom]) = (&grid.step, &grid.corner);
        let times = |count: usize, step: &BigRational| step * BigInt::from(count);
        let (question, low, high) = match measure {
            Measure::Area => {
                let pixel = dx * dy;
                (format!("area({part}, tol = {pixel})"), times(inside.len(), &pixel), times(cover.len(), &pixel))
            }
            Measure::Bounds => {
                let last = |pixels: &[Pixel]| pixels.iter().map(|pixel| pixel[1]).max();
                let (low, high) = (times(last(&met)?, dy), times(last(&cover)? + 1, dy));
                (format!("bounds({part}, tol = {dy})[1][1]"), bottom + low, bottom + high)
            }
            Measure::Distance => {
                let nearest = |pixels: &[Pixel], edge: usize| {
                    pixels.iter().map(|[x, y]| power(&times(x + edge, dx), 2) + power(&times(y + edge, dy), 2)).min()
                };
                let question = format!("dist({part}, ({left}, {bottom}), tol = {})^2", dx.max(dy));
                (question, nearest(&cover, 0)?, nearest(&met, 1)?)
            }
        };
        let answer = interpreter.eval(&question, 60).ok()?;
        let agrees = matches!(&answer, Answer::Number(enclosure) if meets(enclosure, &low, &high));
        assert!(agrees, "{question} is {answer}, not in {low}..{high}\n{}\n{}", mask.options, self.script);
        Some(1)
    }
}

/// Whether an enclosure and an interval have a point in common.
fn meets(enclosure: &Enclosure, low: &BigRational, high: &BigRational) -> bool {
    let exact = enclosure.exact.as_ref().map(|exact| exact.parse::<BigRational>().expect("it is a fraction"));
    exact.is_none_or(|exact| *low <= exact && exact <= *high)
        && decimal(&enclosure.lo).is_none_or(|end| end <= *high)
        && decimal(&enclosure.hi).is_none_or(|end| end >= *low)
}

/// The value of a decimal, unless it is infinite or too long to write out.
fn decimal(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(power(&ratio(10, 1), i32::from(exponent.parse::<i16>().ok()?) - fraction.len() as i32) * digits)
}
