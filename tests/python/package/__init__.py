"""Tests of the Python package, which must be installed first."""
