//! A measurement.

mod facts;
mod family;
mod model;
mod statistics;
mod stratified;
mod tally;

#[derive(Clone, Copy)]
pub(crate) struct Normal;
