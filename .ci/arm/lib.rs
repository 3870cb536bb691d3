//! The parts of `src/math` that differ from one processor to another, with their tests.

#[path = "../../src/base"]
mod base {
    pub mod limits;
}

#[path = "../../src/math"]
mod math {
    pub(crate) mod complex;
    pub(crate) mod digits;
    pub(crate) mod float;
    pub(crate) mod lanes;
    pub(crate) mod num;
}
