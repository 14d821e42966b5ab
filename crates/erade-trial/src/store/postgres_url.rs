//! What a PostgreSQL URL says of the server, and of how far to trust it.

use std::net::IpAddr;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::tls::{self, Trust};
use crate::{Error, Result};

pub(super) struct Server {
    pub config: Config,
    pub tls: Option<MakeRustlsConnect>,
}

impl Server {
    /// Keys cross this connection. So it uses TLS, with the certificate checked, unless the server
    /// is on this machine or the URL asks for less.
    pub(super) fn new(url: &str) -> Result<Self> {
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let (mut mode, mut files, mut others) = (None, tls::Files::default(), Vec::new());
        let path = |text| Some(percent_decode_str(text).decode_utf8_lossy().into_owned());
        for setting in query.split('&').filter(|setting| !setting.is_empty()) {
            match setting.split_once('=') {
                Some(("sslmode", value)) => mode = Some(value),
                Some(("sslrootcert", value)) => files.roots = path(value),
                Some(("sslcert", value)) => files.certificate = path(value),
                Some(("sslkey", value)) => files.key = path(value),
                _ => others.push(setting),
            }
        }
        let mut config: Config = format!("{base}?{}", others.join("&"))
            .parse()
            .map_err(|error| Error::input(format!("the database URL is wrong: {}", why(&error))))?;
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(std::time::Duration::from_secs(10));
        }
        let (ssl, trust) = match mode {
            None if files == tls::Files::default() && is_local(&config) => (SslMode::Disable, None),
            Some("disable") => (SslMode::Disable, None),
            Some("allow" | "prefer") if files.roots.is_none() => {
                (SslMode::Prefer, Some(Trust::Any))
            }
            Some("allow" | "prefer") => (SslMode::Prefer, Some(Trust::Certificate)),
            Some("require" | "verify-ca") => (SslMode::Require, Some(Trust::Certificate)),
            None | Some("verify-full") => (SslMode::Require, Some(Trust::CertificateAndName)),
            Some(_) => {
                return Err(Error::input(
                    "sslmode must be disable, allow, prefer, require, verify-ca or verify-full",
                ));
            }
        };
        config.ssl_mode(ssl);
        Ok(Self { config, tls: trust.map(|trust| tls::connector(trust, &files)).transpose()? })
    }
}

fn is_local(config: &Config) -> bool {
    let local = |host: &Host| match host {
        Host::Tcp(name) => {
            name == "localhost" || name.parse().is_ok_and(|a: IpAddr| a.is_loopback())
        }
        #[cfg(unix)]
        Host::Unix(_) => true,
    };
    config.get_hosts().iter().all(local) && config.get_hostaddrs().iter().all(IpAddr::is_loopback)
}

/// Without the server's detail, which may quote a row.
pub(super) fn why(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), std::error::Error::source(error)) {
        (Some(error), _) => error.message().into(),
        (None, Some(source)) => format!("{error}: {source}"),
        (None, None) => error.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_machine_counts_as_local() {
        let local = |url: &str| is_local(&url.parse().unwrap());
        assert!(local("postgres://a@localhost/b") && local("postgres://a@[::1]:5433/b"));
        assert!(!local("postgres://a@db.example.org/b"));
        assert!(!local("postgres://a@localhost,db.example.org/b"));
        assert!(!local("postgres://a@localhost/b?hostaddr=192.0.2.1"));
    }
}
