//! Users' tables in, patient records out.
//!
//! One reader takes CSV and TSV, xlsx, xls and ods workbooks, SAS transport files, JSON Lines and
//! columns in memory. A file as people really save it gives the same patients as a clean one; what
//! is wrong, or could mean two things, is an error that names the row, the column and the remedy.
//! Start at [`read_patients`].

mod advice;
mod book;
mod cell;
mod column;
mod convention;
mod csv_text;
mod draft;
#[doc(hidden)]
pub mod examples;
mod format;
mod id;
mod layout;
mod limits;
mod monitoring;
mod numbering;
mod outcomes;
mod patients;
mod remarks;
mod roster;
mod search;
mod source;
mod table;
mod value;
#[doc(hidden)]
pub mod whole_file;
mod words;

pub use csv_text::csv_line;
pub use draft::{Draft, DraftOptions, draft, draft_study};
#[doc(hidden)]
pub use id::whole_number_id;
pub use monitoring::monitoring_columns;
pub use outcomes::{OutcomeRow, Outcomes, parse_outcome, read_doubtful_outcomes, read_outcomes};
pub use patients::{ENTERED_COLUMN, read_patients};
pub use source::{Cell, Source};
#[doc(hidden)]
pub use value::is_no_value;
