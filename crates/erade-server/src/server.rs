//! Listening, limits on connections and bodies, and shutting down.

use std::convert::Infallible;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io, thread};

use erade_trial::{Database, Deadline};
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, oneshot};
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tokio_io_timeout::TimeoutWriter;

use crate::dispatch::{Arrival, Service, destination};
use crate::health;
use crate::lanes::{Lane, WORKERS};
use crate::reply::{Failure, Reply};

const LARGEST_BODY: usize = 64 * 1024;
const LARGEST_HEAD: usize = 32 * 1024;
const CONNECTIONS: usize = 512;
/// For a request's head, and so for a connection that is idle.
const HEAD_LIMIT: Duration = Duration::from_secs(30);
/// How long a worker has, after the deadline, to say why it failed.
const GRACE: Duration = Duration::from_millis(500);
const SHUTDOWN_LIMIT: Duration = Duration::from_secs(10);

/// A service that has its port but does not answer yet.
pub struct Server {
    listener: std::net::TcpListener,
    address: SocketAddr,
    service: Service,
}

impl Server {
    /// Takes a port. With port 0 the system chooses one.
    pub fn bind(database: Database, address: impl ToSocketAddrs) -> io::Result<Self> {
        let listener = std::net::TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let service = Service::new(database);
        Ok(Self { address: listener.local_addr()?, listener, service })
    }

    /// Says that only a TLS proxy can reach the port. Cookies are then marked `Secure`, and the
    /// last address in `X-Forwarded-For` is taken as the client's.
    #[must_use]
    pub fn behind_proxy(mut self, behind_proxy: bool) -> Self {
        self.service.behind_proxy = behind_proxy;
        self
    }

    /// How long a request may take in all, from its head's arrival: 20 seconds by default, and at
    /// most an hour.
    #[must_use]
    pub fn deadline(mut self, time: Duration) -> Self {
        self.service.deadline = time.min(Duration::from_secs(3600));
        self
    }

    /// Receives a line for each request. It holds no secret, patient or arm.
    #[must_use]
    pub fn log(mut self, log: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.service.log = Box::new(log);
        self
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until Ctrl-C or `SIGTERM`, then finishes the requests under way.
    pub fn run(self) -> io::Result<()> {
        self.serve_until(interrupted)
    }

    /// Serves on a thread of its own, until the result is dropped.
    pub fn start(self) -> Running {
        let (stop, stopped) = oneshot::channel::<()>();
        let address = self.address;
        let thread = thread::spawn(|| self.serve_until(|| Ok(async { drop(stopped.await) })));
        Running { address, serving: Some((stop, thread)) }
    }

    fn serve_until<F: Future>(self, stop: impl FnOnce() -> io::Result<F>) -> io::Result<()> {
        let service = Arc::new(self.service);
        let mut builder = tokio::runtime::Builder::new_current_thread();
        let runtime = builder.max_blocking_threads(WORKERS.iter().sum()).enable_all().build()?;
        let served = runtime.block_on(async {
            let (listener, stop) = (TcpListener::from_std(self.listener)?, stop()?);
            (service.log)(&format!("listening on http://{}", self.address));
            let open = GracefulShutdown::new();
            tokio::select! {
                () = accept(listener, &service, &open) => {}
                _ = stop => {}
            }
            let _ = timeout(SHUTDOWN_LIMIT, open.shutdown()).await;
            (service.log)("stopped");
            Ok(())
        });
        // A worker that still waits for the database has shown nothing, and need not be waited for.
        runtime.shutdown_background();
        served
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address).finish_non_exhaustive()
    }
}

/// A service on its own thread. Dropping it finishes the requests under way, and stops it.
#[derive(Debug)]
pub struct Running {
    address: SocketAddr,
    serving: Option<(oneshot::Sender<()>, thread::JoinHandle<io::Result<()>>)>,
}

impl Running {
    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.serving.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

#[cfg(unix)]
fn interrupted() -> io::Result<impl Future> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn interrupted() -> io::Result<impl Future> {
    Ok(tokio::signal::ctrl_c())
}

async fn accept(listener: TcpListener, service: &Arc<Service>, open: &GracefulShutdown) {
    let places = Arc::new(Semaphore::new(CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let (stream, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) => {
                (service.log)(&format!("cannot accept a connection: {error}"));
                sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let _ = stream.set_nodelay(true);
        // A client that stops reading would otherwise keep its place for good.
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(service.deadline));
        let service = service.clone();
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEAD_LIMIT)
            .max_buf_size(LARGEST_HEAD)
            .serve_connection(
                TokioIo::new(Box::pin(stream)),
                service_fn(move |request| answer(service.clone(), peer.ip(), request)),
            );
        let connection = open.watch(connection);
        tokio::spawn(async move {
            let _ = connection.await;
            drop(place);
        });
    }
}

async fn answer(
    service: Arc<Service>,
    peer: IpAddr,
    request: Request<Incoming>,
) -> Result<Response<Full<Bytes>>, Infallible> {
    let (head, body) = request.into_parts();
    let destination = destination(&head);
    let lane = destination.lane();
    let allowed = match lane {
        Lane::Health => service.deadline.min(health::DEADLINE),
        _ => service.deadline,
    };
    let (deadline, now) = (Deadline::after(allowed), Instant::now());
    let end = now + allowed;
    let arrival = Arc::new(Arrival { head, destination, peer, at: now.into_std(), deadline });
    // If the client leaves, this function is dropped. Other work is short, and is better finished.
    let _cancel = (lane == Lane::Heavy).then(|| CancelOnDrop(arrival.deadline.clone()));
    let work = async {
        let body = timeout_at(end, read_body(body)).await;
        let body = body.map_err(|_| Failure::new(408, "the request took too long to arrive"))??;
        let worker = timeout_at(end, service.lanes.worker(lane)).await.ok().flatten();
        let worker = worker.ok_or_else(|| Failure::unavailable("every worker was busy"))?;
        let (service, arrival) = (service.clone(), arrival.clone());
        let job = tokio::task::spawn_blocking(move || {
            let _worker = worker;
            service.respond(&arrival, Ok(body))
        });
        let reply = timeout_at(end + GRACE, job).await;
        let reply = reply.map_err(|_| Failure::unavailable("the deadline passed"))?;
        Ok(reply.unwrap_or_else(|_| Reply::new(500, "text/plain", "internal error")))
    };
    // A refusal never touches the database.
    let refuse = |failure| service.respond(&arrival, Err(failure));
    Ok(work.await.unwrap_or_else(refuse).into_response())
}

async fn read_body(body: Incoming) -> Result<Bytes, Failure> {
    match Limited::new(body, LARGEST_BODY).collect().await {
        Ok(body) => Ok(body.to_bytes()),
        Err(error) if error.is::<LengthLimitError>() => {
            Err(Failure::new(413, format!("the request is larger than {LARGEST_BODY} bytes")))
        }
        Err(_) => Err(Failure::new(400, "the request was cut short")),
    }
}

struct CancelOnDrop(Deadline);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
