//! The API under mistakes, load and failure.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;

use serde_json::{Value, json};

use crate::{ENROLL, Setup, bind, request, shows_arm, study};

#[test]
fn a_patient_is_enrolled_once_and_can_be_addressed_by_any_id() {
    let setup = Setup::new(&study(false));
    let site = setup.user("site");
    for (id, path) in [(json!("a/b?é %"), "A%2Fb%3F%C3%A9%20%25"), (json!(0), "0")] {
        let (first, again) =
            (site.json(ENROLL, &request(id.clone())), site.json(ENROLL, &request(id)));
        assert_eq!((first.status, again.status), (201, 200));
        assert_eq!(first.text.replace("\"repeated\":false", "\"repeated\":true"), again.text);
        let route = format!("PUT /api/v1/trials/t/patients/{path}/outcome");
        assert_eq!(
            site.json(&route, &json!({ "kind": "success" })).json()["number"],
            first.json()["number"]
        );
        assert_eq!(site.json(&route, &json!({ "kind": "failure" })).status, 409);
    }
    site.json(ENROLL, &request("waiting"));
    let pending = site.get("/api/v1/trials/T/patients?pending=true").json();
    assert_eq!((&pending["patients"][0]["number"], pending["patients"].get(1)), (&json!(3), None));
}

#[test]
fn client_mistakes_are_4xx_with_the_cause_and_change_nothing() {
    let setup = Setup::new(&study(false));
    setup.enroll("P", "Leeds");
    let (site, monitor, admin) = (setup.user("site"), setup.user("monitor"), setup.user("admin"));
    let before = setup.trial().events().unwrap();
    let outcome = "PUT /api/v1/trials/T/patients/P/outcome";
    let (large, deep) = (" ".repeat(65 * 1024), format!("{{\"patient\": {}", "[".repeat(9000)));
    for (client, route, body, status, cause) in [
        (&site, ENROLL, "", 400, "JSON object"),
        (&site, ENROLL, r#"["Q"]"#, 400, "JSON object"),
        (&site, ENROLL, "{", 400, "line 1"),
        (&site, ENROLL, "{}", 400, "patient"),
        (&site, ENROLL, &deep, 400, "recursion"),
        (&site, ENROLL, &large, 413, "larger"),
        (&site, ENROLL, r#"{"patient": null}"#, 400, "blank"),
        (&site, ENROLL, r#"{"patient": 1e30}"#, 400, "whole number"),
        (&site, ENROLL, r#"{"patient": "a\u0000"}"#, 400, "unreadable"),
        (&site, ENROLL, r#"{"patient": "Q", "arm": "x"}"#, 400, "arm"),
        (&site, ENROLL, r#"{"patient": "Q"}"#, 400, "severity"),
        (
            &site,
            ENROLL,
            r#"{"patient": "Q", "factors": {"severity": "low", "severity": "high"}}"#,
            400,
            "severity",
        ),
        (
            &site,
            ENROLL,
            r#"{"patient": "p", "factors": {"severity": "high"}}"#,
            409,
            "already enrolled",
        ),
        (&site, outcome, r#"{"kind": ""}"#, 400, "kind"),
        (&site, outcome, r#"{"kind": "value", "value": 1}"#, 400, "success or a failure"),
        (&site, outcome, r#"{"kind": "success", "time": 1}"#, 400, "no value or time"),
        (&site, "GET /api/v1/trials/%00%ff", "", 404, "no trial"),
        (&site, "GET /api/v1/trials/T/patients/%00", "", 404, "no enrolled patient"),
        (&site, "GET /api/v1/trials/T/patients?site=York", "", 400, "site"),
        (&site, "GET /api/v1/trials/T/patients?pending=maybe", "", 400, "true or false"),
        (&site, "DELETE /api/v1/trials/T/patients/P", "", 405, "GET"),
        (&site, "GET /api/v2", "", 404, "nothing"),
        (&monitor, "GET /api/v1/trials/T/events?after=-1", "", 400, "after"),
        (&monitor, "GET /api/v1/trials/T/events?limit=0", "", 400, "limit"),
        (&monitor, "GET /api/v1/trials/T/verify?head=x", "", 400, "64"),
        (&admin, "PUT /api/v1/trials/T/roles/%00", r#"{"role": "monitor"}"#, 404, "no user"),
        (&admin, "PUT /api/v1/trials/T/roles/site", r#"{"role": "king"}"#, 400, "pharmacist"),
        (&admin, "POST /api/v1/tokens", r#"{"user": "site", "days": 4000000000}"#, 400, "days"),
        (&admin, "DELETE /api/v1/tokens/%00", "", 404, "no token"),
    ] {
        let response = client
            .try_send(route, &[("content-type", "application/json")], body.as_bytes())
            .unwrap();
        let message = response.json()["error"]["message"].to_string();
        assert!(
            response.status == status && message.contains(cause),
            "{route} {body:.60}: {response:?}"
        );
    }
    assert_eq!(site.try_send(ENROLL, &[], b"patient=Q").unwrap().status, 415);
    assert_eq!(setup.trial().events().unwrap(), before);
}

#[test]
fn the_api_takes_no_cookie_and_the_pages_no_token() {
    let setup = Setup::new(&study(false));
    let mut by_cookie = setup.user("site");
    let mut by_token = setup.anonymous();
    by_token.token = std::mem::take(&mut by_cookie.token);
    assert_eq!(by_cookie.json(ENROLL, &request("P")).status, 401);
    assert_eq!(by_token.get("/trials/T").header("location"), "/sign-in");
}

#[test]
fn sixteen_clients_of_two_servers_leave_no_gap_or_duplicate() {
    let setup = Setup::new(&study(false));
    let (second, site) = (bind(&setup.scratch).start(), setup.user("site"));
    let mut created: Vec<Value> = thread::scope(|scope| {
        let clients = [setup.server.address(), second.address()].repeat(8).into_iter().enumerate();
        let threads = Vec::from_iter(clients.map(|(index, address)| {
            let mut client = site.clone();
            client.address = address;
            // Neighbours, one on each server, enrol the same patients.
            let enroll = move |n| client.json(ENROLL, &request(format!("{}-{n}", index / 2)));
            scope.spawn(move || (0..25).map(enroll).collect::<Vec<_>>())
        }));
        let responses =
            Vec::from_iter(threads.into_iter().flat_map(|thread| thread.join().unwrap()));
        for reply in responses.iter().map(|response| response.json()) {
            let stored = setup.trial().patient(reply["patient"].as_str().unwrap()).unwrap();
            assert_eq!(
                (&reply["number"], &reply["arm"]),
                (&json!(stored.number), &json!(stored.arm))
            );
        }
        responses.iter().filter(|response| response.status == 201).map(|r| r.json()).collect()
    });
    created.sort_by_key(|reply| reply["number"].as_u64());
    assert!(created.iter().map(|reply| reply["number"].as_u64().unwrap()).eq(1..=200));
    assert_eq!(setup.trial().verify(None).unwrap().enrolled, 200);
}

#[test]
fn a_failed_write_shows_no_assignment() {
    let setup = Setup::new(&study(false));
    let site = setup.user("site");
    setup.scratch.break_commits();
    let page = site.submit("/trials/T/enroll/confirm", "patient=P&factor:severity=low");
    for response in [site.json(ENROLL, &request("P")), page] {
        assert!(response.status == 503 && !shows_arm(&response.text), "{response:?}");
    }
    assert_eq!(site.get("/api/v1/trials/T/patients/P").status, 404);
    assert!(setup.log.lock().unwrap().contains("the database failed"));
    setup.scratch.mend_commits();
    assert_eq!(site.json(ENROLL, &request("P")).json()["number"], 1);
}

#[test]
fn a_monitor_pages_through_the_trail_and_learns_of_damage() {
    let setup = Setup::new(&study(true));
    let monitor = setup.user("monitor");
    setup.enroll("P", "York");
    let page = |query: &str| monitor.get(&format!("/api/v1/trials/T/events?{query}")).json();
    assert_eq!(page("limit=2")["next_after"], 2);
    assert_eq!(
        (&page("after=3")["events"][0]["patient"], &page("after=3")["next_after"]),
        (&json!("P"), &Value::Null)
    );
    for query in ["kind=enrollment", "about=p", "by=ADA&kind=enrolment&limit=1"] {
        let events = page(query)["events"].take();
        assert_eq!(
            (events.as_array().unwrap().len(), &events[0]["seq"]),
            (1, &json!(4)),
            "{query}"
        );
    }
    assert_eq!(page("kind=gossip")["error"]["code"], "bad_request");
    setup.scratch.unguard();
    setup
        .scratch
        .sql("UPDATE erade_events SET body = replace(body, 'York', 'Leeds') WHERE seq = 4");
    let verdict = monitor.get("/api/v1/trials/T/verify").json();
    assert_eq!((&verdict["verified"], &verdict["problem"]["event"]), (&json!(false), &json!(4)));
    assert!(monitor.get("/trials/T/verify").text.contains("does not verify at event 4"));
}

#[test]
fn stopping_finishes_the_request_under_way() {
    let setup = Setup::new(&study(false));
    let (token, server) = (setup.user("site").token, bind(&setup.scratch).start());
    let (address, body) = (server.address(), request("P").to_string());
    let mut stream = TcpStream::connect(address).unwrap();
    let head = format!(
        "Authorization: Bearer {token}\r\nContent-Type: application/json\r\nExpect: 100-continue"
    );
    write!(
        stream,
        "{ENROLL} HTTP/1.1\r\nHost: x\r\n{head}\r\nContent-Length: {}\r\n\r\n",
        body.len()
    )
    .unwrap();
    stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    let stopping = thread::spawn(|| drop(server));
    thread::sleep(std::time::Duration::from_millis(200));
    assert!(!stopping.is_finished());
    stream.write_all(body.as_bytes()).unwrap();
    let reply = std::io::read_to_string(stream).unwrap();
    assert!(reply.starts_with("HTTP/1.1 201"), "{reply}");
    stopping.join().unwrap();
}
