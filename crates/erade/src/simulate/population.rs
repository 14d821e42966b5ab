//! The simulated patients: when they come, their factors and covariates, and when their outcomes are seen.

use super::Cell;
use super::timetable::Timetable;
use crate::lanes::{Arm, Lanes, MOST_LANES, Mask, copies};
use crate::math::elementary::ln;
use crate::predictors::Predictors;
use crate::random::{Purpose, Stream, pick};
use crate::scenario::{Delay, Timing};

pub(super) struct Population<V: Lanes> {
    /// With a calendar: when each patient comes, and then infinity.
    pub arrivals: Vec<V>,
    timetable: Timetable<V>,
    /// When the follow-up of lifetimes runs out.
    pub end: V,
    /// The present patient's level of each factor.
    pub levels: Vec<V>,
    frequencies: Vec<Vec<V>>,
    /// Every patient's covariates, each from its mean, patient by patient.
    deviations: Vec<V>,
    covariates: usize,
    /// Their levels likewise, so far, if a regression needs them.
    history: Vec<V>,
    /// The only part that a patient changes for good.
    pub factors: Stream<V>,
}

impl<V: Lanes> Population<V> {
    #[inline(never)]
    pub fn new(cell: &Cell<'_>, zero: V) -> Self {
        let factors = cell.study.factors();
        let splat = |shares: &[f64]| shares.iter().map(|&share| zero.splat(share)).collect();
        Self {
            arrivals: Vec::new(),
            timetable: Timetable::new(zero),
            end: zero,
            levels: copies(zero, factors.len()),
            frequencies: factors.iter().map(|factor| splat(factor.frequency())).collect(),
            deviations: Vec::new(),
            covariates: cell.study.covariates().len(),
            history: Vec::new(),
            factors: Stream::unused(zero),
        }
    }

    #[inline(always)]
    pub fn restart(&mut self, cell: &Cell<'_>, zero: V, trial: u64) {
        zero.outlined(
            #[inline(always)]
            || {
                if !self.levels.is_empty() {
                    self.factors = Stream::new(zero, cell.key, Purpose::Factors, trial);
                }
                if self.covariates > 0 {
                    self.draw_covariates(cell, zero, trial);
                }
                if !cell.has_calendar() {
                    return;
                }
                let (mut stream, mut now) =
                    (Stream::new(zero, cell.key, Purpose::Arrival, trial), zero);
                self.arrivals.clear();
                if let Some(accrual) = cell.scenario.accrual() {
                    for _ in 0..cell.patients {
                        now = now - ln(stream.two_uniforms().0) / accrual;
                        self.arrivals.push(now);
                    }
                } else if let Some(period) = cell.design.outcome.entry {
                    // Sorted uniforms are the partial sums of exponentials, over the sum of one more.
                    while self.arrivals.len() <= cell.patients {
                        let (first, second) = stream.two_uniforms();
                        for uniform in [first, second] {
                            now = now - ln(uniform);
                            self.arrivals.push(now);
                        }
                    }
                    let scale = zero.splat(period) / self.arrivals[cell.patients];
                    self.arrivals.truncate(cell.patients);
                    for arrival in &mut self.arrivals {
                        *arrival = *arrival * scale;
                    }
                    now = zero.splat(period);
                }
                self.end = now + cell.design.outcome.follow_up.unwrap_or(f64::INFINITY);
                self.arrivals.push(zero.splat(f64::INFINITY));
            },
        )
    }

    pub fn draw_up_timetable(&mut self) {
        self.timetable.restart(&self.arrivals);
    }

    /// How many patients come before a time, once the timetable is drawn up.
    #[inline(always)]
    pub fn arrived_before(&self, time: &V) -> [u32; MOST_LANES] {
        self.timetable.earlier(&self.arrivals, time)
    }

    fn draw_covariates(&mut self, cell: &Cell<'_>, zero: V, trial: u64) {
        let spreads =
            Vec::from_iter(cell.study.covariates().iter().filter_map(|covariate| covariate.spread));
        zero.outlined(
            #[inline(always)]
            || {
                let mut stream = Stream::new(zero, cell.key, Purpose::Covariates, trial);
                self.deviations.resize(cell.patients * self.covariates, zero);
                for (deviation, spread) in self.deviations.iter_mut().zip(spreads.iter().cycle()) {
                    *deviation = spread.deviation(stream.two_uniforms().0);
                }
            },
        )
    }

    /// Draws the next patient's levels.
    #[inline(always)]
    pub fn draw_levels(&mut self) {
        for (level, frequencies) in self.levels.iter_mut().zip(&self.frequencies) {
            *level = pick(frequencies, self.factors.two_uniforms().0);
        }
    }

    /// Keeps them as those of the patient at this position.
    #[inline(always)]
    pub fn remember(&mut self, patient: usize) {
        self.history.truncate(patient * self.levels.len());
        for &level in &self.levels {
            self.history.push(level);
        }
    }

    #[inline(always)]
    pub fn deviations(&self, patient: usize) -> &[V] {
        &self.deviations[patient * self.covariates..][..self.covariates]
    }

    /// Writes the row of a patient who has been remembered.
    #[inline(always)]
    pub fn row(&self, patient: usize, predictors: &Predictors, out: &mut [V]) {
        let (levels, deviations) =
            (&self.history[patient * self.levels.len()..], self.deviations(patient));
        predictors.row(|factor| levels[factor], |covariate| deviations[covariate], out);
    }

    /// What the present patient's levels add to an arm's parameter.
    #[inline(always)]
    pub fn shift(&self, cell: &Cell<'_>, arm: usize, zero: V) -> V {
        let mut sum = zero;
        for shift in &cell.scenario.prognoses[arm].shifts {
            let levels = self.levels[shift.factor].indices();
            sum = sum
                + zero.by_lane(
                    #[inline(always)]
                    |lane| shift.by_level[levels[lane] as usize],
                );
        }
        sum
    }

    /// That on each lane's own arm, and what the covariates of the patient at this position add.
    pub fn shift_and_tilt(&self, cell: &Cell<'_>, patient: usize, arm: V) -> (V, V) {
        arm.outlined(
            #[inline(always)]
            || {
                let (zero, deviations) = (arm.zero(), self.deviations(patient));
                let (mut shift, mut tilt) = (zero, zero);
                for (k, prognosis) in cell.scenario.prognoses.iter().enumerate() {
                    let mut own = zero;
                    for &(covariate, slope) in &prognosis.slopes {
                        own = own + deviations[covariate] * slope;
                    }
                    shift = V::select(arm.is_arm(k), self.shift(cell, k, zero), shift);
                    tilt = V::select(arm.is_arm(k), own, tilt);
                }
                (shift, tilt)
            },
        )
    }
}

/// When the outcome of a patient who came at `now` is known.
#[inline(always)]
pub(super) fn due<V: Lanes>(timing: &Timing, arm: impl Arm<V>, now: V, uniform: V) -> V {
    let delays = match timing {
        // After the next `lag` patients, and before the one who follows them.
        Timing::Lag(lag) => return now + (*lag as f64 + 0.5),
        Timing::Calendar { delays, .. } => delays,
    };
    let (mut wait, mut mean) = (now.zero(), now.zero());
    for (k, delay) in delays.iter().enumerate() {
        match *delay {
            Delay::Fixed(time) => wait = V::select(arm.is_arm(k), now.splat(time), wait),
            Delay::Exponential(time) => mean = V::select(arm.is_arm(k), now.splat(time), mean),
            Delay::Uniform(low, high) => {
                wait = V::select(arm.is_arm(k), uniform * (high - low) + low, wait);
            }
        }
    }
    now + if mean.above(0.0).any() { wait - mean * ln(uniform) } else { wait }
}

/// How long a patient can be watched for their event, in a trial with so much time `left`.
#[inline(always)]
pub(super) fn time_left<V: Lanes>(cell: &Cell<'_>, arm: V, left: V, uniform: V) -> V {
    match cell.scenario.has_dropout() {
        true => left.smaller(-ln(uniform) / arm.choose(left, &cell.scenario.dropout)),
        false => left,
    }
}
