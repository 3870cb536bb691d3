//! The zoom locations of other programs.

use crate::support::{Folder, Outcome, repository};

const KFR: &str = "Re: -1.25066000\nIm: 0.02012\nZoom: 1.00e003\nIterations: 900\nRotate: 0.000000\nRatio: 360.000000\n\
                   Colors: 0,0,0,\nPower: 2\nFractalType: 0\nimag: 1\nreal: 1\n";
const SCRIPT: &str = "view center = (-1.25066, 0.02012), height = 4 / 1e3
show !mandelbrot with color = escape(mandelbrot)
show mandelbrot with color = \"black\"
";
const FRAKTALER: &str = "program = \"fraktaler-3\"\nlocation.real = \"\"\"\\\n-1.25\\\n066\\\n\"\"\"\nlocation.imag = \"0.02012\"\n\
                         location.zoom = \"1e3\"\nbailout.iterations = 900\n";

fn import(name: &str, file: impl AsRef<[u8]>) -> Outcome {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path(name), file).unwrap();
    folder.frac(&["import", name])
}

#[test]
fn every_program_and_every_way_to_save_gives_one_script() {
    let rust_fractal =
        "real = \"-1.25066 \"\nimag = \"2.012E-2\" # here\nzoom = \"1E3\"\niterations = 900\nrotate = 0\n";
    let tables = "[location]\nreal = \"-1.25066\"\nimag = \"0.02012\"\nzoom = \"1e+3\"\n[bailout]\niterations = 900\n\
                  [[formula]]\npower = 2\nabs_x = false\n";
    for (name, text) in [("a.KFR", KFR), ("a.f3.toml", FRAKTALER), ("a.toml", rust_fractal), ("a.toml", tables)] {
        let utf16 = [0xff, 0xfe].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect::<Vec<_>>();
        let windows = format!("\u{feff}{}\x1a", text.replace('\n', "\r\n"));
        for file in [text.as_bytes(), &utf16, windows.as_bytes(), text.replace('\n', "\r").as_bytes()] {
            assert_eq!(import(name, file).success().replace("2.012e-2", "0.02012"), SCRIPT, "{text}");
        }
    }
    assert_eq!(Folder::with(&[]).pipe(&["import", "-"], KFR).success(), SCRIPT);
}

#[test]
fn turns_mirrors_and_powers_are_kept() {
    let turned = import("a.toml", format!("{FRAKTALER}transform.rotate = 30.0\ntransform.reflect = true\n")).success();
    assert!(turned.contains("center = (-1.25066, -0.02012), height = 4 / 1e3, angle = -30deg\n"), "{turned}");
    let cubic = KFR.replace("Power: 2", "Power: 3").replace("Rotate: 0.0", "Rotate: 0.5");
    let folder = Folder::with(&[("a.kfr", &cubic)]);
    assert_eq!(folder.frac(&["eval", "a.kfr", "-e", "set.count(-1, 0)"]).success(), "3\n");
    assert!(folder.frac(&["render", "a.kfr", "--size", "16", "--json"]).success().contains("\"angle\":-0.5"));
}

#[test]
fn what_frac_does_not_read_is_named() {
    for (name, file, words) in [
        ("a.kfr", KFR.replace("FractalType: 0", "FractalType: 1"), "`FractalType` is `1`"),
        ("a.kfr", format!("{KFR}StretchAmount: 2.5"), "`StretchAmount` is `2.5`, which asks for a skew"),
        ("a.kfr", KFR.replace("360.0", "90.0"), "`Ratio`"),
        ("a.kfr", KFR.replace("Power: 2", "Power: 1"), "the power 1"),
        ("a.kfr", KFR.replace("Zoom", "Room"), "no `Zoom`"),
        ("a.kfr", KFR.replace("1.00e003", "0"), "above 0"),
        ("a.kfr", KFR.replace("0.02012", "0)\nshow disk(1"), "`Im` is `0)`"),
        ("a.toml", format!("{FRAKTALER}transform.stretch_amount = 12.0"), "stretch_amount"),
        ("a.toml", format!("{FRAKTALER}[[formula]]\nabs_x = true"), "abs_x"),
        ("a.toml", "[package]\nname = \"a\"".to_owned(), "no zoom location"),
    ] {
        import(name, file).failure(1, words);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_public_locations_become_sound_scripts() {
    for file in std::fs::read_dir(repository("../shared/data/kfr")).unwrap() {
        Folder::with(&[]).frac(&["check", file.unwrap().path().to_str().unwrap()]).success();
    }
}
