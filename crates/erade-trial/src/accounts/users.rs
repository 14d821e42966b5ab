//! Adding and changing users. None is ever deleted, so a name in a trail means one person.

use super::log::log_and_commit;
use super::user::{SELECT, User, existing, lookup};
use super::{password, sessions};
use crate::event::AccountChange;
use crate::store::Mode;
use crate::{Accounts, Actor, Error, Result, text};

impl Accounts<'_> {
    /// For an administrator: one user.
    pub fn user(&self, actor: &Actor, name: &str) -> Result<User> {
        actor.require_administrator()?;
        existing(&mut self.store().begin(Mode::Read)?, name)
    }

    /// For an administrator: every user, by name.
    pub fn users(&self, actor: &Actor) -> Result<Vec<User>> {
        actor.require_administrator()?;
        let rows = self.store().begin(Mode::Read)?.query(SELECT, &[])?;
        let mut users = rows.iter().map(User::from_row).collect::<Result<Vec<_>>>()?;
        users.sort_by_cached_key(|user| text::key(&user.name));
        Ok(users)
    }

    /// For an administrator: adds a user with no role. Without a password they need a token.
    pub fn add_user(
        &self,
        actor: &Actor,
        name: &str,
        password: Option<&str>,
        administrator: bool,
    ) -> Result<User> {
        actor.require_administrator()?;
        let name = text::name("user's name", name)?;
        let hash = password.map(password::hash).transpose()?.unwrap_or_default();
        let mut tx = self.store().begin(Mode::Exclusive)?;
        if let Some((user, _)) = lookup(&mut tx, &text::key(&name))? {
            return Err(Error::conflict(format!("the user {:?} already exists", user.name)));
        }
        tx.execute(
            "INSERT INTO erade_users VALUES ($1, $2, $3, $4, 0)",
            &[text::key(&name).into(), (&name).into(), hash.into(), administrator.into()],
        )?;
        let kind = if administrator { "administrator" } else { "user" };
        log_and_commit(tx, actor, &format!("Added the {kind} {name}"))?;
        Ok(User { name, administrator, disabled: false, has_password: password.is_some() })
    }

    /// For an administrator: replaces a user's password, and ends their sessions.
    pub fn set_password(&self, actor: &Actor, name: &str, password: &str) -> Result<()> {
        actor.require_administrator()?;
        let hash = password::hash(password)?;
        self.tell_trials(actor, &self.user(actor, name)?.name, &AccountChange::PasswordSet)?;
        self.store_password(actor, name, &hash)
    }

    /// Replaces the actor's own password, and ends their sessions. A wrong `current` password
    /// counts as a failed attempt to sign in from `client`.
    pub fn change_password(
        &self,
        actor: &Actor,
        current: &str,
        new: &str,
        client: &str,
    ) -> Result<()> {
        let hash = password::hash(new)?;
        drop(self.prove(&actor.name, current, client)?);
        self.tell_trials(actor, &actor.name, &AccountChange::PasswordChanged)?;
        self.store_password(actor, &actor.name, &hash)
    }

    fn store_password(&self, actor: &Actor, name: &str, hash: &str) -> Result<()> {
        let mut tx = self.store().begin(Mode::Exclusive)?;
        let name = existing(&mut tx, name)?.name;
        let key = text::key(&name);
        let update = "UPDATE erade_users SET password = $1 WHERE name_key = $2";
        tx.execute(update, &[hash.into(), (&key).into()])?;
        sessions::reset(&mut tx, &key)?;
        log_and_commit(tx, actor, &format!("Set the password of {name}"))
    }

    /// For an administrator: locks another user out at once, tokens included, or lets them back in.
    pub fn set_disabled(&self, actor: &Actor, name: &str, disabled: bool) -> Result<()> {
        actor.require_administrator()?;
        if actor.is_user(name) {
            return Err(Error::forbidden("you cannot disable or enable your own account"));
        }
        let name = self.user(actor, name)?.name;
        if !disabled {
            self.tell_trials(actor, &name, &AccountChange::Enabled)?;
        }
        let mut tx = self.store().begin(Mode::Exclusive)?;
        let key = text::key(&name);
        let update = "UPDATE erade_users SET disabled = $1 WHERE name_key = $2";
        tx.execute(update, &[disabled.into(), (&key).into()])?;
        sessions::reset(&mut tx, &key)?;
        let verb = if disabled { "Disabled" } else { "Enabled" };
        log_and_commit(tx, actor, &format!("{verb} the user {name}"))?;
        if disabled { self.tell_trials(actor, &name, &AccountChange::Disabled) } else { Ok(()) }
    }
}
