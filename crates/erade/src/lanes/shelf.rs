//! Many copies of some state, of which each lane works on its own: a stratum's counts, say.

use super::{Lanes, inlined};

/// State that can be shown value by value, always in the same order.
pub(crate) trait Values<V> {
    fn each(&mut self, visit: &mut impl FnMut(&mut V));
}

impl<V> Values<V> for [V] {
    #[inline(always)]
    fn each(&mut self, visit: &mut impl FnMut(&mut V)) {
        for value in self {
            visit(value);
        }
    }
}

#[derive(Clone)]
pub(crate) struct Shelf<V> {
    copies: usize,
    /// Every copy's first value, then every copy's second, and so on.
    values: Vec<V>,
}

impl<V: Lanes> Shelf<V> {
    /// Up to this many copies, masking all of them is quicker than going to each lane's own.
    const MASKED: usize = V::COUNT / 2;

    pub fn new(copies: usize) -> Self {
        Self { copies, values: Vec::new() }
    }

    /// Makes every copy like `state`.
    #[inline(never)]
    pub fn fill(&mut self, state: &mut (impl Values<V> + ?Sized)) {
        self.values.clear();
        state.each(&mut |value| self.add(value));
    }

    #[inline(never)]
    fn add(&mut self, value: &V) {
        value.outlined(
            #[inline(always)]
            || self.values.resize(self.values.len() + self.copies, *value),
        );
    }

    /// Sets `state` to each lane's own `copy`. It may be only the first part of what was filled in.
    #[inline(always)]
    pub fn take(&self, copy: V, state: &mut (impl Values<V> + ?Sized)) {
        let (mut rest, copies, own) = (&self.values[..], self.copies, copy.indices());
        state.each(&mut inlined(
            #[inline(always)]
            |value: &mut V| {
                let row;
                (row, rest) = rest.split_at(copies);
                *value = if copies > Self::MASKED {
                    copy.by_lane(
                        #[inline(always)]
                        |lane| row[own[lane] as usize].lane(lane),
                    )
                } else {
                    let mut found = row[0];
                    for (index, &other) in row.iter().enumerate().take(Self::MASKED).skip(1) {
                        found = V::select(copy.is(f64::from(index as u32)), other, found);
                    }
                    found
                };
            },
        ));
    }

    /// The reverse of [`Self::take`].
    #[inline(always)]
    pub fn put(&mut self, copy: V, state: &mut (impl Values<V> + ?Sized)) {
        let (mut rest, copies, own) = (&mut self.values[..], self.copies, copy.indices());
        state.each(&mut inlined(
            #[inline(always)]
            |value: &mut V| {
                let row;
                (row, rest) = std::mem::take(&mut rest).split_at_mut(copies);
                if copies > Self::MASKED {
                    for (lane, &index) in own[..V::COUNT].iter().enumerate() {
                        *row[index as usize].lane_mut(lane) = value.lane(lane);
                    }
                } else {
                    for (index, old) in row.iter_mut().enumerate().take(Self::MASKED) {
                        *old = old.replaced(copy.is(f64::from(index as u32)), *value);
                    }
                }
            },
        ));
    }
}
