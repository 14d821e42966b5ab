//! Python's constructors: a dataclass for each table.

use erade::internal::{Listed, Type, catalogue};
use erade_bridge::Language;

use crate::constructor::{self, Constructor};
use crate::words::{help, wrapped};

const HEAD: &str = r#""""The tables of a study file. Each argument is the key of its name; None leaves the default."""

# fmt: off
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ._keys import Label, Many, Number, OneOrMore, PerArm, Section, Whole

"#;

pub(crate) fn module() -> String {
    let keys = constructor::ALL.iter().flat_map(|constructor| catalogue(constructor.section));
    let aliases = keys.filter(|listed| !listed.key().value.choices().is_empty()).map(|listed| {
        let names = listed.key().value.choices().into_iter().map(|name| format!("{name:?},"));
        let names = wrapped(&Vec::from_iter(names).join(" "), "    ", "    ");
        format!("{} = Literal[\n{names}\n]\n", alias(listed.name))
    });
    let classes = constructor::ALL.iter().map(class);
    format!("# {}\n{HEAD}{}", crate::NOTICE, String::from_iter(aliases.chain(classes)))
}

/// The type of a key's choices: `DateOrderName`.
fn alias(key: &str) -> String {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..];
    String::from_iter(key.split('_').map(capital)) + "Name"
}

fn class(constructor: &Constructor) -> String {
    let Constructor { section, title, description, python_positional, .. } = *constructor;
    let name = Language::Python.constructor(section);
    let (first, rest) = constructor.keys(python_positional);
    let described = first.iter().chain(&rest).map(|listed| {
        let words = help(listed, &|value| Language::Python.value(value));
        wrapped(&format!("{}: {words}", listed.name), &" ".repeat(8), &" ".repeat(12)) + "\n"
    });
    let mut text = format!(
        "\n\n@dataclass(slots=True, repr=False)\nclass {name}(Section):\n    \"\"\"{title}.\n\n{}\n\n    \
         Attributes:\n{}    \"\"\"\n\n",
        wrapped(description, "    ", "    "),
        String::from_iter(described)
    );
    if name.starts_with("Test") {
        text += "    __test__ = False  # Keeps pytest from collecting it.\n\n";
    }
    text.extend(first.iter().map(field));
    if !rest.is_empty() {
        text += "    _: KW_ONLY\n";
    }
    text + &String::from_iter(rest.iter().map(field))
}

fn field(listed: &Listed) -> String {
    let key = listed.key();
    let default = if listed.is_required() { "" } else { " | None = None" };
    format!("    {}: {}{default}\n", key.name, annotation(key.name, key.value))
}

fn annotation(key: &str, value: Type) -> String {
    let of = |item: &Type| annotation(key, *item);
    match value {
        Type::Flag => "bool".into(),
        Type::Text => "str".into(),
        Type::Label => "Label".into(),
        Type::Number(_) => "Number".into(),
        Type::Whole(..) => "Whole".into(),
        Type::Choice(_) => alias(key),
        Type::List(item, ..=1, _) => format!("OneOrMore[{}]", of(item)),
        Type::List(item, ..) => format!("Many[{}]", of(item)),
        Type::PerArm(item) => format!("PerArm[{}]", of(item)),
        Type::AllOrPerArm(item @ Type::Number(_)) => format!("{0} | PerArm[{0}]", of(item)),
        Type::AllOrPerArm(item) => format!("{} | PerArm[Any]", of(item)),
        Type::ByName(item) => format!("Mapping[str, {}]", of(item)),
        Type::Keys(_) => "Mapping[str, Any]".into(),
        Type::Section(section) => {
            format!("{} | Mapping[str, Any]", Language::Python.constructor(section))
        }
        Type::AnyOf(types) => Vec::from_iter(types.iter().map(of)).join(" | "),
    }
}
