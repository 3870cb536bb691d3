//! Finite and infinite folds. The oracle takes the first terms of a series, and bounds the rest by its own argument.

use num_traits::Signed;

use super::fields::compare;
use super::maker::{Field, Maker, Place, Shape};
use super::number::{Number, both, either, power, ratio};

type Fold = (&'static str, fn(&Number, &Number) -> Number);
type Wave = (&'static str, fn(&Number) -> Number);

const FOLDS: &[Fold] = &[("sum", |a, b| a + b), ("max", Number::max), ("min", Number::min)];
/// Each has the period 2, and values from -1/2 to 1.
const WAVES: &[Wave] = &[
    ("dZ(@)", Number::integer_distance),
    ("dZ1(@)", Number::triangle_wave),
    ("mod(@, 1)", |a| a.modulo(&1.into())),
    ("dZ(@)", Number::integer_distance),
];

/// The points (wave(bⁱ u), wave(bⁱ v)), for i from `first` on.
#[derive(Clone)]
struct Orbit {
    base: i64,
    first: i32,
    starts: [Field; 2],
    waves: [Wave; 2],
}

impl Orbit {
    /// The text of `body` at the point whose index is called `i`, with the clause that counts them.
    fn spell(&self, body: &str, factor: &str) -> String {
        let Self { base, first, starts, waves } = self;
        let [u, v] = [0, 1].map(|axis| waves[axis].0.replace('@', &format!("({base})^i * {}", starts[axis])));
        format!("((x, y) -> {body})({u}, {v}){factor} for i in {first}..inf")
    }

    /// The first points. If the rest repeat some of them, also the position from which they do.
    fn points(&self, place: &Place) -> (Vec<Place>, Option<usize>) {
        let scaled = |phase: &Number, times| (phase * &power(&ratio(self.base, 1), times).into()).modulo(&2.into());
        let mut phases = vec![self.starts.each_ref().map(|start| scaled(&start.at(place), self.first))];
        let mut cycle = None;
        while cycle.is_none() && phases.len() < place.terms as usize && place.spend(4) {
            let next = phases[phases.len() - 1].each_ref().map(|phase| scaled(phase, 1));
            let is_certain = next.iter().all(|phase| phase.exact().is_some() || *phase == Number::Undefined);
            cycle = phases.iter().position(|earlier| is_certain && *earlier == next);
            phases.extend(cycle.is_none().then_some(next));
        }
        (phases.iter().map(|phase| place.moved([0, 1].map(|axis| self.waves[axis].1(&phase[axis])))).collect(), cycle)
    }

    /// A box around all the points, if they are defined.
    fn hull(&self, place: &Place) -> Place {
        place.moved(self.starts.each_ref().map(|start| match start.at(place) {
            Number::Within(..) => Number::Within(ratio(-1, 2), ratio(1, 1)),
            other => other,
        }))
    }
}

impl Maker<'_> {
    pub fn finite_fold(&mut self, depth: usize) -> Field {
        let (name, apply) = self.dice.pick(FOLDS);
        let (level, first) = (self.focus.indices.len(), self.dice.pick(&[0, 1, -2]));
        let count = self.dice.pick(&[2, 3, 1, 5, 9, 40]);
        let inner = self.focus.with_index(level, first + self.dice.below(count as usize) as i64);
        let term = self.around(inner.clone(), |inner| inner.field(depth));
        // Only a sum has a value without terms.
        let filter = (name == "sum" && self.dice.one_in(3)).then(|| self.around(inner, |inner| inner.condition(depth)));
        let clause = filter.as_ref().map(|filter| format!(" if {filter}")).unwrap_or_default();
        let text = format!("{name}({term} for k{level} in {first}..{}{clause})", first + count - 1);
        Field::new(text, move |place| {
            let terms = (first..first + count).map(|index| place.with_index(level, index)).map(|place| {
                match filter.as_ref().map_or(Some(true), |filter| filter.at(&place)) {
                    Some(true) => term.at(&place),
                    Some(false) => 0.into(),
                    None => term.at(&place).hull(&0.into()),
                }
            });
            terms.reduce(|a, b| apply(&a, &b)).expect("there is a term")
        })
    }

    pub fn finite_union(&mut self, depth: usize) -> Shape {
        let (name, apply) = self.dice.pick::<(_, fn(_, _) -> _)>(&[("union", either), ("intersect", both)]);
        let (level, last) = (self.focus.indices.len(), self.dice.below(4) as i64);
        let term = self.around(self.focus.with_index(level, last), |inner| inner.shape(depth));
        let inner = term.clone();
        Shape::new(format!("{name}({term} for k{level} in 0..{last})"), move |place| {
            (0..=last).map(|index| term.at(&place.with_index(level, index))).reduce(apply)?
        })
        .with_landmarks(move |place| inner.landmarks(&place.with_index(level, last)))
    }

    pub fn series(&mut self, depth: usize) -> Field {
        match self.dice.below(6) {
            4 => self.staircase(depth),
            5 => self.slow_series(depth),
            _ => self.geometric_series(depth),
        }
    }

    /// An orbit, and something tame of its points.
    fn orbit<T>(&mut self, depth: usize, make: impl FnOnce(&mut Self) -> T) -> (Orbit, T) {
        let starts = [0, 1].map(|axis| if self.dice.one_in(3) { self.field(depth) } else { Field::coordinate(axis) });
        let (base, first) = (self.dice.pick(&[2, 3, 3, 2, -2, 4, 5, 1]), self.dice.pick(&[0, 0, 1, 3]));
        let orbit = Orbit { base, first, starts, waves: [0, 1].map(|_| self.dice.pick(WAVES)) };
        let point = self.dice.pick(&orbit.points(&self.focus.refuelled()).0);
        let (was_tame, made) = (std::mem::replace(&mut self.is_tame, true), std::mem::take(&mut self.made));
        let body = self.around(point, make);
        (self.is_tame, self.made) = (was_tame, made);
        (orbit, body)
    }

    /// The fold of rⁱ times a bounded function of an orbit, such as Takagi's function and the carpet.
    fn geometric_series(&mut self, depth: usize) -> Field {
        let (name, apply) = self.dice.pick(FOLDS);
        let (orbit, kernel) = self.orbit(depth, |inner| inner.operand(depth.min(2)));
        let rate = match self.dice.below(4) {
            3 => self.dice.pick(&[ratio(-1, 2), ratio(3, 4), ratio(1, 10), ratio(1, 2)]),
            _ => ratio(1, orbit.base.abs().max(2)),
        };
        let text = format!("{name}({})", orbit.spell(&kernel.text, &format!(" * ({rate})^i")));
        Field::new(text, move |place| {
            let (points, cycle) = orbit.points(place);
            let weight = |position: usize| Number::from(power(&rate, orbit.first + position as i32));
            let terms: Vec<Number> =
                points.iter().enumerate().map(|(at, point)| &kernel.at(point) * &weight(at)).collect();
            let fold = |terms: &[Number]| terms.iter().cloned().reduce(|a, b| apply(&a, &b)).expect("there is a term");
            let rest = match cycle {
                // Each turn is the one before times `shrink`, and the terms tend to 0.
                Some(start) => {
                    let shrink = power(&rate, (terms.len() - start) as i32);
                    let factor = if name == "sum" { &shrink / (ratio(1, 1) - &shrink) } else { shrink };
                    let turn: Vec<Number> = terms[start..].iter().map(|term| term * &factor.clone().into()).collect();
                    apply(&fold(&turn), &0.into())
                }
                None => {
                    let next = &kernel.at(&orbit.hull(place)) * &weight(terms.len());
                    let any = if rate.is_negative() { next.hull(&-&next) } else { next.hull(&0.into()) };
                    let share = if name == "sum" { ratio(1, 1) - rate.abs() } else { ratio(1, 1) };
                    apply(&(&any / &share.into()), &0.into())
                }
            };
            apply(&fold(&terms), &rest)
        })
    }

    /// The sum of floor(i a) / 2ⁱ, which jumps at every rational.
    fn staircase(&mut self, depth: usize) -> Field {
        let a = self.operand(depth);
        Field::new(format!("sum(floor(i * {a}) / 2^i for i in 1..inf)"), move |place| {
            let (a, last) = (a.at(place), place.terms);
            let halved = |value: Number, times: i32| &value * &power(&ratio(1, 2), times).into();
            // From the term n + 1 on, the sum of i / 2ⁱ is (n + 2) / 2ⁿ, and `floor` takes less than 1 from each.
            let rest = halved(&(&a * &i64::from(last + 2).into()) - &Number::Within(ratio(0, 1), ratio(1, 1)), last);
            match place.spend(last as usize) {
                true => (1..=last).fold(rest, |sum, i| &sum + &halved((&a * &i64::from(i).into()).floor(), i)),
                false => Number::Unknown,
            }
        })
    }

    /// The sum of dZ(i a) / i⁶, whose tail is no geometric series.
    fn slow_series(&mut self, depth: usize) -> Field {
        const TERMS: i64 = 12;
        let a = self.field(depth);
        Field::new(format!("sum(dZ(i * {a}) / i^6 for i in 1..inf)"), move |place| {
            let a = a.at(place);
            let term = |i: i64| &(&a * &i.into()).integer_distance() / &i.pow(6).into();
            // The integral of 1 / 2t⁶ from the last term on.
            let rest = Number::Within(ratio(0, 1), ratio(1, 10 * TERMS.pow(5)));
            if place.spend(TERMS as usize) { (1..=TERMS).fold(rest, |sum, i| &sum + &term(i)) } else { Number::Unknown }
        })
    }

    /// Whether some point of an orbit meets a condition, or all do.
    pub fn infinite_union(&mut self, depth: usize) -> Shape {
        let (name, apply) = self.dice.pick::<(_, fn(_, _) -> _)>(&[("union", either), ("intersect", both)]);
        let (orbit, condition) = self.orbit(depth, |inner| inner.condition(depth.min(2)));
        Shape::new(format!("{name}({})", orbit.spell(&condition.text, "")), move |place| {
            let (points, cycle) = orbit.points(place);
            let rest = cycle.is_none().then(|| orbit.hull(place));
            points.iter().chain(&rest).map(|point| condition.at(point)).reduce(apply)?
        })
    }

    /// Ever smaller copies of a part of the box from -2 to 2.
    pub fn spiral(&mut self, depth: usize) -> Shape {
        let (rate, turn) = (self.dice.pick(&[2, 3, -2]), self.dice.pick(&[0, 90]));
        let part = self.shape(depth);
        let text =
            format!("union((scale(1/({rate})) * rotate({turn}deg))^i * ({part} & box(-2..2, -2..2)) for i in 0..inf)");
        let sides = [0, 1].map(|axis| {
            let size = Field::new(String::new(), move |place| place.point[axis].abs());
            compare(size, "<=", Field::constant(ratio(2, 1)))
        });
        Shape::new(text, move |place| {
            let (mut place, mut truth) = (place.clone(), Some(false));
            for _ in 0..place.terms {
                let is_in_box = both(sides[0].at(&place), sides[1].at(&place));
                if is_in_box == Some(false) {
                    return truth;
                }
                truth = either(truth, both(is_in_box, part.at(&place)));
                let [x, y] = [0, 1].map(|axis| &place.point[axis] * &rate.into());
                place = place.moved(if turn == 0 { [x, y] } else { [y, -&x] });
            }
            either(truth, None)
        })
    }
}
