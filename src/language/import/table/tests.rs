use super::*;

const CLEAN: &str = "0 5/4, 3/2 -5/2, 3 4939/4";

fn read_bytes(bytes: &[u8], names: &[&str]) -> String {
    let columns: Vec<Column> = names.iter().map(|&name| Column::Named(name.to_owned())).collect();
    match read_table(bytes, &columns, None) {
        Ok(table) => {
            let row = |row| table.row(row).iter().map(Rational::to_string).collect::<Vec<_>>().join(" ");
            (0..table.rows()).map(row).collect::<Vec<_>>().join(", ")
        }
        Err(error) => error.to_string(),
    }
}

fn read(text: &str) -> String {
    read_bytes(text.as_bytes(), &[])
}

#[test]
fn every_way_to_save_a_table_gives_the_same_points() {
    for text in [
        "hour,level\n0,1.25\n1.5,-2.5\n3,1234.75\n",
        "\u{feff}HOUR , Level \r\n0 , 1.25\r\n\r\n1.5 , −2.5\r\n3 , 1.23475E+03\r\n,\r\n",
        "hour;level\r0;1,25\r1,5;-2,5\r3;1.234,75",
        "hour;level;\n0;1,25;\n1,5;-2,5;\n3;1\u{a0}234,75;\n",
        "hour\tlevel\n0\t1,25\n1,5\t-2,5\n3\t1234,75\n",
        "hour\t\tlevel\n0\t\t1.25\n1.5\t-2.5\n3\t\t1234.75\n",
        "Tide of 3 May 2024\n\n  hour (h)  level (m)\n  0     1.25 \n  1.5  -2.5\n  3     1234.75\n",
        "hour level\n0 1,25\n1,5 -2,5\n3 1234,75\n",
        "# gauge 7\n# hour level\n0 1.25\n# 1 7\n3/2 -2.5\n3 1234.75\n",
        "\"hour\", \"level\"\n\"0\", \"1.25\"\n\"1.5\", \"-2.5\"\n\"3\", \"1,234.75\"\n",
        "hour,level\n0,\"1,25\"\n\"1,5\",\"-2,5\"\n3,\"1234,75\"\n",
        "Tide report,\nStation,42\n,\nhour,level\nh,m\n0,1.25\n1.5,-2.5\n3,1234.75\n\nSource: the harbour, 2 May\n",
        ",hour,level\n0,0,1.25\n1,1.5,-2.5\n2,3,1234.75\n",
        "hour level\n0 1.25 # low, 2 boats\n1.5 -2.5\n3 1234.75\t# high\n",
        "sep=;\nhour;level\n0;1.25\n1.5;-2.5\n3;1234.75\n",
        "```csv\nhour,level\n0,1.25\n1.5,-2.5\n3,1234.75\n```\n",
        "site,hour,level,note\nA,0,1.25,\"calm,\nclear\"\nB,1.5,-2.5\nC,3,1234.75,a; b\n",
        "hour,level （m）,site\n０,１．２５,1st pier\n1.5,－２.5,dock\n3,1234.75,quay\n",
        "| hour | level |\n|---|---|\n| 0 | 1.25 |\n| 1.5 | -2.5 |\n| 3 | 1234.75 |\n",
    ] {
        assert_eq!(read_bytes(text.as_bytes(), &["hour", "level"]), CLEAN, "{text}");
        assert_eq!(read(text), CLEAN, "{text}");
    }
    assert_eq!(read("0,1.25\n1.5,-2.5\n3,1234.75"), CLEAN);
    assert_eq!(read("Tide\nStation:,42\n0,1.25\n1.5,-2.5\n3,1234.75"), CLEAN);
}

#[test]
fn a_header_or_a_stated_mark_tells_spaces_from_commas() {
    let rows = "1 100,5\n2 200,5\n";
    assert_eq!(read(&format!("t v\n{rows}")), "1 201/2, 2 401/2");
    assert_eq!(read(&format!("t,v\n{rows}")), "1100 5, 2200 5");
    assert_eq!(read_table(rows.as_bytes(), &[], None).err(), Some(TableError::AmbiguousSeparator));
    let first = |mark| read_table(rows.as_bytes(), &[], Some(mark)).unwrap().row(0)[0].to_string();
    assert_eq!([DecimalMark::Comma, DecimalMark::Point].map(first), ["1", "1100"]);
}

#[test]
fn other_encodings_are_read() {
    let text = "Stunde\tHöhe\n0\t1.25\n1.5\t-2.5\n3\t1234.75\n";
    let wide = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), text.chars().map(|letter| letter as u8).collect()] {
        assert_eq!(read_bytes(&bytes, &["stunde", "HÖHE"]), CLEAN);
    }
}

#[test]
fn columns_are_picked_by_name_or_index() {
    let text = b"date,level,hour\n2024-05-01,7,0\n2024-05-02,8,1\n";
    assert_eq!(read_bytes(text, &["Hour", "Level"]), "0 7, 1 8");
    assert_eq!(read_bytes(text, &["hour", "depth"]), "this table has no column `depth`");
    assert_eq!(read_bytes(text, &[]), "row 2, column `date`: `2024-05-01` is not a number");
    assert_eq!(read_table(text, &[Column::At(2), Column::At(1)], None).unwrap().row(1), [1.into(), 8.into()]);
}

#[test]
fn faulty_rows_are_never_skipped() {
    for (text, message) in [
        ("t,u\nn/a,1\n1,2\n2,3\n", "row 2, column `t`: `n/a` is not a number"),
        ("x,1\n1,2\n2,3\n", "row 1, column 1: `x` is not a number"),
        ("t,u\n0,1\n\n\n#N/A,2\n2,3\n", "row 5, column `t`: `#N/A` is not a number"),
        ("t,u\n0,1\n1,\n2,3\n", "row 3, column `u`: the cell is empty"),
        ("t,u\n0,1\n1,2\nTotal,3\n", "row 4, column `t`: `Total` is not a number"),
        ("name,t,u\na,0,1\nb,1,2\nTotal,1,3\n", "row 4 seems to hold totals, not a point"),
        ("t,u\n0,1\n1,(2)\n2,3\n", "row 3, column `u`: `(2)` is not a number"),
        ("t,u\n0,1,5\n1,2,5\n2,3,5\n", "row 2 has 3 cells, but row 1 has 2"),
        ("t,u,note\n0,1,\"\n1,2,\n2,3,\n", "row 2: a quotation mark opens a cell that runs on into the next rows"),
        ("t,u\n", "this table has no rows of numbers"),
        (" \n", "this file is empty"),
    ] {
        assert_eq!(read(text), message);
    }
}

#[test]
fn a_mark_that_may_group_digits_needs_evidence() {
    assert_eq!(read("0\t1,250\n1\t2\n"), "row 1, column 2: `1,250` could mean 1.25 or 1250");
    assert_eq!(read("0;1.250\n1;2\n"), "row 1, column 2: `1.250` could mean 1.25 or 1250");
    assert_eq!(read("0;1.250\n1;2,5\n"), "0 1250, 1 5/2");
    assert_eq!(read("0;1.250\n1;2.5\n"), "0 5/4, 1 5/2");
    assert_eq!(read("0;1,250\n1;2\n"), "0 5/4, 1 2");
    assert_eq!(read_table(b"0\t1,250\n", &[], Some(DecimalMark::Point)).unwrap()[(0, 1)], 1250.into());
}
