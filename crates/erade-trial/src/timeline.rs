//! The events' times, where a clock was wrong. The order of events never rests on them.

use crate::Time;
use crate::time::{DAY, SKEW};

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

/// Names the events that are dated in the future, or out of line with the others.
pub(crate) fn warnings(times: &[Time], now: Time) -> Vec<String> {
    let ordered = in_order(times, now);
    let is_wrong = |&index: &usize| {
        times[index] > now.plus(SKEW) || times[index].0.abs_diff(ordered[index].0) > SKEW as u64
    };
    let wrong = Vec::from_iter((0..times.len()).filter(is_wrong));
    let runs = wrong.chunk_by(|a, b| a + 1 == *b);
    let describe = |run: &[usize]| {
        let (first, last, time) = (run[0] + 1, run[run.len() - 1] + 1, times[run[0]]);
        // The first release dated each event after a fast one 1 µs later, so no one shift mends
        // them.
        let is_copied = run.windows(2).any(|pair| times[pair[0]].plus(1) == times[pair[1]]);
        let several = format!("events {first} to {last} are dated from");
        let (events, what, through) = match run.len() {
            1 => (format!("event {first} is dated"), "its true time", String::new()),
            _ if is_copied => {
                (several, "each its own true time (some only copy the one before)", String::new())
            }
            _ => (several, "the first its true time", format!(" --through {last}")),
        };
        let gap = match (time > now.plus(SKEW), time > ordered[run[0]]) {
            (true, _) => format!("{} ahead of this machine's clock", span(time, now)),
            (_, true) => format!("{} ahead of the events around it", span(time, ordered[run[0]])),
            (_, false) => format!("{} behind the events around it", span(time, ordered[run[0]])),
        };
        format!(
            "a clock jumped: {events} {} UTC, {gap}; if this machine's clock is wrong, set it \
             and look again; if not, give {what} \
             with `erade trial correct-time {first}{through} --at TIME --reason R`",
            time.to_seconds()
        )
    };
    let mut warnings = Vec::from_iter(runs.clone().take(LISTED).map(describe));
    if let more @ 1.. = runs.skip(LISTED).count() {
        warnings.push(format!("a clock jumped in {more} more places"));
    }
    warnings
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
        assert!(warnings(&copied, now)[0].contains("correct-time 2 --at"));
    }
}
