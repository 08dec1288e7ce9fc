//! One file, as one process reaches it.

use std::{ops::Range, sync::Arc};

use aird_format::Result;
use http::header::{ACCEPT_ENCODING, RANGE};
use reqwest::{Client, RequestBuilder, Url};

use crate::{
    client::ClientKind, fault::Fault, location::Location, process::Process, reply::Reply,
    s3::Object,
};

#[derive(Clone)]
pub(crate) struct Store {
    pub process: &'static Process,
    address: Arc<Address>,
}

enum Address {
    Http(Client, Url),
    S3(Object),
}

impl Store {
    pub fn connect(location: &Location) -> Result<Self> {
        let process = Process::current()?;
        let address = match location {
            Location::Http(url) => {
                Address::Http(process.client(&ClientKind::ORDINARY)?, url.clone())
            }
            Location::S3 { bucket, key } => Address::S3(Object::new(process, bucket, key)?),
        };
        Ok(Self {
            process,
            address: Arc::new(address),
        })
    }

    /// Asks once for a range that is not empty.
    pub async fn get(&self, range: &Range<u64>) -> Result<Reply, Fault> {
        match &*self.address {
            Address::Http(client, url) => send(client.get(url.clone()), range).await,
            Address::S3(object) => {
                let reply = send(object.request().await?, range).await;
                reply.map_err(|fault| object.explain(fault))
            }
        }
    }
}

async fn send(request: RequestBuilder, range: &Range<u64>) -> Result<Reply, Fault> {
    let request = request
        .header(RANGE, format!("bytes={}-{}", range.start, range.end - 1))
        .header(ACCEPT_ENCODING, "identity");
    let response = request.send().await.map_err(Fault::of_transport)?;
    Reply::receive(response, range).await
}
