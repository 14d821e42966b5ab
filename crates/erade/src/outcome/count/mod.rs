//! A number of events, with equal exposure: Poisson, or negative binomial.

mod facts;
mod family;
mod generator;
mod model;
mod statistics;
mod tally;

#[derive(Clone, Copy)]
pub(crate) struct Count;
