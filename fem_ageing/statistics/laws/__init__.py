"""A life law fitted over all the conditions of an experiment."""
