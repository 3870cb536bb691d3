//! Palettes: colours for the numbers from 0 to 1, or for counts.

use std::sync::Arc;

use colorous::Gradient;

use super::color::Color;
use super::error::Error;
use crate::base::diagnostic::{abbreviate, did_you_mean};

/// The entries of a palette that is built from a ramp.
const ENTRIES: usize = 256;
/// The levels in one pass through a ramp. With more, neighbouring bands look alike.
const LEVELS: u32 = 12;

enum Ramp {
    Published(Gradient),
    Stops(&'static [u32]),
    /// Each level of sRGB.
    Gray,
}

const BUILT_IN: &[(&str, Ramp)] = &[
    ("viridis", Ramp::Published(colorous::VIRIDIS)),
    ("magma", Ramp::Published(colorous::MAGMA)),
    ("inferno", Ramp::Published(colorous::INFERNO)),
    ("plasma", Ramp::Published(colorous::PLASMA)),
    ("cividis", Ramp::Published(colorous::CIVIDIS)),
    ("turbo", Ramp::Published(colorous::TURBO)),
    ("cubehelix", Ramp::Published(colorous::CUBEHELIX)),
    ("rainbow", Ramp::Published(colorous::RAINBOW)),
    ("spectral", Ramp::Published(colorous::SPECTRAL)),
    ("warm", Ramp::Published(colorous::WARM)),
    ("cool", Ramp::Published(colorous::COOL)),
    ("blues", Ramp::Published(colorous::BLUES)),
    ("greens", Ramp::Published(colorous::GREENS)),
    ("reds", Ramp::Published(colorous::REDS)),
    ("coolwarm", Ramp::Stops(&[0x27479e, 0x7fa6dd, 0xefece6, 0xea9572, 0xa81f2d])),
    ("gray", Ramp::Gray),
    ("fire", Ramp::Stops(&[0x0a0205, 0x751010, 0xd8480b, 0xf9b023, 0xfffbe0])),
    ("ice", Ramp::Stops(&[0x050a24, 0x1c3c80, 0x3585bf, 0x8ccfe0, 0xf4fdff])),
    ("ocean", Ramp::Stops(&[0x081c3d, 0x0e5478, 0x1a9597, 0x8fd3b0, 0xf7efc9])),
    ("terrain", Ramp::Stops(&[0x1d3f78, 0x3d94b0, 0x58a55c, 0xd8ce85, 0x8f6a48, 0xf8f6f2])),
    // These end as they begin.
    ("sinebow", Ramp::Published(colorous::SINEBOW)),
    ("harbor", Ramp::Stops(&[0x070d33, 0x1c56a8, 0x6fc0e8, 0xf6f8ee, 0xf7b731, 0xb5451b, 0x3a0f2e, 0x070d33])),
    ("twilight", Ramp::Stops(&[0x24122f, 0x4f459f, 0x7ba3c6, 0xe9e0e2, 0xcb8f73, 0x963652, 0x24122f])),
    ("aurora", Ramp::Stops(&[0x06121f, 0x0c5c63, 0x3fc48d, 0xeaf7b8, 0xe58fb1, 0x6a3d9e, 0x06121f])),
    ("ember", Ramp::Stops(&[0x0b0406, 0x6d1216, 0xdd5418, 0xffd98a, 0x9aa7a3, 0x27384d, 0x0b0406])),
];

/// A list of at least one colour.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Palette {
    colors: Arc<[Color]>,
    /// Whether the colours are a table whose rows are meant one by one, and not samples of a ramp.
    is_table: bool,
}

impl Palette {
    /// A built-in palette. The suffix `_r` reverses it.
    pub fn named(name: &str) -> Result<Self, Error> {
        let lower = name.trim().to_lowercase().replace("grey", "gray");
        let (base, reversed) = lower.strip_suffix("_r").map_or((lower.as_str(), false), |base| (base, true));
        let Some((_, ramp)) = BUILT_IN.iter().find(|(known, _)| *known == base) else {
            let help = match did_you_mean(base, Self::names()) {
                Some(question) => question,
                None => format!("name a .map file, or one of {}", Self::names().collect::<Vec<_>>().join(", ")),
            };
            return Err(Error::invalid(format!("unknown palette \"{}\"", abbreviate(name)), help));
        };
        Ok(Self::from_ramp(ramp, reversed))
    }

    fn from_ramp(ramp: &Ramp, reversed: bool) -> Self {
        let mut colors: Vec<Color> = match ramp {
            Ramp::Published(gradient) => (0..ENTRIES)
                .map(|k| gradient.eval_continuous(k as f64 / (ENTRIES - 1) as f64))
                .map(|color| Color::rgb(color.r, color.g, color.b))
                .collect(),
            Ramp::Stops(stops) => stops.iter().map(|&rgb| Color::hex(rgb)).collect(),
            Ramp::Gray => (0..=255).map(|level| Color::rgb(level, level, level)).collect(),
        };
        if reversed {
            colors.reverse();
        }
        Self { colors: colors.into(), is_table: false }
    }

    /// The names of the built-in palettes.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// A smooth ramp through `colors`.
    pub fn from_colors(colors: Vec<Color>) -> Result<Self, Error> {
        if colors.is_empty() {
            return Err(Error::invalid("a palette needs a colour", "list some, as in [\"navy\", \"gold\"]"));
        }
        Ok(Self { colors: colors.into(), is_table: false })
    }

    /// A table in which level `n` has the colour of row `n`.
    pub fn from_table(rows: Vec<Color>) -> Result<Self, Error> {
        Ok(Self { is_table: true, ..Self::from_colors(rows)? })
    }

    pub fn colors(&self) -> &[Color] {
        &self.colors
    }

    /// The colour at `t`, from 0 to 1.
    pub fn at(&self, t: f32) -> Color {
        let last = self.colors.len() - 1;
        let position = t.clamp(0.0, 1.0) * last as f32;
        let index = (position as usize).min(last);
        let blend = if self.is_table { Color::mix } else { Color::blend };
        blend(self.colors[index], self.colors[(index + 1).min(last)], position - index as f32)
    }

    /// Shade `index` of `count` from end to end. A table has no more shades than a `.map` file has rows.
    pub fn shade(&self, index: usize, count: usize) -> Color {
        let (index, count) = if self.is_table { (index * ENTRIES / count, ENTRIES) } else { (index, count) };
        self.at(index as f32 / (count - 1) as f32)
    }

    pub fn for_escape_times() -> Self {
        Self::named("harbor").expect("it is built in")
    }

    /// Whether it ends as it begins. A table is meant to repeat.
    pub fn is_cyclic(&self) -> bool {
        let (first, last) = (self.colors[0].0, self.colors[self.colors.len() - 1].0);
        self.is_table || first.into_iter().zip(last).all(|(first, last)| first.abs_diff(last) <= 4)
    }

    /// The colour at `t` of a round trip from 0 to 1, which goes to and fro unless the palette is cyclic.
    pub fn around(&self, t: f32) -> Color {
        self.at(if self.is_cyclic() { t } else { 1.0 - (1.0 - 2.0 * t).abs() })
    }

    /// The colour of a count, such as an escape time. A table repeats, and a ramp goes to and fro.
    pub fn level(&self, level: u32) -> Color {
        if self.is_table {
            return self.colors[level as usize % self.colors.len()];
        }
        self.at(1.0 - (level % (2 * LEVELS)).abs_diff(LEVELS) as f32 / LEVELS as f32)
    }

    /// The colour of part `index` of `count`, spread evenly over the palette.
    pub fn pick(&self, index: usize, count: usize) -> Color {
        if count == self.colors.len() {
            return self.colors[index % count];
        }
        self.at((index as f32 + 0.5) / count as f32)
    }

    /// The palette at [`ENTRIES`] even steps, to look up where [`at`](Self::at) would be too slow.
    pub fn steps(&self) -> [Color; ENTRIES] {
        std::array::from_fn(|k| self.at(k as f32 / (ENTRIES - 1) as f32))
    }
}

impl Default for Palette {
    fn default() -> Self {
        Self::from_ramp(&BUILT_IN[0].1, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ramps_blend_and_reverse() {
        let gray = Palette::named("Grey").unwrap();
        assert_eq!([0.0, 0.5, 7.0].map(|t| gray.at(t).0[0]), [0, 128, 255]);
        assert_eq!(Palette::named("gray_r").unwrap().at(0.0), Color::WHITE);
        assert_eq!(Palette::default().at(0.0), Color::hex(0x440154));
    }

    #[test]
    fn levels_repeat_a_table_and_bounce_along_a_ramp() {
        let table = Palette::from_table(vec![Color::hex(1), Color::hex(2), Color::hex(3)]).unwrap();
        assert_eq!([0, 2, 4].map(|level| table.level(level).0[2]), [1, 3, 2]);
        let gray = Palette::named("gray").unwrap();
        assert_eq!([0, 6, 12, 18, 24].map(|level| gray.level(level).0[0]), [0, 128, 255, 128, 0]);
    }

    #[test]
    fn an_unknown_name_gets_a_suggestion_or_the_list() {
        assert_eq!(Palette::named("virdis").unwrap_err().help(), Some("did you mean `viridis`?"));
        assert!(Palette::named("zzz").unwrap_err().help().unwrap().contains("magma"));
    }
}
