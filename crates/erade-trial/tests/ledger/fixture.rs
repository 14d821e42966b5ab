//! A database written by the first release. Every later one must open, verify and continue it.
//!
//! If this fails, trials under way would stop: mend the code, and never replace the file.

use std::fs;
use std::path::Path;

use erade::{Statistic, Study};
use erade_trial::{Database, Enrollment, Outcome, Role};

use crate::operator;
use crate::scratch::Scratch;
use crate::studies::{STRATIFIED, every_kind, run};

const PASSWORD: &str = "only for this fixture";

fn summary(database: &Database) -> String {
    let line = |name: &String| {
        let verified = database.trial(name, &operator()).unwrap().verify(None).unwrap();
        format!("{} {} {name}\n", verified.head, verified.enrolled)
    };
    database.trials().unwrap().iter().map(line).collect()
}

/// A fixture in the store under test.
fn opened(bytes: &[u8]) -> (Database, Scratch) {
    let scratch = Scratch::new();
    let copy = scratch.folder.path().join("fixture.db");
    fs::write(&copy, bytes).unwrap();
    let mut database = Database::open(copy.to_str().unwrap()).unwrap();
    if scratch.postgres {
        database.restore_to(&scratch.location).unwrap();
        database = Database::open(&scratch.location).unwrap();
    }
    (database, scratch)
}

#[test]
fn the_first_format_opens_verifies_and_continues() {
    let (database, _scratch) = opened(include_bytes!("../fixtures/ledger-1.db"));
    assert!(summary(&database).lines().eq(include_str!("../fixtures/ledger-1.txt").lines()));

    for name in database.trials().unwrap().iter().filter(|name| *name != "blinded") {
        let trial = database.trial(name, &operator()).unwrap();
        let head = trial.verify(None).unwrap().head;
        run(&trial, 13..=20);
        assert_eq!(trial.verify(Some(&head)).unwrap().enrolled, 20);
    }
    let session = database.accounts().sign_in("nurse", PASSWORD, "here").unwrap();
    let trial = database.trial("blinded", &database.accounts().session(&session).unwrap()).unwrap();
    let patient = trial.record("É-1", Outcome::Success, None).unwrap();
    assert_eq!((patient.number, patient.arm, patient.unblinded), (1, None, true));
}

/// The first release's command ran every rule and target to 12 patients, with corrections and longer
/// follow-up. It then went on as `run` does, to the arms that are listed; survival trials have none,
/// since theirs depend on the clock.
#[test]
fn every_released_rule_and_target_continues_with_the_same_arms() {
    let (database, _scratch) = opened(include_bytes!("../fixtures/ledger-1-rules.db"));
    let lines = include_str!("../fixtures/ledger-1-rules.txt").lines();
    assert_eq!(lines.clone().count(), database.trials().unwrap().len());
    for line in lines {
        let [head, arms, name] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!() };
        let trial = database.trial(name, &operator()).unwrap();
        assert_eq!(trial.verify(None).unwrap().head, head, "{name}");
        run(&trial, 13..=30);
        let given: String = trial.patients().unwrap().into_iter().filter_map(|p| p.arm).collect();
        assert!(arms == "-" || given == arms, "{name}: {given}");
        assert_eq!(trial.verify(Some(head)).unwrap().enrolled, 30);
    }
}

/// The first release made this trial, of a stratified ERADE with the patients 7 and 7.0.
#[test]
fn the_first_format_keeps_its_default_test_and_its_ids() {
    let (database, _scratch) = opened(include_bytes!("../fixtures/ledger-1-strata.db"));
    let trial = database.trial("strata", &operator()).unwrap();
    let study = trial.study().unwrap();
    assert_eq!(study.test().statistic, Statistic::Score);
    assert_eq!(trial.import(&[("7.0".into(), Outcome::Success)], None).unwrap()[0].patient, "7.0");
    trial.enroll(&Enrollment::new("12").with_factor("risk", "low")).unwrap();
    assert_eq!(trial.verify(None).unwrap().enrolled, 7);

    let anew = database.create_trial("anew", &Study::parse(study.source()).unwrap(), &operator());
    assert_eq!(anew.unwrap().study().unwrap().test().statistic, Statistic::Stratified);
}

/// How the fixture was made. A release that adds to the format adds a fixture beside it.
#[test]
#[ignore = "writes a new fixture to the path in ERADE_NEW_FIXTURE"]
fn write_a_new_fixture() {
    let (scratch, actor) = (Scratch::new(), operator());
    let database = Database::open_or_create(&scratch.location).unwrap();
    for (name, study) in every_kind() {
        run(&database.create_trial(name, &Study::parse(&study).unwrap(), &actor).unwrap(), 1..=12);
    }
    let study = Study::parse(&STRATIFIED.replace("{ sites", "{ blinded = true, sites")).unwrap();
    let trial = database.create_trial("blinded", &study, &actor).unwrap();
    database.accounts().add_user(&actor, "nurse", Some(PASSWORD), false).unwrap();
    database.accounts().create_token(&actor, "nurse", Some("tablet"), None).unwrap();
    trial.add_site("Hull").unwrap();
    for &role in Role::ALL.iter().rev() {
        let sites = if role.has_sites() { vec!["Hull".into()] } else { Vec::new() };
        trial.revoke("nurse").unwrap();
        trial.grant("nurse", role, &sites).unwrap();
    }
    trial.pause("review").unwrap();
    trial.resume("reviewed").unwrap();
    trial.enroll(&Enrollment::new("é-1").with_site("York").with_factor("severity", "low")).unwrap();
    trial.correct("é-1", &[("site".into(), "Hull".into())], "misread").unwrap();
    trial.record("é-1", Outcome::Failure, None).unwrap();
    trial.record("é-1", Outcome::Pending, Some("another patient's")).unwrap();
    trial.unblind("é-1", "overdose").unwrap();
    trial.close("ended").unwrap();

    let path = std::env::var("ERADE_NEW_FIXTURE").unwrap();
    assert_eq!(database.backup(Path::new(&path)).unwrap().len(), every_kind().len() + 1);
    fs::write(Path::new(&path).with_extension("txt"), summary(&database)).unwrap();
}
