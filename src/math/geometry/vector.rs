//! Vectors of three floats.

use std::ops::{Add, Mul, Sub};

#[inline]
pub(crate) fn difference<T: Copy + Sub<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub(crate) fn dot<T: Copy + Add<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(crate) fn cross<T: Copy + Sub<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// `start + factor * step`
#[inline]
pub(crate) fn moved(start: [f64; 3], factor: f64, step: [f64; 3]) -> [f64; 3] {
    [start[0] + factor * step[0], start[1] + factor * step[1], start[2] + factor * step[2]]
}

/// The vector of length 1 in the same direction. Zero stays zero.
#[inline]
pub(crate) fn unit(vector: [f64; 3]) -> [f64; 3] {
    let length = dot(vector, vector).sqrt();
    if length > 0.0 { moved([0.0; 3], length.recip(), vector) } else { vector }
}
