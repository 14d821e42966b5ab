//! Many live trials against the exact calculation and the simulator. These are unit tests because
//! only the crate itself may choose a key, and they must be repeatable.

use erade::{Options, Study};
use sha2::{Digest, Sha256};

use crate::key::Key;
use crate::scratch::Scratch;
use crate::{
    Actor, CheckedTrial, Database, Enrollment, Outcome, Recommendation, RecordedLook, Trial,
};

const TRIALS: usize = 400;
const PATIENTS: usize = 10;
const SUCCESS: [f64; 2] = [0.8, 0.3];

fn key(seed: &str) -> Key {
    Key(Sha256::digest(seed).into())
}

fn study(design: &str) -> Study {
    let head = format!("patients = {PATIENTS}\narms = ['A', 'B']");
    Study::parse(&format!("{head}\n[[design]]\n{design}\n[[scenario]]\nsuccess = {SUCCESS:?}"))
        .unwrap()
}

/// How many of the trials gave arm A each number of patients.
fn run_live(study: &Study) -> [usize; PATIENTS + 1] {
    let (scratch, actor) = (Scratch::new(), Actor::operator("ada").unwrap());
    let database = Database::open_or_create(&scratch.location).unwrap();
    let mut counts = [0; PATIENTS + 1];
    for index in 0..TRIALS {
        let name = format!("trial {index}");
        let checked = CheckedTrial::new(&name, study).unwrap();
        let trial = checked.create_with_key(&database, &actor, false, key(&name)).unwrap();
        let mut nature = key("outcomes").draws(index as u64);
        for id in (0..PATIENTS).map(|n| n.to_string()) {
            let arm = trial.enroll(&Enrollment::new(&id)).unwrap().patient.arm.unwrap();
            let success = nature() < SUCCESS[usize::from(arm == "B")];
            trial
                .record(&id, if success { Outcome::Success } else { Outcome::Failure }, None)
                .unwrap();
        }
        counts[trial.summary().unwrap().arms[0].patients] += 1;
    }
    counts
}

/// The widest gap between the observed and the exact cumulative distributions.
fn distance(counts: &[usize], study: &Study) -> f64 {
    let mut results = erade::exact(study, &Options::default()).unwrap().results;
    let exact = results[0].arms[0].distribution.take().unwrap();
    let gap = |n: usize| {
        let expected: f64 =
            exact.probability.iter().take((n + 1).saturating_sub(exact.first)).sum();
        (counts[..=n].iter().sum::<usize>() as f64 / TRIALS as f64 - expected).abs()
    };
    (0..=PATIENTS).map(gap).fold(0.0, f64::max)
}

#[test]
fn live_trials_have_the_allocation_that_exact_predicts() {
    // By the Dvoretzky-Kiefer-Wolfowitz inequality, chance passes this less than once in 1000.
    let limit = ((2.0f64 / 0.001).ln() / (2.0 * TRIALS as f64)).sqrt();
    let erade = study("rule = 'erade'\ntarget = 'urn'");
    let counts = run_live(&erade);
    assert!(distance(&counts, &erade) < limit, "{counts:?}");
    // So many trials tell it from its neighbours.
    for other in ["rule = 'erade'\ntarget = 'rsihr'", "rule = 'complete'"] {
        assert!(distance(&counts, &study(other)) > limit, "{other}: {counts:?}");
    }
}

const MEANS: [f64; 3] = [0.0, 0.3, 1.3];

/// Runs a trial of three arms whose committee does as each look recommends. Returns its last look.
fn obey(trial: &Trial, mut nature: impl FnMut() -> f64) -> RecordedLook {
    loop {
        let id = trial.summary().unwrap().enrolled.to_string();
        let arm = trial.enroll(&Enrollment::new(&id)).unwrap().patient.arm.unwrap();
        // Box and Muller.
        let noise = (-2.0 * nature().ln()).sqrt() * (std::f64::consts::TAU * nature()).cos();
        let value = MEANS[arm.parse::<usize>().unwrap()] + noise;
        trial.record(&id, Outcome::Value { value }, None).unwrap();
        if trial.summary().unwrap().next_look.unwrap().due {
            let look = trial.look(None).unwrap();
            if look.recommendation != Recommendation::Continue {
                return look;
            }
            for found in look.arms.iter().filter(|it| it.recommendation != Recommendation::Continue)
            {
                trial.close_arm(&found.arm, "as recommended").unwrap();
            }
        }
    }
}

#[test]
fn live_trials_stop_and_drop_arms_as_often_as_simulation_predicts() {
    use Recommendation::{Futility, Success};
    let study = Study::parse(&format!(
        "patients = 15\narms = ['0', '1', '2']\noutcome.kind = 'normal'
         design = {{ rule = 'erade', target = 'neyman', burn_in = 3 }}
         scenario = {{ mean = {MEANS:?}, sd = 1 }}
         [test]\nsides = 1\nlevel = 0.1\nlooks = [0.6, 1]\nspending = 'pocock'
         futility = [0.6]\nafter_success = 'continue'"
    ))
    .unwrap();
    let (scratch, actor) = (Scratch::new(), Actor::operator("ada").unwrap());
    let database = Database::open_or_create(&scratch.location).unwrap();
    let ends = Vec::from_iter((0..TRIALS).map(|index| {
        let name = format!("trial {index}");
        let checked = CheckedTrial::new(&name, &study).unwrap();
        let trial = checked.create_with_key(&database, &actor, false, key(&name)).unwrap();
        obey(&trial, key("outcomes").draws(index as u64))
    }));
    let options = Options::default().with_trials(40_000).without_level_checks();
    let predicted = erade::simulate(&study, &options).unwrap().results.remove(0);
    // Chance takes one of the eight beyond four standard errors less than once in 1000.
    let check = |what: &str, figure: Option<erade::Figure>, is: &dyn Fn(&RecordedLook) -> bool| {
        let (p, se) = figure.map(|figure| (figure.value, figure.se.unwrap())).unwrap();
        let share = ends.iter().filter(|look| is(look)).count() as f64 / TRIALS as f64;
        let limit = 4.0 * (p * (1.0 - p) / TRIALS as f64 + se * se).sqrt();
        assert!((share - p).abs() <= limit, "{what}: {share} against {p}");
    };
    let looks = predicted.looks.unwrap();
    let ended = |end: &RecordedLook, number, why| (end.number, end.recommendation) == (number, why);
    check("early stop", looks[0].stop, &|end| end.number == 1);
    check("early futility", looks[0].futile, &|end| ended(end, 1, Futility));
    check("early success", looks[0].success, &|end| ended(end, 1, Success));
    check("late success", looks[1].success, &|end| ended(end, 2, Success));
    for (at, arm) in predicted.arms[1..].iter().enumerate() {
        let ended = |end: &RecordedLook, how| end.arms[at].recommendation == how;
        check(&format!("{} dropped", arm.name), arm.dropped, &|end| ended(end, Futility));
        check(&format!("{} claimed", arm.name), arm.reject, &|end| ended(end, Success));
    }
}
