//! Each simulated trial's figures, a column for each. A column that is never written does not
//! apply.

use super::Cell;
use crate::lanes::{Lanes, MOST_LANES};

/// A figure of one trial. The numbers are positions among the arms, statistics, sizes or factors.
#[derive(Clone, Copy, Debug)]
pub(super) enum Metric {
    /// The kind's burden.
    Outcome,
    WorseArmMore,
    WorseArmFarMore,
    FalseClaim,
    Guessed,
    Degenerate,
    Fallback,
    Enrolled,
    Duration,
    Imbalance,
    Share(usize),
    Observed(usize),
    ArmRejects(usize),
    Error(usize),
    Covered(usize),
    Rejects(usize),
    MarginMean(usize),
    MarginLargest(usize),
    EndsAt(usize),
    /// This and what follows are kept whole, and not reduced to moments.
    Count(usize),
    Evidence(usize),
}

/// What is asked of the trials. A search has no use for most of their figures.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Figures,
    /// Each statistic's value, and whether it rejects.
    Evidence,
    /// Whether the study's test rejects, at each of the cell's sizes.
    Power,
}

/// Where each metric's column is.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Room for any of the positions.
    width: usize,
}

impl Layout {
    pub fn of(cell: &Cell<'_>) -> Self {
        let counts = [
            cell.design.arms,
            cell.statistics.len(),
            cell.study.factors().len(),
            cell.looks.len(),
            cell.sizes,
        ];
        Self { width: counts.into_iter().fold(0, usize::max) }
    }

    #[inline(always)]
    pub fn index(self, metric: Metric) -> usize {
        let (group, position) = match metric {
            Metric::Outcome => (0, 0),
            Metric::WorseArmMore => (0, 1),
            Metric::FalseClaim => (0, 2),
            Metric::Guessed => (0, 3),
            Metric::Degenerate => (0, 4),
            Metric::Fallback => (0, 5),
            Metric::Enrolled => (0, 6),
            Metric::Duration => (0, 7),
            Metric::Imbalance => (0, 8),
            Metric::WorseArmFarMore => (0, 9),
            Metric::Share(at) => (0, 10 + at),
            Metric::Observed(at) => (1, 10 + at),
            Metric::ArmRejects(at) => (2, 10 + at),
            Metric::Error(at) => (3, 10 + at),
            Metric::Covered(at) => (4, 10 + at),
            Metric::Rejects(at) => (5, 10 + at),
            Metric::MarginMean(at) => (6, 10 + at),
            Metric::MarginLargest(at) => (7, 10 + at),
            Metric::EndsAt(at) => (8, 10 + at),
            Metric::Count(at) => (9, 10 + at),
            Metric::Evidence(at) => (10, 10 + at),
        };
        group * self.width + position
    }

    /// How many columns are reduced to moments.
    pub fn reduced(self) -> usize {
        self.index(Metric::Count(0))
    }
}

pub(super) struct Columns {
    layout: Layout,
    pub trials: usize,
    columns: Vec<Vec<f64>>,
    pub wanted: Wanted,
}

impl Columns {
    pub fn new(cell: &Cell<'_>, trials: usize, wanted: Wanted) -> Self {
        let layout = Layout::of(cell);
        let columns = vec![Vec::new(); layout.index(Metric::Evidence(layout.width))];
        Self { layout, trials, columns, wanted }
    }

    /// A column from trial `start` on. It is padded to whole vectors, whose spare lanes are never
    /// read.
    #[inline(always)]
    pub fn from(&mut self, metric: Metric, start: usize) -> &mut [f64] {
        let column = &mut self.columns[self.layout.index(metric)];
        if column.is_empty() {
            *column = vec![0.0; self.trials + MOST_LANES];
        }
        &mut column[start..]
    }

    /// Writes the lanes in `mask`, or all.
    #[inline(always)]
    pub fn write<V: Lanes>(
        &mut self,
        metric: Metric,
        start: usize,
        mask: Option<V::Mask>,
        value: V,
    ) {
        let column = self.from(metric, start);
        match mask {
            Some(mask) => V::select(mask, value, value.load(column)).store(column),
            None => value.store(column),
        }
    }

    pub fn get(&self, metric: Metric) -> Option<&[f64]> {
        self.at(self.layout.index(metric))
    }

    pub fn at(&self, index: usize) -> Option<&[f64]> {
        self.columns[index].get(..self.trials)
    }
}
