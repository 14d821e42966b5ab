//! The way to a database's accounts.

use std::fmt;

use crate::Database;
use crate::store::Store;

/// The accounts of a database, from [`Database::accounts`](crate::Database::accounts).
pub struct Accounts<'a> {
    pub(super) database: &'a Database,
}

impl fmt::Debug for Accounts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Accounts").finish_non_exhaustive()
    }
}

impl Database {
    /// The users, their tokens and their sessions.
    pub fn accounts(&self) -> Accounts<'_> {
        Accounts { database: self }
    }
}

impl Accounts<'_> {
    pub(super) fn store(&self) -> &Store {
        &self.database.store
    }
}
