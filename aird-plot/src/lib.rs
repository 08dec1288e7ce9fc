//! Spectra and traces drawn as SVG and PNG.
