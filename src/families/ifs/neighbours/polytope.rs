//! Exact convex polytopes of up to three dimensions, made by cutting a cube.

use std::cmp::Ordering;

use super::points::Point;
use crate::graph::algebra::{Algebra, determinant, dot};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

/// The points p with `normal` · p ≤ `bound`.
#[derive(Clone)]
pub(in crate::families::ifs) struct HalfSpace {
    pub normal: Vec<Node>,
    pub bound: Node,
}

impl HalfSpace {
    /// `Less` within it, and `Greater` outside.
    pub fn side(&self, point: &[Node], algebra: &mut Algebra) -> Option<Ordering> {
        let along: Interval = self.normal.iter().zip(point).map(|(a, b)| a.range() * b.range()).sum();
        match along - self.bound.range() {
            excess if excess.hi() < 0.0 => Some(Ordering::Less),
            excess if excess.lo() > 0.0 => Some(Ordering::Greater),
            _ => algebra.sign(&(dot(&self.normal, point) - &self.bound)),
        }
    }
}

struct Vertex {
    point: Point,
    /// All the planes that it lies on.
    planes: Vec<usize>,
}

/// It has an interior. No two of its planes are equal, since a plane is kept only if it cuts something off.
pub(in crate::families::ifs) struct Polytope {
    dimension: usize,
    planes: Vec<HalfSpace>,
    vertices: Vec<Vertex>,
}

impl Polytope {
    /// A cube around the origin that reaches further than `reach`.
    pub fn cube(dimension: usize, reach: f64) -> Option<Self> {
        (1..=3).contains(&dimension).then_some(())?;
        let radius = Node::from(Rational::power_of_two(Rational::from_f64(reach)?.log2_estimate() + 1));
        let sign = |is_positive: bool| Node::integer(if is_positive { 1 } else { -1 });
        let plane = |number: usize| {
            let entry = |axis| if axis == number / 2 { sign(number % 2 == 1) } else { Node::integer(0) };
            HalfSpace { normal: (0..dimension).map(entry).collect(), bound: radius.clone() }
        };
        let vertex = |corner: usize| Vertex {
            point: (0..dimension).map(|axis| sign(corner >> axis & 1 == 1) * &radius).collect(),
            planes: (0..dimension).map(|axis| 2 * axis + (corner >> axis & 1)).collect(),
        };
        let (planes, vertices) = ((0..2 * dimension).map(plane).collect(), (0..1 << dimension).map(vertex).collect());
        Some(Self { dimension, planes, vertices })
    }

    /// Keeps what lies in a half-space, which must hold the origin in its interior. Returns the number of the new plane,
    /// if that cuts anything off.
    pub fn cut(&mut self, half: HalfSpace, algebra: &mut Algebra) -> Option<Option<usize>> {
        let sides: Vec<Ordering> = self.points().map(|point| half.side(point, algebra)).collect::<Option<_>>()?;
        if !sides.contains(&Ordering::Greater) {
            return Some(None);
        }
        let (size, number, mut crossings) = (self.dimension, self.planes.len(), Vec::new());
        self.planes.push(half);
        let on = |side: Ordering| self.vertices.iter().zip(&sides).filter(move |(_, own)| **own == side);
        for ((inner, _), (outer, _)) in on(Ordering::Less).flat_map(|a| on(Ordering::Greater).map(move |b| (a, b))) {
            // Up to three dimensions, two vertices on size − 1 different planes are the ends of an edge.
            let shared = inner.planes.iter().filter(|plane| outer.planes.contains(plane));
            let planes: Vec<usize> = [number].into_iter().chain(shared.copied()).collect();
            if planes.len() >= size {
                let rule = |replaced: usize| {
                    let plane = |i: usize| &self.planes[planes[i]];
                    let entry = |i, j| if j == replaced { &plane(i).bound } else { &plane(i).normal[j] }.clone();
                    determinant(&Matrix::from_fn(size, size, entry))
                };
                let divisor = algebra.canonical(&rule(size))?;
                let point = (0..size).map(|axis| algebra.canonical(&(rule(axis) / &divisor))).collect::<Option<_>>()?;
                crossings.push(Vertex { point, planes });
            }
        }
        for (mut vertex, side) in std::mem::replace(&mut self.vertices, crossings).into_iter().zip(sides) {
            vertex.planes.extend(side.is_eq().then_some(number));
            self.vertices.extend(side.is_le().then_some(vertex));
        }
        Some(Some(number))
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.vertices.iter().map(|vertex| &vertex.point)
    }

    /// Whether nothing is left of the first cube's surface.
    pub fn is_closed_by_cuts(&self) -> bool {
        self.vertices.iter().all(|vertex| vertex.planes.iter().all(|&plane| plane >= 2 * self.dimension))
    }

    pub fn is_facet(&self, plane: usize) -> bool {
        self.vertices.iter().filter(|vertex| vertex.planes.contains(&plane)).count() >= self.dimension
    }

    /// Simplices that make up its surface, each as its corners.
    pub fn surface(&self) -> Vec<Vec<&Point>> {
        let all: Vec<usize> = (0..self.vertices.len()).collect();
        let facets = self.sides_of(&all, self.dimension).into_iter();
        let simplices = facets.flat_map(|facet| self.simplices(&facet, self.dimension - 1));
        simplices.map(|corners| corners.into_iter().map(|corner| &self.vertices[corner].point).collect()).collect()
    }

    /// The sum of the cones from the origin over the surface.
    pub fn volume(&self, algebra: &mut Algebra) -> Option<Node> {
        let (size, mut total) = (self.dimension, Node::integer(0));
        for corners in self.surface() {
            let cone = algebra.canonical(&determinant(&Matrix::from_fn(size, size, |i, j| corners[i][j].clone())))?;
            total = if algebra.sign(&cone)?.is_lt() { total - cone } else { total + cone };
        }
        algebra.canonical(&(total / Node::integer((1..=size as i64).product())))
    }

    /// The faces of one dimension less within a face. Those are the ones with at least `dimension` vertices.
    fn sides_of(&self, face: &[usize], dimension: usize) -> Vec<Vec<usize>> {
        let on = |plane| face.iter().copied().filter(|&own| self.vertices[own].planes.contains(&plane)).collect();
        let mut sides: Vec<Vec<usize>> = (0..self.planes.len()).map(on).collect();
        sides.retain(|side| (dimension..face.len()).contains(&side.len()));
        sides.sort_unstable();
        sides.dedup();
        sides
    }

    fn simplices(&self, face: &[usize], dimension: usize) -> Vec<Vec<usize>> {
        if face.len() == dimension + 1 {
            return vec![face.to_vec()];
        }
        let opposite = self.sides_of(face, dimension).into_iter().filter(|side| !side.contains(&face[0]));
        opposite
            .flat_map(|side| self.simplices(&side, dimension - 1))
            .map(|base| [&face[..1], &base].concat())
            .collect()
    }
}
