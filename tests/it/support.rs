//! Running the command in a folder of its own.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use tempfile::TempDir;

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder of the repository that have this extension, in order.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    files.sort();
    assert!(!files.is_empty(), "no .{extension} in {folder}");
    files
}

/// How a run of the command ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    /// Checks that the run ended with `status`, and said `words`.
    #[track_caller]
    pub fn failure(self, status: i32, words: &str) {
        assert!(self.status == status && self.stderr.contains(words), "{self:#?}");
    }
}

pub fn frac_in(folder: &Path, arguments: &[&str], input: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_frac"));
    let output = command.current_dir(folder).args(arguments).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().expect("a signal ended it"),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The greys of a mask.
pub const INSIDE: u8 = 0;
pub const HIT: u8 = 85;
pub const UNKNOWN: u8 = 170;
pub const OUTSIDE: u8 = 255;

/// A scratch folder to run the command in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names of the files in it, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn frac(&self, arguments: &[&str]) -> Outcome {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: &str) -> Outcome {
        frac_in(self.0.path(), arguments, input)
    }
}

/// The classes of a script's pixels in a square picture, top row first.
pub fn square_mask(script: &str, size: usize, options: &[&str]) -> Vec<u8> {
    let (folder, sides) = (Folder::with(&[("shape.frac", script)]), format!("{size}x{size}"));
    folder.frac(&[&["render", "shape.frac", "--size", &sides, "--mask", "mask.pgm"], options].concat()).success();
    let bytes = folder.read("mask.pgm");
    bytes[bytes.len() - size * size..].to_vec()
}

/// Draws a script small, checks that something is on the picture, and returns the report.
pub fn draw(script: &Path, size: &str) -> serde_json::Value {
    let arguments = ["render", script.to_str().unwrap(), "-o", "picture.png", "--size", size, "--json"];
    let report: serde_json::Value = serde_json::from_str(&Folder::with(&[]).frac(&arguments).success()).unwrap();
    let count = |class: &str| report["pixels"][class].as_u64().unwrap();
    assert!(count("inside") + count("hit") + count("unknown") > 0, "{}: {report}", script.display());
    report
}
