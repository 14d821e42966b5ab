//! Users, and how they prove who they are. Their roles are events in each trial's ledger.

mod handle;
mod log;
mod password;
mod sessions;
mod tokens;
mod user;
mod users;

pub use handle::Accounts;
pub use log::AccountEvent;
pub(crate) use log::log_and_commit;
pub use tokens::{NewToken, Token};
pub use user::User;
