//! A planned test from Rust values.

use toml::Table;

use super::plan::Spending;
use crate::document::write::{list, setters, texts, whole};
use crate::inference::Statistic;

/// Builds the planned test. Each method sets the `[test]` key of its name.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TestBuilder {
    pub(crate) keys: Table,
}

impl TestBuilder {
    setters! {
        /// The statistic that decides the trial.
        statistic(statistic: Statistic) = statistic.name();
        /// The chance of a false rejection aimed at.
        level(level: f64) = level;
        /// 2, or 1 for "better than control".
        sides(sides: usize) = whole(sides);
        /// The critical value that stands in for the level's.
        critical(value: f64) = value;
        /// The fraction of patients enrolled at each analysis, ending with 1.
        looks(fractions: impl IntoIterator<Item = f64>) = list(fractions);
        /// How the level is spent over the looks.
        spending(spending: Spending) = spending.name();
        /// The factors that make the strata of the stratified test.
        adjust(names: impl IntoIterator<Item = impl Into<String>>) = texts(names);
        /// The least and the greatest common value that calibration considers.
        null_range(ends: [f64; 2]) = list(ends);
        /// The redraws of a re-randomization test.
        draws(draws: usize) = whole(draws);
    }
}
