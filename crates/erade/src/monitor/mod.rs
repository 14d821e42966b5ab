//! The planned test, and the way from the data at a look to its decision.

pub(crate) mod boundaries;
mod builder;
pub(crate) mod critical;
mod decision;
pub(crate) mod keys;
mod plan;
mod read;
mod sample;

pub use builder::TestBuilder;
pub(crate) use decision::Decision;
pub use plan::{Spending, TestPlan};
pub(crate) use sample::Sample;
