"""Everything that a study holds."""
