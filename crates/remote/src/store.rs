//! Setting up `object_store` for a location.

use std::{collections::BTreeMap, env, sync::Arc};

use aird_format::{Error, Result};
use object_store::{ObjectStore, RetryConfig, aws::AmazonS3Builder, http::HttpBuilder, path::Path};

use crate::{location::Location, process::Process, transport::Transport};

/// Each group of variables, when all of it is set, says where credentials come from.
const CREDENTIAL_SOURCES: [&[&str]; 6] = [
    &["AWS_ACCESS_KEY_ID"],
    &["AWS_SECRET_ACCESS_KEY"],
    &["AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_ROLE_ARN"],
    &["AWS_CONTAINER_CREDENTIALS_RELATIVE_URI"],
    &[
        "AWS_CONTAINER_CREDENTIALS_FULL_URI",
        "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
    ],
    &["AWS_METADATA_ENDPOINT"],
];

/// One object, as one process reaches it.
#[derive(Clone)]
pub(crate) struct Store {
    pub process: &'static Process,
    pub objects: Arc<dyn ObjectStore>,
    pub path: Path,
}

impl Store {
    pub fn connect(location: &Location) -> Result<Self> {
        let process = Process::current()?;
        let transport = Transport(process.client.clone());
        // Retrying is left to the caller, which also notices a body that ends early.
        let retry = RetryConfig {
            max_retries: 0,
            ..RetryConfig::default()
        };
        let (objects, path): (Arc<dyn ObjectStore>, _) = match location {
            // With the whole URL as the root, a signed path goes out exactly as it was given.
            Location::Http(url) => {
                let builder = HttpBuilder::new().with_url(url.as_str()).with_retry(retry);
                let store = builder.with_http_connector(transport).build();
                let store = store.map_err(|_| Error::invalid("the URL is malformed"))?;
                (Arc::new(store), Path::default())
            }
            Location::S3 { bucket, key } => {
                let builder = configure_s3(&aws_variables())?
                    .with_bucket_name(bucket)
                    .with_retry(retry);
                let store = builder.with_http_connector(transport).build();
                let store =
                    store.map_err(|error| Error::invalid(error).at("the AWS_ variables"))?;
                let path = Path::parse(key).map_err(|_| {
                    Error::invalid("a key with control characters, //, /./ or /../ cannot be read")
                })?;
                (Arc::new(store), path)
            }
        };
        Ok(Self {
            process,
            objects,
            path,
        })
    }
}

/// The `AWS_` variables that have a value.
fn aws_variables() -> BTreeMap<String, String> {
    env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .filter(|(name, value)| name.starts_with("AWS_") && !value.is_empty())
        .collect()
}

/// Left alone, `object_store` would ask the EC2 metadata service whenever it has no credentials,
/// which anywhere else is a long wait and keeps public buckets shut. Here it is opt-in.
fn configure_s3(variables: &BTreeMap<String, String>) -> Result<AmazonS3Builder> {
    let mut builder = AmazonS3Builder::new();
    for (name, value) in variables {
        let Ok(key) = name.to_ascii_lowercase().parse() else {
            continue;
        };
        if !fits_a_request(name, value) {
            return Err(Error::invalid(format!("the value of {name} is malformed")));
        }
        builder = builder.with_config(key, value);
    }
    let disabled = variables.get("AWS_EC2_METADATA_DISABLED");
    let on_ec2 = disabled.is_some_and(|value| value.eq_ignore_ascii_case("false"));
    let is_set = |names: &&[&str]| names.iter().all(|&name| variables.contains_key(name));
    if !on_ec2 && !CREDENTIAL_SOURCES.iter().any(is_set) {
        builder = builder.with_skip_signature(true);
    }
    Ok(builder)
}

/// `object_store` panics on a value that does not.
fn fits_a_request(name: &str, value: &str) -> bool {
    if name.contains("ENDPOINT") {
        let uri = value.parse::<http::Uri>();
        uri.is_ok_and(|uri| uri.scheme().is_some()) && reqwest::Url::parse(value).is_ok()
    } else if name.contains("REGION") {
        value
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    } else {
        !value.contains(char::is_control)
    }
}

#[cfg(test)]
mod tests {
    use object_store::aws::AmazonS3ConfigKey::{Region, SkipSignature};

    use super::*;

    fn configure(pairs: &[(&str, &str)]) -> Result<AmazonS3Builder> {
        configure_s3(
            &pairs
                .iter()
                .map(|&(name, value)| (name.into(), value.into()))
                .collect(),
        )
    }

    #[test]
    fn requests_are_unsigned_unless_credentials_are_named() {
        for (pairs, unsigned) in [
            (&[][..], "true"),
            (
                &[("AWS_PROFILE", "lab"), ("AWS_ROLE_ARN", "half of a pair")],
                "true",
            ),
            (&[("AWS_EC2_METADATA_DISABLED", "true")], "true"),
            (&[("AWS_EC2_METADATA_DISABLED", "False")], "false"),
            (
                &[("AWS_ACCESS_KEY_ID", "a"), ("AWS_SECRET_ACCESS_KEY", "b")],
                "false",
            ),
        ] {
            let found = configure(pairs).unwrap().get_config_value(&SkipSignature);
            assert_eq!(found.as_deref(), Some(unsigned), "{pairs:?}");
        }
    }

    #[test]
    fn the_region_overrules_the_default_region() {
        let builder = configure(&[("AWS_REGION", "near"), ("AWS_DEFAULT_REGION", "far")]);
        assert_eq!(builder.unwrap().get_config_value(&Region).unwrap(), "near");
    }

    #[test]
    fn malformed_values_are_named_and_not_shown() {
        for pair in [
            ("AWS_ENDPOINT_URL", "secret:9000"),
            ("AWS_ENDPOINT_URL", "http://secret:99999"),
            ("AWS_REGION", "secret region"),
            ("AWS_SESSION_TOKEN", "secret\r"),
        ] {
            let error = configure(&[pair]).unwrap_err().to_string();
            assert!(
                error.contains(pair.0) && !error.contains("secret"),
                "{error}"
            );
        }
    }
}
