//! Strongly connected systems of similarities.
//!
//! Let s be the exponent at which the sum of ratioˢ over the paths neither grows nor dies out. Both dimensions are at most
//! s. They equal it if only boundedly many pieces of one size come near any point, by the mass distribution principle.
//! The open set condition gives that (Mauldin and Williams). So does an end to the pairs, once repeated maps are left out:
//! two pieces then make one of finitely many pairs, or have ancestors that are a fixed share of their size apart.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::growth::{Link, critical_exponent};
use super::words::{Component, Edge};
use super::{balanced_volumes, lower_end, upper_end, volume_ratio};
use crate::base::budget::Cancel;
use crate::base::limits::{NEIGHBOUR_FIRST_STEPS, NEIGHBOUR_STEPS};
use crate::families::ifs::neighbours::{ConvexHulls, Pairs};
use crate::families::ifs::system::System;
use crate::families::ifs::{Attractor, Graph, StateKind};
use crate::families::pressure::{Step, similarity_exponent};
use crate::graph::algebra::{Algebra, Echelon, determinant, dot};
use crate::graph::dag::{Dimension, Node};
use crate::math::geometry::Matrix;
use crate::math::num::Unary;

const OVERLAPPING: &str = "the pieces may overlap: frac finds neither an open set nor an end to their neighbours";

/// `squares` has the square of each transition's ratio.
pub(super) fn dimension(part: &Attractor, squares: &[Node], is_sparse: bool, algebra: &mut Algebra) -> Dimension {
    let (system, cancel) = (&part.system, part.cancel());
    let of_paths = |algebra: &mut Algebra| exponent(all_paths(&system.graph, 0..), squares, algebra, cancel);
    if is_sparse {
        return of_paths(algebra);
    }
    if let Some(words) = words_of_sparse_alphabet(system, algebra) {
        return exponent(words, squares, algebra, cancel);
    }
    let (first, is_attained) = growth_of_maps(part, squares, NEIGHBOUR_FIRST_STEPS, algebra);
    if is_attained {
        return first;
    }
    let hulls = ConvexHulls::find(system, algebra);
    if part.ambient_dimension() == 1 && hulls.as_ref().is_some_and(|hulls| hulls.are_filled(system, algebra)) {
        return Dimension::integer(1);
    }
    if hulls.is_some_and(|hulls| hulls.are_disjoint(system, algebra)) || part.is_separated() {
        return of_paths(algebra);
    }
    // The first search may have spent the algebra's budget.
    *algebra = Algebra::new(cancel);
    let (growth, is_attained) = growth_of_maps(part, squares, NEIGHBOUR_STEPS, algebra);
    *algebra = Algebra::new(cancel);
    if is_attained { growth } else { growth.of_subset(OVERLAPPING) }
}

/// The exponent without the repeated maps that are found in `steps`, and whether the pairs came to an end.
pub(super) fn growth_of_maps(
    part: &Attractor,
    squares: &[Node],
    steps: u64,
    algebra: &mut Algebra,
) -> (Dimension, bool) {
    let (mut paths, mut is_finite) = (all_paths(&part.system.graph, 0..), false);
    if let Some(mut pairs) = Pairs::new(part, algebra) {
        is_finite = pairs.explore_all(steps);
        if !pairs.coincidences().is_empty() {
            match pairs.without_repeats() {
                Some((graph, origins)) => paths = all_paths(&graph, origins),
                None => is_finite = false,
            }
        }
    }
    (exponent(paths, squares, algebra, part.cancel()), is_finite)
}

fn all_paths(graph: &Graph, letters: impl IntoIterator<Item = usize>) -> Vec<Component> {
    let edges =
        graph.transitions.iter().zip(letters).map(|(step, letter)| Edge { from: step.from, to: step.to, letter });
    Component::all(graph.states.len(), &edges.collect::<Vec<_>>())
}

/// If all words over the system's maps are sparse, so are the ones that it allows. That spares a large language the
/// pairs of its states.
fn words_of_sparse_alphabet(system: &System, algebra: &mut Algebra) -> Option<Vec<Component>> {
    let (mut alphabet, mut letters, mut edges) = (Graph::default(), FxHashMap::default(), Vec::new());
    alphabet.add_state("any", system.states()[0].dimension, StateKind::Plain);
    for (number, step) in system.transitions().iter().enumerate() {
        let letter = *letters.entry(&step.map).or_insert_with(|| {
            alphabet.add_transition(0, 0, &step.name, step.map.clone());
            number
        });
        edges.push(Edge { from: step.from, to: step.to, letter });
    }
    (system.states().len() > 1 && letters.len() < edges.len()).then_some(())?;
    let alphabet = Attractor::new(&alphabet, &[0], &system.cancel).ok()?;
    let mut pairs = Pairs::new(&alphabet, algebra)?;
    let is_finite = pairs.explore_all(NEIGHBOUR_FIRST_STEPS);
    pairs.coincidences().is_empty().then_some(())?;
    (is_finite || ConvexHulls::find(&alphabet.system, algebra)?.are_disjoint(&alphabet.system, algebra))
        .then_some(())?;
    Component { states: system.states().len(), edges }.unambiguous(&system.cancel).ok()
}

fn exponent(parts: Vec<Component>, squares: &[Node], algebra: &mut Algebra, cancel: &Cancel) -> Dimension {
    let rates: Vec<Node> = squares.iter().map(|square| square.unary(Unary::Ln) / Node::integer(2)).collect();
    let of_part = |part: Component| {
        let step = |&Edge { from, to, letter }: &Edge| Step {
            from,
            to,
            factor: Node::integer(1),
            rate: rates[letter].clone(),
        };
        let found = similarity_exponent(part.states, part.edges.iter().map(step).collect(), cancel);
        let Some(found) = found.filter(|found| found.range().width() < 1e-9) else {
            let link = |&Edge { from, to, letter }: &Edge| Link {
                from,
                to: smallvec![to],
                volumes: smallvec![algebra.enclose(&squares[letter]).sqrt()],
            };
            let range = critical_exponent(part.states, &part.edges.iter().map(link).collect::<Vec<_>>(), 1e-13, cancel);
            return Dimension { least: lower_end(range), most: upper_end(range), gap: None };
        };
        let whole = found.range().mid().round();
        let weighted = |edge: &Edge| (edge.from, edge.to, squares[edge.letter].pow(&Node::ratio(whole as i64, 2)));
        let is_whole = found.range().contains(whole)
            && balanced_volumes(part.states, &part.edges.iter().map(weighted).collect::<Vec<_>>(), algebra).is_some();
        if is_whole { Dimension::integer(whole as usize) } else { Dimension::exactly(found) }
    };
    let branching = parts.into_iter().filter(|part| part.edges.len() > part.states);
    branching.map(of_part).fold(Dimension::integer(0), Dimension::union)
}

/// The square of the ratio, if the matrix is proved to be a similarity that is not 0.
pub(in crate::families::ifs) fn square_of_ratio(matrix: &Matrix<Node>, algebra: &mut Algebra) -> Option<Node> {
    let (size, columns) = (matrix.rows(), matrix.transpose());
    (matrix.columns() == size).then_some(())?;
    let square = dot(columns.row(0), columns.row(0));
    let mut fits = |i: usize, j: usize| {
        let product = dot(columns.row(i), columns.row(j));
        algebra.is_zero(&if i == j { product - &square } else { product })
    };
    (1..size).all(|i| (0..=i).all(|j| fits(i, j))).then_some(())?;
    algebra.canonical(&square).filter(|square| !square.is_zero())
}

/// For each transition the square of its ratio, if all are similarities in the usual norm or in some other one.
pub(super) fn squares_of_ratios(system: &System, algebra: &mut Algebra) -> Option<Vec<Node>> {
    let steps = 0..system.transitions().len();
    let usual: Option<Vec<Node>> =
        steps.clone().map(|step| square_of_ratio(&system.exact(step).matrix, algebra)).collect();
    let size = system.states()[0].free_dimension();
    if usual.is_some() || size > 3 || system.states().iter().any(|state| state.free_dimension() != size) {
        return usual;
    }
    // The norm's form Q is symmetric, and has MᵀQM = |det M|^(2/size) · Q for each map.
    let places: Vec<[usize; 2]> = (0..size).flat_map(|i| (0..=i).map(move |j| [i, j])).collect();
    let (mut squares, mut equations) = (Vec::new(), Echelon::default());
    for step in steps {
        let (m, volume) = (&system.exact(step).matrix, volume_ratio(&system.transitions()[step].map)?);
        let square = algebra.canonical(&volume.pow(&Node::ratio(2, size as i64))).filter(|square| !square.is_zero())?;
        for &[i, j] in &places {
            let entry = |&[k, l]: &[usize; 2]| {
                let mirrored = if k == l { Node::integer(0) } else { &m[(l, i)] * &m[(k, j)] };
                &m[(k, i)] * &m[(l, j)] + mirrored - Node::integer(i64::from([k, l] == [i, j])) * &square
            };
            equations.insert(places.iter().map(entry).collect(), algebra)?;
        }
        (equations.rows.len() < places.len()).then_some(())?;
        squares.push(square);
    }
    let mut forms = equations.kernel(places.len());
    forms.push((0..places.len()).map(|place| Node::sum(forms.iter().map(|form| form[place].clone()))).collect());
    let mut is_positive = |form: &Vec<Node>| {
        let entry = |i: usize, j: usize| form[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].clone();
        (1..=size).all(|k| algebra.sign(&determinant(&Matrix::from_fn(k, k, entry))).is_some_and(|sign| sign.is_gt()))
    };
    forms.iter().any(&mut is_positive).then_some(squares)
}

impl Attractor {
    pub(in crate::families::ifs) fn are_similarities(&self, algebra: &mut Algebra) -> bool {
        self.system.is_affine() && squares_of_ratios(&self.system, algebra).is_some()
    }
}
