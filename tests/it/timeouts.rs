//! `--timeout` ends every kind of work, and what it leaves is sound. Without it, the slow scripts here would take hours.

use serde_json::Value;

use crate::support::{Folder, Outcome, UNKNOWN};

const VIEW: &str = "param p = 0 in 0..1\nview x = -2..2, y = -2..2\n";
/// A shape of each family.
const SHAPES: [&str; 9] = [
    "show y <= sum(dZ(2^i * x) / 2^i for i in 0..inf)",
    "show dist(lattice((1, 0), (0.3, sqrt(2)))) <= 1/4",
    "show thicken(x^4 + y^4 == 1, 1/4)",
    "ifs a { z -> (1 + 1i) * z / 2; z -> 1 - (1 - 1i) * z / 2 }\nshow a with color = \"map\"",
    "ifs a { z -> z^2 / 20 + z / 3 + c for c in [1, -1, 1i] }\nshow a",
    "let f = interpolate([(-1, 0), (0, 1), (1, 0)], factors = 0.6)\nshow y <= f(x)",
    "show julia(-0.12 + 0.75i)",
    "show mandelbrot",
    "show recurrent((x, y) -> (1 + y - 1.4 * x^2, 0.3 * x), x = -2..2, y = -1..1)",
];

fn report(outcome: Outcome) -> Value {
    serde_json::from_str(&outcome.success()).unwrap()
}

fn slow(statement: &str) -> String {
    (0..2000).map(|k| statement.replace("SHAPE", &format!("(x^4 + y^4 <= 1 + {k})")) + "\n").collect()
}

#[test]
fn a_cut_picture_never_contradicts_the_whole_one() {
    for shape in SHAPES {
        let folder = Folder::with(&[("a.frac", &format!("{VIEW}{shape}"))]);
        let mask = |timeout| {
            let arguments =
                ["render", "a.frac", "--size", "192x192", "--mask", "a.pgm", "--json", "--timeout", timeout];
            let (facts, file) = (report(folder.frac(&arguments)), folder.read("a.pgm"));
            (facts["complete"] == true, file[file.len() - 192 * 192..].to_vec())
        };
        let (is_complete, whole) = mask("1e6");
        assert!(is_complete);
        for timeout in ["0", "0.01", "0.04"] {
            let (is_complete, cut) = mask(timeout);
            assert!(!is_complete || (timeout != "0" && cut == whole), "{shape}");
            let agree = |(&cut, &whole): (&u8, &u8)| [cut, whole].contains(&UNKNOWN) || (cut == 255) == (whole == 255);
            assert!(cut.iter().zip(&whole).all(agree), "{shape}");
        }
    }
}

#[test]
fn every_family_is_written_in_every_format_when_there_is_no_time() {
    let methods = ["show julia(1i) with method = \"dem\"", "ifs a { z -> z/2 + 1 }\nshow a with method = \"chaos\""];
    for shape in SHAPES.into_iter().chain(methods) {
        let solid = format!("{VIEW}view z = -1..1\n{shape}\nshow ball(1)");
        let folder = Folder::with(&[("flat.frac", &format!("{VIEW}{shape}")), ("solid.frac", &solid)]);
        let mut jobs = vec!["flat.frac -o a.png", "flat.frac -o a.gif --animate p", "flat.frac -o b.png --animate p"];
        if !methods.contains(&shape) {
            jobs.extend(["flat.frac -o a.svg", "flat.frac -o a.dxf", "solid.frac -o c.png", "solid.frac -o a.stl"]);
        }
        for job in jobs {
            let arguments: Vec<&str> =
                ["render", "--timeout", "0", "--size", "48", "--json"].into_iter().chain(job.split(' ')).collect();
            assert_eq!(report(folder.frac(&arguments))["complete"], false, "{job}: {shape}");
            assert!(!folder.read(job.split(' ').nth(2).unwrap()).is_empty());
        }
    }
}

#[test]
fn a_script_that_is_cut_short_leaves_an_unknown_picture_of_its_view() {
    let script = format!("{}print \"reached\"\n{VIEW}show disk(1)", slow("let a = area(SHAPE, tol = 1e-12)"));
    let folder = Folder::with(&[("a.frac", &script)]);
    for output in ["a.png", "a.stl"] {
        let outcome = folder.frac(&["render", "a.frac", "--size", "10", "--timeout", "0", "--json", "-o", output]);
        assert!(outcome.stderr.contains("timeout ended the script") && !outcome.stderr.contains("reached\n"));
        let facts = report(outcome);
        assert_eq!((&facts["view"]["x"][1], &facts["complete"]), (&"2".into(), &false.into()));
        assert_eq!([&facts["pixels"]["outside"], &facts["pixels"]["inside"]], [0, 0]);
    }
}

#[test]
fn a_render_that_leaves_an_assertion_unchecked_fails() {
    let slow = slow("let a = area(SHAPE, tol = 1e-12)");
    for last in ["assert 1 == 2", "use \"b.frac\""] {
        let folder =
            Folder::with(&[("a.frac", &format!("{VIEW}show disk(1)\n{slow}{last}")), ("b.frac", "assert true")]);
        folder.frac(&["render", "a.frac", "--timeout", "0"]).failure(1, "before this assertion was checked");
        assert!(!folder.path("a.png").exists());
    }
}

#[test]
fn framing_and_the_levels_of_a_recurrent_set_are_cut_short() {
    let recurrent = |k| format!("show recurrent((x, y) -> (y, x + {k}e-9), x = -1..1, y = -1..1)\n");
    let levels = format!("view x = 0..1e-9, y = 0..1e-9\n{}", (0..1000).map(recurrent).collect::<String>());
    let framing = slow("show SHAPE & sum(sin(k * x * y) for k in 1..3000) > 1e3");
    for script in [levels, framing] {
        let arguments = ["render", "-", "--size", "16", "--timeout", "0.3", "--json"];
        assert_eq!(report(Folder::with(&[]).pipe(&arguments, &script))["complete"], false);
    }
}

#[test]
fn a_command_that_has_no_answer_in_time_fails() {
    let folder = Folder::with(&[(
        "a.frac",
        &slow("assert bounds(SHAPE & x * y > 0.1, tol = 1e-15)[0][0] < area(SHAPE, tol = 1e-12)"),
    )]);
    for command in ["run a.frac", "check a.frac", "dag a.frac", "eval a.frac -e 1"] {
        let arguments: Vec<&str> = command.split(' ').chain(["--timeout", "0"]).collect();
        folder.frac(&arguments).failure(1, "timeout ran out");
    }
    let long = "[((t -> cos(t))^3e6)(k) for k in 1..5000]";
    folder.frac(&["eval", "--timeout", "0", "-e", long]).failure(1, "timeout ran out");
}

#[test]
fn a_measure_that_is_cut_short_still_holds_the_truth() {
    let measures = [
        ("area(x^2 + y^2 <= 1, tol = 1e-15)", std::f64::consts::PI),
        ("volume(x^2 + y^2 + z^2 <= 1, tol = 1e-15)", 4.0 * std::f64::consts::FRAC_PI_3),
    ];
    for (measure, truth) in measures {
        let outcome = Folder::with(&[]).frac(&["eval", "--timeout", "0.1", "--json", "-e", measure]);
        // On a busy machine even the time for printing may run out.
        if outcome.status != 0 {
            outcome.failure(1, "timeout ran out");
            continue;
        }
        let answer = report(outcome);
        let end = |key: &str| answer[key].as_str().unwrap().parse::<f64>().unwrap();
        assert!(end("lo") < truth && truth < end("hi") && answer["complete"] == false, "{answer}");
    }
}
