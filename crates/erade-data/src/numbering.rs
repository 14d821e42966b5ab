//! The order of a ledger's export that was sorted, and whose times a spreadsheet cut short.

use std::collections::{HashMap, HashSet};

use erade::{Error, Patient};

use crate::remarks::Remarks;
use crate::table::Table;

/// Orders an export's patients by their randomization numbers, which settle ties in their times. Each
/// is in one of the `rows`.
pub(crate) fn restore_order(
    table: &Table,
    rows: &[usize],
    patients: &mut Vec<Patient>,
    remarks: &mut Remarks,
) {
    // Any file may have a `number`; every export has both.
    let Some(column) = table.column("withdrawn").and(table.column("number")) else { return };
    let number = |&row: &usize| table.text(row, column).parse::<u64>().ok();
    let Some(numbers) = rows.iter().map(number).collect::<Option<Vec<_>>>() else { return };
    if !are_distinct(numbers.iter().copied()) {
        return;
    }
    remarks.doubts.extend(tied_outcomes(patients));
    let times = patients.iter().map(|patient| patient.entered.or(patient.enrolled));
    if !numbers.is_sorted() && !are_distinct(times.map(|time| time.map(f64::to_bits))) {
        let name = table.name(column);
        remarks
            .notes
            .push(format!("Where no time tells the patients' order, column {name} gave it."));
    }
    let mut numbered = Vec::from_iter(numbers.into_iter().zip(patients.drain(..)));
    numbered.sort_by_key(|(number, _)| *number);
    patients.extend(numbered.into_iter().map(|(_, patient)| patient));
}

/// A ledger gives no two events one time, and no number tells which of these came first.
fn tied_outcomes(patients: &[Patient]) -> Option<Error> {
    let mut enrolled = HashMap::<u64, usize>::new();
    for time in patients.iter().filter_map(|patient| patient.enrolled) {
        *enrolled.entry(time.to_bits()).or_default() += 1;
    }
    let is_tied = |patient: &Patient| {
        let own = usize::from(patient.observed == patient.enrolled);
        patient
            .observed
            .and_then(|time| enrolled.get(&time.to_bits()))
            .is_some_and(|&all| all > own)
    };
    let problem = "the export's times were cut short, so some outcomes tie with other patients' enrolment \
        and are taken to have come first, which can change the re-randomization test and earlier looks' z";
    let help = "use the export as the ledger wrote it";
    patients.iter().any(is_tied).then(|| Error::input(problem).with_help(help))
}

fn are_distinct<T: std::hash::Hash + Eq>(mut values: impl Iterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    values.all(|value| seen.insert(value))
}

#[cfg(test)]
mod tests {
    use erade::TrialData;

    use crate::{Source, read_patients};

    fn read(header: &str, rows: [&str; 3]) -> TrialData {
        let study = erade::Study::parse("outcome.kind = 'binary'").unwrap();
        let rows = rows.map(|row| format!("{row},A,yes,false\n")).concat();
        let text = format!("patient,{header},arm,outcome,withdrawn\n{rows}");
        read_patients(Source::bytes("export.csv", text), &study).unwrap()
    }

    /// The ids, and whether a note tells of their order.
    fn order(header: &str, rows: [&str; 3]) -> (String, bool) {
        let data = read(header, rows);
        let is_told = data.notes.iter().any(|note| note.contains("order"));
        (data.patients.into_iter().filter_map(|patient| patient.id).collect(), is_told)
    }

    #[test]
    fn numbers_give_the_order_that_times_leave_open() {
        let tied = ["c,10,2026-03-02", "a,1,2026-03-01", "b,9,2026-03-02"];
        assert_eq!(order("number,enrolled", tied), ("abc".into(), true));
        assert_eq!(order("number", ["c,10", "a,1", "b,9"]), ("abc".into(), true));
        let entered = ["c,3,1,10,9", "a,1,2,10,9", "b,2,3,10,9"];
        assert_eq!(
            order("number,enrolled,observed,entered_in_ledger", entered),
            ("abc".into(), true)
        );

        let apart = ["c,10,2026-03-03", "a,1,2026-03-01", "b,9,2026-03-02"];
        assert_eq!(order("number,enrolled", apart), ("abc".into(), false));
        assert_eq!(order("number", ["c,2", "a,1", "b,1"]), ("cab".into(), false));
        assert_eq!(order("number", ["c,2", "a,1", "b,x"]), ("cab".into(), false));
    }

    #[test]
    fn an_outcome_that_ties_with_another_enrolment_is_warned_of() {
        let warns = |first| {
            let data = read("number,enrolled,observed", [first, "b,2,2,2", "c,3,4,5"]);
            data.warnings.iter().any(|warning| warning.contains("cut short"))
        };
        assert!(warns("a,1,1,4") && warns("a,1,2,3"));
        assert!(!warns("a,1,1,1") && !warns("a,1,1,3"));
    }
}
