"""Life laws and their named parameter sets. Importing a law's module registers it."""

from fem_ageing.laws.catalogue import cavity, crine, electrical, kinetic, mechanical, multistress, thermal, treeing

__all__ = ["cavity", "crine", "electrical", "kinetic", "mechanical", "multistress", "thermal", "treeing"]
