"""The parts of a run: each way in which a specimen can fail."""
