//! Splits a study into its independent design-and-scenario cells, and gathers their results.

use erade::{Error, Evaluation, Options, Result, Results, Study, VERSION, limits};
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Serialize, Deserialize)]
struct Packed<T> {
    version: String,
    results: T,
}

/// The source of one study for each cell, in the order of the results. A study that cannot be run
/// has no cells: running it whole says what is wrong.
pub(crate) fn split(study: &Study) -> Result<Value> {
    let count = study.designs().len() * study.scenarios().len();
    let mut cells = Vec::new();
    if (1..=limits::CELLS).contains(&count.saturating_mul(study.patients().len())) {
        let rest = study.to_builder().without_designs().without_scenarios();
        for design in study.designs() {
            for scenario in study.scenarios() {
                let cell = rest.clone().design(design.to_builder()).scenario(scenario.to_builder());
                cells.push(cell.build()?.source().into());
            }
        }
    }
    Ok(Value::Array(cells))
}

/// As text, which no interpreter's numbers can alter on the way.
pub(crate) fn pack(cell: Results<Evaluation>) -> Result<Value> {
    let packed = serde_json::to_string(&Packed { version: VERSION.into(), results: cell.results });
    packed.map(Value::String).map_err(|error| Error::other(error.to_string()))
}

pub(crate) fn gather(
    study: &Study,
    cells: &Value,
    options: &Options,
) -> Result<Results<Evaluation>> {
    let unreadable = |why| Error::other(format!("a worker's result cannot be read: {why}"));
    let mut evaluations = Vec::new();
    for cell in cells.as_array().into_iter().flatten() {
        let Packed { version, results } =
            serde_json::from_str(cell.as_str().unwrap_or_default()).map_err(unreadable)?;
        if version != VERSION {
            let message = format!("a worker has erade {version}, and this is {VERSION}");
            return Err(Error::input(message).with_help("install the same version everywhere"));
        }
        evaluations.extend(serde_json::from_value::<Vec<_>>(results).map_err(unreadable)?);
    }
    Results::gather_with(study, evaluations, options)
}
