//! Folds and iterations inside a term. Each is replaced by a plain node that encloses it, which is analysed in turn.

use super::analysis::Analysis;
use super::growth::{anything, between, everything, int};
use super::{bounding_box, probe};
use crate::graph::dag::{Fold, FoldKind, Iterate, Node, Op, postorder_within};
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{Decoration, Interval, Rational};

/// An inner series is unrolled by at most this many terms to reach a bounded tail.
const MAX_UNROLLED: i64 = 64;

impl Analysis {
    pub fn enclose_fold(&mut self, node: &Node) -> Node {
        let fold = node.as_fold().expect("the caller matched a fold");
        let Some(to) = fold.to else { return self.enclose_series(&fold) };
        let term = fold.term(&fold.from.hull(to));
        let whole = if fold.kind == FoldKind::Sum { (to - fold.from + int(1)) * term } else { term };
        fold.from.at_most(to).select(&whole, &fold.kind.of_nothing())
    }

    fn enclose_series(&mut self, fold: &Fold<'_>) -> Node {
        let unknown = if fold.kind.binary().is_some() { anything() } else { Node::undecided() };
        let mut head: Option<Node> = None;
        let mut next = fold.from.clone();
        for _ in 0..MAX_UNROLLED {
            let term = fold.term(&next);
            head = Some(head.map_or(term.clone(), |head| fold.kind.join(&head, &term)));
            next = next + int(1);
            let tail = fold.tail(&next);
            let is_useful =
                || tail.is_condition() || fold.kind != FoldKind::Sum || probe::range(&tail, &self.index).is_bounded();
            if next.range().hi() >= 1.0 && is_useful() {
                break;
            }
        }
        let tail = int(1).at_most(&next).select(&fold.tail(&next), &unknown);
        head.iter().fold(tail, |tail, head| fold.kind.join(head, &tail))
    }

    pub fn enclose_iterate(&mut self, node: &Node, position: usize) -> Node {
        let iterate = node.as_iterate().expect("a component reads an iteration");
        let Iterate { count, start, .. } = iterate;
        let enclosure = match affine_map(&iterate) {
            Some(map) => {
                let stretch = upper(map.matrix.spectral_norm());
                match map.fixed_point() {
                    Some(fixed) => {
                        Node::enclosed(fixed[position]) + between(-1, 1) * distance(start, &fixed) * stretch.pow(count)
                    }
                    None => {
                        let origin = vec![Interval::ZERO; start.len()];
                        let reach =
                            distance(start, &origin) + count * distance(&vec![int(0); start.len()], &map.offset);
                        between(-1, 1) * reach * stretch.max(&int(1)).pow(count)
                    }
                }
            }
            // After one step the state is in the map's range. Every part of it must be defined for the next.
            None => {
                let range = iterate.step(&vec![everything(); start.len()]);
                let after = range[position].guarded(Decoration::Continuous, &[&range[..], start].concat());
                int(1).at_most(count).select(&after, &anything())
            }
        };
        let limit = if self.is_integer(count) && self.is_index_only(count) {
            Decoration::Continuous
        } else {
            Decoration::Partial
        };
        int(0).at_most(count).select(&enclosure.guarded(limit, &[]), &anything())
    }
}

/// The same condition, with a ball added around each bounded shape that an expanding affine map is iterated into.
///
/// That is how `T^i * shape` reads for a contracting `T`. Each coordinate of the iterate may be small, so only its
/// distance from the fixed point shows that it leaves the shape.
pub(super) fn confine(condition: &Node, index: &Node, depth: u32) -> Node {
    if let Some(ball) = confining_ball(condition, index) {
        return condition.and(&ball);
    }
    match condition.op() {
        Op::Not | Op::And | Op::Or if depth > 0 => Node::build(
            condition.op().clone(),
            condition.children().iter().map(|part| confine(part, index, depth - 1)).collect(),
        ),
        _ => condition.clone(),
    }
}

fn confining_ball(condition: &Node, index: &Node) -> Option<Node> {
    let nodes =
        postorder_within(
            std::slice::from_ref(condition),
            |node| if node.has_variables() { node.children() } else { &[] },
        );
    let node = nodes.iter().rfind(|node| node.as_iterate().is_some_and(|iterate| iterate.count.depends_on(index)))?;
    let iterate = node.as_iterate().filter(|iterate| iterate.start.len() <= 3)?;
    let dimension = iterate.start.len();
    let components: Vec<Node> =
        (0..dimension).map(|axis| Node::build(Op::Component(axis), [node.clone()][..].into())).collect();
    let placeholders: Vec<Node> = (0..dimension).map(|_| Node::variable()).collect();
    let open = condition.substitute(&components, &placeholders);
    let shape = open.substitute(&placeholders, &Node::coordinates(dimension));
    if open.dimension() > 0 || shape.has_variables() {
        return None;
    }
    let map = affine_map(&iterate)?;
    let (shrink, fixed) = (upper(map.matrix.inverse()?.spectral_norm()), map.fixed_point()?);
    let extent = bounding_box(&shape, dimension)?;
    let radius = extent.iter().zip(&fixed).map(|(side, centre)| (*side - *centre).square()).sum::<Interval>().sqrt();
    // Doubled, so that the ball's edge never touches the shape and hides its hits.
    let radius = upper(2.0 * radius.hi().max(0.0));
    Some(distance(iterate.start, &fixed).at_most(&(radius * shrink.pow(iterate.count))))
}

/// The map of an iteration, if it is affine with plain constant coefficients.
fn affine_map(iterate: &Iterate<'_>) -> Option<Affine> {
    let state: Vec<Node> = iterate.start.iter().map(|_| Node::variable()).collect();
    let plain =
        |node: &Node| (node.is_closed() && !node.is_vague() && node.is_defined_everywhere()).then(|| node.range());
    let (mut rows, mut offset) = (Vec::new(), Vec::new());
    for part in iterate.step(&state) {
        let form = part.affine_form(&state)?;
        rows.push(form.coefficients.iter().map(plain).collect::<Option<Vec<_>>>()?);
        offset.push(plain(&form.constant)?);
    }
    Some(Affine { matrix: Matrix::from_rows(rows), offset })
}

fn distance(point: &[Node], centre: &[Interval]) -> Node {
    Node::sum(point.iter().zip(centre).map(|(part, centre)| (part - Node::enclosed(*centre)).square())).sqrt()
}

/// A short positive constant that is at least `bound`.
fn upper(bound: f64) -> Node {
    let Some(bound) = Rational::from_f64(bound.max(1e-9)) else { return Node::infinity() };
    let unit = Rational::power_of_two(bound.log2_estimate() - 24);
    Node::constant((bound / &unit).ceil() * unit)
}
