//! A SQLite file that is deleted, replaced, corrupt or open to others.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use erade::Study;
use erade_trial::ErrorKind::{Conflict, Storage};
use erade_trial::{Database, Enrollment};
use tempfile::TempDir;

use crate::studies::BINARY;
use crate::{assert_refused, enroll, operator};

fn open(path: &Path) -> erade_trial::Result<Database> {
    Database::open_or_create(path.to_str().unwrap())
}

/// A running database of five patients, and a backup of the first three.
fn running() -> (Database, [PathBuf; 4], TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.db", "a.db-wal", "a.db-shm", "backup.db"].map(|name| folder.path().join(name));
    let database = open(&paths[0]).unwrap();
    let trial = database.create_trial("T", &Study::parse(BINARY).unwrap(), &operator()).unwrap();
    enroll(&trial, 1..=3);
    database.backup(&paths[3]).unwrap();
    enroll(&trial, 4..=5);
    (database, paths, folder)
}

fn assert_stopped(database: &Database) {
    for _ in 0..2 {
        let enrolled = database.trial("T", &operator()).unwrap().enroll(&Enrollment::new("next"));
        assert_refused(enrolled, Storage, "deleted or replaced");
        assert_refused(database.ping(), Storage, "deleted or replaced");
    }
}

fn enrolled(path: &Path) -> u64 {
    open(path).unwrap().trial("T", &operator()).unwrap().verify(None).unwrap().enrolled
}

#[test]
fn nothing_is_acknowledged_once_the_file_is_restored_beneath_it() {
    let (database, [main, log, index, backup], _folder) = running();
    fs::remove_file(&main).unwrap();
    let restore = || open(&backup).unwrap().restore(main.to_str().unwrap(), &operator(), false);
    assert_refused(restore(), Conflict, "left from another database");
    assert!(!main.exists());
    [log, index].iter().for_each(|side| fs::remove_file(side).unwrap());
    restore().unwrap();
    let restored = open(&main).unwrap();
    enroll(&restored.trial("T", &operator()).unwrap(), [4]);
    assert_stopped(&database);
    // Closing the old one must not take the new one's log away.
    drop(database);
    assert_eq!(enrolled(&main), 4);
}

#[test]
fn a_backup_copied_over_the_file_is_noticed_and_not_mixed_with_the_old_log() {
    let (database, [main, log, index, backup], _folder) = running();
    fs::copy(&backup, &main).unwrap();
    assert_stopped(&database);
    drop(database);
    assert_refused(open(&main), Conflict, "left from another database");
    [log, index].iter().for_each(|side| fs::remove_file(side).unwrap());
    assert_eq!(enrolled(&main), 3);
}

#[test]
fn a_deleted_log_stops_enrolment_and_is_rescued() {
    let (database, [main, log, ..], _folder) = running();
    fs::remove_file(log).unwrap();
    assert_stopped(&database);
    drop(database);
    assert_eq!(enrolled(&main), 5);
}

#[test]
fn an_empty_file_is_closed_to_others_before_it_gets_a_key() {
    let (_database, [.., backup], folder) = running();
    let [created, restored] = ["created.db", "restored.db"].map(|name| folder.path().join(name));
    let open_to_all =
        |path: &Path| fs::set_permissions(path, fs::Permissions::from_mode(0o666)).unwrap();
    for path in [&created, &restored] {
        fs::write(path, "").unwrap();
        open_to_all(path);
    }
    let database = open(&created).unwrap();
    open_to_all(&created);
    enroll(&database.create_trial("T", &Study::parse(BINARY).unwrap(), &operator()).unwrap(), [1]);
    open(&backup).unwrap().restore(restored.to_str().unwrap(), &operator(), false).unwrap();
    for file in folder.path().read_dir().unwrap().map(Result::unwrap) {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o077, 0, "{file:?}");
    }
}

#[test]
fn a_corrupt_page_in_one_trial_does_not_block_the_backup_of_another() {
    let (database, [main, ..], folder) = running();
    let other = database.create_trial("U", &Study::parse(BINARY).unwrap(), &operator()).unwrap();
    enroll(&other, 100..200);
    drop(database);
    let mut bytes = fs::read(&main).unwrap();
    let at = bytes.windows(6).rposition(|window| window == b"\"P150\"").unwrap() / 4096 * 4096;
    bytes[at..at + 4096].fill(0);
    fs::write(&main, bytes).unwrap();
    let copied = open(&main).unwrap().backup_all(&folder.path().join("later.db")).unwrap();
    assert_eq!((copied.trials[0].enrolled, &*copied.damaged[0].trial), (5, "U"));
}
