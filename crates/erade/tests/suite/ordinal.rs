//! Ordinal outcomes.

use erade::{
    Analysis, Options, Patient, Response, ScenarioBuilder, Statistic, Status, Study, TrialData,
};

use crate::support::*;

const FOUR: &str = "outcome = { kind = 'ordinal', levels = [1, 2, 3, 4] }\ncontrol = 'B'";
const WIN: &str = "design = { rule = 'erade', target = 'win', burn_in = 10 }";
const RISING: &str = "scenario.distribution = [[0.1, 0.2, 0.3, 0.4], [1, 1, 1, 1]]";

fn grades(study: &Study, arms: &str) -> TrialData {
    sixteen(study, arms, "grade", |grade: usize| Response::Ordinal(grade - 1))
}

fn analysis(text: &str, arms: &str) -> Analysis {
    let study = study(&format!("{FOUR}\n{text}"));
    erade::analyze(&study, &grades(&study, arms), &Options::default()).unwrap()
}

fn of_levels(patients: &[(usize, usize)]) -> erade::Result<Analysis> {
    let patient = |&(arm, level)| Patient::new(arm, Status::Known(Response::Ordinal(level)));
    let data = TrialData::new(patients.iter().map(patient).collect());
    erade::analyze(&study(FOUR), &data, &Options::default())
}

#[test]
fn the_analysis_has_the_known_answers() {
    let analysis = analysis("", "arm");
    near(analysis.statistics.get(Statistic::Wilcoxon).unwrap(), 1.696499, 5e-7);
    near(analysis.p.get(Statistic::Wilcoxon).unwrap(), 0.089792, 5e-7);
    has_effect(&analysis, [0.746032, 0.397782, 0.928895]);
    let counts = Vec::from_iter(analysis.arms[0].levels.iter().map(|at| (&*at.level, at.patients)));
    assert_eq!(counts, [("1", 1), ("2", 1), ("3", 3), ("4", 4)]);
}

#[test]
fn three_arms_and_strata_agree_with_r() {
    // kruskal.test(grade ~ arm3).
    let three = analysis("arms = ['A', 'B', 'C']", "arm3");
    near(three.statistics.get(Statistic::Wilcoxon).unwrap(), 3.42570754717, 1e-10);
    // From the mean and the variance of A's ranks / (n + 1) over every relabelling within each sex.
    let text = "factor = { name = 'sex', levels = ['M', 'F'] }\ntest.statistic = 'stratified'";
    let within = analysis(text, "arm");
    near(within.statistics.get(Statistic::Stratified).unwrap(), 1.65683373916, 1e-10);
    near(within.effects[0].estimate.unwrap(), 0.741935483871, 1e-10);
}

#[test]
fn the_target_has_the_known_answer() {
    for target in ["'win'", "{ weight = 'theta' }", "{ share = 'theta1' }"] {
        let study = study(&format!("{FOUR}\ndesign = {{ rule = 'erade', target = {target} }}"));
        let next = erade::next(&study, &grades(&study, "arm"), &[]).unwrap();
        near(next.arms[0].target.unwrap(), 0.71875, 1e-14);
    }
}

#[test]
fn the_bound_is_the_known_one_and_erade_reaches_it() {
    let text = format!("patients = 4000\n{FOUR}\n{WIN}\n{RISING}");
    let (theory, simulated) = (theory(&text), simulate(&text, 4000));
    near(theory.arms[0].target.unwrap(), 0.625, 1e-14);
    // V1 = 1/16 and V2 = 129/1600, by hand.
    near(theory.arms[0].lower_bound.unwrap(), 0.0625 / 0.625 + 0.080625 / 0.375, 1e-8);
    agrees_within(simulated.arms[0].n_var, 0.315, 4.0 / 4000.0);
}

#[test]
fn three_arms_reach_their_bound_too_with_empty_levels() {
    let text = format!(
        "patients = 3000\n{FOUR}\n{WIN}\nscenario.distribution = [[0, 1, 1, 0], [1, 1, 1, 1], [1, 0, 0, 3]]"
    );
    let (theory, simulated) = (theory(&text), simulate(&text, 3000));
    // Theta is 1/2 for A against B, 1/4 for A against C, and 5/16 for B against C.
    for (arm, weight) in [0.5 + 0.25, 0.5 + 0.3125, 0.75 + 0.6875].into_iter().enumerate() {
        near(theory.arms[arm].target.unwrap(), weight / 3.0, 1e-14);
        agrees_within(
            simulated.arms[arm].n_var,
            theory.arms[arm].lower_bound.unwrap(),
            4.0 / 3000.0,
        );
    }
}

#[test]
fn an_odds_ratio_gives_proportional_odds() {
    // Odds of 3, 1 and 1/3 of a better level become 9, 3 and 1.
    let expected = [0.1, 0.15, 0.25, 0.5];
    let start = study(&format!("patients = 100\n{FOUR}\n{WIN}"));
    let truth = |scenario| {
        let study = start.to_builder().scenario(scenario).build().unwrap();
        erade::theory(&study).unwrap().results[0].arms[0].effect.as_ref().unwrap().truth
    };
    let theta = 0.1 * 0.125 + 0.15 * 0.375 + 0.25 * 0.625 + 0.5 * 0.875;
    near(truth(ScenarioBuilder::ordinal([expected, [0.25; 4]])), theta, 1e-14);
    near(truth(ScenarioBuilder::proportional_odds([0.25; 4], [3.0, 1.0])), theta, 1e-14);
    let named = theory(&format!(
        "patients = 100\n{FOUR}\n{WIN}\nscenario.distribution = [{{ 4 = 10, 3 = 5, 2 = 3, 1 = 2 }}, [1, 1, 1, 1]]"
    ));
    near(named.arms[0].effect.as_ref().unwrap().truth, theta, 1e-14);
}

#[test]
fn drift_adds_to_the_log_odds() {
    let text = format!(
        "patients = 2\n{FOUR}\ndesign.rule = 'complete'
         scenario = {{ distribution = [1, 1, 1, 1], odds_ratio = [1, 1], drift = {} }}",
        libm::log(3.0)
    );
    agrees(simulate(&text, 40_000).mean_outcome, (2.5 + 3.15) / 2.0);
}

#[test]
fn the_test_and_the_interval_hold_and_theory_gives_the_power() {
    let start = format!(
        "patients = 600\n{FOUR}\ndesign.rule = 'complete'\nscenario.distribution = [4, 3, 2, 1]"
    );
    for ratios in ["[1, 1]", "[1, 1, 1]"] {
        agrees(simulate(&format!("{start}\nscenario.odds_ratio = {ratios}"), 10_000).power(), 0.05);
    }
    for ratios in ["[1.4, 1]", "[1.4, 1, 1.2]"] {
        let text = format!("{start}\nscenario.odds_ratio = {ratios}");
        let simulated = simulate(&text, 10_000);
        agrees(simulated.power(), value(theory(&text).power()));
        agrees(simulated.arms[0].effect.as_ref().unwrap().coverage, 0.95);
    }
}

#[test]
fn the_true_effect_is_the_one_that_the_analysis_estimates() {
    let truth = |statistic: &str| {
        let result = simulate(
            &format!(
                "patients = 400\n{FOUR}\ndesign.rule = 'complete'\ntest.statistic = '{statistic}'
                 factor = {{ name = 'f', levels = [1, 2] }}
                 scenario = {{ distribution = [1, 1, 1, 1], odds_ratio = [3, 1], shift.f = [-2, 1], drift = 1 }}"
            ),
            3000,
        );
        let effect = result.arms[0].effect.clone().unwrap();
        agrees(effect.bias, 0.0);
        agrees(effect.coverage, 0.95);
        effect.truth
    };
    assert!(truth("stratified") > truth("wilcoxon") + 0.01);
}

#[test]
fn calibration_moves_the_controls_odds_over_the_null_range() {
    let text = format!("patients = 60\n{FOUR}\n{WIN}\n{RISING}\ntest.null_range = [1.5, 3.5]");
    let found = erade::calibrate(&study(&text), &trials(4000)).unwrap().results.remove(0);
    assert_eq!((found.curve[0].at, found.curve.last().unwrap().at), (1.5, 3.5));
    let null = "scenario = { distribution = [1, 1, 1, 1], odds_ratio = [1, 1] }";
    let text = format!(
        "patients = 60\n{FOUR}\n{WIN}\n{null}\ntest.critical = {}",
        found.critical.unwrap()
    );
    holds(simulate(&text, 20_000).power(), 0.05);
}

#[test]
fn one_level_never_rejects_and_separation_has_no_interval() {
    let alike = of_levels(&[(0, 2), (0, 2), (1, 2), (1, 2)]).unwrap();
    assert_eq!((alike.p.get(Statistic::Wilcoxon), alike.effects[0].estimate), (None, Some(0.5)));
    assert_ne!(alike.reject, Some(true));
    let apart = of_levels(&[(0, 2), (0, 3), (0, 3), (1, 0), (1, 1), (1, 1)]).unwrap();
    assert_eq!(apart.effects[0].estimate, Some(1.0));
    for effect in [&alike.effects[0], &apart.effects[0]] {
        assert_eq!((effect.lower, effect.upper), (None, None));
    }
    assert!(apart.notes.iter().any(|note| note.contains("has no interval")));
}

#[test]
fn what_does_not_fit_the_levels_is_refused() {
    for (text, words) in [
        ("outcome.kind = 'ordinal'".into(), "`levels`"),
        ("outcome = { kind = 'ordinal', levels = ['a'] }".into(), "has 1 value"),
        ("outcome = { kind = 'ordinal', levels = ['a', 'Missing'] }".into(), "cannot be a level"),
        (
            "outcome = { kind = 'ordinal', levels = [1, 2], better = 'lower' }".into(),
            "always better",
        ),
        (format!("{FOUR}\nscenario.distribution = [1, 1, 1, 1]"), "`odds_ratio`"),
        (format!("{FOUR}\n{RISING}\nscenario.odds_ratio = [2, 1]"), "its own"),
        (
            format!("{FOUR}\nscenario = {{ distribution = [1, 1, 1, 1], odds_ratio = [1, 2] }}"),
            "against itself",
        ),
        (format!("{FOUR}\nscenario.distribution = [[1, 1, 1], [1, 1, 1, 1]]"), "for 4 levels"),
        (
            format!("{FOUR}\nscenario.distribution = [[0.1, 0.1, 0.1, 0.1], [1, 1, 1, 1]]"),
            "sum to 0.4",
        ),
        (format!("{FOUR}\nscenario.distribution = [{{ 1 = 1 }}, [1, 1, 1, 1]]"), "has no share"),
        (format!("{FOUR}\ntest.null_range = [0.2, 0.6]"), "beyond"),
        (format!("{FOUR}\ndata.missing = [4]"), "for both"),
        (format!("{FOUR}\ndata.levels = {{ 1 = [2] }}"), "for both"),
    ] {
        let error = Study::parse(&text).unwrap_err();
        assert!(error.message().contains(words) && error.help().is_some(), "{text}: {error}");
    }
    assert!(of_levels(&[(0, 4)]).is_err());
}

#[test]
fn a_stratified_interval_is_on_the_logit_scale_too() {
    // With every patient in one stratum, it is the interval without strata.
    let study = study(&format!(
        "{FOUR}\nfactor = {{ name = 'sex', levels = ['M', 'F'] }}\ntest.statistic = 'stratified'"
    ));
    let mut data = grades(&study, "arm");
    data.patients.iter_mut().for_each(|patient| patient.levels = vec![0]);
    let analysis = erade::analyze(&study, &data, &Options::default()).unwrap();
    has_effect(&analysis, [0.746032, 0.397782, 0.928895]);
}

#[test]
fn crossing_distributions_are_a_null_that_remedies_must_hold_at() {
    let text = |test: &str| {
        format!(
            "patients = 100\noutcome.levels = [1, 2, 3]\ndesign = {{ rule = 'blocks', ratio = [3, 1] }}
             scenario.distribution = [[1, 8, 1], [4, 2, 4]]\n{test}"
        )
    };
    let found = erade::calibrate(&study(&text("")), &trials(4000)).unwrap();
    assert!(found.results[0].inflated);
    let choices = &found.remedies[0].choices;
    assert!(choices.iter().all(|choice| !choice.statistic.is_design_based()), "{choices:?}");
    let critical = format!("test.critical = {}", choices[0].critical.unwrap());
    holds(simulate(&text(&critical), 20_000).power(), 0.05);
}

#[test]
fn a_scenario_is_named_by_its_mean_levels() {
    let study = study(&format!("{FOUR}\n{RISING}"));
    assert!(study.scenarios()[0].name().starts_with("mean level 3 / 2.5"));
}
