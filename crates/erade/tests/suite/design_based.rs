//! The re-randomization and exact tests.

use erade::{Statistic, TrialData};

use crate::support::*;

#[test]
fn the_michigan_trial_has_its_three_p_values() {
    let analysis =
        analyze("design.rule = 'rpw'", &binary_data(&format!("0+ 1- {}", "0+ ".repeat(10))));
    near(analysis.p.get(Statistic::Score).unwrap(), 0.000532, 5e-7);
    near(analysis.p.get(Statistic::Rerandomization).unwrap(), 1.0 / 13.0, 1e-12);
    near(analysis.p.get(Statistic::Exact).unwrap(), 0.0397848, 5e-8);
    assert!(analysis.warnings[0].contains("disagree"));
}

#[test]
fn under_one_block_both_tests_are_fishers() {
    // 4 of 5 against 1 of 5 has (25 + 1) * 2 of the 252 arrangements at least as extreme.
    let small = analyze(
        "design = { rule = 'blocks', size = 10 }",
        &binary_data("0+ 1- 0+ 1- 1+ 0+ 0- 1- 0+ 1-"),
    );
    near(small.p.get(Statistic::Rerandomization).unwrap(), 52.0 / 252.0, 1e-12);
    near(small.p.get(Statistic::Exact).unwrap(), 52.0 / 252.0, 1e-11);
    // Twice that trial is too many to enumerate: (45^2 + 10^2 + 1) * 2 of 184,756.
    let large = analyze(
        "design = { rule = 'blocks', size = 20 }",
        &binary_data(&"0+ 1- 0+ 1- 1+ 0+ 0- 1- 0+ 1- ".repeat(2)),
    );
    near(large.p.get(Statistic::Exact).unwrap(), 4252.0 / 184_756.0, 1e-11);
    agrees_with_chance(
        large.p.get(Statistic::Rerandomization).unwrap(),
        4252.0 / 184_756.0,
        99_999,
    );
}

#[test]
fn redraws_keep_the_outcomes_timing() {
    // If no outcome is known before the last patient, the urn never changes and is a fair coin.
    let mut late = binary_data("0+ 1- 0+ 0+ 1- 0+ 1+ 0+");
    late.patients.iter_mut().zip(0..).for_each(|(patient, day)| {
        (patient.enrolled, patient.observed) = (Some(f64::from(day)), Some(99.0))
    });
    late.patients.reverse();
    let p = |text: &str, data: &TrialData| {
        analyze(text, data).p.get(Statistic::Rerandomization).unwrap()
    };
    near(p("design.rule = 'rpw'", &late), p("design.rule = 'complete'", &late), 1e-12);
    assert!(
        (p("design.rule = 'rpw'", &late)
            - p("design.rule = 'rpw'", &binary_data("0+ 1- 0+ 0+ 1- 0+ 1+ 0+")))
        .abs()
            > 0.01
    );
    assert!(
        analyze("design.rule = 'rpw'", &late)
            .notes
            .iter()
            .any(|note| note.contains("no exact p-value"))
    );
}

#[test]
fn assignments_that_the_design_did_not_make_get_no_design_based_p_value() {
    let sorted = binary_data(&["0+ 0- ".repeat(12), "1+ 1- ".repeat(12)].concat());
    for (design, words) in [
        (
            "design = { rule = 'erade', target = 'urn' }",
            "patient 3, number 3 in order, could not have got \"A\"",
        ),
        ("design = { rule = 'blocks', size = [2, 4] }", "impossible"),
        ("design.rule = 'complete'", "wildly unlikely"),
        ("design.rule = 'rpw'", "wildly unlikely"),
        ("design = [{ rule = 'rpw' }, { rule = 'wei' }]", "--design"),
    ] {
        let analysis = analyze(design, &sorted);
        assert!(analysis.warnings[0].contains(words), "{:?}", analysis.warnings);
        assert_eq!(
            analysis.p.iter().map(|entry| entry.0).collect::<Vec<_>>(),
            [Statistic::Wald, Statistic::Score]
        );
    }
}

#[test]
fn trials_that_the_design_made_are_believed() {
    for rest in [
        "design.rule = 'drop-the-loser'\nscenario = { success = [0.3, 0.8], accrual = 1, delay = { exponential = 5 } }",
        "design.rule = 'play-the-winner'\nscenario = { success = [0.3, 0.8], accrual = 1, delay = { exponential = 5 }, missing = 0.2 }",
        "design = { rule = 'erade', target = 'neyman', alpha = 0, update_every = 4 }\noutcome = { entry = 9, follow_up = 1 }\nscenario = { median = [1, 3], missing = 0.1 }",
        "factor = { name = 'f', levels = [1, 2] }\ndesign = { rule = 'blocks', size = [2, 6], stratify = 'f' }\nscenario.success = [0.3, 0.8]",
    ] {
        let text = format!("{rest}\ntest.draws = 19");
        for trial in erade::sample_trials(&study(&text), 0, 0, 60, &trials(20)).unwrap() {
            assert!(analyze(&text, &trial).rerandomization.is_some(), "{rest}");
        }
    }
}

#[test]
fn rerandomization_holds_its_level_even_under_drift() {
    let erade = "design = { rule = 'erade', target = 'urn' }";
    let drifting = simulate(
        &format!(
            "patients = 60\n{erade}\nscenario = {{ success = [0.3, 0.3], drift = 0.65 }}\ntest = {{ statistic = 'rerandomization', draws = 99 }}"
        ),
        10_000,
    );
    holds(drifting.power(), 0.05);
    exceeds(drifting.reject.get(Statistic::Score), drifting.power());
    // With no ties, the level is met exactly.
    for rest in [
        "design = { rule = 'dbcd', target = { weight = 'exp(mean)' } }\nscenario = { mean = [0, 0, 0], sd = 1, drift = 3, lag = 2 }",
        "design = { rule = 'erade', target = 'neyman' }\noutcome = { entry = 9, follow_up = 3 }\nscenario = { median = [1, 1], drift = -2 }",
    ] {
        agrees(
            simulate(
                &format!(
                    "patients = 30\n{rest}\ntest = {{ statistic = 'rerandomization', draws = 39 }}"
                ),
                8000,
            )
            .power(),
            0.05,
        );
    }
}

#[test]
fn the_exact_test_holds_its_level_at_every_rate() {
    let text = |rates: &str| {
        format!(
            "patients = 50\ndesign = {{ rule = 'erade', target = 'urn' }}\nscenario.success = {rates}\ntest.statistic = 'exact'"
        )
    };
    for rate in [0.02, 0.2, 0.5, 0.9, 0.98] {
        let text = text(&format!("[{rate}, {rate}]"));
        let size = value(exact(&text).power());
        assert!(size <= 0.05);
        agrees_with_chance(value(simulate(&text, 50_000).power()), size, 50_000);
    }
    // The rejection rule in planning is the p-value in analysis.
    let (text, count) = (text("[0.4, 0.7]") + "\ntest.draws = 19", 60);
    let trials = erade::sample_trials(&study(&text), 0, 0, 50, &trials(count)).unwrap();
    let rejected = trials.iter().filter(|trial| analyze(&text, trial).reject == Some(true)).count();
    assert!(rejected > 10);
    near(value(simulate(&text, count).power()), rejected as f64 / count as f64, 1e-12);
}

#[test]
fn the_default_redraws_can_reach_a_very_small_level() {
    // Only 2 of 2^40 sequences are as extreme, so p is 1 over the redraws and the trial.
    let text = "design.rule = 'complete'\ntest = { statistic = 'rerandomization', level = 8e-6 }";
    let analysis =
        analyze(&format!("patients = 40\n{text}"), &binary_data(&"0- 1+ 1+ 0- ".repeat(10)));
    near(analysis.p.get(Statistic::Rerandomization).unwrap(), 8e-7, 1e-12);
    assert_eq!(analysis.reject, Some(true));
}

#[test]
fn with_no_drawn_outcome_there_is_nothing_to_redraw() {
    let entered = |count: usize| {
        let mut data = binary_data("0- 1+ 0- 1+ 0- 1+");
        for (patient, day) in data.patients.iter_mut().zip(0..) {
            patient.enrolled = Some(f64::from(day));
            patient.entered = patient.enrolled.filter(|_| (day as usize) < count);
        }
        analyze("design.rule = 'complete'", &data)
    };
    assert_eq!(entered(6).p.get(Statistic::Rerandomization), None);
    // One fair coin is redrawn.
    near(entered(5).p.get(Statistic::Rerandomization).unwrap(), 0.5, 1e-12);
    assert!(entered(5).warnings.iter().any(|warning| warning.contains("little power")));
}
