//! The part of a draft that describes the table: its arms, its kind of outcome and its columns.

use std::collections::{HashMap, HashSet};

use erade::{Error, OutcomeKind, label_key};

use super::{DraftOptions, adam};
use crate::Source;
use crate::column::Labels;
use crate::convention::{ARM, OUTCOME, may_mean_missing};
use crate::table::{Search, Table, Wanted};
use crate::value::{ascii_form, parse_number};
use crate::words::{listed, toml_key, toml_list, toml_string, toml_value};

/// Tried after our own name and ADaM's planned treatments.
const ARM_COLUMNS: [&str; 5] = ["treatment", "group", "trt", "rx", "allocation"];
const ID_COLUMNS: [&str; 4] = ["patient", "patient_id", "usubjid", "record_id"];
const CONTROLS: [&str; 6] = ["control", "placebo", "conventional", "standard", "usual", "sham"];

pub(super) struct Mapping {
    options: DraftOptions,
    kind: OutcomeKind,
    arms: Vec<String>,
    /// The keys of `[data]` that the table decided, with their values.
    found: [Option<String>; 3],
}

impl Mapping {
    pub fn open(source: Source, options: &DraftOptions) -> Result<(Table, Self), Error> {
        let arm =
            Wanted::or_one_of("arm", options.arm.as_deref(), &[&ARM[..3], &ARM_COLUMNS].concat());
        let named = options.outcome.as_deref().or(options.time.as_deref());
        let labels = [
            &options.success,
            &options.failure,
            &options.missing,
            &options.censored,
            &options.events,
        ];
        let names = [&options.arm, &options.outcome, &options.time, &options.control];
        let search = Search {
            required: vec![
                arm.clone(),
                Wanted::or_one_of("outcome", named, &["outcome", "time", "AVAL"]),
            ],
            sheet: options.sheet.clone(),
            encoding: options.encoding.clone(),
            words: labels
                .into_iter()
                .flatten()
                .chain(names.into_iter().flatten())
                .cloned()
                .collect(),
            labels: options.control.iter().cloned().collect(),
            selection: selection(options),
        };
        let table = Table::open(source, &search)?;
        let mut options = options.clone();
        adam::complete(&mut options, &table);
        let arm_column = table.require(&arm)?;
        table.check_cells(arm_column, &[])?;
        if !arm.named && ARM_COLUMNS.contains(&&*label_key(&table.names[arm_column])) {
            let others = table.names.iter().filter(|name| ARM_COLUMNS.contains(&&*label_key(name)));
            if others.clone().count() > 1 {
                let problem = format!("the arms could be in any of the columns {}", listed(others));
                return Err(table.error(&problem).with_help("name one in [data]: arm = \"...\""));
            }
        }
        let ids = table.optional(&Wanted::or_one_of(
            "patient",
            options.patient.as_deref(),
            &ID_COLUMNS,
        ))?;
        let name = |column: usize| table.names[column].clone();
        let mapping = Self {
            kind: options.kind.map_or_else(|| evident_kind(&table, &options), Ok)?,
            options,
            arms: arms(&table, arm_column)?,
            found: [table.sheet_name().map(Into::into), ids.map(name), Some(name(arm_column))],
        };
        Ok((table, mapping))
    }

    /// The lines `arms` and `control`.
    pub fn arms(&self) -> String {
        let is_control = |arm: &&String| {
            let key = label_key(arm);
            key.split(|c: char| !c.is_alphabetic()).any(|word| CONTROLS.contains(&word))
        };
        let evident: Vec<_> = self.arms.iter().filter(is_control).collect();
        let (control, comment) = match (&self.options.control, &evident[..]) {
            (Some(control), _) | (None, &[control]) => (control, ""),
            _ => (&self.arms[0], "  # check: the data do not say which arm is the control"),
        };
        format!("arms = {}\ncontrol = {}{comment}\n", toml_list(&self.arms), toml_string(control))
    }

    pub fn outcome(&self) -> String {
        let DraftOptions { better, unit, .. } = &self.options;
        let (kind, default) = match self.kind {
            OutcomeKind::Normal if better.is_none() => {
                ("normal", "better = \"higher\"  # check: the data do not say; or \"lower\"\n")
            }
            OutcomeKind::Normal => ("normal", ""),
            OutcomeKind::Survival => ("survival", ""),
            _ => ("binary", ""),
        };
        format!(
            "[outcome]\nkind = \"{kind}\"\n{default}{}",
            lines(&[("better", better), ("unit", unit)])
        )
    }

    pub fn data(&self) -> String {
        let (given, [sheet, patient, arm]) = (&self.options, &self.found);
        let mut text = String::from("[data]\n");
        text += &lines(&[("sheet", if given.sheet.is_some() { &given.sheet } else { sheet })]);
        let kept = |(name, values): &(String, Vec<String>)| {
            format!("{} = {}", toml_key(name), toml_value(values))
        };
        let selection: Vec<_> = selection(given).iter().map(kept).collect();
        if !selection.is_empty() {
            text += &format!("where = {{ {} }}\n", selection.join(", "));
        }
        if let Some(last) = patient {
            text += &format!(
                "patient = {}\n",
                toml_value(&Vec::from_iter(given.patient_within.iter().chain([last])))
            );
        }
        text += &lines(&[
            ("arm", arm),
            ("outcome", &given.outcome),
            ("time", &given.time),
            ("event", &given.event),
            ("enrolled", &given.enrolled),
            ("observed", &given.observed),
            ("encoding", &given.encoding),
            ("decimal", &given.decimal),
            ("date_order", &given.date_order),
        ]);
        let lists = [
            ("success", &given.success),
            ("failure", &given.failure),
            ("missing", &given.missing),
            ("censored", &given.censored),
            ("events", &given.events),
        ];
        for (key, labels) in lists.into_iter().filter(|(_, labels)| !labels.is_empty()) {
            text += &format!("{key} = {}\n", toml_list(labels));
        }
        text + if given.skip_unassigned { "skip_unassigned = true\n" } else { "" }
    }
}

/// Each column once, with all its values.
fn selection(options: &DraftOptions) -> Vec<(String, Vec<String>)> {
    let mut columns: Vec<(String, Vec<String>)> = Vec::new();
    for (name, value) in &options.selection {
        match columns.iter_mut().find(|(other, _)| label_key(other) == label_key(name)) {
            Some((_, values)) => values.push(value.clone()),
            None => columns.push((name.clone(), vec![value.clone()])),
        }
    }
    columns
}

fn lines(keys: &[(&str, &Option<String>)]) -> String {
    let line = |(key, value): &(&str, &Option<String>)| {
        value.as_ref().map(|value| format!("{key} = {}\n", toml_string(value)))
    };
    keys.iter().filter_map(line).collect()
}

/// Sorted, so that the order of the rows does not change the draft.
fn arms(table: &Table, column: usize) -> Result<Vec<String>, Error> {
    let mut arms = Labels::new(table, column)?.all();
    arms.sort_by_cached_key(|arm| (arm.parse::<i64>().ok(), label_key(arm)));
    if arms.len() < 2 {
        let found =
            if arms.is_empty() { "no arm".into() } else { format!("only {}", listed(arms)) };
        return Err(table
            .error(&format!("column {} holds {found}", table.name(column)))
            .with_help("a draft needs the patients of at least two arms"));
    }
    let mut seen = HashMap::new();
    for arm in &arms {
        let plain: String = arm.trim_end_matches(['.', ',', ';']).chars().map(ascii_form).collect();
        if let Some(other) = seen.insert(label_key(&plain), arm) {
            let problem = format!("column {} holds {}", table.name(column), listed([other, arm]));
            return Err(table
                .error(&format!("{problem}, which look like one arm"))
                .with_help("spell each arm in one way"));
        }
    }
    Ok(arms.iter().map(|arm| arm.split_whitespace().collect::<Vec<_>>().join(" ")).collect())
}

fn evident_kind(table: &Table, options: &DraftOptions) -> Result<OutcomeKind, Error> {
    let outcome = Wanted::or_one_of("outcome", options.outcome.as_deref(), &OUTCOME);
    let has = |key| Ok::<_, Error>(table.find(&Wanted::new(key, None))?.is_some());
    if options.time.is_some()
        || options.event.is_some()
        || !options.censored.is_empty()
        || !options.events.is_empty()
    {
        return Ok(OutcomeKind::Survival);
    }
    if !options.success.is_empty() || !options.failure.is_empty() {
        return Ok(OutcomeKind::Binary);
    }
    if !outcome.named && !has("outcome")? && has("time")? && (has("event")? || has("CNSR")?) {
        return Ok(OutcomeKind::Survival);
    }
    let missing: Vec<_> = options.missing.iter().map(|label| label_key(label)).collect();
    let column = table.require(&outcome)?;
    let texts = (0..table.len()).map(|row| table.text(row, column));
    let keys = texts.filter(|text| parse_number(text).is_some()).map(label_key);
    let mut numbers = HashSet::new();
    let varied = keys.filter(|key| !missing.contains(key) && !may_mean_missing(key)).any(|key| {
        numbers.insert(key);
        numbers.len() > 2
    });
    Ok(if varied || options.better.is_some() { OutcomeKind::Normal } else { OutcomeKind::Binary })
}
