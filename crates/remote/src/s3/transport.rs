//! The HTTP client beneath `object_store`. It sends requests for credentials, and keeps back those
//! for the object.

use std::{
    fmt, io,
    sync::{Arc, Mutex, PoisonError},
};

use async_trait::async_trait;
use http::{HeaderValue, header::AUTHORIZATION, request::Parts};
use http_body_util::BodyExt;
use object_store::{
    ClientOptions,
    client::{
        HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse,
        HttpResponseBody, HttpService,
    },
};
use reqwest::Client;

/// A request that carries one of these is put into it instead of being sent.
#[derive(Clone, Default)]
pub(super) struct Outbox(Arc<Mutex<Option<Parts>>>);

impl Outbox {
    fn put(&self, request: Parts) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(request);
    }

    pub fn take(&self) -> Option<Parts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

#[derive(Clone)]
pub(super) struct Transport {
    pub client: Client,
    /// Fills the empty `Authorization` of a request to a container's credential service.
    pub container_token: Option<HeaderValue>,
}

impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transport").finish_non_exhaustive()
    }
}

impl HttpConnector for Transport {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

#[async_trait]
impl HttpService for Transport {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let (mut head, body) = request.into_parts();
        if let Some(outbox) = head.extensions.remove::<Outbox>() {
            outbox.put(head);
            return Err(failure(io::Error::other("kept back")));
        }
        let authorization = head.headers.get(AUTHORIZATION);
        if authorization.is_some_and(HeaderValue::is_empty) {
            head.headers.remove(AUTHORIZATION);
            if let Some(token) = &self.container_token {
                head.headers.insert(AUTHORIZATION, token.clone());
            }
        }
        let request = self
            .client
            .request(head.method, head.uri.to_string())
            .headers(head.headers)
            .body(body.collect().await?.to_bytes());
        let response = request.send().await.map_err(failure)?;
        let (head, body) = http::Response::from(response).into_parts();
        let body = HttpResponseBody::new(body.map_err(failure));
        Ok(HttpResponse::from_parts(head, body))
    }
}

fn failure(cause: impl std::error::Error + Send + Sync + 'static) -> HttpError {
    HttpError::new(HttpErrorKind::Unknown, cause)
}
