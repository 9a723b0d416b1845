"""The keys of a study file, each by itself."""
