//! The offsets of a whole view as one polynomial, so that no sample need take the first steps.
//!
//! The view lies in the unit disc of a complex number t. A model is a polynomial in t and a bound, on that disc, for
//! all that it leaves out. Where the true offset is holomorphic, so is that remainder.

use crate::base::budget::Cancel;
use crate::math::complex::Complex;
use crate::math::digits::{Digits, Long, LongDisc, SLACK, Size, Vast};

const DEGREE: usize = 16;
/// A term that is smaller than this share of the others is left out.
const NEGLIGIBLE: f64 = Long::UNIT / 256.0;
/// Past this size an offset may hide a state that is near 0, so that its sample had better go on alone.
const LARGEST: f64 = 1.0 / 32.0;
/// The view lies within 1 over this.
pub(super) const MARGIN: f64 = 1.125;

#[derive(Clone)]
pub(super) struct Model {
    /// From the constant up.
    pub terms: Vec<Complex<Long>>,
    /// The remainder has two parts: the errors that a sample would also make by itself, and the terms left out.
    rounding: Vast,
    truncation: Vast,
}

/// The offsets of a state after some steps, before which no sample stops.
#[derive(Clone)]
pub(super) struct Shortcut {
    pub steps: usize,
    pub offsets: Vec<Model>,
}

impl Model {
    pub fn constant(value: LongDisc) -> Self {
        Self { terms: vec![value.centre], rounding: value.loosened::<Long>().radius, truncation: Vast::fixed(0.0) }
    }

    /// `slope`·t, give or take `doubt`.
    pub fn linear(slope: Long, doubt: Vast) -> Self {
        let terms = vec![Complex::nought(), Complex::new(slope, Long::fixed(0.0))];
        Self { terms, rounding: doubt, truncation: Vast::fixed(0.0) }
    }

    pub fn remainder(&self) -> Vast {
        (self.rounding + self.truncation).times(SLACK)
    }

    /// At least the modulus of each term. That of the constant is tight, as errors grow by it at each step.
    fn sizes(&self) -> Vec<Vast> {
        let size = |(power, term): (usize, &Complex<Long>)| if power == 0 { term.length() } else { term.bulk() };
        self.terms.iter().enumerate().map(size).collect()
    }

    /// At least the modulus of every value.
    pub fn reach(&self) -> Vast {
        (total(&self.sizes()) + self.remainder()).times(SLACK)
    }

    pub fn map(&self, change: impl Fn(Complex<Long>) -> Complex<Long>) -> Self {
        Self { terms: self.terms.iter().copied().map(change).collect(), ..*self }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (long, short) = if self.terms.len() < other.terms.len() { (other, self) } else { (self, other) };
        let (mut terms, mut size) = (long.terms.clone(), Vast::fixed(0.0));
        for (term, addend) in terms.iter_mut().zip(&short.terms) {
            *term = *term + *addend;
            size = size + term.bulk();
        }
        let rounding = (self.rounding + other.rounding + size.times(Long::UNIT)).times(SLACK);
        Self { terms, rounding, truncation: (self.truncation + other.truncation).times(SLACK) }
    }

    pub fn times(&self, other: &Self) -> Self {
        let (sizes, other_sizes) = (self.sizes(), other.sizes());
        let (size, other_size) = (total(&sizes), total(&other_sizes));
        let floor = (size * other_size).times(NEGLIGIBLE / 64.0);
        let (mut terms, mut left_out) = (vec![Complex::nought()], Vast::fixed(0.0));
        for (power, term) in self.terms.iter().enumerate() {
            if (sizes[power] * other_size).exponent() < floor.exponent() {
                left_out = left_out + sizes[power] * other_size;
                continue;
            }
            for (other_power, factor) in other.terms.iter().enumerate() {
                let (sum, product) = (power + other_power, sizes[power] * other_sizes[other_power]);
                if sum > DEGREE || product.exponent() < floor.exponent() {
                    left_out = left_out + product;
                } else {
                    terms.resize(terms.len().max(sum + 1), Complex::nought());
                    terms[sum] = terms[sum] + *term * *factor;
                }
            }
        }
        let other_reach = other_size + other.remainder();
        let own = (size * other_size).times(Long::UNIT * (3 + sizes.len().min(other_sizes.len())) as f64);
        // Sums of some hundred sizes round more often than the slack allows for.
        let grown =
            |ours: Vast, theirs: Vast, new: Vast| (ours * other_reach + theirs * size + new.times(1.01)).times(SLACK);
        let (rounding, truncation) =
            (grown(self.rounding, other.rounding, own), grown(self.truncation, other.truncation, left_out));
        Self { terms, rounding, truncation }
    }
}

fn total(sizes: &[Vast]) -> Vast {
    sizes.iter().fold(Vast::fixed(0.0), |total, size| total + *size).times(SLACK)
}

/// The longest shortcuts that lose no more than floats would, and than double floats would. `step` gives the offsets
/// after a row, unless a sample may stop there. Absent if `cancel` cut that short.
pub(super) fn shortcuts(
    mut offsets: Vec<Model>,
    rows: usize,
    cancel: &Cancel,
    mut step: impl FnMut(usize, &[Model]) -> Option<Vec<Model>>,
) -> Option<[Shortcut; 2]> {
    let mut longest = [0; 2].map(|_| Shortcut { steps: 0, offsets: offsets.clone() });
    for steps in 0..rows {
        (steps % 1024 != 1023 || !cancel.should_stop()).then_some(())?;
        let is_within = |excess: f64| offsets.iter().all(|own| !own.rounding.times(excess).is_below(own.truncation));
        // Where terms cancel, the bound on rounding outgrows the offsets.
        let sum = |part: fn(&Model) -> Vast| offsets.iter().fold(Vast::fixed(0.0), |sum, own| sum + part(own));
        let (rounding, reach) = (sum(|own| own.rounding), sum(Model::reach));
        let is_sharp = |share: f64| steps == 0 || rounding.is_below(reach.times(share));
        let serves = [is_within(f64::UNIT / Long::UNIT / 8.0) && is_sharp(1e-15), is_within(2.0) && is_sharp(1e-22)];
        let is_small = reach.is_below(Vast::fixed(LARGEST));
        let Some(next) = (serves[0] && is_small).then(|| step(steps, &offsets)).flatten() else { break };
        if serves[1] {
            longest[1] = Shortcut { steps, offsets: offsets.clone() };
        }
        longest[0] = Shortcut { steps, offsets: std::mem::replace(&mut offsets, next) };
    }
    Some(longest)
}
