//! After a loss: restoring, and entering what was really given.

use erade::Study;
use erade_trial::ErrorKind::{Conflict, Damaged, Forbidden, Input};
use erade_trial::{Database, Enrollment, Outcome, Phase, Role};

use crate::exporting::assert_reads_back;
use crate::scratch::Scratch;
use crate::studies::BINARY;
use crate::{Setup, arms, assert_refused, enroll, latest, operator};

fn restore(setup: &Setup, paused: bool) -> (Database, Scratch) {
    let (path, target) = (setup.scratch.folder.path().join("backup.db"), Scratch::new());
    setup.database.backup_all(&path).unwrap();
    Database::open(path.to_str().unwrap())
        .unwrap()
        .restore(&target.location, &operator(), paused)
        .unwrap();
    (Database::open(&target.location).unwrap(), target)
}

#[test]
fn lost_patients_keep_their_arms_even_after_a_new_patient_came_first() {
    let setup = Setup::new(BINARY);
    enroll(&setup.trial(), 1..=10);
    let (restored, _target) = restore(&setup, false);
    enroll(&setup.trial(), 11..=90);
    let trial = restored.trial("T", &operator()).unwrap();
    assert_eq!(
        latest(&trial, 1),
        ["Restored the trial from a backup, which ends at the event before"]
    );
    enroll(&trial, [1000]);
    let lost = &setup.trial().patients().unwrap()[10..];
    for patient in lost {
        let (arm, at) = (patient.arm.as_deref().unwrap(), patient.enrolled.to_string());
        let entered =
            trial.enter(&Enrollment::new(&patient.id), arm, Some(&at), "lost").unwrap().patient;
        assert_eq!((entered.enrolled, entered.entered), (patient.enrolled, true));
    }
    assert_eq!(arms(&trial)[11..], arms(&setup.trial())[10..]);
    assert!(trial.verify(None).unwrap().entered.iter().eq(lost.iter().map(|patient| &patient.id)));
    trial.record("P11", Outcome::Success, None).unwrap();
    assert_reads_back(&trial);
}

#[test]
fn a_paused_restore_takes_the_lost_and_then_goes_on_as_the_original_would() {
    for design in [
        "rule = \"erade\", target = \"urn\"",
        "rule = \"blocks\", size = [2, 4, 8]",
        "rule = \"drop-the-loser\"",
    ] {
        let setup = Setup::new(&BINARY.replace("rule = \"erade\", target = \"urn\"", design));
        enroll(&setup.trial(), 1..=3);
        let (restored, _target) = restore(&setup, true);
        assert!(!restored.is_backup().unwrap());
        enroll(&setup.trial(), 4..=60);
        let trial = restored.trial("T", &operator()).unwrap();
        assert_refused(trial.enroll(&Enrollment::new("P4")), Conflict, "paused");
        for (number, arm) in (4..=21).zip(&arms(&setup.trial())[3..]) {
            trial.enter(&Enrollment::new(format!("P{number}")), arm, None, "lost").unwrap();
        }
        trial.resume("all entered").unwrap();
        enroll(&trial, 22..=60);
        assert_eq!(arms(&trial), arms(&setup.trial()), "{design}");
    }
}

#[test]
fn entering_is_checked_repeatable_and_hidden_from_a_blind_monitor() {
    let setup = Setup::new(&format!("{}trial.blinded = true", BINARY.replace("400", "4")));
    let (trial, request) = (setup.trial(), Enrollment::new("phoned"));
    enroll(&trial, 1..=4);
    assert_refused(trial.enter(&request, "ECMOO", None, "r"), Input, "no such arm");
    assert_refused(trial.enter(&request, "ECMO", Some("2999-01-01"), "r"), Input, "future");
    assert_refused(trial.enter(&request, "ECMO", Some("1/2/2026"), "r"), Input, "not a time");
    assert_refused(trial.enter(&request, "ECMO", None, " "), Input, "reason");
    assert_refused(
        setup.user("lee", Role::Site).enter(&request, "ECMO", None, "r"),
        Forbidden,
        "enter",
    );
    let early =
        trial.enter(&request, "ecmo", Some("2020-03-01T14:30+01:00"), "outage").unwrap().patient;
    assert_eq!(early.enrolled.to_seconds(), "2020-03-01 13:30:00");
    assert!(early.warning.unwrap().contains("before the trial"));
    assert!(trial.enter(&request, "ECMO", None, "outage").unwrap().repeated);
    assert_refused(
        trial.enter(&request, "Conventional", None, "r"),
        Conflict,
        "void it and correct its id",
    );
    trial.void("phoned", true, "wrong arm").unwrap();
    trial.correct_with("phoned", Some("phoned-void"), &[], &[], "wrong arm").unwrap();
    trial.enter(&request, "Conventional", None, "outage").unwrap();
    assert_eq!(
        (trial.summary().unwrap().enrolled, trial.summary().unwrap().phase),
        (5, Phase::Full)
    );
    let seen = setup.user("mo", Role::Monitor).export_trail().unwrap();
    assert!(
        seen.contains("outside the ledger")
            && !seen.contains("ECMO")
            && !seen.contains("Conventional")
    );
}

#[test]
fn the_unverified_trail_says_why_an_arm_was_closed() {
    let setup = Setup::new("patients = 9\narms = ['A', 'B', 'C']\ndesign.rule = 'complete'");
    setup.trial().close_arm("B", "toxic").unwrap();
    let left = setup.trial().export_unverified_trail().unwrap();
    assert!(left.contains("Closed the arm B,toxic,"), "{left}");
}

#[test]
fn a_damaged_trial_is_copied_as_it_is_and_the_others_go_on() {
    let setup = Setup::new(BINARY);
    enroll(&setup.trial(), 1..=3);
    let other =
        setup.database.create_trial("U", &Study::parse(BINARY).unwrap(), &operator()).unwrap();
    enroll(&other, 1..=250);
    setup.scratch.unguard();
    setup.scratch.sql("DELETE FROM erade_events WHERE trial = 1 AND seq = 3");
    let left = setup.reopen().trial("T", &operator()).unwrap().export_unverified_trail().unwrap();
    assert!(left.contains("P3,\"Enrolled as number 3") && !left.contains("P2"), "{left}");
    let (restored, target) = restore(&setup, false);
    assert_refused(restored.trial("T", &operator()).unwrap().verify(None), Damaged, "event 3");
    assert_eq!(target.texts("SELECT hash FROM erade_events WHERE trial = 1").len(), 3);
    assert_eq!(arms(&restored.trial("U", &operator()).unwrap()), arms(&other));
    restored.accounts().add_user(&operator(), "lee", None, false).unwrap();
    restored.accounts().create_token(&operator(), "lee", None, None).unwrap();
}
