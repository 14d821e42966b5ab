//! From a request to its route, and the line that it leaves in the log.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use erade_trial::{Database, Deadline, Time};
use hyper::body::Bytes;
use hyper::http::request::Parts;
use percent_encoding::percent_decode_str;

use crate::call::{Call, Pairs, decode_pairs};
use crate::health::Started;
use crate::heavy::Analyses;
use crate::lanes::{Lane, Lanes};
use crate::reply::{Answer, Failure, Reply};
use crate::{api, pages};

pub(crate) type Handler = fn(&Call) -> Answer;

/// A route of the API or of the pages.
pub(crate) trait Route: 'static {
    /// Like `GET /trials/{trial}`.
    fn pattern(&self) -> &'static str;
    /// Its lane, if not the usual one.
    fn lane(&self) -> Option<Lane>;
    /// Finds out who is asking, and answers.
    fn serve(&self, call: &mut Call) -> Answer;
    fn refusal(call: &Call, failure: &Failure) -> Reply;

    fn method_and_path(&self) -> (&'static str, &'static str) {
        self.pattern().split_once(' ').unwrap_or_default()
    }
}

pub(crate) struct Service {
    pub database: Database,
    pub behind_proxy: bool,
    pub deadline: Duration,
    pub log: Box<dyn Fn(&str) + Send + Sync>,
    pub lanes: Lanes,
    analyses: Analyses,
    started: Started,
}

fn is_api(head: &Parts) -> bool {
    head.uri.path().starts_with("/api/") || head.uri.path() == "/health"
}

fn method(head: &Parts) -> &str {
    if head.method == "HEAD" { "GET" } else { head.method.as_str() }
}

impl Service {
    pub(crate) fn new(database: Database) -> Self {
        Self {
            database,
            behind_proxy: false,
            deadline: Duration::from_secs(20),
            log: Box::new(|_| {}),
            lanes: Lanes::new(),
            analyses: Analyses::default(),
            started: Started::now(),
        }
    }

    pub(crate) fn lane(head: &Parts) -> Lane {
        fn among<R: Route>(routes: &[R], head: &Parts) -> Option<Lane> {
            let fits =
                |(own, path)| own == method(head) && capture(path, head.uri.path()).is_some();
            let route = routes.iter().find(|route| fits(route.method_and_path()))?;
            Some(route.lane().unwrap_or(Lane::usual(method(head), route.pattern())))
        }
        let lane = if is_api(head) { among(api::ROUTES, head) } else { among(pages::ROUTES, head) };
        lane.unwrap_or(Lane::Read)
    }

    pub(crate) fn respond(
        &self,
        head: &Parts,
        body: Result<Bytes, Failure>,
        peer: IpAddr,
        (arrived, deadline): (Instant, Deadline),
    ) -> Reply {
        let call = Call {
            database: &self.database.until(deadline.clone()),
            deadline,
            analyses: &self.analyses,
            started: &self.started,
            behind_proxy: self.behind_proxy,
            headers: &head.headers,
            client: self.forwarded_client(head).unwrap_or(peer).to_string(),
            path: Vec::new(),
            query: decode_pairs(head.uri.query().unwrap_or_default().as_bytes()),
            body: Bytes::new(),
            form: Vec::new(),
            actor: None,
            problem: None,
        };
        if is_api(head) {
            self.route(api::ROUTES, head, body, call, arrived)
        } else {
            self.route(pages::ROUTES, head, body, call, arrived)
        }
    }

    /// Only the last address is the proxy's own word; the client can make up those before it.
    fn forwarded_client(&self, head: &Parts) -> Option<IpAddr> {
        let header = head.headers.get_all("x-forwarded-for").iter().next_back();
        let list = header.filter(|_| self.behind_proxy)?.to_str().ok()?;
        let last = list.rsplit(',').next()?.trim();
        let with_port = || last.parse().ok().map(|address: SocketAddr| address.ip());
        last.trim_matches(['[', ']']).parse().ok().or_else(with_port)
    }

    fn route<R: Route>(
        &self,
        routes: &[R],
        head: &Parts,
        body: Result<Bytes, Failure>,
        mut call: Call,
        arrived: Instant,
    ) -> Reply {
        let method = method(head);
        let at_path: Vec<_> = routes
            .iter()
            .filter_map(|route| Some((route, capture(route.method_and_path().1, head.uri.path())?)))
            .collect();
        let allowed: Vec<_> = at_path.iter().map(|(route, _)| route.method_and_path().0).collect();
        let allowed = allowed.join(", ");
        let found = at_path.into_iter().find(|(route, _)| route.method_and_path().0 == method);
        // The log gives the pattern, since the path holds patients' ids.
        let pattern = found.as_ref().map_or("(no route)", |(route, _)| route.pattern());
        let answer = match found {
            Some((route, path)) => body.and_then(|body| {
                (call.path, call.body) = (path, body);
                route.serve(&mut call)
            }),
            None if allowed.is_empty() => {
                Err(Failure::new(404, "there is nothing at this address"))
            }
            None => Err(Failure::new(405, format!("this address takes only {allowed}"))),
        };
        let (reply, cause) = match answer {
            Ok(reply) => (reply, None),
            Err(failure) => (R::refusal(&call, &failure), failure.cause),
        };
        let reply = reply.finish(call.is_rehearsal());
        (self.log)(&format!(
            "{} {} {} {pattern} {} {:.1}ms{}",
            Time::now(),
            call.client,
            call.actor.map_or("-".into(), |actor| format!("{:?}", actor.name())),
            reply.status,
            arrived.elapsed().as_secs_f64() * 1e3,
            cause.map(|cause| format!(" {cause:?}")).unwrap_or_default(),
        ));
        match reply.status {
            405 => reply.header("allow", allowed),
            429 => reply.header("retry-after", "300"),
            _ => reply,
        }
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
