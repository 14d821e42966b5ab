//! One of several levels, in order from worst to best. Its effect, theta, is the chance that a
//! patient on one arm does better than a patient on another, with ties counting half.

mod distribution;
#[allow(missing_docs, reason = "reached only through `internal`")]
mod facts;
mod family;
mod generator;
mod model;
mod read;
mod statistics;
mod tally;

pub use facts::LEVELS;

#[derive(Clone, Copy)]
pub(crate) struct Ordinal;
