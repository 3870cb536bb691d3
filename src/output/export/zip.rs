//! As much of ZIP as a 3MF package needs: deflated files below 4 GiB, all with one fixed date.

use std::io::{self, Write};

use rayon::prelude::*;
use zlib_rs::crc32::crc32;

use super::deflate::{EMPTY_LAST_BLOCK, Piece};

const VERSION: u16 = 20;
const DEFLATED: u16 = 8;
/// 1 January 1980, the earliest that the format has.
const DATE: u16 = 1 << 5 | 1;

/// A file's content, compressed as it comes.
#[derive(Default)]
pub(super) struct Entry {
    compressed: Vec<u8>,
    checksum: u32,
    length: usize,
}

impl Entry {
    pub fn of(text: &str) -> Self {
        let bytes = text.as_bytes();
        Self { compressed: Piece::new(bytes).bytes().to_vec(), checksum: crc32(0, bytes), length: bytes.len() }
    }

    pub fn append(&mut self, chunks: &[Vec<u8>]) -> io::Result<()> {
        let pieces: Vec<Piece> = chunks.par_iter().map(|chunk| Piece::new(chunk)).collect();
        for (chunk, piece) in chunks.iter().zip(pieces) {
            self.compressed.extend(piece.bytes());
            self.checksum = crc32(self.checksum, chunk);
            self.length += chunk.len();
        }
        field(self.length).map(drop)
    }
}

pub(super) struct Archive<W> {
    out: W,
    written: usize,
    directory: Vec<u8>,
    count: u16,
}

impl<W: Write> Archive<W> {
    pub fn new(out: W) -> Self {
        Self { out, written: 0, directory: Vec::new(), count: 0 }
    }

    pub fn add(&mut self, name: &str, mut entry: Entry) -> io::Result<()> {
        entry.compressed.extend(EMPTY_LAST_BLOCK);
        // What the file's own header and the directory both say. The zeros are the flags, the time and the extras.
        let shared = [
            [VERSION, 0, DEFLATED, 0, DATE].map(u16::to_le_bytes).as_flattened(),
            &entry.checksum.to_le_bytes(),
            &field(entry.compressed.len())?,
            &field(entry.length)?,
            [name.len() as u16, 0].map(u16::to_le_bytes).as_flattened(),
        ]
        .concat();
        // The zeros are the comment, the disk and the attributes.
        let listing: [&[u8]; 6] =
            [b"PK\x01\x02", &VERSION.to_le_bytes(), &shared, &[0; 10], &field(self.written)?, name.as_bytes()];
        self.directory.extend(listing.concat());
        self.count += 1;
        for part in [b"PK\x03\x04", &shared[..], name.as_bytes(), &entry.compressed] {
            self.out.write_all(part)?;
            self.written += part.len();
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        let counts = [0, 0, self.count, self.count].map(u16::to_le_bytes);
        let (size, start) = (field(self.directory.len())?, field(self.written)?);
        let parts: [&[u8]; 6] = [&self.directory, b"PK\x05\x06", counts.as_flattened(), &size, &start, &[0; 2]];
        self.out.write_all(&parts.concat())
    }
}

fn field(size: usize) -> io::Result<[u8; 4]> {
    u32::try_from(size).map(u32::to_le_bytes).map_err(|_| io::Error::other("a 3MF model must be below 4 GiB"))
}
