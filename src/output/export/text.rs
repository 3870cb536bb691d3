//! The text in a PNG: that frac wrote it, and what it takes to draw it again.

use std::io::{self, BufRead, Seek, Write};

use png::text_metadata::ITXtChunk;
use png::{Decoder, Encoder, Limits, Writer};
use serde_json::Value;

use super::png::io_error;
use crate::base::limits::PNG_TEXT;

pub(crate) const SCRIPT_CHUNK: &str = "frac:script";
pub(crate) const RECIPE_CHUNK: &str = "frac:recipe";
const SIGNATURE: [&str; 2] = ["Software", "frac"];

/// What a picture carries. The recipe follows the pixels, as only then is it known whether they are complete.
#[derive(Clone)]
pub(crate) struct Carried {
    pub script: String,
    pub recipe: Value,
}

impl Carried {
    pub fn recipe_text(&self, is_complete: bool) -> String {
        let mut recipe = self.recipe.clone();
        recipe["complete"] = is_complete.into();
        recipe.to_string()
    }
}

pub(super) fn before_pixels<W: Write>(encoder: &mut Encoder<W>, carried: Option<&Carried>) -> io::Result<()> {
    encoder.add_text_chunk(SIGNATURE[0].into(), SIGNATURE[1].into()).map_err(io_error)?;
    carried
        .map_or(Ok(()), |carried| encoder.add_itxt_chunk(SCRIPT_CHUNK.into(), carried.script.clone()))
        .map_err(io_error)
}

pub(super) fn after_pixels<W: Write>(
    writer: &mut Writer<W>,
    carried: Option<&Carried>,
    is_complete: bool,
) -> io::Result<()> {
    let chunk = carried.map(|carried| ITXtChunk::new(RECIPE_CHUNK, carried.recipe_text(is_complete)));
    chunk.map_or(Ok(()), |chunk| writer.write_text_chunk(&chunk)).map_err(io_error)
}

/// The keywords and texts of a PNG, in any kind of chunk and at any place.
pub(crate) fn png_text(file: impl BufRead + Seek) -> io::Result<Vec<(String, String)>> {
    let mut reader = Decoder::new_with_limits(file, Limits { bytes: 4 * PNG_TEXT }).read_info()?;
    // A file that is damaged further on still gives the text that came before.
    _ = reader.finish();
    let (info, mut room) = (reader.info(), PNG_TEXT);
    let mut texts: Vec<_> =
        info.uncompressed_latin1_text.iter().map(|chunk| (chunk.keyword.clone(), chunk.text.clone())).collect();
    let damaged =
        |_| io::Error::other(format!("its text is damaged, or passes the limit on text in a PNG, {PNG_TEXT} bytes"));
    for mut chunk in info.compressed_latin1_text.iter().cloned() {
        let text = chunk.decompress_text_with_limit(room).and_then(|()| chunk.get_text()).map_err(damaged)?;
        room = room.saturating_sub(text.len());
        texts.push((chunk.keyword, text));
    }
    for mut chunk in info.utf8_text.iter().cloned() {
        let text = chunk.decompress_text_with_limit(room).and_then(|()| chunk.get_text()).map_err(damaged)?;
        room = room.saturating_sub(text.len());
        texts.push((chunk.keyword, text));
    }
    Ok(texts)
}

/// Whether a file is a picture that frac wrote. Those of its first release have a script, but no signature.
pub(crate) fn is_own_png(file: impl BufRead + Seek) -> bool {
    let is_mark = |(keyword, text): &(String, String)| keyword == SCRIPT_CHUNK || [keyword, text] == SIGNATURE;
    png_text(file).is_ok_and(|texts| texts.iter().any(is_mark))
}
