"""Drawings, from a DXF file or from a Gmsh mesh."""
