//! The simulated patients: when they come, their factors, and when their outcomes are seen.

use super::Cell;
use crate::lanes::{Arm, Lanes};
use crate::math::elementary::ln;
use crate::random::{Purpose, Stream, pick};
use crate::scenario::{Delay, Timing};

/// The parts of a trial that differ from lane to lane in more than their values. Only a trial that
/// runs alone has them.
pub(super) struct Course {
    arrivals: Stream<f64>,
    factors: Stream<f64>,
    /// Survival: every patient's time of entry.
    entries: Vec<f64>,
    /// The present patient's level of each factor.
    pub levels: Vec<usize>,
}

impl Course {
    pub fn new(cell: &Cell<'_>) -> Self {
        let unused = Stream::unused(0.0);
        Self {
            arrivals: unused,
            factors: unused,
            entries: Vec::new(),
            levels: vec![0; cell.study.factors().len()],
        }
    }

    pub fn restart(&mut self, cell: &Cell<'_>, trial: u64) {
        self.arrivals = Stream::new(0.0, cell.key, Purpose::Arrival, trial);
        self.factors = Stream::new(0.0, cell.key, Purpose::Factors, trial);
        if let Some((period, _)) = cell.design.outcome.periods() {
            // Sorted uniforms are the partial sums of exponentials, over the sum of one more.
            self.entries.clear();
            let mut sum = 0.0;
            while self.entries.len() <= cell.patients {
                let (first, second) = self.arrivals.two_uniforms();
                for uniform in [first, second] {
                    sum -= ln(uniform);
                    self.entries.push(sum);
                }
            }
            let scale = period / self.entries[cell.patients];
            self.entries.iter_mut().for_each(|entry| *entry *= scale);
        }
    }

    /// When the patient at this position arrives, the one before having come at `last`.
    #[inline(always)]
    pub fn arrival(&mut self, cell: &Cell<'_>, patient: usize, last: f64) -> f64 {
        match cell.scenario.timing {
            _ if !self.entries.is_empty() => self.entries[patient],
            Timing::Calendar { accrual, .. } => last - ln(self.arrivals.two_uniforms().0) / accrual,
            Timing::Lag(_) => patient as f64,
        }
    }

    /// Draws the next patient's levels, and returns what they add to the outcome's parameter.
    #[inline(always)]
    pub fn draw_levels(&mut self, cell: &Cell<'_>) -> f64 {
        for (level, factor) in self.levels.iter_mut().zip(cell.study.factors()) {
            *level = pick::<f64, f64>(factor.frequency(), self.factors.two_uniforms().0) as usize;
        }
        cell.scenario
            .shifts
            .iter()
            .fold(0.0, |sum, (factor, shifts)| sum + shifts[self.levels[*factor]])
    }
}

/// When the outcome of a patient who came at `now` is known.
#[inline(always)]
pub(super) fn due<V: Lanes>(timing: &Timing, arm: impl Arm<V>, now: f64, uniform: V) -> f64 {
    match timing {
        // After the next `lag` patients, and before the one who follows them.
        Timing::Lag(lag) => now + *lag as f64 + 0.5,
        Timing::Calendar { delays, .. } if V::COUNT == 1 => {
            now + match delays[arm.index().unwrap_or(0)] {
                Delay::Fixed(time) => time,
                Delay::Exponential(mean) => -mean * ln(uniform.first()),
                Delay::Uniform(low, high) => low + (high - low) * uniform.first(),
            }
        }
        Timing::Calendar { .. } => f64::INFINITY,
    }
}
