//! Choices, read from the fuzzer's bytes. When those run out every choice is the first, which is the simplest.

use num_rational::BigRational;

use super::number::{power, ratio};

pub struct Dice<'a>(pub &'a [u8]);

impl Dice<'_> {
    pub fn below(&mut self, count: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// A fraction with small terms, so that ties and whole numbers are common.
    pub fn fraction(&mut self) -> BigRational {
        let above = self.pick(&[1, 0, -1, 2, 3, -2, 1, -3, 4, 5, -5, 7, -7, 8, 13, 26]);
        ratio(above, self.pick(&[1, 2, 3, 1, 4, 1, 2, 3, 5, 6, 7, 8, 9, 10, 16, 27]))
    }

    /// A power of 2, 3 or 10, around the sizes at which floats lose units, digits or range.
    pub fn magnitude(&mut self) -> BigRational {
        let (base, exponents): (i64, &[i32]) = self.pick(&[
            (10, &[2, 4, 6, 9, 12, 15, 16, 17, 20, 30, 60, 160, 310][..]),
            (2, &[8, 20, 24, 31, 32, 40, 51, 52, 53, 54, 63, 64, 100, 512, 1023, 1074]),
            (3, &[3, 10, 20, 33, 34, 50]),
        ]);
        power(&ratio(base, 1), self.pick(exponents))
    }

    /// Mostly a small fraction; else one that is huge, tiny or just beside a small one.
    pub fn constant(&mut self) -> BigRational {
        let fraction = self.fraction();
        match self.below(24) {
            20 => fraction * self.magnitude(),
            21 => fraction + self.magnitude(),
            22 => fraction / self.magnitude(),
            23 => fraction + self.fraction() / self.magnitude(),
            _ => fraction,
        }
    }
}
