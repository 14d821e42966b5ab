//! Non-inferiority.

use erade::{Options, Statistic};

use crate::support::*;

const TEST: &str = "[test]\nlevel = 0.025";

#[test]
fn the_score_test_is_farrington_and_mannings() {
    let patients =
        ["0+ ".repeat(66), "0- ".repeat(14), "1+ ".repeat(96), "1- ".repeat(24)].concat();
    let analysis = erade::analyze(
        &study(&format!("{TEST}\nmargin = 0.1")),
        &binary_data(&patients),
        &Options::default(),
    )
    .unwrap();
    near(analysis.effects[0].z.unwrap(), 1.370272, 1e-6);
    near(analysis.p.get(Statistic::Score).unwrap(), 0.085301, 1e-6);
    assert_eq!((analysis.sides, analysis.reject), (1, Some(false)));
}

/// 508.4 patients, 348.8 patients and 456.1 events give a power of 80%.
#[test]
fn theory_gives_the_textbook_sizes() {
    for (scenario, margin, size) in [
        ("scenario.success = [0.8, 0.8]", 0.1, 508.4),
        ("scenario = { mean = [5, 5], sd = 2 }", 0.6, 348.8),
        ("scenario = { mean = [5, 5], sd = 2 }\noutcome.better = 'lower'", 0.6, 348.8),
        ("scenario.median = [1, 1]\noutcome = { entry = 1, follow_up = 99 }", 1.3, 456.1),
        ("scenario.rate = [1, 1]", 1.3, 456.1),
    ] {
        let power = |patients: f64| {
            let top = format!("patients = {patients}\ndesign.rule = 'blocks'\n{scenario}");
            value(theory(&format!("{top}\n{TEST}\nmargin = {margin}")).power())
        };
        let (low, high) = (power(f64::floor(size)), power(f64::ceil(size)));
        near(size.floor() + (0.8 - low) / (high - low), size, 0.05);
    }
}

#[test]
fn the_null_is_the_margin_for_every_kind_and_within_strata() {
    for (outcome, alike, at_margin, margin) in [
        ("", "success = [0.8, 0.8]", "success = [0.8, 0.7]", 0.1),
        ("", "mean = [5, 5], sd = 1", "mean = [5, 4.7], sd = 1", 0.3),
        ("outcome.better = 'lower'", "mean = [5, 5], sd = 1", "mean = [5, 5.3], sd = 1", 0.3),
        ("", "rate = [2, 2], dispersion = 0.3", "rate = [2, 2.6], dispersion = 0.3", 1.3),
        ("outcome.better = 'higher'", "rate = [2.6, 2.6]", "rate = [2.6, 2]", 1.3),
        (
            "outcome = { entry = 9, follow_up = 9 }",
            "median = [4, 4]",
            "median = 4, hazard_ratio = [1, 1.3]",
            1.3,
        ),
    ] {
        for (factor, statistic) in
            [("", ""), ("factor = { name = 'f', levels = [1, 2] }", "statistic = 'stratified'")]
        {
            let with = |scenario: &str| {
                simulate(
                    &format!(
                        "patients = 300\n{factor}\n{outcome}\ndesign.rule = 'blocks'\nscenario = {{ {scenario} }}\n{TEST}\nmargin = {margin}\n{statistic}"
                    ),
                    20_000,
                )
            };
            let (alike, null) = (with(alike), with(at_margin));
            assert_eq!((alike.null, null.null), (false, true), "{at_margin}");
            assert!(value(alike.power()) > 0.45 && alike.any_arm == alike.power(), "{at_margin}");
            // The tests are large-sample ones, good to a tenth of the level here.
            agrees_within(null.power(), 0.025, 0.0025);
            agrees_within(alike.implied_error, 0.025, 0.0025);
        }
    }
}

#[test]
fn exact_size_and_calibration_take_the_margin() {
    let text = |top: &str, rate: f64, more: &str| {
        format!(
            "{top}\ndesign = {{ rule = 'erade', target = 'urn' }}\nscenario.success = [0.8, {rate}]\n{TEST}\nmargin = 0.25\nnull_range = [0.8, 0.8]\n{more}"
        )
    };
    let size = erade::size(&study(&text("", 0.8, "")), 0.8, &Options::default())
        .unwrap()
        .results
        .remove(0);
    let top = format!("patients = {}", size.patients.unwrap());
    agrees(simulate(&text(&top, 0.8, ""), 50_000).power(), value(size.power));
    let found =
        erade::calibrate(&study(&text(&top, 0.8, "")), &trials(50_000)).unwrap().results.remove(1);
    agrees(found.worst, value(exact(&text(&top, 0.55, "")).power()));
    let after = exact(&text(&top, 0.55, &format!("critical = {}", found.critical.unwrap())));
    assert!((0.02..=0.025).contains(&value(after.power())));
}
