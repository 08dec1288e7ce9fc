//! Keeps other web sites away from the data.

use axum::http::{HeaderMap, HeaderValue, header};

/// Sent with every reply: the page runs only its own scripts, and nobody else may embed it.
pub(crate) const REPLY_HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; \
         frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    // The same address shows another run next time.
    ("cache-control", "no-store"),
];

/// Why a request must be refused, if it must.
///
/// A foreign `Host` is how a site that points its own name at 127.0.0.1 looks. Any port will do,
/// since an SSH tunnel may change it.
pub(crate) fn objection(headers: &HeaderMap, path: &str) -> Option<&'static str> {
    let host = match Vec::from_iter(headers.get_all(header::HOST))[..] {
        [host] => host.to_str().unwrap_or_default(),
        _ => "",
    };
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    if !["127.0.0.1", "localhost", "[::1]"].contains(&name.to_ascii_lowercase().as_str()) {
        return Some("the viewer answers only as 127.0.0.1 or localhost");
    }
    let own_origin = format!("http://{host}");
    let foreign = |origin: &HeaderValue| *origin != own_origin;
    // Images and scripts are fetched with no `Origin`. A link to the page itself is harmless.
    let embedded = |site: &HeaderValue| path != "/" && site != "same-origin" && site != "none";
    (headers.get_all(header::ORIGIN).iter().any(foreign)
        || headers.get("sec-fetch-site").is_some_and(embedded))
    .then_some("the viewer answers only its own page")
}
