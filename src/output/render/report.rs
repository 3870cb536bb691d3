//! The facts about a finished picture.

use serde_json::{Map, Value, json};

use super::scene::Scene;
use crate::base::host;
use crate::engine::cover::{Class, Doubts, Grid};
use crate::math::num::Rational;

/// What was drawn, what was proved, and how long it took.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub width: u32,
    pub height: u32,
    /// The ranges of x and y from edge to edge of the image; in 3D, those of x, y and z in the box shown.
    pub view: Vec<[Rational; 2]>,
    /// By which that window is turned about its centre.
    pub angle: Option<f64>,
    /// For an animation, the frames that were written. The view is that of the first.
    pub frames: Option<usize>,
    /// Whether every layer was drawn from proofs.
    pub certified: bool,
    /// False if the timeout cut the work short.
    pub complete: bool,
    /// For the union of the layers, and over all frames.
    pub pixels: Pixels,
    /// Over all layers and frames.
    pub doubts: Doubts,
    pub seconds: Seconds,
    /// The width and height of a vector drawing.
    pub millimetres: Option<[f64; 2]>,
    /// How small a feature a drawing or a mesh keeps.
    pub detail: Option<Reached>,
}

/// How far the search for holes, ribs, gaps and islands went.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reached {
    pub millimetres: f64,
    /// Whether that is a sixteenth of a cell or a pixel, beyond which it never goes.
    pub is_finest: bool,
}

/// The number of pixels in each class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pixels {
    /// Every point of the pixel is in the shape.
    pub inside: u64,
    /// Some point of the pixel is in the shape.
    pub hit: u64,
    /// Nothing was proved.
    pub unknown: u64,
    /// No point of the pixel is in the shape.
    pub outside: u64,
}

impl Pixels {
    pub(crate) fn count(classes: &[Class]) -> Self {
        // Sums of bytes over short pieces vectorise well.
        let count = |class| -> u64 {
            let in_piece = |piece: &[Class]| piece.iter().map(|&other| u8::from(other == class)).sum::<u8>();
            classes.chunks(128).map(|piece| u64::from(in_piece(piece))).sum()
        };
        let (inside, hit, unknown) = (count(Class::Inside), count(Class::Hit), count(Class::Unknown));
        Self { inside, hit, unknown, outside: classes.len() as u64 - inside - hit - unknown }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.inside += other.inside;
        self.hit += other.hit;
        self.unknown += other.unknown;
        self.outside += other.outside;
    }

    /// Whether every pixel is proved outside.
    pub(crate) fn is_empty(&self) -> bool {
        self.inside + self.hit + self.unknown == 0 && self.outside > 0
    }
}

/// Where the time went.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seconds {
    /// From the source to the tapes.
    pub compile: f64,
    /// Classifying.
    pub render: f64,
    /// Painting, encoding and writing.
    pub write: f64,
}

/// Runs `work`, and adds its duration to `seconds`.
pub(crate) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = host::now();
    let result = work();
    *seconds += (host::now() - start).as_secs_f64();
    result
}

impl Report {
    /// The report of a picture of which nothing is drawn yet.
    pub fn blank(scene: &Scene, grid: &Grid) -> Self {
        Self {
            width: grid.width,
            height: grid.height,
            view: if scene.view.z.is_some() { scene.view.ranges() } else { vec![grid.x.clone(), grid.y.clone()] },
            angle: scene.view.turn.as_ref().map(|turn| turn.angle),
            certified: true,
            complete: true,
            ..Self::default()
        }
    }

    /// The share of the picture that is unsettled. A pixel counts once for each layer.
    pub fn undecided(&self) -> f64 {
        let Pixels { inside, hit, unknown, outside } = self.pixels;
        (self.doubts.unsettled as f64 / (inside + hit + unknown + outside).max(1) as f64).min(1.0)
    }

    /// Adds the report of a further frame.
    pub fn add(&mut self, frame: &Self) {
        self.certified &= frame.certified;
        self.complete &= frame.complete;
        self.pixels.add(frame.pixels);
        self.doubts.add(frame.doubts);
        self.seconds.compile += frame.seconds.compile;
        self.seconds.render += frame.seconds.render;
        self.seconds.write += frame.seconds.write;
    }

    /// The object that `render --json` prints.
    pub fn to_json(&self, assumptions: &[String]) -> Value {
        let ranges = self.view.iter().map(|[low, high]| json!([low.to_string(), high.to_string()]));
        let view: Map<String, Value> = ["x", "y", "z"].map(String::from).into_iter().zip(ranges).collect();
        let (Pixels { inside, hit, unknown, outside }, Seconds { compile, render, write }) =
            (self.pixels, self.seconds);
        let mut object = json!({
            "width": self.width,
            "height": self.height,
            "view": view,
            "certified": self.certified,
            "assumptions": assumptions,
            "complete": self.complete,
            "pixels": { "inside": inside, "hit": hit, "unknown": unknown, "outside": outside },
            "undecided": self.undecided(),
            "samples": { "proved": self.doubts.sampled, "estimated": self.doubts.estimated },
            "seconds": { "compile": compile, "render": render, "write": write },
        });
        if let Some(angle) = self.angle {
            object["angle"] = json!(angle);
        }
        if let Some(frames) = self.frames {
            object["frames"] = json!(frames);
        }
        if let Some(size) = self.millimetres {
            object["millimetres"] = json!(size);
        }
        if let Some(detail) = self.detail {
            object["detail"] = json!(detail.millimetres);
        }
        object
    }
}
