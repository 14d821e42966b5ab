//! Results as text for a terminal.

mod evaluations;
mod grid;
mod planning;
mod trial;
mod validation;

use erade::{Results, Setting};

pub(crate) use evaluations::evaluations;
pub(crate) use planning::{calibrations, sizes};
pub(crate) use trial::{analysis, next};
pub(crate) use validation::validation;

const WIDTH: usize = 100;

/// Blocks of text with a blank line between them.
#[derive(Default)]
struct Page(Vec<String>);

impl Page {
    fn titled(title: Option<&str>, subtitle: &str) -> Self {
        Self(vec![
            title
                .into_iter()
                .chain([subtitle])
                .map(|line| wrapped(line, ""))
                .collect::<Vec<_>>()
                .join("\n"),
        ])
    }

    fn add(&mut self, block: String) {
        self.0.extend((!block.is_empty()).then_some(block));
    }

    fn say(&mut self, text: &str) {
        self.add(wrapped(text, ""));
    }

    fn heading(&mut self, text: &str) {
        let text = wrapped(text, "");
        let width = text.lines().map(textwrap::core::display_width).max().unwrap_or(0);
        self.add(format!("{text}\n{}", "=".repeat(width)));
    }

    /// Items under a label, each said once.
    fn list(&mut self, label: &str, items: impl IntoIterator<Item = String>) {
        let mut seen = std::collections::HashSet::new();
        let items = items.into_iter().filter(|item| seen.insert(item.clone()));
        let lines: Vec<String> = items.map(|item| wrapped(&format!("- {item}"), "  ")).collect();
        if !lines.is_empty() {
            self.add(format!("{label}\n{}", lines.join("\n")));
        }
    }

    /// `notes` has, for each note, what it is about. One that holds of several subjects, and of
    /// all their results, is given once.
    fn notes<'a>(&mut self, notes: impl Iterator<Item = (&'a String, &'a Vec<String>)>) {
        let all = Vec::from_iter(notes);
        let mut general = all.first().map_or(Vec::new(), |(_, notes)| Vec::from_iter(*notes));
        general.retain(|note| {
            all.iter().all(|(_, notes)| notes.contains(note))
                && all.iter().any(|(subject, _)| *subject != all[0].0)
        });
        let own = all.iter().flat_map(|(subject, notes)| {
            let own = notes.iter().filter(|note| !general.contains(note));
            own.map(move |note| format!("{subject}: {note}"))
        });
        self.list("Notes", general.iter().map(|note| (*note).clone()).chain(own));
    }

    fn defaults<T>(&mut self, results: &Results<T>) {
        let defaulted = |settings: &[Setting]| {
            let pairs = settings
                .iter()
                .filter(|setting| setting.default)
                .map(|s| format!("{} = {}", s.key, s.value));
            pairs.reduce(|all, pair| format!("{all}; {pair}"))
        };
        let of_designs = results
            .designs
            .iter()
            .filter_map(|d| Some(format!("{}: {}", d.name, defaulted(&d.settings)?)));
        self.list("Defaults used", defaulted(&results.settings).into_iter().chain(of_designs));
    }

    fn finish(self) -> String {
        self.0.join("\n\n") + "\n"
    }
}

fn wrapped(text: &str, indent: &str) -> String {
    let printable = text.replace(char::is_control, " ");
    let options = textwrap::Options::new(WIDTH).subsequent_indent(indent);
    textwrap::fill(&printable, options.word_splitter(textwrap::WordSplitter::NoHyphenation))
}

/// How much was simulated, if anything was.
fn simulation<T>(results: &Results<T>) -> Option<String> {
    Some(format!("{} trials each, seed {}", crate::number::grouped(results.trials?), results.seed?))
}
