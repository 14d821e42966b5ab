//! Three or more arms: a claim for each, and trials that go on without one.

use erade::{Closure, Evaluation, Options, Patient, Randomizer, Response, Status, TrialData};

use crate::support::*;

const FACTORS: &str =
    "factor = [{ name = 'f', levels = [1, 2] }, { name = 'g', levels = [1, 2, 3] }]";
const RULES: [&str; 12] = [
    "rule = 'erade', target = 'urn'",
    "rule = 'erade', target = 'rsihr', floor = 0.2, update_every = 7",
    "rule = 'erade', target = 'optimal-ethical', floor = 0.1",
    "rule = 'erade', target = 'neyman', burn_in = 6, stratify = ['f'], update_every = 3",
    "rule = 'dbcd', target = 'rsihr', stratify = ['f', 'g']",
    "rule = 'efron'",
    "rule = 'smith'",
    "rule = 'complete'",
    "rule = 'minimization'",
    "rule = 'blocks', size = [8, 12], stratify = ['f']",
    "rule = 'rpw'",
    "rule = 'drop-the-loser'",
];

/// With a lag of 10, the 30th outcome is known as patient 40 is enrolled. One study takes its looks
/// in step, and the other runs past them and goes back.
#[test]
fn looks_by_outcomes_close_arms_for_the_same_patients() {
    for rule in RULES {
        let with = |looks: &str| {
            let text = format!(
                "patients = 100\n{FACTORS}\ndesign = {{ {rule} }}\nscenario = {{ success = [0.4, 0.3, 0.5, 0.45], lag = 10 }}\ntest = {{ {looks}, futility = [-0.3, 0.2], critical = 1e9, statistic = 'score' }}"
            );
            let result =
                erade::simulate(&study(&text), &trials(200).without_level_checks()).unwrap();
            result.results[0].clone()
        };
        let (in_step, timed) =
            (with("looks = [0.4, 0.7, 1]"), with("looks = [0.3, 0.6, 1], looks_by = 'outcomes'"));
        assert!((0.1..0.9).contains(&value(timed.arms[3].dropped)), "{rule}");
        let figures = |r: &Evaluation| {
            (r.arms.clone(), r.margins.clone(), r.failures, r.guessable, r.mean_patients)
        };
        assert_eq!(figures(&in_step), figures(&timed), "{rule}");
    }
}

#[test]
fn a_delay_of_no_time_closes_arms_as_none_does() {
    let with = |timing: &str| {
        let text = format!(
            "patients = 60\ndesign = {{ {} }}\nscenario = {{ success = [0.4, 0.3, 0.5], missing = 0.15{timing} }}\ntest = {{ looks = [0.4, 0.7, 1], looks_by = 'outcomes', futility = [0, 0.5] }}",
            RULES[0]
        );
        let result = simulate(&text, 1000);
        (result.arms, result.failures, result.mean_patients)
    };
    assert_eq!(with(", accrual = 3, delay = 0"), with(""));
}

fn probabilities(text: &str, data: &TrialData) -> Vec<f64> {
    let next = erade::next(&study(&format!("{FACTORS}\n{text}")), data, &[("f", "1"), ("g", "1")])
        .unwrap();
    next.arms.iter().map(|arm| arm.probability).collect()
}

/// An urn keeps the balls that the closed arm's failures gave the others, and a block its places.
#[test]
fn the_open_arms_are_steered_as_a_trial_of_them_alone() {
    let record = "0+ 1- 2+ 3+ 0- 1- 2- 3+ 2+ 3- 0- 1+ 3+ 2- 2+ 0+ 3+ 1-";
    let with_levels = |mut data: TrialData| {
        data.patients.iter_mut().for_each(|patient| patient.levels = vec![0, 0]);
        data
    };
    let mut whole = with_levels(binary_data(record));
    whole.closures.push(Closure::new(1, whole.patients.len(), false));
    let rest = Vec::from_iter(record.split(' ').filter(|word| !word.starts_with('1')));
    let rest = with_levels(binary_data(&rest.join(" ").replace('2', "1").replace('3', "2")));
    // The last three rules are the blocks and the urns.
    for rule in &RULES[..9] {
        let rule =
            rule.replace("update_every = 7", "burn_in = 1").replace(", update_every = 3", "");
        let mut found =
            probabilities(&format!("arms = [0, 1, 2, 3]\ndesign = {{ {rule} }}"), &whole);
        assert_eq!(found.remove(1), 0.0, "{rule}");
        let expected = probabilities(&format!("arms = [0, 2, 3]\ndesign = {{ {rule} }}"), &rest);
        all_near(found, &expected, 1e-12);
    }
    // Each arm has a ball, its successes, and a third of the others' failures: 5, 6 and 7 1/3.
    let urn = probabilities("arms = [0, 1, 2, 3]\ndesign.rule = 'rpw'", &whole);
    all_near(urn, &[15.0, 0.0, 18.0, 22.0].map(|thirds| thirds / 55.0), 1e-12);
    // Three blocks of 8 have 6 places an arm, of which 2, 1 and 1 are left.
    assert_eq!(
        probabilities("arms = [0, 1, 2, 3]\ndesign = { rule = 'blocks', size = 8 }", &whole),
        [0.5, 0.0, 0.25, 0.25]
    );
}

#[test]
fn a_closed_arm_gets_nobody_even_after_corrections() {
    for rule in RULES {
        let study = study(&format!("arms = [0, 1, 2, 3]\n{FACTORS}\ndesign = {{ {rule} }}"));
        let (mut trial, mut draw) = (Randomizer::new(&study).unwrap(), even_draws(0.3));
        let mut closed = Vec::new();
        for patient in 0..90 {
            for (at, arm) in [(5, 2), (40, 1)] {
                if patient == at {
                    trial.close(arm).unwrap();
                    closed.push(arm);
                }
            }
            let assignment = trial.enroll(&[patient % 2, patient % 3], 0.0, &mut draw).unwrap();
            near(assignment.probabilities.iter().sum(), 1.0, 1e-12);
            assert!(closed.iter().all(|&arm| assignment.probabilities[arm] == 0.0), "{rule}");
            trial.record(patient, Status::Known(Response::Binary(patient % 3 == 0))).unwrap();
            trial.record(patient / 2, Status::Known(Response::Binary(patient % 5 == 0))).unwrap();
        }
        for (arm, expected) in
            [(0, "the control"), (1, "already"), (3, "only the control"), (4, "no arm")]
        {
            assert!(trial.close(arm).unwrap_err().message().contains(expected));
        }
    }
}

/// Trials that are run patient by patient, and analysed at each look as a committee would.
#[test]
fn real_trials_claim_and_drop_as_often_as_simulated_ones() {
    let rates = [0.3, 0.3, 0.45, 0.6];
    let text = format!(
        "patients = 160\ndesign = {{ rule = 'erade', target = 'rsihr', burn_in = 5 }}\nscenario = {{ success = {rates:?}, lag = 12 }}\n[test]\nlooks = [0.3, 0.6, 1]\nlooks_by = 'outcomes'\nsides = 1\nspending = 'pocock'\nfutility = [0, 0.5]\nafter_success = 'continue'"
    );
    let (study, count, options) =
        (study(&text), 1500, Options::default().with_threads(1).without_design_based_tests());
    let mut state = 2009_u64;
    let mut draw = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let (mut claimed, mut dropped, mut early) = ([0.0; 4], [0.0; 4], 0.0);
    for _ in 0..count {
        let (mut trial, mut data) = (Randomizer::new(&study).unwrap(), TrialData::default());
        for known in 1..=160 {
            while data.patients.len() < (known + 12).min(160) {
                data.patients.push(Patient::new(
                    trial.enroll(&[], 0.0, &mut draw).unwrap().arm,
                    Status::Pending,
                ));
            }
            let patient = &mut data.patients[known - 1];
            patient.status = Status::Known(Response::Binary(draw() < rates[patient.arm]));
            trial.record(known - 1, patient.status).unwrap();
            if ![48, 96, 160].contains(&known) {
                continue;
            }
            let analysis = erade::analyze(&study, &data, &options).unwrap();
            let goes_on = analysis.look.unwrap().decision == erade::Ruling::Continue;
            for (arm, effect) in (1..).zip(&analysis.effects).filter(|(_, effect)| !effect.closed) {
                let is_claimed = effect.decision == Some(erade::Ruling::Success);
                let is_dropped = effect.decision == Some(erade::Ruling::Futility);
                claimed[arm] += f64::from(is_claimed);
                dropped[arm] += f64::from(is_dropped);
                if goes_on && (is_claimed || is_dropped) {
                    trial.close(arm).unwrap();
                    data.closures.push(Closure::new(arm, data.patients.len(), is_claimed));
                }
            }
            if !goes_on {
                early += f64::from(known < 160);
                break;
            }
        }
    }
    let simulated = simulate(&text, 200_000);
    let agree = |found: f64, chance| agrees_with_chance(found / count as f64, chance, count);
    for arm in 1..4 {
        agree(claimed[arm], value(simulated.arms[arm].reject));
        agree(dropped[arm], value(simulated.arms[arm].dropped));
    }
    agree(early, 1.0 - value(simulated.looks.unwrap()[2].stop));
}

/// The bound on the Monte Carlo error lifts the value by about 0.02, and t by 0.007.
#[test]
fn calibration_approaches_dunnett() {
    for (means, dunnett) in [("[0, 0, 0.3]", 2.2121), ("[0, 0, 0.2, 0.3]", 2.3490)] {
        let arms = means.split(',').count();
        let text = format!(
            "patients = {}\ndesign = {{ rule = 'blocks', size = {arms} }}\nscenario = {{ mean = {means}, sd = 1 }}\ntest = {{ sides = 1, level = 0.025, null_range = [0, 0] }}",
            200 * arms
        );
        let options = trials(100_000).comparing_tests_where_needed();
        let found = erade::calibrate(&study(&text), &options).unwrap().results.remove(0);
        // The quantile's standard error is 0.008.
        near(found.critical.unwrap(), dunnett + 0.028, STANDARD_ERRORS * 0.008);
        assert!(found.notes.iter().any(|note| note.contains("partial null")));
    }
}

/// Under the urn target, an arm that nearly always succeeds starves the others.
#[test]
fn calibration_holds_the_family_wise_error_where_some_arms_work() {
    let text = |rates: &str, more: &str| {
        format!(
            "patients = 90\ndesign = {{ rule = 'erade', target = 'urn' }}\nscenario.success = {rates}\n[test]\nstatistic = 'wald'\nsides = 1\nnull_range = [0.5, 0.5]\n{more}"
        )
    };
    let critical = |rates| {
        erade::calibrate(&study(&text(rates, "")), &trials(20_000)).unwrap().results[0]
            .critical
            .unwrap()
    };
    let error = |critical: f64| {
        let study = study(&text("[0.5, 0.5, 0.5, 0.97]", &format!("critical = {critical}")));
        erade::simulate(&study, &trials(100_000).with_seed(1).without_level_checks())
            .unwrap()
            .results[0]
            .family_wise_error
    };
    holds(error(critical("[0.5, 0.55, 0.6, 0.97]")), 0.05);
    // The best arm leaves the others so few patients that the null of all arms is not the worst.
    let of_all = error(critical("[0.5, 0.5, 0.5, 0.5]")).unwrap();
    assert!(of_all.is_inflated(0.05), "{of_all:?}");
}

#[test]
fn size_can_aim_at_any_arm_or_at_one() {
    let text = "design = { rule = 'blocks', size = 3 }\nscenario = { mean = [0, 0.5, 0.8], sd = 1 }\ntest = { sides = 1, level = 0.025 }";
    let size = |options: Options| {
        erade::size(&study(text), 0.8, &options).map(|found| found.results[0].patients.unwrap())
    };
    let at = |patients: usize| simulate(&format!("patients = {patients}\n{text}"), 100_000);
    let (any, named) =
        (size(trials(20_000).for_any_arm()).unwrap(), size(trials(20_000).for_arm("b")).unwrap());
    // The search's own error, and one patient's worth of power.
    let slack = STANDARD_ERRORS * 0.0028 + 0.006;
    near(value(at(any).any_arm), 0.8, slack);
    near(value(at(named).arms[1].reject), 0.8, slack);
    assert!(named > 2 * any);
    assert!(size(trials(100).for_arm("A")).unwrap_err().message().contains("control"));
}

#[test]
fn a_released_plan_keeps_holms_steps_under_its_critical_value() {
    let claims = |more: &str| {
        let text = format!(
            "patients = 90\nscenario.success = [0.3, 0.5, 0.6, 0.4]\ndesign.rule = 'complete'\ntest = {{ looks = [0.4, 0.7, 1], critical = 2.6, sides = 1{more} }}"
        );
        let results =
            erade::simulate(&study(&text), &trials(5000).with_seed(2009)).unwrap().results;
        [1, 2, 3].map(|arm| (value(results[0].arms[arm].reject) * 5000.0).round())
    };
    // The counts that the first release gives.
    assert_eq!(claims(""), [613.0, 1440.0, 224.0]);
    assert!(claims(", claim = 'any-arm'")[2] < 224.0);
}

#[test]
fn the_win_target_compares_the_open_arms_alone() {
    let record = [(0, 0), (1, 0), (2, 2), (3, 1), (0, 1), (1, 0), (2, 1), (3, 2), (2, 2), (0, 2)];
    let target = |arms: &[usize], closures: Vec<Closure>| {
        let patient = |&(arm, level): &(usize, usize)| {
            let arm = arms.iter().position(|&kept| kept == arm)?;
            Some(Patient::new(arm, Status::Known(Response::Ordinal(level))))
        };
        let mut data = TrialData::new(record.iter().filter_map(patient).collect());
        data.closures = closures;
        let design = "design = { rule = 'erade', target = 'win', burn_in = 1 }";
        let text = format!(
            "arms = {arms:?}\noutcome = {{ kind = 'ordinal', levels = [1, 2, 3] }}\n{design}"
        );
        let next = erade::next(&study(&text), &data, &[]).unwrap();
        Vec::from_iter(next.arms.iter().map(|arm| arm.target.unwrap()))
    };
    let mut found = target(&[0, 1, 2, 3], vec![Closure::new(1, record.len(), false)]);
    assert_eq!(found.remove(1), 0.0);
    let expected = target(&[0, 2, 3], Vec::new());
    all_near(found, &expected, 1e-12);
}
