//! Databases that releases wrote. Every later one must open, verify and continue them.
//!
//! If this fails, trials under way would stop: mend the code, and never replace the file.

use std::fs;
use std::path::Path;

use erade::{Statistic, Study};
use erade_trial::{Database, Enrollment, Outcome, Role, View};

use crate::scratch::Scratch;
use crate::studies::{BINARY, STRATIFIED, SURVIVAL, put_right, run};
use crate::{arms, enroll, operator};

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

/// The first release's command ran every rule and target to 12 patients, with corrections and
/// longer follow-up. It then went on as `run` does, to the arms that are listed; survival trials
/// have none, since theirs depend on the clock.
#[test]
fn every_released_rule_and_target_continues_with_the_same_arms() {
    let (database, _scratch) = opened(include_bytes!("../fixtures/ledger-1-rules.db"));
    let lines = include_str!("../fixtures/ledger-1-rules.txt").lines();
    assert_eq!(lines.clone().count(), database.trials().unwrap().len());
    for line in lines {
        let fields = Vec::from_iter(line.splitn(3, ' '));
        let [head, expected, name] = fields[..] else { panic!("{line}") };
        let trial = database.trial(name, &operator()).unwrap();
        assert_eq!(trial.verify(None).unwrap().head, head, "{name}");
        run(&trial, 13..=30);
        let given = arms(&trial).concat();
        assert!(expected == "-" || given == expected, "{name}: {given}");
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

#[test]
fn the_ledger_with_every_later_event_opens_verifies_and_continues() {
    let (database, _scratch) = opened(include_bytes!("../fixtures/ledger-1-repairs.db"));
    assert!(
        summary(&database).lines().eq(include_str!("../fixtures/ledger-1-repairs.txt").lines())
    );
    let trial = |name| database.trial(name, &operator()).unwrap();
    let verified = trial("repaired").verify(None).unwrap();
    assert_eq!(verified.entered, ["A-renamed"]);
    assert_eq!(verified.void, ["A-twice"]);
    assert!(trial("clock").trail(6, 1).unwrap()[0].corrected_at.is_some());
    assert!(trial("sites").is_rehearsal().unwrap());
    for name in ["clock", "repaired"] {
        trial(name).resume("checked").unwrap();
        enroll(&trial(name), 20..=25);
        trial(name).verify(None).unwrap();
    }
}

/// How the latest fixture was made. A release that adds to the format adds a fixture beside it.
#[test]
#[ignore = "writes a new fixture to the path in ERADE_NEW_FIXTURE"]
fn write_a_new_fixture() {
    let (scratch, actor) = (Scratch::new(), operator());
    let study = |text: &str| Study::parse(text).unwrap();
    let first = Database::open_or_create(&scratch.location).unwrap();
    enroll(&first.create_trial("clock", &study(SURVIVAL), &actor).unwrap(), 1..=6);
    let truly = first.trial("clock", &actor).unwrap().patient("P6").unwrap().enrolled;
    scratch.misdate_last_event(1);
    let database = Database::open(&scratch.location).unwrap();
    let trial = database.trial("clock", &actor).unwrap();
    for n in 1..=6 {
        trial.record(&format!("P{n}"), Outcome::Censored { time: 1.0 }, None).unwrap();
        trial.record(&format!("P{n}"), Outcome::Event { time: f64::from(n) }, None).unwrap();
    }
    enroll(&trial, [7]);
    trial.correct_time(7..=7, &truly.to_string(), "fast clock").unwrap();
    enroll(&trial, 8..=10);

    let trial = database.create_trial("repaired", &study(BINARY), &actor).unwrap();
    enroll(&trial, 1..=5);
    put_right(&trial, "A");
    enroll(&trial, 6..=10);

    let sites = "trial = { blinded = true, eligibility = [\"Adult\"] }";
    let text = STRATIFIED
        .replace("severity", "site")
        .replace("trial = { sites = [\"Leeds\", \"York\"] }", sites);
    let trial = database.create_rehearsal("sites", &study(&text), &actor).unwrap();
    let accounts = database.accounts();
    accounts.add_user(&actor, "pia", None, false).unwrap();
    let held = accounts.create_token(&actor, "pia", None, None).unwrap();
    trial.grant("pia", Role::Manager, &[]).unwrap();
    trial.add_site("Hull").unwrap();
    let mut request = Enrollment::new("H1").with_site("Hull");
    request.confirmed.push("Adult".into());
    trial.enroll(&request).unwrap();
    trial.grant("pia", Role::Pharmacist, &["Hull".into()]).unwrap();
    let pia = accounts.bearer(&held.secret).unwrap();
    database.trial("sites", &pia).unwrap().mark_seen(5).unwrap();
    for view in [View::Counts, View::Results, View::Arms, View::Trail] {
        trial.log_view(view).unwrap();
    }
    let spare = accounts.create_token(&actor, "pia", None, None).unwrap();
    accounts.revoke_token(&actor, &spare.token.id).unwrap();
    accounts.set_password(&actor, "pia", "a first password").unwrap();
    accounts.change_password(&pia, "a first password", PASSWORD, "here").unwrap();
    accounts.set_disabled(&actor, "pia", true).unwrap();
    accounts.set_disabled(&actor, "pia", false).unwrap();

    let (path, restored) = (std::env::var("ERADE_NEW_FIXTURE").unwrap(), Scratch::new());
    database.restore(&restored.location, &actor, true).unwrap();
    let database = Database::open(&restored.location).unwrap();
    assert_eq!(database.backup(Path::new(&path)).unwrap().len(), 3);
    fs::write(Path::new(&path).with_extension("txt"), summary(&database)).unwrap();
}
