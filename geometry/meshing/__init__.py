"""Gmsh turns a section into a tagged mesh."""
