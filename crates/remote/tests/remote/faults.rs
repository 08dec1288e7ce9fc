//! A fault is retried or named, and never becomes wrong data.

use std::io::{self, Read};

use aird_format::{ByteSource, Error, ErrorKind};
use aird_remote::RemoteFile;

use crate::server::{Reply, Server, content};

const LENGTH: usize = 1_000_000;

/// Spoils the replies after the first, and returns what reading the middle then gives.
fn read_through(
    spoil: impl Fn(usize, Reply) -> Reply + Send + 'static,
) -> (Result<(), Error>, usize) {
    let bytes = content(LENGTH);
    let expected = bytes[500_000..501_000].to_vec();
    let server = Server::start(move |number, request| {
        let good = Reply::range(&bytes, request.range.clone()).with("ETag", "\"one\"");
        if number == 0 {
            good
        } else {
            spoil(number, good)
        }
    });
    let url = format!("http://me:secret@{}/run.aird?key=secret", server.address);
    let file = RemoteFile::open(&url).unwrap();
    let outcome = file
        .read(500_000..501_000)
        .map(|read| assert_eq!(read, expected));
    let printed = format!("{file:?} {outcome:?}");
    assert!(!printed.contains("secret"), "{printed}");
    if let Err(error) = &outcome {
        assert_eq!(error.file(), Some(&server.url()[..]));
    }
    (outcome, server.requests().len() - 1)
}

#[track_caller]
fn assert_fails(spoil: fn(Reply) -> Reply, message: &str, tries: usize) {
    let (outcome, requests) = read_through(move |_, reply| spoil(reply));
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
    assert_eq!(requests, tries, "{error}");
}

fn cut(mut reply: Reply) -> Reply {
    reply.body.truncate(400);
    reply
}

#[test]
fn passing_faults_are_retried() {
    let (outcome, requests) = read_through(|number, good| match number {
        1 => Reply::status(503, "busy"),
        2 => Reply::status(0, ""),
        3 => cut(good),
        4 => Reply::status(429, "").with("Retry-After", "0"),
        _ => good,
    });
    outcome.unwrap();
    assert_eq!(requests, 5);
}

#[test]
fn a_lasting_fault_is_given_up_on() {
    let busy = |_| Reply::status(503, "").with("Retry-After", "0");
    assert_fails(busy, "503 Service Unavailable (tried 6 times)", 6);
    assert_fails(
        |_| Reply::status(429, "").with("Retry-After", "3600"),
        "429",
        1,
    );
}

#[test]
fn a_reply_shorter_than_its_length_is_an_error() {
    assert_fails(cut, "cut short", 6);
}

#[test]
fn a_reply_shorter_than_its_range_is_an_error() {
    let honest_length = |reply| cut(reply).with("Content-Length", "400");
    assert_fails(honest_length, "cut short after 400 of 1000 bytes", 6);
}

#[test]
fn a_reply_with_no_length_is_judged_by_its_range() {
    read_through(|_, reply| reply.without("Content-Length"))
        .0
        .unwrap();
    let long = |mut reply: Reply| {
        reply.body.push(0);
        reply.without("Content-Length")
    };
    assert_fails(long, "not the range that was asked for", 1);
}

#[test]
fn ignored_and_mistaken_ranges_are_errors() {
    assert_fails(
        |_| Reply::status(200, "everything"),
        "ignores range requests",
        1,
    );
    let wrong = "not the range that was asked for";
    assert_fails(
        |reply| reply.with("Content-Range", "bytes 0-999/1000000"),
        wrong,
        1,
    );
    assert_fails(|reply| reply.with("Content-Range", "bytes"), wrong, 1);
    assert_fails(|reply| reply.without("Content-Range"), wrong, 1);
}

#[test]
fn a_replaced_file_is_noticed() {
    let longer = |reply: Reply| reply.with("Content-Range", "bytes 500000-500999/1000001");
    assert_fails(|reply| reply.with("ETag", "\"two\""), "replaced", 1);
    assert_fails(longer, "replaced", 1);
    assert_fails(|_| Reply::status(416, ""), "replaced", 1);

    let bytes = content(LENGTH);
    let server = Server::start(move |number, request| {
        let date = format!("Mon, 01 Jan 2024 00:00:0{number} GMT");
        Reply::range(&bytes, request.range.clone()).with("Last-Modified", &date)
    });
    let mut reader = RemoteFile::open(&server.url()).unwrap().into_reader();
    let error = Error::from(reader.read_to_end(&mut Vec::new()).unwrap_err());
    assert!(error.to_string().contains("replaced"), "{error}");
}

#[test]
fn refusals_have_their_kind_and_quote_no_body() {
    for (status, kind) in [
        (404, io::ErrorKind::NotFound),
        (403, io::ErrorKind::PermissionDenied),
    ] {
        let body = "<Error><Code>Nope</Code><Signature>secret</Signature></Error>";
        let (outcome, requests) = read_through(move |_, _| Reply::status(status, body));
        let error = outcome.unwrap_err();
        assert_eq!((error.kind(), requests), (ErrorKind::Io(kind), 1));
        assert!(error.to_string().contains("(Nope)"), "{error}");
    }
    let moved = |_| Reply::status(301, "").with("x-amz-bucket-region", "eu-west-2");
    assert_fails(moved, "set AWS_REGION=eu-west-2", 1);
    let endless = |_| Reply::status(302, "").with("Location", "/again?key=secret");
    assert_fails(endless, "redirects too often", 11);
}
