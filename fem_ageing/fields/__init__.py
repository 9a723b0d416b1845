"""The one door to meshes and solves; closed forms; heat."""
