//! Facts that a program may rely on, and the places where each holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::Value;

use crate::folder::project;
use crate::live_trial::RELEASE;

/// Begins a fact that is a demand on the caller. Those may go, but none may come.
pub const NEEDS: &str = "needs ";

pub fn released(name: &str) -> PathBuf {
    project().join("crates/erade-cli/tests/released").join(name)
}

/// As (fact, place).
#[derive(Default)]
pub struct Surface(BTreeSet<(String, String)>);

impl Surface {
    pub fn add(&mut self, fact: impl Into<String>, place: &str) {
        self.0.insert((fact.into(), place.into()));
    }

    /// Each field of a JSON value, and its type unless it is null.
    pub fn add_fields(&mut self, path: &str, value: &Value, place: &str) {
        let kind = match value {
            Value::Null => "anything",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::String(_) => "string",
            Value::Array(_) => "array",
            Value::Object(_) => "object",
        };
        self.add(format!("{path} is {kind}"), place);
        for item in value.as_array().into_iter().flatten() {
            self.add_fields(&format!("{path}[]"), item, place);
        }
        for (name, field) in value.as_object().into_iter().flatten() {
            self.add_fields(&format!("{path}.{name}"), field, place);
        }
    }

    /// Holds this to the list of that name; or writes the list, if this is the release's surface.
    pub fn assert_keeps(&self, list: &str) {
        if std::env::var_os(RELEASE).is_some() {
            return std::fs::write(released(list), self.text()).unwrap();
        }
        let old = Self::parse(&std::fs::read_to_string(released(list)).unwrap());
        assert!(!old.0.is_empty(), "{list} is empty");
        let breaks = self.breaks(&old);
        assert!(breaks.is_empty(), "against {list}:\n{}", breaks.join("\n"));
    }

    fn breaks(&self, old: &Self) -> Vec<String> {
        let is_there = |fact: &str, place: &str| {
            let field = fact.strip_suffix("anything");
            field
                .is_some_and(|field| self.0.iter().any(|(f, p)| p == place && f.starts_with(field)))
        };
        let lost = old.0.difference(&self.0);
        let lost = lost.filter(|(fact, place)| !fact.starts_with(NEEDS) && !is_there(fact, place));
        let places = BTreeSet::from_iter(old.0.iter().map(|(_, place)| place));
        let new = self.0.difference(&old.0);
        let new = new.filter(|(fact, place)| fact.starts_with(NEEDS) && places.contains(place));
        let lost = lost.map(|(fact, place)| format!("{place}: no longer {fact}"));
        lost.chain(new.map(|(fact, place)| format!("{place}: now {fact}"))).collect()
    }

    /// A line for each fact: `fact | place, place`.
    fn text(&self) -> String {
        let mut places = BTreeMap::<_, Vec<&str>>::new();
        self.0.iter().for_each(|(fact, place)| places.entry(fact).or_default().push(place));
        places.iter().map(|(fact, places)| format!("{fact} | {}\n", places.join(", "))).collect()
    }

    fn parse(text: &str) -> Self {
        let mut surface = Self::default();
        for (fact, places) in text.lines().map(|line| line.split_once(" | ").unwrap()) {
            places.split(", ").for_each(|place| surface.add(fact, place));
        }
        surface
    }
}

#[test]
fn a_loss_or_a_new_demand_breaks_the_promise_and_a_gain_does_not() {
    let old = Surface::parse("--x | a, b\nneeds --x | a\n.p is number | a\n.q is anything | a");
    let breaks = |text: &str| Surface::parse(text).breaks(&old);
    let gained = "--x | a, b, c\nneeds --x | c\n.p is number | a\n.q is string | a";
    assert_eq!(breaks(gained), [""; 0]);
    assert_eq!(
        breaks("--x | a\nneeds --y | a\n.p is string | a\n.q is string | b"),
        [
            "b: no longer --x",
            "a: no longer .p is number",
            "a: no longer .q is anything",
            "a: now needs --y"
        ]
    );
}
