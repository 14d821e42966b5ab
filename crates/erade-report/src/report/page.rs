//! The frame of every report, and the parts that all reports share.

use erade::{Setting, Study, VERSION};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Report;
use super::table::Table;
use crate::chart::Chart;
use crate::number::grouped;
use crate::words::{distinct, quoted, sentence, with_code};

const RECREATE: &str = "Recreating this report";

pub(super) fn document(report: &Report) -> Markup {
    let title = report.study.title().unwrap_or("Untitled study");
    let last = (RECREATE, recreate(report));
    let sections = || report.sections.iter().chain([&last]);
    let anchor = |heading: &str| heading.to_lowercase().replace(' ', "-");
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                meta name="generator" content={ "erade " (VERSION) };
                // Without an icon, a browser asks the server for one.
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    h1 dir="auto" { (title) }
                    p.subtitle { (report.subtitle) }
                    nav aria-label="Contents" {
                        @for (heading, _) in sections() { a href={ "#" (anchor(heading)) } { (heading) } " " }
                    }
                }
                main {
                    @for (heading, body) in sections() {
                        "\n" section id=(anchor(heading)) { h2 { (heading) } (body) }
                    }
                }
            }
        }
    }
}

impl Report {
    /// A section with nothing in it is left out.
    pub(super) fn section(&mut self, heading: &'static str, body: Markup) {
        self.sections.extend((!body.0.is_empty()).then_some((heading, body)));
    }

    /// Numbers the charts and keeps their plots. Call it in the order of the document.
    pub(super) fn figures(&mut self, charts: impl IntoIterator<Item = Chart>) -> Markup {
        let first = self.plots.len();
        self.plots.extend(charts.into_iter().flat_map(|chart| chart.plots()));
        html! {
            @for (index, plot) in self.plots.iter().enumerate().skip(first) {
                figure id={ "figure-" (plot.name) } {
                    div.wide { (PreEscaped(&plot.svg)) }
                    figcaption { b { "Figure " (index + 1) ". " } (plot.caption) }
                }
            }
        }
    }
}

/// A box that cannot be missed, if there is anything to put in it.
pub(super) fn alert(heading: &str, items: &[String]) -> Markup {
    html! { @if !items.is_empty() { div.alert { h3 { (heading) } (bullets(items.iter().cloned())) } } }
}

/// Each item once, as a sentence.
pub(super) fn bullets(items: impl IntoIterator<Item = String>) -> Markup {
    let items = distinct(items);
    html! { @if !items.is_empty() { ul { @for item in items { li { (with_code(&sentence(&item))) } } } } }
}

/// Every setting of the study and its designs, given or defaulted.
pub(super) fn settings(study: &Study) -> Markup {
    let row = |owner: &str, setting: &Setting| {
        let source = if setting.default { "default" } else { "given" };
        (owner.to_owned(), setting.key.clone(), setting.value.clone(), source)
    };
    let is_replaced = |setting: &Setting| {
        let replaces = |own: &Setting| own.key == setting.key && own.value != setting.value;
        let mut designs = study.designs().iter().peekable();
        designs.peek().is_some() && designs.all(|design| design.settings().iter().any(replaces))
    };
    let general =
        study.settings().iter().filter(|setting| setting.key != "title" && !is_replaced(setting));
    let mut rows: Vec<_> = general.map(|setting| row("The study", setting)).collect();
    for design in study.designs() {
        let owner = format!("The design {}", quoted(design.name()));
        rows.push((owner.clone(), "rule".into(), design.rule().into(), "given"));
        rows.extend(design.settings().iter().map(|setting| row(&owner, setting)));
    }
    Table::new("Settings in force", &rows)
        .groups(|row| row.0.clone())
        .label("Key", |row| row.1.clone())
        .words("Value", |row| row.2.clone())
        .words("Source", |row| row.3.into())
        .finish()
}

fn recreate(report: &Report) -> Markup {
    let mut command = format!("erade report {}", file_argument(&report.study_file));
    // A study narrowed to one design still has the text of them all.
    if let ([design], Ok(whole)) = (report.study.designs(), Study::parse(report.study.source()))
        && whole.designs().len() > 1
    {
        command += &format!(" --design={}", argument(design.name()));
    }
    command += &match report.trials {
        Some(trials) => format!(" --trials {trials}"),
        None => format!(" --data {}{}", file_argument(&report.data_file), report.look_flags),
    };
    html! {
        p {
            "Made by erade " (VERSION) " with the seed " (report.seed)
            @if let Some(trials) = report.trials { " and up to " (grouped(trials)) " simulated trials for each result" }
            ". The same version gives the same results on any computer. Save the study file below as "
            code { bdi { (report.study_file) } } ", and run:"
        }
        pre #command { (command) " --seed " (report.seed) " -o report.html" }
        h3 { "The study file" }
        // A browser drops the first line break of a `pre`.
        pre #source { "\n" (report.study.source()) }
    }
}

fn file_argument(name: &str) -> String {
    argument(&if name.starts_with('-') { format!("./{name}") } else { name.into() })
}

/// One word to a POSIX shell.
fn argument(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "._-/".contains(c);
    if text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
