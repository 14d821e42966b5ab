//! The OpenAPI document. Tests hold every reply to its schemas.

use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Value, json};

use super::answer::Error;
use super::endpoint::{Describe, Endpoint};
use super::{parameters, schemas};
use crate::reply::{Answer, Reply};
use crate::route::Route;

/// This document.
#[derive(JsonSchema)]
pub(super) struct OpenApi {}

pub(super) fn document(routes: &[Endpoint]) -> Answer {
    // A field that may be null may be left out of a request, and is always in a reply.
    let mut requests = schemas::settings().for_deserialize().into_generator();
    let mut replies = schemas::settings().for_serialize().into_generator();
    let mut paths = json!({});
    for endpoint in routes {
        let (method, path) = endpoint.method_and_path();
        paths[path][method.to_lowercase()] = operation(endpoint, &mut requests, &mut replies);
    }
    let mut schemas = requests.take_definitions(true);
    schemas.extend(replies.take_definitions(true));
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
        "components": {
            "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } },
            "parameters": parameters::all(),
            "schemas": schemas,
        },
    });
    Ok(Reply::new(200, "application/json", format!("{document:#}\n")))
}

fn content(describe: Option<Describe>, schemas: &mut SchemaGenerator) -> Value {
    match describe {
        Some(describe) => json!({ "application/json": { "schema": describe(schemas) } }),
        None => json!({ "text/csv": { "schema": { "type": "string" } } }),
    }
}

fn operation(
    endpoint: &Endpoint,
    requests: &mut SchemaGenerator,
    replies: &mut SchemaGenerator,
) -> Value {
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
    if endpoint.request.is_some() {
        let content = content(endpoint.request, requests);
        operation["requestBody"] = json!({ "required": true, "content": content });
    }
    for &status in endpoint.statuses {
        let description = if status == 201 { "Created" } else { "Done" };
        operation["responses"][status.to_string()] =
            json!({ "description": description, "content": content(endpoint.response, replies) });
    }
    let error = content(Some(SchemaGenerator::subschema_for::<Error>), replies);
    for (status, description) in [("4XX", "Refused; nothing changed"), ("503", "Send it again")] {
        operation["responses"][status] = json!({ "description": description, "content": error });
    }
    operation
}
