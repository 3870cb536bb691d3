//! Lanes as two AVX2 registers.
#![expect(unsafe_code, reason = "intrinsics; docs/performance.md measures the gain")]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Kernel, LANES, Lanes, Singles, by_residuals, operators};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Pair>()
}

#[inline(never)]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
fn outlined<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Private, so that only a kernel called by `run` can name it. As a mask, each lane is all ones or all zeros.
#[derive(Clone, Copy)]
struct Pair(__m256d, __m256d);

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: this code is reached only through `run`, whose caller has checked for the instructions. The only
        // pointers are to arrays at least as long as what is read or written.
        unsafe { $call }
    };
}

macro_rules! halves {
    ($function:expr; $($operand:expr),*) => {{
        let (low, high) = (($($operand.0,)*), ($($operand.1,)*));
        halves!(@call $function, low, high; $($operand),*)
    }};
    (@call $function:expr, $low:ident, $high:ident; $a:expr) => {
        intrinsic!(Pair($function($low.0), $function($high.0)))
    };
    (@call $function:expr, $low:ident, $high:ident; $a:expr, $b:expr) => {
        intrinsic!(Pair($function($low.0, $low.1), $function($high.0, $high.1)))
    };
    (@call $function:expr, $low:ident, $high:ident; $a:expr, $b:expr, $c:expr) => {
        intrinsic!(Pair($function($low.0, $low.1, $low.2), $function($high.0, $high.1, $high.2)))
    };
}

operators!(Pair, left, right:
    Add add => halves!(_mm256_add_pd; left, right),
    Sub sub => halves!(_mm256_sub_pd; left, right),
    Mul mul => halves!(_mm256_mul_pd; left, right),
    Div div => halves!(_mm256_div_pd; left, right),
    BitAnd bitand => halves!(_mm256_and_pd; left, right),
    BitOr bitor => halves!(_mm256_or_pd; left, right),
    BitXor bitxor => halves!(_mm256_xor_pd; left, right),
);

impl std::ops::Neg for Pair {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self ^ Self::splat(-0.0)
    }
}

impl std::ops::Not for Pair {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(f64::from_bits(u64::MAX))
    }
}

/// All ones where the sign bit is set.
#[inline(always)]
fn sign_of(half: __m256d) -> __m256i {
    intrinsic!(_mm256_cmpgt_epi64(_mm256_setzero_si256(), _mm256_castpd_si256(half)))
}

/// The next float up where `mask` is set: the bits of a negative float count down, those of a positive one up.
#[inline(always)]
fn step_up(half: __m256d, mask: __m256d) -> __m256d {
    let sign = sign_of(half);
    intrinsic!({
        let step = _mm256_and_si256(_mm256_or_si256(sign, _mm256_set1_epi64x(1)), _mm256_castpd_si256(mask));
        _mm256_castsi256_pd(_mm256_add_epi64(_mm256_castpd_si256(half), step))
    })
}

impl Pair {
    #[inline(always)]
    fn up_where(self, mask: Self) -> Self {
        Self(step_up(self.0, mask.0), step_up(self.1, mask.1))
    }

    /// Negated where `other` has its sign bit set.
    #[inline(always)]
    fn negated_by(self, other: Self) -> Self {
        self ^ (other & Self::splat(-0.0))
    }

    /// Whether the exact value of a fused residual is negative. One that underflows keeps its sign.
    #[inline(always)]
    fn is_negative(self) -> Self {
        let (low, high) = (sign_of(self.0), sign_of(self.1));
        intrinsic!(Self(_mm256_castsi256_pd(low), _mm256_castsi256_pd(high))) & self.eq(self)
    }
}

macro_rules! direct {
    (unary: $($unary:ident => $one:expr),*; binary: $($binary:ident => $two:expr),*) => {
        $(#[inline(always)] fn $unary(self) -> Self { halves!($one; self) })*
        $(#[inline(always)] fn $binary(self, other: Self) -> Self { halves!($two; self, other) })*
    };
}

#[derive(Clone, Copy)]
struct PairOfSingles(__m256, __m256);

impl Singles for PairOfSingles {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        intrinsic!(Self(_mm256_set1_ps(value), _mm256_set1_ps(value)))
    }

    #[inline(always)]
    fn plus(self, factor: f32, values: &[f32; 16]) -> Self {
        intrinsic!(Self(
            _mm256_fmadd_ps(_mm256_set1_ps(factor), _mm256_loadu_ps(values.as_ptr()), self.0),
            _mm256_fmadd_ps(_mm256_set1_ps(factor), _mm256_loadu_ps(values[8..].as_ptr()), self.1),
        ))
    }

    #[inline(always)]
    fn store(self) -> [f32; 16] {
        intrinsic!(transmute::<[__m256; 2], [f32; 16]>([self.0, self.1]))
    }
}

impl Lanes for Pair {
    type Mask = Self;
    type Singles = PairOfSingles;
    const REGISTERS: usize = 2;

    direct! {
        unary: sqrt => _mm256_sqrt_pd, floor => _mm256_floor_pd,
            round_ties_even => _mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>;
        binary: min => _mm256_min_pd, max => _mm256_max_pd,
            lt => _mm256_cmp_pd::<_CMP_LT_OQ>, le => _mm256_cmp_pd::<_CMP_LE_OQ>, eq => _mm256_cmp_pd::<_CMP_EQ_OQ>
    }

    #[inline(always)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        intrinsic!(outlined(work))
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        intrinsic!(Self(_mm256_set1_pd(value), _mm256_set1_pd(value)))
    }

    #[inline(always)]
    fn load(values: &[f64; LANES]) -> Self {
        // SAFETY: both are eight floats. Unlike the intrinsic, this has no check of pointers in a build for tests.
        let [low, high] = unsafe { transmute::<[f64; LANES], [__m256d; 2]>(*values) };
        Self(low, high)
    }

    #[inline(always)]
    fn store(self) -> [f64; LANES] {
        // SAFETY: as for `load`.
        unsafe { transmute::<[__m256d; 2], [f64; LANES]>([self.0, self.1]) }
    }

    #[inline(always)]
    fn gather(pairs: [&[f64; 2]; LANES]) -> [Self; 2] {
        intrinsic!({
            let mut sides = [Self::splat(0.0); 2];
            for (first, side) in sides.iter_mut().enumerate() {
                side.0 = _mm256_loadu2_m128d(pairs[first + 2].as_ptr(), pairs[first].as_ptr());
                side.1 = _mm256_loadu2_m128d(pairs[first + 6].as_ptr(), pairs[first + 4].as_ptr());
            }
            let [even, odd] = sides;
            [
                Self(_mm256_unpacklo_pd(even.0, odd.0), _mm256_unpacklo_pd(even.1, odd.1)),
                Self(_mm256_unpackhi_pd(even.0, odd.0), _mm256_unpackhi_pd(even.1, odd.1)),
            ]
        })
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        halves!(_mm256_fmadd_pd; self, factor, addend)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & !Self::splat(-0.0)
    }

    by_residuals!();

    #[inline(always)]
    fn select(mask: Self, then: Self, otherwise: Self) -> Self {
        halves!(_mm256_blendv_pd; otherwise, then, mask)
    }

    #[inline(always)]
    fn bits(mask: Self) -> u8 {
        intrinsic!(_mm256_movemask_pd(mask.0) | _mm256_movemask_pd(mask.1) << 4) as u8
    }

    #[inline(always)]
    fn nonzero(words: &[u32; 16]) -> u16 {
        intrinsic!({
            let low = _mm256_cmpeq_epi32(_mm256_loadu_si256(words.as_ptr().cast()), _mm256_setzero_si256());
            let high = _mm256_cmpeq_epi32(_mm256_loadu_si256(words[8..].as_ptr().cast()), _mm256_setzero_si256());
            !(_mm256_movemask_ps(_mm256_castsi256_ps(low)) | _mm256_movemask_ps(_mm256_castsi256_ps(high)) << 8) as u16
        })
    }

    #[inline(always)]
    fn mask(bits: u8) -> Self {
        intrinsic!({
            let (all, low, high) =
                (_mm256_set1_epi64x(bits.into()), _mm256_setr_epi64x(1, 2, 4, 8), _mm256_setr_epi64x(16, 32, 64, 128));
            Self(
                _mm256_castsi256_pd(_mm256_cmpeq_epi64(_mm256_and_si256(all, low), low)),
                _mm256_castsi256_pd(_mm256_cmpeq_epi64(_mm256_and_si256(all, high), high)),
            )
        })
    }
}
