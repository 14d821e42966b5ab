//! What the reader has to say of a table that it could read.

use erade::Error;

#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    /// What was inferred, or left out.
    pub notes: Vec<String>,
    /// What may be wrong. Each is a warning, or an error where a mistake could not be undone.
    pub doubts: Vec<Error>,
}

impl Remarks {
    pub fn warnings(&self) -> Vec<String> {
        let one_line = |doubt: &Error| match doubt.help() {
            Some(help) => format!("{}; {help}", doubt.message()),
            None => doubt.message().into(),
        };
        self.doubts.iter().map(one_line).collect()
    }
}
