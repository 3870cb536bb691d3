//! Questions to a Unix terminal.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::OnceLock;

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

use super::Graphics;

/// Asks for kitty graphics, then for the device attributes. Every terminal answers the second, which ends the wait.
const QUESTION: &[u8] = b"\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\\x1b[c";
/// How long to wait for each byte of the answer, in tenths of a second. An answer that comes after frac has stopped
/// listening is echoed and typed into the next prompt, so this outlasts a slow link. Only a mute terminal waits it out.
const PATIENCE: u8 = 30;
const CONTROL_C: char = '\x03';
/// More bytes than any answer has.
const LONGEST_ANSWER: usize = 512;

/// The width and height of a character, in pixels.
pub(super) fn cell_size() -> Option<[u32; 2]> {
    let size = termios::tcgetwinsize(io::stdout()).ok()?;
    let cell = [size.ws_xpixel.checked_div(size.ws_col)?, size.ws_ypixel.checked_div(size.ws_row)?];
    (!cell.contains(&0)).then(|| cell.map(u32::from))
}

/// The protocol that the terminal says it has. It is asked until it has answered once.
pub(super) fn protocol() -> Option<Graphics> {
    static KNOWN: OnceLock<Option<Graphics>> = OnceLock::new();
    if let Some(known) = KNOWN.get() {
        return *known;
    }
    let answer = ask().ok().flatten()?;
    *KNOWN.get_or_init(|| read_answer(&answer))
}

pub(super) fn read_answer(answer: &str) -> Option<Graphics> {
    if answer.contains("_Gi=31;OK") {
        return Some(Graphics::Kitty);
    }
    // The first number is the kind of terminal, and the others are its features.
    let attributes = answer.split_once("\x1b[?")?.1.split_once('c')?.0;
    attributes.split(';').skip(1).any(|feature| feature == "4").then_some(Graphics::Sixel)
}

/// The terminal's answer, or nothing if this is a bad moment to ask.
fn ask() -> io::Result<Option<String>> {
    let mut terminal = File::options().read(true).write(true).open("/dev/tty")?;
    // Changing the modes would stop a job in the background.
    if nix::unistd::tcgetpgrp(&terminal)? != nix::unistd::getpgrp() {
        return Ok(None);
    }
    let usual = termios::tcgetattr(&terminal)?;
    let mut silent = usual.clone();
    silent.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
    silent.special_codes[SpecialCodeIndex::VMIN] = 0;
    silent.special_codes[SpecialCodeIndex::VTIME] = PATIENCE;
    termios::tcsetattr(&terminal, OptionalActions::Now, &silent)?;
    let answer = exchange(&mut terminal);
    termios::tcsetattr(&terminal, OptionalActions::Now, &usual)?;
    // The signal was held back, so that it could not leave the terminal silent.
    if matches!(&answer, Ok(Some(answer)) if answer.ends_with(CONTROL_C)) {
        nix::sys::signal::raise(nix::sys::signal::Signal::SIGINT)?;
        return Ok(None);
    }
    answer
}

fn exchange(terminal: &mut File) -> io::Result<Option<String>> {
    // Reading the answer would swallow what the user has typed ahead.
    if rustix::io::ioctl_fionread(&*terminal)? > 0 {
        return Ok(None);
    }
    terminal.write_all(QUESTION)?;
    let (mut answer, mut byte) = (String::new(), [0]);
    let is_over = |answer: &str| answer.ends_with('c') && answer.contains("\x1b[?") || answer.ends_with(CONTROL_C);
    while !is_over(&answer) && answer.len() < LONGEST_ANSWER && terminal.read(&mut byte)? == 1 {
        answer.push(byte[0].into());
    }
    // A terminal that does not know the first question may have printed it.
    terminal.write_all(b"\r\x1b[K")?;
    Ok(Some(answer))
}
