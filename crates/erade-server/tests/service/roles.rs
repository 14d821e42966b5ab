//! Every route with every role, and what each role's replies may hold.

use std::collections::BTreeSet;

use erade_trial::{Enrollment, Outcome};
use serde_json::{Value, json};

use crate::client::{Client, Response};
use crate::schema::assert_documented;
use crate::{ARMS, Setup, operator, shows_arm, study};

/// The letters stand for these users in the tables below. `-` has not signed in.
const USERS: [(char, &str); 8] = [
    ('-', ""),
    ('N', "nobody"),
    ('A', "admin"),
    ('P', "pharmacist"),
    ('M', "monitor"),
    ('S', "site"),
    ('T', "statistician"),
    ('G', "manager"),
];

/// Each route, who may use it, and a valid body.
#[rustfmt::skip]
const API: &[(&str, &str, &str)] = &[
    ("GET /health", "-NAPMSTG", ""),
    ("GET /api/v1/openapi.json", "-NAPMSTG", ""),
    ("GET /api/v1/trials", "NAPMSTG", ""),
    ("GET /api/v1/trials/{trial}", "PMSTG", ""),
    ("GET /api/v1/trials/{trial}/patients", "PMSTG", ""),
    ("POST /api/v1/trials/{trial}/patients", "S", r#"{"patient": "new", "factors": {"severity": "low"}}"#),
    ("GET /api/v1/trials/{trial}/patients/{patient}", "PMSTG", ""),
    ("PUT /api/v1/trials/{trial}/patients/{patient}/outcome", "ST", r#"{"kind": "success"}"#),
    ("POST /api/v1/trials/{trial}/patients/{patient}/correct", "ST", r#"{"factors": {"severity": "high"}, "reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/patients/{patient}/withdraw", "ST", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/patients/{patient}/unblind", "S", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/patients/{patient}/flag", "ST", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/patients/{patient}/void", "T", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/patients/{patient}/void", "T", r#"{"reason": "r", "undo": true}"#),
    ("POST /api/v1/trials/{trial}/enter", "T", r#"{"patient": "phoned", "site": "Leeds", "factors": {"severity": "low"}, "arm": "Verum", "at": "2020-01-01", "reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/seen", "P", r#"{"through": 2}"#),
    ("POST /api/v1/trials/{trial}/correct-time", "T", r#"{"event": 1, "at": "2020-01-01", "reason": "r"}"#),
    ("GET /api/v1/trials/{trial}/recruitment", "MTG", ""),
    ("GET /api/v1/trials/{trial}/status", "T", ""),
    ("GET /api/v1/trials/{trial}/export", "T", ""),
    ("GET /api/v1/trials/{trial}/events", "MT", ""),
    ("GET /api/v1/trials/{trial}/verify", "MT", ""),
    ("POST /api/v1/trials/{trial}/look", "T", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/close-arm", "T", r#"{"arm": "Placebo", "reason": "Placebo is futile"}"#),
    // Again, now that the trail has a look and a closed arm to conceal.
    ("GET /api/v1/trials/{trial}/events", "MT", ""),
    ("POST /api/v1/trials/{trial}/pause", "TG", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/resume", "TG", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/close", "T", r#"{"reason": "r"}"#),
    ("POST /api/v1/trials/{trial}/sites", "TG", r#"{"site": "Hull"}"#),
    ("PUT /api/v1/trials/{trial}/roles/{user}", "A", r#"{"role": "site", "sites": ["York"]}"#),
    ("GET /api/v1/trials/{trial}/roles", "A", ""),
    ("DELETE /api/v1/trials/{trial}/roles/{user}", "A", ""),
    ("GET /api/v1/users", "A", ""),
    ("POST /api/v1/users", "A", r#"{"name": "new"}"#),
    ("PUT /api/v1/users/{user}/password", "A", r#"{"password": "a new password"}"#),
    ("PUT /api/v1/users/{user}/disabled", "A", r#"{"disabled": true}"#),
    ("GET /api/v1/tokens", "A", ""),
    ("POST /api/v1/tokens", "A", r#"{"user": "other", "days": 7}"#),
    ("DELETE /api/v1/tokens/{token}", "A", ""),
];

#[rustfmt::skip]
const PAGES: &[(&str, &str, &str)] = &[
    ("GET /style.css", "-NAPMSTG", ""),
    ("GET /sign-in", "-NAPMSTG", ""),
    ("GET /password", "NAPMSTG", ""),
    ("GET /", "NAPMSTG", ""),
    ("GET /trials/{trial}", "PMSTG", ""),
    ("GET /trials/{trial}/pending", "MST", ""),
    ("GET /trials/{trial}/enroll", "S", ""),
    ("POST /trials/{trial}/enroll", "S", "patient=new&factor:severity=low"),
    ("POST /trials/{trial}/enroll/change", "S", "patient=new"),
    ("POST /trials/{trial}/enroll/confirm", "S", "patient=new&factor:severity=low"),
    ("GET /trials/{trial}/patients/{patient}", "PMSTG", ""),
    ("POST /trials/{trial}/patients/{patient}/outcome", "ST", "kind=success"),
    ("POST /trials/{trial}/patients/{patient}/correct", "ST", "factor:severity=high&reason=r"),
    ("POST /trials/{trial}/patients/{patient}/withdraw", "ST", "reason=r"),
    ("POST /trials/{trial}/patients/{patient}/unblind", "S", "reason=r&password=correct+horse+battery"),
    ("GET /trials/{trial}/patients/{patient}/confirmation", "PMSTG", ""),
    ("POST /trials/{trial}/patients/{patient}/flag", "ST", "reason=r"),
    ("POST /trials/{trial}/patients/{patient}/void", "T", "reason=r"),
    ("POST /trials/{trial}/enter", "T", "patient=phoned&site=Leeds&factor:severity=low&arm=Verum&reason=r"),
    ("POST /trials/{trial}/seen", "P", "through=2"),
    ("GET /trials/{trial}/recruitment", "MTG", ""),
    ("POST /trials/{trial}/results", "T", ""),
    ("GET /trials/{trial}/statistics", "T", ""),
    ("POST /trials/{trial}/look", "T", "reason=r"),
    ("POST /trials/{trial}/close-arm", "T", "arm=Placebo&reason=Placebo+is+futile"),
    ("GET /trials/{trial}/looks", "T", ""),
    ("GET /trials/{trial}/patients.csv", "T", ""),
    ("POST /trials/{trial}/phase", "TG", "change=pause&reason=r"),
    ("POST /trials/{trial}/sites", "TG", "site=Hull"),
    ("GET /trials/{trial}/audit", "MT", ""),
    ("GET /trials/{trial}/audit.csv", "MT", ""),
    ("GET /trials/{trial}/verify", "MT", ""),
    ("GET /users", "A", ""),
    ("POST /users", "A", "name=new"),
    ("GET /users/{user}", "A", ""),
    ("POST /users/{user}/role", "A", "trial=T&role=monitor"),
    ("POST /users/{user}/password", "A", "password=a+new+password"),
    ("POST /users/{user}/disabled", "A", "disabled=true"),
    ("POST /users/{user}/tokens", "A", "label=EDC"),
    ("POST /users/{user}/tokens/{token}/revoke", "A", ""),
    ("POST /password", "NAPMSTG", "current=correct+horse+battery&password=a+new+password&again=a+new+password"),
    ("POST /sign-out", "NAPMSTG", ""),
];

/// It has own-patient at Leeds and far-patient at York, and is ready for a look.
fn blinded_rehearsal() -> Setup {
    let monitored =
        study(true).replace("\"Placebo\"]", "\"Placebo\", \"Other\"]") + "test.looks = [0.5, 1]";
    let setup = Setup::rehearsal(&monitored);
    // A look needs outcomes on the control and on another arm.
    for (id, arm, outcome) in [("E1", "Verum", Outcome::Failure), ("E2", "Other", Outcome::Success)]
    {
        let request = Enrollment::new(id).with_site("York").with_factor("severity", "low");
        setup.trial().enter(&request, arm, None, "by telephone").unwrap();
        setup.trial().record(id, outcome, None).unwrap();
    }
    setup.enroll("own-patient", "Leeds");
    setup.enroll("far-patient", "York");
    setup.trial().record("far-patient", Outcome::Failure, None).unwrap();
    setup
}

/// Sends each route as each user.
fn try_all(table: &[(&str, &str, &str)], send: impl Fn(&Client, &str, &str, &str) -> Response) {
    let setup = blinded_rehearsal();
    setup.add_user("other");
    let token = setup.database.accounts().create_token(&operator(), "other", None, None).unwrap();
    let key = setup.scratch.texts("SELECT secret FROM erade_keys").remove(0);
    let mut clients =
        USERS.map(|(_, name)| if name.is_empty() { setup.anonymous() } else { setup.user(name) });
    let written = || {
        (
            setup.trial().events().unwrap(),
            setup.database.accounts().log(&operator(), 999).unwrap().len(),
        )
    };
    for (route, allowed, body) in table {
        let filled = route
            .replace("{trial}", "T")
            .replace("{user}", "other")
            .replace("{token}", &token.token.id);
        for ((letter, name), client) in USERS.iter().zip(&mut clients) {
            if *route == "POST /sign-out" && *letter != '-' {
                assert_eq!(client.sign_in(name, "a new password").status, 303);
            }
            let before = written();
            let response = send(client, route, &filled.replace("{patient}", "own-patient"), body);
            let context = format!("{route} as {name:?}: {response:?}");
            let sent_away =
                matches!(response.header("location"), "/sign-in" | "/sign-in?done=expired");
            if allowed.contains(*letter) {
                assert!(matches!(response.status, 200 | 201 | 303) && !sent_away, "{context}");
            } else {
                let refused = if *letter == '-' {
                    response.status == 401 || sent_away
                } else {
                    response.status == 403
                };
                assert!(refused && written() == before, "{context}");
            }
            if !route.ends_with("openapi.json") {
                assert_concealed(*letter, route, &response.text, &context);
            }
            if route.contains("{trial}") && *letter != '-' {
                let is_marked = match response.header("content-type") {
                    "application/json" => response.json()["rehearsal"] == true,
                    "text/plain" => response.status == 303,
                    _ => response.text.to_lowercase().contains("rehearsal"),
                };
                assert!(is_marked && response.header("erade-rehearsal") == "true", "{context}");
            }
            assert!(!response.text.contains(&key), "{context}");
            if "SP".contains(*letter) && allowed.contains(*letter) && route.contains("{patient}") {
                let before = written();
                let far = send(client, route, &filled.replace("{patient}", "far-patient"), body);
                assert!(far.status == 404 && written() == before, "{route} as {name}: {far:?}");
            }
        }
    }
    let log = setup.log.lock().unwrap().clone();
    assert!(log.contains("/patients/{patient} 404 "), "{log}");
    let secrets =
        [&key, &clients[5].token, &clients[5].cookie[6..], "horse", "-patient", ARMS[0], ARMS[1]];
    assert!(secrets.iter().all(|secret| !log.contains(secret)), "{log}");
}

fn assert_concealed(user: char, route: &str, text: &str, context: &str) {
    let holds = |words: &[&str]| {
        words.iter().any(|word| text.to_lowercase().contains(&word.to_lowercase()))
    };
    let sees_arms = "PT".contains(user) || (user == 'S' && route.ends_with("unblind"));
    assert!(sees_arms || !holds(&ARMS), "{context}");
    assert!(user == 'T' || !holds(&["probabilities", "estimate", "target", "draws"]), "{context}");
    assert!("TMG".contains(user) || !holds(&["planned"]), "{context}");
    assert!(user != 'G' || !holds(&[">failure", ">success", "\"kind\"", ">low"]), "{context}");
    assert!("MTAG".contains(user) || !holds(&["far-patient", "York"]), "{context}");
    assert!("PMSTG".contains(user) || !holds(&["-patient"]), "{context}");
}

#[test]
fn every_api_route_with_every_role() {
    let document = Setup::new(&study(true)).anonymous().get("/api/v1/openapi.json").json();
    try_all(API, |client, pattern, route, body| {
        let body = serde_json::from_str(body).unwrap_or(Value::Null);
        let response = client.json(route, &body);
        assert_documented(&document, pattern, &body, &response);
        response
    });
}

#[test]
fn every_page_with_every_role() {
    try_all(PAGES, |client, _, route, fields| match route.split_once(' ').unwrap() {
        ("GET", path) => client.get(path),
        (_, path) => {
            let forged =
                client.try_send(route, &[], format!("csrf=0&{fields}").as_bytes()).unwrap();
            assert!(
                forged.status == 403 || client.cookie.is_empty(),
                "{route} without its token: {forged:?}"
            );
            client.submit(path, fields)
        }
    });
}

#[test]
fn the_tables_above_have_every_route() {
    let sources = [include_str!("../../src/api/mod.rs"), include_str!("../../src/pages/mod.rs")];
    let quoted = sources.iter().flat_map(|source| source.split('"'));
    let is_route = |text: &&str| {
        ["GET /", "POST /", "PUT /", "DELETE /", "PATCH /"].iter().any(|m| text.starts_with(m))
    };
    // Every user above came through this one.
    let tried = API.iter().chain(PAGES).map(|row| row.0).chain(["POST /sign-in"]);
    assert_eq!(BTreeSet::from_iter(quoted.filter(is_route)), BTreeSet::from_iter(tried));
}

#[test]
fn blinding_decides_who_sees_the_arm() {
    for (blinded, seeing) in [(true, "PT"), (false, "PMST")] {
        let setup = Setup::new(&study(blinded));
        setup.enroll("P", "Leeds");
        let arm = setup.trial().patient("P").unwrap().arm;
        for (letter, name) in &USERS[3..] {
            let patient = setup.user(name).get("/api/v1/trials/T/patients/P").json();
            assert_eq!(
                patient["arm"],
                json!(arm.as_ref().filter(|_| seeing.contains(*letter))),
                "{name}"
            );
            assert_eq!(patient["outcome"].is_null(), "PG".contains(*letter));
        }
    }
}

#[test]
fn unblinding_takes_a_reason_is_logged_and_shows_the_arm_once() {
    let setup = Setup::new(&study(true));
    setup.enroll("P", "Leeds");
    let (site, route) = (setup.user("site"), "POST /api/v1/trials/T/patients/P/unblind");
    assert_eq!(site.json(route, &json!({ "reason": " " })).status, 400);
    setup.scratch.break_commits();
    let unlogged = site.json(route, &json!({ "reason": "overdose" }));
    assert!(unlogged.status == 503 && !shows_arm(&unlogged.text));
    setup.scratch.mend_commits();

    let shown = site.json(route, &json!({ "reason": "overdose" })).json();
    assert_eq!(shown["arm"], json!(setup.trial().patient("P").unwrap().arm));
    assert_eq!(site.get("/api/v1/trials/T/patients/P").json()["arm"], Value::Null);
    let last = setup.trial().trail(4, 9).unwrap().remove(0);
    assert_eq!(
        (&*last.by, last.event),
        ("site", json!({ "type": "unblinded", "patient": "P", "reason": "overdose" }))
    );
}

#[test]
fn nobody_reaches_beyond_their_site_or_gives_themselves_a_role() {
    let setup = Setup::new(&study(false));
    setup.enroll("own", "Leeds");
    setup.enroll("far", "York");
    let (site, enroll) = (setup.user("site"), "POST /api/v1/trials/T/patients");
    let request =
        |id, site| json!({ "patient": id, "site": site, "factors": { "severity": "low" } });
    assert_eq!(site.json(enroll, &request("far", "York")).status, 403);
    let taken = site.json(enroll, &request("far", "Leeds"));
    assert!(
        taken.status == 409
            && !["York", ARMS[0], ARMS[1]].iter().any(|word| taken.text.contains(word))
    );
    let moved = json!({ "site": "York", "reason": "r" });
    assert_eq!(site.json("POST /api/v1/trials/T/patients/own/correct", &moved).status, 403);
    let granted = setup
        .user("admin")
        .json("PUT /api/v1/trials/T/roles/ADMIN", &json!({ "role": "statistician" }));
    assert_eq!(granted.status, 403);
}
