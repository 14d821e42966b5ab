//! A user, and finding one.

use schemars::JsonSchema;
use serde::Serialize;

use crate::access::Standing;
use crate::store::{Row, Transaction};
use crate::{Actor, Error, Result, text};

/// A person, or a system that uses the API.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct User {
    /// The name to sign in with. Letter case does not matter.
    pub name: String,
    /// Whether the user manages users.
    pub administrator: bool,
    /// Whether the user is locked out.
    pub disabled: bool,
    /// `false` if the user has only tokens.
    pub has_password: bool,
}

pub(super) const SELECT: &str = "SELECT name, administrator, disabled, password FROM erade_users";

impl User {
    pub(super) fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            name: row.text(0)?.into(),
            administrator: row.integer(1)? != 0,
            disabled: row.integer(2)? != 0,
            has_password: !row.text(3)?.is_empty(),
        })
    }

    pub(super) fn actor(&self, via: impl Into<String>) -> Actor {
        let standing = if self.administrator { Standing::Administrator } else { Standing::User };
        Actor { name: self.name.clone(), via: via.into(), standing }
    }
}

/// The user and their password's hash.
pub(super) fn lookup(tx: &mut Transaction, key: &str) -> Result<Option<(User, String)>> {
    let rows = tx.query(&format!("{SELECT} WHERE name_key = $1"), &[key.into()])?;
    rows.first().map(|row| Ok((User::from_row(row)?, row.text(3)?.into()))).transpose()
}

pub(super) fn existing(tx: &mut Transaction, name: &str) -> Result<User> {
    let found = lookup(tx, &text::key(name))?.map(|(user, _)| user);
    found.ok_or_else(|| Error::not_found(format!("there is no user {name:?}")))
}
