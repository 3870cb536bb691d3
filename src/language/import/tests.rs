use super::*;

const PAIR: &str = "ifs pair {
  affine(0.5, 0, 0, -0.25, 1, 0) with weight = 0.4
  affine(0.5, 0, 0, 0.5, 0, 1.5) with weight = 0.6
}

show pair
";

fn import(file: impl AsRef<[u8]>, entry: Option<&str>) -> Result<String, ImportError> {
    Library::read(file.as_ref(), "pair")?.entry_script(entry)
}

#[test]
fn every_way_to_save_a_file_gives_one_script() {
    let plain = "pair { ; é\n .5 0 0 -.25 1 0 .4\n .5 0 0 .5 0 1.5 .6\n}\n";
    let files: [&[u8]; 19] = [
        plain.as_bytes(),
        &[0xff, 0xfe].into_iter().chain(plain.encode_utf16().flat_map(u16::to_le_bytes)).collect::<Vec<_>>(),
        b"; caf\xe9\r\npair{\r\n0.50\t-0.0\t0\t-.25\t1.\t0\t.4 ; one\r\n+.5,0,0,.5,0,1.5,.6}\r\n\x1a\0junk",
        b"\xef\xbb\xbfpair\r{\r.5 0 0 -.25 1 0 .4\r\r.5 0 0 .5 0 1.5 .6\r}",
        b".5 0 0 -.25 1 0 .4\n.5 0 0 .5 0 1.5 .6\n\n\x1a",
        b"pair { .5 0 0 -.25 1 0 .4 .5 0 0 .5 0 1.5 .6 }",
        b"pair {\n.5 0 0 -.25\n1 0 .4\n.5 0 0 .5\n0 1.5 .6\n}",
        b"0,5 0 0 -0,25 1 0 0,4\n0,5 0 0 0,5 0 1,5 0,6",
        b"0.5, 0, 0, -0.25, 1, 0, 0.4,\n0.5, 0, 0, 0.5, 0, 1.5E+00, 0.6",
        b"Some prose.\ncomment {\nby me\n}\npair {\n.5 0 0 -.25 1 0 .4\n.5 0 0 .5 0 1.5 .6\n}",
        b"sep=;\na;b;c;d;e;f;p\n0,5;0;0;-0,25;1;0;0,4\n0,5;0;0;0,5;0;1,5;0,6;",
        b"Figure 3,,,\n,,,\nA,B,C,D,E,F,weight\n\"0,5\",0,0,\"-0,25\",1,0,\"0,4\"\n\".5,0,0,.5,0,1.5,.6\"",
        b"```\n.5 0 0 -.25 1 0 .4 ;1;2;3;4;5\n.5 0 0 .5 0 1.5 .6\n```",
        b"pair { my 2nd try\n.5 0 0 -.25 1 0 .4\n.5 0 0 .5 0 1.5 .6\n}",
        b"pair { 1988\n.5 0 0 -.25 1 0 .4 .5 0\n0 .5 0\n1.5 .6\n}",
        b"pair{;1;2;3;4;5;6\n;1;2;3;4;5;6\n.5 0 0 -.25 1 0 .4\n.5 0 0 .5 0 1.5 .6\n};1;2;3;4;5;6",
        b";1;2;3;4;5;6\n.5 0 0 -.25 1 0 .4\n.5 0 0 .5 0 1.5 .6",
        b"pair {\n.5 0 0 -.25 1 0 .4\n1 2 3 4 5 6 -.1\n.5 0 0 .5 0 1.5 .6\n}",
        b"# a b c d e f p\n.5 0 0 -.25 1 0 .4\n.5 0 0 .5 0 1.5 .6",
    ];
    for file in files {
        assert_eq!(import(file, None).as_deref(), Ok(PAIR), "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn unusable_probabilities_are_dropped() {
    for (first, last) in [(".5", ""), ("0", "0")] {
        let script = import(format!(".5 0 0 .5 0 0 {first}\n.5 0 0 .5 1 0 {last}"), None).unwrap();
        assert!(script.contains("affine(0.5, 0, 0, 0.5, 1, 0)\n") && !script.contains("with"), "{script}");
    }
}

#[test]
fn entries_get_valid_names_and_are_found_by_their_own() {
    let file = "3d-Fern?(3D) {\n1 2 3 4 5 6 7 8 9 10 11 12\n}\nif {\n1 2 3 4 5 6\n}\nbad {\n1 2 3\n}";
    let script = import(file, Some("3D-fern?")).unwrap();
    assert!(script.contains("ifs ifs_3d_Fern {\n  affine([[1, 2, 3], [4, 5, 6], [7, 8, 9]], (10, 11, 12))\n"));
    assert!(import(file, Some("if")).unwrap().ends_with("show if_2\n"));
    assert_eq!(import(file, Some("bad")), Err(ImportError::Count { line: 8, count: 3, dimension: 2, needed: 6 }));
    assert!(import(file, None).unwrap_err().help().ends_with("3d-Fern?, if, bad"));
}

#[test]
fn the_first_word_is_a_name_and_the_mark_of_space_counts_anywhere() {
    for header in ["t (3D) v2 {", "t v2(3d){", "t { (3D)", "(3D) t {"] {
        for probability in ["1", ""] {
            let script = import(format!("{header}\n1 2 3 4 5 6\n7 8 9 10 11 12 {probability}\n}}"), Some("t")).unwrap();
            assert!(script.contains("affine([[1, 2, 3], [4, 5, 6], [7, 8, 9]], (10, 11, 12))"), "{header}");
        }
    }
    let file = "fern Barnsley {\n1 2 3 4 5 6\n}\nleaf {\n6 5 4 3 2 1\n}";
    assert!(import(file, Some("fern")).unwrap().contains("affine(1, 2"));
    assert_eq!(import(file, Some("fern")), import(file, Some("fern Barnsley")));
}

#[test]
fn a_sign_that_the_encoding_lost_is_blamed_on_it() {
    assert!(import(b"a {\n\x96.5 0 0 .5 0 0 1\n}", None).unwrap_err().help().contains("Windows-1252"));
}

#[test]
fn other_files_are_refused() {
    let not_a_number = |line, text: &str| ImportError::NotANumber { line, text: text.to_owned() };
    let cases: [(&[u8], ImportError); 15] = [
        (b"", ImportError::Empty),
        (b"{\"maps\": [1, 2]}", ImportError::Empty),
        (b"\x04\0\0\0IFS\0\x01", ImportError::Binary),
        (b"1,2,3,4,5,6,7\n,2,3,4,5,6,7", ImportError::Gap { line: 2 }),
        (b"1;2;3;4;5;6;7\n;2;3;4;5;6;7", ImportError::Gap { line: 2 }),
        (b"a { 1 2 x 4 5 6\n1 2 3 4 5 6 }", not_a_number(1, "x")),
        (b"1;2;;4;5;6;7", ImportError::Gap { line: 1 }),
        (b"#DIV/0!,2,3,4,5,6\n1,2,3,4,5,6", not_a_number(1, "#DIV/0!")),
        (b"1,2,3,4,5,\"1,250\"", not_a_number(1, "\"1,250\"")),
        (b"a;b;e;c;d;f\n1 2 3 4 5 6", ImportError::Header { line: 1 }),
        (b"Title\nscale_x,shear_x,shift_x,shear_y,scale_y,shift_y\n1,2,3,4,5,6", ImportError::Header { line: 2 }),
        (b"<flames>", not_a_number(1, "<flames>")),
        (b"mandel {\nz = 0\n}", not_a_number(2, "z")),
        (b"a {\n1 2 3 4 5 6", ImportError::Unclosed { line: 1, name: "a".to_owned() }),
        (b"1 2 3 4 5 6\n1 2 3 4 5 6 7 8", ImportError::Count { line: 2, count: 8, dimension: 2, needed: 6 }),
    ];
    for (file, error) in cases {
        assert_eq!(import(file, None), Err(error));
    }
}

#[test]
fn a_long_name_is_cut_without_leaving_a_blank() {
    let script = import(format!("{}. b {{ .5 0 0 .5 0 0 }}", "a".repeat(58)), None).unwrap();
    assert!(script.starts_with(&format!("# {}.\n", "a".repeat(58))), "{script}");
}
