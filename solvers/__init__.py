"""Fields on a tagged mesh, by scikit-fem: electrostatic, thermal and DC conduction.

Internal to fem-ageing. Lengths are in millimetres.
"""

FEM_AGEING_PACKAGE = True
"""Lets fem-ageing tell this package from a user's own module of the same name."""
