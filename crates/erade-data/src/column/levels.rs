//! Columns of ordinal outcomes.

use erade::{Error, Study};

use super::Labels;
use super::words::level_words;
use crate::advice::*;
use crate::remarks::Remarks;
use crate::roster::{Fact, Roster};
use crate::words::{listed, quoted};

/// Each patient's index into the study's levels.
pub(super) fn levels(
    roster: &Roster,
    column: usize,
    study: &Study,
    remarks: &mut Remarks,
) -> Result<Vec<Fact<usize>>, Error> {
    let (table, mut labels) = (roster.table, Labels::new(roster.table, column)?);
    let meanings = labels.meanings(&level_words(study))?;
    let order = Vec::from_iter(study.outcome_levels().iter().map(|level| quoted(level))).join(", ");
    // Many scales count upward from the best, and the wrong order gives the opposite answer.
    remarks.notes.push(format!("In column {}, from worst to best: {order}.", table.name(column)));
    labels.gather(roster, &meanings, |row| {
        let unknown = listed(labels.distinct(&meanings, Option::is_none));
        table.error_in_cell(row, column, &format!("is not a level ({order})")).with_advice(advice![
            format!("correct {unknown}; or name each as a level in "),
            LEVELS.set_in(Given::table([("NAME", Given::any_list())])),
            "; or, if it means that there is no value, under ",
            some(MISSING)
        ])
    })
}
