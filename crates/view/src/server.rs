//! Routes, and the hand-over from the network thread to the threads that decode.

use std::{net::TcpListener, sync::Arc};

use aird_format::{Error, ErrorKind, Result};
use axum::{
    Router,
    extract::{Query, Request, State},
    http::{HeaderValue, StatusCode, header},
    middleware::{self, Next},
    response::{IntoResponse, Response},
    routing::{MethodRouter, get},
    serve::ListenerExt,
};
use serde::de::DeserializeOwned;
use tokio::sync::Semaphore;

use crate::{
    api::{assays, chromatograms, heat_map, mobility_map, scans, spectrum, summary, traces},
    assets::ASSETS,
    catalog::{Catalog, Inputs},
    guard,
};

/// Further requests wait, and cost nothing if the browser gives up on them.
const CONCURRENT_REQUESTS: usize = 6;

#[derive(Clone)]
struct Shared {
    catalog: Catalog,
    turns: Arc<Semaphore>,
}

pub(crate) fn serve(listener: TcpListener, catalog: Catalog) -> Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| {
            // Waiting to fill a packet would add 40 ms to a reply.
            let _ = stream.set_nodelay(true);
        });
        Ok(axum::serve(listener, router(catalog)).await?)
    })
}

fn router(catalog: Catalog) -> Router {
    let mut router = Router::new()
        .route("/api/summary", api(summary::summary))
        .route("/api/overview", api(traces::overview))
        .route("/api/xics", api(traces::xics))
        .route("/api/spectrum", api(spectrum::spectrum))
        .route("/api/scans", api(scans::table))
        .route("/api/markers", api(scans::markers))
        .route("/api/locate", api(spectrum::locate))
        .route("/api/heat-map", api(heat_map::heat_map))
        .route("/api/mobility-map", api(mobility_map::mobility_map))
        .route("/api/assays", api(assays::search))
        .route("/api/fragments", api(assays::fragments))
        .route("/api/chromatogram-list", api(chromatograms::list))
        .route("/api/chromatograms", api(chromatograms::traces));
    for &(path, kind, text) in ASSETS {
        let reply = move || async move { ([(header::CONTENT_TYPE, kind)], text) };
        router = router.route(path, get(reply));
    }
    let turns = Arc::new(Semaphore::new(CONCURRENT_REQUESTS));
    router
        .fallback(|| async { (StatusCode::NOT_FOUND, "the viewer has no such page") })
        .layer(middleware::from_fn(guarded))
        .with_state(Shared { catalog, turns })
}

async fn guarded(request: Request, next: Next) -> Response {
    let mut response = match guard::objection(request.headers(), request.uri().path()) {
        Some(objection) => (StatusCode::FORBIDDEN, objection).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in guard::REPLY_HEADERS {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}

fn api<Q>(answer: fn(&Inputs, Q) -> Result<Vec<u8>>) -> MethodRouter<Shared>
where
    Q: DeserializeOwned + Send + 'static,
{
    let handler = move |State(shared): State<Shared>, Query(query): Query<Q>| async move {
        let turn = shared.turns.acquire_owned().await;
        let work = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            answer(&shared.catalog.inputs(), query)
        });
        match work.await {
            Ok(Ok(packet)) => packet.into_response(),
            Ok(Err(error)) => (status_of(&error), error.to_string()).into_response(),
            Err(panic) => (StatusCode::INTERNAL_SERVER_ERROR, panic.to_string()).into_response(),
        }
    };
    get(handler)
}

fn status_of(error: &Error) -> StatusCode {
    match error.kind() {
        ErrorKind::NotFound => StatusCode::NOT_FOUND,
        ErrorKind::InvalidArgument | ErrorKind::Limit => StatusCode::BAD_REQUEST,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    }
}
