//! Its tally and estimate: the rate is (events + 0.5) / (known outcomes + 1).

use crate::lanes::Lanes;
use crate::outcome::family::Small;
use crate::target::Estimate;

/// Sums of whole numbers, and so exact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally<V> {
    pub count: V,
    pub events: V,
    pub squares: V,
}

impl<V: Lanes> Tally<V> {
    #[inline(always)]
    pub fn empty(zero: V) -> Self {
        Self { count: zero, events: zero, squares: zero }
    }

    #[inline(always)]
    pub fn add(&mut self, events: V) {
        *self = self.with(&Self { count: events.splat(1.0), events, squares: events * events });
    }

    /// The two groups as one.
    #[inline(always)]
    pub fn with(&self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            events: self.events + other.events,
            squares: self.squares + other.squares,
        }
    }

    /// NaN with no outcome.
    #[inline(always)]
    pub fn mean(&self) -> V {
        self.events / self.count
    }

    /// The sample variance; NaN with fewer than two outcomes.
    #[inline(always)]
    pub fn variance(&self) -> V {
        let spread = self.count * self.squares - self.events * self.events;
        spread.larger(spread.zero()) / (self.count * (self.count - 1.0))
    }

    #[inline(always)]
    pub fn estimate(&self) -> Estimate<V> {
        at_rate((self.events + 0.5) / (self.count + 1.0))
    }
}

/// A design takes the counts as Poisson.
#[inline(always)]
pub(super) fn at_rate<V: Lanes>(rate: V) -> Estimate<V> {
    Estimate { mean: rate, variance: rate }
}

impl<V: Lanes> Small<V> for Tally<V> {
    #[inline(always)]
    fn merge(&mut self, other: &Self, choose: impl Fn(V, V) -> V) {
        self.count = choose(self.count, other.count);
        self.events = choose(self.events, other.events);
        self.squares = choose(self.squares, other.squares);
    }
}
