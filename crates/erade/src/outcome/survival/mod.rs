//! The time to an event.

mod cox;
mod curves;
#[allow(missing_docs, reason = "reached only through `internal`")]
mod facts;
mod family;
mod kaplan_meier;
mod lifetimes;
mod model;
mod tally;

pub use facts::{UNIT, UNITS};
pub use kaplan_meier::SurvivalCurve;

#[derive(Clone, Copy)]
pub(crate) struct Survival;
