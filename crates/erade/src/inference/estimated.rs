//! Effects with their intervals.

use serde::Serialize;

use super::cutoff::{Cutoff, Reference};
use super::evidence::Evidence;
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
pub(crate) struct Estimated {
    pub value: f64,
    pub se: f64,
    pub df: f64,
    /// Whether it is a chance, whose interval is on the logit scale.
    is_chance: bool,
}

impl Estimated {
    pub fn new(value: f64, se: f64, df: f64) -> Self {
        Self { value, se, df, is_chance: false }
    }

    pub fn large_sample(value: f64, se: f64) -> Self {
        Self::new(value, se, f64::INFINITY)
    }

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
