"""Published figures, closed forms and independent reference values, recomputed by the product."""
