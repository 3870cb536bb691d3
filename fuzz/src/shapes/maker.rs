//! Generated expressions. Each is made twice at once: as text for frac, and as a closure that is the oracle.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use num_rational::BigRational;

use super::dice::Dice;
use super::number::Number;

/// The operations that the oracle spends on one question.
const FUEL: usize = 4000;

pub type Point = [Number; 3];

/// Where an expression is evaluated: a point or a box, and the indices of the folds around it.
#[derive(Clone)]
pub struct Place {
    pub point: Point,
    pub indices: Vec<i64>,
    /// The terms to take of an infinite series.
    pub terms: i32,
    fuel: Rc<Cell<usize>>,
}

impl Place {
    pub fn new(point: Point, terms: i32) -> Self {
        Self { point, indices: Vec::new(), terms, fuel: Rc::new(Cell::new(FUEL)) }
    }

    pub fn refuelled(&self) -> Self {
        Self { fuel: Rc::new(Cell::new(FUEL)), ..self.clone() }
    }

    pub fn moved(&self, [x, y]: [Number; 2]) -> Self {
        Self { point: [x, y, self.point[2].clone()], ..self.clone() }
    }

    /// Within a fold that lies inside `level` others. Its index is called `k` and that number.
    pub fn with_index(&self, level: usize, index: i64) -> Self {
        Self { indices: [&self.indices[..level], &[index]].concat(), ..self.clone() }
    }

    /// Takes fuel, and returns whether there was that much.
    pub fn spend(&self, operations: usize) -> bool {
        self.fuel.replace(self.fuel.get().saturating_sub(operations)) >= operations
    }
}

/// A number that depends on the place. Its text needs no brackets around it.
#[derive(Clone)]
pub struct Field {
    pub text: String,
    value: Rc<dyn Fn(&Place) -> Number>,
}

impl Field {
    pub fn new(text: String, value: impl Fn(&Place) -> Number + 'static) -> Self {
        Self { text, value: Rc::new(value) }
    }

    pub fn constant(value: BigRational) -> Self {
        Self::new(format!("({value})"), move |_| value.clone().into())
    }

    pub fn coordinate(axis: usize) -> Self {
        Self::new(["x", "y", "z"][axis].into(), move |place| place.point[axis].clone())
    }

    pub fn at(&self, place: &Place) -> Number {
        if place.spend(1) { (self.value)(place) } else { Number::Unknown }
    }
}

type ByPlace<T> = Rc<dyn Fn(&Place) -> T>;

/// A condition on the place. Its text needs no brackets around it.
#[derive(Clone)]
pub struct Shape {
    pub text: String,
    truth: ByPlace<Option<bool>>,
    landmarks: ByPlace<Vec<Point>>,
}

impl Shape {
    pub fn new(text: String, truth: impl Fn(&Place) -> Option<bool> + 'static) -> Self {
        Self { text, truth: Rc::new(truth), landmarks: Rc::new(|_| Vec::new()) }
    }

    pub fn with_landmarks(self, landmarks: impl Fn(&Place) -> Vec<Point> + 'static) -> Self {
        Self { landmarks: Rc::new(landmarks), ..self }
    }

    /// Whether it holds all over the place, or nowhere in it.
    pub fn at(&self, place: &Place) -> Option<bool> {
        (self.truth)(place)
    }

    /// Points near the place that lie on its curves and dusts, which other samples would miss.
    pub fn landmarks(&self, place: &Place) -> Vec<Point> {
        (self.landmarks)(place)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

pub struct Maker<'a> {
    pub dice: Dice<'a>,
    /// The place that the view is around. Edges are laid through it, so that even a deep view has something to get wrong.
    pub focus: Place,
    /// 2, or 3 for a solid.
    pub dimension: usize,
    /// Whether to keep to operations that are defined and bounded on every box, as frac needs for the tail of a series.
    pub is_tame: bool,
    /// Fields that may be used again, so that the graph shares nodes.
    pub made: Vec<Field>,
    /// The blocks that the expressions name.
    pub definitions: Vec<String>,
}

impl Maker<'_> {
    /// Makes something that will be evaluated at another place.
    pub fn around<T>(&mut self, focus: Place, make: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, made) = (std::mem::replace(&mut self.focus, focus), self.made.len());
        let result = make(self);
        self.focus = outer;
        self.made.truncate(made);
        result
    }

    pub fn at_focus(&self, field: &Field) -> Number {
        field.at(&self.focus.refuelled())
    }

    /// The field's value at the focus, or one close to it, or any.
    pub fn level(&mut self, field: &Field) -> BigRational {
        match (self.at_focus(field), self.dice.below(8)) {
            (Number::Within(low, _), 0..6) if low.denom().bits() < 1200 => low,
            (Number::Within(low, _), 6) => low + self.dice.fraction() / self.dice.magnitude(),
            _ => self.dice.fraction(),
        }
    }
}
