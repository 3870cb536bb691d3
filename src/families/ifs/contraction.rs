//! The proof that every cycle of a strongly connected graph of matrices contracts.
//!
//! From each vertex, products are lengthened until their norm is below 1. If that ends, every infinite path splits into
//! such products. It ends sooner in a norm that is adapted to the matrices, so that is tried when the usual one fails.

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::CONTRACTION_STEPS;
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Powers, add_rd, add_ru, div_ru, sqrt_ru};

/// A product contracts if its norm is at most this.
const THRESHOLD: f64 = 1.0 - 1e-9;
/// How much longer than the graph a product may be.
const SPARE_DEPTH: usize = 1000;

pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    /// From the space of `to` into that of `from`.
    pub matrix: Matrix<Interval>,
}

pub(super) struct Contraction {
    /// For each vertex a matrix W and its inverse: its norm is |W·|. Without them, it is the Euclidean one.
    pub norms: Option<Vec<[Matrix<Interval>; 2]>>,
    /// Bounds the sum of the norms of all the prefixes of any infinite path, the empty one included.
    pub gain: f64,
}

/// The cycle that is most to blame for a failed proof.
pub(super) struct Suspect {
    pub edges: Vec<usize>,
    /// An estimate of its product's spectral radius.
    pub stretch: f64,
}

/// Proves contraction, given the dimension of each vertex.
pub(super) fn prove(dimensions: &[usize], edges: &[Edge], cancel: &Cancel) -> Result<Contraction, Suspect> {
    let mut leaving = vec![Vec::new(); dimensions.len()];
    edges.iter().enumerate().for_each(|(index, edge)| leaving[edge.from].push(index));
    let largest = dimensions.iter().copied().max().unwrap_or(1) as u64;
    let few = 4 * edges.len() as u64 + 64;
    let many = few + CONTRACTION_STEPS / (largest + 2).pow(3);
    let search = |edges: &[Edge], products| gain(edges, &leaving, Budget::until(products, cancel));

    if let Ok(gain) = search(edges, few) {
        return Ok(Contraction { norms: None, gain });
    }
    if let Some(norms) = (largest > 1).then(|| adapted_norms(dimensions, edges)).flatten() {
        let adapt = |edge: &Edge| Edge { matrix: &(&norms[edge.from][0] * &edge.matrix) * &norms[edge.to][1], ..*edge };
        if let Ok(gain) = search(&edges.iter().map(adapt).collect::<Vec<_>>(), many) {
            return Ok(Contraction { norms: Some(norms), gain });
        }
    }
    search(edges, many).map(|gain| Contraction { norms: None, gain }).map_err(|path| suspect(edges, &path))
}

/// The [gain](Contraction::gain), or else a path none of whose prefixes is proved to contract.
fn gain(edges: &[Edge], leaving: &[Vec<usize>], mut budget: Budget) -> Result<f64, Vec<usize>> {
    let mut gain: f64 = 1.0;
    // The path so far: each edge, the product up to it, and the sum of the norms of the prefixes up to it.
    let mut path: Vec<(usize, Matrix<Interval>, f64)> = Vec::new();
    let mut pending: Vec<(usize, usize)> = (0..edges.len()).map(|edge| (0, edge)).collect();
    while let Some((depth, edge)) = pending.pop() {
        path.truncate(depth);
        let (product, sum) = match path.last() {
            Some((_, product, sum)) => (product * &edges[edge].matrix, *sum),
            None => (edges[edge].matrix.clone(), 1.0),
        };
        let norm = norm(&product);
        if norm <= THRESHOLD {
            // The gain G of paths that start with this product is at most sum + norm · G.
            gain = gain.max(div_ru(sum, add_rd(1.0, -norm)));
            continue;
        }
        path.push((edge, product, add_ru(sum, norm)));
        let next = &leaving[edges[edge].to];
        if !budget.spend(next.len() as u64) || norm > 1e100 || depth > leaving.len() + SPARE_DEPTH {
            return Err(path.into_iter().map(|(edge, ..)| edge).collect());
        }
        pending.extend(next.iter().map(|&edge| (depth + 1, edge)));
    }
    Ok(gain)
}

/// An upper bound of the spectral norm, which is tight where that matters.
fn norm(matrix: &Matrix<Interval>) -> f64 {
    if let [entry] = matrix.entries() {
        return entry.mag();
    }
    let quick = sqrt_ru((&matrix.transpose() * matrix).row_sum_norm());
    if quick < 0.9 { quick } else { quick.min(matrix.spectral_norm()) }
}

/// Norms in which the matrices stretch evenly: a fixed point of P ↦ Σ MᵀPM, weighted towards the worst edges.
fn adapted_norms(dimensions: &[usize], edges: &[Edge]) -> Option<Vec<[Matrix<Interval>; 2]>> {
    let trace = |matrix: &Matrix<f64>| (0..matrix.rows()).map(|i| matrix[(i, i)]).sum::<f64>();
    let matrices: Vec<Matrix<f64>> = edges.iter().map(|edge| edge.matrix.mid()).collect();
    let cost: usize = matrices.iter().map(|matrix| (matrix.rows() + 4).pow(3)).sum();
    let mut forms: Vec<Matrix<f64>> = dimensions.iter().map(|&dimension| Matrix::identity(dimension)).collect();
    for _ in 0..(50_000_000 / cost).clamp(8, 300) {
        let inverses: Vec<Matrix<f64>> = forms.iter().map(Matrix::<f64>::inverse).collect::<Option<_>>()?;
        let pull = |(edge, matrix): (&Edge, &Matrix<f64>)| {
            let pulled = &(&matrix.transpose() * &forms[edge.from]) * matrix;
            (trace(&(&inverses[edge.to] * &pulled)), pulled)
        };
        let pulled: Vec<(f64, Matrix<f64>)> = edges.iter().zip(&matrices).map(pull).collect();
        let mut worst = vec![f64::MIN_POSITIVE; forms.len()];
        edges.iter().zip(&pulled).for_each(|(edge, (stretch, _))| worst[edge.to] = worst[edge.to].max(*stretch));
        let mut sums: Vec<_> = dimensions.iter().map(|&dimension| (0.0, Matrix::zeros(dimension, dimension))).collect();
        for (edge, (stretch, form)) in edges.iter().zip(&pulled) {
            let (weight, (total, sum)) = ((stretch / worst[edge.to]).to_power(4), &mut sums[edge.to]);
            (*total, *sum) = (*total + weight, &*sum + &form.map(|entry| entry * weight));
        }
        for (form, (total, sum)) in forms.iter_mut().zip(&sums) {
            *form = &*form + &sum.map(|entry| entry / total.max(1.0));
        }
        let scale = forms.iter().map(trace).fold(0.0, f64::max);
        for form in &mut forms {
            let floor = |i, j| if i == j { 1e-13 } else { 0.0 };
            *form = Matrix::from_fn(form.rows(), form.rows(), |i, j| form[(i, j)] / scale + floor(i, j));
        }
    }
    let with_inverse = |form| {
        let root = cholesky(form)?.enclose();
        root.inverse().map(|inverse| [root, inverse])
    };
    forms.iter().map(with_inverse).collect()
}

/// An estimate of the upper triangular W with WᵀW = `form`.
fn cholesky(form: &Matrix<f64>) -> Option<Matrix<f64>> {
    let mut root = Matrix::<f64>::zeros(form.rows(), form.rows());
    for i in 0..form.rows() {
        for j in i..form.rows() {
            let rest = form[(i, j)] - (0..i).map(|k| root[(k, i)] * root[(k, j)]).sum::<f64>();
            root[(i, j)] = if i == j { rest.sqrt() } else { rest / root[(i, i)] };
        }
    }
    root.entries().iter().all(|entry| entry.is_finite()).then_some(root)
}

/// The shortest of the cycles tried that does not contract, or else the one that contracts least.
fn suspect(edges: &[Edge], path: &[usize]) -> Suspect {
    const LONGEST: usize = 12;
    let is_closed = |cycle: &&[usize]| edges[cycle[0]].from == edges[cycle[cycle.len() - 1]].to;
    let ends = [&path[..path.len().min(100)], &path[path.len().saturating_sub(100)..]];
    let every_edge: Vec<usize> = (0..edges.len()).collect();
    let stretches = (2..=LONGEST).flat_map(|length| ends.into_iter().flat_map(move |end| end.windows(length)));
    let shortest = shortest_cycle(edges, path[path.len() - 1]);
    let mut worst = (-1.0, Suspect { edges: Vec::new(), stretch: 0.0 });
    for cycle in every_edge.chunks(1).chain(stretches).filter(is_closed).chain([&shortest[..]]) {
        let factors = cycle.iter().map(|&edge| edges[edge].matrix.mid());
        let stretch = factors.reduce(|product, factor| &product * &factor).map_or(0.0, spectral_radius);
        let rate = stretch.powf(1.0 / cycle.len() as f64);
        if rate > worst.0 + 1e-9 {
            worst = (rate, Suspect { edges: cycle.to_vec(), stretch });
        }
        if rate >= THRESHOLD {
            break;
        }
    }
    worst.1
}

/// The shortest cycle that starts with the edge `first`.
fn shortest_cycle(edges: &[Edge], first: usize) -> Vec<usize> {
    let mut entering: rustc_hash::FxHashMap<usize, Vec<usize>> = Default::default();
    edges.iter().enumerate().for_each(|(index, edge)| entering.entry(edge.to).or_default().push(index));
    // For each vertex, the edge that begins its shortest way to where `first` starts.
    let mut way_back = rustc_hash::FxHashMap::from_iter([(edges[first].from, first)]);
    let mut pending = std::collections::VecDeque::from([edges[first].from]);
    while let Some(vertex) = pending.pop_front() {
        for &edge in &entering[&vertex] {
            way_back.entry(edges[edge].from).or_insert_with(|| {
                pending.push_back(edges[edge].from);
                edge
            });
        }
    }
    std::iter::successors(Some(first), |&edge| Some(way_back[&edges[edge].to]).filter(|&next| next != first)).collect()
}

/// An estimate by Gelfand's formula, with repeated squaring.
fn spectral_radius(mut matrix: Matrix<f64>) -> f64 {
    let mut logarithm = 0.0;
    for squarings in 0..48 {
        let size = matrix.entries().iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
        if !size.is_normal() {
            return size;
        }
        logarithm += size.ln() / 2f64.to_power(squarings);
        let scaled = matrix.map(|entry| entry / size);
        matrix = &scaled * &scaled;
    }
    logarithm.exp()
}
