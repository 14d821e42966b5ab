//! What the R and Python packages share, so that each holds only what is native to its language.
//!
//! A package turns a call into a JSON request, starts a [`Job`], and polls it while it watches for
//! Ctrl-C. The reply is `{"ok": ...}` or `{"error": ...}`. The requests are private to the packages.
//!
//! ```
//! use serde_json::json;
//!
//! let keys = json!({"patients": 50, "design": {"rule": "rpw"}, "scenario": {"success": [0.7, 0.4]}});
//! let job = erade_bridge::Job::start(json!({"command": "theory", "study": {"keys": keys}}));
//! assert_eq!(job.reply()["ok"]["table"]["arm"], json!(["A", "B"]));
//! ```

mod cells;
mod data;
mod files;
mod job;
mod language;
mod reply;
mod request;
mod study;

pub use job::Job;
#[doc(hidden)]
pub use language::Language;
