//! Answers and refusals, and the headers that all of them carry.

use erade_trial::{ErrorKind, Remedy};
use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::HeaderValue;
use hyper::{Response, StatusCode};
use serde_json::Value;

pub(crate) type Answer = Result<Reply, Failure>;

const ALWAYS: [(&str, &str); 4] = [
    ("cache-control", "no-store"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    (
        "content-security-policy",
        "default-src 'none'; style-src 'self'; img-src 'self' data:; form-action 'self'; \
         frame-ancestors 'none'; base-uri 'none'",
    ),
];

pub(crate) struct Reply {
    pub status: u16,
    headers: Vec<(&'static str, String)>,
    body: Bytes,
    /// The body, until it is finished.
    document: Option<Value>,
}

impl Reply {
    pub(crate) fn new(status: u16, content_type: &str, body: impl Into<Bytes>) -> Self {
        Self {
            status,
            headers: vec![("content-type", content_type.into())],
            body: body.into(),
            document: None,
        }
    }

    /// `document` is an object.
    pub(crate) fn json(status: u16, document: Value) -> Self {
        Self { document: Some(document), ..Self::new(status, "application/json", "") }
    }

    /// Marks whatever concerns a rehearsal, and writes the body.
    pub(crate) fn finish(mut self, is_rehearsal: bool) -> Self {
        if let Some(mut document) = self.document.take() {
            if is_rehearsal {
                document["rehearsal"] = true.into();
            }
            self.body = format!("{document}\n").into();
        }
        if is_rehearsal { self.header("erade-rehearsal", "true") } else { self }
    }

    pub(crate) fn redirect(path: impl Into<String>) -> Self {
        Self::new(303, "text/plain", "").header("location", path)
    }

    /// `file` is never users' text.
    pub(crate) fn csv(file: &'static str, body: String) -> Self {
        Self::new(200, "text/csv; charset=utf-8", body)
            .header("content-disposition", format!("attachment; filename=\"{file}\""))
    }

    pub(crate) fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    pub(crate) fn into_response(self) -> Response<Full<Bytes>> {
        let mut response = Response::new(Full::new(self.body));
        *response.status_mut() =
            StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let headers = response.headers_mut();
        for (name, value) in ALWAYS {
            headers.insert(name, HeaderValue::from_static(value));
        }
        for (name, value) in self.headers {
            if let Ok(value) = HeaderValue::try_from(value) {
                headers.append(name, value);
            }
        }
        response
    }
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub status: u16,
    /// For the client.
    pub message: String,
    pub remedy: Option<Remedy>,
    /// For the log alone.
    pub cause: Option<String>,
}

impl Failure {
    pub(crate) fn new(status: u16, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), remedy: None, cause: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(400, message)
    }

    /// The message, and then the remedy if `words` has any for it.
    pub(crate) fn explained(&self, words: fn(Remedy) -> Option<&'static str>) -> String {
        match self.remedy.and_then(words) {
            Some(remedy) => format!("{}; {remedy}", self.message),
            None => self.message.clone(),
        }
    }

    pub(crate) fn unavailable(cause: impl ToString) -> Self {
        let message = "the service could not complete the request; it is safe to send it again";
        Self { cause: Some(cause.to_string()), ..Self::new(503, message) }
    }
}

impl From<erade_trial::Error> for Failure {
    fn from(error: erade_trial::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Input => 400,
            ErrorKind::Unauthenticated => 401,
            ErrorKind::Forbidden => 403,
            ErrorKind::NotFound => 404,
            ErrorKind::Conflict => 409,
            ErrorKind::RateLimited => 429,
            ErrorKind::Damaged => {
                let message = "the trial's ledger does not verify; tell the trial's statistician";
                return Self { message: message.into(), ..Self::unavailable(error) };
            }
            _ => return Self::unavailable(error),
        };
        Self { remedy: error.remedy(), ..Self::new(status, error.to_string()) }
    }
}
