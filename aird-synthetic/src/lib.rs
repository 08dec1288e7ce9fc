//! Seeded synthetic DIA runs for tests and benchmarks.
