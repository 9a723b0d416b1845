"""Errors, constants, units, citations, and what all results share."""
