//! The patients and the audit trail as CSV.

use erade::{DataSettings, DecimalMark, OutcomeKind, label_key};
use erade_data::csv_line;

use crate::protocol::is_site;
use crate::state::{Record, State};
use crate::{Outcome, Result, Right, Trial};

type Column = (String, Vec<String>);

impl Trial<'_> {
    /// The patients in order of enrolment, as CSV that the trial's own study file reads.
    ///
    /// Values are the corrected ones, and `observed` is when the outcome shown was recorded. A
    /// factor that was ever corrected also gets a column of its levels at randomization.
    pub fn export_patients(&self) -> Result<String> {
        self.read(Right::SeeStatistics, |state, _| {
            let mut columns = needed_columns(state);
            for (mut name, cells) in further_columns(state) {
                while columns.iter().any(|(taken, _)| label_key(taken) == label_key(&name)) {
                    name.insert_str(0, "ledger_");
                }
                columns.push((name, cells));
            }
            add_reading_columns(state, &mut columns);
            let header = csv_line(columns.iter().map(|(name, _)| name));
            let row = |index: usize| csv_line(columns.iter().map(|(_, cells)| &cells[index]));
            Ok(file(header, (0..state.patients.len()).map(row)))
        })
    }

    /// The whole audit trail as CSV, less what the actor's role hides.
    pub fn export_trail(&self) -> Result<String> {
        let header = ["event", "time", "by", "via", "patient", "what", "reason", "hash", "details"];
        let rows = self.trail(0, usize::MAX)?.into_iter().map(|entry| {
            csv_line([
                entry.seq.to_string(),
                entry.at.to_string(),
                entry.by,
                entry.via,
                entry.patient.unwrap_or_default(),
                entry.description,
                entry.reason.unwrap_or_default(),
                entry.hash,
                entry.event.to_string(),
            ])
        });
        Ok(file(csv_line(header), rows))
    }
}

/// Without the byte-order mark, spreadsheets and a study's `encoding` would misread other scripts.
fn file(header: String, rows: impl Iterator<Item = String>) -> String {
    let text: String = [header].into_iter().chain(rows).collect();
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

fn column(state: &State, name: &str, cell: impl Fn(&Record) -> String) -> Column {
    (name.into(), state.patients.iter().map(cell).collect())
}

/// What the analysis reads, under the names that the study's `[data]` gives.
fn needed_columns(state: &State) -> Vec<Column> {
    let study = &state.protocol.study;
    let data = study.data();
    let mut columns = vec![
        column(state, data.patient().unwrap_or("patient"), |r| r.id.clone()),
        column(state, data.arm().unwrap_or("arm"), |r| study.arms()[r.arm].clone()),
    ];
    let value = |record: &Record| value_cell(record.outcome, data);
    if study.outcome().kind() == OutcomeKind::Survival {
        columns.push(column(state, data.time().unwrap_or("time"), value));
        columns
            .push(column(state, data.event().unwrap_or("event"), |r| event_cell(r.outcome, data)));
    } else {
        columns.push(column(state, data.outcome().unwrap_or("outcome"), value));
    }
    columns.push(column(state, data.enrolled().unwrap_or("enrolled"), |r| r.enrolled.to_string()));
    columns.push(column(state, data.observed().unwrap_or("observed"), |r| {
        r.observed.map(|time| time.to_string()).unwrap_or_default()
    }));
    for (index, factor) in study.factors().iter().enumerate() {
        let name = data.factor_column(factor.name()).unwrap_or(factor.name());
        columns.push(column(state, name, |r| factor.levels()[r.stratum.levels[index]].clone()));
    }
    columns
}

/// The other columns that `[data]` names, filled so that the export is read whole.
fn add_reading_columns(state: &State, columns: &mut Vec<Column>) {
    let data = state.protocol.study.data();
    let mut add = |new: Column| {
        if columns.iter().all(|(taken, _)| label_key(taken) != label_key(&new.0)) {
            columns.push(new);
        }
    };
    for name in data.patient_columns().unwrap_or_default() {
        add(column(state, name, |r| r.stratum.site.clone().unwrap_or_else(|| r.id.clone())));
    }
    for (name, values) in data.selection() {
        add(column(state, name, |_| values.first().cloned().unwrap_or_default()));
    }
}

fn further_columns(state: &State) -> Vec<Column> {
    let (protocol, patients) = (&state.protocol, &state.patients);
    let mut columns =
        vec![("number".into(), (1..=patients.len()).map(|n| n.to_string()).collect())];
    if !protocol.sites.is_empty() && protocol.site_factor.is_none() {
        columns.push(column(state, "site", |r| r.stratum.site.clone().unwrap_or_default()));
    }
    columns.push(column(state, "withdrawn", |r| r.withdrawn.to_string()));
    if protocol.blinded() {
        columns.push(column(state, "unblinded", |r| r.unblinded.to_string()));
    }
    if patients.iter().any(|r| r.stratum.site != r.randomized_in.site) {
        let site = |r: &Record| r.randomized_in.site.clone().unwrap_or_default();
        columns.push(column(state, "site_as_randomized", site));
    }
    for (index, factor) in protocol.study.factors().iter().enumerate() {
        let corrected = |r: &Record| r.stratum.levels[index] != r.randomized_in.levels[index];
        if !is_site(factor.name()) && patients.iter().any(corrected) {
            let level = |r: &Record| factor.levels()[r.randomized_in.levels[index]].clone();
            columns.push(column(state, &format!("{}_as_randomized", factor.name()), level));
        }
    }
    columns
}

/// The study's own label, if it has one.
fn label(labels: &[String], usual: &str) -> String {
    labels.iter().map(String::as_str).find(|label| !label.trim().is_empty()).unwrap_or(usual).into()
}

fn value_cell(outcome: Outcome, data: &DataSettings) -> String {
    match outcome {
        Outcome::Pending => String::new(),
        Outcome::Missing => "missing".into(),
        Outcome::Success => label(data.success(), "success"),
        Outcome::Failure => label(data.failure(), "failure"),
        Outcome::Value { value: x }
        | Outcome::Event { time: x }
        | Outcome::Censored { time: x } => {
            let mut text = x.to_string();
            // With exactly three decimals, the mark could be taken to group thousands.
            if text.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
                text.push('0');
            }
            if data.decimal() == Some(DecimalMark::Comma) { text.replace('.', ",") } else { text }
        }
    }
}

fn event_cell(outcome: Outcome, data: &DataSettings) -> String {
    match outcome {
        Outcome::Event { .. } => "event".into(),
        Outcome::Censored { .. } => label(data.censored(), "censored"),
        _ => value_cell(outcome, data),
    }
}
