//! What the writer stores, the reader returns: seeded tests on synthetic spectra.

mod cache;
mod damage;
mod example;
mod features;
mod frozen;
mod grids;
mod lookups;
mod measured;
mod platforms;
mod requests;
mod round_trip;
mod salvage;
mod samples;
mod xics;
