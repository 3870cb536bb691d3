//! Shapes: set operations, affine images, and the built-in figures.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::fields::{compare, complement};
use super::maker::{Field, Maker, Place, Point, Shape};
use super::number::{Number, both, either, ratio};

pub type Pair = [BigRational; 2];

/// An invertible affine map of the plane.
#[derive(Clone)]
pub struct Affine {
    pub rows: [Pair; 2],
    pub offset: Pair,
}

impl Affine {
    pub fn determinant(&self) -> BigRational {
        let [[a, b], [c, d]] = &self.rows;
        a * d - b * c
    }

    pub fn inverse(&self) -> Self {
        let ([[a, b], [c, d]], determinant) = (self.rows.clone(), self.determinant());
        let rows = [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / &determinant));
        let offset = rows.each_ref().map(|[a, b]| -(a * &self.offset[0] + b * &self.offset[1]));
        Self { rows, offset }
    }

    pub fn apply(&self, point: &[Number]) -> [Number; 2] {
        [0, 1].map(|row| {
            let [a, b] = [0, 1].map(|column| &point[column] * &self.rows[row][column].clone().into());
            &(&a + &b) + &self.offset[row].clone().into()
        })
    }

    pub fn spell(&self) -> String {
        let Self { rows: [[a, b], [c, d]], offset: [e, f] } = self;
        format!("affine({a}, {b}, {c}, {d}, {e}, {f})")
    }

    pub fn image(self, shape: Shape) -> Shape {
        let (inverse, inner) = (self.inverse(), shape.clone());
        let back = move |place: &Place| place.moved(inverse.apply(&place.point));
        let back_again = back.clone();
        Shape::new(format!("({} * {shape})", self.spell()), move |place| shape.at(&back(place))).with_landmarks(
            move |place| {
                let forth = |point: Point| {
                    let [x, y] = self.apply(&point);
                    [x, y, point[2].clone()]
                };
                inner.landmarks(&back_again(place)).into_iter().map(forth).collect()
            },
        )
    }
}

impl Maker<'_> {
    pub fn shape(&mut self, depth: usize) -> Shape {
        let Some(lower) = depth.checked_sub(1) else { return self.comparison(1) };
        match self.dice.below(24) {
            0..9 => self.comparison(depth),
            9..13 => {
                let (a, b) = (self.shape(lower), self.shape(lower));
                self.connect(a, b)
            }
            13 => complement(self.shape(lower)),
            14 | 15 => {
                let source = [0, 1].map(|_| self.dice.fraction());
                let map = self.map_to_focus(&source);
                map.image(self.around(self.focus.moved(source.map(Number::from)), |inner| inner.shape(lower)))
            }
            16 => self.finite_union(lower),
            17 => self.infinite_union(lower),
            18 => self.spiral(lower),
            19 => self.warped(lower),
            20 | 21 => self.figure(),
            _ => self.attractor(),
        }
    }

    /// The focus, or a point near it if that is not exact.
    fn focus_pair(&self) -> Pair {
        [0, 1].map(|axis| match &self.focus.point[axis] {
            Number::Within(low, _) => low.clone(),
            _ => ratio(0, 1),
        })
    }

    /// A map that takes `source` to the focus.
    pub fn map_to_focus(&mut self, source: &Pair) -> Affine {
        let [a, b] = [0, 1].map(|_| self.dice.constant());
        let rows = match self.dice.below(4) {
            0 => [[ratio(1, 1), ratio(0, 1)], [ratio(0, 1), ratio(1, 1)]],
            1 => [[a, ratio(0, 1)], [ratio(0, 1), b]],
            2 => [[a.clone(), -&b], [b, a]],
            _ => [[a, b], [self.dice.fraction(), self.dice.fraction()]],
        };
        let mut map = Affine { rows, offset: self.focus_pair() };
        if map.determinant().is_zero() {
            map.rows = [[ratio(0, 1), ratio(1, 1)], [ratio(1, 1), ratio(0, 1)]];
        }
        for ([a, b], offset) in map.rows.iter().zip(&mut map.offset) {
            *offset -= a * &source[0] + b * &source[1];
        }
        map
    }

    /// A shape called on two fields.
    fn warped(&mut self, depth: usize) -> Shape {
        let was_tame = std::mem::replace(&mut self.is_tame, true);
        let made = std::mem::take(&mut self.made);
        let (u, v) = (self.field(depth.min(2)), self.field(depth.min(2)));
        (self.is_tame, self.made) = (was_tame, made);
        let shape =
            self.around(self.focus.moved([&u, &v].map(|field| self.at_focus(field))), |inner| inner.shape(depth));
        let z = if self.dimension == 3 { ", z" } else { "" };
        Shape::new(format!("{shape}({u}, {v}{z})"), move |place| shape.at(&place.moved([u.at(place), v.at(place)])))
    }

    /// A built-in figure with the focus on its edge, or a level set of the distance to one.
    fn figure(&mut self) -> Shape {
        let focus = self.focus_pair();
        let [along, across] = [0, 1].map(|_| [self.dice.fraction(), self.dice.fraction()]);
        let moved = |by: &Pair, times: i64| [0, 1].map(|axis| &focus[axis] + &by[axis] * ratio(times, 1));
        let (p, q, r) = (moved(&along, -self.dice.pick(&[1, 0])), moved(&along, 2), moved(&across, 1));
        let spell = |[x, y]: &Pair| format!("({x}, {y})");
        let segment = format!("segment({}, {})", spell(&p), spell(&q));
        match self.dice.below(6) {
            0 => Shape::new(segment, move |place| segment_distance(&p, &q, place).compare("<=", &0.into())),
            1 => {
                let radius = across[0].abs();
                Shape::new(format!("thicken({segment}, {radius})"), move |place| {
                    segment_distance(&p, &q, place).compare("<=", &radius.clone().into())
                })
            }
            2 => Shape::new(format!("polygon([{}, {}, {}])", spell(&p), spell(&q), spell(&r)), move |place| {
                let sides = [(&p, &q), (&q, &r), (&r, &p)].map(|(from, to)| cross(from, to, &place.point));
                let all = |relation| sides.iter().map(|side| side.compare(relation, &0.into())).fold(Some(true), both);
                let is_flat = cross(&p, &q, &r.clone().map(Number::from)) == 0.into();
                either(all("<="), all(">=")).filter(|_| !is_flat)
            }),
            3 => {
                let (radius, centre) = (along[0].abs(), moved(&[&along[0] * ratio(3, 5), &along[0] * ratio(4, 5)], 1));
                Shape::new(format!("(translate{} * disk({radius}))", spell(&centre)), move |place| {
                    segment_distance(&centre, &centre, place).compare("<=", &radius.clone().into())
                })
            }
            4 => self.level_set(Field::new(format!("dist({segment})"), move |place| segment_distance(&p, &q, place))),
            _ => {
                // The lattice of (1, 0) and (1/2, h) is a rectangular one, and a copy of that.
                let height = self.dice.pick(&[ratio(1, 2), ratio(7, 8), ratio(1, 7), ratio(3, 1)]);
                let text = format!("dist(lattice((1, 0), (1/2, {height})))");
                self.level_set(Field::new(text, move |place| {
                    let period = Number::from(&height * ratio(2, 1));
                    let [a, b] = [ratio(0, 1), ratio(1, 2)].map(Number::from).map(|shift| {
                        let dx = (&place.point[0] - &shift).integer_distance();
                        let dy = &(&(&place.point[1] / &period) - &shift).integer_distance() * &period;
                        &dx.pow(2) + &dy.pow(2)
                    });
                    a.min(&b).sqrt()
                }))
            }
        }
    }

    fn level_set(&mut self, field: Field) -> Shape {
        let level = Field::constant(self.level(&field));
        compare(field, self.dice.pick(&["<=", "==", ">"]), level)
    }
}

/// Positive if the point is to the left of the line from `from` to `to`.
fn cross(from: &Pair, to: &Pair, point: &[Number]) -> Number {
    let [a, b] = [0, 1]
        .map(|axis| &Number::from(&to[axis] - &from[axis]) * &(&point[1 - axis] - &from[1 - axis].clone().into()));
    &a - &b
}

fn segment_distance(from: &Pair, to: &Pair, place: &Place) -> Number {
    let along = [0, 1].map(|axis| Number::from(&to[axis] - &from[axis]));
    let away = [0, 1].map(|axis| &place.point[axis] - &from[axis].clone().into());
    let dot = |a: &[Number; 2], b: &[Number; 2]| &(&a[0] * &b[0]) + &(&a[1] * &b[1]);
    let share =
        if from == to { 0.into() } else { (&dot(&away, &along) / &dot(&along, &along)).max(&0.into()).min(&1.into()) };
    let [dx, dy] = [0, 1].map(|axis| (&away[axis] - &(&share * &along[axis])).pow(2));
    (&dx + &dy).sqrt()
}
