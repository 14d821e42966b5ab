//! Expectations over the chain's present layer: what a trial that ended here would show.

use rayon::prelude::*;

use super::ConditionalTest;
use super::chain::Chain;
use super::layer::{Block, SLOTS};
use crate::inference::{Basis, Statistic};
use crate::lanes::{Kernel, Lanes};
use crate::math::normal;
use crate::monitor::Decision;
use crate::monitor::Sample;
use crate::outcome::binary::{self, Binary};
use crate::results::{ByStatistic, Evaluation, Figure, Method};
use crate::scenario::Scenario;
use crate::study::Study;
use crate::theory;

/// How the trial is tested.
pub(crate) struct Question<'a> {
    pub study: &'a Study,
    pub decision: &'a Decision,
    pub exact_test: Option<&'a ConditionalTest>,
}

/// Functions of a final state.
trait Terms<const N: usize>: Sync {
    fn of<V: Lanes>(&self, sample: &Sample<'_, Binary, V>) -> [V; N];
}

struct Rejects<'a>(&'a Question<'a>, Statistic);

impl Terms<1> for Rejects<'_> {
    #[inline(always)]
    fn of<V: Lanes>(&self, sample: &Sample<'_, Binary, V>) -> [V; 1] {
        let rejects = match (self.1.basis(), self.0.exact_test) {
            (Basis::Total, Some(test)) => test.rejects(sample),
            _ => self.0.decision.rejects(sample, self.1, 0).0,
        };
        [sample.data.tallies[0].count.flag(rejects)]
    }
}

struct Estimates {
    truth: f64,
    z: f64,
}

impl Terms<7> for Estimates {
    #[inline(always)]
    fn of<V: Lanes>(&self, sample: &Sample<'_, Binary, V>) -> [V; 7] {
        let control = sample.test.control;
        let (own, base) = (&sample.data.tallies[1 - control], &sample.data.tallies[control]);
        let error = binary::difference(own, base) - self.truth;
        [
            error.splat(1.0),
            own.count + base.count - own.successes - base.successes,
            error.flag(!binary::wald(own, base).finite()),
            error.flag(!error.defined()),
            error.only(error.defined()),
            (error * error).only(error.defined()),
            error.flag(binary::accepts_difference(own, base, self.truth, self.z)),
        ]
    }
}

struct Expectation<'a, T, const N: usize> {
    study: &'a Study,
    block: &'a Block,
    patients: usize,
    terms: &'a T,
}

impl<T: Terms<N>, const N: usize> Kernel for Expectation<'_, T, N> {
    type Output = [f64; N];

    fn run<V: Lanes>(self, zero: V) -> [f64; N] {
        let Self { study, block, patients, terms } = self;
        zero.outlined(
            #[inline(always)]
            || {
                let mut sums = [[0.0; SLOTS]; N];
                let lanes = zero.load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
                for (index, row) in block.rows.iter().enumerate() {
                    let first = binary::tally(
                        zero.splat(block.on_first_arm as f64),
                        zero.splat((block.first + index) as f64),
                    );
                    for at in row.padded().step_by(V::COUNT) {
                        let mass =
                            zero.load(&block.mass[0][at..]) + zero.load(&block.mass[1][at..]);
                        let successes = lanes + (row.first + at - row.offset) as f64;
                        let second = binary::tally(
                            zero.splat((patients - block.on_first_arm) as f64),
                            successes,
                        );
                        let found = terms.of(&Sample::new(study.test(), &[first, second]));
                        for (sums, term) in sums.iter_mut().zip(found) {
                            let slots = &mut sums[at % SLOTS..];
                            (zero.load(slots) + (mass * term).only(mass.above(0.0))).store(slots);
                        }
                    }
                }
                sums.map(|slots| slots.iter().sum())
            },
        )
    }
}

impl Chain<'_> {
    fn by_block<const N: usize>(&self, study: &Study, terms: &impl Terms<N>) -> Vec<[f64; N]> {
        let of_block = |block| {
            self.run.processor.run(Expectation { study, block, patients: self.patients, terms })
        };
        self.blocks.par_iter().map(of_block).collect()
    }

    pub fn rejection_rate(&self, question: &Question<'_>, statistic: Statistic) -> Option<Figure> {
        let blocks = self.by_block(question.study, &Rejects(question, statistic));
        Figure::chance(blocks.iter().map(|[sum]| sum).sum(), None)
    }

    pub fn evaluation(&self, question: &Question<'_>, scenario: &Scenario) -> Evaluation {
        let (study, patients, size) = (question.study, self.patients, self.patients as f64);
        let mut result = theory::frame(study, self.design, scenario, patients, Method::Exact);
        let treated = 1 - study.control();
        let truth = result.arms[treated].effect.as_ref().map_or(0.0, |effect| effect.truth);
        let blocks =
            self.by_block(study, &Estimates { truth, z: normal::critical(study.test().tail()) });
        let [_, failures, degenerate, undefined, error, squared_error, covered] =
            std::array::from_fn(|term| blocks.iter().map(|sums| sums[term]).sum::<f64>());

        let statistics =
            study.test().statistics().into_iter().filter(|&s| s.basis() != Basis::Strata);
        result.reject =
            ByStatistic::from_options(statistics.map(|s| (s, self.rejection_rate(question, s))));
        result.dropped_mass = Some(self.dropped);
        result.failures = Figure::exact(failures);
        result.degenerate = Figure::chance(degenerate, None);
        result.guessable = Figure::exact(self.guessed / size);
        result.fallback = Figure::exact(self.fallbacks / size).filter(|_| self.design.adapts());
        result.arms[treated].reject = result.power();
        if let Some(effect) = &mut result.arms[treated].effect {
            effect.bias = Figure::exact(error / (1.0 - undefined));
            effect.rmse = Figure::exact((squared_error / (1.0 - undefined)).sqrt());
            effect.coverage = Figure::chance(covered, None);
            effect.undefined = Figure::chance(undefined, None);
        }
        if !study.factors().is_empty() {
            result.notes.push("imbalance and the stratified test need `simulate`".into());
        }

        let mut chances = vec![0.0; patients + 1];
        self.blocks
            .iter()
            .zip(&blocks)
            .for_each(|(block, sums)| chances[block.on_first_arm] = sums[0]);
        let worse_leads_by = |least: f64| {
            let lead = |first: usize| scenario.worse_arm_lead(&[first as f64, size - first as f64]);
            let chance = (0..=patients)
                .filter(|&first| lead(first) > least)
                .fold(0.0, |sum, first| sum + chances[first]);
            Figure::chance(chance, None).filter(|_| !scenario.is_null())
        };
        result.worse_arm_more = worse_leads_by(0.0);
        result.worse_arm_far_more = worse_leads_by(Evaluation::FAR_MORE * size);
        for arm in &mut result.arms {
            let variance = arm.set_patients(&chances, None, Some(patients));
            arm.share = arm.patients.and_then(|mean| Figure::exact(mean.value / size));
            arm.n_var = Figure::exact(variance / size);
            chances.reverse();
        }
        result
    }
}
