//! Writing a reply's JSON.

use serde::Serialize;
use serde_json::{Value, json};

use crate::reply::{Answer, Failure, Reply};

pub(super) fn done() -> Answer {
    ok(json!({ "ok": true }))
}

pub(super) fn ok(fields: impl Serialize) -> Answer {
    document(200, fields)
}

pub(super) fn document(status: u16, fields: impl Serialize) -> Answer {
    Ok(stamped(status, serde_json::to_value(fields).map_err(Failure::unavailable)?))
}

/// Every document begins with the format and the release.
pub(super) fn stamped(status: u16, fields: Value) -> Reply {
    let mut document = json!({ "format": 1, "version": env!("CARGO_PKG_VERSION") });
    if let (Some(document), Value::Object(fields)) = (document.as_object_mut(), fields) {
        document.extend(fields);
    }
    Reply::json(status, document)
}
