//! A relay on loopback to the test's own PostgreSQL, whose connections can go silent.
//! The service's tests use this file too.
#![allow(dead_code)]

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

pub struct Relay {
    /// The same database, by way of the relay.
    pub location: String,
    opened: Arc<AtomicUsize>,
    /// Connections before this one pass nothing on.
    first_heard: Arc<AtomicUsize>,
}

impl Relay {
    pub fn to(location: &str) -> Self {
        let server = location.split(['@', '/']).nth(3).unwrap().to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let location = location.replacen(&server, &listener.local_addr().unwrap().to_string(), 1);
        let relay = Self { location, opened: Arc::default(), first_heard: Arc::default() };
        let (opened, first_heard) = (relay.opened.clone(), relay.first_heard.clone());
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let number = opened.fetch_add(1, SeqCst);
                let far = TcpStream::connect(&server).unwrap();
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let first_heard = first_heard.clone();
                    thread::spawn(move || pass_on(from, to, || number >= first_heard.load(SeqCst)));
                }
            }
        });
        relay
    }

    pub fn silence_open_connections(&self) {
        self.first_heard.store(self.opened.load(SeqCst), SeqCst);
    }

    pub fn silence_all(&self) {
        self.first_heard.store(usize::MAX, SeqCst);
    }
}

/// Until `from` closes. What comes while it is not heard is lost.
fn pass_on(mut from: TcpStream, mut to: TcpStream, is_heard: impl Fn() -> bool) {
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        if is_heard() {
            let _ = to.write_all(&buffer[..length]);
        }
    }
    let _ = to.shutdown(Shutdown::Both);
}
