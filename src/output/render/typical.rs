//! The values that a scene's palettes would be spread over.

use super::{Error, Layer, Layout, Options, Scene, field, space};

/// The steps from the least value to the greatest.
const QUANTILES: usize = 1024;

/// For each layer, evenly spaced quantiles of its field. There are none if its colours need none, or it shows nothing.
pub(crate) fn typical_values(scene: &Scene, options: &Options) -> Result<Vec<Vec<f64>>, Error> {
    let surveys = options.run(|options| {
        if scene.view.z.is_some() {
            return space::surveys(scene, options);
        }
        let grid = Layout::new(&scene.view, options.size)?.grid;
        let survey = |layer: &Layer| match layer.color.fields() {
            [own] if layer.needs_survey() => field::survey(layer, own, &grid, &options.cancel),
            _ => Ok(Vec::new()),
        };
        scene.layers.iter().map(survey).collect()
    })?;
    let quantiles = |mut values: Vec<f64>| {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        let last = values.len().saturating_sub(1);
        (0..=QUANTILES).filter_map(|step| values.get(step * last / QUANTILES).copied()).collect()
    };
    Ok(surveys.into_iter().map(quantiles).collect())
}
