//! The parts of a study that its test, designs and scenarios are read against.

use crate::factor::Factor;
use crate::outcome::Outcome;
use crate::target::Customs;

pub(crate) struct Context<'a> {
    pub arms: &'a [String],
    pub control: usize,
    pub patients: &'a [usize],
    pub outcome: &'a Outcome,
    /// The outcome's, if it has any.
    pub levels: &'a [String],
    pub factors: &'a [Factor],
    pub customs: &'a Customs,
    /// About the design that is being read.
    pub warnings: Vec<String>,
}

impl Context<'_> {
    pub fn warn(&mut self, warning: &str) {
        self.warnings.push(warning.into());
    }
}
