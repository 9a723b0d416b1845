"""Growth of cavities from inception to failure."""
