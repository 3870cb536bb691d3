//! From the growth of a term to the tail of its series.

use super::analysis::Analysis;
use super::growth::{Growth, Monomial, Rate, int};
use super::{nested, probe};
use crate::graph::dag::{FoldKind, Node, StatementId};
use crate::math::num::{Decoration, Interval};

/// Why no tail bound could be derived.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum NoTailBound {
    #[error("the series diverges: its terms {0}")]
    Diverges(Pace),
    #[error("the sum may diverge: as far as frac can prove, its terms {0}")]
    TooSlow(Pace),
    #[error(
        "the term has a factor with no bound, such as a tangent, a divisor that may come near 0, or an iterated map"
    )]
    UnboundedFactor,
    #[error("the terms have no {0} bound that frac can prove")]
    UnboundedSide(&'static str),
}

/// How terms behave, in words.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Pace {
    #[error("grow")]
    Growing,
    #[error("do not shrink to 0")]
    Steady,
    #[error("shrink only like {0}, and a sum needs faster than 1/n")]
    Slow(String),
    #[error("shrink too slowly")]
    Sluggish,
}

/// The fold of `term` over the integers `index` from `from` on.
pub(crate) fn infinite(kind: FoldKind, index: &Node, from: &Node, term: &Node) -> Result<Node, NoTailBound> {
    let mut analysis = Analysis::new(index, true);
    let tail = match kind {
        FoldKind::Sum => sum_tail(&analysis.growth(term), &analysis)?,
        FoldKind::Min | FoldKind::Max => extremum_tail(kind, &analysis.growth(term), &analysis)?,
        // "Unknown" is a bound too: the tail of a union of dense sets can be no better.
        FoldKind::Union | FoldKind::Intersect => analysis.hull(&nested::confine(term, index, 4)),
    };
    // Tails are used only from 1 on, so the reminder of that can go.
    let tail = tail.substitute(std::slice::from_ref(&analysis.n), std::slice::from_ref(index));
    Ok(Node::infinite_fold(kind, index, from, [term.clone(), tail], None))
}

/// Encloses the sum of `term` at n, n + 1, n + 2, … for any real n ≥ 1, as a function of n in the variable `index`.
pub(crate) fn real_tail(index: &Node, term: &Node) -> Result<Node, NoTailBound> {
    let mut analysis = Analysis::new(index, false);
    sum_tail(&analysis.growth(term), &analysis)
}

/// Like [`infinite`], on the user's word that the fold of the terms from `index` on lies between `lo` and `hi`.
pub(crate) fn stated(
    kind: FoldKind,
    index: &Node,
    from: &Node,
    term: &Node,
    lo: &Node,
    hi: &Node,
    id: StatementId,
) -> Node {
    // The statement says nothing of continuity.
    let tail = lo.hull(hi).guarded(Decoration::Defined, &[]);
    Node::infinite_fold(kind, index, from, [term.clone(), tail], Some(id))
}

/// A bounded tail proves convergence, which is uniform because the coefficients hold for the whole box.
fn sum_tail(growth: &Growth, analysis: &Analysis) -> Result<Node, NoTailBound> {
    let mut monomials: Vec<&Monomial> = growth.monomials().iter().collect();
    monomials.sort_by_key(|monomial| monomial.rate != *growth.dominant());
    for monomial in &monomials {
        check_summable(monomial, analysis)?;
    }
    let tail = Node::sum(monomials.iter().map(|monomial| &monomial.coefficient * monomial.rate.sum(&analysis.n)));
    Ok(tail.guarded(Decoration::Continuous, &[is_finite(&tail)]))
}

fn check_summable(Monomial { coefficient, rate }: &Monomial, analysis: &Analysis) -> Result<(), NoTailBound> {
    let Analysis { index, n, .. } = analysis;
    // Such a series may converge in some places and not in others.
    if !analysis.is_index_only(&rate.power) || !analysis.is_index_only(&rate.ratio) {
        return Ok(());
    }
    let sizes = probe::finally(coefficient, index);
    if sizes.iter().all(|size| *size == Interval::ZERO) {
        return Ok(());
    }
    if !probe::finally(&rate.sum(n), index)[0].is_bounded() {
        let pace = pace(rate, index);
        let is_certain = sizes.iter().any(|size| !size.is_empty() && !size.contains_zero()) && pace != Pace::Sluggish;
        return Err(if is_certain { NoTailBound::Diverges(pace) } else { NoTailBound::TooSlow(pace) });
    }
    // The last sample, at the origin, is too special to excuse the others.
    let typical = &sizes[..sizes.len().min(3)];
    if typical.iter().all(|size| !size.is_empty() && !size.is_bounded()) {
        return Err(NoTailBound::UnboundedFactor);
    }
    Ok(())
}

fn pace(rate: &Rate, index: &Node) -> Pace {
    let (power, ratio) = (probe::finally(&rate.power, index)[0], probe::finally(&rate.ratio, index)[0]);
    match rate.power.as_constant() {
        _ if ratio.lo() > 1.0 || (ratio.lo() == 1.0 && power.lo() > 0.0) => Pace::Growing,
        _ if rate.is_constant() => Pace::Steady,
        Some(power) if rate.ratio.is_one() && power.abs().is_one() => Pace::Slow("1/n".into()),
        Some(power) if rate.ratio.is_one() => Pace::Slow(format!("1/n^({})", power.abs())),
        _ => Pace::Sluggish,
    }
}

fn extremum_tail(kind: FoldKind, growth: &Growth, analysis: &Analysis) -> Result<Node, NoTailBound> {
    let hull = growth.hull(&analysis.n);
    let (side, far_side) =
        if kind == FoldKind::Max { ("upper", hull.max(&int(0))) } else { ("lower", hull.min(&int(0))) };
    let is_open = |size: &Interval| !size.is_empty() && !size.is_bounded();
    let has_fixed_rates = growth
        .monomials()
        .iter()
        .all(|part| analysis.is_index_only(&part.rate.ratio) && analysis.is_index_only(&part.rate.power));
    if has_fixed_rates && probe::finally(&far_side, &analysis.index).iter().take(3).all(is_open) {
        return Err(NoTailBound::UnboundedSide(side));
    }
    // If the rest is bounded it decays, and the terms come arbitrarily near the limit. The extremum is then at least
    // as extreme.
    let limit = growth.limit();
    let tail = limit.iter().fold(hull.clone(), |hull, limit| {
        is_finite(&growth.filter(Rate::decays).hull(&analysis.n)).select(&kind.join(&hull, limit), &hull)
    });
    // Continuity needs the terms to converge uniformly: to one limit, and with bounded coefficients.
    let converges = limit.is_some_and(|limit| !limit.is_vague());
    let guards = [is_finite(&far_side), is_finite(&hull).select(&int(0), &int(0))];
    Ok(tail.guarded(if converges { Decoration::Continuous } else { Decoration::Defined }, &guards))
}

/// True where the enclosure of `bound` is bounded, and never false where it is defined.
fn is_finite(bound: &Node) -> Node {
    if bound.range().is_bounded() {
        Node::truth(true)
    } else {
        bound.abs().less(&Node::infinity()).or(&Node::undecided())
    }
}
