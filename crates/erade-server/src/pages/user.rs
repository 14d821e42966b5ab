//! For administrators: one user's roles, password and tokens.

use erade_trial::{ErrorKind, Role, Token, Trial};
use maud::{Markup, html};

use super::forms::{self, Fields, hidden};
use super::layout::{self, user_path};
use crate::call::Call;
use crate::reply::{Answer, Failure, Reply};

const NO_ROLE: &str = "none";

pub(super) fn page(call: &Call) -> Answer {
    show(call, html! {})
}

fn show(call: &Call, news: Markup) -> Answer {
    let (accounts, actor) = (call.database.accounts(), call.actor()?);
    let user = accounts.user(actor, call.segment("user"))?;
    let action = |rest| user_path(&user.name, rest);
    let mut tokens = accounts.tokens(actor)?;
    tokens.retain(|token| token.user == user.name);
    let (token, password) = (Fields::new(call, "token"), Fields::new(call, "password"));
    let body = html! {
        (news)
        dl { dt { "Account" } dd { (super::users::standing(&user)) } }
        h2 { "Roles" }
        @for name in call.database.trials()? {
            (role_form(call, &call.database.trial(&name, actor)?, &user.name)?)
        }
        h2 { "Access" }
        @if !tokens.is_empty() {
            (layout::table(
                &["Token", "Label", "Expires (UTC)", "State"],
                tokens.iter().map(|token| token_row(call, token)),
            ))
        }
        (token.folded("Make a token for the API", &action("/tokens"), html! {
            (hidden("tokens", &tokens.len().to_string()))
            (token.text("What it is for", "label", false))
            (token.number("Days that it lasts; blank for no limit", "days"))
            button { "Make the token" }
        }))
        (password.folded("Set a new password", &action("/password"), html! {
            (forms::password("New password, of 12 characters or more", "password", "new-password"))
            button { "Set the password" }
        }))
        @if user.name != actor.name() {
            (forms::form(call, &action("/disabled"), html! {
                (hidden("disabled", &(!user.disabled).to_string()))
                @if user.disabled { button { "Enable this user" } }
                @else { button.danger { "Disable this user" } }
            }))
        }
    };
    layout::page(call, None, &format!("User {}", user.name), body)
}

fn token_row(call: &Call, token: &Token) -> Vec<Markup> {
    let revoke = user_path(&token.user, &format!("/tokens/{}/revoke", token.id));
    vec![
        html! { code { (token.id) } },
        html! { (token.label.as_deref().unwrap_or_default()) },
        token.expires.map_or(html! { "never" }, layout::time),
        html! {
            @if token.revoked { "revoked" }
            @else { (forms::form(call, &revoke, html! { button.secondary { "Revoke" } })) }
        },
    ]
}

fn role_form(call: &Call, trial: &Trial, user: &str) -> Result<Markup, Failure> {
    let grants = match trial.grants() {
        Err(error) if error.kind() == ErrorKind::Damaged => {
            return Ok(html! { p { (trial.name()) ": its ledger does not verify." } });
        }
        grants => grants?,
    };
    let grant = grants.into_iter().find(|(name, _)| name == user).map(|(_, grant)| grant);
    let current = grant.as_ref().map_or(NO_ROLE.into(), |grant| grant.role.to_string());
    let roles =
        Vec::from_iter([NO_ROLE.into()].into_iter().chain(Role::ALL.iter().map(Role::to_string)));
    let (name, sites) = (format!("role in {}", trial.name()), trial.sites()?);
    let fields = Fields::new(call, &name);
    let ticked = match &grant {
        _ if fields.was_sent() => call.fields("site"),
        Some(grant) => grant.sites.clone(),
        None => Vec::new(),
    };
    let inputs = html! {
        (hidden("trial", trial.name()))
        (fields.select("Role", "role", &roles, Some(&current)))
        @if !sites.is_empty() {
            fieldset {
                legend { "Sites, for site staff and pharmacists" }
                @for site in &sites {
                    label.choice {
                        input type="checkbox" name="site" value=(site) checked[ticked.contains(site)];
                        (site)
                    }
                }
            }
        }
        button { "Save the role" }
    };
    let mark = if trial.is_rehearsal()? { " (rehearsal)" } else { "" };
    let summary =
        format!("{}{mark}: {}", trial.name(), grant.map_or(current, |grant| grant.to_string()));
    Ok(fields.folded(&summary, &user_path(user, "/role"), inputs))
}

fn saved(call: &Call) -> Answer {
    Ok(Reply::redirect(user_path(call.segment("user"), "?done=saved")))
}

pub(super) fn set_role(call: &Call) -> Answer {
    let trial = call.database.trial(call.field("trial"), call.actor()?)?;
    match call.field("role") {
        NO_ROLE => trial.revoke(call.segment("user"))?,
        role => drop(trial.grant(call.segment("user"), role.parse()?, &call.fields("site"))?),
    }
    saved(call)
}

pub(super) fn set_password(call: &Call) -> Answer {
    let accounts = call.database.accounts();
    accounts.set_password(call.actor()?, call.segment("user"), call.field("password"))?;
    saved(call)
}

pub(super) fn set_disabled(call: &Call) -> Answer {
    let disabled = call.field("disabled").parse();
    let disabled = disabled.map_err(|_| Failure::input("disabled is true or false"))?;
    call.database.accounts().set_disabled(call.actor()?, call.segment("user"), disabled)?;
    saved(call)
}

/// No redirect: the secret is in this reply alone.
pub(super) fn create_token(call: &Call) -> Answer {
    let days = Some(call.field("days").trim()).filter(|days| !days.is_empty()).map(str::parse);
    let days = days.transpose().map_err(|_| Failure::input("the days must be a whole number"))?;
    let (user, label) = (call.segment("user"), Some(call.field("label")));
    let (accounts, shown) = (call.database.accounts(), call.field("tokens"));
    let name = accounts.user(call.actor()?, user)?.name;
    let held = accounts.tokens(call.actor()?)?.iter().filter(|token| token.user == name).count();
    // A reload sends the form again.
    if !shown.is_empty() && shown != held.to_string() {
        return Err(Failure::new(
            409,
            "a token was already made from that page; if its secret is lost, revoke it and make \
             another",
        ));
    }
    let token = accounts.create_token(call.actor()?, user, label, days)?;
    let news = html! {
        p.notice role="status" {
            "Copy the token now; it cannot be shown again. " code #secret { (token.secret) }
        }
    };
    show(call, news)
}

pub(super) fn revoke_token(call: &Call) -> Answer {
    call.database.accounts().revoke_token(call.actor()?, call.segment("token"))?;
    saved(call)
}
