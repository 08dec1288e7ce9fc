//! The right bytes, in few requests.

use std::{io::Read, thread};

use aird_format::ByteSource;
use aird_remote::RemoteFile;

use crate::server::{Reply, Server, content};

const MB: u64 = 1_000_000;

fn serve(length: u64) -> (Vec<u8>, Server, RemoteFile) {
    let bytes = content(length as usize);
    let server = Server::of(bytes.clone());
    let file = RemoteFile::open(&server.url()).unwrap();
    (bytes, server, file)
}

fn assert_reads(file: &RemoteFile, bytes: &[u8], start: u64, length: u64) {
    let range = start..start + length;
    assert!(
        file.read(range.clone()).unwrap() == bytes.read(range).unwrap(),
        "{start}"
    );
}

#[test]
fn any_range_is_right_from_any_thread() {
    let (bytes, _server, file) = serve(3 * MB);
    thread::scope(|scope| {
        for seed in 1..=4u64 {
            let (bytes, file) = (&bytes, &file);
            scope.spawn(move || {
                for step in 0..60u64 {
                    let start = (step * seed * 1_234_567) % (3 * MB);
                    assert_reads(file, bytes, start, (step * step * 37).min(3 * MB - start));
                }
            });
        }
    });
    assert_reads(&file, &bytes, 0, 3 * MB);
    assert!(file.read(3 * MB..3 * MB + 1).is_err());
}

#[test]
fn reads_work_inside_another_runtime() {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.unwrap().block_on(async {
        let (bytes, _server, file) = serve(MB);
        assert_reads(&file, &bytes, MB / 2, 100);
    });
}

#[test]
fn small_and_empty_files_take_one_request() {
    for length in [0, 1, 5000] {
        let (bytes, server, file) = serve(length);
        assert_eq!(file.size(), length);
        assert_reads(&file, &bytes, 0, length);
        assert_eq!(server.requests().len(), 1);
    }
}

#[test]
fn a_header_a_footer_and_any_index_take_three_requests() {
    for (index, requests) in [(10_000, 2), (2 * MB, 3)] {
        let (bytes, server, file) = serve(10 * MB);
        assert_reads(&file, &bytes, 0, 16);
        assert_reads(&file, &bytes, 10 * MB - 32, 32);
        assert_reads(&file, &bytes, 10 * MB - 32 - index, index);
        assert_eq!(server.requests().len(), requests);
    }
}

#[test]
fn neighbours_are_fetched_together_and_once() {
    let (bytes, server, file) = serve(20 * MB);
    let tiles = |run: u64| (0..10u64).map(move |tile| run * 4 * MB + tile * 21_000);
    let starts: Vec<u64> = (1..=4).flat_map(tiles).collect();
    for _ in 0..2 {
        file.prefetch(&mut starts.iter().map(|&start| start..start + 20_000))
            .unwrap();
        for &start in &starts {
            assert_reads(&file, &bytes, start, 20_000);
        }
    }
    assert_eq!(server.requests().len(), 1 + 4);
    assert!(server.bytes_asked_for() < 860_000);
}

#[test]
fn a_prefetch_larger_than_the_cache_arrives_in_batches() {
    let (bytes, server, file) = serve(160 * MB);
    let starts = || (0..160 * MB).step_by(50_000);
    file.prefetch(&mut starts().map(|start| start..start + 40_000))
        .unwrap();
    assert!(server.bytes_asked_for() < 30 * MB as usize);
    starts().for_each(|start| assert_reads(&file, &bytes, start, 40_000));
    assert!(server.requests().len() < 40, "{}", server.requests().len());
    assert!(server.bytes_asked_for() < 161 * MB as usize);

    let before = server.requests().len();
    assert_reads(&file, &bytes, MB, 10);
    assert_eq!(
        server.requests().len(),
        before + 1,
        "the start was not evicted"
    );
}

#[test]
fn unannounced_reads_in_sequence_speed_up() {
    let (bytes, server, file) = serve(8 * MB);
    for start in (0..8 * MB).step_by(10_000) {
        assert_reads(&file, &bytes, start, 10_000);
    }
    assert!(server.requests().len() < 20, "{}", server.requests().len());
}

#[test]
fn a_reader_gives_the_whole_file() {
    for length in [0, 100, 20 * MB] {
        let (bytes, server, file) = serve(length);
        let mut read = Vec::new();
        file.into_reader().read_to_end(&mut read).unwrap();
        assert!(read == bytes);
        assert!(server.requests().len() <= 4);
    }
}

#[test]
fn the_url_goes_out_as_given_and_redirects_are_followed() {
    let target = Server::of(content(100));
    let location = target.url();
    let server = Server::start(move |_, _| Reply::status(302, "").with("Location", &location));
    let path = "/a%2Fb//c+d%20e.aird?sig=x%2By&n=1";
    let file = RemoteFile::open(&format!("http://me:p%40ss@{}{path}", server.address)).unwrap();
    assert_eq!(file.size(), 100);
    file.open_sibling("json").unwrap();

    let [first, second] = &server.requests()[..] else {
        panic!("expected two requests")
    };
    assert!(
        first.head.starts_with(&format!("GET {path} ")),
        "{}",
        first.head
    );
    assert!(first.head.contains("authorization: Basic bWU6cEBzcw=="));
    assert!(second.head.contains("c+d%20e.json?sig="));
    let forwarded = &target.requests()[0].head;
    assert!(!forwarded.contains("authorization") && !forwarded.contains("sig="));
}
