//! The events' times, where a clock was wrong. The order of events never rests on them.

use crate::time::{DAY, SKEW};
use crate::{Remedy, Time};

/// Runs of events that a warning names.
const LISTED: usize = 5;

/// Times that rise with the ledger's order. As many as can be are kept, and the rest follow closely
/// on the one before.
pub(crate) fn in_order(times: &[Time], now: Time) -> Vec<Time> {
    let mut ordered = times.to_vec();
    if times.is_sorted_by(|a, b| a < b) {
        return ordered;
    }
    let kept = longest_rise(times, now.plus(SKEW));
    let first = kept.iter().position(|&kept| kept);
    let mut last = first.map_or(now, |first| times[first].plus(-1 - first as i64));
    for (time, kept) in ordered.iter_mut().zip(kept) {
        last = if kept { last.plus(1).max(*time) } else { last.plus(1) };
        *time = last;
    }
    ordered
}

/// Marks the most times that never fall, among those no later than `limit` (patience sorting).
fn longest_rise(times: &[Time], limit: Time) -> Vec<bool> {
    let (mut ends, mut before) = (Vec::<usize>::new(), vec![None; times.len()]);
    for (index, &time) in times.iter().enumerate().filter(|(_, time)| **time <= limit) {
        let length = ends.partition_point(|&end| times[end] <= time);
        before[index] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut kept = vec![false; times.len()];
    for index in std::iter::successors(ends.last().copied(), |&index| before[index]) {
        kept[index] = true;
    }
    kept
}

/// A run of events that are dated in the future, or out of line with the others.
struct Jump {
    first: u64,
    last: u64,
    /// The first one's time, and where the order of events puts it.
    time: Time,
    ordered: Time,
    /// The first release dated each event after a fast one 1 µs later, so no one shift mends them.
    is_copied: bool,
}

fn jumps(times: &[Time], now: Time) -> Vec<Jump> {
    let ordered = in_order(times, now);
    let is_wrong = |&index: &usize| {
        times[index] > now.plus(SKEW) || times[index].0.abs_diff(ordered[index].0) > SKEW as u64
    };
    let wrong = Vec::from_iter((0..times.len()).filter(is_wrong));
    let jump = |run: &[usize]| Jump {
        first: run[0] as u64 + 1,
        last: run[run.len() - 1] as u64 + 1,
        time: times[run[0]],
        ordered: ordered[run[0]],
        is_copied: run.windows(2).any(|pair| times[pair[0]].plus(1) == times[pair[1]]),
    };
    wrong.chunk_by(|a, b| a + 1 == *b).map(jump).collect()
}

impl Jump {
    fn warning(&self, now: Time) -> String {
        let &Self { first, last, time, ordered, is_copied } = self;
        let several = format!("events {first} to {last} are dated from");
        let (events, what) = match (first == last, is_copied) {
            (true, _) => (format!("event {first} is dated"), "it its true time"),
            (_, true) => (several, "each its own true time (some only copy the one before)"),
            _ => (several, "the first its true time, and move the others by as much"),
        };
        let gap = match (time > now.plus(SKEW), time > ordered) {
            (true, _) => format!("{} ahead of this machine's clock", span(time, now)),
            (_, true) => format!("{} ahead of the events around it", span(time, ordered)),
            (_, false) => format!("{} behind the events around it", span(time, ordered)),
        };
        format!(
            "a clock jumped: {events} {} UTC, {gap}; if this machine's clock is wrong, set it \
             and look again; if not, give {what}",
            time.to_seconds()
        )
    }

    fn remedy(&self) -> Remedy {
        let through = (self.last > self.first && !self.is_copied).then_some(self.last);
        Remedy::CorrectTime { event: self.first, through }
    }
}

/// Names the events that are dated in the future, or out of line with the others.
pub(crate) fn warnings(times: &[Time], now: Time) -> Vec<String> {
    let jumps = jumps(times, now);
    let mut warnings = Vec::from_iter(jumps.iter().take(LISTED).map(|jump| jump.warning(now)));
    if let more @ 1.. = jumps.len().saturating_sub(LISTED) {
        warnings.push(format!("a clock jumped in {more} more places"));
    }
    warnings
}

/// One for each run of events that [`warnings`] names.
pub(crate) fn remedies(times: &[Time], now: Time) -> Vec<Remedy> {
    jumps(times, now).iter().take(LISTED).map(Jump::remedy).collect()
}

fn span(a: Time, b: Time) -> String {
    match a.0.abs_diff(b.0) as f64 / DAY as f64 {
        days if days >= 2.0 => format!("{days:.0} days"),
        days if days >= 2.0 / 24.0 => format!("{:.0} hours", days * 24.0),
        days => format!("{:.0} minutes", days * 1440.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_events_out_of_line_are_named_and_put_back_in_order() {
        let now = Time(20 * DAY);
        for (days, named) in [
            (&[1, 2, 3][..], None),
            (&[1, 2, 367], Some("event 3 is")),
            (&[1, 367, 368, 369, 5], Some("events 2 to 4 are")),
            (&[1, 2, 15, 3, 4], Some("event 3 is")),
            (&[10, 11, 0, 12], Some("event 3 is")),
            (&[400, 2, 3], Some("event 1 is")),
        ] {
            let times = Vec::from_iter(days.iter().map(|day| Time(day * DAY)));
            let (warnings, ordered) = (warnings(&times, now), in_order(&times, now));
            assert_eq!(warnings.len(), usize::from(named.is_some()), "{days:?}");
            assert!(named.is_none_or(|named| warnings[0].contains(named)), "{warnings:?}");
            assert!(ordered.is_sorted_by(|a, b| a < b) && ordered.last() == times.last());
        }
        let copied = [DAY, 367 * DAY, 367 * DAY + 1].map(Time);
        assert_eq!(remedies(&copied, now), [Remedy::CorrectTime { event: 2, through: None }]);
        let shifted = [DAY, 367 * DAY, 368 * DAY].map(Time);
        assert_eq!(remedies(&shifted, now), [Remedy::CorrectTime { event: 2, through: Some(3) }]);
    }
}
