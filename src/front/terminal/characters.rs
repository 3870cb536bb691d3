//! Pictures made of characters.

use super::Image;
use crate::output::render::Color;

/// Each character is an upper half block: its ink is one pixel and its background the one below.
pub(super) fn blocks(image: &Image, true_color: bool) -> String {
    let code = |color: Color| match color.0 {
        [red, green, blue, _] if true_color => format!("2;{red};{green};{blue}"),
        _ => format!("5;{}", standard_index(color)),
    };
    let mut text = String::new();
    for rows in image.colors.chunks(2 * image.width) {
        let (upper, lower) = rows.split_at(image.width);
        let (mut ink, mut background) = (None, None);
        for (column, &above) in upper.iter().enumerate() {
            if ink.replace(above) != Some(above) {
                text += &format!("\x1b[38;{}m", code(above));
            }
            if let Some(&below) = lower.get(column)
                && background.replace(below) != Some(below)
            {
                text += &format!("\x1b[48;{}m", code(below));
            }
            text.push('▀');
        }
        text += "\x1b[0m\n";
    }
    text
}

/// The nearest of xterm's 6x6x6 colours and 24 greys.
pub(super) fn standard_index(color: Color) -> u8 {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let nearest_level = |channel: u8| (0..6).min_by_key(|&level| LEVELS[level].abs_diff(channel)).unwrap_or(0);
    let [red, green, blue, _] = color.0.map(nearest_level);
    let cube = (16 + 36 * red + 6 * green + blue, Color::rgb(LEVELS[red], LEVELS[green], LEVELS[blue]));
    let greys = (0..24).map(|step| (232 + usize::from(step), Color([8 + 10 * step; 4])));
    greys.fold(cube, |best, grey| if distance(grey.1, color) < distance(best.1, color) { grey } else { best }).0 as u8
}

fn distance(a: Color, b: Color) -> f32 {
    (0..3).map(|channel| f32::from(a.0[channel].abs_diff(b.0[channel])).powi(2)).sum::<f32>().sqrt()
}

/// A dot stands for ink. Areas of pale ink are dithered, so that layers and shading stay apart; edges and lines are not.
pub(super) fn braille(image: &Image, background: Color) -> String {
    /// The bit of each dot in a braille character, by row and column.
    const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    /// The share of the strongest ink from which each dot of an area shows.
    const THRESHOLDS: [[f32; 2]; 4] = [[0.06, 0.45], [0.65, 0.25], [0.15, 0.55], [0.75, 0.35]];
    let ink: Vec<f32> = image.colors.iter().map(|&color| distance(color, background)).collect();
    let (width, height, strongest) = (image.width, ink.len() / image.width, ink.iter().copied().fold(1.0, f32::max));
    let is_dot = |row: usize, column: usize| {
        let around = |index: usize, count: usize| index.saturating_sub(1)..count.min(index + 2);
        let near = || around(row, height).flat_map(|row| &ink[row * width..][around(column, width)]).copied();
        let (least, most) = (near().fold(f32::MAX, f32::min), near().fold(0.0, f32::max));
        let is_edge = most - least > 0.3 * strongest;
        ink[row * width + column] > if is_edge { most / 2.0 } else { THRESHOLDS[row % 4][column % 2] * strongest }
    };
    let mut text = String::new();
    for top in (0..height).step_by(4) {
        let mut cells = vec![0x2800; width.div_ceil(2)];
        for row in top..height.min(top + 4) {
            for column in (0..width).filter(|&column| is_dot(row, column)) {
                cells[column / 2] |= DOTS[row % 4][column % 2];
            }
        }
        text.extend(cells.into_iter().filter_map(char::from_u32));
        text.push('\n');
    }
    text
}
