//! Random systems against dense elimination in independent rationals.

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::*;

type Dense = Vec<Vec<BigRational>>;

fn rank(mut rows: Dense) -> usize {
    let mut rank = 0;
    while let Some(pivot) = rows.pop() {
        let Some(column) = pivot.iter().position(|entry| !entry.is_zero()) else { continue };
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            let factor = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, other)| *entry -= &factor * other);
        }
        rank += 1;
    }
    rank
}

/// A system of random sparse equations, and the same as rows over its entries with the right-hand side last.
struct Sample {
    draft: Draft,
    sums: Dense,
    requirements: Dense,
}

impl Sample {
    fn random(random: &mut fastrand::Rng) -> Self {
        let mut draft = Draft::default();
        (0..2).for_each(|cell| draft.add_cell(&format!("c{cell}"), random.usize(1..=4)).unwrap());
        let mut split =
            |index: usize| draft.add_split(&format!("t{index}"), index % 2, random.usize(..=index % 2)).unwrap();
        let operators: Vec<Matrix<Node>> = (0..4).map(&mut split).collect();
        let entries: Vec<Node> = operators.iter().flat_map(|operator| operator.entries().to_vec()).collect();
        let integer = |value: i64| BigRational::from_integer(value.into());
        let columns =
            operators.iter().flat_map(|operator| (0..operator.columns()).map(|column| operator.column(column)));
        let sum = |column: Vec<Node>| {
            entries.iter().map(|entry| integer(column.contains(entry).into())).chain([One::one()]).collect()
        };
        let (sums, mut requirements) = (columns.map(sum).collect(), Vec::new());
        for number in 0..random.usize(..=entries.len() / 2) {
            let (mut row, mut left) = (vec![BigRational::zero(); entries.len()], Node::integer(0));
            for _ in 0..random.usize(1..=3) {
                let (place, factor) = (random.usize(..entries.len()), [-3, -2, 2, 3][random.usize(..4)]);
                row[place] += integer(factor);
                left = left + Node::integer(factor) * &entries[place];
            }
            let right = random.i64(0..=1);
            draft.require(number, &(left / Node::integer(2)).equals(&Node::ratio(right, 2))).unwrap();
            requirements.push(row.into_iter().chain([integer(right)]).collect());
        }
        Self { draft, sums, requirements }
    }
}

fn ranks(rows: &Dense) -> [usize; 2] {
    [rank(rows.iter().map(|row| row[..row.len() - 1].to_vec()).collect()), rank(rows.clone())]
}

#[test]
fn freedom_and_conflicts_agree_with_an_independent_rank() {
    let (mut random, mut conflicts) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let Sample { draft, sums, requirements } = Sample::random(&mut random);
        let column_of = |split: usize, column: usize| {
            draft.splits[..split].iter().map(|earlier| draft.cells[earlier.to].dimension).sum::<usize>() + column
        };
        let firsts: Vec<usize> = (0..4).map(|split| column_of(split, 0)).collect();
        let [plain, augmented] = ranks(&[&sums[..], &requirements[..]].concat());
        match draft.finish() {
            Ok(model) => assert_eq!((model.freedom(), plain), (sums[0].len() - 1 - plain, augmented)),
            Err(Error::Conflict { sources, is_proved: true }) => {
                let row = |source: &Source| match *source {
                    Source::Requirement(number) => requirements[number].clone(),
                    Source::ColumnSum { split, column } => sums[firsts[split] + column].clone(),
                    _ => panic!("{source:?} has no part in this"),
                };
                let is_solvable = |left_out: Option<&Source>| {
                    let [plain, augmented] =
                        ranks(&sources.iter().filter(|&source| Some(source) != left_out).map(row).collect());
                    plain == augmented
                };
                assert!(!is_solvable(None) && sources.iter().all(|source| is_solvable(Some(source))), "{sources:?}");
                conflicts += 1;
            }
            Err(error) => panic!("{error}"),
        }
    }
    assert!((30..270).contains(&conflicts), "{conflicts}");
}

#[test]
fn solutions_satisfy_every_constraint_exactly() {
    let (mut random, mut solved) = (fastrand::Rng::with_seed(2), 0);
    for seed in 0..60 {
        let Sample { draft, sums, requirements } = Sample::random(&mut random);
        let choices = Choices { seed, roughness: [0.0, 0.3, 1.0][random.usize(..3)], ..Choices::default() };
        let Ok(solution) = draft.finish().and_then(|model| Arc::new(model).solve(&choices)) else { continue };
        let entries = (0..4).flat_map(|split| solution.operator(split).entries().to_vec());
        let entries: Vec<BigRational> =
            entries.map(|entry| entry.as_constant().unwrap().to_string().parse().unwrap()).collect();
        for row in sums.iter().chain(&requirements) {
            assert_eq!(row.iter().zip(&entries).map(|(a, b)| a * b).sum::<BigRational>(), row[entries.len()]);
        }
        solved += 1;
    }
    assert!(solved >= 20, "{solved}");
}

#[test]
fn splines_subdivide_as_the_textbooks_say() {
    let quarters =
        |part: &spline::SplinePart| part.estimate.entries().iter().map(|entry| (4.0 * entry) as u8).collect::<Vec<_>>();
    let parts = spline::curve_parts(3, 2);
    assert_eq!(quarters(&parts[0]), [4, 2, 1, 0, 2, 2, 0, 0, 1]);
    assert_eq!(quarters(&parts[2]), [3, 1, 0, 1, 3, 3, 0, 0, 1]);
    assert_eq!(quarters(&parts[3]), [1, 0, 0, 3, 3, 1, 0, 1, 3]);
}
