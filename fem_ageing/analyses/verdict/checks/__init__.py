"""The checks. Those on fields share one table of stresses, and one way to weigh the evidence."""
