//! From a study file's tree to a [`Study`].

use std::collections::HashSet;
use std::sync::Arc;

use super::{DataSettings, Design, Factor, Scenario, Study, TestPlan, TrialSettings};
use crate::document::{self, Field, Setting, Table, label_key};
use crate::outcome::{Outcome, OutcomeKind};
use crate::target::{CustomTarget, Customs};
use crate::{Result, limits};

const KEYS: [&str; 11] = [
    "title", "patients", "arms", "control", "outcome", "factor", "design", "scenario", "test",
    "data", "trial",
];

/// The parts of a study that its designs, scenarios and test are read against.
pub(crate) struct Context<'a> {
    pub arms: &'a [String],
    pub patients: &'a [usize],
    pub outcome: &'a Outcome,
    pub factors: &'a [Factor],
    pub customs: &'a Customs,
    pub(super) warnings: Vec<String>,
}

impl Context<'_> {
    pub fn warn(&mut self, warning: &str) {
        self.warnings.push(warning.into());
    }

    /// The factors that a list names.
    pub fn choose_factors(&self, field: &Field<'_>) -> Result<Vec<usize>> {
        field.names(1..=limits::FACTORS)?;
        let names: Vec<&str> = self.factors.iter().map(Factor::name).collect();
        field.items().iter().map(|item| item.choice("[[factor]]", &names)).collect()
    }
}

pub(super) fn study(text: &str, customs: Vec<Arc<dyn CustomTarget>>) -> Result<Study> {
    let (source, tree) = document::parse(text)?;
    let mut root = Field::root(&tree, &source).table()?;
    root.expect_only(&KEYS, "the top level of a study")?;
    let title = root.optional("title", |field| Ok(field.text()?.replace(char::is_control, " ")))?;
    let mut scenario_tables = root.sections("scenario")?;
    let (implied_kind, implied_arms) =
        scenario_tables.first().map_or((OutcomeKind::Binary, 2), Scenario::implies);

    let arms = root.optional("arms", |field| field.names(2..=limits::ARMS))?.unwrap_or_else(|| {
        let letters = ('A'..).take(implied_arms.clamp(2, limits::ARMS));
        let arms: Vec<String> = letters.map(String::from).collect();
        root.defaulted("arms", arms.join(", "));
        arms
    });
    let control =
        root.optional("control", |field| field.choice("arm", &arms))?.unwrap_or_else(|| {
            root.defaulted("control", &arms[0]);
            0
        });
    let patients = root.optional("patients", |field| sizes(field, arms.len()))?.unwrap_or_default();

    let mut outcome_table = root.section("outcome")?;
    let outcome = Outcome::read(&mut outcome_table, implied_kind)?;
    let outcome_settings = outcome_table.finish(&format!("a {} outcome", outcome.kind.name()))?;
    let mut factor_tables = root.sections("factor")?;
    if let Some(extra) = factor_tables.get(limits::FACTORS) {
        let message = format!("the study has more than {} factors", limits::FACTORS);
        return Err(extra.error(message, "keep the factors that matter most"));
    }
    let factors = distinct(&mut factor_tables, "factor", Factor::read, Factor::name)?;

    let mut context = Context {
        arms: &arms,
        patients: &patients,
        outcome: &outcome,
        factors: &factors,
        customs: &customs,
        warnings: Vec::new(),
    };
    let mut test_table = root.section("test")?;
    let shared = TestPlan::read(&mut test_table, &context)?;
    let read_design =
        |table: &mut Table<'_>| Design::read(table, (&test_table, &shared), &mut context);
    let designs = distinct(&mut root.sections("design")?, "design", read_design, Design::name)?;
    let read_scenario = |table: &mut Table<'_>| Scenario::read(table, &context);
    let scenarios = distinct(&mut scenario_tables, "scenario", read_scenario, Scenario::name)?;

    let data = DataSettings::read(&mut root.section("data")?, &context)?;
    let trial = TrialSettings::read(&mut root.section("trial")?, &factors)?;

    let mut settings = root.finish("the top level of a study")?;
    for (section, more) in
        [("outcome", outcome_settings), ("test", test_table.finish("this [test]")?)]
    {
        let prefixed =
            |setting: Setting| Setting { key: format!("{section}.{}", setting.key), ..setting };
        settings.extend(more.into_iter().map(prefixed));
    }
    let is_overridden = |setting: &Setting| {
        let overrides =
            |design: &Design| design.settings().iter().any(|own| own.key == setting.key);
        !designs.is_empty() && designs.iter().all(overrides)
    };
    settings.retain(|setting| !(setting.default && is_overridden(setting)));
    let test = match designs.first().map(Design::test) {
        Some(first) if designs.iter().all(|design| design.test() == first) => first.clone(),
        _ => shared,
    };
    let mut study = Study {
        document: Arc::new(root.to_toml()),
        source: source.as_str().into(),
        warnings: designs.iter().flat_map(Design::warnings).collect(),
        customs,
        title,
        patients,
        arms,
        control,
        outcome,
        factors,
        designs,
        scenarios,
        test,
        data,
        trial,
        settings,
    };
    study.warnings.extend(super::cautions::of(&study));
    Ok(study)
}

fn sizes(field: &Field<'_>, arms: usize) -> Result<Vec<usize>> {
    let mut seen = HashSet::new();
    let size = |item: &Field<'_>| match item.whole(arms..=limits::PATIENTS)? {
        size if seen.insert(size) => Ok(size),
        size => Err(item.error(format!("`patients` has {size} twice"), "give each size once")),
    };
    field.list(1..=limits::CELLS)?.iter().map(size).collect()
}

/// Reads each table, and refuses two with the same name.
fn distinct<T>(
    tables: &mut [Table<'_>],
    what: &str,
    mut read: impl FnMut(&mut Table<'_>) -> Result<T>,
    name: fn(&T) -> &str,
) -> Result<Vec<T>> {
    let mut seen = HashSet::new();
    let named = |table: &mut Table<'_>| {
        let item = read(table)?;
        if seen.insert(label_key(name(&item))) {
            return Ok(item);
        }
        let message = format!("two of the {what}s are named {:?}", name(&item));
        Err(table.error_at("name", message, format!("give each {what} its own `name`")))
    };
    tables.iter_mut().map(named).collect()
}
