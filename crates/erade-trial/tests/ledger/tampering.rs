//! Whatever is done to the stored events, verification names the first that differs.

use erade_trial::{Enrollment, ErrorKind, Outcome};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::studies::BINARY;
use crate::{Setup, assert_refused, enroll, operator};

const EVENTS: usize = 13;

/// Event 1 creates the trial, event 2n enrols patient n, and event 2n + 1 is the outcome.
fn six_patients() -> Setup {
    let setup = Setup::new(BINARY);
    for n in 1..=6 {
        enroll(&setup.trial(), [n]);
        setup.trial().record(&format!("P{n}"), Outcome::Success, None).unwrap();
    }
    setup
}

/// Runs `damage` on an intact ledger for each call, and returns what verification then says.
fn verifier(setup: &Setup) -> impl Fn(&str) -> (Option<u64>, String) {
    setup.scratch.unguard();
    setup.scratch.sql(
        "CREATE TABLE events AS SELECT * FROM erade_events;
         CREATE TABLE trials AS SELECT * FROM erade_trials",
    );
    |damage| {
        setup.scratch.sql(&format!(
            "DELETE FROM erade_events; INSERT INTO erade_events SELECT * FROM events;
             UPDATE erade_trials SET head = (SELECT head FROM trials), events = {EVENTS}; {damage}"
        ));
        let error = setup.trial().verify(None).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Damaged, "{error}");
        (error.event(), error.to_string())
    }
}

/// SQL that changes one event, and mends every hash and link from there to event `last`.
pub fn forge(bodies: &[String], seq: usize, last: usize, change: impl Fn(&mut Value)) -> String {
    let (mut sql, mut hash) = (String::new(), String::new());
    for n in seq..=last {
        let mut entry: Value = serde_json::from_str(&bodies[n - 1]).unwrap();
        if n == seq {
            change(&mut entry)
        } else {
            entry["previous"] = json!(hash)
        }
        hash = hex::encode(Sha256::digest(entry.to_string()));
        sql +=
            &format!("UPDATE erade_events SET body = '{entry}', hash = '{hash}' WHERE seq = {n};");
    }
    if last == bodies.len() {
        format!("{sql} UPDATE erade_trials SET head = '{hash}'")
    } else {
        sql
    }
}

pub fn bodies(setup: &Setup) -> Vec<String> {
    setup.scratch.texts("SELECT body FROM erade_events ORDER BY seq")
}

#[test]
fn the_database_itself_refuses_to_change_an_event() {
    let setup = six_patients();
    for sql in
        ["UPDATE erade_events SET body = ''", "DELETE FROM erade_events", "DELETE FROM erade_keys"]
    {
        assert!(setup.scratch.try_sql(sql).unwrap_err().contains("append-only"));
    }
}

#[test]
fn editing_removing_or_reordering_any_event_is_caught() {
    let setup = six_patients();
    let (bodies, verify) = (bodies(&setup), verifier(&setup));
    for seq in 1..=EVENTS {
        let edit = format!(
            "UPDATE erade_events SET body = replace(body, '\"ada\"', '\"eve\"') WHERE seq = {seq}"
        );
        let removal = format!("DELETE FROM erade_events WHERE seq = {seq}");
        let swap = format!(
            "UPDATE erade_events SET seq = 0 WHERE seq = {seq};
             UPDATE erade_events SET seq = {seq} WHERE seq = {seq} + 1;
             UPDATE erade_events SET seq = {seq} + 1 WHERE seq = 0"
        );
        for damage in [edit, removal, swap] {
            assert_eq!(verify(&damage).0, Some(seq as u64), "{damage}");
        }
        if seq < EVENTS {
            let rehashed = forge(&bodies, seq, seq, |entry| entry["by"] = json!("eve"));
            assert_eq!(verify(&rehashed).0, Some(seq as u64 + 1));
        }
    }
}

#[test]
fn a_forged_chain_fails_the_replay() {
    let setup = six_patients();
    let (bodies, verify) = (bodies(&setup), verifier(&setup));
    let other_arm = if bodies[9].contains("ECMO") { "Conventional" } else { "ECMO" };
    for (seq, field, value, caught_at, words) in [
        (10, "arm", json!(other_arm), 10, "its arm"),
        (10, "draws", json!([0.5]), 10, "its draws"),
        (10, "probabilities", json!([0.4, 0.6]), 10, "its probabilities"),
        (10, "target", json!([0.4, 0.6]), 10, "its target"),
        (10, "number", json!(9), 10, "its randomization number"),
        (10, "patient", json!("p1"), 10, "already enrolled"),
        (10, "novelty", json!(1), 10, "later release"),
        (9, "new", json!({ "kind": "failure" }), 10, "its estimates"),
        (9, "old", json!({ "kind": "failure" }), 9, "old value"),
        (1, "format", json!(2), 1, "later release"),
    ] {
        let forged = forge(&bodies, seq, EVENTS, |entry| entry["event"][field] = value.clone());
        let (event, message) = verify(&forged);
        assert!(event == Some(caught_at) && message.contains(words), "{field}: {message}");
    }
    let backdated = forge(&bodies, 5, EVENTS, |entry| entry["at"] = json!("2001-01-01T00:00:00Z"));
    assert_eq!(verify(&backdated).0, Some(5));
    let (event, message) = verify(&format!("UPDATE erade_keys SET secret = '{}'", "0".repeat(64)));
    assert!(event == Some(1) && message.contains("key"), "{message}");
}

#[test]
fn an_earlier_head_exposes_a_rewritten_or_shortened_ledger() {
    let setup = six_patients();
    let trial = setup.trial();
    let head = trial.verify(None).unwrap().head;
    let third = trial.trail(2, 1).unwrap().remove(0).hash;
    assert_eq!(trial.verify(Some(&third.to_uppercase())).unwrap().earlier_event, Some(3));
    assert_refused(trial.verify(Some(&head[..12])), ErrorKind::Input, "64");
    setup.scratch.unguard();
    for damage in [
        forge(&bodies(&setup), 5, EVENTS, |entry| entry["by"] = json!("eve")),
        format!(
            "DELETE FROM erade_events WHERE seq > 3; UPDATE erade_trials SET events = 3, head = '{third}'"
        ),
    ] {
        setup.scratch.sql(&damage);
        trial.verify(Some(&third)).unwrap();
        assert_refused(trial.verify(Some(&head)), ErrorKind::Damaged, "shortened or rewritten");
        // A process that saw the longer ledger will not hand out its numbers again.
        for _ in 0..2 {
            assert_eq!(
                trial.enroll(&Enrollment::new("next")).unwrap_err().kind(),
                ErrorKind::Damaged
            );
        }
    }
}

#[test]
fn a_damaged_ledger_is_neither_continued_nor_backed_up() {
    let setup = six_patients();
    setup.scratch.unguard();
    setup.scratch.sql("DELETE FROM erade_events WHERE seq = 7");
    let database = setup.reopen();
    let enrolled = database.trial("T", &operator()).unwrap().enroll(&Enrollment::new("next"));
    assert_refused(enrolled, ErrorKind::Damaged, "event 7");
    let folder = tempfile::tempdir().unwrap();
    assert_refused(database.backup(&folder.path().join("copy.db")), ErrorKind::Damaged, "event 7");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
