//! The arms' true survival curves: Weibull, with hazards that are proportional after some time.
//!
//! An arm's `mean` in a [`Truth`] is the control's median over ln 2, divided by the arm's hazard
//! ratio. Its `shape` is empty for exponential times, or else the Weibull shape and that time.

use std::f64::consts::LN_2;

use crate::lanes::{Arm, Lanes};
use crate::math::bisect;
use crate::math::elementary::{exp, ln};
use crate::outcome::{Course, Generator, Truth};

const NODES: usize = 200;
/// The cumulative hazard by which, for every purpose, all have had their event.
const EXHAUSTED: f64 = 25.0;

pub(crate) struct Curves {
    means: Vec<f64>,
    control_mean: f64,
    shape: f64,
    /// The cumulative hazard that all arms share, before they part.
    shared: f64,
    is_exponential: bool,
}

impl Generator for Curves {
    fn new(truth: &Truth, control: usize) -> Self {
        let (shape, after) = match truth.shapes[control][..] {
            [shape, after] => (shape, after),
            _ => (1.0, 0.0),
        };
        let control_mean = truth.means[control];
        Self {
            means: truth.means.clone(),
            control_mean,
            shape,
            shared: LN_2 * libm::pow(after / (control_mean * LN_2), shape),
            is_exponential: truth.shapes[control].is_empty(),
        }
    }

    #[inline(always)]
    fn draw<V: Lanes>(&self, arms: usize, arm: impl Arm<V>, offset: Option<V>, uniform: V) -> V {
        let (mean, hazard) = (arm.choose(uniform, &self.means[..arms]), -ln(uniform));
        let scale = if let Some(offset) = offset { exp(-offset) } else { uniform.splat(1.0) };
        if self.is_exponential { mean * hazard * scale } else { self.time(mean, hazard * scale) }
    }
}

/// What is seen of one arm by some time, for each planned patient.
pub(super) struct Seen {
    pub events: f64,
    pub time_at_risk: f64,
    /// The events after the arms have parted.
    pub late_events: f64,
    pub patients: f64,
}

impl Curves {
    /// When the cumulative hazard of an arm with this `mean` reaches `hazard`.
    #[inline(always)]
    fn time<V: Lanes>(&self, mean: V, hazard: V) -> V {
        let shared = hazard.smaller(hazard.splat(self.shared));
        let of_control = shared + (hazard - shared) * (mean / self.control_mean);
        exp(ln(of_control / LN_2) / self.shape) * (self.control_mean * LN_2)
    }

    /// The inverse of that.
    fn hazard(&self, mean: f64, time: f64) -> f64 {
        let of_control = LN_2 * libm::pow(time / (self.control_mean * LN_2), self.shape);
        let shared = of_control.min(self.shared);
        shared + (of_control - shared) * (self.control_mean / mean)
    }

    pub(super) fn median(&self, arm: usize) -> f64 {
        match self.means[arm] {
            mean if self.is_exponential || mean == self.control_mean => mean * LN_2,
            mean => self.time(mean, LN_2),
        }
    }

    /// By the time `end`, where every hazard is `times` as high.
    pub(super) fn seen(&self, arm: usize, times: f64, course: &Course<'_>, end: f64) -> Seen {
        let (mean, dropout) = (self.means[arm], course.dropout[arm]);
        let longest = end.min(EXHAUSTED / dropout);
        let most = (times * self.hazard(mean, longest)).min(EXHAUSTED);
        let watched =
            |time: f64| libm::exp(-dropout * time) * ((end - time) / course.entry).clamp(0.0, 1.0);
        let mut seen =
            Seen { events: 0.0, time_at_risk: 0.0, late_events: 0.0, patients: watched(0.0) };
        let (mut before, mut alive) = (0.0_f64, 1.0_f64);
        for node in 1..=NODES {
            // The nodes are closer where most of the events are.
            let part = node as f64 / NODES as f64;
            let hazard = most * part * part;
            let (time, left) = (self.time(mean, hazard / times), libm::exp(-hazard));
            let weight = watched(before.midpoint(time));
            seen.events += (alive - left) * weight;
            if hazard / times > self.shared {
                seen.late_events += (alive - left) * weight;
            }
            seen.time_at_risk += (time - before) * alive.midpoint(left) * weight;
            (before, alive) = (time, left);
        }
        seen
    }

    /// About when the trial ends, were the arms' shares equal.
    pub(super) fn end(&self, times: f64, course: &Course<'_>) -> f64 {
        let last =
            self.means.iter().map(|&mean| self.time(mean, EXHAUSTED / times)).fold(0.0, f64::max);
        let (latest, arms) = (course.entry + course.follow_up.min(last), self.means.len());
        let events = |end: f64| {
            let of_arm =
                |arm| self.seen(arm, times, course, end).events * (1.0 - course.missing[arm]);
            (0..arms).map(of_arm).sum::<f64>() / arms as f64
        };
        course.events.map_or(latest, |wanted| bisect(0.0, latest, |end| events(end) >= wanted))
    }
}
