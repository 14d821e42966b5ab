//! Each arm's patients with an outcome. A lane's own come first, and rows of zeros fill the rest, so
//! that a fit needs no mask, and each lane's sums are what they would be alone.

use super::link::Link;
use super::symmetric::{add_multiple, add_outer, adding_to, predictor};
use super::with_width;
use crate::lanes::{Lanes, MOST_LANES};

/// After its predictors, a row has the outcome; and then the event, or room for the fitted mean.
pub(super) const EXTRA: usize = 2;

#[derive(Clone)]
pub(crate) struct ArmRows<V> {
    pub width: usize,
    pub(super) arms: Vec<Vec<V>>,
    pub(super) counts: Vec<[u32; MOST_LANES]>,
}

impl<V: Lanes> ArmRows<V> {
    pub fn new(width: usize, arms: usize) -> Self {
        Self { width, arms: vec![Vec::new(); arms], counts: vec![[0; MOST_LANES]; arms] }
    }

    pub fn restart(&mut self) {
        self.arms.iter_mut().for_each(Vec::clear);
        self.counts.fill([0; MOST_LANES]);
    }

    /// Adds a patient, in the lanes where they are on an arm.
    #[inline(always)]
    pub fn add(&mut self, row: &[V], arm: V, outcome: [V; EXTRA]) {
        let (stride, arms) = (self.width + EXTRA, (arm + 1.0).indices());
        for (lane, &after) in arms[..V::COUNT].iter().enumerate().filter(|(_, after)| **after > 0) {
            let (rows, count) =
                (&mut self.arms[after as usize - 1], &mut self.counts[after as usize - 1][lane]);
            let start = *count as usize * stride;
            if rows.len() == start {
                rows.resize(start + stride, arm.zero());
            }
            *count += 1;
            let (own, extra) = rows[start..start + stride].split_at_mut(row.len());
            for (own, value) in own.iter_mut().zip(row) {
                *own.lane_mut(lane) = value.lane(lane);
            }
            for (own, value) in extra.iter_mut().zip(&outcome) {
                *own.lane_mut(lane) = value.lane(lane);
            }
        }
    }

    #[inline(always)]
    pub(super) fn count(&self, arm: usize, zero: V) -> V {
        zero.by_lane(|lane| self.counts[arm][lane].into())
    }

    /// Writes an arm's information and score at these coefficients, and keeps each row's mean.
    pub(super) fn weigh(
        &mut self,
        arm: usize,
        link: Link,
        coefficients: &[V],
        sums: [&mut [V]; 2],
    ) {
        let ([information, score], rows) = (sums, &mut self.arms[arm][..]);
        coefficients[0].outlined(
            #[inline(always)]
            || {
                let zero = coefficients[0].zero();
                information.fill(zero);
                score.fill(zero);
                with_width!(V, self.width, |width| weigh(
                    width,
                    rows,
                    link,
                    coefficients,
                    information,
                    score
                ));
            },
        )
    }
}

#[inline(always)]
fn weigh<V: Lanes>(
    width: usize,
    rows: &mut [V],
    link: Link,
    coefficients: &[V],
    information: &mut [V],
    score: &mut [V],
) {
    // In a loop of their own, the exponentials of several rows overlap.
    for row in rows.chunks_exact_mut(width + EXTRA) {
        row[width + 1] = link.mean(predictor(&row[..width], coefficients));
    }
    adding_to(
        width,
        [information, score],
        #[inline(always)]
        |information, score| {
            for row in rows.chunks_exact(width + EXTRA) {
                let (outcome, mean) = (row[width], row[width + 1]);
                add_outer(information, &row[..width], link.weight(mean));
                add_multiple(score, &row[..width], outcome - mean);
            }
        },
    );
}
