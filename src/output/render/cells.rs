//! The `cells` style: the largest aligned squares that are proved inside or outside.

use super::ink::FULL;
use super::sheet::TILE;
use crate::engine::cover::Class;

/// Smaller cells have no room for a border.
const SMALLEST_BORDERED: usize = 4;

/// Draws the cells of a strip, which starts at a tile's top and has rows of `width` pixels.
pub(super) fn draw(classes: &[Class], width: usize, ink: &mut [u8]) {
    for left in (0..width).step_by(TILE as usize) {
        cell(classes, width, [left, 0], TILE as usize, ink);
    }
}

fn cell(classes: &[Class], width: usize, [left, top]: [usize; 2], side: usize, ink: &mut [u8]) {
    let (right, bottom) = ((left + side).min(width), (top + side).min(classes.len() / width));
    if left >= right || top >= bottom {
        return;
    }
    let lines = || (top..bottom).map(|row| row * width + left..row * width + right);
    let class = classes[top * width + left];
    let is_uniform = || lines().all(|line| classes[line].iter().all(|&other| other == class));
    let (face, border) = match class {
        Class::Inside if is_uniform() => (FULL / 4, 5 * FULL / 8),
        Class::Outside if is_uniform() => (0, FULL / 3),
        _ if side == 1 => (FULL, FULL),
        _ => {
            let half = side / 2;
            for corner in [[left, top], [left + half, top], [left, top + half], [left + half, top + half]] {
                cell(classes, width, corner, half, ink);
            }
            return;
        }
    };
    for (index, line) in lines().enumerate() {
        if side < SMALLEST_BORDERED {
            ink[line].fill((face + border) / 2);
        } else {
            ink[line.clone()].fill(if index == 0 { border } else { face });
            ink[line.start] = border;
        }
    }
}
