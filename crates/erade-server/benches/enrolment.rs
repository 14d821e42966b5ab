//! Durable enrolment over HTTP on loopback: `cargo bench -p erade-server`.
//!
//! It uses a SQLite file in the target folder, or the empty database named by `ERADE_BENCH_DB`.

use std::error::Error;
use std::io::Write;
use std::ops::Range;
use std::thread;
use std::time::Instant;

use erade_server::Server;
use erade_trial::{Actor, Database, Outcome, Role};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const STUDY: &str = "patients = 30000\ndesign = { rule = 'erade', target = 'rsihr' }";
const SURVIVAL: &str = "patients = 1000000
outcome = { kind = 'survival', unit = 'months', entry = 24, follow_up = 12 }
design = { rule = 'erade', target = 'neyman' }";
const FOLLOWED: usize = 20_000;
const MONTHS: usize = 24;
const CLIENTS: usize = 16;
/// The patients timed on each side of number 200, and of number 20,000.
const AROUND: usize = 100;

struct Site {
    agent: ureq::Agent,
    patients: String,
    authorization: String,
}

impl Site {
    fn new(address: std::net::SocketAddr, trial: &str, token: &str) -> Self {
        Self {
            agent: ureq::Agent::config_builder().proxy(None).build().into(),
            patients: format!("http://{address}/api/v1/trials/{trial}/patients"),
            authorization: format!("Bearer {token}"),
        }
    }

    /// Returns the seconds taken.
    fn send(
        &self,
        request: ureq::RequestBuilder<ureq::typestate::WithBody>,
        body: &str,
    ) -> Result<f64> {
        let started = Instant::now();
        let request = request.header("authorization", &self.authorization);
        request.content_type("application/json").send(body)?.body_mut().read_to_vec()?;
        Ok(started.elapsed().as_secs_f64())
    }

    fn enroll(&self, id: usize) -> Result<f64> {
        self.send(self.agent.post(&self.patients), &format!(r#"{{"patient": {id}}}"#))
    }

    /// Enrols a patient and records the outcome.
    fn treat(&self, id: usize) -> Result<f64> {
        let body = format!(r#"{{"kind": "{}"}}"#, ["failure", "success", "success"][id % 3]);
        Ok(self.enroll(id)?
            + self.send(self.agent.put(format!("{}/{id}/outcome", self.patients)), &body)?)
    }
}

fn rate(count: usize, work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    work()?;
    Ok(count as f64 / started.elapsed().as_secs_f64())
}

fn each(mut ids: Range<usize>, mut step: impl FnMut(usize) -> Result<f64>) -> Result<()> {
    ids.try_for_each(|id| step(id).map(drop))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let file = folder.path().join("bench.db").display().to_string();
    let location = std::env::var("ERADE_BENCH_DB").unwrap_or(file);
    let (database, actor) = (Database::open_or_create(&location)?, Actor::operator("bench")?);
    database.accounts().add_user(&actor, "site", None, false)?;
    let token = database.accounts().create_token(&actor, "site", None, None)?.secret;
    for name in ["busy", "small", "large"] {
        let trial = database.create_trial(name, &erade::Study::parse(STUDY)?, &actor)?;
        trial.grant("site", Role::Site, &[])?;
    }
    let followed = database.create_trial("followed", &erade::Study::parse(SURVIVAL)?, &actor)?;
    followed.grant("site", Role::Site, &[])?;
    let server = Server::bind(Database::open(&location)?, "127.0.0.1:0")?.start();
    let site = |trial| Site::new(server.address(), trial, &token);

    let mut log = std::fs::File::create(folder.path().join("yardstick"))?;
    let mut append = || log.write_all(&[0; 4096]).and_then(|()| log.sync_data());
    let disk = rate(2000, || Ok((0..2000).try_for_each(|_| append())?))?;
    println!("bare append and sync of 4 KiB      {disk:8.0} a second");

    let busy = site("busy");
    let alone = rate(2000, || each(0..2000, |id| busy.enroll(id)))?;
    println!("enrolment, 1 client                {alone:8.0} a second (target: 200)");
    let together = rate(CLIENTS * 250, || {
        thread::scope(|scope| {
            let client = |index: usize| {
                let (site, first) = (site("busy"), 2000 + 250 * index);
                scope.spawn(move || each(first..first + 250, |id| site.enroll(id)))
            };
            let clients = Vec::from_iter((0..CLIENTS).map(client));
            clients
                .into_iter()
                .try_for_each(|client| client.join().map_err(|_| "a client failed")?)
        })
    })?;
    println!("enrolment, {CLIENTS} clients              {together:8.0} a second");

    let (small, large) = (site("small"), site("large"));
    each(0..200 - AROUND, |id| small.treat(id))?;
    each(0..20_000 - AROUND, |id| large.treat(id))?;
    // In turns, so that both meet the same machine.
    let pair = |n| Ok((small.treat(200 - AROUND + n)?, large.treat(20_000 - AROUND + n)?));
    let (early, late) = (0..2 * AROUND).map(pair).collect::<Result<(Vec<_>, Vec<_>)>>()?;
    let (early, late) = (median(early), median(late));
    println!("patient 200, with outcome          {:8.3} ms", early * 1e3);
    println!("patient 20,000, with outcome       {:8.3} ms", late * 1e3);
    println!("their ratio                        {:8.2} (target: at most 2)", late / early);

    let started = Instant::now();
    let events = database.trial("large", &actor)?.verify(None)?.events;
    println!("verifying {events} events             {:8.3} s", started.elapsed().as_secs_f64());
    follow_up(&location, &site("followed"))
}

/// Each month a newly opened database imports everyone's follow-up, as the command would, while a
/// site goes on enrolling through the server.
fn follow_up(location: &str, site: &Site) -> Result<()> {
    each(0..FOLLOWED, |id| site.enroll(id))?;
    let actor = Actor::operator("bench")?;
    let mut next = FOLLOWED;
    let mut longest = 0.0;
    let mut openings = Vec::new();
    for month in 1..=MONTHS {
        let outcome = |id: usize| match id % 200 {
            last if (1..=month).contains(&last) => Outcome::Event { time: last as f64 },
            _ => Outcome::Censored { time: month as f64 },
        };
        let rows = Vec::from_iter((0..FOLLOWED).map(|id| (id.to_string(), outcome(id))));
        let (database, started) = (Database::open(location)?, Instant::now());
        let trial = database.trial("followed", &actor)?;
        openings.push((trial.events()?, started.elapsed().as_secs_f64()));
        thread::scope(|scope| -> Result<()> {
            let import = scope.spawn(|| trial.import(&rows, None));
            let mut is_last = false;
            while !is_last {
                // One more after it, which has the whole import to catch up with.
                is_last = import.is_finished();
                longest = site.enroll(next)?.max(longest);
                next += 1;
                thread::sleep(std::time::Duration::from_millis(10));
            }
            Ok(import.join().map_err(|_| "the import failed")?.map(drop)?)
        })?;
    }
    println!("longest enrolment in {MONTHS} imports    {longest:8.3} s (target: under 1)");
    let each_event = [openings[MONTHS / 4], openings[MONTHS - 1]].map(|(events, seconds)| {
        println!("opening {events:6} events              {seconds:8.3} s");
        seconds / events as f64
    });
    println!(
        "their ratio, for each event        {:8.2} (target: about 1)",
        each_event[1] / each_event[0]
    );
    Ok(())
}
