"""PyProphet's command, with the DuckDB extension that it would otherwise download."""

import duckdb_extensions
from pyprophet.main import cli

duckdb_extensions.import_extension("sqlite_scanner")
cli()
