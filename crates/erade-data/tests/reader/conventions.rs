//! The field's conventions: CDISC ADaM, codes for censoring and for missing values, and clocks.

use erade::{Status, Study};
use erade_data::{
    Cell, DraftOptions, Source, draft_study, parse_outcome, read_outcomes, read_patients,
};

use crate::common::*;

const ADTTE: &str = "\
STUDYID,USUBJID,SUBJID,TRT01P,TRTP,TRTA,PARAMCD,PARAM,AVAL,CNSR,STARTDT,ADT
S,S-1-1,1,A,A,B,OS,Overall survival,31,0,2024-01-01,2024-01-31
S,S-1-1,1,A,A,B,PFS,Progression-free survival,11,0,2024-01-01,2024-01-11
S,S-2-1,1,B,B,B,OS,Overall survival,61,2,2024-01-11,2024-03-11
S,S-2-1,1,B,B,B,PFS,Progression-free survival,21,1,2024-01-11,2024-01-31
S,S-2-2,2,B,B,B,OS,Overall survival,41,0,2024-01-21,2024-03-01
";

#[test]
fn an_adam_table_needs_only_its_endpoint() {
    let overall = study("survival", "[data]\nwhere = { PARAMCD = 'OS' }");
    let expected = [survival(31.0, true), survival(61.0, false), survival(41.0, true)];
    assert_eq!(undoubted(&overall, ADTTE), expected);
    assert_eq!(read(&overall, ADTTE).patients[0].arm, 0);
    assert_refused(
        &study("survival", ""),
        ADTTE,
        &["several endpoints", "where = { PARAMCD = \"OS\" }"],
    );

    let mut options = DraftOptions::default();
    options.selection = vec![("PARAMCD".into(), "OS".into())];
    let drafted =
        Study::parse(&draft_study(Source::bytes("adtte.csv", ADTTE), &options).unwrap()).unwrap();
    assert_eq!((drafted.outcome().unit(), drafted.patients()), (Some("days"), &[3][..]));
    assert_eq!(undoubted(&drafted, ADTTE), expected);
    assert_eq!(read(&drafted, ADTTE).patients[2].enrolled, Some(20.0));
}

#[test]
fn adam_states_its_unit_and_which_treatment_a_column_holds() {
    let months = study("survival", "unit = 'months'");
    let data = read(&months, "TRTP,PARAM,AVAL,CNSR\nA,Overall Survival (days),30,0\n");
    assert_warned(&data, &["in days", "read in months"]);
    assert_warned(&read(&months, "TRTA,AVAL,CNSR\nA,30,0\n"), &["treatment received"]);
    assert_warned(&read(&months, "arm,time,event\nA,864000000,1\n"), &["longer than a life"]);
}

#[test]
fn adam_tables_of_other_kinds() {
    assert_refused(&study("normal", ""), "TRTP,AVAL,CNSR\nA,10,0\n", &["kind = \"survival\""]);
    let responders = study("binary", "[data]\nsuccess = 'Y'");
    assert_eq!(undoubted(&responders, "TRTP,AVAL,AVALC\nA,,Y\nB,,N\n"), [SUCCESS, FAILURE]);
    assert_warned(
        &read(&study("binary", ""), "TRTP,PARAM,AVAL\nA,Death by day 28,1\n"),
        &["suggests a failure"],
    );
}

#[test]
fn a_loss_to_follow_up_is_never_inferred_to_be_an_outcome() {
    for label in
        ["lost", "Lost to follow-up", "withdrawn", "Consent withdrawn", "LTFU", "dropped out"]
    {
        assert_refused(
            &study("binary", "[data]\nfailure = 'died'"),
            format!("arm,outcome\nA,died\nB,{label}\n"),
            &["row 3"],
        );
        let (study, text) = events("status", "censored = ['alive']", &["alive", label]);
        assert_refused(&study, text, &["row 3", "not listed"]);
    }
}

fn events(name: &str, keys: &str, labels: &[&str]) -> (Study, String) {
    let rows: String =
        labels.iter().enumerate().map(|(id, label)| format!("{id},A,5,{label}\n")).collect();
    (
        study("survival", &format!("[data]\nevent = '{name}'\n{keys}")),
        format!("patient,arm,time,{name}\n{rows}"),
    )
}

#[test]
fn what_a_one_means_depends_on_the_name_of_its_column() {
    let [event, censored] = [survival(5.0, true), survival(5.0, false)];
    for keys in ["", "censored = [1]", "events = [0]"] {
        let (study, text) = events("CNSR", keys, &["0", "1", "2"]);
        assert_eq!(undoubted(&study, &text), [event, censored, censored], "{keys}");
        let rows = read_outcomes(Source::bytes("f", text), &study).unwrap().rows;
        assert_eq!((rows[0].status, rows[2].status), (event, censored));
        assert!(parse_outcome("5 0", &study).is_err() || keys == "events = [0]");
    }
    for name in ["censored", "Censor", "cens", "os_cens", "OS_CNSR", "is_alive", "censoring_flag"] {
        let (study, text) = events(name, "", &["1", "0"]);
        assert_refused(&study, text, &["row 2", "censored = [1]"]);
        let (study, text) = events(name, "", &["event", "censored"]);
        assert_eq!(undoubted(&study, text), [event, censored]);
        let (study, text) = events(name, "censored = [1]", &["1", "0"]);
        assert_eq!(undoubted(&study, text), [censored, event]);
    }
    let (study, text) = events("status", "", &["1", "0"]);
    assert_eq!(undoubted(&study, text), [event, censored]);
    let (study, text) = events("CNSR", "censored = [0]", &["1", "0"]);
    assert_warned(&read(&study, text), &["CDISC"]);
}

#[test]
fn events_are_listed_or_inferred_with_care() {
    let labels = ["alive", "cancer", "moved away"];
    let (study, text) = events("status", "censored = ['alive']", &labels);
    assert_warned(&read(&study, &text), &["row 4", "\"cancer\", \"moved away\"", "events = "]);
    let (study, text) = events("status", "censored = ['alive']\nevents = ['cancer']", &labels);
    assert_refused(&study, text, &["row 4", "list \"moved away\""]);

    let (study, text) = events("status", "censored = ['alive']", &labels[..2]);
    assert_eq!(undoubted(&study, &text)[1], survival(5.0, true));
    assert_says(
        &read_outcomes(Source::bytes("f", text), &study).unwrap_err(),
        &["row 3", "events = "],
    );
    let (study, text) = events("status", "censored = [0]", &["0", "1"]);
    assert_eq!(
        read_outcomes(Source::bytes("f", text), &study).unwrap().rows[1].status,
        survival(5.0, true)
    );
}

#[test]
fn a_capture_systems_code_is_never_an_outcome() {
    for code in ["UNK", "NASK", "NI", "Unknown (UNK)", "not done", "-95", "-99"] {
        let text = format!("arm,outcome\nA,alive\nB,{code}\n");
        let data = read(&study("binary", "[data]\nsuccess = 'alive'"), &text);
        assert_eq!(data.patients[1].status, Status::Missing);
        assert_warned(&data, &["row 3", &format!("missing = [\"{code}\"]")]);
        let listed = study("binary", &format!("[data]\nsuccess = 'alive'\nfailure = '{code}'"));
        assert_eq!(undoubted(&listed, &text), [SUCCESS, FAILURE]);
    }
    let data = read(&study("normal", ""), "arm,outcome\nA,1.5\nB,ASKU\n");
    assert_eq!(data.patients[1].status, Status::Missing);
    assert_warned(&data, &["missing = [\"ASKU\"]"]);
}

fn enrolments(study: &Study, bytes: impl AsRef<[u8]>) -> Vec<f64> {
    read(study, bytes).patients.iter().filter_map(|patient| patient.enrolled).collect()
}

#[test]
fn counts_from_an_epoch_in_any_unit() {
    let weeks = study("survival", "unit = 'weeks'");
    let table = |first: &str, second: &str| {
        format!("arm,time,event,enrolled\nA,1,1,{first}\nB,1,1,{second}\n")
    };
    for zeros in ["", "000", "000000", "000000000"] {
        let text = table(&format!("1704067200{zeros}"), &format!("1705276800{zeros}"));
        assert_eq!(enrolments(&weeks, text), [0.0, 2.0]);
    }
    for (first, second) in [("202401011200", "202401151200"), ("20240101.0", "20240115.0")] {
        assert_eq!(enrolments(&weeks, table(first, second)), [0.0, 2.0]);
    }
    assert_refused(&weeks, table("1704067200000", "32472144000000"), &["row 3", "too large"]);
    assert_refused(&weeks, table("19723", "19737"), &["count of days"]);
}

#[test]
fn a_year_that_stands_for_no_date() {
    let table = |date: &str| {
        format!("arm,outcome,enrolled,observed\nA,1,2024-01-13,2024-02-01\nB,,2024-01-14,{date}\n")
    };
    for date in ["2995-01-01", "9999-12-31", "1900-01-01", "2099-12-31"] {
        assert_refused(&study("binary", ""), table(date), &["row 3", "no real date"]);
        let listed = study("binary", &format!("[data]\nmissing = ['{date}']"));
        assert_eq!(undoubted(&listed, table(date)), [SUCCESS, Status::Pending]);
    }
    let text = "arm,outcome,enrolled\nA,1,2024-01-13\nB,1,1970-01-01\nA,0,2024-05-01\n";
    assert_warned(&read(&study("binary", ""), text), &["row 3", "years away"]);
}

#[test]
fn every_sas_format_of_dates_and_of_datetimes() {
    let original = file("trial.xpt");
    let name = original.windows(8).position(|part| part.eq_ignore_ascii_case(b"enrolled")).unwrap();
    let with_format = |format: &str| {
        let mut bytes = original.clone();
        bytes[name + 48..name + 56].copy_from_slice(format!("{format:8}").as_bytes());
        bytes
    };
    let alone = clean_study("observed = 'enrolled'");
    for format in [
        "DATE", "YYMMDDD", "E8601DA", "JULIAN", "WEEKDATX", "YYQR", "NLDATEW", "EURDFDE", "MMYYS",
        "YEAR",
    ] {
        assert_eq!(
            enrolments(&clean_study(""), with_format(format)),
            [0.0, 1.0, 19.0, 49.0],
            "{format}"
        );
    }
    // The same numbers, as seconds.
    for format in
        ["DATETIME", "DTDATE", "DTMONYY", "E8601DN", "B8601LX", "MDYAMPM", "NLDATMAP", "DEUDFDT"]
    {
        assert_eq!(enrolments(&alone, with_format(format))[1], 1.0 / 86_400.0, "{format}");
    }
    for format in ["BEST", "WEEKGRP", "DAYS"] {
        assert_eq!(enrolments(&alone, with_format(format))[0], 23_390.0, "{format}");
    }
}

#[test]
fn a_day_is_in_the_zone_of_the_times_beside_it() {
    // 21:00 in New York on 15 and 16 January 2024, which are days 19737 and 19738.
    let evening = |day: f64| Cell::LocalTime(day * 86_400.0 + 26.0 * 3600.0, -5 * 3600);
    let columns = vec![
        ("arm".into(), vec![Cell::Text("A".into()); 2]),
        ("outcome".into(), vec![Cell::Bool(true); 2]),
        ("enrolled".into(), vec![evening(19_737.0), evening(19_738.0)]),
        ("observed".into(), vec![Cell::Date(19_739.0), Cell::Date(19_738.0)]),
    ];
    let data = read_patients(Source::columns("data", columns), &study("binary", "")).unwrap();
    let times: Vec<_> =
        data.patients.iter().map(|p| (p.enrolled.unwrap(), p.observed.unwrap())).collect();
    assert_eq!(times, [(0.0, 1.125), (1.0, 1.0)]);
}
