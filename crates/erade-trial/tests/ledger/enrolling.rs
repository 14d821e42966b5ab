//! Creating a trial and enrolling in it.

use erade::Study;
use erade_trial::ErrorKind::{Conflict, Input};
use erade_trial::{Database, Enrollment, Outcome, Phase, Remedy};
use serde_json::json;

use crate::studies::{BINARY, STRATIFIED, SURVIVAL, every_kind, run};
use crate::{Setup, assert_refused, assert_remedy, enroll, operator};

fn at_leeds(id: &str, severity: &str) -> Enrollment {
    Enrollment::new(id).with_site("Leeds").with_factor("severity", severity)
}

#[test]
fn every_rule_and_outcome_runs_and_verifies() {
    let setup = Setup::new(BINARY);
    for (name, study) in every_kind() {
        let study = Study::parse(&study).unwrap();
        run(&setup.database.create_trial(name, &study, &operator()).unwrap(), 1..=20);
        let reopened = setup.reopen();
        let trial = reopened.trial(name, &operator()).unwrap();
        run(&trial, 21..=40);
        assert_eq!(trial.verify(None).unwrap().enrolled, 40, "{name}");
        assert_eq!(trial.summary().unwrap().phase, Phase::Full);
    }
}

/// After the burn-in, ECMO has two successes and the other arm two failures. The estimates are
/// 2.5/3 and 0.5/3, the urn target is 5/6, and the arm above its target gets half of 1/6.
#[test]
fn an_assignment_records_its_estimates_probabilities_and_draw() {
    let setup = Setup::new(BINARY);
    let trial = setup.trial();
    enroll(&trial, 1..=4);
    for patient in trial.patients().unwrap() {
        let outcome =
            if patient.arm.unwrap() == "ECMO" { Outcome::Success } else { Outcome::Failure };
        trial.record(&patient.id, outcome, None).unwrap();
    }
    enroll(&trial, [5]);
    let entry = trial.trail(9, 1).unwrap().remove(0);
    for (field, first) in
        [("estimates", 5. / 6.), ("target", 5. / 6.), ("probabilities", 11. / 12.)]
    {
        assert!((entry.event[field][0].as_f64().unwrap() - first).abs() < 1e-12, "{entry:?}");
    }
    let low = entry.event["draws"][0].as_f64().unwrap() < 11. / 12.;
    assert_eq!(entry.event["arm"], json!(if low { "ECMO" } else { "Conventional" }));
    assert_eq!((entry.by.as_str(), entry.patient.as_deref()), ("ada", Some("P5")));
}

#[test]
fn enrolling_again_repeats_the_first_assignment() {
    let setup = Setup::new(STRATIFIED);
    let trial = setup.trial();
    let first = trial.enroll(&at_leeds("AB-01", "low")).unwrap();
    assert!(!first.repeated);
    let retry =
        Enrollment::new(" ab-01 ").with_factor("Site", "LEEDS").with_factor("Severity", "Low");
    let again = trial.enroll(&retry).unwrap();
    assert!(again.repeated && again.patient == first.patient);
    assert_refused(trial.enroll(&at_leeds("ab-01", "high")), Conflict, "severity = low");
    assert_refused(trial.enroll(&at_leeds("ab-01", "low").with_site("York")), Conflict, "Leeds");
    assert_eq!(trial.events().unwrap(), 2);

    trial.correct("AB-01", &[("severity".into(), "high".into())], "misread").unwrap();
    trial.close("done").unwrap();
    for severity in ["low", "high"] {
        assert_eq!(
            trial.enroll(&at_leeds("AB-01", severity)).unwrap().patient.arm,
            first.patient.arm
        );
    }
}

#[test]
fn bad_input_changes_nothing() {
    let setup = Setup::new(STRATIFIED);
    let trial = setup.trial();
    let before = trial.verify(None).unwrap();
    let long = "x".repeat(101);
    for id in ["", " \u{200b}", "..", "a\0b", "NA", &long] {
        assert_eq!(trial.enroll(&at_leeds(id, "low")).unwrap_err().kind(), Input, "{id:?}");
    }
    for (request, words) in [
        (at_leeds("P", "medium"), "medium"),
        (at_leeds("P", ""), "severity"),
        (at_leeds("P", "low").with_factor("severity", "high"), "severity"),
        (at_leeds("P", "low").with_factor("age", "9"), "age"),
        (at_leeds("P", "low").with_site("Hull"), "\"Leeds\", \"York\""),
        (at_leeds("P", "low").with_site(" "), "site is needed"),
        (at_leeds("P", "low").with_factor("site", "York"), "two sites"),
    ] {
        assert_refused(trial.enroll(&request), Input, words);
    }
    assert_eq!(trial.check_enrollment(&at_leeds(" P ", "LOW")).unwrap(), at_leeds("P", "low"));
    assert_eq!(trial.verify(None).unwrap(), before);
}

#[test]
fn enrolment_stops_when_paused_full_or_closed() {
    let setup = Setup::new(&BINARY.replace("400", "6"));
    let (trial, next) = (setup.trial(), Enrollment::new("next"));
    assert_refused(trial.pause(" "), Input, "reason");
    trial.pause("safety review").unwrap();
    assert_refused(trial.enroll(&next), Conflict, "paused");
    trial.resume("review done").unwrap();
    enroll(&trial, 1..=6);
    assert_refused(trial.enroll(&next), Conflict, "planned size");
    trial.close("complete").unwrap();
    assert_refused(trial.resume("more"), Conflict, "final");
    assert_refused(trial.enroll(&next), Conflict, "closed");
    trial.record("P6", Outcome::Success, None).unwrap();
    assert_eq!(trial.verify(None).unwrap().events, 11);
}

#[test]
fn a_site_can_join() {
    let setup = Setup::new(STRATIFIED);
    setup.trial().add_site("Hull").unwrap();
    let enrolled = setup.trial().enroll(&at_leeds("P", "low").with_site("hull")).unwrap();
    assert_eq!(enrolled.patient.site.as_deref(), Some("Hull"));
    setup.trial().verify(None).unwrap();
}

#[test]
fn a_study_that_cannot_run_is_refused() {
    let two_designs = BINARY.replace("}]", "}, { name = \"coin\", rule = \"complete\" }]");
    for (study, words) in [
        (BINARY.replace("400", "[40, 50]"), "one planned size"),
        (SURVIVAL.replace("unit = \"months\",", ""), "unit"),
        (two_designs.clone(), "one design"),
        (format!("{}trial = {{ sites = [\"X\", \"Z\"] }}", every_kind()[0].1), "differ"),
    ] {
        assert_refused(Database::check_trial("T", &Study::parse(&study).unwrap()), Input, words);
    }
    let undecided = Database::check_trial("T", &Study::parse(&two_designs).unwrap());
    assert_remedy(undecided, Input, Remedy::ChooseDesign);
    let setup = Setup::new(BINARY);
    let coin = Study::parse(&two_designs).unwrap().select_design("coin").unwrap();
    assert_refused(setup.database.create_trial(" t", &coin, &operator()), Conflict, "frozen");
    setup.database.create_trial("U", &coin, &operator()).unwrap();
    assert_eq!(setup.reopen().trial("u", &operator()).unwrap().summary().unwrap().design, "coin");
}
