//! Running the trial as a whole: its phase, its sites and who has a role in it.

use super::amend::adding_site;
use crate::event::{AccountChange, Event};
use crate::state::State;
use crate::{Error, Grant, Phase, Result, Right, Role, Trial, text};

impl Trial<'_> {
    /// Stops enrolment until [`resume`](Self::resume).
    pub fn pause(&self, reason: &str) -> Result<()> {
        self.set_phase(Phase::Paused, reason, |reason| Event::Paused { reason })
    }

    /// Lets a paused trial enrol again.
    pub fn resume(&self, reason: &str) -> Result<()> {
        self.set_phase(Phase::Open, reason, |reason| Event::Resumed { reason })
    }

    /// Stops enrolment for good. Outcomes can still be recorded.
    pub fn close(&self, reason: &str) -> Result<()> {
        self.set_phase(Phase::Closed, reason, |reason| Event::Closed { reason })
    }

    fn set_phase(&self, phase: Phase, reason: &str, event: fn(String) -> Event) -> Result<()> {
        let right = if phase == Phase::Closed { Right::Oversee } else { Right::Manage };
        self.write(right, |writer, _| {
            let reason = text::reason(reason)?;
            match writer.state().phase() {
                current if current == phase => Ok(()),
                // A restore can pause it, and an amendment or a void can then make room.
                Phase::Full if phase == Phase::Open && !writer.state().is_running() => {
                    writer.append(event(reason))
                }
                Phase::Closed => Err(Error::conflict("the trial is closed, which is final")),
                Phase::Full if phase != Phase::Closed => Err(Error::conflict(
                    "the trial has reached its planned size; it can only close",
                )),
                _ => writer.append(event(reason)),
            }
        })
    }

    /// Adds a site to a trial that has sites. If they are a factor, this amends the study.
    pub fn add_site(&self, site: &str) -> Result<()> {
        self.write(Right::Manage, |writer, _| {
            let site = text::name("site", site)?;
            let protocol = &writer.state().protocol;
            if protocol.site(&site).is_ok() {
                Ok(())
            } else if protocol.site_factor.is_some() {
                writer.append(Event::Amended(adding_site(writer.state(), &site)?.into()))
            } else if protocol.sites.is_empty() {
                Err(Error::conflict("the trial was created without sites, so it cannot have any"))
            } else {
                writer.append(Event::SiteAdded { site })
            }
        })
    }

    /// For an administrator: each user with a role here.
    pub fn grants(&self) -> Result<Vec<(String, Grant)>> {
        self.actor.require_administrator()?;
        self.ledger.read(self.store(), |state| Ok(state.grants.values().cloned().collect()))
    }

    /// For an administrator: the sites that a grant may name.
    pub fn sites(&self) -> Result<Vec<String>> {
        self.actor.require_administrator()?;
        self.ledger.read(self.store(), |state| Ok(state.protocol.sites.clone()))
    }

    /// For an administrator: gives another user a role, in place of any that they had here.
    pub fn grant(&self, user: &str, role: Role, sites: &[String]) -> Result<Grant> {
        self.actor.require_administrator()?;
        if self.actor.is_user(user) {
            return Err(Error::forbidden("only another administrator may give you a role"));
        }
        let grant = self.ledger.read(self.store(), |state| checked_grant(state, role, sites))?;
        self.change_access(user, Some(grant.clone()))?;
        Ok(grant)
    }

    /// For an administrator: takes a user's role away, at once.
    pub fn revoke(&self, user: &str) -> Result<()> {
        self.change_access(user, None)
    }

    fn change_access(&self, user: &str, new: Option<Grant>) -> Result<()> {
        let accounts = self.database.accounts();
        let user = accounts.user(&self.actor, user)?.name;
        self.ledger.write(self.store(), &self.actor, |writer| {
            let old = writer.state().grants.get(&text::key(&user)).map(|(_, old)| old.clone());
            if old == new {
                return Ok(());
            }
            // Tokens made while the user had no role here are not yet in this trail.
            let tokens = if old.is_none() { accounts.live_tokens(&user)? } else { Vec::new() };
            writer.append(Event::AccessChanged { user: user.clone(), old, new })?;
            tokens.into_iter().try_for_each(|token| {
                writer.append(Event::AccountChanged {
                    user: user.clone(),
                    change: AccountChange::TokenHeld { token },
                })
            })
        })
    }
}

fn checked_grant(state: &State, role: Role, sites: &[String]) -> Result<Grant> {
    let all = &state.protocol.sites;
    if !role.has_sites() && !sites.is_empty() {
        return Err(Error::input(format!("a {role} sees every site, so name none")));
    }
    if role.has_sites() && sites.is_empty() && !all.is_empty() {
        let all = text::list(all);
        return Err(Error::input(format!("the role {role} needs one or more sites, from {all}")));
    }
    let named = sites.iter().map(|site| state.protocol.site(site)).collect::<Result<Vec<_>>>()?;
    Ok(Grant { role, sites: all.iter().filter(|site| named.contains(site)).cloned().collect() })
}
