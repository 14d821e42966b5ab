//! Monte Carlo evaluation: many trials at once, across vector lanes and threads.

mod agenda;
mod assess;
mod batch;
mod cell;
mod columns;
mod examples;
mod moments;
mod population;
mod roll;
mod summary;
mod trial;

use rayon::prelude::*;

pub(crate) use cell::Cell;
pub use examples::sample_trials;
pub(crate) use summary::Summary;

use crate::Result;
use crate::monitor::Decision;
use crate::options::Run;
use crate::results::{Evaluation, Figure};
use crate::study::Study;

/// Chunks held at once, so that memory does not grow with the number of trials.
const WAVE: u64 = 512;

/// Every cell of a study that has one test.
pub(crate) fn evaluate(study: &Study, run: &Run<'_>) -> Result<Vec<Evaluation>> {
    let decision = Decision::new(study.test());
    let (mut cells, sizes) = (Vec::<Cell<'_>>::new(), study.patients().len());
    for (design, scenario, patients) in study.cells()? {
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
    cells.par_iter().map(|cell| Ok(cell.summarise(run, false)?.evaluation(cell, run))).collect()
}

impl Cell<'_> {
    /// The chance that the study's test rejects, from the run's trials.
    pub fn rejection_rate(&self, run: &Run<'_>) -> Result<Option<Figure>> {
        run.progress.plan(self.work(run.trials));
        Ok(self.summarise(run, false)?.evaluation(self, run).power())
    }

    /// Simulates the run's trials. Chunks depend on the cell alone and are merged in order, so
    /// neither threads nor lanes can change a sum.
    pub fn summarise(&self, run: &Run<'_>, keep_evidence: bool) -> Result<Summary> {
        let mut summary = Summary::new(self);
        let chunk = self.chunk_trials();
        let chunks = run.trials.div_ceil(chunk);
        for wave in (0..chunks).step_by(WAVE as usize) {
            let simulate_chunk = |index: u64| {
                let trials = chunk.min(run.trials - index * chunk);
                let columns = trial::simulate(self, index * chunk, trials as usize, keep_evidence);
                run.progress.advance(self.work(trials))?;
                Ok(summary.digest(self, columns))
            };
            let wave: Vec<u64> = (wave..chunks.min(wave + WAVE)).collect();
            let digests: Result<Vec<_>> =
                wave.into_par_iter().with_max_len(4).map(simulate_chunk).collect();
            digests?.into_iter().for_each(|digest| summary.merge(digest));
        }
        Ok(summary)
    }
}
