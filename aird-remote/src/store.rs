//! Setting up `object_store` for a location.

use std::{env, sync::Arc};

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
                let builder = s3_from_environment()?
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

/// Left alone, `object_store` would ask the EC2 metadata service whenever it has no credentials,
/// which anywhere else is a long wait and keeps public buckets shut. Here it is opt-in.
fn s3_from_environment() -> Result<AmazonS3Builder> {
    let variable = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
    let mut builder = AmazonS3Builder::new();
    for name in env::vars_os().filter_map(|(name, _)| name.into_string().ok()) {
        let (true, Ok(key), Some(value)) = (
            name.starts_with("AWS_"),
            name.to_ascii_lowercase().parse(),
            variable(&name),
        ) else {
            continue;
        };
        // `object_store` panics on what cannot go into a request.
        let valid = match name.contains("ENDPOINT") {
            true => value
                .parse::<http::Uri>()
                .is_ok_and(|uri| uri.scheme().is_some()),
            false if name.contains("REGION") => value.parse::<http::uri::Authority>().is_ok(),
            false => !value.contains(char::is_control),
        };
        if !valid {
            return Err(Error::invalid(format!("the value of {name} is malformed")));
        }
        builder = builder.with_config(key, value);
    }
    let on_ec2 =
        variable("AWS_EC2_METADATA_DISABLED").is_some_and(|v| v.eq_ignore_ascii_case("false"));
    let is_set = |names: &&[&str]| names.iter().all(|name| variable(name).is_some());
    if !on_ec2 && !CREDENTIAL_SOURCES.iter().any(is_set) {
        builder = builder.with_skip_signature(true);
    }
    Ok(builder)
}
