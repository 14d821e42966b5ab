//! Formats that people will try and that are not read: what each is, and how to convert it.

use erade::Error;

use crate::book::Book;

pub(super) const SAVE_AS: &str =
    "save the table as CSV, TSV, xlsx, xls, ods, SAS transport or JSON Lines";

pub(super) fn unsupported(book: &Book, what: &str, help: &str) -> Error {
    book.error(&format!("the file is {what}, which erade does not read")).with_help(help)
}

/// The refusal of a file, if its first bytes show such a format.
pub(super) fn recognise(book: &Book, bytes: &[u8]) -> Option<Error> {
    const CODES: &str = ", with haven::zap_labels first on any score that has labels";
    const SAS7BDAT: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60";
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| bytes.starts_with(mark));
    let in_r = |read: &str| format!("convert it to CSV in R: write.csv({read}, \"data.csv\")");
    let r_data = format!(
        "{}, or for .RData load(\"FILE\") and write its data frame so",
        in_r("readRDS(\"FILE\")")
    );
    let packed = |with: &str| {
        let what = format!("an R data file (.rds or .RData), or another compressed with {with}");
        (what, format!("{r_data}; unpack any other file, and {SAVE_AS}"))
    };
    let named = |what: &str, help: &str| (what.to_owned(), help.to_owned());
    let (what, help) = match bytes {
        [0x1f, 0x8b, ..] => packed("gzip"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => packed("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => packed("zstd"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', ..] => packed("bzip2"),
        [b'R', b'D', b'X' | b'A' | b'B', b'2' | b'3', b'\n' | b'\r', ..]
        | [b'X', b'\n', 0, 0, 0, 2 | 3, ..]
        | [b'A', b'\n', b'2' | b'3', b'\n', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => {
            named("an R data file", &r_data)
        }
        // Up to Stata 12: the format's number, the order of bytes, a 1, and a spare byte.
        [102..=115, 0..=2, 1, ..] | [b'<', b's', b't', b'a', b't', b'a', b'_', ..] => {
            let help = in_r("haven::as_factor(haven::read_dta(\"FILE\"))");
            named("a Stata file", &format!("{help}{CODES}; or in Stata: export delimited data.csv"))
        }
        _ if starts(&[b"$FL2", b"$FL3"]) || is_spss_portable(bytes) => {
            let help = in_r("haven::as_factor(haven::read_spss(\"FILE\"))");
            named("an SPSS file", &format!("{help}{CODES}; or save it as CSV in SPSS"))
        }
        _ if starts(&[SAS7BDAT]) => {
            let help = in_r("haven::read_sas(\"FILE\")");
            named("a SAS data set (sas7bdat)", &format!("{help}; or use PROC EXPORT in SAS"))
        }
        _ if starts(&[b"**COMPRESSED**"]) => named(
            "a SAS CPORT file, not an XPORT one",
            "in SAS, restore it with PROC CIMPORT, and write it as CSV with PROC EXPORT",
        ),
        _ if starts(&[b"PAR1\x15"]) => {
            named("a Parquet file", &in_r("arrow::read_parquet(\"FILE\")"))
        }
        _ if starts(&[b"ARROW1\0", b"FEA1\0"]) => {
            named("an Arrow or Feather file", &in_r("arrow::read_feather(\"FILE\")"))
        }
        [0x80, 4 | 5, 0x95, ..] => named("a Python pickle", "write it as CSV with pandas' to_csv"),
        _ if starts(&[b"\0\x01\0\0Standard "]) => named("an Access database", SAVE_AS),
        _ if starts(&[b"%PDF-"]) => named("a PDF document", SAVE_AS),
        _ if starts(&[b"SQLite format 3"]) => named("an SQLite database", SAVE_AS),
        _ if starts(&[b"<?xml"]) => named("an XML document", SAVE_AS),
        _ if starts(&[b"<html", b"<!DOCTYPE"]) => named("a web page", SAVE_AS),
        _ => return None,
    };
    Some(unsupported(book, &what, &help))
}

fn is_spss_portable(bytes: &[u8]) -> bool {
    bytes[..bytes.len().min(200)].windows(14).any(|part| part == b"SPSS PORT FILE")
}
