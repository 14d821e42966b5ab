//! Its scenarios and its theory.

use std::f64::consts::LN_2;

use super::Survival;
use super::facts::{ENTRY, FOLLOW_UP, MEDIAN, UNIT, UNITS};
use super::tally::at_mean;
use crate::document::Table;
use crate::inference::Statistic;
use crate::outcome::keys::{RANGE_FROM_ZERO, read_per_arm, read_range};
use crate::outcome::{Arms, Groups, Law, Model, Offsets, Outcome, Parameter, Truth};
use crate::records::Response;
use crate::wording::{Given, rounded};
use crate::{Result, advice};

fn event_chance(law: &Law) -> f64 {
    law.mean * law.mean / law.variance
}

impl Model for Survival {
    fn read_outcome(&self, table: &mut Table<'_>, outcome: &mut Outcome) -> Result<()> {
        outcome.unit = table.optional(UNIT, |field| field.lookup("unit", &UNITS))?;
        if table.has(ENTRY) || table.has(FOLLOW_UP) {
            let help = advice![
                "give both planned periods, such as ",
                ENTRY.set(24.0),
                " and ",
                FOLLOW_UP.set(12.0)
            ];
            let mut period = |key| table.require(key, help.clone())?.number();
            outcome.periods = Some((period(ENTRY)?, period(FOLLOW_UP)?));
        }
        outcome.range = table.optional(RANGE_FROM_ZERO, read_range)?;
        Ok(())
    }

    fn read_truth(&self, table: &mut Table<'_>, arms: &Arms<'_>) -> Result<Truth> {
        let values = read_per_arm(table, MEDIAN, arms.names)?;
        let means = values.iter().map(|median| median / LN_2).collect();
        Ok(Truth { values, ..Truth::of_means(means) })
    }

    fn levelled(&self, truth: &Truth, _: usize, median: f64) -> Truth {
        truth.with_all(median, median / LN_2)
    }

    fn offset_fault(&self, _: &Truth, (low, high): (f64, f64)) -> Option<String> {
        (high.max(-low) > 50.0).then(|| "the log hazard more than 50 away".into())
    }

    fn drafted(
        &self,
        _: &Outcome,
        arms: &[&[Response]],
    ) -> std::result::Result<String, &'static str> {
        let median = |arm: &&[Response]| {
            let lives = || arm.iter().filter_map(|response| response.lifetime());
            let (at_risk, events) =
                (lives().map(|life| life.0).sum::<f64>(), lives().filter(|life| life.1).count());
            let median = LN_2 * at_risk / events as f64;
            (events > 0 && at_risk > 0.0).then(|| Given::Words(rounded(median, median)))
        };
        let medians =
            arms.iter().map(median).collect::<Option<_>>().ok_or("no event, or no time at risk")?;
        Ok(format!(
            "{}  # of exponential times: ln 2 x time at risk / events\n",
            MEDIAN.set(Given::List(medians))
        ))
    }

    fn laws(&self, outcome: &Outcome, truth: &Truth, offsets: &Offsets<'_>) -> Vec<Law> {
        let (offset, _) = offsets.moments();
        truth
            .means
            .iter()
            .map(|mean| Law::new(at_mean(mean * libm::exp(-offset), outcome)))
            .collect()
    }

    fn effect(&self, truth: &Truth, [arm, control]: [usize; 2], _: &[Offsets<'_>; 2]) -> f64 {
        libm::log(truth.means[control] / truth.means[arm])
    }

    fn parameters<'a>(
        &self,
        outcome: &'a Outcome,
        laws: &'a [Law],
        arm: usize,
    ) -> Vec<Parameter<'a>> {
        vec![Parameter::mean(laws, arm, laws[arm].mean, |mean| at_mean(mean, outcome))]
    }

    /// Schoenfeld's (1981) approximation.
    fn groups(&self, _: Statistic, laws: &[&Law], counts: &[f64]) -> Groups {
        let seen = Groups::pooled(laws, counts, event_chance);
        let group = |(law, count): (&&Law, &f64)| (libm::log(law.mean), 1.0 / (seen * count));
        Groups::alike(laws.iter().zip(counts).map(group).collect())
    }

    fn burden(&self, law: &Law, missing: f64) -> f64 {
        event_chance(law) * (1.0 - missing)
    }

    fn is_few(&self, _: &Law, _: f64) -> bool {
        false
    }

    fn is_plenty(&self, _: &Law, _: f64) -> bool {
        false
    }
}
