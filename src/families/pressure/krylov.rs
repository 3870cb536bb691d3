//! GMRES, which estimates the solution of a large linear system from products with its matrix.

/// Entries of all the vectors that are kept at once.
const HELD_ENTRIES: usize = 6_000_000;

/// Aims at a residual of `tolerance` times the right side, with at most `products` products. A product that gives
/// nothing ends the search.
pub(super) fn gmres(
    apply: impl Fn(&[f64]) -> Option<Vec<f64>>,
    side: &[f64],
    tolerance: f64,
    mut products: usize,
) -> Vec<f64> {
    let (goal, restart) = (tolerance * length(side), (HELD_ENTRIES / side.len()).clamp(10, 300));
    let (mut solution, mut residual) = (vec![0.0; side.len()], side.to_vec());
    loop {
        let size = length(&residual);
        if !(size > goal && size.is_finite()) || products == 0 {
            return solution;
        }
        let mut basis = vec![residual.iter().map(|entry| entry / size).collect::<Vec<_>>()];
        // The Hessenberg matrix, made triangular by rotations, and the side that they turn with it.
        let (mut columns, mut rotations, mut turned) = (Vec::<Vec<f64>>::new(), Vec::<[f64; 2]>::new(), vec![size]);
        while columns.len() < restart && products > 0 && turned[columns.len()].abs() > goal {
            products -= 1;
            let Some(mut next) = apply(&basis[columns.len()]) else { return solution };
            let project = |vector: &Vec<f64>| {
                let share = dot(&next, vector);
                add_multiple(&mut next, -share, vector);
                share
            };
            let mut column: Vec<f64> = basis.iter().map(project).collect();
            for (row, [c, s]) in rotations.iter().enumerate() {
                (column[row], column[row + 1]) =
                    (c * column[row] + s * column[row + 1], c * column[row + 1] - s * column[row]);
            }
            let (last, rest) = (columns.len(), length(&next));
            let diagonal = length(&[column[last], rest]);
            let [c, s] = [column[last] / diagonal, rest / diagonal];
            column[last] = diagonal;
            turned.push(-s * turned[last]);
            turned[last] *= c;
            rotations.push([c, s]);
            columns.push(column);
            basis.push(next.iter().map(|entry| entry / rest).collect());
        }
        for (last, column) in columns.iter().enumerate().rev() {
            let share = turned[last] / column[last];
            add_multiple(&mut turned[..last], -share, column);
            add_multiple(&mut solution, share, &basis[last]);
        }
        let Some(image) = (turned[columns.len()].abs() > goal).then(|| apply(&solution)).flatten() else {
            return solution;
        };
        residual = side.iter().zip(image).map(|(side, image)| side - image).collect();
    }
}

pub(super) fn add_multiple(vector: &mut [f64], factor: f64, other: &[f64]) {
    vector.iter_mut().zip(other).for_each(|(entry, other)| *entry += factor * other);
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}
