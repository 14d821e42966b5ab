//! What only PostgreSQL has. `.ci/steps/30-postgres.sh` makes the server and its certificates.

use std::time::Duration;

use erade_trial::ErrorKind::{Input, Storage};
use erade_trial::{Database, Deadline, Enrollment};

use crate::relay::Relay;
use crate::scratch::Scratch;
use crate::studies::BINARY;
use crate::{Setup, assert_refused, enroll, operator};

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_connections_are_replaced_when_they_break() {
    let setup = Setup::new(BINARY);
    enroll(&setup.trial(), [1]);
    setup.scratch.sql(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
         WHERE application_name = current_schema() AND pid <> pg_backend_pid()",
    );
    assert_eq!(setup.trial().enroll(&Enrollment::new("P2")).unwrap().patient.number, 2);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_going_silent_hangs_nothing() {
    let setup = Setup::new(BINARY);
    let relay = Relay::to(&setup.scratch.location);
    let database = Database::open(&relay.location).unwrap();
    let attempt = |id: &str, seconds| {
        let database = database.until(Deadline::after(Duration::from_secs(seconds)));
        database.trial("T", &operator())?.enroll(&Enrollment::new(id))
    };
    attempt("P1", 60).unwrap();
    relay.silence_open_connections();
    assert_eq!(attempt("P2", 60).unwrap().patient.number, 2);
    relay.silence_all();
    assert_refused(attempt("P3", 1), Storage, "took too long");
    relay.silence_open_connections();
    assert_eq!(attempt("P3", 60).unwrap().patient.number, 3);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_is_written_again_once_it_is_no_longer_read_only() {
    let setup = Setup::new(BINARY);
    let role = setup.scratch.texts("SELECT current_schema()::text").remove(0);
    setup.scratch.sql(&format!(
        "CREATE ROLE {role} LOGIN SUPERUSER; ALTER ROLE {role} SET default_transaction_read_only = on"
    ));
    let database =
        Database::open(&setup.scratch.location.replacen("erade@", &format!("{role}@"), 1)).unwrap();
    let trial = database.trial("T", &operator()).unwrap();
    assert_refused(database.check_writing(), Storage, "read-only");
    assert_refused(trial.enroll(&Enrollment::new("P1")), Storage, "read-only");
    assert_eq!(trial.patients().unwrap(), []);
    setup.scratch.sql(&format!("ALTER ROLE {role} RESET default_transaction_read_only"));
    enroll(&trial, [1]);
}

fn certificate(name: &str) -> String {
    format!("{}/{name}", std::env::var("ERADE_TEST_CERTIFICATES").unwrap())
}

#[test]
#[ignore = "needs PostgreSQL with TLS"]
fn postgres_certificates_are_checked_if_tls_is_required_or_an_authority_is_named() {
    let location = Scratch::new().location;
    let open = |location: &str, more: &str| Database::open_or_create(&format!("{location}&{more}"));
    let (authority, other) = (certificate("authority.pem"), certificate("self.pem"));
    let misnamed = location.replacen("@127.0.0.1", "@localhost", 1);
    for mode in ["require", "verify-ca", "verify-full"] {
        open(&location, &format!("sslmode={mode}&sslrootcert={authority}")).unwrap();
        for (location, more) in [
            (&location, String::new()),
            (&location, format!("&sslrootcert={other}")),
            (&misnamed, format!("&sslrootcert={authority}")),
        ] {
            assert_refused(
                open(location, &format!("sslmode={mode}{more}")),
                Storage,
                "certificate",
            );
        }
    }
    for mode in ["disable", "allow", "prefer"] {
        open(&location, &format!("sslmode={mode}")).unwrap();
    }
    assert_refused(
        open(&location, &format!("sslmode=prefer&sslrootcert={other}")),
        Storage,
        "certificate",
    );
    assert_refused(open(&location, "sslmode=maybe"), Input, "verify-full");
}

#[test]
#[ignore = "needs PostgreSQL with TLS"]
fn postgres_takes_a_client_certificate() {
    let scratch = Scratch::new();
    let location = scratch.location.replacen("erade@", "certified@", 1);
    let open = |more: &str| {
        Database::open_or_create(&format!(
            "{location}&sslrootcert={}{more}",
            certificate("authority.pem")
        ))
    };
    let (own, key) = (certificate("client.pem"), certificate("client.key"));
    assert_refused(open(""), Storage, "certificate");
    assert_refused(open(&format!("&sslcert={own}")), Input, "both");
    open(&format!("&sslcert={own}&sslkey={key}")).unwrap();
}

#[test]
#[ignore = "needs PostgreSQL that shows ERADE_TEST_SHOWN, whose common name is localhost"]
fn the_servers_own_certificate_is_taken_when_it_is_named() {
    let own = &std::env::var("ERADE_TEST_SHOWN").unwrap();
    let location = Scratch::new().location;
    let named = location.replacen("@127.0.0.1", "@localhost", 1);
    let open = |location: &str, mode: &str, root: &str| {
        Database::open_or_create(&format!(
            "{location}&sslmode={mode}&sslrootcert={}",
            certificate(root)
        ))
    };
    open(&named, "verify-full", own).unwrap();
    open(&location, "verify-ca", own).unwrap();
    assert_refused(open(&location, "verify-full", own), Storage, "certificate");
    assert_refused(open(&named, "require", "authority.pem"), Storage, "own certificate");
    Database::open(&format!("{location}&sslmode=prefer")).unwrap();
}
