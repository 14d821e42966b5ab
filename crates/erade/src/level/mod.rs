//! Checks that a planned test holds its level, and says what to do where it does not.

mod implied;
mod warnings;

pub(crate) use implied::{Check, fill_implied_errors};
pub(crate) use warnings::{Finding, findings, warn};
