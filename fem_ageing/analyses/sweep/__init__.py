"""Many studies at once: grids and samples, run in parallel and stored as they finish."""
