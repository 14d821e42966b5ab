//! Numbers that stand apart from the rest of their column: codes such as -99 and 9999, and slips.

use crate::convention::sentinel_digits;

/// The row and the value of the first cell with each such number. `cells` are rows and values.
pub(super) fn suspects(cells: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
    let (mut low, mut high, mut count) = (f64::INFINITY, f64::NEG_INFINITY, 0);
    let (mut found, mut negatives) = (Vec::<(usize, f64)>::new(), 0);
    for (row, number) in cells {
        if sentinel_digits(number).is_none() {
            (low, high, count) = (low.min(number), high.max(number), count + 1);
            negatives += usize::from(number < 0.0);
        } else if found.iter().all(|(_, other)| *other != number) {
            found.push((row, number));
        }
    }
    found.retain(|&(_, number)| {
        let (gap, range) = ((low - number).max(number - high), high - low);
        match sentinel_digits(number).unwrap_or(0) {
            digits if count == 0 => digits > 3 || (digits > 1 && number < 0.0),
            // The shorter a number, the likelier it is to be a real value.
            1 => count >= 5 && gap > range.max(2.0),
            2 if number > 0.0 => gap > 2.0 * range && (count >= 5 || number > 3.0 * high),
            // A negative number or two among many positive ones may be codes of other shapes.
            _ if number < low.min(0.0) && negatives <= (count / 4).min(2) => true,
            2 => gap > range / 2.0,
            3 => gap > range / 2.0 && (count >= 5 || number.abs() > 2.0 * high.abs()),
            _ => gap > range / 4.0,
        }
    });
    found
}

/// The row of a value beyond a gap three times as wide as the other values spread. A long tail
/// seldom has such a gap, and a few slips together do not hide it. A value that lost a digit leaves
/// a smaller gap, so it is enough to be under a quarter of values that span less than a factor of four.
pub(super) fn far_out(cells: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
    const FEWEST: usize = 10;
    let mut cells = Vec::from_iter(cells);
    let count = Some(cells.len()).filter(|count| *count >= FEWEST)?;
    let deepest = (count / FEWEST).min(FEWEST);
    // Only the two ends need to be in order.
    let rising = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0));
    let (lowest, _, rest) = cells.select_nth_unstable_by(deepest, rising);
    lowest.sort_unstable_by(rising);
    let (_, _, highest) = rest.select_nth_unstable_by(rest.len() - 1 - deepest, rising);
    highest.sort_unstable_by(rising);
    (1..=deepest).find_map(|ends| {
        let (low, high) = (cells[ends].1, cells[count - 1 - ends].1);
        let (below, above) = (cells[ends - 1], cells[count - ends]);
        let is_wide = |gap: f64| high > low && gap > 3.0 * (high - low);
        let is_low =
            is_wide(low - below.1) || (high > low && high < 4.0 * low && 4.0 * below.1 < low);
        is_wide(above.1 - high).then_some(above.0).or(is_low.then_some(below.0))
    })
}

#[cfg(test)]
mod tests {
    use super::far_out;

    #[test]
    fn the_nearest_of_up_to_a_tenth_of_slips_is_found_at_either_end() {
        for (count, side) in (10..140).flat_map(|count| [(count, 1.0), (count, -1.0)]) {
            let most = (count / 10).min(10);
            for slips in 1..=most + 1 {
                // 149 is a prime, so this shuffles the rows.
                let row = |rank: usize| rank * 149 % count;
                let value =
                    |rank| side * if rank < slips { 1e4 + rank as f64 } else { rank as f64 };
                let mut cells = Vec::from_iter((0..count).map(|rank| (row(rank), value(rank))));
                cells.sort_by_key(|cell| cell.0);
                assert_eq!(
                    far_out(cells.into_iter()),
                    (slips <= most).then_some(row(0)),
                    "{slips} of {count}"
                );
            }
        }
    }

    #[test]
    fn slips_are_far_out_and_a_long_tail_or_a_rare_flag_is_not() {
        let with = |slips: &[f64]| {
            let ages = (0..40).map(|patient| f64::from(45 + patient * patient % 31));
            far_out(slips.iter().copied().chain(ages).enumerate())
        };
        assert_eq!(
            [with(&[630.0]), with(&[700.0, 630.0]), with(&[-160.0])],
            [Some(0), Some(1), Some(0)]
        );
        assert_eq!([with(&[7.5]), with(&[0.0]), with(&[4.5, 6.3])], [Some(0), Some(0), Some(1)]);
        assert_eq!([with(&[]), with(&[18.0, 104.0])], [None; 2]);
        assert_eq!(far_out((0..40).map(|row| (row, 1.5_f64.powi(row as i32)))), None);
        assert_eq!(far_out((0..40).map(|row| (row, f64::from(row == 7)))), None);
    }
}
