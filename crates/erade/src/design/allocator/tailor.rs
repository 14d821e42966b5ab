//! Each patient's own target, from a regression of each arm's outcomes (Zhang, Hu, Cheung and Chan
//! 2007), and its mean over the patients so far.

use crate::design::Design;
use crate::fit::{ArmRows, Firth, LeastSquares, Link, predictor, with_width};
use crate::lanes::{Arm, Lanes, MOST_LANES, Mask, Open, copies};
use crate::math::elementary::logistic;
use crate::records::Observation;
use crate::target::{Allocation, Estimate, Inline, Weight};

#[derive(Clone)]
pub(super) struct Tailor<V> {
    /// Every patient's row.
    rows: Vec<V>,
    learner: Learner<V>,
    pub fit: Fit<V>,
    /// The targets of so many patients under that fit, summed, with these arms closed.
    summed: usize,
    sums: Vec<V>,
    closed: V,
    /// Their mean.
    pub average: Vec<V>,
    /// For the patient last aimed for: each arm's prediction, and where no target followed.
    pub estimates: Vec<Estimate<V>>,
    pub failed: Option<V>,
}

/// The fit that stands.
#[derive(Clone)]
pub(crate) struct Fit<V> {
    /// Arm by arm; NaN where it is singular.
    pub coefficients: Vec<V>,
    /// Of a linear model's residuals.
    variances: Vec<V>,
    /// The patients at the next one.
    pub due: usize,
}

#[derive(Clone)]
enum Learner<V> {
    /// Each arm's, and room for a row with its outcome.
    Linear(Vec<LeastSquares<V>>, Vec<V>),
    Logistic(ArmRows<V>, Firth<V>),
}

impl<V: Lanes> Tailor<V> {
    pub fn new(design: &Design, width: usize, zero: V) -> Self {
        let arms = design.arms;
        let learner = match design.outcome.facts().link {
            Some(Link::Logit) => {
                Learner::Logistic(ArmRows::new(width, arms), Firth::new(width, zero))
            }
            _ => Learner::Linear(
                copies(LeastSquares::new(width, 1, zero), arms),
                copies(zero, width + 1),
            ),
        };
        let mut tailor = Self {
            rows: Vec::new(),
            learner,
            fit: Fit {
                coefficients: copies(zero, arms * width),
                variances: copies(zero, arms),
                due: 0,
            },
            summed: 0,
            sums: copies(zero, arms),
            closed: zero,
            average: copies(zero, arms),
            estimates: copies(Estimate { mean: zero, variance: zero }, arms),
            failed: None,
        };
        tailor.restart(design, zero);
        tailor
    }

    pub fn restart(&mut self, design: &Design, zero: V) {
        let unknown = zero.outlined(
            #[inline(always)]
            || zero.splat(f64::NAN),
        );
        self.rows.clear();
        match &mut self.learner {
            Learner::Linear(arms, _) => arms.iter_mut().for_each(|arm| arm.restart(zero)),
            Learner::Logistic(rows, _) => rows.restart(),
        }
        self.fit.coefficients.fill(unknown);
        self.fit.variances.fill(unknown);
        (self.fit.due, self.summed, self.closed) = (design.burn_in * design.arms, 0, zero);
    }

    /// Puts a fit in force.
    pub fn adopt(&mut self, fit: Fit<V>) {
        (self.fit, self.summed) = (fit, 0);
    }

    #[inline(always)]
    pub fn enrol(&mut self, row: &[V]) {
        for &value in row {
            self.rows.push(value);
        }
    }

    pub fn recall(&self, patients: &[u32; MOST_LANES], row: &mut [V]) {
        for (lane, patient) in patients[..V::COUNT].iter().enumerate() {
            let own = &self.rows[patient.saturating_sub(1) as usize * row.len()..];
            for (value, own) in row.iter_mut().zip(own) {
                *value.lane_mut(lane) = own.lane(lane);
            }
        }
    }

    pub fn learn(&mut self, row: &[V], seen: &Observation<V>) {
        seen.value.outlined(
            #[inline(always)]
            || match &mut self.learner {
                Learner::Logistic(rows, _) => rows.add(row, seen.arm, [seen.value; 2]),
                Learner::Linear(arms, whole) => {
                    for (k, arm) in
                        arms.iter_mut().enumerate().filter(|(k, _)| seen.arm.is_arm(*k).any())
                    {
                        for (own, &value) in whole.iter_mut().zip(row) {
                            *own = value;
                        }
                        whole[row.len()] = seen.value;
                        arm.add(whole, seen.arm.is_arm(k));
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn refit(&mut self, width: usize) {
        let Fit { coefficients, variances, .. } = &mut self.fit;
        for (arm, coefficients) in coefficients.chunks_exact_mut(width).enumerate() {
            match &mut self.learner {
                Learner::Logistic(rows, firth) => firth.fit(rows, arm, coefficients),
                Learner::Linear(arms, _) => {
                    let (is_full, squares) =
                        (arms[arm].coefficients(coefficients), arms[arm].residuals[0]);
                    // Outcomes on a line leave only rounding, which is no variance.
                    let level = coefficients[0] * coefficients[0] * arms[arm].rows();
                    coefficients[0] = coefficients[0].valid_if(is_full);
                    variances[arm] = (squares / arms[arm].rows())
                        .valid_if(is_full & (level * 1e-26).less(squares));
                }
            }
        }
    }

    /// Writes the `own` target of the next patient, who has this row.
    #[inline(always)]
    pub fn aim(&mut self, design: &Design, row: &[V], open: Open<'_, V>, own: &mut [V]) {
        let (width, zero) = (row.len(), row[0].zero());
        let (patients, closed) =
            (self.rows.len() / width, -open.count(zero, own.len()) + own.len() as f64);
        if patients >= self.fit.due {
            self.refit(width);
            (self.fit.due, self.summed) = (patients + design.refit_after(patients), 0);
        }
        if self.summed == 0 || (!closed.equals(self.closed)).any() {
            (self.summed, self.closed) = (0, closed);
            self.sums.fill(zero);
        }
        let (is_logistic, fit) = (matches!(self.learner, Learner::Logistic(..)), &self.fit);
        let mut targets =
            Targets { design, fit, is_logistic, open, estimates: &mut self.estimates, shares: own };
        targets.add_up(&self.rows[self.summed * width..], &mut self.sums);
        self.summed = patients;
        self.average.fill(zero);
        self.failed = targets.add_up(row, &mut self.average);
        for (average, &sum) in self.average.iter_mut().zip(&self.sums).filter(|_| patients > 0) {
            *average = sum / patients as f64;
        }
    }
}

struct Targets<'a, V> {
    design: &'a Design,
    fit: &'a Fit<V>,
    is_logistic: bool,
    open: Open<'a, V>,
    estimates: &'a mut [Estimate<V>],
    shares: &'a mut [V],
}

impl<V: Lanes> Targets<'_, V> {
    /// Adds these patients' targets to the `sums`. Returns where the last one's could not be computed.
    fn add_up(&mut self, rows: &[V], sums: &mut [V]) -> Option<V> {
        let (arms, width) = (sums.len(), self.fit.coefficients.len() / sums.len());
        sums[0].outlined(
            #[inline(always)]
            || match &self.design.target.allocation {
                // A refit visits every patient, so the commonest designs make no call for each.
                Allocation::Weighted(Weight::Inline(weight))
                    if arms == 2 && self.design.target.limits.is_none() =>
                {
                    with_width!(V, width, |width| self.add_up_pairs(*weight, width, rows, sums))
                }
                _ => {
                    let mut failed = None;
                    for row in rows.chunks_exact(width) {
                        for arm in 0..arms {
                            self.estimates[arm] = self.predicted(arm, row);
                        }
                        failed = self.design.target.shares(self.estimates, self.shares, self.open);
                        for (sum, &share) in sums.iter_mut().zip(&*self.shares) {
                            *sum = *sum + share;
                        }
                    }
                    failed
                }
            },
        )
    }

    /// Each turn takes three patients a stage further, so that none waits for a root or a division.
    #[inline(always)]
    fn add_up_pairs(
        &mut self,
        weight: Inline,
        width: usize,
        rows: &[V],
        sums: &mut [V],
    ) -> Option<V> {
        let (mut failed, mut totals) = (None, [sums[0], sums[1]]);
        let (mut shares, mut bases, mut weights) = (totals, totals, totals);
        let mut rows = rows.chunks_exact(width);
        let patients = rows.len();
        for turn in 0..patients + 2 {
            if turn >= 2 {
                failed = self.design.target.share_out_from(&weights, &mut shares, self.open);
                totals = [totals[0] + shares[0], totals[1] + shares[1]];
            }
            if (1..=patients).contains(&turn) {
                weights = weight.of_bases(bases);
            }
            if let Some(row) = rows.next() {
                let estimates = [self.predicted(0, row), self.predicted(1, row)];
                bases = weight.bases(&estimates);
                // Only a real trial shows them.
                if const { V::COUNT == 1 } {
                    self.estimates.copy_from_slice(&estimates);
                }
            }
        }
        [self.shares[0], self.shares[1]] = shares;
        [sums[0], sums[1]] = totals;
        failed
    }

    #[inline(always)]
    fn predicted(&self, arm: usize, row: &[V]) -> Estimate<V> {
        let predictor = predictor(row, &self.fit.coefficients[arm * row.len()..]);
        if !self.is_logistic {
            return Estimate { mean: predictor, variance: self.fit.variances[arm] };
        }
        // Further out, a rate would round to 1, and a target take it for certain.
        let rate = logistic(predictor, 30.0);
        Estimate { mean: rate, variance: Link::Logit.weight(rate) }
    }
}
