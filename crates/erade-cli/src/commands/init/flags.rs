//! The reader's remedies as flags: when a study is being drafted, there is no file to edit yet.

use erade::internal::{Given, Syntax, Term, keys};

/// The command whose flags stand for keys.
pub(super) struct Flags(pub clap::Command);

impl Syntax for Flags {
    fn word(&self, term: &Term) -> String {
        let worded = match term {
            Term::Table(_) => Some("the flags".into()),
            Term::Set(_, key, value) => self.flags(key, value),
            // The flag of that name gives the outcome's levels, not their further labels.
            Term::SetIn(_, key, _) if *key == keys::LEVELS.name => {
                Some("--levels, repeated for each if a name holds a comma".into())
            }
            Term::SetIn(_, key, value) => {
                self.flags(key, value).map(|flags| format!("the flags: {flags}"))
            }
            Term::Value(Given::Text(text)) => Some(for_a_shell(text)),
            Term::Value(_) | Term::Command(_) | Term::Argument(_) => None,
        };
        worded.unwrap_or_else(|| term.to_string())
    }
}

impl Flags {
    /// `None` if no flag gives the key this value.
    fn flags(&self, key: &str, value: &Given) -> Option<String> {
        let long = key.replace('_', "-");
        let flag = self.0.get_arguments().find(|flag| flag.get_long() == Some(&long))?;
        let placeholder = flag.get_value_names().and_then(<[_]>::first).map(ToString::to_string);
        let one = |value: &Given, before: &str| match value {
            Given::Flag(_) => format!("--{long}"),
            _ if *value == Given::any_text() || matches!(value, Given::Words(_)) => {
                format!("--{long} {}", placeholder.as_deref().unwrap_or("VALUE"))
            }
            Given::Text(text) => format!("--{long} {}", for_a_shell(&format!("{before}{text}"))),
            other => format!("--{long} {other}"),
        };
        let each = |values: &Given, before: &str| {
            Vec::from_iter(values.items().iter().map(|value| one(value, before)))
        };
        let flags = match value {
            Given::Table(keys) => {
                keys.iter().flat_map(|(name, values)| each(values, &format!("{name}="))).collect()
            }
            values => each(values, ""),
        };
        (!flags.is_empty()).then(|| flags.join(" "))
    }
}

fn for_a_shell(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_=.-".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.into();
    }
    format!("'{}'", text.replace(char::is_control, " ").replace('\'', r"'\''"))
}
