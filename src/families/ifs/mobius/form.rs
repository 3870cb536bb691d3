//! A Möbius map of the unit disc as z ↦ place + scale · z/(1 − bend · z).
//!
//! Under composition the errors of these three numbers only add up, as those of a matrix would not.

use super::ball::{Ball, Enclosure};

#[derive(Clone, Copy)]
pub(super) struct Form<T> {
    pub place: T,
    pub scale: T,
    pub bend: T,
    /// Whether z is conjugated first.
    pub is_mirrored: bool,
}

impl<T: Enclosure> Form<T> {
    pub fn affine(place: T, scale: T) -> Self {
        Self { place, scale, bend: T::dyadic(0.0, 0), is_mirrored: false }
    }

    pub fn identity() -> Self {
        Self::affine(T::dyadic(0.0, 0), T::dyadic(1.0, 0))
    }

    #[inline]
    fn oriented(&self, number: &T) -> T {
        if self.is_mirrored { number.conjugate() } else { number.clone() }
    }

    #[inline]
    pub fn apply(&self, point: &T) -> T {
        let point = self.oriented(point);
        let divisor = T::dyadic(1.0, 0) - self.bend.clone() * point.clone();
        self.place.clone() + self.scale.clone() * point * divisor.reciprocal()
    }

    /// The map that applies `inner` first.
    #[inline]
    pub fn compose(&self, inner: &Self) -> Self {
        let [place, scale, bend] = [&inner.place, &inner.scale, &inner.bend].map(|own| self.oriented(own));
        let factor = (T::dyadic(1.0, 0) - self.bend.clone() * place.clone()).reciprocal();
        let (outer, scale) = (self.scale.clone() * factor.clone(), scale * factor);
        Self {
            place: self.place.clone() + outer.clone() * place,
            bend: bend + self.bend.clone() * scale.clone(),
            scale: outer * scale,
            is_mirrored: self.is_mirrored != inner.is_mirrored,
        }
    }

    /// The centre of the image of the unit disc, and a number whose modulus is its radius. The bend must be below 1.
    #[inline]
    pub fn circle(&self) -> [T; 2] {
        let reach = self.scale.clone() * (T::dyadic(1.0, 0) - self.bend.clone() * self.bend.conjugate()).reciprocal();
        [self.place.clone() + reach.clone() * self.bend.conjugate(), reach]
    }
}

impl Form<Ball> {
    /// Holds the image of the unit disc, if that is proved bounded.
    #[inline]
    pub fn disc(&self) -> Option<Ball> {
        let [centre, reach] = self.circle();
        Some(centre.widened(reach.size())).filter(|disc| disc.is_bounded() && self.bend.size() < 1.0)
    }
}
