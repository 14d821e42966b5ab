//! The part of a draft that plans the trial again: designs, scenarios and periods.

use erade::{OutcomeKind, Patient, Response, Status, Study};

use crate::words::toml_list;

pub(super) fn designs(study: &Study, patients: usize) -> String {
    let design = |name: &str, keys: &str| format!("[[design]]\nname = \"{name}\"\n{keys}\n\n");
    let burn_in = if patients < 2 * study.arms().len() { "\nburn_in = 1" } else { "" };
    let erade =
        |target: &str| design("ERADE", &format!("rule = \"erade\"\ntarget = {target}{burn_in}"));
    let adaptive = match study.outcome().kind() {
        OutcomeKind::Binary => {
            erade("\"urn\"  # more patients on the arms that fail less")
                + &design("Play the winner", "rule = \"rpw\"")
        }
        OutcomeKind::Survival => erade("\"zhang-rosenberger\"  # more where survival is longer"),
        _ => erade("\"neyman\"  # more patients where outcomes vary more"),
    };
    adaptive + &design("Equal allocation", "rule = \"complete\"")
}

/// The results as they were observed, and the same patients with no difference between the arms.
pub(super) fn scenarios(study: &Study, patients: &[Patient]) -> String {
    let mut arms = vec![Totals::default(); study.arms().len()];
    let mut pooled = Totals::default();
    for patient in patients {
        arms[patient.arm].add(patient.status);
        pooled.add(patient.status);
    }
    let kind = study.outcome().kind();
    let pooled = vec![pooled; arms.len()];
    let scenario = |(name, arms): (&str, &[Totals])| match parameters(kind, arms) {
        Ok(keys) => format!("[[scenario]]\nname = \"{name}\"\n{keys}\n"),
        Err(lack) => format!("# There is no scenario \"{name}\", because an arm has {lack}.\n\n"),
    };
    [("as observed", &arms[..]), ("no difference", &pooled[..])].map(scenario).concat()
}

#[derive(Clone, Copy, Default)]
struct Totals {
    patients: usize,
    known: usize,
    /// Successes or events.
    hits: usize,
    /// Of the measurements or the times, by Welford's updates.
    mean: f64,
    squares: f64,
}

impl Totals {
    fn add(&mut self, status: Status) {
        self.patients += 1;
        let (value, hit) = match status {
            Status::Known(Response::Binary(success)) => (0.0, success),
            Status::Known(Response::Normal(value)) => (value, false),
            Status::Known(Response::Survival { time, event }) => (time, event),
            _ => return,
        };
        self.known += 1;
        self.hits += usize::from(hit);
        let step = value - self.mean;
        self.mean += step / self.known as f64;
        self.squares += step * (value - self.mean);
    }

    fn sd(&self) -> f64 {
        (self.squares / (self.known - 1) as f64).sqrt()
    }

    /// Of the exponential distribution that fits best.
    fn median(&self) -> f64 {
        std::f64::consts::LN_2 * self.mean * self.known as f64 / self.hits as f64
    }
}

/// A scenario's keys, or what an arm lacks.
fn parameters(kind: OutcomeKind, arms: &[Totals]) -> Result<String, &'static str> {
    let each = |text: fn(&Totals) -> String| arms.iter().map(text).collect::<Vec<_>>();
    let any = |test: fn(&Totals) -> bool| arms.iter().any(test);
    let mut keys = match kind {
        _ if any(|arm| arm.known == 0) => return Err("no outcome"),
        OutcomeKind::Normal if any(|arm| arm.squares == 0.0) => {
            return Err("no spread of outcomes");
        }
        OutcomeKind::Normal => format!(
            "mean = [{}]\nsd = [{}]\n",
            each(|arm| rounded(arm.mean, arm.sd())).join(", "),
            each(|arm| rounded(arm.sd(), arm.sd())).join(", "),
        ),
        OutcomeKind::Survival if any(|arm| arm.hits == 0 || arm.mean == 0.0) => {
            return Err("no event, or no time at risk");
        }
        OutcomeKind::Survival => format!(
            "median = [{}]  # of exponential times: ln 2 x time at risk / events\n",
            each(|arm| rounded(arm.median(), arm.median())).join(", "),
        ),
        _ => {
            format!("success = {}\n", toml_list(&each(|arm| format!("{}/{}", arm.hits, arm.known))))
        }
    };
    if any(|arm| arm.known < arm.patients) {
        let missing = each(|arm| format!("{}/{}", arm.patients - arm.known, arm.patients));
        keys += &format!("missing = {}\n", toml_list(&missing));
    }
    Ok(keys)
}

/// To the place of the sixth digit of `scale`.
fn rounded(number: f64, scale: f64) -> String {
    let decimals = (5.0 - scale.log10().floor()).clamp(1.0, 40.0) as usize;
    let text = format!("{number:.decimals$}");
    let text = text.trim_end_matches('0');
    format!("{text}{}", if text.ends_with('.') { "0" } else { "" })
}

/// For survival, the lines `entry` and `follow_up`.
pub(super) fn periods(study: &Study, patients: &[Patient]) -> String {
    if study.outcome().kind() != OutcomeKind::Survival {
        return String::new();
    }
    let starts = patients.iter().map(|patient| patient.enrolled.unwrap_or(0.0));
    let first = starts.clone().fold(f64::INFINITY, f64::min);
    let entry = starts.clone().fold(first, f64::max) - first;
    let ends = patients.iter().zip(starts).map(|(patient, start)| match patient.status {
        Status::Known(Response::Survival { time, .. }) => start + time,
        _ => start,
    });
    let length = ends.fold(first, f64::max) - first;
    let (entry, comment) = match entry {
        _ if length == 0.0 => return String::new(),
        0.0 => (length / 2.0, "check: with no dates of enrolment, this is half the longest time"),
        _ => (entry, "from the first enrolment to the last"),
    };
    let (entry, follow_up) = (rounded(entry, entry), rounded(length - entry, length));
    format!("entry = {entry}  # {comment}\nfollow_up = {follow_up}  # from then to the end\n")
}
