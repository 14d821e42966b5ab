//! The time to an event.

mod cox;
#[allow(missing_docs, reason = "reached only through `internal`")]
mod facts;
mod family;
mod lifetimes;
mod model;
mod tally;

pub use facts::{ENTRY, FOLLOW_UP, UNIT};

#[derive(Clone, Copy)]
pub(crate) struct Survival;
