//! A trial that leaves its plan: the export says so, and the advice that follows works.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::Desk;

const PAIRS: &str = "patients = 40\ndesign = { rule = 'blocks', size = 2 }\n";

/// B always succeeds, and A never.
fn treat(desk: &Desk, numbers: RangeInclusive<usize>) {
    for n in numbers {
        let is_success = desk.json(&format!("trial enroll P{n}"))["arm"] == "B";
        desk.ok(&format!("trial record P{n} {}", if is_success { "yes" } else { "no" }));
    }
}

fn analysed(desk: &Desk) -> Value {
    desk.ok("trial export -o patients.csv");
    desk.json("analyze study.toml patients.csv")
}

fn warns(analysis: &Value, words: &str) -> bool {
    analysis["warnings"].to_string().contains(words)
}

#[test]
fn a_trial_with_no_looks_gets_its_verdict_once_it_is_closed() {
    let desk = Desk::with_trial(PAIRS);
    treat(&desk, 1..=10);
    assert_eq!(analysed(&desk)["reject"], Value::Null);
    desk.refuses("trial look --final --reason unfunded", "after closing the trial");
    desk.ok("trial enroll P11");
    desk.ok("trial enroll P12");
    assert_eq!(desk.ok("trial close --reason unfunded").trim(), "Enrolment is closed.");
    // Two of twelve outcomes are still to come.
    assert_eq!(analysed(&desk)["reject"], Value::Null);

    treat(&desk, 11..=12);
    let analysis = analysed(&desk);
    assert_eq!(json!([analysis["final"], analysis["reject"]]), json!([true, true]));
    assert!(warns(&analysis, "at 12 of the 40 patients planned"), "{analysis}");
    let report = desk.ok("report study.toml --data patients.csv -o -");
    assert!(report.contains("at 12 of the 40") && !report.contains("interim results"));
}

#[test]
fn a_trial_closed_between_looks_is_led_to_its_last_analysis() {
    let desk = Desk::with_trial(&format!("{PAIRS}test.looks = [0.1, 0.5, 1]"));
    treat(&desk, 1..=4);
    assert_eq!(desk.json("trial look")["recommendation"], "continue");
    assert!(!warns(&analysed(&desk), "--final"));
    assert!(desk.ok("trial close --reason unfunded").contains("trial look --final"));
    assert!(warns(&analysed(&desk), "trial look --final"));

    desk.ok("trial look --final --reason unfunded");
    let analysis = analysed(&desk);
    assert!(analysis["final"] == true && !warns(&analysis, "--final"), "{analysis}");
    assert!(warns(&analysis, "at 4 of the 40 patients planned"), "{analysis}");
    desk.ok("trial verify");
}

#[test]
fn closing_a_full_trial_is_no_departure() {
    let study = PAIRS.replace("40", "8") + "test = { looks = [0.5, 1], looks_by = 'outcomes' }";
    let desk = Desk::with_trial(&study);
    treat(&desk, 1..=4);
    for n in 5..=8 {
        desk.ok(&format!("trial enroll P{n}"));
    }
    desk.ok("trial close --reason full");
    assert_eq!(desk.json("trial look")["recommendation"], "continue");
    assert!(!desk.ok("trial export").contains("ended_in_ledger"));
    assert!(!warns(&analysed(&desk), "--final"));
}

#[test]
fn a_plan_amended_after_outcomes_is_marked_in_every_analysis() {
    let desk = Desk::with_trial(PAIRS);
    let amend = |study: &str| {
        desk.write("study.toml", study);
        desk.exits(0, "trial amend study.toml --reason protocol").1.contains("already known")
    };
    let wald = format!("{PAIRS}test.statistic = 'wald'\n");
    assert!(!amend(&wald));
    treat(&desk, 1..=6);
    assert!(!amend(&format!("{wald}title = 'Renamed'")));
    assert!(!warns(&analysed(&desk), "amended"));

    desk.ok("trial enroll P7");
    assert!(amend(PAIRS));
    treat(&desk, 7..=8);
    assert!(warns(&analysed(&desk), "amended when the outcomes of 6 "));
    assert!(amend(&PAIRS.replace("40", "8")));
    assert!(warns(&analysed(&desk), "amended when the outcomes of 8 "));
    assert!(desk.ok("report study.toml --data patients.csv -o -").contains("size was amended"));
}

#[test]
fn the_exact_test_comes_with_its_fallback() {
    let study = "patients = 12\ndesign = { rule = 'blocks', size = 2 }\ntest.statistic = 'exact'";
    let desk = Desk::new(study);
    assert!(desk.exits(0, "trial create study.toml").1.contains("as its fallback"));
    treat(&desk, 1..=12);
    assert_eq!(analysed(&desk)["reject"], true);
    desk.ok("trial record P12 missing --reason lost");
    let analysis = analysed(&desk);
    assert_eq!(analysis["reject"], Value::Null);
    assert!(analysis["notes"].to_string().contains(r#"`statistic` to \"rerandomization\""#));

    desk.write("study.toml", &study.replace("exact", "rerandomization"));
    let analysis = analysed(&desk);
    // Of the 64 ways to order six pairs, two part the successes from the failures.
    assert!((analysis["p"]["rerandomization"].as_f64().unwrap() - 2.0 / 64.0).abs() < 1e-12);
    assert_eq!(analysis["reject"], true);
}
