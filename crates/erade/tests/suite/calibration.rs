//! The worst type I error, and the critical value that holds the level.

use erade::{Calibration, Method, Statistic};

use crate::support::*;

const RSIHR: &str = "design = { rule = 'erade', target = 'rsihr' }";

fn calibrate(text: &str, count: u64) -> Vec<Calibration> {
    erade::calibrate(&study(text), &trials(count)).unwrap().results
}

fn with_critical(result: &Calibration, critical: f64, rest: &str) -> String {
    format!(
        "patients = {}\n{rest}\ntest.statistic = '{}'\ntest.critical = {critical}",
        result.patients,
        result.statistic.name()
    )
}

#[test]
fn the_known_maxima_are_reproduced_and_the_remedy_holds_in_simulation() {
    let results = calibrate(&format!("patients = 100\n{RSIHR}"), 1);
    for (result, (worst, at)) in results.iter().zip([(0.1629, 0.059), (0.0599, 0.166)]) {
        assert!(
            result.method == Method::Exact
                && result.inflated
                && result.dropped_mass.unwrap() <= 1e-12
        );
        near(value(result.worst), worst, 5e-5);
        near(result.worst_at, at, 5e-4);
        let highest =
            result.curve.iter().max_by(|a, b| value(a.after).total_cmp(&value(b.after))).unwrap();
        for rate in [result.worst_at, highest.at] {
            let text = with_critical(
                result,
                result.critical.unwrap(),
                &format!("{RSIHR}\nscenario.success = [{rate}, {rate}]"),
            );
            holds(simulate(&text, 400_000).power(), 0.05);
        }
    }
}

#[test]
fn the_curve_is_the_one_scenario_recursion_and_the_value_is_the_least() {
    for (rest, sides) in [
        (RSIHR, 2),
        ("design.rule = 'rpw'", 1),
        ("design = { rule = 'blocks', ratio = [2, 1] }", 2),
    ] {
        let rest = format!("{rest}\ntest.sides = {sides}");
        for result in calibrate(&format!("patients = 30\n{rest}\nscenario.success = [0.2, 0.6]"), 1)
        {
            let Some(critical) = result.critical else { continue };
            let rate = |critical: f64, rates: [f64; 2]| {
                value(
                    exact(&with_critical(
                        &result,
                        critical,
                        &format!("{rest}\nscenario.success = {rates:?}"),
                    ))
                    .power(),
                )
            };
            for point in result.curve.iter().step_by(40) {
                near(value(point.before), rate(result.nominal.unwrap(), [point.at; 2]), 1e-10);
                near(value(point.after), rate(critical, [point.at; 2]), 1e-10);
            }
            near(value(result.power[0].after), rate(critical, [0.2, 0.6]), 1e-12);
            let worst = |critical: f64| {
                let again = calibrate(&with_critical(&result, critical, &rest), 1);
                value(again.iter().find(|other| other.statistic == result.statistic).unwrap().worst)
            };
            assert!(worst(critical) <= 0.05 && critical.to_string().len() <= 6);
            // Going down, the first change in the worst error takes it over the level.
            let lower = (1..2000)
                .map(|step| worst(critical - 0.0001 * f64::from(step * step)))
                .find(|&error| error != worst(critical));
            assert!(lower.unwrap() > 0.05, "{result:?}");
        }
    }
}

#[test]
fn a_narrower_range_asks_less() {
    let wald =
        calibrate(&format!("patients = 100\n{RSIHR}\ntest.null_range = [0.4, 0.6]"), 1).remove(0);
    assert!(
        wald.critical.unwrap() < 2.2
            && wald.curve.iter().all(|point| (0.4..=0.6).contains(&point.at))
    );
    let at_edge = exact(&format!("patients = 100\n{RSIHR}\nscenario.success = [0.4, 0.4]"));
    assert!(value(wald.worst) >= value(at_edge.reject.get(Statistic::Wald)) - 1e-12);
}

#[test]
fn a_statistic_too_often_infinite_has_no_critical_value() {
    // One patient an arm: Wald is infinite whenever their outcomes differ.
    let wald = calibrate("patients = 2\ndesign = { rule = 'blocks', size = 2 }", 1).remove(0);
    near(value(wald.worst), 0.5, 1e-12);
    assert!(wald.critical.is_none() && wald.notes[0].contains("no critical value"));
}

#[test]
fn simulated_calibration_allows_for_its_error() {
    // A vanishing missing rate forces simulation of what the recursion can check.
    let simulated = calibrate(
        &format!("patients = 60\n{RSIHR}\nscenario = {{ success = [0.2, 0.6], missing = 1e-12 }}"),
        40_000,
    );
    for (simulated, exact) in simulated.iter().zip(calibrate(&format!("patients = 60\n{RSIHR}"), 1))
    {
        assert_eq!(simulated.method, Method::Simulation);
        agrees_within(simulated.worst, value(exact.worst), 0.003);
        let again = calibrate(&with_critical(simulated, simulated.critical.unwrap(), RSIHR), 1);
        let truly =
            value(again.iter().find(|other| other.statistic == exact.statistic).unwrap().worst);
        assert!((0.035..=0.05).contains(&truly), "{truly}");
    }
}

#[test]
fn simulated_calibration_spends_its_trials_near_the_worst_null() {
    let text = format!("patients = 60\n{RSIHR}\nscenario = {{ success = [0.2, 0.6], lag = 1 }}");
    let trials_of = |figure: Option<erade::Figure>| {
        let (rate, se) = (value(figure), figure.unwrap().se.unwrap());
        (rate * (1.0 - rate) / (se * se)).round()
    };
    let results = calibrate(&text, 40_000);
    assert!(!results.is_empty());
    for result in results {
        assert_eq!([result.worst, result.worst_after].map(trials_of), [40_000.0; 2]);
        let few = result.curve.iter().filter(|point| trials_of(point.before) < 40_000.0);
        assert!(few.count() >= 5);
        assert!(result.curve.iter().all(|point| value(point.after) < 0.05));
    }
}

#[test]
fn calibration_carries_into_looks_arms_and_other_outcomes() {
    for rest in [
        "design = { rule = 'erade', target = 'urn' }\nscenario = { success = [0.5, 0.5], drift = 0.4, lag = 3 }\ntest.looks = [0.5, 1]",
        "design = { rule = 'dbcd', target = 'neyman' }\nscenario = { mean = [0, 0, 0], sd = [1, 2, 3] }",
        "design.rule = 'rpw'\nscenario.success = [0.7, 0.7, 0.7]\ntest.looks = [0.5, 1]",
        "outcome = { entry = 9, follow_up = 1 }\ndesign = { rule = 'erade', target = 'neyman' }\nscenario.median = [2, 2]",
    ] {
        let result = calibrate(&format!("patients = 30\n{rest}"), 20_000).pop().unwrap();
        let calibrated = with_critical(&result, result.critical.unwrap(), rest);
        let again = calibrate(&calibrated, 20_000).pop().unwrap();
        assert!(again.worst == result.worst_after && value(again.worst) < 0.05);
        holds(
            erade::simulate(&study(&calibrated), &trials(20_000).with_seed(1)).unwrap().results[0]
                .power(),
            0.05,
        );
    }
    let few =
        erade::calibrate(&study("patients = 30\ndesign.rule = 'drop-the-loser'"), &trials(50))
            .unwrap_err();
    assert_eq!(few.field(), Some("trials"));
}
