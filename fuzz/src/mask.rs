//! Masks, with the exact edges of their pixels.

use frac::{Interpreter, RenderOptions};
use num_bigint::BigInt;
use num_rational::BigRational;

pub type Pixel = [usize; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Inside,
    Hit,
    Unknown,
    Outside,
}

impl Class {
    /// Whether a pixel of this class can hold a point that is in the shape, or one that is not.
    pub fn allows(self, is_member: bool) -> bool {
        self != if is_member { Self::Outside } else { Self::Inside }
    }
}

/// A window and its pixels, which count from the lower left.
#[derive(Clone)]
pub struct Grid {
    pub corner: [BigRational; 2],
    pub step: [BigRational; 2],
    pub size: [usize; 2],
}

impl Grid {
    /// The point that lies `offset` pixels from the lower left corner of `pixel`.
    pub fn point(&self, pixel: Pixel, offset: &[BigRational; 2]) -> [BigRational; 2] {
        [0, 1].map(|axis| &self.corner[axis] + (&offset[axis] + BigInt::from(pixel[axis])) * &self.step[axis])
    }

    /// The ends of a pixel along an axis.
    pub fn ends(&self, axis: usize, index: usize) -> [BigRational; 2] {
        [index, index + 1].map(|edge| &self.corner[axis] + &self.step[axis] * BigInt::from(edge))
    }

    pub fn pixels(&self) -> impl Iterator<Item = Pixel> + use<> {
        let [columns, rows] = self.size;
        (0..rows).flat_map(move |row| (0..columns).map(move |column| [column, row]))
    }

    /// The pixels that hold a point: up to four, since they are closed.
    pub fn pixels_at(&self, point: [&BigRational; 2]) -> Vec<Pixel> {
        let [columns, rows] = [0, 1].map(|axis| {
            let position = (point[axis] - &self.corner[axis]) / &self.step[axis];
            let mut indices = vec![position.ceil().to_integer() - 1, position.floor().to_integer()];
            indices.dedup();
            let indices = indices.into_iter().filter_map(|index: BigInt| usize::try_from(index).ok());
            indices.filter(|&index| index < self.size[axis]).collect::<Vec<_>>()
        });
        rows.iter().flat_map(|&row| columns.iter().map(move |&column| [column, row])).collect()
    }

    /// The same window, with each pixel cut into `parts` along both axes.
    pub fn divided(&self, parts: usize) -> Self {
        let step = self.step.clone().map(|step| step / BigInt::from(parts));
        Self { corner: self.corner.clone(), step, size: self.size.map(|count| count * parts) }
    }

    /// The window's range along an axis, as a script spells it.
    pub fn range(&self, axis: usize) -> String {
        format!("{}..{}", self.corner[axis], self.ends(axis, self.size[axis])[0])
    }
}

pub struct Mask {
    pub grid: Grid,
    /// The options of `frac render` that draw it again.
    pub options: String,
    classes: Vec<Class>,
}

impl Mask {
    /// The mask of a named shape, unless frac refuses it or does not claim to have proved it. `depth` is the range of
    /// `z`, for a solid that is seen from above.
    pub fn render(
        interpreter: &mut Interpreter,
        shape: &str,
        grid: Grid,
        depth: Option<&str>,
        refine: u32,
    ) -> Option<Self> {
        let folder = tempfile::tempdir().expect("a scratch folder");
        let path = folder.path().join("mask.pgm");
        let [columns, rows] = grid.size;
        let ranges: Vec<String> = [grid.range(0), grid.range(1)].into_iter().chain(depth.map(str::to_owned)).collect();
        let (view, size) = (ranges.join(","), format!("{columns}x{rows}"));
        let spelled = format!("--shape {shape} --view={view} --size {size} --refine {refine}");
        let mut options = RenderOptions::default();
        (options.mask, options.view, options.size) = (Some(path.clone()), Some(view), Some(size));
        (options.shape, options.refine, options.threads) = (Some(shape.into()), Some(refine), Some(1));
        let rendered = interpreter.render(&options).ok()?;
        if !rendered.is_certified() || !rendered.assumptions().is_empty() {
            return None;
        }
        let bytes = std::fs::read(path).expect("the mask is written");
        let class = |grey: &u8| match grey {
            0 => Class::Inside,
            85 => Class::Hit,
            170 => Class::Unknown,
            255 => Class::Outside,
            _ => panic!("{grey} is no class"),
        };
        let classes = bytes[bytes.len() - columns * rows..].chunks(columns).rev().flatten().map(class).collect();
        Some(Self { grid, options: spelled, classes })
    }

    pub fn class(&self, [column, row]: Pixel) -> Class {
        self.classes[row * self.grid.size[0] + column]
    }

    /// The pixels that are proved inside or outside. Those beside another class come first, as the likeliest to be wrong.
    pub fn suspects(&self) -> Vec<Pixel> {
        let is_proved = |pixel: &Pixel| matches!(self.class(*pixel), Class::Inside | Class::Outside);
        let is_interior = |&[column, row]: &Pixel| {
            let around = |index: usize, axis: usize| index.saturating_sub(1)..(index + 2).min(self.grid.size[axis]);
            around(row, 1).all(|y| around(column, 0).all(|x| self.class([x, y]) == self.class([column, row])))
        };
        let mut pixels: Vec<Pixel> = self.grid.pixels().filter(is_proved).collect();
        // The second key spreads the first few over the picture.
        pixels.sort_by_cached_key(|pixel| (is_interior(pixel), (pixel[0] * 37 + pixel[1] * 59) % 101));
        pixels
    }

    /// Panics if a pixel that holds `point` contradicts what is known of it.
    pub fn check_point(&self, point: [&BigRational; 2], is_member: bool, script: &str) {
        for pixel in self.grid.pixels_at(point) {
            let (class, [x, y], options) = (self.class(pixel), point, &self.options);
            assert!(
                class.allows(is_member),
                "pixel {pixel:?} is {class:?}, but the shape is {is_member} at ({x}, {y})\n{options}\n{script}"
            );
        }
    }

    /// Panics if this mask and one of its [divided](Grid::divided) grid cannot both be true.
    pub fn check_finer(&self, finer: &Self, script: &str) {
        let parts = finer.grid.size[0] / self.grid.size[0];
        for pixel in self.grid.pixels() {
            let part = |index| finer.class([pixel[0] * parts + index % parts, pixel[1] * parts + index / parts]);
            let (class, classes) = (self.class(pixel), (0..parts * parts).map(part).collect::<Vec<_>>());
            let agrees = match class {
                Class::Inside => !classes.contains(&Class::Outside),
                Class::Hit => classes.iter().any(|&part| part != Class::Outside),
                Class::Unknown => true,
                Class::Outside => classes.iter().all(|part| matches!(part, Class::Outside | Class::Unknown)),
            };
            assert!(
                agrees,
                "pixel {pixel:?} is {class:?}, but its parts are {classes:?}\n{}\n{}\n{script}",
                self.options, finer.options
            );
        }
    }
}
