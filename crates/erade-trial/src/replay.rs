//! Stored events to a state, checking each one. No trial is read in any other way.

use crate::event::{Allocation, Entry, Event, FORMAT};
use crate::key::{Key, sha256};
use crate::state::State;
use crate::store::{Row, Transaction};
use crate::{Error, Result, text};

/// Events fetched at a time.
const PAGE: i64 = 2000;
/// Lets a later release sum in another order. Arms and draws must agree exactly.
const TOLERANCE: f64 = 1e-9;

/// Brings `known`, or nothing, up to the end of the stored ledger.
pub(crate) fn catch_up(tx: &mut Transaction, trial: i64, known: Option<State>) -> Result<State> {
    let rows = tx.query_for_update(
        "SELECT name, events, head FROM erade_trials WHERE id = $1",
        &[trial.into()],
    )?;
    let row = rows.first().ok_or_else(|| Error::damaged(1, "the trial was removed"))?;
    let (name, events, head) = (row.text(0)?, row.integer(1)?.unsigned_abs(), row.text(2)?);
    let mut state = match known {
        Some(state) if state.events() == events && state.head() == head => return Ok(state),
        Some(state) => state,
        None => begin(tx, trial)?,
    };
    loop {
        let page = fetch(tx, trial, state.events(), PAGE)?;
        for row in &page {
            let (entry, hash) = read(row, state.chain.last())?;
            state.apply(&entry.event, entry.at).map_err(|why| Error::damaged(entry.seq, why))?;
            state.chain.push((entry, hash));
        }
        if page.len() < PAGE as usize {
            break;
        }
    }
    if text::key(&state.name) != text::key(name) {
        Err(Error::damaged(1, "it belongs to another trial"))
    } else if state.events() < events {
        Err(Error::damaged(state.events() + 1, "it is missing"))
    } else if state.events() > events {
        Err(Error::damaged(events + 1, "the trial's recorded head is older than this event"))
    } else if state.head() != head {
        Err(Error::damaged(events, "its hash is not the trial's recorded head"))
    } else {
        Ok(state)
    }
}

fn fetch(tx: &mut Transaction, trial: i64, after: u64, limit: i64) -> Result<Vec<Row>> {
    tx.query(
        "SELECT seq, body, hash FROM erade_events WHERE trial = $1 AND seq > $2 \
         ORDER BY seq LIMIT $3",
        &[trial.into(), after.into(), limit.into()],
    )
}

fn begin(tx: &mut Transaction, trial: i64) -> Result<State> {
    let rows = fetch(tx, trial, 0, 1)?;
    let first = rows.first().ok_or_else(|| Error::damaged(1, "it is missing"))?;
    let (entry, hash) = read(first, None)?;
    let Event::Created(creation) = &entry.event else {
        return Err(Error::damaged(1, "it does not create the trial"));
    };
    if creation.format != FORMAT {
        return Err(Error::damaged(1, "it was written by a later release of erade; upgrade"));
    }
    let rows = tx.query("SELECT secret FROM erade_keys WHERE trial = $1", &[trial.into()])?;
    let key = rows
        .first()
        .and_then(|row| Key::from_hex(row.text(0).ok()?))
        .filter(|key| key.commitment() == creation.key_commitment)
        .ok_or_else(|| Error::damaged(1, "the stored key is not the one that it commits to"))?;
    let mut state = State::new(creation, entry.at, key).map_err(|why| Error::damaged(1, why))?;
    state.chain.push((entry, hash));
    Ok(state)
}

/// The entry in `row`, if it is intact and follows `last`.
fn read(row: &Row, last: Option<&(Entry, String)>) -> Result<(Entry, String)> {
    let seq = last.map_or(1, |(entry, _)| entry.seq + 1);
    let damaged = |cause| Error::damaged(seq, cause);
    if row.integer(0).ok() != i64::try_from(seq).ok() {
        return Err(damaged("it is missing"));
    }
    let body = row.text(1).map_err(|_| damaged("it is not text"))?;
    let hash = sha256(body);
    if row.text(2).ok() != Some(&hash) {
        return Err(damaged("its text does not match its hash"));
    }
    // The parser's message could quote an arm.
    let entry: Entry = serde_json::from_str(body)
        .map_err(|_| damaged("it cannot be read; if a later release of erade wrote it, upgrade"))?;
    if entry.seq != seq {
        Err(damaged("another event stands in its place"))
    } else if entry.previous.as_ref() != last.map(|(_, hash)| hash) {
        Err(damaged("it does not link to the event before it, so one of the two was rewritten"))
    } else if last.is_some_and(|(last, _)| entry.at <= last.at) {
        Err(damaged("it is dated no later than the event before it"))
    } else {
        Ok((entry, hash))
    }
}

/// Names the first part of a recorded assignment that the design and the key do not give.
pub(crate) fn compare(recorded: &Allocation, computed: &Allocation) -> Result<()> {
    fn close(a: &f64, b: &f64) -> bool {
        (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(1.0)
    }
    fn both<T>(a: &Option<T>, b: &Option<T>, same: impl Fn(&T, &T) -> bool) -> bool {
        a.as_ref().zip(b.as_ref()).map_or(a.is_none() && b.is_none(), |(a, b)| same(a, b))
    }
    fn all<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
    }
    let (a, b) = (recorded, computed);
    let parts = [
        ("randomization number", a.number == b.number),
        ("estimates", all(&a.estimates, &b.estimates, |a, b| both(a, b, close))),
        ("target", both(&a.target, &b.target, |a, b| all(a, b, close))),
        ("probabilities", all(&a.probabilities, &b.probabilities, close)),
        ("draws", a.draws == b.draws),
        ("arm", a.arm == b.arm),
    ];
    match parts.iter().find(|(_, agrees)| !agrees) {
        Some((part, _)) => Err(Error::conflict(format!("recomputing it changes its {part}"))),
        None => Ok(()),
    }
}
