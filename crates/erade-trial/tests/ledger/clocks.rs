//! A write under a wrong clock.

use erade_trial::ErrorKind::{Input, Unauthenticated};
use erade_trial::{Enrollment, Outcome, Remedy, Time, Trial};

use crate::exporting::assert_reads_back;
use crate::studies::SURVIVAL;
use crate::{Setup, assert_refused, enroll, operator};

fn months(days: f64) -> f64 {
    days / 30.4375
}

fn censored_at(trial: &Trial, id: &str) -> f64 {
    let outcome = trial.patient(id).unwrap().outcome;
    let Some(Outcome::Censored { time }) = outcome else { panic!("{id} has {outcome:?}") };
    time
}

#[test]
fn a_fast_clock_dates_one_event_and_is_named_until_it_is_corrected() {
    let setup = Setup::new(SURVIVAL);
    enroll(&setup.trial(), 1..=3);
    let truly = setup.trial().patient("P3").unwrap().enrolled;
    setup.scratch.misdate_last_event(1);
    let database = setup.reopen();
    let trial = database.trial("T", &operator()).unwrap();
    assert!(database.has_clock_jump("T").unwrap());

    enroll(&trial, 4..=6);
    assert!(trial.patient("P6").unwrap().enrolled <= Time::now());
    trial.record("P3", Outcome::Event { time: 0.0 }, None).unwrap();
    let warnings = trial.verify(None).unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("event 4 is"), "{warnings:?}");
    let remedies = trial.clock_remedies().unwrap();
    assert!(matches!(remedies[..], [Remedy::CorrectTime { event: 4, through: None, .. }]));
    let order = Vec::from_iter(trial.data().unwrap().patients.iter().map(|p| p.enrolled));
    assert!(order.is_sorted());
    assert_reads_back(&trial);

    assert_refused(trial.correct_time(4..=99, "2020-01-01", "r"), Input, "from 1 to 8");
    assert_refused(trial.correct_time(3..=4, &truly.to_string(), "r"), Input, "event 4");
    assert!(trial.correct_time(4..=4, &truly.to_string(), "fast clock").unwrap().is_empty());
    assert_eq!(trial.patient("P3").unwrap().enrolled, truly);
    assert_eq!(trial.trail(3, 1).unwrap()[0].corrected_at, Some(truly));
    assert!(!database.has_clock_jump("T").unwrap());
    enroll(&trial, [7]);
    assert!(trial.verify(None).unwrap().warnings.is_empty());
}

#[test]
fn correcting_a_time_corrects_the_time_at_risk() {
    let setup = Setup::new(SURVIVAL);
    let trial = setup.trial();
    let enter = |id: &str, at| trial.enter(&Enrollment::new(id), "A", at, "r").unwrap();
    enter("died", None);
    enter("alive", None);
    trial.record("died", Outcome::Event { time: 2.0 }, None).unwrap();
    trial.correct_time(3..=3, "2020-01-01T00:00Z", "wrong clock").unwrap();
    trial.withdraw_at("alive", Some("2021-01-01T00:00Z"), "moved").unwrap();
    assert_eq!(censored_at(&trial, "alive"), months(366.0));
    trial.correct_time(3..=3, "2020-12-01T00:00Z", "still wrong").unwrap();
    assert_eq!(censored_at(&trial, "alive"), months(31.0));
    enroll(&trial, [1]);
    let estimate = trial.summary().unwrap().arms[0].last_estimate.unwrap();
    assert!((estimate - (2.0 + months(31.0))).abs() < 1e-9, "{estimate}");
    trial.verify(None).unwrap();
}

#[test]
fn a_withdrawal_takes_a_day_in_the_sites_zone_and_it_can_be_corrected() {
    let setup = Setup::new(&format!("{SURVIVAL}trial.time_zone = 'Pacific/Auckland'"));
    let trial = setup.trial();
    let patient =
        trial.enter(&Enrollment::new("P"), "A", Some("2020-01-10 18:00"), "r").unwrap().patient;
    assert_eq!(patient.enrolled.to_seconds(), "2020-01-10 05:00:00");
    assert_eq!(trial.confirmation("P").unwrap().local_time, "2020-01-10 18:00 NZDT");
    assert_refused(
        trial.withdraw_at("P", Some("2020-01-09"), "r"),
        Input,
        "before the patient was enrolled",
    );
    for (day, days) in [("2020-01-10", 0.0), ("2020-01-20", 9.75)] {
        trial.withdraw_at("P", Some(day), "moved").unwrap();
        assert_eq!(censored_at(&trial, "P"), months(days));
    }
    // What a person recorded is not touched.
    assert_eq!(trial.patient("P").unwrap().warning, None);
    let later = trial.record("P", Outcome::Censored { time: 1.0 }, None).unwrap();
    assert!(later.warning.unwrap().contains("after the patient withdrew"));
    trial.withdraw_at("P", Some("2020-01-15"), "moved").unwrap();
    assert_eq!(censored_at(&trial, "P"), 1.0);
    assert!(trial.export_patients().unwrap().contains(",2020-01-14T23:00:00.000000Z"));
    let unknown = erade::Study::parse(&format!("{SURVIVAL}trial.time_zone = 'Leeds'")).unwrap();
    assert_refused(setup.database.create_trial("U", &unknown, &operator()), Input, "IANA");
}

#[test]
fn a_typed_time_stays_though_its_reason_is_the_ledgers_own() {
    let setup = Setup::new(SURVIVAL);
    let trial = setup.trial();
    trial.enter(&Enrollment::new("P"), "A", Some("2020-01-10"), "r").unwrap();
    trial.record("P", Outcome::Censored { time: 3.0 }, Some("withdrawn")).unwrap();
    for day in ["2020-09-01", "2020-10-01"] {
        trial.withdraw_at("P", Some(day), "moved").unwrap();
        assert_eq!(censored_at(&trial, "P"), 3.0);
    }
    trial.correct_time(2..=4, "2020-11-01T00:00Z", "wrong clock").unwrap();
    assert_eq!(censored_at(&trial, "P"), 3.0);
}

#[test]
fn failed_attempts_under_a_fast_clock_lock_nobody_out() {
    let setup = Setup::new(SURVIVAL);
    let accounts = setup.database.accounts();
    accounts.add_user(&operator(), "lee", Some("correct horse"), false).unwrap();
    for _ in 0..5 {
        assert_refused(accounts.sign_in("lee", "guess", "here"), Unauthenticated, "wrong");
    }
    setup.scratch.sql("UPDATE erade_attempts SET at = at + 31536000000000");
    accounts.sign_in("lee", "correct horse", "here").unwrap();
}
