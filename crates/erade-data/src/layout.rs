//! What a sheet shows or hides beyond its cells' values.

use std::ops::RangeInclusive;

/// Rows have the numbers that the user sees, from 1; columns count from 0.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub is_hidden: bool,
    pub hidden_rows: Vec<RangeInclusive<usize>>,
    /// Whether a filter hides them. That is a way to look at rows, and says nothing of their worth.
    pub is_filtered: bool,
    pub hidden_columns: Vec<RangeInclusive<usize>>,
    pub merges: Vec<Merge>,
    /// In delimited text, the quoted fields that hold both line ends and separators.
    pub long_quotes: Vec<LongQuote>,
    /// In a data frame, a column with each of its codes' labels.
    pub value_labels: Vec<(usize, Vec<(String, String)>)>,
}

/// Cells that are shown as one, with the value of the first.
#[derive(Clone, Debug)]
pub(crate) struct Merge {
    pub rows: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

#[derive(Debug)]
pub(crate) struct LongQuote {
    pub row: usize,
    pub column: usize,
    pub text: String,
}
