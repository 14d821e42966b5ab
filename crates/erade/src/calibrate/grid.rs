//! Spends the trials on the nulls that may be the worst.
//!
//! Each null gives each statistic an upper confidence bound for the critical value that it needs.
//! The null with the highest bound gets more trials, until it has them all. The critical value is
//! then above every null's bound, so the truly worst null is covered however few trials it had.

use std::slice::from_mut;

use rayon::prelude::*;

use super::Task;
use crate::Result;
use crate::monitor::boundaries::{Times, boundaries};
use crate::monitor::{Decision, Spending};
use crate::options::Run;
use crate::progress::Allowance;
use crate::results::Figure;
use crate::scenario::Scenario;
use crate::simulate::{Cell, Tested};

/// The chance that a null's bound is too low at any stage.
const RISK: f64 = 0.01;
/// The part of the trials that a null has after each stage.
const STAGES: [f64; 4] = [0.0625, 0.25, 0.5, 1.0];
/// An early stage must expect this many rejections, for its bound to be of use.
const FEWEST_REJECTIONS: f64 = 50.0;

/// One simulated scenario.
pub(super) struct Point {
    pub at: f64,
    /// One for each statistic.
    pub tested: Vec<Tested>,
    scenario: Scenario,
    stages: usize,
    trials: u64,
}

impl Point {
    /// How often the statistic at this position rejects as the study stands.
    pub fn rejects(&self, position: usize) -> Option<Figure> {
        Figure::share(self.tested[position].rejections, self.trials)
    }

    /// How often it exceeds `critical`.
    pub fn rate(&self, position: usize, critical: f64) -> Option<Figure> {
        let count = self.tested[position].values.partition_point(|&value| value > critical);
        Figure::share(count as u64, self.trials)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub trials: u64,
    /// The most of them that may exceed the critical value.
    pub allowed: usize,
}

pub(super) struct Grid<'a> {
    task: &'a Task<'a>,
    run: &'a Run<'a>,
    pub decision: Decision,
    pub stages: Vec<Stage>,
    allowance: Allowance<'a>,
}

impl<'a> Grid<'a> {
    /// `None` if the trials are too few for any bound. `work` is about the most that it may take.
    pub fn new(task: &'a Task<'a>, run: &'a Run<'a>, work: u64) -> Option<Self> {
        let (level, all) = (task.study.test().level, run.trials as f64);
        let is_useful = |part: &f64| *part == 1.0 || part * all * level >= FEWEST_REJECTIONS;
        let parts = Vec::from_iter(STAGES.into_iter().filter(is_useful));
        // A null is judged at each stage, as a trial is at each look.
        let margins = boundaries(Times::complete(&parts), Spending::Linear, RISK, 1);
        let stage = |(part, z): (&f64, f64)| {
            let trials = (part * all).floor();
            let allowed = trials * level - z * (trials * level * (1.0 - level)).sqrt();
            (allowed >= 1.0).then_some(Stage { trials: trials as u64, allowed: allowed as usize })
        };
        let stages = parts.iter().zip(margins).map(stage).collect::<Option<_>>()?;
        let decision = Decision::new(task.study.test());
        Some(Self { task, run, decision, stages, allowance: run.progress.allow(work) })
    }

    /// The bound: the largest value of a statistic that must not reject at this null.
    pub fn kept(&self, point: &Point, position: usize) -> f64 {
        point.tested[position].values[self.stages[point.stages - 1].allowed]
    }

    /// The nulls at these values under one scenario's conditions, and more around each statistic's
    /// worst.
    pub fn nulls(&mut self, conditions: &Scenario, values: Vec<f64>) -> Result<Vec<Point>> {
        let mut points = self.begin(conditions, &values)?;
        let statistics = points[0].tested.len();
        for position in 0..statistics {
            let worst = self.settle(&mut points, |grid, point| grid.kept(point, position))?;
            for right in [worst + 1, worst] {
                if let (Some(left), true) = (right.checked_sub(1), right < points.len()) {
                    let between = (points[left].at + points[right].at) / 2.0;
                    points.splice(right..right, self.begin(conditions, &[between])?);
                }
            }
        }
        // More trials for one statistic can raise another's bound.
        loop {
            let stages = |points: &[Point]| points.iter().map(|point| point.stages).sum::<usize>();
            let before = stages(&points);
            for position in 0..statistics {
                self.settle(&mut points, |grid, point| grid.kept(point, position))?;
                self.settle(&mut points, |_, point| {
                    point.rejects(position).map_or(0.0, |rate| rate.value)
                })?;
            }
            if stages(&points) == before {
                return Ok(points);
            }
        }
    }

    /// A scenario with an effect, with all the trials and all their values.
    pub fn alternative(&mut self, scenario: &Scenario) -> Result<Point> {
        let mut point = self.point(scenario.clone());
        self.simulate(from_mut(&mut point), self.stages.len(), usize::MAX)?;
        Ok(point)
    }

    /// Adds trials until the point that is highest by `measure` has them all, and returns it.
    fn settle(
        &mut self,
        points: &mut [Point],
        measure: impl Fn(&Self, &Point) -> f64,
    ) -> Result<usize> {
        loop {
            let order = |a: &usize, b: &usize| {
                let (a, b) = (&points[*a], &points[*b]);
                measure(self, a).total_cmp(&measure(self, b)).then(a.stages.cmp(&b.stages))
            };
            let highest = (0..points.len()).max_by(order).unwrap_or(0);
            if points[highest].stages == self.stages.len() {
                return Ok(highest);
            }
            self.advance(from_mut(&mut points[highest]))?;
        }
    }

    fn point(&self, scenario: Scenario) -> Point {
        let tested = vec![Tested::default(); self.task.study.test().statistics().len()];
        Point { at: scenario.control_value(), tested, scenario, stages: 0, trials: 0 }
    }

    /// The nulls at these values, after their first stage.
    fn begin(&mut self, conditions: &Scenario, values: &[f64]) -> Result<Vec<Point>> {
        let null = |&value: &f64| self.point(conditions.levelled(value, self.task.study.test()));
        let mut nulls = Vec::from_iter(values.iter().map(null));
        self.advance(&mut nulls)?;
        Ok(nulls)
    }

    /// The `nulls` have all had the same stages.
    fn advance(&mut self, nulls: &mut [Point]) -> Result<()> {
        self.simulate(nulls, nulls[0].stages + 1, self.stages[self.stages.len() - 1].allowed + 1)
    }

    /// The points run side by side, since an early stage of one is too short to keep the cores busy.
    fn simulate(&mut self, points: &mut [Point], stages: usize, keep: usize) -> Result<()> {
        let (Task { study, design, patients, .. }, run) = (*self.task, self.run);
        let (trials, mut jobs) = (self.stages[stages - 1].trials, Vec::new());
        for point in points {
            let cell = Cell::new(study, &self.decision, design, &point.scenario, patients, run)?;
            self.allowance.spend(cell.work(trials - point.trials));
            jobs.push((cell, point.trials..trials, &mut point.tested));
            (point.stages, point.trials) = (stages, trials);
        }
        jobs.into_par_iter().try_for_each(|(cell, new, tested)| cell.test(new, keep, tested, run))
    }
}
