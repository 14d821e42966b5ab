//! The hazard ratio of two arms, by Cox's partial likelihood with Efron's handling of ties.

use super::lifetimes::risk_sets;
use crate::inference::Estimated;
use crate::lanes::{Lanes, Mask};
use crate::records::Life;

const MOST_STEPS: usize = 100;

struct Likelihood<V: Lanes> {
    /// For each event, the weight of each arm in its risk set. A lane without one has 0 and 1.
    risk: Vec<(V, V)>,
    /// The first arm's events.
    events: V,
    has_maximum: V::Mask,
}

impl<V: Lanes> Likelihood<V> {
    fn new(zero: V, lives: &[Life<V>], pair: [usize; 2]) -> Self {
        zero.outlined(
            #[inline(always)]
            || Self::gather(zero, lives, pair),
        )
    }

    #[inline(always)]
    fn gather(zero: V, lives: &[Life<V>], pair: [usize; 2]) -> Self {
        let (mut risk, mut events) = (Vec::with_capacity(lives.len()), zero);
        let [mut bounded_below, mut bounded_above] = [zero.constant_mask(false); 2];
        risk_sets(
            lives,
            &pair,
            &mut [zero; 6],
            #[inline(always)]
            |at_risk, died| {
                let tied = died[0] + died[1];
                if !tied.above(0.0).any() {
                    return;
                }
                events = events + died[0];
                bounded_below = bounded_below | (died[0].above(0.0) & at_risk[1].above(0.0));
                bounded_above = bounded_above | (died[1].above(0.0) & at_risk[0].above(0.0));
                let (mut earlier, mut own, mut other) = (0.0, at_risk[0], at_risk[1]);
                loop {
                    let is_event = tied.above(earlier);
                    risk.push((own.only(is_event), V::select(is_event, other, zero.splat(1.0))));
                    earlier += 1.0;
                    if !tied.above(earlier).any() {
                        break;
                    }
                    let gone = zero.splat(earlier) / tied;
                    (own, other) = (at_risk[0] - gone * died[0], at_risk[1] - gone * died[1]);
                }
            },
        );
        Self { risk, events, has_maximum: bounded_below & bounded_above }
    }

    /// The score and the information at this hazard ratio.
    #[inline(always)]
    fn at(&self, ratio: V) -> (V, V) {
        let (mut expected, mut information) = (ratio.zero(), ratio.zero());
        for &(own, other) in &self.risk {
            let chance = own * ratio / (own * ratio + other);
            expected = expected + chance;
            information = information + chance * chance.complement();
        }
        (self.events - expected, information)
    }
}

/// The score test's z at this log hazard ratio: positive if the first arm has more events than that
/// would give it.
#[inline(always)]
pub(super) fn score<V: Lanes>(zero: V, lives: &[Life<V>], pair: [usize; 2], effect: f64) -> V {
    let (score, information) = Likelihood::new(zero, lives, pair).at(zero.splat(libm::exp(effect)));
    (score / information.sqrt()).valid_if(information.above(0.0))
}

/// The log hazard ratio of the first arm to the second, in the lanes that are `wanted`; NaN if it
/// is not finite.
pub(super) fn log_hazard_ratio<V: Lanes>(
    lives: &[Life<V>],
    pair: [usize; 2],
    wanted: V,
) -> Estimated<V> {
    wanted.outlined(
        #[inline(always)]
        || {
            let (zero, one) = (wanted.zero(), wanted.splat(1.0));
            let likelihood = Likelihood::new(zero, lives, pair);
            let mut going = likelihood.has_maximum & wanted.above(0.0);
            let (mut estimate, mut se) = (zero, zero.splat(f64::NAN));
            for _ in 0..MOST_STEPS {
                if !going.any() {
                    break;
                }
                let (score, information) = likelihood.at(estimate.map(libm::exp));
                // The third derivative is at most the second, so steps this short converge.
                let step = (score / information).larger(-one).smaller(one);
                let is_done = going & step.abs().below(1e-7);
                estimate = estimate + step.only(going);
                se = V::select(is_done, information.sqrt().inverse(), se);
                going = going & !is_done;
            }
            Estimated::large_sample(estimate.valid_if(se.defined()), se)
        },
    )
}
