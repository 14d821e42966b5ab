//! The JSON API. One table gives both its routes and its OpenAPI document.

mod accounts;
mod body;
mod openapi;
mod patients;
mod trials;

use serde::Serialize;
use serde_json::{Value, json};

use crate::call::Call;
use crate::dispatch::{Handler, Route};
use crate::lanes::Lane;
use crate::reply::{Answer, Failure, Reply};

pub(crate) struct Endpoint {
    pattern: &'static str,
    /// The OpenAPI operation id.
    name: &'static str,
    summary: &'static str,
    handler: Handler,
    public: bool,
    lane: Option<Lane>,
    /// Names from `components.json`.
    query: &'static [&'static str],
    request: Option<&'static str>,
    response: &'static str,
    statuses: &'static [u16],
}

impl Endpoint {
    const fn new(pattern: &'static str, name: &'static str, handler: Handler) -> Self {
        Self {
            pattern,
            name,
            summary: "",
            handler,
            public: false,
            lane: None,
            query: &[],
            request: None,
            response: "Done",
            statuses: &[200],
        }
    }

    const fn about(self, summary: &'static str) -> Self {
        Self { summary, ..self }
    }

    const fn public(self) -> Self {
        Self { public: true, ..self }
    }

    const fn in_lane(self, lane: Lane) -> Self {
        Self { lane: Some(lane), ..self }
    }

    const fn query(self, query: &'static [&'static str]) -> Self {
        Self { query, ..self }
    }

    const fn takes(self, schema: &'static str) -> Self {
        Self { request: Some(schema), ..self }
    }

    const fn gives(self, response: &'static str) -> Self {
        Self { response, ..self }
    }

    const fn statuses(self, statuses: &'static [u16]) -> Self {
        Self { statuses, ..self }
    }
}

#[rustfmt::skip]
pub(crate) const ROUTES: &[Endpoint] = &[
    Endpoint::new("GET /health", "health", health)
        .about("Whether the database can be read and written, and whether a clock has jumped")
        .public().gives("Health").in_lane(Lane::Health),
    Endpoint::new("GET /api/v1/openapi.json", "openapi", openapi::document)
        .about("This document").public().gives("OpenApi"),
    Endpoint::new("GET /api/v1/trials", "listTrials", trials::list)
        .about("The trials in which you have a role; for an administrator, all").gives("Trials"),
    Endpoint::new("GET /api/v1/trials/{trial}", "getTrial", trials::overview)
        .about("A trial's sites and factors, and your rights in it").gives("Trial"),
    Endpoint::new("GET /api/v1/trials/{trial}/patients", "listPatients", patients::list)
        .about("The patients of your sites, in order of enrolment")
        .query(&["pending"]).gives("Patients"),
    Endpoint::new("POST /api/v1/trials/{trial}/patients", "enroll", patients::enroll)
        .about("Site: randomize a patient (201), or get the first assignment again (200)")
        .takes("Enrollment").gives("Patient").statuses(&[200, 201]),
    Endpoint::new("GET /api/v1/trials/{trial}/patients/{patient}", "getPatient", patients::one)
        .about("One patient of your sites").gives("Patient"),
    Endpoint::new("PUT /api/v1/trials/{trial}/patients/{patient}/outcome", "record", patients::record)
        .about("Site, statistician: record an outcome, or correct one with a reason")
        .takes("Recording").gives("Patient"),
    Endpoint::new("POST /api/v1/trials/{trial}/patients/{patient}/correct", "correct", patients::correct)
        .about("Site, statistician: correct a patient's id, factors or site")
        .takes("Correction").gives("Patient"),
    Endpoint::new("POST /api/v1/trials/{trial}/patients/{patient}/withdraw", "withdraw", patients::withdraw)
        .about("Site, statistician: record a withdrawal, or correct its date")
        .takes("Withdrawal").gives("Patient"),
    Endpoint::new("POST /api/v1/trials/{trial}/patients/{patient}/unblind", "unblind", patients::unblind)
        .about("Site: reveal a patient's arm in an emergency").takes("Reason").gives("Patient"),
    Endpoint::new("POST /api/v1/trials/{trial}/patients/{patient}/flag", "flag", patients::flag)
        .about("Site, statistician: mark a real patient as randomized in error")
        .takes("Marking").gives("Patient"),
    Endpoint::new("POST /api/v1/trials/{trial}/patients/{patient}/void", "void", patients::void)
        .about("Statistician: void a duplicate, or a person who never existed")
        .takes("Marking").gives("Patient"),
    Endpoint::new("POST /api/v1/trials/{trial}/enter", "enter", patients::enter)
        .about("Statistician: record an assignment that was given outside the ledger")
        .takes("GivenArm").gives("Patient").statuses(&[200, 201]),
    Endpoint::new("POST /api/v1/trials/{trial}/seen", "markSeen", patients::mark_seen)
        .about("Pharmacist: mark patients as seen, up to an unseen_event").takes("Seen"),
    Endpoint::new("POST /api/v1/trials/{trial}/correct-time", "correctTime", trials::correct_time)
        .about("Statistician: correct what a wrong clock dated").takes("TimeCorrection").gives("Warnings"),
    Endpoint::new("GET /api/v1/trials/{trial}/recruitment", "getRecruitment", trials::recruitment)
        .about("Manager, statistician, monitor: the patients by site").gives("Recruitment"),
    Endpoint::new("GET /api/v1/trials/{trial}/status", "getStatus", trials::status)
        .about("Statistician: the counts by arm").gives("Status"),
    Endpoint::new("GET /api/v1/trials/{trial}/export", "export", trials::export)
        .about("Statistician: the data that `erade analyze` reads")
        .gives(openapi::CSV).in_lane(Lane::Heavy),
    Endpoint::new("GET /api/v1/trials/{trial}/events", "listEvents", trials::events)
        .about("Statistician, monitor: the audit trail")
        .query(&["after", "limit", "kind", "about", "by"]).gives("Events"),
    Endpoint::new("GET /api/v1/trials/{trial}/verify", "verify", trials::verify)
        .about("Statistician, monitor: replay the ledger")
        .query(&["head"]).gives("Verification").in_lane(Lane::Heavy),
    Endpoint::new("POST /api/v1/trials/{trial}/pause", "pause", trials::pause)
        .about("Manager, statistician: stop enrolment for now").takes("Reason").gives("Trial"),
    Endpoint::new("POST /api/v1/trials/{trial}/resume", "resume", trials::resume)
        .about("Manager, statistician: let a paused trial enrol again").takes("Reason").gives("Trial"),
    Endpoint::new("POST /api/v1/trials/{trial}/close", "close", trials::close)
        .about("Statistician: stop enrolment for good").takes("Reason").gives("Trial"),
    Endpoint::new("POST /api/v1/trials/{trial}/sites", "addSite", trials::add_site)
        .about("Manager, statistician: add a site").takes("NewSite").gives("Trial"),
    Endpoint::new("GET /api/v1/trials/{trial}/roles", "listRoles", accounts::roles)
        .about("Administrator: who has which role").gives("Roles"),
    Endpoint::new("PUT /api/v1/trials/{trial}/roles/{user}", "grant", accounts::grant)
        .about("Administrator: give another user a role").takes("Grant").gives("Roles"),
    Endpoint::new("DELETE /api/v1/trials/{trial}/roles/{user}", "revoke", accounts::revoke)
        .about("Administrator: take a role away").gives("Roles"),
    Endpoint::new("GET /api/v1/users", "listUsers", accounts::users)
        .about("Administrator: every user").gives("Users"),
    Endpoint::new("POST /api/v1/users", "addUser", accounts::add_user)
        .about("Administrator: add a user").takes("NewUser").gives("User").statuses(&[201]),
    Endpoint::new("PUT /api/v1/users/{user}/password", "setPassword", accounts::set_password)
        .about("Administrator: replace a password").takes("Password"),
    Endpoint::new("PUT /api/v1/users/{user}/disabled", "setDisabled", accounts::set_disabled)
        .about("Administrator: lock a user out, or let them back in").takes("Disabled"),
    Endpoint::new("GET /api/v1/tokens", "listTokens", accounts::tokens)
        .about("Administrator: every token, without secrets").gives("Tokens"),
    Endpoint::new("POST /api/v1/tokens", "createToken", accounts::create_token)
        .about("Administrator: make a token").takes("NewToken").gives("Token").statuses(&[201]),
    Endpoint::new("DELETE /api/v1/tokens/{token}", "revokeToken", accounts::revoke_token)
        .about("Administrator: revoke a token, by its id"),
];

impl Route for Endpoint {
    fn pattern(&self) -> &'static str {
        self.pattern
    }

    fn lane(&self) -> Option<Lane> {
        self.lane
    }

    /// Cookies count for nothing here, so another site cannot borrow a user's session.
    fn serve(&self, call: &mut Call) -> Answer {
        if self.public {
            return (self.handler)(call);
        }
        let credentials = call.header("authorization").and_then(|header| header.split_once(' '));
        let Some((_, secret)) = credentials.filter(|(kind, _)| kind.eq_ignore_ascii_case("bearer"))
        else {
            return Err(Failure::new(401, "send a token, as `Authorization: Bearer TOKEN`"));
        };
        call.actor = Some(call.database.accounts().bearer(secret.trim())?);
        for (index, (name, _)) in call.query.iter().enumerate() {
            if !self.query.contains(&name.as_str()) {
                let known = self.query;
                return Err(Failure::input(format!("the query takes {known:?}, not {name:?}")));
            }
            if call.query[..index].iter().any(|(earlier, _)| earlier == name) {
                return Err(Failure::input(format!("the query gives {name:?} twice")));
            }
        }
        (self.handler)(call)
    }

    fn refusal(_: &Call, failure: &Failure) -> Reply {
        let code = match failure.status {
            401 => "unauthenticated",
            403 => "forbidden",
            404 => "not_found",
            409 => "conflict",
            500.. => "unavailable",
            _ => "bad_request",
        };
        let error = json!({ "error": { "code": code, "message": failure.message } });
        let reply = stamped(failure.status, error);
        if failure.status == 401 { reply.header("www-authenticate", "Bearer") } else { reply }
    }
}

fn health(call: &Call) -> Answer {
    ok(crate::health::check(call.database, call.started)?)
}

fn done() -> Answer {
    ok(json!({ "ok": true }))
}

fn ok(fields: impl Serialize) -> Answer {
    document(200, fields)
}

fn document(status: u16, fields: impl Serialize) -> Answer {
    Ok(stamped(status, serde_json::to_value(fields).map_err(Failure::unavailable)?))
}

/// Every document begins with the format and the release.
fn stamped(status: u16, fields: Value) -> Reply {
    let mut document = json!({ "format": 1, "version": env!("CARGO_PKG_VERSION") });
    if let (Some(document), Value::Object(fields)) = (document.as_object_mut(), fields) {
        document.extend(fields);
    }
    Reply::json(status, document)
}
