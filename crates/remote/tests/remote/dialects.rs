//! What HTTP allows a server to do, though few do it.

use std::{
    io::Read,
    time::{Duration, Instant},
};

use aird_format::ByteSource;
use aird_remote::{Download, RemoteFile};

use crate::server::{Reply, Server, content};

const LENGTH: usize = 3_000_000;

fn assert_reads_whole(server: &Server) {
    let file = RemoteFile::open(&server.url()).unwrap();
    let middle = file.read(500_000..700_000).unwrap();
    assert!(*middle == content(LENGTH)[500_000..700_000]);
    assert!(download(server).unwrap() == content(LENGTH));
}

fn download(server: &Server) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut download = Download::open(&server.url()).unwrap();
    download.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn whole(length: usize) -> Reply {
    let mut reply = Reply::status(200, "").with("Content-Length", &length.to_string());
    reply.body = content(length);
    reply
}

#[test]
fn no_header_makes_a_file_unreadable() {
    for (name, value) in [
        ("Content-Disposition", "attachment; filename=\"5µl.aird\""),
        ("Content-Type", "application/µ"),
        ("ETag", "\"µ\""),
        ("Last-Modified", "Sunday, 06-Nov-94 08:49:37 GMT"),
        ("Last-Modified", "Sun Nov  6 08:49:37 1994"),
        ("Last-Modified", "Sun, 06 Nov 1994 08:49:37 UTC"),
    ] {
        let bytes = content(LENGTH);
        assert_reads_whole(&Server::start(move |_, request| {
            Reply::range(&bytes, request.range.clone()).with(name, value)
        }));
    }
}

#[test]
fn the_rest_of_a_capped_reply_is_asked_for() {
    for cap in [10_000, 64 << 10] {
        let bytes = content(LENGTH);
        assert_reads_whole(&Server::start(move |_, request| {
            let start = request.range.start;
            Reply::range(&bytes, start..request.range.end.min(start + cap))
        }));
    }
}

#[test]
fn a_server_that_ignores_ranges_serves_a_download_in_one_request() {
    for states_length in [true, false] {
        let server = Server::start(move |_, _| {
            if states_length {
                whole(LENGTH)
            } else {
                whole(LENGTH).without("Content-Length")
            }
        });
        assert!(download(&server).unwrap() == content(LENGTH));
        assert_eq!(server.requests().len(), 1);
        let error = RemoteFile::open(&server.url()).unwrap_err().to_string();
        assert!(error.contains("ignores range requests"), "{error}");
    }
}

#[test]
fn a_download_that_is_cut_short_is_an_error() {
    let server = Server::start(|_, _| whole(LENGTH).with("Content-Length", "3000001"));
    let error = download(&server).unwrap_err().to_string();
    assert!(error.contains("cut short"), "{error}");
}

#[test]
fn a_whole_file_within_the_range_is_accepted() {
    for length in [0, 1, 16 << 10] {
        let server = Server::start(move |_, _| whole(length));
        let file = RemoteFile::open(&server.url()).unwrap();
        assert!(*file.read(0..file.size()).unwrap() == content(length));
    }
}

#[test]
fn a_date_to_come_back_at_is_taken_on_the_servers_clock() {
    let server = Server::start(|number, request| match number {
        0 => Reply::status(503, "")
            .with("Date", "Sun, 06 Nov 1994 08:49:37 GMT")
            .with("Retry-After", "Sun Nov  6 08:49:38 1994"),
        _ => Reply::range(b"bytes", request.range.clone()),
    });
    let started = Instant::now();
    RemoteFile::open(&server.url()).unwrap();
    assert!(started.elapsed() >= Duration::from_secs(1));
}

#[test]
fn a_wait_that_is_too_long_is_named() {
    for wait in ["60", "Sun, 06 Nov 1994 08:50:37 GMT"] {
        let server = Server::start(move |_, _| {
            Reply::status(429, "")
                .with("Date", "Sun, 06 Nov 1994 08:49:37 GMT")
                .with("Retry-After", wait)
        });
        let error = RemoteFile::open(&server.url()).unwrap_err().to_string();
        assert!(error.contains("asks for a wait of 60 s"), "{error}");
    }
}
