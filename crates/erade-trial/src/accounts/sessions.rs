//! Signing in, with limits on guessing, and the sessions that follow.

use std::time::Duration;

use super::log::log_and_commit;
use super::password;
use super::user::lookup;
use crate::key::{random, sha256};
use crate::store::{Mode, Transaction};
use crate::time::{MINUTE, SKEW};
use crate::{Accounts, Actor, Error, ErrorKind, Result, Time, text};

const IDLE_LIMIT: i64 = 30 * MINUTE;
const AGE_LIMIT: i64 = 12 * 60 * MINUTE;
/// Short, because a locked-out doctor may need to unblind.
const ATTEMPT_WINDOW: i64 = 5 * MINUTE;
const ATTEMPTS_PER_NAME: i64 = 5;
const ATTEMPTS_PER_CLIENT: i64 = 30;

impl Accounts<'_> {
    /// Checks a password, and returns a new session's secret. `client` is the caller's address.
    ///
    /// Within five minutes, one name may fail 5 times and one client 30 times.
    pub fn sign_in(&self, name: &str, password: &str, client: &str) -> Result<String> {
        let (mut tx, actor) = self.prove(name, password, client)?;
        let (secret, now) = (hex::encode(random::<32>()?), Time::now());
        let key = text::key(&actor.name);
        forget_attempts(&mut tx, &key)?;
        tx.execute(
            "DELETE FROM erade_sessions WHERE created < $1",
            &[now.plus(-AGE_LIMIT).into()],
        )?;
        tx.execute(
            "INSERT INTO erade_sessions VALUES ($1, $2, $3, $3)",
            &[sha256(&secret).into(), key.into(), now.into()],
        )?;
        log_and_commit(tx, &actor, &format!("Signed in from {}", client.escape_debug()))?;
        Ok(secret)
    }

    /// The user behind a session, which ends after 30 idle minutes or 12 hours in all.
    pub fn session(&self, secret: &str) -> Result<Actor> {
        let ended = || Error::new(ErrorKind::Unauthenticated, "your session has ended; sign in");
        let (hash, now) = (sha256(secret), Time::now());
        let mut tx = self.store().begin(Mode::Read)?;
        let rows = tx.query(
            // One that was made under a fast clock must not last the longer for it.
            "SELECT owner, used FROM erade_sessions \
             WHERE hash = $1 AND used > $2 AND created > $3 AND used < $4",
            &[
                (&hash).into(),
                now.plus(-IDLE_LIMIT).into(),
                now.plus(-AGE_LIMIT).into(),
                now.plus(SKEW).into(),
            ],
        )?;
        let row = rows.first().ok_or_else(ended)?;
        let found = lookup(&mut tx, row.text(0)?)?.filter(|(user, _)| !user.disabled);
        let (user, _) = found.ok_or_else(ended)?;
        drop(tx);
        if Time(row.integer(1)?) < now.plus(-MINUTE) {
            // Pages can still be read while the database is locked or read-only.
            let touch = "UPDATE erade_sessions SET used = $1 WHERE hash = $2";
            let store = self.store().briefly(Duration::from_millis(200));
            let _ = store.begin(Mode::Write).and_then(|mut tx| {
                tx.execute(touch, &[now.into(), hash.into()])?;
                tx.commit()
            });
        }
        Ok(user.actor("session"))
    }

    /// Checks that the person at the keyboard is the user who signed in. A wrong password counts as
    /// a failed attempt to sign in from `client`.
    pub fn confirm_password(&self, actor: &Actor, password: &str, client: &str) -> Result<()> {
        let (mut tx, _) =
            self.prove(&actor.name, password, client).map_err(|error| match error.kind() {
                kind @ ErrorKind::Unauthenticated => Error::new(kind, "the password is wrong"),
                _ => error,
            })?;
        forget_attempts(&mut tx, &text::key(&actor.name))?;
        tx.commit()
    }

    /// Ends a session.
    pub fn sign_out(&self, secret: &str) -> Result<()> {
        let mut tx = self.store().begin(Mode::Write)?;
        tx.execute("DELETE FROM erade_sessions WHERE hash = $1", &[sha256(secret).into()])?;
        tx.commit()
    }

    /// Returns an exclusive transaction in which the password is still the user's.
    pub(super) fn prove(
        &self,
        name: &str,
        password: &str,
        client: &str,
    ) -> Result<(Transaction<'_>, Actor)> {
        let key = text::key(name);
        let stored = self.count_attempt(&key, client)?;
        let right = password::matches(password, &stored);
        let mut tx = self.store().begin(Mode::Exclusive)?;
        match lookup(&mut tx, &key)? {
            Some((user, hash)) if right && hash == stored && !user.disabled => {
                return Ok((tx, user.actor("password")));
            }
            Some((user, _)) => {
                let what = format!("Failed to sign in from {}", client.escape_debug());
                log_and_commit(tx, &user.actor("unproven"), &what)?;
            }
            // An unknown name is not logged: it is often a password in the wrong field.
            None => {}
        }
        Err(Error::new(ErrorKind::Unauthenticated, "the name or the password is wrong"))
    }

    /// Counts an attempt before it is checked, so that guesses sent at once are limited too.
    /// Returns the stored hash, which is empty if there is none.
    fn count_attempt(&self, key: &str, client: &str) -> Result<String> {
        let (name, client, now) = (sha256(key), sha256(client), Time::now());
        let mut tx = self.store().begin(Mode::Exclusive)?;
        tx.execute(
            "DELETE FROM erade_attempts WHERE at < $1 OR at > $2",
            &[now.plus(-ATTEMPT_WINDOW).into(), now.plus(SKEW).into()],
        )?;
        let limits = [
            ("name_hash", &name, ATTEMPTS_PER_NAME),
            ("client_hash", &client, ATTEMPTS_PER_CLIENT),
        ];
        for (column, value, limit) in limits {
            let count = format!("SELECT COUNT(*) FROM erade_attempts WHERE {column} = $1");
            if tx.integer(&count, &[value.into()])? >= limit {
                return Err(Error::new(
                    ErrorKind::RateLimited,
                    "there were too many failed attempts; try again in five minutes",
                ));
            }
        }
        let insert = "INSERT INTO erade_attempts VALUES ($1, $2, $3)";
        tx.execute(insert, &[name.into(), client.into(), now.into()])?;
        let stored = lookup(&mut tx, key)?.map(|(_, hash)| hash).unwrap_or_default();
        tx.commit()?;
        Ok(stored)
    }
}

/// Ends a user's sessions, and forgets their failed attempts.
pub(super) fn reset(tx: &mut Transaction, key: &str) -> Result<()> {
    tx.execute("DELETE FROM erade_sessions WHERE owner = $1", &[key.into()])?;
    forget_attempts(tx, key)
}

fn forget_attempts(tx: &mut Transaction, key: &str) -> Result<()> {
    tx.execute("DELETE FROM erade_attempts WHERE name_hash = $1", &[sha256(key).into()])
}
