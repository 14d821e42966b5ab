//! The library's tests, through its public interface.
#![allow(clippy::unwrap_used)]

mod analysis;
mod bad_studies;
mod brute_force;
mod calibration;
mod closed_arms;
mod conditions;
mod confounding;
mod corrections;
mod counts;
mod design_based;
mod every_key;
mod factors;
mod futility;
mod fuzz;
mod interim;
mod level;
mod live;
mod looks;
mod margins;
mod one_sided;
mod ordinal;
mod out_of_step;
mod own_tests;
mod random_studies;
mod reference;
mod reproducible;
mod sample_size;
mod simulation;
mod study_files;
mod support;
mod survival;
mod survival_plans;
mod theory;
mod verdicts;
