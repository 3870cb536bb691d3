//! From quads to triangles, with flat walls merged.
//!
//! In each sheet, neighbouring quads that are exact rectangles join into runs, and equal runs stack into rectangles. A
//! vertex stays if it is the corner of any rectangle, and then every rectangle whose side passes it has it too. So no
//! triangle's edge ends in the middle of another's.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::Mesh;
use super::contour::{Contour, Quad, Sheet};
use crate::math::geometry::vector::{cross, difference, dot};

const NONE: u32 = u32::MAX;

/// Quads side by side.
struct Run {
    first: u32,
    length: u32,
    /// The run that this one is stacked on.
    below: u32,
    is_covered: bool,
}

/// A sheet's quads, joined.
struct Rectangles<'a> {
    sheet: &'a Sheet,
    runs: Vec<Run>,
}

pub(super) fn mesh(contour: Contour, mut vertices: Vec<[f32; 3]>) -> Mesh {
    let sheets = contour.sheets();
    let stays: Vec<AtomicBool> = vertices.iter().map(|_| AtomicBool::new(false)).collect();
    let keep = |vertex: u32| stays[vertex as usize].store(true, Ordering::Relaxed);
    // Without these, two walls that touch along a line could come to share an edge.
    contour.shared_vertices().for_each(keep);
    drop(contour);
    let joined: Vec<_> = sheets.par_iter().map(|sheet| Rectangles::new(sheet, &vertices, keep)).collect();

    let mut count = 0;
    let mut number = |stays: bool| {
        count += u32::from(stays);
        if stays { count - 1 } else { NONE }
    };
    let numbers: Vec<u32> = stays.into_iter().map(|stays| number(stays.into_inner())).collect();
    let mut kept = numbers.iter().map(|number| *number != NONE);
    vertices.retain(|_| kept.next() == Some(true));
    let triangles: Vec<_> = joined.into_par_iter().map(|joined| joined.triangles(&numbers, &vertices)).collect();
    drop(sheets);
    Mesh { triangles: triangles.concat(), vertices }
}

impl<'a> Rectangles<'a> {
    /// Calls `keep` with the corners of the rectangles.
    fn new(sheet: &'a Sheet, vertices: &[[f32; 3]], keep: impl Fn(u32)) -> Self {
        let is_exact: Vec<bool> = sheet.quads.iter().map(|quad| is_rectangle(quad, sheet.axes, vertices)).collect();
        let mut joined = Self { sheet, runs: Vec::new() };
        // For each column, the last run of exact rectangles that started there.
        let mut latest = vec![NONE; sheet.quads.iter().map(|quad| usize::from(quad.column) + 1).max().unwrap_or(0)];
        let mut first = 0;
        while let Some(start) = sheet.quads.get(first) {
            let follows = |step: &usize| {
                let is_next = |quad: &Quad| quad.row == start.row && usize::from(quad.column - start.column) == *step;
                sheet.quads.get(first + step).is_some_and(is_next) && is_exact[first] && is_exact[first + step]
            };
            let length = 1 + (1..).take_while(follows).count();
            let mut run = Run { first: first as u32, length: length as u32, below: NONE, is_covered: false };
            if is_exact[first] {
                let last = std::mem::replace(&mut latest[usize::from(start.column)], joined.runs.len() as u32);
                let fits = |last: &&mut Run| {
                    last.length == run.length && sheet.quads[last.first as usize].row + 1 == start.row
                };
                if let Some(below) = joined.runs.get_mut(last as usize).filter(fits) {
                    (below.is_covered, run.below) = (true, last);
                }
            }
            joined.runs.push(run);
            first += length;
        }
        for run in &joined.runs {
            let [low_left, low_right, high_right, high_left] = joined.corners(run);
            if run.below == NONE {
                [low_left, low_right].into_iter().for_each(&keep);
            }
            if !run.is_covered {
                [high_left, high_right].into_iter().for_each(&keep);
            }
        }
        joined
    }

    fn quads(&self, run: &Run) -> &'a [Quad] {
        &self.sheet.quads[run.first as usize..][..run.length as usize]
    }

    fn corners(&self, run: &Run) -> [u32; 4] {
        let quads = self.quads(run);
        let (left, right) = (quads[0].vertices, quads[quads.len() - 1].vertices);
        [left[0], right[1], right[2], left[3]]
    }

    /// `numbers` gives each vertex that stays its place among `vertices`.
    fn triangles(&self, numbers: &[u32], vertices: &[[f32; 3]]) -> Vec<[u32; 3]> {
        let mut triangles = Vec::with_capacity(2 * self.runs.len());
        // The two ways around a rectangle, from its high right corner to its low left one, without those two.
        let (mut by_left, mut by_right) = (Vec::new(), Vec::new());
        let add =
            |way: &mut Vec<u32>, vertex: u32| way.extend(Some(numbers[vertex as usize]).filter(|new| *new != NONE));
        for top in self.runs.iter().filter(|run| !run.is_covered) {
            by_left.clear();
            by_right.clear();
            self.quads(top).iter().rev().for_each(|quad| add(&mut by_left, quad.vertices[3]));
            let mut bottom = top;
            while let Some(below) = self.runs.get(bottom.below as usize) {
                let [low_left, low_right, ..] = self.corners(bottom);
                add(&mut by_left, low_left);
                add(&mut by_right, low_right);
                bottom = below;
            }
            self.quads(bottom).iter().rev().for_each(|quad| add(&mut by_right, quad.vertices[1]));
            let (start, end) = (numbers[self.corners(top)[2] as usize], numbers[self.corners(bottom)[0] as usize]);
            if let ([left], [right]) = (&by_left[..], &by_right[..]) {
                triangles.extend(split([start, *left, end, *right], vertices));
            } else {
                lace(start, [&by_left, &by_right], end, &mut triangles);
            }
        }
        if self.sheet.is_reversed {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        triangles
    }
}

/// Whether a quad's sides run exactly along the two axes of its sheet.
fn is_rectangle(quad: &Quad, [along, up]: [usize; 2], vertices: &[[f32; 3]]) -> bool {
    let corner = |index: usize| &vertices[quad.vertices[index] as usize];
    let (a, b, c, d) = (corner(0), corner(1), corner(2), corner(3));
    let across = 3 - along - up;
    (a[across] == b[across] && a[across] == c[across] && a[across] == d[across])
        && (a[along] == d[along] && b[along] == c[along] && a[along] < b[along])
        && (a[up] == b[up] && c[up] == d[up] && a[up] < d[up])
}

/// Fills a rectangle between two ways from `start` to `end`. No side has points of both, so no triangle is flat.
fn lace(start: u32, [left, right]: [&[u32]; 2], end: u32, triangles: &mut Vec<[u32; 3]>) {
    triangles.push([start, left[0], right[0]]);
    let (mut on_left, mut on_right) = (0, 0);
    while on_left + on_right + 2 < left.len() + right.len() {
        let rung = [right[on_right], left[on_left]];
        let next = if (on_left + 1) * right.len() < (on_right + 1) * left.len() {
            on_left += 1;
            left[on_left]
        } else {
            on_right += 1;
            right[on_right]
        };
        triangles.push([rung[0], rung[1], next]);
    }
    triangles.push([right[on_right], left[on_left], end]);
}

/// Cuts a quad along the diagonal that leaves the smaller triangle largest, and so neither flat nor folded over.
fn split([a, b, c, d]: [u32; 4], vertices: &[[f32; 3]]) -> [[u32; 3]; 2] {
    let origin = vertices[a as usize];
    let [to_b, to_c, to_d] = [b, c, d].map(|vertex| difference(vertices[vertex as usize], origin));
    let normal = cross(to_c, difference(to_d, to_b));
    // The two triangles of either cut add up to the same area, so the cut with a share nearer to a half wins.
    let imbalance = |first, second| (2.0 * dot(cross(first, second), normal) - dot(normal, normal)).abs();
    if imbalance(to_b, to_c) <= imbalance(to_b, to_d) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] }
}
