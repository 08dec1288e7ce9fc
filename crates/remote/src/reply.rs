//! What a server's reply to a range request means.
//!
//! Only the headers that we use are looked at, and those that name a file's version are compared
//! as bytes, so no other header and no form of date can make a file unreadable.

use std::{
    ops::Range,
    time::{Duration, SystemTime},
};

use bytes::Bytes;
use http::{
    HeaderMap, HeaderValue, StatusCode,
    header::{CONTENT_RANGE, DATE, ETAG, LAST_MODIFIED, RETRY_AFTER},
};
use reqwest::Response;

use crate::fault::{Fault, Refusal};

/// How much of an error's body is searched for S3's code.
const MAX_ERROR_BYTES: usize = 4096;

/// What tells one file from another at the same address.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Identity {
    pub size: u64,
    /// The entity tag or, failing that, the date. Dates may differ among mirrors of one file.
    version: Option<HeaderValue>,
}

impl Identity {
    fn new(size: u64, headers: &HeaderMap) -> Self {
        let version = headers.get(ETAG).or(headers.get(LAST_MODIFIED));
        Self {
            size,
            version: version.cloned(),
        }
    }
}

pub(crate) enum Reply {
    /// The start of the range asked for, at least one byte of it and perhaps all.
    Part(Identity, Bytes),
    /// Not one byte lies in the range asked for.
    PastTheEnd,
    /// The server ignores the range and is sending the whole file.
    Whole(Box<WholeFile>),
}

pub(crate) struct WholeFile {
    pub size: Option<u64>,
    /// What has been taken from the response so far.
    pub start: Bytes,
    pub rest: Response,
}

impl Reply {
    pub async fn receive(response: Response, asked: &Range<u64>) -> Result<Self, Fault> {
        match response.status() {
            StatusCode::PARTIAL_CONTENT => Self::receive_part(response, asked).await,
            StatusCode::RANGE_NOT_SATISFIABLE => Ok(Self::PastTheEnd),
            StatusCode::OK => Self::receive_whole(response, asked).await,
            _ => Err(Fault::Status(refusal(response).await)),
        }
    }

    async fn receive_part(mut response: Response, asked: &Range<u64>) -> Result<Self, Fault> {
        let stated = ContentRange::of(response.headers()).ok_or(Fault::WrongRange)?;
        if stated.range.start != asked.start || stated.range.end > asked.end {
            return Err(Fault::WrongRange);
        }
        let wanted = stated.range.end - stated.range.start;
        let body = body_until_past(&mut response, wanted).await?;
        let got = body.len();
        if (got as u64) < wanted {
            return Err(Fault::Short { got, wanted });
        }
        if got as u64 > wanted {
            return Err(Fault::WrongRange);
        }
        let identity = Identity::new(stated.file_size, response.headers());
        Ok(Self::Part(identity, body))
    }

    /// A whole file that lies within the range is as good as that range.
    async fn receive_whole(mut response: Response, asked: &Range<u64>) -> Result<Self, Fault> {
        let size = response.content_length();
        let mut start = Bytes::new();
        if asked.start == 0 && size.is_none_or(|size| size <= asked.end) {
            start = body_until_past(&mut response, asked.end).await?;
            if start.is_empty() {
                return Ok(Self::PastTheEnd);
            }
            if start.len() as u64 <= asked.end {
                let identity = Identity::new(start.len() as u64, response.headers());
                return Ok(Self::Part(identity, start));
            }
        }
        Ok(Self::Whole(Box::new(WholeFile {
            size,
            start,
            rest: response,
        })))
    }
}

/// The body, or as much of it as shows that it is longer than `length`.
async fn body_until_past(response: &mut Response, length: u64) -> Result<Bytes, Fault> {
    let mut body = Vec::with_capacity(length as usize);
    while body.len() as u64 <= length
        && let Some(chunk) = response.chunk().await.map_err(Fault::of_transport)?
    {
        body.extend_from_slice(&chunk);
    }
    Ok(body.into())
}

struct ContentRange {
    range: Range<u64>,
    file_size: u64,
}

impl ContentRange {
    /// Parses `bytes FIRST-LAST/SIZE`.
    fn of(headers: &HeaderMap) -> Option<Self> {
        let text = headers.get(CONTENT_RANGE)?.to_str().ok()?;
        let (unit, numbers) = text.trim().split_once(' ')?;
        let (span, file_size) = numbers.split_once('/')?;
        let (first, last) = span.split_once('-')?;
        let first: u64 = first.trim().parse().ok()?;
        let last: u64 = last.parse().ok()?;
        let file_size = file_size.parse().ok()?;
        if !unit.eq_ignore_ascii_case("bytes") || first > last || last >= file_size {
            return None;
        }
        Some(Self {
            range: first..last + 1,
            file_size,
        })
    }
}

async fn refusal(mut response: Response) -> Refusal {
    let body = body_until_past(&mut response, MAX_ERROR_BYTES as u64).await;
    let headers = response.headers();
    let region = headers.get("x-amz-bucket-region");
    Refusal {
        status: response.status(),
        code: s3_code(&body.unwrap_or_default()),
        region: region.and_then(|region| word(region.to_str().ok()?)),
        retry_after: retry_after(headers),
        advice: None,
    }
}

/// The wait that a server asks for, as seconds or as a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    if let Ok(seconds) = text.parse() {
        return Some(Duration::from_secs(seconds));
    }
    // The date is on the server's clock, which may not agree with ours.
    let server_time = headers.get(DATE).and_then(|now| date(now.to_str().ok()?));
    let now = server_time.unwrap_or_else(SystemTime::now);
    date(text)?.duration_since(now).ok()
}

fn date(text: &str) -> Option<SystemTime> {
    httpdate::parse_http_date(&text.replace("UTC", "GMT")).ok()
}

fn s3_code(body: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(body);
    word(text.split_once("<Code>")?.1.split_once("</Code>")?.0)
}

/// The text, if it is too plain to hold a secret.
fn word(text: &str) -> Option<String> {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    (is_plain && text.len() <= 40).then(|| text.to_owned())
}
