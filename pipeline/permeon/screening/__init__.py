"""A decision for every pipe of a register, from the wells and plumes around it."""
