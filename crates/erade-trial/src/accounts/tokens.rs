//! Tokens for the API. Only their hashes are stored.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

use super::log::log_and_commit;
use super::user::{existing, lookup};
use crate::event::AccountChange;
use crate::key::{random, sha256};
use crate::store::Mode;
use crate::time::DAY;
use crate::{Accounts, Actor, Error, ErrorKind, Result, Time, text};

const NEVER: Time = Time(i64::MAX);

/// A token, without its secret. It has the roles of its user.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Token {
    /// Its public name, which the audit trail gives.
    pub id: String,
    /// The user as whom it acts.
    pub user: String,
    /// What it is for.
    pub label: Option<String>,
    /// When it was made.
    pub created: Time,
    /// When it stops working.
    pub expires: Option<Time>,
    /// Whether it was revoked.
    pub revoked: bool,
}

/// A token just made. Its secret cannot be had again.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct NewToken {
    /// The token.
    #[serde(flatten)]
    pub token: Token,
    /// What to send after `Authorization: Bearer`.
    pub secret: String,
}

impl fmt::Debug for NewToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NewToken").field("token", &self.token).finish_non_exhaustive()
    }
}

impl Accounts<'_> {
    /// For an administrator: makes a token that lasts `days`, or until it is revoked.
    pub fn create_token(
        &self,
        actor: &Actor,
        user: &str,
        label: Option<&str>,
        days: Option<u32>,
    ) -> Result<NewToken> {
        actor.require_administrator()?;
        let label = text::given(label).map(|label| text::name("label", label)).transpose()?;
        if days.is_some_and(|days| !(1..=36_500).contains(&days)) {
            return Err(Error::input("a token lasts from 1 to 36500 days"));
        }
        let created = Time::now();
        let expires = days.map(|days| created.plus(i64::from(days) * DAY));
        let id = hex::encode(random::<6>()?);
        let secret = format!("erade_{id}_{}", hex::encode(random::<32>()?));
        let mut tx = self.store().begin(Mode::Exclusive)?;
        let user = existing(&mut tx, user)?.name;
        tx.execute(
            "INSERT INTO erade_tokens VALUES ($1, $2, $3, $4, $5, $6, 0)",
            &[
                (&id).into(),
                sha256(&secret).into(),
                text::key(&user).into(),
                label.clone().unwrap_or_default().into(),
                created.into(),
                expires.unwrap_or(NEVER).into(),
            ],
        )?;
        log_and_commit(tx, actor, &format!("Made the token {id} for {user}"))?;
        // Nobody has its secret yet. In this order, a role that is granted meanwhile finds it.
        if let Err(error) =
            self.tell_trials(actor, &user, &AccountChange::TokenMade { token: id.clone() })
        {
            let _ = self.revoke_token(actor, &id);
            return Err(error);
        }
        Ok(NewToken { token: Token { id, user, label, created, expires, revoked: false }, secret })
    }

    /// For an administrator: every token, oldest first.
    pub fn tokens(&self, actor: &Actor) -> Result<Vec<Token>> {
        actor.require_administrator()?;
        let rows = self.store().begin(Mode::Read)?.query(
            "SELECT id, name, label, created, expires, revoked \
             FROM erade_tokens JOIN erade_users ON owner = name_key ORDER BY created",
            &[],
        )?;
        let tokens = rows.iter().map(|row| {
            Ok(Token {
                id: row.text(0)?.into(),
                user: row.text(1)?.into(),
                label: text::given(Some(row.text(2)?)).map(str::to_owned),
                created: Time(row.integer(3)?),
                expires: Some(Time(row.integer(4)?)).filter(|&time| time != NEVER),
                revoked: row.integer(5)? != 0,
            })
        });
        tokens.collect()
    }

    /// For an administrator: stops a token from working, at once and for good.
    pub fn revoke_token(&self, actor: &Actor, id: &str) -> Result<()> {
        actor.require_administrator()?;
        let id = text::key(id);
        let mut tx = self.store().begin(Mode::Exclusive)?;
        let revoke = "UPDATE erade_tokens SET revoked = 1 WHERE id = $1 RETURNING owner";
        let rows = tx.query(revoke, &[(&id).into()])?;
        // The id is not repeated, since it may be the secret.
        let unknown = || Error::not_found("no token has that id; the list of tokens gives the ids");
        let user = existing(&mut tx, rows.first().ok_or_else(unknown)?.text(0)?)?.name;
        log_and_commit(tx, actor, &format!("Revoked the token {id}"))?;
        self.tell_trials(actor, &user, &AccountChange::TokenRevoked { token: id })
    }

    /// The ids of a user's tokens that work.
    pub(crate) fn live_tokens(&self, user: &str) -> Result<Vec<String>> {
        let rows = self.store().begin(Mode::Read)?.query(
            "SELECT id FROM erade_tokens WHERE owner = $1 AND revoked = 0 AND expires > $2 \
             ORDER BY created",
            &[text::key(user).into(), Time::now().into()],
        )?;
        rows.iter().map(|row| row.text(0).map(str::to_owned)).collect()
    }

    /// The user behind a token's secret.
    pub fn bearer(&self, secret: &str) -> Result<Actor> {
        let refused =
            || Error::new(ErrorKind::Unauthenticated, "the token is wrong, expired or revoked");
        let mut tx = self.store().begin(Mode::Read)?;
        let rows = tx.query(
            "SELECT id, owner FROM erade_tokens WHERE hash = $1 AND revoked = 0 AND expires > $2",
            &[sha256(secret).into(), Time::now().into()],
        )?;
        let row = rows.first().ok_or_else(refused)?;
        let found = lookup(&mut tx, row.text(1)?)?.filter(|(user, _)| !user.disabled);
        let (user, _) = found.ok_or_else(refused)?;
        Ok(user.actor(format!("token {}", row.text(0)?)))
    }
}
