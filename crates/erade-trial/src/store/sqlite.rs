//! The store in a SQLite file.

use std::sync::Arc;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{ErrorCode, OpenFlags, ffi, params_from_iter};

use super::connection::{Connection, Mode};
use super::sqlite_files::Files;
use super::value::{Row, Value};
use crate::deadline::too_long;
use crate::{Deadline, Error, Result};

pub(super) struct Sqlite {
    inner: rusqlite::Connection,
    files: Arc<Files>,
    is_set_up: bool,
    /// Whether it has written through the write-ahead log.
    is_writer: bool,
}

impl Sqlite {
    /// Reads nothing yet.
    pub(super) fn open(files: &Arc<Files>) -> Result<Self> {
        files.check(|| true)?;
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let inner = rusqlite::Connection::open_with_flags(&files.path, flags).map_err(|_| {
            let path = files.path.display();
            Error::storage(format!(
                "cannot open {path}; check that this user owns it and its folder"
            ))
        })?;
        Ok(Self { inner, files: files.clone(), is_set_up: false, is_writer: false })
    }

    /// What the header on disk says. SQL would answer from the log or a cache, and a descriptor of
    /// our own would release SQLite's locks when it closed.
    #[allow(unsafe_code)]
    pub(super) fn has_write_ahead_log(&self) -> bool {
        const WRITE_VERSION: i64 = 18;
        let (mut file, mut version) = (std::ptr::null_mut::<ffi::sqlite3_file>(), 0_u8);
        // SAFETY: the connection is open and used by this thread alone. This control stores a
        // pointer to its file, which lives as long; and one byte is read into `version`.
        unsafe {
            let (handle, control) = (self.inner.handle(), ffi::SQLITE_FCNTL_FILE_POINTER);
            ffi::sqlite3_file_control(handle, c"main".as_ptr(), control, (&raw mut file).cast());
            let methods = file.as_ref().and_then(|file| file.pMethods.as_ref());
            if let Some(read) = methods.and_then(|methods| methods.xRead) {
                read(file, (&raw mut version).cast(), 1, WRITE_VERSION);
            }
        }
        version == 2
    }

    fn check_files(&self) -> Result<()> {
        self.files.check(|| self.has_write_ahead_log())
    }
}

impl Drop for Sqlite {
    fn drop(&mut self) {
        if !self.files.may_take_log(self.has_write_ahead_log()) {
            let _ = self.inner.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true);
        }
        if self.is_writer {
            self.files.remove_writer();
        }
    }
}

impl Connection for Sqlite {
    fn check(&mut self, mode: Mode, _: &Deadline) -> Result<()> {
        self.check_files()?;
        if mode != Mode::Read && self.inner.is_readonly(rusqlite::MAIN_DB).map_err(failed)? {
            return Err(Error::storage("the database is read-only"));
        }
        Ok(())
    }

    fn begin(&mut self, mode: Mode, deadline: &Deadline) -> Result<()> {
        self.inner.busy_timeout(deadline.left()).map_err(failed)?;
        if !self.is_set_up {
            let sql = "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON";
            self.script(sql, deadline)?;
            self.is_set_up = true;
        }
        // Only a running trial gets a write-ahead log, so a backup stays one plain file that can be
        // verified on read-only media. If the switch is refused, the old journal is as safe.
        if mode == Mode::Write && !self.is_writer {
            let _ = self.script("PRAGMA journal_mode = WAL", deadline);
            self.inner.busy_timeout(deadline.left()).map_err(failed)?;
        }
        self.script(if mode == Mode::Read { "BEGIN" } else { "BEGIN IMMEDIATE" }, deadline)?;
        if mode != Mode::Read && !self.is_writer && self.has_write_ahead_log() {
            self.files.add_writer();
            self.is_writer = true;
        }
        Ok(())
    }

    fn script(&mut self, sql: &str, _: &Deadline) -> Result<()> {
        self.inner.execute_batch(sql).map_err(failed)
    }

    fn commit(&mut self, deadline: &Deadline) -> Result<()> {
        self.check_files()?;
        self.script("COMMIT", deadline)?;
        self.check_files()
    }

    fn query(&mut self, sql: &str, parameters: &[Value], _: &Deadline) -> Result<Vec<Row>> {
        let mut statement = self.inner.prepare_cached(&sql.replace('$', "?")).map_err(failed)?;
        let columns = statement.column_count();
        let parameters = parameters.iter().map(|value| match value {
            Value::Integer(n) => ValueRef::Integer(*n),
            Value::Text(text) => ValueRef::Text(text.as_bytes()),
        });
        let rows = statement.query_map(params_from_iter(parameters), |row| {
            let cell = |column| match row.get_ref(column).ok()? {
                ValueRef::Integer(n) => Some(Value::Integer(n)),
                ValueRef::Text(bytes) => str::from_utf8(bytes).ok().map(Value::from),
                _ => None,
            };
            Ok(Row((0..columns).map(cell).collect()))
        });
        rows.and_then(Iterator::collect).map_err(failed)
    }
}

fn failed(error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => Error::input("the file is not an erade database"),
        Some(ErrorCode::DatabaseBusy) => too_long("waiting for the database"),
        Some(ErrorCode::DatabaseCorrupt) => {
            Error::corruption(format!("the database failed: {error}"))
        }
        _ => Error::storage(format!("the database failed: {error}")),
    }
}
