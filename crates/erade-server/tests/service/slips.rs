//! The questions that the pages ask before a slip is saved, and what they keep from a reload.

use erade_trial::Outcome;
use serde_json::{Value, json};

use crate::{ENROLL, Setup, request, shows_arm, study, study_of};

fn request_with_eligibility(id: &str, eligible: bool) -> Value {
    let mut body = request(id);
    body["eligible"] = eligible.into();
    body
}

#[test]
fn an_id_that_is_enrolled_gets_a_question_and_no_arm() {
    let setup = Setup::new(&study(false));
    setup.enroll("LDS-001", "Leeds");
    let site = setup.user("site");
    for path in ["/trials/T/enroll", "/trials/T/enroll/confirm"] {
        let page = site.submit(path, "patient=lds-001&factor:severity=low");
        assert!(
            page.text.contains("Is this the same person?") && !shows_arm(&page.text),
            "{page:?}"
        );
    }
    let page = site.get("/trials/T/patients/LDS-001?done=repeated").text;
    assert!(page.contains("notice caution") && shows_arm(&page));
}

#[test]
fn a_near_match_is_randomized_only_once_it_is_said_to_be_someone_else() {
    let setup = Setup::new(&study(false));
    setup.enroll("LDS-001", "Leeds");
    setup.enroll("LDS-0001", "York");
    let (site, fields) = (setup.user("site"), "patient=LDS-OO1&factor:severity=low");
    for path in ["/trials/T/enroll", "/trials/T/enroll/confirm"] {
        let page = site.submit(path, fields).text;
        assert!(
            page.contains("value=\"LDS-001\"") && !page.contains("LDS-0001") && !shows_arm(&page)
        );
    }
    assert_eq!(setup.trial().patients().unwrap().len(), 2);
    assert_eq!(
        site.submit("/trials/T/enroll/confirm", &format!("{fields}&unlike=LDS-001")).status,
        303
    );
    let enrolled = site.json(ENROLL, &request("LDS01")).json();
    assert_eq!(enrolled["similar"], json!(["LDS-001", "LDS-OO1"]));
}

#[test]
fn a_far_value_is_saved_only_once_that_very_value_is_confirmed() {
    let setup = Setup::new(&study_of("\"normal\"", "neyman"));
    ["P", "Q"].into_iter().for_each(|id| setup.enroll(id, "Leeds"));
    setup.trial().record("Q", Outcome::Value { value: 13.0 }, None).unwrap();
    let site = setup.user("site");
    let send = |more: &str| {
        site.submit("/trials/T/patients/P/outcome", &format!("form=outcome&kind=value&{more}"))
    };
    for more in ["value=1250", "value=12500&sure=1250"] {
        let page = send(more);
        assert!(page.status == 409 && page.text.contains("I have checked"), "{page:?}");
    }
    assert_eq!(send("value=1,250&sure=1.25").status, 400);
    assert!(setup.trial().patient("P").unwrap().is_awaited());
    send("value=12,5");
    assert_eq!(setup.trial().patient("P").unwrap().outcome, Some(Outcome::Value { value: 12.5 }));
    assert_eq!(send("value=1250&sure=1250&reason=r").status, 303);
}

#[test]
fn eligibility_is_asked_in_the_pages_and_the_api() {
    let setup = Setup::new(
        &study(false).replace("{ sites", "{ eligibility = ['Adult', 'Consented'], sites"),
    );
    let site = setup.user("site");
    let confirm = |more: &str| {
        site.submit("/trials/T/enroll/confirm", &format!("patient=P&factor:severity=low&{more}"))
            .status
    };
    assert_eq!(
        [confirm("eligible=Adult"), confirm("eligible=Adult&eligible=Consented")],
        [400, 303]
    );
    let send = |eligible| site.json(ENROLL, &request_with_eligibility("Q", eligible)).status;
    assert_eq!([send(false), send(true)], [400, 201]);
}

#[test]
fn the_pages_and_the_api_each_word_a_remedy_in_their_own_way() {
    let setup = Setup::new(&study(false).replace("{ sites", "{ eligibility = ['Adult'], sites"));
    let site = setup.user("site");
    let page = site.submit("/trials/T/enroll", "patient=P&factor:severity=low").text;
    assert!(page.contains("; tick each one that is true."), "{page}");

    let enroll = |eligible| site.json(ENROLL, &request_with_eligibility("P", eligible)).text;
    assert!(enroll(false).contains("send `eligible` as true"));
    enroll(true);
    setup.trial().correct_with("P", Some("Q"), &[], &[], "misheard").unwrap();
    let refusal = enroll(true);
    assert!(refusal.contains("send `reuse_id` as true") && !refusal.contains("--"), "{refusal}");

    setup.trial().record("Q", Outcome::Success, None).unwrap();
    let change =
        site.json("PUT /api/v1/trials/T/patients/Q/outcome", &json!({ "kind": "failure" }));
    assert!(change.text.contains("send it as `reason`"), "{change:?}");
}

#[test]
fn unblinding_asks_for_the_password_and_happens_once_for_one_person() {
    let setup = Setup::new(&study(true));
    ["P", "Q"].into_iter().for_each(|id| setup.enroll(id, "Leeds"));
    let (site, monitor) = (setup.user("site"), setup.user("monitor"));
    let send = |password| {
        site.submit("/trials/T/patients/P/unblind", &format!("reason=overdose&password={password}"))
    };
    let shown = "/trials/T/patients/P?done=unblinded";
    let refused = send("guess");
    assert!(
        refused.status == 401 && !shows_arm(&refused.text) && !shows_arm(&site.get(shown).text)
    );
    for _ in 0..7 {
        assert_eq!(send("correct+horse+battery").header("location"), shown);
        assert!(shows_arm(&site.get(shown).text));
    }
    for page in [
        monitor.get(shown),
        site.get("/trials/T/patients/P"),
        site.get(&shown.replace("/P?", "/Q?")),
    ] {
        assert!(!shows_arm(&page.text), "{page:?}");
    }
    assert!(monitor.get("/trials/T/audit").text.contains("Emergency unblindings: 1<"));
}

#[test]
fn effects_and_p_values_come_only_on_a_logged_request() {
    let setup = Setup::new(&study(false));
    for id in (0..12).map(|n| n.to_string()) {
        setup.enroll(&id, "Leeds");
        let outcome = if id.len() == 1 { Outcome::Success } else { Outcome::Failure };
        setup.trial().record(&id, outcome, None).unwrap();
    }
    let statistician = setup.user("statistician");
    let has_results =
        |page: &str| ["ifference", "rerandomization", "Estimate"].map(|word| page.contains(word));
    assert_eq!(has_results(&statistician.get("/trials/T/statistics").text), [false; 3]);
    assert_eq!(setup.views_of_results(), 0);
    for views in 1..=2 {
        assert_eq!(has_results(&statistician.submit("/trials/T/results", "").text), [true; 3]);
        assert_eq!(setup.views_of_results(), views);
    }
}

#[test]
fn health_tells_of_a_clock_that_jumped_until_it_is_corrected() {
    let setup = Setup::new(&study(false));
    setup.enroll("P", "Leeds");
    let truly = setup.trial().patient("P").unwrap().enrolled.to_string();
    setup.scratch.misdate_last_event(1);
    let health = || setup.anonymous().get("/health").json();
    assert_eq!((&health()["ok"], &health()["clock_jumped"]), (&json!(true), &json!(true)));
    let database = erade_trial::Database::open(&setup.scratch.location).unwrap();
    database.trial("T", &crate::operator()).unwrap().correct_time(2..=2, &truly, "fast").unwrap();
    assert_eq!((&health()["clock_jumped"], &health()["warnings"]), (&json!(false), &json!([])));
}

#[test]
fn a_page_left_open_does_not_act_on_the_patient_who_now_has_its_id() {
    let setup = Setup::new(&study(true));
    setup.enroll("P", "Leeds");
    let site = setup.user("site");
    let page = site.get("/trials/T/patients/P").text;
    let actions = page.split("action=\"").skip(1).filter_map(|rest| rest.split('"').next());
    let actions = Vec::from_iter(actions.filter(|action| action.contains("/patients/")));
    setup.trial().correct_with("P", Some("Q"), &[], &[], "mistyped").unwrap();
    assert_eq!(
        site.submit("/trials/T/enroll/confirm", "patient=P&factor:severity=low&unlike=Q").status,
        303
    );
    let before = setup.trial().events().unwrap();
    for action in &actions {
        let page = site.submit(action, "kind=success&id=R&reason=r&password=correct+horse+battery");
        assert!(
            page.status == 409 && page.text.contains("number 1") && !page.text.contains("/outcome"),
            "{page:?}"
        );
    }
    assert_eq!((actions.len(), setup.trial().events().unwrap()), (5, before));
    assert!(site.get("/trials/T?find=P").text.contains("formerly P"));
}

#[test]
fn entering_asks_about_a_near_id_and_an_early_time() {
    let setup = Setup::new(&study(false));
    setup.enroll("S1", "Leeds");
    let statistician = setup.user("statistician");
    let fields =
        "form=enter&patient=S-1&site=Leeds&factor:severity=low&arm=Verum&at=2020-01-01&reason=r";
    let page = statistician.submit("/trials/T/enter", fields);
    assert!(
        page.status == 409 && page.text.contains("very like S1; that time is before"),
        "{page:?}"
    );
    assert_eq!(
        statistician.submit("/trials/T/enter", &format!("{fields}&sure=S-1+2020-01-01")).status,
        303
    );
}

#[test]
fn being_sure_of_one_odd_covariate_covers_no_other() {
    let setup = Setup::new(&format!("{}covariate.name = 'age'", study(false)));
    let statistician = setup.user("statistician");
    let enter = |id: &str, age: &str, sure: &str| {
        let details = format!("patient={id}&site=Leeds&factor:severity=low&covariate:age={age}");
        let fields = format!("form=enter&{details}&arm=Verum&at=&reason=r&sure={sure}");
        statistician.submit("/trials/T/enter", &fields).status
    };
    assert_eq!(enter("first", "60", ""), 303);
    assert_eq!([enter("P", "6000", ""), enter("P", "9000", "P++6000")], [409, 409]);
    assert_eq!(enter("P", "6000", "P++6000"), 303);
}

#[test]
fn a_page_that_is_refused_is_not_logged_as_a_view() {
    let setup = Setup::new(&study(true));
    setup.enroll("P", "Leeds");
    let pharmacist = setup.user("pharmacist");
    let before = setup.trial().events().unwrap();
    assert_eq!(pharmacist.get("/trials/T/pending").status, 403);
    assert_eq!(setup.trial().events().unwrap(), before);
}

#[test]
fn a_reload_makes_no_second_token() {
    let setup = Setup::new(&study(false));
    setup.add_user("edc");
    let admin = setup.user("admin");
    assert_eq!([(); 2].map(|()| admin.submit("/users/edc/tokens", "tokens=0").status), [200, 409]);
}
