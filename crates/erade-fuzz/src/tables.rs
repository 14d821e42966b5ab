//! Data files, and the dates in them.

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use erade::Study;
use erade_data::{Cell, DraftOptions, Source, draft, read_outcomes, read_patients};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::{Fallible, contents};

static STUDIES: LazyLock<Vec<Study>> = LazyLock::new(|| {
    let texts = [
        "",
        // The sample workbooks have these arms, and numbers under `site`.
        "outcome.kind = 'normal'\narms = ['Médicament', 'Placebo']\n\
         covariate.name = 'age'\ndata.covariates.age = 'site'",
        "outcome = { kind = 'survival', unit = 'days' }",
    ];
    texts.map(|text| Study::parse(text).unwrap_or_else(|error| panic!("{error}"))).into()
});

/// Whether any of the readers takes it. Errors are written out, since they quote the input.
fn by_every_reader(source: &Source) -> Fallible<()> {
    let mut outcomes = vec![draft(source.clone(), &DraftOptions::default()).map(drop)];
    for study in &*STUDIES {
        outcomes.push(read_patients(source.clone(), study).map(drop));
        outcomes.push(read_outcomes(source.clone(), study).map(drop));
    }
    let is_taken = outcomes.iter().any(Result::is_ok);
    let errors = outcomes.into_iter().filter_map(Result::err);
    let messages: String = errors.map(|error| error.to_string()).collect();
    if is_taken { Ok(()) } else { Err(messages.into()) }
}

/// The reader tells a file's format by its contents.
pub(crate) fn file(input: &[u8]) -> Fallible<()> {
    by_every_reader(&Source::bytes("data", input))
}

/// Anything else would be read as text, and guessing its encoding would take most of the time.
pub(crate) fn xpt(input: &[u8]) -> Fallible<()> {
    if input.starts_with(b"HEADER RECORD*******LIB") { file(input) } else { Err("not XPT".into()) }
}

pub(crate) fn samples(ending: &str) -> Fallible<Vec<Vec<u8>>> {
    contents(&["crates/erade-cli/tests/cases/data", "crates/erade-data/tests/files"], ending)
}

pub(crate) fn text_seeds() -> Fallible<Vec<Vec<u8>>> {
    Ok([samples(".csv")?, samples(".txt")?, samples(".jsonl")?].concat())
}

/// The input is the sheets' XML, which mutation could not reach through an archive's checksums.
pub(crate) fn ods(input: &[u8]) -> Fallible<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    archive.start_file("content.xml", stored)?;
    archive.write_all(input)?;
    file(archive.finish()?.get_ref())
}

pub(crate) fn ods_seeds() -> Fallible<Vec<Vec<u8>>> {
    let sheets = |file: Vec<u8>| {
        let mut xml = Vec::new();
        ZipArchive::new(Cursor::new(file))?.by_name("content.xml")?.read_to_end(&mut xml)?;
        Ok(xml)
    };
    samples(".ods")?.into_iter().map(sheets).collect()
}

/// Each line is a patient's date of enrolment.
pub(crate) fn dates(input: &[u8]) -> Fallible<()> {
    let dates = Vec::from_iter(std::str::from_utf8(input)?.lines().take(8));
    let column = |name: &str, cell: &dyn Fn(usize) -> String| {
        (name.into(), (0..dates.len()).map(|row| Cell::Text(cell(row))).collect())
    };
    let columns = vec![
        column("arm", &|row| ["A", "B"][row % 2].into()),
        column("time", &|row| (row + 1).to_string()),
        column("event", &|_| "1".into()),
        column("enrolled", &|row| dates[row].into()),
    ];
    by_every_reader(&Source::columns("data", columns))
}

pub(crate) fn date_seeds() -> Fallible<Vec<Vec<u8>>> {
    let seeds = [
        "2024-01-15\n2024-02-29T10:30:00.25+01:00\n2024-03-01 09:00Z",
        "13/01/2024\n14.01.24 3:05 PM",
        "15JAN2024:10:30:00\n16-Jan-24\nMonday, January 22, 2024",
        "20240115\n45310.5\n1705312200",
    ];
    Ok(seeds.map(Vec::from).into())
}
