//! One-sided means better than control, with any number of arms.

use erade::{Options, Statistic};

use crate::support::*;

fn three_arms(scenario: &str, test: &str) -> String {
    format!(
        "patients = 150\ndesign.rule = 'blocks'\n{scenario}\ntest = {{ sides = 1, level = 0.025{test} }}"
    )
}

#[test]
fn harm_is_never_power() {
    for scenario in [
        "scenario.success = [0.5, 0.5, 0.1]",
        "scenario = { mean = [0, 0, -2], sd = 1 }",
        "scenario = { mean = [0, 0, 2], sd = 1 }\noutcome.better = 'lower'",
        "scenario.median = [5, 5, 1]\noutcome = { entry = 10, follow_up = 10 }",
    ] {
        for (test, count) in [("", 5000), (", statistic = 'rerandomization', draws = 79", 300)] {
            let result = simulate(&three_arms(scenario, test), count);
            assert!(result.null);
            assert!(
                value(result.power()) < 0.025 + STANDARD_ERRORS * (0.025 / count as f64).sqrt(),
                "{scenario}{test}"
            );
        }
        assert!(value(theory(&three_arms(scenario, "")).power()) < 0.025);
        assert!(erade::size(&study(&three_arms(scenario, "")), 0.9, &trials(100)).is_err());
    }
}

#[test]
fn theory_and_simulation_agree_on_the_chance_that_any_arm_wins() {
    let text = three_arms("scenario = { mean = [0, 0.2, 0.25], sd = [1, 1.5, 1] }", "")
        .replace("150", "900");
    // The formula takes t for z, which with 300 an arm is worth about 0.002.
    agrees_within(simulate(&text, 40_000).power(), value(theory(&text).power()), 0.003);
    // Two comparisons with a correlation of 1/2 pass Dunnett's 2.2121 with a chance of 0.025.
    let null = three_arms("scenario = { mean = [0, 0, 0], sd = 1 }", ", critical = 2.2121");
    near(value(theory(&null).power()), 0.025, 1e-5);
}

#[test]
fn the_analysis_takes_the_best_arm_against_control() {
    let arm = |arm: usize, successes: usize| {
        format!("{arm}+ ").repeat(successes) + &format!("{arm}- ").repeat(50 - successes)
    };
    let plan = study("arms = ['C', 'L', 'H']\ntest = { sides = 1, level = 0.025 }");
    let analyze = |best| {
        erade::analyze(
            &plan,
            &binary_data(&(arm(0, 25) + &arm(1, best) + &arm(2, 5))),
            &Options::default(),
        )
        .unwrap()
    };
    assert_eq!((analyze(26).reject, analyze(38).reject), (Some(false), Some(true)));
    // Twice that of prop.test(c(38, 25), c(50, 50), alternative = "greater", correct = FALSE).
    near(analyze(38).p.get(Statistic::Score).unwrap(), 2.0 * 0.003_544_838_884, 1e-11);
}
