//! What the `AWS_` variables ask for.
//!
//! Left alone, `object_store` would ask the EC2 metadata service whenever it has no credentials,
//! which anywhere else is a long wait and keeps public buckets shut. Here that is opt-in, and
//! requests go unsigned unless the variables name a source of credentials.

use std::{
    env,
    net::{IpAddr, Ipv6Addr},
    path::PathBuf,
};

use aird_format::{Error, Result};
use http::HeaderValue;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use reqwest::Url;

use super::profile::{self, Variables};

const CONTAINER_URI: &str = "AWS_CONTAINER_CREDENTIALS_FULL_URI";
const CONTAINER_TOKEN: &str = "AWS_CONTAINER_AUTHORIZATION_TOKEN";
const CONTAINER_TOKEN_FILE: &str = "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE";
/// Where the pods of EKS find their credentials over IPv6.
const POD_AGENT: Ipv6Addr = Ipv6Addr::new(0xfd00, 0xec2, 0, 0, 0, 0, 0, 0x23);
const EMPTY_FILE: &str = if cfg!(windows) { "NUL" } else { "/dev/null" };

/// Each group of variables, when all of it is set, says where credentials come from.
const CREDENTIAL_SOURCES: [&[&str]; 6] = [
    &["AWS_ACCESS_KEY_ID"],
    &["AWS_SECRET_ACCESS_KEY"],
    &["AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_ROLE_ARN"],
    &["AWS_CONTAINER_CREDENTIALS_RELATIVE_URI"],
    &[CONTAINER_URI],
    &["AWS_METADATA_ENDPOINT"],
];
/// Variables that mean nothing without another.
const HALVES: [(&str, &str); 4] = [
    ("AWS_ROLE_ARN", "AWS_WEB_IDENTITY_TOKEN_FILE"),
    ("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_ROLE_ARN"),
    (CONTAINER_TOKEN, CONTAINER_URI),
    ("AWS_SESSION_TOKEN", "AWS_ACCESS_KEY_ID"),
];

pub(super) struct Settings(Variables);

impl Settings {
    pub fn from_environment() -> Result<Self> {
        let mut variables: Variables = env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
            .filter(|(name, value)| name.starts_with("AWS_") && !value.is_empty())
            .collect();
        profile::add_to(&mut variables)?;
        Ok(Self(variables))
    }

    pub fn authorities(&self) -> Option<PathBuf> {
        self.0.get("AWS_CA_BUNDLE").map(PathBuf::from)
    }

    pub fn container_token(&self) -> Result<Option<HeaderValue>> {
        let token = self.0.get(CONTAINER_TOKEN).map(|text| text.parse());
        token.transpose().map_err(|_| malformed(CONTAINER_TOKEN))
    }

    /// Why requests will have no signature; `None` if they will have one.
    pub fn why_unsigned(&self) -> Option<String> {
        if self.is_one_of("AWS_SKIP_SIGNATURE", &["true", "1", "on", "yes", "y"]) {
            return Some("AWS_SKIP_SIGNATURE is set".to_owned());
        }
        let is_complete = |names: &&[&str]| names.iter().all(|name| self.has(name));
        let is_on_ec2 = self.is_one_of("AWS_EC2_METADATA_DISABLED", &["false"]);
        if is_on_ec2 || CREDENTIAL_SOURCES.iter().any(is_complete) {
            return None;
        }
        if self.has("AWS_PROFILE") {
            let reason = "AWS_PROFILE names no profile with keys of its own; for a role or single \
                          sign-on, set the variables that `aws configure export-credentials \
                          --format env` prints";
            return Some(reason.to_owned());
        }
        Some(match HALVES.iter().find(|(name, _)| self.has(name)) {
            Some((name, missing)) => format!("{name} is not used without {missing}"),
            None => "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE".to_owned(),
        })
    }

    pub fn builder(&self) -> Result<AmazonS3Builder> {
        let mut builder = AmazonS3Builder::new();
        for (name, value) in &self.0 {
            let Ok(key) = name.to_ascii_lowercase().parse() else {
                continue;
            };
            if !fits_a_request(name, value) {
                return Err(malformed(name));
            }
            builder = builder.with_config(key, value);
        }
        if let Some(uri) = self.0.get(CONTAINER_URI)
            && !self.has(CONTAINER_TOKEN_FILE)
        {
            check_container_uri(uri)?;
            // `object_store` takes a token only from a file. The transport fills in an empty one.
            let key = AmazonS3ConfigKey::ContainerAuthorizationTokenFile;
            builder = builder.with_config(key, EMPTY_FILE);
        }
        Ok(builder.with_skip_signature(self.why_unsigned().is_some()))
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn is_one_of(&self, name: &str, words: &[&str]) -> bool {
        let value = self.0.get(name).map(|value| value.to_ascii_lowercase());
        value.is_some_and(|value| words.contains(&value.as_str()))
    }
}

fn malformed(name: &str) -> Error {
    Error::invalid(format!("the value of {name} is malformed"))
}

/// `object_store` panics on a value that does not.
fn fits_a_request(name: &str, value: &str) -> bool {
    if name.contains("ENDPOINT") || name == CONTAINER_URI {
        let uri = value.parse::<http::Uri>();
        uri.is_ok_and(|uri| uri.scheme().is_some()) && Url::parse(value).is_ok()
    } else if name.contains("REGION") {
        value
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    } else {
        !value.contains(char::is_control)
    }
}

/// A token and credentials may travel in the clear only within the host.
fn check_container_uri(uri: &str) -> Result<()> {
    let url = Url::parse(uri).map_err(|_| malformed(CONTAINER_URI))?;
    let host = url.host_str().unwrap_or_default();
    let is_local = match host.trim_matches(['[', ']']).parse() {
        Ok(IpAddr::V4(address)) => address.is_loopback() || address.is_link_local(),
        Ok(IpAddr::V6(address)) => address.is_loopback() || address == POD_AGENT,
        Err(_) => host == "localhost",
    };
    if is_local || url.scheme() == "https" {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "{CONTAINER_URI} must be https, or an address of this host"
    )))
}

// These build no client, so nothing that they name is ever contacted.
#[cfg(test)]
mod tests {
    use super::*;

    fn settings(pairs: &[(&str, &str)]) -> Settings {
        let pairs = pairs.iter();
        Settings(
            pairs
                .map(|&(name, value)| (name.into(), value.into()))
                .collect(),
        )
    }

    #[test]
    fn requests_are_unsigned_unless_credentials_are_named() {
        for (pair, reason) in [
            (("AWS_EC2_METADATA_DISABLED", "true"), Some("set AWS_")),
            (("AWS_PROFILE", "lab"), Some("AWS_PROFILE names no")),
            (("AWS_ROLE_ARN", "half"), Some("AWS_ROLE_ARN is not used")),
            (("AWS_EC2_METADATA_DISABLED", "False"), None),
            (("AWS_ACCESS_KEY_ID", "a"), None),
        ] {
            let settings = settings(&[pair]);
            let found = settings.why_unsigned().unwrap_or_default();
            assert!(found.starts_with(reason.unwrap_or_default()), "{found}");
            let builder = settings.builder().unwrap();
            let skips = builder.get_config_value(&AmazonS3ConfigKey::SkipSignature);
            assert_eq!(skips, Some(reason.is_some().to_string()), "{pair:?}");
        }
    }

    #[test]
    fn the_region_overrules_the_default_region() {
        let settings = settings(&[("AWS_REGION", "near"), ("AWS_DEFAULT_REGION", "far")]);
        let builder = settings.builder().unwrap();
        let region = builder.get_config_value(&AmazonS3ConfigKey::Region);
        assert_eq!(region.as_deref(), Some("near"));
    }

    #[test]
    fn unusable_values_are_named_and_not_shown() {
        for pair in [
            ("AWS_ENDPOINT_URL", "secret:9000"),
            ("AWS_ENDPOINT_URL", "http://secret:99999"),
            ("AWS_REGION", "secret region"),
            ("AWS_SESSION_TOKEN", "secret\r"),
            (CONTAINER_URI, "secret"),
            (CONTAINER_URI, "http://secret.invalid/"),
        ] {
            let error = settings(&[pair]).builder().unwrap_err().to_string();
            assert!(error.contains(pair.0), "{error}");
            assert!(!error.contains("secret"), "{error}");
        }
    }
}
