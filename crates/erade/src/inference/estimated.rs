//! Effects with their intervals.

use serde::Serialize;

use super::cutoff::{Cutoff, Reference};
use super::evidence::Evidence;
use crate::lanes::Lanes;
use crate::math::{finite, normal};

/// An estimate with its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The estimate.
    pub estimate: Option<f64>,
    /// The lower limit.
    pub lower: Option<f64>,
    /// The upper limit.
    pub upper: Option<f64>,
}

impl Interval {
    pub(crate) fn new(estimate: f64, (lower, upper): (f64, f64)) -> Self {
        let limit = |limit: f64| finite(limit).filter(|_| !estimate.is_nan());
        Self { estimate: finite(estimate), lower: limit(lower), upper: limit(upper) }
    }
}

/// How far an interval reaches to each side, in standard errors.
#[derive(Debug)]
pub(crate) struct Reach {
    tail: f64,
    pub z: f64,
    pub t: Cutoff,
}

impl Reach {
    /// `tail` is what the interval leaves out on each side.
    pub fn new(tail: f64) -> Self {
        Self { tail, z: normal::critical(tail), t: Cutoff::new(Reference::Student, tail) }
    }
}

/// An effect with its standard error, for an interval of so many standard errors to each side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimated<V = f64> {
    pub value: V,
    pub se: V,
    pub df: V,
    /// Whether it is a chance, whose interval is on the logit scale.
    is_chance: bool,
}

impl<V: Lanes> Estimated<V> {
    #[inline(always)]
    pub fn new(value: V, se: V, df: V) -> Self {
        Self { value, se, df, is_chance: false }
    }

    #[inline(always)]
    pub fn large_sample(value: V, se: V) -> Self {
        Self::new(value, se, se.splat(f64::INFINITY))
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, own: Estimated) {
        *self.value.lane_mut(lane) = own.value;
        *self.se.lane_mut(lane) = own.se;
        *self.df.lane_mut(lane) = own.df;
        self.is_chance |= own.is_chance;
    }

    /// The z or t for the hypothesis that the effect is this one.
    #[inline(always)]
    pub fn against(self, effect: f64) -> Evidence<V> {
        Evidence { value: (self.value - effect) / self.se, df: self.df }
    }

    /// The effect, and where it has an interval that holds `truth`.
    #[inline(always)]
    pub fn judged(self, truth: f64, reach: &Reach) -> (V, V::Mask) {
        let holds = self.value.by_lane(
            #[inline(always)]
            |lane| {
                let (value, se, df) =
                    (self.value.lane(lane), self.se.lane(lane), self.df.lane(lane));
                Estimated { value, se, df, is_chance: self.is_chance }.holds(truth, reach).into()
            },
        );
        (self.value, holds.is(1.0))
    }
}

impl Estimated {
    pub fn chance(value: f64, se: f64, df: f64) -> Self {
        Self { is_chance: true, ..Self::new(value, se, df) }
    }

    /// A value on the interval's scale, and the standard error there.
    fn scaled(self, value: f64) -> (f64, f64) {
        match self.is_chance {
            true => (libm::log(value / (1.0 - value)), self.se / (self.value * (1.0 - self.value))),
            false => (value, self.se),
        }
    }

    pub fn limits(self, reach: &Reach) -> (f64, f64) {
        let (centre, se) = self.scaled(self.value);
        let width = se
            * match self.df {
                f64::INFINITY => reach.z,
                df if df.is_nan() => df,
                df => Reference::Student.critical(reach.tail, df),
            };
        let back =
            |limit: f64| if self.is_chance { 1.0 / (1.0 + libm::exp(-limit)) } else { limit };
        (back(centre - width), back(centre + width))
    }

    /// The ratio that this is the logarithm of.
    pub fn as_ratio(self, reach: &Reach) -> Interval {
        let (low, high) = self.limits(reach);
        Interval::new(libm::exp(self.value), (libm::exp(low), libm::exp(high)))
    }

    /// Whether there is an interval, and it holds `truth`.
    pub fn holds(self, truth: f64, reach: &Reach) -> bool {
        let ((centre, se), (truth, _)) = (self.scaled(self.value), self.scaled(truth));
        let t = Evidence { value: ((centre - truth) / se).abs(), df: self.df };
        let misses =
            if self.df == f64::INFINITY { t.value > reach.z } else { reach.t.is_passed(t) };
        !t.value.is_nan() && !misses
    }
}
