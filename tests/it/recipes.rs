//! What a picture carries: enough to draw it again byte for byte, and nothing private.

use std::io::Cursor;

use png::text_metadata::{ITXtChunk, ZTXtChunk};
use serde_json::Value;

use crate::support::{Folder, repository};

const PATIENTS: &str = "# confidential\nname,hour,level,weight\nAlice,0,1,7001\nBob,1,2.25,7002\nCarol,2,1/3,7003\n";
const DRAW: &str = "view x = 0..2, y = 0..3\nshow y <= interpolate(data, factors = 0.3)(x)";

fn chunk(png: &[u8], keyword: &str) -> Option<String> {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    reader.finish().unwrap();
    reader.info().utf8_text.iter().find(|chunk| chunk.keyword == keyword).map(|chunk| chunk.get_text().unwrap())
}

fn recipe(png: &[u8]) -> Value {
    serde_json::from_str(&chunk(png, "frac:recipe").unwrap()).unwrap()
}

fn assert_lacks(file: &[u8], secrets: &[&str]) {
    let text = String::from_utf8_lossy(file).to_lowercase();
    secrets.iter().for_each(|secret| assert!(!text.contains(secret), "{secret} in {text}"));
}

/// Draws `a.png` again in a folder that has nothing else.
fn assert_redraws(folder: &Folder) -> Folder {
    let elsewhere = Folder::with(&[]);
    std::fs::copy(folder.path("a.png"), elsewhere.path("a.png")).unwrap();
    elsewhere.frac(&["render", "a.png"]).success();
    assert!(elsewhere.read("a-redrawn.png") == folder.read("a.png"));
    elsewhere
}

#[test]
fn a_picture_carries_only_the_numbers_that_it_rests_on() {
    let folder = Folder::with(&[
        ("private/patients.csv", PATIENTS),
        ("private/colors.map", "; confidential\n255 0 0 Alice\n0 0 255\n"),
        ("private/lib.frac", "# Not the Hidden one\nuse \"../hidden/lib.frac\"\nlet load(path) = points(path, 1, 2)"),
        ("hidden/lib.frac", "let other = points(\"patients.csv\")"),
        ("hidden/patients.csv", "8001,8002\n8003,8004\n"),
    ]);
    let absolute = folder.path("private/patients.csv").display().to_string();
    let script = format!(
        "use \"private/lib.frac\" # from private/
         let never() = points(\"private/notes\")
         let table() = points(\"{absolute}\", \"hour\", \"level\")
         let t = points(\"private/patients.csv\", \"hour\", \"weight\")
         print t, other, table(), \"read from private/patients.csv\"
         assert t[0][1] > 0
         let data = table()
         let lift(t) = t + load(\"patients.csv\")[0][1]
         param p = 0
         {DRAW} with color = lift(x), palette = \"private/colors.map\"
         show text(\"m/s.x\", at = (1, 2), size = 0.3)"
    );
    std::fs::write(folder.path("a.frac"), script).unwrap();
    let root = folder.path("").file_name().unwrap().to_string_lossy().to_lowercase();
    let secrets = ["private", "hidden", "confidential", "alice", "7001", "8001", &root];
    let setting = "p=points(\"private/patients.csv\", 1, 2)[1][1]";
    let outcome = folder.frac(&["render", "a.frac", "--size", "40", "--set", setting]);
    assert!(outcome.stderr.contains("script and the numbers that it uses are inside"), "{}", outcome.stderr);
    assert_lacks(&folder.read("a.png"), &secrets);
    assert_eq!(recipe(&folder.read("a.png"))["format"], 2);
    let elsewhere = assert_redraws(&folder);
    assert_eq!(elsewhere.frac(&["eval", "a.png", "-e", "data[2][1]"]).success(), "1/3\n");
    elsewhere.frac(&["render", "a.png", "--shape", "y <= t[0][1]"]).failure(1, "does not carry");

    let shape = "polygon(points(\"hidden/../private/patients.csv\", 2, 1))";
    folder.frac(&["render", "a.frac", "--size", "40", "--shape", shape]).success();
    assert_lacks(&folder.read("a.png"), &secrets);
    assert_eq!(String::from_utf8_lossy(&folder.read("a.png")).matches("\"rows\"").count(), 1);
    assert_redraws(&folder);
}

#[test]
fn an_animation_and_a_loaded_script_carry_what_they_need() {
    let script = format!(
        "param p = 0 in 0..1\nlet early = points(\"t.csv\", 1, 2)\nlet late = points(\"t.csv\", 1, 1)
         let data = if p < 1 then early else late\n{DRAW}"
    );
    let folder = Folder::with(&[("private/a.frac", &script), ("private/t.csv", PATIENTS)]);
    folder.frac(&["render", "private/a.frac", "--size", "24", "--animate", "p", "--frames", "2"]).success();
    assert_redraws(&folder);
    folder.pipe(&[], ":load private/a.frac\n:render a.png 24").success();
    assert_lacks(&folder.read("a.png"), &["private", "alice"]);
    assert_redraws(&folder).frac(&["render", "a.png", "--set", "p=1"]).failure(1, "does not carry");
}

#[test]
fn no_other_format_names_a_folder() {
    let flat = "polygon(points(\"private/t.csv\", 1, 2))";
    let folder = Folder::with(&[("private/t.csv", PATIENTS), ("private/a.frac", "")]);
    for (output, shape) in
        [("a.svg", flat), ("a.dxf", flat), ("a.gif", flat), ("a.3mf", &format!("{flat} & z in 0..1"))]
    {
        folder.frac(&["render", "private/a.frac", "--size", "16", "--shape", shape, "-o", output]).success();
        let mut file = folder.read(output);
        if output == "a.3mf" {
            let mut archive = zip::ZipArchive::new(Cursor::new(file)).unwrap();
            file = std::io::read_to_string(archive.by_name("3D/3dmodel.model").unwrap()).unwrap().into();
        }
        assert_lacks(&file, &["private"]);
    }
}

#[test]
fn a_picture_of_the_first_release_opens_whole() {
    let (folder, stored) = (Folder::with(&[]), repository("tests/stored/format-1.png"));
    let path = stored.to_str().unwrap();
    let values = folder.frac(&["eval", path, "-e", "tide(1)", "-e", "d", "-e", "points(\"data/tide.csv\")[2][1]"]);
    assert_eq!(values.success(), "9/4\n2/5\n1/2\n");
    folder.frac(&["render", path, "-o", "a.png"]).success();
    let (old, new) =
        (image::open(&stored).unwrap().into_rgb8(), image::open(folder.path("a.png")).unwrap().into_rgb8());
    // These lie well within the shape, at either end of the palette, and well outside it.
    assert!([(1, 46), (46, 46), (46, 1)].iter().all(|&place| old[place] == new[place]));
    assert!(old.dimensions() == new.dimensions() && new[(1, 46)] != new[(46, 46)]);
    assert_redraws(&folder);
}

/// The pictures in `tests/stored` are those of release 0.1.0.
#[test]
fn stored_tables_give_the_numbers_that_they_were_drawn_from() {
    let (folder, stored) = (Folder::with(&[]), repository("tests/stored/format-1-tables.png"));
    folder.frac(&["render", stored.to_str().unwrap(), "-o", "a.png"]).success();
    for (table, rows) in [
        ("little", "[(0, 1), (1, 3)]"),
        ("big", "[(0, 1), (1, 4)]"),
        ("latin", "[(0, 1000), (1, 2500)]"),
        ("months", "[(1/2024, 10), (1/1012, 12)]"),
        ("marks", "[(1.2024, 1.5), (2.2024, 2.5)]"),
        ("labels", "[(2, 3), (3, 5)]"),
        ("years", "[(2023, 2024), (1, 2), (3, 4)]"),
    ] {
        let expected = folder.frac(&["eval", "-e", rows]).success().to_owned();
        for picture in [&stored, &folder.path("a.png")] {
            assert_eq!(folder.frac(&["eval", picture.to_str().unwrap(), "-e", table]).success(), expected, "{table}");
        }
    }
    assert_redraws(&folder);
}

#[test]
fn stored_options_without_effect_and_stored_library_entries_are_drawn_as_they_were() {
    for name in ["tables", "options", "methods", "library"] {
        let (folder, stored) = (Folder::with(&[]), repository(&format!("tests/stored/format-1-{name}.png")));
        folder.frac(&["render", stored.to_str().unwrap(), "-o", "a.png"]).success();
        let [old, new] = [stored, folder.path("a.png")].map(|path| image::open(path).unwrap().into_luma8());
        let changed = old.iter().zip(new.iter()).filter(|(old, new)| old.abs_diff(**new) > 128).count();
        assert!(old.dimensions() == new.dimensions() && changed * 100 < old.len(), "{name}: {changed}");
        assert_redraws(&folder);
    }
}

#[test]
fn a_script_is_stored_as_written_but_for_its_folders() {
    let prose =
        "# Tides in m/s, 1/2.5 of x^2/ 3 and (a + b)/c/d: see https://example.org/a/b.html.\n\n# The data \\alpha\n";
    let lines = [
        ["let data = points(\"Ward Nine/data/t.csv\", 1, 2)  ", "let data = points(\"t.csv\", 1, 2)  "],
        ["# From Ward Nine/data/t.csv, by ward nine.\n", "# From t.csv, by ….\n"],
        ["# let old = points(\"Old Secret Ward/u.csv\")\n", "# let old = points(\"u.csv\")\n"],
        ["# (C:\\Users\\ann\\v.csv), '/home/ann' or ~/ann/w.csv.\n", "# (v.csv), 'file' or w.csv.\n"],
    ];
    let [written, stored] =
        [0, 1].map(|side| format!("{prose}{}{DRAW} # end\n ", lines.map(|line| line[side]).concat()));
    let folder = Folder::with(&[("a.frac", &written), ("Ward Nine/data/t.csv", PATIENTS)]);
    folder.frac(&["render", "a.frac", "--size", "16"]).success();
    assert_eq!(chunk(&folder.read("a.png"), "frac:script").unwrap(), stored);
    assert_redraws(&folder);
}

#[test]
fn text_is_read_from_any_chunk_at_any_place() {
    let folder = Folder::with(&[("a.frac", "show disk(1)")]);
    folder.frac(&["render", "a.frac", "--size", "8"]).success();
    let texts = ["frac:script", "frac:recipe"].map(|keyword| (keyword, chunk(&folder.read("a.png"), keyword).unwrap()));
    for (is_latin, is_late) in [(true, false), (true, true), (false, false), (false, true)] {
        let file = std::fs::File::create(folder.path("b.png")).unwrap();
        let mut writer = png::Encoder::new(file, 1, 1).write_header().unwrap();
        is_late.then(|| writer.write_image_data(&[0]).unwrap());
        for (keyword, text) in &texts {
            let mut international = ITXtChunk::new(*keyword, text);
            international.compress_text().unwrap();
            match is_latin {
                true => writer.write_text_chunk(&ZTXtChunk::new(*keyword, text)).unwrap(),
                false => writer.write_text_chunk(&international).unwrap(),
            }
        }
        (!is_late).then(|| writer.write_image_data(&[0]).unwrap());
        writer.finish().unwrap();
        folder.frac(&["render", "b.png", "-o", "c.png"]).success();
        assert!(folder.read("c.png") == folder.read("a.png"));
    }
}

#[test]
fn a_default_name_replaces_only_a_picture_that_frac_wrote() {
    let folder = Folder::with(&[("a.frac", "param p = 1 in 1..2\nshow disk(p)")]);
    image::RgbImage::new(2, 2).save(folder.path("a.png")).unwrap();
    let photo = folder.read("a.png");
    folder.frac(&["render", "a.frac"]).failure(1, "not a picture that frac wrote");
    folder.frac(&["render", "a.frac", "--animate", "p"]).failure(1, "not a picture that frac wrote");
    assert_eq!(folder.read("a.png"), photo);

    let outcome = folder.frac(&["render", "a.frac", "--size", "8", "--no-script", "-o", "a.png"]);
    assert!(outcome.status == 0 && !outcome.stderr.contains("inside"));
    assert_lacks(&folder.read("a.png"), &["disk", "frac:"]);
    folder.frac(&["render", "a.frac", "--size", "8"]).success();
    std::fs::copy(repository("tests/stored/format-1.png"), folder.path("a.png")).unwrap();
    folder.frac(&["render", "a.frac", "--size", "8"]).success();
    std::fs::write(folder.path("a-redrawn.png"), &photo).unwrap();
    folder.frac(&["render", "a.png"]).failure(1, "not a picture that frac wrote");
}

#[test]
fn a_picture_records_whether_it_was_cut_short() {
    let folder = Folder::with(&[("a.frac", "param p = 1 in 1..2\nview x = -2..2, y = -2..2\nshow disk(p)")]);
    for animation in [&[][..], &["--animate", "p", "--frames", "2"]] {
        for (timeout, is_complete) in [("0", false), ("1e6", true)] {
            folder.frac(&[&["render", "a.frac", "--size", "16", "--timeout", timeout], animation].concat()).success();
            assert_eq!(recipe(&folder.read("a.png"))["complete"], is_complete);
        }
    }
}
