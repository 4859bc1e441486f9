"""How well a set predicts: studies that it has not seen, and the field."""
