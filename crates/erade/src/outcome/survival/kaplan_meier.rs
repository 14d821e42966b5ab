//! The Kaplan-Meier estimate of survival, and its median.

use serde::Serialize;

use crate::records::{Enrolment, Response};

const MOST_STEPS: usize = 500;
const MOST_MARKS: f64 = 7.0;

/// One arm's Kaplan-Meier curve.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SurvivalCurve {
    /// The arm's name.
    pub arm: String,
    /// `(time, survival from then on)`, from 0 to the arm's longest time, at up to about 500 times.
    pub steps: Vec<(f64, f64)>,
    /// `(time, patients at risk)`, at the same round times for every arm.
    pub at_risk: Vec<(f64, usize)>,
}

/// The times in order, an event before a time that is censored with it.
fn in_order(responses: impl Iterator<Item = Response>) -> Vec<(f64, bool)> {
    // Times are not negative, so their bits sort as they do, and the sign's bit is spare.
    let key = |(time, event): (f64, bool)| time.to_bits() << 1 | u64::from(!event);
    let mut keys = Vec::from_iter(responses.filter_map(Response::lifetime).map(key));
    keys.sort_unstable();
    keys.into_iter().map(|key| (f64::from_bits(key >> 1), key & 1 == 0)).collect()
}

/// The survival after each time that has an event.
fn steps(lives: &[(f64, bool)]) -> impl Iterator<Item = (f64, f64)> {
    let (mut surviving, mut at_risk) = (1.0, lives.len());
    lives.chunk_by(|a, b| a == b).filter_map(move |tied| {
        let ((time, is_event), before) = (tied[0], at_risk);
        at_risk -= tied.len();
        is_event.then(|| {
            surviving *= 1.0 - tied.len() as f64 / before as f64;
            (time, surviving)
        })
    })
}

/// Where survival first falls below a half; if it rests at exactly a half, the middle of that stretch.
pub(super) fn median(responses: &[Response]) -> Option<f64> {
    let (lives, mut at_half) = (in_order(responses.iter().copied()), None);
    for (time, surviving) in steps(&lives).filter(|step| step.1 < 0.5 + 1e-9) {
        let reached = *at_half.get_or_insert(time);
        if surviving < 0.5 - 1e-9 {
            return Some((reached + time) / 2.0);
        }
    }
    at_half
}

impl SurvivalCurve {
    /// There are none unless the outcomes are lifetimes.
    pub(crate) fn of_arms(names: &[String], entries: &[Enrolment]) -> Vec<Self> {
        let times = entries.iter().filter_map(|entry| Some(entry.response?.lifetime()?.0));
        let Some(longest) = times.reduce(f64::max).filter(|longest| *longest > 1e-100) else {
            return Vec::new();
        };
        let unit = libm::exp10(libm::log10(longest / MOST_MARKS).floor());
        let gaps = [1.0, 2.0, 3.0, 6.0].map(|times| times * unit);
        let gap = gaps.into_iter().find(|gap| longest / gap <= MOST_MARKS).unwrap_or(10.0 * unit);
        let of_arm = |(arm, name): (usize, &String)| {
            let lives = in_order(
                entries.iter().filter(|entry| entry.arm == arm).filter_map(|entry| entry.response),
            );
            let all = Vec::from_iter(steps(&lives));
            let end = lives.last().map(|life| (life.0, all.last().map_or(1.0, |step| step.1)));
            let kept = all.iter().copied().step_by(all.len() / MOST_STEPS + 1);
            let marks = (0..=(longest / gap) as usize).map(|mark| mark as f64 * gap);
            Self {
                arm: name.clone(),
                steps: [(0.0, 1.0)].into_iter().chain(kept).chain(end).collect(),
                at_risk: marks
                    .map(|time| (time, lives.len() - lives.partition_point(|life| life.0 < time)))
                    .collect(),
            }
        };
        names.iter().enumerate().map(of_arm).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2 of 8 die at 1, 1 of 5 at 2, and 2 of 3 at 4. Those censored at 1 and 4 are still at risk then.
    #[test]
    fn tied_events_make_one_step() {
        let lives = [(4, 0), (1, 0), (4, 1), (1, 1), (3, 0), (2, 1), (1, 1), (4, 1)]
            .map(|(time, event)| Response::Survival { time: time.into(), event: event == 1 });
        let found = Vec::from_iter(steps(&in_order(lives.into_iter())));
        assert_eq!(Vec::from_iter(found.iter().map(|step| step.0)), [1.0, 2.0, 4.0]);
        for (step, expected) in found.iter().zip([0.75, 0.6, 0.2]) {
            assert!((step.1 - expected).abs() < 1e-15, "{found:?}");
        }
        assert_eq!(median(&lives), Some(4.0));
    }
}
