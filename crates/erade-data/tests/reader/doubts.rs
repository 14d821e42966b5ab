//! What can only be suspected is a warning, and clean tables get none.

use erade::internal::id_key;
use erade_data::{Source, read_doubtful_outcomes, read_outcomes};

use crate::common::*;

fn measurements(values: &[f64]) -> String {
    let rows: String =
        values.iter().enumerate().map(|(id, value)| format!("{id},A,{value}\n")).collect();
    format!("patient,arm,outcome\n{rows}")
}

#[test]
fn a_sentinel_that_stands_apart() {
    let normal = study("normal", "");
    let (scores, weights) = ([5.9, 7.4, 6.2, 6.0, 7.1], [480.0, 5160.0, 3100.0, 2900.0, 3600.0]);
    let cases = [
        (scores, &[-99.0, -9.0, 99.0, 999.0, 888.0, 999.9][..]),
        (weights, &[-95.0, -999.0, 9999.0, 99_999.0]),
    ];
    for (values, codes) in cases {
        for code in codes {
            let text = measurements(&[&values[..], &[*code]].concat());
            assert_warned(&read(&normal, &text), &["row 7", &format!("missing = [\"{code}\"]")]);
            undoubted(&study("normal", &format!("[data]\nmissing = [{code}]")), &text);
            assert_says(
                &read_outcomes(Source::bytes("f", &*text), &normal).unwrap_err(),
                &["row 7"],
            );
            assert_eq!(
                read_doubtful_outcomes(Source::bytes("f", text), &normal).unwrap().warnings.len(),
                1
            );
        }
    }
}

#[test]
fn codes_do_not_hide_each_other() {
    for codes in [
        &[-66.0, -77.0, -88.0, -99.0][..],
        &[77.0, 88.0, 99.0],
        &[-7.0, -8.0, -9.0],
        &[9990.0, 9999.0],
        &[666.0, 777.0, 999.0],
    ] {
        let data = read(
            &study("normal", ""),
            measurements(&[&[5.0, 4.0, 3.0, 6.0, 2.0, 4.5], codes].concat()),
        );
        codes.iter().for_each(|code| assert_warned(&data, &[&format!("\"{code}\"")]));
    }
    let beside_another = measurements(&[51.0, 48.0, 53.0, 55.0, -55.0, -99.0]);
    assert_warned(&read(&study("normal", ""), beside_another), &["\"-99\""]);
}

#[test]
fn the_same_number_among_its_like() {
    for values in [
        &[62.0, 99.0, 85.0, 71.0, 90.0, 78.0][..],
        &[480.0, 999.0, 3100.0, 5160.0],
        &[-99.0, -80.0, 15.0, 60.0, -31.0],
        &[-1.0, 0.0, 1.0, 2.0, 3.0, 2.0, -9.0, -6.0],
        &[10.0, 400.0, 870.0, 999.0, 30.0, 220.0],
        &[99.0, 97.0],
    ] {
        undoubted(&study("normal", ""), measurements(values));
    }
}

#[test]
fn a_column_of_ids_that_repeats() {
    let binary = study("binary", "");
    for name in [
        "subject_id",
        "Subject",
        "ID",
        "PatID",
        "Participant Id",
        "study_id",
        "SUBJID",
        "patient no.",
    ] {
        let text = format!("{name},arm,outcome\n1,A,1\n1,A,1\n2,B,0\n");
        let data = read(&binary, &text);
        assert_eq!(data.patients.len(), 2);
        assert_warned(&data, &["row 3", &format!("patient = \"{name}\"")]);
        assert_eq!(
            undoubted(&study("binary", &format!("[data]\npatient = '{name}'")), &text).len(),
            2
        );
        assert_eq!(undoubted(&study("binary", "[data]\npatient = []"), &text).len(), 3);
    }
    let differing = read(&binary, "id,arm,outcome\n1,A,1\n1,A,0\n");
    assert_eq!(differing.patients.len(), 2);
    assert_warned(&differing, &["a patient of its own"]);
    assert_warned(
        &read(&binary, "record_id,subject,arm,outcome\n1,7,A,1\n2,7,A,1\n"),
        &["patient = \"subject\""],
    );
    for clean in [
        "id,arm,outcome\n1,A,1\n2,A,1\n",
        "patient,study_id,arm,outcome\n1,T1,A,1\n2,T1,A,1\n",
        "id,mrn,arm,outcome\n1,unknown,A,1\n2,unknown,A,1\n",
        "site,id,arm,outcome\nX,1,A,1\nY,1,A,1\n",
        "STUDYID,site_id,arm,outcome\nS,1,A,1\nS,1,A,1\n",
    ] {
        assert_eq!(undoubted(&binary, clean).len(), 2);
    }
}

#[test]
fn ids_within_sites() {
    let text = "Centre,patient,arm,outcome\nLeeds,1,A,1\nYork,1,B,0\nyork,1,B,\n";
    assert_refused(&study("binary", ""), text, &["patient = [\"Centre\", \"patient\"]"]);
    let both = study("binary", "[data]\npatient = ['centre', 'patient']");
    assert_eq!(undoubted(&both, text), [SUCCESS, FAILURE]);
    let rows = read_outcomes(Source::bytes("f", text), &both).unwrap().rows;
    assert_eq!([&rows[0].patient, &rows[1].patient], ["Leeds-1", "York-1"]);
}

#[test]
fn rows_are_joined_exactly_when_a_ledger_would_join_them() {
    let ids = [
        "AB-01",
        "ab\u{2013}01",
        "ＡＢ－０１",
        "AB\u{ad}-01",
        "AB 01",
        "AB  01",
        "AB01",
        "7",
        "7.0",
        "007",
    ];
    for first in ids {
        for second in ids {
            let text = format!("patient,arm,outcome\n{first},A,1\n{second},A,1\n");
            let joined = read(&study("binary", ""), text).patients.len() == 1;
            assert_eq!(joined, id_key(first) == id_key(second), "{first} {second}");
        }
    }
}

#[test]
fn rows_inside_quotes() {
    let binary = study("binary", "");
    for text in [
        "arm,outcome,note\nA,1,x\nB,0,\"\nA,1,y\nB,0,\"\n",
        "arm,outcome,note\r\nA,1,x\r\nB,0,\"\r\nA,1,\"\r\n",
        "patient;note;arm;outcome\n1;x;A;1\n2;\";B;0\n3;\";A;1\n",
    ] {
        assert_warned(&read(&binary, text), &["row 3", "look like rows"]);
    }
    undoubted(
        &binary,
        "arm,outcome,note\nA,1,\"Seen at home,\nfever, cough, rash\nand well\"\nB,0,x\n",
    );
}

#[test]
fn a_one_under_the_name_of_a_harm() {
    let text = "arm,death_28d\nA,0\nB,1\n";
    assert_warned(
        &read(&study("binary", "[data]\noutcome = 'death_28d'"), text),
        &["row 3", "success = "],
    );
    let said = study("binary", "[data]\noutcome = 'death_28d'\nsuccess = 0");
    assert_eq!(undoubted(&said, text), [SUCCESS, FAILURE]);
}
