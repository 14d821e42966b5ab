//! Signing in and out, and changing one's password.

use maud::html;

use super::cookie::{csrf_token, secret, with_cookie};
use super::forms::{self, Fields};
use super::layout;
use crate::call::Call;
use crate::reply::{Answer, Failure, Reply};

pub(super) fn sign_in_form(call: &Call) -> Answer {
    let known = secret(call);
    let mut fresh = [0; 32];
    getrandom::fill(&mut fresh).map_err(Failure::unavailable)?;
    let secret = known.map_or_else(|| hex::encode(fresh), str::to_owned);
    let body = html! {
        form method="post" action="/sign-in" {
            (forms::hidden("csrf", &csrf_token(&secret)))
            label {
                "Name"
                input type="text" name="name" value=(call.field("name")) autocomplete="username"
                    autocapitalize="none" required autofocus;
            }
            (forms::password("Password", "password", "current-password"))
            button { "Sign in" }
        }
    };
    let page = layout::page(call, None, "Sign in", body)?;
    Ok(if known.is_some() { page } else { with_cookie(call, page, &secret) })
}

pub(super) fn sign_in(call: &Call) -> Answer {
    let accounts = call.database.accounts();
    let new = accounts.sign_in(call.field("name"), call.field("password"), &call.client)?;
    accounts.sign_out(secret(call).unwrap_or_default())?;
    Ok(with_cookie(call, Reply::redirect("/"), &new))
}

pub(super) fn sign_out(call: &Call) -> Answer {
    call.database.accounts().sign_out(secret(call).unwrap_or_default())?;
    Ok(with_cookie(call, Reply::redirect("/sign-in?done=signed-out"), ""))
}

pub(super) fn password_form(call: &Call) -> Answer {
    let fields = html! {
        (forms::password("Current password", "current", "current-password"))
        (forms::password("New password, of 12 characters or more", "password", "new-password"))
        (forms::password("New password again", "again", "new-password"))
        button { "Change the password" }
    };
    let form = Fields::new(call, "password").form("/password", fields);
    layout::page(call, None, "Change your password", form)
}

pub(super) fn change_password(call: &Call) -> Answer {
    let (current, new) = (call.field("current"), call.field("password"));
    if new != call.field("again") {
        return Err(Failure::input("the two new passwords differ"));
    }
    call.database.accounts().change_password(call.actor()?, current, new, &call.client)?;
    Ok(with_cookie(call, Reply::redirect("/sign-in?done=password"), ""))
}
