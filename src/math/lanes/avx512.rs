//! Lanes on AVX-512, where each instruction can carry its own rounding direction.
#![expect(unsafe_code, reason = "intrinsics; docs/performance.md measures the gain")]

use std::arch::x86_64::*;

use super::{Kernel, LANES, Lanes, Singles, operators};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && super::avx2::is_available()
}

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx2,fma,bmi1,bmi2,popcnt")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Wide>()
}

#[inline(never)]
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx2,fma,bmi1,bmi2,popcnt")]
fn outlined<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Private, so that only a kernel called by `run` can name it.
#[derive(Clone, Copy)]
struct Wide(__m512d);

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: this code is reached only through `run`, whose caller has checked for the instructions. The only
        // pointers are to arrays as long as what is read or written.
        unsafe { $call }
    };
}

const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

operators!(Wide, left, right:
    Add add => Self(intrinsic!(_mm512_add_pd(left.0, right.0))),
    Sub sub => Self(intrinsic!(_mm512_sub_pd(left.0, right.0))),
    Mul mul => Self(intrinsic!(_mm512_mul_pd(left.0, right.0))),
    Div div => Self(intrinsic!(_mm512_div_pd(left.0, right.0))),
);

impl std::ops::Neg for Wide {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(intrinsic!(_mm512_xor_pd(self.0, _mm512_set1_pd(-0.0))))
    }
}

macro_rules! direct {
    (unary: $($unary:ident => $one:expr),*; binary: $($binary:ident => $two:expr),*; tests: $($test:ident => $kind:expr),*) => {
        $(#[inline(always)] fn $unary(self) -> Self { Self(intrinsic!($one(self.0))) })*
        $(#[inline(always)] fn $binary(self, other: Self) -> Self { Self(intrinsic!($two(self.0, other.0))) })*
        $(#[inline(always)] fn $test(self, other: Self) -> u8 { intrinsic!(_mm512_cmp_pd_mask::<$kind>(self.0, other.0)) })*
    };
}

#[derive(Clone, Copy)]
struct WideSingles(__m512);

impl Singles for WideSingles {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(intrinsic!(_mm512_set1_ps(value)))
    }

    #[inline(always)]
    fn plus(self, factor: f32, values: &[f32; 16]) -> Self {
        Self(intrinsic!(_mm512_fmadd_ps(_mm512_set1_ps(factor), _mm512_loadu_ps(values.as_ptr()), self.0)))
    }

    #[inline(always)]
    fn store(self) -> [f32; 16] {
        intrinsic!(std::mem::transmute::<__m512, [f32; 16]>(self.0))
    }
}

impl Lanes for Wide {
    type Mask = u8;
    type Singles = WideSingles;
    const REGISTERS: usize = 1;

    direct! {
        unary: sqrt => _mm512_sqrt_pd, abs => _mm512_abs_pd,
            floor => _mm512_roundscale_pd::<DOWN>, round_ties_even => _mm512_roundscale_pd::<NEAREST>,
            sqrt_ru => _mm512_sqrt_round_pd::<UP>, sqrt_rd => _mm512_sqrt_round_pd::<DOWN>;
        binary: min => _mm512_min_pd, max => _mm512_max_pd,
            add_ru => _mm512_add_round_pd::<UP>, add_rd => _mm512_add_round_pd::<DOWN>,
            mul_ru => _mm512_mul_round_pd::<UP>, mul_rd => _mm512_mul_round_pd::<DOWN>,
            div_ru => _mm512_div_round_pd::<UP>, div_rd => _mm512_div_round_pd::<DOWN>;
        tests: lt => _CMP_LT_OQ, le => _CMP_LE_OQ, eq => _CMP_EQ_OQ
    }

    #[inline(always)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        intrinsic!(outlined(work))
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(intrinsic!(_mm512_set1_pd(value)))
    }

    #[inline(always)]
    fn load(values: &[f64; LANES]) -> Self {
        Self(intrinsic!(_mm512_loadu_pd(values.as_ptr())))
    }

    #[inline(always)]
    fn store(self) -> [f64; LANES] {
        let mut values = [0.0; LANES];
        intrinsic!(_mm512_storeu_pd(values.as_mut_ptr(), self.0));
        values
    }

    /// Whole pairs load faster than a gathering instruction runs.
    #[inline(always)]
    fn gather(pairs: [&[f64; 2]; LANES]) -> [Self; 2] {
        intrinsic!({
            let mut sides = [_mm512_setzero_pd(); 2];
            for (first, side) in sides.iter_mut().enumerate() {
                let low = _mm256_loadu2_m128d(pairs[first + 2].as_ptr(), pairs[first].as_ptr());
                let high = _mm256_loadu2_m128d(pairs[first + 6].as_ptr(), pairs[first + 4].as_ptr());
                *side = _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high);
            }
            [Self(_mm512_unpacklo_pd(sides[0], sides[1])), Self(_mm512_unpackhi_pd(sides[0], sides[1]))]
        })
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(intrinsic!(_mm512_fmadd_pd(self.0, factor.0, addend.0)))
    }

    #[inline(always)]
    fn select(mask: u8, then: Self, otherwise: Self) -> Self {
        Self(intrinsic!(_mm512_mask_blend_pd(mask, otherwise.0, then.0)))
    }

    #[inline(always)]
    fn bits(mask: u8) -> u8 {
        mask
    }

    #[inline(always)]
    fn nonzero(words: &[u32; 16]) -> u16 {
        intrinsic!({
            let words = _mm512_loadu_si512(words.as_ptr().cast());
            _mm512_test_epi32_mask(words, words)
        })
    }

    #[inline(always)]
    fn pack([a, b, c, d, e, f, g, h]: [u8; 8]) -> u64 {
        intrinsic!({
            let low =
                _mm512_kunpackw(_mm512_kunpackb(d.into(), c.into()).into(), _mm512_kunpackb(b.into(), a.into()).into());
            let high =
                _mm512_kunpackw(_mm512_kunpackb(h.into(), g.into()).into(), _mm512_kunpackb(f.into(), e.into()).into());
            _mm512_kunpackd(high.into(), low.into())
        })
    }

    #[inline(always)]
    fn mask(bits: u8) -> u8 {
        bits
    }
}
