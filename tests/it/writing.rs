//! Nothing is lost: a write that fails or is stopped leaves the old file, no input is replaced, and a pipe may close.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

use crate::support::Folder;

const FRAC: &str = env!("CARGO_BIN_EXE_frac");
const RIPPLES: &str = "param p = 0 in 0..1\nview x = -1..1, y = -1..1\nshow sin(40 * x * y + p) > 0";
const SOLID: &str = "view x = -1..1, y = -1..1, z = -1..1\nshow ball(0.9)";

/// The name and the content of each file.
fn contents(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    folder.names().into_iter().map(|name| (name.clone(), folder.read(&name))).collect()
}

fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(folder.path("")).env("FRAC", FRAC).args(["-c", line]);
    command
}

#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_file() {
    let (untidy, typed) = ("let a=1\n".repeat(999), "let a = 1\n".repeat(99) + ":save! old.frac");
    let mut files = vec![("a.frac", RIPPLES), ("b.frac", SOLID), ("c.frac", &untidy), ("typed", &typed)];
    let olds = ["png", "gif", "svg", "dxf", "stl", "obj", "3mf", "pgm", "frac"].map(|format| format!("old.{format}"));
    files.extend(olds.iter().map(|name| (name.as_str(), "old")));
    let folder = Folder::with(&files);
    let before = contents(&folder);
    let pictures = ["png", "gif", "svg", "dxf", "png --animate p --frames 2", "gif --animate p --frames 2"];
    let jobs = (pictures.iter().map(|format| format!("render a.frac --size 200 -o old.{format}")))
        .chain(["stl", "obj", "3mf"].map(|format| format!("render b.frac --size 16 -o old.{format}")))
        .chain(["render a.frac --size 200 --mask old.pgm", "fmt c.frac", "< typed"].map(String::from))
        // The picture fits, and only the mask does not.
        .chain(["render b.frac --shape false --size 60 -o old.gif --mask old.pgm".into()]);
    for job in jobs {
        let output = shell(&folder, &format!("ulimit -f 1; exec \"$FRAC\" {job}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains("cannot write"), "{job}: {output:?}");
        assert!(contents(&folder) == before, "{job}");
    }
}

#[test]
fn little_memory_is_enough_for_a_picture_and_for_the_error_of_a_deep_script() {
    let folder = Folder::with(&[("deep.frac", "let f(g, n) = sum(g(g, n + k) / 2^k for k in 0..inf)\nprint f(f, 0)")]);
    let carpet = crate::support::repository("examples/carpet.frac");
    // The second leaves room for only a small stack.
    for (kibibytes, depth) in [(262_144, "their depth, 20000 levels"), (65_536, "their depth")] {
        let run = |job: &str| shell(&folder, &format!("ulimit -d {kibibytes}; exec \"$FRAC\" {job}")).output().unwrap();
        let (drawn, deep) = (run(&format!("render '{}'", carpet.display())), run("run deep.frac"));
        assert!(drawn.status.success() && folder.read("carpet.png").len() > 1000, "{drawn:?}");
        assert!(deep.status.code() == Some(1) && String::from_utf8_lossy(&deep.stderr).contains(depth), "{deep:?}");
    }
}

#[test]
fn an_error_halfway_leaves_the_old_file() {
    let folder = Folder::with(&[("a.frac", &format!("{RIPPLES}\nassert p < 1/2")), ("a.gif", "old"), ("a.png", "old")]);
    let before = contents(&folder);
    for output in ["a.gif", "a.png"] {
        folder.frac(&["render", "a.frac", "--size", "32", "--animate", "p", "-o", output]).failure(1, "in frame 21");
    }
    folder.frac(&["render", "a.frac", "--size", "32", "--mask", "nowhere/a.pgm", "-o", "a.png"]).failure(1, "nowhere");
    assert_eq!(contents(&folder), before);
}

/// Starts the command, and waits for its first line.
fn start(folder: &Folder, arguments: &str) -> Child {
    let mut command = Command::new(FRAC);
    command.current_dir(folder.path("")).args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

fn signal(folder: &Folder, child: &Child, name: &str) {
    assert!(shell(folder, &format!("kill -{name} {}", child.id())).status().unwrap().success());
}

/// Waits until the command has a file of the folder open for writing, where the system tells. Its work must outlast any
/// test, so that it is still there for a signal.
fn wait_for_output(folder: &Folder, child: &mut Child) {
    let here = folder.path("").canonicalize().unwrap();
    while let Ok(mut open) = std::fs::read_dir(format!("/proc/{}/fd", child.id())) {
        if let Some(status) = child.try_wait().unwrap() {
            panic!(
                "the command ended by itself, with {status}: {:?}",
                child.stderr.take().map(std::io::read_to_string)
            );
        }
        if open.any(|file| file.and_then(|file| file.path().read_link()).is_ok_and(|path| path.starts_with(&here))) {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

#[test]
fn ctrl_c_in_the_middle_of_a_write_gives_130_and_leaves_the_old_file() {
    let slow = "sum(sin(n^2 * x * y) / n^2 for n in 1..inf)";
    let view = "param p = 0 in 0..1\nprint 1\nview x = 0..1, y = 0..1";
    let (flat, solid) = (format!("{view}\nshow {slow} <= p + 1"), format!("{view}, z = 0..1\nshow {slow} <= z"));
    let cover = format!("{view}\nshow recurrent((x, y) -> (sin(9 * y), x), x = 0..1, y = 0..1)");
    let scripts = [("a.frac", &*flat), ("b.frac", &solid), ("c.frac", &cover)];
    let folder = Folder::with(
        &[&scripts[..], &["a.png", "a.svg", "a.gif", "a.stl", "a.pgm"].map(|name| (name, "old"))].concat(),
    );
    let before = contents(&folder);
    for job in [
        "a.frac --size 8000 -o a.png --mask a.pgm",
        "a.frac --size 8000 -o a.svg",
        "a.frac --size 2000 -o a.gif --animate p",
        "b.frac --size 400 -o a.stl",
        "c.frac --size 30000 -o a.png",
    ] {
        let mut child = start(&folder, &format!("render {job}"));
        wait_for_output(&folder, &mut child);
        signal(&folder, &child, "INT");
        assert_eq!(child.wait().unwrap().code(), Some(130), "{job}");
        assert_eq!(contents(&folder), before, "{job}");
    }
}

#[test]
fn sigterm_and_sighup_end_a_write_and_leave_nothing_unless_they_are_ignored() {
    use std::os::unix::process::ExitStatusExt;
    let slow = "print 1\nview x = 0..1, y = 0..1\nshow sum(sin(n^2 * x * y) / n^2 for n in 1..inf) <= 1";
    let folder = Folder::with(&[("a.frac", slow)]);
    for (setup, names, fatal) in [("", &["TERM"][..], 15), ("", &["HUP"], 1), ("trap '' HUP;", &["HUP", "TERM"], 15)] {
        let line = format!("{setup} exec \"$FRAC\" render a.frac --size 8000");
        let mut child = shell(&folder, &line).stdout(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        wait_for_output(&folder, &mut child);
        names.iter().for_each(|name| signal(&folder, &child, name));
        assert_eq!((child.wait().unwrap().signal(), folder.names()), (Some(fatal), vec!["a.frac".to_owned()]));
    }
}

#[test]
fn ctrl_c_ends_assertions_and_measures() {
    let slow: String = (0..2000).map(|k| format!("assert area(x^4 + y^4 <= 1 + {k}, tol = 1e-12) > 1\n")).collect();
    let folder = Folder::with(&[("a.frac", &format!("print 1\n{slow}"))]);
    let child = start(&folder, "a.frac");
    signal(&folder, &child, "INT");
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(130) && output.stderr.ends_with(b"interrupted\n"), "{output:?}");
}

#[test]
fn no_path_or_link_leads_an_output_onto_an_input() {
    let script =
        "use \"used.svg\"\nlet p = points(\"table.obj\")\nshow disk(r) with color = x, palette = \"colors.map\"";
    let inputs = [
        ("main.dxf", script),
        ("used.svg", "use \"deep.gif\""),
        ("deep.gif", "let r = 1"),
        ("table.obj", "1,2\n3,4\n"),
        ("colors.map", "0 0 0\n9 9 9\n"),
    ];
    let folder = Folder::with(&inputs);
    for (name, text) in inputs {
        let (soft, hard) = (format!("soft-{name}.png"), format!("hard-{name}.png"));
        symlink(name, folder.path(&soft)).unwrap();
        std::fs::hard_link(folder.path(name), folder.path(&hard)).unwrap();
        let roundabout = format!("{name}-folder/../{name}");
        std::fs::create_dir(folder.path(&format!("{name}-folder"))).unwrap();
        for output in [name, &soft, &hard, &roundabout].into_iter().filter(|output| !output.ends_with(".map")) {
            folder.frac(&["render", "main.dxf", "-o", output]).failure(1, "is an input");
            folder.frac(&["render", "main.dxf", "--mask", output]).failure(1, "is an input");
        }
        folder.pipe(&[], &format!(":load main.dxf\n:render {soft}")).failure(1, "is an input");
        if name != "main.dxf" {
            folder.pipe(&[], &format!(":load main.dxf\n:save! {hard}")).failure(1, "cannot take its place");
        }
        assert_eq!(folder.read(name), text.as_bytes());
    }
    let output = shell(&folder, "exec \"$FRAC\" render - -o main.dxf < main.dxf").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("is an input"), "{output:?}");

    let folder = Folder::with(&[("a.ifs", "a { 0.5 0 0 0.5 0 0 }")]);
    symlink("a.ifs", folder.path("a.png")).unwrap();
    folder.frac(&["render", "a.ifs", "-o", "a.png"]).failure(1, "is an input");
    folder.frac(&["render", "a.ifs", "-o", "a.png", "--shape", "a"]).failure(1, "is an input");
}

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let folder = Folder::with(&[("a.frac", RIPPLES), ("real.png", "old")]);
    symlink("real.png", folder.path("a.png")).unwrap();
    std::fs::set_permissions(folder.path("real.png"), PermissionsExt::from_mode(0o640)).unwrap();
    folder.frac(&["render", "a.frac", "--size", "8", "-o", "a.png"]).success();
    assert!(folder.path("a.png").is_symlink() && folder.read("real.png").starts_with(b"\x89PNG"));
    assert_eq!(folder.path("real.png").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let script = format!("{}{RIPPLES}", "print 10^1000\n".repeat(100));
    let folder = Folder::with(&[("a.frac", &script), ("a.ifs", "a { 0.5 0 0 0.5 0 0 }")]);
    let run = |line: &str, closes_errors: bool| {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let errors = if closes_errors { closed() } else { Stdio::piped() };
        shell(&folder, line).stdout(closed()).stderr(errors).output().unwrap()
    };
    for command in [
        "a.frac",
        "eval -e pi -e 2",
        "check a.frac",
        "dag a.frac",
        "fmt - < a.frac",
        "render a.frac --size 8",
        "examples",
        "examples carpet",
        "completions bash",
        "import a.ifs",
        "--help",
        "--version",
        "< a.frac",
    ] {
        let output = run(&format!("\"$FRAC\" {command}"), false);
        let said = String::from_utf8_lossy(&output.stderr).to_lowercase();
        assert!(output.status.success() && !said.contains("error") && !said.contains("pipe"), "{command}: {output:?}");
        assert!(run(&format!("\"$FRAC\" {command}"), true).status.success(), "{command}");
    }
    assert!(run("\"$FRAC\" render a.frac --size 8 --json", true).status.success());
    assert_eq!(run("\"$FRAC\" eval -e oops", true).status.code(), Some(1));
    // Input without end stops too.
    assert!(run("yes 1 | \"$FRAC\"", false).status.success());
}

#[cfg(target_os = "linux")]
#[test]
fn results_that_cannot_be_written_are_an_error() {
    let output = shell(&Folder::with(&[]), "exec \"$FRAC\" eval -e 1 > /dev/full").output().unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("cannot write"));
}
