//! The works that a report cites.

use std::collections::BTreeSet;

use erade::internal::works::Work;
use maud::{Markup, html};

#[derive(Default)]
pub(super) struct References(BTreeSet<Work>);

impl References {
    /// "(Efron 1971)".
    pub fn cite(&mut self, work: Work) -> String {
        self.0.insert(work);
        format!("({} {})", work.0, work.1)
    }

    pub fn list(&self) -> Markup {
        html! {
            @if !self.0.is_empty() {
                ul { @for Work(authors, year, title) in &self.0 { li { (authors) " (" (year) "). " (title) "." } } }
            }
        }
    }
}
