//! Any text as a script: it runs or fails with a message, and its mask agrees with the exact evaluator's samples.

use std::time::Duration;

use frac::{Answer, Interpreter, RenderOptions, Script};
use num_rational::BigRational;

use super::mask::{Grid, Mask};
use super::with_interpreter;

const SAMPLES: usize = 12;

/// Returns the number of samples that the mask was checked against.
pub fn check(bytes: &[u8], patience: Duration) -> usize {
    let text = String::from_utf8_lossy(bytes);
    // A script may read the files among the examples, and no others.
    if ["\"/", "\"\\", "../", "..\\"].iter().any(|escape| text.contains(escape)) {
        return 0;
    }
    with_interpreter(patience, |interpreter| {
        if let Err(error) = interpreter.run(&Script::new(&text).beside("examples/fuzzed.frac")) {
            assert!(!error.to_string().is_empty(), "an error has a message");
            return 0;
        }
        // The length makes the choices, so that the whole input is a script.
        let samples = check_last_layer(&mut interpreter.clone(), &text, bytes.len()).unwrap_or(0);
        _ = interpreter.dag(None, false);
        draw(interpreter, bytes.len());
        samples
    })
}

fn check_last_layer(interpreter: &mut Interpreter, text: &str, choice: usize) -> Option<usize> {
    let layer = text.lines().rev().find_map(|line| line.strip_prefix("show "))?;
    let shape = layer.split('#').next()?.split(" with ").next()?;
    interpreter.run(&Script::new(&format!("let fuzzed = ({shape})"))).ok()?;
    let ratio = |above: i32, below: i32| BigRational::new(above.into(), below.into());
    let (corner, step) =
        [(ratio(0, 1), ratio(1, 9)), (ratio(-9, 4), ratio(1, 2)), (ratio(-1, 7), ratio(1, 16))][choice % 3].clone();
    let grid = Grid { corner: [corner.clone(), corner], step: [step.clone(), step], size: [9, 9] };
    let mask = Mask::render(interpreter, "fuzzed", grid, None, (choice / 3 % 4) as u32)?;
    let mut checked = 0;
    for (index, pixel) in (0..).zip(mask.suspects().into_iter().take(SAMPLES)) {
        let [x, y] = mask.grid.point(pixel, &[ratio(index % 3, 2), ratio(index / 3 % 4, 3)]);
        // This fails for a solid, which needs a third coordinate.
        if let Answer::Truth(Some(is_member)) = interpreter.eval(&format!("fuzzed({x}, {y})"), 16).ok()? {
            mask.check_point([&x, &y], is_member, text);
            checked += 1;
        }
    }
    Some(checked)
}

/// Writes what the script shows, in its own view and colours.
fn draw(interpreter: &mut Interpreter, choice: usize) {
    const FORMATS: [&str; 7] = ["png", "svg", "png", "dxf", "gif", "png", "stl"];
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut options = RenderOptions::default();
    options.output = Some(folder.path().join("picture").with_extension(FORMATS[choice % FORMATS.len()]));
    (options.size, options.threads) = (Some("12".into()), Some(1));
    _ = interpreter.render(&options);
}
