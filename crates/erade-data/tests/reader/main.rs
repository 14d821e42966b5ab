//! The reader, through its public API.

mod cells;
mod common;
mod conventions;
mod dates;
mod doubts;
mod draft;
mod formats;
mod labels;
mod limits;
mod mutations;
mod numbers;
mod outcomes;
mod rows;
mod saved;
mod selection;
mod spaces;
mod spreadsheet_text;
