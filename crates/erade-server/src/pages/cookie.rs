//! The session's cookie, and the guard against forged forms.

use sha2::{Digest, Sha256};

use crate::call::Call;
use crate::reply::{Failure, Reply};

/// Browsers let no other host, and no plain HTTP page, set a cookie with this prefix.
fn cookie_name(call: &Call) -> &'static str {
    if call.behind_proxy { "__Host-erade" } else { "erade" }
}

/// The session's secret. Before signing in it is a random value that only guards the form.
pub(super) fn secret<'a>(call: &Call<'a>) -> Option<&'a str> {
    // Another program's cookie in the same header need not be ASCII.
    let headers = call.headers.get_all("cookie").iter();
    let cookies = headers.flat_map(|header| header.as_bytes().split(|&byte| byte == b';'));
    let mut pairs =
        cookies.filter_map(|cookie| str::from_utf8(cookie).ok()?.trim().split_once('='));
    pairs.find(|(name, value)| *name == cookie_name(call) && !value.is_empty()).map(|pair| pair.1)
}

pub(super) fn with_cookie(call: &Call, reply: Reply, secret: &str) -> Reply {
    let secure = if call.behind_proxy { "; Secure" } else { "" };
    let removal = if secret.is_empty() { "; Max-Age=0" } else { "" };
    let name = cookie_name(call);
    let cookie = format!("{name}={secret}; Path=/; HttpOnly; SameSite=Lax{secure}{removal}");
    reply.header("set-cookie", cookie)
}

/// Only a page sent to the cookie's holder can know it.
pub(super) fn csrf_token(secret: &str) -> String {
    hex::encode(Sha256::digest(format!("erade form {secret}")))
}

pub(super) fn check_origin(call: &Call) -> Result<(), Failure> {
    let own = matches!(call.header("sec-fetch-site"), None | Some("same-origin" | "none"));
    // Comparing digests keeps the time taken from telling how much of a guess was right.
    let sent = Sha256::digest(call.field("csrf"));
    if own && secret(call).is_some_and(|secret| Sha256::digest(csrf_token(secret)) == sent) {
        return Ok(());
    }
    Err(Failure::new(
        403,
        "the form is out of date or came from another site, so nothing was saved; allow cookies, \
         reload the page and try again",
    ))
}
