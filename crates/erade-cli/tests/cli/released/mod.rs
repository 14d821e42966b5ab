//! A program written against the release keeps working: its flags, fields and routes are all here.
//!
//! The lists in `tests/released` are never edited. `.ci/list_release.sh` wrote them, by running
//! these same tests on the released command. The studies there are that release's examples.

mod fields;
mod flags;
mod service;
mod surface;
