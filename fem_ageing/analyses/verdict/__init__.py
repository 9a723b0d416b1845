"""How far the lives can be believed."""
