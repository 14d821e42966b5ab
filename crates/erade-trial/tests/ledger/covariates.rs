//! Covariates in a running trial.

use erade::Study;
use erade_trial::ErrorKind::{Conflict, Input};
use erade_trial::Outcome::{Failure, Success};
use erade_trial::{Enrollment, Role};

use crate::exporting::{assert_reads_back, exported};
use crate::{Setup, assert_refused, latest};

const STUDY: &str = "
patients = 40
outcome.kind = 'binary'
design.rule = 'atkinson'
covariate = { name = 'age', range = [18, 100] }
";

fn aged(id: usize, typed: &str) -> Enrollment {
    let mut request = Enrollment::new(format!("P{id}"));
    request.covariates.push(("Age".into(), typed.into()));
    request
}

#[test]
fn a_value_is_needed_checked_and_kept_from_the_pharmacist() {
    let setup = Setup::new(STUDY);
    let trial = setup.trial();
    for (typed, words) in [
        (" ", "not given"),
        ("1,250", "must be a number"),
        ("NaN", "must be a number"),
        ("650", "18 to 100"),
    ] {
        assert_refused(trial.enroll(&aged(1, typed)), Input, words);
    }
    assert_refused(
        trial.enroll(&Enrollment::new("P1").with_factor("age", "60")),
        Input,
        "is a covariate",
    );
    assert_eq!(trial.enroll(&aged(1, "60.5")).unwrap().patient.covariates["age"], 60.5);
    assert!(trial.enroll(&aged(1, " 60,50")).unwrap().repeated);
    assert_refused(trial.enroll(&aged(1, "61")), Conflict, "age = 60.5");
    assert!(setup.user("pat", Role::Pharmacist).patient("P1").unwrap().covariates.is_empty());
}

#[test]
fn later_patients_see_a_correction_and_the_range_can_be_widened() {
    let setup = Setup::new(STUDY);
    let trial = setup.trial();
    for id in 1..=12 {
        trial.enroll(&aged(id, &(20 + id * id % 50).to_string())).unwrap();
    }
    let correct =
        || trial.correct_with("P3", None, &[], &[("age".into(), "101".into())], "misread");
    let with_range = |range: &str| {
        trial.amend(&Study::parse(&STUDY.replace("[18, 100]", range)).unwrap(), "older")
    };
    assert_refused(correct(), Input, "18 to 100");
    assert_refused(with_range("[22, 110]"), Conflict, "covariate.age.range");
    with_range("[18, 110]").unwrap();
    correct().unwrap();
    assert_eq!(latest(&trial, 1), ["Corrected age from 29 to 101"]);
    assert!(trial.export_patients().unwrap().contains("age_as_randomized"));

    let (study, data) = (trial.study().unwrap(), exported(&trial));
    assert_eq!(data.patients[2].covariates, [101.0]);
    let offered =
        erade::next_with(&study, &data, &[], &[("age", 90.0)]).unwrap().arms[0].probability;
    trial.enroll(&aged(13, "90")).unwrap();
    let entry = trial.trail(trial.events().unwrap() - 1, 1).unwrap().remove(0);
    assert_eq!(entry.event["probabilities"][0], offered);
    assert_reads_back(&trial);
    trial.verify(None).unwrap();
}

#[test]
fn without_a_range_a_value_far_from_the_others_is_queried() {
    let setup = Setup::new(&STUDY.replace(", range = [18, 100]", ""));
    let trial = setup.trial();
    for id in 1..=12 {
        assert_eq!(
            trial.enroll(&aged(id, &(50 + id * id % 23).to_string())).unwrap().patient.warning,
            None
        );
    }
    assert!(trial.review(&aged(13, "650")).unwrap().warning.unwrap().contains("age = 650 is far"));
    assert!(trial.enroll(&aged(13, "-99")).unwrap().patient.warning.is_some());
    assert!(trial.check_entry(&aged(14, "700"), None).unwrap().concat().contains("700 is far"));
    assert!(
        trial.enter(&aged(14, "700"), "A", None, "by phone").unwrap().patient.warning.is_some()
    );
    for (typed, is_queried) in [("630", true), ("63", false)] {
        let corrected =
            trial.correct_with("P1", None, &[], &[("age".into(), typed.into())], "slip");
        assert_eq!(corrected.unwrap().warning.is_some(), is_queried);
        assert_eq!(trial.patient("P1").unwrap().warning.is_some(), is_queried);
    }
    let warnings = exported(&trial).warnings.concat();
    assert!(warnings.contains("is far from the column's other values"), "{warnings}");
}

#[test]
fn the_status_names_a_site_that_holds_the_target_at_equal_shares() {
    let setup = Setup::new(
        "patients = 60\noutcome.kind = 'binary'\nfactor = { name = 'site', levels = ['Leeds', 'York'] }
         design = { rule = 'erade', target = 'urn', model = ['site'], burn_in = 2 }",
    );
    let trial = setup.trial();
    let warnings = || trial.summary().unwrap().warnings.concat();
    let treat = |site: &str, arm: &str| {
        let request = Enrollment::new(format!("{site}-{arm}")).with_site(site);
        trial.enter(&request, arm, None, "by telephone").unwrap();
        trial.record(&request.patient, Success, None).unwrap();
    };
    for (site, arm) in [("Leeds", "A"), ("Leeds", "B"), ("York", "A"), ("York", "B")] {
        treat(site, arm);
        assert_eq!(warnings(), "");
    }
    trial.add_site("Hull").unwrap();
    for arm in ["A", "B"] {
        assert!(warnings().contains("an outcome at \"Hull\" of \"site\""), "{}", warnings());
        treat("Hull", arm);
    }
    assert_eq!(warnings(), "");
}

/// With the new site from the start, the design would have given the first patients equal shares.
#[test]
fn an_analysis_follows_the_design_as_it_was_after_a_site_was_added() {
    let setup = Setup::new(
        "patients = 200\noutcome.kind = 'binary'\nfactor = { name = 'site', levels = ['Leeds', 'York'] }
         design = { rule = 'erade', target = 'urn', model = ['site'], burn_in = 6, update_every = 7, floor = 0.2 }
         test = { statistic = 'rerandomization', draws = 199 }",
    );
    let trial = setup.trial();
    let analysed =
        || erade::analyze(&trial.study().unwrap(), &exported(&trial), &Default::default()).unwrap();
    let treat = |id: usize, site: &str| {
        let patient =
            trial.enroll(&Enrollment::new(format!("P{id}")).with_site(site)).unwrap().patient;
        let entry = trial.trail(0, 1000).unwrap().pop().unwrap();
        let offered = entry.event["probabilities"][0].as_f64().unwrap();
        let is_success = id.is_multiple_of(5) != (patient.arm.unwrap() == "B");
        trial.record(&patient.id, if is_success { Success } else { Failure }, None).unwrap();
        offered
    };
    for id in 0..80 {
        treat(id, ["Leeds", "York"][id % 2]);
    }
    trial.add_site("Hull").unwrap();
    assert!(analysed().warnings.concat().contains("give the study as it was"));
    for id in 80..130 {
        let site = ["Leeds", "York", "Hull"][id % 3];
        let next =
            erade::next(&trial.study().unwrap(), &exported(&trial), &[("site", site)]).unwrap();
        assert!((next.arms[0].probability - treat(id, site)).abs() < 1e-6, "{id}");
    }
    let analysis = analysed();
    let warnings = analysis.warnings.concat();
    assert!(warnings.contains("after 80 patients") && !warnings.contains("unlikely"), "{warnings}");
    assert!(analysis.p.get(erade::Statistic::Rerandomization).is_some());
    assert!(analysis.course.iter().all(|point| point.target.is_some() == (point.patients > 80)));
    assert_eq!(trial.data().unwrap().amended_after, 80);
}
