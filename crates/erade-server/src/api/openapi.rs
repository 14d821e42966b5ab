//! The OpenAPI document. Tests hold every reply to its schemas.

use serde_json::{Value, json};

use super::endpoint::Endpoint;
use crate::reply::{Answer, Failure, Reply};
use crate::route::Route;

/// Stands for a schema's name where the reply is no JSON.
pub(super) const CSV: &str = "text/csv";

pub(super) fn document(routes: &[Endpoint]) -> Answer {
    let components: Value =
        serde_json::from_str(include_str!("components.json")).map_err(Failure::unavailable)?;
    let mut paths = json!({});
    for endpoint in routes {
        let (method, path) = endpoint.method_and_path();
        paths[path][method.to_lowercase()] = operation(endpoint);
    }
    let document = json!({
        "openapi": "3.1.0",
        "info": {
            "title": "erade",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "Enrol patients in a response-adaptive trial, and record their \
                outcomes. Every reply also has `format` (1) and `version`. Each reply about a \
                rehearsal has `rehearsal`. What your role hides is null. Later releases may add \
                fields.",
        },
        "security": [{ "token": [] }],
        "paths": paths,
        "components": components,
    });
    Ok(Reply::new(200, "application/json", format!("{document:#}\n")))
}

fn content(schema: &str) -> Value {
    if schema == CSV {
        return json!({ CSV: { "schema": { "type": "string" } } });
    }
    json!({ "application/json": { "schema": { "$ref": format!("#/components/schemas/{schema}") } } })
}

fn operation(endpoint: &Endpoint) -> Value {
    let in_path =
        endpoint.pattern.split('/').filter_map(|s| s.strip_prefix('{')?.strip_suffix('}'));
    let parameters = in_path
        .chain(endpoint.query.iter().copied())
        .map(|name| json!({ "$ref": format!("#/components/parameters/{name}") }));
    let mut operation = json!({
        "operationId": endpoint.name,
        "summary": endpoint.summary,
        "parameters": parameters.collect::<Vec<_>>(),
    });
    if endpoint.public {
        operation["security"] = json!([]);
    }
    if let Some(schema) = endpoint.request {
        operation["requestBody"] = json!({ "required": true, "content": content(schema) });
    }
    for &status in endpoint.statuses {
        let description = if status == 201 { "Created" } else { "Done" };
        operation["responses"][status.to_string()] =
            json!({ "description": description, "content": content(endpoint.response) });
    }
    for (status, description) in [("4XX", "Refused; nothing changed"), ("503", "Send it again")] {
        operation["responses"][status] =
            json!({ "description": description, "content": content("Error") });
    }
    operation
}
