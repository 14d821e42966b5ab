//! Columns of covariates, which every patient must have.

use erade::{Covariate, Error, Study};

use super::measures::numbers_or;
use super::sentinels::far_out;
use crate::convention::sentinel_digits;
use crate::remarks::Remarks;
use crate::roster::{Fact, Roster};
use crate::table::Table;
use crate::words::{counted, quoted};

const FILL_IN: &str = "fill in the value that was known at enrolment. If it cannot be found, fill in one by a rule that \
    ignores arms and outcomes, such as the mean of all the patients, or take the covariate out of the study";

pub(crate) struct CovariateColumn<'a> {
    covariate: &'a Covariate,
    column: usize,
    values: Vec<Fact<f64>>,
}

impl<'a> CovariateColumn<'a> {
    pub fn read(
        roster: &Roster,
        (covariate, column): (&'a Covariate, usize),
        study: &Study,
        remarks: &mut Remarks,
    ) -> Result<Self, Error> {
        let values = numbers_or(|_| FILL_IN.into(), roster, column, study, remarks)?;
        let numbers = values.iter().filter_map(|fact| Some((fact.row(), fact.entry.value()?)));
        // Codes for a missing value have their own doubt.
        let numbers = numbers.filter(|(_, number)| sentinel_digits(*number).is_none());
        if covariate.range().is_none()
            && let Some(row) = far_out(numbers)
        {
            let doubt =
                roster.table.error_in_cell(row, column, "is far from the column's other values");
            remarks.doubts.push(doubt.with_help(
                "check the number, its decimal point and its unit; if it is right, give the covariate a `range` that holds it",
            ));
        }
        Ok(Self { covariate, column, values })
    }

    pub fn value(&self, table: &Table, patient: usize) -> Result<f64, Error> {
        let (fact, name) = (self.values[patient], || quoted(self.covariate.name()));
        let refusal = |problem: &str| table.error_in_cell(fact.row(), self.column, problem);
        let Some(value) = fact.entry.value() else {
            let lacking = self.values.iter().filter(|fact| fact.entry.value().is_none()).count();
            let problem = format!(
                "leaves the patient without the covariate {} ({} in all)",
                name(),
                counted(lacking, "patient")
            );
            return Err(refusal(&problem).with_advice(FILL_IN));
        };
        self.covariate.check(value).map(|()| value).map_err(|error| {
            let range = self
                .covariate
                .range()
                .map(|(least, most)| format!(", whose range is {least} to {most}"));
            refusal(&format!(
                "cannot be a value of the covariate {}{}",
                name(),
                range.unwrap_or_default()
            ))
            .with_advice(error.advice())
        })
    }
}
