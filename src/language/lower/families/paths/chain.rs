//! An `ifs` whose pieces join end to end: its two ends, and the order and direction of its pieces.

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::CHAIN_STEPS;
use crate::families::ifs::ExactAffine;
use crate::families::path::{Copy, PieceGraph};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::language::lower::values::AffineMap;
use crate::math::geometry::Matrix;

type Point = Vec<Node>;

pub(super) struct Chain {
    ends: [Point; 2],
    /// Each map in its turn, and whether its piece runs backwards.
    links: Vec<(AffineMap, bool)>,
}

fn fixed_point(map: &AffineMap) -> Option<Point> {
    let size = map.inputs();
    let rest = Matrix::from_fn(size, size, |i, j| Node::integer((i == j).into()) - &map.matrix[(i, j)]);
    let (inverse, divisor) = AffineMap::linear(rest).inverse()?;
    (!divisor.range().contains_zero()).then(|| inverse.apply(&map.offset))
}

/// Whether no precision tells two points apart. A gap that is left is far below the errors that a path allows for.
fn coincide(one: &[Node], other: &[Node], cancel: &Cancel) -> bool {
    let pairs = || one.iter().zip(other);
    pairs().all(|(one, other)| !one.range().intersect(other.range()).is_empty())
        && pairs().all(|(one, other)| {
            let is_close = (one - other).abs().less(&Node::ratio(1, 10).pow(&Node::integer(400)));
            eval::decide(&is_close, cancel).is_ok_and(|decision| decision.truth == Some(true))
        })
}

impl Chain {
    /// The order in which the maps are written is tried first.
    pub fn find(maps: &[AffineMap], cancel: &Cancel) -> Option<Self> {
        let (last, mut budget) =
            (maps.len().checked_sub(1).filter(|&last| last > 0)?, Budget::until(CHAIN_STEPS, cancel));
        let others = (0..last).flat_map(|first| (first + 1..=last).map(move |second| [first, second]));
        for [first, last] in [[0, last]].into_iter().chain(others) {
            for reversals in [[false, false], [false, true], [true, false], [true, true]] {
                budget.spend(64 * maps.len() as u64).then_some(())?;
                let Some(ends) = ends([&maps[first], &maps[last]], reversals).filter(|[a, b]| !coincide(a, b, cancel))
                else {
                    continue;
                };
                let tips: Vec<[Point; 2]> = maps.iter().map(|map| ends.each_ref().map(|end| map.apply(end))).collect();
                if let Some(order) = order(&tips, [(first, reversals[0]), (last, reversals[1])], &mut budget, cancel) {
                    return Some(Self {
                        ends,
                        links: order
                            .into_iter()
                            .map(|(index, is_reversed)| (maps[index].clone(), is_reversed))
                            .collect(),
                    });
                }
            }
        }
        None
    }

    /// The segment between its ends, with the maps applied `depth` times.
    pub fn graph(&self, depth: usize) -> PieceGraph {
        let mut graph = PieceGraph::new(self.ends[0].len());
        let mut piece = graph.add(vec![Copy::segment(&self.ends[0], &self.ends[1])], true);
        for _ in 0..depth {
            let copy = |(map, is_reversed): &(AffineMap, bool)| Copy {
                is_reversed: *is_reversed,
                ..Copy::new(piece, ExactAffine::from(map), map.ratio.clone())
            };
            piece = graph.add(self.links.iter().map(copy).collect(), true);
        }
        graph
    }
}

/// The start is the first map's image of itself, or of the end if that piece is reversed; and so is the end the last's.
fn ends([first, last]: [&AffineMap; 2], reversals: [bool; 2]) -> Option<[Point; 2]> {
    Some(match reversals {
        [false, false] => [fixed_point(first)?, fixed_point(last)?],
        [true, false] => fixed_point(last).map(|end| [first.apply(&end), end])?,
        [false, true] => fixed_point(first).map(|start| [start.clone(), last.apply(&start)])?,
        [true, true] => fixed_point(&first.compose(last)).map(|start| [start.clone(), last.apply(&start)])?,
    })
}

/// An order of all the pieces from `first` to `last`, each with its direction, in which each starts where the one before
/// ends.
fn order(
    tips: &[[Point; 2]],
    [first, last]: [(usize, bool); 2],
    budget: &mut Budget,
    cancel: &Cancel,
) -> Option<Vec<(usize, bool)>> {
    let (mut chain, mut is_used) = (vec![first], vec![false; tips.len()]);
    (is_used[first.0], is_used[last.0]) = (true, true);
    let follows = |(before, backwards): (usize, bool), (after, is_reversed): (usize, bool)| {
        coincide(&tips[before][usize::from(!backwards)], &tips[after][usize::from(is_reversed)], cancel)
    };
    // Choice 2k is piece k forwards, and 2k + 1 is the same backwards.
    let mut from = 0;
    loop {
        let end = *chain.last()?;
        if chain.len() + 1 == tips.len() && follows(end, last) {
            return Some([chain, vec![last]].concat());
        }
        let mut choices =
            (from..2 * tips.len()).map(|choice| (choice / 2, choice % 2 == 1)).filter(|next| !is_used[next.0]);
        match choices.find(|&next| !budget.spend(1) || follows(end, next)) {
            _ if budget.is_exhausted() => return None,
            Some(next) => {
                (is_used[next.0], from) = (true, 0);
                chain.push(next);
            }
            None => {
                (is_used[end.0], from) = (false, 2 * end.0 + usize::from(end.1) + 1);
                chain.pop();
            }
        }
    }
}
