//! Taking a look, and closing an arm.

use clap::Args;
use erade::Result;
use erade_trial::{Phase, Recommendation, RecordedLook, Trial};
use serde_json::json;

use super::remedy::with_remedy;
use super::shared::Reason;
use super::shown::Shown;

#[derive(Args)]
pub(super) struct Look {
    /// Make it the last analysis, of a trial that ends short of its plan
    #[arg(long = "final")]
    is_final: bool,
    /// Why, if the look is not yet due or its test is undefined
    #[arg(long)]
    reason: Option<String>,
}

impl Look {
    pub fn run(&self, trial: &Trial) -> Result<Shown> {
        let reason = self.reason.as_deref();
        let look = if self.is_final { trial.last_look(reason) } else { trial.look(reason) };
        let look = look.map_err(with_remedy)?;
        let figures = if look.is_bayesian() { chances(&look) } else { z_values(&look) };
        let mut words = format!("{}.\n{figures}", heading(&look));
        if let Some(command) = recommended_command(&look)
            && trial.overview()?.phase != Phase::Closed
        {
            words += &format!(
                "\nThis closes nothing. If the committee agrees: `erade trial {command} --reason R`."
            );
        }
        Ok(Shown::new(json!(look), words))
    }
}

pub(super) fn close(trial: &Trial, reason: &str) -> Result<Shown> {
    trial.close(reason)?;
    Ok(Shown::done(match trial.summary()?.next_look {
        Some(_) => {
            "Enrolment is closed, and no look has ended the trial. If it ends short of its plan, record \
             the outcomes and then take its last analysis: `erade trial look --final --reason R`."
        }
        None => "Enrolment is closed.",
    }))
}

fn recommended_command(look: &RecordedLook) -> Option<String> {
    // Shells differ in how they quote any other name.
    let is_one_word = |name: &str| name.chars().all(char::is_alphanumeric);
    match (look.recommendation, &arms_to_close(look)[..]) {
        (Recommendation::Continue, []) => None,
        (Recommendation::Continue, [arm]) if is_one_word(arm) => Some(format!("close-arm {arm}")),
        (Recommendation::Continue, _) => Some("close-arm ARM".into()),
        _ => Some("close".into()),
    }
}

/// The open arms that the trial should go on without. There are none if it should not go on.
fn arms_to_close(look: &RecordedLook) -> Vec<&str> {
    let goes_on = |recommendation| recommendation == Recommendation::Continue;
    let ending = look.arms.iter().filter(|arm| !arm.closed && !goes_on(arm.recommendation));
    ending.filter(|_| goes_on(look.recommendation)).map(|arm| arm.arm.as_str()).collect()
}

fn z_values(look: &RecordedLook) -> String {
    let z = |z: Option<f64>| z.map_or("none".into(), |z| format!("{z:.3}"));
    let mut words = format!("Boundary: {}", z(look.boundary));
    words.extend(look.futility.map(|bound| format!("\nFutility: {bound:.3}")));
    for arm in &look.arms {
        let step = arm.boundary.filter(|_| arm.boundary != look.boundary);
        let step =
            step.map(|step| format!(", against {step:.3} by Holm's step")).unwrap_or_default();
        words += &format!("\n{}: z = {}{step}; {}", arm.arm, z(arm.z), arm.words());
    }
    words
}

fn chances(look: &RecordedLook) -> String {
    let mut words =
        format!("Superiority: {}", look.boundary.map_or("none".into(), |own| own.to_string()));
    for arm in &look.arms {
        let each = [
            ("posterior chance", arm.chance),
            ("of equivalence", arm.equivalent),
            ("of futility", arm.futile),
        ];
        let each =
            each.into_iter().filter_map(|(what, chance)| Some(format!("{what} {:.6}; ", chance?)));
        words += &format!("\n{}: {}{}", arm.arm, String::from_iter(each), arm.words());
    }
    words
}

pub(super) fn heading(look: &RecordedLook) -> String {
    let when = look.at.to_seconds();
    let ending = arms_to_close(look).join(" or ");
    format!(
        "Look {}, taken {when} UTC with {} patients, recommends that the trial {}{}{ending}",
        look.number,
        look.patients,
        look.recommendation,
        if ending.is_empty() { "" } else { " without " }
    )
}

#[derive(Args)]
pub(super) struct CloseArm {
    /// The arm's name
    arm: String,
    #[command(flatten)]
    why: Reason,
}

impl CloseArm {
    pub fn run(&self, trial: &Trial) -> Result<Shown> {
        trial.close_arm(&self.arm, &self.why.reason)?;
        Ok(Shown::done("The arm is closed. Go on following its patients."))
    }
}
