use fastrand::Rng;

use super::*;
use crate::math::num::{BigInterval, Binary, Interval, Rational, Real, Scalar, Unary};

const NORMS: [Norm; 3] = [Norm::One, Norm::Two, Norm::Infinity];

fn random(rng: &mut Rng, rows: usize, columns: usize) -> Matrix<Rational> {
    Matrix::from_fn(rows, columns, |_, _| Rational::ratio(rng.i64(-9..=9), rng.i64(1..=4)))
}

fn scalars<N: Real>(vector: &[Rational]) -> Vec<Scalar<N>> {
    vector.iter().cloned().map(Scalar::Exact).collect()
}

fn lattice(basis: &Matrix<Rational>, offset: &[Rational]) -> Result<Lattice, LatticeError> {
    Lattice::new(&(0..basis.rows()).map(|i| scalars(basis.row(i))).collect::<Vec<_>>(), &scalars(offset), 0)
}

fn integers(rows: &[&[i64]]) -> Matrix<Rational> {
    Matrix::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j].into())
}

#[test]
fn inverses_and_null_spaces_multiply_back() {
    let mut rng = Rng::with_seed(1);
    for size in (1..9).cycle().take(40) {
        let a = random(&mut rng, size, size);
        if let Some(inverse) = a.inverse() {
            assert_eq!(&a * &inverse, Matrix::identity(size));
            for (exact, enclosed) in inverse.entries().iter().zip(a.map(Rational::enclose).inverse().unwrap().entries())
            {
                assert!(exact.enclose().is_subset(*enclosed) && enclosed.width() < 1e-9);
            }
        }
        let flat = &random(&mut rng, size + 2, size) * &random(&mut rng, size, size + 2);
        assert_eq!(flat.inverse(), None);
        assert_eq!(flat.map(Rational::enclose).inverse(), None);
    }
}

#[test]
fn the_spectral_norm_is_the_greatest_singular_value() {
    let mut rng = Rng::with_seed(2);
    for size in (1..7).cycle().take(30) {
        // The Cayley transform of a skew matrix is a rational rotation.
        let mut rotation = || {
            let (square, identity) = (random(&mut rng, size, size), Matrix::identity(size));
            let skew = &square - &square.transpose();
            &(&identity - &skew) * &(&identity + &skew).inverse().unwrap()
        };
        let stretch = Matrix::from_fn(size, size, |i, j| Rational::ratio(i64::from(i == j) * 3, 4 + i as i64 / 2));
        let norm = (&(&rotation() * &stretch) * &rotation()).map(Rational::enclose).spectral_norm();
        assert!((0.75..0.75 + 1e-13).contains(&norm), "{norm}");
    }
}

#[test]
fn affine_maps_compose_and_invert() {
    let points = |values: [f64; 2]| values.map(Interval::point).to_vec();
    let map = Affine::new(integers(&[&[0, -2], &[1, 2]]).map(Rational::enclose), points([3.0, -1.0]));
    assert_eq!(map.compose(&map).apply(&points([1.0, 1.0])), points([-1.0, 4.0]));
    assert_eq!(map.compose(&map.inverse().unwrap()), Affine::identity(2));
    assert_eq!(map.fixed_point(), Some(points([-1.0, 2.0])));
}

#[test]
fn lattice_distances_match_brute_force() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..150 {
        let dimension = rng.usize(1..=4);
        let rank = rng.usize(1..=dimension.min(3));
        // Brute force works in a basis with a dominant diagonal; the lattice gets a skewed one.
        let entry = |i, j| Rational::ratio(if i == j { rng.i64(8..14) } else { rng.i64(-3..=3) }, 7);
        let plain = Matrix::from_fn(rank, dimension, entry);
        let shear = Matrix::from_fn(rank, rank, |i, j| if i < j { rng.i64(-999..999) } else { (i == j).into() }.into());
        let offset = random(&mut rng, 1, dimension);
        let lattice = lattice(&(&(&shear.transpose() * &shear) * &plain), offset.row(0)).unwrap();
        let near = random(&mut rng, 1, dimension).map(|x| x / Rational::from(6));
        let point = &near + &offset;
        let far = &point + &(&Matrix::from_fn(1, rank, |_, _| Rational::from(3).powi(90).unwrap()) * &plain);
        let (vectors, target) = (plain.transpose().map(Rational::to_f64), near.map(Rational::to_f64));
        for norm in NORMS {
            let length = |code: usize| {
                let steps: Vec<f64> = (0..rank).map(|i| (code / 11usize.pow(i as u32) % 11) as f64 - 5.0).collect();
                let sides = vectors.apply(&steps).into_iter().zip(target.row(0)).map(|(a, b)| (a - b).abs());
                match norm {
                    Norm::One => sides.sum(),
                    Norm::Two => sides.fold(0.0, f64::hypot),
                    Norm::Infinity => sides.fold(0.0, f64::max),
                }
            };
            let expected = Interval::point((0..11usize.pow(rank as u32)).map(length).fold(f64::INFINITY, f64::min));
            for point in [&point, &far] {
                let distance = lattice.distance(&scalars(point.row(0)), norm);
                assert!((distance.to_interval() - expected).mag() < 1e-14, "{distance:?}, not {expected:?}");
                assert!(norm == Norm::Two || distance.exact().is_some());
            }
            let exact = lattice.distance(&scalars(point.row(0)), norm).to_interval();
            for size in [0.0, 0.01, 0.7, 30.0, f64::INFINITY] {
                let cell = point.map(|x| x.enclose() + Interval::new(0.0, size));
                let range = lattice.range(cell.row(0), norm);
                assert!(exact.intersect(range) != Interval::EMPTY && range.width() <= 4.0 * size + 1e-13, "{range:?}");
                assert!(rank < dimension || range.is_bounded());
            }
        }
    }
}

#[test]
fn very_uneven_lattices_stay_tight() {
    let origin = [Rational::zero(), Rational::zero()];
    let point = scalars(&[Rational::ratio(1, 3), Rational::ratio(1, 7)]);
    for short in [[1, 0], [1, 1], [2, 1]] {
        let short = short.map(|entry| Rational::ratio(entry, 1_000_000_000)).to_vec();
        let lattice = lattice(&Matrix::from_rows(vec![short, vec![0.into(), 1.into()]]), &origin).unwrap();
        for norm in NORMS {
            assert!(lattice.distance(&point, norm).width() < 1e-13, "{norm:?}");
        }
    }
}

#[test]
fn an_irrational_lattice_works_at_any_precision() {
    let number = |top, bottom| Scalar::<BigInterval>::Exact(Rational::ratio(top, bottom));
    let root = |top, bottom| number(top, bottom).unary(Unary::Sqrt, 400);
    let basis = [vec![number(1, 1), number(0, 1)], vec![number(1, 2), root(3, 4)]];
    let lattice = Lattice::new(&basis, &[number(0, 1), number(0, 1)], 400).unwrap();
    let height = root(3, 1).binary(Binary::Mul, &number(3i64.pow(30), 1), 400).binary(Binary::Add, &root(1, 12), 400);
    let error = lattice.distance(&[number(1, 2), height], Norm::Two).binary(Binary::Sub, &root(1, 3), 400);
    assert!(error.sign().zero && error.width() < 1e-100);
    let dependent = [vec![root(2, 1), number(1, 1)], vec![number(2, 1), root(2, 1)]];
    assert_eq!(Lattice::new(&dependent, &basis[0], 400).err(), Some(LatticeError::Degenerate));
}

#[test]
fn faulty_bases_are_refused() {
    let origin = [Rational::zero(), Rational::zero()];
    assert_eq!(lattice(&integers(&[&[1, 2], &[2, 4]]), &origin).err(), Some(LatticeError::Dependent));
    assert_eq!(lattice(&integers(&[&[0, 0]]), &origin).err(), Some(LatticeError::Dependent));
    assert_eq!(lattice(&integers(&[&[1, 0, 0]]), &origin).err(), Some(LatticeError::Lengths(3, 2)));
}

#[test]
fn a_centred_lattice_is_two_rectangular_ones() {
    let half = Rational::ratio(1, 2);
    let cosets = Cosets::of(&integers(&[&[2, 0], &[101, 3]])).unwrap();
    assert_eq!(cosets.periods, [2.into(), 6.into()]);
    assert_eq!(cosets.shifts, [vec![Rational::zero(); 2], vec![half; 2]]);
    assert_eq!(Cosets::of(&integers(&[&[1000, 0], &[1, 1]])), None);
}
