//! A file that was opened before a fork serves the child and the parent alike.
//! This has a test program to itself, so that no other test's threads are forked in mid-step.
#![cfg(unix)]

#[allow(dead_code, reason = "shared with the other tests")]
#[path = "remote/server.rs"]
mod server;

use std::{
    io::{Read, Write},
    os::unix::net::UnixStream,
    panic::{AssertUnwindSafe, catch_unwind},
    process,
    time::Duration,
};

use aird_format::ByteSource;
use aird_remote::RemoteFile;
use fork::Fork;
use server::{Server, content};

#[test]
fn an_open_file_survives_a_fork() {
    let bytes = content(1_000_000);
    let server = Server::of(bytes.clone());
    let file = RemoteFile::open(&server.url()).unwrap();
    let (mut ours, mut theirs) = UnixStream::pair().unwrap();
    if let Fork::Child = fork::fork().unwrap() {
        _ = catch_unwind(AssertUnwindSafe(move || {
            let read = file.read(500_000..500_100).unwrap().into_owned();
            drop(file);
            theirs.write_all(&read).unwrap();
        }));
        process::exit(0);
    }
    drop(theirs);
    let mut read = [0; 100];
    ours.set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    ours.read_exact(&mut read).unwrap();
    assert_eq!(read, bytes[500_000..500_100]);
    assert_eq!(
        *file.read(700_000..700_100).unwrap(),
        bytes[700_000..700_100]
    );
    assert_eq!(server.requests().len(), 3);
}
