//! Futility, and looks that count outcomes.

use erade::{Evaluation, Options, Statistic};

use crate::support::*;

const THIRDS: &str = "looks = ['1/3', '2/3', 1]\nsides = 1\nlevel = 0.025";

/// From rpact 3.3.4: the size grows by 1.104334, and the level if the bounds are obeyed is 0.022041.
#[test]
fn spent_futility_has_its_power_and_level() {
    let text = |effect: f64| {
        format!(
            "patients = 3000\ndesign = {{ rule = 'blocks', size = 2 }}\nscenario = {{ mean = [0, {effect}], sd = 1 }}\n[test]\n{THIRDS}\nfutility = 'obrien-fleming'"
        )
    };
    let effect = 2.801585 * (4.0 * 1.104334 / 3000.0_f64).sqrt();
    let (hoped, null) = (theory(&text(effect)), theory(&text(0.0)));
    let bounds = Vec::from_iter(hoped.looks.iter().flatten().filter_map(|look| look.futility));
    assert_eq!(bounds.len(), 2);
    near(bounds[0], -0.236145, 1e-6);
    near(bounds[1], 1.170372, 1e-6);
    near(value(hoped.power()), 0.8, 1e-6);
    near(value(null.power()), 0.022041, 1e-6);
    for (effect, expected) in [(effect, hoped), (0.0, null)] {
        let found = simulate(&text(effect), 20_000);
        agrees(found.power(), value(expected.power()));
        agrees(found.stops.unwrap().futility, value(expected.stops.unwrap().futility));
        agrees(found.mean_patients, value(expected.mean_patients));
        agrees(found.arms[1].dropped, value(expected.arms[1].dropped));
    }
}

/// Three pairs of patients, with a look after each: every sequence of outcomes can be listed.
#[test]
fn the_exact_engine_stops_as_a_list_of_all_trials_does() {
    let (rates, critical) = ([0.3, 0.6], 0.9);
    let found = exact(&format!(
        "patients = 6\ndesign = {{ rule = 'blocks', size = 2 }}\nscenario.success = {rates:?}\n[test]\n{THIRDS}\nspending = 'pocock'\ncritical = {critical}\nfutility = [-1, 0.1]"
    ));
    let boundaries = found.boundaries.clone().unwrap();
    let (mut rejects, mut futile, mut size) = (0.0, 0.0, 0.0);
    for outcomes in 0..64_u32 {
        let won = |patient: usize| f64::from(outcomes >> patient & 1);
        let chance: f64 =
            (0..6).map(|i| if won(i) == 1.0 { rates[i % 2] } else { 1.0 - rates[i % 2] }).product();
        for (look, bound) in [-1.0, 0.1, f64::NEG_INFINITY].into_iter().enumerate() {
            let each = (look + 1) as f64;
            let [base, own] =
                [0, 1].map(|arm| (0..=look).map(|pair| won(2 * pair + arm)).sum::<f64>() / each);
            let z = (own - base) / ((own + base) * (1.0 - (own + base) / 2.0) / each).sqrt();
            rejects += chance * f64::from(z > boundaries[look]);
            futile += chance * f64::from(z < bound);
            if z > boundaries[look] || z < bound || look == 2 {
                size += chance * 2.0 * each;
                break;
            }
        }
    }
    near(value(found.power()), rejects, 1e-12);
    near(value(found.stops.unwrap().futility), futile, 1e-12);
    near(value(found.mean_patients), size, 1e-12);
}

#[test]
fn exact_and_simulated_trials_with_looks_agree() {
    let text = "patients = 90\ndesign = { rule = 'erade', target = 'urn' }\nscenario.success = [0.4, 0.6]\ntest = { looks = [0.3, 0.6, 1], futility = 'pocock', spending = 'pocock' }";
    let (exact, simulated) = (exact(text), simulate(text, 100_000));
    let figures: [fn(&Evaluation) -> _; 11] = [
        |r| r.reject.get(Statistic::Wald),
        |r| r.reject.get(Statistic::Score),
        |r| r.any_arm,
        |r| r.failures,
        |r| r.mean_patients,
        |r| r.worse_arm_more,
        |r| r.arms[1].share,
        |r| r.arms[1].n_var,
        |r| r.arms[1].dropped,
        |r| r.arms[1].effect.as_ref()?.bias,
        |r| r.looks.as_ref()?[1].success,
    ];
    figures.iter().for_each(|figure| agrees(figure(&simulated), value(figure(&exact))));
}

#[test]
fn exact_calibration_with_looks_is_the_least_that_holds_without_futility() {
    let text = |rate: f64, more: &str| {
        format!(
            "patients = 48\ndesign = {{ rule = 'erade', target = 'rsihr' }}\nscenario.success = [{rate}, {rate}]\n[test]\n{THIRDS}\nspending = 'pocock'\n{more}"
        )
    };
    let results = erade::calibrate(&study(&text(0.5, "futility = [0, 0]")), &Options::default())
        .unwrap()
        .results;
    let found = &results[1];
    assert_eq!((found.statistic, found.method), (Statistic::Score, erade::Method::Exact));
    let critical = found.critical.unwrap();
    let error =
        |rate, critical: f64| value(exact(&text(rate, &format!("critical = {critical}"))).power());
    near(value(exact(&text(found.worst_at, "")).power()), value(found.worst), 1e-9);
    for point in found.curve.iter().step_by(20) {
        near(error(point.at, critical), value(point.after), 1e-9);
    }
    assert!(value(found.worst_after) <= 0.025);
    assert!(found.curve.iter().any(|point| error(point.at, critical - 0.001) > 0.025));
}

/// Looks by patients would spend the level too early, and miss this by half.
#[test]
fn looks_by_outcomes_spend_at_the_information_seen() {
    let result = simulate(
        "patients = 400\ndesign = { rule = 'blocks', size = 2 }\nscenario = { mean = [0, 0], sd = 1, accrual = 5, delay = { exponential = 20 }, missing = 0.3 }\ntest = { looks = [0.3, 0.5, 0.7, 1], looks_by = 'outcomes', spending = 'linear' }",
        100_000,
    );
    let looks = result.looks.as_ref().unwrap();
    agrees_within(looks[0].stop, 0.015, 3e-4);
    agrees_within(looks[1].stop, 0.01, 3e-4);
    // Half of the trials never have 280 outcomes, and spend the rest at their end.
    agrees_within(result.power(), 0.05, 3e-4);
    assert_eq!(looks[0].information, 120);
    assert!(looks[0].patients > 240);
}

#[test]
fn stage_wise_estimates_mend_the_bias_and_coverage_of_stopping() {
    let result = simulate(
        "patients = 200\ndesign = { rule = 'blocks', size = 2 }\nscenario = { mean = [0, 0.25], sd = 1 }\ntest = { looks = [0.2, 0.4, 0.6, 0.8, 1], spending = 'pocock', stagewise = true }",
        20_000,
    );
    let effect = result.arms[1].effect.as_ref().unwrap();
    agrees_within(effect.stagewise_coverage, 0.95, 0.002);
    exceeds(effect.stagewise_coverage, effect.coverage);
    exceeds(effect.bias, effect.stagewise_bias);
}

#[test]
fn combinations_with_no_meaning_are_refused() {
    let (two, three) = ("scenario.success = [0.3, 0.5]", "scenario.success = [0.3, 0.5, 0.5]");
    let survival = "outcome = { entry = 9, follow_up = 3 }\nscenario.median = [3, 5]";
    for (top, test, expected) in [
        (two, "futility = [0]", "no interim look"),
        (two, "looks = [0.5, 1]\nfutility = [0, 1]", "does not match"),
        (two, "looks = [0.5, 1]\nfutility = 3", "no trial would go on"),
        (two, "looks = [0.5, 1]\nfutility = 0\npower = 0.9", "made for a power"),
        (two, "looks = [0.5, 1]\nfutility = 'obrien'", "unknown spending function"),
        (two, "looks_by = 'outcomes'", "no interim look"),
        (two, "looks = [0.5, 1]\nlooks_by = 'events'", "only a survival trial"),
        (two, "events = 50", "only a survival trial"),
        (two, "claim = 'any-arm'", "only one arm"),
        (two, "margin = 10", "not a difference"),
        (two, "margin = 0.1\nsides = 2", "one-sided"),
        (two, "margin = 0.1\nstatistic = 'exact'", "of equality"),
        (two, "margin = 0.1\nstatistic = 'rerandomization'", "of equality"),
        (three, "claim = 'global'\nsides = 1", "no sides"),
        (three, "after_success = 'continue'", "no interim look"),
        (three, "looks = [0.5, 1]\nstagewise = true", "of two arms"),
        (
            &format!(
                "{three}\nfactor = {{ name = 'f', levels = [1, 2] }}\ndesign = {{ rule = 'minimization', bias = 0.4 }}"
            ),
            "looks = [0.5, 1]\nfutility = 0",
            "cannot go on without an arm",
        ),
        (survival, "margin = 0.8", "not a ratio"),
        (survival, "events = 101", "cannot have 101 events"),
        (survival, "looks = [0.5, 1]\nlooks_by = 'events'", "need the number"),
        (survival, "looks = [0.5, 1]\nlooks_by = 'outcomes'", "is its events"),
        (survival, "events = 50\nlooks_by = 'enrolled'", "at events too"),
        (survival, "events = 3\nlooks = [0.4, 0.5, 1]", "both fall on event 2"),
        ("outcome = { kind = 'ordinal', levels = [1, 2, 3] }", "margin = 0.1", "no scale"),
        (
            "scenario = { median = [3, 5], hazard_ratio = [1, 0.7] }",
            "",
            "follow from the control's",
        ),
        ("scenario = { median = 3, hazard_ratio = [0.7, 1] }", "", "hazard ratio of 1"),
        ("scenario = { median = [3, 5], effect_after = 2 }", "", "must be a `hazard_ratio`"),
        ("scenario = { success = [0.3, 0.5], dropout = 0.1 }", "", "only a survival time"),
    ] {
        let error =
            erade::Study::parse(&format!("patients = 100\n{top}\n[test]\n{test}")).unwrap_err();
        assert!(error.message().contains(expected) && error.help().is_some(), "{test}: {error}");
    }
}
