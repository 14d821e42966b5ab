//! The regression, on known data and in simulation. `.ci/regressions.R` holds it to R's fits.

use erade::{Analysis, Response, Statistic, Status, Study, TrialData};

use crate::support::*;

fn analysed((study, data): &(Study, TrialData)) -> Analysis {
    erade::analyze(study, data, &trials(1).without_design_based_tests()).unwrap()
}

#[test]
fn effects_are_the_known_standardised_ones() {
    let (all, steered) = (
        "test.statistic = 'regression'",
        "design = { rule = 'independent', target = 'neyman', model = ['sex'] }",
    );
    for (outcome, rest, [estimate, se]) in [
        ("y", all.to_owned(), [0.237527, 0.264208]),
        ("y", format!("{steered}\ntest.adjust = ['sex']"), [0.258333, 0.330200]),
        ("z", all.to_owned(), [1.259657, 0.233922]),
        ("z", steered.to_owned(), [1.254777, 0.291367]),
    ] {
        let analysis = analysed(&with_age("arm", outcome, &rest));
        let effect = &analysis.effects[0];
        assert_eq!(analysis.statistic, Statistic::Regression);
        near(effect.estimate.unwrap(), estimate, 5e-7);
        near(effect.se.unwrap(), se, 5e-7);
        near(effect.upper.unwrap(), estimate + 1.959964 * se, 2e-6);
        near(analysis.statistics.get(Statistic::Regression).unwrap().abs(), estimate / se, 2e-5);
    }
}

#[test]
fn a_fit_that_cannot_be_made_says_why() {
    type Change = fn(&mut erade::Patient);
    let cases: [(Change, &str); 2] = [
        (|own| own.status = Status::Known(Response::Binary(own.covariates[0] < 57.0)), "separated"),
        (|own| own.levels[0] = own.arm, "cannot be told from"),
    ];
    for (change, words) in cases {
        let mut trial = with_age("arm", "y", "test.statistic = 'regression'");
        trial.1.patients.iter_mut().for_each(change);
        let analysis = analysed(&trial);
        assert!(
            analysis.effects[0].estimate.is_none() && analysis.reject != Some(true),
            "{analysis:?}"
        );
        assert!(
            analysis.warnings.iter().any(|warning| warning.contains(words)),
            "{:?}",
            analysis.warnings
        );
    }
}

/// Someone whose outlying value foretells their outcome adds nothing to the likelihood, however far out
/// it is. Their predictions are the same on both arms, so they dilute a difference by one patient.
#[test]
fn an_outlier_who_fits_the_model_changes_no_coefficient() {
    type Draw = fn(f64, f64) -> Response;
    let cases: [(&str, Draw, Response, f64); 3] = [
        (
            "survival",
            |risk, draw| Response::Survival { time: (-9.0 * draw.ln() / risk).ceil(), event: true },
            Response::Survival { time: 0.5, event: true },
            1.0,
        ),
        (
            "binary",
            |risk, draw| Response::Binary(draw < risk / (1.0 + risk)),
            Response::Binary(true),
            1.0,
        ),
        ("count", |risk, draw| Response::Count((4.0 * risk * draw) as _), Response::Count(0), -1.0),
    ];
    for (kind, draw, foretold, side) in cases {
        let study = study(&format!(
            "outcome.kind = '{kind}'\ncovariate.name = 'pressure'\ntest.statistic = 'regression'"
        ));
        let patient = |arm, response, pressure| {
            let mut patient = erade::Patient::new(arm, Status::Known(response));
            patient.covariates.push(pressure);
            patient
        };
        let mut uniform = even_draws(0.1);
        let usual = Vec::from_iter((0..60).map(|at: usize| {
            let (arm, pressure) = (at % 2, (100 + at * at % 61) as f64);
            let risk = (0.04 * (pressure - 130.0) + 0.4 * arm as f64).exp();
            patient(arm, draw(risk, uniform()), pressure)
        }));
        let estimate =
            |patients| analysed(&(study.clone(), TrialData::new(patients))).effects[0].estimate;
        let expected =
            estimate(usual.clone()).unwrap() * if kind == "binary" { 60.0 / 61.0 } else { 1.0 };
        for pressure in [1300.0, 13_000.0, 1e6, 1e8] {
            for at in [0, 30] {
                let mut patients = usual.clone();
                patients.insert(at, patient(0, foretold, side * pressure));
                let found = estimate(patients);
                assert!(
                    found.is_some_and(|found| (found - expected).abs() < 1e-6),
                    "{kind}, {pressure} at {at}: {found:?}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_column_that_is_left_out_is_named_and_changes_nothing() {
    let (usual, _) = with_age("arm", "z", "test.statistic = 'regression'");
    for (levels, named) in [
        ("['F', 'M']", "\"months\" and \"dose\","),
        ("['X', 'F', 'M']", "\"months\", \"dose\" and \"X\" of \"sex\","),
        ("['F', 'X', 'M']", "\"months\", \"dose\" and \"X\" of \"sex\","),
    ] {
        let narrow = study(&usual.source().replace("['F', 'M']", levels));
        let mut data = sixteen(&narrow, "arm", "z", Response::Normal);
        for patient in &mut data.patients {
            patient.covariates.extend([12.0 * patient.covariates[0] + 6.0, 2.5]);
        }
        let wide = narrow.source().replace(
            "{ name = 'age', range = [18, 100] }",
            "[{ name = 'age' }, { name = 'months' }, { name = 'dose' }]",
        );
        let analysis = analysed(&(study(&wide), data));
        near(analysis.effects[0].estimate.unwrap(), 1.259657, 5e-7);
        let warnings = analysis.warnings.concat();
        assert!(warnings.contains(&format!("leaves out {named}")), "{warnings}");
    }
}

const AGE: &str = "covariate = { name = 'age', mean = 60, sd = 10 }";

/// The covariate explains half the variance, so 2 (1.96 + 0.84)^2 / 0.3^2 = 174 an arm do for 349.
#[test]
fn size_shows_what_adjusting_saves() {
    let study = study(&format!(
        "{AGE}\ndesign.rule = 'blocks'\nscenario = {{ mean = [0, 0.3], sd = 1, slope.age = 0.1 }}\ntest.statistic = 'regression'"
    ));
    let found = erade::size(&study, 0.8, &trials(10_000)).unwrap().results.remove(0);
    // The power's error of 0.004 is one of 1% in the size.
    near(found.patients.unwrap() as f64 / 349.0, 1.0, 0.01 * STANDARD_ERRORS);
    near(found.unadjusted_patients.unwrap() as f64 / 698.0, 1.0, 0.01 * STANDARD_ERRORS);
}

#[test]
fn it_holds_its_level_with_each_outcome_and_with_looks_margins_and_arms() {
    for (scenario, test, level) in [
        ("success = [0.4, 0.4], slope.age = 0.1", "looks = [0.5, 1]", 0.05),
        ("mean = [0, -0.3], sd = 1, slope.age = 0.1", "margin = 0.3", 0.05),
        ("mean = [0, 0, 0], sd = 1, slope.age = 0.1, missing = 0.2", "", 0.05),
        ("rate = [2, 2], dispersion = 0.3, slope.age = 0.03", "level = 0.1", 0.1),
        ("median = [6, 6], slope.age = 0.05", "", 0.05),
    ] {
        let outcome = if scenario.contains("median") {
            "outcome = { entry = 12, follow_up = 12 }"
        } else {
            ""
        };
        let text = format!(
            "patients = 600\n{AGE}\n{outcome}\ndesign.rule = 'complete'\nscenario = {{ {scenario} }}\n[test]\nstatistic = 'regression'\n{test}"
        );
        let result = simulate(&text, 4000);
        agrees(result.power(), level);
        if !test.contains("looks") {
            let confidence = study(&text).test().confidence();
            agrees(result.arms[1].effect.as_ref().unwrap().coverage, confidence);
        }
    }
}

#[test]
fn a_steered_trial_needs_separate_slopes_and_has_them() {
    let text = format!(
        "patients = 400\n{AGE}\ndesign = {{ rule = 'independent', target = {{ weight = 'exp(2 * mean)' }}, model = ['age'], floor = 0.15, burn_in = 10, update_every = 40 }}
         scenario = {{ mean = [0, 0.5], sd = 1, slope.age = [0.05, -0.05] }}"
    );
    let effect = |text: &str| {
        erade::simulate(&study(text), &trials(4000).without_level_checks())
            .unwrap()
            .results
            .remove(0)
            .arms
            .remove(1)
            .effect
            .unwrap()
    };
    let (adjusted, plain) = (effect(&text), effect(&format!("{text}\ntest.statistic = 'welch'")));
    agrees(adjusted.coverage, 0.95);
    exceeds(adjusted.coverage, plain.coverage);
}

#[test]
fn periods_guard_against_drift() {
    let text = "patients = 200\ndesign = { rule = 'erade', target = 'urn' }\nscenario = { success = [0.1, 0.3], drift = 0.65 }";
    let (plain, adjusted) = (
        simulate(text, 10_000),
        simulate(
            &format!("{text}\ntest = {{ statistic = 'regression', adjust = ['period'] }}"),
            10_000,
        ),
    );
    assert!(plain.notes.iter().any(|note| note.contains("period")), "{:?}", plain.notes);
    let [plain, adjusted] =
        [plain, adjusted].map(|mut result| result.arms.remove(1).effect.unwrap());
    agrees(adjusted.coverage, 0.95);
    exceeds(adjusted.coverage, plain.coverage);
}

/// One more patient, alone at a site, is fitted exactly and so tells nothing of the slopes.
#[test]
fn a_rare_level_does_not_stop_a_regression_with_separate_slopes() {
    for (levels, rare) in [("['F', 'M', 'X']", 2), ("['X', 'F', 'M']", 0)] {
        let (usual, _) = with_age(
            "arm",
            "z",
            "design = { rule = 'independent', target = 'neyman', model = ['age'] }",
        );
        let study = study(&usual.source().replace("['F', 'M']", levels));
        let mut data = sixteen(&study, "arm", "z", Response::Normal);
        let mut alone = erade::Patient::new(0, Status::Known(Response::Normal(50.0)));
        let mean_age = 906.0 / 16.0;
        (alone.levels, alone.covariates) = (vec![rare], vec![mean_age]);
        data.patients.push(alone);
        let analysis = analysed(&(study, data));
        // The sexes' effects differ by under 1, and this patient has a seventeenth of the weight.
        near(analysis.effects[0].estimate.unwrap(), 1.254777, 0.5 / 17.0);
        assert!(
            analysis
                .warnings
                .iter()
                .any(|warning| warning.contains("outcomes at \"X\" of \"sex\", so"))
                && !analysis.warnings.concat().contains("leaves out")
        );
    }
    let text = format!(
        "patients = 200\n{AGE}\nfactor = {{ name = 'site', levels = [1, 2, 3, 4], frequency = [2, 50, 46, 2] }}
         design = {{ rule = 'erade', target = 'urn', model = ['age'], burn_in = 15, floor = 0.15, update_every = 10 }}
         scenario = {{ success = [0.4, 0.65], slope.age = 0.04, shift.site = [0.2, 0, 0, -0.2] }}"
    );
    let effect = simulate(&text, 2000).arms.remove(1).effect.unwrap();
    agrees(effect.coverage, 0.95);
}

#[test]
fn a_first_look_with_few_patients_for_each_coefficient_gets_a_warning() {
    for (looks, is_early) in [("[0.1, 1]", true), ("[0.5, 1]", false)] {
        let plan = study(&format!(
            "patients = 200\n{AGE}\ndesign.rule = 'complete'\ntest = {{ statistic = 'regression', looks = {looks} }}"
        ));
        assert_eq!(plan.warnings().concat().contains("first look's 20 patients"), is_early);
    }
}
