//! Survival times in order, their risk sets, the log-rank test and the median.

use crate::factor::Strata;
use crate::inference::Score;
use crate::lanes::Lanes;
use crate::records::{Cohort, Response};

#[derive(Clone, Copy, Debug)]
struct Life {
    pub time: f64,
    /// The position of the patient's arm among the arms passed beside the lifetimes.
    pub patient: u32,
    pub stratum: u16,
    pub event: bool,
}

/// Lives by stratum, the longest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lifetimes(Vec<Life>);

impl Lifetimes {
    /// As they stand at `now`.
    pub fn new(cohort: &Cohort, strata: &Strata, now: f64) -> Self {
        let mut lives = Vec::with_capacity(cohort.entries.len());
        for (patient, entry) in cohort.entries.iter().enumerate() {
            if let Some((time, event)) = entry.response_at(now).and_then(Response::lifetime) {
                let stratum = cohort.stratum_of(patient, strata) as u16;
                lives.push(Life { time, patient: patient as u32, stratum, event });
            }
        }
        // Times are not negative, so their bits sort as they do.
        lives.sort_unstable_by_key(|life| !life.time.abs().to_bits());
        if lives.iter().any(|life| life.stratum > 0) {
            lives.sort_by_key(|life| life.stratum);
        }
        Self(lives)
    }

    /// Calls `table` with each group's patients at risk and events, at each time with an event.
    #[inline(always)]
    pub fn risk_sets<V: Lanes>(
        &self,
        arms: &[V],
        groups: &[usize],
        mut table: impl FnMut(&[V], &[V]),
    ) {
        let Some(zero) = arms.first().map(|arm| arm.zero()) else { return };
        let (mut at_risk, mut events) = (vec![zero; groups.len()], vec![zero; groups.len()]);
        let mut any_event = false;
        for (index, life) in self.0.iter().enumerate() {
            let (arm, event) = (arms[life.patient as usize], f64::from(u8::from(life.event)));
            for ((at_risk, events), &group) in at_risk.iter_mut().zip(&mut events).zip(groups) {
                let here = zero.flag(arm.is(group as f64));
                (*at_risk, *events) = (*at_risk + here, *events + here * event);
            }
            any_event |= life.event;
            let next = self.0.get(index + 1).filter(|next| next.stratum == life.stratum);
            if any_event && next.is_none_or(|next| next.time != life.time) {
                table(&at_risk, &events);
                events.fill(zero);
                any_event = false;
            }
            if next.is_none() {
                at_risk.fill(zero);
            }
        }
    }

    /// For two groups z, positive if the first has more events than expected; for more, chi-square.
    #[inline(always)]
    pub fn log_rank<V: Lanes>(&self, zero: V, arms: &[V], groups: &[usize]) -> V {
        let mut score = Score::new(groups.len(), zero);
        self.risk_sets(
            arms,
            groups,
            #[inline(always)]
            |at_risk, events| score.add_table(at_risk, events),
        );
        score.statistic()
    }
}

/// Where survival first falls below a half; if it rests at exactly a half, the middle of that stretch.
pub(super) fn kaplan_meier_median(responses: &[Response]) -> Option<f64> {
    let mut lives = Vec::from_iter(responses.iter().filter_map(|response| response.lifetime()));
    lives.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let (mut surviving, mut at_half) = (1.0, None);
    for (index, &(time, _)) in lives.iter().enumerate().filter(|(_, life)| life.1) {
        surviving *= 1.0 - 1.0 / (lives.len() - index) as f64;
        if surviving < 0.5 + 1e-9 {
            let reached = *at_half.get_or_insert(time);
            if surviving < 0.5 - 1e-9 {
                return Some((reached + time) / 2.0);
            }
        }
    }
    at_half
}
