//! A trial's design, looks, end, closed arms and amendments, as a ledger's export carries them. Each
//! has a column, with the same words in every row, so that sorting loses nothing.

use erade::internal::squeezed;
use erade::{Closure, Error, Study, TrialData, label_key};

use crate::table::Table;

const LOOKS: &str = "looks_in_ledger";
/// With a number after it, for each arm closed.
const CLOSED: &str = "closed_in_ledger";
/// The same, for each arm that the latest look left claimed.
const CLAIMED: &str = "claimed_in_ledger";
const RULING: &str = "ruling_in_ledger";
const AMENDED: &str = "amended_in_ledger";
const REPLANNED: &str = "replanned_in_ledger";
const STOPPED: &str = "stopped_in_ledger";
const ENDED: &str = "ended_in_ledger";
const EARLY: &str = "early";
const DESIGN: &str = "design_in_ledger";
const WHICH_WAY: [&str; 2] = ["arm", "worse"];
const HOW: [&str; 2] = ["dropped", "claimed"];

/// The name and the cell of each column that gives these back to
/// [`read_patients`](crate::read_patients).
#[doc(hidden)]
pub fn monitoring_columns(study: &Study, course: &TrialData) -> Vec<(String, String)> {
    let TrialData { looks, closures, .. } = course;
    let design = course.design.clone().map(|name| (DESIGN.into(), name));
    let stopped = course.has_stopped.then(|| (STOPPED.into(), format!("at look {}", looks.len())));
    let counts = Vec::from_iter(looks.iter().map(usize::to_string));
    let looks = (!looks.is_empty()).then(|| (LOOKS.into(), format!("at {}", counts.join(" "))));
    let closed = (1..).zip(closures).map(|(number, closure): (usize, _)| {
        let (how, arm) = (HOW[usize::from(closure.is_claimed)], &study.arms()[closure.arm]);
        let look = (closure.after_look > 0).then(|| format!(" and look {}", closure.after_look));
        let when = format!("{}{}", closure.after, look.unwrap_or_default());
        (format!("{CLOSED}_{number}"), format!("{how} after {when}: {arm}"))
    });
    let ruling = course.ruling.clone().map(|ruling| (RULING.into(), ruling));
    let claimed = (1..).zip(&course.claimed).map(|(number, &(arm, is_worse)): (usize, _)| {
        let (way, arm) = (WHICH_WAY[usize::from(is_worse)], &study.arms()[arm]);
        (format!("{CLAIMED}_{number}"), format!("{way}: {arm}"))
    });
    let ended = course.has_ended_early.then(|| (ENDED.into(), EARLY.into()));
    let after = |name: &str, count| (count > 0).then(|| (name.into(), format!("after {count}")));
    let amended = [after(AMENDED, course.amended_after), after(REPLANNED, course.replanned_after)];
    let whole = [design, looks, ruling, stopped, ended].into_iter().flatten();
    whole.chain(claimed).chain(closed).chain(amended.into_iter().flatten()).collect()
}

pub(crate) fn read(table: &Table, study: &Study, data: &mut TrialData) -> Result<(), Error> {
    let named =
        |own: &'static str| table.columns_named(move |name| squeezed(name) == squeezed(own));
    for column in named(LOOKS) {
        let counts = |cell: &str| {
            cell.strip_prefix("at ")?.split_whitespace().map(|count| count.parse().ok()).collect()
        };
        data.looks = only_value(table, column, "at 104 197", counts)?.unwrap_or_default();
    }
    for column in named(STOPPED) {
        let look = |cell: &str| cell.strip_prefix("at look ")?.parse().ok();
        data.has_stopped = only_value(table, column, "at look 2", look)? == Some(data.looks.len());
    }
    for column in named(DESIGN) {
        data.design = only_value(table, column, "ERADE", |name| Some(name.into()))?;
    }
    for column in named(ENDED) {
        let early = |cell: &str| (cell == EARLY).then_some(());
        data.has_ended_early = only_value(table, column, EARLY, early)?.is_some();
    }
    for (name, after) in
        [(AMENDED, &mut data.amended_after), (REPLANNED, &mut data.replanned_after)]
    {
        for column in named(name) {
            let count = |cell: &str| cell.strip_prefix("after ")?.parse().ok();
            *after = only_value(table, column, "after 120", count)?.unwrap_or_default();
        }
    }
    for column in named(RULING) {
        data.ruling = only_value(table, column, "success", |ruling| Some(ruling.into()))?;
    }
    let numbered = |own: &'static str| {
        table.columns_named(move |name| squeezed(name).starts_with(&squeezed(own)))
    };
    let last_arm = &study.arms()[study.arms().len() - 1];
    for column in numbered(CLAIMED) {
        let claim = |cell: &str| {
            let (way, name) = cell.split_once(':')?;
            Some((arm_named(study, name)?, WHICH_WAY.iter().position(|word| *word == way)? == 1))
        };
        data.claimed.extend(only_value(table, column, &format!("arm: {last_arm}"), claim)?);
    }
    for column in numbered(CLOSED) {
        let example = format!("dropped after 120: {last_arm}");
        data.closures.extend(only_value(table, column, &example, |cell| closure_in(study, cell))?);
    }
    Ok(())
}

fn closure_in(study: &Study, cell: &str) -> Option<Closure> {
    let (how, rest) = cell.split_once(" after ")?;
    let (when, name) = rest.split_once(':')?;
    let (after, look) = when.split_once(" and look ").unwrap_or((when, "0"));
    let is_claimed = HOW.iter().position(|word| *word == how)? == 1;
    let mut closure = Closure::new(arm_named(study, name)?, after.parse().ok()?, is_claimed);
    closure.after_look = look.parse().ok()?;
    Some(closure)
}

fn arm_named(study: &Study, name: &str) -> Option<usize> {
    study.arms().iter().position(|arm| label_key(arm) == label_key(name))
}

/// What a column says, wherever it is not blank.
fn only_value<T>(
    table: &Table,
    column: usize,
    example: &str,
    read: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, Error> {
    let cells = (0..table.len()).map(|row| (row, table.text(row, column).trim()));
    let mut filled = cells.filter(|(_, cell)| !cell.is_empty() && *cell != "NA");
    let Some((row, first)) = filled.next() else { return Ok(None) };
    let differs = |cell: &str| cell != first && label_key(cell) != label_key(first);
    if let Some((row, _)) = filled.find(|(_, cell)| differs(cell)) {
        let error = table.error_in_cell(row, column, "differs from the rows above");
        return Err(error.with_help("this column is about the whole trial; export it afresh"));
    }
    let unread =
        || table.error_in_cell(row, column, "is not as the ledger writes it for this study");
    // A spreadsheet may have made a space non-breaking.
    read(&first.replace(char::is_whitespace, " ")).map(Some).ok_or_else(|| {
        unread().with_help(format!("write it like {example:?}, or export it afresh"))
    })
}

#[cfg(test)]
mod tests {
    use crate::{Source, read_patients};

    #[test]
    fn the_columns_are_read_as_a_spreadsheet_may_leave_them() {
        let read = |last: &str| {
            let text = format!(
                "arm,outcome,looks_in_ledger,stopped_in_ledger,design_in_ledger\n\
                 A,1,at\u{a0}2,at look 1,Dos\u{e9}\nB,0,at 2,at look 1,{last}\n"
            );
            read_patients(Source::bytes("data", text.as_bytes()), &erade::Study::parse("").unwrap())
        };
        let data = read("Dose\u{301}").unwrap();
        assert_eq!((data.looks, data.has_stopped), (vec![2], true));
        assert_eq!(data.design.as_deref(), Some("Dos\u{e9}"));
        assert!(read("Other").unwrap_err().message().contains("differs from the rows above"));
    }
}
