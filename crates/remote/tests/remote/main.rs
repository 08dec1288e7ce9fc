//! `RemoteFile` against a small server on loopback that misbehaves on demand.

mod dialects;
mod faults;
mod reading;
mod server;
