"""Read laboratory reports of any known format into one table of results."""
