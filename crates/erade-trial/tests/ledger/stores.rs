//! Opening, failing, backing up and restoring.

use std::fs;

use erade_trial::ErrorKind::{Conflict, Input, NotFound, Storage};
use erade_trial::{Database, Enrollment, Outcome, Remedy};

use crate::scratch::Scratch;
use crate::studies::BINARY;
use crate::{Setup, arms, assert_refused, assert_remedy, enroll, operator};

#[test]
fn a_failed_write_shows_no_assignment_and_leaves_no_trace() {
    let setup = Setup::new(BINARY);
    let trial = setup.trial();
    enroll(&trial, 1..=5);
    let before = (trial.verify(None).unwrap(), trial.patients().unwrap());
    setup.scratch.break_commits();
    assert_refused(trial.enroll(&Enrollment::new("P6")), Storage, "the database failed");
    let rows = [("P1".into(), Outcome::Success), ("P2".into(), Outcome::Failure)];
    assert_refused(trial.import(&rows, None), Storage, "the database failed");
    assert_eq!((trial.verify(None).unwrap(), trial.patients().unwrap()), before);

    setup.scratch.mend_commits();
    let next = trial.enroll(&Enrollment::new("P6")).unwrap();
    assert_eq!((next.patient.number, next.repeated), (6, false));
    assert_eq!(trial.verify(None).unwrap().events, 7);
}

#[test]
fn a_backup_restores_trials_and_users() {
    let setup = Setup::new(BINARY);
    enroll(&setup.trial(), 1..=5);
    let accounts = setup.database.accounts();
    accounts.add_user(&operator(), "edc", None, false).unwrap();
    let secret = accounts.create_token(&operator(), "edc", None, None).unwrap().secret;
    let path = setup.scratch.folder.path().join("backup.db");
    let saved = setup.database.backup(&path).unwrap();
    assert_refused(setup.database.backup(&path), Conflict, "exists");

    let (bytes, target) = (fs::read(&path).unwrap(), Scratch::new());
    let backup = Database::open(path.to_str().unwrap()).unwrap();
    assert_refused(backup.restore_to(&setup.scratch.location), Conflict, "already holds");
    assert_eq!(backup.restore_to(&target.location).unwrap(), saved);
    assert!(fs::read(&path).unwrap() == bytes, "reading a backup changed it");

    let restored = Database::open(&target.location).unwrap();
    assert_eq!(restored.accounts().bearer(&secret).unwrap().name(), "edc");
    let copy = restored.trial("T", &operator()).unwrap();
    for trial in [&copy, &setup.trial()] {
        enroll(trial, 6..=30);
    }
    assert_eq!(arms(&copy), arms(&setup.trial()));
}

#[test]
fn opening_creates_nothing_and_a_later_schema_is_refused() {
    let scratch = Scratch::new();
    assert_remedy(Database::open(&scratch.location), NotFound, Remedy::CreateTrial);
    assert_eq!(scratch.folder.path().read_dir().unwrap().count(), 0);
    Database::open_or_create(&scratch.location).unwrap();
    scratch.sql("INSERT INTO erade_migrations VALUES (999, 0)");
    assert_refused(Database::open(&scratch.location), Storage, "later release");
}

#[test]
fn other_files_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (text, other) = (folder.path().join("study.toml"), folder.path().join("other.db"));
    fs::write(&text, BINARY).unwrap();
    rusqlite::Connection::open(&other).unwrap().execute_batch("CREATE TABLE t (x)").unwrap();
    for path in [text, other] {
        let before = fs::read(&path).unwrap();
        assert_refused(Database::open_or_create(path.to_str().unwrap()), Input, "database");
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}

#[test]
fn a_wrong_url_is_reported_without_its_password() {
    for url in [
        "mysql://a:hunter2@localhost/b",
        "postgres://a:hunter2@localhost:x/b",
        "host=localhost password=hunter2",
    ] {
        let error = Database::open(url).unwrap_err();
        assert!(error.kind() == Input && !error.to_string().contains("hunter2"), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn files_that_hold_keys_are_private() {
    use std::os::unix::fs::PermissionsExt;
    let setup = Setup::new(BINARY);
    enroll(&setup.trial(), [1]);
    setup.database.backup(&setup.scratch.folder.path().join("backup.db")).unwrap();
    for file in setup.scratch.folder.path().read_dir().unwrap().map(Result::unwrap) {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o077, 0, "{file:?}");
    }
}
