//! No inflated type I error goes without a warning, and what a warning advises holds the level.

use erade::{Choice, Options, Statistic, Study};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

/// A study with an effect and the default test, and the same with every arm like control.
fn study_and_its_null() -> impl Strategy<Value = (String, String)> {
    let design = select(
        &[
            "rule = 'erade'\ntarget = 'urn'",
            "rule = 'erade'\ntarget = 'rsihr'",
            "rule = 'erade'\ntarget = 'neyman'",
            "rule = 'dbcd'\ntarget = 'urn'",
            "rule = 'dbcd'\ntarget = 'neyman'",
            "rule = 'erade'\ntarget = { weight = 'mean ^ 3' }",
            "rule = 'erade'\ntarget = [1, 9]",
            "rule = 'rpw'",
            "rule = 'drop-the-loser'",
            "rule = 'blocks'",
        ][..],
    );
    let strata = select(&["", "", "stratify = ['f']", "stratify = ['f']\npool = true"][..]);
    let conditions =
        select(&["", "lag = 10", "missing = 0.2", "drift = -0.6", "shift = { f = [0, -0.6] }"][..]);
    let test =
        select(&["", "", "sides = 1\nlevel = 0.025", "looks = [0.3, 1]\nspending = 'pocock'"][..]);
    let parts = (
        0..4usize,
        2..4usize,
        select(&[20, 40, 80][..]),
        select(&[0.65, 0.9, 0.97][..]),
        design,
        strata,
        conditions,
        test,
    );
    parts.prop_filter_map("no meaning", |parts| {
        let (kind, arms, patients, control, design, strata, conditions, test) = parts;
        // A large effect keeps the search for a size short.
        let (outcome, key, treated) = match kind {
            0 => ("outcome = { entry = 3, follow_up = 0.5 }", "median", 3.0),
            1 => ("", "sd = 0.4\nmean", 3.0),
            _ => ("", "success", if control > 0.8 { 0.62 } else { 1.0 }),
        };
        let has_factor = !strata.is_empty() || conditions.contains("shift");
        let factor = if has_factor { "factor = { name = 'f', levels = [1, 2] }" } else { "" };
        let text = |values: &[f64]| {
            format!(
                "patients = {patients}\n{outcome}\n{factor}\n[design]\n{design}\n{strata}\n\
                 [scenario]\n{key} = {values:?}\n{conditions}\n[test]\n{test}"
            )
        };
        let texts = (text(&[control, treated, control][..arms]), text(&vec![control; arms]));
        Study::parse(&texts.0).is_ok().then_some(texts)
    })
}

fn warns_of_the_level(warnings: &[String]) -> bool {
    warnings.iter().any(|warning| warning.contains("type I error is"))
}

/// From another seed than the check's own.
fn is_far_above_its_level(null: &Study) -> bool {
    let options = trials(6000).with_seed(1).without_level_checks();
    value(erade::simulate(null, &options).unwrap().results[0].power()) > 1.5 * null.test().level
}

#[test]
fn a_sweep_finds_no_inflated_error_that_goes_unwarned() {
    let cases = std::env::var("ERADE_SWEEP").map_or(60, |cases| cases.parse().unwrap());
    let [by_simulate, by_size] = [0, 0].map(std::cell::Cell::new);
    let mut runner = proptest::test_runner::TestRunner::new(seeded(cases));
    let result = runner.run(&study_and_its_null(), |(text, null)| {
        if !is_far_above_its_level(&study(&null)) {
            return Ok(());
        }
        by_simulate.set(by_simulate.get() + 1);
        prop_assert!(warns_of_the_level(
            &erade::simulate(&study(&text), &trials(2000)).unwrap().warnings
        ));
        if let Ok(sizes) = erade::size(&study(&text), 0.5, &trials(1000)) {
            let at_size =
                study(&null).to_builder().patients(sizes.results[0].patients).build().unwrap();
            if is_far_above_its_level(&at_size) {
                by_size.set(by_size.get() + 1);
                prop_assert!(warns_of_the_level(&sizes.warnings));
            }
        }
        Ok(())
    });
    result.unwrap();
    println!(
        "of {cases} studies, {} are inflated, and {} at their size too",
        by_simulate.get(),
        by_size.get()
    );
    assert!(by_simulate.get() >= 3 && by_size.get() >= 1, "the sweep must meet the fault");
}

#[test]
fn the_implied_error_is_that_of_the_null_written_out() {
    let with = |success| {
        format!(
            "patients = 50\ndesign = {{ rule = 'erade', target = 'rsihr' }}\ntest.statistic = 'wald'\nscenario.success = {success}"
        )
    };
    // From the reference cases.
    near(value(exact(&with("[0.1, 0.4]")).implied_error), 0.149_568_981_1, 1e-9);
    agrees(simulate(&with("[0.1, 0.4]"), 5000).implied_error, 0.149_568_981_1);
    let unchecked =
        erade::simulate(&study(&with("[0.1, 0.4]")), &trials(5000).without_level_checks()).unwrap();
    assert_eq!((unchecked.results[0].implied_error, unchecked.warnings.len()), (None, 0));
}

#[test]
fn a_test_that_always_rejects_is_warned_of() {
    let text = "patients = 40\ndesign.rule = 'blocks'\nscenario = { mean = [0, 1], sd = 1 }\ntest.critical = 1e-9";
    assert!(warns_of_the_level(&erade::simulate(&study(text), &trials(100)).unwrap().warnings));
}

#[test]
fn a_valid_design_gets_no_warning() {
    let text =
        "patients = 200\ndesign.rule = 'blocks'\nscenario = { mean = [0, 0.3], sd = [1, 2] }";
    assert_eq!(erade::simulate(&study(text), &trials(2000)).unwrap().warnings, [""; 0]);
    assert_eq!(erade::size(&study(text), 0.8, &trials(2000)).unwrap().warnings, [""; 0]);
}

const ECMO: &str = "patients = 185\nscenario.success = ['65/93', '38/92']\n[design]\nrule = 'erade'\ntarget = 'urn'\n";

#[test]
fn calibration_recommends_the_most_powerful_valid_test() {
    let remedy = erade::calibrate(&study(ECMO), &Options::default()).unwrap().remedies.remove(0);
    let power = |statistic| {
        value(remedy.choices.iter().find(|choice| choice.statistic == statistic).unwrap().power)
    };
    assert!(remedy.needed && remedy.choices.len() == 4);
    assert_eq!(remedy.choices[0].statistic, Statistic::Exact);
    near(
        power(Statistic::Exact),
        value(exact(&format!("{ECMO}{}", remedy.choices[0].key)).power()),
        1e-12,
    );
    near(power(Statistic::Exact), 0.974, 5e-4);
    near(power(Statistic::Score), 0.763, 5e-4);
}

#[test]
fn only_the_tests_that_apply_are_offered() {
    let offered = |more: &str| {
        let text = format!(
            "patients = 40\ndesign = {{ rule = 'erade', target = 'urn' }}\nscenario.success = [0.3, 0.6]\n{more}"
        );
        let choices =
            erade::calibrate(&study(&text), &trials(2000)).unwrap().remedies.remove(0).choices;
        let mut names: Vec<_> =
            choices.iter().map(|choice: &Choice| choice.statistic.name()).collect();
        names.sort_unstable();
        names.join(" ")
    };
    assert_eq!(offered("scenario.drift = 0.2"), "rerandomization score wald");
    assert_eq!(offered("scenario.lag = 5"), "rerandomization score wald");
    assert_eq!(offered("test.looks = [0.5, 1]"), "score wald");
    assert_eq!(
        offered("factor = { name = 'f', levels = [1, 2] }"),
        "exact rerandomization score stratified wald"
    );
}

#[test]
fn the_test_that_a_warning_gives_holds_the_level() {
    for (start, values, null) in [
        ("patients = 60\n[scenario]\nsuccess", "[0.97, 0.7]", "[0.97, 0.97]"),
        ("patients = 60\n[scenario]\ndrift = 0.6\nsuccess", "[0.3, 0.4]", "[0.3, 0.3]"),
        ("patients = 60\n[scenario]\nlag = 3\nsuccess", "[0.97, 0.7, 0.6]", "[0.97, 0.97, 0.97]"),
    ] {
        let with = |values, test| {
            format!("{start} = {values}\n[design]\nrule = 'erade'\ntarget = 'urn'\n{test}")
        };
        let results = erade::simulate(&study(&with(values, String::new())), &trials(4000)).unwrap();
        let key = results.remedies[0].choices[0].key.clone();
        assert!(
            results.warnings[0].contains(&key) && results.warnings[0].contains("like control"),
            "{:?}",
            results.warnings
        );
        let options = trials(10_000).with_seed(1);
        holds(
            erade::simulate(&study(&with(null, key)), &options).unwrap().results[0].power(),
            0.05,
        );
    }
}

/// The nominal levels are R's `pchisq`, `pnorm` and, for looks, the level that gave the boundary.
#[test]
fn a_critical_value_is_shown_with_its_scale_and_its_nominal_level() {
    for (scenario, test, words, is_far) in [
        (
            "success = [0.4, 0.4, 0.5]",
            "critical = 2.21",
            "chi-square for all the arms, on 2 degrees of freedom, where its nominal level is 33.1%",
            true,
        ),
        ("success = [0.4, 0.4, 0.5]", "critical = 6.2", "4.5%", false),
        (
            "mean = [0, 0, 1], sd = 1",
            "critical = 2.21",
            "F for all the arms, on 2 degrees of freedom, where its nominal level is 11%",
            true,
        ),
        (
            "success = [0.4, 0.5]",
            "critical = 2.1",
            "two-sided z, where its nominal level is 3.57%",
            false,
        ),
        ("success = [0.4, 0.5]", "critical = 3.84", "0.0123%", true),
        (
            "success = [0.4, 0.4, 0.5]",
            "critical = 2.21, sides = 1, level = 0.025",
            "one-sided z for each arm against control, where its nominal level is 2.71%",
            false,
        ),
        (
            "success = [0.4, 0.5]",
            "critical = 1.9686, looks = [0.5, 1]",
            "at the last look, where its nominal level is 5%",
            false,
        ),
    ] {
        let text = format!(
            "patients = 90\ndesign.rule = 'blocks'\nscenario = {{ {scenario} }}\ntest = {{ {test} }}"
        );
        let results = erade::theory(&study(&text)).unwrap();
        assert!(
            results.results[0].notes.iter().any(|note| note.contains(words)),
            "{:?}",
            results.results[0].notes
        );
        assert_eq!(
            results.warnings.iter().any(|warning| warning.contains("wrong scale")),
            is_far,
            "{test}"
        );
    }
}

#[test]
fn a_worse_arm_must_lead_by_a_tenth_to_count_as_harm() {
    let blocks = simulate(
        "patients = 102\ndesign = { rule = 'blocks', size = 8 }\nscenario.success = [0.3, 0.4, 0.5, 0.6]",
        2000,
    );
    assert!(value(blocks.worse_arm_more) > 0.3 && value(blocks.worse_arm_far_more) == 0.0);
    // The first arm leads by over 2 of 20 if it has 12 or more: 1 - pbinom(11, 20, 0.5).
    let coin = "patients = 20\ndesign.rule = 'complete'\nscenario.success = [0.3, 0.6]";
    near(value(exact(coin).worse_arm_far_more), 263_950.0 / 1_048_576.0, 1e-12);
    agrees(simulate(coin, 20_000).worse_arm_far_more, 263_950.0 / 1_048_576.0);
}
