//! Exact Möbius maps.

use super::ball::Ball;
use super::form::Form;
use crate::base::budget::Cancel;
use crate::families::ifs::Map;
use crate::graph::algebra::Algebra;
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::complex::Complex;
use crate::math::num::Big;

pub(super) type Number = Complex<Node>;

/// z ↦ (az + b)/(cz + d), or the same of the conjugate of z.
#[derive(Clone)]
pub(super) struct Mobius {
    pub entries: [Number; 4],
    pub is_mirrored: bool,
}

pub(super) fn real(value: impl Into<Node>) -> Number {
    Complex::new(value.into(), Node::integer(0))
}

pub(super) fn integer(value: i64) -> Number {
    real(Node::integer(value))
}

pub(super) fn conjugate(z: &Number) -> Number {
    Complex::new(z.re.clone(), -&z.im)
}

pub(super) fn quotient(top: Number, bottom: &Number) -> Number {
    (top * conjugate(bottom)).map(|part| part / bottom.clone().norm())
}

pub(super) fn canonical(z: &Number, algebra: &mut Algebra) -> Option<Number> {
    Some(Complex::new(algebra.canonical(&z.re)?, algebra.canonical(&z.im)?))
}

pub(super) fn is_zero(z: &Number, algebra: &mut Algebra) -> bool {
    algebra.is_zero(&z.re) && algebra.is_zero(&z.im)
}

pub(super) fn enclose(z: &Number, algebra: &mut Algebra) -> Ball {
    Ball::around(Complex::new(algebra.enclose(&z.re), algebra.enclose(&z.im)))
}

impl Mobius {
    pub fn new(entries: [Number; 4]) -> Self {
        Self { entries, is_mirrored: false }
    }

    pub fn affine(scale: Number, offset: Number) -> Self {
        Self::new([scale, offset, integer(0), integer(1)])
    }

    /// The map of the plane as a Möbius map, if it is proved to be one wherever it is defined.
    pub fn of(map: &Map, algebra: &mut Algebra) -> Option<Self> {
        let at = |z: &Number| {
            <[Node; 2]>::try_from(map.apply(&[z.re.clone(), z.im.clone()])).ok().map(|[u, v]| Complex::new(u, v))
        };
        let points = [[3, 7, 2, 11], [-5, 13, 4, 9], [9, 17, -6, 5], [8, 3, 1, 19]];
        let points = points.map(|[p, q, r, s]| Complex::new(Node::ratio(p, q), Node::ratio(r, s)));
        let values: Vec<Number> = points.iter().map(at).collect::<Option<_>>()?;
        values.iter().all(|value| value.re.is_defined_everywhere() && value.im.is_defined_everywhere()).then_some(())?;
        let anywhere = Complex::new(Node::variable(), Node::variable());
        [false, true].into_iter().find_map(|is_mirrored| {
            let z = |k: usize| if is_mirrored { conjugate(&points[k]) } else { points[k].clone() };
            let w = |k: usize| values[k].clone();
            // With c = 1, the differences of wz = az + b − dw at three points give a and d.
            let row = |k: usize| [z(k) - z(0), w(0) - w(k), w(k) * z(k) - w(0) * z(0)];
            let ([p, q, r], [s, t, u]) = (row(1), row(2));
            let divisor = p.clone() * t.clone() - q.clone() * s.clone();
            let guess = if is_zero(&divisor, algebra) {
                let scale = quotient(w(1) - w(0), &p);
                Self::affine(scale.clone(), w(0) - scale * z(0))
            } else {
                let (a, d) = (quotient(r.clone() * t - q * u.clone(), &divisor), quotient(p * u - r * s, &divisor));
                Self::new([a.clone(), w(0) * (z(0) + d.clone()) - a * z(0), integer(1), d])
            };
            let guess = Self { is_mirrored, ..guess };
            guess.takes(&points[3], w(3), algebra).then_some(())?;
            let guess = guess.canonical(algebra)?;
            let is_regular = algebra.sign(&guess.determinant().norm())?.is_gt();
            (is_regular && guess.takes(&anywhere, at(&anywhere)?, algebra)).then_some(guess)
        })
    }

    /// Whether it is proved to take one finite point to another.
    pub fn takes(&self, point: &Number, image: Number, algebra: &mut Algebra) -> bool {
        let ([a, b, c, d], z) = (self.entries.clone(), if self.is_mirrored { conjugate(point) } else { point.clone() });
        is_zero(&(image * (c * z.clone() + d) - a * z - b), algebra)
    }

    pub fn determinant(&self) -> Number {
        let [a, b, c, d] = self.entries.clone();
        a * d - b * c
    }

    /// The map that applies `inner` first.
    pub fn compose(&self, inner: &Self) -> Self {
        let inner_entry = |place: usize| {
            if self.is_mirrored { conjugate(&inner.entries[place]) } else { inner.entries[place].clone() }
        };
        let entry = |place: usize| {
            self.entries[place & 2].clone() * inner_entry(place & 1)
                + self.entries[place | 1].clone() * inner_entry(place | 2)
        };
        Self { entries: std::array::from_fn(entry), is_mirrored: self.is_mirrored != inner.is_mirrored }
    }

    pub fn inverse(&self) -> Self {
        let [a, b, c, d] =
            self.entries.each_ref().map(|entry| if self.is_mirrored { conjugate(entry) } else { entry.clone() });
        Self { entries: [d, integer(0) - b, integer(0) - c, a], is_mirrored: self.is_mirrored }
    }

    pub fn canonical(&self, algebra: &mut Algebra) -> Option<Self> {
        let [a, b, c, d] = self.entries.each_ref().map(|entry| canonical(entry, algebra));
        Some(Self { entries: [a?, b?, c?, d?], is_mirrored: self.is_mirrored })
    }

    /// The product of some maps, the last of which is applied first.
    pub fn product<'a>(maps: impl IntoIterator<Item = &'a Self>, algebra: &mut Algebra) -> Option<Self> {
        maps.into_iter()
            .try_fold(Self::affine(integer(1), integer(0)), |outer, inner| outer.compose(inner).canonical(algebra))
    }

    /// The place, the scale and the bend.
    fn form(&self) -> [Number; 3] {
        let [_, b, c, d] = self.entries.clone();
        [quotient(b, &d), quotient(self.determinant(), &d.clone().square()), quotient(integer(0) - c, &d)]
    }

    pub fn enclosed_form(&self, algebra: &mut Algebra) -> Option<Form<Ball>> {
        let [place, scale, bend] =
            self.form().map(|number| Some(enclose(&number, algebra)).filter(|ball| ball.is_bounded()));
        Some(Form { place: place?, scale: scale?, bend: bend?, is_mirrored: self.is_mirrored })
    }

    pub fn big_form(&self, bits: usize, cancel: &Cancel) -> Option<Form<Complex<Big>>> {
        let [place, scale, bend] = self.form().map(|number| big(&number, bits, cancel));
        Some(Form { place: place?, scale: scale?, bend: bend?, is_mirrored: self.is_mirrored })
    }

    /// Whether it takes the unit disc into itself. With m = |d|² − |c|², the image has the centre (b·d̄ − a·c̄)/m and the
    /// radius |ad − bc|/m.
    pub fn keeps_unit_disc(&self, algebra: &mut Algebra) -> bool {
        let [a, b, c, d] = self.entries.clone();
        let room = d.clone().norm() - c.clone().norm();
        let (offset, radius) = ((b * conjugate(&d) - a * conjugate(&c)).norm(), self.determinant().norm());
        let spare = room.square() - &offset - &radius;
        let last = spare.square() - Node::integer(4) * offset * radius;
        algebra.sign(&room).is_some_and(|sign| sign.is_gt())
            && [spare, last].iter().all(|own| algebra.sign(own).is_some_and(|sign| sign.is_ge()))
    }

    /// The same, where the image is not the whole disc.
    pub fn shrinks_unit_disc(&self, algebra: &mut Algebra) -> bool {
        let disc = self.enclosed_form(algebra).and_then(|form| form.disc());
        disc.is_some_and(|disc| disc.radius < 1.0 && (disc.size() < 1.0 || self.keeps_unit_disc(algebra)))
    }
}

pub(super) fn big(number: &Number, bits: usize, cancel: &Cancel) -> Option<Complex<Big>> {
    let [re, im] = eval::big_numbers(&[number.re.clone(), number.im.clone()], bits, cancel)?.try_into().ok()?;
    Some(Complex::new(re, im))
}
