//! Many live trials against the exact calculation. This is a unit test because only the crate
//! itself may choose a key, and the test must be repeatable.

use erade::{Options, Study};
use sha2::{Digest, Sha256};

use crate::key::Key;
use crate::scratch::Scratch;
use crate::{Actor, CheckedTrial, Database, Enrollment, Outcome};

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
