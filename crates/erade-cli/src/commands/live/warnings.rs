//! What the live commands warn of.

use crate::output::tell;

pub(super) fn warn_of(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

pub(super) fn warn_about(id: &str, warning: Option<&str>) {
    if let Some(warning) = warning {
        tell("warning", &format!("patient {id:?}: {warning}"));
    }
}

pub(super) const REHEARSAL: &str = "REHEARSAL: treat no patient by this trial.";
