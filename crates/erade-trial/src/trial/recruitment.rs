//! Recruitment by site, which tells nothing of arms or outcomes.

use schemars::JsonSchema;
use serde::Serialize;

use crate::time::DAY;
use crate::{Outcome, Result, Right, Time, Trial, timeline};

/// How a trial is recruiting.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Recruitment {
    /// The size at which it stops.
    pub planned: usize,
    /// The patients so far, apart from the void.
    pub enrolled: usize,
    /// Every site; or one with no name, if the trial has none.
    pub sites: Vec<SiteRecruitment>,
    /// Where a clock jumped.
    pub warnings: Vec<String>,
}

/// How one site is recruiting.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct SiteRecruitment {
    /// Its name.
    pub site: Option<String>,
    /// Its patients.
    pub enrolled: usize,
    /// Those enrolled in the last 30 days.
    pub last_30_days: usize,
    /// Those whose outcome is awaited.
    pub pending: usize,
    /// Those who withdrew.
    pub withdrawn: usize,
    /// When it last enrolled one.
    pub latest: Option<Time>,
}

impl Trial<'_> {
    /// The patients of each site, with all arms together.
    pub fn recruitment(&self) -> Result<Recruitment> {
        self.read(Right::SeeRecruitment, |state, _| {
            let (names, now) = (&state.protocol.sites, Time::now());
            let named =
                |index| SiteRecruitment { site: names.get(index).cloned(), ..Default::default() };
            let mut sites = Vec::from_iter((0..names.len().max(1)).map(named));
            for record in state.counted() {
                let index = sites.iter().position(|row| row.site == record.stratum.site);
                let (row, enrolled) = (&mut sites[index.unwrap_or(0)], state.time(record.enrolled));
                row.enrolled += 1;
                row.last_30_days += usize::from(enrolled > now.plus(-30 * DAY));
                row.pending += usize::from(record.outcome == Outcome::Pending);
                row.withdrawn += usize::from(record.withdrawn.is_some());
                row.latest = row.latest.max(Some(enrolled));
            }
            let (planned, warnings) =
                (state.protocol.planned, timeline::warnings(&state.times, now));
            Ok(Recruitment { planned, enrolled: state.enrolled(), sites, warnings })
        })
    }
}
