"""Fields that a conductivity shapes: steady, and in time."""
