//! Memory-mapped reader of Aird files: spectra, slices and XICs.
