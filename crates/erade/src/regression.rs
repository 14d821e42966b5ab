//! The regression that a test plans, and its fit to a trial's patients.

use crate::fit::{Adjusted, ArmRows, Layout, Link, centre};
use crate::lanes::{Lanes, copies};
use crate::limits;
use crate::predictors::{Origin, Predictors};
use crate::records::{Cohort, Observation};

/// The name of the periods in `adjust`.
pub(crate) const PERIOD: &str = "period";
pub(crate) const PERIODS: usize = 5;
/// The remedy for an [excess](Regression::excess).
pub(crate) const FEWER_LEVELS: &str = "list under `adjust` the factors that have fewer levels";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Regression {
    pub predictors: Predictors,
    /// The equal parts of the order of enrolment that each have an intercept.
    pub periods: usize,
    /// Whether each arm has its own slopes, as it must where the shares depend on the predictors.
    pub is_separate: bool,
    /// The outcome's own; none for Cox's model.
    pub link: Option<Link>,
    pub arms: usize,
    pub control: usize,
}

impl Regression {
    /// A period in which one arm has only successes would have no logistic fit.
    pub fn link(&self) -> Option<Link> {
        self.link
            .map(|link| if link == Link::Logit && self.periods > 1 { Link::Identity } else { link })
    }

    pub fn layout(&self) -> Layout {
        let (width, arms, control) = (self.predictors.width(), self.arms, self.control);
        let own = if self.is_separate && self.link.is_some() { width } else { 1 };
        Layout { arms, control, width: width + self.periods - 1, own }
    }

    /// Why it cannot be fitted to so many patients, if it cannot.
    pub fn excess(&self, patients: usize) -> Option<String> {
        let layout = self.layout();
        let columns = layout.columns();
        (columns > limits::REGRESSION_COLUMNS || patients * layout.width > limits::MODEL_CELLS)
            .then(|| {
                format!("a regression with {columns} coefficients is too large for this trial")
            })
    }

    pub fn words(&self) -> String {
        let model = match self.link() {
            None => "Cox's model",
            Some(Link::Identity) => "a linear model",
            Some(Link::Logit) => "a logistic model",
            Some(Link::Log) => "a log-linear model",
        };
        let slopes = match self.predictors.is_empty() {
            true => None,
            false if self.layout().own > 1 => Some("separate slopes for each arm".into()),
            false => Some("slopes common to the arms".into()),
        };
        let periods = (self.periods > 1).then(|| {
            format!("an intercept for each of {} equal periods of enrolment", self.periods)
        });
        let parts: Vec<String> = slopes.into_iter().chain(periods).collect();
        let terms =
            if parts.is_empty() { String::new() } else { format!(" with {}", parts.join(" and ")) };
        let over = if self.link.is_some() {
            "averaged over the patients who have an outcome"
        } else {
            "for patients who are otherwise alike"
        };
        format!("{model}{terms}, {over}, with robust standard errors")
    }

    /// Of a real trial's first so many `patients`.
    pub fn of(&self, cohort: &Cohort, patients: usize) -> Adjusted<f64> {
        let mut fit = Fitting::new(self, 0.0);
        let entries = &cohort.entries[..patients.min(cohort.entries.len())];
        let middle = |&own: &usize| centre(entries.len(), |at| cohort.covariates_of(at)[own]);
        let mut origin = Origin(self.predictors.covariates.iter().map(middle).collect());
        for (at, entry) in entries.iter().enumerate() {
            self.predictors.row_of(cohort.levels_of(at), cohort.covariates_of(at), &mut fit.row);
            origin.measure(&mut fit.row, false);
            let none = Observation { arm: -1.0, value: 0.0, event: 0.0 };
            let seen =
                entry.response.map_or(none, |response| response.observation(entry.arm as f64, 0.0));
            fit.add(self, at, patients as f64, &seen);
        }
        fit.finish(self);
        fit.found
    }
}

/// One trial in each lane.
pub(crate) struct Fitting<V> {
    /// The caller writes each patient's predictors here, with the covariates measured from their middle.
    pub row: Vec<V>,
    rows: ArmRows<V>,
    pub found: Adjusted<V>,
}

impl<V: Lanes> Fitting<V> {
    #[inline(never)]
    pub fn new(plan: &Regression, zero: V) -> Self {
        let Layout { arms, width, .. } = plan.layout();
        Self {
            row: copies(zero, width),
            rows: ArmRows::new(width, arms),
            found: Adjusted::new(arms, zero),
        }
    }

    /// Takes in the patient at this position, of so many `enrolled`. A lifetime's value is its length.
    #[inline(always)]
    pub fn add(&mut self, plan: &Regression, position: usize, enrolled: V, seen: &Observation<V>) {
        let (scaled, mut start) =
            (enrolled.splat(f64::from((position * plan.periods) as u32)), enrolled);
        let first = self.row.len() + 1 - plan.periods;
        for indicator in &mut self.row[first..] {
            *indicator = scaled.flag(start.at_most(scaled) & scaled.less(start + enrolled));
            start = start + enrolled;
        }
        self.rows.add(&self.row, seen.arm, [seen.value, seen.event]);
    }

    /// Fits the patients added since the last call.
    pub fn finish(&mut self, plan: &Regression) {
        match plan.link() {
            Some(link) => self.standardise(plan, link),
            None => self.rows.cox(plan.control, &mut self.found),
        }
        self.rows.restart();
    }

    fn standardise(&mut self, plan: &Regression, link: Link) {
        let (layout, found) = (plan.layout(), &mut self.found);
        let factors = if plan.is_separate { plan.predictors.indicators() } else { Vec::new() };
        let Some(mut rows) = self.rows.sharing_rare(&factors, &mut found.shared) else {
            return self.rows.standardise(link, layout, found);
        };
        rows.standardise(link, Layout { width: rows.width, ..layout }, found);
        // Moving an indicator leaves empty columns, which are none of the model's.
        let (shared, added) = (found.shared, (rows.width - layout.width) as f64);
        shared.outlined(
            #[inline(always)]
            || found.left_out = found.left_out - added - shared * (layout.arms - 1) as f64,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::records::{Enrolment, Response};

    /// The made-up trial of sixteen, in two periods. R: lm with sandwich's HC3.
    #[test]
    fn periods_enter_by_least_squares() {
        let rows = include_str!("../tests/suite/sixteen.csv").lines().skip(1);
        for (column, link, expected) in
            [(5, Link::Logit, [0.258065, 0.298789]), (6, Link::Identity, [1.461290, 0.570118])]
        {
            let entry = |line: &str| {
                let cells = Vec::from_iter(line.split(','));
                let response = Some(Response::Normal(cells[column].parse().unwrap()));
                Enrolment {
                    arm: usize::from(cells[1] == "B"),
                    response,
                    enrolled: 0.0,
                    observed: 0.0,
                }
            };
            let cohort = Cohort { entries: rows.clone().map(entry).collect(), ..Cohort::default() };
            let predictors = Predictors::default();
            let plan = Regression {
                predictors,
                periods: 2,
                is_separate: false,
                link: Some(link),
                arms: 2,
                control: 1,
            };
            let found = plan.of(&cohort, 16);
            assert!(
                (found.effects[0] - expected[0]).abs() < 5e-7
                    && (found.se(0) - expected[1]).abs() < 5e-7
            );
        }
    }
}
