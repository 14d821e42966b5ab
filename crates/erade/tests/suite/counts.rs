//! Count outcomes.

use erade::{Analysis, Options, Patient, Response, Statistic, Status, Study, TrialData};

use crate::support::*;

const COUNT: &str = "outcome.kind = 'count'\ncontrol = 'B'";
const NEYMAN: &str = "design = { rule = 'erade', target = 'neyman', burn_in = 10 }";

fn analysis(text: &str, arms: &str) -> Analysis {
    let study = study(&format!("{COUNT}\n{text}"));
    let data = sixteen(&study, arms, "count", Response::Count);
    erade::analyze(&study, &data, &Options::default()).unwrap()
}

#[test]
fn the_analysis_has_the_known_answers() {
    let analysis = analysis("test.sides = 2", "arm");
    near(analysis.statistics.get(Statistic::Score).unwrap().abs(), 1.908167, 5e-7);
    has_effect(&analysis, [0.361111, 0.149250, 0.873711]);
    assert_eq!(analysis.effects[0].measure, "rate ratio");
    assert_eq!((analysis.arms[0].events, analysis.arms[1].events), (Some(13), Some(28)));
}

#[test]
fn fewer_events_are_better_unless_the_study_says_otherwise() {
    let p = |text: &str| analysis(text, "arm").p.get(Statistic::Score).unwrap();
    // R: pnorm(-1.908167).
    near(p("test.sides = 1"), 0.0281848, 5e-7);
    near(p("test.sides = 1\noutcome.better = 'higher'"), 1.0 - 0.0281848, 5e-7);
}

#[test]
fn three_arms_and_strata_agree_with_r() {
    // 15 times the R-squared of lm(count ~ arm3).
    let three = analysis("arms = ['A', 'B', 'C']", "arm3");
    near(three.statistics.get(Statistic::Score).unwrap(), 1.62890855457, 1e-10);
    // From the mean and the variance of A's total over every relabelling within each sex.
    let text = "factor = { name = 'sex', levels = ['M', 'F'] }\ntest.statistic = 'stratified'";
    let within = analysis(text, "arm");
    near(within.statistics.get(Statistic::Stratified).unwrap().abs(), 1.98304918659, 1e-10);
    has_effect(&within, [0.348837209, 0.135758647, 0.896350996]);
}

#[test]
fn the_targets_have_the_known_answers() {
    for (target, share) in [
        ("'neyman'", 0.618970),
        ("'fewest-events'", 0.725191),
        ("{ weight = '1 / mean' }", 0.725191),
    ] {
        let study = study(&format!("{COUNT}\ndesign = {{ rule = 'erade', target = {target} }}"));
        let next = erade::next(&study, &sixteen(&study, "arm", "count", Response::Count), &[]);
        near(next.unwrap().arms[0].target.unwrap(), share, 5e-7);
    }
}

#[test]
fn the_bound_is_the_known_one_and_erade_reaches_it() {
    for (dispersion, bound) in [(0.0, 0.0429), (0.5, 0.0732)] {
        let text = format!(
            "patients = 4000\n{NEYMAN}\nscenario = {{ rate = [1, 2], dispersion = {dispersion} }}"
        );
        let (theory, simulated) = (theory(&text), simulate(&text, 4000));
        near(theory.arms[0].target.unwrap(), 0.5858, 5e-5);
        near(theory.arms[0].lower_bound.unwrap(), bound, 5e-5);
        // ERADE strays from its target by a patient or two, whose variance is over n.
        agrees_within(simulated.arms[0].n_var, bound, 4.0 / 4000.0);
    }
}

#[test]
fn simulated_counts_have_their_mean_and_variance_under_any_shift() {
    let text =
        "patients = 50000\nfactor = { name = 'f', levels = [1, 2] }\ndesign.rule = 'complete'
        scenario = { rate = [0.7, 30], dispersion = 0.4, shift.f = [0, -0.5] }";
    let patients =
        erade::sample_trials(&study(text), 0, 0, 50_000, &trials(1)).unwrap().remove(0).patients;
    for (arm, level) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let mean = [0.7, 30.0][arm] * libm::exp([0.0, -0.5][level]);
        let own =
            patients.iter().filter(|patient| (patient.arm, patient.levels[0]) == (arm, level));
        let gaps = Vec::from_iter(own.map(|patient| match patient.status {
            Status::Known(Response::Count(events)) => f64::from(events) - mean,
            other => panic!("{other:?}"),
        }));
        let count = gaps.len() as f64;
        let moment = |power: i32| gaps.iter().map(|gap| gap.powi(power)).sum::<f64>() / count;
        near(moment(1), 0.0, STANDARD_ERRORS * (moment(2) / count).sqrt());
        near(moment(2), mean + 0.4 * mean * mean, STANDARD_ERRORS * (moment(4) / count).sqrt());
    }
}

#[test]
fn the_test_and_the_interval_hold_under_dispersion() {
    let text =
        "patients = 2000\ndesign.rule = 'complete'\nscenario.dispersion = 1\nscenario.rate = ";
    for rates in ["[2, 2]", "[2, 2, 2]"] {
        agrees(simulate(&format!("{text}{rates}"), 10_000).power(), 0.05);
    }
    let text = format!("{text}[2, 1.7]");
    let (simulated, theory) = (simulate(&text, 10_000), theory(&text));
    let effect = simulated.arms[1].effect.as_ref().unwrap();
    near(effect.truth, libm::log(0.85), 1e-15);
    agrees(effect.coverage, 0.95);
    agrees(simulated.power(), value(theory.power()));
    agrees(simulated.events, 3700.0);
    near(value(theory.events), 3700.0, 1e-9);
}

#[test]
fn drift_adds_to_the_log_rate() {
    let text = "patients = 3\ndesign.rule = 'complete'\nscenario = { rate = [2, 2], drift = 2 }";
    agrees(simulate(text, 20_000).events, 2.0 * (1.0 + libm::exp(1.0) + libm::exp(2.0)));
}

#[test]
fn strata_with_their_own_shares_leave_the_test_and_the_interval_valid() {
    let text = "patients = 1200\nfactor = { name = 'f', levels = [1, 2] }
        design = { rule = 'erade', target = 'fewest-events', burn_in = 10, stratify = ['f'] }
        scenario = { rate = [2, 2], dispersion = 0.5, shift.f = [0, 1] }";
    let result = simulate(text, 4000);
    assert_eq!(result.statistic, Statistic::Stratified);
    agrees(result.power(), 0.05);
    agrees(result.arms[1].effect.as_ref().unwrap().coverage, 0.95);
}

#[test]
fn an_arm_with_no_event_has_no_interval() {
    let patient = |(arm, events)| Patient::new(arm, Status::Known(Response::Count(events)));
    let data = TrialData::new([(0, 0), (0, 0), (1, 3), (1, 1)].map(patient).into());
    let analysis = erade::analyze(&study(COUNT), &data, &Options::default()).unwrap();
    assert_eq!((analysis.effects[0].lower, analysis.effects[0].upper), (None, None));
    // The means are 0 and 2, and the variance of all four is 2.
    near(analysis.statistics.get(Statistic::Score).unwrap().abs(), 2f64.sqrt(), 1e-12);
}

#[test]
fn what_does_not_fit_a_count_is_refused() {
    for (text, words) in [
        ("design = { rule = 'erade', target = { weight = 'sd' } }", "sd"),
        (
            "outcome.better = 'higher'\ndesign = { rule = 'erade', target = 'fewest-events' }",
            "worse arm",
        ),
        ("design.rule = 'rpw'", "needs successes"),
        ("test.statistic = 'wald'", "binary"),
        ("scenario.rate = [0, 1]", "above 0"),
        ("scenario = { rate = [1, 400], drift = 1 }", "above 500"),
        ("scenario = { rate = [1, 2], dispersion = -1 }", "from 0 to 20"),
    ] {
        let error = Study::parse(&format!("{COUNT}\n{text}")).unwrap_err().to_string();
        assert!(error.lines().next().unwrap().contains(words), "{text}: {error}");
    }
    let half = TrialData::new(vec![Patient::new(0, Status::Known(Response::Normal(0.5)))]);
    assert!(erade::analyze(&study(COUNT), &half, &Options::default()).is_err());
}

#[test]
fn neyman_warns_where_it_favours_the_worse_arm() {
    for (better, target, warns) in [
        ("higher", "'neyman'", true),
        ("lower", "'neyman'", false),
        ("higher", "{ weight = 'mean' }", false),
    ] {
        let study = study(&format!(
            "patients = 100\noutcome = {{ kind = 'count', better = '{better}' }}
             design = {{ rule = 'erade', target = {target} }}\nscenario.rate = [1, 2]"
        ));
        let found = erade::theory(&study).unwrap();
        assert_eq!(found.warnings.iter().any(|warning| warning.contains("worse arm")), warns);
        let favours_higher = found.results[0].arms[1].target.unwrap() > 0.5;
        assert_eq!(favours_higher == (better == "higher"), !warns);
    }
}
