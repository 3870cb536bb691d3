//! Formulas, and the conditions that compare them.

use super::maker::{Field, Maker, Place, Shape};
use super::number::{Number, both, either, not, ratio};

type Unary = (&'static str, fn(&Number) -> Number);
type Binary = (&'static str, fn(&Number, &Number) -> Number);
type Connective = (&'static str, fn(Option<bool>, Option<bool>) -> Option<bool>);

/// In each spelling, `@` and `#` stand for the operands.
const TAME_UNARY: &[Unary] = &[
    ("dZ(@)", Number::integer_distance),
    ("abs(@)", Number::abs),
    ("floor(@)", Number::floor),
    ("(@^2)", |a| a.pow(2)),
    ("(-@)", |a| -a),
    ("dZ1(@)", Number::triangle_wave),
    ("dZ0(@)", |a| -&a.triangle_wave()),
    ("ceil(@)", Number::ceil),
    ("round(@)", Number::round),
    ("mod(@, 1)", |a| a.modulo(&1.into())),
    ("mod(@, -2/3)", |a| a.modulo(&ratio(-2, 3).into())),
    ("(@^3)", |a| a.pow(3)),
    ("(@^0)", |a| a.pow(0)),
    ("clamp(@, -1, 1/2)", |a| a.max(&(-1).into()).min(&ratio(1, 2).into())),
    ("sin(@)", |a| a.wave(f64::sin)),
    ("cos(@)", |a| a.wave(f64::cos)),
    ("atan(@)", |a| a.through(f64::atan)),
    ("tanh(@)", |a| a.through(f64::tanh)),
];
const WILD_UNARY: &[Unary] = &[
    ("sqrt(@)", Number::sqrt),
    ("(1 / @)", |a| a.pow(-1)),
    ("sqrt(abs(@))", |a| a.abs().sqrt()),
    ("(@^-2)", |a| a.pow(-2)),
    ("(@^(1/2))", Number::sqrt),
    ("(@^(3/2))", |a| a.sqrt().pow(3)),
    ("exp(@)", |a| a.through(f64::exp)),
    ("ln(@)", Number::ln),
    ("tan(@)", |a| &a.wave(f64::sin) / &a.wave(f64::cos)),
];
const TAME_BINARY: &[Binary] = &[
    ("(@ + #)", |a, b| a + b),
    ("(@ - #)", |a, b| a - b),
    ("(@ * #)", |a, b| a * b),
    ("min(@, #)", Number::min),
    ("max(@, #)", Number::max),
    ("(@ - #)", |a, b| a - b),
    ("norm((@, #))", |a, b| (&a.pow(2) + &b.pow(2)).sqrt()),
];
const WILD_BINARY: &[Binary] = &[
    ("(@ / #)", |a, b| a / b),
    ("mod(@, #)", Number::modulo),
    ("(@ / #)", |a, b| a / b),
    ("(@^clamp(floor(#), -3, 3))", |a, b| match b.floor().max(&(-3).into()).min(&3.into()) {
        Number::Undefined => Number::Undefined,
        exponent => {
            exponent.exact().and_then(|exact| exact.numer().try_into().ok()).map_or(Number::Unknown, |n| a.pow(n))
        }
    }),
];
const CONNECTIVES: &[Connective] = &[("|", either), ("&", both), ("-", |a, b| both(a, not(b)))];
const RELATIONS: &[&str] = &["<=", "<", "==", ">=", ">", "==", "<=", "!="];

/// A field is used again only if its text is this short, which keeps scripts from doubling at each step.
const SHARED_TEXT: usize = 200;

impl Maker<'_> {
    pub fn field(&mut self, depth: usize) -> Field {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let field = match self.dice.below(24) {
            0 | 1 => return self.leaf(),
            2..8 => {
                let (spelling, apply) = self.operation(TAME_UNARY, WILD_UNARY);
                let a = self.operand(depth);
                Field::new(spelling.replace('@', &a.text), move |place| apply(&a.at(place)))
            }
            8..16 => {
                let (spelling, apply) = self.operation(TAME_BINARY, WILD_BINARY);
                let (a, b) = (self.field(depth), self.operand(depth));
                let text = spelling.replace('@', &a.text).replace('#', &b.text);
                Field::new(text, move |place| apply(&a.at(place), &b.at(place)))
            }
            16 | 17 => {
                let (factor, a) = (Field::constant(self.dice.constant()), self.field(depth));
                Field::new(format!("({factor} * {a})"), move |place| &factor.at(place) * &a.at(place))
            }
            18 | 19 => self.choice(depth),
            20 => self.substitution(depth),
            21 => self.finite_fold(depth),
            _ => self.series(depth),
        };
        if field.text.len() <= SHARED_TEXT {
            self.made.push(field.clone());
        }
        field
    }

    fn operation<T: Clone>(&mut self, tame: &[T], wild: &[T]) -> T {
        let is_wild = self.dice.one_in(3) && !self.is_tame;
        self.dice.pick(if is_wild { wild } else { tame })
    }

    fn leaf(&mut self) -> Field {
        let indices = self.focus.indices.len();
        match self.dice.below(16) {
            6..9 => Field::constant(self.dice.constant()),
            9..12 if !self.made.is_empty() => self.dice.pick(&self.made),
            12..15 if indices > 0 => {
                let level = self.dice.below(indices);
                Field::new(format!("k{level}"), move |place| place.indices[level].into())
            }
            15 if self.dice.one_in(4) => {
                // What frac proves holds for every value of a range, so for the one that the oracle takes.
                let (value, other) = (self.dice.fraction(), self.dice.fraction());
                let text = format!("({}..{})", (&value).min(&other), (&value).max(&other));
                Field::new(text, move |_| value.clone().into())
            }
            _ => Field::coordinate(self.dice.below(self.dimension)),
        }
    }

    /// A field that is often 0 or another special value at the focus, so that a jump, a kink or a pole lies there.
    pub fn operand(&mut self, depth: usize) -> Field {
        let a = self.field(depth);
        if !self.dice.one_in(3) {
            return a;
        }
        let shift = Field::constant(self.level(&a) - ratio(self.dice.pick(&[0, 0, 0, 1, 2, -1]), 2));
        Field::new(format!("({a} - {shift})"), move |place| &a.at(place) - &shift.at(place))
    }

    fn choice(&mut self, depth: usize) -> Field {
        let (condition, a, b) = (self.condition(depth), self.field(depth), self.field(depth));
        Field::new(format!("(if {condition} then {a} else {b})"), move |place| match condition.at(place) {
            Some(true) => a.at(place),
            Some(false) => b.at(place),
            None => a.at(place).hull(&b.at(place)),
        })
    }

    fn substitution(&mut self, depth: usize) -> Field {
        let (u, v) = (self.field(depth), self.field(depth));
        let body =
            self.around(self.focus.moved([&u, &v].map(|field| self.at_focus(field))), |inner| inner.field(depth));
        Field::new(format!("((x, y) -> {body})({u}, {v})"), move |place| {
            body.at(&place.moved([u.at(place), v.at(place)]))
        })
    }

    /// A condition made of comparisons alone, so that it means the same where `x` and `y` are a function's parameters.
    pub fn condition(&mut self, depth: usize) -> Shape {
        match self.dice.below(8) {
            6 if depth > 0 => {
                let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
                self.connect(a, b)
            }
            7 if depth > 0 => complement(self.condition(depth - 1)),
            _ => self.comparison(depth),
        }
    }

    pub fn comparison(&mut self, depth: usize) -> Shape {
        let (a, relation) = (self.field(depth), self.dice.pick(RELATIONS));
        match self.dice.below(8) {
            0..4 => {
                let level = Field::constant(self.level(&a));
                compare(a, relation, level)
            }
            4 => compare(a, relation, self.field(depth)),
            5 => {
                let (level, reach) = (self.level(&a), self.dice.pick(&[ratio(1, 3), ratio(0, 1), ratio(1, 1 << 40)]));
                let (low, high) = (Field::constant(&level - reach), Field::constant(level));
                let text = format!("({a} in {low}..{high})");
                let (above, below) = (compare(a.clone(), ">=", low), compare(a, "<=", high));
                Shape::new(text, move |place| both(above.at(place), below.at(place)))
            }
            _ => self.graph(a, relation),
        }
    }

    /// One coordinate against a function of the other, moved to pass through the focus.
    fn graph(&mut self, a: Field, relation: &'static str) -> Shape {
        let axis = 1 - self.dice.below(2);
        let other = Field::coordinate(1 - axis);
        let text = format!("((x, y) -> {a})({other}, {other})");
        let curve = Field::new(text, move |place| a.at(&place.moved([other.at(place), other.at(place)])));
        let shift = Field::constant(self.level(&Field::coordinate(axis)) - self.level(&curve));
        let curve = Field::new(format!("({curve} + {shift})"), move |place| &curve.at(place) + &shift.at(place));
        compare(Field::coordinate(axis), relation, curve.clone()).with_landmarks(move |place: &Place| {
            let mut point = place.point.clone();
            point[axis] = curve.at(place);
            vec![point]
        })
    }

    pub fn connect(&mut self, a: Shape, b: Shape) -> Shape {
        let (sign, apply) = self.dice.pick(CONNECTIVES);
        let parts = [a.clone(), b.clone()];
        Shape::new(format!("({a} {sign} {b})"), move |place| apply(a.at(place), b.at(place)))
            .with_landmarks(move |place| parts.iter().flat_map(|part| part.landmarks(place)).collect())
    }
}

pub fn compare(a: Field, relation: &'static str, b: Field) -> Shape {
    Shape::new(format!("({a} {relation} {b})"), move |place| a.at(place).compare(relation, &b.at(place)))
}

pub fn complement(a: Shape) -> Shape {
    let inner = a.clone();
    Shape::new(format!("(!{a})"), move |place| not(a.at(place))).with_landmarks(move |place| inner.landmarks(place))
}
