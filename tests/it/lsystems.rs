//! L-systems and paths, against a turtle that walks the whole word; and Fractint's `.l` files.

use fastrand::Rng;

use crate::support::{Folder, HIT, OUTSIDE, UNKNOWN, files_in, square_mask};

pub type Segment = [[f64; 2]; 2];

/// A system whose only symbol that draws is `F`.
pub struct System {
    pub start: String,
    pub rules: Vec<(char, String)>,
    pub degrees: i32,
}

impl System {
    pub fn new(start: &str, rules: &[(char, &str)], degrees: i32) -> Self {
        Self {
            start: start.into(),
            rules: rules.iter().map(|&(letter, text)| (letter, text.into())).collect(),
            degrees,
        }
    }

    fn random(rng: &mut Rng) -> Self {
        let mut string = || {
            let parts = ["F", "F", "X", "X", "f", "+", "-", "|", "[+F]", "[-X]", "[F-X]"];
            (0..rng.usize(3..7)).map(|_| parts[rng.usize(..parts.len())]).collect::<String>() + "F"
        };
        let (start, rules) = (string(), vec![('F', string()), ('X', string())]);
        Self { start, rules, degrees: [90, 60, 25, 137][rng.usize(..4)] }
    }

    pub fn block(&self) -> String {
        let rules: String = self.rules.iter().map(|(letter, text)| format!("{letter} -> \"{text}\"; ")).collect();
        format!("lsystem s {{ start \"{}\"; {rules}angle {}deg }}\n", self.start, self.degrees)
    }

    pub fn segments(&self, depth: usize) -> Vec<Segment> {
        let rewrite =
            |own: char| self.rules.iter().find(|rule| rule.0 == own).map_or(own.into(), |rule| rule.1.clone());
        let word = (0..depth).fold(self.start.clone(), |word, _| word.chars().map(rewrite).collect());
        let (mut at, mut heading, mut saved, mut segments) = ([0.0; 2], 0, Vec::new(), Vec::new());
        for symbol in word.chars() {
            let (sin, cos) = f64::from(heading % 360).to_radians().sin_cos();
            let next = [at[0] + cos, at[1] + sin];
            match symbol {
                'F' => segments.push([std::mem::replace(&mut at, next), next]),
                'f' => at = next,
                '+' => heading += self.degrees,
                '-' => heading -= self.degrees,
                '|' => heading += 180,
                '[' => saved.push((at, heading)),
                ']' => (at, heading) = saved.pop().unwrap(),
                _ => {}
            }
        }
        segments
    }
}

/// Whether a segment comes into a square that is widened by `margin`.
fn meets([from, to]: &Segment, corner: [f64; 2], side: f64, margin: f64) -> bool {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for axis in 0..2 {
        let way = to[axis] - from[axis] + 1e-300;
        let [a, b] = [corner[axis] - margin, corner[axis] + side + margin].map(|edge| (edge - from[axis]) / way);
        (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
    }
    first <= last
}

/// Checks the mask of a shape that is within `blur` of the segments, in a square view with this lowest corner.
fn check_mask(script: &str, segments: &[Segment], [x, y]: [f64; 2], side: f64, blur: f64) {
    const SIZE: usize = 32;
    let view = format!("{x}..{},{y}..{}", x + side, y + side);
    let (mask, pixel) = (square_mask(script, SIZE, &["--view", &view]), side / SIZE as f64);
    for (index, &class) in mask.iter().enumerate() {
        let corner = [x + (index % SIZE) as f64 * pixel, y + (SIZE - 1 - index / SIZE) as f64 * pixel];
        let is_met = |margin: f64| segments.iter().any(|segment| meets(segment, corner, pixel, margin));
        let is_right = match class {
            OUTSIDE => blur > pixel / 2.0 || !is_met(-blur),
            UNKNOWN => is_met(blur + pixel / 4.0),
            _ => is_met(blur),
        };
        assert!(is_right, "pixel {index} is {class} in {view} of\n{script}");
    }
    assert!(mask.contains(&HIT), "{view} of\n{script}");
}

#[test]
fn generations_agree_with_a_turtle() {
    let mut rng = Rng::with_seed(22);
    for _ in 0..24 {
        let (system, depth) = (System::random(&mut rng), rng.usize(1..5));
        let (segments, side) = (system.segments(depth), f64::from(1 << rng.u32(1..6)));
        let corner = segments[rng.usize(..segments.len())][0].map(|at| (at * 64.0).round() / 64.0 - side * 0.375);
        let script = format!("{0}assert length(path(s, depth = {depth})) == {1}\n", system.block(), segments.len());
        check_mask(&format!("{script}show path(s, depth = {depth})"), &segments, corner, side, 1e-9);
    }
}

#[test]
fn limits_are_near_their_late_generations() {
    let plant = System::new("X", &[('X', "F+[[X]-X]-F[-FX]+X"), ('F', "FF")], 25);
    let bush = System::new("F", &[('F', "F[+F]F[-F]F")], 26);
    let island = System::new("F", &[('F', "F-F+F+FF-F-F+F")], 90);
    for (system, depth, growth) in [(plant, 7, 2.0), (bush, 5, 3.0), (island, 4, 4.0)] {
        let step = (0..depth).fold(1.0, |step, _| step / growth);
        let shrink = |segment: Segment| segment.map(|end| end.map(|at| at * step));
        let segments: Vec<Segment> = system.segments(depth).into_iter().map(shrink).collect();
        check_mask(&format!("{}show s", system.block()), &segments, [-0.75, -2.125], 4.0, 4.0 * step);
    }
}

/// The Koch curve starts with its own earlier generations, and ends with them too.
#[test]
fn each_end_of_a_deep_generation_is_sharp() {
    let koch = System::new("F", &[('F', "F+F--F+F")], 60);
    let script = format!("{}show translate(81 - 3^90, 0) * path(s, depth = 90)", koch.block());
    check_mask(&script, &koch.segments(4), [66.25, -3.25], 16.0, 1e-9);
    check_mask(&format!("{}show path(s, depth = 40)", koch.block()), &koch.segments(4), [-1.25, -3.25], 16.0, 1e-9);
}

#[test]
fn curves_agree_with_their_samples() {
    let at = |step: usize| [3.0, 2.0].map(|rate| (rate * step as f64 / 500.0).sin());
    let segments: Vec<Segment> = (0..2500).map(|step| [at(step), at(step + 1)]).collect();
    check_mask("show path(t -> (sin(3 * t), sin(2 * t)), 0..5)", &segments, [-1.125, -1.0625], 2.25, 1e-4);
}

const LIBRARY: &str = "; Two entries.\nKoch { ; the curve\n  Angle 6\n  Axiom F\n  F=F+F--F+F\n}\n\n\
    Kinds{\n angle 8\n axiom c4f@q2>1!+g\\30d/15m[<2@i2F]|x\n x=f\n x=+f\n}\n";

#[test]
fn a_library_is_read_however_it_was_saved() {
    let length = |bytes: &[u8]| {
        let folder = Folder::with(&[]);
        std::fs::write(folder.path("a.l"), bytes).unwrap();
        folder.frac(&["eval", "-e", "length(path(system, depth = 3))", "a.l", "--entry", "koch"]).success()
    };
    let wide: Vec<u8> = format!("\u{feff}{LIBRARY}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts =
        [LIBRARY.into(), LIBRARY.replace('\n', "\r\n") + "\x1a", LIBRARY.replace('\n', "\r"), LIBRARY.to_uppercase()];
    for bytes in texts.map(String::into_bytes).into_iter().chain([wide, [b"; \xe9\n", LIBRARY.as_bytes()].concat()]) {
        assert_eq!(length(&bytes), "64\n");
    }
}

#[test]
fn a_mutated_library_is_refused_or_gives_a_script_that_runs() {
    let (mut rng, folder) = (Rng::with_seed(5), Folder::with(&[]));
    for _ in 0..120 {
        let mut bytes = LIBRARY.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let (place, alphabet) = (rng.usize(..bytes.len()), b"{}[];=@\\/<>!|\"\n .09iqcfx\xff");
            bytes.splice(
                place..place + rng.usize(..2),
                (rng.u8(..4) > 0).then(|| alphabet[rng.usize(..alphabet.len())]),
            );
        }
        std::fs::write(folder.path("a.l"), &bytes).unwrap();
        let (import, text) = (folder.frac(&["import", "a.l", "--entry", "Kinds"]), String::from_utf8_lossy(&bytes));
        assert!(import.status <= 1, "{text}\n{import:#?}");
        if import.status == 0 {
            let run = folder.pipe(&["check", "-"], &import.stdout);
            assert!(run.status == 0 || run.status == 1 && run.stderr.contains("draws nothing"), "{text}\n{run:#?}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_shared_entry_draws() {
    for file in files_in("../shared/data/l", "l") {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        let heads = text.lines().filter_map(|line| line.split(';').next()?.split_once('{'));
        for (name, _) in heads.filter(|(name, _)| !name.trim().is_empty()) {
            let arguments =
                ["render", file.to_str().unwrap(), "--entry", name.trim(), "--size", "48", "-o", "a.png", "--json"];
            let report: serde_json::Value =
                serde_json::from_str(&Folder::with(&[]).frac(&arguments).success()).unwrap();
            assert!(report["pixels"]["hit"].as_u64().unwrap() > 0, "{name}: {report}");
        }
    }
}
