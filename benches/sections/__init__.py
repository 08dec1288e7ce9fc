"""The sections of docs/benchmarks.md; `harness/__init__.py` says how to write one."""
