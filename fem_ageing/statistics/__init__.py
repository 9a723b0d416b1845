"""Likelihoods and fits, on arrays."""
