//! Rows of delimited text with more or fewer fields than their header.

use erade::Error;

use super::Table;

impl Table {
    /// A row with too many fields has its values under the wrong names.
    pub(super) fn check_widths(&mut self, mut expected: usize, separator: u8) -> Result<(), Error> {
        let fields = |row: usize| self.sheet.rows[self.rows[row] as usize].fields as usize;
        let long = |expected| {
            (0..self.len()).find(|row| self.sheet.width(self.rows[*row] as usize) > expected)
        };
        // R's write.table gives the row names no name, not even an empty one.
        let row_names = separator != b','
            && long(expected).is_some()
            && (0..self.len()).all(|row| fields(row) == expected + 1)
            && (separator != b' ' || self.first_fields_differ());
        expected += usize::from(row_names);
        let mut short = (0..self.len()).filter(|row| fields(*row) < self.names.len());
        // Between spaces, a blank leaves no trace, and moves the later values to the left.
        let gap = short.clone().next().filter(|_| separator == b' ');
        if let Some(row) = long(expected).or(gap) {
            let problem = format!("{} fields, but the header has {expected}", fields(row));
            return Err(self.error_in_row(row, &problem).with_help(match separator {
                b' ' => {
                    "write NA for a blank, and put quotes around any value that holds a space; or \
                     save the table as CSV"
                }
                _ => {
                    "put quotes around any value that holds the separator, such as \"1,5\"; if R's \
                     write.table wrote the file, give it row.names = FALSE"
                }
            }));
        }
        if let Some(first) = short.next() {
            let rows = self.rows_from(short.count() + 1, first);
            self.note(format!("Fields that {rows} left off at the end were taken as blank."));
        }
        if row_names {
            self.names.insert(0, String::new());
            self.note("The first field of each row has no name, and was not read.".into());
        }
        Ok(())
    }

    /// Row names never repeat, unlike the first word of a value such as `Drug A`.
    fn first_fields_differ(&self) -> bool {
        let mut seen = std::collections::HashSet::with_capacity(self.len());
        (0..self.len()).all(|row| seen.insert(self.text(row, 0)))
    }
}
