"""The catalogue of chemicals with their names and properties, and the legal values that apply to them."""
