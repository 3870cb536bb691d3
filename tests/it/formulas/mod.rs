//! Formulas that users type, and the pictures that they get.

mod random;

use frac::{Interpreter, Picture, RenderOptions, Script};

const SIDE: usize = 128;
/// The red of a pixel that is at least half inked. The hatch is paler.
const DARK: u8 = 145;

struct Drawn {
    picture: Picture,
    view: [f64; 4],
    side: usize,
}

impl Drawn {
    fn of_script(script: &str, view: [f64; 4], side: usize) -> Self {
        let mut interpreter = Interpreter::new();
        interpreter.run(&Script::new(script)).unwrap_or_else(|error| panic!("{script}\n{error}"));
        let mut options = RenderOptions::default();
        options.size = Some(format!("{side}x{side}"));
        Self { picture: interpreter.picture(&options).unwrap(), view, side }
    }

    fn new(shape: &str, view @ [left, right, bottom, top]: [f64; 4], side: usize) -> Self {
        Self::of_script(&format!("view x = {left}..{right}, y = {bottom}..{top}\nshow {shape}"), view, side)
    }

    fn red(&self, [column, row]: [usize; 2]) -> u8 {
        self.picture.rgba[4 * (row * self.side + column)]
    }

    fn pixels(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let side = self.side;
        (0..side * side).map(move |index| [index % side, index / side])
    }

    /// The point at a position in pixels.
    fn point(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        let ([left, right, bottom, top], side) = (self.view, self.side as f64);
        [left + (right - left) * column / side, top - (top - bottom) * row / side]
    }

    fn pixel(&self, [x, y]: [f64; 2]) -> Option<[usize; 2]> {
        let ([left, right, bottom, top], side) = (self.view, self.side as f64);
        let position = [(x - left) / (right - left) * side, (top - y) / (top - bottom) * side];
        position.iter().all(|at| (0.0..side).contains(at)).then(|| position.map(|at| at as usize))
    }

    fn around(&self, [column, row]: [usize; 2], reach: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let span = |at: usize| at.saturating_sub(reach)..(at + reach + 1).min(self.side);
        let (columns, rows) = (span(column), span(row));
        rows.flat_map(move |row| columns.clone().map(move |column| [column, row]))
    }

    /// Checks that ink lies near the pixels of true points, and that each of those lies near ink.
    #[track_caller]
    fn assert_shows(&self, truth: &[[usize; 2]], name: &str) {
        let mut is_near_truth = vec![false; self.side * self.side];
        for pixel in truth {
            assert!(self.around(*pixel, 1).any(|near| self.red(near) < 255), "{name}: no ink near {pixel:?}");
            self.around(*pixel, 2).for_each(|[column, row]| is_near_truth[row * self.side + column] = true);
        }
        for pixel @ [column, row] in self.pixels().filter(|pixel| self.red(*pixel) < DARK) {
            assert!(is_near_truth[row * self.side + column], "{name}: false ink at {pixel:?}");
        }
    }

    /// Checks that the picture is a thin line through `points`, with no hatch and under 2% unknown.
    #[track_caller]
    fn assert_is_curve(&self, points: impl Iterator<Item = [f64; 2]>, name: &str) {
        let mut truth: Vec<[usize; 2]> = points.filter_map(|point| self.pixel(point)).collect();
        truth.sort_unstable();
        truth.dedup();
        self.assert_shows(&truth, name);
        let ink: f64 = self.pixels().map(|pixel| f64::from(255 - self.red(pixel)) / 224.0).sum();
        assert!(ink < 1.5 * truth.len() as f64, "{name}: {ink} pixels of ink for {} of curve", truth.len());
        let (pixels, undecided) = (self.picture.facts.pixels(), self.picture.facts.undecided());
        assert!(
            undecided == 0.0 && 50 * pixels.unknown < pixels.hit + pixels.unknown,
            "{name}: {pixels:?}, {undecided}"
        );
    }
}

fn square(radius: f64) -> [f64; 4] {
    [-radius, radius, -radius, radius]
}

fn along(from: f64, to: f64) -> impl Iterator<Item = f64> + Clone {
    (0..200_000).map(move |step| from + (to - from) * (f64::from(step) + 0.5) / 200_000.0)
}

#[test]
fn graphs_have_no_false_line_and_no_blur() {
    type Function = fn(f64) -> f64;
    let graphs: [(&str, [f64; 4], Function); 17] = [
        ("sin(x) / x", square(10.0), |x| x.sin() / x),
        ("(x^2 - 1) / (x - 1)", square(4.0), |x| x + 1.0),
        ("(sqrt(1 + x) - 1) / x", square(4.1), |x| 1.0 / ((1.0 + x).sqrt() + 1.0)),
        ("(1 - cos(x)) / x^2", square(5.0), |x| 2.0 * ((x / 2.0).sin() / x).powf(2.0)),
        ("1 / x - 1 / sin(x)", square(3.0), |x| 1.0 / x - 1.0 / x.sin()),
        ("x * ln(x)", square(2.0), |x| x * x.ln()),
        ("1 / x + 1 / x^2", square(5.0), |x| (x + 1.0) / (x * x)),
        ("1 / x - 1 / x^3", square(5.0), |x| (x * x - 1.0) / (x * x * x)),
        ("sin(x) / x^2", square(5.0), |x| x.sin() / (x * x)),
        ("sec(x) - tan(x)", square(7.0), |x| (std::f64::consts::FRAC_PI_4 - x / 2.0).tan()),
        ("x^x", [0.0, 3.0, 0.0, 3.0], |x| x.powf(x)),
        ("ln(x)", square(8.0), f64::ln),
        ("x^4 - 12*x^3 + 54*x^2 - 108*x + 81", [2.99, 3.01, -2e-9, 1e-8], |x| (x - 3.0).powf(4.0)),
        ("6*x^5 - 15*x^4 + 10*x^3", square(2.0), |x| x * x * x * (10.0 + x * (6.0 * x - 15.0))),
        ("(exp(x) - exp(-x)) / (exp(x) + exp(-x))", [-2000.0, 2000.0, -2.0, 2.0], f64::tanh),
        ("1 / (1 + exp(-x))", [-1000.0, 1000.0, -2.0, 2.0], |x| 1.0 / (1.0 + (-x).exp())),
        ("exp(-x^2)", [-40.0, 40.0, -2.0, 2.0], |x| (-x * x).exp()),
    ];
    for (height, view, function) in graphs {
        let drawn = Drawn::new(&format!("y == {height}"), view, SIDE);
        drawn.assert_is_curve(along(view[0], view[1]).map(|x| [x, function(x)]), height);
    }
}

#[test]
fn a_step_that_overflows_floats_is_a_line() {
    let level = along(-10.0, 10.0).map(|x| [x, std::f64::consts::FRAC_PI_2.copysign(x - 1.0)]);
    let riser = along(-1.57, 1.57).map(|y| [1.0, y]);
    Drawn::new("y == atan(10^400 * (x - 1))", square(10.0), SIDE).assert_is_curve(level.chain(riser), "atan");
}

#[test]
fn polar_curves_leave_the_cut_alone() {
    let polar = |radius: f64, angle: f64| [radius * angle.cos(), radius * angle.sin()];
    Drawn::new("atan2(y, x) == 1", square(2.0), SIDE).assert_is_curve(along(0.0, 3.0).map(|r| polar(r, 1.0)), "ray");
    let spiral = along(-std::f64::consts::PI, std::f64::consts::PI).map(|angle| polar(angle + 4.0, angle));
    Drawn::new("sqrt(x^2 + y^2) == atan2(y, x) + 4", square(10.0), SIDE).assert_is_curve(spiral, "spiral");
}

#[test]
fn curves_that_cross_or_only_touch_zero_are_even_lines() {
    let diagonal = along(-8.0, 8.0).map(|t| [t, t]);
    let branch = along(-4.0, 4.0).map(f64::exp).map(|t| [t.powf(1.0 / (t - 1.0)), t.powf(t / (t - 1.0))]);
    Drawn::new("x^y == y^x", [0.0, 8.0, 0.0, 8.0], SIDE).assert_is_curve(diagonal.clone().chain(branch), "powers");
    let double = Drawn::new("x^2 - 2*x*y + y^2 == 0", [-2.0, 2.1, -2.03, 2.0], SIDE);
    double.assert_shows(&diagonal.filter_map(|point| double.pixel(point)).collect::<Vec<_>>(), "double line");
    assert_eq!(double.picture.facts.undecided(), 0.0);
}

#[test]
fn parts_that_never_meet_have_an_empty_intersection() {
    for shape in ["y == x & y == x + 0.00001", "disk(1) - disk(1.0001)", "translate(1e-5, 0) * disk(1) - disk(1.0001)"]
    {
        assert_eq!(
            Drawn::new(shape, square(2.0), SIDE).picture.facts.pixels().outside as usize,
            SIDE * SIDE,
            "{shape}"
        );
    }
    let notched = Drawn::new("box(0..2, 0..2) - box(1..2, 1..2)", square(2.9), SIDE);
    assert!([[1.5, 2.0], [2.0, 1.5]].iter().all(|point| notched.red(notched.pixel(*point).unwrap()) == 255));
}

#[test]
fn the_fringe_of_a_hole_or_a_pole_is_no_curve() {
    for shape in ["sin(x + y) / (x + y) > 1", "1 / (y - x^2) == 1 / (y - x^2 + 0.001)"] {
        Drawn::new(shape, square(2.0), 64).assert_shows(&[], shape);
    }
}

#[test]
fn a_timeout_inks_nothing_that_it_had_no_time_to_decide() {
    let folder = crate::support::Folder::with(&[("a.frac", "show 1 / (y - x^2) == 1 / (y - x^2 + 1e-9)")]);
    for timeout in ["0.02", "0.1", "0.3"] {
        folder.frac(&["render", "a.frac", "--size", "64x64", "--view", "-2..2,-2..2", "--timeout", timeout]).success();
        let picture = image::load_from_memory(&folder.read("a.png")).unwrap().to_rgb8();
        assert!(picture.pixels().all(|pixel| pixel[0] >= DARK), "{timeout}");
    }
}

#[test]
fn the_poles_of_a_loop_leave_no_hatch() {
    let drawn = Drawn::new("abs(((z -> (2*z^3 + 1) / (3*z^2))^8)(x + 1i*y) - 1) < 0.1", square(2.0), 256);
    assert_eq!(drawn.picture.facts.undecided(), 0.0);
}

#[test]
fn flat_pieces_are_exact() {
    let shape = "floor(x)^2 + floor(y)^2 == floor(sqrt(floor(x)^2 + floor(y)^2))^2";
    let drawn = Drawn::new(shape, square(15.5), SIDE);
    let is_triple = |[x, y]: [f64; 2]| x.floor().hypot(y.floor()).fract() == 0.0;
    let centre = |pixel: &[usize; 2]| drawn.point(pixel.map(|at| at as f64 + 0.5));
    drawn.assert_shows(&drawn.pixels().filter(|pixel| is_triple(centre(pixel))).collect::<Vec<_>>(), "triples");

    // Tupper's formula shows the bits of its offset over 17, a column at a time.
    let is_set = |bit: usize| bit.count_ones() % 3 == 1;
    let terms: Vec<String> = (0..17 * 64).filter(|bit| is_set(*bit)).map(|bit| format!("2^{bit}")).collect();
    let script = format!(
        "let k = 17 * ({})\nview x = 0..64, y = k..k + 17
        show 1/2 < floor(mod(floor(y / 17) * 2^(-17 * floor(x) - mod(floor(y), 17)), 2))",
        terms.join(" + ")
    );
    let drawn = Drawn::of_script(&script, [0.0, 64.0, 0.0, 17.0], 256);
    for bit in 0..17 * 64 {
        let pixel = drawn.pixel([(bit / 17) as f64 + 0.5, (bit % 17) as f64 + 0.5]).unwrap();
        assert_eq!(drawn.red(pixel) < DARK, is_set(bit), "bit {bit}");
    }
    assert_eq!(drawn.picture.facts.undecided(), 0.0);
}

#[test]
fn constants_get_the_precision_that_they_need() {
    // The tent map doubles every error, and takes 0.3 to the cycle of 0.4 and 0.8.
    let script = "let f(t) = 1 - abs(1 - 2 * t)\nlet twice = (f^60)((f^60)(sqrt(0.3 * pi) * sqrt(0.3 / pi)))
        view x = 0..1, y = 0..1\nshow y == twice";
    let height = (0..120).fold(3_i32, |tenths, _| 10 - (10 - 2 * tenths).abs());
    Drawn::of_script(script, [0.0, 1.0, 0.0, 1.0], SIDE)
        .assert_is_curve(along(0.0, 1.0).map(|x| [x, f64::from(height) / 10.0]), "tent");
}

#[test]
fn an_area_that_overflows_is_drawn_from_samples() {
    let drawn = Drawn::new("exp(1000 + x^2 + y^2) - exp(1001) < 0", square(2.0), 64);
    let is_inside =
        |pixel: &[usize; 2]| drawn.point(pixel.map(|at| at as f64 + 0.5)).iter().map(|at| at * at).sum::<f64>() < 1.0;
    drawn.assert_shows(&drawn.pixels().filter(is_inside).collect::<Vec<_>>(), "disk");
    assert!(drawn.picture.facts.undecided() == 0.0 && drawn.picture.facts.pixels().hit > 0);
}

#[test]
fn what_nothing_decides_is_hatched_and_reported() {
    let drawn = Drawn::new("sin(x)^2 + cos(x)^2 > 1", square(1.0), 64);
    assert!(drawn.pixels().all(|pixel| (DARK..255).contains(&drawn.red(pixel))));
    assert_eq!(drawn.picture.facts.undecided(), 1.0);

    let folder = crate::support::Folder::with(&[("a.frac", "view x = 0..20, y = 0..20\nshow sin(x)^2 + cos(x)^2 > 1")]);
    let outcome = folder.frac(&["render", "a.frac", "--size", "64", "-o", "a.dxf", "--json"]);
    assert!(
        outcome.stderr.contains("could not decide 100.0%") && outcome.stdout.contains(r#""undecided":1.0"#),
        "{outcome:?}"
    );
    assert!(!String::from_utf8(folder.read("a.dxf")).unwrap().contains("POLYLINE"));
}
