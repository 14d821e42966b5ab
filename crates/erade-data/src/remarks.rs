//! What the reader has to say of a table that it could read.

use erade::internal::Phrasebook;
use erade::{Error, TrialData};

use crate::advice::*;

#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    /// What was inferred, or left out.
    pub notes: Vec<String>,
    /// What may be wrong. Each is a warning, or an error where a mistake could not be undone.
    pub doubts: Vec<Error>,
    pub phrases: Phrasebook,
}

impl Remarks {
    pub fn note(&mut self, note: Advice) {
        self.notes.extend(self.phrases.enter([note]));
    }

    pub fn warnings(&self) -> impl Iterator<Item = Advice> {
        self.doubts
            .iter()
            .map(|doubt| advice![doubt.message(), doubt.help().map(|_| "; "), doubt.advice()])
    }

    pub fn attach_to(&self, data: TrialData) -> TrialData {
        data.with_remarks(self.phrases.recall(&self.notes), self.warnings().collect())
    }
}
