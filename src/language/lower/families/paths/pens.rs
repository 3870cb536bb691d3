//! The colours of a turtle's 256 pens.

use crate::output::render::{Color, Palette};

/// The pen of a turtle that has chosen none, unless the block names one.
pub(super) const FIRST: u8 = u8::MAX;

/// The VGA's own palette, by which Fractint's files number their colours.
pub(super) fn vga() -> Vec<Color> {
    const GREYS: [u8; 16] = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];
    // Each wheel of 24 hues has five levels for a channel. There are three saturations of three brightnesses.
    const WHEELS: [[u8; 5]; 9] = [
        [0, 16, 31, 47, 63],
        [31, 39, 47, 55, 63],
        [45, 49, 54, 58, 63],
        [0, 7, 14, 21, 28],
        [14, 17, 21, 24, 28],
        [20, 22, 24, 26, 28],
        [0, 4, 8, 12, 16],
        [8, 10, 12, 14, 16],
        [11, 12, 13, 15, 16],
    ];
    let basic = (0..16u8).map(|number| match number {
        6 => [42, 21, 0],
        _ => [4, 2, 1].map(|bit| 42 * u8::from(number & bit != 0) + 21 * (number / 8)),
    });
    // A channel rises in four steps, stays for eight, falls in four and rests for eight. The wheel starts at blue.
    let level = |step: usize| (step % 24).min(4).min(16usize.saturating_sub(step % 24));
    let wheels =
        WHEELS.iter().flat_map(|levels| (0..24).map(move |hue| [0, 16, 8].map(|lead| levels[level(hue + lead)])));
    let all = basic.chain(GREYS.map(|grey| [grey; 3])).chain(wheels).chain([[0; 3]; 8]);
    all.map(|channels| channels.map(|six_bits| six_bits << 2 | six_bits >> 4))
        .map(|[red, green, blue]| Color::rgb(red, green, blue))
        .collect()
}

pub(super) fn palette(colors: Vec<Color>) -> Palette {
    Palette::from_table(colors).expect("there are pens")
}

/// The pens that take their colours from a palette, by number.
pub(super) fn from_palette(own: &Palette) -> Palette {
    palette((0..256).map(|pen| own.level(pen)).collect())
}
