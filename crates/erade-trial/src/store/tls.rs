//! TLS to PostgreSQL: whose certificate is accepted, and the one that is shown.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{
    WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature_with_raw_key,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{CertificateError, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::der::oid::db::{rfc4519::CN, rfc5280::ID_CE_SUBJECT_ALT_NAME};
use x509_cert::der::{Decode, Encode};

use crate::{Error, Result};

/// The paths that a URL gives.
#[derive(Default, PartialEq)]
pub(super) struct Files {
    pub roots: Option<String>,
    pub certificate: Option<String>,
    pub key: Option<String>,
}

/// What is checked of the server. A certificate from an authority must always name it, since the
/// authority may have signed others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trust {
    Any,
    Certificate,
    CertificateAndName,
}

pub(super) fn connector(trust: Trust, files: &Files) -> Result<MakeRustlsConnect> {
    let (found, is_named) = match files.roots.as_deref() {
        _ if trust == Trust::Any => (Vec::new(), false),
        None | Some("system") => (rustls_native_certs::load_native_certs().certs, false),
        Some(path) => {
            (rustls_native_certs::load_certs_from_paths(Some(Path::new(path)), None).certs, true)
        }
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(found.iter().cloned());
    if roots.is_empty() && trust != Trust::Any {
        return Err(Error::input(
            "found no certificate to check the database server against; name a PEM file with \
             sslrootcert=PATH in the URL",
        ));
    }
    // Deprecated only for lacking post-quantum key exchange. The alternative is a far longer build.
    #[allow(deprecated)]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let pinned = if is_named { found } else { Vec::new() };
    let config = rustls::ClientConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()
        .map_err(Error::storage)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier { trust, roots, pinned, algorithms }));
    let config = match (&files.certificate, &files.key) {
        (None, None) => config.with_no_client_auth(),
        (Some(certificate), Some(key)) => {
            let chain = CertificateDer::pem_file_iter(certificate).and_then(Iterator::collect);
            let chain: Vec<_> = chain.map_err(|why| unusable("sslcert", certificate, why))?;
            // The parser's message could quote the key.
            let secret = PrivateKeyDer::from_pem_file(key)
                .map_err(|_| unusable("sslkey", key, "it must be a PEM key with no password"))?;
            let secret = provider
                .key_provider
                .load_private_key(secret)
                .map_err(|why| unusable("sslkey", key, why))?;
            if chain.is_empty() {
                return Err(unusable("sslcert", certificate, "it holds no PEM certificate"));
            }
            // The server judges it. PostgreSQL's manual makes one of version 1, which rustls
            // refuses.
            config.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(CertifiedKey::new(
                chain, secret,
            ))))
        }
        _ => return Err(Error::input("a client certificate needs both sslcert and sslkey")),
    };
    Ok(MakeRustlsConnect::new(config))
}

fn unusable(setting: &str, path: &str, why: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot use {setting}={path}: {why}"))
}

#[derive(Debug)]
struct Verifier {
    trust: Trust,
    roots: RootCertStore,
    /// Those of `sslrootcert`. The server may show one of them as its own.
    pinned: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

impl Verifier {
    fn check_pinned(
        &self,
        shown: &CertificateDer,
        name: &ServerName,
        now: UnixTime,
    ) -> Verdict<()> {
        let parsed = x509_cert::Certificate::from_der(shown);
        let fields = parsed.map_err(|_| CertificateError::BadEncoding)?.tbs_certificate;
        let [from, until] = [fields.validity.not_before, fields.validity.not_after]
            .map(|time| time.to_unix_duration().as_secs());
        if now.as_secs() < from {
            return Err(CertificateError::NotValidYet.into());
        }
        if now.as_secs() > until {
            return Err(CertificateError::Expired.into());
        }
        // As in libpq, the common name counts only if there are no alternative names.
        let has_names =
            fields.extensions.iter().flatten().any(|e| e.extn_id == ID_CE_SUBJECT_ALT_NAME);
        let mut subject = fields.subject.0.iter().flat_map(|part| part.0.iter());
        let is_common_name = subject.any(|part| {
            part.oid == CN && part.value.value().eq_ignore_ascii_case(name.to_str().as_bytes())
        });
        if self.trust == Trust::Certificate || (is_common_name && !has_names) {
            return Ok(());
        }
        if !has_names {
            return Err(CertificateError::NotValidForName.into());
        }
        verify_server_name(&ParsedCertificate::try_from(shown)?, name)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        if self.pinned.iter().any(|pinned| pinned == shown) {
            self.check_pinned(shown, name, now)?;
        } else if self.trust != Trust::Any {
            let (parsed, algorithms) = (ParsedCertificate::try_from(shown)?, self.algorithms.all);
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &self.roots,
                chain,
                now,
                algorithms,
            )?;
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        verify_tls12_signature(message, shown, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        // By the bare key, so that a certificate of version 1 can be pinned.
        let key = x509_cert::Certificate::from_der(shown)
            .and_then(|parsed| parsed.tbs_certificate.subject_public_key_info.to_der());
        let key = key.map_err(|_| CertificateError::BadEncoding)?;
        verify_tls13_signature_with_raw_key(message, &key.into(), signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
