"""The life of a length of cable: sound insulation, load cycles, populations of voids, and design questions."""
