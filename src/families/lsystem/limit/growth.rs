//! The factor by which the turtle's moves grow in each period, and what is left of them once that is divided out.
//!
//! The moves at the start of each period follow a linear recurrence. If its polynomial is (t − λ)ᵏ q(t), where λ leads all
//! other roots, they grow as nᵏ⁻¹ λⁿ. Applying (t − λ)ᵏ⁻¹ q(t) to them leaves just that part.

use super::NoLimit;
use super::numbers::{Complex, Judge};
use super::polynomial::Polynomial;
use super::rhythm::{Moves, Rhythm};
use crate::base::limits::{LIMIT_ORDER, LIMIT_PERIOD};
use crate::graph::dag::Node;
use crate::math::num::Rational;

/// Roots whose sizes differ by less than this share lead together.
const TIE: f64 = 1e-9;
/// A root of a lower multiplicity is taken to be no larger than the leading one if it is not so within these digits.
const TIE_DIGITS: i64 = 60;

pub(super) struct Growth {
    pub period: usize,
    /// The depth at which a period starts.
    pub depth: usize,
    pub factor: Complex,
    pub moves: Moves,
}

/// The growth over `period` generations, or else the multiple of that period after which leading roots fall together.
pub(super) fn find(
    rhythm: &Rhythm,
    period: usize,
    is_conformal: bool,
    judge: &mut Judge,
) -> Result<Result<Growth, usize>, NoLimit> {
    let depth = rhythm.lead_in().next_multiple_of(period);
    let advance = |moves: Moves, depths: std::ops::Range<usize>, judge: &mut Judge| {
        depths.fold(moves, |moves, depth| rhythm.next_moves(depth, &moves, judge))
    };
    let as_vector = |moves: &Moves| -> Vec<Complex> {
        match is_conformal {
            true => moves.iter().map(|own| Complex { re: own[0].clone(), im: own[1].clone() }).collect(),
            false => moves.concat().into_iter().map(Complex::real).collect(),
        }
    };
    let (mut moves, mut vectors, mut span) =
        (advance(rhythm.first_moves(), 0..depth, judge), Vec::new(), Span::default());
    let polynomial = loop {
        vectors.push(as_vector(&moves));
        if let Some(relation) = span.add(&vectors[vectors.len() - 1], judge) {
            break Polynomial(relation);
        }
        if vectors.len() > LIMIT_ORDER || judge.cancel.should_stop() {
            return Err(NoLimit::TooLarge);
        }
        moves = advance(moves, depth..depth + period, judge);
    };
    let (simple, leading, multiplicity) = leading_roots(&polynomial, judge).ok_or(NoLimit::NoGrowth)?;
    // In space, a negative factor would be a reflection.
    let reference = if is_conformal { leading[0] } else { Complex { re: leading[0].abs(), im: 0.0 } };
    let falls_in = |multiple: usize, root: &Complex<f64>| {
        let Complex { re, im } = root.over(reference);
        (im.atan2(re) * multiple as f64 / 2.0).sin().abs() < 1e-7
    };
    match (1..=LIMIT_PERIOD).find(|&multiple| leading.iter().all(|root| falls_in(multiple, root))) {
        Some(1) if leading.len() == 1 => {}
        Some(multiple @ 2..) => return Ok(Err(multiple)),
        _ => return Err(NoLimit::Spin),
    }
    let factor = simple.exact_root(leading[0], judge).ok_or(NoLimit::NearTie)?;
    let filter = polynomial.divided(&Polynomial::with_root(&factor), judge).0;
    let others =
        (1..multiplicity).fold(filter.clone(), |rest, _| rest.divided(&Polynomial::with_root(&factor), judge).0);
    // Floats only suggested which root leads. One of a lower multiplicity may be as large.
    let (size, rivals) = (factor.squared_length().sqrt(), simple.divided(&Polynomial::with_root(&factor), judge).0);
    let margin = Node::integer(1) + Node::constant(Rational::power_of_ten(-TIE_DIGITS));
    if !(rivals.has_roots_within(&size, judge)
        && (multiplicity == 1 || others.has_roots_within(&(size * margin), judge)))
    {
        return Err(NoLimit::NearTie);
    }
    let mut divisor = judge.tidy(&others.at(&factor));
    for scale in (0..depth / period + multiplicity - 1)
        .map(|_| factor.clone())
        .chain((1..multiplicity as i64).map(Complex::integer))
    {
        divisor = judge.tidy(&(&divisor * &scale));
    }
    let part = |index: usize| {
        let terms = filter.0.iter().zip(&vectors).map(|(coefficient, vector)| coefficient * &vector[index]);
        let sum = judge.tidy(&terms.fold(Complex::integer(0), |sum, term| &sum + &term));
        judge.tidy(&sum.over(&divisor))
    };
    let parts = (0..vectors[0].len()).map(part);
    let numbers: Vec<Node> =
        parts.flat_map(|part| [part.re].into_iter().chain(is_conformal.then_some(part.im))).collect();
    Ok(Ok(Growth { period, depth, factor, moves: numbers.chunks(rhythm.dimension).map(<[_]>::to_vec).collect() }))
}

/// Of the roots of the greatest size, those of the greatest multiplicity. Also that number, and a polynomial that has
/// them as simple roots.
fn leading_roots(polynomial: &Polynomial, judge: &mut Judge) -> Option<(Polynomial, Vec<Complex<f64>>, usize)> {
    let mut rest = Polynomial(polynomial.0.iter().skip_while(|coefficient| coefficient.is_zero()).cloned().collect());
    let (mut best, mut size) = (None, 0.0);
    for multiplicity in 1..=rest.degree() {
        let repeated = rest.repeated_part(judge);
        let simple = rest.divided(&repeated, judge).0;
        let mut roots = simple.roots(judge);
        size = roots.iter().map(|root| root.abs()).fold(size, f64::max);
        roots.retain(|root| root.abs() >= size * (1.0 - TIE));
        if roots.is_empty() {
            break;
        }
        (best, rest) = (Some((simple, roots, multiplicity)), repeated);
    }
    best
}

/// Independent vectors in echelon form. Each is 1 at its pivot, and is followed by its coefficients in the vectors given.
#[derive(Default)]
struct Span(Vec<(usize, Vec<Complex>)>);

impl Span {
    /// Adds a vector. If it depends on the earlier ones, returns the coefficients that make them all sum to 0.
    fn add(&mut self, vector: &[Complex], judge: &mut Judge) -> Option<Vec<Complex>> {
        let mut row = [vector, &vec![Complex::integer(0); self.0.len()], &[Complex::integer(1)]].concat();
        for (pivot, earlier) in &self.0 {
            let factor = row[*pivot].clone();
            for (entry, earlier) in
                row.iter_mut().zip(earlier).filter(|(_, earlier)| !earlier.is_zero() && !factor.is_zero())
            {
                *entry = judge.tidy(&(&*entry - &(earlier * &factor)));
            }
        }
        let sizes = (0..vector.len())
            .filter(|&index| !row[index].is_zero())
            .map(|index| (judge.estimate(&row[index]).abs(), index));
        let Some((_, pivot)) = sizes.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Some(row.split_off(vector.len()));
        };
        self.0.push((pivot, row.iter().map(|entry| judge.tidy(&entry.over(&row[pivot]))).collect()));
        None
    }
}
