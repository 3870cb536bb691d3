//! The command on a real pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use nix::libc;
use nix::pty::{OpenptyResult, Winsize, openpty};

use crate::support::Folder;

/// The longest that one terminal may be in use. Only a failing test comes near it.
const PATIENCE: Duration = Duration::from_secs(60);
/// The editor turns bracketed paste on each time it starts to read a line.
const READING: &str = "\x1b[?2004h";
const SCREEN: Winsize = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };

struct Terminal {
    frac: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    unread: Vec<u8>,
    deadline: Instant,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str], variables: &[(&str, &str)], screen: Winsize) -> Self {
        let OpenptyResult { master, slave: device } = openpty(&screen, None).unwrap();
        for end in [&master, &device] {
            rustix::io::fcntl_setfd(end, rustix::io::FdFlags::CLOEXEC).unwrap();
        }
        let keyboard = File::from(master);
        let stream = || device.try_clone().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_frac"));
        command.args(arguments).current_dir(folder.path("")).stdin(stream()).stdout(stream()).stderr(stream());
        command.env_clear().env("TERM", "xterm").env("HOME", folder.path("")).envs(variables.iter().copied());
        // SAFETY: between fork and exec the closure only makes system calls, on a descriptor that is open.
        #[expect(unsafe_code, reason = "Ctrl-C reaches only a process that has made the terminal its own")]
        let frac = unsafe {
            command.pre_exec(|| Ok(nix::errno::Errno::result(libc::login_tty(libc::STDIN_FILENO)).map(drop)?))
        };
        let frac = frac.spawn().unwrap();
        let (sender, output) = mpsc::channel();
        let mut screen = keyboard.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = screen.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        Self { frac, keyboard, output, unread: Vec::new(), deadline: Instant::now() + PATIENCE }
    }

    fn repl(folder: &Folder) -> Self {
        let mut terminal = Self::start(folder, &[], &[("NO_COLOR", "1")], SCREEN);
        terminal.read_until(READING);
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Takes in more output. Returns false once the command has closed the terminal.
    #[track_caller]
    fn receive(&mut self) -> bool {
        let time_left = self.deadline.checked_duration_since(Instant::now());
        match time_left.map_or(Err(RecvTimeoutError::Timeout), |left| self.output.recv_timeout(left)) {
            Ok(bytes) => self.unread.extend(bytes),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("still waiting after {:?}", String::from_utf8_lossy(&self.unread)),
        }
        true
    }

    #[track_caller]
    fn read_until(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                return String::from_utf8(self.unread.drain(..start + text.len()).collect()).unwrap();
            }
            assert!(self.receive(), "no {text:?} in {:?}", String::from_utf8_lossy(&self.unread));
        }
    }

    /// Types keys and Enter, and returns what is printed before the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.read_until("\x1b[?2004l");
        self.read_until(READING).replace(READING, "").replace('\r', "").trim_matches('\n').to_owned()
    }

    /// All further output, up to a successful exit.
    fn finish(mut self) -> String {
        while self.receive() {}
        assert!(self.frac.wait().unwrap().success());
        String::from_utf8_lossy(&self.unread).into_owned()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.frac.kill();
        _ = self.frac.wait();
    }
}

#[test]
fn tab_completes_names_options_and_paths() {
    let folder = Folder::with(&[("shelf/things.frac", "let seventeen = 17")]);
    let mut repl = Terminal::repl(&folder);
    repl.enter(":lo\tsh\tth\t");
    assert_eq!(repl.enter("sevent\t + 1"), "18");
    assert!(repl.enter("show disk(1) wi\tcol\t\"crims\t").contains('⣿'));
    repl.press("atan2(");
    repl.read_until("# atan2(y, x)");
}

#[test]
fn an_unfinished_line_goes_on() {
    let folder = Folder::with(&[]);
    let mut repl = Terminal::repl(&folder);
    assert_eq!(repl.enter("max(1,\r2) +\r3"), "5");
    assert!(repl.enter("ifs a {\rz -> z/3\r}").is_empty());
    assert!(repl.enter("(1 + 2\r\r").contains("never closed"));
    // What is typed ahead is not lost.
    repl.press("ans * 2\rans + 1\r");
    repl.read_until("\n11\r");
}

#[test]
fn ctrl_c_stops_the_work_and_keeps_the_names() {
    let folder = Folder::with(&[]);
    let mut repl = Terminal::repl(&folder);
    repl.enter("let a = 41");
    repl.press("let a = 0; print 6 * 7; print [sum(sin(k * n^2) / n^2 for n in 1..inf) for k in 1..10000]\r");
    repl.read_until("\n42\r");
    repl.press("\x03");
    repl.read_until("interrupted");
    repl.read_until(READING);
    repl.press("half typed (\x03");
    repl.read_until(READING);
    assert_eq!(repl.enter("a"), "41");
}

#[test]
fn saved_work_and_the_history_come_back() {
    let folder = Folder::with(&[]);
    let mut repl = Terminal::repl(&folder);
    for line in ["let r = 1/2", "let r = oops", "r * 3", "let s = ans + 1", "disk(s) - box(0..3, 0..3)"] {
        repl.enter(line);
    }
    let picture = repl.enter(":zoom 4 at (0, 5/2)");
    repl.enter(":save work");
    repl.press("\x04");
    repl.finish();

    let mut repl = Terminal::repl(&folder);
    assert_eq!(repl.enter(":load work.frac"), format!("3/2\n{picture}"));
    assert_eq!(repl.enter("s"), "5/2 = 2.5");
    assert_eq!(repl.enter(&"\x1b[A".repeat(7)), "3/2 = 1.5");
}

#[test]
fn a_script_draws_within_the_terminal() {
    let folder = Folder::with(&[("a.frac", "show disk(1) with color = \"red\"")]);
    let drawn = |variables, screen| Terminal::start(&folder, &["a.frac"], variables, screen).finish();
    for (rows, columns) in [(24, 80), (50, 30)] {
        let braille = drawn(&[("NO_COLOR", "1")], Winsize { ws_row: rows, ws_col: columns, ..SCREEN });
        let (height, width) = (braille.lines().count(), braille.lines().next().unwrap().chars().count());
        assert!(braille.contains('⣿') && !braille.contains('\x1b'));
        assert!(height < rows.into() && width < columns.into());
        assert!(height + 3 >= rows.into() || width + 1 >= columns.into(), "{braille}");
    }
    assert!(drawn(&[("COLORTERM", "truecolor")], SCREEN).contains("2;255;0;0m▀"));
    assert!(drawn(&[("TERM", "xterm-kitty")], SCREEN).starts_with("\x1b_Ga=T,f=100"));
    assert!(drawn(&[("TERM_PROGRAM", "iTerm.app")], SCREEN).starts_with("\x1b]1337;File="));
}

#[test]
fn a_terminal_that_says_it_has_sixels_gets_them() {
    let folder = Folder::with(&[("a.frac", "show disk(1)")]);
    let mut terminal = Terminal::start(&folder, &["a.frac"], &[], Winsize { ws_xpixel: 800, ws_ypixel: 480, ..SCREEN });
    terminal.read_until("\x1b[c");
    terminal.press("\x1b[?62;4;22c");
    assert!(terminal.finish().contains("\x1bP0;1q\"1;1;420;420"));
}

#[test]
fn a_late_answer_is_not_echoed() {
    let folder = Folder::with(&[("a.frac", "show disk(1)")]);
    let mut terminal = Terminal::start(&folder, &["a.frac"], &[], Winsize { ws_xpixel: 800, ws_ypixel: 480, ..SCREEN });
    terminal.read_until("\x1b[c");
    std::thread::sleep(Duration::from_secs(1));
    terminal.press("\x1b[?62;4;22c");
    let output = terminal.finish();
    assert!(output.contains("\x1bP0;1q") && !output.contains("62;4;22c"));
}

#[test]
fn saving_keeps_what_an_editor_has_written_since() {
    let folder = Folder::with(&[("k.frac", "let a = 1\n")]);
    let mut repl = Terminal::repl(&folder);
    for first in [":load k.frac", ":save! k.frac"] {
        repl.enter(first);
        assert_eq!(repl.enter(":save k.frac"), "wrote k.frac");
        let edited = String::from_utf8(folder.read("k.frac")).unwrap().replace("= 1", "= 2");
        std::fs::write(folder.path("k.frac"), &edited).unwrap();
        assert!(repl.enter(":save ./k").contains("has changed since"));
        assert_eq!(folder.read("k.frac"), edited.as_bytes());
    }
}

#[test]
fn two_repls_share_a_private_history() {
    use std::os::unix::fs::PermissionsExt;
    let mode = |folder: &Folder, name| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    let old = "#V2\nifs a {\\n}\nuse \"C:\\\\new\"\n";
    let place = ".local/state/frac/history";
    for (folder, start) in [(Folder::with(&[]), "#V2\n"), (Folder::with(&[(place, old)]), old)] {
        let mut repls = [Terminal::repl(&folder), Terminal::repl(&folder)];
        for line in 0..4 {
            repls[line % 2].enter(&line.to_string());
        }
        assert_eq!(String::from_utf8(folder.read(place)).unwrap(), format!("{start}0\n1\n2\n3\n"));
        assert_eq!([mode(&folder, ".local/state/frac"), mode(&folder, place)], [0o700, 0o600]);
    }
}

#[test]
fn a_file_that_is_no_history_is_left_alone() {
    let folder = Folder::with(&[("notes", "#V3\nlater\n")]);
    let mut repl = Terminal::start(&folder, &[], &[("NO_COLOR", "1"), ("FRAC_HISTORY", "notes")], SCREEN);
    repl.read_until(READING);
    assert_eq!(repl.enter("1 + 1"), "2");
    assert_eq!(folder.read("notes"), b"#V3\nlater\n");
}
