//! `erade trial`.

use clap::{Args, Subcommand};
use erade::Result;
use erade_trial::{Database, View};

use super::shared::{HEADING, Reason, Shared};
use super::shown::Shown;
use super::views::log_view;
use super::{backup, export, ledger, looks, patients, record, repair};
use crate::output::{warn, warn_of};

#[derive(Args)]
pub(crate) struct Trial {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    shared: Shared,
    /// Which trial, if the database holds several; with create, the new trial's name
    #[arg(long, value_name = "NAME", global = true, help_heading = HEADING)]
    trial: Option<String>,
}

#[derive(Subcommand)]
enum Action {
    /// Start a trial from a study file, whose design is then frozen
    Create(ledger::Create),
    /// Randomize a patient, or repeat the assignment of one already enrolled
    #[command(alias = "enrol")]
    Enroll {
        #[command(flatten)]
        patient: patients::Enroll,
        /// This is someone else than the patient who had the id before a correction
        #[arg(long)]
        reuse_id: bool,
    },
    /// Record an assignment that was really given: by telephone, or before a restore lost it
    Enter(repair::Enter),
    /// Record or correct an outcome, or import many
    Record(record::Record),
    /// Correct a patient's id, factors, covariates or site; the arm stays
    Correct(patients::Correct),
    /// Record that a patient has withdrawn
    Withdraw(patients::Withdraw),
    /// Mark a real patient as randomized in error; they stay in the analysis
    Flag(patients::Mark),
    /// Void a duplicate, or a person who never existed; the record stays, but no longer counts
    Void(patients::Mark),
    /// Reveal one patient's arm in a blinded trial, and log it
    Unblind(patients::WithReason),
    /// Compute the next planned look, and record it with its recommendation
    Look(looks::Look),
    /// Give an arm no more patients, for good; its patients are still followed
    CloseArm(looks::CloseArm),
    /// Stop enrolment for now
    Pause(Reason),
    /// Let a paused trial enrol again
    Resume(Reason),
    /// Stop enrolment for good; outcomes can still be recorded
    Close(Reason),
    /// Add a site
    AddSite {
        /// The site's name
        name: String,
    },
    /// Change the study: more sites, another size, ranges, patterns. The design stays frozen
    Amend(repair::Amend),
    /// Give the true time of events that a wrong clock dated
    CorrectTime(repair::CorrectTime),
    /// The patients by site, with no arms
    Recruitment,
    /// The counts by arm, and when a look is due
    Status,
    /// List the patients
    Patients(patients::List),
    /// List the database's trials
    List,
    /// Write the data for `erade analyze`, the audit trail or the study file
    Export(export::Export),
    /// Replay the ledger, recomputing every probability, draw and look
    Verify(ledger::Verify),
    /// Copy the whole database, keys included, to a new file; safe while it runs
    Backup(backup::Backup),
    /// Copy a backup into an empty database
    Restore(backup::Restore),
}

type Act<'a, T> = &'a dyn Fn(&erade_trial::Trial) -> T;

impl Action {
    /// What it shows that must be logged first. An export logs its own.
    fn view(&self) -> Option<View> {
        match self {
            Self::Status => Some(View::Counts),
            Self::Patients(list) if list.blinding.unblinded => Some(View::Arms),
            _ => None,
        }
    }

    fn warns_of_clock(&self) -> bool {
        matches!(self, Self::Status | Self::Recruitment | Self::CorrectTime(_))
    }
}

impl Trial {
    pub fn run(self) -> Result<()> {
        let (shared, name) = (&self.shared, self.trial.as_deref());
        let on_trial = |act: Act<Result<Shown>>| self.on_trial(act);
        let manage = |words: &str, act: Act<erade_trial::Result<()>>| {
            on_trial(&|trial| Ok(act(trial).map(|()| Shown::done(words))?))
        };
        let shown = match &self.action {
            Action::Create(command) => command.run(shared, name),
            Action::Enroll { patient, reuse_id } => {
                on_trial(&|trial| patient.run(trial, *reuse_id))
            }
            Action::Record(command) => on_trial(&|trial| command.run(trial)),
            Action::Correct(command) => on_trial(&|trial| command.run(trial)),
            Action::Enter(command) => on_trial(&|trial| command.run(trial)),
            Action::Withdraw(command) => on_trial(&|trial| command.run(trial)),
            Action::Flag(command) => on_trial(&|trial| command.flag(trial)),
            Action::Void(command) => on_trial(&|trial| command.void(trial)),
            Action::Amend(command) => on_trial(&|trial| command.run(trial)),
            Action::CorrectTime(command) => on_trial(&|trial| command.run(trial)),
            Action::Look(command) => on_trial(&|trial| command.run(trial)),
            Action::CloseArm(command) => on_trial(&|trial| command.run(trial)),
            Action::Recruitment => on_trial(&ledger::recruitment),
            Action::Unblind(command) => on_trial(&|trial| command.unblind(trial)),
            Action::Pause(why) => manage("Enrolment is paused.", &|trial| trial.pause(&why.reason)),
            Action::Resume(why) => manage("Enrolment is open.", &|trial| trial.resume(&why.reason)),
            Action::Close(why) => on_trial(&|trial| looks::close(trial, &why.reason)),
            Action::AddSite { name } => {
                let words = "The site is added. Give its staff their roles, and check that any \
                             `id_pattern` and `time_zone` cover it.";
                manage(words, &|trial| {
                    let before = trial.study()?;
                    trial.add_site(name)?;
                    warn_of(&trial.study()?.new_level_warnings(&before));
                    Ok(())
                })
            }
            Action::Status => on_trial(&ledger::status),
            Action::Patients(command) => on_trial(&|trial| command.run(trial)),
            Action::List => ledger::list(&self.whole_database()?, shared),
            Action::Backup(command) => return command.run(&self.whole_database()?, shared.format),
            Action::Restore(command) => {
                return self.refuse_name().and_then(|()| command.run(shared));
            }
            Action::Export(command) => {
                let database = shared.open()?;
                return command.run(&database, &shared.trial(&database, name)?, shared.format);
            }
            Action::Verify(command) => {
                return command.run(&shared.trial(&shared.open()?, name)?, shared.format);
            }
        };
        shown?.print(shared.format)
    }

    fn on_trial(&self, act: Act<Result<Shown>>) -> Result<Shown> {
        let database = self.shared.open()?;
        let trial = self.shared.trial(&database, self.trial.as_deref())?;
        if let Some(view) = self.action.view() {
            log_view(&database, &trial, view)?;
        }
        let shown = act(&trial)?.about(&trial)?;
        // What was done must still be shown if this cannot be found out.
        if !self.action.warns_of_clock() && database.has_clock_jump(trial.name()).unwrap_or(false) {
            warn("a clock jumped: check this machine's, and run `erade trial verify`");
        }
        Ok(shown)
    }

    fn whole_database(&self) -> Result<Database> {
        self.refuse_name().and_then(|()| self.shared.open())
    }

    fn refuse_name(&self) -> Result<()> {
        match self.trial {
            Some(_) => Err(erade::Error::input("this covers every trial, so leave out --trial")),
            None => Ok(()),
        }
    }
}
