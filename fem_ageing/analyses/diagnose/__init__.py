"""From a reading of partial discharge to a decision, and to the voids that could explain it."""
