//! One interface to SQLite and PostgreSQL: transactions of SQL that both understand.

mod connection;
mod pool;
mod postgres;
mod postgres_url;
mod schema;
mod sqlite;
mod sqlite_files;
mod tls;
mod value;

pub(crate) use connection::Mode;
pub(crate) use pool::{Store, Transaction};
pub(crate) use schema::TABLES;
pub(crate) use value::Row;

use crate::Result;

impl Store {
    /// Opens a path or a URL, and brings its tables up to date.
    pub(crate) fn open(location: &str, create: bool) -> Result<Self> {
        let store = Self::at(location, create)?;
        schema::migrate(&store, create)?;
        Ok(store)
    }
}
