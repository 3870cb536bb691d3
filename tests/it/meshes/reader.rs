//! A reader of STL and OBJ that shares no code with the writers. Like a slicer, it merges equal vertices.

use std::collections::HashMap;

pub type Point = [f64; 3];

#[derive(Debug, Default, PartialEq)]
pub struct Solid {
    pub vertices: Vec<Point>,
    pub triangles: Vec<[usize; 3]>,
}

impl Solid {
    pub fn from_stl(bytes: &[u8]) -> Self {
        assert!(!bytes.starts_with(b"solid"));
        let count = u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize;
        assert_eq!(bytes.len(), 84 + 50 * count);
        Self::merged(bytes[84..].chunks(50).map(|record| {
            let float = |index: usize| f32::from_le_bytes(record[4 * index..][..4].try_into().unwrap());
            let [normal, corners @ ..] = [0, 3, 6, 9].map(|first| [0, 1, 2].map(|axis| float(first + axis)));
            let area = area_vector(corners.map(|corner| corner.map(f64::from)));
            assert!(dot(normal.map(f64::from), area) >= 0.999 * dot(area, area).sqrt(), "a normal is wrong");
            corners
        }))
    }

    pub fn from_obj(text: &str) -> Self {
        let records = |kind: &'static str| text.lines().filter_map(move |line| line.strip_prefix(kind));
        fn three<T: std::str::FromStr<Err: std::fmt::Debug> + std::fmt::Debug>(record: &str) -> [T; 3] {
            record.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
        }
        let vertices: Vec<[f32; 3]> = records("v ").map(three).collect();
        Self::merged(records("f ").map(|face| three::<usize>(face).map(|index| vertices[index - 1])))
    }

    fn merged(triangles: impl Iterator<Item = [[f32; 3]; 3]>) -> Self {
        let (mut vertices, mut known) = (Vec::new(), HashMap::new());
        let mut index = |vertex: [f32; 3]| {
            assert!(vertex.iter().all(|coordinate| coordinate.is_finite()));
            *known.entry(vertex.map(|coordinate| (coordinate + 0.0).to_bits())).or_insert_with(|| {
                vertices.push(vertex.map(f64::from));
                vertices.len() - 1
            })
        };
        let triangles = triangles.map(|corners| corners.map(&mut index)).collect();
        Self { vertices, triangles }
    }

    /// Checks that each edge has two triangles in opposite directions, and that one fan surrounds each vertex.
    #[track_caller]
    pub fn check_manifold(&self, name: &str) {
        let mut third = HashMap::new();
        let mut neighbours = vec![Vec::new(); self.vertices.len()];
        for &[a, b, c] in &self.triangles {
            assert!(a != b && b != c && c != a, "a triangle has collapsed in {name}");
            for [from, to, last] in [[a, b, c], [b, c, a], [c, a, b]] {
                assert!(third.insert((from, to), last).is_none(), "an edge is used twice in one direction in {name}");
                neighbours[from].push(to);
            }
        }
        assert!(third.keys().all(|&(from, to)| third.contains_key(&(to, from))), "an edge is open in {name}");
        for (vertex, around) in neighbours.iter().enumerate() {
            let next = |at: &usize| Some(third[&(vertex, *at)]).filter(|next| *next != around[0]);
            assert_eq!(std::iter::successors(Some(around[0]), next).count(), around.len(), "a vertex pinches {name}");
        }
    }

    /// Checks that no edge passes through a triangle with which it shares no vertex.
    #[track_caller]
    pub fn check_embedded(&self, name: &str) {
        let span = |corners: [Point; 3], axis: usize| {
            let parts = corners.map(|corner| corner[axis]);
            [parts.into_iter().fold(f64::MAX, f64::min), parts.into_iter().fold(f64::MIN, f64::max)]
        };
        let mut boxed: Vec<_> =
            self.corners().map(|corners| ([0, 1, 2].map(|axis| span(corners, axis)), corners)).collect();
        boxed.sort_by(|a, b| a.0[2][0].total_cmp(&b.0[2][0]));
        let pierces = |edges: [Point; 3], [a, b, c]: [Point; 3]| {
            let normal = area_vector([a, b, c]);
            let height = |point: Point| dot(minus(point, a), normal) / dot(normal, normal).sqrt();
            [[0, 1], [1, 2], [2, 0]].into_iter().map(|ends| ends.map(|end| edges[end])).any(|[from, to]| {
                let turns = [[a, b], [b, c], [c, a]].map(|[p, q]| dot(minus(to, from), area_vector([from, p, q])));
                let is_across = height(from).min(height(to)) < -1e-9 && height(from).max(height(to)) > 1e-9;
                is_across && (turns.iter().all(|turn| *turn > 0.0) || turns.iter().all(|turn| *turn < 0.0))
            })
        };
        for (index, (spans, ours)) in boxed.iter().enumerate() {
            for (others, theirs) in boxed[index + 1..].iter().take_while(|other| other.0[2][0] <= spans[2][1]) {
                let is_near = (0..2).all(|axis| others[axis][0] <= spans[axis][1] && spans[axis][0] <= others[axis][1]);
                assert!(
                    !is_near || !(pierces(*ours, *theirs) || pierces(*theirs, *ours)),
                    "{ours:?} cuts {theirs:?} in {name}"
                );
            }
        }
    }

    pub fn corners(&self) -> impl Iterator<Item = [Point; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|vertex| self.vertices[vertex]))
    }

    pub fn volume(&self) -> f64 {
        self.corners().map(|corners| dot(corners[0], area_vector(corners))).sum::<f64>() / 3.0
    }

    pub fn area(&self) -> f64 {
        self.corners().map(area_vector).map(|area| dot(area, area).sqrt()).sum()
    }

    /// 2 for each closed surface, less 2 for each handle.
    pub fn euler_characteristic(&self) -> i64 {
        self.vertices.len() as i64 - self.triangles.len() as i64 / 2
    }

    pub fn bounds(&self) -> [[f64; 2]; 3] {
        let along = |axis: usize| self.vertices.iter().map(move |vertex| vertex[axis]);
        [0, 1, 2].map(|axis| [along(axis).fold(f64::MAX, f64::min), along(axis).fold(f64::MIN, f64::max)])
    }

    pub fn distance_to_a_vertex(&self, point: Point) -> f64 {
        self.vertices
            .iter()
            .map(|vertex| minus(*vertex, point))
            .map(|way| dot(way, way).sqrt())
            .fold(f64::MAX, f64::min)
    }

    /// Whether the surface winds once around a point, by the solid angles of its triangles.
    pub fn contains(&self, point: Point) -> bool {
        let angle = |corners: [Point; 3]| {
            let [a, b, c] = corners.map(|corner| minus(corner, point));
            let [p, q, r] = [a, b, c].map(|way| dot(way, way).sqrt());
            (2.0 * dot(a, area_vector([a, b, c]))).atan2(p * q * r + dot(a, b) * r + dot(b, c) * p + dot(c, a) * q)
        };
        self.corners().map(angle).sum::<f64>() > std::f64::consts::PI
    }
}

pub fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

pub fn minus(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

/// The normal whose length is the triangle's area.
pub fn area_vector([a, b, c]: [Point; 3]) -> Point {
    let (u, v) = (minus(b, a), minus(c, a));
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (u[i] * v[j] - u[j] * v[i]) / 2.0)
}
