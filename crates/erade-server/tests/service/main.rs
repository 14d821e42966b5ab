//! The service's tests, on loopback. They use SQLite, or PostgreSQL if `ERADE_TEST_POSTGRES` is
//! set.
#![allow(clippy::unwrap_used)]

mod api;
mod browser;
mod client;
mod kinds;
mod load;
mod looks;
mod pages;
#[path = "../../../erade-trial/tests/ledger/relay.rs"]
mod relay;
mod roles;
mod schema;
#[path = "../../../erade-trial/tests/ledger/scratch.rs"]
mod scratch;
mod slips;
mod webdriver;

use std::sync::{Arc, Mutex};

use client::Client;
use erade_server::{Running, Server};
use erade_trial::{Actor, Database, Enrollment, Role, Trial};
use scratch::Scratch;
use serde_json::{Value, json};

const PASSWORD: &str = "correct horse battery";
const ARMS: [&str; 2] = ["Verum", "Placebo"];
const ENROLL: &str = "POST /api/v1/trials/T/patients";

fn study(blinded: bool) -> String {
    format!(
        r#"
        patients = 400
        arms = {ARMS:?}
        outcome = {{ kind = "binary" }}
        design = [{{ rule = "erade", target = "urn" }}]
        factor = [{{ name = "severity", levels = ["low", "high"] }}]
        trial = {{ sites = ["Leeds", "York"], blinded = {blinded} }}
        "#
    )
}

/// An open study of another kind of outcome. `kind` is TOML, and may go on with more keys.
fn study_of(kind: &str, target: &str) -> String {
    study(false).replace("\"binary\"", kind).replace("urn", target)
}

/// A body for [`ENROLL`].
fn request(id: impl Into<Value>) -> Value {
    json!({ "patient": id.into(), "factors": { "severity": "low" } })
}

fn shows_arm(text: &str) -> bool {
    ARMS.iter().any(|arm| text.contains(arm))
}

fn operator() -> Actor {
    Actor::operator("ada").unwrap()
}

/// A running service with one trial, named T.
struct Setup {
    server: Running,
    log: Arc<Mutex<String>>,
    database: Database,
    scratch: Scratch,
}

impl Setup {
    fn new(study: &str) -> Self {
        Self::start(study, false)
    }

    fn rehearsal(study: &str) -> Self {
        Self::start(study, true)
    }

    fn start(study: &str, rehearsal: bool) -> Self {
        let scratch = Scratch::new();
        let database = Database::open_or_create(&scratch.location).unwrap();
        let create = if rehearsal { Database::create_rehearsal } else { Database::create_trial };
        create(&database, "T", &erade::Study::parse(study).unwrap(), &operator()).unwrap();
        let log = Arc::new(Mutex::new(String::new()));
        let lines = log.clone();
        let server = bind(&scratch).log(move |line| *lines.lock().unwrap() += &format!("{line}\n"));
        Self { server: server.start(), log, database, scratch }
    }

    fn trial(&self) -> Trial<'_> {
        self.database.trial("T", &operator()).unwrap()
    }

    fn enroll(&self, id: &str, site: &str) {
        let request = Enrollment::new(id).with_site(site).with_factor("severity", "low");
        self.trial().enroll(&request).unwrap();
    }

    /// How often the trail says that the results were shown.
    fn views_of_results(&self) -> usize {
        self.trial().export_trail().unwrap().matches("effects and p-values").count()
    }

    fn anonymous(&self) -> Client {
        Client::new(self.server.address())
    }

    /// Adds a user with the role of that name, at Leeds, or with none.
    fn add_user(&self, name: &str) {
        let accounts = self.database.accounts();
        accounts.add_user(&operator(), name, Some(PASSWORD), name == "admin").unwrap();
        if let Ok(role) = name.parse::<Role>() {
            let sites = if role.has_sites() { vec!["Leeds".into()] } else { Vec::new() };
            self.trial().grant(name, role, &sites).unwrap();
        }
    }

    /// A new user's client, with a token for the API and a session for the pages.
    fn user(&self, name: &str) -> Client {
        self.add_user(name);
        let mut client = self.anonymous();
        let token = self.database.accounts().create_token(&operator(), name, None, None).unwrap();
        client.token = token.secret;
        assert_eq!(client.sign_in(name, PASSWORD).status, 303);
        client
    }
}

fn bind(scratch: &Scratch) -> Server {
    Server::bind(Database::open(&scratch.location).unwrap(), "127.0.0.1:0").unwrap()
}
