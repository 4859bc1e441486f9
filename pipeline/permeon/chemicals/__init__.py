"""The catalogue of chemicals and their properties."""
