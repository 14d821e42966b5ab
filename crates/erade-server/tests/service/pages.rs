//! The pages, as far as they can be tested without a browser.

use erade_trial::Outcome;

use crate::client::Client;
use crate::{PASSWORD, Setup, bind, study};

#[test]
fn users_text_stays_text() {
    let tag = "<x-y a='1'>&";
    let text =
        study(false).replace("Verum", tag).replace("York", tag).replace("\"high\"", "\"<x-y>\"");
    let setup = Setup::new(&format!("title = \"{tag}\"\n{text}"));
    let (site, statistician) = (setup.user("site"), setup.user("statistician"));
    let id = "%22%3E%3Cx-y%3E%0D%0Ab%3A%201";
    let fields = format!("form=enroll&patient={id}&factor:severity=%3Cx-y%3E");
    let mut pages = vec![
        site.submit("/trials/T/enroll", &fields),
        site.submit("/trials/T/enroll/change", &fields),
    ];
    let enrolled = site.submit("/trials/T/enroll/confirm", &fields);
    assert_eq!(
        enrolled.header("location"),
        "/trials/T/patients/%22%3E%3Cx-y%3E%20b%3A%201?done=enrolled"
    );
    site.submit(&format!("/trials/T/patients/{id}/withdraw"), "reason=%3Cx-y%3E");
    (1..=6).for_each(|n| setup.enroll(&format!("P{n}"), tag));
    let paths = [
        "",
        "?find=%3Cx-y",
        "/pending",
        "/statistics",
        "/recruitment",
        "/audit?about=%3Cx-y%3E",
        &format!("/patients/{id}/confirmation"),
        "/audit",
        &format!("/patients/{id}"),
        "/patients/%3Cx-y%3E",
    ];
    pages.extend(paths.map(|path| statistician.get(&format!("/trials/T{path}"))));
    pages.extend([
        statistician.get("/"),
        statistician.submit("/trials/T/results", ""),
        site.submit("/trials/T/enroll", &fields),
    ]);
    for page in pages {
        assert!(page.text.contains("&lt;x-y") && !page.text.contains("<x-y"), "{page:?}");
        assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
        assert_eq!(page.header("cache-control"), "no-store");
    }
}

#[test]
fn the_statistician_gets_plots_at_every_stage() {
    for (kind, outcome) in [
        ("\"binary\"", Outcome::Success),
        ("\"normal\"", Outcome::Value { value: 1.0 }),
        (r#""survival", unit = "days", entry = 90, follow_up = 30"#, Outcome::Event { time: 0.0 }),
    ] {
        let setup = Setup::new(&study(true).replace("\"binary\"", kind).replace("urn", "neyman"));
        let statistician = setup.user("statistician");
        for n in 0..6 {
            let page = statistician.get("/trials/T/statistics");
            assert!(
                page.status == 200 && page.text.contains("<svg") == (n > 0),
                "{kind}: {page:?}"
            );
            let results = statistician.submit("/trials/T/results", "");
            assert!(results.status == 200 && results.text.contains("<svg") == (n > 0));
            setup.enroll(&n.to_string(), "York");
            if n > 0 {
                setup.trial().record(&n.to_string(), outcome, None).unwrap();
            }
        }
    }
}

#[test]
fn a_refused_form_keeps_what_was_typed() {
    let setup = Setup::new(&study(false));
    setup.enroll("P", "Leeds");
    let page =
        setup.user("site").submit("/trials/T/enroll", "form=enroll&patient=p&factor:severity=high");
    assert_eq!(page.status, 409);
    for part in ["is already enrolled", "name=\"patient\" value=\"p\"", "value=\"high\" selected"] {
        assert!(page.text.contains(part), "{part}: {}", page.text);
    }
}

#[test]
fn reviewing_an_enrolment_stores_nothing() {
    let setup = Setup::new(&study(false));
    let page = setup.user("site").submit("/trials/T/enroll", "patient=P&factor:severity=HIGH");
    assert!(page.text.contains("Randomize this patient") && page.text.contains("<dd>high"));
    assert_eq!(setup.trial().patients().unwrap(), []);
}

#[test]
fn forms_from_elsewhere_are_refused() {
    let setup = Setup::new(&study(false));
    let (mut site, monitor) = (setup.user("site"), setup.user("monitor"));
    let body = format!("csrf={}", site.csrf);
    let cross_site =
        site.try_send("POST /sign-out", &[("sec-fetch-site", "cross-site")], body.as_bytes());
    assert_eq!(cross_site.unwrap().status, 403);
    site.csrf = monitor.csrf;
    assert_eq!(site.submit("/sign-out", "").status, 403);
    assert_eq!(
        setup.anonymous().submit("/sign-in", "name=site&password=correct+horse+battery").status,
        403
    );
}

#[test]
fn signing_in_replaces_the_cookie_and_signing_out_ends_it() {
    let setup = Setup::new(&study(false));
    let mut site = setup.user("site");
    let earlier = site.clone();
    let cookie = site.sign_in("SITE", PASSWORD).header("set-cookie").to_owned();
    assert!(cookie.contains("HttpOnly; SameSite=Lax") && !cookie.contains("Secure"));
    assert_eq!((earlier.get("/").status, site.get("/").status), (303, 200));
    site.submit("/sign-out", "");
    assert_eq!(site.get("/").status, 303);
}

#[test]
fn guessing_a_password_is_slowed() {
    let setup = Setup::new(&study(false));
    setup.add_user("site");
    let mut client = setup.anonymous();
    let statuses =
        ["a", "b", "c", "d", "e", PASSWORD].map(|guess| client.sign_in("site", guess).status);
    assert_eq!(statuses, [401, 401, 401, 401, 401, 429]);
    assert_eq!(client.sign_in("%00", "guess").status, 401);
}

#[test]
fn a_proxy_is_believed_only_when_there_is_one() {
    let setup = Setup::new(&study(false));
    setup.add_user("site");
    let proxied = bind(&setup.scratch).behind_proxy(true).start();
    for (address, secure, logged) in
        [(setup.server.address(), false, "127.0.0.1"), (proxied.address(), true, "127.0.0.3")]
    {
        let mut client = Client::new(address);
        let cookie = client.sign_in("site", PASSWORD).header("set-cookie").to_owned();
        assert_eq!(cookie.starts_with("__Host-") && cookie.contains("; Secure"), secure);
        let body = format!("csrf={}&name=site&password=guess", client.csrf);
        for last in ["127.0.0.3", "127.0.0.3:51234"] {
            let header = format!("127.0.0.2, {last}");
            client
                .try_send("POST /sign-in", &[("x-forwarded-for", &header)], body.as_bytes())
                .unwrap();
            let event = setup.database.accounts().log(&crate::operator(), 1).unwrap().remove(0);
            assert_eq!(event.description, format!("Failed to sign in from {logged}"));
        }
    }
}

#[test]
fn long_lists_come_in_pages() {
    let setup = Setup::new(&study(false));
    (1..=101).for_each(|n| setup.enroll(&format!("P{n}"), "Leeds"));
    let monitor = setup.user("monitor");
    let rows = |path: &str| monitor.get(path).text.matches("<tr>").count() - 1;
    let paths = [
        "",
        "?page=1",
        "?page=99",
        "?find=p10",
        "/audit",
        "/audit?page=1",
        "/audit?kind=enrollment&page=1",
    ];
    assert_eq!(paths.map(|path| rows(&format!("/trials/T{path}"))), [100, 1, 1, 3, 100, 4, 1]);
}
