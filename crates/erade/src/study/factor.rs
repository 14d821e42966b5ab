//! Patients' factors, and the strata that they make.

use super::find_label;
use crate::document::{Allowed, Field, Table};
use crate::{Error, Result, limits};

/// A study's `[[factor]]`: something known of each patient at enrolment, such as the site.
#[derive(Clone, Debug)]
pub struct Factor {
    name: String,
    levels: Vec<String>,
    frequency: Vec<f64>,
}

impl Factor {
    pub(super) fn read(table: &mut Table<'_>) -> Result<Self> {
        table.expect_only(&["name", "levels", "frequency"], "a [[factor]]")?;
        let name = table.require("name", "add a line such as name = \"site\"")?.name()?;
        let help = "add a line such as levels = [\"mild\", \"severe\"]";
        let levels = table.require("levels", help)?.names(1..=limits::LEVELS)?;
        let read = |field: &Field<'_>| {
            let given = field.numbers_for("level", &levels, Allowed::NOT_NEGATIVE)?;
            let sum: f64 = given.iter().sum();
            // Whole numbers are counts; other values must be shares, give or take their rounding.
            if sum > 0.0 && ((sum - 1.0).abs() < 0.0101 || given.iter().all(|x| x.fract() == 0.0)) {
                return Ok(given.iter().map(|part| part / sum).collect());
            }
            let message = format!("the frequencies sum to {}", crate::document::short(sum));
            Err(field.error(message, "write shares that sum to 1, or whole numbers such as [3, 1]"))
        };
        let equal = vec![1.0 / levels.len() as f64; levels.len()];
        let frequency = table.optional("frequency", read)?.unwrap_or(equal);
        Ok(Self { name, levels, frequency })
    }

    /// The factor's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The levels' names.
    pub fn levels(&self) -> &[String] {
        &self.levels
    }

    /// The share of simulated patients at each level.
    pub fn frequency(&self) -> &[f64] {
        &self.frequency
    }

    /// The index of a level, compared by [`label_key`](crate::label_key).
    ///
    /// # Errors
    /// If the factor has no such level.
    pub fn level(&self, label: &str) -> Result<usize> {
        let levels: Vec<&str> = self.levels.iter().map(String::as_str).collect();
        find_label(&self.name, label, &levels).map_err(|error| error.with_field(&self.name))
    }

    pub(crate) fn not_given(&self) -> Error {
        Error::input(format!("the patient's {} is not given", self.name))
            .with_help(format!(
                "give the factor {} as one of: {}",
                self.name,
                self.levels.join(", ")
            ))
            .with_field(&self.name)
    }
}

/// The combinations of some factors' levels. With no factor there is one stratum.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Strata {
    /// Each factor's index, and its number of levels.
    factors: Vec<(usize, usize)>,
}

impl Strata {
    /// `None` if there would be more than the limit.
    pub fn new(chosen: &[usize], factors: &[Factor]) -> Option<Self> {
        let strata =
            Self { factors: chosen.iter().map(|&f| (f, factors[f].levels.len())).collect() };
        (strata.count() <= limits::STRATA).then_some(strata)
    }

    pub(super) fn read(field: &Field<'_>, context: &super::Context<'_>) -> Result<Self> {
        Self::new(&context.choose_factors(field)?, context.factors).ok_or_else(|| {
            let message = format!("these factors make more than {} strata", limits::STRATA);
            field.error(message, "name fewer factors; \"minimization\" can balance many")
        })
    }

    pub fn is_empty(&self) -> bool {
        self.factors.is_empty()
    }

    pub fn count(&self) -> usize {
        self.factors.iter().fold(1, |count, &(_, levels)| count.saturating_mul(levels))
    }

    pub fn factors(&self) -> impl Iterator<Item = usize> {
        self.factors.iter().map(|&(factor, _)| factor)
    }

    /// The levels in a stratum of a study's `factors` factors; 0 for those that it does not fix.
    pub fn levels(&self, mut index: usize, factors: usize) -> Vec<usize> {
        let mut levels = vec![0; factors];
        for &(factor, count) in self.factors.iter().rev() {
            (levels[factor], index) = (index % count, index / count);
        }
        levels
    }

    /// The stratum of a patient with these levels of all the study's factors.
    pub fn index(&self, levels: &[usize]) -> usize {
        self.factors.iter().fold(0, |index, &(factor, count)| index * count + levels[factor])
    }
}
