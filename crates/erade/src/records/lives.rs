//! Survival times in the order that tests meet them: by stratum, the longest first.

use super::{Cohort, Response};
use crate::factor::Strata;
use crate::lanes::{Bits, Lanes, TWO_52, sort_descending};

/// All that the tests need of a patient once the times are in order, in the low bits of a number.
#[derive(Clone, Copy)]
pub(crate) struct Life<V>(V);

/// With all these bits set, the patient is on no arm.
const ARM: u64 = 31;
const EVENT: u64 = 32;
const LAST_OF_TIME: u64 = 64;
const LAST_OF_STRATUM: u64 = 128;
const _: () = assert!(crate::limits::ARMS as u64 <= ARM);

impl<V: Lanes> Life<V> {
    #[inline(always)]
    fn has(self, field: u64, value: u64) -> V::Mask {
        let bits = self.0.bits();
        V::from_bits((bits & bits.splat(field)) | bits.splat(TWO_52.to_bits()))
            .is(TWO_52 + value as i64 as f64)
    }

    pub fn lane(&self, lane: usize) -> Life<f64> {
        Life(self.0.lane(lane))
    }

    #[inline(always)]
    pub fn is_arm(self, arm: usize) -> V::Mask {
        self.has(ARM, arm as u64)
    }

    #[inline(always)]
    pub fn is_event(self) -> V::Mask {
        self.has(EVENT, EVENT)
    }

    /// Whether no later life of the stratum is tied with this one.
    #[inline(always)]
    pub fn is_last_of_time(self) -> V::Mask {
        self.has(LAST_OF_TIME, LAST_OF_TIME)
    }

    #[inline(always)]
    pub fn is_last_of_stratum(self) -> V::Mask {
        self.has(LAST_OF_STRATUM, LAST_OF_STRATUM)
    }
}

/// One trial in each lane.
#[derive(Clone)]
pub(crate) struct Lives<V> {
    pub whole: Vec<Life<V>>,
    /// Empty unless the test has strata.
    pub by_stratum: Vec<Life<V>>,
}

impl<V> Default for Lives<V> {
    fn default() -> Self {
        Self { whole: Vec::new(), by_stratum: Vec::new() }
    }
}

impl Lives<f64> {
    /// Of a real trial. There are none unless its outcome is a lifetime.
    pub fn of(cohort: &Cohort, adjust: Option<&Strata>) -> Self {
        let arms = Vec::from_iter(cohort.entries.iter().map(|entry| entry.arm as f64));
        let within = |strata: &Strata| Order::new(cohort, strata).with_arms(&arms);
        Self {
            whole: within(&Strata::default()),
            by_stratum: adjust.map(within).unwrap_or_default(),
        }
    }
}

/// A real trial's times, whatever the arms: each patient's position, and their [`Life`] on arm 0.
#[derive(Default)]
pub(crate) struct Order(Vec<(u32, f64)>);

impl Order {
    pub fn new(cohort: &Cohort, strata: &Strata) -> Self {
        let mut lives = Vec::new();
        for (patient, entry) in cohort.entries.iter().enumerate() {
            if let Some((time, event)) = entry.response.and_then(Response::lifetime) {
                // Times are not negative, so their bits sort as they do.
                let key = (cohort.stratum_of(patient, strata) as u32, !time.abs().to_bits());
                lives.push((key, patient as u32, event));
            }
        }
        lives.sort_unstable_by_key(|life| life.0);
        let life = |(index, &(key, patient, event)): (usize, &((u32, u64), u32, bool))| {
            let next = lives.get(index + 1).map(|next| next.0);
            let bits = EVENT * u64::from(event)
                + LAST_OF_TIME * u64::from(next != Some(key))
                + LAST_OF_STRATUM * u64::from(next.is_none_or(|next| next.0 != key.0));
            (patient, TWO_52 + bits as f64)
        };
        Self(lives.iter().enumerate().map(life).collect())
    }

    #[inline(always)]
    pub fn with_arms<V: Lanes>(&self, arms: &[V]) -> Vec<Life<V>> {
        let mut lives = Vec::with_capacity(self.0.len());
        for &(patient, life) in &self.0 {
            lives.push(Life(arms[patient as usize] + life));
        }
        lives
    }
}

/// Puts simulated trials' times in order, each lane by itself.
///
/// A patient becomes one number, whose bits are the stratum, the time, the event and the arm. The
/// time keeps at least nine digits.
pub(crate) struct Sorter<V> {
    keys: Vec<V>,
    /// The bits below the stratum's.
    width: u32,
}

/// The top bits of every key, which make it an ordinary positive number.
const KEY: u32 = 61;

impl<V: Lanes> Sorter<V> {
    pub fn new(strata: usize) -> Self {
        Self { keys: Vec::new(), width: KEY - strata.next_power_of_two().ilog2() }
    }

    /// `arm` is -1 for a patient who does not count, and `event` is 0 or 1.
    #[inline(always)]
    pub fn add(&mut self, stratum: V, time: V, event: V, arm: V) {
        let arm = V::select(arm.below(0.0), arm.splat(ARM as f64), arm);
        let (low, time) = ((arm + event * EVENT as f64 + TWO_52).bits(), time.abs().bits());
        let (kept, top) = (low.splat(ARM | EVENT), low.splat(1 << KEY));
        let time = (time.right(63 - self.width) | kept) ^ kept;
        let stratum = (stratum + TWO_52).bits().left(self.width);
        self.keys.push(V::from_bits(top | stratum | time | (low & kept)));
    }

    /// Replaces `lives` by the patients added since the last call.
    #[inline(always)]
    pub fn sort_into(&mut self, lives: &mut Vec<Life<V>>) {
        sort_descending(&mut self.keys);
        lives.clear();
        for (index, &key) in self.keys.iter().enumerate() {
            let next = self.keys.get(index + 1).copied().unwrap_or(key.zero());
            let (bits, changed) = (key.bits(), key.bits() ^ next.bits());
            let is_same = crate::lanes::inlined(
                #[inline(always)]
                |width: u32| {
                    let top = bits.splat(1 << 62);
                    V::from_bits(changed.right(width) | top).equals(V::from_bits(top))
                },
            );
            let own = V::from_bits((bits & bits.splat(ARM | EVENT)) | bits.splat(TWO_52.to_bits()));
            let of_time = key.splat(LAST_OF_TIME as f64).only(!is_same(LAST_OF_TIME.ilog2()));
            let of_stratum = key.splat(LAST_OF_STRATUM as f64).only(!is_same(self.width));
            lives.push(Life(own + of_time + of_stratum));
        }
        self.keys.clear();
    }
}
