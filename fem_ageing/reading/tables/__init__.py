"""Each kind of table: failures, loads, sizes and diagnostics."""
