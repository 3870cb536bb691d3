//! Lanes as four NEON registers, which every 64-bit ARM processor has.
#![expect(unsafe_code, reason = "intrinsics, which the portable lanes are far slower without")]

use std::arch::aarch64::*;
use std::mem::transmute;

use super::{Kernel, LANES, Lanes, by_residuals, operators};

pub(super) const NAME: &str = "neon";

#[inline(never)]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Floats>()
}

#[derive(Clone, Copy)]
struct Floats([float64x2_t; 4]);

/// As a mask, each lane is all ones or all zeros.
#[derive(Clone, Copy)]
struct Words([uint64x2_t; 4]);

/// Applies an intrinsic to each register of its operands.
macro_rules! each {
    ($function:path; $($operand:expr),*) => {
        // SAFETY: this file is compiled only for targets that have NEON, and none of these intrinsics takes a pointer.
        unsafe {
            [$function($($operand.0[0]),*), $function($($operand.0[1]),*), $function($($operand.0[2]),*), $function($($operand.0[3]),*)]
        }
    };
}

operators!(Floats, left, right:
    Add add => Self(each!(vaddq_f64; left, right)),
    Sub sub => Self(each!(vsubq_f64; left, right)),
    Mul mul => Self(each!(vmulq_f64; left, right)),
    Div div => Self(each!(vdivq_f64; left, right)),
);

operators!(Words, left, right:
    BitAnd bitand => Self(each!(vandq_u64; left, right)),
    BitOr bitor => Self(each!(vorrq_u64; left, right)),
    BitXor bitxor => Self(each!(veorq_u64; left, right)),
    Add add => Self(each!(vaddq_u64; left, right)),
);

impl std::ops::Neg for Floats {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(each!(vnegq_f64; self))
    }
}

impl std::ops::Not for Words {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::of([u64::MAX; LANES])
    }
}

impl Words {
    #[inline(always)]
    fn of(words: [u64; LANES]) -> Self {
        // SAFETY: both are eight words.
        Self(unsafe { transmute::<[u64; LANES], [uint64x2_t; 4]>(words) })
    }

    /// All ones where the two have a bit in common.
    #[inline(always)]
    fn shares(self, other: Self) -> Self {
        Self(each!(vtstq_u64; self, other))
    }
}

impl Floats {
    #[inline(always)]
    fn words(self) -> Words {
        Words(each!(vreinterpretq_u64_f64; self))
    }

    #[inline(always)]
    fn has_sign(self) -> Words {
        self.words().shares(Words::of([1 << 63; LANES]))
    }

    /// Negated where `other` has its sign bit set.
    #[inline(always)]
    fn negated_by(self, other: Self) -> Self {
        Self::select(other.has_sign(), -self, self)
    }

    /// The next float up where `mask` is set: the bits of a negative float count down, those of a positive one up.
    #[inline(always)]
    fn up_where(self, mask: Words) -> Self {
        let stepped = self.words() + ((self.has_sign() | Words::of([1; LANES])) & mask);
        Self(each!(vreinterpretq_f64_u64; stepped))
    }

    /// Whether the exact value of a fused residual is negative. One that underflows keeps its sign.
    #[inline(always)]
    fn is_negative(self) -> Words {
        self.has_sign() & self.eq(self)
    }
}

macro_rules! direct {
    (unary: $($unary:ident => $one:path),*; tests: $($test:ident => $two:path),*) => {
        $(#[inline(always)] fn $unary(self) -> Self { Self(each!($one; self)) })*
        $(#[inline(always)] fn $test(self, other: Self) -> Words { Words(each!($two; self, other)) })*
    };
}

impl Lanes for Floats {
    type Mask = Words;
    type Singles = [f32; 16];

    direct! {
        unary: sqrt => vsqrtq_f64, abs => vabsq_f64, floor => vrndmq_f64, round_ties_even => vrndnq_f64;
        tests: lt => vcltq_f64, le => vcleq_f64, eq => vceqq_f64
    }

    #[inline(never)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::load(&[value; LANES])
    }

    #[inline(always)]
    fn load(values: &[f64; LANES]) -> Self {
        // SAFETY: both are eight floats.
        Self(unsafe { transmute::<[f64; LANES], [float64x2_t; 4]>(*values) })
    }

    #[inline(always)]
    fn store(self) -> [f64; LANES] {
        // SAFETY: as for `load`.
        unsafe { transmute::<[float64x2_t; 4], [f64; LANES]>(self.0) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(each!(vfmaq_f64; addend, self, factor))
    }

    // NEON's own minimum and maximum treat NaN otherwise than the other processors do.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.lt(other), self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(other.lt(self), self, other)
    }

    by_residuals!();

    #[inline(always)]
    fn select(mask: Words, then: Self, otherwise: Self) -> Self {
        Self(each!(vbslq_f64; mask, then, otherwise))
    }

    #[inline(always)]
    fn bits(mask: Words) -> u8 {
        let [a, b, c, d] = (mask & Words::of([1, 2, 4, 8, 16, 32, 64, 128])).0;
        // SAFETY: as in `each`.
        unsafe { vaddvq_u64(vorrq_u64(vorrq_u64(a, b), vorrq_u64(c, d))) as u8 }
    }

    #[inline(always)]
    fn mask(bits: u8) -> Words {
        Words::of([bits.into(); LANES]).shares(Words::of([1, 2, 4, 8, 16, 32, 64, 128]))
    }
}
