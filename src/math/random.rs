//! Random choices that are the same on every machine. Those of `fastrand` depend on the width of `usize`.

use std::ops::Range;

use fastrand::Rng;

pub(crate) trait Choices {
    fn index(&mut self, range: Range<usize>) -> usize;

    fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.index(0..items.len())])
    }

    fn reorder<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.index(0..last + 1)));
    }
}

impl Choices for Rng {
    fn index(&mut self, range: Range<usize>) -> usize {
        self.u64(range.start as u64..range.end as u64) as usize
    }
}
