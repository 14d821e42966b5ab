//! A database that is locked or silent, and pages that take long. Nothing here is timed: where a
//! request must not wait, what it would wait for lasts until the test ends it.

use std::io::{ErrorKind, Write};
use std::net::TcpStream;
use std::thread;
use std::time::Duration;

use erade_server::Server;
use erade_trial::{Database, Outcome};

use crate::client::{Client, Response};
use crate::relay::Relay;
use crate::{ENROLL, Setup, bind, request, study};

const HOUR: Duration = Duration::from_secs(3600);

fn enroll(site: &Client, id: usize) -> Response {
    site.json(ENROLL, &request(id))
}

fn at(server: &erade_server::Running, client: &Client) -> Client {
    let mut client = client.clone();
    client.address = server.address();
    client
}

#[test]
fn lookups_go_on_while_every_writer_waits_and_health_says_so() {
    let setup = Setup::new(&study(false));
    setup.enroll("P", "Leeds");
    let server = bind(&setup.scratch).deadline(HOUR).start();
    let site = &at(&server, &setup.user("site"));
    setup.scratch.sql("UPDATE erade_sessions SET used = used - 120000000");
    let lock = setup.scratch.lock();
    thread::scope(|scope| {
        let writers =
            Vec::from_iter((0..20).map(|id| scope.spawn(move || enroll(site, id).status)));
        let health = site.get("/health");
        assert!(health.status == 503 && health.text.contains("cannot be written"), "{health:?}");
        for path in ["/api/v1/trials/T/patients/P", "/trials/T/patients/P"] {
            assert_eq!(site.get(path).status, 200);
        }
        assert!(writers.iter().all(|writer| !writer.is_finished()));
        drop(lock);
        assert!(writers.into_iter().all(|writer| writer.join().unwrap() == 201));
    });
    assert_eq!(site.get("/health").status, 200);
}

#[test]
fn a_request_ends_at_its_deadline_and_shutdown_at_its_limit() {
    let setup = Setup::new(&study(false));
    let site = setup.user("site");
    let hasty = bind(&setup.scratch).deadline(Duration::from_secs(1)).start();
    let patient = bind(&setup.scratch).deadline(HOUR).start();
    let lock = setup.scratch.lock();
    assert_eq!(enroll(&at(&hasty, &site), 1).status, 503);
    let waiting = at(&patient, &site);
    let reply = thread::spawn(move || waiting.try_json(ENROLL, &request(2)));
    thread::sleep(Duration::from_millis(300));
    drop(patient);
    assert!(reply.join().unwrap().is_err());
    assert_eq!(setup.trial().patients().unwrap(), []);
    drop(lock);
}

#[test]
fn a_client_that_stops_reading_is_cut_off() {
    let setup = Setup::new(&study(false));
    let server = bind(&setup.scratch).deadline(Duration::from_secs(1)).start();
    let mut client = TcpStream::connect(server.address()).unwrap();
    client.set_write_timeout(Some(Duration::from_secs(60))).unwrap();
    // The replies fill the buffers, and then the requests do.
    let asking = format!("GET /api/v1/openapi.json HTTP/1.1\r\nHost: {}\r\n\r\n", server.address());
    let error = loop {
        if let Err(error) = client.write_all(asking.as_bytes()) {
            break error;
        }
    };
    assert!(!matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut), "{error}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_going_silent_hangs_no_request_and_no_shutdown() {
    let setup = Setup::new(&study(false));
    let relay = Relay::to(&setup.scratch.location);
    let server = Server::bind(Database::open(&relay.location).unwrap(), "127.0.0.1:0").unwrap();
    let server = server.deadline(Duration::from_secs(3)).start();
    let site = at(&server, &setup.user("site"));
    assert_eq!(enroll(&site, 1).status, 201);
    relay.silence_all();
    assert_eq!([enroll(&site, 2).status, site.get("/health").status], [503, 503]);
    drop(server);
}

/// Its re-randomization test takes many minutes.
fn slow_to_analyse() -> Setup {
    let setup =
        Setup::new(&format!("{}test.draws = 10000000", study(false).replace("urn", "rsihr-score")));
    for id in (0..300).map(|n| format!("P{n}")) {
        setup.enroll(&id, "Leeds");
        let outcome = if id.ends_with('0') { Outcome::Failure } else { Outcome::Success };
        setup.trial().record(&id, outcome, None).unwrap();
    }
    setup
}

#[test]
fn heavy_pages_take_no_worker_that_enrols_and_stop_when_their_clients_leave() {
    let setup = slow_to_analyse();
    let server = bind(&setup.scratch).deadline(HOUR).start();
    let (site, statistician) =
        (at(&server, &setup.user("site")), at(&server, &setup.user("statistician")));
    let ask = |_| {
        let mut stream = TcpStream::connect(server.address()).unwrap();
        let body = format!("csrf={}", statistician.csrf);
        let head =
            format!("Host: x\r\nCookie: {}\r\nContent-Length: {}", statistician.cookie, body.len());
        write!(stream, "POST /trials/T/results HTTP/1.1\r\n{head}\r\n\r\n{body}").unwrap();
        stream
    };
    let reloads = Vec::from_iter((0..20).map(ask));
    let has_begun = |_| {
        thread::sleep(Duration::from_millis(20));
        setup.views_of_results() > 0
    };
    assert!((0..10_000).any(has_begun));
    assert_eq!(
        [enroll(&site, 1).status, site.get("/health").status, site.get("/trials/T").status],
        [201, 200, 200]
    );
    assert_eq!(setup.views_of_results(), 1);
    drop(reloads);
    assert_eq!(statistician.get("/trials/T/statistics").status, 200);
}

#[test]
fn results_that_would_pass_the_deadline_leave_out_the_slow_tests_and_are_kept() {
    let setup = slow_to_analyse();
    let server = bind(&setup.scratch).deadline(Duration::from_secs(15)).start();
    let statistician = &at(&server, &setup.user("statistician"));
    // Unless the first is kept, the others run out of time behind it.
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                let page = statistician.submit("/trials/T/results", "");
                assert!(
                    page.status == 200 && page.text.contains("take too long for a page"),
                    "{page:?}"
                );
            });
        }
    });
}
