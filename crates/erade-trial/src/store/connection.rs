//! What SQLite and PostgreSQL each provide.

use super::value::{Row, Value};
use crate::{Deadline, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Sees one snapshot.
    Read,
    /// Locks what it reads with [`Transaction::query_for_update`].
    Write,
    /// Runs one at a time with others of its mode.
    Exclusive,
}

/// What a database must provide. Parameters are written `$1`, `$2`.
pub(super) trait Connection: Send {
    /// Fails if the connection is of no use for this mode, without waiting for any lock.
    fn check(&mut self, mode: Mode, deadline: &Deadline) -> Result<()>;
    /// Follows `check`.
    fn begin(&mut self, mode: Mode, deadline: &Deadline) -> Result<()>;
    fn script(&mut self, sql: &str, deadline: &Deadline) -> Result<()>;
    fn query(&mut self, sql: &str, parameters: &[Value], deadline: &Deadline) -> Result<Vec<Row>>;
    /// `Ok` means that the changes will last.
    fn commit(&mut self, deadline: &Deadline) -> Result<()> {
        self.script("COMMIT", deadline)
    }
}
