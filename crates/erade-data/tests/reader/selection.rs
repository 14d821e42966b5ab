//! `where`.

use erade::Study;

use crate::common::*;

const VISITS: &str =
    "patient,week,ITT,arm,outcome\n1,4,Y,A,0\n1,8,Y,A,1\n2,8.0,y,B,0\n3,4,Y,B,1\n4,8,N,A,oops\n";

fn keeping(rows: &str) -> Study {
    study("binary", &format!("[data]\nwhere = {{ {rows} }}"))
}

#[test]
fn rows_are_kept_by_every_column_and_the_rest_are_counted() {
    let study = keeping("week = 8, itt = ['Y']");
    assert_eq!(undoubted(&study, VISITS), [SUCCESS, FAILURE]);
    let data = read(&study, VISITS);
    assert_noted(&data, "left out 2 of 5 rows");
    assert_noted(&data, "left out 1 of 3 rows");
    assert_noted(&data, "no row that `where` keeps: 2 patients");
}

#[test]
fn a_contradiction_between_visits_offers_it() {
    assert_refused(&keeping("ITT = 'Y'"), VISITS, &["row 3", "where = { week = \"8\" }"]);
    let events =
        "record_id,redcap_event_name,arm,outcome\n1,base_arm_1,A,\n1,w4_arm_1,,0\n1,w8_arm_1,,1\n";
    let advice = "redcap_event_name = [\"base_arm_1\", \"w8_arm_1\"]";
    assert_refused(&study("binary", ""), events, &[advice]);
    assert_eq!(undoubted(&keeping(advice), events), [SUCCESS]);
    assert_refused(
        &keeping("redcap_event_name = 'w8_arm_1'"),
        events,
        &["no arm", "`where` leaves out"],
    );
}

#[test]
fn outcomes_from_different_visits() {
    let text = "USUBJID,TRTP,AVISIT,AVAL\n1,A,Baseline,1\n1,A,Week 8,\n2,B,Week 8,0\n";
    assert_warned(&read(&study("binary", ""), text), &["row 4", "where = { AVISIT = \"Week 8\" }"]);
    undoubted(&keeping("AVISIT = ['Baseline', 'Week 8']"), text);
    undoubted(&study("binary", ""), "patient,week,arm,outcome\n1,1,A,1\n2,2,B,0\n");
    let by_arm =
        "record_id,redcap_event_name,arm,outcome\n1,base_arm_1,A,\n1,w8_arm_1,,0\n2,w8_arm_2,B,1\n";
    undoubted(&study("binary", ""), by_arm);
}

#[test]
fn a_value_or_a_column_that_is_not_there() {
    assert_refused(&keeping("week = 12"), VISITS, &["no row has \"12\"", "\"4\", \"8\""]);
    assert_refused(&keeping("visit = 4"), VISITS, &["no column \"visit\"", "`where`"]);
    assert_warned(&read(&keeping("week = [4, 12]"), VISITS), &["no row has \"12\""]);
    assert_eq!(undoubted(&keeping("week = 4"), "week,arm,outcome\n"), []);
    assert_refused(&keeping("week = 4"), "week,arm,outcome\n4,A,1\n#REF!,B,1\n", &["row 3"]);
}

#[test]
fn a_value_that_is_nearly_kept() {
    for slip in ["OS.", "ＯＳ", "O S"] {
        let text = format!("PARAMCD,arm,outcome\nOS,A,1\nPFS,A,0\n{slip},B,0\n");
        assert_warned(&read(&keeping("PARAMCD = 'OS'"), text), &["row 4", "much like"]);
    }
}
