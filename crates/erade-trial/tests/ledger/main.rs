//! The ledger's tests. They use SQLite, or PostgreSQL if `ERADE_TEST_POSTGRES` holds a URL.
#![allow(clippy::unwrap_used)]

mod accounts;
mod amending;
mod clocks;
mod concurrency;
mod covariates;
mod enrolling;
mod exporting;
#[cfg(unix)]
mod files;
mod fixture;
mod looks;
mod outcomes;
mod postgres;
mod recovery;
mod relay;
mod scratch;
mod slips;
mod stores;
mod studies;
mod tampering;
mod views;
mod waiting;

use erade::Study;
use erade_trial::{Actor, Database, Enrollment, ErrorKind, Role, Trial};
use scratch::Scratch;

fn operator() -> Actor {
    Actor::operator("ada").unwrap()
}

/// A new database with one trial, named T.
struct Setup {
    database: Database,
    scratch: Scratch,
}

impl Setup {
    fn new(study: &str) -> Self {
        let scratch = Scratch::new();
        let database = Database::open_or_create(&scratch.location).unwrap();
        database.create_trial("T", &Study::parse(study).unwrap(), &operator()).unwrap();
        Self { database, scratch }
    }

    fn trial(&self) -> Trial<'_> {
        self.database.trial("T", &operator()).unwrap()
    }

    /// A new user with a role at every site, who acts through a token.
    fn user(&self, name: &str, role: Role) -> Trial<'_> {
        let accounts = self.database.accounts();
        accounts.add_user(&operator(), name, None, false).unwrap();
        let sites = if role.has_sites() { self.trial().sites().unwrap() } else { Vec::new() };
        self.trial().grant(name, role, &sites).unwrap();
        let token = accounts.create_token(&operator(), name, None, None).unwrap();
        self.database.trial("T", &accounts.bearer(&token.secret).unwrap()).unwrap()
    }

    /// As another process would.
    fn reopen(&self) -> Database {
        Database::open(&self.scratch.location).unwrap()
    }
}

fn enroll(trial: &Trial, ids: impl IntoIterator<Item = usize>) {
    for id in ids {
        trial.enroll(&Enrollment::new(format!("P{id}"))).unwrap();
    }
}

fn arms(trial: &Trial) -> Vec<String> {
    trial.patients().unwrap().into_iter().map(|patient| patient.arm.unwrap()).collect()
}

/// What the last `count` events did, in words.
fn latest(trial: &Trial, count: u64) -> Vec<String> {
    let trail = trial.trail(trial.events().unwrap() - count, usize::MAX).unwrap();
    trail.into_iter().map(|entry| entry.description).collect()
}

#[track_caller]
fn assert_remedy<T: std::fmt::Debug>(
    result: erade_trial::Result<T>,
    kind: ErrorKind,
    remedy: erade_trial::Remedy,
) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.remedy() == Some(remedy), "{error:?}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(
    result: erade_trial::Result<T>,
    kind: ErrorKind,
    words: &str,
) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}
