//! Taking a look and closing an arm, through the pages and the API.

use erade_trial::{Enrollment, Outcome};
use serde_json::json;

use crate::Setup;

const STUDY: &str = r#"
patients = 24
arms = ["Placebo", "Weak", "Strong"]
outcome = { kind = "binary" }
design = { rule = "blocks", size = 3 }
test = { sides = 1, level = 0.025, looks = [0.5, 1], futility = [0] }
trial = { blinded = true }
"#;

/// Strong always succeeds, Weak never, and Placebo in the first block only.
fn treat(setup: &Setup, numbers: std::ops::RangeInclusive<usize>) {
    for n in numbers {
        let (trial, id) = (setup.trial(), format!("P{n}"));
        let outcome = match &*trial.enroll(&Enrollment::new(&id)).unwrap().patient.arm.unwrap() {
            "Strong" => Outcome::Success,
            "Placebo" if n <= 3 => Outcome::Success,
            _ => Outcome::Failure,
        };
        trial.record(&id, outcome, None).unwrap();
    }
}

/// By the score test, Weak has z = -0.25 / sqrt(7 / 128), and Strong 0.75 / sqrt(15 / 128).
pub fn with_a_look_due() -> Setup {
    let setup = Setup::new(STUDY);
    treat(&setup, 1..=12);
    setup
}

#[test]
fn the_statistician_takes_a_look_and_closes_an_arm() {
    let setup = with_a_look_due();
    let (statistician, monitor) = (setup.user("statistician"), setup.user("monitor"));
    let shows = |path: &str, parts: &[&str]| {
        let page = statistician.get(path).text;
        parts.iter().for_each(|part| assert!(page.contains(part), "{part}: {page}"));
        page
    };
    let api =
        |action: &str, body| statistician.json(&format!("POST /api/v1/trials/T/{action}"), &body);
    shows("/trials/T/statistics", &["Look 1 of 2 is due now"]);
    let taken = statistician.submit("/trials/T/look", "form=look");
    shows(
        taken.header("location"),
        &["Look 1: go on", ">-1.069<", ">2.191<", "stop, for futility", "2 of 2 is not due yet"],
    );
    let again = api("look", json!({})).json();
    assert_eq!(
        json!([again["number"], again["arms"][0]["recommendation"]]),
        json!([1, "futility"])
    );

    let refused = api("close-arm", json!({ "arm": "Placebo", "reason": "r" }));
    assert!(refused.status == 400 && refused.text.contains("the control"), "{refused:?}");
    assert_eq!(api("close-arm", json!({ "arm": "Weak", "reason": "Futile" })).status, 200);
    assert!(!shows("/trials/T/looks", &["Closed: Weak."]).contains("Close an arm"));
    let refused = statistician.submit("/trials/T/close-arm", "form=close-arm&arm=Strong&reason=r");
    assert!(refused.status == 400 && refused.text.contains("only the control"), "{refused:?}");

    treat(&setup, 13..=22);
    let refused = api("look", json!({ "final": true }));
    assert!(refused.status == 409 && refused.text.contains("send it as `reason`"), "{refused:?}");
    let taken = statistician.submit("/trials/T/look", "form=look&reason=Unfunded");
    // 9 of 9 against 1 of 9 gives the root of 14.4.
    shows(taken.header("location"), &["Look 2: stop, with a claim", ">3.795<", "No look is left"]);

    let trail = monitor.get("/trials/T/audit").text;
    assert!(trail.contains("Took look 2") && trail.contains("Closed an arm"));
    assert!(!["Weak", "Strong", "Futile", "claim"].iter().any(|word| trail.contains(word)));
    assert_eq!(monitor.get("/api/v1/trials/T/verify").json()["ledger"]["looks"], 2);
    assert!(monitor.get("/trials/T/verify").text.contains("<dt>Looks</dt><dd>2<"));
}

#[test]
fn a_look_that_is_refused_for_its_follow_up_can_be_made_the_last() {
    let setup = Setup::new(
        "patients = 8\ntest.looks = [0.5, 1]\ndesign = { rule = 'blocks', size = 2 }
        outcome = { kind = 'survival', unit = 'days', entry = 12, follow_up = 24 }",
    );
    for n in 1..=8 {
        let (trial, id, time) = (setup.trial(), format!("P{n}"), f64::from(n) / 100.0);
        trial.enroll(&Enrollment::new(&id)).unwrap();
        let outcome = if n <= 4 { Outcome::Event { time } } else { Outcome::Censored { time } };
        trial.record(&id, outcome, None).unwrap();
    }
    let (statistician, checkbox) = (setup.user("statistician"), r#"name="final""#);
    assert!(!statistician.get("/trials/T/looks").text.contains(checkbox));
    let refused = statistician.submit("/trials/T/look", "form=look");
    assert!(refused.text.contains("follow_up") && refused.text.contains(checkbox), "{refused:?}");
    let taken = statistician.submit("/trials/T/look", "form=look&final=on&reason=Unfunded");
    assert!(statistician.get(taken.header("location")).text.contains("No look is left"));
}
