//! Eight floats at a time, on the widest instructions that this processor has.
//!
//! Code is written once against [`Lanes`], as a [`Kernel`], and [`dispatch`] runs it. Every implementation gives the
//! same bits for every operation, apart from the sign of a zero and the payload of a NaN, so results never depend on
//! the processor. Each [`Arithmetic`] builds on that: intervals in `range`, with the `functions` that `kernels` make
//! possible, and `centred` forms. Loops also have `linear` forms, their complex `discs`, and the `ellipsoid` of a state.
//!
//! Whatever a kernel calls with lanes must be `#[inline(always)]`, closures included. Otherwise it is compiled without
//! the wide instructions, and is right but slow.

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
// The lanes that need no test at run time.
#[cfg_attr(target_feature = "simd128", path = "simd128.rs")]
#[cfg_attr(all(target_arch = "aarch64", target_feature = "neon"), path = "neon.rs")]
#[cfg_attr(
    not(any(target_feature = "simd128", all(target_arch = "aarch64", target_feature = "neon"))),
    path = "portable.rs"
)]
mod baseline;
mod centred;
mod discs;
mod ellipsoid;
mod functions;
pub(crate) mod kernels;
mod linear;
mod range;
#[cfg(test)]
mod tests;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::sync::LazyLock;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use centred::Centred;
pub(crate) use discs::Disc;
pub(crate) use ellipsoid::renew;
pub(crate) use linear::{Linear, SYMBOLS};
pub(crate) use range::{Range, Ranges};

pub(crate) const LANES: usize = 8;

/// Sixteen sums in single precision. These stay in registers over a long loop, where the compiler may leave an array in memory.
pub(crate) trait Singles: Copy {
    fn splat(value: f32) -> Self;
    /// Adds the multiples of `values`, each with one rounding.
    fn plus(self, factor: f32, values: &[f32; 16]) -> Self;
    fn store(self) -> [f32; 16];
}

impl Singles for [f32; 16] {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        [value; 16]
    }

    #[inline(always)]
    fn plus(self, factor: f32, values: &[f32; 16]) -> Self {
        std::array::from_fn(|lane| crate::math::num::fmaf(factor, values[lane], self[lane]))
    }

    #[inline(always)]
    fn store(self) -> Self {
        self
    }
}

/// Eight floats. The operators round to nearest, `_ru` rounds up and `_rd` down.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// A truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;
    type Singles: Singles;

    /// The registers that one takes.
    const REGISTERS: usize = 4;

    /// Runs `work` as a function of its own. A kernel that is inlined into one huge function compiles for minutes.
    fn outlined<T>(work: impl FnOnce() -> T) -> T;

    fn splat(value: f64) -> Self;
    fn load(values: &[f64; LANES]) -> Self;
    fn store(self) -> [f64; LANES];

    /// The first and the second numbers of eight pairs.
    #[inline(always)]
    fn gather(pairs: [&[f64; 2]; LANES]) -> [Self; 2] {
        [0, 1].map(|part| Self::load(&pairs.map(|pair| pair[part])))
    }

    /// self · factor + addend, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// The same for one number in single precision, in a loop that the compiler vectorises.
    #[inline(always)]
    #[expect(clippy::disallowed_methods, reason = "these lanes have the instruction")]
    fn fused(factor: f32, other: f32, addend: f32) -> f32 {
        factor.mul_add(other, addend)
    }
    /// x·xs + (y·ys + at) for sixteen points, in two such steps.
    #[inline(always)]
    fn affine([x, y, at]: [f32; 3], [xs, ys]: &[[f32; 16]; 2]) -> [f32; 16] {
        let mut values = [0.0; 16];
        for (lane, value) in values.iter_mut().enumerate() {
            *value = Self::fused(x, xs[lane], Self::fused(y, ys[lane], at));
        }
        values
    }
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn floor(self) -> Self;
    fn round_ties_even(self) -> Self;
    /// `other` unless `self` is less, so also where either is NaN.
    fn min(self, other: Self) -> Self;
    /// `other` unless `self` is greater, so also where either is NaN.
    fn max(self, other: Self) -> Self;

    fn add_ru(self, other: Self) -> Self;
    fn mul_ru(self, other: Self) -> Self;
    fn div_ru(self, other: Self) -> Self;
    fn sqrt_ru(self) -> Self;
    fn sqrt_rd(self) -> Self;
    #[inline(always)]
    fn add_rd(self, other: Self) -> Self {
        -(-self).add_ru(-other)
    }
    #[inline(always)]
    fn mul_rd(self, other: Self) -> Self {
        -(-self).mul_ru(other)
    }
    #[inline(always)]
    fn div_rd(self, other: Self) -> Self {
        -(-self).div_ru(other)
    }

    /// Comparisons are false where either side is NaN.
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;
    /// Lane `k` is bit `k`.
    fn bits(mask: Self::Mask) -> u8;
    fn mask(bits: u8) -> Self::Mask;
    /// Mask `k` is byte `k`.
    #[inline(always)]
    fn pack(masks: [Self::Mask; 8]) -> u64 {
        let mut word = 0;
        for (row, mask) in masks.into_iter().enumerate() {
            word |= u64::from(Self::bits(mask)) << (8 * row);
        }
        word
    }

    /// Bit `k` tells whether word `k` is not 0.
    #[inline(always)]
    fn nonzero(words: &[u32; 16]) -> u16 {
        words.iter().rev().fold(0, |bits, word| bits << 1 | u16::from(*word != 0))
    }
}

/// Work that can run on any lanes. Mark `run` as `#[inline(always)]`.
pub(crate) trait Kernel {
    type Output;
    fn run<L: Lanes>(self) -> Self::Output;
}

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Width(Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Instructions {
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Width {
    /// All that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_mut))]
        let mut widths = vec![Self(Instructions::Baseline)];
        #[cfg(target_arch = "x86_64")]
        widths.extend(
            [(avx2::is_available(), Instructions::Avx2), (avx512::is_available(), Instructions::Avx512)]
                .into_iter()
                .filter_map(|(is_available, instructions)| is_available.then_some(Self(instructions))),
        );
        widths
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Instructions::Baseline => baseline::NAME,
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => "avx512",
        }
    }

    #[inline]
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Instructions::Baseline => baseline::run(kernel),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: only `available` makes this width, after it has detected the instructions.
            Instructions::Avx2 => unsafe { avx2::run(kernel) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Instructions::Avx512 => unsafe { avx512::run(kernel) },
        }
    }
}

/// The widest, unless the environment variable `FRAC_LANES` names another that is available.
impl Default for Width {
    fn default() -> Self {
        static CHOSEN: LazyLock<Width> = LazyLock::new(|| {
            let widths = Width::available();
            let named =
                std::env::var("FRAC_LANES").ok().and_then(|name| widths.iter().find(|width| width.name() == name));
            *named.unwrap_or(&widths[widths.len() - 1])
        });
        *CHOSEN
    }
}

/// Runs a kernel at the default width.
#[inline]
pub(crate) fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    Width::default().run(kernel)
}

/// Implements binary operators for a lane type, each by an expression in the two operands.
macro_rules! operators {
    ($type:ty, $left:ident, $right:ident: $($name:ident $method:ident => $body:expr),* $(,)?) => {$(
        impl std::ops::$name for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $right: Self) -> Self {
                let $left = self;
                $body
            }
        }
    )*};
}
pub(super) use operators;

/// Implements directed rounding as in `num::rounding`: round to nearest, then step if a residual shows that this fell on
/// the wrong side. The type supplies `up_where`, `is_negative` and `negated_by`.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
macro_rules! by_residuals {
    () => {
        #[inline(always)]
        fn add_ru(self, other: Self) -> Self {
            let sum = self + other;
            sum.up_where((sum - self).lt(other) | (sum - other).lt(self))
        }

        #[inline(always)]
        fn mul_ru(self, other: Self) -> Self {
            let product = self * other;
            product.up_where((-self).mul_add(other, product).is_negative())
        }

        #[inline(always)]
        fn div_ru(self, other: Self) -> Self {
            let (dividend, divisor) = (self.negated_by(other), other.abs());
            let quotient = dividend / divisor;
            quotient.up_where(quotient.mul_add(divisor, -dividend).is_negative())
        }

        #[inline(always)]
        fn sqrt_ru(self) -> Self {
            let root = self.sqrt();
            root.up_where(root.mul_add(root, -self).is_negative())
        }

        #[inline(always)]
        fn sqrt_rd(self) -> Self {
            let root = self.sqrt();
            -(-root).up_where(Self::splat(0.0).lt(self) & (-root).mul_add(root, self).is_negative())
        }
    };
}
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
use by_residuals;

/// Runs a block by [`Lanes::outlined`].
macro_rules! outlined {
    ($lanes:ty, $work:expr) => {
        <$lanes>::outlined(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use outlined;
