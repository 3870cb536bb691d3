//! The mask: the class of each pixel as a grey value, in PNG or PGM.

use std::io::Write;
use std::path::Path;

use png::ColorType;
use rayon::prelude::*;

use super::AtomicFile;
use super::deflate::Piece;
use super::format::extension;
use super::png::{Body, NO_FILTER, STRIP, encoder};
use crate::engine::cover::{Class, Grid};
use crate::output::render::Error;

/// Writes a mask whose rows come from the top.
pub(super) struct MaskFile {
    file: AtomicFile,
    size: [u32; 2],
    /// A PNG's rows so far. Compressed, four greys take little room. A PGM's rows go straight to the file.
    pieces: Option<Vec<Piece>>,
}

impl MaskFile {
    pub fn create(path: &Path, grid: &Grid) -> Result<Self, Error> {
        let pieces = match extension(path).as_str() {
            "png" => Some(Vec::new()),
            "pgm" => None,
            _ => {
                let message = format!("cannot tell a mask's format from the name {}", path.display());
                return Err(Error::invalid(message, "end the name with .png or .pgm"));
            }
        };
        let mut file = AtomicFile::create(path)?;
        if pieces.is_none() {
            write!(file, "P5\n{} {}\n255\n", grid.width, grid.height).map_err(Error::writing(path))?;
        }
        Ok(Self { file, size: [grid.width, grid.height], pieces })
    }

    pub fn push(&mut self, classes: &[Class]) -> Result<(), Error> {
        let width = self.size[0] as usize;
        let greys = |strip: &[Class], prefix: &[u8]| {
            let mut data = Vec::with_capacity(strip.len() + STRIP);
            for row in strip.chunks_exact(width) {
                data.extend_from_slice(prefix);
                data.extend(row.iter().map(|&class| class as u8));
            }
            data
        };
        match &mut self.pieces {
            Some(pieces) => {
                pieces
                    .par_extend(classes.par_chunks(STRIP * width).map(|strip| Piece::new(&greys(strip, &[NO_FILTER]))));
                Ok(())
            }
            None => {
                let written =
                    classes.chunks(STRIP * width).try_for_each(|strip| self.file.write_all(&greys(strip, &[])));
                written.map_err(Error::writing(self.file.path()))
            }
        }
    }

    /// The file, ready to commit.
    pub fn finish(mut self) -> Result<AtomicFile, Error> {
        if let Some(pieces) = &self.pieces {
            let written = Body::new(encoder(&mut self.file, self.size, ColorType::Grayscale)).and_then(|mut body| {
                body.write(pieces)?;
                body.finish(None, true)
            });
            written.map_err(Error::writing(self.file.path()))?;
        }
        Ok(self.file)
    }
}
