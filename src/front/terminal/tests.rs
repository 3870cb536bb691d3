use base64::prelude::{BASE64_STANDARD, Engine};

use super::*;

const BLACK: Color = Color::hex(0);
const RED: Color = Color::hex(0xff0000);

fn chosen(variables: &[(&str, &str)], answer: Option<Graphics>) -> Graphics {
    let find = |name: &str| variables.iter().find(|(known, _)| *known == name).map_or("", |(_, value)| value).into();
    detect::choose(&find, || answer)
}

#[test]
fn chooses_the_best_that_the_terminal_has() {
    let (blocks, xterm) = (Graphics::Blocks { true_color: false }, ("TERM", "xterm-256color"));
    assert_eq!(chosen(&[("TERM", "xterm-kitty")], None), Graphics::Kitty);
    assert_eq!(chosen(&[xterm, ("TERM_PROGRAM", "iTerm.app")], None), Graphics::Iterm);
    assert_eq!(chosen(&[xterm], Some(Graphics::Sixel)), Graphics::Sixel);
    assert_eq!(chosen(&[xterm], None), blocks);
    assert_eq!(chosen(&[xterm, ("COLORTERM", "truecolor")], None), Graphics::Blocks { true_color: true });
    assert_eq!(chosen(&[("TERM", "tmux-256color"), ("LC_TERMINAL", "iTerm2")], Some(Graphics::Sixel)), blocks);
    assert_eq!(chosen(&[("TERM", "xterm-kitty"), ("NO_COLOR", "1")], None), Graphics::Braille);
    assert_eq!(chosen(&[("TERM", "vte-256color")], None), blocks);
    assert_eq!(chosen(&[("TERM", "vt220")], None), Graphics::Braille);
    for (term, multiplexer) in [("xterm-kitty", "TMUX"), ("foot", "TMUX"), ("xterm-ghostty", "ZELLIJ")] {
        assert_eq!(chosen(&[("TERM", term), (multiplexer, "0")], Some(Graphics::Kitty)), blocks);
    }
    assert_eq!(chosen(&[("TERM", "dumb")], None), Graphics::Braille);
    assert_eq!(chosen(&[("NO_COLOR", "1"), ("FRAC_GRAPHICS", "sixel")], None), Graphics::Sixel);
}

#[cfg(unix)]
#[test]
fn reads_the_answers_of_terminals() {
    assert_eq!(query::read_answer("\x1b_Gi=31;OK\x1b\\\x1b[?62;4c"), Some(Graphics::Kitty));
    assert_eq!(query::read_answer("\x1b[?63;1;2;4;6c"), Some(Graphics::Sixel));
    for answer in ["\x1b[?64;1;42c", "\x1b[?4;6c", ""] {
        assert_eq!(query::read_answer(answer), None);
    }
}

#[test]
fn kitty_chunks_join_into_the_file() {
    for length in [1, 3072, 3073, 9216] {
        let file: Vec<u8> = (0..length).map(|index| (index % 251) as u8).collect();
        let text = inline::kitty(&file);
        let commands: Vec<_> = text.trim_end().split_terminator("\x1b\\").filter_map(|c| c.split_once(';')).collect();
        for (index, (keys, payload)) in commands.iter().enumerate() {
            assert!(payload.len() <= 4096);
            assert_eq!(keys.ends_with("m=0"), index + 1 == commands.len());
        }
        let payload: String = commands.iter().map(|(_, payload)| *payload).collect();
        assert_eq!(BASE64_STANDARD.decode(payload).unwrap(), file);
    }
    assert_eq!(inline::iterm(b"abc"), "\x1b]1337;File=inline=1;size=3:YWJj\x07\n");
}

#[test]
fn sixels_paint_each_band_by_colour() {
    let mut colors = vec![Color::WHITE; 5 * 7];
    (colors[5], colors[34]) = (RED, RED);
    assert_eq!(
        sixel::encode(&Image { width: 5, colors }),
        "\x1bP0;1q\"1;1;5;7#0;2;100;100;100#1;2;100;0;0#0|!4~$#1A!4?$-#0!4@?$#1!4?@$\x1b\\\n"
    );
}

#[test]
fn sixels_fit_many_colours_into_the_registers() {
    let colors = (0..4096u32).map(|index| Color::rgb((index % 64 * 4) as u8, (index / 64 * 4) as u8, 0)).collect();
    let text = sixel::encode(&Image { width: 64, colors });
    assert!(text.contains("#255;2;") && !text.contains("#256"));
    assert_eq!(text.matches('-').count(), 10);
}

#[test]
fn blocks_hold_two_rows_and_repeat_no_colour() {
    let image = Image { width: 2, colors: vec![RED, RED, BLACK, Color::WHITE, BLACK, BLACK] };
    assert_eq!(
        characters::blocks(&image, false),
        "\x1b[38;5;196m\x1b[48;5;16m▀\x1b[48;5;231m▀\x1b[0m\n\x1b[38;5;16m▀▀\x1b[0m\n"
    );
    assert!(characters::blocks(&image, true).starts_with("\x1b[38;2;255;0;0m\x1b[48;2;0;0;0m▀"));
    assert_eq!(characters::standard_index(Color::hex(0x808080)), 244);
}

#[test]
fn braille_dots_are_the_ink() {
    let colors = (0..3 * 5).map(|index| if index % 3 == index / 3 { BLACK } else { Color::WHITE }).collect();
    assert_eq!(characters::braille(&Image { width: 3, colors }, Color::WHITE), "⠑⠄\n⠀⠀\n");
}
