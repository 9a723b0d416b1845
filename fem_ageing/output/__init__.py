"""Results as terminal summaries, files and reports. Nothing here computes a life."""
