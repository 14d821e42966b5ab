//! Survival as it is planned: by events, with accrual, dropout and other curves.

use erade::{Evaluation, Response};

use crate::support::*;

const PLAN: &str = "patients = 400\ndesign = { rule = 'blocks', size = 2 }\n[test]\nevents = 260\nlooks = [0.5, 0.75, 1]\nsides = 1\nlevel = 0.025\nfutility = [0, 0.5]\n[scenario]\nmedian = 12\ndropout = 0.005\naccrual = 20";

/// rpact simulated 20,000 trials, and gives three decimals. Its patients come evenly spaced.
#[test]
fn a_trial_by_events_agrees_with_rpact() {
    for (ratio, by_look, futile, [patients, months, events]) in [
        (0.7, [0.174, 0.383, 0.248], 0.035, [396.3, 27.9, 208.9]),
        (1.0, [0.002, 0.009, 0.014], 0.717, [377.4, 22.4, 180.1]),
    ] {
        let text = format!("{PLAN}\nhazard_ratio = [1, {ratio}]");
        let result = simulate(&text, 40_000);
        let agree = |found: f64, chance: f64| {
            near(
                found,
                chance,
                STANDARD_ERRORS * (chance * (1.0 - chance) * 3.0 / 40_000.0).sqrt() + 0.0005,
            )
        };
        let looks = result.looks.as_ref().unwrap();
        assert_eq!(looks.len(), by_look.len());
        for (look, chance) in looks.iter().zip(by_look) {
            agree(value(look.success), chance);
        }
        agree(value(result.stops.unwrap().futility), futile);
        // Poisson arrivals reach the last patient before a look less often.
        near(value(result.mean_patients), patients, 1.5);
        agrees_within(result.duration, months, 0.2);
        agrees_within(result.events, events, 1.5);
    }
}

fn lives(scenario: &str, arm: usize) -> Vec<(f64, bool)> {
    let text = format!(
        "design.rule = 'complete'\noutcome.follow_up = 1e9\n[scenario]\naccrual = 1\n{scenario}"
    );
    let trial = erade::sample_trials(&study(&text), 0, 0, 100_000, &trials(1)).unwrap().remove(0);
    let life = |patient: &erade::Patient| match patient.status.response() {
        Some(Response::Survival { time, event }) if patient.arm == arm => Some((time, event)),
        _ => None,
    };
    trial.patients.iter().filter_map(life).collect()
}

#[test]
fn times_follow_their_curves() {
    let hazard = |time: f64| std::f64::consts::LN_2 * (time / 10.0).powf(1.5);
    let delayed = |time: f64| hazard(time.min(6.0)) + 0.5 * (hazard(time.max(6.0)) - hazard(6.0));
    let event_or_loss = |time: f64| (0.2 * std::f64::consts::LN_2 + 0.1) * time;
    let late_effect = "median = 10\nhazard_ratio = [1, 0.5]\nshape = 1.5\neffect_after = 6";
    let dropout = "median = 10\nhazard_ratio = [1, 2]\ndropout = [0, 0.1]";
    type Hazard<'a> = &'a dyn Fn(f64) -> f64;
    let curves: [(&str, usize, Hazard); 4] = [
        (late_effect, 0, &hazard),
        (late_effect, 1, &delayed),
        ("median = [10, 20]\nshape = 1.5", 1, &|time| hazard(time / 2.0)),
        (dropout, 1, &event_or_loss),
    ];
    for (scenario, arm, hazard) in curves {
        let lives = lives(scenario, arm);
        for time in [2.0, 6.0, 9.0, 20.0] {
            let left = lives.iter().filter(|life| life.0 > time).count();
            agrees_with_chance(
                left as f64 / lives.len() as f64,
                (-hazard(time)).exp(),
                lives.len() as u64,
            );
        }
    }
    let lost = lives(dropout, 1);
    let part = lost.iter().filter(|life| !life.1).count() as f64 / lost.len() as f64;
    agrees_with_chance(part, 0.1 / event_or_loss(1.0), lost.len() as u64);
    let medians = study(&format!("[scenario]\n{late_effect}")).scenarios()[0].values().to_vec();
    near(delayed(medians[1]), std::f64::consts::LN_2, 1e-12);
}

#[test]
fn follow_up_can_run_out_before_the_events() {
    let with = |follow_up: f64, ratio: f64| -> Evaluation {
        simulate(
            &format!(
                "patients = 200\noutcome.follow_up = {follow_up}\ndesign.rule = 'blocks'\nscenario = {{ median = 12, hazard_ratio = [1, {ratio}], accrual = 20 }}\ntest = {{ events = 150, looks = [0.3, 0.6, 1], spending = 'linear' }}"
            ),
            40_000,
        )
    };
    // About 90 events come, so half of the trials miss the second look.
    let short = with(5.5, 1.0);
    agrees_within(short.power(), 0.05, 0.002);
    assert!(value(short.events) < 95.0);
    agrees(short.looks.unwrap()[2].time, 15.5);
    assert!(value(with(99.0, 0.6).power()) > value(with(5.5, 0.6).power()) + 0.1);
}

/// Schoenfeld's formula gives 247 events for a ratio of 0.7, and simulation a few more.
#[test]
fn size_gives_events_patients_and_duration() {
    let text = "patients = 400\ndesign = { rule = 'blocks', size = 2 }\nscenario = { median = 12, hazard_ratio = [1, 0.7], accrual = 20 }\ntest = { events = 260, sides = 1, level = 0.025 }";
    let size = erade::size(&study(text), 0.8, &trials(10_000)).unwrap().results.remove(0);
    let (events, patients) = (value(size.events), size.patients.unwrap());
    near(events, 249.0, STANDARD_ERRORS * 0.65 * size.patients_se.unwrap() + 2.0);
    assert_eq!(events, (0.65 * patients as f64 - 1e-9).ceil());
    let planned = simulate(
        &text.replace("400", &patients.to_string()).replace("260", &events.to_string()),
        20_000,
    );
    agrees(size.duration, value(planned.duration));
    assert_eq!(value(planned.events), events);
}

#[test]
fn theory_follows_the_course_of_the_trial() {
    let text = "patients = 600\noutcome.follow_up = 6\ndesign = { rule = 'erade', target = 'neyman', burn_in = 20 }\nscenario = { median = 12, hazard_ratio = [1, 0.7], accrual = 20, shape = 1.3, effect_after = 2, dropout = 0.02 }";
    let (expected, found) = (theory(text), simulate(text, 4000));
    agrees_within(found.events, value(expected.events), 2.0);
    agrees_within(found.power(), value(expected.power()), 0.02);
    agrees_within(found.arms[1].share, value(expected.arms[1].share), 0.02);
}
