//! Pictures made of characters.

use super::Image;
use crate::render::Color;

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

/// A dot stands for ink. Strong ink is solid, and paler ink is dithered, so layers and shading stay apart.
pub(super) fn braille(image: &Image, background: Color) -> String {
    /// The bit of each dot in a braille character, by row and column.
    const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    /// The share of the strongest ink from which each dot shows.
    const THRESHOLDS: [[f32; 2]; 4] = [[0.06, 0.36], [0.48, 0.24], [0.18, 0.42], [0.54, 0.30]];
    let strongest = image.colors.iter().map(|&color| distance(color, background)).fold(1.0, f32::max);
    let mut text = String::new();
    for rows in image.colors.chunks(4 * image.width) {
        let mut cells = vec![0x2800; image.width.div_ceil(2)];
        for (index, &color) in rows.iter().enumerate() {
            let (row, column) = (index / image.width, index % image.width);
            if distance(color, background) > THRESHOLDS[row][column % 2] * strongest {
                cells[column / 2] |= DOTS[row][column % 2];
            }
        }
        text.extend(cells.into_iter().filter_map(char::from_u32));
        text.push('\n');
    }
    text
}
