"""Life laws, their named parameter sets, and parameter files. Importing a law's module registers it."""

from fem_ageing.laws import cavity, crine, electrical, kinetic, mechanical, multistress, thermal, treeing

__all__ = ["cavity", "crine", "electrical", "kinetic", "mechanical", "multistress", "thermal", "treeing"]
