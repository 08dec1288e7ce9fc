//! Conversion between Aird and the exchange formats.
