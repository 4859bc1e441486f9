"""From the selected points to a whole coefficient set."""
