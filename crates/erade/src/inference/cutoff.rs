//! From a statistic to its p-value, and quickly to a decision.

use std::sync::OnceLock;

use super::evidence::Evidence;
use crate::lanes::{Lanes, Mask};
use crate::math::distribution::{chi_square_tail, fisher_tail, student_tail};
use crate::math::{bisect, normal};

/// A statistic's distribution when the arms are alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reference {
    Normal,
    Student,
    ChiSquare(usize),
    Fisher(usize),
}

impl Reference {
    /// For the comparison of `groups` arms, by a statistic that may be a t or an F.
    pub fn of(is_studentized: bool, groups: usize) -> Self {
        match (is_studentized, groups - 1) {
            (false, 1) => Self::Normal,
            (true, 1) => Self::Student,
            (false, df) => Self::ChiSquare(df),
            (true, df) => Self::Fisher(df),
        }
    }

    /// The chance of exceeding `value`.
    pub fn tail(self, value: f64, df: f64) -> f64 {
        match self {
            _ if value.is_nan() => f64::NAN,
            Self::Normal => normal::tail(value),
            Self::Student => student_tail(value, df),
            Self::ChiSquare(df1) => chi_square_tail(value, df1),
            Self::Fisher(df1) => fisher_tail(value, df1 as f64, df),
        }
    }

    /// The value exceeded with chance `tail`, which is below 1/2.
    pub fn critical(self, tail: f64, df: f64) -> f64 {
        if self == Self::Normal {
            return if tail > 0.0 { normal::critical(tail) } else { f64::INFINITY };
        }
        let is_past = |value: f64| self.tail(value, df) < tail;
        let mut doublings = std::iter::successors(Some(1.0), |high| Some(high * 2.0)).take(500);
        doublings
            .find(|&high| is_past(high))
            .map_or(f64::INFINITY, |high| bisect(0.0, high, is_past))
    }
}

/// Degrees of freedom up to 2^22, beyond any planned trial's, are bracketed.
const BRACKETS: usize = 23;

/// The value that a statistic must exceed.
#[derive(Debug)]
pub(crate) enum Cutoff {
    Fixed(f64),
    /// A t or an F, whose degrees of freedom vary from trial to trial. The critical values at powers
    /// of two settle nearly every trial without the cost of a p-value.
    Varying {
        reference: Reference,
        tail: f64,
        brackets: Box<[OnceLock<f64>; BRACKETS]>,
    },
}

impl Cutoff {
    pub fn new(reference: Reference, tail: f64) -> Self {
        match reference {
            Reference::Normal | Reference::ChiSquare(_) => {
                Self::Fixed(reference.critical(tail, 0.0))
            }
            _ => Self::Varying { reference, tail, brackets: Box::default() },
        }
    }

    #[inline(always)]
    pub fn is_passed<V: Lanes>(&self, evidence: Evidence<V>) -> V::Mask {
        match self {
            Self::Fixed(critical) => evidence.value.above(*critical),
            _ if !evidence.value.above(0.0).any() => evidence.value.constant_mask(false),
            _ => evidence
                .value
                .map_with(evidence.df, |value, df| f64::from(u8::from(self.passes(value, df))))
                .is(1.0),
        }
    }

    #[inline(never)]
    fn passes(&self, value: f64, df: f64) -> bool {
        let Self::Varying { reference, tail, brackets } = self else { return false };
        let power = (df as u64).checked_ilog2().map_or(BRACKETS, |power| power as usize);
        // Nearer the median, a critical F need not fall as the degrees of freedom rise.
        if power + 1 < BRACKETS && (*tail <= 0.25 || *reference == Reference::Student) {
            let at = |power: usize| {
                *brackets[power].get_or_init(|| reference.critical(*tail, (1u64 << power) as f64))
            };
            let (surely, surely_not) = (value > at(power), value <= at(power + 1));
            if surely | surely_not {
                return surely;
            }
        }
        reference.tail(value, df) < *tail
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_brackets_decide_as_the_p_value_does() {
        for reference in [Reference::Student, Reference::Fisher(2), Reference::Fisher(19)] {
            for tail in [0.0005, 0.025, 0.25, 0.45] {
                let cutoff = Cutoff::new(reference, tail);
                for step in 0..2000 {
                    let (value, df) =
                        (f64::from(step % 101) * 0.05, 1.0 + f64::from(step * step % 997) * 0.3);
                    let expected = reference.tail(value, df) < tail;
                    assert_eq!(
                        cutoff.is_passed(Evidence { value, df }),
                        expected,
                        "{reference:?} {value} {df}"
                    );
                }
                assert!(cutoff.is_passed(Evidence { value: f64::INFINITY, df: f64::NAN }));
                assert!(!cutoff.is_passed(Evidence { value: f64::NAN, df: 5.0 }));
            }
        }
    }
}
