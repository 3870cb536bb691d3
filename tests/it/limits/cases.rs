//! An input past each limit of docs/limits.md, and what frac must make of it. The benchmark times the same cases.

use std::path::Path;
use std::process::Command;

/// What happens past a limit.
pub enum Past {
    /// Status 1, and a short message with these words.
    Error(&'static str),
    /// Status 0, and these words in the results or the messages.
    Says(&'static str),
    /// The script prints bounds that hold the first number, and are further apart than the second.
    Wider(f64, f64),
    /// The picture has unknown pixels, and one that holds a point of the shape is not outside.
    Unknown,
}

pub struct Case {
    /// The constants that it passes, with spaces between them.
    pub limits: &'static str,
    pub past: Past,
    /// Whether it takes many seconds without full optimisation.
    pub is_slow: bool,
    files: Vec<(String, String)>,
    arguments: String,
}

impl Case {
    fn new(limits: &'static str, script: impl Into<String>, past: Past) -> Self {
        Self { limits, past, is_slow: false, files: vec![("a.frac".into(), script.into())], arguments: "a.frac".into() }
    }

    fn file(mut self, name: &str, text: String) -> Self {
        self.files.push((name.into(), text));
        self
    }

    fn arguments(self, arguments: &str) -> Self {
        Self { arguments: arguments.into(), ..self }
    }

    fn slow(self) -> Self {
        Self { is_slow: true, ..self }
    }

    fn render(self, options: &str) -> Self {
        self.arguments(&format!("render a.frac {options}"))
    }

    /// Writes the files into `folder`, and returns the command to run there.
    pub fn command(&self, frac: &Path, folder: &Path) -> Command {
        self.files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
        let mut command = Command::new(frac);
        command.current_dir(folder).args(self.arguments.split_whitespace());
        command.stdin(std::fs::File::open(folder.join("a.frac")).unwrap());
        command
    }
}

fn error(limits: &'static str, script: impl Into<String>, words: &'static str) -> Case {
    Case::new(limits, script, Past::Error(words))
}

fn says(limits: &'static str, script: impl Into<String>, words: &'static str) -> Case {
    Case::new(limits, script, Past::Says(words))
}

fn wider(limits: &'static str, script: impl Into<String>, truth: f64, width: f64) -> Case {
    Case::new(limits, script, Past::Wider(truth, width))
}

/// The middle of the view must be a point of the shape.
fn unknown(limits: &'static str, script: impl Into<String>, options: &str) -> Case {
    Case::new(limits, script, Past::Unknown).render(&format!("--size 9x9 --mask mask.pgm {options}"))
}

fn joined(count: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

fn scripts_and_files() -> Vec<Case> {
    let chain = (0..70).fold(error("USE_DEPTH", "use \"0.frac\"", "limit on its depth, 64"), |case, link| {
        case.file(&format!("{link}.frac"), format!("use \"{}.frac\"", link + 1))
    });
    vec![
        error("SOURCE_BYTES", " ".repeat((16 << 20) + 1), "limit on source size, 16 MiB"),
        error("INPUT_BYTES", "print points(\"a.csv\")", "limit on input files, 64 MiB")
            .file("a.csv", "1,2\n".repeat((16 << 20) + 1)),
        error("TABLE_LINES", "print points(\"a.csv\")", "limit on tables").file("a.csv", "1,2\n".repeat(3_000_000)),
        error("TABLE_CELLS", "print points(\"a.csv\")", "limit on tables")
            .file("a.csv", (",".repeat(100_000) + "\n").repeat(600)),
        error("TABLE_ROW_BYTES", "print points(\"a.csv\")", "limit on a row of a table")
            .file("a.csv", ",".repeat(2 << 20)),
        error("LIBRARY_WORDS", "", "limit on a library's numbers")
            .file("a.ifs", "1 0 0 1 0 0 1\n".repeat(300_000))
            .arguments("import a.ifs"),
        error("FORMULA_CHARACTERS", "", "limit on a formula's characters")
            .file("a.frm", format!("a {{ {}z }}", "z + ".repeat(9000)))
            .arguments("import a.frm"),
        error("PALETTE_BYTES", "show disk(1) with color = x, palette = \"a.map\"", "limit on palette size")
            .file("a.map", "0 0 0\n".repeat(200_000)),
        // JSON spells each of these characters with six.
        says("PNG_TEXT", "use \"b.frac\"\nshow disk(1)", "limit on text in a PNG, 64 MiB")
            .file("b.frac", format!("let s = \"{}\"", "\x01".repeat(11 << 20)))
            .render("--size 8"),
        chain,
        error("USE_DEPTH", "use \"b.frac\"", "used in a cycle").file("b.frac", "use \"a.frac\"".into()),
        error("NESTING", format!("print {}1{}", "(".repeat(100_000), ")".repeat(100_000)), "limit on nesting, 256"),
        error("NESTING", format!("print {}2", "2^".repeat(100_000)), "limit on nesting, 256"),
        error(
            "LOWERING_STEPS",
            "let a = [0 for k in 1..1000]\nlet b = [0 for i in a for j in a for k in a if false]",
            "limit on inlining",
        ),
        error(
            "CALL_NODES",
            format!("let f(t) = sin(cos(tan(t)))\n{}print f(x)", "let f(t) = f(f(t))\n".repeat(60)),
            "limit on inlining one call",
        ),
        error("PLAIN_ROUNDS", "ifs a { (w -> sin(w) / 2)^20000 }\nprint a(0, 0)", "plain formula"),
        error("LOWERING_DEPTH", "let twice(f) = f(f)\nprint twice(twice)", "limit on their depth"),
        error("LIST_ITEMS", "print [k for k in 1..1e9]", "limit on lists"),
        error("LIST_ITEMS", format!("let a = 1\n{}", "let a = [a, a]\n".repeat(64)), "limit on lists"),
        error("VALUE_DEPTH", format!("let a = 1\n{}", "let a = [a]\n".repeat(5000)), "limit on their nesting"),
        error("VALUE_DEPTH", format!("let f(t) = t\n{}", "let f(t) = f(t)\n".repeat(5000)), "limit on their nesting"),
        error("ERRORS", "assert false\n".repeat(100_000), "limit on errors, 20"),
    ]
}

fn numbers_and_series() -> Vec<Case> {
    let nested = (0..13).fold("1".to_owned(), |term, level| {
        format!("sum(sin({term} + i{level} + i{}) / 2^i{level} for i{level} in 0..inf)", level + 1)
    });
    let ranges = joined(13, "", |k| format!("let t{k} = 0..1\n"));
    vec![
        error("DECIMAL_DIGITS", format!("print 0.{}", "3".repeat(100_001)), "limit of 100000"),
        error("DECIMAL_EXPONENT", "print 1e10001", "limit of ±10000"),
        error("DIGITS", "", "limit on digits, 10000").arguments("eval -e pi --digits 10001"),
        wider("EXACT_BITS", "print (1 + 1e-6)^1000000", 2.718_280_469_319_377, 0.0),
        says("PRINTED_EXPONENT", "print 10^10^9", "..inf"),
        wider("ANGLE_BITS", "print sin(2^100000 * pi)", 0.0, 1.9),
        says("DECISION_BITS", "print sin(1)^2 + cos(1)^2 < 1 + 1e-3000", "unknown"),
        error("EVALUATION_STEPS", "print sum(sin(k) for k in 1..1e9)", "limit for one evaluation"),
        error("EVALUATION_STEPS", "print ((t -> cos(t))^1e9)(1)", "limit for one evaluation"),
        error("SERIES_NESTING", format!("let i13 = 0\nprint {nested}"), "nested more than 12 deep"),
        wider("SERIES_TERMS", "print sum(sin(k)^2 / k^2 for k in 1..inf)", (std::f64::consts::PI - 1.0) / 2.0, 1e-9),
        // 2 has the order 10,036 modulo 10,037.
        wider("PERIODIC_TERMS", "print sum(mod(2^i / 10037, 1) / 2^i for i in 0..inf)", 0.001_452_183_260_758_602, 0.0),
        unknown("LOOP_COUNTS", "show max(((t -> x * t * (1 - t))^k)(1/2) for k in 1..1100) > y", "--view 2..3,0..1"),
        unknown(
            "LOOP_OPERATIONS",
            "show ((t -> sum(x * t * (1 - t) + k for k in -1500..1500) / 3001)^30)(1/2) > y",
            "--view 2..3,0..1",
        ),
        unknown("TAPE_TERMS", "show y <= sum(0.9999^k * sin(k * x) for k in 1..inf)", "--view -1..1,-1..1"),
        wider(
            "SUBDIVIDED_RANGES RANGE_STEPS",
            format!("{ranges}print {}", joined(13, " + ", |k| format!("t{k} * (1 - t{k})"))),
            3.25,
            3.5,
        ),
    ]
}

fn distances_and_measures() -> Vec<Case> {
    let basis = |dimension: usize| {
        joined(dimension, ", ", |row| {
            format!("({})", joined(dimension, ", ", |column| usize::from(row == column).to_string()))
        })
    };
    // The lattice of integer points with an even sum, whose holes are equally near to very many of them.
    let even = format!(
        "lattice({})",
        joined(24, ", ", |row| {
            format!(
                "({})",
                joined(24, ", ", |column| (usize::from(column == 0) + usize::from(column == row)).to_string())
            )
        })
    );
    let point = |coordinate: &str| format!("({})", [coordinate; 24].join(", "));
    vec![
        wider("SEARCH_STEPS", "print dist(x^2 + y^2 + z^2 == 1 & x * y * z <= 1, (0, 0, 0), tol = 1e-15)", 1.0, 1e-15)
            .slow(),
        wider("SEARCHED_TERMS", "print bounds(union(x == k * (100000 - k) / 10^9 for k in 0..90000))[0][1]", 2.5, 1.0),
        says("FRAMING_STEPS", "show x^2 + y^2 <= 1 | x^2 + y^2 <= 4 & sin(x)^2 + cos(x)^2 > 1", "\"complete\":true")
            .render("--size 9 --refine 0 --json"),
        wider(
            "SLICING_STEPS COUNTING_STEPS MEASURING_PATIENCE",
            "print area(x^2 + y^2 <= 1, tol = 1e-15)",
            std::f64::consts::PI,
            1e-15,
        )
        .slow(),
        unknown("DISTANCE_SPLITS", "show dist(x^2 + y^2 == 1 & x * y <= 1) >= 1", "--view -1e-9..1e-9,-1e-9..1e-9")
            .slow(),
        wider("BETWEEN_STEPS", "print hausdorff(disk(1), disk(2), tol = 1e-12)", 1.0, 1e-12).slow(),
        wider("INTEGRAL_STEPS", "print integral(t -> sin(1 / t) / t^2, 1e-9..1 / pi)", -1.837_887_181_363_902_4, 1e-3)
            .slow(),
        says("PRECISE_INTEGRAL_STEPS", "", "5.073")
            .arguments("eval -e integral(exp(x+y+z),box(0..1,0..1,0..1)) --digits 1000")
            .slow(),
        wider(
            "INTEGRAL_TERMS",
            "print integral(t -> sum(dZ(k * t) / k^2 for k in 1..inf), 0..1)",
            0.411_233_516_712_056_6,
            1e-6,
        )
        .slow(),
        error(
            "INTEGRAL_SINGULARITIES",
            "print integral(t -> sum(1 / sqrt(abs(t - k)) for k in 1..40), 0..40)",
            "may diverge",
        )
        .slow(),
        wider("MOMENT_STEPS", format!("{SQUARE}print mean(x^2000, s)"), 1.0 / 2001.0, 0.0).slow(),
        error(
            "NATURAL_STATES",
            format!("{SQUARE}lang l over s = (a{{200}} | b)*\nprint mean(x, l)"),
            "128 states, the limit",
        ),
        error("LATTICE_DIMENSION", format!("let a = lattice({})", basis(25)), "the limit is 24"),
        wider("LATTICE_POINT_STEPS", format!("print dist({even}, {})", point("1/2")), 6f64.sqrt(), 0.0).slow(),
        wider("LATTICE_BOX_STEPS", format!("print dist({even}, {})", point("0..1")), 6f64.sqrt(), 0.0).slow(),
    ]
}

pub const SQUARE: &str = "ifs s { a = z -> z/2; b = z -> z/2 + 1/2; c = z -> z/2 + 1i/2; d = z -> z/2 + (1 + 1i)/2 }\n";

fn attractors_and_languages() -> Vec<Case> {
    let halving = |dimension: usize| {
        format!(
            "ifs a {{ [[if i == j then 1/2 else 0 for j in 1..{dimension}] for i in 1..{dimension}] }}\nprint bounds(a)"
        )
    };
    let square = |rest: &str| format!("{SQUARE}{rest}");
    // The attractor is 0..100, covered many times over.
    let overlapping = "ifs a { z -> 0.99 * z; z -> 0.99 * z + 1 }\n";
    let turning = "ifs a { z -> 0.999 * exp(1i) * z; z -> 0.999 * exp(2i) * z + 1 }\n";
    vec![
        error("BLOCK_MAPS", "ifs a { scale(1/2) for k in 1..300000 }", "limit on its maps, 262144"),
        error("CURVED_TRANSITIONS", "ifs a { t -> sin(t + k) / 2 for k in 1..5000 }\nprint bounds(a)", "4096"),
        error("STATE_DIMENSION", halving(65), "limit of 64"),
        error("ATTRACTOR_DIMENSION", halving(17), "limit of 16"),
        error("ATTRACTOR_MAGNITUDE", "ifs a { z -> z/2 + 1e101 }\nprint bounds(a)", "limit of 1e100"),
        error(
            "CONTRACTION_STEPS",
            "let r = (sqrt(5) - 1) / 2\nifs a { [[r, r], [0, r]]; [[r, 0], [r, r]] }\nprint bounds(a)",
            "could not be proved to contract",
        ),
        error("AUTOMATON_STATES", square("lang l over s = any* a any{20}"), "limit of 100000 states"),
        error("AUTOMATON_STEPS", square("lang l over s = (a?){20000}"), "limit of 200000000 steps"),
        error("WORD_COUNT_STEPS", square("print words(s, 1e9)"), "limit of 2000000000 steps").slow(),
        error(
            "APPROXIMATION_TRANSITIONS",
            square("show approx(s, depth = 100000, primitive = disk(1))"),
            "limit of 200000 transitions",
        ),
        error("ATTRACTOR_PARTS", square("show s with color = \"map\", depth = 12"), "limit of 131072 pieces"),
        says("PLOT_BITS", "show orbit(t -> 4 * t * (1 - t), 0.3, steps = 100000)", "not certified").render("--size 9"),
        says("PLOT_STEPS", "show orbit(t -> t + 1e-7, 0, steps = 10000000)", "not certified").render("--size 9").slow(),
        error("CHAOS_ITERATIONS", square("show s with method = \"chaos\", iterations = 3e9"), "limit"),
        unknown(
            "ATTRACTOR_CELL_SPLITS ATTRACTOR_BLOCK_SPLITS",
            format!("{turning}show a"),
            "--refine 0 --view -1000..1000,-1000..1000",
        ),
        wider("ATTRACTOR_QUERY_SPLITS", format!("{turning}print dist(a, (1, 0), tol = 1e-15)"), 0.0, 1e-15).slow(),
        says("MEMBERSHIP_STEPS", format!("{overlapping}print a(50, 0)"), "unknown"),
        unknown("ZOOM_STEPS", format!("{overlapping}show a"), "--refine 0 --view 50-1e-40..50+1e-40,-1e-40..1e-40")
            .slow(),
    ]
}

fn systems_and_paths() -> Vec<Case> {
    let koch = |rest: &str| format!("lsystem s {{ start \"F\"; F -> \"F+F--F+F\"; angle 60deg }}\n{rest}");
    let system = |rules: &str| format!("lsystem s {{ start \"F\"; {rules}; angle 1 }}\n");
    let letter = |number: usize| char::from_u32(0x410 + number as u32 % 40).unwrap();
    let ring = joined(40, "; ", |k| {
        format!("{} -> \"F{}{}\"", letter(k), letter(k + 1), if k == 0 { letter(0) } else { 'f' })
    });
    vec![
        error("PATH_DEPTH", koch("show path(s, depth = 1001)"), "limit on the depth"),
        error("WORD_SYMBOLS", koch("print word(s, 20)"), "limit on"),
        error(
            "GENERATION_SYMBOLS",
            system(&format!("F -> \"F{}\"", "+-".repeat(200))) + "show path(s, depth = 1000)",
            "limit on the symbols",
        ),
        error("PATH_SEGMENTS", koch("show path(s, depth = 12, round = 0.1)"), "limit on those"),
        unknown("PATH_SPLITS", "show path(t -> (cos(t), sin(t)), 0..1e9)", "--view 0..2,-1..1").slow(),
        says("CURVE_STEPS", "print length(path(t -> (t, sin(1e6 * t)), 0..1000))", "limit on measuring").slow(),
        error(
            "CHAIN_STEPS",
            "ifs a { [z -> (z + j + k * 1i) / 90 for j in 0..88 for k in 0..88] }\nshow path(a, depth = 1)",
            "not found to join",
        ),
        error("LIMIT_GENERATIONS LIMIT_PERIOD", system("F -> \"F+F\"") + "show s", "no limit"),
        error(
            "LIMIT_ORDER",
            format!("lsystem s {{ start \"{}\"; {ring} }}\nshow s", letter(0)),
            "limit on the order of a recurrence",
        ),
        error("CAPTION_CHARACTERS", format!("view title = \"{}\"", "a".repeat(201)), "limit on a caption"),
    ]
}

fn interpolation_and_design() -> Vec<Case> {
    let takagi = |factor: &str| format!("let f = interpolate([(0, 0), (1/2, 1/2), (1, 0)], factors = {factor})\n");
    let splits = |count: usize| joined(count, ", ", |k| format!("t{k}"));
    let dense = "let m = [[1 / (i + 2 * j) for j in 1..40] for i in 1..40]\n";
    vec![
        error(
            "INTERPOLANT_COMPONENTS",
            "let f = interpolate([(k, 0, 0, 0, 0) for k in 0..2], factors = 0)",
            "from 2 to 4 coordinates, which is the limit",
        ),
        error(
            "INTERPOLANT_MAGNITUDE",
            "let f = interpolate([(k, 1e101) for k in 0..2], factors = 0)",
            "limit of ±1e100",
        ),
        // At 1/3 and 2/3 each copy adds a third of its scale.
        wider("INTERPOLANT_RANGE_STEPS", takagi("0.999") + "print f(0.3..0.4)", 1000.0 / 3.0, 0.0),
        wider(
            "INTERPOLANT_ORBIT_STEPS",
            takagi("0.99999") + "print f((sin(1)^2 + cos(1)^2) / 3)",
            100_000.0 / 3.0,
            1e-6,
        ),
        // With this factor the function is a parabola.
        wider("INTERPOLANT_PERIOD", takagi("1/4") + "print f(1/269)", 2.0 * 268.0 / (269.0 * 269.0), 0.0),
        error("BCIFS_UNKNOWNS", format!("bcifs b {{ cell e(64); split {} : e -> e }}", splits(13)), "limit of 50000"),
        error(
            "BCIFS_STEPS",
            format!("{dense}bcifs b {{ cell e(40); split s, t : e -> e; require m * s == t * m }}"),
            "limit of 30000000",
        )
        .slow(),
    ]
}

fn dynamics() -> Vec<Case> {
    let ranges = joined(12, " + ", |k| format!("a[{k}]"));
    vec![
        error("POLYNOMIAL_DEGREE", "show julia(z -> z^33 + 1)", "above 32, the limit"),
        error(
            "EXPANSION_STEPS",
            format!("let a = [0..1 for k in 0..11]\nshow julia(z -> (z * ({ranges}) + 1i * z^2 + 1)^16)"),
            "3000000 steps, the limit",
        ),
        says("ORBIT_STEPS", "print mandelbrot(-3/4, 1e-7)", "unknown"),
        says("CRITICAL_ORBIT_STEPS BASIN_STEPS", "print filled_julia(1/4 - 1e-14)(0.1, 0.1)", "unknown"),
        says(
            "PARABOLIC_DEGREE ROOT_OF_UNITY_ORDER",
            "print filled_julia(z -> exp(2i * pi / 37) * z + z^2)(0.01, 0)",
            "unknown",
        ),
        error("ORBIT_LENGTH", "print orbit(cos, 1, steps = 3e9).last", "from 0 to 2000000000"),
        says(
            "ENDLESS_STEPS_PER_BIT",
            "print orbit(t -> t + 1, 0, until = t -> t > 1e12, steps = inf).stops",
            "unknown",
        ),
        error("COLOR_SAMPLES", "show disk(1) with color = x, samples = 257", "256"),
        says("EXACT_ORBIT_STEPS EXACT_ORBIT_BITS", "print filled_julia(-2)(1/3, 0)", "unknown"),
        unknown("PERTURBATION_BITS", "show mandelbrot & y < 2", "--refine 0 --view -1e-300..1e-300,1-1e-300..1+1e-300"),
        error("METHOD_ITERATIONS", "show julia(1i) with method = \"dem\", iterations = 1e8", "limit"),
        error("PERIOD", "print periodic_points(cos, 65, x = 0..1)", "64"),
        error("PERIODIC_STEPS", "print periodic_points(t -> 4 * t * (1 - t), 24, x = 0..1)", "its limit").slow(),
        unknown(
            "RECURRENT_DEPTH",
            "show recurrent((x, y) -> (x/2, y/2), x = -1..1, y = -1..1)",
            "--view -1e-15..1e-15,-1e-15..1e-15",
        ),
        unknown(
            "RECURRENT_CELLS RECURRENT_STEPS WITNESS_STEPS",
            "show recurrent((x, y) -> (y, x), x = -1..1, y = -1..1)",
            "--view -1e-6..1e-6,-1e-6..1e-6",
        ),
        unknown(
            "RECURRENT_EDGES LAYER_CELLS",
            "show recurrent((x, y) -> (sin(1e6 * x), sin(1e6 * y)), x = -1..1, y = -1..1)",
            "--view -1e-6..1e-6,-1e-6..1e-6",
        ),
    ]
}

fn pictures_and_meshes() -> Vec<Case> {
    let (disk, ball) = ("param r = 1 in 0..1\nshow disk(r)", "show ball(1)");
    let cube = "view x = 0..1, y = 0..1, z = 0..1\n";
    vec![
        error("TAPE_OPERATIONS", "show y <= sum(sin(k * x) for k in 1..2e6)", "4000000 operations, which is the limit")
            .render("--view 0..1,0..1"),
        error("PICTURE_SIDE", disk, "65535").render("--size 65536x1"),
        error("PICTURE_PIXELS", disk, "1073741824").render("--size 40000"),
        error("HELD_PIXELS", disk, "limit on pixels in memory").render("--size 9000 -o a.gif"),
        error("HELD_PIXELS", disk, "limit on pixels in memory").render("--size 9000 -o a.svg"),
        error("RAYS SLICES", ball, "limit on 3D pictures").render("--size 20000"),
        error("LAYERS_3D", format!("{cube}{}", "show ball(1)\n".repeat(1025)), "limit on layers in 3D").render(""),
        error("STROKE_WIDTH", "show disk(1) with width = 101", "limit"),
        error("FRAME_RATES", disk, "limit on frames a second").render("--animate r --fps 241"),
        error("FRAMES", disk, "limit on frames, 10000").render("--animate r --frames 10001"),
        error("THREADS", disk, "limit on threads, 1024").render("--threads 1025"),
        error("REFINE_LEVELS", disk, "limit on refinement, 24").render("--refine 25"),
        unknown(
            "REFINE_BLOCKS_IN_PIXEL REFINE_BLOCKS_IN_TILE",
            "show sin(x + y)^2 + cos(x + y)^2 >= 1",
            "--refine 24 --view -1..1,-1..1",
        )
        .slow(),
        unknown(
            "GRAPH_SPANS_IN_COLUMN",
            "show y == sin(1e9 * x)^2 + cos(1e9 * x)^2 - 1",
            "--refine 24 --view -1..1,-1..1",
        ),
        unknown("PRECISE_STEPS", "show sin(exp(800 + x) * y) < 0", "--view -1..1,-1..1"),
        unknown("FLAT_PIECES", "show mod(3^(floor(400 * x) + floor(400 * y) + 900), 7) == 1", "--view -1..1,-1..1"),
        unknown("CASES_IN_TILE", "show y == floor(1e6 * x) - 1e6 * x + floor(1e5 * x * y)", "--view -1..1,-1..1"),
        error("MESH_SIDE", ball, "limit on the cells along a mesh's side").render("--size 4097 -o a.stl"),
        error("MESH_CELLS", ball, "limit on a mesh's cells").render("--size 2000 -o a.stl"),
        error("MESH_TRIANGLES", format!("{cube}show sin(250 * pi * x) > 0 & z < 2"), "limit on triangles")
            .render("--size 500 -o a.stl"),
        Case::new(
            "DETAIL_STEPS",
            "show sin(40 * x) + sin(41 * y) + sin(43 * z) < 0 | z < 0",
            Past::Says("followed down to 0.5 mm"),
        )
        .render("--view -9..9,-9..9,-9..9 --size 36 -o a.stl"),
        error("MESH_MILLIMETRES", ball, "limit on its millimetres").render("--size 8 --mm 1e13 -o a.stl"),
        error("ZOOM_DIGITS", "disk(1)\n:zoom 10^10001", "limit on zooms").arguments(""),
    ]
}

fn dimensions_and_tiles() -> Vec<Case> {
    let dimension = |maps: &str| format!("ifs a {{ {maps} }}\nprint dimension(a)");
    let gasket = 3f64.log2();
    // Two maps are equal, since `one` is 1.
    let twins =
        |one: &str| format!("{one}\nifs a {{ z -> z/3 + d for d in [0, 1, one] }}\nprint open_set_condition(a)");
    let roots = "let r = sum(sqrt(p) for p in [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43])";
    let grid = |last: usize| format!("z -> (z + j + k * 1i) / 2 for j in 0..{last} for k in 0..{last}");
    vec![
        says("ALGEBRA_STEPS", twins(&format!("{roots}\nlet one = (r + 1)^16 / (r^2 + 2 * r + 1)^8")), "unknown").slow(),
        says(
            "ALGEBRA_BITS",
            twins("let b = 1 + 1e-2000\nlet one = sqrt(b^2 + 2 + 2 * b * sqrt(2)) - sqrt(2) - b + 1"),
            "unknown",
        ),
        wider(
            "NEIGHBOUR_STATES",
            format!("{SQUARE}lang l over s = any{{20001}} a any*\nprint area(l, tol = 0.9)"),
            0.25,
            0.0,
        )
        .slow(),
        // Each `a q` makes a square of 16 pieces.
        wider(
            "BALANCED_STATES",
            format!(
                "ifs t {{ a = z -> z/2; m = {}; q = {} }}\nlang l over t = (a q m{{200}})*\nprint area(l, tol = 0.9)",
                grid(1),
                grid(3)
            ),
            1.0,
            0.0,
        )
        .slow(),
        // The first two pieces touch at a corner of a 60-gon, with endlessly many neighbours.
        says(
            "HULL_CORNERS",
            "ifs a { z -> (z - 1) / 5; z -> (z + 1) / 7\n\
             z -> (z + (99 + k) * exp(2i * pi * k / 60)) / (100 + k) for k in 1..60 }\nprint open_set_condition(a)",
            "unknown",
        )
        .slow(),
        wider(
            "DIMENSION_TERMS",
            format!("print dimension({})", joined(30, " & ", |k| format!("(x == {k} | y == {k} | x == y)"))),
            1.0,
            0.5,
        ),
        error(
            "NEIGHBOUR_STEPS NEIGHBOUR_FIRST_STEPS",
            "ifs a { z -> 0.7 * z + d for d in [0, 1] }\nprint neighbours(a)",
            "limit",
        )
        .slow(),
        // Every map keeps to the gasket of the first three.
        wider(
            "SUBSYSTEM_WORDS SEPARATION_STEPS",
            dimension("z -> (z + d) / 2 for d in [0, 1, 1i]; (x, y) -> (x / 3, 0)"),
            gasket,
            1e-3,
        )
        .slow(),
        says(
            "SECTION_STATES",
            "ifs a { z -> (z + d) / 2 for d in [0, 1, 1i] }\nprint dimension(a & y == x / 100003 + 0.2)",
            "slice",
        ),
        says("DIMENSION_BOXES", "print dimension(x^2 + y^2 <= 1 & sin(x)^2 + cos(x)^2 >= 1)", "no box"),
        says("COVER_LINKS", "print dimension(julia(1/4))", "not proved hyperbolic").slow(),
        wider(
            "COVER_STEPS",
            dimension("z -> exp(2i * pi * k / 3) * mobius(sqrt(3) - 1, 1, -1, sqrt(3) + 1)(z) for k in 0..2"),
            1.305686728,
            1e-9,
        )
        .slow(),
    ]
}

pub const GROUPS: [fn() -> Vec<Case>; 9] = [
    scripts_and_files,
    numbers_and_series,
    distances_and_measures,
    attractors_and_languages,
    dimensions_and_tiles,
    systems_and_paths,
    interpolation_and_design,
    dynamics,
    pictures_and_meshes,
];
