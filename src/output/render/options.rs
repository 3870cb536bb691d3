//! How to draw a scene: the size, the effort, and ways to watch and stop the work.

use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use super::error::Error;
use super::scene::Style;
use super::space::Relief;
use crate::base::budget::Cancel;
use crate::base::diagnostic::abbreviate;
use crate::base::host;
use crate::base::limits::THREADS;
use crate::engine::cover::Settings;

/// The size of a picture, in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Size {
    /// 1024 along the longer side, with a true aspect.
    #[default]
    Auto,
    /// This width, and the height that gives a true aspect.
    Width(u32),
    /// This width and height. A view that the script or the caller gave maps exactly onto them.
    Exact(u32, u32),
    /// As large as fits in this width and height, with a true aspect.
    Within(u32, u32),
}

impl FromStr for Size {
    type Err = Error;

    /// Reads `W` or `WxH`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let side = |side: &str| match side.trim().parse::<u32>() {
            // Too large a size is well formed. It is refused later, by the limit's name.
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Some(u32::MAX),
            parsed => parsed.ok().filter(|&pixels| pixels > 0),
        };
        let size = match text.split_once(['x', 'X', '×']) {
            Some((width, height)) => side(width).zip(side(height)).map(|(width, height)| Self::Exact(width, height)),
            None => side(text).map(Self::Width),
        };
        size.ok_or_else(|| {
            Error::invalid(
                format!("\"{}\" is not a size such as 800 or 800x600", abbreviate(text)),
                "give the width, or the width and height, in pixels",
            )
        })
    }
}

/// Is told the fraction of the work that is done, from 0 to 1.
pub(crate) type Progress = Arc<dyn Fn(f64) + Send + Sync>;

/// The choices that are not part of a scene.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub size: Size,
    /// Levels of subdivision below a pixel.
    pub refine: Option<u32>,
    /// Replaces every layer's style.
    pub style: Option<Style>,
    /// All cores by default.
    pub threads: Option<usize>,
    /// Cancelling abandons the picture. After its deadline, what is left stays unknown and the picture is finished.
    pub cancel: Cancel,
    pub progress: Option<Progress>,
    /// Whether the classes are wanted for their own sake. A 3D picture then also seeks the proofs that are slow.
    pub is_for_mask: bool,
    /// Whether nobody will read the counts of pixels. A plain picture then need not tell hit from unknown.
    pub is_uncounted: bool,
    /// Is filled in by a 3D picture.
    pub relief: Option<Arc<OnceLock<Relief>>>,
}

impl Options {
    /// Runs `work` on the chosen number of threads. It gets the running options.
    pub fn run<T: Send>(&self, work: impl FnOnce(&Self) -> Result<T, Error> + Send) -> Result<T, Error> {
        if let Some(threads) = self.threads.filter(|threads| *threads > THREADS) {
            let message = format!("{threads} threads are more than the limit on threads, {THREADS}");
            return Err(Error::invalid(message, "leave the number out to use every core"));
        }
        host::on_threads(self.threads, || work(&Self { threads: None, ..self.clone() }))
    }

    /// Options for the piece `index` of `count` equal pieces of this work.
    pub fn for_piece(&self, index: usize, count: usize) -> Self {
        let progress = self
            .progress
            .clone()
            .map(|whole| Arc::new(move |done: f64| whole((index as f64 + done) / count as f64)) as Progress);
        Self { progress, ..self.clone() }
    }

    /// Reports progress, or fails if the work was cancelled.
    pub fn checkpoint(&self, done: f64) -> Result<(), Error> {
        if self.cancel.is_cancelled() {
            return Err(Error::Interrupted);
        }
        self.report_progress(done);
        Ok(())
    }

    pub(super) fn report_progress(&self, done: f64) {
        if let Some(progress) = &self.progress {
            progress(done);
        }
    }

    pub(super) fn cover_settings(&self, subcells: bool) -> Settings {
        let default = Settings::default();
        Settings { refine: self.refine.unwrap_or(default.refine), subcells, ..default }
    }
}
