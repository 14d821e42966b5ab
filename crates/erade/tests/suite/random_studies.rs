//! Random combinations of every feature.

use erade::{Options, Randomizer, Simd, Study};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

fn maybe(options: &'static [&'static str]) -> impl Strategy<Value = &'static str> {
    prop_oneof![2 => Just(""), 1 => select(options)]
}

const FACTORS: &str =
    "factor = [{ name = 'f', levels = [1, 2] }, { name = 'g', levels = [1, 2, 3] }]";
const COVARIATES: &str =
    "covariate = [{ name = 'x', mean = 0, sd = 1 }, { name = 'y', uniform = [20, 90] }]";

/// The outcome's keys and the scenario's. Any kind left over is binary.
fn outcome_and_scenario(kind: usize, arms: usize, timing: &str) -> (&'static str, String) {
    let (values, ratios) = (&[0.3, 0.8, 0.3, 0.6][..arms], &[1.0, 3.0, 1.0, 0.5][..arms]);
    match kind {
        0 => ("outcome = { entry = 1, follow_up = 0.5 }", format!("median = {values:?}")),
        1 => ("", format!("mean = {values:?}\nsd = {values:?}")),
        2 => ("", format!("rate = {values:?}\ndispersion = 2")),
        3 => (
            "outcome.levels = [1, 2, 3, 4]",
            format!("distribution = [3, 0, 2, 1]\nodds_ratio = {ratios:?}"),
        ),
        4 if !timing.contains("lag") => {
            let course = "shape = 2\neffect_after = 0.3\ndropout = 0.2";
            ("outcome.follow_up = 2", format!("median = 1\nhazard_ratio = {ratios:?}\n{course}"))
        }
        _ => ("", format!("success = {values:?}")),
    }
}

/// Studies that parse: combinations with no meaning are refused, and drawn again.
pub fn any_study() -> impl Strategy<Value = Study> {
    let rule = select(
        &[
            "rule = 'erade'\ntarget = 'neyman'",
            "rule = 'erade'\ntarget = 'rsihr'\nburn_in = 0\nprior = 0",
            "rule = 'erade'\ntarget = 'urn'\nfloor = 0.15\nupdate_every = 3",
            "rule = 'erade'\ntarget = 'rsihr-score'",
            "rule = 'erade'\ntarget = 'optimal-power'\nfloor = 0.1",
            "rule = 'dbcd'\ntarget = 'neyman'",
            "rule = 'dbcd'\ntarget = 'da-optimal'\ngamma = 1.5",
            "rule = 'dbcd'\ntarget = { weight = 'max(ln(mean + 0.6), 0) ^ 1.5' }\nburn_in = 1",
            "rule = 'erade'\ntarget = 'win'",
            "rule = 'dbcd'\ntarget = { weight = 'theta ^ 2' }\nfloor = 0.2",
            "rule = 'independent'\ntarget = 'best'\nburn_in = 0",
            "rule = 'independent'\ntarget = 'information'\nupdate_every = 6\nsuspend_below = 0.1\ncap = 0.6",
            "rule = 'erade'\ntarget = 'thall-wathen'\nfloor = 0.1\nupdate_every = 9",
            "rule = 'dbcd'\ntarget = 'trippa'\nupdate_every = 7",
            "rule = 'independent'\ntarget = { weight = 'better * mean / (n + 1)' }\ncontrol_share = 'match'\nupdate_every = 8",
            "rule = 'independent'\ntarget = 'neyman'\ncap = 0.55",
            "rule = 'efron'",
            "rule = 'smith'\ngamma = 3",
            "rule = 'rpw'",
            "rule = 'play-the-winner'",
            "rule = 'drop-the-loser'\nballs = 1\nimmigration = 3",
            "rule = 'complete'",
            "rule = 'blocks'\nsize = [12, 24]",
            "rule = 'minimization'",
            "rule = 'minimization'\nmeasure = 'variance'\noverall = 1\nwithin = 2",
            "rule = 'atkinson'",
            "rule = 'atkinson'\nbias = 0.8\nmodel = ['x']",
            "rule = 'erade'\ntarget = 'neyman'\nmodel = ['x']",
            "rule = 'dbcd'\ntarget = 'rsihr'\nmodel = ['x', 'f']\nupdate_every = 4\nfloor = 0.1",
            "rule = 'independent'\ntarget = { weight = 'exp(mean)' }\nmodel = ['x', 'y']",
        ][..],
    );
    let strata = maybe(&["stratify = ['f']", "stratify = ['f', 'g']\npool = true"]);
    let timing = maybe(&[
        "lag = 1",
        "lag = 7",
        "lag = 500",
        "accrual = 2\ndelay = { exponential = 3 }",
        "accrual = 1",
    ]);
    let conditions = (
        maybe(&["missing = 0.3"]),
        maybe(&["drift = -0.1"]),
        maybe(&["shift = { f = [0, 0.1] }", "slope = { x = 0.5, y = -0.01 }"]),
    );
    let test = maybe(&[
        "looks = [0.4, 1]",
        "sides = 1",
        "critical = 2.5\nlooks = [0.5, 1]",
        "statistic = 'rerandomization'\ndraws = 39",
        "statistic = 'stratified'",
        "statistic = 'exact'",
        "statistic = 'regression'",
        "interval = 'guaranteed'",
    ]);
    let monitoring = select(
        &[
            "looks = [0.3, 0.6, 1]\nfutility = [-0.5, 0]",
            "looks = [0.3, 0.6, 1]\nfutility = 'pocock'\nlooks_by = 'outcomes'",
            "looks = [0.3, 0.6, 1]\nfutility = [0, 0]\nlooks_by = 'outcomes'\nafter_success = 'continue'\ncritical = 1",
            "looks = [0.3, 0.6, 1]\nfutility = [0, 0]\nevents = 8",
            "looks = [0.5, 1]\nstagewise = true\nlevel = 0.3",
            "margin = 1.5\nlooks = [0.5, 1]",
            "margin = 0.2",
            "statistic = 'regression'\nadjust = ['x', 'period']\nlooks = [0.6, 1]\nfutility = [0]",
            "statistic = 'regression'\nlooks = [0.6, 1]\nlooks_by = 'outcomes'",
            "claim = 'any-arm'",
            "statistic = 'posterior'",
            "statistic = 'posterior'\nlooks = [0.3, 0.6, 1]\ninferiority = 0.1\nequivalence = { within = 0.4, above = 0.6 }",
            "statistic = 'posterior'\nlooks = [0.3, 0.6, 1]\ninferiority = 0.1\nlooks_by = 'outcomes'",
            "statistic = 'posterior'\nlooks = [0.5, 1]\nsuperiority = 0.8\nmargin = 0.1\nafter_success = 'continue'",
            "statistic = 'posterior'\nlooks = [0.5, 1]\ncompare = 'control'\nfutility = { gain = 1.2, above = 0.7 }\nevents = 8",
        ][..],
    );
    let test = prop_oneof![test, monitoring];
    let parts =
        (0..8usize, select(&[2, 2, 3, 4][..]), 8..40usize, rule, strata, timing, conditions, test);
    parts.prop_filter_map("no meaning", |parts| {
        let (kind, arms, patients, rule, strata, timing, (missing, drift, shift), test) = parts;
        let (outcome, scenario) = outcome_and_scenario(kind, arms, timing);
        let has_factors = !strata.is_empty()
            || !shift.is_empty()
            || rule.contains("minim")
            || rule.contains("'f'")
            || test.contains("strat");
        let has_covariates = ["model", "atkinson", "slope", "regression"]
            .iter()
            .any(|word| [rule, shift, test].iter().any(|keys| keys.contains(word)));
        let factors = if has_factors { FACTORS } else { "" };
        let covariates = if has_covariates { COVARIATES } else { "" };
        let text = format!(
            "patients = {patients}\n{outcome}\n{factors}\n{covariates}\n\
             [design]\n{rule}\n{strata}\n\
             [scenario]\n{scenario}\n{timing}\n{missing}\n{drift}\n{shift}\n\
             [test]\n{test}"
        );
        Study::parse(&text).ok().filter(|study| erade::simulate(study, &trials(1)).is_ok())
    })
}

fn json(results: erade::Result<impl serde::Serialize>) -> String {
    serde_json::to_string(&results.map_err(|error| error.to_string())).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn results_are_identical_on_any_threads_and_instruction_set(study in any_study(), count in prop_oneof![4 => 1..100u64, 1 => 1000..1100u64]) {
        let all = |options: Options| {
            let data = erade::sample_trials(&study, 0, 0, study.patients()[0].max(17), &options.clone().with_trials(1)).unwrap();
            let few_draws = study.to_builder().change_test(|test| test.draws(99)).build().unwrap();
            [json(erade::simulate(&study, &options)), json(erade::exact(&study, &options)), json(erade::analyze(&few_draws, &data[0], &options))]
        };
        let plain = all(trials(count).with_simd(Simd::Scalar).with_threads(1));
        for (simd, threads) in [(Simd::Avx2, 2), (Simd::Avx512, 3)] {
            prop_assert_eq!(&plain, &all(trials(count).with_simd(simd).with_threads(threads)));
        }
    }

    #[test]
    fn probabilities_are_valid_and_the_live_design_agrees_with_next(study in any_study()) {
        let patients = erade::sample_trials(&study, 0, 0, study.patients()[0], &trials(1)).unwrap().remove(0).patients;
        let (mut live, mut data) = (Randomizer::new(&study).unwrap(), erade::TrialData::default());
        let hides_draws = ["drop-the-loser", "blocks"].contains(&study.designs()[0].rule());
        let mut draw = even_draws(0.123);
        for (index, patient) in patients.into_iter().enumerate() {
            let offered = next_for(&study, &data, &patient);
            let assignment = live.enroll_with(&patient.levels, &patient.covariates, 0.0, &mut draw).unwrap();
            for probabilities in [assignment.probabilities.clone(), offered.arms.iter().map(|arm| arm.probability).collect()] {
                prop_assert!(probabilities.iter().all(|p| (0.0..=1.0 + 1e-12).contains(p)) && probabilities[assignment.arm] > 0.0);
                near(probabilities.iter().sum(), 1.0, 1e-12);
                if !hides_draws {
                    prop_assert_eq!(&probabilities, &assignment.probabilities);
                }
            }
            live.record(index, patient.status).unwrap();
            data.patients.push(erade::Patient::new(assignment.arm, patient.status));
            (data.patients[index].levels, data.patients[index].covariates) = (patient.levels, patient.covariates);
        }
    }

    #[test]
    fn shares_and_chances_add_up(study in any_study()) {
        let result = erade::simulate(&study, &trials(50)).unwrap().results.remove(0);
        near(result.arms.iter().map(|arm| value(arm.share)).sum(), 1.0, 1e-12);
        near(result.arms.iter().map(|arm| value(arm.patients)).sum(), result.mean_patients.map_or(result.patients as f64, |size| size.value), 1e-9);
        near(result.looks.as_ref().map_or(1.0, |looks| looks.iter().map(|look| value(look.stop)).sum()), 1.0, 1e-12);
        let back: erade::Evaluation = serde_json::from_str(&serde_json::to_string(&result).unwrap()).unwrap();
        prop_assert_eq!(back, result);
        prop_assert!(erade::theory(&study).is_ok());
    }
}

#[test]
fn every_size_works() {
    let sizes: Vec<usize> = (8..=260).collect();
    for rest in [
        "scenario = { success = [0.3, 0.6, 0.5], lag = 9, missing = 0.2, drift = 0.2 }\ndesign = { rule = 'erade', target = 'urn', update_every = 7 }\ntest.looks = [0.07, 0.29, 0.57, 1]",
        "scenario = { mean = [1, 2], sd = 1, accrual = 3, delay = 2 }\ndesign = { rule = 'blocks', size = [4, 6] }",
        "outcome = { entry = 9, follow_up = 0 }\nscenario.median = [3, 5]\ndesign = { rule = 'dbcd', target = 'zhang-rosenberger' }\ntest.looks = [0.5, 1]",
    ] {
        let results = erade::simulate(&study(&format!("patients = {sizes:?}\n{rest}")), &trials(5))
            .unwrap()
            .results;
        assert_eq!(results.iter().map(|result| result.patients).collect::<Vec<_>>(), sizes);
        results.iter().for_each(|result| {
            near(result.arms.iter().map(|arm| value(arm.share)).sum(), 1.0, 1e-12)
        });
    }
}
