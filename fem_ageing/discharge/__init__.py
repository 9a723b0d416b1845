"""When a void discharges."""
