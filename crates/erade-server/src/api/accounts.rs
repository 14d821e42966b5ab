//! The API's routes for administrators.

use erade_trial::User;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::answer::{document, done, ok};
use super::body;
use crate::call::Call;
use crate::reply::Answer;

#[derive(Serialize, JsonSchema)]
pub(super) struct Roles {
    roles: Vec<Role>,
}

#[derive(Serialize, JsonSchema)]
struct Role {
    user: String,
    role: erade_trial::Role,
    /// Empty if the role or the trial has no sites.
    sites: Vec<String>,
}

pub(super) fn roles(call: &Call) -> Answer {
    let grants = call.trial()?.grants()?.into_iter();
    let roles = grants.map(|(user, grant)| Role { user, role: grant.role, sites: grant.sites });
    ok(Roles { roles: roles.collect() })
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Grant {
    #[schemars(with = "erade_trial::Role")]
    role: String,
    #[serde(default)]
    sites: Vec<String>,
}

pub(super) fn grant(call: &Call) -> Answer {
    let Grant { role, sites } = body::read(call)?;
    call.trial()?.grant(call.segment("user"), role.parse()?, &sites)?;
    roles(call)
}

pub(super) fn revoke(call: &Call) -> Answer {
    call.trial()?.revoke(call.segment("user"))?;
    roles(call)
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Users {
    users: Vec<User>,
}

pub(super) fn users(call: &Call) -> Answer {
    ok(Users { users: call.database.accounts().users(call.actor()?)? })
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct NewUser {
    name: String,
    #[schemars(length(min = 12, max = 256))]
    password: Option<String>,
    #[serde(default)]
    administrator: bool,
}

pub(super) fn add_user(call: &Call) -> Answer {
    let NewUser { name, password, administrator } = body::read(call)?;
    let accounts = call.database.accounts();
    document(201, accounts.add_user(call.actor()?, &name, password.as_deref(), administrator)?)
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Password {
    #[schemars(length(min = 12, max = 256))]
    password: String,
}

pub(super) fn set_password(call: &Call) -> Answer {
    let Password { password } = body::read(call)?;
    call.database.accounts().set_password(call.actor()?, call.segment("user"), &password)?;
    done()
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Disabled {
    disabled: bool,
}

pub(super) fn set_disabled(call: &Call) -> Answer {
    let Disabled { disabled } = body::read(call)?;
    call.database.accounts().set_disabled(call.actor()?, call.segment("user"), disabled)?;
    done()
}

/// A token. It has the roles of its user.
#[derive(Serialize, JsonSchema)]
pub(super) struct Token {
    #[serde(flatten)]
    token: erade_trial::Token,
    /// Only when the token is made: what to send after `Authorization: Bearer`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    secret: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Tokens {
    tokens: Vec<Token>,
}

pub(super) fn tokens(call: &Call) -> Answer {
    let tokens = call.database.accounts().tokens(call.actor()?)?.into_iter();
    ok(Tokens { tokens: tokens.map(|token| Token { token, secret: None }).collect() })
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct NewToken {
    user: String,
    label: Option<String>,
    /// Without it, the token lasts until it is revoked.
    #[schemars(range(min = 1, max = 36500))]
    days: Option<u32>,
}

pub(super) fn create_token(call: &Call) -> Answer {
    let NewToken { user, label, days } = body::read(call)?;
    let accounts = call.database.accounts();
    let new = accounts.create_token(call.actor()?, &user, label.as_deref(), days)?;
    document(201, Token { token: new.token, secret: Some(new.secret) })
}

pub(super) fn revoke_token(call: &Call) -> Answer {
    call.database.accounts().revoke_token(call.actor()?, call.segment("token"))?;
    done()
}
