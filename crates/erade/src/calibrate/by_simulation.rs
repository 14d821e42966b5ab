//! Calibration by simulating a grid of nulls under each scenario's conditions.

use super::{Task, place};
use crate::inference::Cutoff;
use crate::monitor::Decision;
use crate::options::Run;
use crate::results::{ByStatistic, Calibration, CurvePoint, Figure, Method, PowerCost};
use crate::scenario::Scenario;
use crate::simulate::Cell;
use crate::wording::short;
use crate::{Error, Result};

/// The normal quantile for 99% confidence that the level holds at the worst null simulated.
const ASSURANCE: f64 = 2.326;
/// Each trial's statistics are kept.
const MOST_TRIALS: u64 = 10_000_000;

/// `steps + 1` rates from `low` to `high`, closer together towards 0 and 1.
pub(super) fn arcsine_grid(low: f64, high: f64, steps: usize) -> impl Iterator<Item = f64> {
    let (start, end) = (libm::asin(low.sqrt()), libm::asin(high.sqrt()));
    (0..=steps).map(move |step| {
        let sine = libm::sin(start + (end - start) * step as f64 / steps as f64);
        if step == 0 {
            low
        } else if step == steps {
            high
        } else {
            (sine * sine).clamp(low, high)
        }
    })
}

/// One simulated scenario.
struct Point {
    at: f64,
    rejects: ByStatistic<Figure>,
    /// Each statistic's values, largest first.
    evidence: Vec<Vec<f64>>,
}

impl Point {
    fn rate(&self, position: usize, critical: f64, run: &Run<'_>) -> Option<Figure> {
        let count = self.evidence[position].partition_point(|&value| value > critical);
        Figure::chance(count as f64 / run.trials as f64, Some(run.trials))
    }
}

struct Grid<'a> {
    task: &'a Task<'a>,
    run: &'a Run<'a>,
    decision: Decision,
    /// The most trials of a null that may exceed the critical value.
    allowed: usize,
}

pub(super) fn calibrate(task: &Task<'_>, reason: &str, run: &Run<'_>) -> Result<Vec<Calibration>> {
    let (study, trials) = (task.study, run.trials as f64);
    let level = study.test().level;
    let allowed = trials * level - ASSURANCE * (trials * level * (1.0 - level)).sqrt();
    if allowed < 1.0 || run.trials > MOST_TRIALS {
        let message = format!("calibration cannot use {} trials at a level of {level}", run.trials);
        let help = format!(
            "give from {} to {MOST_TRIALS}; more trials give a less cautious value",
            (10.0 / level).ceil()
        );
        return Err(Error::input(message).with_help(help).with_field("trials"));
    }
    let grid = Grid { task, run, decision: Decision::new(study.test()), allowed: allowed as usize };
    let mut points = Vec::new();
    for scenario in task.conditions() {
        points.extend(grid.nulls(scenario)?);
    }
    points.sort_by(|a, b| a.at.total_cmp(&b.at));

    let statistics = study.test().statistics();
    let of_statistic = |(position, &statistic)| {
        let kept = points.iter().map(|point| grid.kept(point, position)).fold(0.0, f64::max);
        let critical =
            place(kept, points.iter().flat_map(|point| point.evidence[position].iter().copied()));
        let highest = |figures: &mut dyn Iterator<Item = Option<Figure>>| {
            figures.flatten().max_by(|a, b| a.value.total_cmp(&b.value))
        };
        // Where several sets of conditions share a null value, the curve shows the worst.
        let at_value = |same: &[Point]| CurvePoint {
            at: same[0].at,
            before: highest(&mut same.iter().map(|point| point.rejects.get(statistic))),
            after: highest(&mut same.iter().map(|point| point.rate(position, critical?, run))),
        };
        let curve: Vec<CurvePoint> = points.chunk_by(|a, b| a.at == b.at).map(at_value).collect();
        let worst = highest(&mut curve.iter().map(|point| point.before));
        Calibration {
            method: Method::Simulation,
            range: [points[0].at, points[points.len() - 1].at],
            nominal: match grid.decision.cutoff(study.test().looks.len() - 1) {
                Cutoff::Fixed(critical) => Some(*critical),
                Cutoff::Varying { .. } => None,
            },
            worst,
            worst_at: curve
                .iter()
                .find(|point| point.before == worst)
                .map_or(points[0].at, |point| point.at),
            critical,
            worst_after: highest(&mut curve.iter().map(|point| point.after)),
            notes: vec![format!(
                "simulated at {} null value{}, because {reason}; with 99% confidence the critical \
                 value holds the level at the worst of them",
                curve.len(),
                if curve.len() == 1 { "" } else { "s" }
            )],
            curve,
            ..task.blank(statistic)
        }
    };
    let mut results: Vec<Calibration> = statistics.iter().enumerate().map(of_statistic).collect();

    for scenario in task.alternatives() {
        let point = grid.simulate(scenario, usize::MAX)?;
        for (position, result) in results.iter_mut().enumerate() {
            let after = result.critical.and_then(|critical| point.rate(position, critical, run));
            let before = point.rejects.get(result.statistic);
            result.power.push(PowerCost { scenario: scenario.name().into(), before, after });
        }
    }
    Ok(results)
}

/// About the work that one more trial at every point adds to a calibration.
pub(super) fn work_of_a_trial(task: &Task<'_>, run: &Run<'_>) -> Result<u64> {
    let Task { study, design, patients } = *task;
    let (decision, nulls) =
        (Decision::new(study.test()), if study.outcome().form().has_successes() { 26 } else { 8 });
    let points = task
        .conditions()
        .map(|scenario| (scenario, nulls))
        .chain(task.alternatives().map(|scenario| (scenario, 1)));
    points
        .map(|(scenario, count)| {
            Ok(Cell::new(study, &decision, design, scenario, patients, run)?.work(count))
        })
        .sum()
}

impl Grid<'_> {
    /// The largest value of a statistic that must not reject at this point.
    fn kept(&self, point: &Point, position: usize) -> f64 {
        point.evidence[position][self.allowed]
    }

    fn simulate(&self, scenario: &Scenario, keep: usize) -> Result<Point> {
        let Task { study, design, patients } = *self.task;
        let cell = Cell::new(study, &self.decision, design, scenario, patients, self.run)?;
        self.run.progress.plan(cell.work(self.run.trials));
        let mut summary = cell.summarise(self.run, true)?;
        let mut evidence = std::mem::take(&mut summary.evidence);
        for values in &mut evidence {
            if keep < values.len() {
                values.select_nth_unstable_by(keep, |a, b| b.total_cmp(a));
                *values = values[..=keep].to_vec();
            }
            values.sort_unstable_by(|a, b| b.total_cmp(a));
        }
        Ok(Point {
            at: scenario.values()[0],
            rejects: summary.evaluation(&cell, self.run).reject,
            evidence,
        })
    }

    /// The grid under one scenario's conditions, made finer around each statistic's worst point.
    fn nulls(&self, conditions: &Scenario) -> Result<Vec<Point>> {
        let simulate = |value: f64| self.simulate(&conditions.levelled(value), self.allowed);
        let mut points =
            self.values(conditions)?.into_iter().map(simulate).collect::<Result<Vec<_>>>()?;
        for position in 0..points[0].evidence.len() {
            let kept = |index: &usize| self.kept(&points[*index], position);
            let worst = (0..points.len()).max_by(|a, b| kept(a).total_cmp(&kept(b))).unwrap_or(0);
            for right in [worst + 1, worst] {
                if let (Some(left), true) = (right.checked_sub(1), right < points.len()) {
                    points.insert(right, simulate((points[left].at + points[right].at) / 2.0)?);
                }
            }
        }
        Ok(points)
    }

    fn values(&self, conditions: &Scenario) -> Result<Vec<f64>> {
        let (study, given) = (self.task.study, self.task.study.test().null_range);
        let mut values: Vec<f64> = if study.outcome().form().has_successes() {
            let ((low, high), (down, up)) =
                (given.unwrap_or((0.0, 1.0)), conditions.offset_range());
            let (low, high) = (low.max(0.0 - down), high.min(1.0 - up));
            if low > high + 1e-12 {
                let message = format!(
                    "no rate in `null_range` leaves room for the drift and shifts of {:?}",
                    conditions.name()
                );
                return Err(Error::input(message)
                    .with_help("widen the range")
                    .with_field("test.null_range"));
            }
            arcsine_grid(low.min(high), high, 20).collect()
        } else {
            let all =
                || study.scenarios().iter().flat_map(|scenario| scenario.values().iter().copied());
            let (low, high) = given.unwrap_or((
                all().fold(f64::INFINITY, f64::min),
                all().fold(f64::NEG_INFINITY, f64::max),
            ));
            (0..=4).map(|step| low + (high - low) * f64::from(step) / 4.0).collect()
        };
        values.dedup();
        for &value in &values {
            let (null, model) = (conditions.levelled(value), study.outcome().model());
            if let Some(fault) = model.offset_fault(&null.truth, null.offset_range()) {
                let message = format!(
                    "at the null value {}, the drift and shifts of {:?} take {fault}",
                    short(value),
                    conditions.name()
                );
                return Err(Error::input(message)
                    .with_help("give a narrower `null_range`")
                    .with_field("test.null_range"));
            }
        }
        Ok(values)
    }
}
