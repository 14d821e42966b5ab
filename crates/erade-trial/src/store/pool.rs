//! A database's connections, and the transactions that borrow them.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::{FairMutex, FairMutexGuard, Mutex};

use super::connection::{Connection, Mode};
use super::value::{self, Row, Value};
use super::{postgres, postgres_url, sqlite, sqlite_files};
use crate::deadline::too_long;
use crate::{Deadline, Error, Result};

/// Rows inserted by one statement.
const BATCH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Sqlite,
    Postgres,
}

enum Location {
    Sqlite(Arc<sqlite_files::Files>),
    Postgres(Box<postgres_url::Server>),
}

struct Pool {
    location: Location,
    idle: Mutex<Vec<Box<dyn Connection>>>,
    /// SQLite's writers poll for its lock, and one can starve. Those of this process queue here.
    turn: FairMutex<()>,
}

/// A database, and how long its caller will wait for it.
pub(crate) struct Store {
    pool: Arc<Pool>,
    pub deadline: Deadline,
}

impl Store {
    /// Takes a path or a URL, and leaves its tables as they are.
    pub(super) fn at(location: &str, create: bool) -> Result<Self> {
        let location = match location.split_once("://") {
            Some(("postgres" | "postgresql", _)) => {
                Location::Postgres(Box::new(postgres_url::Server::new(location)?))
            }
            // Neither is repeated, since it may hold a password.
            Some(_) => return Err(Error::input(LOCATIONS)),
            None if location.trim().is_empty() || location.contains("password=") => {
                return Err(Error::input(LOCATIONS));
            }
            None => Location::Sqlite(sqlite_files::Files::new(location.as_ref(), create)?.into()),
        };
        let pool = Pool { location, idle: Mutex::default(), turn: FairMutex::default() };
        Ok(Self { pool: Arc::new(pool), deadline: Deadline::default() })
    }

    pub(crate) fn until(&self, deadline: Deadline) -> Self {
        Self { pool: self.pool.clone(), deadline }
    }

    /// For a write that must not hold up a reader for long.
    pub(crate) fn briefly(&self, time: Duration) -> Self {
        self.until(self.deadline.at_most(time))
    }

    pub(crate) fn begin(&self, mode: Mode) -> Result<Transaction<'_>> {
        self.deadline.check()?;
        let turn = (mode != Mode::Read && self.dialect() == Dialect::Sqlite).then(|| {
            let turn = self.pool.turn.try_lock_for(self.deadline.left());
            turn.ok_or_else(|| too_long("waiting for the database"))
        });
        let turn = turn.transpose()?;
        let mut connection = self.connection(mode)?;
        connection.begin(mode, &self.deadline)?;
        Ok(Transaction { store: self, connection: Some(connection), mode, _turn: turn })
    }

    fn connection(&self, mode: Mode) -> Result<Box<dyn Connection>> {
        let idle = self.pool.idle.lock().pop();
        if let Some(mut connection) = idle {
            // One that has gone silent must leave time for another.
            let soon = self.deadline.at_most(Duration::from_secs(2).min(self.deadline.left() / 2));
            if connection.check(mode, &soon).is_ok() {
                return Ok(connection);
            }
            // The server restarted, or was read-only when they were opened: the others are no
            // better.
            let others = std::mem::take(&mut *self.pool.idle.lock());
            drop(others);
        }
        let mut connection: Box<dyn Connection> = match &self.pool.location {
            Location::Sqlite(files) => Box::new(sqlite::Sqlite::open(files)?),
            Location::Postgres(server) => {
                Box::new(postgres::Postgres::connect(server, &self.deadline)?)
            }
        };
        connection.check(mode, &self.deadline)?;
        Ok(connection)
    }

    /// Keeps other users of the machine out of a file that is about to get its first secret.
    pub(crate) fn make_private(&self) -> Result<()> {
        match &self.pool.location {
            Location::Sqlite(files) => files.make_private(),
            Location::Postgres(_) => Ok(()),
        }
    }

    /// Whether this is a file in which no trial has run.
    pub(crate) fn is_backup(&self) -> Result<bool> {
        match &self.pool.location {
            Location::Sqlite(files) => Ok(!sqlite::Sqlite::open(files)?.has_write_ahead_log()),
            Location::Postgres(_) => Ok(false),
        }
    }

    pub(super) fn dialect(&self) -> Dialect {
        match self.pool.location {
            Location::Sqlite(_) => Dialect::Sqlite,
            Location::Postgres(_) => Dialect::Postgres,
        }
    }
}

const LOCATIONS: &str = "a database is the path of a file, or a URL like postgres://user@host/name";

/// Rolls back unless it is committed.
pub(crate) struct Transaction<'a> {
    pub(super) store: &'a Store,
    /// A connection that fails is closed, which rolls back whatever is left.
    connection: Option<Box<dyn Connection>>,
    mode: Mode,
    _turn: Option<FairMutexGuard<'a, ()>>,
}

impl Transaction<'_> {
    pub(crate) fn query(&mut self, sql: &str, parameters: &[Value]) -> Result<Vec<Row>> {
        self.attempt(|connection, deadline| connection.query(sql, parameters, deadline))
    }

    /// In a writing transaction, also locks the rows. SQLite has already locked the whole file.
    pub(crate) fn query_for_update(&mut self, sql: &str, parameters: &[Value]) -> Result<Vec<Row>> {
        if self.mode != Mode::Read && self.store.dialect() == Dialect::Postgres {
            self.query(&format!("{sql} FOR UPDATE"), parameters)
        } else {
            self.query(sql, parameters)
        }
    }

    /// `None` if the part of the file that holds these rows is corrupt. The rest can still be read.
    pub(crate) fn salvage(&mut self, sql: &str, parameters: &[Value]) -> Result<Option<Vec<Row>>> {
        self.attempt(|connection, deadline| match connection.query(sql, parameters, deadline) {
            Err(error) if error.is_corruption() => Ok(None),
            rows => rows.map(Some),
        })
    }

    pub(crate) fn execute(&mut self, sql: &str, parameters: &[Value]) -> Result<()> {
        self.query(sql, parameters).map(drop)
    }

    /// Many rows go in one statement, since each costs a round trip.
    pub(crate) fn insert(&mut self, table: &str, rows: &[Vec<Value>]) -> Result<()> {
        let batches = rows.chunks_exact(BATCH);
        // Two sizes only, so that few statements are prepared.
        for batch in batches.clone().chain(batches.remainder().chunks(1)) {
            let width = batch[0].len();
            let marks = |row: usize| {
                let marks = Vec::from_iter((1..=width).map(|n| format!("${}", row * width + n)));
                format!("({})", marks.join(", "))
            };
            let values = Vec::from_iter((0..batch.len()).map(marks)).join(", ");
            self.execute(&format!("INSERT INTO {table} VALUES {values}"), &batch.concat())?;
        }
        Ok(())
    }

    /// The first column of the first row.
    pub(crate) fn integer(&mut self, sql: &str, parameters: &[Value]) -> Result<i64> {
        self.query(sql, parameters)?.first().ok_or_else(value::malformed)?.integer(0)
    }

    pub(crate) fn deadline(&self) -> &Deadline {
        &self.store.deadline
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        self.attempt(|connection, deadline| connection.commit(deadline))?;
        self.store.pool.idle.lock().extend(self.connection.take());
        Ok(())
    }

    pub(super) fn script(&mut self, sql: &str) -> Result<()> {
        self.attempt(|connection, deadline| connection.script(sql, deadline))
    }

    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Connection, &Deadline) -> Result<T>,
    ) -> Result<T> {
        let ended = || Error::storage("the transaction has ended");
        let mut connection = self.connection.take().ok_or_else(ended)?;
        let value = work(connection.as_mut(), &self.store.deadline)?;
        self.connection = Some(connection);
        Ok(value)
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if self.connection.is_some() && self.script("ROLLBACK").is_ok() {
            self.store.pool.idle.lock().extend(self.connection.take());
        }
    }
}
