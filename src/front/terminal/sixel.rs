//! DEC sixel graphics: bands six pixels tall, painted one colour at a time.
//!
//! The maintained crates for this, `icy_sixel` and `a-sixel`, need Rust 1.90 or later and bring 25 to 60 more crates.

use std::collections::BTreeMap;

use color_quant::NeuQuant;
use rustc_hash::FxHashMap;

use super::Image;
use crate::output::render::Color;

/// The colour registers that terminals can be counted on to have.
const REGISTERS: usize = 256;

pub(super) fn encode(image: &Image) -> String {
    let (palette, indices) = exact_palette(&image.colors).unwrap_or_else(|| near_palette(&image.colors));
    // Square pixels; those that no colour paints stay as they are.
    let mut text = format!("\x1bP0;1q\"1;1;{};{}", image.width, indices.len() / image.width);
    for (index, color) in palette.iter().enumerate() {
        let [red, green, blue, _] = color.0.map(|channel| (u32::from(channel) * 100 + 127) / 255);
        text += &format!("#{index};2;{red};{green};{blue}");
    }
    let bands: Vec<String> = indices.chunks(6 * image.width).map(|band| encode_band(band, image.width)).collect();
    text + &bands.join("-") + "\x1b\\\n"
}

fn encode_band(indices: &[u8], width: usize) -> String {
    let mut passes: BTreeMap<u8, Vec<u8>> = BTreeMap::new();
    for (row, indices) in indices.chunks(width).enumerate() {
        for (column, &index) in indices.iter().enumerate() {
            passes.entry(index).or_insert_with(|| vec![0; width])[column] |= 1 << row;
        }
    }
    let mut text = String::new();
    for (index, columns) in passes {
        text += &format!("#{index}");
        for run in columns.chunk_by(PartialEq::eq) {
            let sixel = char::from(b'?' + run[0]);
            match run.len() {
                short @ ..=3 => text.extend(std::iter::repeat_n(sixel, short)),
                long => text += &format!("!{long}{sixel}"),
            }
        }
        text.push('$');
    }
    text
}

/// The colours and each pixel's index, if the registers can hold them all.
fn exact_palette(colors: &[Color]) -> Option<(Vec<Color>, Vec<u8>)> {
    let (mut palette, mut known) = (Vec::new(), FxHashMap::default());
    let mut index_of = |&color: &Color| {
        let index = *known.entry(color).or_insert_with(|| {
            palette.push(color);
            palette.len() - 1
        });
        u8::try_from(index).ok()
    };
    let indices = colors.iter().map(&mut index_of).collect::<Option<_>>()?;
    Some((palette, indices))
}

fn near_palette(colors: &[Color]) -> (Vec<Color>, Vec<u8>) {
    let bytes: Vec<u8> = colors.iter().flat_map(|color| color.0).collect();
    let quantizer = NeuQuant::new(10, REGISTERS, &bytes);
    let palette = quantizer.color_map_rgba().as_chunks().0.iter().map(|&color| Color(color)).collect();
    (palette, colors.iter().map(|color| quantizer.index_of(&color.0) as u8).collect())
}
