"""Pages on several cases: a sweep, and a comparison."""
