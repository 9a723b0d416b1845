"""Statistics of failure tables: Weibull fits, life-law fits, and trends."""
