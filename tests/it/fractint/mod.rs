//! Fractint's formulas: their counts against an evaluator of their own, and files as people save them.

mod evaluator;

use frac::{Interpreter, Script};

use self::evaluator::C;
use crate::support::{Folder, repository};

const ROUNDS: u32 = 12;
const FORMULAS: [&str; 10] = [
    "z = 0, c = pixel: z = z^2 + c, |z| <= 4",
    "z = Pixel, z = Sqr(z):\n z = z + Pixel\n z = Sqr(z) ; a comment\n LastSqr <= 4",
    "z = old = pixel: t = z, z = -z^2 / 2 + old * (0.3, -.2) + p1, old = t, |z| < 9 || |old| < 1 && z < 3",
    "z = pixel: f = z^3 - 1, z = z - f / (3 * z*z), .001 <= |f|",
    "z = pixel, k = 0:\n if (|z| > 1 && k < 3)\n z = 1 / z, k = k + 1\n elseif (imag(z) > 0)\n if (k), z = z * p1, endif\n \
     z = z * z + \\\n pixel\n else\n z = 2 * log(z)\n endif\n |z| < 6",
    "z = pixel: z = fn1(z) + fn2(abs(z)) / fn4(flip(z)) + cosxx(z) * (z < 0), |real(z)| <= 16 && |imag(z)| <= 16",
    "z = pixel: z = z^(2.5, 0.5) + sqrt(real(z)) + round(z * 3) / 8 - trunc(pixel), cabs(z) < e",
    "z = z * z + pixel, n = n + 1, |z| + n / 4 < 5",
    "z = c = pixel: (z = z * z + c) * (z < 0), (z = conj(z) / 2 + c), |z - c| < 2",
    "z = pixel: z = tanh(z * z) * 2 + cotan(pixel) / 4\n if (z > 0), |z| < 4, else, |z| < 2, endif",
];

fn import(body: &str) -> String {
    Folder::with(&[("a.frm", &format!("a {{ {body} }}"))]).frac(&["import", "a.frm"]).success()
}

/// Compares the counts at seeded points where floats are sure of them. Returns how many those were.
fn compare(name: &str, body: &str, script: &str, p1: C, points: usize) -> usize {
    let mut interpreter = Interpreter::new();
    interpreter.set("p1", &format!("{} + {} * 1i", p1.0, p1.1)).unwrap();
    interpreter.set("maxit", &ROUNDS.to_string()).unwrap();
    interpreter.run(&Script::new(script)).unwrap_or_else(|error| panic!("{name}: {error}"));
    let mut random = fastrand::Rng::with_seed(1);
    let mut is_compared = || {
        let [x, y] = [0; 2].map(|_| f64::from(2 * random.i32(-900..900) + 1) / 1024.0);
        let count = |shift: f64| evaluator::count(body, C(x + shift, y - shift / 3.0), p1, ROUNDS);
        let Some(count) = count(0.0).filter(|&own| [1e-7, -1e-7].map(count) == [Some(own); 2]) else { return false };
        let claim =
            count.map_or(format!("formula.stays({x}, {y})"), |count| format!("formula.count({x}, {y}) == {count}"));
        assert_eq!(interpreter.eval(&claim, 5).unwrap().to_string(), "true", "{name}: {claim}\n{script}");
        true
    };
    (0..points).filter(|_| is_compared()).count()
}

#[test]
fn counts_are_those_of_a_plain_evaluator() {
    for body in FORMULAS {
        assert!(compare(body, body, &import(body), C(0.25, -0.5), 30) >= 12, "{body}");
    }
}

#[test]
fn the_rules_that_differ_from_frac_hold() {
    // Each goes on for as many rounds as its value says.
    for (expression, value) in [
        ("|(3,4)|", 25),
        ("-3^2", 9),
        ("2^3^2", 64),
        ("7 + 2*-1", 5),
        ("1 + ((1,9) == (1,5))", 2),
        ("1 + (3 > 2 > 1)", 1),
        ("1 + (1 || 0 && 0)", 1),
        ("|(|2|)| + 1 0", 26),
        ("round(-1.5) + 4 + log(0) + unset", 3),
        ("imag(abs((-1,-7))) + ismand + maxit / 50", 11),
        ("9 + 1 / p1", 1),
        ("9 + 0^p1", 1),
    ] {
        let folder = Folder::with(&[("a.frm", &format!("a {{ n = n + 1, n < {expression} }}"))]);
        assert_eq!(
            folder.frac(&["eval", "a.frm", "-e", "formula.count(0, 0)"]).success().trim(),
            value.to_string(),
            "{expression}"
        );
    }
    let folder =
        Folder::with(&[("a.frm", "a { z = 1 / pixel: z = z / 2, |z| < 4 }\nb { z = pixel: z = z / 9, |z| < 4 }")]);
    assert_eq!(folder.frac(&["eval", "a.frm", "--entry", "A", "-e", "formula.count(0, 0)"]).success(), "1\n");
    assert_eq!(folder.frac(&["eval", "a.frm", "--entry", "b", "-e", "formula.stays(3, 0)"]).success(), "true\n");
}

#[test]
fn every_way_to_save_a_file_gives_one_script() {
    let plain = "comment { a { b }\n{--- x ---}\nm(XAXIS) { ; é }\n z = 0:\n z = z*z + pixel\n |z| <= 4\n}\n";
    let utf16 = [0xff, 0xfe].into_iter().chain(plain.encode_utf16().flat_map(u16::to_le_bytes)).collect::<Vec<_>>();
    let files: [&[u8]; 6] = [
        plain.as_bytes(),
        &utf16,
        b"\xef\xbb\xbfm (XAXIS){\r\n\tZ=0:\r\n\tz=z*z+\\ \r\npixel,\r\n|z|<=4}\r\n\x1a\0junk",
        b"; caf\xe9\rm(XAXIS) {\rz = 0: z = z*z + pixel\r|z| <= 4\r}",
        b"Some prose.\nm(XAXIS)\n{\nz = 0.: z = z*z\xc2\xa0+ pixel, | z | <= 4.0 }",
        b"m(XAXIS)[float=y] { z = 0, :, z = z*z + pixel, |z| <= 4, }",
    ];
    let folder = Folder::with(&[]);
    let scripts = files.map(|file| {
        std::fs::write(folder.path("A.FRM"), file).unwrap();
        folder.frac(&["import", "A.FRM"]).success()
    });
    assert!(scripts.iter().all(|script| *script == scripts[0]), "{scripts:#?}");
    assert!(scripts[0].contains("orbit(step, 0, until = z -> modulus2(z) > 4, steps = maxit)"), "{}", scripts[0]);
}

#[test]
fn a_faulty_formula_says_why() {
    for (file, words) in [
        ("a { z = z + rand, |z| < 4 }", "`rand`"),
        ("a { srand(1): z < 4 }", "`srand`"),
        ("a { z = whitesq: z = z * z, z < 4 }", "`whitesq`, which is a variable of the screen"),
        ("a {\nz = z^-1\n}", "line 2: Fractint allows no sign"),
        ("a {\n\nz = (z +\n1) }", "line 3: expected a number"),
        ("a { z = sine(z) }", "no function `sine`"),
        ("a { if (z): endif }", "no `endif`"),
        ("a { z: z: z }", "only one `:`"),
        ("a { z = 1: }", "nothing to repeat"),
        ("a { z", "no closing"),
        ("a { z }\nb { z }", "--entry NAME`: a, b"),
        ("fern", "no formulas"),
    ] {
        Folder::with(&[("a.frm", file)]).frac(&["render", "a.frm"]).failure(1, words);
    }
    Folder::with(&[("a.par", "a { type=mandel }")]).frac(&["render", "a.par"]).failure(1, "does not read");
}

#[test]
fn a_damaged_formula_is_refused_or_becomes_a_sound_script() {
    let (mut random, folder, mut read) = (fastrand::Rng::with_seed(1), Folder::with(&[]), 0);
    for _ in 0..150 {
        let [mut body, other] = [0; 2].map(|_| random.choice(FORMULAS).unwrap().to_owned());
        let (at, from) = (random.usize(..body.len() - 3), random.usize(..other.len() - 3));
        body.replace_range(at..at + random.usize(..3), &other[from..from + random.usize(..4)]);
        std::fs::write(folder.path("a.frm"), format!("a {{ {body}\n}}")).unwrap();
        let outcome = folder.frac(&["import", "a.frm"]);
        if outcome.status == 0 {
            let problems = Interpreter::new().check(&Script::new(&outcome.stdout));
            assert!(problems.is_empty(), "{body}\n{}\n{}", outcome.stdout, problems[0]);
            read += 1;
        } else {
            outcome.failure(1, "a.frm");
        }
    }
    assert!(read > 30);
}

#[test]
#[ignore = "needs ../shared"]
fn every_public_formula_counts_right_and_draws() {
    let (folder, mut compared) = (Folder::with(&[]), 0);
    for file in ["fractint", "frmtutor"].map(|name| repository(&format!("../shared/data/frm/{name}.frm"))) {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        let code: Vec<&str> = text.lines().map(|line| line.split(';').next().unwrap()).collect();
        for (header, body) in code.join("\n").split('}').filter_map(|entry| entry.split_once('{')) {
            let name = header.split('(').next().unwrap().trim();
            if !["", "comment"].contains(&name) {
                let arguments = [file.to_str().unwrap(), "--entry", name];
                folder.frac(&[&["render", "--size", "16", "--set", "maxit=20"], &arguments[..]].concat()).success();
                let script = folder.frac(&[&["import"], &arguments[..]].concat()).success();
                // The evaluator does not assign to a part.
                let ways = [C(0.0, 0.0), C(1.25, 0.5)].into_iter().filter(|_| name != "DAFRM09");
                compared += ways.map(|p1| compare(name, body, &script, p1, 6)).sum::<usize>();
            }
        }
    }
    assert!(compared > 1500, "{compared}");
}
