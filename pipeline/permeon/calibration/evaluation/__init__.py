"""The measures of how well a set predicts studies that it has not seen, and concentrations in the field."""
