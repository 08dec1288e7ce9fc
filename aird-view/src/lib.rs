//! A browser viewer for Aird runs.
