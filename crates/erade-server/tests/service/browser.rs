//! Whole small trials, run through the pages in Chromium.

use erade_trial::Outcome;

use crate::webdriver::{Browser, ENTER, TAB};
use crate::{ARMS, PASSWORD, Setup, operator, shows_arm, study, study_of};

const PATIENTS: usize = 10;

fn start(setup: &Setup) -> Browser {
    Browser::start(format!("http://{}", setup.server.address()))
}

fn sign_in(browser: &Browser, name: &str) {
    browser.open("/sign-in");
    browser.fill("Name", name);
    browser.press(&format!("{TAB}{PASSWORD}{ENTER}"));
    assert_eq!(browser.text("h1"), "Your trials");
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_blinded_trial_from_accounts_to_audit() {
    let setup = Setup::new(&study(true).replace("400", &PATIENTS.to_string()));
    ["admin", "pharmacist", "statistician", "monitor", "manager"]
        .into_iter()
        .for_each(|name| setup.add_user(name));
    let browser = start(&setup);
    browser.open("/");
    browser.inspect("sign-in");
    add_the_nurse(&browser);
    enroll_by_keyboard(&browser);
    record_outcomes(&browser);
    let arm = look_after_a_patient(&browser);
    assert_eq!(Some(&arm), setup.trial().patient("LDS-2").unwrap().arm.as_ref());

    sign_in(&browser, "pharmacist");
    browser.follow("T");
    browser.inspect("pharmacist");
    browser.follow("Mark these as seen");
    assert!(browser.text("#news").contains("Nothing is new"));
    browser.follow("LDS-2");
    assert_eq!(browser.text("#arm"), arm);

    sign_in(&browser, "statistician");
    browser.follow("T");
    browser.follow("Statistics");
    assert_eq!(browser.text("#enrolled"), "10 of 10");
    assert!(browser.text("figure").contains("Allocation over the course of the trial"));
    browser.inspect("statistics");
    browser.follow("Show the results");
    browser.inspect("results");
    browser.follow("Patients");
    browser.follow("LDS-9");
    browser.choose("Void this record");
    browser.fill("Reason", "The same person as LDS-8");
    browser.follow("Void this record");
    browser.inspect("void");

    sign_in(&browser, "manager");
    browser.follow("T");
    browser.follow("Recruitment");
    browser.choose("Add a site");
    browser.fill("Name", "Hull");
    browser.follow("Add the site");
    browser.choose("Pause or resume");
    browser.choose("Pause enrolment");
    browser.fill("Reason", "Out of stock");
    browser.inspect("manager");
    browser.follow("Apply");
    assert_eq!(browser.text("#enrolled"), "9 of 10");

    sign_in(&browser, "statistician");
    browser.open("/trials/T/recruitment");
    browser.choose("Enter an assignment");
    for (label, text) in [
        ("Patient's id", "HUL-1"),
        ("Site", "Hull"),
        ("severity", "low"),
        ("The arm", ARMS[0]),
        ("Reason", "By telephone"),
    ] {
        browser.fill(label, text);
    }
    browser.inspect("enter");
    browser.follow("Enter the assignment");
    browser.follow("Recruitment");
    browser.choose("Pause, resume or close");
    browser.choose("Close enrolment");
    browser.fill("Reason", "Planned size reached");
    browser.follow("Apply");

    sign_in(&browser, "monitor");
    browser.follow("T");
    browser.follow("Audit trail");
    browser.inspect("audit");
    let trail = browser.text("main");
    assert!(trail.contains("Closed enrolment") && trail.contains("Suspected overdose"));
    assert!(!shows_arm(&trail));
    browser.follow("Emergency unblindings: 1");
    assert_eq!(browser.text("tbody").lines().filter(|line| line.contains("LDS-")).count(), 1);
    browser.inspect("audit-filtered");
    browser.follow("Verify the ledger");
    browser.inspect("verify");
    assert_eq!(browser.text("code"), setup.trial().verify(None).unwrap().head);
    browser.follow("Sign out");
    browser.open("/trials/T/audit");
    assert_eq!(browser.text("h1"), "Sign in");
}

fn add_the_nurse(browser: &Browser) {
    sign_in(browser, "admin");
    browser.follow("Users");
    browser.choose("Add a user");
    browser.fill("Name", "Zoë Nurse");
    browser.fill("First password", PASSWORD);
    browser.inspect("users");
    browser.follow("Add the user");
    browser.choose("T: none");
    browser.fill("Role", "site");
    browser.choose("Leeds");
    browser.follow("Save the role");
    browser.choose("Make a token");
    browser.follow("Make the token");
    assert!(browser.text("#secret").starts_with("erade_"));
    browser.choose("T: site (Leeds)");
    browser.inspect("user");
}

fn enroll_by_keyboard(browser: &Browser) {
    sign_in(browser, "zoë nurse");
    browser.inspect("trials");
    browser.follow("T");
    for n in 1..=PATIENTS {
        let inspect = |name| (n == 1).then(|| browser.inspect(name));
        browser.follow("Enrol a patient");
        inspect("enroll");
        // The first stop skips to the content.
        let skip = format!("{TAB}{ENTER}{TAB}");
        browser.press(&format!("{skip}LDS-{n}{TAB}{}{TAB}{ENTER}", ["low", "high"][n % 2]));
        assert_eq!(browser.text("h1"), "Check before you randomize");
        inspect("confirm");
        browser.press(&format!("{skip}{ENTER}"));
        assert_eq!((browser.text("#number"), browser.text("#arm")), (n.to_string(), String::new()));
        inspect("enrolled");
        if n == 1 {
            browser.follow("Enrol a patient");
            browser.press(&format!("{skip}lds-1{TAB}low{TAB}{ENTER}"));
            assert!(browser.text(".alert").contains("already enrolled"));
            inspect("conflict");
        }
        if n <= 6 {
            browser.open(&format!("/trials/T/patients/LDS-{n}"));
            browser.choose(if n % 3 == 0 { "Failure" } else { "Success" });
            browser.follow("Record the outcome");
        }
    }
    browser.follow("Enrol a patient");
    assert!(browser.text("main").contains("Enrolment has ended"));
}

fn record_outcomes(browser: &Browser) {
    browser.follow("Pending outcomes");
    browser.inspect("pending");
    for (id, outcome) in [("LDS-7", "Success"), ("LDS-8", "Failure"), ("LDS-9", "Missing")] {
        browser.follow(id);
        browser.choose(outcome);
        browser.follow("Record the outcome");
        assert_eq!(browser.text("#outcome"), outcome.to_lowercase());
        browser.follow("Pending outcomes");
    }
    browser.follow("LDS-10");
    browser.choose("Record a withdrawal");
    browser.fill("Reason", "Moved abroad");
    browser.follow("Record a withdrawal");
    browser.follow("Pending outcomes");
    assert!(browser.text("main").contains("No outcome is awaited"));
}

/// Returns the arm that unblinding showed.
fn look_after_a_patient(browser: &Browser) -> String {
    browser.follow("Patients");
    browser.inspect("patients");
    browser.follow("LDS-2");
    browser.choose("Correct the outcome");
    browser.choose("Failure");
    browser.fill("Reason", "Copied from the wrong chart");
    browser.inspect("correct");
    browser.follow("Save the outcome");
    assert_eq!(browser.text("#outcome"), "failure");
    browser.choose("Correct the details");
    browser.fill("severity", "high");
    browser.fill("Reason", "Score recalculated");
    browser.follow("Save the correction");
    browser.choose("Unblind");
    browser.fill("Reason", "Suspected overdose");
    browser.fill("Your password", PASSWORD);
    browser.follow("Unblind in an emergency");
    browser.reload();
    browser.inspect("unblinded");
    browser.text("#arm")
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_look_and_a_closed_arm() {
    let setup = crate::looks::with_a_look_due();
    setup.add_user("statistician");
    let browser = start(&setup);
    sign_in(&browser, "statistician");
    browser.open("/trials/T/statistics");
    browser.follow("Take it");
    browser.inspect("look-due");
    browser.follow("Take the look");
    assert_eq!(browser.text("h2"), "Look 1: go on");
    browser.choose("Close an arm");
    browser.fill("Arm", "Weak");
    browser.fill("Reason", "As the committee advised");
    browser.inspect("looks");
    browser.follow("Close the arm");
    assert_eq!(browser.text("#closed"), "Closed: Weak.");
    browser.choose("Take it early");
    browser.inspect("arm-closed");
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn the_other_outcomes_with_long_names() {
    let setup = Setup::new(&study(false));
    setup.add_user("site");
    let browser = start(&setup);
    sign_in(&browser, "site");
    let id = "W".repeat(60);
    for (name, outcome, choice, field, recorded) in [
        (
            "normal",
            r#""normal", better = "lower""#,
            "Measured",
            Some("Value"),
            Outcome::Value { value: 0.0 },
        ),
        (
            "survival",
            r#""survival", unit = "days", entry = 90, follow_up = 30"#,
            "No event",
            Some("Time"),
            Outcome::Censored { time: 0.0 },
        ),
        ("count", r#""count""#, "Counted", Some("Number of events"), Outcome::Value { value: 0.0 }),
        (
            "ordinal",
            r#""ordinal", levels = ["dead", "needs help with daily living", "independent"]"#,
            "needs help",
            None,
            serde_json::from_str(
                r#"{"kind": "level", "level": "needs help with daily living", "rank": 2}"#,
            )
            .unwrap(),
        ),
    ] {
        let target = if name == "ordinal" { "win" } else { "neyman" };
        let text = study_of(outcome, target);
        let study =
            erade::Study::parse(&text.replace("Verum", "Extracorporeal membrane oxygenation"))
                .unwrap();
        let trial = setup.database.create_trial(name, &study, &operator()).unwrap();
        trial.grant("site", erade_trial::Role::Site, &["Leeds".into(), "York".into()]).unwrap();
        browser.open(&format!("/trials/{name}/enroll"));
        for (label, text) in [("Patient's id", id.as_str()), ("Site", "York"), ("severity", "high")]
        {
            browser.fill(label, text);
        }
        browser.follow("Continue");
        browser.follow("Change");
        browser.follow("Continue");
        browser.follow("Randomize this patient");
        browser.choose(choice);
        if let Some(field) = field {
            browser.fill(field, "0");
        }
        browser.inspect(name);
        browser.follow("Record the outcome");
        browser.follow("Patients");
        browser.inspect(&format!("{name}-patients"));
        let patient = trial.patient(&id).unwrap();
        assert_eq!((patient.site.as_deref(), patient.outcome), (Some("York"), Some(recorded)));
    }
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_rehearsal_full_of_slips() {
    let more = "{ eligibility = ['Is 18 or older', 'Has given written consent'], time_zone = 'Asia/Tokyo', sites";
    let text = study_of("\"normal\"", "neyman");
    let setup = Setup::rehearsal(&text.replace("{ sites", more));
    setup.add_user("site");
    let browser = start(&setup);
    sign_in(&browser, "site");
    let begin = |id| {
        browser.open("/trials/T/enroll");
        browser.fill("Patient's id", id);
        browser.fill("severity", "low");
        ["Is 18", "Has given"].into_iter().for_each(|statement| browser.choose(statement));
        browser.inspect("eligibility");
        browser.follow("Continue");
    };
    let record = |value| {
        browser.choose("Measured");
        browser.fill("Value", value);
        browser.follow("Record the outcome");
    };
    begin("LDS-001");
    browser.follow("Randomize this patient");
    browser.inspect("next-step");
    record("12.5");
    browser.follow("Confirmation to print");
    assert!(
        browser.text("#enrolled").contains("JST") && browser.text("#next").contains("treatment")
    );
    browser.inspect("confirmation");
    assert!(
        browser.printed_text().starts_with("Rehearsal")
            && !browser.printed_text().contains("Sign out")
    );

    begin("lds-001");
    assert_eq!(
        (browser.text("h1"), browser.text("#arm")),
        ("Is this the same person?".into(), String::new())
    );
    browser.inspect("same-person");
    begin("LDS-OO1");
    browser.inspect("near-match");
    browser.choose("No: I have checked");
    browser.follow("Randomize this patient");
    record("1250");
    browser.inspect("far-value");
    browser.choose("I have checked");
    browser.follow("Record the outcome");
    assert_eq!(browser.text("#outcome"), "1250");
    browser.choose("Correct the details");
    browser.fill("The right id", "LDS-002");
    browser.fill("Reason", "Mistyped");
    browser.follow("Save the correction");
    browser.choose("Flag as randomized");
    browser.fill("Reason", "Turned out to be 17");
    browser.follow("Flag as randomized in error");
    browser.choose("Record a withdrawal");
    browser.inspect("flagged");
    assert!(setup.trial().patient("LDS-002").unwrap().randomized_in_error);
}
