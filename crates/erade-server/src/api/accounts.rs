//! The API's routes for administrators.

use serde::Deserialize;
use serde_json::json;

use super::answer::{document, done, ok};
use super::body;
use crate::call::Call;
use crate::reply::Answer;

pub(super) fn roles(call: &Call) -> Answer {
    let grants = call.trial()?.grants()?.into_iter();
    let roles = grants
        .map(|(user, grant)| json!({ "user": user, "role": grant.role, "sites": grant.sites }));
    ok(json!({ "roles": roles.collect::<Vec<_>>() }))
}

pub(super) fn grant(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        role: String,
        #[serde(default)]
        sites: Vec<String>,
    }
    let Body { role, sites } = body::read(call)?;
    call.trial()?.grant(call.segment("user"), role.parse()?, &sites)?;
    roles(call)
}

pub(super) fn revoke(call: &Call) -> Answer {
    call.trial()?.revoke(call.segment("user"))?;
    roles(call)
}

pub(super) fn users(call: &Call) -> Answer {
    ok(json!({ "users": call.database.accounts().users(call.actor()?)? }))
}

pub(super) fn add_user(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        name: String,
        password: Option<String>,
        #[serde(default)]
        administrator: bool,
    }
    let Body { name, password, administrator } = body::read(call)?;
    let accounts = call.database.accounts();
    document(201, accounts.add_user(call.actor()?, &name, password.as_deref(), administrator)?)
}

pub(super) fn set_password(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        password: String,
    }
    let Body { password } = body::read(call)?;
    call.database.accounts().set_password(call.actor()?, call.segment("user"), &password)?;
    done()
}

pub(super) fn set_disabled(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        disabled: bool,
    }
    let Body { disabled } = body::read(call)?;
    call.database.accounts().set_disabled(call.actor()?, call.segment("user"), disabled)?;
    done()
}

pub(super) fn tokens(call: &Call) -> Answer {
    ok(json!({ "tokens": call.database.accounts().tokens(call.actor()?)? }))
}

pub(super) fn create_token(call: &Call) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        user: String,
        label: Option<String>,
        days: Option<u32>,
    }
    let Body { user, label, days } = body::read(call)?;
    let accounts = call.database.accounts();
    document(201, accounts.create_token(call.actor()?, &user, label.as_deref(), days)?)
}

pub(super) fn revoke_token(call: &Call) -> Answer {
    call.database.accounts().revoke_token(call.actor()?, call.segment("token"))?;
    done()
}
