//! Colours that hold still in an animation.
//!
//! A picture spreads its palette over the values that it finds. Were each frame to do so, colours would flicker. So they
//! get their values from key frames, which depend on the whole animation and not on the part that is being drawn.

use std::collections::BTreeMap;

use super::Error;
use crate::output::render::{Options, Scene, typical_values};

/// The key frames of an animation that has one scale.
const POOLED_KEYS: usize = 9;
/// A view that narrows by more halvings than this is a zoom, which outruns any one scale.
const STILL_HALVINGS: i64 = 7;
/// The scale of a zoom glides between key frames that are this many halvings apart.
const KEY_HALVINGS: usize = 4;

/// For each layer, evenly spaced quantiles of its field, or none.
type Values = Vec<Vec<f64>>;

pub(super) struct Steady<'a> {
    scene: &'a dyn Fn(usize) -> Result<Scene, Error>,
    options: Options,
    last: usize,
    /// The frames from one key to the next in a zoom, once that has been worked out.
    spacing: Option<Option<usize>>,
    keys: BTreeMap<usize, Values>,
}

impl<'a> Steady<'a> {
    /// `scene` gives each of the `frames`.
    pub fn new(scene: &'a dyn Fn(usize) -> Result<Scene, Error>, frames: usize, options: &Options) -> Self {
        let options = Options { progress: None, ..options.clone() };
        Self { scene, options, last: frames - 1, spacing: None, keys: BTreeMap::new() }
    }

    /// A frame's scene, with the values over which its palettes are spread.
    pub fn frame(&mut self, index: usize) -> Result<Scene, Error> {
        let mut scene = (self.scene)(index)?;
        if self.last == 0 || !scene.layers.iter().any(|layer| layer.needs_survey()) {
            return Ok(scene);
        }
        let spacing = match self.spacing {
            Some(known) => known,
            None => *self.spacing.insert(self.find_spacing()?),
        };
        let keys: Vec<usize> = match spacing {
            Some(spacing) => [0, spacing].map(|offset| (index / spacing * spacing + offset).min(self.last)).into(),
            None => self.spread_keys().collect(),
        };
        self.keys.retain(|key, _| keys.contains(key));
        for &key in &keys {
            if !self.keys.contains_key(&key) {
                self.keys.insert(key, typical_values(&(self.scene)(key)?, &self.options)?);
            }
        }
        // Layers correspond only between frames that have as many.
        let alike: Vec<&Values> = self.keys.values().filter(|values| values.len() == scene.layers.len()).collect();
        for (position, layer) in scene.layers.iter_mut().enumerate() {
            let found: Vec<&[f64]> =
                alike.iter().map(|values| &values[position][..]).filter(|own| !own.is_empty()).collect();
            layer.typical = match found[..] {
                [] => None,
                [before, after] if spacing.is_some() => {
                    let share = (index - keys[0]) as f64 / (keys[1] - keys[0]) as f64;
                    Some(before.iter().zip(after).map(|(before, after)| before + (after - before) * share).collect())
                }
                _ => Some(found.concat().into()),
            };
        }
        Ok(scene)
    }

    fn spread_keys(&self) -> impl Iterator<Item = usize> {
        (0..POOLED_KEYS).map(|key| key * self.last / (POOLED_KEYS - 1))
    }

    fn find_spacing(&self) -> Result<Option<usize>, Error> {
        let depth = |key| (self.scene)(key).map(|Scene { view, .. }| (&view.x[1] - &view.x[0]).log2_estimate());
        let depths = self.spread_keys().map(depth).collect::<Result<Vec<_>, _>>()?;
        let steps = || depths.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let halvings = steps().max().unwrap_or(0) as usize * (POOLED_KEYS - 1).min(self.last);
        Ok((steps().sum::<i64>() > STILL_HALVINGS).then(|| (KEY_HALVINGS * self.last / halvings).max(1)))
    }
}
