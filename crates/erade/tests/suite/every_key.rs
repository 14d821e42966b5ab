//! Wherever a key is accepted, it changes the results.

use erade::{Evaluation, Study};

use crate::support::*;

/// Each key, with two values. `@` stands for as many ones as there are further arms.
const DESIGN_KEYS: [(&str, &str, &str); 25] = [
    ("model", "['f']", "['x']"),
    ("measure", "'range'", "'variance'"),
    ("overall", "0", "5"),
    ("within", "0", "5"),
    ("alpha", "0.2", "0.7"),
    ("gamma", "1", "3.5"),
    ("bias", "0.6", "0.9"),
    ("burn_in", "3", "5"),
    ("balls", "1", "6"),
    ("immigration", "1", "4"),
    ("ratio", "[1@]", "[2@]"),
    ("size", "6", "[12, 24]"),
    ("factors", "['f']", "['g']"),
    ("weights", "[1, 5]", "[5, 1]"),
    ("floor", "0.01", "0.32"),
    ("cap", "0.51", "0.9"),
    ("suspend_below", "0.01", "0.32"),
    ("control_share", "0.2", "'sqrt'"),
    ("exponent", "0.5", "2"),
    ("ramp", "0.5", "2"),
    ("catch_up", "0", "1"),
    ("prior", "0.1", "0.9"),
    ("update_every", "1", "9"),
    ("stratify", "['f']", "['g']"),
    ("stratify = ['f']\npool", "true", "false"),
];
const SCENARIO_KEYS: [(&str, &str, &str); 9] = [
    ("slope.x", "0", "0.5"),
    ("shape", "1", "2"),
    ("dropout", "0", "0.1"),
    ("missing", "0", "0.3"),
    ("drift", "0", "0.1"),
    ("shift.f", "[0, 0]", "[0, 0.1]"),
    ("lag", "0", "8"),
    ("accrual", "1", "2"),
    ("accrual = 1\ndelay", "0", "8"),
];
const TEST_KEYS: [(&str, &str, &str); 17] = [
    ("statistic = 'regression'\nadjust", "['x']", "['period']"),
    ("events", "10", "20"),
    ("margin", "0.1", "0.2"),
    ("claim", "'global'", "'any-arm'"),
    ("looks = [0.5, 1]\nfutility", "-1", "1"),
    ("looks = [0.5, 1]\nfutility = 'linear'\npower", "0.6", "0.9"),
    ("level", "0.05", "0.2"),
    ("sides", "1", "2"),
    ("critical", "1", "3"),
    ("looks", "[0.5, 1]", "[0.7, 1]"),
    ("looks = [0.5, 1]\nspending", "'pocock'", "'linear'"),
    ("statistic = 'posterior'\ncompare", "'best'", "'control'"),
    ("statistic = 'posterior'\nsuperiority", "0.8", "0.99"),
    ("statistic = 'posterior'\ninferiority", "0.01", "0.2"),
    ("statistic = 'posterior'\nmargin", "0.1", "0.4"),
    ("statistic = 'posterior'\nequivalence.above = 0.6\nequivalence.within", "1.01", "9"),
    (
        "statistic = 'posterior'\ncompare = 'control'\nfutility.above = 0.6\nfutility.gain",
        "0",
        "0.9",
    ),
];
const PRIOR_KEYS: [(&str, &str, &str); 7] = [
    ("successes", "0.5", "3"),
    ("failures", "0.5", "3"),
    ("sd = 1\npatients = 2\nmean", "0", "3"),
    ("mean = 1\npatients = 2\nsd", "1", "3"),
    ("mean = 1\nsd = 1\npatients", "1", "5"),
    ("events", "0.5", "3"),
    ("exposure", "0", "3"),
];
const RULES: [&str; 14] = [
    "'independent'\ntarget = 'best'\nupdate_every = 10",
    "'erade'\ntarget = 'trippa'\nupdate_every = 10",
    "'erade'\ntarget = 'neyman'",
    "'dbcd'\ntarget = { weight = 'mean^2' }",
    "'efron'",
    "'smith'",
    "'wei'",
    "'rpw'",
    "'play-the-winner'",
    "'drop-the-loser'",
    "'complete'",
    "'blocks'",
    "'minimization'",
    "'atkinson'",
];
const OUTCOMES: [(&str, &str); 7] = [
    ("outcome.levels = [1, 2, 3]", "odds_ratio = [1, 4]\ndistribution = [1, 2, 1]"),
    ("", "rate = [1, 3]\ndispersion = 0.5"),
    ("", "success = [0.1, 0.5]"),
    ("", "success = [0.1, 0.5, 0.3]"),
    ("", "mean = [1, 2]\nsd = [1, 2]"),
    ("", "mean = [1, 2, 3]\nsd = [1, 2, 3]"),
    ("outcome = { entry = 9, follow_up = 3 }", "median = [1, 3]"),
];
const FACTORS: &str = "factor = [{ name = 'f', levels = [1, 2] }, { name = 'g', levels = [1, 2, 3] }]\ncovariate = { name = 'x', mean = 0, sd = 1 }";

/// Simulated results, and exact ones where there are any; `None` if the study is refused, or told
/// that the key changes nothing.
fn results(text: &str) -> Option<Vec<Evaluation>> {
    let study = Study::parse(text).ok().filter(|study| {
        !study.warnings().iter().any(|warning| warning.contains("changes nothing"))
    })?;
    let options = trials(96).with_threads(1);
    let engines = [erade::simulate(&study, &options), erade::exact(&study, &options)];
    let found = engines.into_iter().flatten().map(|mut results| numbers(results.results.remove(0)));
    let found = Vec::from_iter(found);
    (!found.is_empty()).then_some(found)
}

#[test]
fn every_accepted_key_changes_the_results() {
    let tables = [
        ("design", &DESIGN_KEYS[..]),
        ("scenario", &SCENARIO_KEYS),
        ("test", &TEST_KEYS),
        ("prior", &PRIOR_KEYS),
    ];
    for (table, (key, one, other)) in
        tables.iter().flat_map(|(table, keys)| keys.iter().map(move |key| (table, key)))
    {
        let mut accepted = 0;
        // No rule reads the posterior's keys, and its levels are slow to check.
        let rules =
            if *table == "prior" || key.contains("posterior") { &RULES[..1] } else { &RULES };
        for (rule, (outcome, scenario)) in
            rules.iter().flat_map(|rule| OUTCOMES.map(|outcome| (rule, outcome)))
        {
            // Without factors a trial takes the vector path, and with them the other.
            for factors in ["", FACTORS] {
                let text = |value: &str| {
                    let ones = ", 1".repeat(scenario.lines().next().unwrap().matches(',').count());
                    let whole = format!(
                        "patients = 36\n{outcome}\n{factors}\n[design]\nrule = {rule}\n[scenario]\n{scenario}\n[test]\n"
                    );
                    (whole + if *table == "prior" { "[prior]\n" } else { "" }).replace(
                        &format!("[{table}]\n"),
                        &format!("[{table}]\n{key} = {}\n", value.replace('@', &ones)),
                    )
                };
                let (Some(first), Some(second)) = (results(&text(one)), results(&text(other)))
                else {
                    continue;
                };
                // Nothing that a design without a target or an urn does can depend on when outcomes come.
                if *key == "lag" && !study(&text(one)).designs()[0].is_response_adaptive() {
                    continue;
                }
                assert!(
                    first.iter().zip(&second).all(|(first, second)| first != second),
                    "no change from:\n{}",
                    text(one)
                );
                accepted += 1;
            }
        }
        assert!(accepted > 0, "{key} is accepted nowhere");
    }
}
