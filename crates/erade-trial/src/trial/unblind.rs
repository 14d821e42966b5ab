//! Revealing one patient's arm in an emergency.

use super::views::lately;
use crate::access::Access;
use crate::event::Event;
use crate::state::State;
use crate::time::MINUTE;
use crate::{Error, Participant, Result, Right, Trial, text};

/// How long the person who unblinded a patient can see the arm again.
const SHOWN_FOR: i64 = 5 * MINUTE;

impl Trial<'_> {
    /// Reveals one patient's arm in a blinded trial. Each call is logged before it is answered.
    pub fn unblind(&self, id: &str, reason: &str) -> Result<Participant> {
        self.write(Right::Unblind, |writer, access| {
            let state = writer.state();
            let index = state.visible(access, id)?;
            if !access.blinded {
                return Err(Error::conflict("the trial is not blinded, so its arms are shown"));
            }
            let (patient, reason) = (state.patients[index].id.clone(), text::reason(reason)?);
            writer.append(Event::Unblinded { patient, reason })?;
            Ok(revealed(writer.state(), access, index))
        })
    }

    /// What [`unblind`](Self::unblind) answered, if the actor called it for this patient in the
    /// last five minutes. Nothing more is logged.
    pub fn just_unblinded(&self, id: &str) -> Result<Option<Participant>> {
        self.view(|state, access| {
            let index = state.visible(&access, id)?;
            let was_logged =
                lately(state, SHOWN_FOR).filter(|link| self.is_own(link)).any(|link| {
                    link.patient == Some(index)
                        && matches!(link.entry.event, Event::Unblinded { .. })
                });
            Ok((was_logged && access.allows(Right::Unblind))
                .then(|| revealed(state, &access, index)))
        })
    }
}

fn revealed(state: &State, access: &Access, index: usize) -> Participant {
    let arm = Some(state.protocol.study.arms()[state.patients[index].arm].clone());
    Participant { arm, ..Participant::new(state, access, index) }
}
