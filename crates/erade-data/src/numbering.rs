//! The order of a ledger's export that was sorted, and whose times a spreadsheet cut short.

use std::collections::HashSet;

use erade::Patient;

use crate::table::Table;

/// Orders the patients by their randomization numbers, where their times leave the order open. Each
/// is in one of the `rows`. It returns a note if any moved.
pub(crate) fn restore_order(
    table: &Table,
    rows: &[usize],
    patients: &mut Vec<Patient>,
) -> Option<String> {
    // Any file may have a `number`; every export has both.
    let column = table.column("withdrawn").and(table.column("number"))?;
    let number = |&row: &usize| table.text(row, column).parse::<u64>().ok();
    let numbers = rows.iter().map(number).collect::<Option<Vec<_>>>()?;
    let times = patients.iter().map(|patient| patient.enrolled.map(f64::to_bits));
    if numbers.is_sorted() || are_distinct(times) || !are_distinct(numbers.iter().copied()) {
        return None;
    }
    let mut numbered = Vec::from_iter(numbers.into_iter().zip(patients.drain(..)));
    numbered.sort_by_key(|(number, _)| *number);
    patients.extend(numbered.into_iter().map(|(_, patient)| patient));
    let name = table.name(column);
    Some(format!("Where no time of enrolment tells the patients' order, column {name} gave it."))
}

fn are_distinct<T: std::hash::Hash + Eq>(mut values: impl Iterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    values.all(|value| seen.insert(value))
}

#[cfg(test)]
mod tests {
    use crate::{Source, read_patients};

    fn ids(header: &str, rows: [&str; 3]) -> String {
        let study = erade::Study::parse("outcome.kind = 'binary'").unwrap();
        let rows = rows.map(|row| format!("{row},A,yes,false\n")).concat();
        let text = format!("patient,{header},arm,outcome,withdrawn\n{rows}");
        let data = read_patients(Source::bytes("export.csv", text), &study).unwrap();
        let ids = String::from_iter(data.patients.into_iter().filter_map(|patient| patient.id));
        assert_eq!(data.notes.iter().any(|note| note.contains("order")), ids != "cab");
        ids
    }

    #[test]
    fn numbers_give_the_order_that_times_leave_open() {
        let tied = ["c,10,2026-03-02", "a,1,2026-03-01", "b,9,2026-03-02"];
        assert_eq!(ids("number,enrolled", tied), "abc");
        assert_eq!(ids("number", ["c,10", "a,1", "b,9"]), "abc");

        let apart = ["c,10,2026-03-03", "a,1,2026-03-01", "b,9,2026-03-02"];
        assert_eq!(ids("number,enrolled", apart), "cab");
        assert_eq!(ids("number", ["c,2", "a,1", "b,1"]), "cab");
        assert_eq!(ids("number", ["c,2", "a,1", "b,x"]), "cab");
    }
}
