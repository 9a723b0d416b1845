"""A study's keys together, as the case that they describe."""
