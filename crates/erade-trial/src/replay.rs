//! Stored events to a state, checking each one. No trial is read in any other way.

use crate::event::{Event, FORMAT, StoredEvent};
use crate::key::{Key, sha256};
use crate::state::{Link, State};
use crate::store::{Row, Transaction};
use crate::{Error, ErrorKind, Result, text};

/// Events fetched at a time.
const PAGE: i64 = 2000;

/// Where a trial's row says that its ledger ends.
#[derive(Clone, PartialEq)]
pub(crate) struct Head {
    name: String,
    pub events: u64,
    pub hash: String,
}

impl Head {
    /// In a writing transaction this waits for the trial's lock, and takes it.
    pub(crate) fn read(tx: &mut Transaction, trial: i64) -> Result<Self> {
        let rows = tx.query_for_update(
            "SELECT name, events, head FROM erade_trials WHERE id = $1",
            &[trial.into()],
        )?;
        let row = rows.first().ok_or_else(|| Error::damaged(1, "the trial was removed"))?;
        let read = || {
            let (name, events, hash) = (row.text(0).ok()?, row.integer(1).ok()?, row.text(2).ok()?);
            Some(Self { name: name.into(), events: events.unsigned_abs(), hash: hash.into() })
        };
        read().ok_or_else(|| Error::damaged(1, "the trial's recorded head cannot be read"))
    }

    pub(crate) fn is_end_of(&self, state: &State) -> bool {
        state.events() == self.events && state.head() == self.hash
    }
}

/// A whole ledger, afresh.
pub(crate) fn replay(tx: &mut Transaction, trial: i64) -> Result<State> {
    let head = Head::read(tx, trial)?;
    catch_up(tx, trial, &head, &mut None)
}

/// The same, with each look computed again too.
pub(crate) fn verify(tx: &mut Transaction, trial: i64) -> Result<State> {
    let (head, mut first) = (Head::read(tx, trial)?, begin(tx, trial)?);
    first.checks_looks = true;
    extend(tx, trial, &mut first)?;
    check_end(first, &head)
}

/// Takes `known`, or nothing, up to `head`. If time runs out, `known` keeps what was read.
pub(crate) fn catch_up(
    tx: &mut Transaction,
    trial: i64,
    head: &Head,
    known: &mut Option<State>,
) -> Result<State> {
    let mut state = match known.take() {
        Some(state) if head.is_end_of(&state) => return Ok(state),
        Some(state) => state,
        None => begin(tx, trial)?,
    };
    if let Err(error) = extend(tx, trial, &mut state) {
        *known = (error.kind() != ErrorKind::Damaged).then_some(state);
        return Err(error);
    }
    check_end(state, head)
}

fn check_end(state: State, head: &Head) -> Result<State> {
    if text::key(&state.name) != text::key(&head.name) {
        Err(Error::damaged(1, "it belongs to another trial"))
    } else if state.events() < head.events {
        Err(Error::damaged(state.events() + 1, "it is missing"))
    } else if state.events() > head.events {
        Err(Error::damaged(head.events + 1, "the trial's recorded head is older than this event"))
    } else if state.head() != head.hash {
        Err(Error::damaged(head.events, "its hash is not the trial's recorded head"))
    } else {
        Ok(state)
    }
}

fn extend(tx: &mut Transaction, trial: i64, state: &mut State) -> Result<()> {
    loop {
        tx.deadline().check()?;
        let page = fetch(tx, trial, state.events(), PAGE)?;
        for row in &page {
            let (entry, hash) = read(row, state.chain.last())?;
            let applied = state.apply(&entry.event, entry.at, &entry.by);
            let patient = applied.map_err(|why| Error::damaged(entry.seq, why))?;
            state.push(entry, hash, patient);
        }
        if page.len() < PAGE as usize {
            return Ok(());
        }
    }
}

pub(crate) fn fetch(tx: &mut Transaction, trial: i64, after: u64, limit: i64) -> Result<Vec<Row>> {
    let rows = tx.salvage(
        "SELECT seq, body, hash FROM erade_events WHERE trial = $1 AND seq > $2 \
         ORDER BY seq LIMIT $3",
        &[trial.into(), after.into(), limit.into()],
    )?;
    rows.ok_or_else(|| Error::damaged(after + 1, "the file is corrupt there, or soon after"))
}

/// The state after the first event alone.
pub(crate) fn begin(tx: &mut Transaction, trial: i64) -> Result<State> {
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
    state.push(entry, hash, None);
    Ok(state)
}

/// The entry in `row`, if it is intact and follows `last`.
fn read(row: &Row, last: Option<&Link>) -> Result<(StoredEvent, String)> {
    let seq = last.map_or(1, |last| last.entry.seq + 1);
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
    let entry: StoredEvent = serde_json::from_str(body)
        .map_err(|_| damaged("it cannot be read; if a later release of erade wrote it, upgrade"))?;
    if entry.seq != seq {
        Err(damaged("another event stands in its place"))
    } else if entry.previous.as_ref() != last.map(|last| &last.hash) {
        Err(damaged("it does not link to the event before it, so one of the two was rewritten"))
    } else if last.is_some_and(|last| entry.at <= last.entry.at && !entry.clock_went_back) {
        Err(damaged("it is dated no later than the event before it"))
    } else {
        Ok((entry, hash))
    }
}
