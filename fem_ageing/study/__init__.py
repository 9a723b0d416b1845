"""Study files: their keys, their checks, and the case that each describes."""
