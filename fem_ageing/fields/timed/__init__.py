"""Fields in time: under a conductivity that follows the field, in impulses, and in DC events."""
