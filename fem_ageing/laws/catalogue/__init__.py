"""One class for each life law."""
