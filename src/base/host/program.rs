//! Another program that turns a stream of bytes into a file.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::atomic::Temporary;

/// A running program, which is written to. Dropping it ends the program and removes its file.
pub(crate) struct Converter {
    child: Child,
    /// What it says on standard error. A pipe could fill up and stall it.
    complaints: File,
    output: Temporary,
}

impl Converter {
    /// Starts `command`, with the name of a file to write as its last argument. That file lies beside `neighbour`.
    pub fn start(mut command: Command, neighbour: &Path) -> io::Result<Self> {
        let (_, output) = Temporary::beside(&std::path::absolute(neighbour)?, |path| File::create_new(path))?;
        let complaints = tempfile::tempfile_in(output.0.with_file_name(""))?;
        let child = command
            .arg(&output.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(complaints.try_clone()?)
            .spawn()?;
        Ok(Self { child, complaints, output })
    }

    pub fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(bytes);
        written.or_else(|error| self.wait().and(Err(error)))
    }

    /// Ends the stream, and copies the program's file to `out`.
    pub fn finish(mut self, mut out: impl Write) -> io::Result<()> {
        self.wait()?;
        io::copy(&mut File::open(&self.output.0)?, &mut out).map(drop)
    }

    fn wait(&mut self) -> io::Result<()> {
        let status = self.child.wait()?;
        if status.success() {
            return Ok(());
        }
        let mut said = Vec::new();
        self.complaints.rewind()?;
        (&self.complaints).take(400).read_to_end(&mut said)?;
        Err(io::Error::other(format!("the encoder failed ({status}) {}", String::from_utf8_lossy(&said).trim())))
    }
}

impl Drop for Converter {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
