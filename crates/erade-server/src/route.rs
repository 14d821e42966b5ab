//! What a route is, and finding the one that a request asks for.

use percent_encoding::percent_decode_str;

use crate::call::{Call, Pairs};
use crate::lanes::Lane;
use crate::reply::{Answer, Failure, Reply};

pub(crate) type Handler = fn(&Call) -> Answer;

/// A route of the API or of the pages.
pub(crate) trait Route: Sync {
    /// Like `GET /trials/{trial}`.
    fn pattern(&self) -> &'static str;
    /// Its lane, if not the usual one.
    fn lane(&self) -> Option<Lane>;
    /// Finds out who is asking, and answers.
    fn serve(&self, call: &mut Call) -> Answer;
    fn refusal(call: &Call, failure: &Failure) -> Reply
    where
        Self: Sized;

    fn method_and_path(&self) -> (&'static str, &'static str) {
        self.pattern().split_once(' ').unwrap_or_default()
    }
}

/// Where a request leads.
pub(crate) struct Destination {
    /// The route, and the values of its `{names}`.
    pub found: Option<(&'static dyn Route, Pairs)>,
    /// The methods that the path takes, like `GET, POST`.
    pub allowed: String,
    pub refusal: fn(&Call, &Failure) -> Reply,
}

impl Destination {
    pub(crate) fn among<R: Route>(routes: &'static [R], method: &str, path: &str) -> Self {
        let (mut found, mut allowed) = (None, Vec::new());
        for route in routes {
            let (own_method, pattern) = route.method_and_path();
            let Some(values) = capture(pattern, path) else { continue };
            allowed.push(own_method);
            if own_method == method && found.is_none() {
                found = Some((route as &dyn Route, values));
            }
        }
        Self { found, allowed: allowed.join(", "), refusal: R::refusal }
    }

    pub(crate) fn lane(&self) -> Lane {
        let Some((route, _)) = self.found else { return Lane::Read };
        let (method, path) = route.method_and_path();
        route.lane().unwrap_or(Lane::usual(method, path))
    }
}

/// The values of the pattern's `{names}`, if the path fits it.
fn capture(pattern: &str, path: &str) -> Option<Pairs> {
    let (mut segments, mut values) = (path.split('/'), Vec::new());
    for expected in pattern.split('/') {
        let segment = segments.next()?;
        match expected.strip_prefix('{').and_then(|name| name.strip_suffix('}')) {
            Some(name) if !segment.is_empty() => {
                values.push((name.into(), percent_decode_str(segment).decode_utf8_lossy().into()));
            }
            None if segment == expected => {}
            _ => return None,
        }
    }
    segments.next().is_none().then_some(values)
}
