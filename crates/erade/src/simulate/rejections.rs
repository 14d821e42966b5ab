//! Simulations that ask only about the tests, as the searches do.

use std::ops::Range;

use super::Cell;
use super::columns::{Columns, Metric, Wanted};
use crate::Result;
use crate::options::Run;
use crate::results::Figure;

/// One statistic, over some trials.
#[derive(Clone, Default)]
pub(crate) struct Tested {
    pub rejections: u64,
    /// Its values, largest first. In a trial with looks, that is the largest on the last one's scale.
    pub values: Vec<f64>,
}

impl Cell<'_> {
    /// The chance that the study's test rejects, from the run's trials.
    pub fn rejection_rate(&self, run: &Run<'_>) -> Result<Option<Figure>> {
        run.progress.plan(self.work(run.trials));
        Ok(self.powers(run)?[0])
    }

    /// The same at the cell's own size, and then at each [smaller](Self::with_smaller) one. The
    /// caller plans the work.
    pub fn powers(&self, run: &Run<'_>) -> Result<Vec<Option<Figure>>> {
        let counts = self.count(0..run.trials, run)?;
        Ok(counts.into_iter().map(|count| Figure::share(count, run.trials)).collect())
    }

    /// How many of the trials with these numbers meet the cell's aim, at each size.
    pub fn count(&self, trials: Range<u64>, run: &Run<'_>) -> Result<Vec<u64>> {
        let mut counts = vec![0; self.sizes];
        let count = |columns| Vec::from_iter((0..self.sizes).map(|at| rejections(&columns, at)));
        for wave in self.waves(trials) {
            for chunk in self.simulate(wave, Wanted::Power, run, count)? {
                counts.iter_mut().zip(chunk).for_each(|(count, more)| *count += more);
            }
        }
        Ok(counts)
    }

    /// Adds the trials with these numbers to what is known of each statistic, keeping only so many
    /// of its largest values. The caller plans the work.
    pub fn test(
        &self,
        trials: Range<u64>,
        keep: usize,
        tested: &mut [Tested],
        run: &Run<'_>,
    ) -> Result<()> {
        let largest_first = |a: &f64, b: &f64| b.total_cmp(a);
        for wave in self.waves(trials) {
            let chunks = self.simulate(wave, Wanted::Evidence, run, |columns| columns)?;
            for (at, Tested { rejections: count, values }) in tested.iter_mut().enumerate() {
                for columns in &chunks {
                    *count += rejections(columns, at);
                    values.extend(columns.get(Metric::Evidence(at)).unwrap_or_default());
                }
                if keep < values.len() {
                    values.select_nth_unstable_by(keep, largest_first);
                    values.truncate(keep);
                }
            }
        }
        for Tested { values, .. } in tested {
            values.shrink_to_fit();
            values.sort_unstable_by(largest_first);
        }
        Ok(())
    }
}

fn rejections(columns: &Columns, position: usize) -> u64 {
    let flags = columns.get(Metric::Rejects(position)).unwrap_or_default();
    flags.iter().filter(|&&flag| flag == 1.0).count() as u64
}
