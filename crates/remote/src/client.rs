//! HTTP clients, which differ in whom they trust and whether they follow redirects.

use std::{
    fs, io,
    path::{Path, PathBuf},
    time::Duration,
};

use aird_format::{Error, Result};
use reqwest::{Certificate, Client, ClientBuilder, redirect};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The longest silence in the middle of a reply.
const READ_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REDIRECTS: usize = 10;

#[derive(Clone, PartialEq)]
pub(crate) struct ClientKind {
    /// False for requests that carry a signature or a token, which are meant for one host.
    pub follows_redirects: bool,
    /// The file that `AWS_CA_BUNDLE` names: authorities to trust in place of the system's.
    pub authorities: Option<PathBuf>,
}

impl ClientKind {
    pub const ORDINARY: Self = Self {
        follows_redirects: true,
        authorities: None,
    };

    pub fn build(&self) -> Result<Client> {
        // An application that chose its own provider keeps it.
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds anywhere"
        )]
        let provider = rustls::crypto::ring::default_provider();
        _ = provider.install_default();

        if let Some(path) = &self.authorities {
            let client = self.trusting_only(path);
            return client.map_err(|error| error.at("AWS_CA_BUNDLE"));
        }
        // A system with no root certificates can still speak plain HTTP.
        let client = self.builder().build();
        let client = client.or_else(|_| self.builder().tls_certs_only([]).build());
        Ok(client.map_err(io::Error::other)?)
    }

    fn trusting_only(&self, path: &Path) -> Result<Client> {
        let unusable = || Error::invalid("the file holds no certificate in PEM form");
        let certificates = Certificate::from_pem_bundle(&fs::read(path)?).unwrap_or_default();
        if certificates.is_empty() {
            return Err(unusable());
        }
        let builder = self.builder().tls_certs_only(certificates);
        builder.build().map_err(|_| unusable())
    }

    fn builder(&self) -> ClientBuilder {
        let redirects = if self.follows_redirects {
            redirect::Policy::custom(follow_if_safe)
        } else {
            redirect::Policy::none()
        };
        Client::builder()
            .user_agent(concat!("aird/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(READ_TIMEOUT)
            .redirect(redirects)
            // A referrer would hand a signed query to the next server.
            .referer(false)
    }
}

fn follow_if_safe(attempt: redirect::Attempt) -> redirect::Action {
    let was_secure = attempt.previous().iter().any(|url| url.scheme() == "https");
    if was_secure && attempt.url().scheme() != "https" {
        attempt.error("the server redirects from https to plain http")
    } else if attempt.previous().len() > MAX_REDIRECTS {
        attempt.error("the server redirects too often")
    } else {
        attempt.follow()
    }
}
