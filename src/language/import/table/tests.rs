use super::*;

const CLEAN: &str = "0 5/4, 3/2 -5/2, 3 4939/4";

fn read_bytes(bytes: &[u8], names: &[&str]) -> String {
    let columns: Vec<Column> = names.iter().map(|&name| Column::Named(name.to_owned())).collect();
    match read_table(bytes, &columns, None, Rules::Current) {
        Ok(table) => {
            let row = |row| table.row(row).map(|number| number.to_string()).collect::<Vec<_>>().join(" ");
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
    assert_eq!(read_table(rows.as_bytes(), &[], None, Rules::Current).err(), Some(TableError::AmbiguousSeparator));
    let first =
        |mark| read_table(rows.as_bytes(), &[], Some(mark), Rules::Current).unwrap().row(0).next().unwrap().to_string();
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
    assert_eq!(read_bytes(text, &[]), "0 7 0, 1 8 1");
    assert!(
        read_table(text, &[Column::At(2), Column::At(1)], None, Rules::Current)
            .unwrap()
            .row(1)
            .eq([1.into(), 8.into()])
    );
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
    assert_eq!(
        read_table(b"0\t1,250\n", &[], Some(DecimalMark::Point), Rules::Current).unwrap().row(0).nth(1),
        Some(1250.into())
    );
}

#[test]
fn a_sign_or_a_name_that_the_encoding_lost_is_blamed_on_it() {
    let cases: [(&[u8], &[&str]); 5] = [
        (b"t,u\n0,1\n1,\x962\n2,3\n", &[]),
        (b"\x961,\x961\n1,2\n2,3\n", &[]),
        (b"t,u,v\n0,\x961,4\n1,\x962,5\n", &[]),
        (b"0,1\n1,2\n\n\x962,\x963\n", &[]),
        (b"t,\xec\xe0\xf1\xf1\xe0\n0,1\n1,2\n", &["t", "масса"]),
    ];
    for (bytes, names) in cases {
        let columns: Vec<Column> = names.iter().map(|&name| Column::Named(name.to_owned())).collect();
        assert!(
            read_table(bytes, &columns, None, Rules::Current).unwrap_err().help().contains("Windows-1252"),
            "{bytes:?}"
        );
    }
}

#[test]
fn dates_never_pass_for_numbers() {
    for text in [
        "month,sales\n1/2024,10\n2/2024,12",
        "1/2024,10\n2/2024,12",
        "date,v\n1/15,1\n1/16,2",
        "Start date,v\n15/1,1\n16/1,2",
        "t,v\n2021/22,1\n2022/23,2",
        "t,v\n2021/2022,1\n2022/2023,2",
        "t,v\n2024/1,1\n2024/2,2",
        "t,v\n01/03,1\n02/03,2",
        "t,v\n1/15/2024,1\n1/16/2024,2",
        "t;v\n15.01.2024;1\n16.01.2024;2",
        "t,v\n2024-01,1\n2024-02,2",
        "t;v\n09.2024;1\n10.2024;2",
        "Datum;v\n15.01;1\n16.01;2",
        "date,v\n20240131,1\n20240201,2",
    ] {
        assert!(read(text).contains("seems to be a date"), "{text}: {}", read(text));
    }
    assert_eq!(read("period,v\n1/440,1\n1/220,2"), "1/440 1, 1/220 2");
    assert_eq!(read("t,v\n1/3,1\n2/3,2"), "1/3 1, 2/3 2");
    assert_eq!(read("t,v\n0,1\n1/2000,2\n1/1000,3"), "0 1, 1/2000 2, 1/1000 3");
    assert_eq!(read("year,v\n2024.25,1.2000\n2024.50,2.2000"), "8097/4 6/5, 4049/2 11/5");
}

#[test]
fn a_table_has_one_decimal_mark() {
    assert_eq!(
        read("Monat;Wert\n01.2024;1,5\n02.2024;2,5"),
        "row 2, column `Monat`: `01.2024` is not a number, since the table's decimal mark is a comma"
    );
    assert!(read("0\t1.5\n1\t2,5").ends_with("decimal mark is a point"));
}

#[test]
fn iso_dates_are_days_and_times_are_hours() {
    for (cells, values) in [
        (["2024-02-28", "2024-03-01"], "0 1, 2 2"),
        (["2023-02-28", "2023-03-01 08:00"], "0 1, 4/3 2"),
        (["2024-01-01T00:00:00", "2023-12-31T23:59:59.5"], "0 1, -1/172800 2"),
        (["2024-03-31T00:00Z", "2024-03-31T08:00+02:00"], "0 1, 1/4 2"),
        (["9:20", "25:00:01.5"], "28/3 1, 60001/2400 2"),
    ] {
        for separator in [",", ";", "\t"] {
            let text = format!("date,level\n{},1\n{},2\n", cells[0], cells[1]).replace(',', separator);
            assert_eq!([read_bytes(text.as_bytes(), &["date", "level"]), read(&text)], [values; 2], "{text}");
        }
    }
    for (first, second) in [("2023-02-28", "2023-02-29"), ("2024-01-01", "2024-01-02T00:00Z"), ("9:20", "9:60")] {
        assert!(
            read(&format!("t,v\n{first},1\n{second},2")).starts_with(&format!("row 3, column `t`: `{second}` is not"))
        );
    }
}

#[test]
fn a_label_may_start_as_a_comment_does() {
    for text in [
        "id,hour,level\n#1,0,1\n#2,1,2\nx3,2,3",
        "id;hour;level\n#ff0000;0;1\n# checked;4;5\n#00ff00;1;2\n#0000ff;2;3",
        "id hour level\n#1 0 1\n#since May 2024\nb 1 2\n#3 2 3",
        "hour,level,site\n0,1,a\n#7,7,b\n1,2,c\n2,3,d",
    ] {
        assert_eq!([read(text), read_bytes(text.as_bytes(), &["hour", "level"])], ["0 1, 1 2, 2 3"; 2], "{text}");
    }
}

#[test]
fn a_header_may_have_numbers_for_names() {
    for text in
        ["hour,2023,2024\n0,1,2\n1,3,4", "Tide\nhour,1st,2nd\n0,1,2\n1,3,4", "site,2022,2023,2024\na,0,1,2\nb,1,3,4"]
    {
        assert_eq!(read(text), "0 1 2, 1 3 4", "{text}");
    }
    assert_eq!(read("depth,10,20,30\n0,1,2,3\n1,4,5,6"), "0 1 2 3, 1 4 5 6");
    assert_eq!(read("a,2000,2010\nb,2001,5"), "2000 2010, 2001 5");
    assert_eq!(read("t,year\nx,2023\n1,2024"), "row 2, column `t`: `x` is not a number");
}
