"""Fields on a tagged mesh, by scikit-fem: electrostatic, thermal and DC conduction.

Internal to fem-ageing. Lengths are in millimetres.
"""
