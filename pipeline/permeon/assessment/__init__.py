"""Uses a coefficient set: concentrations at the tap, risk limits, and how sure they are."""
