"""The choice of a pipe material, and two routes through the ground."""
