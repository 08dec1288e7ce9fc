//! An object in S3.
//!
//! `object_store` knows how to address a bucket, obtain credentials and sign. It is asked only to
//! make each request, which we then send ourselves, so that replies are judged by the same rules
//! as those of any HTTP server.

mod profile;
mod settings;
mod transport;

use aird_format::{Error, Result};
use object_store::{GetOptions, ObjectStore, RetryConfig, aws::AmazonS3, path::Path};
use reqwest::{Client, RequestBuilder};

use self::{
    settings::Settings,
    transport::{Outbox, Transport},
};
use crate::{client::ClientKind, fault::Fault, process::Process};

const NOT_REDIRECTED: &str = "a signed request is valid for one host, so it is not redirected; \
                              set AWS_REGION or AWS_ENDPOINT_URL to where the bucket is";

pub(crate) struct Object {
    bucket: AmazonS3,
    key: Path,
    client: Client,
    /// Why requests have no signature, if they have none.
    unsigned: Option<String>,
}

impl Object {
    pub fn new(process: &Process, bucket: &str, key: &str) -> Result<Self> {
        let key = literal_path(key)?;
        let settings = Settings::from_environment()?;
        let unsigned = settings.why_unsigned();
        let client = |follows_redirects| {
            process.client(&ClientKind {
                follows_redirects,
                authorities: settings.authorities(),
            })
        };
        let transport = Transport {
            client: client(false)?,
            container_token: settings.container_token()?,
        };
        // Retrying is left to the caller.
        let retry = RetryConfig {
            max_retries: 0,
            ..RetryConfig::default()
        };
        let builder = settings
            .builder()?
            .with_bucket_name(bucket)
            .with_retry(retry)
            .with_http_connector(transport);
        let bucket = builder.build();
        Ok(Self {
            bucket: bucket.map_err(|error| Error::invalid(error).at("the AWS_ variables"))?,
            key,
            client: client(unsigned.is_some())?,
            unsigned,
        })
    }

    /// A request for the object, freshly signed.
    pub async fn request(&self) -> Result<RequestBuilder, Fault> {
        let outbox = Outbox::default();
        let mut options = GetOptions::new();
        options.extensions.insert(outbox.clone());
        // This always fails: the request is kept in the outbox, or credentials were not to be had.
        _ = self.bucket.get_opts(&self.key, options).await;
        let request = outbox.take().ok_or(Fault::NoCredentials)?;
        let builder = self.client.get(request.uri.to_string());
        Ok(builder.headers(request.headers))
    }

    /// Adds to a refusal what the settings have to do with it.
    pub fn explain(&self, mut fault: Fault) -> Fault {
        if let Fault::Status(refusal) = &mut fault {
            refusal.advice = match (refusal.status.as_u16(), &self.unsigned) {
                (401 | 403, Some(reason)) => Some(format!("the request was unsigned: {reason}")),
                (301 | 302 | 303 | 307 | 308, None) => Some(NOT_REDIRECTED.to_owned()),
                _ => None,
            };
        }
        fault
    }
}

/// `Path` drops a slash at either end, which would name another object.
fn literal_path(key: &str) -> Result<Path> {
    let path = Path::parse(key).ok().filter(|path| path.as_ref() == key);
    path.ok_or_else(|| {
        Error::invalid(
            "a key with control characters, //, /./, /../ or a slash at either end cannot be read",
        )
    })
}
