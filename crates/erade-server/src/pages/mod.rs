//! Pages for people. They are plain forms and links, with no scripts.

mod audit;
mod cookie;
mod details;
mod enroll;
mod forms;
mod layout;
mod looks;
mod outcome;
mod patient;
mod patients;
mod recruitment;
mod session;
mod statistics;
mod user;
mod users;

use crate::call::{Call, decode_pairs};
use crate::lanes::Lane;
use crate::reply::{Answer, Failure, Reply};
use crate::route::{Handler, Route};

pub(crate) struct Page {
    pattern: &'static str,
    handler: Handler,
    public: bool,
    lane: Option<Lane>,
    /// The page to show again, with what was typed, if the submission is refused.
    form: Option<Handler>,
}

const fn get(pattern: &'static str, handler: Handler) -> Page {
    Page { pattern, handler, public: false, lane: None, form: None }
}

const fn post(pattern: &'static str, handler: Handler, form: Handler) -> Page {
    Page { pattern, handler, public: false, lane: None, form: Some(form) }
}

const fn public(page: Page) -> Page {
    Page { public: true, ..page }
}

const fn heavy(page: Page) -> Page {
    Page { lane: Some(Lane::Heavy), ..page }
}

pub(crate) const ROUTES: &[Page] = &[
    public(get("GET /style.css", layout::style)),
    public(get("GET /sign-in", session::sign_in_form)),
    public(post("POST /sign-in", session::sign_in, session::sign_in_form)),
    post("POST /sign-out", session::sign_out, patients::trials),
    get("GET /password", session::password_form),
    post("POST /password", session::change_password, session::password_form),
    get("GET /", patients::trials),
    get("GET /trials/{trial}", patients::all),
    get("GET /trials/{trial}/pending", patients::pending),
    get("GET /trials/{trial}/enroll", enroll::form),
    post("POST /trials/{trial}/enroll", enroll::review, enroll::form),
    post("POST /trials/{trial}/enroll/change", enroll::form, enroll::form),
    post("POST /trials/{trial}/enroll/confirm", enroll::confirm, enroll::form),
    get("GET /trials/{trial}/patients/{patient}", patient::page),
    get("GET /trials/{trial}/patients/{patient}/confirmation", patient::confirmation),
    post("POST /trials/{trial}/patients/{patient}/outcome", outcome::record, patient::page),
    post("POST /trials/{trial}/patients/{patient}/correct", details::correct, patient::page),
    post("POST /trials/{trial}/patients/{patient}/withdraw", details::withdraw, patient::page),
    post("POST /trials/{trial}/patients/{patient}/flag", details::flag, patient::page),
    post("POST /trials/{trial}/patients/{patient}/void", details::void, patient::page),
    post("POST /trials/{trial}/patients/{patient}/unblind", details::unblind, patient::page),
    post("POST /trials/{trial}/seen", patients::mark_seen, patients::all),
    heavy(get("GET /trials/{trial}/statistics", statistics::page)),
    heavy(post("POST /trials/{trial}/results", statistics::results, statistics::page)),
    get("GET /trials/{trial}/looks", looks::page),
    heavy(post("POST /trials/{trial}/look", looks::take, looks::page)),
    post("POST /trials/{trial}/close-arm", looks::close_arm, looks::page),
    heavy(get("GET /trials/{trial}/patients.csv", statistics::export)),
    get("GET /trials/{trial}/recruitment", recruitment::page),
    post("POST /trials/{trial}/phase", recruitment::change_phase, recruitment::page),
    post("POST /trials/{trial}/sites", recruitment::add_site, recruitment::page),
    post("POST /trials/{trial}/enter", recruitment::enter, recruitment::page),
    get("GET /trials/{trial}/audit", audit::page),
    heavy(get("GET /trials/{trial}/audit.csv", audit::export)),
    heavy(get("GET /trials/{trial}/verify", audit::verify)),
    get("GET /users", users::page),
    post("POST /users", users::add, users::page),
    get("GET /users/{user}", user::page),
    post("POST /users/{user}/role", user::set_role, user::page),
    post("POST /users/{user}/password", user::set_password, user::page),
    post("POST /users/{user}/disabled", user::set_disabled, user::page),
    post("POST /users/{user}/tokens", user::create_token, user::page),
    post("POST /users/{user}/tokens/{token}/revoke", user::revoke_token, user::page),
];

impl Route for Page {
    fn pattern(&self) -> &'static str {
        self.pattern
    }

    fn lane(&self) -> Option<Lane> {
        self.lane
    }

    fn serve(&self, call: &mut Call) -> Answer {
        if !self.public {
            match call.database.accounts().session(cookie::secret(call).unwrap_or_default()) {
                Ok(actor) => call.actor = Some(actor),
                Err(error) if !error.is_input() => return Err(error.into()),
                Err(_) if self.form.is_some() => {
                    return Ok(Reply::redirect("/sign-in?done=expired"));
                }
                Err(_) => return Ok(Reply::redirect("/sign-in")),
            }
        }
        let Some(form) = self.form else { return (self.handler)(call) };
        call.form = decode_pairs(&call.body);
        cookie::check_origin(call)?;
        patient::check_number(call)?;
        match (self.handler)(call) {
            Err(failure) if matches!(failure.status, 400 | 401 | 409 | 429) => {
                call.problem = Some(failure);
                form(call)
            }
            answer => answer,
        }
    }

    fn refusal(call: &Call, failure: &Failure) -> Reply {
        layout::refusal(call, failure)
    }
}
