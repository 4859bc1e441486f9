"""From measurements to a coefficient set."""
