"""The format of a coefficient set, the published sets, and where to find a set."""
