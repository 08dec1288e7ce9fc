//! The HTTP client beneath `object_store`. Being ours, it shares one pool among all files and
//! sees each reply whole, so that a failure can be named without quoting anything.

use std::time::Duration;

use async_trait::async_trait;
use http::{
    HeaderValue, StatusCode,
    header::{ACCEPT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE, RANGE, RETRY_AFTER},
};
use http_body_util::BodyExt;
use object_store::{
    ClientOptions,
    client::{
        HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse,
        HttpResponseBody, HttpService,
    },
};
use reqwest::{Client, Response};

use crate::fault::Fault;

/// How much of an error's body is searched for S3's code.
const MAX_ERROR_BYTES: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct Transport(pub Client);

impl HttpConnector for Transport {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

#[async_trait]
impl HttpService for Transport {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let (head, body) = request.into_parts();
        // Anything without a range is a request for credentials.
        let ranged = head.headers.contains_key(RANGE);
        let mut request = self.0.request(head.method, head.uri.to_string());
        request = request.headers(head.headers);
        if ranged {
            request = request.header(ACCEPT_ENCODING, "identity");
        } else {
            request = request.body(body.collect().await?.to_bytes());
        }
        let mut response = request.send().await.map_err(|error| match ranged {
            true => plant(Fault::of_transport(error)),
            false => plant(Fault::NoCredentials),
        })?;
        if ranged {
            check(&mut response).await.map_err(plant)?;
        }
        let (head, body) = http::Response::from(response).into_parts();
        let body = body.map_err(|error| plant(Fault::of_transport(error)));
        Ok(HttpResponse::from_parts(head, HttpResponseBody::new(body)))
    }
}

fn plant(fault: Fault) -> HttpError {
    HttpError::new(HttpErrorKind::Unknown, fault)
}

async fn check(response: &mut Response) -> Result<(), Fault> {
    let header = |name: &str| Some(response.headers().get(name)?.to_str().ok()?.to_owned());
    match response.status() {
        StatusCode::PARTIAL_CONTENT if header(CONTENT_RANGE.as_str()).is_some() => {
            // `object_store` wants a length even in a chunked reply, and then goes by the range.
            let length = response.headers_mut().entry(CONTENT_LENGTH);
            length.or_insert(HeaderValue::from(0));
            Ok(())
        }
        StatusCode::PARTIAL_CONTENT => Err(Fault::WrongRange),
        StatusCode::RANGE_NOT_SATISFIABLE => Err(Fault::PastTheEnd),
        // How nginx answers for an empty file.
        StatusCode::OK if response.content_length() == Some(0) => Err(Fault::PastTheEnd),
        status if status.is_success() => Err(Fault::IgnoresRanges),
        status => {
            let seconds = header(RETRY_AFTER.as_str()).and_then(|text| text.parse().ok());
            Err(Fault::Status {
                status,
                region: header("x-amz-bucket-region").filter(|region| is_word(region)),
                retry_after: seconds.map(Duration::from_secs),
                code: s3_code(response).await,
            })
        }
    }
}

async fn s3_code(response: &mut Response) -> Option<String> {
    let mut body = Vec::new();
    while body.len() < MAX_ERROR_BYTES
        && let Ok(Some(chunk)) = response.chunk().await
    {
        body.extend(chunk);
    }
    let text = String::from_utf8_lossy(&body);
    let code = text.split_once("<Code>")?.1.split_once("</Code>")?.0;
    is_word(code).then(|| code.to_owned())
}

fn is_word(text: &str) -> bool {
    text.len() <= 40 && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
}
