//! Proved counts and deep zooms, against plain scalar loops that prove nothing.

use std::hint::black_box;
use std::path::Path;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::support::{frac, milliseconds, peak_mebibytes, render, render_seconds, repository, row};
use crate::support::{scratch, script, wall_seconds};

type Pair = (f64, f64);

const STEPS: u32 = 1_000;
const SEAHORSE: [&str; 2] = ["-0.743643887037158704752191506114774", "0.131825904205311970493132056385139"];

pub fn run() {
    formulas();
    whole_commands();
    for (width, target) in [("1e-8", 0.4), ("1e-14", 0.4), ("1e-25", 0.2)] {
        let [re, im] = SEAHORSE;
        let text =
            format!("view center = ({re}, {im}), width = {width}\nshow !mandelbrot with color = escape(mandelbrot)");
        let file = script("zoom.frac", &text);
        zoom(&format!("Seahorse valley at {width}"), &file, SEAHORSE, width.parse().expect("it is a number"), target);
    }
    locations();
    folded_zoom();
}

fn times((a, b): Pair, (c, d): Pair) -> Pair {
    (a * c - b * d, a * d + b * c)
}

fn plus((a, b): Pair, (c, d): Pair) -> Pair {
    (a + c, b + d)
}

fn norm((a, b): Pair) -> f64 {
    a * a + b * b
}

fn count<S: Copy>(mut state: S, map: impl Fn(S) -> S, passes: impl Fn(S) -> bool) -> u32 {
    let mut steps = 0;
    while steps < STEPS && !passes(state) {
        (state, steps) = (map(state), steps + 1);
    }
    steps
}

fn formulas() {
    let escapes = |z: Pair| norm(z) > 4.0;
    let (far, zero) = ("until = z -> abs(z) > 2", (0.0, 0.0));
    formula("Tricorn", &format!("z -> conj(z)^2 + c, 0, {far}"), (-0.2, 0.0, 4.0), [99.9, 1.0], |c| {
        count(zero, |(x, y)| (x * x - y * y + c.0, c.1 - 2.0 * x * y), escapes)
    });
    formula("Cubic", &format!("z -> z^3 + c, 0, {far}"), (0.0, 0.0, 3.0), [99.9, 1.0], |c| {
        count(zero, |z| plus(times(times(z, z), z), c), escapes)
    });
    formula(
        "c·sin z",
        "z -> (1.2 + 0.3i) * sin(z), c, until = z -> abs(im(z)) > 50",
        (0.0, 0.0, 8.0),
        [99.9, 1.0],
        |c| count(c, |(x, y)| times((1.2, 0.3), (x.sin() * y.cosh(), x.cos() * y.sinh())), |z| z.1.abs() > 50.0),
    );
    let newton = "z -> z - (z^4 - 1) / (4 * z^3), c, until = z -> abs(z^4 - 1) < 1e-6";
    formula("Newton", newton, (0.0, 0.0, 4.0), [99.0, 1.0], |c| {
        let excess = |z: Pair| plus(times(times(z, z), times(z, z)), (-1.0, 0.0));
        let step = |z: Pair| {
            let cube = times(times(z, z), z);
            let share = -0.25 / norm(cube);
            plus(z, times(excess(z), (cube.0 * share, -cube.1 * share)))
        };
        count(c, step, |z| norm(excess(z)) < 1e-12)
    });
    let ship = format!("z -> (abs(re(z)) + 1i * abs(im(z)))^2 + c, 0, {far}");
    formula("Burning Ship", &ship, (-0.4, -0.5, 3.6), [95.0, 1.0], |c| {
        count(zero, |(x, y)| (x * x - y * y + c.0, 2.0 * (x * y).abs() + c.1), escapes)
    });
    let phoenix = "(z, w) -> (z^2 + 0.5667 - 0.5 * w, z), (c, 0i), until = (z, w) -> abs(z) > 2";
    formula("Phoenix", phoenix, (0.0, 0.0, 3.0), [99.9, 5.0], |c| {
        let step = |(z, w): (Pair, Pair)| (plus(times(z, z), (0.5667 - 0.5 * w.0, -0.5 * w.1)), z);
        count((c, zero), step, |(z, _)| escapes(z))
    });
}

/// The offsets of the pixels' centres from the middle of a square view.
fn pixels(side: u32, width: f64) -> impl Iterator<Item = Pair> {
    let offset = move |index: u32| ((f64::from(index) + 0.5) / f64::from(side) - 0.5) * width;
    (0..side * side).map(move |pixel| (offset(pixel % side), -offset(pixel / side)))
}

/// The seconds of `--values` on one thread, and the per cent of its samples that are proved.
fn values(file: &Path, side: u32) -> (f64, f64) {
    let options = ["--size", &format!("{side}x{side}"), "--threads", "1", "--values", &scratch("values.npy")];
    let proved = render(file, &options)["samples"]["proved"].as_f64().expect("the report counts samples");
    (render_seconds(file, &options), 100.0 * proved / f64::from(side * side))
}

fn compare(work: &str, (ours, proved): (f64, f64), plain: f64, [least, most]: [f64; 2]) {
    let measured =
        format!("{proved:.2}% proved; {} against {}: {:.2}×", milliseconds(ours), milliseconds(plain), ours / plain);
    row(work, &measured, Some((&format!("{least}%, {most}×"), proved >= least && ours <= most * plain)));
}

fn formula(name: &str, orbit: &str, (x, y, width): (f64, f64, f64), target: [f64; 2], plain: impl Fn(Pair) -> u32) {
    let view = format!("view center = ({x}, {y}), width = {width}");
    let text = format!("let c = x + 1i * y\nlet o = orbit({orbit})\n{view}\nshow o.stops with color = o.count");
    let picture = || pixels(512, black_box(width)).map(|offset| plain(plus((x, y), offset))).collect::<Vec<_>>();
    let ours = values(&script(&format!("{name}.frac"), &text), 512);
    compare(&format!("{name}, 512², one thread"), ours, wall_seconds(picture), target);
}

fn whole_commands() {
    let tricorn = "let o = orbit(z -> conj(z)^2 + x + 1i * y, 0, until = z -> abs(z) > 2)
        view x = -2.2..1.8, y = -2..2
        show o.stops with color = o.smooth
        show o.stays with color = \"black\"";
    let cases = [
        ("A coloured tricorn, two threads", script("tricorn.frac", tricorn), "2"),
        ("The `mandelbrot` example, one thread", repository("examples/mandelbrot.frac"), "1"),
    ];
    for (work, file, threads) in cases {
        let arguments = ["render", &file.to_string_lossy(), "--threads", threads, "-o", &scratch("orbit.png")];
        let seconds = wall_seconds(|| frac(&arguments));
        row(&format!("{work}, the whole command"), &milliseconds(seconds), Some(("1 s", seconds < 1.0)));
    }
}

/// The orbit of 0, in fixed point with 1,024 bits, until it escapes.
fn reference(centre: [&str; 2], steps: usize) -> Vec<Pair> {
    const BITS: usize = 1024;
    let [re, im] = centre.map(|text| {
        let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        (text.replace('.', "").parse::<BigInt>().expect("it is a decimal") << BITS)
            / BigInt::from(10).pow(decimals as u32)
    });
    let float =
        |part: &BigInt| (part >> (BITS - 900)).to_f64().expect("it is small") * f64::from_bits((1023 - 900) << 52);
    let (mut x, mut y, mut orbit) = (BigInt::ZERO, BigInt::ZERO, vec![(0.0, 0.0)]);
    while orbit.len() <= steps && norm(orbit[orbit.len() - 1]) <= 4.0 {
        (x, y) = (((&x * &x - &y * &y) >> BITS) + &re, ((&x * &y) >> (BITS - 1)) + &im);
        orbit.push((float(&x), float(&y)));
    }
    orbit
}

/// The plain loop is spared its reference orbit, and stops at 50,000 steps where frac goes on.
fn zoom(work: &str, file: &Path, centre: [&str; 2], width: f64, target: f64) {
    const LIMIT: usize = 50_000;
    let orbit = reference(centre, LIMIT);
    let plain = |shift: Pair| {
        let (mut offset, mut row) = ((0.0, 0.0), 0);
        (0..LIMIT).position(|_| {
            (offset, row) = (plus(times(plus(plus(orbit[row], orbit[row]), offset), offset), shift), row + 1);
            let z = plus(orbit[row], offset);
            if norm(z) < norm(offset) || row + 1 == orbit.len() {
                (offset, row) = (z, 0);
            }
            norm(z) > 4.0
        })
    };
    let plain = wall_seconds(|| pixels(256, black_box(width)).map(plain).collect::<Vec<_>>());
    compare(&format!("{work}, 256², one thread"), values(file, 256), plain, [99.9, target]);
}

/// The public locations, where they lie beside the checkout.
fn locations() {
    let Ok(folder) = std::fs::read_dir(repository("../shared/data/kfr")) else { return };
    let mut files: Vec<_> = folder.map(|entry| entry.expect("the folder is read").path()).collect();
    files.sort();
    for file in files {
        let (name, text) = (file.file_name().expect("it has one").display(), std::fs::read_to_string(&file));
        let text = text.expect("the location is text");
        let field = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)).expect("it is given").trim();
        let width = 4.0 / field("Zoom:").parse::<f64>().expect("it is a number");
        // Deeper offsets would underflow in the plain loop, and the others take it minutes.
        if (1e-150..1e-100).contains(&width) {
            zoom(&format!("`{name}`"), &file, [field("Re:"), field("Im:")], width, 0.2);
        }
        let start = std::time::Instant::now();
        let arguments = ["render", &file.to_string_lossy(), "--size", "512x512", "-o", &scratch("location.png")];
        let (peak, seconds) = (peak_mebibytes(&arguments).unwrap_or(0), start.elapsed().as_secs_f64());
        let target = Some(("60 s, 1 GiB", seconds < 60.0 && peak < 1024));
        row(&format!("`{name}`, 512², the whole command"), &format!("{seconds:.1} s, {peak} MiB"), target);
    }
}

/// Around c = -2 the ship's orbit of 0 lands on a repelling point, so there is structure at every depth.
fn folded_zoom() {
    let [shallow, deep] = ["1", "1e-100"].map(|width| {
        let text = format!(
            "let o = orbit(z -> (abs(re(z)) + 1i * abs(im(z)))^2 + x + 1i * y, 0, until = z -> abs(z) > 2)
            view center = (-2, 0), width = {width}
            show o.stops with color = o.count"
        );
        let (seconds, _) = values(&script("ship.frac", &text), 256);
        let bytes = std::fs::read(scratch("values.npy")).expect("the values are written");
        let counts = bytes[128..].chunks(16).map(|ends| f64::from_le_bytes(ends[..8].try_into().expect("it has 8")));
        seconds / counts.map(|count| if count.is_finite() { count } else { STEPS.into() }).sum::<f64>()
    });
    let measured = format!("{:.1} ns against {:.1} ns: {:.1}×", 1e9 * deep, 1e9 * shallow, deep / shallow);
    row("A step of the Burning Ship at 1e-100, against width 1", &measured, Some(("10×", deep <= 10.0 * shallow)));
}
