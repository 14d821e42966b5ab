//! Slips at the keyboard: caught, or put right.

use erade::Study;
use erade_trial::ErrorKind::{Conflict, Forbidden, Input, NotFound};
use erade_trial::{Database, Enrollment, Outcome, Phase, Role, TrailFilter};

use crate::exporting::assert_reads_back;
use crate::studies::BINARY;
use crate::{Setup, assert_refused, enroll, operator};

const NORMAL: &str =
    "patients = 99\ndesign = { rule = 'erade', target = 'neyman' }\n[outcome]\nkind = 'normal'\n";

fn value(value: f64) -> Outcome {
    Outcome::Value { value }
}

#[test]
fn a_range_refuses_a_value_typed_or_imported() {
    let setup = Setup::new(&format!("{NORMAL}range = [5, 25]"));
    let trial = setup.trial();
    enroll(&trial, 1..=2);
    assert_refused(trial.record("P1", value(1250.0), Some("sure")), Input, "5 to 25");
    let rows = [("P1".into(), value(12.5)), ("P2".into(), value(1.25))];
    assert_refused(trial.import(&rows, None), Input, "\"P2\"");
    assert_eq!(trial.events().unwrap(), 3);
    assert_eq!(trial.record("P1", value(25.0), None).unwrap().warning, None);
}

#[test]
fn without_a_range_a_far_value_is_doubted_in_words_that_hold_no_other() {
    let setup = Setup::new(NORMAL);
    let trial = setup.trial();
    enroll(&trial, 1..=4);
    let rows = [("P1".into(), value(11.0)), ("P2".into(), value(13.0))];
    let first = [&rows[..], &[("P4".into(), value(1850.0))]].concat();
    let changes = trial.check_import(&first, None).unwrap();
    assert!(changes.iter().map(|change| change.warning.is_some()).eq([false, false, true]));
    trial.import(&rows, None).unwrap();
    assert_eq!(trial.check_outcome("P3", value(12.5), None).unwrap(), None);
    let doubt = trial.check_outcome("P3", value(1250.0), None).unwrap().unwrap();
    assert!(!doubt.replace("1250", "").contains(char::is_numeric), "{doubt}");
    assert_eq!(
        trial.check_import(&[("P3".into(), value(1250.0))], None).unwrap()[0].warning.as_ref(),
        Some(&doubt)
    );
    assert_eq!(trial.record("P3", value(1250.0), None).unwrap().warning, Some(doubt));
}

#[test]
fn an_adaptive_design_with_no_floor_is_cautioned_with_advice_that_works() {
    let cautions = |design: &str| {
        Database::cautions(&Study::parse(&format!("design = {{ {design} }}")).unwrap())
    };
    assert!(cautions("rule = 'erade', target = 'urn'")[0].contains("floor = 0.1"));
    assert!(cautions("rule = 'rpw'")[0].contains("an urn cannot have one"));
    assert!(cautions("rule = 'erade', target = 'urn', floor = 0.1").is_empty());
    assert!(cautions("rule = 'blocks'").is_empty());
}

#[test]
fn a_pattern_refuses_malformed_ids_and_without_one_they_look_alike() {
    let sites = format!("{BINARY}[trial]\nsites = ['LDS', 'YRK']\n");
    let at = |id: &str, site: &str| Enrollment::new(id).with_site(site);
    let (strict, lax) =
        (Setup::new(&format!("{sites}id_pattern = '{{site}}-[0-9]{{3}}'")), Setup::new(&sites));
    for setup in [&strict, &lax] {
        setup.trial().enroll(&at("LDS-001", "LDS")).unwrap();
        assert!(setup.trial().enroll(&at("lds-001\u{200b}", "LDS")).unwrap().repeated);
        for unseen in ['\u{200d}', '\u{fe0f}', '\u{3164}', '\u{34f}'] {
            assert_refused(
                setup.trial().enroll(&at(&format!("LDS-001{unseen}"), "LDS")),
                Input,
                "invisible",
            );
        }
    }
    for slip in ["LDS001", "LDS-01", "LDS-OO1"] {
        assert_refused(strict.trial().enroll(&at(slip, "LDS")), Input, "LDS-[0-9]{3}");
        assert_eq!(lax.trial().review(&at(slip, "LDS")).unwrap().similar, ["LDS-001"]);
    }
    assert_refused(strict.trial().enroll(&at("LDS-002", "YRK")), Input, "YRK-");
    assert_refused(
        strict.trial().correct_with("LDS-001", Some("LDS-1"), &[], &[], "r"),
        Input,
        "form",
    );
    let york = lax.user("yo", Role::Site);
    lax.trial().grant("yo", Role::Site, &["YRK".into()]).unwrap();
    assert!(york.review(&at("LDS-01", "YRK")).unwrap().similar.is_empty());
}

#[test]
fn eligibility_must_be_confirmed_and_is_recorded() {
    let setup =
        Setup::new(&format!("{BINARY}trial.eligibility = ['Is an adult', 'Has consented']"));
    let (trial, mut request) = (setup.trial(), Enrollment::new("P"));
    request.confirmed.push("Is an adult".into());
    assert_refused(trial.enroll(&request), Input, "not confirmed: \"Has consented\"");
    request.confirmed.push("Has consented".into());
    trial.enroll(&request).unwrap();
    assert!(trial.enroll(&Enrollment::new("P")).unwrap().repeated);
    let database = setup.reopen();
    let trial = database.trial("T", &operator()).unwrap();
    assert_eq!(trial.confirmation("P").unwrap().eligibility, request.confirmed);
    assert_eq!(trial.trail(1, 1).unwrap()[0].event["eligibility"][1], "Has consented");
}

#[test]
fn a_void_frees_a_place_but_not_a_number_and_leaves_the_design_and_the_export() {
    let setup = Setup::new(&BINARY.replace("400", "4"));
    let trial = setup.trial();
    enroll(&trial, 1..=4);
    trial.record("P2", Outcome::Success, None).unwrap();
    assert_refused(setup.user("lee", Role::Site).void("P2", true, "r"), Forbidden, "void");
    let void = trial.void("P2", true, "duplicate of P1").unwrap();
    assert_eq!(trial.summary().unwrap().phase, Phase::Open);
    assert_refused(trial.enroll(&Enrollment::new("P2")), Conflict, "void");
    assert_refused(trial.record("P2", Outcome::Failure, Some("r")), Conflict, "void");
    // The burn-in has one place left, and it is the void patient's.
    let next = trial.enroll(&Enrollment::new("P5")).unwrap().patient;
    assert_eq!((next.number, &next.arm), (5, &void.arm));
    let summary = trial.summary().unwrap();
    assert!(summary.arms.iter().all(|arm| (arm.patients, arm.last_estimate) == (2, Some(0.5))));
    assert!(
        !trial.export_patients().unwrap().contains("P2")
            && trial.export_trail().unwrap().contains("P2")
    );
    assert_reads_back(&trial);
    assert_eq!(trial.verify(None).unwrap().void, ["P2"]);
    trial.void("P2", false, "a twin").unwrap();
    assert_eq!(trial.data().unwrap().patients.len(), 5);
}

#[test]
fn a_patient_randomized_in_error_stays_in_the_analysis_with_a_flag() {
    let setup = Setup::new(BINARY);
    let trial = setup.trial();
    enroll(&trial, 1..=2);
    assert!(trial.flag("P2", true, "under age").unwrap().randomized_in_error);
    assert!(trial.confirmation("P2").unwrap().next_step.contains("before any treatment"));
    let export = trial.export_patients().unwrap();
    let last = Vec::from_iter(export.lines().map(|line| line.rsplit(',').next().unwrap()));
    assert_eq!(last, ["randomized_in_error", "false", "true"]);
    assert_reads_back(&trial);
    assert!(!trial.flag("P2", false, "misread").unwrap().randomized_in_error);
}

#[test]
fn a_corrected_id_keeps_its_patient_and_its_history_and_frees_the_old_one() {
    let setup = Setup::new(BINARY);
    let trial = setup.trial();
    enroll(&trial, [10, 2]);
    let before = trial.patient("P10").unwrap();
    assert_refused(
        trial.correct_with("P10", Some("p2"), &[], &[], "r"),
        Conflict,
        "another patient's",
    );
    let after = trial.correct_with("P10", Some("P1"), &[], &[], "mistyped").unwrap();
    assert_eq!((after.number, after.arm), (before.number, before.arm));
    assert_refused(trial.record("P10", Outcome::Success, None), NotFound, "P10");
    trial.record("P1", Outcome::Success, None).unwrap();
    let mut again = Enrollment::new("P10");
    assert_refused(trial.enroll(&again), Conflict, "corrected to \"P1\"");
    again.reuses_id = true;
    assert_eq!(
        (trial.enroll(&again).unwrap().similar, after.former_ids),
        (vec!["P1".into()], vec!["P10".into()])
    );
    let mut filter = TrailFilter::default();
    filter.patient = Some("p1".into());
    assert!(
        trial.filtered_trail(&filter, 0, 9).unwrap().iter().map(|entry| entry.seq).eq([2, 4, 5])
    );
    trial.verify(None).unwrap();
}
