//! Pictures of random formulas, against an oracle in plain floats.

use fastrand::Rng;

use super::Drawn;

const SIDE: usize = 40;
/// The oracle's samples along the side of a pixel.
const SAMPLES: usize = 6;

enum Formula {
    Coordinate(usize),
    Number(f64),
    Call(&'static str, Box<Formula>),
    Operator(char, Box<[Formula; 2]>),
    Angle(Box<[Formula; 2]>),
}

impl Formula {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let pair = |rng: &mut Rng| {
            let shorter = rng.u32(..depth);
            Box::new([Self::random(rng, depth - 1), Self::random(rng, shorter)])
        };
        match rng.u8(..10) {
            0..8 if depth == 0 => Self::Coordinate(rng.usize(..2)),
            _ if depth == 0 => Self::Number(f64::from(rng.u8(1..7)) / 2.0),
            0..4 => {
                let name =
                    rng.choice(["sin", "cos", "tan", "exp", "ln", "sqrt", "abs", "floor", "atan", "tanh"]).unwrap();
                Self::Call(name, Box::new(Self::random(rng, depth - 1)))
            }
            4 => Self::Angle(pair(rng)),
            _ => Self::Operator(rng.choice(['+', '-', '*', '/', '/']).unwrap(), pair(rng)),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Coordinate(axis) => ["x", "y"][*axis].into(),
            Self::Number(value) => value.to_string(),
            Self::Call(name, argument) => format!("{name}({})", argument.text()),
            Self::Operator(operator, sides) => format!("({} {operator} {})", sides[0].text(), sides[1].text()),
            Self::Angle(sides) => format!("atan2({}, {})", sides[0].text(), sides[1].text()),
        }
    }

    /// The value, which is NaN where undefined. `piece` gets a number that changes at each jump, pole and edge.
    fn value(&self, point: [f64; 2], piece: &mut f64) -> f64 {
        let (value, side) = match self {
            Self::Coordinate(axis) => (point[*axis], 0.0),
            Self::Number(value) => (*value, 0.0),
            Self::Call(name, argument) => match (*name, argument.value(point, piece)) {
                ("sin", t) => (t.sin(), 0.0),
                ("cos", t) => (t.cos(), 0.0),
                ("tan", t) => (t.tan(), (t / std::f64::consts::PI).round()),
                ("exp", t) => (t.exp(), 0.0),
                ("ln", t) => (if t == 0.0 { f64::NAN } else { t.ln() }, t.signum()),
                ("sqrt", t) => (t.sqrt(), t.signum()),
                ("abs", t) => (t.abs(), t.signum()),
                ("floor", t) => (t.floor(), t.floor()),
                ("atan", t) => (t.atan(), 0.0),
                (_, t) => (t.tanh(), 0.0),
            },
            Self::Operator(operator, sides) => {
                match (operator, sides[0].value(point, piece), sides[1].value(point, piece)) {
                    ('+', a, b) => (a + b, 0.0),
                    ('-', a, b) => (a - b, 0.0),
                    ('*', a, b) => (a * b, 0.0),
                    (_, a, b) => (if b == 0.0 { f64::NAN } else { a / b }, b.signum()),
                }
            }
            Self::Angle(sides) => {
                let (y, x) = (sides[0].value(point, piece) + 0.0, sides[1].value(point, piece));
                (if x == 0.0 && y == 0.0 { f64::NAN } else { y.atan2(x) }, y.signum())
            }
        };
        *piece = 1.618 * *piece + if side.is_nan() { 0.5 } else { side };
        value
    }
}

/// A value, and the piece that it lies on.
type Sample = (f64, f64);

/// Whether a stretch of a line holds a point of the shape: one below 0, or a change of sign within one piece.
fn holds(sample: &dyn Fn([f64; 2]) -> Sample, ends: [([f64; 2], Sample); 2], is_region: bool, halvings: u32) -> bool {
    let [(from, (first, piece)), (to, (second, other))] = ends;
    if is_region && (first < 0.0 || second < 0.0) {
        return true;
    }
    if piece == other || halvings == 0 {
        return piece == other && first * second < 0.0;
    }
    let middle = [0, 1].map(|axis| from[axis].midpoint(to[axis]));
    let middle = (middle, sample(middle));
    [[ends[0], middle], [middle, ends[1]]].into_iter().any(|half| holds(sample, half, is_region, halvings - 1))
}

#[test]
fn ink_lies_near_true_points_and_true_points_lie_near_ink() {
    let (mut rng, mut inked, mut hatched) = (Rng::with_seed(17), 0, 0.0);
    for _ in 0..120 {
        let depth = rng.u32(1..4);
        let (formula, is_region) = (Formula::random(&mut rng, depth), rng.u8(..3) == 0);
        // A slanted side keeps the two from being equal on an area, or from only touching.
        let shape = format!("{} {} 0.731 * y + 0.213 * x + 0.117", formula.text(), if is_region { "<" } else { "==" });
        let radius = *rng.choice(&[1.0, 2.0, 3.1]).unwrap();
        let drawn = Drawn::new(&shape, super::square(radius), SIDE);

        let sample = |position: [f64; 2]| {
            let (point @ [x, y], mut piece) = (drawn.point(position), 0.0);
            (formula.value(point, &mut piece) - (0.731 * y + 0.213 * x + 0.117), piece)
        };
        let count = SIDE * SAMPLES;
        let at =
            |index: usize| [(index % count) as f64 + 0.47, (index / count) as f64 + 0.53].map(|at| at / SAMPLES as f64);
        let grid: Vec<_> = (0..count * count).map(|index| (at(index), sample(at(index)))).collect();
        let is_true = |index: &usize| {
            let next = [(index % count + 1 < count).then_some(index + 1), Some(index + count)];
            next.into_iter()
                .filter_map(|next| grid.get(next?))
                .any(|next| holds(&sample, [grid[*index], *next], is_region, 14))
        };
        let mut truth: Vec<[usize; 2]> =
            (0..grid.len()).filter(is_true).map(|index| at(index).map(|at| at as usize)).collect();
        truth.sort_unstable();
        truth.dedup();
        drawn.assert_shows(&truth, &format!("{shape} within {radius}"));
        (inked, hatched) = (inked + truth.len(), hatched + drawn.picture.facts.undecided() * (SIDE * SIDE) as f64);
    }
    assert!(inked > 20_000 && hatched * 100.0 < inked as f64, "{hatched} pixels are hatched beside {inked} true ones");
}
