//! The command line's grammar and help.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};
use clap_complete::Shell;

use crate::base::budget::Cancel;
use crate::base::diagnostic::nearest;
use crate::base::limits;
use crate::front::terminal::console;
use crate::language::import::Request;
use crate::output::render::{Size, Style};

const AFTER_HELP: &str = "`frac` by itself starts the REPL. `frac FILE` is short for `frac run FILE`.
A FILE of `-` is standard input.

Exit status: 0 success, 1 an error in the input, 2 wrong usage, 130 interrupted.";

/// A language for fractals that proves what it prints and draws.
#[derive(Parser)]
#[command(name = "frac", version, after_help = AFTER_HELP)]
pub(super) struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a script; on a terminal, draw its picture there
    Run(Run),
    /// Run a script, and write its picture or mesh
    Render(Box<Render>),
    /// Print the value of expressions
    Eval(Eval),
    /// Report the errors in scripts, and draw nothing
    Check(Check),
    /// Print the graph that a script or an expression becomes
    Dag(Dag),
    /// Lay scripts out in the standard way, in place
    Fmt(Fmt),
    /// Open a live viewer, which redraws a script whenever it is saved
    Watch(Watch),
    /// Serve an editor as a language server, on standard input and output
    Lsp(Lsp),
    /// List, print or copy the built-in examples
    Examples(Examples),
    /// Print the script that makes a shell complete frac's arguments
    Completions(Completions),
    /// Print another program's file as a script: Fractint's .ifs, .l and .frm, or a zoom location in .kfr or .toml
    Import(Import),
}

#[derive(Args)]
pub(super) struct Settings {
    /// Give a `param` another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
    /// The entry to take, if the file is a Fractint library
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Option<String>,
}

impl Settings {
    /// What to take from another program's file.
    pub fn request(&self) -> Request<'_> {
        Request { entry: self.entry.as_deref(), takes_all: true, ..Request::default() }
    }
}

#[derive(Args)]
pub(super) struct Deadline {
    /// Stop this long after the start, and give what is proved so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
}

impl Deadline {
    /// Starts the clock. The handle stops at the timeout, and at Ctrl-C.
    pub fn start(&self) -> Cancel {
        let stop = console::interruption();
        self.timeout.inspect(|timeout| stop.set_timeout(*timeout));
        stop
    }
}

#[derive(Args)]
pub(super) struct Run {
    /// The script
    pub file: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub deadline: Deadline,
}

#[derive(Args)]
pub(super) struct Render {
    /// The script, a PNG that frac wrote, or a file that `import` reads
    pub file: PathBuf,
    /// The file to write: .png .gif .mp4 .svg .pdf .dxf .stl .obj .3mf [default: the script's stem with .png]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// The size in pixels; for a mesh, the cells along its longest side
    #[arg(long, value_name = "W|WxH", value_parser = size)]
    pub size: Option<String>,
    /// The window, in place of the script's
    #[arg(long, value_name = "X0..X1,Y0..Y1", allow_hyphen_values = true)]
    pub view: Option<String>,
    /// A shape to draw in place of the script's `show`s
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub shape: Option<String>,
    #[command(flatten)]
    pub settings: Settings,
    /// Draw by a classical method, which is not certified
    #[arg(long)]
    pub method: Option<String>,
    /// The style of every layer
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(Style::ALL.map(Style::name)))]
    pub style: Option<String>,
    /// Levels of subdivision below a pixel
    #[arg(long, value_name = "N", value_parser = count(0, limits::REFINE_LEVELS as usize))]
    pub refine: Option<u32>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = count(1, limits::THREADS))]
    pub threads: Option<u32>,
    #[command(flatten)]
    pub deadline: Deadline,
    /// Write each pixel's class as a grey .png or .pgm; without -o, write only that
    #[arg(long, value_name = "FILE")]
    pub mask: Option<PathBuf>,
    /// Write the enclosures of the last colouring field as a NumPy .npy; without -o, write only that
    #[arg(long, value_name = "FILE")]
    pub values: Option<PathBuf>,
    /// The longest side of a drawing or mesh, in millimetres, or the width of a figure [default: a unit is a millimetre; a figure is 160]
    #[arg(long, value_name = "N", value_parser = length, allow_negative_numbers = true)]
    pub mm: Option<f64>,
    /// Sweep a `param` over its range, into a .gif, an animated .png, an .mp4, or frames such as -o frames/%04d.png
    #[arg(long, value_name = "PARAM", conflicts_with = "mask")]
    pub animate: Option<String>,
    /// The frames of the animation [default: 40]
    #[arg(long, value_name = "N", requires = "animate", value_parser = count(1, limits::FRAMES))]
    pub frames: Option<u32>,
    /// Write just these frames of the animation, counted from 1
    #[arg(long, value_name = "A..B", requires = "animate", value_parser = frame_numbers)]
    pub only: Option<[usize; 2]>,
    /// The frames a second of the animation [default: 20]
    #[arg(long, value_name = "N", requires = "animate", value_parser = rate, allow_negative_numbers = true)]
    pub fps: Option<f64>,
    /// Leave the script and its numbers out of a PNG
    #[arg(long)]
    pub no_script: bool,
    /// Print the facts about the picture as JSON, and send `print` to standard error
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(super) struct Eval {
    /// A script whose definitions the expressions may use
    pub file: Option<PathBuf>,
    /// An expression; repeat for more
    #[arg(short, long = "expression", value_name = "EXPR", required = true, allow_hyphen_values = true)]
    pub expressions: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub deadline: Deadline,
    /// Significant digits of inexact numbers [default: 16, or 20 in JSON]
    #[arg(long, value_name = "N", value_parser = count(1, limits::DIGITS))]
    pub digits: Option<u32>,
    /// Print a line of JSON for each expression
    #[arg(long)]
    pub json: bool,
    /// Print a table, with a row for each item of a list, and the expressions side by side
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
}

#[derive(Args)]
pub(super) struct Check {
    /// The scripts
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub deadline: Deadline,
}

#[derive(Args)]
pub(super) struct Dag {
    /// The script
    #[arg(required_unless_present = "expression")]
    pub file: Option<PathBuf>,
    /// An expression to print in place of what the script shows
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    pub expression: Option<String>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub deadline: Deadline,
    /// Write Graphviz
    #[arg(long)]
    pub dot: bool,
}

#[derive(Args)]
pub(super) struct Fmt {
    /// The scripts; `-` formats standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Change nothing; list the scripts that would change, and fail if there is one
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub(super) struct Watch {
    /// The script
    pub file: PathBuf,
    /// The port on 127.0.0.1; 0 picks a free one [default: 4747 if it is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Print the page's URL, and open no browser
    #[arg(long)]
    pub no_open: bool,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub(super) struct Lsp {
    /// Some editors pass this. There is no other way to serve
    #[arg(long, hide = true)]
    stdio: bool,
}

#[derive(Args)]
pub(super) struct Examples {
    /// The example to print [default: list them all]
    pub name: Option<String>,
    /// Copy it, with the files that it reads, into this folder or the current one; without a name, copy them all
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, default_missing_value = ".", value_hint = ValueHint::DirPath)]
    pub copy: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Completions {
    /// The shell [default: the one that SHELL names]
    #[arg(ignore_case = true)]
    pub shell: Option<Shell>,
}

#[derive(Args)]
pub(super) struct Import {
    /// The file
    pub file: PathBuf,
    /// Print only this entry
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Option<String>,
}

impl CommandLine {
    /// Reads the command's name and arguments. It exits after help, or with status 2 after wrong usage.
    pub fn read(mut words: Vec<OsString>) -> Self {
        if words.get(1).is_some_and(starts_run) {
            words.insert(1, "run".into());
        }
        Self::parse_from(words)
    }
}

/// Whether the first argument belongs to `frac FILE`. A misspelt command does not, so that it gets a suggestion.
fn starts_run(first: &OsString) -> bool {
    let (word, definition) = (first.to_string_lossy(), CommandLine::command());
    let commands = || definition.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    if word.starts_with('-') {
        return word == "-" || word.starts_with("--set") || word.starts_with("--timeout");
    }
    !commands().any(|command| command == word) && (Path::new(first).exists() || nearest(&word, commands()).is_none())
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, value)| !name.is_empty() && !value.is_empty()).ok_or("write it as NAME=VALUE, such as a=1.2")
}

/// The library enforces `limit`. It is named here for the numbers that never get there, such as those past `u32`.
fn count(least: u32, limit: usize) -> impl Fn(&str) -> Result<u32, String> + Clone {
    move |text| {
        let count = text.parse().ok().filter(|count| *count >= least);
        count.ok_or_else(|| format!("write a whole number from {least} to the limit, {limit}"))
    }
}

fn frame_numbers(text: &str) -> Result<[usize; 2], &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let numbers = first.trim().parse().ok().zip(last.trim().parse().ok()).filter(|(first, last)| first <= last);
    numbers.map(Into::into).ok_or("write the first and the last frame, such as 1..100")
}

fn rate(text: &str) -> Result<f64, &'static str> {
    length(text).map_err(|_| "write a number of frames a second, such as 30")
}

fn size(text: &str) -> Result<String, &'static str> {
    text.parse::<Size>().map(|_| text.to_owned()).map_err(|_| "write a width such as 800, or a size such as 800x600")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0).ok_or("write a number of seconds, such as 2.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn length(text: &str) -> Result<f64, &'static str> {
    text.parse::<f64>()
        .ok()
        .filter(|length| length.is_finite() && *length > 0.0)
        .ok_or("write a length above 0, such as 60")
}
