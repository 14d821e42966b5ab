//! Keeps every share at or above a floor.

use crate::lanes::{Lanes, Open};

/// Lifts shares below `floor` to it and shrinks the others in proportion, until all hold. A closed
/// arm has no share, before or after.
#[inline(always)]
pub(super) fn lift<V: Lanes>(shares: &mut [V], floor: f64, open: Open<'_, V>) {
    let floor = shares[0].splat(floor);
    // Each round that changes anything lifts another arm, and one arm always stays above.
    for _ in 1..shares.len() {
        let (mut room, mut free) = (floor.splat(1.0), floor.zero());
        for (arm, &share) in shares.iter().enumerate() {
            let lifted = share.at_most(floor);
            room = room - floor.only(open.and(arm, lifted));
            free = free + share.only(!lifted);
        }
        let scale = room / free;
        for share in shares.iter_mut() {
            *share = V::select(share.at_most(floor), floor, *share * scale);
        }
    }
    open.clear(shares);
}

#[cfg(test)]
mod tests {
    #[test]
    fn shrinking_can_push_another_share_to_the_floor() {
        let mut shares = [0.01, 0.21, 0.78];
        super::lift(&mut shares, 0.2, crate::lanes::Open::all());
        assert!(
            shares.iter().zip([0.2, 0.2, 0.6]).all(|(a, b)| (a - b).abs() < 1e-15),
            "{shares:?}"
        );
    }
}
