//! `erade token`.

use clap::{Args, Subcommand};
use erade::Result;
use serde_json::json;

use super::shared::Shared;
use super::shown::Shown;
use crate::output::tell;

#[derive(Args)]
pub(crate) struct Token {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    shared: Shared,
}

#[derive(Subcommand)]
enum Action {
    /// Print a new token, which acts as a user in the API
    Create {
        /// The user
        user: String,
        /// What the token is for
        #[arg(long)]
        label: Option<String>,
        /// How long it lasts [default: until it is revoked]
        #[arg(long, value_name = "N")]
        days: Option<u32>,
    },
    /// List the tokens, without their secrets
    List,
    /// Stop a token from working
    Revoke {
        /// The token's id, from `erade token list`
        id: String,
    },
}

impl Token {
    pub fn run(self) -> Result<()> {
        let (database, actor) = (self.shared.open()?, &self.shared.actor()?);
        let accounts = database.accounts();
        let shown = match self.action {
            Action::Create { user, label, days } => {
                let new = accounts.create_token(actor, &user, label.as_deref(), days)?;
                tell("note", &format!("this is token {}; it cannot be shown again", new.token.id));
                Shown::new(json!(new), new.secret)
            }
            Action::List => {
                let tokens = accounts.tokens(actor)?;
                let words = if tokens.is_empty() { "There are no tokens." } else { "" };
                let columns = &["id", "user", "label", "created", "expires", "revoked"];
                Shown::new(json!({ "tokens": tokens }), words).with_table("tokens", columns)
            }
            Action::Revoke { id } => {
                accounts.revoke_token(actor, &id)?;
                Shown::done("The token is revoked.")
            }
        };
        shown.print(self.shared.format)
    }
}
