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

    assert!(desk.exits(0, "next study.toml patients.csv").1.contains("the trial is closed"));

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

#[test]
fn the_last_look_says_how_a_ledger_gives_up_on_outcomes() {
    let desk = Desk::with_trial(&format!("{PAIRS}test.looks = [0.5, 1]"));
    treat(&desk, 1..=4);
    desk.ok("trial enroll P5");
    desk.ok("trial close --reason unfunded");
    desk.refuses("trial look --final --reason unfunded", "record each as `missing`");
    desk.ok("trial record P5 missing");
    assert_eq!(desk.json("trial look --final --reason unfunded")["number"], 2);
}

/// Eight patients, of whom half have had the event, and none was followed for over 8 months.
fn survival_trial(plan: &str) -> Desk {
    let desk = Desk::with_trial(&format!(
        "outcome = {{ kind = 'survival', unit = 'months', entry = 12, follow_up = 24 }}
        design = {{ rule = 'blocks', size = 2 }}\n{plan}"
    ));
    desk.write(
        "outcomes.csv",
        "patient,time,event\nP1,1,1\nP2,2,1\nP3,3,1\nP4,4,1\nP5,5,0\nP6,6,0\nP7,7,0\nP8,8,0\n",
    );
    for n in 1..=8 {
        desk.ok(&format!("trial enroll P{n}"));
    }
    desk.ok("trial record --from outcomes.csv --despite-warnings --reason early");
    desk.ok("trial close --reason unfunded");
    desk
}

#[test]
fn only_a_final_look_with_a_reason_cuts_follow_up_short() {
    let desk = survival_trial("patients = 8\ntest.looks = [0.5, 1]");
    for look in ["", " --reason due", " --final"] {
        desk.refuses(&format!("trial look{look}"), "look --final --reason");
    }
    assert_eq!(analysed(&desk)["reject"], Value::Null);
    let look = desk.json("trial look --final --reason unfunded");
    let analysis = analysed(&desk);
    assert_eq!(analysis["look"]["decision"], look["recommendation"]);
    assert!(analysis["final"] == true && warns(&analysis, "of the 24 planned"), "{analysis}");
    desk.ok("trial verify");
}

#[test]
fn a_trial_of_events_that_is_closed_short_is_led_to_its_look() {
    let desk = survival_trial("patients = 20\ntest.events = 15");
    let analysis = analysed(&desk);
    assert_eq!(analysis["reject"], Value::Null);
    assert!(analysis["notes"].to_string().contains("trial look --final"), "{analysis}");
    desk.ok("trial look --final --reason unfunded");
    assert!(warns(&analysed(&desk), "at 4 of the 15 events planned"));
}

#[test]
fn an_overrun_that_undoes_a_stop_is_told() {
    let desk =
        Desk::with_trial(&format!("{PAIRS}test = {{ looks = [0.25, 1], spending = 'pocock' }}"));
    treat(&desk, 1..=10);
    assert_eq!(desk.json("trial look")["recommendation"], "success");
    for n in 11..=14 {
        let is_success = desk.json(&format!("trial enroll P{n}"))["arm"] == "A";
        desk.ok(&format!("trial record P{n} {}", if is_success { "yes" } else { "no" }));
    }
    desk.ok("trial close --reason committee");
    let analysis = analysed(&desk);
    assert!(analysis["reject"] == false && warns(&analysis, "no longer reach"), "{analysis}");
    assert_eq!(analysis["conditional_power"], Value::Null);
    // With no look before it, the stage-wise p is the usual one: 5 of 7 against 2 of 7.
    let p = analysis["effects"][0]["stagewise"]["p"].as_f64().unwrap();
    assert!((p - 0.108_809).abs() < 1e-5, "{p}");
    assert_eq!(desk.json("trial look")["recommendation"], "success");
    let report = desk.ok("report study.toml --data patients.csv -o -");
    assert!(report.contains("stopped as this look recommended"));
}

#[test]
fn a_correction_that_reverses_the_last_look_is_told() {
    for (was, now) in [("success", false), ("no-claim", true)] {
        let desk = Desk::with_trial(&format!("{}test.looks = [0.5, 1]", PAIRS.replace("40", "10")));
        let outcomes = |is_b_better: bool, reason: &str| {
            for n in 1..=10 {
                let is_b = desk.json(&format!("trial enroll P{n}"))["arm"] == "B";
                let is_success = if is_b_better { is_b } else { n <= 4 };
                let outcome = if is_success { "yes" } else { "no" };
                desk.ok(&format!("trial record P{n} {outcome}{reason}"));
            }
        };
        outcomes(!now, "");
        assert_eq!(desk.json("trial look")["recommendation"], was);
        assert!(!warns(&analysed(&desk), "no longer reach"));
        outcomes(now, " --reason miscoded");
        let analysis = analysed(&desk);
        assert!(analysis["reject"] == now && warns(&analysis, "no longer reach"), "{analysis}");
    }
}

#[test]
fn a_dropped_arm_is_not_claimed_though_the_whole_trial_counts_it() {
    let study = "patients = 24\narms = ['A', 'B', 'C']\ndesign = { rule = 'blocks', size = 3 }\n";
    let desk = Desk::with_trial(&format!("{study}test.claim = 'any-arm'"));
    treat(&desk, 1..=18);
    desk.ok("trial close-arm B --reason toxicity");
    treat(&desk, 19..=24);
    let analysis = analysed(&desk);
    assert!(analysis["reject"] == false && analysis["p"]["score"].as_f64().unwrap() < 0.01);
    assert!(analysis["notes"].to_string().contains("cannot be claimed"));
    let report = desk.ok("report study.toml --data patients.csv -o -");
    assert!(report.contains("at the 5% level. An arm that was dropped cannot be claimed."));

    for whole in ["claim = 'global'", "statistic = 'rerandomization'"] {
        desk.write("study.toml", &format!("{study}test.{whole}"));
        let analysis = analysed(&desk);
        assert!(analysis["reject"] == true && warns(&analysis, "no arm is claimed"), "{analysis}");
    }
}

/// Enters ten patients on each arm, with so many successes.
fn enter(desk: &Desk, round: usize, successes: &[(&str, usize)]) {
    for (arm, successes) in successes {
        for n in 0..10 {
            desk.ok(&format!("trial enter {arm}{round}{n} --arm {arm} --reason telephone"));
            let outcome = if n < *successes { "yes" } else { "no" };
            desk.ok(&format!("trial record {arm}{round}{n} {outcome}"));
        }
    }
}

fn three_arms(test: &str) -> Desk {
    Desk::with_trial(&format!(
        "patients = 90\narms = ['C', 'A', 'B']\ndesign.rule = 'complete'\ntest = {{ looks = [0.33, 1], {test} }}"
    ))
}

#[test]
fn closing_an_arm_after_a_look_leaves_that_look_as_it_was() {
    let bayesian = "statistic = 'posterior', superiority = 0.95";
    let cases = [
        (bayesian, [2, 10, 7], "A", "success"),
        (bayesian, [2, 8, 8], "B", "continue"),
        ("spending = 'pocock'", [9, 1, 8], "A", "success"),
    ];
    for (test, [c, a, b], closed, ruling) in cases {
        let desk = three_arms(test);
        enter(&desk, 1, &[("C", c), ("A", a), ("B", b)]);
        assert_eq!(desk.json("trial look")["recommendation"], ruling);
        let before = analysed(&desk);
        desk.ok(&format!("trial close-arm {closed} --reason committee"));
        let after = analysed(&desk);
        for part in ["look", "arms", "effects", "warnings"] {
            assert_eq!(before[part], after[part], "{part}");
        }
        assert!(after["notes"].to_string().contains("was closed after look 1"));

        desk.ok("trial enroll later");
        let look = &analysed(&desk)["look"];
        assert!(look["decision"] == ruling && look["posterior"] == before["look"]["posterior"]);
    }
}

#[test]
fn an_overrun_that_moves_the_claim_to_another_arm_is_told() {
    let desk = three_arms("spending = 'pocock'");
    enter(&desk, 1, &[("C", 2), ("A", 9), ("B", 6)]);
    assert_eq!(desk.json("trial look")["recommendation"], "success");
    enter(&desk, 2, &[("C", 2), ("A", 0), ("B", 10)]);
    desk.ok("trial close-arm A --reason committee");
    desk.ok("trial close --reason committee");
    let analysis = analysed(&desk);
    assert_eq!(analysis["effects"][1]["decision"], "success");
    assert!(warns(&analysis, r#"claiming \"A\", but"#), "{analysis}");
}

/// Of the first ten patients on an arm.
fn correct(desk: &Desk, arm: &str, successes: usize) {
    for n in 0..10 {
        let outcome = if n < successes { "yes" } else { "no" };
        desk.ok(&format!("trial record {arm}1{n} {outcome} --reason adjudicated"));
    }
}

#[test]
fn a_claim_of_harm_says_so_and_is_not_one_of_benefit() {
    let desk = three_arms("spending = 'pocock'");
    enter(&desk, 1, &[("C", 9), ("A", 1), ("B", 6)]);
    assert!(desk.ok("trial look").contains("a claim that it is worse than control"));
    assert!(!warns(&analysed(&desk), "no longer reach"));
    [("C", 1), ("A", 9), ("B", 4)].into_iter().for_each(|(arm, now)| correct(&desk, arm, now));
    let analysis = analysed(&desk);
    assert!(analysis["reject"] == true && warns(&analysis, "as worse, but"), "{analysis}");
}

#[test]
fn an_earlier_claim_keeps_its_direction_and_is_checked_against_corrections() {
    let desk = three_arms("spending = 'pocock', after_success = 'continue'");
    enter(&desk, 1, &[("C", 9), ("A", 1), ("B", 8)]);
    desk.ok("trial look");
    desk.ok("trial close-arm A --reason committee");
    enter(&desk, 2, &[("C", 9), ("B", 8)]);
    desk.ok("trial look --final --reason unfunded");
    assert!(!warns(&analysed(&desk), "keeps its claim"));
    let printed = desk.ok("analyze study.toml patients.csv").replace('\n', " ");
    assert!(printed.contains("A was claimed earlier, and is worse than control"), "{printed}");
    correct(&desk, "A", 9);
    assert!(warns(&analysed(&desk), "keeps its claim from look 1"));
}

#[test]
fn survivors_with_no_time_are_to_be_censored_and_not_left_out() {
    let desk = Desk::with_trial(
        "patients = 4\ndesign.rule = 'complete'\ntest.events = 2\noutcome = { kind = 'survival', unit = 'days' }",
    );
    desk.write("patients.csv", "arm,time,event\nA,1,1\nB,2,1\nA,,\nB,,\n");
    let notes = desk.json("analyze study.toml patients.csv")["notes"].to_string();
    assert!(notes.contains("as censored") && !notes.contains("never be known"), "{notes}");
}
