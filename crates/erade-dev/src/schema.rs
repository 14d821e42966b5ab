//! The JSON schema of a study, for editors.

use erade::internal::{Given, Listed, Scope, Section, Type, catalogue};
use serde_json::{Map, Value, json};

use crate::words;

pub(crate) fn of_a_study() -> Value {
    let mut definitions = Map::new();
    let spelt = json!({"type": "string", "description": "Such as \"2/3\" or \"70%\""});
    definitions.insert("number".into(), any_of([json!({"type": "number"}), spelt]));
    for section in Section::ALL.into_iter().filter(|&section| section != Section::Top) {
        definitions.insert(section.name().into(), table(&catalogue(section)).into());
    }
    let mut schema = Map::from_iter([
        ("$schema".into(), "https://json-schema.org/draft/2020-12/schema".into()),
        ("$comment".into(), crate::NOTICE.into()),
        ("title".into(), "An erade study".into()),
    ]);
    schema.extend(table(&catalogue(Section::Top)));
    schema.insert("$defs".into(), definitions.into());
    schema.into()
}

fn table(keys: &[Listed]) -> Map<String, Value> {
    let property = |listed: &Listed| {
        let mut schema = any_of(listed.uses.iter().map(|(_, key)| of_type(key.value)));
        schema["description"] = words::help(listed, &Given::to_string).into();
        (listed.name.to_owned(), schema)
    };
    let required = keys.iter().filter(|listed| listed.is_required());
    Map::from_iter([
        ("type".into(), "object".into()),
        ("properties".into(), Map::from_iter(keys.iter().map(property)).into()),
        ("required".into(), required.map(|listed| listed.name).collect()),
        ("additionalProperties".into(), false.into()),
    ])
}

fn any_of(schemas: impl IntoIterator<Item = Value>) -> Value {
    let mut distinct = Vec::new();
    for schema in schemas {
        if !distinct.contains(&schema) {
            distinct.push(schema);
        }
    }
    if distinct.len() == 1 { distinct.remove(0) } else { json!({"anyOf": distinct}) }
}

fn of_type(value: Type) -> Value {
    let list = |item: Value| json!({"type": "array", "items": item});
    let one_or_more = |item: Value| any_of([item.clone(), list(item)]);
    match value {
        Type::Flag => json!({"type": "boolean"}),
        // A name such as 1 need not be in quotes.
        Type::Text | Type::Label => json!({"type": ["string", "number", "boolean"]}),
        Type::Number(_) => json!({"$ref": "#/$defs/number"}),
        Type::Whole(low, high) => json!({"type": "integer", "minimum": low, "maximum": high}),
        Type::Choice(names) => json!({"enum": names()}),
        Type::List(item, least, most) => {
            let mut items = list(of_type(*item));
            items["minItems"] = least.into();
            if most < usize::MAX {
                items["maxItems"] = most.into();
            }
            if least > 1 { items } else { any_of([of_type(*item), items]) }
        }
        Type::PerArm(item) => list(of_type(*item)),
        Type::AllOrPerArm(item) => one_or_more(of_type(*item)),
        Type::ByName(item) => json!({"type": "object", "additionalProperties": of_type(*item)}),
        Type::Keys(keys) => {
            let listed =
                keys.iter().map(|&key| Listed { name: key.name, uses: vec![(Scope::Always, key)] });
            table(&Vec::from_iter(listed)).into()
        }
        Type::Section(section) => {
            let one = json!({"$ref": format!("#/$defs/{}", section.name())});
            if section.is_repeated() { one_or_more(one) } else { one }
        }
        Type::AnyOf(types) => any_of(types.iter().map(|&other| of_type(other))),
    }
}
