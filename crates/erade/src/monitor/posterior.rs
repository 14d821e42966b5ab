//! From the posteriors at a look to a decision for each arm, one trial at a time.

use super::choices::{AfterSuccess, Compare};
use super::plan::TestPlan;
use crate::math::normal;
use crate::posterior::{ArmSet, Conjugate, Posteriors, Prior, members, set_of};
use crate::wording::{Given, short};

/// A chance this close to a threshold is on it. Small trials have chances such as 0.95 exactly.
const TIE: f64 = 1e-10;

/// What the posteriors must show. Each list has a threshold for each look.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PosteriorRules {
    /// What each arm is compared with.
    pub compare: Compare,
    /// Above this chance of being best, or better than control, an arm is claimed.
    pub superiority: Vec<f64>,
    /// Below this, it is dropped.
    pub inferiority: Option<Vec<f64>>,
    /// That arms lie within a margin of each other.
    pub equivalence: Option<Region>,
    /// That an arm gains less than a margin over control.
    pub futility: Option<Region>,
    pub(crate) prior: Prior,
}

/// A margin, and how likely the effect must be to lie inside it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// A difference, or for rates of events a ratio.
    pub margin: f64,
    /// The threshold at each look.
    pub above: Vec<f64>,
}

/// One look's thresholds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Thresholds {
    pub superiority: f64,
    pub inferiority: Option<f64>,
    pub equivalence: Option<f64>,
    pub futility: Option<f64>,
}

/// What one look has found.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Judgement {
    pub claimed: ArmSet,
    /// These three are dropped.
    pub inferior: ArmSet,
    pub equivalent: ArmSet,
    pub futile: ArmSet,
    /// Whether the trial ends because the arms that were left are alike.
    pub is_alike: bool,
    /// The chance that is nearest to a claim. A sole survivor's is infinite.
    pub strongest: f64,
}

/// The threshold that leaves at most `tail` above it, short enough for a protocol.
pub(super) fn threshold_leaving(tail: f64) -> f64 {
    let tail = tail.clamp(1e-12, 0.499);
    let scale = libm::exp10(2.0 - libm::log10(tail).floor()).round();
    (scale - (tail * scale * (1.0 + 1e-9)).floor()) / scale
}

/// Searches move a threshold on this scale, where an error rate falls as a z-test's does.
pub(crate) fn z_of(threshold: f64) -> f64 {
    if threshold < 1.0 { normal::quantile(threshold.max(1e-300)) } else { f64::INFINITY }
}

/// The z of the highest threshold that a chance passes.
pub(super) fn z_passed_by(chance: f64) -> f64 {
    z_of(chance - TIE)
}

fn is_over(chance: f64, threshold: f64) -> bool {
    chance > threshold + TIE
}

impl PosteriorRules {
    pub(super) fn drops_arms(&self) -> bool {
        let drops_equivalents = self.compare == Compare::Control && self.equivalence.is_some();
        self.inferiority.is_some() || self.futility.is_some() || drops_equivalents
    }

    pub(super) fn at_look(&self, look: usize) -> Thresholds {
        let above = |region: &Option<Region>| region.as_ref().map(|region| region.above[look]);
        Thresholds {
            superiority: self.superiority[look],
            inferiority: self.inferiority.as_ref().map(|thresholds| thresholds[look]),
            equivalence: above(&self.equivalence),
            futility: above(&self.futility),
        }
    }

    /// A warning, if a sole survivor can win with less than `superiority` asks.
    pub(crate) fn undercut(&self) -> Option<String> {
        let least = self.inferiority.as_ref().filter(|_| self.compare == Compare::Best)?;
        let (least, _) = least
            .iter()
            .zip(&self.superiority)
            .find(|(least, own)| is_over(**least + **own, 1.0))?;
        Some(format!(
            "a sole survivor wins, so once two arms are left an `inferiority` of {least} claims the other \
             at a chance of {}, which is under `superiority`",
            short(1.0 - least)
        ))
    }

    pub(crate) fn last_superiority(&self) -> f64 {
        self.superiority[self.superiority.len() - 1]
    }

    /// With the last look's superiority at this z, rounded up. The others keep their proportions on
    /// that scale.
    pub(crate) fn moved_to(&self, z: f64) -> Self {
        let moved = |&own: &f64| match own {
            1.0 => own,
            _ => threshold_leaving(normal::tail(z * (z_of(own) / z_of(self.last_superiority())))),
        };
        Self { superiority: self.superiority.iter().map(moved).collect(), ..self.clone() }
    }

    /// As a study would give it.
    pub(crate) fn given_superiority(&self) -> Given {
        match self.superiority.iter().all(|&own| own == self.superiority[0]) {
            true => self.superiority[0].into(),
            false => Given::list(self.superiority.iter().copied()),
        }
    }

    fn gap(&self, margin: f64) -> f64 {
        if self.prior.family == Conjugate::Gamma { libm::log(margin) } else { margin }
    }

    /// That an arm is better than control, or with a margin, not that much worse.
    fn chance_of_success(&self, test: &TestPlan, posteriors: &mut Posteriors, arm: usize) -> f64 {
        posteriors.above(arm, test.control, test.margin.map_or(0.0, |margin| -self.gap(margin)))
    }

    pub(crate) fn chance_of_equivalence(
        &self,
        posteriors: &mut Posteriors,
        arms: ArmSet,
    ) -> Option<f64> {
        Some(posteriors.within(arms, self.gap(self.equivalence.as_ref()?.margin)))
    }

    pub(crate) fn chance_of_futility(
        &self,
        posteriors: &mut Posteriors,
        [arm, control]: [usize; 2],
    ) -> Option<f64> {
        Some(1.0 - posteriors.above(arm, control, self.gap(self.futility.as_ref()?.margin)))
    }

    /// Judges the `open` arms, unless a posterior is improper. `chances` gets what each one was last
    /// held to the thresholds of superiority and inferiority by.
    pub(super) fn judge(
        &self,
        test: &TestPlan,
        thresholds: &Thresholds,
        (posteriors, open): (&mut Posteriors, ArmSet),
        chances: &mut [f64],
    ) -> Option<Judgement> {
        match self.compare {
            Compare::Best => posteriors
                .are_proper(open)
                .then(|| self.among_all(thresholds, posteriors, open, chances)),
            Compare::Control => posteriors
                .are_proper(open | 1 << test.control)
                .then(|| self.against_control(test, thresholds, (posteriors, open), chances)),
        }
    }

    fn among_all(
        &self,
        thresholds: &Thresholds,
        posteriors: &mut Posteriors,
        mut open: ArmSet,
        chances: &mut [f64],
    ) -> Judgement {
        let (mut found, least) = (Judgement::default(), thresholds.inferiority.unwrap_or(0.0));
        let mut best = [0.0; crate::limits::ARMS];
        loop {
            posteriors.best(open, &mut best[..chances.len()]);
            members(open).for_each(|arm| chances[arm] = best[arm]);
            let inferior = those(open, |arm| is_over(least, chances[arm]));
            (found.inferior, open) = (found.inferior | inferior, open & !inferior);
            if inferior == 0 || open.count_ones() == 1 {
                break;
            }
        }
        let leader = members(open).max_by(|a, b| chances[*a].total_cmp(&chances[*b])).unwrap_or(0);
        found.strongest = if open.count_ones() == 1 { f64::INFINITY } else { chances[leader] };
        if is_over(found.strongest, thresholds.superiority) {
            found.claimed = 1 << leader;
        } else if let Some(threshold) = thresholds.equivalence.filter(|&threshold| threshold < 1.0)
        {
            found.is_alike = self
                .chance_of_equivalence(posteriors, open)
                .is_some_and(|chance| is_over(chance, threshold));
        }
        found
    }

    fn against_control(
        &self,
        test: &TestPlan,
        thresholds: &Thresholds,
        (posteriors, open): (&mut Posteriors, ArmSet),
        chances: &mut [f64],
    ) -> Judgement {
        let (mut found, control) = (Judgement::default(), test.control);
        members(open).for_each(|arm| chances[arm] = self.chance_of_success(test, posteriors, arm));
        if let Some(least) = thresholds.inferiority {
            // Inferiority is to the control itself, whatever the margin.
            found.inferior = those(open, |arm| match test.margin {
                Some(_) => is_over(least, posteriors.above(arm, control, 0.0)),
                None => is_over(least, chances[arm]),
            });
        }
        let mut left = open & !found.inferior;
        found.strongest = members(left).map(|arm| chances[arm]).fold(0.0, f64::max);
        found.claimed = those(left, |arm| is_over(chances[arm], thresholds.superiority));
        if found.claimed != 0 && test.after_success == AfterSuccess::Stop {
            return found;
        }
        let passes = |chance: Option<f64>, threshold: Option<f64>| {
            chance.zip(threshold).is_some_and(|(chance, threshold)| is_over(chance, threshold))
        };
        left &= !found.claimed;
        found.equivalent = those(left, |arm| {
            passes(
                self.chance_of_equivalence(posteriors, 1 << arm | 1 << control),
                thresholds.equivalence,
            )
        });
        found.futile = those(left & !found.equivalent, |arm| {
            passes(self.chance_of_futility(posteriors, [arm, control]), thresholds.futility)
        });
        found.is_alike = found.equivalent == open;
        found
    }
}

fn those(arms: ArmSet, mut test: impl FnMut(usize) -> bool) -> ArmSet {
    set_of(members(arms).filter(|&arm| test(arm)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_threshold_is_rounded_up_to_three_digits_of_its_tail() {
        let found = [0.005, 0.05 / 12.0, 0.010_99, 0.1, 2.5e-7].map(threshold_leaving);
        assert_eq!(found, [0.995, 0.995_84, 0.9891, 0.9, 0.999_999_75]);
    }
}
