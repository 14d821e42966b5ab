//! The size limits hold, against compressed workbooks too.
#![allow(clippy::unwrap_used)]

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::common::*;

/// A workbook from `tests/files`, with one part changed.
pub fn repacked(name: &str, part: &str, change: impl Fn(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut old = ZipArchive::new(Cursor::new(file(name))).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    let mut content = Vec::new();
    old.by_name(part).unwrap().read_to_end(&mut content).unwrap();
    new.start_file(part, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    new.write_all(&change(content)).unwrap();
    for index in 0..old.len() {
        let entry = old.by_index_raw(index).unwrap();
        if entry.name_raw() != part.as_bytes() {
            new.raw_copy_file(entry).unwrap();
        }
    }
    new.finish().unwrap().into_inner()
}

pub fn edited(name: &str, part: &str, from: &str, to: &str) -> Vec<u8> {
    repacked(name, part, |xml| {
        let xml = String::from_utf8(xml).unwrap();
        assert!(xml.contains(from));
        xml.replacen(from, to, 1).into_bytes()
    })
}

#[test]
fn a_file_that_is_too_large() {
    let source = erade_data::Source::bytes("big.csv", vec![0; (256 << 20) + 1]);
    let error = erade_data::read_patients(source, &clean_study("")).unwrap_err();
    assert_says(&error, &["big.csv", "limit of 256 MiB"]);
}

#[test]
fn too_many_columns() {
    let study = study("binary", "");
    let wide = |columns: usize| format!("arm{}outcome\n", ",".repeat(columns - 1));
    assert_eq!(read(&study, wide(16_384)).patients, []);
    assert_refused(&study, wide(16_385), &["16384 columns"]);
    let keys: String = (0..20_000).map(|key| format!("{{\"{key}\":null}}\n")).collect();
    assert_refused(&study, keys, &["16384 columns"]);
}

#[test]
fn too_many_labels() {
    let rows: String = (0..=100_000).map(|number| format!("A,{number}\n")).collect();
    let parts = ["row 100002", "100000 different labels"];
    assert_refused(&study("binary", ""), format!("arm,outcome\n{rows}"), &parts);
}

#[test]
fn a_header_below_the_rows_that_are_searched() {
    let study = study("binary", "");
    let below = |titles: usize| format!("{}arm,outcome\nA,1\n", "A title\n".repeat(titles));
    assert_eq!(read(&study, below(99)).patients.len(), 1);
    assert_refused(&study, below(100), &["row 101", "first 100 filled rows", "delete the rows"]);
}

#[test]
fn a_small_workbook_that_unpacks_large() {
    let bytes = repacked("trial.xlsx", "xl/styles.xml", |xml| [xml, vec![b' '; 8 << 20]].concat());
    assert!(bytes.len() < 200_000);
    assert_refused(&clean_study(""), bytes, &["limit of 8 MiB"]);
}

#[test]
fn a_cell_in_the_farthest_corner_costs_only_its_row() {
    let corner = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>"#;
    let data =
        assert_clean(edited("trial.xlsx", "xl/worksheets/sheet2.xml", "</sheetData>", corner));
    assert_noted(&data, "row 1048576");
}

#[test]
fn repeats_in_an_ods_file_count_towards_the_limits() {
    let with_row = |rows: u64, skipped: u64, columns: u64, text: &str| {
        let row = format!(
            "<table:table-row table:number-rows-repeated='{rows}'>\
             <table:table-cell table:number-columns-repeated='{skipped}'/>\
             <table:table-cell table:number-columns-repeated='{columns}'>\
             <text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
        );
        edited("trial.ods", "content.xml", "</table:table>", &row)
    };
    let study = clean_study("");
    assert_refused(&study, with_row(1, 1, 1 << 40, "x"), &["16384 columns"]);
    assert_refused(
        &study,
        with_row(1 << 40, 16_000, 1, "x"),
        &["50000000 cells, after row", "stray cells"],
    );
    assert_refused(&study, with_row(1 << 40, 1, 1, &"x".repeat(1 << 20)), &["256 MiB of text"]);
    assert_clean(with_row(1 << 40, 1, 16_000, " "));
}

#[test]
fn shared_text_in_an_xls_file_counts_once_for_each_cell() {
    let record = |kind: u16, body: &[u8]| {
        [&kind.to_le_bytes(), &(body.len() as u16).to_le_bytes(), body].concat()
    };
    // "a", then 8,192 characters, half of them wide and in a second record.
    let strings = [&[0; 8][..], b"\x01\0\0a", b"\0\x20\0", &[b'x'; 4096]].concat();
    let table = [record(0xfc, &strings), record(0x3c, &[1; 8193])].concat();
    let workbook = |cells| {
        let cells = record(0xfd, &[0, 0, 0, 0, 0, 0, 1, 0, 0, 0]).repeat(cells);
        let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        file.create_stream("Workbook").unwrap().write_all(&[&table[..], &cells].concat()).unwrap();
        file.into_inner().into_inner()
    };
    assert_refused(&clean_study(""), workbook(32_769), &["256 MiB of text"]);
    let at_the_limit = try_read(&clean_study(""), workbook(32_768)).unwrap_err();
    assert!(!at_the_limit.message().contains("limit"), "{at_the_limit}");
}
