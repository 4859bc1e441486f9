"""Coefficient sets: their format, the published ones, and how to find, check, evaluate and compare them."""
