//! Each shape twice: as a script with its infinite series, and for Fidget with the series unrolled to the pixel size.

use fidget::context::Tree;
use fidget::jit::JitShape;

pub struct Scene {
    pub name: &'static str,
    pub script: String,
    /// Equal shapes that Fidget's intervals may handle differently.
    pub variants: Vec<JitShape>,
    /// The view is centre ± radius on each axis.
    pub centre: f32,
    pub radius: f32,
}

type Distance = fn(Tree) -> Tree;

/// Fidget has no dZ, so it gets both usual spellings.
const SPELLINGS: [Distance; 2] =
    [|value| (value.clone() - value.round()).abs(), |value| ((value + 0.5).modulo(1.0) - 0.5).abs()];

const CARPET: &str = "let hole(u, v) = min(dZ(u), dZ(v)) - 1/3
show max(hole(3^i * x, 3^i * y) / 3^i for i in 0..inf) <= 0";

const TRIANGLE: &str = "let stripes(a, b, c) = min(max(a, b, c), max(a, -b, -c), max(-a, b, -c), max(-a, -b, c))
let tiles(u, v) = stripes(dZ0(u), dZ0(v), dZ0(u + v) / sqrt(2))
show max(tiles(2^i * x, 2^i * y) / 2^i for i in 0..inf) <= 0";

const KOCH: &str = "let triangular = lattice((1, 0), (1/2, sqrt(3)/2))
show min((dist(triangular, 3^i * (x, y)) - sqrt(3)/6) / 3^i for i in 0..inf) < 0";

const TAKAGI: &str = "show y <= sum(dZ(2^i * x) / 2^i for i in 0..inf)";

const SPONGE: &str = "let median(a, b, c) = max(min(a, b), min(max(a, b), c))
let tunnel(p) = median(dZ(p[0]), dZ(p[1]), dZ(p[2])) - 1/3
show box(0..1, 0..1, 0..1) & max(tunnel(3^i * (x, y, z)) / 3^i for i in 0..inf) <= 0";

/// Folds term(bⁱx, bⁱy, bⁱz) / bⁱ over the terms whose period is more than a pixel.
fn series(base: f32, pixels: u32, join: fn(Tree, Tree) -> Tree, term: impl Fn([Tree; 3]) -> Tree) -> Tree {
    let scales = (0..).map(|index| base.powi(index)).take_while(|scale| *scale < pixels as f32);
    let scaled = |scale: f32| term([Tree::x(), Tree::y(), Tree::z()].map(|axis| axis * scale)) / scale;
    scales.map(scaled).reduce(join).expect("a first term")
}

fn max(left: Tree, right: Tree) -> Tree {
    left.max(right)
}

fn min(left: Tree, right: Tree) -> Tree {
    left.min(right)
}

fn unit_square(name: &'static str, script: &str, tree: impl Fn(Distance) -> Tree) -> Scene {
    let variants = SPELLINGS.map(|dz| JitShape::from(tree(dz))).into();
    Scene { name, script: format!("view x = 0..1, y = 0..1\n{script}\n"), variants, centre: 0.5, radius: 0.5 }
}

pub fn flat(pixels: u32) -> Vec<Scene> {
    let root = 3.0_f32.sqrt();
    let stripes = |dz: Distance, [u, v, _]: [Tree; 3]| {
        let even = |value: Tree| 0.5 - 2.0 * dz(value * 0.5 + 0.25);
        let (a, b, c) = (even(u.clone()), even(v.clone()), even(u + v) / 2.0_f32.sqrt());
        let corner = |[first, second, third]: [bool; 3]| {
            let signed = |value: &Tree, flip: bool| if flip { -value.clone() } else { value.clone() };
            signed(&a, first).max(signed(&b, second)).max(signed(&c, third))
        };
        [[false; 3], [false, true, true], [true, false, true], [true, true, false]]
            .map(corner)
            .into_iter()
            .reduce(min)
            .expect("four")
    };
    let discs = |dz: Distance, [u, v, _]: [Tree; 3]| {
        let grid = |shift: f32| dz(u.clone() + shift).square() + 3.0 * dz(v.clone() / root + shift).square();
        grid(0.0).min(grid(0.5)).sqrt() - root / 6.0
    };
    let scenes = [
        unit_square("carpet", CARPET, |dz| series(3.0, pixels, max, |[u, v, _]| dz(u).min(dz(v)) - 1.0 / 3.0)),
        unit_square("triangle", TRIANGLE, |dz| series(2.0, pixels, max, |point| stripes(dz, point))),
        unit_square("Koch lattice", KOCH, |dz| series(3.0, pixels, min, |point| discs(dz, point))),
        unit_square("Takagi region", TAKAGI, |dz| {
            Tree::y() - series(2.0, pixels, |sum, term| sum + term, |[u, ..]| dz(u))
        }),
    ];
    scenes.into_iter().chain(prospero()).collect()
}

pub fn sponge(cells: u32) -> Scene {
    let tree = |dz: Distance| {
        let cube = [Tree::x(), Tree::y(), Tree::z()]
            .map(|axis| (axis - 0.5).abs() - 0.5)
            .into_iter()
            .reduce(max)
            .expect("three");
        cube.max(series(3.0, cells / 3, max, |point| {
            let [a, b, c] = point.map(dz);
            a.min(b.clone()).max(a.max(b).min(c)) - 1.0 / 3.0
        }))
    };
    // A little room, so that the cube's faces are inside the view.
    Scene { script: format!("{SPONGE}\n"), radius: 0.51, ..unit_square("sponge", "", tree) }
}

/// Each line of the file names a value, then its operation and operands.
fn prospero() -> Option<Scene> {
    let text = std::fs::read_to_string(std::env::var_os("PROSPERO")?).expect("PROSPERO names a file");
    let (mut script, mut last) = (String::from("view x = -1..1, y = -1..1\n"), "");
    for line in text.lines().filter(|line| line.starts_with('_')) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let value = match words[1..] {
            ["const", number] => number.to_owned(),
            ["var-x"] => "x".into(),
            ["var-y"] => "y".into(),
            ["neg", a] => format!("-v{a}"),
            ["square", a] => format!("v{a}^2"),
            ["add", a, b] => format!("v{a} + v{b}"),
            ["sub", a, b] => format!("v{a} - v{b}"),
            ["mul", a, b] => format!("v{a} * v{b}"),
            [function, a] => format!("{function}(v{a})"),
            [function, a, b] => format!("{function}(v{a}, v{b})"),
            _ => panic!("cannot read `{line}`"),
        };
        script += &format!("let v{} = {value}\n", words[0]);
        last = words[0];
    }
    let (context, root) = fidget::Context::from_text(text.as_bytes()).expect("Fidget reads its own format");
    let variants = vec![JitShape::new(&context, root).expect("a shape")];
    Some(Scene { name: "Prospero", script: format!("{script}show v{last} < 0\n"), variants, centre: 0.0, radius: 1.0 })
}
