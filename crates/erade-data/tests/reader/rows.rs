//! Columns are found, rows are joined into patients, and no row is dropped silently.

use erade::Status;

use crate::common::*;

const REDCAP: &str = "\
subject,redcap_event_name,arm,outcome,enrolled,observed,site
010,screening_arm_1,,,,,0
007,baseline_arm_1,Médicament,,2024-01-15,,0
007,month_1_arm_1,,1234.5,,2024-02-20,
7,baseline_arm_1,Placebo,,2024-01-16,,1
009,baseline_arm_1,Placebo,,2024-02-03,,1
7,month_1_arm_1,placebo,-2.25,,2024-02-21,
010,baseline_arm_1,Médicament,,2024-03-04,,
010,month_1_arm_1,,0,,2024-04-05,
";

#[test]
fn a_redcap_export_with_several_rows_per_record() {
    assert_noted(&assert_clean(REDCAP), "8 rows were joined into 4 patients by column \"subject\"");
    assert_clean(REDCAP.replace("subject,redcap_event_name", "record_id,visit"));
    let unmarked = REDCAP.replace("redcap_event_name", "visit");
    assert_refused(&clean_study(""), &unmarked, &["row 2", "no arm", "patient = "]);
    assert_eq!(read(&clean_study("patient = 'Subject'"), unmarked).patients, clean_patients());
}

#[test]
fn people_who_were_never_randomized_are_left_out_only_on_request() {
    let screened = format!("{REDCAP}011,screening_arm_1,,,,,\n");
    assert_refused(&clean_study(""), &screened, &["row 10", "\"011\"", "skip_unassigned = true"]);
    let study = clean_study("skip_unassigned = true");
    let data = read(&study, &screened);
    assert_eq!(data.patients, clean_patients());
    assert_noted(&data, "no arm and no outcome: 1 patient, in row 10");
    assert_refused(&study, format!("{CLEAN}Total,,1232.25,,,\n"), &["row 6", "\"Total\""]);
}

#[test]
fn one_patient_with_two_arms_or_two_outcomes() {
    let study = study("binary", "");
    assert_refused(
        &study,
        "patient,arm,outcome\np1,A,1\np2,A,0\nP1,B,1\n",
        &[
            "trial.csv, row 4, column \"arm\": \"B\" differs from \"A\" in row 2",
            "\"p1\"",
            "[data]",
        ],
    );
    assert_refused(&study, "patient,arm,outcome\n1,A,1\n1,A,no\n", &["row 3", "\"outcome\""]);
}

#[test]
fn ids_are_kept_whole_unless_all_were_written_as_floats() {
    for (written, ids) in [(["1.0", "20.0"], ["1", "20"]), (["1.0", "1.10"], ["1.0", "1.10"])] {
        let rows = written.map(|id| format!("{id},A,1\n")).concat();
        let data = read(&study("binary", ""), format!("patient,arm,outcome\n{rows}"));
        assert_eq!(data.patients.iter().filter_map(|p| p.id.as_deref()).collect::<Vec<_>>(), ids);
    }
}

#[test]
fn a_row_without_an_id() {
    assert_refused(&clean_study(""), CLEAN.replace("009", ""), &["row 4, column \"patient\""]);
}

#[test]
fn a_missing_column_lists_those_that_are_there() {
    let text = "Title\nid,rx,outcome\n1,A,1\n";
    assert_refused(&study("binary", ""), text, &["\"arm\"", "\"id\", \"rx\"", "[data]: arm = "]);
    assert_eq!(statuses(&study("binary", "[data]\narm = 'RX'"), text), [SUCCESS]);
    // An optional column that the study names must be there.
    assert_refused(&study("binary", "[data]\narm = 'rx'\nenrolled = 'day'"), text, &["\"day\""]);
}

#[test]
fn a_factor_in_a_column_of_another_name() {
    let text = CLEAN.replace("site", "HOSPNUM");
    assert_refused(&clean_study(""), &text, &["factors = { site = "]);
    assert_eq!(read(&clean_study("factors.site = 'hospnum'"), text).patients, clean_patients());
}

#[test]
fn two_columns_of_one_name() {
    assert_refused(&study("binary", ""), "arm,outcome,outcome\nA,1,0\n", &["columns 2 and 3"]);
}

#[test]
fn an_unclosed_quote_never_swallows_rows() {
    let study = study("binary", "");
    for text in ["arm,outcome,note\nA,1,\"oh\nB,0,\n", "arm,outcome,note\nA,1,\"oh\nB,0,\"ah\"\n"] {
        assert_refused(&study, text, &["row 2", "column 3 is not closed"]);
    }
}

#[test]
fn too_many_fields_are_refused_and_too_few_are_noted() {
    let study = study("normal", "");
    assert_refused(&study, "arm,outcome\nA,1,5\nB,2,5\n", &["row 2: 3 fields", "header has 2"]);
    let data = read(&study, "arm,outcome\nA,1\nB\n");
    assert_eq!(data.patients[1].status, Status::Pending);
    assert_noted(&data, "row 3");
}

#[test]
fn messages_are_short_and_harmless_to_a_terminal() {
    let text = format!("arm,outcome\n\x1b[31m{},1\n", "x".repeat(100_000));
    let message = try_read(&study("binary", ""), text).unwrap_err().to_string();
    assert!(message.len() < 600 && !message.contains('\x1b'), "{message}");
}
