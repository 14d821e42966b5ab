//! Planned looks, and closing an arm.

use erade::{Options, Ruling, Statistic, Study};
use erade_trial::ErrorKind::{Conflict, Damaged, Forbidden, Input};
use erade_trial::Recommendation::{Continue, Futility, Inferiority, NoClaim, Success};
use erade_trial::{Enrollment, Outcome, Phase, RecordedLook, Remedy, Role, Trial};
use serde_json::json;

use crate::exporting::{exported, read_as_export};
use crate::studies::{BINARY, run, study_named};
use crate::tampering::{self, forge};
use crate::{Setup, arms, assert_refused, assert_remedy, enroll, latest, operator};

const TWO: &str = r#"
patients = 100
arms = ["A", "B"]
outcome = { kind = "binary" }
design = { rule = "complete" }
test = { sides = 1, level = 0.025, looks_by = "outcomes", looks = [0.3, 0.65, 1] }
"#;

const THREE: &str = r#"
patients = 60
arms = ["Placebo", "Weak", "Strong"]
outcome = { kind = "binary" }
design = { rule = "blocks", size = 3 }
test = { sides = 1, level = 0.025, looks = [0.5, 1], futility = [0], draws = 200 }
trial = { blinded = true }
"#;

fn binary(is_success: bool) -> Outcome {
    if is_success { Outcome::Success } else { Outcome::Failure }
}

/// Brings a trial of [`TWO`] to this many outcomes, with its arms alike. Entries can overrun it.
fn reach(trial: &Trial, count: usize) {
    for n in trial.patients().unwrap().len()..count {
        let id = format!("P{n}");
        trial.enter(&Enrollment::new(&id), ["A", "B"][n % 2], None, "by telephone").unwrap();
        trial.record(&id, binary(n % 4 < 2), None).unwrap();
    }
}

/// Randomizes more patients in a trial of [`THREE`]. Of each arm's ten, the first `tenths` succeed.
fn treat(trial: &Trial, more: usize, tenths: [usize; 3]) {
    for _ in 0..more {
        let before = trial.summary().unwrap();
        let id = format!("P{}", trial.patients().unwrap().len() + 1);
        let given = trial.enroll(&Enrollment::new(&id)).unwrap().patient.arm.unwrap();
        let arm = before.arms.iter().position(|arm| arm.name == given).unwrap();
        trial.record(&id, binary(before.arms[arm].patients % 10 < tenths[arm]), None).unwrap();
    }
}

/// A trial of [`THREE`] whose first look, event 62, finds Weak futile.
fn after_a_look(study: &str) -> (Setup, RecordedLook) {
    let setup = Setup::new(study);
    treat(&setup.trial(), 30, [5, 2, 7]);
    let look = setup.trial().look(None).unwrap();
    (setup, look)
}

/// The next look's number, planned count and present count, and whether it is due.
fn next(trial: &Trial) -> Option<(usize, usize, usize, bool)> {
    let next = trial.summary().unwrap().next_look?;
    Some((next.number, next.planned, next.information, next.due))
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64) {
    assert!((found.unwrap() - expected).abs() < 1e-6, "{found:?} is not {expected}");
}

#[test]
fn the_last_look_waits_for_the_last_outcome() {
    let (setup, _) = after_a_look(THREE);
    let trial = setup.trial();
    treat(&trial, 29, [5, 2, 7]);
    enroll(&trial, 60..=60);
    assert_eq!(next(&trial), Some((2, 60, 60, false)));
    assert_refused(trial.look(None), Conflict, "outcomes pending");
    trial.record("P60", Outcome::Missing, None).unwrap();
    assert_eq!(next(&trial), Some((2, 60, 60, true)));
}

#[test]
fn the_status_says_when_a_look_is_due() {
    let setup = Setup::new(TWO);
    let trial = setup.trial();
    reach(&trial, 29);
    enroll(&trial, 29..=31);
    trial.record("P31", Outcome::Missing, None).unwrap();
    assert_eq!(next(&trial), Some((1, 30, 29, false)));
    trial.record("P29", Outcome::Success, None).unwrap();
    assert_eq!(
        trial.summary().unwrap().next_look.unwrap().words(),
        "look 1 of 3 is due now: it is planned at 30 outcomes, and there are 30"
    );
    let look = trial.look(None).unwrap();
    assert_eq!((look.number, look.patients, look.information), (1, 32, 30));
    assert_eq!(next(&trial), Some((2, 65, 30, false)));
    assert_eq!(trial.summary().unwrap().looks, [look]);

    // With an outcome missing, the planned count never comes.
    reach(&trial, 100);
    assert_eq!(next(&trial), Some((2, 65, 98, true)));
    trial.record("P30", Outcome::Failure, None).unwrap();
    assert_eq!(next(&trial), Some((3, 100, 99, true)));

    let unplanned = Setup::new(BINARY);
    assert_eq!(next(&unplanned.trial()), None);
    assert_refused(unplanned.trial().look(Some("curious")), Conflict, "plans no look");
}

/// With no failure there is no z. A simulated trial then goes on, and ends with no claim.
#[test]
fn a_trial_whose_test_is_undefined_can_still_finish() {
    let setup = Setup::new(THREE);
    let trial = setup.trial();
    for expected in [Continue, NoClaim] {
        treat(&trial, 30, [10; 3]);
        assert_remedy(trial.look(None), Conflict, Remedy::ExplainUndefinedLook);
        let look = trial.look(Some("Nobody has failed")).unwrap();
        assert_eq!((look.recommendation, look.arms[0].z), (expected, None));
        assert!(look.arms.iter().all(|arm| arm.recommendation == expected), "{look:?}");
        let (study, data) = (trial.study().unwrap(), trial.data().unwrap());
        let analysis = erade::analyze(&study, &data, &Default::default()).unwrap();
        let shown = analysis.look.unwrap();
        assert_eq!((shown.number, shown.boundary), (look.number, look.boundary));
        assert_eq!(analysis.reject, Some(false));
    }
    assert_eq!(next(&trial), None);
    trial.verify(None).unwrap();
}

#[test]
fn an_early_look_needs_a_reason_and_asking_again_records_nothing() {
    let setup = Setup::new(TWO);
    let trial = setup.trial();
    reach(&trial, 1);
    assert_refused(trial.look(Some("eager")), Conflict, "no look was recorded");
    reach(&trial, 27);
    for refused in [trial.look(None), trial.look(Some(" ")), trial.last_look(None)] {
        assert_remedy(refused, Conflict, Remedy::ExplainEarlyLook);
    }
    let look = trial.look(Some("The committee meets today")).unwrap();
    let [cut, entry] = &trial.trail(54, 9).unwrap()[..] else { panic!() };
    assert_eq!((look.event, &look.data_head), (56, &cut.hash));
    assert_eq!(entry.reason.as_deref(), Some("The committee meets today"));
    for reason in [None, Some("again")] {
        assert_eq!(trial.look(reason).unwrap(), look);
    }
    assert_eq!(trial.events().unwrap(), 56);
    reach(&trial, 28);
    assert_remedy(trial.look(None), Conflict, Remedy::ExplainEarlyLook);
}

/// The boundaries are rpact's.
#[test]
fn the_level_is_spent_at_the_information_seen_and_a_missed_look_spends_none() {
    let with_missed = TWO.replace("0.3, 0.65", "0.1, 0.25, 0.4, 0.65");
    for (study, numbers, end, boundary) in [
        (TWO, [1, 2, 3], 110, 2.011194),
        (TWO, [1, 2, 3], 90, 1.985990),
        (&with_missed, [2, 4, 5], 110, 2.011194),
    ] {
        let setup = Setup::new(study);
        let trial = setup.trial();
        let expected =
            [(27, 4.157847, Continue), (70, 2.438280, Continue), (end, boundary, NoClaim)];
        for (number, (count, boundary, advice)) in numbers.into_iter().zip(expected) {
            reach(&trial, count);
            let look = match count {
                27 => trial.look(Some("meeting")),
                90 => trial.last_look(Some("out of funds")),
                _ => trial.look(None),
            };
            let look = look.unwrap();
            assert_eq!((look.number, look.information), (number, count));
            assert_eq!(look.recommendation, advice);
            assert_near(look.boundary, boundary);
            let (data, options) = (exported(&trial), Options::default());
            let options = options.without_design_based_tests();
            let again = erade::analyze(&trial.study().unwrap(), &data, &options).unwrap();
            assert_eq!(again.look.unwrap().number, number);
            assert_near(again.critical, boundary);
        }
        reach(&trial, end + 1);
        assert_eq!((next(&trial), trial.last_look(None).unwrap().information), (None, end));
        assert_eq!(trial.verify(None).unwrap().looks, 3);
    }
}

#[test]
fn a_look_recommends_and_closes_nothing() {
    let (setup, look) = after_a_look(THREE);
    // The score test of 2 and of 7 in 10, against 5 in 10.
    assert_near(look.arms[0].z, -0.3 / (0.35 * 0.65 * 0.2_f64).sqrt());
    assert_near(look.arms[1].z, 0.2 / (0.6 * 0.4 * 0.2_f64).sqrt());
    assert_eq!((look.futility, look.recommendation), (Some(0.0), Continue));
    assert!(look.arms.iter().map(|arm| arm.recommendation).eq([Futility, Continue]));
    enroll(&setup.trial(), 31..=33);
    assert!(arms(&setup.trial())[30..].contains(&"Weak".into()));
}

#[test]
fn a_trial_that_stops_as_recommended_has_had_its_last_look() {
    for (tenths, advice) in [([0, 2, 10], Success), ([5, 2, 2], Futility)] {
        let setup = Setup::new(THREE);
        let trial = setup.trial();
        treat(&trial, 30, tenths);
        let look = trial.look(None).unwrap();
        assert_eq!((look.recommendation, trial.summary().unwrap().phase), (advice, Phase::Open));
        assert_eq!(next(&trial), Some((2, 60, 30, false)));
        trial.close("as recommended").unwrap();
        assert_eq!((next(&trial), trial.look(None).unwrap()), (None, look));
    }
    // One that ends against the advice to go on still has its final analysis to come.
    let (setup, _) = after_a_look(THREE);
    setup.trial().close("out of funds").unwrap();
    assert_eq!(next(&setup.trial()), Some((2, 60, 30, true)));
}

#[test]
fn a_closed_arm_gets_no_more_patients_and_is_still_followed() {
    let setup = Setup::new(THREE);
    let trial = setup.trial();
    enroll(&trial, 1..=4);
    assert_refused(trial.close_arm("Placebo", "r"), Input, "the control");
    assert_refused(trial.close_arm("Medium", "r"), Input, "no such arm");
    assert_refused(trial.close_arm("Weak", " "), Input, "reason");
    (0..2).for_each(|_| trial.close_arm(" weak", "toxic").unwrap());
    assert_refused(trial.close_arm("Strong", "r"), Input, "only the control");
    assert_eq!(
        (trial.events().unwrap(), latest(&trial, 1)),
        (6, vec!["Closed the arm Weak".into()])
    );

    let database = setup.reopen();
    let trial = database.trial("T", &operator()).unwrap();
    enroll(&trial, 5..=30);
    let given = arms(&trial);
    assert!(!given[4..].contains(&"Weak".into()), "{given:?}");
    let followed = given.iter().position(|arm| arm == "Weak").unwrap() + 1;
    trial.record(&format!("P{followed}"), Outcome::Success, None).unwrap();
    let summary = trial.summary().unwrap().arms;
    let states = summary.iter().map(|arm| (arm.closed, arm.observed));
    assert!(states.eq([(false, 0), (true, 1), (false, 0)]));
    assert_eq!(trial.verify(None).unwrap().enrolled, 30);
}

#[test]
fn a_claim_outlasts_the_closing_of_its_arm() {
    let setup = Setup::new(&THREE.replace("draws", "after_success = 'continue', draws"));
    let trial = setup.trial();
    treat(&trial, 30, [0, 2, 10]);
    let first = trial.look(None).unwrap();
    assert_eq!((first.recommendation, first.arms[1].recommendation), (Continue, Success));
    trial.close_arm("Strong", "shown to work").unwrap();
    // The control catches up, so that these data alone would claim nothing.
    treat(&trial, 30, [10, 2, 0]);
    let data = exported(&trial);
    let (study, last) = (trial.study().unwrap(), trial.look(None).unwrap());
    assert!(last.arms.iter().map(|arm| arm.recommendation).eq([NoClaim, Success]));
    let analysis = erade::analyze(&study, &data, &Options::default()).unwrap();
    assert_eq!(analysis.effects[1].decision, Some(Ruling::Success));
}

#[test]
fn forged_findings_and_closures_fail_the_replay() {
    let (setup, _) = after_a_look(THREE);
    setup.trial().close_arm("Weak", "futile").unwrap();
    enroll(&setup.trial(), [31]);
    assert_eq!(setup.trial().verify(None).unwrap().looks, 1);
    let bodies = tampering::bodies(&setup);
    setup.scratch.unguard();
    for (seq, field, value, caught_at, words) in [
        (62, "/recommendation", json!("success"), 62, "its findings"),
        (62, "/arms/0/recommendation", json!("continue"), 62, "its findings"),
        (62, "/arms/1/z", json!(0.92), 62, "its findings"),
        (62, "/boundary", json!(1.96), 62, "its boundaries"),
        (62, "/futility", json!(null), 62, "its boundaries"),
        (62, "/information", json!(29), 62, "its data cut"),
        (62, "/data_head", json!("0".repeat(64)), 62, "its data cut"),
        (62, "/number", json!(2), 62, "its boundaries"),
        (62, "/number", json!(0), 62, "not the next"),
        (63, "/claimed", json!(true), 63, "the last look found"),
        (63, "/arm", json!("Placebo"), 63, "cannot be closed"),
        (63, "/arm", json!("Strong"), 64, "recomputing"),
    ] {
        setup.scratch.sql(&forge(&bodies, 62, 64, |_| ()));
        let intact = tampering::bodies(&setup);
        setup.scratch.sql(&forge(&intact, seq, 64, |entry| {
            *entry["event"].pointer_mut(field).unwrap() = value.clone()
        }));
        let error = setup.trial().verify(None).unwrap_err();
        assert_eq!((error.kind(), error.event()), (Damaged, Some(caught_at)), "{field}: {error}");
        assert!(error.to_string().contains(words), "{field}: {error}");
    }
    // A release that mends a statistic must not lock a running trial.
    setup.scratch.sql(&forge(&bodies, 62, 64, |entry| entry["event"]["boundary"] = json!(3)));
    let database = setup.reopen();
    let trial = database.trial("T", &operator()).unwrap();
    enroll(&trial, [32]);
    assert_refused(trial.verify(None), Damaged, "its boundaries");
}

#[test]
fn a_look_at_the_posteriors_can_drop_the_control_and_is_verified() {
    let setup = Setup::new(
        r#"patients = 140
        arms = ["A", "B", "C", "D"]
        outcome = { kind = "binary" }
        design = { rule = "independent", target = "best", burn_in = 0 }
        test = { statistic = "posterior", looks = ["40/140", 1], inferiority = 0.03 }"#,
    );
    let trial = setup.trial();
    for (arm, successes, patients) in [("A", 3, 10), ("B", 5, 10), ("C", 12, 20)] {
        for number in 0..patients {
            let id = format!("{arm}{number}");
            trial.enter(&Enrollment::new(&id), arm, None, "by telephone").unwrap();
            trial.record(&id, binary(number < successes), None).unwrap();
        }
    }
    let look = trial.look(None).unwrap();
    // From R's `integrate`: the first among four arms, and the second among the three that are left.
    assert_near(look.arms[0].chance, 0.024203688);
    assert_near(look.arms[1].chance, 0.190439458);
    let recommended = Vec::from_iter(look.arms.iter().map(|arm| arm.recommendation));
    assert_eq!(recommended, [Inferiority, Continue, Continue, Continue]);
    trial.close_arm("A", "as recommended").unwrap();
    enroll(&trial, 1..=30);
    assert_eq!(trial.summary().unwrap().arms[0].patients, 10);
    trial.verify(None).unwrap();
    let next = erade::next(&trial.study().unwrap(), &exported(&trial), &[]).unwrap();
    assert_near(Some(next.arms[1].probability), 0.190439458);

    for number in 1..=30 {
        trial.record(&format!("P{number}"), binary(number % 2 == 0), None).unwrap();
    }
    assert_eq!(trial.last_look(Some("no funds")).unwrap().arms[0].recommendation, NoClaim);

    let bodies = tampering::bodies(&setup);
    setup.scratch.unguard();
    let change = |entry: &mut serde_json::Value| entry["event"]["arms"][1]["chance"] = json!(0.2);
    setup.scratch.sql(&forge(&bodies, 82, bodies.len(), change));
    assert_refused(setup.trial().verify(None), Damaged, "its findings");
}

#[test]
fn a_look_freezes_the_test_and_the_size() {
    let changed = |from, to| Study::parse(&THREE.replace(from, to)).unwrap();
    let (before, (after, _)) = (Setup::new(THREE), after_a_look(THREE));
    for study in [
        changed("60", "90"),
        changed("0.025", "0.05"),
        changed("0.5,", "0.6,"),
        changed("[0]", "[-1]"),
        changed("draws", "spending = 'pocock', draws"),
        changed("draws", "statistic = 'wald', draws"),
        changed("size = 3", "size = 3, test.level = 0.05"),
    ] {
        assert_eq!(before.trial().check_amendment(&study, "r").unwrap().changes.len(), 1);
        assert_refused(after.trial().amend(&study, "r"), Conflict, "a look has been taken");
    }
    after.trial().amend(&changed("200", "500"), "decides nothing").unwrap();
    assert_eq!(after.trial().verify(None).unwrap().events, 63);
}

#[test]
fn blinded_roles_learn_neither_the_findings_nor_the_arm() {
    let setup = Setup::new(THREE);
    let [monitor, site, manager, stan] =
        [Role::Monitor, Role::Site, Role::Manager, Role::Statistician]
            .map(|role| setup.user(&role.to_string(), role));
    treat(&setup.trial(), 30, [5, 2, 7]);
    let views = || {
        [&monitor, &site, &manager]
            .map(|trial| format!("{:?}", (trial.overview(), trial.patients(), trial.recruitment())))
    };
    let (before, events) = (views(), monitor.events().unwrap());
    stan.look(Some("The low dose looks poor")).unwrap();
    stan.close_arm("Weak", "The low dose is futile").unwrap();
    assert_eq!(views(), before);
    for trial in [&monitor, &site, &manager] {
        assert_refused(trial.look(None), Forbidden, "take a look");
        assert_refused(trial.close_arm("Weak", "r"), Forbidden, "close an arm");
        assert_refused(trial.summary(), Forbidden, "may not");
        assert_refused(trial.export_patients(), Forbidden, "may not");
    }
    let seen = monitor.trail(events, 9).unwrap().into_iter();
    assert_eq!(
        json!(Vec::from_iter(seen.map(|entry| (entry.description, entry.reason, entry.event)))),
        json!([
            ["Took look 1", null, { "type": "looked", "number": 1 }],
            ["Closed an arm", null, { "type": "arm_closed" }],
        ])
    );
    let all = format!("{} {:?}", monitor.export_trail().unwrap(), monitor.verify(None).unwrap());
    let open = stan.export_trail().unwrap();
    for secret in ["Weak", "Strong", "low dose", "futility"] {
        assert!(open.contains(secret) && !all.contains(secret), "{secret}");
    }
}

#[test]
fn the_export_carries_the_look_and_the_closure() {
    for rule in ["\"blocks\", size = 3", "'erade', target = 'urn', burn_in = 10"] {
        let (setup, look) = after_a_look(&THREE.replace("\"blocks\", size = 3", rule));
        let (trial, options) = (setup.trial(), Options::default());
        let study = trial.study().unwrap();
        let analysis = erade::analyze(&study, &exported(&trial), &options).unwrap();
        assert!(analysis.effects.iter().map(|arm| arm.z).eq(look.arms.iter().map(|arm| arm.z)));
        assert_eq!((analysis.look.unwrap().number, analysis.critical), (1, look.boundary));

        trial.close_arm("Weak", "futile").unwrap();
        for _ in 0..30 {
            let predicted = erade::next(&study, &exported(&trial), &[]).unwrap().arms;
            treat(&trial, 1, [5, 2, 7]);
            for (predicted, used) in predicted.iter().zip(trial.summary().unwrap().arms) {
                assert_near(used.last_probability, predicted.probability);
            }
            assert_eq!(predicted[1].probability, 0.0);
        }
        let (look, mut data) = (trial.look(None).unwrap(), exported(&trial));
        let analysis = erade::analyze(&study, &data, &options).unwrap();
        assert_eq!((analysis.is_final, analysis.critical), (true, look.boundary));
        assert!(analysis.effects.iter().map(|arm| arm.closed).eq([true, false]));
        assert!(analysis.p.get(Statistic::Rerandomization).is_some(), "{:?}", analysis.warnings);
        if rule.contains("blocks") {
            data.closures.clear();
            let warnings = erade::analyze(&study, &data, &options).unwrap().warnings;
            assert!(warnings.concat().contains("impossible"), "{warnings:?}");
        }
    }
}

#[test]
fn the_reader_leaves_out_void_records_and_refuses_altered_columns() {
    let (setup, _) = after_a_look(THREE);
    let trial = setup.trial();
    trial.close_arm("Weak", "futile").unwrap();
    enroll(&trial, 31..=33);
    ["P3", "P32"].into_iter().for_each(|id| drop(trial.void(id, true, "duplicate").unwrap()));
    let data = exported(&trial);
    let mut closure = erade::Closure::new(1, 29, false);
    closure.after_look = 1;
    assert_eq!((data.looks, data.closures), (vec![30], vec![closure]));
    let csv = trial.export_patients().unwrap();
    for (altered, words) in [
        (csv.replacen("at 30", "at 31", 1), "differs from the rows above"),
        (csv.replace("at 30", "thirty"), "not as the ledger writes it"),
        (csv.replace("look 1: Weak", "look 1: Medium"), "not as the ledger writes it"),
    ] {
        let error = read_as_export(altered, &trial).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn looks_replay_and_read_back_for_each_outcome_after_corrections() {
    for name in ["strata", "minimization", "survival", "linear"] {
        let mut study = format!("{}test.looks = [0.9, 1]", study_named(name));
        if name == "linear" {
            // Whatever the trial's key, each arm must have more outcomes than coefficients.
            study = study.replace("update_every", "burn_in = 10, update_every")
                + "\ntest.adjust = ['mass']";
        }
        let setup = Setup::new(&study);
        let trial = setup.trial();
        run(&trial, 1..=36);
        trial.record("P36", Outcome::Missing, None).unwrap();
        let look = trial.look(None).unwrap();
        let options = Options::default().without_design_based_tests();
        let analysis = erade::analyze(&trial.study().unwrap(), &exported(&trial), &options);
        let effects = analysis.unwrap().effects;
        assert!(!effects.is_empty() && effects.len() == look.arms.len(), "{name}");
        for (effect, found) in effects.iter().zip(&look.arms) {
            assert_near(effect.z, found.z.unwrap());
        }
        // What comes after a look does not change it.
        trial.void("P2", true, "duplicate").unwrap();
        trial.add_site("Z").unwrap();
        assert_eq!(trial.summary().unwrap().looks, [look], "{name}");
        assert_eq!(trial.verify(None).unwrap().looks, 1);
    }
}
