//! Numerical theory against closed forms, and against large simulated trials.

use erade::Statistic;

use crate::support::*;

fn first_arm(design: &str, scenario: &str) -> erade::ArmResult {
    theory(&format!("patients = 100\n{scenario}\ndesign = {{ {design} }}")).arms.remove(0)
}

fn targets(design: &str, scenario: &str) -> Vec<f64> {
    theory(&format!("patients = 100\n{scenario}\ndesign = {{ rule = 'erade', {design} }}"))
        .arms
        .iter()
        .map(|arm| arm.target.unwrap())
        .collect()
}

#[test]
fn binary_bounds_are_the_papers_closed_forms() {
    for (p1, p2) in [(0.9, 0.7), (0.5, 0.5), (0.02, 0.3), (0.999, 0.001_f64)] {
        let (q1, q2, scenario) = (1.0 - p1, 1.0 - p2, format!("scenario.success = [{p1}, {p2}]"));
        let (a, b): (f64, f64) = (p1 * q1, p2 * q2);
        let urn = q1 * q2 * (p1 + p2) / (q1 + q2).powi(3);
        let rsihr = (q2 * p1.powf(1.5) + q1 * p2.powf(1.5))
            / (4.0 * (p1 * p2).sqrt() * (p1.sqrt() + p2.sqrt()).powi(3));
        let neyman = (a.powf(1.5) * (1.0 - 2.0 * p2).powi(2)
            + b.powf(1.5) * (1.0 - 2.0 * p1).powi(2))
            / (4.0 * (a * b).sqrt() * (a.sqrt() + b.sqrt()).powi(3));
        for (target, bound) in [
            ("'urn'", urn),
            ("{ share = 'q2 / (q1 + q2)' }", urn),
            ("'rsihr'", rsihr),
            ("{ weight = 'p^0.5' }", rsihr),
            ("'neyman'", neyman),
        ] {
            near(
                first_arm(&format!("rule = 'erade', target = {target}"), &scenario)
                    .lower_bound
                    .unwrap(),
                bound,
                1e-8 * (1.0 + bound),
            );
        }
    }
}

#[test]
fn normal_bounds_are_the_papers_closed_forms_as_corrected() {
    let (m1, m2, s1, s2) = (2.0_f64, 3.0_f64, 2.0_f64, 1.5_f64);
    let v = s1 * m2.sqrt() / (s1 * m2.sqrt() + s2 * m1.sqrt());
    let of_means = (1.0 - v) * s1 * s1 / (4.0 * m1 * m1) + v * s2 * s2 / (4.0 * m2 * m2);
    let (d1, d2) = (s1.powf(4.0 / 3.0), s2.powf(4.0 / 3.0));
    for (target, means, bound) in [
        ("zhang-rosenberger", "[2, 3]", v * (1.0 - v) * (0.5 + of_means)),
        ("neyman", "[1e9, 0]", s1 * s2 / (2.0 * (s1 + s2).powi(2))),
        ("da-optimal", "[-2, 3]", 8.0 * d1 * d2 / (9.0 * (d1 + d2).powi(2))),
    ] {
        let scenario =
            format!("outcome.better = 'lower'\nscenario = {{ mean = {means}, sd = [2, 1.5] }}");
        near(
            first_arm(&format!("rule = 'erade', target = '{target}'"), &scenario)
                .lower_bound
                .unwrap(),
            bound,
            1e-9,
        );
    }
}

#[test]
fn each_rule_has_its_asymptotic_variance() {
    let (q1, q2, s) = (0.3, 0.6, 0.9_f64);
    let bound = q1 * q2 * 1.1 / s.powi(3);
    for (design, n_var) in [
        ("rule = 'drop-the-loser'", bound),
        ("rule = 'play-the-winner'", bound),
        ("rule = 'dbcd', target = 'urn', gamma = 1.5", (2.0 / 9.0 + 5.0 * bound) / 4.0),
        ("rule = 'rpw'", q1 * q2 * (5.0 - 2.0 * s) / ((2.0 * s - 1.0) * s * s)),
        ("rule = 'smith'", 1.0 / 20.0),
        ("rule = 'wei'", 1.0 / 12.0),
        ("rule = 'efron'", 0.0),
        ("rule = 'blocks'", 0.0),
        ("rule = 'complete', ratio = [1, 3]", 3.0 / 16.0),
    ] {
        near(value(first_arm(design, "scenario.success = [0.7, 0.4]").n_var), n_var, 1e-9);
    }
    for rates in ["[0.9, 0.7]", "[0.75, 0.75]"] {
        let result =
            theory(&format!("patients = 100\nscenario.success = {rates}\ndesign.rule = 'rpw'"));
        assert!(result.arms[0].n_var.is_none() && result.notes[0].contains("no normal limit"));
    }
}

#[test]
fn with_more_arms_simulation_approaches_theory() {
    // Finite trials differ from the limit by terms of order 1 / sqrt(n), here taken as 5%.
    for design in [
        "rule = 'erade', target = 'urn'",
        "rule = 'dbcd', target = 'rsihr'",
        "rule = 'rpw'",
        "rule = 'drop-the-loser'",
    ] {
        let text =
            format!("patients = 4000\nscenario.success = [0.5, 0.3, 0.2]\ndesign = {{ {design} }}");
        for (simulated, limit) in simulate(&text, 8000).arms.iter().zip(theory(&text).arms) {
            agrees_within(simulated.share, value(limit.share), 4.0 / 4000.0);
            agrees_within(simulated.n_var, value(limit.n_var), 0.05 * value(limit.n_var));
        }
    }
}

#[test]
fn optimal_targets_match_the_published_ones() {
    let check = |design: &str, scenario: &str, expected: &[f64], tolerance: f64| {
        targets(design, scenario)
            .iter()
            .zip(expected)
            .for_each(|(found, expected)| near(*found, *expected, tolerance));
    };
    let (three, two) = ("scenario.success = [0.8, 0.6, 0.4]", "scenario.success = [0.8, 0.3]");
    check("target = 'optimal-power', floor = 0.1", three, &[0.40866, 0.1, 0.49134], 5e-6);
    check("target = 'optimal-ethical', floor = 0.1", three, &[0.52857, 0.1, 0.37143], 5e-6);
    check("target = 'optimal-power'", two, &targets("target = 'neyman'", two), 1e-12);
    check("target = 'optimal-ethical'", two, &targets("target = 'rsihr'", two), 1e-12);
    check(
        "target = 'optimal-power', floor = 0.1",
        "scenario.success = [0.6, 0.6, 0.6]",
        &[1.0 / 3.0; 3],
        1e-12,
    );
    // Two tied arms share what one would get, and sds of 0.4 and 0.5 make that 5 to 4.
    check(
        "target = 'optimal-power', floor = 0.1",
        "scenario.success = [0.5, 0.8, 0.5]",
        &[5.0 / 18.0, 4.0 / 9.0, 5.0 / 18.0],
        1e-12,
    );
    let normal = "outcome.better = 'lower'\nscenario = { mean = [2, 3], sd = [2, 1.5] }";
    check(
        "target = 'optimal-ethical'",
        normal,
        &targets("target = 'zhang-rosenberger'", normal),
        1e-12,
    );
    check("target = 'rsihr-score'", "scenario.success = [0.7, 0.3]", &[0.622854], 5e-7);
}

#[test]
fn no_allocation_on_a_grid_beats_an_optimal_target() {
    for (means, sds) in [
        ([1.0, 2.0, 4.0], [1.0, 0.2, 3.0]),
        ([5.0, 1.0, 3.0], [2.0, 2.0, 0.1]),
        ([2.0, 2.1, 2.5], [0.3, 1.0, 1.0_f64]),
    ] {
        let merit = |shares: &[f64]| {
            let sum = |term: &dyn Fn(usize) -> f64| {
                (0..3).map(|k| shares[k] / sds[k].powi(2) * term(k)).sum::<f64>()
            };
            let centre = sum(&|k| means[k]) / sum(&|_| 1.0);
            sum(&|k| (means[k] - centre).powi(2))
                / (0..3).map(|k| shares[k] * means[k]).sum::<f64>()
        };
        let scenario =
            format!("outcome.better = 'lower'\nscenario = {{ mean = {means:?}, sd = {sds:?} }}");
        let best = merit(&targets("target = 'optimal-ethical', floor = 0.05", &scenario));
        for (i, j) in (10..=180).flat_map(|i| (10..=190 - i).map(move |j| (i, j))) {
            assert!(
                merit(&[i, j, 200 - i - j].map(|part| f64::from(part) / 200.0))
                    <= best * (1.0 + 1e-12)
            );
        }
    }
}

#[test]
fn a_floor_flattens_the_target_and_a_kink_has_no_bound() {
    let with = |floor: f64| {
        first_arm(
            &format!("rule = 'erade', target = 'urn', floor = {floor}"),
            "scenario.success = [0.7, 0.9]",
        )
    };
    assert_eq!((with(0.3).target, with(0.3).lower_bound), (Some(0.3), Some(0.0)));
    assert_eq!(with(0.25).lower_bound, None);
    near(with(0.2).lower_bound.unwrap(), 0.75, 1e-8);
}

#[test]
fn approximate_power_is_the_textbooks() {
    let text = "patients = 200\nscenario.success = [0.4, 0.6]\ndesign.rule = 'blocks'";
    // R: power.prop.test(100, 0.4, 0.6, strict = TRUE), and pchisq(qchisq(0.95, 2), 2, 8, lower.tail = FALSE).
    near(value(theory(text).reject.get(Statistic::Score)), 0.8122913, 2e-6);
    let three = theory(
        "patients = 300\nscenario = { mean = [0, 0.2, 0.4], sd = 1 }\ndesign.rule = 'blocks'",
    );
    near(value(three.power()), 0.7175644, 2e-6);
}

#[test]
fn a_power_is_given_only_where_simulation_bears_it_out() {
    let urn = "design = { rule = 'erade', target = 'urn' }";
    let factor = "factor = { name = 'f', levels = [1, 2] }\nscenario = { mean = [0, 0.4], sd = 1, shift = { f = [0, 3] } }";
    for (text, is_given) in [
        (format!("patients = 100\n{urn}\nscenario.success = [0.8, 0.97]"), false),
        (format!("patients = 100\n{urn}\nscenario = {{ success = [0.7, 0.93], lag = 70 }}"), false),
        (format!("patients = 300\n{urn}\nscenario = {{ success = [0.5, 0.65], lag = 70 }}"), true),
        (format!("patients = 300\n{factor}\ndesign = {{ rule = 'blocks', stratify = ['f'] }}"), false),
        (format!("patients = 300\n{factor}\ndesign.rule = 'blocks'"), true),
        ("patients = 32\ndesign.rule = 'blocks'\nscenario = { mean = [0, 0.5, 1, 1.7], sd = 1 }".into(), false),
        ("patients = 120\noutcome = { entry = 24, follow_up = 12 }\ndesign = { rule = 'erade', target = 'zhang-rosenberger' }\nscenario.median = [10, 22]".into(), false),
    ] {
        let power = theory(&text).power();
        assert_eq!(power.is_some(), is_given, "{text}");
        // Large-sample formulas are good to a point or two.
        if let Some(power) = power {
            agrees_within(simulate(&text, 10_000).power(), power.value, 0.02);
        }
    }
}

#[test]
fn counts_are_unknown_where_stopping_has_no_formula() {
    let text = "patients = 300\ndesign.rule = 'complete'\nscenario.success = [0.3, 0.4, 0.6]";
    near(value(theory(text).failures), 100.0 * (0.7 + 0.6 + 0.4), 1e-9);
    let stopping = theory(&format!("{text}\ntest.looks = [0.5, 1]"));
    assert_eq!([stopping.mean_patients, stopping.failures, stopping.arms[0].patients], [None; 3]);
}
