//! What the writer stores, the reader returns: seeded tests on synthetic spectra.

mod lookups;
mod round_trip;
mod samples;
mod xics;
