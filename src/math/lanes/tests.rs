use super::*;
use crate::math::num::{self, Interval, Powers};

/// Floats of every size, with many special and nearly integral ones.
fn random_float(random: &mut fastrand::Rng) -> f64 {
    let size = match random.u8(..6) {
        0 => *random.choice(&[0.0, 0.5, 1.0, 2.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::INFINITY]).unwrap(),
        1 => f64::from(random.u8(..)) / 4.0,
        2 => f64::from_bits(random.u64(..f64::INFINITY.to_bits())),
        3 => random.f64() * 2.0_f64.to_power(random.i32(-540..-500)),
        _ => random.f64() * 5.0,
    };
    if random.bool() { -size } else { size }
}

struct Rounded([f64; LANES], [f64; LANES]);

impl Kernel for Rounded {
    type Output = [[f64; LANES]; 8];
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (a, b) = (L::load(&self.0), L::load(&self.1));
        [
            a.add_rd(b),
            a.add_ru(b),
            a.mul_rd(b),
            a.mul_ru(b),
            a.div_rd(b),
            a.div_ru(b),
            a.abs().sqrt_rd(),
            a.abs().sqrt_ru(),
        ]
        .map(L::store)
    }
}

#[test]
fn every_width_rounds_like_the_scalar_code() {
    let reference: [fn(f64, f64) -> f64; 8] = [
        num::add_rd,
        num::add_ru,
        num::mul_rd,
        num::mul_ru,
        num::div_rd,
        num::div_ru,
        |a, _| num::sqrt_rd(a.abs()),
        |a, _| num::sqrt_ru(a.abs()),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let [a, b] = [(); 2].map(|()| [(); LANES].map(|()| random_float(&mut random)));
        for width in Width::available() {
            for (op, results) in width.run(Rounded(a, b)).iter().enumerate() {
                for lane in 0..LANES {
                    let (got, expected) = (results[lane], reference[op](a[lane], b[lane]));
                    assert!(
                        got == expected || (got.is_nan() && expected.is_nan()),
                        "{width:?} {op} {:e} {:e}",
                        a[lane],
                        b[lane]
                    );
                }
            }
        }
    }
}

struct Operations(Ranges, Ranges);

impl Kernel for Operations {
    type Output = [Ranges; 9];
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (a, b) = (Range::<L>::load(&self.0), Range::load(&self.1));
        [
            a.plus(b),
            a.times(b),
            a.reciprocal(),
            a.abs(),
            a.square(),
            a.sqrt(),
            a.floor(),
            a.distance_to_integers(),
            a.triangle_wave(),
        ]
        .map(Range::store)
    }
}

#[test]
fn ranges_equal_the_scalar_intervals() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut random_ranges = || {
        let mut ranges = Ranges::default();
        for lane in 0..LANES {
            let (first, second) = (random_float(&mut random), random_float(&mut random));
            let second = if random.bool() { second } else { first + random.f64() };
            ranges.set(lane, Interval::new(first.min(second).min(f64::MAX), first.max(second).max(f64::MIN)));
        }
        ranges
    };
    for _ in 0..10_000 {
        let (left, right) = (random_ranges(), random_ranges());
        for width in Width::available() {
            let results = width.run(Operations(left, right));
            for lane in 0..LANES {
                let (a, b) = (left.get(lane), right.get(lane));
                let wave = num::Real::unary(&a, num::Unary::DZ1, 0).0;
                let expected = [
                    a + b,
                    a * b,
                    Interval::ONE / a,
                    a.abs(),
                    a.square(),
                    a.sqrt(),
                    a.floor(),
                    num::Real::unary(&a, num::Unary::DZ, 0).0,
                    wave,
                ];
                for (op, (got, expected)) in results.iter().zip(expected).enumerate() {
                    let got = got.get(lane);
                    assert!(
                        !got.is_empty() && (got == expected || expected.is_empty()),
                        "{width:?} {op} {a:?} {b:?}: {got:?}"
                    );
                }
            }
        }
    }
}

struct Functions(Ranges, Ranges);

impl Kernel for Functions {
    type Output = Vec<Ranges>;
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (a, b) = (Range::<L>::load(&self.0), Range::load(&self.1));
        [a.power(b), a.angle(b)].into_iter().chain(num::Unary::ALL.map(|op| a.function(op))).map(Range::store).collect()
    }
}

#[test]
fn functions_enclose_their_values_at_floats_of_every_size() {
    use num::{BigInterval, Binary, Real};
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..150 {
        let [a, b] = [(); 2].map(|()| [(); LANES].map(|()| random_float(&mut random).clamp(f64::MIN, f64::MAX)));
        let results = Width::default().run(Functions(Ranges { lo: a, hi: a }, Ranges { lo: b, hi: b }));
        for lane in 0..LANES {
            let [x, y] = [a[lane], b[lane]].map(|at| BigInterval::from_interval(Interval::point(at)));
            let binary = [Binary::Pow, Binary::Atan2].map(|op| (op.name(), x.binary(op, &y, 90).0));
            let unary = num::Unary::ALL.map(|op| (op.name(), x.unary(op, 90).0));
            for ((name, precise), got) in binary.into_iter().chain(unary).zip(&results) {
                let got = got.get(lane);
                let is_held = precise.is_empty() || !precise.intersect(&BigInterval::from_interval(got)).is_empty();
                let precise = precise.to_interval();
                let is_moderate = (1e-100..1e3).contains(&precise.mag()) && a[lane].abs() < 600.0;
                let is_sharp = !is_moderate || got.width() <= 1e-9 * precise.mag();
                assert!(is_held && is_sharp, "{name}({x:?}, {y:?}) gives {got:?}, but is {precise:?}");
            }
        }
    }
}

struct Nonzero([u32; 16]);

impl Kernel for Nonzero {
    type Output = u16;
    #[inline(always)]
    fn run<L: Lanes>(self) -> u16 {
        L::nonzero(&self.0)
    }
}

#[test]
fn every_width_finds_the_words_that_are_not_zero() {
    for bits in (0..=u16::MAX).step_by(7) {
        let words = std::array::from_fn(|k| u32::from(bits >> k & 1) << (2 * k + 1));
        Width::available().iter().for_each(|width| assert_eq!(width.run(Nonzero(words)), bits, "{width:?}"));
    }
}

struct Masked([f64; LANES], [f64; LANES], u8);

impl Kernel for Masked {
    type Output = ([u8; 4], [[f64; LANES]; 6]);
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (a, b, mask) = (L::load(&self.0), L::load(&self.1), L::mask(self.2));
        let numbers = [a.min(b), a.max(b), L::select(mask, a, b), a.floor(), a.round_ties_even(), a.mul_add(b, a)];
        ([a.lt(b), a.le(b) & mask, a.eq(b) | mask, !mask].map(L::bits), numbers.map(L::store))
    }
}

#[test]
fn every_width_compares_and_chooses_like_the_scalar_code() {
    let mut random = fastrand::Rng::with_seed(4);
    for mask in (0..=u8::MAX).cycle().take(5000) {
        let mut float = || if random.u8(..8) == 0 { f64::NAN } else { random_float(&mut random) };
        let [a, b] = [(); 2].map(|()| [(); LANES].map(|()| float()));
        let those = |test: fn(&f64, &f64) -> bool| (0..LANES).fold(0, |all, k| all | u8::from(test(&a[k], &b[k])) << k);
        for width in Width::available() {
            let (masks, numbers) = width.run(Masked(a, b, mask));
            assert_eq!(masks, [those(f64::lt), those(f64::le) & mask, those(f64::eq) | mask, !mask], "{width:?}");
            for (k, (a, b)) in a.into_iter().zip(b).enumerate() {
                let [least, most, chosen] = [a < b, a > b, mask >> k & 1 == 1].map(|is_a| if is_a { a } else { b });
                for (got, expected) in
                    numbers.iter().zip([least, most, chosen, a.floor(), a.round_ties_even(), num::fma(a, b, a)])
                {
                    assert!(got[k] == expected || (got[k].is_nan() && expected.is_nan()), "{width:?} {a:e} {b:e}");
                }
            }
        }
    }
}

struct Summed(f32, [(f32, [f32; 16]); 5]);

impl Kernel for Summed {
    type Output = [f32; 16];
    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        self.1.iter().fold(L::Singles::splat(self.0), |sums, (factor, values)| sums.plus(*factor, values)).store()
    }
}

#[test]
fn every_width_sums_singles_with_one_rounding_a_term() {
    let mut random = fastrand::Rng::with_seed(1);
    // Of so few bits, a product and a sum are exact in double precision.
    let mut number = || random.i32(-1 << 20..1 << 20) as f32;
    let (start, terms) = (number(), [(); 5].map(|()| (number(), [(); 16].map(|()| number()))));
    let expected: [f32; 16] = std::array::from_fn(|lane| {
        let add = |sum: f32, (a, b): &(f32, [f32; 16])| (f64::from(*a) * f64::from(b[lane]) + f64::from(sum)) as f32;
        terms.iter().fold(start, add)
    });
    for width in Width::available() {
        assert_eq!(width.run(Summed(start, terms)), expected, "{}", width.name());
    }
}
