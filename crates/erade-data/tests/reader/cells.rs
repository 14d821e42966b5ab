//! Cells keep their meaning: errors, formulas, hidden and merged cells, durations and codes.
//!
//! The `layout` workbooks were written by XlsxWriter, xlwt and odfpy. Each sheet has the outcomes
//! 1, 0, 0, 1, and the one fault that it is named after.

use erade::{Status, Study, TrialData};
use erade_data::{Cell, Source, read_outcomes, read_patients};

use crate::common::*;
use crate::limits::edited;

const WORKBOOKS: [&str; 3] = ["layout.xlsx", "layout.xls", "layout.ods"];

fn sheet(name: &str) -> Study {
    study("normal", &format!("[data]\nsheet = '{name}'"))
}

#[test]
fn a_cell_with_no_value_to_read_stops() {
    for book in WORKBOOKS {
        for (name, why) in [
            ("formula", "never calculated"),
            ("error", "spreadsheet's error"),
            ("across", "merged across"),
            ("duration", "convert the column"),
        ] {
            assert_refused(&sheet(name), file(book), &["row 3, column \"outcome\"", why]);
        }
    }
}

#[test]
fn what_is_hidden_or_merged_is_a_warning_and_stops_an_import() {
    for book in WORKBOOKS {
        for (name, why, second) in [
            ("rows", "row 4: this row is hidden", 0.0),
            ("column", "column \"outcome\" is hidden", 0.0),
            ("merged", "row 3, column \"outcome\": \"1\" was read from a merged cell", 1.0),
        ] {
            let data = read(&sheet(name), file(book));
            assert_warned(&data, &[why]);
            assert_eq!((data.patients.len(), data.patients[1].status), (4, value(second)));
            let refusal = read_outcomes(Source::bytes(book, file(book)), &sheet(name)).unwrap_err();
            assert_says(&refusal, &[why]);
        }
    }
}

#[test]
fn rows_under_a_filter_get_a_note_and_stop_an_import() {
    let filter = "</sheetData><autoFilter ref=\"A1:C5\"><filterColumn colId=\"1\"/></autoFilter>";
    for (book, part, from, to) in [
        ("layout.xlsx", "xl/worksheets/sheet1.xml", "</sheetData>", filter),
        (
            "layout.ods",
            "content.xml",
            "-row table:visibility=\"collapse",
            "-row table:visibility=\"filter",
        ),
    ] {
        let filtered = edited(book, part, from, to);
        let data = read(&sheet("rows"), filtered.clone());
        assert_eq!((data.patients.len(), data.warnings.len()), (4, 0));
        assert_noted(&data, "A filter hides 1 row;");
        let refusal = read_outcomes(Source::bytes(book, filtered), &sheet("rows")).unwrap_err();
        assert_says(&refusal, &["row 4: this row is hidden"]);
    }
}

#[test]
fn a_failed_lookup_is_a_doubtful_blank() {
    for book in ["layout.xlsx", "layout.xls"] {
        let data = read(&sheet("lookup"), file(book));
        assert_eq!(data.patients[1].status, Status::Pending);
        assert_warned(&data, &["row 3", "missing = [\"#N/A\"]"]);
        let listed = study("normal", "[data]\nsheet = 'lookup'\nmissing = ['#N/A']");
        assert_eq!(undoubted(&listed, file(book))[1], Status::Missing);
    }
}

#[test]
fn a_hidden_sheet_is_read_only_by_name() {
    for book in WORKBOOKS {
        let message = try_read(&study("normal", ""), file(book)).unwrap_err().message().to_owned();
        assert!(message.contains("\"duration\"") && !message.contains("draft"), "{message}");
        assert_eq!(undoubted(&sheet("draft"), file(book)), [1.0, 0.0, 0.0, 1.0].map(value));
    }
}

#[test]
fn a_calculated_formula_is_its_result() {
    let saved_by_excel = edited("layout.xlsx", "xl/workbook.xml", " fullCalcOnLoad=\"1\"", "");
    assert_eq!(undoubted(&sheet("formula"), saved_by_excel)[1], value(0.0));
}

#[test]
fn an_error_is_never_inferred_to_be_a_label() {
    let events = study("survival", "[data]\ncensored = ['alive']");
    for error in ["#REF!", "#NAME?", "#DIV/0!", "#WERT!", "#¡VALOR!", "Err:502", "#####"] {
        let text = format!("arm,time,event,note\nA,1,alive,{error}\nB,2,{error},\n");
        assert_refused(&events, text, &["row 3", "spreadsheet's error"]);
    }
    assert_refused(&study("binary", ""), "patient,arm,outcome\n#REF!,A,1\n", &["spreadsheet's"]);
    assert_eq!(undoubted(&study("binary", ""), "patient,arm,outcome\n#12,A,1\n"), [SUCCESS]);
}

#[test]
fn a_declared_missing_value_is_a_blank_unless_it_is_listed() {
    let text = "arm,outcome\nA,.L\nB,.a\nA,##USER_MISSING_99##\nB,Missing (not done)\n";
    let [blank, lost] = [Status::Pending, Status::Missing];
    for kind in ["binary", "normal"] {
        assert_eq!(undoubted(&study(kind, ""), text), [blank, blank, lost, lost]);
        assert_noted(&read(&study(kind, ""), text), "missing = [\".L\"]");
        for listed in [".L", "L"] {
            let study = study(kind, &format!("[data]\nmissing = ['{listed}']"));
            assert_eq!(undoubted(&study, text), [lost, blank, lost, lost]);
        }
    }
}

#[test]
fn a_duration_is_to_be_converted() {
    for text in ["12 days", "3 days 04:00:00", "0:45", "PT45M", "1.5 hours"] {
        let error = try_read(&study("normal", ""), format!("arm,outcome\nA,{text}\n")).unwrap_err();
        assert_says(&error, &["convert the column"]);
        assert!(!error.to_string().contains("missing"), "{error}");
    }
}

fn labelled(keys: &str, labels: [&str; 2]) -> Result<TrialData, erade::Error> {
    let numbers = || vec![Cell::Number(0.0), Cell::Number(1.0)];
    let pairs =
        |labels: [&str; 2]| vec![("0".into(), labels[0].into()), ("1".into(), labels[1].into())];
    let source =
        Source::columns("data", vec![("arm".into(), numbers()), ("outcome".into(), numbers())]);
    let source = source.with_value_labels(0, pairs(["B", "A"])).with_value_labels(1, pairs(labels));
    read_patients(source, &study("binary", &format!("[data]\n{keys}")))
}

#[test]
fn labelled_codes_mean_what_their_labels_say() {
    for (keys, labels, first) in [
        ("", ["success", "failure"], SUCCESS),
        ("", ["Yes", "No"], SUCCESS),
        ("", ["No", "Yes"], FAILURE),
        ("success = 'alive'", ["alive", "dead"], SUCCESS),
        ("success = 0", ["alive", "dead"], SUCCESS),
    ] {
        let data = labelled(keys, labels).unwrap();
        assert_eq!(
            (data.patients[0].arm, data.patients[0].status),
            (1, first),
            "{keys} {labels:?}"
        );
        assert_ne!(data.patients[1].status, first);
        assert_eq!(data.warnings, [""; 0]);
    }
    assert_warned(&labelled("", ["alive", "dead"]).unwrap(), &["\"alive\"", "success = "]);
    assert_says(&labelled("success = 1", ["success", "failure"]).unwrap_err(), &["two different"]);
}
