//! A polynomial with all that is known of its dynamics. Each part is found when it is first needed.

use std::sync::OnceLock;

use super::landmarks::Landmarks;
use super::trap::Attractors;
use crate::base::budget::Cancel;
use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::Disc;
use crate::families::dynamics::formula::enclose;
use crate::families::dynamics::polynomial::Polynomial;
use crate::families::dynamics::{Error, Formula};
use crate::math::num::Interval;

pub(crate) struct JuliaSystem {
    pub formula: Formula,
    /// From the plane of the script to the coordinate of `map`.
    pub frame: Polynomial,
    pub map: Polynomial,
    /// Those of `map`, from the constant up.
    pub(super) coefficients: Vec<Complex<Interval>>,
    /// Every point this far from 0, or farther, escapes.
    pub escape_radius: f64,
    /// In the plane of the script: a box whose edge, and all beyond it, escapes.
    pub extent: Complex<Interval>,
    attractors: OnceLock<Attractors>,
    landmarks: [OnceLock<Landmarks>; 2],
}

impl JuliaSystem {
    pub fn new(formula: Formula, cancel: &Cancel) -> Result<Self, Error> {
        let enclose = |constant| enclose(constant, cancel);
        let coefficients = formula.coefficients.iter().map(enclose).collect::<Result<Vec<_>, _>>()?;
        let (scale, shift) = (enclose(&formula.scale)?, enclose(&formula.shift)?);
        let build = || {
            let map = Polynomial::new(&coefficients)?;
            let escape_radius = map.escape_radius()?;
            let norm = scale.re.square() + scale.im.square();
            let centre = (shift * Complex::new(-scale.re, scale.im)).map(|&part| part / norm);
            let reach = Interval::new(-escape_radius, escape_radius) / norm.sqrt();
            let extent = centre.map(|&part| part + reach);
            Disc::around(extent.re, extent.im).filter(|_| norm.is_bounded())?;
            Some((Polynomial::new(&[shift, scale])?, map, escape_radius, extent))
        };
        let (frame, map, escape_radius, extent) = build().ok_or(Error::OutOfRange)?;
        Ok(Self {
            formula,
            frame,
            map,
            coefficients,
            escape_radius,
            extent,
            attractors: OnceLock::new(),
            landmarks: Default::default(),
        })
    }

    pub(super) fn attractors(&self) -> &Attractors {
        self.attractors.get_or_init(|| Attractors::find(self))
    }

    /// Points of the Julia set: all that were found, or only real ones of a real map.
    pub(super) fn landmarks(&self, is_real: bool) -> &Landmarks {
        self.landmarks[usize::from(is_real)].get_or_init(|| Landmarks::find(&self.map, self.escape_radius, is_real))
    }
}
