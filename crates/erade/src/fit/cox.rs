//! Cox's model with any predictors: Efron's handling of ties, and Lin and Wei's (1989) robust
//! variance. Each trial has its own order of times, so the lanes are fitted one by one.

use std::ops::Range;

use super::adjusted::{Adjusted, Flaw};
use super::rows::{ArmRows, EXTRA};
use super::symmetric::{Decomposed, add_multiple, add_outer, dot};
use super::{MOST_STEPS, centre, shortened};
use crate::lanes::Lanes;

/// The square of the last step, in standard errors.
const SETTLED: f64 = 1e-9;
/// A log hazard ratio with more variance than this is on its way to infinity.
const UNBOUNDED: f64 = 1e5;
/// A log likelihood that falls by less than this part of itself may only have been rounded.
const ROUNDING: f64 = 1e-11;
const MOST_HALVINGS: usize = 40;

/// One trial, with the longest time first.
struct Trial {
    /// Each patient's indicators of the arms, and then the predictors. The control's column is 0.
    rows: Vec<f64>,
    size: usize,
    lives: Vec<Life>,
}

struct Life {
    time: f64,
    /// 1 for an event, else 0.
    event: f64,
}

/// The distinct times, longest first.
struct Times {
    patients: Vec<Range<usize>>,
    /// Time by time: that of 1, and then those of the risk set's mean row along each direction.
    integrals: Vec<Integral>,
    log_likelihood: f64,
}

/// Of some value, over the events at one time.
#[derive(Clone, Copy, Default)]
struct Integral {
    /// Against the hazard.
    whole: f64,
    /// The part of that which those who die then escape.
    escaped: f64,
    /// The value's mean over the events.
    mean: f64,
}

/// What the likelihood gives at some coefficients.
struct Sums {
    log_likelihood: f64,
    score: Vec<f64>,
    information: Vec<f64>,
    /// The products of the patients' score residuals along some directions.
    products: Vec<f64>,
}

impl<V: Lanes> ArmRows<V> {
    #[inline(never)]
    pub fn cox(&self, control: usize, found: &mut Adjusted<V>) {
        for lane in 0..V::COUNT {
            found.set_lane(lane, &self.trial(lane, control).fit(self.arms.len(), control));
        }
    }

    fn trial(&self, lane: usize, control: usize) -> Trial {
        let (arms, width, mut patients) = (self.arms.len(), self.width, Vec::new());
        for (arm, (rows, counts)) in self.arms.iter().zip(&self.counts).enumerate() {
            let own = rows.chunks_exact(width + EXTRA).take(counts[lane] as usize);
            patients.extend(own.map(|row| (row[width].lane(lane), arm, row)));
        }
        patients.sort_by(|a, b| b.0.total_cmp(&a.0));
        let size = arms + width - 1;
        let mut rows = Vec::with_capacity(patients.len() * size);
        for &(_, arm, row) in &patients {
            rows.extend((0..arms).map(|k| f64::from(k == arm && k != control)));
            rows.extend(row[1..width].iter().map(|value| value.lane(lane)));
        }
        let lives =
            patients.iter().map(|&(time, _, row)| Life { time, event: row[width + 1].lane(lane) });
        Trial { rows, size, lives: lives.collect() }
    }
}

impl Trial {
    fn fit(mut self, arms: usize, control: usize) -> Adjusted<f64> {
        let (size, events) = (self.size, self.lives.iter().map(|life| life.event).sum::<f64>());
        let origin = Vec::from_iter(
            (0..size).map(|at| centre(self.lives.len(), |patient| self.row(patient)[at])),
        );
        self.rows.chunks_exact_mut(size).for_each(|row| add_multiple(row, &origin, -1.0));

        let (mut found, mut decomposed) = (Adjusted::new(arms, 0.0), Decomposed::new(size, 0.0));
        let unit = |arm: usize| Vec::from_iter((0..size).map(|at| f64::from(at == arm)));
        let (mut coefficients, mut is_settled) = (vec![0.0; size], false);
        let mut sums = self.at(&coefficients, &[]);
        for step in 0..=MOST_STEPS {
            let Sums { log_likelihood, mut score, information, .. } = sums;
            let left_out = decomposed.take(&information);
            if step == 0 {
                found.left_out = left_out - 1.0;
                for arm in 0..arms {
                    found.note(arm, Flaw::Few, information[arm * (size + 1)] < 1e-9);
                    found.note(
                        arm,
                        Flaw::Confounded,
                        !decomposed.determines(&mut unit(arm), events),
                    );
                }
            }
            if is_settled {
                break;
            }
            let decrement = decomposed.solve(&mut score);
            let part = shortened(decrement, events, 1.0);
            (coefficients, sums) = self.climb(&coefficients, log_likelihood, &score, part);
            is_settled = decrement < SETTLED;
        }
        let mut directions = Vec::from_iter((0..arms).map(unit));
        for (arm, direction) in directions.iter_mut().enumerate() {
            let is_determined = decomposed.determines(&mut unit(arm), events);
            let is_bounded = decomposed.solve(direction) < UNBOUNDED;
            found.note(arm, Flaw::Separated, !(is_settled && is_determined && is_bounded));
        }
        found.covariance = self.at(&coefficients, &directions).products;
        for arm in (0..arms).filter(|&arm| arm != control) {
            found.note(arm, Flaw::Few, found.covariance[arm * (arms + 1)] < 1e-14);
            found.set_effect(arm, coefficients[arm]);
        }
        found
    }

    /// Takes this `part` of a step, halved until the likelihood is no less than the `last`. The
    /// information does not foresee how fast the risk of a patient with an outlying value grows.
    fn climb(&self, from: &[f64], last: f64, step: &[f64], mut part: f64) -> (Vec<f64>, Sums) {
        let mut halvings = 0;
        loop {
            let mut coefficients = from.to_vec();
            add_multiple(&mut coefficients, step, part);
            let sums = self.at(&coefficients, &[]);
            if sums.log_likelihood >= last - ROUNDING * (1.0 + last.abs())
                || halvings == MOST_HALVINGS
            {
                return (coefficients, sums);
            }
            (part, halvings) = (0.5 * part, halvings + 1);
        }
    }

    fn row(&self, patient: usize) -> &[f64] {
        &self.rows[patient * self.size..][..self.size]
    }

    fn at(&self, coefficients: &[f64], directions: &[Vec<f64>]) -> Sums {
        let (size, ways) = (self.size, directions.len() + 1);
        let risk = |row: &[f64]| super::Link::Log.mean(dot(row, coefficients).max(-300.0));
        let risks = Vec::from_iter(self.rows.chunks_exact(size).map(risk));
        let [mut score, mut information, mut products] =
            [size, size * size, directions.len() * directions.len()].map(|count| vec![0.0; count]);
        let times = self.integrate(&risks, directions, &mut information);
        // From the shortest time on, each patient has met the integrals so far.
        let (mut so_far, mut residuals) = (vec![0.0; ways], vec![0.0; directions.len()]);
        for (patients, own) in
            times.patients.into_iter().zip(times.integrals.chunks_exact(ways)).rev()
        {
            so_far.iter_mut().zip(own).for_each(|(sum, own)| *sum += own.whole);
            for patient in patients {
                let (row, event) = (self.row(patient), self.lives[patient].event);
                let expected =
                    |way: usize| risks[patient] * (so_far[way] - event * own[way].escaped);
                add_multiple(&mut score, row, event - expected(0));
                add_outer(&mut information, row, expected(0));
                for (way, (residual, direction)) in (1..).zip(residuals.iter_mut().zip(directions))
                {
                    *residual = dot(row, direction) * (event - expected(0)) - event * own[way].mean
                        + expected(way);
                }
                add_outer(&mut products, &residuals, 1.0);
            }
        }
        Sums { log_likelihood: times.log_likelihood, score, information, products }
    }

    /// Goes through the risk sets as they grow. For each event, it takes the outer product of the
    /// set's mean row from the `information`.
    fn integrate(&self, risks: &[f64], directions: &[Vec<f64>], information: &mut [f64]) -> Times {
        let (mut patients, mut integrals) = (Vec::new(), Vec::new());
        let [mut at_risk, mut dying, mut mean] = [(); 3].map(|()| vec![0.0; self.size]);
        let (mut start, mut all_risk, mut log_likelihood) = (0, 0.0, 0.0);
        for tied in self.lives.chunk_by(|a, b| a.time == b.time) {
            let (mut events, mut dying_risk) = (0.0, 0.0);
            dying.fill(0.0);
            for (patient, &Life { event, .. }) in (start..).zip(tied) {
                add_multiple(&mut at_risk, self.row(patient), risks[patient]);
                add_multiple(&mut dying, self.row(patient), risks[patient] * event);
                all_risk += risks[patient];
                dying_risk += risks[patient] * event;
                events += event;
            }
            let first = integrals.len();
            integrals.resize(first + 1 + directions.len(), Integral::default());
            // Efron: before each of the tied events, this part of all who die has left the risk set.
            let dead = tied.iter().zip(&risks[start..]).filter(|(life, _)| life.event > 0.0);
            for (earlier, (_, risk)) in dead.enumerate() {
                let gone = earlier as f64 / events;
                let hazard = 1.0 / (all_risk - gone * dying_risk);
                log_likelihood += libm::log(risk * hazard);
                for ((mean, at_risk), dying) in mean.iter_mut().zip(&at_risk).zip(&dying) {
                    *mean = (at_risk - gone * dying) * hazard;
                }
                add_outer(information, &mean, -1.0);
                let along = directions.iter().map(|direction| dot(&mean, direction));
                for (integral, value) in
                    integrals[first..].iter_mut().zip([1.0].into_iter().chain(along))
                {
                    integral.whole += hazard * value;
                    integral.escaped += hazard * gone * value;
                    integral.mean += 1.0 / events * value;
                }
            }
            patients.push(start..start + tied.len());
            start += tied.len();
        }
        Times { patients, integrals, log_likelihood }
    }
}
