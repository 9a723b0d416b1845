"""Runs a study, and gathers what it computes into frozen results."""
