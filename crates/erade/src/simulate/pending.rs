//! Outcomes that have happened but are not yet known.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::lanes::Lanes;
use crate::records::Observation;

#[derive(Clone, Copy)]
pub(super) struct Late<V, A> {
    pub due: f64,
    pub stratum: usize,
    pub seen: Observation<V, A>,
}

pub(super) struct Pending<V, A> {
    outcomes: VecDeque<Late<V, A>>,
    /// If outcomes can overtake each other: the time, then the position, of each still to come.
    order: Option<BinaryHeap<Reverse<u128>>>,
}

impl<V: Lanes, A: Copy> Pending<V, A> {
    #[inline(always)]
    pub fn new(overtaking: bool) -> Self {
        Self { outcomes: VecDeque::new(), order: overtaking.then(BinaryHeap::new) }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.outcomes.clear();
        self.order.iter_mut().for_each(BinaryHeap::clear);
    }

    #[inline(always)]
    pub fn push(&mut self, late: Late<V, A>) {
        if let Some(order) = self.order.as_mut().filter(|_| V::COUNT == 1) {
            // Times are not negative, so their bits sort as they do.
            order.push(Reverse(u128::from(late.due.to_bits()) << 64 | self.outcomes.len() as u128));
        }
        self.outcomes.push_back(late);
    }

    /// The earliest outcome, if it is known by `now`.
    #[inline(always)]
    pub fn pop(&mut self, now: f64) -> Option<Late<V, A>> {
        match self.order.as_mut().filter(|_| V::COUNT == 1) {
            Some(order) if (order.peek()?.0 >> 64) as u64 <= now.to_bits() => {
                order.pop().map(|Reverse(key)| self.outcomes[key as u32 as usize])
            }
            None if self.outcomes.front()?.due <= now => self.outcomes.pop_front(),
            _ => None,
        }
    }
}
