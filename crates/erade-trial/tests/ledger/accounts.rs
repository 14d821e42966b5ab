//! Passwords, sessions and tokens. The service's tests try every role on every route.

use erade_trial::ErrorKind::{Conflict, Forbidden, Input, RateLimited, Unauthenticated};
use erade_trial::{Enrollment, Role};

use crate::studies::{BINARY, STRATIFIED};
use crate::{Setup, assert_refused, operator};

const PASSWORD: &str = "correct horse é";
const MINUTE: i64 = 60_000_000;

fn with_bo(study: &str) -> Setup {
    let setup = Setup::new(study);
    setup.database.accounts().add_user(&operator(), "Bo", Some(PASSWORD), false).unwrap();
    setup
}

#[test]
fn secrets_are_stored_only_as_hashes() {
    let setup = with_bo(BINARY);
    let accounts = setup.database.accounts();
    let session = accounts.sign_in(" bo", "correct horse e\u{301}", "here").unwrap();
    let token = accounts.create_token(&operator(), "BO", Some("EDC"), None).unwrap();
    assert_eq!(accounts.session(&session).unwrap().name(), "Bo");
    assert_eq!(accounts.bearer(&token.secret).unwrap().name(), "Bo");
    assert!(setup.scratch.texts("SELECT password FROM erade_users")[0].starts_with("$argon2id$"));
    for hash in
        setup.scratch.texts("SELECT hash FROM erade_sessions UNION SELECT hash FROM erade_tokens")
    {
        assert!(accounts.session(&hash).is_err() && accounts.bearer(&hash).is_err());
    }
    assert!(!format!("{token:?}").contains(&token.secret));
}

#[test]
fn weak_passwords_and_taken_names_are_refused() {
    let setup = with_bo(BINARY);
    let (accounts, actor) = (setup.database.accounts(), operator());
    assert_refused(accounts.add_user(&actor, "cy", Some("short"), false), Input, "12");
    assert_refused(accounts.add_user(&actor, "BO", None, false), Conflict, "Bo");
    accounts.add_user(&actor, "edc", None, false).unwrap();
    assert_refused(accounts.sign_in("edc", "", "here"), Unauthenticated, "wrong");
}

#[test]
fn sessions_and_tokens_expire() {
    let setup = with_bo(BINARY);
    let accounts = setup.database.accounts();
    let age = |column: &str, minutes: i64| {
        setup
            .scratch
            .sql(&format!("UPDATE erade_sessions SET {column} = {column} - {}", minutes * MINUTE));
    };
    for (column, minutes) in [("used", 31), ("created", 12 * 60 + 1)] {
        let session = accounts.sign_in("bo", PASSWORD, "here").unwrap();
        for _ in 0..2 {
            age("used", 29);
            accounts.session(&session).unwrap();
        }
        age(column, minutes);
        assert_refused(accounts.session(&session), Unauthenticated, "ended");
    }
    let token = accounts.create_token(&operator(), "bo", None, Some(1)).unwrap().secret;
    accounts.bearer(&token).unwrap();
    setup.scratch.sql(&format!("UPDATE erade_tokens SET expires = expires - {}", 24 * 60 * MINUTE));
    assert_refused(accounts.bearer(&token), Unauthenticated, "expired");
}

#[test]
fn access_ends_at_once_and_is_logged() {
    let setup = with_bo(BINARY);
    let (accounts, actor) = (setup.database.accounts(), operator());
    let session = accounts.sign_in("bo", PASSWORD, "here").unwrap();
    let bo = accounts.session(&session).unwrap();
    assert_refused(
        accounts.change_password(&bo, "guess", "a new password", "here"),
        Unauthenticated,
        "wrong",
    );
    accounts.change_password(&bo, PASSWORD, "a new password", "here").unwrap();
    assert!(accounts.session(&session).is_err());

    let session = accounts.sign_in("bo", "a new password", "here").unwrap();
    let token = accounts.create_token(&actor, "bo", None, None).unwrap();
    accounts.set_disabled(&actor, "bo", true).unwrap();
    assert!(accounts.bearer(&token.secret).is_err() && accounts.session(&session).is_err());
    assert!(accounts.sign_in("bo", "a new password", "here").is_err());
    accounts.set_disabled(&actor, "bo", false).unwrap();
    accounts.bearer(&token.secret).unwrap();
    accounts.revoke_token(&actor, &token.token.id).unwrap();
    assert!(accounts.bearer(&token.secret).is_err());

    let log = accounts.log(&actor, 100).unwrap();
    let verbs: Vec<_> =
        log.iter().map(|event| event.description.split(' ').next().unwrap()).collect();
    assert_eq!(
        verbs.join(" "),
        "Added Signed Failed Set Signed Made Disabled Failed Enabled Revoked"
    );
}

#[test]
fn guessing_is_limited_by_name_and_by_client() {
    let setup = with_bo(BINARY);
    let accounts = setup.database.accounts();
    for client in 0..5 {
        assert_refused(
            accounts.sign_in("BO", "guess", &client.to_string()),
            Unauthenticated,
            "wrong",
        );
    }
    assert_refused(accounts.sign_in("bo", PASSWORD, "here"), RateLimited, "five minutes");
    setup.scratch.sql(&format!("UPDATE erade_attempts SET at = at - {}", 5 * MINUTE));
    for name in 0..30 {
        assert_refused(
            accounts.sign_in(&name.to_string(), "guess", "there"),
            Unauthenticated,
            "wrong",
        );
    }
    assert_refused(accounts.sign_in("bo", PASSWORD, "there"), RateLimited, "five minutes");
    accounts.sign_in("bo", PASSWORD, "here").unwrap();
}

#[test]
fn a_role_holds_in_one_trial_until_it_is_revoked() {
    let setup = with_bo(STRATIFIED);
    let (database, admin) = (&setup.database, setup.trial());
    database.create_trial("U", &admin.study().unwrap(), &operator()).unwrap();
    let token = database.accounts().create_token(&operator(), "bo", None, None).unwrap();
    let bo = database.accounts().bearer(&token.secret).unwrap();
    assert_refused(admin.grant("bo", Role::Site, &[]), Input, "needs one or more sites");
    assert_refused(admin.grant("bo", Role::Monitor, &["York".into()]), Input, "every site");
    admin.grant("bo", Role::Site, &["york".into()]).unwrap();

    let (trial, request) =
        (database.trial("T", &bo).unwrap(), Enrollment::new("P").with_factor("severity", "low"));
    assert_eq!(trial.enroll(&request).unwrap().patient.site.as_deref(), Some("York"));
    assert_refused(database.trial("U", &bo).unwrap().enroll(&request), Forbidden, "no role");
    setup.reopen().trial("T", &operator()).unwrap().revoke("bo").unwrap();
    assert_refused(trial.patients(), Forbidden, "no role");

    let trail = admin.trail(1, 9).unwrap();
    assert_eq!(trail[0].description, "Granted Bo the role site (York)");
    assert!(trail[1].description.contains(&format!("earlier token {}", token.token.id)));
    assert_eq!((&*trail[2].by, &trail[2].via), ("Bo", &format!("token {}", token.token.id)));
}
