//! A trial that drops an arm at a look.

use serde_json::json;

use super::Desk;

const STUDY: &str = r#"
patients = 24
arms = ["Placebo", "Weak", "Strong"]
outcome = { kind = "binary" }
design = { rule = "blocks", size = 3 }
test = { sides = 1, level = 0.025, looks = [0.5, 1], futility = [0], draws = 200 }
"#;

#[test]
fn a_trial_goes_from_a_look_through_a_closed_arm_to_its_analysis() {
    let (desk, mut on_placebo) = (Desk::with_trial(STUDY), 0);
    // Strong always succeeds, Weak never, and Placebo for its first patient only.
    let mut treat = |numbers: std::ops::RangeInclusive<usize>| {
        for n in numbers {
            let arm = desk.json(&format!("trial enroll P{n}"))["arm"].take();
            on_placebo += usize::from(arm == "Placebo");
            let is_success = arm == "Strong" || (arm == "Placebo" && on_placebo == 1);
            desk.ok(&format!("trial record P{n} {}", if is_success { "yes" } else { "no" }));
        }
    };
    treat(1..=11);
    assert!(desk.ok("trial status").contains("look 1 of 2 is not due yet"));
    desk.refuses("trial look", "add --reason");
    treat(12..=12);
    assert!(desk.ok("trial status").contains("look 1 of 2 is due now"));
    desk.refuses("trial look --final", "taking look 2 now needs a reason");
    // By the score test, -0.25 / sqrt(7 / 128) and 0.75 / sqrt(15 / 128).
    let words = desk.ok("trial look");
    for part in
        ["Weak: z = -1.069; stop, for futility", "Strong: z = 2.191; go on", "close-arm Weak"]
    {
        assert!(words.contains(part), "{words}");
    }
    assert_eq!(desk.ok("trial look"), words);
    desk.refuses("trial close-arm Placebo --reason futile", "is the control");
    desk.ok("trial close-arm weak --reason futile");

    treat(13..=22);
    let look = desk.json("trial look --final --reason unfunded");
    assert_eq!(json!([look["number"], look["recommendation"]]), json!([2, "success"]));
    let status = desk.json("trial status");
    assert_eq!(status["looks"][1]["boundary"], look["boundary"]);
    let (weak, next) = (&status["arms"][1], &status["next_look"]);
    assert_eq!(json!([weak["patients"], weak["closed"], next]), json!([4, true, null]));

    desk.ok("trial export -o patients.csv");
    let analysis = desk.json("analyze study.toml patients.csv");
    for field in ["number", "information", "boundary"] {
        assert_eq!(analysis["look"][field], look[field]);
    }
    let [weak, strong] = [0, 1].map(|arm| &analysis["effects"][arm]);
    assert_eq!(json!([weak["decision"], strong["decision"]]), json!(["futility", "success"]));
    // 9 of 9 against 1 of 9.
    assert!((strong["z"].as_f64().unwrap() - 14.4_f64.sqrt()).abs() < 1e-9);
    assert!(analysis["p"]["rerandomization"].is_number(), "{analysis}");
    let report = desk.ok("report study.toml --data patients.csv -o -");
    assert!(report.contains("was closed along the way"));
    assert!(desk.ok("trial verify").contains("Looks:       2"));
}

#[test]
fn an_export_says_which_design_ran_and_that_the_trial_stopped() {
    let desk = Desk::new(
        "patients = 32\ntest = { looks = [0.5, 1], draws = 200 }
        design = [{ name = 'Coin', rule = 'complete' }, { name = 'Pairs', rule = 'blocks', size = 2, test = { critical = 2.05 } }]",
    );
    desk.ok("trial create study.toml --design Pairs");
    let treat = |numbers: std::ops::RangeInclusive<usize>| {
        for n in numbers {
            let is_success = desk.json(&format!("trial enroll P{n}"))["arm"] == "B";
            desk.ok(&format!("trial record P{n} {}", if is_success { "yes" } else { "no" }));
        }
    };
    let report = || {
        desk.ok("trial export -o patients.csv");
        desk.ok("report study.toml --data patients.csv -o -")
    };
    treat(1..=16);
    assert!(desk.ok("trial look").contains("erade trial close"));
    let closed = report();
    assert!(
        closed.contains("committee alone") && closed.contains("The plan is to stop, with a claim")
    );

    // The overrun comes nearer the next look than this one.
    treat(17..=28);
    desk.ok("trial close --reason efficacy");
    assert!(!desk.ok("trial look").contains("erade trial close"));
    let last = report();
    assert!(last.contains("Final results of 28 patients") && !last.contains("committee alone"));
    let analysis = desk.json("analyze study.toml patients.csv");
    let look = &analysis["look"];
    assert_eq!(
        json!([analysis["design"], look["number"], look["stopped"]]),
        json!(["Pairs", 1, true])
    );
}
