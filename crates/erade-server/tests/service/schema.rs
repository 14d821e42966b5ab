//! Holds requests and replies to the OpenAPI document.

use serde_json::Value;

use crate::client::Response;

/// `route` is a pattern, like `GET /api/v1/trials/{trial}`.
pub fn assert_documented(document: &Value, route: &str, request: &Value, response: &Response) {
    let (method, path) = route.split_once(' ').unwrap();
    let operation = &document["paths"][path][method.to_lowercase()];
    let schema = |of: &Value| of["content"]["application/json"]["schema"].clone();
    if !request.is_null() {
        assert_fits(document, &schema(&operation["requestBody"]), request);
    }
    let status =
        if response.status / 100 == 4 { "4XX".into() } else { response.status.to_string() };
    let promised = &operation["responses"][status];
    let media = response.header("content-type").split(';').next().unwrap();
    assert!(
        promised["content"][media].is_object(),
        "{route} is not documented to give {response:?}"
    );
    if media == "application/json" && !path.ends_with("openapi.json") {
        let mut reply = response.json();
        let fields = reply.as_object_mut().unwrap();
        assert!(fields.remove("format") == Some(1.into()) && fields.remove("version").is_some());
        // Like those two, this is described once for all replies.
        let own = document.pointer(&schema(promised)["$ref"].as_str().unwrap()[1..]).unwrap();
        if own["properties"]["rehearsal"].is_null() && fields.get("rehearsal") == Some(&true.into())
        {
            fields.remove("rehearsal");
        }
        assert_fits(document, &schema(promised), &reply);
    }
}

/// Stricter than JSON Schema: a field that is not described is a fault.
fn assert_fits(document: &Value, schema: &Value, value: &Value) {
    if let Some(path) = schema["$ref"].as_str() {
        return assert_fits(document, document.pointer(&path[1..]).unwrap(), value);
    }
    if let Some([some, null]) = schema["anyOf"].as_array().map(Vec::as_slice) {
        return assert_fits(document, if value.is_null() { null } else { some }, value);
    }
    let kinds: &[&str] = match value {
        Value::Null => &["null"],
        Value::Bool(_) => &["boolean"],
        Value::Number(number) if number.is_f64() => &["number"],
        Value::Number(_) => &["integer", "number"],
        Value::String(_) => &["string"],
        Value::Array(_) => &["array"],
        Value::Object(_) => &["object"],
    };
    assert!(
        kinds.iter().any(|kind| schema["type"].to_string().contains(kind)),
        "{value} is no {schema}"
    );
    assert!(
        schema["enum"].as_array().is_none_or(|all| all.contains(value)),
        "{value} is no {schema}"
    );
    for item in value.as_array().into_iter().flatten() {
        assert_fits(document, &schema["items"], item);
    }
    let Some(fields) = value.as_object() else { return };
    let mut required = schema["required"].as_array().into_iter().flatten();
    assert!(required.all(|name| fields.contains_key(name.as_str().unwrap())), "{value}");
    for (name, field) in fields {
        let described = schema["properties"].get(name).unwrap_or(&schema["additionalProperties"]);
        if described != true {
            assert_fits(document, described, field);
        }
    }
}
