//! The largest inputs that are read. docs/data-files.md states them.

const MIB: usize = 1 << 20;

/// Bytes in a file, and in the text of all its cells.
pub(crate) const BYTES: usize = 256 * MIB;
/// Rows that hold something, over all sheets.
pub(crate) const ROWS: usize = 5_000_000;
pub(crate) const COLUMNS: usize = 16_384;
/// Cells up to the last filled one of each row, over all sheets.
pub(crate) const CELLS: usize = 50_000_000;
pub(crate) const SHEETS: usize = 1_000;
/// Cells in an xls workbook, which its library holds in memory all at once.
pub(crate) const XLS_CELLS: usize = 10_000_000;
/// A compressed workbook, unpacked.
pub(crate) const UNPACKED: usize = 512 * MIB;
/// A workbook's shared text and its styles, which grow severalfold in memory.
pub(crate) const UNPACKED_TEXT: usize = 128 * MIB;
pub(crate) const UNPACKED_STYLES: usize = 8 * MIB;
/// Merged cells, each counted once for each of its named columns.
pub(crate) const MERGES: usize = 5_000_000;
/// Different values in a column of labels.
pub(crate) const LABELS: usize = 100_000;
/// How many filled rows are searched for the header.
pub(crate) const HEADER_ROWS: usize = 100;
/// A header further down, but among so many, is noticed and named in an error.
pub(crate) const NOTICED_ROWS: usize = 1_000;

/// A limit in bytes, in words.
pub(crate) fn size(bytes: usize) -> String {
    format!("{} MiB", bytes / MIB)
}
