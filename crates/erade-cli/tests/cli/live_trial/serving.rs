//! `erade serve`, on a free port of this machine.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::thread;

use super::Desk;
use super::client::Client;

/// Ends with its test, whatever happens there.
pub struct Server(pub Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn serve(desk: &Desk, token: &str) -> (Server, Client, thread::JoinHandle<String>) {
    let mut server = Server(desk.command("serve --listen 0").spawn().unwrap());
    let (mut log, mut line) = (BufReader::new(server.0.stderr.take().unwrap()), String::new());
    log.read_line(&mut line).unwrap();
    let port: u16 = line
        .trim()
        .strip_prefix("listening on http://127.0.0.1:")
        .unwrap_or_else(|| panic!("{line}"))
        .parse()
        .unwrap();
    let mut client = Client::new(([127, 0, 0, 1], port).into());
    client.token = token.into();
    (server, client, thread::spawn(|| std::io::read_to_string(log).unwrap()))
}
