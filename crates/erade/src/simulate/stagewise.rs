//! The stage-wise estimate and interval of simulated trials of two arms.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::assess::Look;
use super::cell::Cell;
use super::columns::Metric;
use crate::lanes::Lanes;
use crate::monitor::{Bars, Sample, Stopped};
use crate::outcome::{Family, Tallied};

/// The shifts change slowly with z, so they are found at so many values to its unit.
const NODES: f64 = 16.0;
/// Beyond this, they change no more.
const FURTHEST: f64 = 10.0;

/// The shifts by the looks taken, the last one's time, and the node.
#[derive(Default)]
pub(super) struct Stagewise(Mutex<HashMap<(usize, u64, i64), [f64; 3]>>);

impl Stagewise {
    fn shifts(&self, cell: &Cell<'_>, history: &[Bars], z: f64) -> [f64; 3] {
        let test = cell.study.test();
        let at_node = |node: f64| {
            let key = (history.len(), history[history.len() - 1].time.to_bits(), node as i64);
            let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let found = known().get(&key).copied();
            found.unwrap_or_else(|| {
                let gates = Vec::from_iter(history.iter().map(|bars| bars.gate(test.sides)));
                let shifts = Stopped::new(&gates, node / NODES).shifts(test.tail());
                *known().entry(key).or_insert(shifts)
            })
        };
        let position = z.clamp(-FURTHEST, FURTHEST) * NODES;
        let (low, high) = (at_node(position.floor()), at_node(position.floor() + 1.0));
        [0, 1, 2].map(|at| low[at] + (high[at] - low[at]) * (position - position.floor()))
    }
}

/// The estimate's error, and 1 if the interval holds the truth.
#[inline(never)]
fn judge<F: Family>(cell: &Cell<'_>, history: &[Bars], trial: &Tallied<F>) -> Option<[f64; 2]> {
    let (test, arm) = (cell.study.test(), 1 - cell.study.control());
    let sample = Sample { test, data: trial.data() };
    let z = Some(cell.decision.z(sample.against_control(test.statistic, arm)))
        .filter(|z| !z.is_nan())?;
    let truth = cell.frame.arms[arm].effect.as_ref()?.truth;
    let error = |shift| {
        let effect = sample.shifted_effect(arm, shift)?;
        Some(if F::FACTS.words.is_ratio { libm::log(effect) } else { effect } - truth)
    };
    let [median, one, other] = cell.stagewise.shifts(cell, history, z).map(error);
    let covers = one.zip(other).is_some_and(|(one, other)| one * other <= 0.0);
    Some([median.unwrap_or(f64::NAN), covers.into()])
}

impl<F: Family, V: Lanes> Look<'_, F, V> {
    #[inline(always)]
    pub fn stagewise(&mut self) {
        let (data, information) = (self.sample.data, self.information());
        let (mut errors, mut covered) = (self.zero.splat(f64::NAN), self.zero);
        for lane in (0..V::COUNT).filter(|&lane| data.wanted.lane(lane) != 0.0) {
            let trial = Tallied::of_lane(&self.sample.test.outcome, data, lane);
            if let Some(found) = judge(self.cell, self.history(information.lane(lane)), &trial) {
                [*errors.lane_mut(lane), *covered.lane_mut(lane)] = found;
            }
        }
        self.write(Metric::StagewiseError, errors);
        self.write(Metric::StagewiseCovered, covered);
    }
}
