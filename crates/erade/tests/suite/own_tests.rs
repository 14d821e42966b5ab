//! A design's own `test`.

use erade::{Options, Statistic, Study};

use crate::support::*;

const START: &str = "patients = 60\nscenario.success = [0.3, 0.7]\n";
const DESIGN: &str = "rule = 'erade', target = 'rsihr'";
const TESTS: [&str; 4] = [
    "level = 0.1",
    "level = 0.1, critical = 2.4",
    "statistic = 'exact', level = 0.1",
    "statistic = 'wald', sides = 1, level = 0.025",
];

fn together() -> Study {
    let own = [
        "",
        ", test.critical = 2.4",
        ", test.statistic = 'exact'",
        &format!(", test = {{ {} }}", TESTS[3]),
    ];
    let designs =
        own.iter().enumerate().map(|(name, own)| format!("{{ name = {name}, {DESIGN}{own} }}"));
    study(&format!(
        "{START}test.level = 0.1\ndesign = [{}]",
        designs.collect::<Vec<_>>().join(", ")
    ))
}

#[test]
fn each_design_gives_what_it_would_alone_under_that_test() {
    let options = &trials(2000);
    let all = |study: &Study| {
        let evaluations =
            [erade::simulate(study, options), erade::exact(study, options), erade::theory(study)];
        (
            evaluations.map(|results| results.unwrap().results),
            erade::size(study, 0.8, options).unwrap().results,
            erade::calibrate(study, options).unwrap().results,
        )
    };
    let (evaluations, sizes, calibrations) = all(&together());
    for (index, test) in TESTS.iter().enumerate() {
        let alone = all(&study(&format!(
            "{START}test = {{ {test} }}\ndesign = {{ name = {index}, {DESIGN} }}"
        )));
        for (found, expected) in evaluations.iter().zip(&alone.0) {
            assert_eq!(found[index], expected[0]);
        }
        assert_eq!((&sizes[index], &calibrations[2 * index..][..2]), (&alone.1[0], &alone.2[..]));
    }
}

#[test]
fn an_analysis_needs_to_know_whose_test_applies() {
    let data = binary_data(&"0- 1+ 1+ 0- 1+ 0+ ".repeat(10));
    let analyze = |study: &Study| erade::analyze(study, &data, &Options::default()).unwrap();
    assert_eq!(analyze(&together()).reject, None);
    let chosen = analyze(&together().select_design("1").unwrap());
    assert_eq!((chosen.reject, chosen.critical, chosen.level), (Some(true), Some(2.4), 0.1));
}

#[test]
fn what_cannot_apply_to_the_design_is_not_inherited() {
    let with = |own: &str| {
        Study::parse(&format!(
            "{START}test = {{ critical = 2.2, looks = [0.5, 1], spending = 'pocock' }}\ndesign = {{ {DESIGN}, test = {{ {own} }} }}"
        ))
    };
    let plan = with("statistic = 'exact', looks = [1]").unwrap().test().clone();
    assert_eq!((plan.statistic, plan.critical), (Statistic::Exact, None));
    assert_eq!(with("critcal = 2").unwrap_err().field(), Some("design[1].test.critcal"));
    assert!(with("statistic = 'exact'").unwrap_err().message().contains("looks"));
}

#[test]
fn a_recommended_test_keeps_the_designs_other_keys() {
    let with = |line: &str| study(&format!("{START}[design]\nrule = 'rpw'\n{line}"));
    let planned = with("test = { sides = 1, level = 0.025, looks = ['1/3', 1], critical = 9 }");
    let choices = erade::calibrate(&planned, &trials(2000)).unwrap().remedies.remove(0).choices;
    assert!(!choices.is_empty());
    for choice in choices {
        let test = with(&choice.key).test().clone();
        assert_eq!((test.statistic, test.critical), (choice.statistic, choice.critical));
        assert_eq!((test.sides, test.level, &test.looks), (1, 0.025, &planned.test().looks));
    }
}

#[test]
fn no_test_stands_in_the_way_of_sample_trials() {
    for test in [
        "test.looks = [0.5, 1]\ndesign = { rule = 'rpw', test.spending = 'pocock' }",
        "design = { rule = 'rpw', test.looks = [0.5, 0.55, 1] }",
        "scenario.lag = 3\ndesign = { rule = 'rpw', test.statistic = 'exact' }",
    ] {
        let sampled = erade::sample_trials(&study(&format!("{START}{test}")), 0, 0, 5, &trials(2));
        assert_eq!(sampled.unwrap()[1].patients.len(), 5, "{test}");
    }
}
