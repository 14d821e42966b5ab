//! Putting a live trial right: longer follow-up, voids, entered arms, more levels, and ranges.

use erade::{Options, Randomizer, Response, Statistic, Status};

use crate::support::*;

fn survival(time: f64, event: bool) -> Status {
    Status::Known(Response::Survival { time, event })
}

/// The first arm's probability for a patient who is not kept.
fn offered(trial: &Randomizer, levels: &[usize], draw: f64) -> f64 {
    trial.clone().enroll(levels, 20.0, &mut || draw).unwrap().probabilities[0]
}

#[test]
fn the_mean_time_follows_follow_up_corrected_entries_and_voids() {
    let design = "design = { rule = 'erade', target = { weight = 'mean' }, burn_in = 1 }";
    let mut trial =
        Randomizer::new(&study(&format!("outcome.kind = 'survival'\n{design}"))).unwrap();
    for entry in [0.0, 1.0, 2.0] {
        trial.enter(&[], 0, entry, &mut || 0.5).unwrap();
    }
    let mean = |trial: &Randomizer| {
        trial.clone().enroll(&[], 20.0, &mut || 0.5).unwrap().estimates[0].unwrap()
    };
    trial.record(0, survival(4.0, true)).unwrap();
    trial.record(1, survival(3.0, false)).unwrap();
    // The third patient has been at risk for 18.
    near(mean(&trial), 4.0 + 3.0 + 18.0, 1e-12);
    trial.record(1, survival(5.0, false)).unwrap();
    near(mean(&trial), 4.0 + 5.0 + 18.0, 1e-12);
    trial.record(1, survival(1e90, false)).unwrap();
    trial.record(1, survival(6.0, false)).unwrap();
    trial.record(1, survival(8.0, true)).unwrap();
    near(mean(&trial), (4.0 + 8.0 + 18.0) / 2.0, 1e-12);
    trial.set_entry(2, 12.0).unwrap();
    near(mean(&trial), (4.0 + 8.0 + 8.0) / 2.0, 1e-12);
    trial.set_void(0, true).unwrap();
    near(mean(&trial), 8.0 + 8.0, 1e-12);
    trial.set_void(0, false).unwrap();
    near(mean(&trial), (4.0 + 8.0 + 8.0) / 2.0, 1e-12);
}

#[test]
fn an_entered_arm_takes_a_place_in_its_block_and_a_void_frees_it() {
    let mut trial = Randomizer::new(&study("design = { rule = 'blocks', size = 4 }")).unwrap();
    trial.enter(&[], 0, 0.0, &mut || 0.9).unwrap();
    near(offered(&trial, &[], 0.5), 1.0 / 3.0, 1e-12);
    trial.enter(&[], 0, 0.0, &mut || 0.9).unwrap();
    // The block has no third place for this arm, so the next block makes up for it.
    trial.enter(&[], 0, 0.0, &mut || 0.9).unwrap();
    assert_eq!(offered(&trial, &[], 0.5), 0.0);
    (1..3).for_each(|patient| trial.set_void(patient, true).unwrap());
    near(offered(&trial, &[], 0.5), 1.0 / 3.0, 1e-12);
    assert!(trial.enter(&[], 2, 0.0, &mut || 0.5).is_err());
}

#[test]
fn a_new_level_leaves_every_open_block_as_it_was() {
    let with = |sites: &str| {
        study(&format!(
            "factor = [{{ name = 'age', levels = [0, 1] }}, {{ name = 'site', levels = {sites} }}]
             design = {{ rule = 'blocks', size = [2, 6], stratify = ['age', 'site'] }}"
        ))
    };
    let mut trial = Randomizer::new(&with("['L', 'Y']")).unwrap();
    // A block of six at Y, and one of two at L.
    trial.enter(&[1, 1], 0, 0.0, &mut || 0.9).unwrap();
    trial.enter(&[1, 0], 0, 0.0, &mut || 0.1).unwrap();
    trial.amend(&with("['H', 'L', 'Y']")).unwrap();
    assert_eq!([0, 1, 2].map(|site| offered(&trial, &[1, site], 0.1)), [0.5, 0.0, 0.4]);
    assert!(trial.amend(&with("['H', 'L']")).is_err());
}

/// The first patient's arm is held, and the other six are tosses of a coin.
#[test]
fn redraws_keep_an_entered_arm() {
    let outcomes = [true, true, false, true, false, false, false];
    let mut data = binary_data("0+ 0+ 1- 0+ 1- 1- 0-");
    for (index, patient) in data.patients.iter_mut().enumerate() {
        patient.enrolled = Some(index as f64);
    }
    data.patients[0].entered = Some(2.5);
    // Bit k of `arms` is patient k's arm. The score statistic, squared, up to a constant.
    let score = |arms: u32| {
        let size = f64::from(arms.count_ones());
        let wins = (0..7).filter(|&k| outcomes[k] && arms >> k & 1 == 1).count() as f64;
        (wins - size * 3.0 / 7.0).powi(2) / (size * (7.0 - size))
    };
    let as_extreme = |second_arm: f64| -> f64 {
        let chance = |arms: u32| {
            let on_second = arms.count_ones() as i32;
            second_arm.powi(on_second) * (1.0 - second_arm).powi(6 - on_second)
        };
        let held = (0..128).step_by(2);
        held.filter(|&arms| score(arms) >= score(0b0110100) - 1e-9).map(chance).sum()
    };
    // A coin that favours one arm tells holding from redrawing; a fair one is symmetric.
    for (ratio, expected) in [("[1, 1]", as_extreme(0.5)), ("[3, 1]", as_extreme(0.25))] {
        let study = study(&format!("design = {{ rule = 'complete', ratio = {ratio} }}"));
        let analysis = erade::analyze(&study, &data, &Options::default()).unwrap();
        near(analysis.p.get(Statistic::Rerandomization).unwrap(), expected, 1e-12);
        assert_eq!(analysis.p.get(Statistic::Exact), None);
        assert!(analysis.notes.iter().any(|note| note.contains("1 of 7 arms were entered")));
    }
}

#[test]
fn simulated_redraws_keep_entered_arms_too() {
    let mut data = binary_data(&"0+ 1- ".repeat(10));
    for (index, patient) in data.patients.iter_mut().enumerate() {
        (patient.enrolled, patient.entered) =
            (Some(index as f64), (index > 1).then_some(index as f64));
    }
    let analysis =
        erade::analyze(&study("design.rule = 'complete'"), &data, &Options::default()).unwrap();
    // Only the same two arms again separate the outcomes as well.
    agrees_with_chance(analysis.p.get(Statistic::Rerandomization).unwrap(), 0.25, 99_999);
}

#[test]
fn a_range_or_a_pattern_that_cannot_work_is_refused() {
    for (text, words) in [
        ("outcome = { kind = 'binary', range = [0, 1] }", "success or a failure"),
        ("outcome = { kind = 'normal', range = [5, 5] }", "must rise"),
        ("outcome = { kind = 'normal', range = 5 }", "two numbers"),
        ("outcome = { kind = 'survival', range = [-1, 5] }", "range"),
        ("trial.id_pattern = 'a)(b'", "not a regular expression"),
        ("trial.id_pattern = '{site}-1'", "no sites"),
        ("trial = { sites = ['L'], time_zone = { Y = 'UTC' } }", "unknown site"),
    ] {
        let error = erade::Study::parse(text).unwrap_err().to_string();
        assert!(error.contains(words), "{text}: {error}");
    }
    let study = study("trial = { sites = ['A.B'], id_pattern = '{site}-\\d{2}|X' }");
    let ids = ["A.B-01", "X", "AxB-01", "A.B-011", "XX", "A.B-01\n"];
    assert_eq!(
        ids.map(|id| study.trial().allows_id(id, Some("A.B"))),
        [true, true, false, false, false, false]
    );
}
