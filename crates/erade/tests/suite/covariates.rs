//! Designs that balance covariates, or steer by them.

use erade::{Next, Patient, Status, Study, TrialData};

use crate::support::*;

fn man_of_sixty((study, data): &(Study, TrialData)) -> Next {
    erade::next_with(study, data, &[("sex", "M")], &[("age", 60.0)]).unwrap()
}

/// The first arms have these chances.
#[track_caller]
fn offers(next: &Next, expected: &[f64]) {
    all_near(next.arms[..expected.len()].iter().map(|arm| arm.probability), expected, 5e-7);
}

/// The chances that the patient at this position had.
fn offered_to(study: &Study, patients: &[Patient], at: usize) -> Next {
    next_for(study, &TrialData::new(patients[..at].into()), &patients[at])
}

#[test]
fn atkinsons_coin_has_the_known_chances_and_loss() {
    let rule = "design.rule = 'atkinson'";
    for (arms, chances, loss) in [
        ("arm", &[0.278485, 0.721515][..], 0.635864),
        ("arm3", &[0.407102, 0.320506, 0.272392], 4.591592),
    ] {
        let trial = with_age(arms, "y", rule);
        offers(&man_of_sixty(&trial), chances);
        near(man_of_sixty(&trial).loss.unwrap(), loss, 5e-7);
        near(
            erade::analyze(&trial.0, &trial.1, &Default::default()).unwrap().loss.unwrap(),
            loss,
            5e-7,
        );
    }
    let (study, data) = with_age("arm", "y", rule);
    for (at, chance) in [0.5, 0.5, 0.5, 0.5, 0.649782, 0.523432, 0.892742, 0.299550, 0.623433]
        .into_iter()
        .enumerate()
    {
        offers(&offered_to(&study, &data.patients, at), &[chance]);
    }
    offers(
        &man_of_sixty(&with_age("arm3", "y", "design = { rule = 'atkinson', bias = 0.8 }")),
        &[0.8, 0.1, 0.1],
    );
}

/// The limit is off by a term in 1 / n, which the slack allows for.
#[test]
fn the_loss_tends_to_its_limit() {
    let covariates = "covariate = [{ name = 'a', mean = 60, sd = 10 }, { name = 'b', uniform = [0, 1] }]\nfactor = { name = 'f', levels = [1, 2] }";
    for (rule, means, limit) in
        [("atkinson", "[0, 0]", 0.8), ("atkinson", "[0, 0, 0]", 1.375), ("complete", "[0, 0]", 4.0)]
    {
        let text = format!(
            "patients = 1000\n{covariates}\ndesign.rule = '{rule}'\nscenario = {{ mean = {means}, sd = 1 }}"
        );
        agrees_within(simulate(&text, 2000).loss, limit, 0.01);
        if rule == "atkinson" {
            near(value(theory(&text).loss), limit, 1e-12);
        }
    }
    // The difference of two means of 200 has an SD of 0.1.
    let text = format!(
        "patients = 400\n{covariates}\ndesign.rule = 'blocks'\nscenario.success = [0.5, 0.5]"
    );
    let balance = simulate(&text, 4000).balance.unwrap();
    assert!(!balance.is_empty());
    for own in balance {
        agrees_within(own.difference, 0.1 * (2.0 / std::f64::consts::PI).sqrt(), 1e-4);
    }
}

/// At the next patient's levels the counts are (8, 3), (4, 5) and (6, 7).
#[test]
fn the_variance_and_the_range_can_favour_different_arms() {
    let patient = |(arm, index): (usize, usize)| {
        let mut patient = Patient::new(arm, Status::Pending);
        patient.levels =
            [[8, 3], [4, 5], [6, 7]].map(|counts| usize::from(index >= counts[arm])).into();
        patient
    };
    let data = TrialData::new(
        (0..8)
            .map(|index| (0, index))
            .chain((0..20).map(|index| (1, index)))
            .map(patient)
            .collect(),
    );
    // In all they are (8, 20), and in the patient's stratum (4, 3).
    for (keys, first) in [
        ("", 0.8),
        (", measure = 'variance'", 0.2),
        (", measure = 'variance', overall = 0.26", 0.8),
        (", measure = 'variance', overall = 0.24", 0.2),
        (", within = 1.1", 0.2),
        (", within = 0.9", 0.8),
    ] {
        let factors = ["a", "b", "c"]
            .map(|name| format!("{{ name = '{name}', levels = [1, 2] }}"))
            .join(", ");
        let study = study(&format!(
            "factor = [{factors}]\ndesign = {{ rule = 'minimization', bias = 0.8{keys} }}"
        ));
        offers(
            &erade::next(&study, &data, &[("a", "1"), ("b", "1"), ("c", "1")]).unwrap(),
            &[first],
        );
    }
}

#[test]
fn a_model_gives_the_known_targets_and_chances() {
    for (outcome, target, [own, mean, dbcd, erade]) in [
        ("y", "urn", [0.604127, 0.604367, 0.682970, 0.801865]),
        ("z", "zhang-rosenberger", [0.506833, 0.507366, 0.397387, 0.253417]),
    ] {
        for (rule, chance) in [("independent", own), ("dbcd", dbcd), ("erade", erade)] {
            let next = man_of_sixty(&with_age(
                "arm",
                outcome,
                &format!("design = {{ rule = '{rule}', target = '{target}', model = ['age'] }}"),
            ));
            offers(&next, &[chance]);
            near(next.arms[0].target.unwrap(), own, 5e-7);
            near(next.arms[0].mean_target.unwrap(), mean, 5e-7);
        }
    }
    let next = man_of_sixty(&with_age(
        "arm",
        "y",
        "design = { rule = 'erade', target = 'urn', model = ['age'] }",
    ));
    for (arm, [intercept, slope]) in
        next.arms.iter().zip([[5.382276, -0.084017], [5.411652, -0.099357_f64]])
    {
        near(arm.estimate.unwrap(), 1.0 / (1.0 + (-intercept - 60.0 * slope).exp()), 1e-5);
    }
}

/// logit p1 = 0.5 + u + 0.5 b, and logit p2 = -u.
fn steered(rule: &str) -> String {
    let expit = |x: f64| 1.0 / (1.0 + (-x).exp());
    format!(
        "patients = 2000\ncovariate = {{ name = 'u', uniform = [-1, 1] }}\nfactor = {{ name = 'b', levels = [0, 1] }}
         design = {{ rule = '{rule}', target = 'urn', model = ['u', 'b'], burn_in = 10 }}
         scenario = {{ success = [{}, 0.5], slope.u = [1, -1], shift.b = [[0, {}], [0, 0]] }}",
        expit(0.5),
        expit(1.0) - expit(0.5)
    )
}

#[test]
fn steered_shares_have_the_known_limits() {
    let (v, s1, s2, s3) = (0.598265, 0.216107, 0.024238, 0.305069);
    let dbcd = (s1 + s3) / (1.0 + 4.0 * s1 / (v * (1.0 - v))) + s2 + s3;
    for (rule, limit) in
        [("independent", v * (1.0 - v) + 2.0 * s3), ("dbcd", dbcd), ("erade", s2 + s3)]
    {
        let arm = theory(&steered(rule)).arms.remove(0);
        near(arm.target.unwrap(), v, 1e-6);
        near(value(arm.n_var), limit, 5e-6);
        near(arm.lower_bound.unwrap(), s2 + s3, 2e-6);
        let arm = simulate(&steered(rule), 600).arms.remove(0);
        // The burn-in's 20 patients are at a half.
        agrees_within(arm.share, v, 0.001);
        agrees(arm.n_var, limit);
    }
}

#[test]
fn a_covariates_unit_and_origin_change_no_chance() {
    for (design, scenario) in [
        ("rule = 'atkinson'", "success = [0.3, 0.5, 0.7]"),
        ("rule = 'erade', target = 'urn', model = ['x', 'y', 'f']", "success = [0.3, 0.6]"),
        ("rule = 'dbcd', target = 'neyman', model = ['x', 'y']", "mean = [5, 6, 7], sd = 1"),
    ] {
        let study = study(&format!(
            "covariate = [{{ name = 'x', mean = 0, sd = 1 }}, {{ name = 'y', uniform = [0, 1] }}]
             factor = {{ name = 'f', levels = [1, 2] }}\ndesign = {{ {design} }}\nscenario = {{ {scenario}, slope.x = 0.5 }}"
        ));
        let patients =
            erade::sample_trials(&study, 0, 0, 60, &trials(1)).unwrap().remove(0).patients;
        let mut moved = patients.clone();
        moved.iter_mut().for_each(|own| {
            own.covariates = vec![own.covariates[0] * 1e12 + 3e15, own.covariates[1] * -1e-14]
        });
        for at in 0..60 {
            let chances = Vec::from_iter(
                offered_to(&study, &patients, at).arms.iter().map(|arm| arm.probability),
            );
            offers(&offered_to(&study, &moved, at), &chances);
        }
    }
}

#[test]
fn a_constant_or_a_copy_leaves_the_coin_as_it_was_and_a_model_at_equal_shares() {
    for further in [|_| 7.1, |age: f64| 0.3 * age + 1.0] {
        let widened = |design: &str| {
            let (study, mut data) = with_age("arm", "y", design);
            let text = study.source().replace(
                "{ name = 'age', range = [18, 100] }",
                "[{ name = 'age' }, { name = 'more' }]",
            );
            data.patients
                .iter_mut()
                .for_each(|own| own.covariates.push(further(own.covariates[0])));
            let study = Study::parse(&text.replace("['age']", "['age', 'more']")).unwrap();
            erade::next_with(
                &study,
                &data,
                &[("sex", "M")],
                &[("age", 60.0), ("more", further(60.0))],
            )
            .unwrap()
        };
        offers(&widened("design.rule = 'atkinson'"), &[0.278485]);
        let next = widened("design = { rule = 'independent', target = 'urn', model = ['age'] }");
        offers(&next, &[0.5]);
        assert!(next.why.contains("constant or follows from the others"), "{}", next.why);
    }
}

#[test]
fn a_covariate_that_is_lacking_or_implausible_is_refused() {
    let (study, mut data) = with_age("arm", "y", "design.rule = 'atkinson'");
    let refusal = |data: &TrialData, values: &[(&str, f64)]| {
        erade::next_with(&study, data, &[("sex", "M")], values).unwrap_err().to_string()
    };
    assert!(refusal(&data, &[]).contains("age is not given"));
    assert!(refusal(&data, &[("age", 600.0)]).contains("18 to 100"));
    assert!(refusal(&data, &[("age", f64::NAN)]).contains("not a number"));
    assert!(refusal(&data, &[("sex", 1.0)]).contains("is a factor"));
    data.patients[3].covariates.clear();
    assert!(refusal(&data, &[("age", 60.0)]).contains("age is not given"));
}
