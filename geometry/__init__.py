"""Cable cross-sections and defects as frozen values, and their meshes. Lengths are in millimetres.

Internal to fem-ageing. Importing this package does not import Gmsh; `geometry.mesher` does.
"""
