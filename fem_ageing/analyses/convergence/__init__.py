"""How a life converges with the mesh, the order of the elements and the step."""
