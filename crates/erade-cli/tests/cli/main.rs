//! The `erade` binary, run as users run it.
#![allow(clippy::unwrap_used)]

mod data_cases;
mod folder;
mod init_from;
mod kinds;
mod live_trial;
mod manual;
mod planning;
mod released;
#[cfg(unix)]
mod report;
mod study_cases;
