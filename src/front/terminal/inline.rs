//! The two protocols that carry a PNG file.

use base64::prelude::{BASE64_STANDARD, Engine};

/// The most bytes of a file in one kitty command: 4096 in base 64.
const KITTY_CHUNK: usize = 3072;

pub(super) fn kitty(png: &[u8]) -> String {
    let mut text = String::new();
    for (index, chunk) in png.chunks(KITTY_CHUNK).enumerate() {
        // Transmit and show, as PNG, with no reply.
        let action = if index == 0 { "a=T,f=100,q=2," } else { "" };
        let more = u8::from((index + 1) * KITTY_CHUNK < png.len());
        text += &format!("\x1b_G{action}m={more};{}\x1b\\", BASE64_STANDARD.encode(chunk));
    }
    text + "\n"
}

pub(super) fn iterm(png: &[u8]) -> String {
    format!("\x1b]1337;File=inline=1;size={}:{}\x07\n", png.len(), BASE64_STANDARD.encode(png))
}
