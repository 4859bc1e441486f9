"""Which rows enter which fit."""
