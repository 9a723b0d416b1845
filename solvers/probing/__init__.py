"""Reading a plane solution between its nodes: at points, and along field lines."""
