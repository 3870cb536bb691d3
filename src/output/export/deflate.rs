//! A zlib stream whose pieces are compressed apart, and so in parallel.
//!
//! Each piece ends on a byte boundary without ending the stream, so the pieces can simply follow each other. Their
//! checksums combine into that of the whole.

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush, Inflate, InflateFlush};

/// Higher levels take several times as long on fractal detail, for a tenth off the size.
pub(super) const LEVEL: i32 = 3;
const WINDOW_BITS: u8 = 15;
const HEADER: [u8; 2] = [0x78, 0x5e];
const EMPTY_LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// Compressed bytes, from the middle of a stream.
pub(super) struct Piece {
    bytes: Vec<u8>,
    checksum: u32,
    length: usize,
}

impl Piece {
    pub fn new(data: &[u8]) -> Self {
        let mut bytes = vec![0; zlib_rs::compress_bound(data.len()) + 64];
        let mut deflate = Deflate::new(LEVEL, false, WINDOW_BITS);
        deflate.compress(data, &mut bytes, DeflateFlush::SyncFlush).expect("the buffer has room for any data");
        Self { bytes: bytes[..deflate.total_out() as usize].to_vec(), checksum: adler32(1, data), length: data.len() }
    }

    pub fn data(&self) -> Vec<u8> {
        let mut data = vec![0; self.length];
        let mut inflate = Inflate::new(false, WINDOW_BITS);
        inflate.decompress(&self.bytes, &mut data, InflateFlush::SyncFlush).expect("the piece is our own");
        data
    }
}

/// Joins pieces.
#[derive(Default)]
pub(super) struct Stream {
    /// None before the first piece.
    checksum: Option<u32>,
}

impl Stream {
    /// The stream's next bytes.
    pub fn append(&mut self, piece: &Piece) -> Vec<u8> {
        let header: &[u8] = if self.checksum.is_none() { &HEADER } else { &[] };
        self.checksum = Some(adler32_combine(self.checksum.unwrap_or(1), piece.checksum, piece.length as u64));
        [header, &piece.bytes].concat()
    }

    /// The last bytes of a stream that has at least one piece.
    pub fn end(&self) -> Vec<u8> {
        [&EMPTY_LAST_BLOCK[..], &self.checksum.unwrap_or(1).to_be_bytes()].concat()
    }
}
