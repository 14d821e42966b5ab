//! Every format gives the same patients.
//!
//! The files were written by other programs: openpyxl (with 1904 dates), xlwt, odfpy and haven.

use erade::Study;
use erade_data::{Cell, Source, read_patients};

use crate::common::*;

const WORKBOOKS: [&str; 3] = ["trial.xlsx", "trial.xls", "trial.ods"];

pub const JSON_LINES: &str = r#"{"patient":"007","arm":"M\u00e9dicament","outcome":1234.5,"enrolled":"2024-01-15","observed":"2024-02-20","site":0}
{"site":1.0,"patient":7,"arm":"Placebo","outcome":"-2.25","enrolled":"2024-01-16","observed":"2024-02-21","visits":[{"a":1}]}
{"patient":"009","arm":"Placebo","outcome":null,"enrolled":"2024-02-03","site":1}
{"patient":"010","arm":"Médicament","outcome":0,"enrolled":"2024-03-04","observed":"2024-04-05","site":0}
"#;

#[test]
fn the_right_sheet_of_a_workbook() {
    for name in WORKBOOKS {
        let data = assert_clean(file(name));
        assert_noted(&data, "Read sheet \"Patients\", of 3");
        assert_noted(&data, "The header is row 3");
        assert_noted(&data, "1 patient, in row 6");
    }
}

#[test]
fn sheets_that_could_both_be_meant() {
    let study = |data: &str| {
        let outcome = "[outcome]\nkind = 'normal'\nbetter = 'higher'";
        Study::parse(&format!("arms = ['Placebo', 'Sham']\n{outcome}\n[data]\n{data}")).unwrap()
    };
    for name in WORKBOOKS {
        assert_refused(&study(""), file(name), &["\"Patients\", \"Pilot\"", "[data]: sheet = "]);
        assert_eq!(statuses(&study("sheet = 'pilot'"), file(name)), [value(1.0)]);
        assert_refused(&study("sheet = 'Main'"), file(name), &["no sheet \"Main\"", "\"Notes\""]);
        let place = "sheet \"Patients\", row 4, column \"arm\"";
        assert_refused(&study("sheet = 'Patients'"), file(name), &[place]);
    }
    assert_noted(&read(&clean_study("sheet = 'Main'"), CLEAN), "`sheet` was not used");
}

#[test]
fn sas_transport() {
    assert_clean(file("trial.xpt"));
    let study = clean_study("outcome = 'change_from_baseline'");
    assert_eq!(read(&study, file("trial_v8.xpt")).patients, clean_patients());
}

#[test]
fn sas_transport_with_two_data_sets() {
    let mut bytes = file("trial.xpt");
    let mut second = bytes[240..].to_vec();
    second[168..172].copy_from_slice(b"ADAE");
    bytes.extend(second);
    assert_refused(&clean_study(""), &bytes, &["\"ADSL\", \"ADAE\""]);
    assert_eq!(read(&clean_study("sheet = 'adae'"), bytes).patients, clean_patients());
}

#[test]
fn a_file_cut_short_is_not_a_smaller_trial() {
    for name in ["trial.xlsx", "trial.xls", "trial.ods", "trial.xpt"] {
        let bytes = file(name);
        for length in [bytes.len() / 2, bytes.len() - 80] {
            let data = try_read(&clean_study(""), &bytes[..length]);
            match data {
                Ok(data) => assert_eq!(data.patients, clean_patients(), "{name}"),
                Err(error) => assert_says(&error, &["damaged"]),
            }
        }
    }
}

#[test]
fn damage_that_the_workbook_library_does_not_expect() {
    let mut bytes = file("trial.xls");
    // A run of numbers whose first column comes after its last.
    let at = bytes.windows(4).position(|start| start == [0xbd, 0, 30, 0]).unwrap();
    bytes[at + 6] = 200;
    assert_refused(&clean_study(""), bytes, &["damaged"]);
}

#[test]
fn json_lines_and_arrays() {
    assert_clean(JSON_LINES);
    assert_clean(JSON_LINES.replace("null", "NaN"));
    assert_clean(format!("```json\n{JSON_LINES}```\n"));
    let data = read(&study("binary", ""), r#"{"patient":"\"NaN\\","arm":"A","outcome":NaN}"#);
    assert_eq!(data.patients[0].id.as_deref(), Some("\"NaN\\"));
    assert_clean(format!("\u{feff}{}", JSON_LINES.replace('\n', "\r\n\r\n")));
    assert_clean(format!("[\n{}\n]", JSON_LINES.trim_end().replace('\n', ",\n")));
    let study = study("normal", "[data]\ndecimal = 'comma'");
    assert_eq!(statuses(&study, r#"{"arm":"A","outcome":1.234}"#), [value(1.234)]);
}

#[test]
fn broken_json_names_its_line() {
    let study = study("binary", "");
    let first = r#"{"arm":"A","outcome":true}"#;
    assert_refused(&study, format!("{first}\n\n{{\"arm\":"), &["row 3", "JSON"]);
    assert_refused(&study, format!("{first}\n7"), &["row 2", "an object"]);
    assert_refused(&study, r#"{"arm":"A","outcome":1,"arm":"B"}"#, &["\"arm\" appears twice"]);
}

#[test]
fn other_formats_are_named() {
    let study = study("binary", "");
    assert_refused(&study, b"\x1f\x8b\x08\0", &["gzip", "save the table as CSV"]);
    assert_refused(&study, b"$FL2@(#) SPSS", &["SPSS"]);
    assert_refused(&study, b"\x01\x02\x03abc", &["not text"]);
}

#[test]
fn statistical_packages_are_named_with_the_way_to_convert() {
    let portable = [&[b' '; 40][..], b"ASCII SPSS PORT FILE"].concat();
    let starts: [(&[u8], &str, &str); 11] = [
        (b"RDX3\nX\n", "R data", "load("),
        (b"X\n\0\0\0\x03\0\x04", "R data", "readRDS"),
        (b"BZh91AY&SY", "R data", "readRDS"),
        (b"\x72\x02\x01\0\x03\0", "Stata", "read_dta"),
        (b"\x69\x01\x01\0\x03\0", "Stata", "read_dta"),
        (b"<stata_dta><header>", "Stata", "read_dta"),
        (b"$FL2@(#)", "SPSS", "read_spss"),
        (b"$FL3@(#)", "SPSS", "read_spss"),
        (&portable, "SPSS", "read_spss"),
        (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", "sas7bdat", "read_sas"),
        (b"record,field_name,value\n1,arm,A\n1,outcome,1\n", "one row per field", "flat"),
    ];
    for (start, name, remedy) in starts {
        assert_refused(&study("binary", ""), start, &[name, remedy]);
    }
}

#[test]
fn files_by_path() {
    let path = |name| Source::path(format!("{}/tests/files/{name}", env!("CARGO_MANIFEST_DIR")));
    assert_eq!(
        read_patients(path("trial.ods"), &clean_study("")).unwrap().patients,
        clean_patients()
    );
    let error = read_patients(path("absent.csv"), &clean_study("")).unwrap_err();
    assert_says(&error, &["absent.csv: cannot read"]);
}

#[test]
fn columns_in_memory() {
    let texts = |texts: [&str; 4]| texts.map(|text| Cell::Text(text.into()));
    let day = |day: f64| 19_737.0 + day;
    let observed = [36.0, 37.0, f64::NAN, 81.0].map(|days| Cell::Timestamp(day(days) * 86_400.0));
    let columns = [
        ("Patient", texts(["007", "7", "009", "010"])),
        ("arm", texts(["Médicament", "Placebo", "placebo ", "Médicament"])),
        ("outcome", [Cell::Number(1234.5), Cell::Number(-2.25), Cell::Missing, Cell::Number(0.0)]),
        ("enrolled", [0.0, 1.0, 19.0, 49.0].map(|days| Cell::Date(day(days)))),
        ("observed", observed),
        ("site", [0.0, 1.0, 1.0, 0.0].map(Cell::Number)),
    ];
    let mut columns: Vec<_> = columns.map(|(name, cells)| (name.into(), cells.to_vec())).into();
    let read = |columns: &Vec<_>| {
        read_patients(Source::columns("data", columns.clone()), &clean_study(""))
    };
    assert_eq!(read(&columns).unwrap().patients, clean_patients());

    columns[2].1[1] = Cell::Bool(true);
    assert_says(&read(&columns).unwrap_err(), &["data, row 2, column \"outcome\": \"TRUE\""]);
    columns[2].1.pop();
    assert_says(&read(&columns).unwrap_err(), &["\"outcome\" has 3 rows"]);
}
