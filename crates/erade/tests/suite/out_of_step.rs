//! Trials that share a vector though their strata and times differ, against one trial at a time.

use erade::{Randomizer, Status, Study, TrialData};

use crate::support::*;

const TRIALS: u64 = 37;

/// Few levels are chosen among by masks, and many by going to each lane's own.
const FACTORS: &str = "patients = 70
factor = [{ name = 'sex', levels = [1, 2] }, { name = 'site', levels = [1, 2, 3, 4, 5, 6, 7, 8, 9] }]";
const CALENDAR: &str = "accrual = 2\ndelay = { exponential = 4 }\nmissing = 0.2";

fn studies() -> Vec<Study> {
    let coin = "rule = 'dbcd'\ntarget = 'neyman'\nburn_in = 1";
    let designs = [
        format!("{coin}\nstratify = ['site']"),
        format!("{coin}\nstratify = ['sex']\nupdate_every = 3"),
        format!("{coin}\nstratify = ['sex', 'site']\npool = true"),
        "rule = 'minimization'\nstratify = ['sex']\nfactors = ['site']".into(),
    ];
    let scenarios = [
        format!("success = [0.3, 0.6, 0.5]\n{CALENDAR}"),
        "mean = [1, 2]\nsd = [1, 2]\nlag = 5\nshift.sex = [0, 1]".into(),
        format!("rate = [2, 1]\ndispersion = 1\ndrift = 0.2\n{CALENDAR}"),
        "median = [5, 9]\nmissing = 0.1\n[outcome]\nentry = 24\nfollow_up = 6".into(),
    ];
    let whole = |design: &str, truth: &str| {
        study(&format!("{FACTORS}\n[design]\n{design}\n[scenario]\n{truth}"))
    };
    let mut studies = Vec::new();
    for design in &designs {
        studies.extend(scenarios.iter().map(|truth| whole(design, truth)));
    }
    // The order in which outcomes come is all that this rule goes by.
    let last_known = "rule = 'play-the-winner'\nstratify = ['sex']";
    studies.push(whole(last_known, &format!("success = [0.3, 0.6]\n{CALENDAR}")));
    studies
}

/// The sum of each patient's largest probability, when the live design is led to the same arms.
fn replay(study: &Study, trial: &TrialData) -> f64 {
    let (mut live, mut sum) = (Randomizer::new(study).unwrap(), 0.0);
    let mut pending: Vec<(f64, usize)> = Vec::new();
    for (index, patient) in trial.patients.iter().enumerate() {
        let now = patient.enrolled.unwrap();
        pending.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, known) in pending.extract_if(.., |outcome| outcome.0 <= now) {
            live.record(known, trial.patients[known].status).unwrap();
        }
        let chances = live.clone().enroll(&patient.levels, now, &mut || 0.5).unwrap().probabilities;
        let uniform = chances[..patient.arm].iter().sum::<f64>() + chances[patient.arm] / 2.0;
        assert_eq!(live.enroll(&patient.levels, now, &mut || uniform).unwrap().arm, patient.arm);
        sum += chances.iter().copied().fold(0.0, f64::max);
        match patient.observed {
            Some(time) => pending.push((time, index)),
            None => live.record(index, Status::Missing).unwrap(),
        }
    }
    sum
}

#[test]
fn every_probability_is_that_of_the_live_design() {
    for study in studies() {
        let options = trials(TRIALS).without_level_checks();
        let result = erade::simulate(&study, &options).unwrap().results.remove(0);
        let each = erade::sample_trials(&study, 0, 0, 70, &options).unwrap();
        let sum: f64 = each.iter().map(|trial| replay(&study, trial)).sum();
        near(value(result.guessable), sum / (70 * TRIALS) as f64, 1e-9);
    }
}

#[test]
fn the_estimates_and_the_tests_are_those_of_an_analysis() {
    for study in studies() {
        let options = trials(TRIALS).without_level_checks().without_design_based_tests();
        let result = erade::simulate(&study, &options).unwrap().results.remove(0);
        let each = erade::sample_trials(&study, 0, 0, 70, &options).unwrap();
        let analyses =
            Vec::from_iter(each.iter().map(|data| erade::analyze(&study, data, &options).unwrap()));
        let rejections = analyses.iter().filter(|found| found.reject == Some(true)).count();
        near(value(result.power()), rejections as f64 / TRIALS as f64, 1e-12);

        // Ratios are simulated on the log scale.
        let estimates = Vec::from_iter(analyses.iter().filter_map(|found| {
            let effect = &found.effects[0];
            effect.estimate.map(|x| if effect.measure.contains("ratio") { x.ln() } else { x })
        }));
        let effect = result.arms[1].effect.as_ref().unwrap();
        let mean = estimates.iter().sum::<f64>() / estimates.len() as f64;
        near(effect.truth + value(effect.bias), mean, 1e-9);
    }
}
