//! Changing the study of a running trial.

use erade::Study;
use erade_trial::ErrorKind::{Conflict, Forbidden};
use erade_trial::{Database, Enrollment, Outcome, Phase, Remedy, Role, Trial};

use crate::exporting::assert_reads_back;
use crate::scratch::Scratch;
use crate::studies::{STRATIFIED, every_kind, run};
use crate::{Setup, arms, assert_refused, assert_remedy, latest, operator};

const BY_SITE: &str = r#"
patients = 4
outcome = { kind = "normal", range = [0, 20] }
design = { rule = "erade", target = "neyman", stratify = ["site"], burn_in = 1 }
factor = { name = "site", levels = ["Leeds", "York"], frequency = [2, 1] }
scenario = { mean = [10, 12], sd = 3, shift = { site = [0, 1] } }
"#;

fn changed(trial: &Trial, from: &str, to: &str) -> Study {
    let source = trial.study().unwrap().source().to_owned();
    assert!(source.contains(from), "{from}");
    Study::parse(&source.replace(from, to)).unwrap()
}

#[test]
fn a_new_level_changes_no_assignment_at_the_others_under_any_rule() {
    for (name, study) in every_kind().into_iter().filter(|(_, text)| !text.contains("survival")) {
        let (setup, copy) = (Setup::new(&study), Scratch::new());
        run(&setup.trial(), 1..=13);
        setup.database.restore_to(&copy.location).unwrap();
        let database = Database::open(&copy.location).unwrap();
        let amended = database.trial("T", &operator()).unwrap();
        amended.amend(&changed(&amended, r#"["0", "1"]"#, r#"["2", "1", "0"]"#), "older").unwrap();
        amended.add_site("Z").unwrap();
        run(&amended, 14..=30);
        run(&setup.trial(), 14..=30);
        assert_eq!(arms(&amended), arms(&setup.trial()), "{name}");
        let mut new = Enrollment::new("new").with_site("Z").with_factor("age", "2");
        if study.contains("mass") {
            new = new.with_covariate("mass", 70.0);
        }
        amended.enroll(&new).unwrap();
        assert_reads_back(&amended);
        amended.verify(None).unwrap();
    }
}

#[test]
fn an_amendment_is_shown_recorded_and_in_force() {
    let setup = Setup::new(BY_SITE);
    let trial = setup.trial();
    let at_york = |id: usize| Enrollment::new(id.to_string()).with_site("York");
    for id in 1..=4 {
        trial.enroll(&at_york(id)).unwrap();
    }
    let larger = changed(&trial, "patients = 4", "patients = 6 # more");
    assert!(trial.check_amendment(&larger, "r").unwrap().warnings[0].contains("calibrate"));
    assert_eq!(trial.summary().unwrap().phase, Phase::Full);
    trial.amend(&larger, "slow events").unwrap();
    assert!(trial.amend(&larger, "again").unwrap().changes.is_empty());
    assert_eq!(latest(&trial, 1), ["Amended the study: patients from 4 to 6"]);
    trial.enroll(&at_york(5)).unwrap();
    trial.amend(&changed(&trial, "[0, 20]", "[0, 40]"), "new assay").unwrap();
    trial.record("5", Outcome::Value { value: 30.0 }, None).unwrap();

    for (from, to, words) in [
        ("patients = 6", "patients = 4", "5 are already enrolled"),
        ("[0, 40]", "[0, 20]", "such as \"5\""),
        ("\"York\"]", "\"Hull\"]", "\"York\" is missing"),
        ("burn_in = 1", "burn_in = 1, floor = 0.1", "design.floor"),
        ("patients", "arms = ['X', 'Y']\npatients", "arms from not set"),
        ("patients", "trial.blinded = true\npatients", "trial.blinded"),
        ("\"normal\"", "\"normal\", better = 'lower'", "outcome.better"),
    ] {
        assert_refused(trial.amend(&changed(&trial, from, to), "r"), Conflict, words);
    }
    assert_eq!(trial.verify(None).unwrap().events, 9);
}

#[test]
fn a_manager_adds_a_site_to_a_trial_that_is_stratified_by_site() {
    let setup = Setup::new(BY_SITE);
    let manager = setup.user("max", Role::Manager);
    manager.add_site("Hull").unwrap();
    setup.trial().enroll(&Enrollment::new("P").with_site("hull")).unwrap();
    let counts = manager.recruitment().unwrap().sites.into_iter().map(|site| site.enrolled);
    assert!(counts.eq([0, 0, 1]));
    assert_refused(manager.amend(&setup.trial().study().unwrap(), "r"), Forbidden, "amend");
    assert_refused(manager.close("r"), Forbidden, "close");
    assert_remedy(
        setup.trial().amend(&Study::parse(BY_SITE).unwrap(), "r"),
        Conflict,
        Remedy::StartFromStudyInForce,
    );
    assert_reads_back(&setup.trial());
}

#[test]
fn sites_that_were_added_alone_outlast_an_amendment() {
    let setup = Setup::new(STRATIFIED);
    let trial = setup.trial();
    trial.add_site("Hull").unwrap();
    trial.amend(&changed(&trial, "\"York\"", "\"York\", \"Bath\""), "r").unwrap();
    let database = setup.reopen();
    assert_eq!(
        database.trial("T", &operator()).unwrap().sites().unwrap(),
        ["Leeds", "York", "Hull", "Bath"]
    );
}
