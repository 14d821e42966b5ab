//! Its scenarios and its theory.

use super::Normal;
use super::facts::{MEAN, SD};
use super::tally::Tally;
use crate::document::Table;
use crate::inference::Statistic;
use crate::outcome::keys::{BETTER, RANGE, read_better, read_per_arm, read_range};
use crate::outcome::{Arms, Groups, Law, Model, Offsets, Outcome, Parameter, Truth};
use crate::records::Response;
use crate::target::Estimate;
use crate::wording::{Given, rounded};
use crate::{Result, advice};

/// The least measurements on an arm for its variance to count as known.
const FEWEST: f64 = 12.0;

fn with_sd(mean: f64, sd: f64) -> Estimate<f64> {
    Estimate { mean, variance: sd * sd }
}

impl Model for Normal {
    fn read_outcome(&self, table: &mut Table<'_>, outcome: &mut Outcome) -> Result<()> {
        outcome.lower_is_better = read_better(table, BETTER)?;
        outcome.range = table.optional(RANGE, read_range)?;
        Ok(())
    }

    fn read_truth(&self, table: &mut Table<'_>, arms: &Arms<'_>) -> Result<Truth> {
        let means = read_per_arm(table, MEAN, arms.names)?;
        let help = advice!["add ", SD.set(1.0), ", or one for each arm"];
        let sds = table.require(SD, help)?.numbers_per_arm(arms.names)?;
        Ok(Truth { shapes: sds.into_iter().map(|sd| vec![sd]).collect(), ..Truth::of_means(means) })
    }

    fn drafted(
        &self,
        _: &Outcome,
        arms: &[&[Response]],
    ) -> std::result::Result<String, &'static str> {
        let mut tallies = vec![Tally::empty(0.0); arms.len()];
        for (tally, arm) in tallies.iter_mut().zip(arms) {
            arm.iter().filter_map(|response| response.number()).for_each(|value| tally.add(value));
        }
        if tallies.iter().any(|tally| tally.squares == 0.0) {
            return Err("no spread of outcomes");
        }
        let each = |value: fn(&Tally<f64>) -> f64| {
            Given::list(tallies.iter().map(|tally| Given::Words(rounded(value(tally), tally.sd()))))
        };
        Ok(format!("{}\n{}\n", MEAN.set(each(|tally| tally.mean)), SD.set(each(Tally::sd))))
    }

    fn first_estimate(&self, _: f64) -> Option<Estimate<f64>> {
        Some(Tally::empty(0.0).estimate())
    }

    fn laws(&self, _: &Outcome, truth: &Truth, offsets: &Offsets<'_>) -> Vec<Law> {
        let (offset, spread) = offsets.moments();
        let law = |(mean, sd): (&f64, &Vec<f64>)| {
            Law::new(with_sd(mean + offset, (sd[0] * sd[0] + spread).sqrt()))
        };
        truth.means.iter().zip(&truth.shapes).map(law).collect()
    }

    fn parameters<'a>(&self, _: &'a Outcome, laws: &'a [Law], arm: usize) -> Vec<Parameter<'a>> {
        let (Law { mean, variance, .. }, sd) = (laws[arm].clone(), laws[arm].variance.sqrt());
        let scale = if mean == 0.0 { sd } else { sd.min(mean.abs()) };
        let of_variance = Parameter {
            value: variance,
            variance: 2.0 * variance * variance,
            ..Parameter::mean(laws, arm, variance, move |variance| Estimate { mean, variance })
        };
        vec![Parameter::mean(laws, arm, scale, move |mean| with_sd(mean, sd)), of_variance]
    }

    fn groups(&self, _: Statistic, laws: &[&Law], counts: &[f64]) -> Groups {
        Groups::alike(Groups::own(laws, counts))
    }

    fn burden(&self, law: &Law, _: f64) -> f64 {
        law.mean
    }

    fn is_few(&self, _: &Law, count: f64) -> bool {
        count < FEWEST - 1e-9
    }

    fn is_plenty(&self, _: &Law, _: f64) -> bool {
        true
    }
}
