//! A first box around each state's attractor, together with the proof that there is an attractor.
//!
//! The coordinates of all states form a graph, by which depends on which. Its components are solved one at a time, with
//! the boxes of earlier ones as data. So a map off every cycle need not contract, and neither need the shear of a
//! triangular system, such as an interpolation.

use crate::base::limits::ATTRACTOR_MAGNITUDE;
use crate::families::ifs::contraction::{self, Contraction, Edge};
use crate::families::ifs::graph::{StateKind, components};
use crate::families::ifs::{Error, system::System};
use crate::math::geometry::{Matrix, Norm};
use crate::math::num::{Interval, mul_ru};

/// Evaluations of maps to spend on shrinking a component's boxes while they shrink fast, and while they shrink at all.
const COARSE_STEPS: usize = 10_000_000;
const FINE_STEPS: usize = 5_000;

/// One component. Each of its vertices is a state with some of its coordinates.
struct BoxComponent {
    coordinates: Vec<(usize, Vec<usize>)>,
    edges: Vec<Edge>,
    /// For each edge, the system's transition.
    transitions: Vec<usize>,
    /// For each vertex and each of its transitions: the edge, if any, and what the earlier components add to it.
    images: Vec<Vec<(Option<usize>, Vec<Interval>)>>,
}

/// A box for each state, in its free coordinates.
pub(super) fn first_boxes(system: &System) -> Result<Vec<Vec<Interval>>, Error> {
    let mut boxes = Vec::new();
    let (mut owners, mut first_of) = (Vec::new(), Vec::new());
    for (number, state) in system.states().iter().enumerate() {
        first_of.push(owners.len());
        owners.extend((0..state.free_dimension()).map(|axis| (number, axis)));
        // Until a coordinate is solved its side is 0, so applying a map leaves it out.
        boxes.push(match &state.kind {
            StateKind::Shape(shape) => shape.bounds.clone(),
            _ => vec![Interval::ZERO; state.free_dimension()],
        });
    }
    let mut dependencies = Vec::new();
    for (number, transition) in system.transitions().iter().enumerate() {
        let matrix = &system.affine(number).matrix;
        let places = (0..matrix.rows()).flat_map(|i| (0..matrix.columns()).map(move |j| (i, j)));
        let places = places.filter(|&place| matrix[place] != Interval::ZERO);
        dependencies.extend(places.map(|(i, j)| (first_of[transition.from] + i, first_of[transition.to] + j)));
    }
    dependencies.sort_unstable();
    dependencies.dedup();
    for mut members in components(owners.len(), dependencies) {
        if system.states()[owners[members[0]].0].is_shape() {
            continue;
        }
        members.sort_unstable();
        let by_state = members.chunk_by(|&a, &b| owners[a].0 == owners[b].0);
        let coordinates = by_state.map(|group| (owners[group[0]].0, group.iter().map(|&at| owners[at].1).collect()));
        let component = BoxComponent::new(system, coordinates.collect(), &boxes);
        for ((state, axes), sides) in component.coordinates.iter().zip(component.solve(system)?) {
            if !sides.iter().all(|side| !side.is_empty() && side.mag() <= ATTRACTOR_MAGNITUDE) {
                return Err(Error::Magnitude);
            }
            axes.iter().zip(sides).for_each(|(&axis, side)| boxes[*state][axis] = side);
        }
    }
    Ok(boxes)
}

impl BoxComponent {
    fn new(system: &System, coordinates: Vec<(usize, Vec<usize>)>, boxes: &[Vec<Interval>]) -> Self {
        let (mut edges, mut transitions, mut images) = (Vec::new(), Vec::new(), Vec::new());
        for (from, (state, rows)) in coordinates.iter().enumerate() {
            let image = |transition: usize| {
                let (map, target) = (system.affine(transition), system.transitions()[transition].to);
                let earlier = |i: usize| map.matrix.row(i).iter().zip(&boxes[target]).map(|(&a, &b)| a * b).sum();
                let offset = rows.iter().map(|&i| map.offset[i] + earlier(i)).collect();
                let edge = coordinates.binary_search_by_key(&target, |(state, _)| *state).ok().map(|to| {
                    let columns = &coordinates[to].1;
                    let matrix = Matrix::from_fn(rows.len(), columns.len(), |i, j| map.matrix[(rows[i], columns[j])]);
                    edges.push(Edge { from, to, matrix });
                    transitions.push(transition);
                    edges.len() - 1
                });
                (edge, offset)
            };
            images.push(system.outgoing(*state).map(image).collect());
        }
        Self { coordinates, edges, transitions, images }
    }

    /// A box for each vertex.
    fn solve(&self, system: &System) -> Result<Vec<Vec<Interval>>, Error> {
        let dimensions: Vec<usize> = self.coordinates.iter().map(|(_, axes)| axes.len()).collect();
        if self.edges.is_empty() {
            return Ok(vec![self.image(0, &[])]);
        }
        let proof = contraction::prove(&dimensions, &self.edges, &system.cancel).map_err(|suspect| {
            let cycle: Vec<usize> = suspect.edges.iter().map(|&edge| self.transitions[edge]).collect();
            system.cycle_error(&cycle, suspect.stretch)
        })?;
        let mut boxes = self.balls(&dimensions, &proof);
        let cost = self.images.iter().map(Vec::len).sum::<usize>() * dimensions[0].pow(2);
        for sweep in 0..(COARSE_STEPS / cost).clamp(4, 10_000) {
            let least_gain = if sweep * cost < FINE_STEPS { 1e-13 } else { 1e-3 };
            let mut has_shrunk = false;
            for vertex in (0..boxes.len()).rev() {
                let image = self.image(vertex, &boxes);
                for (side, image) in boxes[vertex].iter_mut().zip(image) {
                    has_shrunk |= side.intersect(image).width() < side.width() * (1.0 - least_gain);
                    *side = side.intersect(image);
                }
            }
            if !has_shrunk {
                break;
            }
        }
        Ok(boxes)
    }

    /// Boxes around balls that hold the attractors. With any centres c, a point of an attractor is its c plus a series
    /// of products of matrices, each applied to the step by which one map moves its centre off the next.
    fn balls(&self, dimensions: &[usize], proof: &Contraction) -> Vec<Vec<Interval>> {
        let mut centres: Vec<Vec<Interval>> = dimensions.iter().map(|&size| vec![Interval::ZERO; size]).collect();
        for vertex in (0..8).flat_map(|_| (0..dimensions.len()).rev()) {
            centres[vertex] = self.image(vertex, &centres).iter().map(|side| Interval::point(side.mid())).collect();
        }
        let step = |vertex: usize| {
            let image = self.image(vertex, &centres);
            let step: Vec<Interval> = image.iter().zip(&centres[vertex]).map(|(&a, &b)| a - b).collect();
            Norm::Two.of(proof.norms.as_ref().map(|norms| norms[vertex][0].apply(&step)).unwrap_or(step)).hi()
        };
        let radius = mul_ru((0..dimensions.len()).map(step).fold(0.0, f64::max), proof.gain);
        let side = |vertex: usize, axis: usize| {
            let stretch = proof.norms.as_ref().map(|norms| Norm::Two.of(norms[vertex][1].row(axis).iter().copied()));
            centres[vertex][axis] + Interval::new(-radius, radius) * stretch.unwrap_or(Interval::ONE)
        };
        (0..dimensions.len()).map(|vertex| (0..dimensions[vertex]).map(|axis| side(vertex, axis)).collect()).collect()
    }

    /// The box around the images of `boxes` by the transitions of one vertex.
    fn image(&self, vertex: usize, boxes: &[Vec<Interval>]) -> Vec<Interval> {
        let mut hull = vec![Interval::EMPTY; self.coordinates[vertex].1.len()];
        for (edge, offset) in &self.images[vertex] {
            for (i, (side, &offset)) in hull.iter_mut().zip(offset).enumerate() {
                let linear = |edge: &Edge| edge.matrix.row(i).iter().zip(&boxes[edge.to]).map(|(&a, &b)| a * b).sum();
                *side = side.hull(edge.map_or(offset, |edge| offset + linear(&self.edges[edge])));
            }
        }
        hull
    }
}
