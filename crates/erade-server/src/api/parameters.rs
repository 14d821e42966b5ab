//! What the API's paths and queries take.

use erade_trial::EventKind;
use serde_json::{Value, json};

use super::trials::MOST_EVENTS;

/// By name, as OpenAPI describes them.
pub(super) fn all() -> Value {
    let mut all = json!({});
    for name in ["trial", "patient", "user", "token"] {
        let schema = json!({ "type": "string" });
        all[name] = json!({ "name": name, "in": "path", "required": true, "schema": schema });
    }
    let text = |about: &str| json!({ "type": "string", "description": about });
    let pending = "Only those whose outcome is awaited, or only the others";
    let after = "The last event already read";
    let most = MOST_EVENTS;
    let in_query = [
        ("pending", json!({ "type": "boolean", "description": pending })),
        ("after", json!({ "type": "integer", "minimum": 0, "description": after })),
        ("limit", json!({ "type": "integer", "minimum": 1, "maximum": most, "default": most })),
        ("kind", json!({ "type": "string", "enum": EventKind::ALL })),
        ("about", text("A patient's id")),
        ("by", text("A user's name: their events, and changes to their role and account")),
        ("head", text("An earlier head hash, which must still be in the chain")),
    ];
    for (name, schema) in in_query {
        all[name] = json!({ "name": name, "in": "query", "schema": schema });
    }
    all
}
