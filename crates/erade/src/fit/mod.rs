//! Regressions, with one trial in each lane. Those that feed an assignment must have the same bits
//! everywhere, which no library of linear algebra promises.
//!
//! A patient's row starts with a 1. Nothing here depends on a column's unit or origin.

mod adjusted;
mod balance;
mod cox;
mod firth;
mod link;
mod rare;
mod rows;
mod standardise;
mod symmetric;
mod triangle;

pub(crate) use adjusted::{Adjusted, Flaw};
pub(crate) use balance::Balance;
pub(crate) use firth::Firth;
pub(crate) use link::Link;
pub(crate) use rare::FEWEST_FOR_A_SLOPE;
pub(crate) use rows::ArmRows;
pub(crate) use standardise::Layout;
pub(crate) use symmetric::{Decomposed, add_multiple, add_outer, dot, predictor};
pub(crate) use triangle::LeastSquares;

use crate::lanes::Lanes;

/// Newton's method gives up after so many steps.
const MOST_STEPS: usize = 100;

/// The part of a Newton step to take, so that it moves the linear predictor by at most `reach`, as
/// a root mean square. `decrement` is the step times the score, and `weight` the sum of the weights.
#[inline(always)]
pub(crate) fn shortened<V: Lanes>(decrement: V, weight: V, reach: V) -> V {
    reach.splat(1.0).smaller(reach * (weight / decrement.abs()).sqrt())
}

/// What to measure a column of so many `values` from: the median of some of them. Unlike their mean or
/// their first, it is near the bulk whatever the outliers, and it makes a constant exactly 0.
pub(crate) fn centre(count: usize, value: impl Fn(usize) -> f64) -> f64 {
    let mut some = Vec::from_iter((0..count).step_by(count / 16 + 1).map(value));
    some.sort_unstable_by(f64::total_cmp);
    some.get(some.len() / 2).copied().unwrap_or(0.0)
}

/// Compiles `work` for the commonest widths of a row, whose loops then unroll, and once for any.
macro_rules! with_width {
    ($lanes:ty, $given:expr, |$width:ident| $work:expr) => {{
        let given: usize = $given;
        #[allow(unused_mut, reason = "some work changes what it borrows")]
        let mut work = $crate::lanes::inlined(
            #[inline(always)]
            |$width: usize| $work,
        );
        match given {
            2 if const { <$lanes>::COUNT > 1 } => work(2),
            3 if const { <$lanes>::COUNT > 1 } => work(3),
            4 if const { <$lanes>::COUNT > 1 } => work(4),
            width => work(width),
        }
    }};
}
pub(crate) use with_width;
