//! JSON schemas from types, in the plain form that generators of clients take best.

use erade_trial::Outcome;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

pub(super) fn settings() -> SchemaSettings {
    SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .with_transform(RecursiveTransform(merge_variants))
}

/// The `kind` of an [`Outcome`].
pub(super) fn outcome_kind(_: &mut SchemaGenerator) -> Schema {
    let outcome = settings().into_generator().into_root_schema_for::<Outcome>().to_value();
    json_schema!({ "type": "string", "enum": outcome["properties"]["kind"]["enum"] })
}

/// Writes an enum as one list of names; or, if it has a tag, as one object with that list and with
/// every variant's fields.
fn merge_variants(schema: &mut Schema) {
    let Some(Value::Array(variants)) = schema.remove("oneOf") else { return };
    let (mut merged, mut names, mut meanings, mut tag) =
        (json!({}), Vec::new(), String::new(), None);
    for variant in &variants {
        let mut name = &variant["const"];
        for (key, field) in variant["properties"].as_object().into_iter().flatten() {
            if field["const"].is_string() {
                (name, tag) = (&field["const"], Some(key));
            }
            if merged["properties"][key].is_null() {
                merged["properties"][key] = field.clone();
            }
        }
        names.extend(name.as_str());
        // Variants that have no comment come as one list.
        names.extend(variant["enum"].as_array().into_iter().flatten().filter_map(Value::as_str));
        if let (Some(name), Some(meaning)) = (name.as_str(), variant["description"].as_str()) {
            meanings += &format!("\n- `{name}`: {meaning}");
        }
    }
    let list = json!({ "type": "string", "enum": names });
    match tag {
        Some(tag) => {
            merged["properties"][tag] = list;
            (merged["type"], merged["required"]) = ("object".into(), json!([tag]));
        }
        None => merged = list,
    }
    let about = schema.get("description").and_then(Value::as_str).unwrap_or_default();
    merged["description"] = format!("{about}\n{meanings}").trim().into();
    if let Value::Object(merged) = merged {
        schema.ensure_object().extend(merged);
    }
}
