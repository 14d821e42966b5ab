//! Copies of a whole database, taken while it runs.

use std::path::Path;

use serde::Serialize;

use crate::event::Event;
use crate::replay::replay;
use crate::store::{Mode, Row, Store, TABLES, Transaction};
use crate::writer::Writer;
use crate::{Actor, Database, Error, ErrorKind, Result, Verified, accounts};

const EVENTS: &str = "erade_events";
/// Events copied at a time.
const PAGE: i64 = 2000;

/// What a backup holds.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Copied {
    /// The trials that verify, as they stood when the backup was taken.
    pub trials: Vec<Verified>,
    /// The others. They are copied as they are, for evidence, and stay stopped.
    pub damaged: Vec<DamagedTrial>,
}

/// A trial whose ledger does not verify.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DamagedTrial {
    /// Its name.
    pub trial: String,
    /// Where and why.
    pub problem: String,
}

/// What a copy does about a trial that does not verify.
#[derive(Clone, Copy, PartialEq)]
enum OnDamage {
    Fail,
    Report,
}

impl Database {
    /// Writes one consistent moment of the database to a new SQLite file, and verifies the copy. A
    /// damaged trial does not stop it, and is named in the result.
    ///
    /// The file holds the secret keys. It appears whole or not at all, and replaces nothing.
    pub fn backup_all(&self, path: &Path) -> Result<Copied> {
        self.write_backup(path, OnDamage::Report)
    }

    /// As [`backup_all`](Self::backup_all), but writes nothing unless every trial verifies.
    pub fn backup(&self, path: &Path) -> Result<Vec<Verified>> {
        Ok(self.write_backup(path, OnDamage::Fail)?.trials)
    }

    fn write_backup(&self, path: &Path, on_damage: OnDamage) -> Result<Copied> {
        let unwritable = |error| format!("cannot write {}: {error}", path.display());
        if path.symlink_metadata().is_ok() {
            return Err(Error::conflict(format!("{} exists; name a new file", path.display())));
        }
        let absolute = std::path::absolute(path).map_err(|e| Error::input(unwritable(e)))?;
        let folder = absolute.parent().unwrap_or(&absolute);
        let draft = tempfile::Builder::new().prefix(".erade-backup-").tempfile_in(folder);
        let draft = draft.map_err(|e| Error::input(unwritable(e.kind().into())))?.into_temp_path();
        let location = draft.to_str().ok_or_else(|| Error::input("the path is not Unicode"))?;
        let copied = {
            let copy = Store::open(location, true)?;
            copy_tables(&self.store, &copy)?.commit()?;
            verify_all(&mut copy.begin(Mode::Read)?, on_damage, None)?
        };
        draft.persist_noclobber(path).map_err(|e| Error::storage(unwritable(e.error)))?;
        // The new name must outlast a power cut too.
        #[cfg(unix)]
        std::fs::File::open(folder)
            .and_then(|folder| folder.sync_all())
            .map_err(|e| Error::storage(unwritable(e)))?;
        Ok(copied)
    }

    /// Puts this backup into service at `location`, which must hold no trial or user. Each trial's
    /// ledger says so. If `paused`, none enrols until it is resumed, which leaves time to enter
    /// what the backup lacks.
    pub fn restore(&self, location: &str, actor: &Actor, paused: bool) -> Result<Copied> {
        actor.require_administrator()?;
        let copy = Store::open(location, true)?;
        let mut tx = copy_tables(&self.store, &copy)?;
        let copied = verify_all(&mut tx, OnDamage::Report, Some((actor, paused)))?;
        accounts::log_and_commit(tx, actor, "Restored the database from a backup")?;
        // After this a file is no longer taken for a backup.
        copy.begin(Mode::Write)?.commit()?;
        Ok(copied)
    }

    /// Verifies this database, then copies it unchanged to `location`, which must hold no trial or
    /// user. After a loss, use [`restore`](Self::restore).
    pub fn restore_to(&self, location: &str) -> Result<Vec<Verified>> {
        verify_all(&mut self.store.begin(Mode::Read)?, OnDamage::Fail, None)?;
        let copy = Store::open(location, true)?;
        copy_tables(&self.store, &copy)?.commit()?;
        Ok(verify_all(&mut copy.begin(Mode::Read)?, OnDamage::Fail, None)?.trials)
    }
}

/// `restoring` has who does so, and whether to pause.
fn verify_all(
    tx: &mut Transaction,
    on_damage: OnDamage,
    restoring: Option<(&Actor, bool)>,
) -> Result<Copied> {
    let mut copied = Copied::default();
    for row in tx.query("SELECT id, name FROM erade_trials ORDER BY id", &[])? {
        let mut state = match replay(tx, row.integer(0)?) {
            Err(error) if error.kind() == ErrorKind::Damaged && on_damage == OnDamage::Report => {
                let (trial, problem) = (row.text(1)?.into(), error.to_string());
                copied.damaged.push(DamagedTrial { trial, problem });
                continue;
            }
            state => state?,
        };
        copied.trials.push(Verified::new(&state));
        if let Some((actor, paused)) = restoring {
            let mut writer = Writer::new(&mut state, actor);
            writer.append(Event::Restored {})?;
            if paused && writer.state().is_running() {
                writer.append(Event::Paused { reason: "Restored from a backup".into() })?;
            }
            writer.store(tx, row.integer(0)?)?;
        }
    }
    Ok(copied)
}

/// Returns the transaction that holds the copy.
fn copy_tables<'a>(from: &Store, to: &'a Store) -> Result<Transaction<'a>> {
    let mut target = to.begin(Mode::Exclusive)?;
    for table in TABLES {
        if target.integer(&format!("SELECT COUNT(*) FROM {table}"), &[])? > 0 {
            return Err(Error::conflict(
                "the database to restore into already holds trials or users; name an empty one",
            ));
        }
    }
    to.make_private()?;
    let mut source = from.begin(Mode::Read)?;
    for table in TABLES.into_iter().filter(|table| *table != EVENTS) {
        let rows = source.query(&format!("SELECT * FROM {table}"), &[])?.into_iter();
        target.insert(table, &Vec::from_iter(rows.map(Row::into_values)))?;
    }
    for trial in source.query("SELECT id FROM erade_trials", &[])? {
        copy_events(&mut source, &mut target, trial.integer(0)?)?;
    }
    Ok(target)
}

/// Stops where the file is corrupt. Verifying the copy then finds the rest missing.
fn copy_events(source: &mut Transaction, target: &mut Transaction, trial: i64) -> Result<()> {
    let sql = format!("SELECT * FROM {EVENTS} WHERE trial = $1 AND seq > $2 ORDER BY seq LIMIT $3");
    let mut after = Some(i64::MIN);
    while let Some(seq) = after {
        let rows = source.salvage(&sql, &[trial.into(), seq.into(), PAGE.into()])?;
        let rows = rows.unwrap_or_default();
        after = rows.last().and_then(|row| row.integer(1).ok()).filter(|last| *last > seq);
        target.insert(EVENTS, &Vec::from_iter(rows.into_iter().map(Row::into_values)))?;
    }
    Ok(())
}
