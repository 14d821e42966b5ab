//! The commands of a live trial.

mod backup;
mod export;
mod ledger;
mod looks;
mod patients;
mod record;
mod remedy;
mod repair;
mod serve;
mod shared;
mod shown;
mod token;
mod trial;
mod user;
mod views;
mod warnings;

pub(crate) use serve::Serve;
pub(crate) use token::Token;
pub(crate) use trial::Trial;
pub(crate) use user::User;
