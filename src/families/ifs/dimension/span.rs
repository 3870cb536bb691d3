//! Coordinates in which an affine system has nothing to spare.

use rustc_hash::FxHashMap;

use crate::base::limits::SECTION_STATES;
use crate::families::ifs::graph::State;
use crate::families::ifs::{ExactAffine, Graph, Map, Transition};
use crate::graph::algebra::{Algebra, Echelon};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

pub(super) fn affine_maps(graph: &Graph) -> Option<Vec<&ExactAffine>> {
    graph.transitions.iter().map(|transition| transition.map.as_affine()).collect()
}

/// The graph with each state's space cut down to the least affine subspace that holds its attractor. That may be a point.
/// A shape counts as all of its space. The graph must contract, and have no dead ends.
pub(in crate::families::ifs) fn spanned(graph: &Graph, algebra: &mut Algebra) -> Option<Graph> {
    let maps = affine_maps(graph)?;
    let points = one_point_each(graph, &maps, algebra)?;
    let mut spans = vec![Echelon::default(); graph.states.len()];
    for (state, span) in graph.states.iter().zip(&mut spans).filter(|(state, _)| state.is_shape()) {
        *span = Echelon::of(rows_of(&ExactAffine::identity(state.dimension).matrix), algebra)?;
    }
    // For each transition, the number of directions that its target had when it was last looked at.
    let mut seen = vec![usize::MAX; maps.len()];
    while graph.transitions.iter().zip(&seen).any(|(transition, &seen)| seen != spans[transition.to].rows.len()) {
        for (number, &Transition { from, to, .. }) in graph.transitions.iter().enumerate().rev() {
            let is_new = std::mem::replace(&mut seen[number], spans[to].rows.len()) != spans[to].rows.len();
            if is_new && spans[from].rows.len() < graph.states[from].dimension {
                let step = maps[number].apply(&points[to]).into_iter().zip(&points[from]).map(|(a, b)| a - b).collect();
                let linear = ExactAffine::linear(maps[number].matrix.clone());
                for direction in spans[to].rows.iter().map(|row| linear.apply(row)).chain([step]).collect::<Vec<_>>() {
                    spans[from].insert(direction, algebra)?;
                }
            }
        }
    }
    let is_full = |state: usize| spans[state].rows.len() == graph.states[state].dimension;
    // The coordinates of a subspace are those of its pivots.
    let select = |state: usize| {
        let Echelon { pivots, .. } = &spans[state];
        let entry = |i: usize, j| Node::integer(i64::from(pivots[i] == j));
        ExactAffine::linear(Matrix::from_fn(pivots.len(), graph.states[state].dimension, entry))
    };
    let embed = |state: usize| {
        let (rows, point) = (&spans[state].rows, &points[state]);
        let matrix = Matrix::from_fn(point.len(), rows.len(), |i, j| rows[j][i].clone());
        let back: Vec<Node> = select(state).apply(point).iter().map(|at| -at).collect();
        ExactAffine { offset: ExactAffine { matrix: matrix.clone(), offset: point.clone() }.apply(&back), matrix }
    };
    let mut result = graph.clone();
    for (transition, map) in result.transitions.iter_mut().zip(maps) {
        if !is_full(transition.from) || !is_full(transition.to) {
            let map = select(transition.from).compose(map).compose(&embed(transition.to));
            transition.map = Map::Affine(map.canonical(algebra)?);
        }
    }
    result.states.iter_mut().zip(&spans).for_each(|(state, span)| state.dimension = span.rows.len());
    Some(result)
}

/// The point that each state's first transitions lead to. For a shape it is the origin.
fn one_point_each(graph: &Graph, maps: &[&ExactAffine], algebra: &mut Algebra) -> Option<Vec<Vec<Node>>> {
    let origin = |state: &State| state.is_shape().then(|| vec![Node::integer(0); state.dimension]);
    let (leaving, mut points) = (graph.leaving(), graph.states.iter().map(origin).collect::<Vec<_>>());
    let mut places = vec![None; points.len()];
    for start in 0..points.len() {
        let (mut path, mut state) = (Vec::new(), start);
        while points[state].is_none() {
            if let Some(place) = places[state].replace(path.len()) {
                let identity = ExactAffine::identity(graph.states[state].dimension);
                let mut cycle = path[place..].iter().map(|&step: &usize| maps[step]);
                let cycle = cycle.try_fold(identity, |outer, inner| outer.compose(inner).canonical(algebra))?;
                points[state] = Some(cycle.fixed_point(algebra)?);
            } else {
                path.push(*leaving[state].first()?);
                state = graph.transitions[path[path.len() - 1]].to;
            }
        }
        for &step in path.iter().rev() {
            let Transition { from, to, .. } = graph.transitions[step];
            points[from] = Some(algebra.canonical_all(&maps[step].apply(points[to].as_ref()?))?);
        }
    }
    points.into_iter().collect()
}

/// A graph with the same attractor at state 0, all of whose maps are one to one, if there is a small one. Its states are
/// the old ones seen through the linear functions that reach the start.
pub(super) fn quotient(graph: &Graph, algebra: &mut Algebra) -> Option<Graph> {
    let (maps, leaving) = (affine_maps(graph)?, graph.leaving());
    let whole = Echelon::of(rows_of(&ExactAffine::identity(graph.states[0].dimension).matrix), algebra)?;
    let (mut result, mut members, mut numbers) = (Graph::default(), vec![(0, whole)], FxHashMap::default());
    while let Some((state, view)) = members.get(result.states.len()).cloned() {
        let own = &graph.states[state];
        let is_kept = view.rows.len() == own.dimension;
        (members.len() <= SECTION_STATES + graph.states.len() && (is_kept || !own.is_shape())).then_some(())?;
        let functions = Matrix::from_fn(view.rows.len(), own.dimension, |i, j| view.rows[i][j].clone());
        for &step in &leaving[state] {
            let seen = ExactAffine::linear(functions.clone()).compose(maps[step]).canonical(algebra)?;
            let next = Echelon::of(rows_of(&seen.matrix), algebra)?;
            let entry = |i, j: usize| seen.matrix[(i, next.pivots[j])].clone();
            let map =
                ExactAffine { matrix: Matrix::from_fn(view.rows.len(), next.pivots.len(), entry), offset: seen.offset };
            let to = *numbers.entry((graph.transitions[step].to, next)).or_insert_with_key(|member| {
                members.push(member.clone());
                members.len() - 1
            });
            result.add_transition(result.states.len(), to, &graph.transitions[step].name, Map::Affine(map));
        }
        result.states.push(State { dimension: view.rows.len(), ..own.clone() });
    }
    Some(result)
}

fn rows_of(matrix: &Matrix<Node>) -> impl Iterator<Item = Vec<Node>> {
    (0..matrix.rows()).map(|i| matrix.row(i).to_vec())
}
