//! MP4, through the `ffmpeg` on the path.

use std::io::{self, Write};
use std::path::Path;
use std::process::Command;

use super::png::colors_of;
use crate::base::host::Converter;
use crate::output::render::{Color, Error, Picture};

/// Few losses, in the colours that players assume, with the index first so that playing starts at once.
const ENCODING: &str = "-vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 \
                        -color_trc iec61966-2-1 -crf 16 -movflags +faststart -f mp4";

/// Writes frames whose sides are even.
pub(super) struct Mp4Writer<W: Write> {
    ffmpeg: Converter,
    out: W,
}

impl<W: Write> Mp4Writer<W> {
    /// `neighbour` is a path in the folder that may hold the unfinished movie.
    pub fn new(out: W, neighbour: &Path, [width, height]: [u32; 2], rate: f64) -> Result<Self, Error> {
        let mut command = Command::new("ffmpeg");
        let input = format!("-loglevel error -y -f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {rate} -i -");
        command.args(input.split(' ').chain(ENCODING.split_whitespace()));
        let ffmpeg = Converter::start(command, neighbour).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::invalid(
                "an .mp4 is written by `ffmpeg`, and there is none on the path",
                "install it, or write a .gif, an animated .png, or numbered frames with `-o frames/%04d.png`",
            ),
            _ => Error::plain(format!("cannot run `ffmpeg`: {error}")),
        })?;
        Ok(Self { ffmpeg, out })
    }

    pub fn push(&mut self, picture: &Picture) -> io::Result<()> {
        let opaque = colors_of(picture).into_iter().map(|color| color.over(Color::WHITE).0);
        self.ffmpeg.push(&opaque.flat_map(|[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>())
    }

    pub fn finish(self) -> io::Result<()> {
        self.ffmpeg.finish(self.out)
    }
}
