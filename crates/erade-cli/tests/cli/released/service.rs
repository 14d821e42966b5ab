//! The service's routes, the fields of its replies, and its OpenAPI document.

use serde_json::{Value, json};

use super::fields::LIVE;
use super::surface::{NEEDS, Surface, released};
use crate::live_trial::Desk;
use crate::live_trial::serving::serve;

/// Who sends each request, to which route under `/api/v1`, and its body.
#[rustfmt::skip]
const REQUESTS: &[(&str, &str, &str)] = &[
    ("site", "GET /trials", ""),
    ("site", "GET /trials/{trial}", ""),
    ("site", "POST /trials/{trial}/patients", r#"{"patient": "P", "site": "Leeds", "factors": {"severity": "low"}}"#),
    ("site", "POST /trials/{trial}/patients", r#"{"patient": "P", "factors": {"severity": "low"}}"#),
    ("site", "GET /trials/{trial}/patients?pending=true", ""),
    ("site", "PUT /trials/{trial}/patients/{patient}/outcome", r#"{"kind": "success"}"#),
    ("site", "PUT /trials/{trial}/patients/{patient}/outcome", r#"{"kind": "failure"}"#),
    ("site", "POST /trials/{trial}/patients/{patient}/correct", r#"{"factors": {"severity": "high"}, "reason": "r"}"#),
    ("site", "POST /trials/{trial}/patients/{patient}/unblind", r#"{"reason": "r"}"#),
    ("site", "POST /trials/{trial}/patients/{patient}/withdraw", r#"{"reason": "r"}"#),
    ("statistician", "GET /trials/{trial}/patients/{patient}", ""),
    ("statistician", "GET /trials/{trial}/status", ""),
    ("statistician", "GET /trials/{trial}/export", ""),
    ("statistician", "POST /trials/{trial}/sites", r#"{"site": "Hull"}"#),
    ("statistician", "POST /trials/{trial}/pause", r#"{"reason": "r"}"#),
    ("statistician", "POST /trials/{trial}/resume", r#"{"reason": "r"}"#),
    ("statistician", "POST /trials/{trial}/close", r#"{"reason": "r"}"#),
    ("statistician", "GET /trials/{trial}/events?after=0&limit=99", ""),
    ("statistician", "GET /trials/{trial}/verify", ""),
    ("admin", "POST /users", r#"{"name": "new", "password": "correct horse battery", "administrator": false}"#),
    ("admin", "PUT /users/{user}/password", r#"{"password": "another long password"}"#),
    ("admin", "PUT /users/{user}/disabled", r#"{"disabled": false}"#),
    ("admin", "GET /users", ""),
    ("admin", "PUT /trials/{trial}/roles/{user}", r#"{"role": "site", "sites": ["York"]}"#),
    ("admin", "GET /trials/{trial}/roles", ""),
    ("admin", "DELETE /trials/{trial}/roles/{user}", ""),
    ("admin", "POST /tokens", r#"{"user": "new", "label": "EDC", "days": 7}"#),
    ("admin", "GET /tokens", ""),
    ("admin", "DELETE /tokens/{token}", ""),
];

fn desk_with_users() -> Desk {
    let desk = Desk::new(LIVE);
    for line in [
        "trial create study.toml",
        "user add admin --admin --no-password",
        "user add site --no-password",
        "user grant site site --site Leeds",
        "user add statistician --no-password",
        "user grant statistician statistician",
    ] {
        desk.ok(line);
    }
    desk
}

fn filled(route: &str, token: &str) -> String {
    let values = [("{trial}", "study"), ("{patient}", "P"), ("{user}", "new"), ("{token}", token)];
    values.iter().fold(route.into(), |route, (name, value)| route.replace(name, value))
}

#[test]
fn every_field_of_a_reply_is_kept() {
    let (mut surface, desk) = (Surface::default(), desk_with_users());
    let (_server, mut client, _) = serve(&desk, "");
    surface.add_fields("200", &client.get("/health").json(), "GET /health");
    let token = desk.json("token create admin")["id"].take();
    for (user, route, body) in REQUESTS {
        client.token = desk.ok(&format!("token create {user}")).trim().into();
        let sent = filled(route, token.as_str().unwrap()).replace(" /", " /api/v1/");
        let reply = client.json(&sent, &serde_json::from_str(body).unwrap_or(Value::Null));
        let is_csv = reply.header("content-type").starts_with("text/csv");
        let fields = if is_csv { json!(reply.text) } else { reply.json() };
        surface.add_fields(&reply.status.to_string(), &fields, route);
    }
    surface.assert_keeps("replies.txt");
}

/// What a generator of clients takes from a schema: its fields' names, and a request's demands.
fn add_schema(surface: &mut Surface, name: &str, schema: &Value) {
    surface.add("is a schema", name);
    for field in schema["properties"].as_object().into_iter().flat_map(|fields| fields.keys()) {
        surface.add(format!("has {field}"), name);
    }
    let is_request = schema["additionalProperties"] == false;
    for field in schema["required"].as_array().into_iter().flatten() {
        let demand = if is_request { NEEDS } else { "always has " };
        surface.add(format!("{demand}{}", field.as_str().unwrap()), name);
    }
}

#[test]
fn every_name_in_the_openapi_document_is_kept() {
    let (mut surface, desk) = (Surface::default(), desk_with_users());
    let (_server, client, _) = serve(&desk, "");
    let document = client.get("/api/v1/openapi.json").json();
    for (name, schema) in document["components"]["schemas"].as_object().unwrap() {
        add_schema(&mut surface, name, schema);
    }
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let route = format!("{} {path}", method.to_uppercase());
            surface.add(format!("is named {}", operation["operationId"]), &route);
            for parameter in operation["parameters"].as_array().unwrap() {
                surface.add(format!("takes {}", parameter["$ref"]), &route);
            }
            let bodies = operation["responses"].as_object().unwrap().iter();
            let bodies = bodies
                .filter(|(status, _)| status.starts_with('2'))
                .map(|(status, reply)| (status.as_str(), reply));
            for (part, body) in bodies.chain([("request", &operation["requestBody"])]) {
                let name = body["content"]["application/json"]["schema"]["$ref"].as_str();
                if let Some(schema) = name.and_then(|name| document.pointer(&name[1..])) {
                    add_schema(&mut surface, &format!("{route} {part}"), schema);
                }
            }
        }
    }
    surface.assert_keeps("openapi.txt");
}

#[test]
fn every_page_is_kept() {
    let desk = desk_with_users();
    let (_server, client, _) = serve(&desk, "");
    // Someone who has not signed in is turned away only after the route is found.
    let is_there = |route: &str| {
        !matches!(client.try_send(&filled(route, "0"), &[], &[]).unwrap().status, 404 | 405)
    };
    let pages = std::fs::read_to_string(released("pages.txt")).unwrap();
    assert!(!pages.is_empty() && !is_there("GET /absent") && !is_there("DELETE /sign-in"));
    assert_eq!(Vec::from_iter(pages.lines().filter(|route| !is_there(route))), [""; 0]);
}
