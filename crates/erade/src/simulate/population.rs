//! The simulated patients: when they come, their factors, and when their outcomes are seen.

use super::Cell;
use crate::lanes::{Arm, Lanes, Mask, copies};
use crate::math::elementary::ln;
use crate::random::{Purpose, Stream, pick};
use crate::scenario::{Delay, Timing};

pub(super) struct Population<V: Lanes> {
    /// With a calendar: when each patient comes, and then infinity.
    pub arrivals: Vec<V>,
    /// When the follow-up of lifetimes runs out.
    pub end: V,
    /// The present patient's level of each factor.
    pub levels: Vec<V>,
    frequencies: Vec<Vec<V>>,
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
            end: zero,
            levels: copies(zero, factors.len()),
            frequencies: factors.iter().map(|factor| splat(factor.frequency())).collect(),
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

    /// Draws the next patient's levels, and returns what they add to the outcome's parameter.
    #[inline(always)]
    pub fn draw_levels(&mut self, cell: &Cell<'_>, zero: V) -> V {
        for (level, frequencies) in self.levels.iter_mut().zip(&self.frequencies) {
            *level = pick(frequencies, self.factors.two_uniforms().0);
        }
        let mut sum = zero;
        for (factor, shifts) in &cell.scenario.shifts {
            let levels = self.levels[*factor].indices();
            sum = sum
                + zero.by_lane(
                    #[inline(always)]
                    |lane| shifts[levels[lane] as usize],
                );
        }
        sum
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
