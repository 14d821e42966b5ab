//! The manual's tables of keys. Each stands between two comments in its page.

use std::io;

use erade::OutcomeKind;
use erade::internal::{Given, Section, catalogue, choices};

use crate::words;

/// Each page, with the name and the text of each of its tables.
pub(crate) fn pages() -> [(&'static str, Vec<(&'static str, String)>); 3] {
    use Section::*;
    let tables = |sections: &[Section]| {
        Vec::from_iter(sections.iter().map(|&section| (section.name(), keys(section))))
    };
    let mut of_studies = tables(&[Top, Outcome, Design, Scenario, Factor, Covariate, Test, Prior]);
    of_studies.push(("kinds", kinds()));
    [
        ("docs/study-file.md", of_studies),
        ("docs/data-files.md", tables(&[Data])),
        ("docs/running-a-trial.md", tables(&[Trial])),
    ]
}

pub(crate) fn fill(page: &str, mut text: String, tables: &[(&str, String)]) -> io::Result<String> {
    const END: &str = "<!-- end -->";
    for (name, table) in tables {
        let start = format!("<!-- erade-dev: {name} -->");
        let parts =
            text.split_once(&start).and_then(|(head, rest)| Some((head, rest.split_once(END)?.1)));
        let (head, tail) =
            parts.ok_or_else(|| io::Error::other(format!("{page} needs {start} and {END}")))?;
        text = format!("{head}{start}\n\n{table}\n{END}{tail}");
    }
    Ok(text)
}

fn keys(section: Section) -> String {
    let spell = &Given::to_string;
    let rows = catalogue(section).into_iter().map(|listed| {
        [
            Some(format!("`{}`", listed.name)),
            words::scopes(&listed),
            Some(words::meaning(&listed, spell)),
            words::values(&listed, spell),
            words::default(&listed, spell),
        ]
        .map(Option::unwrap_or_default)
    });
    table(["Key", "For", "Meaning", "Values", "Default"], &Vec::from_iter(rows))
}

fn kinds() -> String {
    let code = |names: Vec<&str>| format!("`{}`", names.join("`, `"));
    let rows = OutcomeKind::ALL.iter().map(|&kind| {
        let [targets, variables, statistics] = choices(kind).map(code);
        let words = kind.words();
        let name = code(vec![words.name]);
        let effect = words.measure[1].into();
        [name, words.gloss.into(), targets, variables, statistics, effect]
    });
    table(["Kind", "Is", "Targets", "In a formula", "Statistics", "Effect"], &Vec::from_iter(rows))
}

/// A column with nothing in it is left out.
fn table<const N: usize>(headings: [&str; N], rows: &[[String; N]]) -> String {
    let filled = Vec::from_iter((0..N).filter(|&at| rows.iter().any(|row| !row[at].is_empty())));
    let line = |cells: [&str; N]| {
        format!("| {} |\n", Vec::from_iter(filled.iter().map(|&at| cells[at])).join(" | "))
    };
    let body = rows.iter().map(|row| line(row.each_ref().map(String::as_str)));
    line(headings) + &"|---".repeat(filled.len()) + "|\n" + &String::from_iter(body)
}
