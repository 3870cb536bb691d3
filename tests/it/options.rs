//! Each option changes the picture, or is an error.

use crate::support::Folder;

const GASKET: &str = "ifs gasket { w -> (w + k) / 2 for k in [0, 1, 1i] }\nshow gasket with";

/// The pixels of a script's picture, unless it is refused.
fn picture(script: &str, options: &[&str]) -> Option<Vec<u8>> {
    let folder = Folder::with(&[("a.frac", script)]);
    let outcome = folder.frac(&[&["render", "a.frac", "--size", "48", "-o", "a.gif"], options].concat());
    assert!(
        outcome.status == 0 || outcome.stderr.contains("no effect") || outcome.stderr.contains("not apply"),
        "{outcome:?}"
    );
    (outcome.status == 0).then(|| folder.read("a.gif"))
}

#[test]
fn no_option_of_a_layer_is_ignored() {
    let methods =
        ["iim", "bsm", "lsm", "cpm", "dem"].map(|name| format!("show filled_julia(-1) with method = \"{name}\","));
    let others = [
        "show disk(1) | segment((0, 0), (2, 1)) with".to_owned(),
        "show disk(1) with style = \"cover\",".to_owned(),
        format!("{GASKET} method = \"certified\","),
        format!("{GASKET} method = \"chaos\", iterations = 9999,"),
    ];
    for layer in methods.iter().chain(&others) {
        let plain = picture(&format!("{layer} opacity = 1"), &[]).unwrap();
        for option in ["color = \"red\"", "palette = \"fire\"", "width = 5", "seed = 7", "opacity = 1/2"] {
            assert!(picture(&format!("{layer} {option}"), &[]).is_none_or(|other| other != plain), "{layer} {option}");
        }
    }
    assert!(picture(&format!("{GASKET} method = \"chaos\", iterations = 9999, palette = \"fire\""), &[]).is_some());
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let chaos = format!("{GASKET} method = \"chaos\", iterations = 99");
    for (script, options) in [
        ("view from = (1, 1, 1)\nshow disk(1)", &[][..]),
        ("view z = 0..1\nshow disk(1)", &[]),
        ("show disk(1)", &["--view", "0..1,0..1,0..1"]),
        ("show disk(1)", &["--mm", "50"]),
        (&chaos, &["--style", "cover"]),
        (&chaos, &["--refine", "2"]),
        (&format!("{chaos}, style = \"outline\""), &[]),
    ] {
        assert!(picture(script, options).is_none(), "{script} {options:?}");
    }
    assert!(picture("view z = 0..1\nshow ball(1)", &["--shape", "disk(1)"]).is_some());
    assert!(picture("show julia(-1) with method = \"dem\", palette = \"fire\"", &["--method", "iim"]).is_some());
}
