//! Designs whose strata each find their own shares.

use erade::{Options, Statistic, TrialData};

use crate::support::*;

fn with(design: &str, more: &str) -> String {
    format!(
        "patients = 200\nfactor = [{{ name = 'f', levels = [1, 2] }}, {{ name = 'g', levels = [1, 2] }}]\ndesign = {{ {design} }}\n{more}"
    )
}

const OWN_SHARES: &str = "rule = 'erade', target = 'urn', stratify = ['f']";

#[test]
fn the_default_is_stratified_only_where_shares_differ() {
    for (design, expected) in [
        (OWN_SHARES, Statistic::Stratified),
        ("rule = 'rpw', stratify = ['f']", Statistic::Stratified),
        (&format!("{OWN_SHARES}, pool = true"), Statistic::Score),
        ("rule = 'blocks', stratify = ['f']", Statistic::Score),
        ("rule = 'erade', target = 'urn'", Statistic::Score),
    ] {
        let study = study(&with(design, ""));
        assert_eq!((study.test().statistic, study.warnings().len()), (expected, 0), "{design}");
        assert_eq!(study.with_unadjusted_default().unwrap().test().statistic, Statistic::Score);
    }
}

#[test]
fn a_test_that_ignores_those_strata_gets_a_warning() {
    for (test, words) in [
        ("statistic = 'score'", "statistic = \"stratified\""),
        ("adjust = ['g']", "add \"f\" to `adjust`"),
    ] {
        assert!(study(&with(OWN_SHARES, &format!("test.{test}"))).warnings()[0].contains(words));
    }
    assert_eq!(study(&with(OWN_SHARES, "test.statistic = 'rerandomization'")).warnings().len(), 0);
}

#[test]
fn differences_are_averaged_by_the_sizes_of_the_strata() {
    // 8/10 against 1/2 in twelve patients, and 1/4 against 2/4 in eight.
    let strata = ["1+ 1+ 1+ 1+ 1+ 1+ 1+ 1+ 1- 1- 0+ 0-", "1+ 1- 1- 1- 0+ 0+ 0- 0-", "1+ 1+"];
    let mut data = TrialData::default();
    for (levels, patients) in [[0, 0], [1, 0], [1, 1]].into_iter().zip(strata) {
        for mut patient in binary_data(patients).patients {
            patient.levels = levels.into();
            data.patients.push(patient);
        }
    }
    let analysis =
        erade::analyze(&study(&with(OWN_SHARES, "")), &data, &Options::default()).unwrap();
    near(analysis.effects[0].estimate.unwrap(), 0.6 * 0.3 - 0.4 * 0.25, 1e-12);
    assert!(
        analysis.notes.iter().any(|note| note.starts_with("2 outcomes are in strata that lack"))
    );
}

#[test]
fn a_normal_effect_is_covered_too() {
    let design = "rule = 'erade', target = { weight = 'mean' }, burn_in = 5, stratify = ['f']";
    let result = simulate(
        &with(design, "scenario = { mean = [2, 5], sd = [0.5, 1], shift = { f = [0, 20] } }"),
        10_000,
    );
    let effect = result.arms[1].effect.as_ref().unwrap();
    agrees(effect.coverage, 0.95);
    // Adapting leaves a bias of the order of 1 / n.
    agrees_within(effect.bias, 0.0, 0.005);
}

#[test]
fn many_small_strata_get_a_warning_whose_remedy_restores_the_coverage() {
    let with = |more: &str| {
        let levels: Vec<_> = (0..30).collect();
        format!(
            "patients = 300\nfactor = {{ name = 'f', levels = {levels:?} }}\nscenario.success = [0.7, 0.9]\ndesign = {{ {OWN_SHARES}{more} }}"
        )
    };
    assert!(study(&with("")).warnings()[0].contains("pool = true"));
    assert_eq!(study(&with(", pool = true")).warnings().len(), 0);
    agrees(simulate(&with(", pool = true"), 4000).arms[1].effect.as_ref().unwrap().coverage, 0.95);
}
