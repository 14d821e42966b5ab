//! Writing a reply's JSON.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use crate::reply::{Answer, Failure, Reply};

#[derive(Serialize, JsonSchema)]
pub(super) struct Done {
    ok: bool,
}

/// A refusal, or a failure.
#[derive(Serialize, JsonSchema)]
pub(super) struct Error {
    error: Cause,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
struct Cause {
    code: Code,
    /// For people. A later release may reword it.
    message: String,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
#[serde(rename_all = "snake_case")]
enum Code {
    BadRequest,
    Unauthenticated,
    Forbidden,
    NotFound,
    Conflict,
    Unavailable,
}

pub(super) fn error(status: u16, message: String) -> Reply {
    let code = match status {
        401 => Code::Unauthenticated,
        403 => Code::Forbidden,
        404 => Code::NotFound,
        409 => Code::Conflict,
        500.. => Code::Unavailable,
        _ => Code::BadRequest,
    };
    stamped(status, json!(Error { error: Cause { code, message } }))
}

pub(super) fn done() -> Answer {
    ok(Done { ok: true })
}

pub(super) fn ok(fields: impl Serialize) -> Answer {
    document(200, fields)
}

pub(super) fn document(status: u16, fields: impl Serialize) -> Answer {
    Ok(stamped(status, serde_json::to_value(fields).map_err(Failure::unavailable)?))
}

/// Every document begins with the format and the release.
fn stamped(status: u16, fields: Value) -> Reply {
    let mut document = json!({ "format": 1, "version": env!("CARGO_PKG_VERSION") });
    if let (Some(document), Value::Object(fields)) = (document.as_object_mut(), fields) {
        document.extend(fields);
    }
    Reply::json(status, document)
}
