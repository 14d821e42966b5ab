//! Conjugate posteriors, and the chances that compare them. None is estimated by sampling.
//!
//! [`Posteriors`] finds any of them from the arms' totals, by quadrature. Where there are many to
//! find, each a step from the last, betas have recurrences: [`Subsets`] and [`along_a_row`].

mod curve;
mod family;
mod march;
mod panel;
mod recurrences;
#[cfg(test)]
mod tests;

pub use family::Conjugate;
pub(crate) use family::{Parameters, Prior};
pub(crate) use recurrences::{Subsets, along_a_row};

use crate::lanes::{Lanes, Processor};
use crate::math::bisect;
use curve::{Curve, EDGE, Scale, Track};
use march::{March, Product};

/// Some of a study's arms, one bit for each.
pub(crate) type ArmSet = u32;

pub(crate) fn every_arm(arms: usize) -> ArmSet {
    (1 << arms) - 1
}

pub(crate) fn set_of(arms: impl Iterator<Item = usize>) -> ArmSet {
    arms.fold(0, |set, arm| set | 1 << arm)
}

pub(crate) fn members(set: ArmSet) -> impl Iterator<Item = usize> + Clone {
    (0..(ArmSet::BITS - set.leading_zeros()) as usize).filter(move |arm| set >> arm & 1 == 1)
}

/// The arms of one trial. A gain or a width is a difference, or for gammas a logarithm of a ratio.
#[derive(Clone, Debug)]
pub(crate) struct Posteriors {
    pub family: Conjugate,
    direction: f64,
    pub processor: Processor,
    pub arms: Vec<Parameters>,
    /// With two arms: the chance that the second is the better, if a recurrence has found it.
    pub second_leads: Option<f64>,
    curves: Vec<Curve>,
    lane: usize,
    /// For each lane. An update of the target often asks what a look has just found.
    recalled: Vec<Recalled>,
}

/// The last chances of being best, with what they were found from.
#[derive(Clone, Debug, Default)]
struct Recalled {
    arms: Vec<Parameters>,
    open: ArmSet,
    best: Vec<f64>,
}

impl Posteriors {
    /// The arms are to be filled in. They start with the values of the prior's keys.
    pub fn new(prior: &Prior, processor: Processor) -> Self {
        let Prior { family, direction, .. } = *prior;
        let (arms, curves, recalled) = (prior.arms.clone(), Vec::new(), Vec::new());
        Self { family, direction, processor, arms, second_leads: None, curves, lane: 0, recalled }
    }

    /// Fills the arms in from one of a vector of trials.
    pub fn take_lane<V: Lanes>(&mut self, arms: &[Parameters<V>], lane: usize) {
        self.lane = lane;
        self.recalled.resize_with(V::COUNT, Recalled::default);
        for (own, parameters) in self.arms.iter_mut().zip(arms) {
            *own = parameters.each_ref().map(|parameter| parameter.lane(lane));
        }
    }

    /// Takes over what `other`, of the same study, has found in each lane.
    pub fn learn_from(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.recalled, &mut other.recalled);
    }

    /// No chance can be found that involves an improper posterior.
    pub fn are_proper(&self, set: ArmSet) -> bool {
        members(set).all(|arm| self.family.is_proper(self.arms[arm]))
    }

    fn scale(&self, set: ArmSet, gap: f64) -> Scale {
        Scale::new(self.family, self.direction, members(set).map(|arm| self.arms[arm]), gap)
    }

    fn march(&mut self, scale: &Scale, product: Product, until: f64) {
        self.processor.run(March { scale, curves: &mut self.curves, product, until });
    }

    /// Writes each arm's chance of being the best of those that are `open`, and 0 for the others.
    pub fn best(&mut self, open: ArmSet, out: &mut [f64]) {
        if let (Some(second), 0b11) = (self.second_leads, open) {
            return out.copy_from_slice(&[1.0 - second, second]);
        }
        let is_same = |last: &&Recalled| last.open == open && last.arms == self.arms;
        if let Some(last) = self.recalled.get(self.lane).filter(is_same) {
            return out.copy_from_slice(&last.best);
        }
        out.fill(0.0);
        let first = self.arms[open.trailing_zeros() as usize];
        if members(open).all(|arm| self.arms[arm] == first) {
            return members(open).for_each(|arm| out[arm] = 1.0 / f64::from(open.count_ones()));
        }
        let scale = self.scale(open, 0.0);
        self.curves.clear();
        self.curves.extend(members(open).map(|arm| scale.curve(self.arms[arm], Track::Low)));
        self.find_best(&scale);
        members(open).zip(&self.curves).for_each(|(arm, curve)| out[arm] = curve.found);
        if let Some(last) = self.recalled.get_mut(self.lane) {
            last.open = open;
            last.arms.clone_from(&self.arms);
            out.clone_into(&mut last.best);
        }
    }

    fn find_best(&mut self, scale: &Scale) {
        let until = self.curves.iter().map(|curve| curve.lower).fold(f64::MIN, f64::max);
        self.march(scale, Product::Under, until);
        self.curves.iter_mut().for_each(|curve| curve.found = curve.found.max(0.0));
        let sum: f64 = self.curves.iter().map(|curve| curve.found).sum();
        self.curves.iter_mut().for_each(|curve| curve.found /= sum);
    }

    /// The chance that `arm` is better than `other` by more than `gain`.
    pub fn above(&mut self, arm: usize, other: usize, gain: f64) -> f64 {
        match self.second_leads {
            _ if gain < 0.0 => return 1.0 - self.above(other, arm, -gain),
            Some(second) if gain == 0.0 => return if arm == 1 { second } else { 1.0 - second },
            _ => {}
        }
        let scale = self.scale(1 << arm | 1 << other, gain);
        self.curves.clear();
        self.curves.push(scale.curve(self.arms[other], Track::Low));
        self.curves.push(scale.curve(self.arms[arm], Track::High));
        if !scale.has_edges() {
            self.find_best(&scale);
            return self.curves[1].found;
        }
        self.march(&scale, Product::Over, self.curves[0].lower);
        self.curves[0].found.clamp(0.0, 1.0)
    }

    /// The chance that all these arms lie within `width` of each other.
    pub fn within(&mut self, set: ArmSet, width: f64) -> f64 {
        let (scale, count) = (self.scale(set, width), set.count_ones() as usize);
        self.curves.clear();
        self.curves.extend(members(set).map(|arm| scale.curve(self.arms[arm], Track::Low)));
        let lowest = self.curves.iter().map(|curve| curve.lower).fold(f64::MAX, f64::min);
        // The scale ends at a rate of 1 less the width. Arms that are all above that are within it.
        let is_cut = |curve: &Curve| scale.has_edges() && curve.upper >= EDGE;
        if self.curves.iter().any(is_cut) {
            self.march(&scale, Product::None, lowest);
            for curve in &mut self.curves {
                curve.tail = if is_cut(curve) { 1.0 - curve.tail } else { 0.0 };
            }
        }
        let beyond: f64 = self.curves.iter().map(|curve| curve.tail).product();
        self.curves.extend(members(set).map(|arm| scale.curve(self.arms[arm], Track::High)));
        let ends = self.curves[count..].iter().map(|curve| curve.lower);
        let until = ends.filter(|&end| !scale.has_edges() || end > -EDGE).fold(lowest, f64::max);
        self.march(&scale, Product::Between, until);
        (beyond + self.curves[..count].iter().map(|curve| curve.found).sum::<f64>()).clamp(0.0, 1.0)
    }

    /// The limits of an arm's own parameter that leave out `tail` on each side.
    pub fn interval(&mut self, arm: usize, tail: f64) -> [f64; 2] {
        let scale = self.scale(1 << arm, 0.0);
        let (curve, processor) = (scale.curve(self.arms[arm], Track::Low), self.processor);
        let [low, high] = [1.0 - tail, tail].map(|tail| {
            let is_past = |spread: f64| {
                let (mut curves, until) = ([curve.clone()], libm::sinh(spread));
                let product = Product::None;
                processor.run(March { scale: &scale, curves: &mut curves, product, until });
                curves[0].tail < tail
            };
            // A heavy tail can put the ends 1e100 apart.
            let [lower, upper] = [curve.lower, curve.upper].map(libm::asinh);
            scale.parameter(libm::sinh(bisect(lower, upper, is_past)))
        });
        [low.min(high), low.max(high)]
    }
}
