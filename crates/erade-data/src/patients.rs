//! A table and a study in, the trial's patients out.

use erade::internal::squeezed;
use erade::{Error, Patient, Status, Study, TrialData};

use crate::Source;
use crate::advice::*;
use crate::column::{Clock, CovariateColumn, OutcomeReader, outcome_columns, read_levels};
use crate::convention::{self, ACTUAL_ARMS};
use crate::id::whole_number_id;
use crate::remarks::Remarks;
use crate::roster::{Fact, Repeat, Roster, id_columns};
use crate::search::{Search, Wanted};
use crate::table::Table;
use crate::words::{counted, quoted};

/// In a ledger's export, the column that gives [`Patient::entered`].
pub const ENTERED_COLUMN: &str = "entered_in_ledger";

/// Reads a trial's patients, as the study's `[data]` table maps them.
///
/// Rows that share an id are one patient, who stands where the arm is given. An outcome that is
/// blank, `NA` or `.` is [`Status::Pending`]; one listed under `missing`, or the word itself, is
/// [`Status::Missing`]. Dates become time since the first enrolment, in the study's unit or else
/// in days. The notes say what was taken as a success or an event, and all that was inferred;
/// the warnings say what may be wrong.
///
/// # Errors
///
/// If the source cannot be read, or a value is wrong or could mean two things. The error names
/// the file, row, column and value.
///
/// ```
/// use erade_data::{Source, read_patients};
///
/// let study = erade::Study::parse("arms = ['A', 'B']\n[outcome]\nkind = 'binary'")?;
/// let data = read_patients(Source::bytes("trial.csv", "Arm;Outcome\nb;yes\na;no\n"), &study)?;
/// assert_eq!(data.patients[0].arm, 1);
/// assert_eq!(data.notes, [r#"In column "Outcome", success is "yes"; failure is "no"."#]);
/// # Ok::<(), erade::Error>(())
/// ```
pub fn read_patients(source: Source, study: &Study) -> Result<TrialData, Error> {
    let mut search = Search::new(study, required_columns(study));
    search.labels = arm_labels(study).concat();
    let factors = study.factors().iter().flat_map(|factor| factor.levels());
    search.words.extend(search.labels.iter().chain(factors).cloned());
    patients_of(&Table::open(source, &search)?, study)
}

/// The arm's column, and then the outcome's.
fn required_columns(study: &Study) -> Vec<Wanted> {
    let arm = Wanted::or_one_of(ARM, study.data().arm(), &convention::ARM);
    [vec![arm], outcome_columns(study)].concat()
}

/// For each arm, the labels that stand for it.
fn arm_labels(study: &Study) -> Vec<Vec<String>> {
    let labels = |arm: &String| [std::slice::from_ref(arm), study.data().arm_labels(arm)].concat();
    study.arms().iter().map(labels).collect()
}

/// Where the table holds what the study needs.
struct Columns {
    ids: Vec<usize>,
    arm: usize,
    outcome: Vec<usize>,
    factors: Vec<usize>,
    covariates: Vec<usize>,
    /// `enrolled`, if there is one, then `observed` and [`ENTERED_COLUMN`] as far as there are
    /// those.
    clock: Vec<usize>,
}

impl Columns {
    fn find(table: &Table, study: &Study, remarks: &mut Remarks) -> Result<Self, Error> {
        let data = study.data();
        let found = table.require_all(&required_columns(study), remarks)?;
        if data.arm().is_none()
            && ACTUAL_ARMS.iter().any(|name| table.column(name) == Some(found[0]))
        {
            let problem = format!(
                "the arms were read from column {}, the treatment received",
                table.name(found[0])
            );
            let help = advice!["name the column of the arms that were assigned in ", named_in(ARM)];
            remarks.doubts.push(table.error(&problem).with_advice(help));
        }
        let factor = |factor: &erade::Factor| {
            table.require(&Wanted::of(FACTORS, factor.name(), data.factor_column(factor.name())))
        };
        let covariate = |covariate: &erade::Covariate| {
            table.require(&Wanted::of(
                COVARIATES,
                covariate.name(),
                data.covariate_column(covariate.name()),
            ))
        };
        let clock = clock_columns(table, study, remarks)?;
        Ok(Self {
            ids: id_columns(table, data)?,
            arm: found[0],
            outcome: found[1..].into(),
            factors: study.factors().iter().map(factor).collect::<Result<_, _>>()?,
            covariates: study.covariates().iter().map(covariate).collect::<Result<_, _>>()?,
            clock,
        })
    }

    fn all(&self) -> Vec<usize> {
        let mut all = [
            &self.ids[..],
            &[self.arm],
            &self.outcome,
            &self.factors,
            &self.covariates,
            &self.clock,
        ]
        .concat();
        all.sort_unstable();
        all.dedup();
        all
    }
}

/// [`Columns::clock`], with what there is to say of a ledger's export.
fn clock_columns(table: &Table, study: &Study, remarks: &mut Remarks) -> Result<Vec<usize>, Error> {
    let data = study.data();
    let enrolled = table.optional(&Wanted::new(ENROLLED, data.enrolled()))?;
    let observed = table.optional(&Wanted::new(OBSERVED, data.observed()))?;
    if let (None, Some(observed)) = (enrolled, observed) {
        let name = table.name(observed);
        remarks
            .notes
            .push(format!("Column {name} was not used: it needs the times of enrolment too."));
    }
    let entered = table.columns_named(|name| squeezed(name) == squeezed(ENTERED_COLUMN)).next();
    let is_true = |column| table.distinct(column).any(|cell| cell.eq_ignore_ascii_case("true"));
    if table.column("rehearsal").is_some_and(is_true) {
        let error = table.error("column \"rehearsal\" says that these are not real patients");
        remarks.doubts.push(error.with_advice("use the results for practice only"));
    }
    if entered.is_some() && enrolled.and(observed).is_none() {
        let problem = format!(
            "column {ENTERED_COLUMN:?} marks arms that the design did not draw, and was not \
             used"
        );
        let help = "keep the export's columns `enrolled` and `observed`, which it needs";
        remarks.doubts.push(table.error(&problem).with_advice(help));
    }
    Ok([enrolled, observed, entered].into_iter().map_while(|column| column).collect())
}

pub(crate) fn patients_of(table: &Table, study: &Study) -> Result<TrialData, Error> {
    let mut remarks = table.remarks.clone();
    let columns = Columns::find(table, study, &mut remarks)?;
    match table.filter_note() {
        Some(note) => remarks.notes.push(note),
        None => remarks.doubts.extend(table.hidden_rows()),
    }
    remarks.doubts.extend(table.inspect(
        &columns.all(),
        &columns.outcome,
        study.data().missing(),
    )?);
    let is_settled = study.data().patient_columns().is_some();
    let repeat = (!is_settled).then(|| Repeat::find(table, &columns.ids, &columns.all())).flatten();
    let read = |ids: &[usize], were_joined: bool| {
        let mut remarks = remarks.clone();
        remarks.doubts.extend(repeat.as_ref().map(|repeat| repeat.doubt(table, were_joined)));
        read_rows(table, study, &columns, ids, remarks)
    };
    let as_mapped = read(&columns.ids, false)?;
    // Rows that share an id, and contradict each other in nothing, are most likely one patient.
    let joined = repeat
        .as_ref()
        .filter(|_| columns.ids.is_empty())
        .and_then(|repeat| read(&repeat.columns, true).ok());
    Ok(joined.unwrap_or(as_mapped))
}

fn read_rows(
    table: &Table,
    study: &Study,
    columns: &Columns,
    ids: &[usize],
    mut remarks: Remarks,
) -> Result<TrialData, Error> {
    let data = study.data();
    let roster = Roster::new(table, ids, &mut remarks)?;
    let help = advice![
        "correct it, add it to `arms`, or list it under its arm in ",
        ARMS.set_in(Given::table([("NAME", Given::any_list())]))
    ];
    let arms = read_levels(&roster, columns.arm, &arm_labels(study), "an arm of the study", help)?;
    let reader = OutcomeReader { roster: &roster, study, for_ledger: false, remarks: &mut remarks };
    let statuses = reader.read(&columns.outcome)?;
    let factors = read_factors(&roster, study, &columns.factors)?;
    let covariates = study.covariates().iter().zip(columns.covariates.iter().copied());
    let covariates = covariates
        .map(|own| CovariateColumn::read(&roster, own, study, &mut remarks))
        .collect::<Result<Vec<_>, _>>()?;
    let clock = (!columns.clock.is_empty())
        .then(|| Clock::read(&roster, columns.clock.clone(), study, &mut remarks));
    let clock = clock.transpose()?;

    let mut order: Vec<_> = (0..roster.len()).collect();
    order.sort_by_key(|patient| arms[*patient].row());
    let (mut patients, mut rows) = (Vec::with_capacity(order.len()), Vec::new());
    let (mut unassigned, mut pending) = (Tally::default(), Tally::default());
    for index in order {
        let (status, row) = statuses[index];
        let Some(arm) = arms[index].entry.value() else {
            if data.skip_unassigned() && !matches!(status, Status::Known(_)) {
                unassigned.add(row);
                continue;
            }
            return Err(no_arm(&roster, index, arms[index].row(), columns.arm));
        };
        let mut patient = Patient::new(arm, status);
        patient.id = roster.id(index);
        patient.levels = factors.iter().map(|f| f.level(table, index)).collect::<Result<_, _>>()?;
        patient.covariates =
            covariates.iter().map(|column| column.value(table, index)).collect::<Result<_, _>>()?;
        if let Some(clock) = &clock {
            let (enrolled, observed) = clock.times(index)?;
            patient.enrolled = Some(enrolled);
            patient.entered = clock.entered(index);
            patient.observed = observed.filter(|_| status != Status::Pending);
        }
        if status == Status::Pending {
            pending.add(row);
        }
        patients.push(patient);
        rows.push(arms[index].row());
    }
    crate::numbering::restore_order(table, &rows, &mut patients, &mut remarks);
    restore_whole_ids(&mut patients);
    remarks.notes.extend(unassigned.note(table, "Left out, for having no arm and no outcome"));
    remarks.notes.extend(pending.note(table, "With no outcome (blank, NA or a dot)"));
    let mut trial = TrialData::new(patients);
    crate::monitoring::read(table, study, &mut trial)?;
    Ok(remarks.attach_to(trial))
}

/// Turns `7.0` into `7`, if every id is written so.
fn restore_whole_ids(patients: &mut [Patient]) {
    let is_float = |patient: &Patient| patient.id.as_deref().and_then(whole_number_id).is_some();
    if patients.iter().all(is_float) {
        for patient in patients {
            patient.id = patient.id.as_deref().and_then(whole_number_id).map(Into::into);
        }
    }
}

/// Patients that a note will mention.
#[derive(Default)]
struct Tally {
    count: usize,
    first_row: Option<usize>,
}

impl Tally {
    fn add(&mut self, row: usize) {
        self.count += 1;
        self.first_row.get_or_insert(row);
    }

    fn note(&self, table: &Table, why: &str) -> Option<String> {
        let (patients, row) = (counted(self.count, "patient"), table.row_number(self.first_row?));
        let first = if self.count > 1 { "the first " } else { "" };
        Some(format!("{why}: {patients}, {first}in row {row}."))
    }
}

fn no_arm(roster: &Roster, patient: usize, row: usize, column: usize) -> Error {
    let (who, help) = match roster.id(patient) {
        Some(id) if roster.table.unselected(column).any(|arm| !arm.is_empty()) => (
            format!("patient {}", quoted(&id)),
            "; if the arm is in a row that `where` leaves out, add that row's value to it".into(),
        ),
        Some(id) => (format!("patient {}", quoted(&id)), Advice::default()),
        None => (
            "the patient".into(),
            advice![
                "; if a patient has several rows, name the column of ids: ",
                PATIENT.set(Given::any_text())
            ],
        ),
    };
    roster.table.error_in_cell(row, column, &format!("leaves {who} with no arm")).with_advice(advice![
        "fill in the arm or remove the row; to leave out people who were never randomized and have \
         no outcome, say so in ", SKIP_UNASSIGNED.set_in(true), help])
}

struct FactorColumn {
    column: usize,
    levels: Vec<Fact<usize>>,
}

impl FactorColumn {
    fn level(&self, table: &Table, patient: usize) -> Result<usize, Error> {
        let fact = self.levels[patient];
        fact.entry.value().ok_or_else(|| {
            table
                .error_in_cell(fact.row(), self.column, "leaves the patient with no level")
                .with_advice("fill in the level that the patient was randomized under")
        })
    }
}

fn read_factors(
    roster: &Roster,
    study: &Study,
    columns: &[usize],
) -> Result<Vec<FactorColumn>, Error> {
    let read = |(factor, &column): (&erade::Factor, &usize)| {
        let name = factor.name();
        let levels: Vec<_> = factor.levels().iter().map(|level| vec![level.clone()]).collect();
        let what = format!("a level of the factor {}", quoted(name));
        let help = "correct it, or add it to the factor's levels".into();
        Ok(FactorColumn { column, levels: read_levels(roster, column, &levels, &what, help)? })
    };
    study.factors().iter().zip(columns).map(read).collect()
}
