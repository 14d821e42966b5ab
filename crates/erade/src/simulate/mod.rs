//! Monte Carlo evaluation: many trials at once, across vector lanes and threads.

mod adjusting;
mod agenda;
mod assess;
mod batch;
mod cell;
mod clock;
mod columns;
mod conditions;
mod examples;
mod figures;
mod moments;
mod population;
mod rejections;
mod rewind;
mod roll;
mod stagewise;
mod summary;
mod timetable;
mod totals;
mod trial;

use std::ops::Range;

use rayon::prelude::*;

pub(crate) use cell::{Aim, Cell};
pub use examples::sample_trials;
pub(crate) use rejections::Tested;

use crate::Result;
use crate::exact::Covering;
use crate::monitor::{Decision, IntervalMethod};
use crate::options::Run;
use crate::results::Evaluation;
use crate::study::Study;
use columns::{Columns, Wanted};
use summary::Summary;

/// Chunks held at once, so that memory does not grow with the number of trials.
const WAVE: u64 = 512;

/// Every cell of a study that has one test.
pub(crate) fn evaluate(study: &Study, run: &Run<'_>) -> Result<Vec<Evaluation>> {
    let decision = Decision::new(study.test());
    let (mut cells, sizes) = (Vec::<Cell<'_>>::new(), study.patients().len());
    for (design, scenario, patients) in study.cells()? {
        // The same design and size in the scenario before, if there is one.
        let earlier = cells
            .len()
            .checked_sub(sizes)
            .map(|at| &cells[at])
            .filter(|cell| std::ptr::eq(cell.design, design));
        cells.push(match earlier {
            Some(earlier) => earlier.in_scenario(scenario, run)?,
            None => Cell::new(study, &decision, design, scenario, patients, run)?,
        });
    }
    cells.iter().for_each(|cell| run.progress.plan(cell.work(run.trials)));
    match study.test().interval {
        IntervalMethod::Score => cells.par_iter().map(|cell| cell.evaluate(run)).collect(),
        // Each holds a distribution in memory while it runs.
        _ => cells.into_iter().map(|cell| cell.evaluate(run)).collect(),
    }
}

impl Cell<'_> {
    pub fn evaluate(&self, run: &Run<'_>) -> Result<Evaluation> {
        let covering =
            Covering::new(self.study.test(), self.design, self.scenario, &self.frame, run)?;
        let (covering, mut summary) = (self.covering.get_or_init(|| covering), Summary::new(self));
        for wave in self.waves(0..run.trials) {
            let digest = |columns| summary.digest(self, columns);
            let digests = self.simulate(wave, Wanted::Figures, run, digest)?;
            digests.into_iter().for_each(|digest| summary.merge(digest));
        }
        let mut result = summary.evaluation(self, run);
        covering.qualify(&mut result);
        Ok(result)
    }

    fn waves(&self, trials: Range<u64>) -> impl Iterator<Item = Range<u64>> + use<> {
        let (wave, end) = (WAVE * self.chunk_trials(), trials.end);
        trials.step_by(wave as usize).map(move |first| first..end.min(first + wave))
    }

    /// Simulates the trials with these numbers, and digests each chunk of them. Chunks depend on the
    /// cell alone and come back in order, so neither threads nor lanes can change a sum.
    fn simulate<T: Send>(
        &self,
        trials: Range<u64>,
        wanted: Wanted,
        run: &Run<'_>,
        digest: impl Fn(Columns) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (chunk, end) = (self.chunk_trials(), trials.end);
        let simulate_chunk = |first: u64| {
            let count = chunk.min(end - first);
            let columns = trial::simulate(self, first, count as usize, wanted);
            run.progress.advance(self.work(count))?;
            Ok(digest(columns))
        };
        let starts = Vec::from_iter(trials.step_by(chunk as usize));
        starts.into_par_iter().with_max_len(1).map(simulate_chunk).collect()
    }
}
